"""Finds a table's header, and which of our columns each of its cells names."""

import difflib
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, pairwise
from typing import NamedTuple

from fdsolve._rules import Sign
from fdsolve._words import quoted
from fdsolve.errors import CaseError, Problem
from fdsolve.files import names
from fdsolve.files.numbers import tidy
from fdsolve.files.tables.cells import is_numeric
from fdsolve.files.tables.records import Record, first_rows
from fdsolve.files.text import Source
from fdsolve.files.units import LENGTH, WRITTEN_OUT, Kind, meaning, measures, unit_size

_PARTS = re.compile(r"([^][(,/]*)(?:[\[(](.*)[\])]|[,/](.*))?")
_LAST_BRACKET = re.compile(r"(.*)[\[(]([^][()]*)[\])]")
_BARE_UNIT = re.compile(
    rf"(.+?)(?: in)?(?: |(?=%))(%|{'|'.join(WRITTEN_OUT)}|[^\W\d]{{1,3}})", re.I
)
_BRACKETS = str.maketrans("【】〔〕{}", "[][][]")
_NAMED, _CERTAIN, _LIKELY = range(3)


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind | None = None  # None for whole numbers and for text
    sign: Sign = "any"
    label: bool = False  # it holds names, which count as the sheet shows them
    words: tuple[str, ...] = ()  # all that it may hold, by which it is known under any header
    also: tuple[str, ...] = ()  # names that it may have in this kind of table alone


@dataclass(frozen=True)
class Options:
    """What the user says of a table. If `lenient`, it was said of another, and may not apply."""

    sheet: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # theirs, by our names
    ignore: Sequence[str] = ()
    lenient: bool = False


class Heading(NamedTuple):
    column: Column
    place: int
    unit: str
    rank: tuple[int, ...]  # of several for one column, the lowest is taken

    @classmethod
    def guess(cls, column: Column, place: int) -> "Heading":
        return cls(column, place, "", (_LIKELY,))

    @property
    def guessed(self) -> bool:
        return self.rank[0] == _LIKELY


def name_and_unit(cell: str) -> tuple[str, str]:
    text = " ".join(tidy(cell[:200]).translate(_BRACKETS).split())
    if text in ("#", "№") or text.lower() in ("y/n", "d/t"):  # no y in newtons
        return text.lower(), ""
    match = _PARTS.fullmatch(text.lstrip("#").strip())
    name, unit = (match[1], match[2] or match[3] or "") if match else (text, "")
    return " ".join(re.sub(r"[_.:№#]", " ", name).lower().split()), unit.strip()


def is_called(cell: str, theirs: str) -> bool:
    """Tells whether the user means this header cell. Either may leave out the unit."""
    cell, theirs = (" ".join(tidy(text).lower().split()) for text in (cell, theirs))
    bare = [(_LAST_BRACKET.sub(r"\1", text[:200]).strip(), text) for text in (cell, theirs)]
    return bool(cell) and (cell in bare[1] or theirs in bare[0])


def _unit_in(text: str, kind: Kind | None) -> str:
    """Returns the unit in a header that may be worded anyhow."""
    text = " ".join(tidy(text[:200]).split())
    matches = (_LAST_BRACKET.fullmatch(text), _BARE_UNIT.fullmatch(text.replace("_", " ")))
    units = (name_and_unit(text)[1], *(match[2].strip() for match in matches if match))
    return next((unit for unit in units if unit and measures(unit, kind)), "")


