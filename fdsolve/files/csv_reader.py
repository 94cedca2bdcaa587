"""Tables from spreadsheets and scanners: finds the header and the separator, and reads cells."""

import csv
import difflib
import io
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import TypeVar

from fdsolve import limits
from fdsolve._rules import Sign
from fdsolve._words import numbered, quoted
from fdsolve.errors import CaseError, Problem
from fdsolve.files.numbers import Convention
from fdsolve.files.text import Source
from fdsolve.files.units import Kind, NoUnitError, meaning, read_quantity, unit_size

T = TypeVar("T")
_HEADER = re.compile(r"([^][(,/]*)(?:[\[(](.*)[\])]|[,/](.*))?")
_COMMENT = re.compile(r"\s*# +[^\s0-9]")  # neither cable #3 nor a spreadsheet's #N/A
_WHOLE = re.compile(r"\s*[1-9][0-9]{0,2}\s*")
_HEADER_WITHIN = 100  # lines that are not empty
_MOST_PROBLEMS = 200
_END = "\0end"


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind | None = None  # None for cables' numbers
    sign: Sign = "any"
    also: tuple[str, ...] = ()


CABLE = Column(
    "cable",
    also=(
        *(f"{noun} {tail}".strip() for noun in ("cable", "cord") for tail in ("", "no", "number")),
        *("cables", "cords", "трос", "корд", "linka", "seil"),
    ),
)
POSITION_NAMES = ("x", "position", "pos", "позиція", "pozycja")


@dataclass
class Sheet:
    """The rows under a table's header. Faults gather in `problems` until `finish` raises them."""

    source: Source
    columns: dict[str, tuple[Column, int, str]]  # the column, its place and its header's unit
    rows: list[tuple[int, list[str]]] = field(default_factory=list)  # with their lines
    convention: Convention = field(default_factory=Convention)
    notes: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    unitless: set[str] = field(default_factory=set)

    def fail(self, line: int, message: str, *key: str | int) -> None:
        self.problems.append(self.source.problem(line, message, *key))
        if len(self.problems) >= _MOST_PROBLEMS:
            self.finish()

    def finish(self) -> None:
        if self.problems:
            raise CaseError(*self.problems)

    def __iter__(self) -> Iterator["Row"]:
        return (Row(self, line, cells) for line, cells in self.rows)


@dataclass
class Row:
    sheet: Sheet
    line: int
    cells: list[str]
    sound: bool = True

    def text(self, name: str) -> str:
        place = self.sheet.columns[name][1] if name in self.sheet.columns else len(self.cells)
        return self.cells[place].strip() if place < len(self.cells) else ""

    def fail(self, name: str, message: str) -> None:
        self.sound = False
        self.sheet.fail(self.line, message, name)

    def read(self, name: str, parse: Callable[[str], T], required: bool = False) -> T | None:
        """None for an empty cell, and for a faulty one, which is recorded."""
        text = self.text(name)
        if not text and required:
            self.fail(name, "the cell is empty, expected a value")
        try:
            return parse(text) if text else None
        except ValueError as error:
            self.fail(name, str(error))
            return None

    def rounded(self, name: str, required: bool = False) -> tuple[float, float] | None:
        """The value in SI units, and half a unit of its last digit."""

        def parse(text: str) -> tuple[float, float] | None:
            column, _, unit = self.sheet.columns[name]
            assert column.kind is not None
            try:
                return read_quantity(text, column.kind, column.sign, self.sheet.convention, unit)
            except NoUnitError:  # told once, not for every row
                if name not in self.sheet.unitless:
                    self.sheet.unitless.add(name)
                    example = " or ".join(f"'{name} [{u}]'" for u in column.kind.examples)
                    raise ValueError(
                        f"found {quoted(text)}, expected {column.kind.name} with its unit, in the "
                        f"cell or in the header, such as {example}"
                    ) from None
                self.sound = False
                return None

        return self.read(name, parse, required)

    def value(self, name: str, required: bool = False) -> float | None:
        found = self.rounded(name, required)
        return None if found is None else found[0]


