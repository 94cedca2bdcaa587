"""A workbook as its file stores it, whatever the format."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from fdsolve import limits
from fdsolve._words import quoted

Place = tuple[int, int]
"""A cell's row, from 1, and its column, from 0."""

Height = Literal["level", "raised", "lowered"]

PROTECTED = "is protected by a password; save it without one"
NOT_A_WORKBOOK = "is a document, not a workbook; save its table as .xlsx, .ods or CSV"


class WorkbookError(Exception):
    """The workbook is refused. The message goes on from the file's name."""


class Area(NamedTuple):
    """A block of cells, which includes its last row and column."""

    top: int
    left: int
    bottom: int
    right: int


class Font(NamedTuple):
    struck: bool = False
    height: Height = "level"
    size: str = ""


class Run(NamedTuple):
    text: str
    font: Font


class Style(NamedTuple):
    format: str = "General"  # a number format, in Excel's code
    font: Font = Font()


class Cell(NamedTuple):
    """A `literal` is a date, a truth value or an error, and a `missing` value is a formula's."""

    kind: Literal["number", "text", "literal", "missing"]
    value: float | str | Sequence[Run] = ""
    style: Style = Style()
    formula: bool = False


@dataclass
class Page:
    """The cells of one sheet, and what else bears on how they are shown."""

    title: str
    cells: dict[Place, Cell] = field(default_factory=dict)
    merges: list[Area] = field(default_factory=list)
    restyled: list[Area] = field(default_factory=list)  # a rule may change their number format
    struck_by_rule: list[Area] = field(default_factory=list)  # a rule may strike them out
    comments: dict[Place, str] = field(default_factory=dict)
    overwritten: set[Place] = field(default_factory=set)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    uncalculated: bool = False  # a script may have stored 0, or nothing, for each formula
    outdated: bool = False  # it was saved without working its formulas out again
    days_from_1904: bool = False

    def put(self, place: Place, cell: Cell) -> None:
        if self.cells.get(place, cell) != cell:
            self.overwritten.add(place)
        self.cells[place] = cell
        self.require_within(len(self.cells), limits.VALUES)

    def require_within(self, size: int, limit: int) -> None:
        if size > limit:
            raise WorkbookError(f"the sheet {quoted(self.title)} has too many cells")


class Tab(NamedTuple):
    """A sheet that is read only when it is asked for."""

    title: str
    hidden: bool
    read: Callable[[], Page]


def cell_name(place: Place) -> str:
    """Returns a name such as D3."""
    row, letters, rest = place[0], "", place[1] + 1
    while rest:
        rest, letter = divmod(rest - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{row}"
