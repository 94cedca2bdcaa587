"""From a case file to a `Rope` or a `Bobbin`, with every fault told at once."""

import math
import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from fdsolve._words import suggestion
from fdsolve.bobbin import Bobbin
from fdsolve.errors import CaseError, Key, Problem
from fdsolve.files import schema
from fdsolve.files.cable_table import read_cables
from fdsolve.files.doubts import zone_doubts
from fdsolve.files.header import Options
from fdsolve.files.inspection import Inspection, read_inspection
from fdsolve.files.numbers import Convention
from fdsolve.files.tables import read_table
from fdsolve.files.text import Source, read_source
from fdsolve.files.units import read_whole, unit_doubts
from fdsolve.files.values import choose, described
from fdsolve.files.yaml_reader import Document, read_yaml
from fdsolve.rope import Belt, Break, Custom, Load, Rope, Zone
from fdsolve.rope.belt import supply
from fdsolve.rope.case import Listed
from fdsolve.rope.placement import Placement

_MOST_PROBLEMS = 200


def load(path: str | os.PathLike[str]) -> Any:
    """Reads a case file. Returns a `Rope` or a `Bobbin`; raises `CaseError`."""
    return load_with_sources(path)[0]


def load_with_sources(path: str | os.PathLike[str]) -> tuple[Rope | Bobbin, list[Source]]:
    """The case, and the text of every file that it was read from."""
    source = read_source(Path(path))
    reader = CaseReader(read_yaml(source), source)
    return reader.case(), reader.sources