def read_sheet(
    source: Source, columns: Sequence[Column], needs: Sequence[Sequence[str]], most_rows: int
) -> Sheet:
    """`needs` lists groups of columns, of each of which the header must have one."""
    names = {name: column for column in columns for name in (column.name, *column.also)}
    separator, header_line, header = _find_header(source, names, needs)
    sheet = Sheet(source, {}, notes=list(source.notes))
    _read_header(sheet, header_line, header, names)
    sheet.finish()

    measured = [place for column, place, _ in sheet.columns.values() if column.kind]
    comments = []
    for number, (line, cells) in enumerate(_records(source, separator, header_line)):
        if cells == header or (number == 0 and _take_units(sheet, cells)):
            continue
        if _COMMENT.match(cells[0]):
            comments.append(line)
            continue
        if len(sheet.rows) >= most_rows:
            raise CaseError(source.problem(line, f"more rows than the limit of {most_rows:,}"))
        if fault := _misshapen(cells, len(header), separator, measured):
            sheet.fail(line, fault)
        else:
            sheet.rows.append((line, cells))

    if comments:
        sheet.notes.append(
            f"{source.short_name}: skipped comments in {numbered('line', comments)}."
        )
    texts = [{cells[i] for _, cells in sheet.rows if i < len(cells)} for i in measured]
    sheet.convention = _convention(sheet, texts, separator)
    return sheet


def _convention(sheet: Sheet, columns: list[set[str]], separator: str) -> Convention:
    """Semicolons go with decimal commas, so they settle 1,250 and cast doubt on 1.250."""
    convention = Convention.of(set().union(*columns), uniform=separator != ";")
    if separator != ";" or convention.marks:
        return convention
    pointed = [texts for texts in columns if any("." in text for text in texts)]
    # A program that writes 1.250 for one and a quarter would write 980.000, not 980.
    if not pointed or any(_WHOLE.fullmatch(text) for texts in pointed for text in texts):
        return replace(convention, marks=frozenset(","))
    sheet.notes.append(f"{sheet.source.short_name}: points were read as decimal points.")
    return convention


def _take_units(sheet: Sheet, cells: list[str]) -> bool:
    """Loggers put the units in a row of their own, under the names."""
    units = {}
    for name, (column, place, unit) in sheet.columns.items():
        text = "".join(cells[place : place + 1]).strip("[]() -")
        if text:
            known = None if text[0].isdigit() or unit else meaning(text[:40])
            if known is None or known[0] is not column.kind:
                return False
            units[name] = column, place, text
    sheet.columns.update(units)
    return bool(units)


def _records(source: Source, separator: str, skip: int) -> Iterator[tuple[int, list[str]]]:
    lines = islice(io.StringIO(f"{source.text}\n{_END}"), skip, None)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line = skip + 1
    try:
        for cells in reader:
            if cells and cells[-1].endswith(_END):
                if cells != [_END]:
                    raise csv.Error("a quotation mark is never closed")
            elif "".join(cells).strip():
                yield line, cells
            line = skip + reader.line_num + 1
    except csv.Error as error:
        raise CaseError(source.problem(line, f"not valid CSV: {error}")) from None


def _misshapen(cells: list[str], width: int, separator: str, measured: list[int]) -> str | None:
    if len(cells) > width:
        split = separator == "," and any(
            cells[i].strip().lstrip("-").isdigit() and cells[i + 1][:1].isdigit() for i in measured
        )
        if split or "".join(cells[width:]).strip():
            hint = "; with decimal commas, part the cells by semicolons" if separator == "," else ""
            return f"found {len(cells)} cells, expected {width} as in the header{hint}"
    for cell in cells:
        if "\n" in cell and re.search(rf"\n *[0-9]+[0-9.,]* *{separator} *-?[0-9]", cell):
            return "a quoted cell runs on over what look like further rows; check the quotes"
    return None


