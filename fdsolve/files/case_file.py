"""From a case file to a `Rope` or a `Bobbin`, with every fault told at once."""

import math
import os
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from fdsolve._rules import Rules
from fdsolve.bobbin import Bobbin
from fdsolve.diagnostics import from_texts
from fdsolve.errors import CaseError, Key
from fdsolve.files import schema
from fdsolve.files.doubts import zone_doubts
from fdsolve.files.key_reader import KeyReader
from fdsolve.files.lists.cables import CABLE_VOCABULARY, read_cables
from fdsolve.files.lists.inspection import Inspection, list_vocabulary, read_inspection
from fdsolve.files.lists.splices import read_splices, splice_vocabulary
from fdsolve.files.tables.header import Options
from fdsolve.files.text import Source, read_source
from fdsolve.files.units import read_whole
from fdsolve.files.values import choose, described
from fdsolve.files.yaml_reader import Document, read_yaml
from fdsolve.provenance import Provenance, fields_of
from fdsolve.rope import Belt, BeltSplice, Break, Custom, Load, Rope, Zone
from fdsolve.rope.checks.placement import Placement
from fdsolve.rope.course import Course
from fdsolve.rope.history import History
from fdsolve.rope.parts.belt import supply
from fdsolve.rope.parts.ends import END_KINDS

_PLAIN_KEYS = ("title", "about", "sideways", "age", "required_safety_factor")  # each is one value


def load(path: str | os.PathLike[str]) -> Any:
    """Reads a case file, and the lists that it names.

    Args:
        path: The path of the YAML file.

    Returns:
        The `Rope` or the `Bobbin` that it describes, in SI units.

    Raises:
        CaseError: If a file cannot be read or is wrong. It lists every fault, with its line.

    Examples:
        >>> import fdsolve as fd
        >>> rope = fd.load("cases/stay-rope.yaml")
        >>> rope.length, rope.load.per_cable
        (5.0, 5000.0)
    """
    return load_with_sources(path)[0]


def load_with_sources(path: str | os.PathLike[str]) -> tuple[Rope | Bobbin, list[Source]]:
    """Returns the case, and the text of every file that it was read from."""
    source = read_source(Path(path))
    reader = CaseReader(read_yaml(source), source)
    case = reader.case()
    files = {key: source.input_file for key, source in reader.sources.items()}
    provenance = Provenance(files, fields_of(case))
    if isinstance(case, Bobbin):
        case = case.replace(provenance=provenance)
    else:  # a copy would check a long list again
        Rules(case).store("history", replace(case.history, provenance=provenance))
    return case, list(reader.sources.values())


