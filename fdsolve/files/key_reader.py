"""Turns the keys of a case file into parts, and collects each fault with its line."""

import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from fdsolve._types import Json
from fdsolve._words import suggestion
from fdsolve.diagnostics import from_texts
from fdsolve.errors import CaseError, Key, Problem
from fdsolve.files import schema
from fdsolve.files.numbers import Convention
from fdsolve.files.tables.header import Vocabulary
from fdsolve.files.tables.reading import read_table
from fdsolve.files.text import Source
from fdsolve.files.units import unit_doubts
from fdsolve.files.values import described
from fdsolve.files.yaml_reader import Document
from fdsolve.rope.course import Course

_MOST_PROBLEMS = 200
_SECTIONS = schema.Belt, schema.Cable, schema.Rubber, schema.Load, schema.Solver


class KeyReader:
    def __init__(self, document: Document, source: Source | None = None) -> None:
        self.document, self.source = document, source
        self.root = document.root
        self.convention = Convention.of(document.values)
        self.problems = list(document.problems)
        self.sources = {"": source} if source else {}  # by the key that names each file
        self.diagnostics = source.diagnostics if source else []
        self.diagnostics += from_texts("doubt", "unit", unit_doubts(document.values))
        self.course = Course(math.inf)  # until the length and the ends are read

    def error(self) -> CaseError:
        unique = dict.fromkeys(self.problems)
        return CaseError(*sorted(unique, key=lambda p: (p.file or "", p.line or 0)))

    def fail(self, key: Key, message: str) -> None:
        line = self.document.line(key)
        self.problems.append(
            self.source.problem(line, message, *key) if self.source else Problem(key, message)
        )
        if len(self.problems) >= _MOST_PROBLEMS:
            raise self.error()

    def adopt(self, problems: Iterable[Problem], key: Key = ()) -> None:
        for problem in problems:
            if problem.file:
                self.problems.append(problem)
            else:
                self.fail(_as_in_a_file((*key, *problem.key)), problem.message)

    def part(self, keys: type[schema.Keys], raw: Any, key: Key) -> Any:
        """Returns the part that these keys describe, or None once its faults are recorded."""
        known = len(self.problems)
        inner = self._inner_parts(keys, raw, key) if isinstance(raw, dict) else {}
        try:
            given = keys.model_validate(raw, context=self.convention).given() | inner
            if len(self.problems) > known:
                return None
            if keys in (schema.Zone, schema.Cord) and self.course.loop:
                given = _across_the_seam(given, self.course)
            return keys.part(**given)
        except ValidationError as error:
            for problem in _explained(error, keys):
                self.fail((*key, *problem.key), problem.message)
        except CaseError as error:
            self.adopt(error.problems, key)
        return None

    def _inner_parts(self, keys: type[schema.Keys], raw: Json, key: Key) -> Json:
        """Reads the sections within a section."""
        parts = {}
        for name, value in raw.items():
            if name in keys.sections:
                parts[name] = self.part(keys.sections[name], value, (*key, name))
            elif name in keys.lists:
                parts[name] = self.items(keys.lists[name], value, (*key, name))
        return parts

    def section(self, keys: type[schema.Keys], name: str) -> Any:
        raw = self.root.get(name)
        optional = name in ("ends", "solver", "required_factors", "friction_turns")
        absent = name not in self.root or (optional and raw in (None, ""))
        return None if absent else self.part(keys, raw, (name,))

    def items(self, keys: type[schema.Keys], raw: Any, key: Key) -> list[Any]:
        if raw is None or raw == "":
            return []
        if not isinstance(raw, list):
            self.fail(key, f"found {described(raw)}, expected a list: each item after a dash")
            return [None]
        return [self.part(keys, item, (*key, number)) for number, item in enumerate(raw, 1)]

    def table(self, text: str, key: Key, vocabulary: Vocabulary) -> Source:
        """Reads a table from a file beside the case, or from a block of text in the case."""
        if "\n" in text or not self.source:
            name = self.source.name if self.source else "table"
            return Source(name, "\n" * self.document.line(key) + text)  # lines count as in the case
        try:
            source = read_table(Path(self.source.name).parent / text.replace("\\", "/"), vocabulary)
        except CaseError as error:
            raise CaseError(str(error)) from None
        self.sources[str(key[0])] = source
        return source


def _across_the_seam(keys: dict[str, Any], course: Course) -> dict[str, Any]:
    """On a loop, a zone or cable that ends before it starts goes on past x = 0."""
    start, end = keys.get("start"), keys.get("end")
    if start is None or end is None or end >= start:
        return keys
    if math.isinf(course.length):  # the length is at fault, which is told elsewhere
        return keys | {"end": None}
    return keys | {"end": course.shifted(end, 1)}


def _as_in_a_file(key: Key) -> Key:
    """A part's own checks name its fields, which a file may call otherwise."""
    if key[:1] in (("zones",), ("drums",), ("transitions",), ("layout",)):
        return tuple(schema.STRETCH_KEYS.get(s, s) if isinstance(s, str) else s for s in key)
    return key


def _home(name: str) -> str | None:
    """Returns the one section of a rope's case that has such a key."""
    sections = {
        "layout": schema.LAYOUTS.values(),
        **{keys.__name__.lower(): [keys] for keys in _SECTIONS},
    }
    homes = [home for home, kinds in sections.items() if any(name in k.model_fields for k in kinds)]
    return homes[0] if len(homes) == 1 else None


def _explained(error: ValidationError, keys: type[schema.Keys]) -> list[Problem]:
    """Returns pydantic's findings in our words."""
    fields = keys.by_name()
    problems = []
    suggested = ""  # a key that was suggested for a misspelt one is not also told as missing
    findings = error.errors(include_url=False)[:_MOST_PROBLEMS]
    for finding in sorted(findings, key=lambda finding: finding["type"] == "missing"):
        key = tuple(step + 1 if isinstance(step, int) else step for step in finding["loc"])
        if finding["type"] == "extra_forbidden":
            message = f"unknown key; {suggestion(str(key[-1]), fields)}"
            suggested += message
            if issubclass(keys, schema.RopeCase) and (home := _home(str(key[-1]))):
                message = f"unknown key here; it belongs under {home}, as {home}.{key[-1]}"
            if ":" in str(key[-1]):
                message = "unknown key; put a space after the colon"
        elif finding["type"] == "missing":
            if f"'{key[-1]}'?" in suggested:
                continue
            message = f"missing; expected {fields[str(key[-1])].description}"
        elif finding["type"] == "value_error":
            message = str(finding["ctx"]["error"])
        else:
            wanted = "a list, in [ ]" if key else f"the keys {', '.join(fields)}"
            message = f"found {described(finding['input'])}, expected {wanted}"
        problems.append(Problem(key, message))
    return problems