class Vocabulary:
    """The columns of one kind of table.

    The table must have a column from each group in `needs`. `key` is that of a case file under
    which the options are given, if the table has any.
    """

    def __init__(
        self,
        columns: Sequence[Column],
        needs: Sequence[Sequence[str]],
        options: Options,
        key: str = "",
    ) -> None:
        self.columns = {column.name: column for column in columns}
        self.needs, self.options, self.key = needs, options, key
        self.known: dict[str, tuple[Column, int, int]] = {}
        for column in columns:
            serial = names.SERIAL if column.name == "id" else ()
            likely = (*names.LIKELY.get(column.name, ()), *column.also, *serial)
            for order, name in enumerate(likely):
                self.known[name] = column, _LIKELY, order
        for column in columns:
            self.known |= dict.fromkeys(names.CERTAIN.get(column.name, ()), (column, _CERTAIN, 0))

    def is_ignored(self, cell: str) -> bool:
        return any(is_called(cell, theirs) for theirs in self.options.ignore)

    def headings(self, cells: list[str]) -> list[Heading]:
        """Returns the columns that these cells name, the surest first."""
        named = (self._heading(cell, place) for place, cell in enumerate(cells) if cell)
        return sorted(filter(None, named), key=lambda heading: heading.rank)

    def _heading(self, cell: str, place: int) -> Heading | None:
        for ours, theirs in self.options.columns.items():
            if is_called(cell, theirs):
                column = self.columns[ours]
                unit = _unit_in(cell, column.kind) or _unit_in(theirs, column.kind)
                return Heading(column, place, unit, (_NAMED, cell != theirs))
        if self.is_ignored(cell):
            return None
        name, unit = name_and_unit(cell)
        if f"distance {name}" in self.known and measures(unit, LENGTH) and "splice" in name:
            name = f"distance {name}"  # 'after splice [m]' is a position, and no splice's name
        if name in self.known:
            column, rank, order = self.known[name]
        else:  # 'length mm', 'position_m', '% loss'
            bare = _BARE_UNIT.fullmatch(re.sub(r"^(%|percent) ?(.*)", r"\2 %", name))
            if unit or not bare or bare[1] not in self.known or not self.known[bare[1]][0].kind:
                return None
            column, rank, order = self.known[bare[1]][0], _LIKELY, 0
            unit = "%" if bare[2] == "%" else WRITTEN_OUT.get(bare[2], cell[-len(bare[2]) :])
        if rank == _LIKELY and unit and not measures(unit, column.kind):
            plain = column.kind is None and meaning(unit) in (None, meaning("-"))
            return Heading(column, place, "", (rank, True, order)) if plain else None
        return Heading(column, place, unit, (rank, not unit, order) if rank == _LIKELY else (rank,))

    def lacking(self, headings: list[Heading]) -> list[Sequence[str]]:
        present = {heading.column.name for heading in headings}
        return [group for group in self.needs if not present.intersection(group)]

    def find_header(self, source: Source) -> Record:
        """Returns the first line that names the needed columns, alone or with the next line.

        Of the ways to split a line, that which shows the most columns is taken. A title block
        such as 'Location, North, Cords, 105' gives way to a better line before the data.
        """
        nearest: tuple[Record, list[Heading]] | None = None
        likely: tuple[Record, list[Heading]] | None = None
        for options, below in pairwise(chain(first_rows(source), [[]])):
            rows = [self._with_units_rejoined(row) for row in options]
            rows = [self._with_second_row(row, below) for row in rows]
            row, headings = max(
                ((row, self.headings(row.cells)) for row in rows),
                key=lambda pair: (len({h.column for h in pair[1]}), len(pair[0].cells)),
            )
            if likely and row.line <= likely[0].last_line:
                continue
            if likely and not self.lacking([h for h in likely[1] if is_numeric(row.cell(h.place))]):
                break  # at the first row of data
            certain = [heading for heading in headings if not heading.guessed]
            if not self.lacking(certain) and not any(map(is_numeric, row.cells)):
                return row
            if not self.lacking(headings) and (not likely or _worth(headings) > _worth(likely[1])):
                likely = row, headings
            if nearest is None or len(headings) > len(nearest[1]):
                nearest = row, headings
        if likely:
            return likely[0]
        row, headings = nearest or (Record(1, []), [])
        problems = self._not_found(source, row, headings)
        problems = problems or list(self._unknown_units(source, row, headings))
        raise CaseError(*problems or [self._no_header(source, row, headings)])

    def _with_second_row(self, top: Record, below: list[Record]) -> Record:
        """Returns the header with the row under it joined on, if that names more columns.

        A name holds for the empty cells to its right, as when 'Cord' spans 'first' and 'count'.
        """
        under = next((row for row in below if row.separator == top.separator), None)
        if under is None or under.line <= top.last_line or any(map(is_numeric, under.cells)):
            return top
        cells, spanning = [], ""
        for place in range(max(len(top.cells), len(under.cells))):
            spanning = top.cell(place) or spanning
            cells.append(self._joined(top.cell(place), spanning, under.cell(place)))
        alone, lower, both = (self.headings(row) for row in (top.cells, under.cells, cells))
        renames = {h[:2] for h in both} - {h[:2] for h in alone}
        if renames and not self.lacking(both) and _worth(both) > _worth(lower):
            return top._replace(cells=cells, through=under.last_line)
        return top

    def _joined(self, upper: str, spanning: str, lower: str) -> str:
        """Returns one header cell from two. `spanning` is the upper, or the last to its left."""
        if lower.strip("[]() -") in ("", upper):
            return upper
        (group, group_unit), (name, unit) = name_and_unit(spanning), name_and_unit(lower)
        if upper and not group_unit and not name:
            return f"{upper} {lower}"
        is_ours = group in self.known or group in names.GROUPS  # and not a title, say
        unit = unit or (group_unit if is_ours else "")
        options = [f"{group} {name}", f"{name} {group}"]
        if is_ours or not upper:
            options.append(name)
        for option in options:
            if option in self.known:
                return f"{option} ({unit})" if unit else option
        if upper and not group_unit and meaning(lower):
            return f"{upper} ({lower})"
        return f"{upper or spanning} {lower}".strip()

    def _unknown_units(
        self, source: Source, row: Record, headings: list[Heading]
    ) -> Iterator[Problem]:
        """Yields the fault of each needed column that only its unit kept from being known."""
        lacking = {name for group in self.lacking(headings) for name in group}
        for name, unit in map(name_and_unit, row.cells):
            column = self.known[name][0] if name in self.known else None
            if column and column.kind and unit and column.name in lacking:
                try:
                    unit_size(unit, column.kind)
                except ValueError as error:
                    yield source.problem(row.line, str(error), column.name)

    def _no_header(self, source: Source, row: Record, headings: list[Heading]) -> Problem:
        lacking = ", and one named ".join(" or ".join(g) for g in self.lacking(headings))
        found = "an empty table" if source.is_blank else quoted(_shown(row))
        message = (
            f"found {found}, expected a header row with a column named {lacking}; "
            "a unit goes in brackets, as in 'at [m]'"
        )
        if self.key:
            message += f". Name other columns with {self.key}: {{file: ..., columns: {{at: ...}}}}"
        if source.sheets[1:]:
            first, *others = map(quoted, source.sheets)
            message += f". The sheet {first} was read, not {', '.join(others)}"
            message += "; name another with `sheet`" if self.key else "; move yours first"
        return source.problem(row.line, message)

    def _not_found(self, source: Source, row: Record, headings: list[Heading]) -> list[Problem]:
        named = {heading.column.name for heading in headings if heading.rank[0] == _NAMED}
        return [
            source.problem(
                row.line, f"no column {quoted(theirs)} in {quoted(_shown(row), 200)}", ours
            )
            for ours, theirs in self.options.columns.items()
            if ours not in named and not self.options.lenient
        ]

    def _with_units_rejoined(self, row: Record) -> Record:
        """Returns the row with each unit beside its name, for `cable, at, m` names two columns."""
        if row.separator != ",":
            return row
        joined: list[str] = []
        for cell in row.cells:
            name, unit = name_and_unit(joined[-1]) if joined else ("", "")
            kind = self.known[name][0].kind if name in self.known and not unit else None
            named = name_and_unit(cell)[0] in self.known or not 0 < len(cell) <= 3
            if not named and measures(cell, kind):
                joined[-1] += f", {cell}"
            else:
                joined.append(cell)
        return row._replace(cells=joined)

    def read_header(self, source: Source, header: Record) -> dict[str, Heading]:
        headings = self.headings(header.cells)
        problems = self._not_found(source, header, headings)
        taken: dict[str, Heading] = {}
        for heading in headings:
            name = heading.column.name
            first = taken.setdefault(name, heading)
            try:
                if first is heading and heading.unit and heading.column.kind:
                    unit_size(heading.unit, heading.column.kind)
                if first is not heading and first.rank == heading.rank and not first.guessed:
                    both = " and ".join(quoted(header.cells[h.place]) for h in (first, heading))
                    raise ValueError(f"both {both} give it; keep one")
            except ValueError as error:
                problems.append(source.problem(header.line, str(error), name))
        problems += (source.problem(header.line, m) for m in self._misspelt(header, headings))
        if problems:
            raise CaseError(*problems)
        return taken

    def _misspelt(self, header: Record, headings: list[Heading]) -> Iterator[str]:
        """A misspelt column must not pass for a foreign one."""
        absent = (self.columns.keys() & names.CERTAIN) - {h.column.name for h in headings}
        places = {heading.place for heading in headings}
        for place, cell in enumerate(header.cells):
            if place not in places and not self.is_ignored(cell):
                for meant in difflib.get_close_matches(name_and_unit(cell)[0], absent, 1, 0.8):
                    yield f"unknown column {quoted(cell)}; did you mean '{meant}'?"


def _worth(headings: list[Heading]) -> tuple[int, int]:
    """Returns how many columns these name, and how many of those with a unit."""
    with_units = {heading.column for heading in headings if heading.unit}
    return len({heading.column for heading in headings}), len(with_units)


def _shown(row: Record) -> str:
    return row.written[0].strip() if row.written else ", ".join(row.cells)