def _name_and_unit(cell: str) -> tuple[str, str]:
    match = _HEADER.fullmatch(cell.strip().lstrip("#").strip()[:200])
    name, unit = (match[1], match[2] or match[3] or "") if match else (cell, "")
    return " ".join(re.sub(r"[_.:№#]", " ", name).lower().split()), unit.strip()


def _find_header(
    source: Source, names: dict[str, Column], needs: Sequence[Sequence[str]]
) -> tuple[str, int, list[str]]:
    """The first line that names the needed columns, under the separator that shows the most."""
    filled = ((n, text) for n, text in enumerate(io.StringIO(source.text), 1) if text.strip())
    nearest: tuple[int, int, str, set[str]] = (-1, 1, "", set())
    for line, text in islice(filled, _HEADER_WITHIN):
        if len(text) > 100_000 or sum(map(text.count, "\t;,")) > limits.TABLE_COLUMNS:
            message = f"the line is too long: the limit is {limits.TABLE_COLUMNS:,} columns"
            raise CaseError(source.problem(line, message))
        options = []
        for separator in "\t;,|":
            cells = next(
                csv.reader([text.rstrip("\n")], delimiter=separator, skipinitialspace=True)
            )
            cells = _with_units_rejoined(cells, names) if separator == "," else cells
            found = {names[n].name for n, _ in map(_name_and_unit, cells) if n in names}
            options.append((len(found), len(cells), separator, cells, found))
        count, _, separator, cells, found = max(options, key=lambda option: option[:2])
        if all(found.intersection(group) for group in needs):
            return separator, line, cells
        if count > nearest[0]:
            nearest = count, line, text.strip(), found
    lacking = (" or ".join(group) for group in needs if not nearest[3].intersection(group))
    message = (
        f"found {quoted(nearest[2])}, expected a header row with a column named "
        f"{', and one named '.join(lacking)}; a unit goes in brackets, as in 'at [m]'"
    )
    raise CaseError(source.problem(nearest[1], message))


def _with_units_rejoined(cells: list[str], names: dict[str, Column]) -> list[str]:
    """The header `cable, at, m` names two columns."""
    joined: list[str] = []
    for cell in cells:
        name, unit = _name_and_unit(joined[-1]) if joined else ("", "")
        kind = names[name].kind if name in names and not unit else None
        named = _name_and_unit(cell)[0] in names or not 0 < len(cell.strip()) <= 3
        if kind and not named and (meaning(cell.strip()) or [None])[0] is kind:
            joined[-1] += f", {cell}"
        else:
            joined.append(cell)
    return joined


def _read_header(sheet: Sheet, line: int, header: list[str], names: dict[str, Column]) -> None:
    others = []
    for place, cell in enumerate(header):
        name, unit = _name_and_unit(cell)
        if name not in names:
            others += [cell.strip()] if cell.strip() else []
        elif (column := names[name]).name in sheet.columns:
            first = header[sheet.columns[column.name][1]]
            sheet.fail(
                line, f"both {quoted(first)} and {quoted(cell)} give it; keep one", column.name
            )
        else:
            sheet.columns[column.name] = column, place, unit
            try:
                if unit and column.kind:
                    unit_size(unit, column.kind)
            except ValueError as error:
                sheet.fail(line, str(error), column.name)
    absent = {column.name for column in names.values()} - sheet.columns.keys()
    for cell in others:  # a misspelt column must not pass for a foreign one
        name = _name_and_unit(cell)[0]
        stem, _, tail = name.rpartition(" ")
        with_unit = stem in absent and 0 < len(tail) <= 3 and meaning(tail)
        near = (
            [f"{stem} [{tail}]"] if with_unit else difflib.get_close_matches(name, absent, 1, 0.8)
        )
        for meant in near:
            sheet.fail(line, f"unknown column {quoted(cell)}; did you mean '{meant}'?")
    if others:
        sheet.notes.append(f"{sheet.source.short_name}: ignored columns: {', '.join(others)}.")