class CaseReader:
    def __init__(self, document: Document, source: Source | None = None) -> None:
        self.document, self.source = document, source
        self.root = document.root
        self.convention = Convention.of(document.values)
        self.problems = list(document.problems)
        self.sources = [source] if source else []
        self.notes = list(source.notes) if source else []
        self.warnings = unit_doubts(document.values)
        self.list_options = Options()
        self.turn: float | None = None  # the length, once the rope is known to be a loop

    def case(self) -> Rope | Bobbin:
        case = None
        if not isinstance(self.root, dict):
            self._fail((), f"found {described(self.root)}, expected a case; see `fdsolve example`")
        elif self._format_is_known():
            wound = "bobbin" in self.root or ("rope" in self.root and "layout" not in self.root)
            case = self._bobbin() if wound else self._rope()
        if case is None or self.problems:
            raise self._error()
        return case

    def _error(self) -> CaseError:
        unique = dict.fromkeys(self.problems)
        return CaseError(*sorted(unique, key=lambda p: (p.file or "", p.line or 0)))

    def _fail(self, key: Key, message: str) -> None:
        line = self.document.line(key)
        self.problems.append(
            self.source.problem(line, message, *key) if self.source else Problem(key, message)
        )
        if len(self.problems) >= _MOST_PROBLEMS:
            raise self._error()

    def _adopt(self, problems: Iterable[Problem], key: Key = ()) -> None:
        for problem in problems:
            if problem.file:
                self.problems.append(problem)
            else:
                self._fail(_as_in_a_file((*key, *problem.key)), problem.message)

    def _format_is_known(self) -> bool:
        try:
            version = read_whole(str(self.root.get("format", schema.FORMAT)))
        except ValueError:
            version = 0
        if version != schema.FORMAT:
            advice = "; upgrade fdsolve to read this file" if version > schema.FORMAT else ""
            found = described(self.root["format"])
            self._fail(("format",), f"found {found}, expected {schema.FORMAT}{advice}")
        return version == schema.FORMAT

    def _part(self, keys: type[schema.Keys], raw: Any, key: Key) -> Any:
        """The part that these keys describe, or None once its faults are recorded."""
        try:
            given = keys.model_validate(raw, context=self.convention).given()
            if keys in (schema.Zone, schema.Cord) and self.turn:
                given = _across_the_seam(given, self.turn)
            return keys.part(**given)
        except ValidationError as error:
            for problem in _explained(error, keys):
                self._fail((*key, *problem.key), problem.message)
        except CaseError as error:
            self._adopt(error.problems, key)
        return None

    def _section(self, keys: type[schema.Keys], name: str) -> Any:
        raw = self.root.get(name)
        optional = name in ("ends", "solver", "friction_turns")
        absent = name not in self.root or (optional and raw in (None, ""))
        return None if absent else self._part(keys, raw, (name,))

    def _list(self, keys: type[schema.Keys], raw: Any, key: Key) -> list[Any]:
        if raw is None or raw == "":
            return []
        if not isinstance(raw, list):
            self._fail(key, f"found {described(raw)}, expected a list: each item after a dash")
            return [None]
        return [self._part(keys, item, (*key, number)) for number, item in enumerate(raw, 1)]

    def _table(self, text: str, key: Key, options: Options) -> Source:
        """A table in a file beside the case, or one written out in the case as a block of text."""
        if "\n" in text or not self.source:
            name = self.source.name if self.source else "table"
            return Source(name, "\n" * self.document.line(key) + text)  # lines count as in the case
        try:
            source = read_table(Path(self.source.name).parent / text.replace("\\", "/"), options)
        except CaseError as error:
            raise CaseError(str(error)) from None
        self.sources.append(source)
        return source

    def _parts(self) -> tuple[Any, ...]:
        cable, rubber = self._section(schema.Cable, "cable"), self._section(schema.Rubber, "rubber")
        return self._layout(schema.LAYOUTS), cable, rubber, ()

    def _supplied(self, belt: Belt | None) -> tuple[Any, ...]:
        """The parts of a belt, from whichever of their keys are given."""
        layout = self._layout(schema.BELT_LAYOUTS, "flat") if self.root.get("layout") else {}
        cable = self._section(schema.BeltCable, "cable") if self.root.get("cable") else {}
        rubber = self._section(schema.BeltRubber, "rubber") if self.root.get("rubber") else {}
        try:
            if belt and None not in (layout, cable, rubber):
                return supply(belt, layout, cable, rubber)
        except CaseError as error:
            self._adopt(error.problems)
        return None, None, None, ()

    def _layout(self, kinds: dict[str, type[schema.Keys]], default: str | None = None) -> Any:
        raw = self.root.get("layout")
        if not isinstance(raw, dict):
            return self._section(schema.Flat, "layout")
        try:
            kind = choose(raw.get("type", default), tuple(kinds))
        except ValueError as error:
            self._fail(("layout", "type"), str(error))
            return None
        layout = self._part(kinds[kind], raw, ("layout",))
        if kind == "custom" and "cables" in raw:
            return self._custom(raw)
        return layout | {"type": kind} if isinstance(layout, dict) else layout

    def _custom(self, raw: dict[str, Any]) -> Custom | None:
        key: Key = ("layout", "cables")
        links = raw.get("links")
        links = None if links is None else self._list(schema.Link, links, ("layout", "links"))
        try:
            if isinstance(raw["cables"], str):
                cords, sheet = read_cables(self._table(raw["cables"], key, Options()), self.turn)
                self.notes += sheet.notes
                self.warnings += sheet.warnings
            else:
                cords = self._list(schema.Cord, raw["cables"], key)
            key = key[:1]
            return Custom(cords, links) if all(cords) and all(links or ()) else None
        except CaseError as error:
            self._adopt(error.problems, key)
            return None

    def _defects(self, layout: Any, length: float, belt: Belt | None) -> Inspection:
        key: Key = ("breaks",)
        raw = self.root.get("breaks")
        if isinstance(raw, dict) and not raw.keys() & schema.Break.model_fields.keys():
            if (given := self._part(schema.BreakList, raw, key)) is None:
                return Inspection()
            raw, key = given.pop("file"), (*key, "file")
            self.list_options = Options(**given)
        if not (isinstance(raw, str) and raw):
            # A stand-in for a faulty item keeps the others' numbers while they are checked.
            items = self._list(schema.Break, raw, ("breaks",))
            return Inspection([item or Break(1, 0.0) for item in items])
        try:
            source = self._table(raw, key, self.list_options)
            if layout is not None:
                placement = Placement(layout, length, self.turn is not None)
                return read_inspection(source, placement, self.list_options, belt)
        except CaseError as error:
            self._adopt(error.problems, key)
        return Inspection()

    def _rope(self) -> Rope | None:
        root = self.root
        top = self._part(schema.BeltCase if "belt" in root else schema.RopeCase, root, ()) or {}
        length = top.get("length") or self._lone_length()
        ends, solver = self._ends(length), self._section(schema.Solver, "solver")
        self.turn = (length or math.inf) if ends == "loop" else None
        belt = self._section(schema.Belt, "belt")
        layout, cable, rubber, assumed = self._supplied(belt) if "belt" in root else self._parts()
        load = self._section(schema.Load, "load") or Load(total=1.0)
        breaks, losses, notes, warnings, reading = self._defects(layout, length or math.inf, belt)
        zones = [z or Zone(1) for z in self._list(schema.Zone, root.get("zones"), ("zones",))]
        drums = self._list(schema.Drum, root.get("drums"), ("drums",))
        if not (layout and cable and rubber and length):
            if layout:
                placement = Placement(layout, length or math.inf, ends == "loop")
                self._adopt([*placement.breaks(breaks), *placement.zones(zones)])
            return None
        try:
            return Rope(
                layout,
                cable,
                rubber,
                length,
                load,
                ends=ends,
                required_safety_factor=top.get("required_safety_factor"),
                belt=belt,
                assumed=assumed,
                breaks=breaks,
                zones=[*zones, *losses],
                drums=drums if all(drums) else (),
                title=top.get("title", ""),
                notes=[*self.notes, *notes],
                warnings=[*self.warnings, *warnings, *zone_doubts(zones, self.turn)],
                reading=reading,
                listed=Listed(tuple(losses), vars(self.list_options)),
                **(solver or {}),
            )
        except CaseError as error:
            settings = [(name,) for name in schema.Solver.model_fields]
            for problem in error.problems:
                self._adopt([problem], ("solver",) if problem.key in settings else ())
            return None

    def _ends(self, length: float | None) -> Any:
        raw = self.root.get("ends")
        if isinstance(raw, str) and raw:
            if raw.strip().lower() == "loop":
                return "loop"
            self._fail(("ends",), f"found {described(raw)}, expected loop, or the keys start, end")
            return None
        ends = self._section(schema.Ends, "ends")
        default = "open" if length == math.inf else "clamped"
        return (ends.get("start", default), ends.get("end", default)) if ends else None

    def _lone_length(self) -> float | None:
        """The length, when another key beside it is at fault."""
        given = dict.fromkeys(("layout", "cable", "rubber", "load"))
        try:
            raw = given | {"length": self.root.get("length")}
            return schema.RopeCase.model_validate(raw, context=self.convention).length
        except ValidationError:
            return None

    def _bobbin(self) -> Bobbin | None:
        top = self._part(schema.BobbinCase, self.root, ())
        parts = {name: self._section(keys, name) for name, keys in schema.BOBBIN_PARTS.items()}
        if any(parts[name] is None for name in ("bobbin", "rope", "load")):
            return None
        fields = {
            field: parts[section][key]
            for field, (section, key) in schema.BOBBIN_FIELDS.items()
            if key in (parts[section] or {})
        }
        try:
            title = (top or {}).get("title", "")
            return Bobbin(**fields, title=title, notes=self.notes, warnings=self.warnings)
        except CaseError as error:
            self._adopt(
                replace(p, key=(*schema.BOBBIN_FIELDS[str(p.key[0])], *p.key[1:]))
                for p in error.problems
            )
            return None


