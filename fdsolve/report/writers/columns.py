"""A table as text of a given width, in which no number is split or cut."""

import io
import re
from dataclasses import dataclass

from fdsolve._words import one_line
from fdsolve.report.document import DataTable

_PADDING = 2  # of each column
_LONGEST_WORD = 24  # no number is longer; a longer word may be folded
_PROSE = 20  # a column of sentences is no narrower


def is_numeric(grid: DataTable, column: int) -> bool:
    cells = (str(row[column]) for row in grid.rows[:50])
    return all(re.fullmatch(r"[-+0-9.,e %]*", cell) for cell in cells)


@dataclass
class _Column:
    header: str
    cells: list[str]
    numeric: bool = False

    def __post_init__(self) -> None:
        from rich.cells import cell_len

        self.header, self.cells = one_line(self.header), list(map(one_line, self.cells))
        words = " ".join([self.header, *self.cells]).split()
        word = min(max(map(cell_len, words), default=1), _LONGEST_WORD)
        cell = max(map(cell_len, self.cells), default=0)
        self.least = max(word, min(cell, _PROSE))
        self.unfolded = max(self.least, cell)  # only the header is folded
        self.width = max(self.unfolded, cell_len(self.header))


def table_as_text(grid: DataTable, width: int | None) -> str:
    """Columns that do not fit go on in a table below, beside a column that names the rows."""
    columns = [
        _Column(header, [str(row[number]) for row in grid.rows], is_numeric(grid, number))
        for number, header in enumerate(grid.headers)
    ]
    rows = range(len(grid.rows))
    marks = ["!" if row in grid.flagged else "" for row in rows]
    flags = [_Column("", marks)] if grid.flagged else []
    if width is None or _least(columns + flags) <= width or len(columns) == 1:
        return _render(columns + flags, width)
    if len(set(columns[0].cells)) == len(rows) and 2 * columns[0].least < width:
        names = columns.pop(0)
    else:
        names = _Column("row", [str(row + 1) for row in rows], numeric=True)
    parts = [[names, columns[0]]]
    for column in columns[1:]:
        if _least([*parts[-1], column, *flags]) > width:
            parts.append([names])
        parts[-1].append(column)
    return "\n\n".join(_render(part + flags, width) for part in parts)


def _least(columns: list[_Column]) -> int:
    return sum(column.least + _PADDING for column in columns)


def _widths(columns: list[_Column], width: int) -> list[int]:
    """Headers are folded first, and then the cells with the most to give."""
    widths = [min(column.width, max(width, column.least)) for column in columns]
    for floors in ([c.unfolded for c in columns], [c.least for c in columns]):
        while sum(widths) + _PADDING * len(columns) > width:
            spare, number = max((widths[n] - floor, n) for n, floor in enumerate(floors))
            if spare <= 0:
                break
            widths[number] -= 1
    return widths


def _render(columns: list[_Column], width: int | None) -> str:
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    widths = _widths(columns, width) if width else [column.width for column in columns]
    table = Table(box=None)
    for column, size in zip(columns, widths, strict=True):
        table.add_column(
            Text(column.header),
            justify="right" if column.numeric else "left",
            overflow="fold",
            width=size,
        )
    for row in zip(*(column.cells for column in columns), strict=True):
        table.add_row(*map(Text, row))
    file, room = io.StringIO(), sum(widths) + _PADDING * len(columns) + 1
    Console(file=file, width=room, color_system=None, force_jupyter=False).print(table)
    return "\n".join(line.rstrip() for line in file.getvalue().splitlines())