class CaseReader(KeyReader):
    """Builds a case from a parsed file. It reads on after a fault, to find the others too."""

    def __init__(self, document: Document, source: Source | None = None) -> None:
        super().__init__(document, source)
        self.list_options = Options()

    def case(self) -> Rope | Bobbin:
        """Returns the case, or raises all of its faults at once."""
        case = None
        if not isinstance(self.root, dict):
            self.fail((), f"found {described(self.root)}, expected a case; see `fdsolve example`")
        elif self._format_is_known():
            keys = self.root.keys()
            is_bobbin = "bobbin" in keys or ("rope" in keys and "layout" not in keys)
            case = self._bobbin() if is_bobbin else self._rope()
        if case is None or self.problems:
            raise self.error()
        return case

    def _format_is_known(self) -> bool:
        try:
            version = read_whole(str(self.root.get("format", schema.FORMAT)))
        except ValueError:
            version = 0
        if version != schema.FORMAT:
            advice = "; upgrade fdsolve to read this file" if version > schema.FORMAT else ""
            given = described(self.root["format"])
            self.fail(("format",), f"found {given}, expected {schema.FORMAT}{advice}")
        return version == schema.FORMAT

    def _parts(self) -> tuple[Any, ...]:
        cable, rubber = self.section(schema.Cable, "cable"), self.section(schema.Rubber, "rubber")
        return self._layout(schema.LAYOUTS), cable, rubber, ()

    def _supplied(self, belt: Belt | None) -> tuple[Any, ...]:
        """Returns the parts of a belt, from whichever of their keys are given."""
        layout = self._layout(schema.BELT_LAYOUTS, "flat") if self.root.get("layout") else {}
        cable = self.section(schema.BeltCable, "cable") if self.root.get("cable") else {}
        rubber = self.section(schema.BeltRubber, "rubber") if self.root.get("rubber") else {}
        try:
            if belt and None not in (layout, cable, rubber):
                return supply(belt, layout, cable, rubber)
        except CaseError as error:
            self.adopt(error.problems)
        return None, None, None, ()

    def _layout(self, kinds: dict[str, type[schema.Keys]], default: str | None = None) -> Any:
        raw = self.root.get("layout")
        if not isinstance(raw, dict):
            return self.section(schema.Flat, "layout")
        try:
            kind = choose(raw.get("type", default), tuple(kinds))
        except ValueError as error:
            self.fail(("layout", "type"), str(error))
            return None
        layout = self.part(kinds[kind], raw, ("layout",))
        if kind == "custom" and "cables" in raw:
            return self._custom(raw)
        return layout | {"type": kind} if isinstance(layout, dict) else layout

    def _custom(self, raw: dict[str, Any]) -> Custom | None:
        key: Key = ("layout", "cables")
        links = raw.get("links")
        links = None if links is None else self.items(schema.Link, links, ("layout", "links"))
        try:
            if isinstance(raw["cables"], str):
                table = self.table(raw["cables"], key, CABLE_VOCABULARY)
                cords, sheet = read_cables(table, self.course.length if self.course.loop else None)
                self.diagnostics += sheet.diagnostics
            else:
                cords = self.items(schema.Cord, raw["cables"], key)
            key = key[:1]
            return Custom(cords, links) if all(cords) and all(links or ()) else None
        except CaseError as error:
            self.adopt(error.problems, key)
            return None

    def _table_named(
        self, name: str, item: type[schema.Keys], keys: type[schema.Keys]
    ) -> tuple[Any, Key, Options]:
        """Returns what stands for the items, its key, and the options if it names a table."""
        raw = self.root.get(name)
        if not isinstance(raw, dict) or raw.keys() & item.model_fields.keys():
            return raw, (name,), Options()
        given = self.part(keys, raw, (name,)) or {"file": None}
        return given.pop("file"), (name, "file"), Options(**given)

    def _splices(self) -> list[BeltSplice] | None:
        """Returns the splices, or None once their faults are recorded."""
        known = len(self.problems)
        raw, key, options = self._table_named("splices", schema.BeltSplice, schema.SpliceList)
        splices: list[BeltSplice] = []
        if isinstance(raw, str) and raw:
            try:
                source = self.table(raw, key, splice_vocabulary(options))
                splices, diagnostics = read_splices(source, options)
                self.diagnostics += diagnostics
            except CaseError as error:
                self.adopt(error.problems, key)
        else:
            splices = self.items(schema.BeltSplice, raw, ("splices",))
        return splices if len(self.problems) == known else None

    def _defects(
        self, layout: Any, length: float, belt: Belt | None, splices: list[BeltSplice] | None
    ) -> Inspection:
        raw, key, self.list_options = self._table_named("breaks", schema.Break, schema.BreakList)
        if not (isinstance(raw, str) and raw):
            # A stand-in for a faulty item keeps the others' numbers while they are checked.
            items = self.items(schema.Break, raw, ("breaks",))
            return Inspection([item or Break(1, 0.0) for item in items])
        try:
            source = self.table(raw, key, list_vocabulary(self.list_options))
            if layout is not None and splices is not None:
                placement = Placement(layout, length, self.course.loop)
                return read_inspection(source, placement, self.list_options, belt, splices)
        except CaseError as error:
            for problem in error.problems:
                self.adopt([problem], () if problem.key[:1] == ("splices",) else key)
        return Inspection()

    def _rope(self) -> Rope | None:
        root = self.root
        top = self.part(schema.BeltCase if "belt" in root else schema.RopeCase, root, ()) or {}
        length = top.get("length") or self._lone_length()
        ends, solver = self._ends(length), self.section(schema.Solver, "solver")
        self.course = Course(length or math.inf, ends == "loop")
        belt = self.section(schema.Belt, "belt")
        layout, cable, rubber, assumed = self._supplied(belt) if "belt" in root else self._parts()
        load = self.section(schema.Load, "load") or Load(total=1.0)  # a faulty one has a stand-in
        splices = self._splices()
        breaks, losses, of_list = self._defects(layout, length or math.inf, belt, splices)
        given_zones = self.items(schema.Zone, root.get("zones"), ("zones",))
        zones = [zone or Zone(1) for zone in given_zones]  # a faulty one has a stand-in
        drums = self.items(schema.Drum, root.get("drums"), ("drums",))
        transitions = self.items(schema.Transition, root.get("transitions"), ("transitions",))
        load_cases = self.items(schema.LoadCase, root.get("load_cases"), ("load_cases",))
        required_factors = self.section(schema.RequiredFactors, "required_factors")
        if splices is None or not (layout and cable and rubber and length):
            if layout:
                placement = Placement(layout, length or math.inf, ends == "loop")
                self.adopt([*placement.breaks(breaks), *placement.zones(zones)])
            return None
        self.diagnostics += from_texts("doubt", "zone-table", zone_doubts(zones, self.course))
        try:
            return Rope(
                layout,
                cable,
                rubber,
                length,
                load,
                ends=ends,
                belt=belt,
                breaks=breaks,
                zones=[*zones, *losses],
                drums=drums if all(drums) else (),
                splices=splices,
                transitions=transitions if all(transitions) else (),
                load_cases=load_cases if all(load_cases) else (),
                required_factors=required_factors,
                history=History(tuple(self.diagnostics), of_list, assumed),
                listed=asdict(self.list_options),
                **{name: top[name] for name in _PLAIN_KEYS if name in top},
                **(solver or {}),
            )
        except CaseError as error:
            settings = [(name,) for name in schema.Solver.model_fields]
            for problem in error.problems:
                self.adopt([problem], ("solver",) if problem.key in settings else ())
            return None

    def _ends(self, length: float | None) -> Any:
        raw = self.root.get("ends")
        if isinstance(raw, str) and raw:
            if raw.strip().lower() == "loop":
                return "loop"
            self.fail(("ends",), f"found {described(raw)}, expected loop, or the keys start, end")
            return None
        ends = self.section(schema.Ends, "ends")
        default = "open" if length == math.inf else "clamped"
        if not ends:
            return None
        held = tuple(
            self._end(ends.get(name, default), ("ends", name)) for name in ("start", "end")
        )
        return held if all(held) else None

    def _end(self, raw: Any, key: Key) -> Any:
        if isinstance(raw, dict):
            return self.part(schema.End, raw, key)
        try:
            return choose(raw, END_KINDS)
        except ValueError as error:
            self.fail(key, f"{error} (or the keys {', '.join(schema.End.by_name())})")
            return None

    def _lone_length(self) -> float | None:
        """Returns the length, when another key beside it is at fault."""
        given = dict.fromkeys(("layout", "cable", "rubber", "load"))
        try:
            raw = given | {"length": self.root.get("length")}
            return schema.RopeCase.model_validate(raw, context=self.convention).length
        except ValidationError:
            return None

    def _bobbin(self) -> Bobbin | None:
        top = self.part(schema.BobbinCase, self.root, ())
        parts = {name: self.section(keys, name) for name, keys in schema.BOBBIN_PARTS.items()}
        if any(parts[name] is None for name in ("bobbin", "rope", "load")):
            return None
        fields = {
            field: parts[section][key]
            for field, (section, key) in schema.BOBBIN_FIELDS.items()
            if key in (parts[section] or {})
        }
        try:
            labels = {name: value for name, value in (top or {}).items() if name in _PLAIN_KEYS}
            history = History(tuple(self.diagnostics))
            notes, warnings = history.texts("notes"), history.texts("warnings")
            return Bobbin(**fields, **labels, notes=notes, warnings=warnings)
        except CaseError as error:
            self.adopt(
                replace(p, key=(*schema.BOBBIN_FIELDS[str(p.key[0])], *p.key[1:]))
                for p in error.problems
            )
            return None