def _across_the_seam(keys: dict[str, Any], turn: float) -> dict[str, Any]:
    """On a loop, a zone or cable that ends before it starts goes on past x = 0."""
    start, end = keys.get("start"), keys.get("end")
    if start is None or end is None or end >= start:
        return keys
    return keys | {"end": end + turn if math.isfinite(turn) else None}


def _as_in_a_file(key: Key) -> Key:
    """A part's own checks name its fields, which a file may call otherwise."""
    if key[:1] in (("zones",), ("drums",), ("layout",)):
        return tuple(schema.STRETCH_KEYS.get(s, s) if isinstance(s, str) else s for s in key)
    return key


def _explained(error: ValidationError, keys: type[schema.Keys]) -> list[Problem]:
    """Pydantic's findings in our words."""
    fields = {str(f.validation_alias or name): f for name, f in keys.model_fields.items()}
    problems, meant = [], ""
    findings = error.errors(include_url=False)[:_MOST_PROBLEMS]
    for finding in sorted(findings, key=lambda finding: finding["type"] == "missing"):
        key = tuple(step + 1 if isinstance(step, int) else step for step in finding["loc"])
        if finding["type"] == "extra_forbidden":
            message = f"unknown key; {suggestion(str(key[-1]), fields)}"
            meant += message
            if ":" in str(key[-1]):
                message = "unknown key; put a space after the colon"
        elif finding["type"] == "missing":
            if f"'{key[-1]}'?" in meant:
                continue
            message = f"missing; expected {fields[str(key[-1])].description}"
        elif finding["type"] == "value_error":
            message = str(finding["ctx"]["error"])
        else:
            wanted = "a list, in [ ]" if key else f"the keys {', '.join(fields)}"
            message = f"found {described(finding['input'])}, expected {wanted}"
        problems.append(Problem(key, message))
    return problems
