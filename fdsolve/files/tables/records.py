"""Splits a table into rows of cells, and tells where separators or quotes did so wrongly."""

import csv
import re
from collections.abc import Callable, Collection, Iterator
from itertools import islice
from typing import NamedTuple

from fdsolve import limits
from fdsolve.errors import CaseError
from fdsolve.files.tables.cells import is_numeric
from fdsolve.files.text import Source

_SEPARATORS = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "bar"}
_HEADER_WITHIN = 100  # lines that are not empty
_MOST_LINES = 50  # of a header, or of a row that starts as a comment does
_QUOTES = 'close it, or write out what a ditto mark (") stands for'
_DECIMALS = re.compile(r"[0-9]\.[0-9]")


class Record(NamedTuple):
    line: int
    cells: list[str]
    separator: str = ""  # none in a workbook
    written: tuple[str, ...] = ()  # its lines in the file
    through: int = 0  # the last line of a header of two rows

    @property
    def last_line(self) -> int:
        return self.through or self.line + max(len(self.written) - 1, 0)

    def cell(self, place: int) -> str:
        return self.cells[place] if place < len(self.cells) else ""


def _loosely(line: str, separator: str) -> list[str]:
    """Returns the cells that the line would have if quotation marks were ordinary letters."""
    return [cell.strip() for cell in line.split(separator)]


def records(
    source: Source, separator: str, after: int, is_comment: Callable[[list[str]], bool]
) -> Iterator[Record]:
    """Yields the rows after a line that hold anything. In a comment, a quote opens nothing."""
    if source.rows is not None:
        yield from (Record(line, cells) for line, cells in source.rows.items() if line > after)
        return
    lines, done = source.lines, after
    while done < len(lines):
        text = lines[done]
        record = Record(done + 1, _loosely(text, separator), separator, (text,))
        if '"' in text:
            comment = is_comment(record.cells)
            try:
                parsed = _quoted(
                    lines, done, done + _MOST_LINES if comment else len(lines), separator
                )
                record = record if comment and is_comment(parsed.cells) else parsed
            except csv.Error as error:
                if not comment:
                    raise CaseError(source.problem(done + 1, f"not valid CSV: {error}")) from None
        done += len(record.written)
        if any(record.cells) or len(record.written) > 1:
            yield record


def _quoted(lines: list[str], start: int, stop: int, separator: str) -> Record:
    def feed() -> Iterator[str]:
        yield from (lines[number] + "\n" for number in range(start, min(stop, len(lines))))
        raise csv.Error(f"a quotation mark is never closed; {_QUOTES}")

    reader = csv.reader(feed(), delimiter=separator, skipinitialspace=True)
    cells = [cell.strip() for cell in next(reader)]
    return Record(start + 1, cells, separator, tuple(lines[start : start + reader.line_num]))


def _alone(line: str, separator: str) -> list[str]:
    try:
        return [
            c.strip() for c in next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        ]
    except csv.Error:
        return []


def first_rows(source: Source) -> Iterator[list[Record]]:
    """Yields each line that may be the header, as each separator would split it."""
    if source.rows is not None:
        yield from ([Record(*row)] for row in islice(source.rows.items(), _HEADER_WITHIN))
        return
    filled = ((n, text) for n, text in enumerate(source.lines) if text.strip())
    for n, text in islice(filled, _HEADER_WITHIN):
        if len(text) > 100_000 or sum(map(text.count, "\t;,")) > limits.TABLE_COLUMNS:
            message = f"the line is too long: the limit is {limits.TABLE_COLUMNS:,} columns"
            raise CaseError(source.problem(n + 1, message))
        options = []
        for separator in _SEPARATORS:
            try:
                options.append(_quoted(source.lines, n, n + _MOST_LINES, separator))
            except csv.Error:
                options.append(Record(n + 1, _alone(text, separator), separator, (text,)))
        yield options


def swallowed(
    record: Record, is_row: Callable[[list[str]], bool], width: int, own: int
) -> str | None:
    """Returns the fault if a quoted cell has swallowed rows. `own` of its lines may be rows."""
    separator, rows = record.separator, 0
    for number, line in enumerate(record.written, 1):
        cells = _loosely(line, separator)
        full = len(cells) >= width and sum(map(is_numeric, cells)) > 1
        if number == len(record.written) and cells[-1] != '"' and cells[-1].endswith('"'):
            cells.pop()  # the end of a remark, as in: 2024, 2025"
        rows += full or is_row(cells) or ('"' in line[:-1] and is_row(_alone(line, separator)))
    if rows <= own:
        return None
    last = record.line + len(record.written) - 1
    return (
        f"a quotation mark opens a cell that runs on to line {last}, over what look like further "
        f"rows; {_QUOTES}"
    )


def has_decimal_point(record: Record, measured: Collection[int]) -> bool:
    return any(_DECIMALS.search(record.cell(place)) for place in measured)


def misshapen(
    record: Record, width: int, measured: Collection[int], free: Collection[int], points: bool
) -> str | None:
    """Returns the fault if the row's cells do not line up with the header's.

    `measured` are the places of quantities, and `free` those of remarks. `points` tells whether
    the table is seen to have decimal points.
    """
    cells, separator = record.cells, record.separator
    if not separator:
        return None
    if len(cells) < width and '"' in (loose := _loosely(record.written[0], separator)):
        fault = 'a ditto mark (") joins several cells into one; write out what it stands for'
        return fault if len(loose) > len(cells) else None
    if len(cells) <= width:
        return None
    split = (
        separator == ","
        and not points
        and any(cells[i].lstrip("-").isdigit() and cells[i + 1][:1].isdigit() for i in measured)
    )
    pushed = any(cells[i][:1].isalpha() for i in measured if i > min(free, default=width))
    if not (split or pushed or any(cells[width:])):
        return None
    name = _SEPARATORS[separator]
    worded = (i for i in range(min(free, default=len(cells)) + 1, len(cells)) if i not in free)
    if any(cells[i][:1].isalpha() for i in worded):
        hint = f"a remark with a {name} in it must stand in quotes"
    elif split:
        hint = "with decimal commas, part the cells by semicolons"
    else:
        hint = f"a remark or a list of cables with a {name} in it must stand in quotes"
    return f"found {len(cells)} cells, expected {width} as in the header; {hint}"


def spilt_lists(rows: list[Record], place: int) -> list[int]:
    """Returns lines such as `12, 13,100.5`, whose spacing shows that one cell became two."""

    def spaced(row: Record) -> list[str]:
        return row.written[0].split(row.separator)[place + 1 :] if row.written else []

    after = [(row, cells) for row in rows if len(cells := spaced(row)) > 1]
    tight = sum(not cells[0].startswith(" ") for _, cells in after)
    return [
        row.line
        for row, cells in after
        if re.fullmatch(r" [0-9]{1,4}(-[0-9]+)?", cells[0])
        and row.cell(place + 1) == cells[0].strip()
        and row.cell(place)
        and not any(cell.startswith("  ") for cell in cells)  # padded to line up
        and (any(cell[:1].isdigit() for cell in cells[1:]) or 2 * tight >= len(rows))
    ]
