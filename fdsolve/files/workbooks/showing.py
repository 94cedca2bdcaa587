"""From a sheet as it is stored to the text that it shows, and the flaws of its cells.

A flaw is anything that keeps a cell from being one plain value. Whether it matters is judged
later, once it is known which columns are used.
"""

import datetime
import math
import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence

from fdsolve import limits
from fdsolve._words import quoted
from fdsolve.files.text import Flaw, plain
from fdsolve.files.workbooks import formats
from fdsolve.files.workbooks.model import Area, Cell, Page, Place, Run, WorkbookError

NO_VALUE = "#NO VALUE!"
"""What stands for a formula that was never worked out, in the manner of a spreadsheet's errors."""

RECALCULATE = "open the workbook in a spreadsheet program, recalculate it and save it"
_POWERS = {"2": "²", "3": "³"}
_THREAD_NOTICE = re.compile(r"\s*\[[^]]*\]\D*linkid=870924")
_THREAD_LABEL = re.compile(r"^[^\W\d]+\s?[:：]\r?$", re.MULTILINE)

_STRUCK = Flaw("doubt", "struck-out", "struck out, but read. If it no longer holds, delete it.")
_PART_STRUCK = Flaw("doubt", "struck-out", "read without the part that is struck out.")
_MARKED = Flaw("doubt", "footnote", "read without the raised or lowered mark. See what it says.")
_SIZES = Flaw("doubt", "footnote", "digits of different sizes were read as one number.")
_PLACEHOLDER = Flaw(
    "doubt",
    "formula-value",
    f"the formula has the stored value 0 or nothing, as a script leaves it. To be sure, "
    f"{RECALCULATE}.",
)
_OUTDATED = Flaw(
    "doubt", "formula-value", f"the formula was saved without being worked out; {RECALCULATE}."
)
FILLED = Flaw("note", "merged-cells", "given the value of the merged cell that begins above.")
_COVERED = Flaw(
    "doubt", "merged-cells", "covered by a merged cell from another column, and read as empty."
)
_BURIED = Flaw("doubt", "merged-cells", "a merged cell hides another value, which was not read.")
_RESTYLED = Flaw(
    "doubt",
    "number-format",
    "a conditional format may show the value otherwise. It was read without that.",
)
_STRUCK_BY_RULE = Flaw(
    "doubt",
    "struck-out",
    "a conditional format may strike the value out. It was read; if it no longer holds, delete it.",
)
_OVERWRITTEN = Flaw("doubt", "cell-twice", "the file gives two values, and the later was read.")
_HIDDEN = Flaw("note", "hidden-cells", "hidden or filtered out, but read.")


class Stored(str):
    """A workbook's number. Its point is a decimal point, whatever the typed cells have.

    The words that its format shows are kept apart, for only its column can tell what they mean.
    """

    before = ""
    after = ""
    thousands = 0  # how often its format has divided it by 1000
    has_digits = True  # in what the sheet shows

    @property
    def words(self) -> str:
        return " ".join(f"{self.before} {self.after}".split())

    @property
    def shown(self) -> str:
        return f"{self.before}{self}{self.after}".strip() if self.has_digits else str(self)


def shown(text: str) -> str:
    """Returns a cell's text with the words of its format."""
    return text.shown if isinstance(text, Stored) else text


class Showing:
    """The `rows` of a sheet by their numbers, and the `flaws` of its cells."""

    def __init__(self, page: Page) -> None:
        self.page = page
        self.flaws: dict[Place, list[Flaw]] = defaultdict(list)
        self.texts: dict[Place, str] = {}
        self.visited = 0
        size = 0
        for place, cell in page.cells.items():
            if text := self._text(place, cell):
                self.texts[place] = text
            size += len(text)  # many cells may share one long text
            page.require_within(size, limits.FILE_BYTES)
        self.lines = sorted({row for row, _ in self.texts})
        self._doubt_formulas()
        self._mark_layout()
        for area in page.merges:
            self._merge(area)
        self.rows = self._rows()

    def _text(self, place: Place, cell: Cell) -> str:
        if cell.kind == "missing":
            return NO_VALUE
        if isinstance(cell.value, str):
            return cell.value
        if isinstance(cell.value, float | int):
            if cell.style.font.struck:
                self.flaws[place].append(_STRUCK)
            return self._number(place, cell.value, cell.style.format)
        text = plain(self._joined(place, cell.value)).strip()
        if text and formats.changes_text(cell.style.format):
            self._doubt_format(place, cell.style.format)
        return text

    def _doubt_format(self, place: Place, code: str) -> None:
        message = f"the format {quoted(code)} may show something else. The stored value was read."
        self.flaws[place].append(Flaw("doubt", "number-format", message))

    def _number(self, place: Place, value: float, code: str) -> str:
        section = formats.for_number(code, value)
        if not math.isfinite(value):
            return "#NUM!"
        if section.date:
            return _date(value, self.page.days_from_1904)
        if not section.understood:
            self._doubt_format(place, code)
            return Stored(f"{value:.15g}")
        before, after = plain(section.before), plain(section.after)
        if value < 0:  # a section for negative numbers brings its own sign
            before, after = re.sub(r"[-−(]", "", before), after.replace(")", "")
        digits = section.digits(value)
        if "%" in before + after:
            digits, before, after = f"{digits} %", before.replace("%", ""), after.replace("%", "")
        text = Stored(digits)
        if before or after or section.thousands or not section.has_digits:
            text.before, text.after = before, after
            text.thousands, text.has_digits = section.thousands, section.has_digits
        return text

    def _joined(self, place: Place, runs: Sequence[Run]) -> str:
        """Returns the text without footnote marks and corrections, whose digits would join it."""
        runs = [run for run in runs if run.text]
        fonts = [run.font for run in runs if run.text.strip()]
        if fonts and all(font.struck for font in fonts):
            self.flaws[place].append(_STRUCK)
        elif any(font.struck for font in fonts):
            self.flaws[place].append(_PART_STRUCK)
            runs = [run for run in runs if not run.font.struck]
        has_level = any(font.height == "level" for font in fonts)
        text, size = "", ""
        for part, font in runs:
            if font.height == "raised" and part in _POWERS and text.endswith("m"):
                part = _POWERS[part]
            elif font.height == "lowered" and text[-1:].isalpha():
                pass  # an index, as in a symbol
            elif font.height != "level" and has_level and part.strip():
                self.flaws[place].append(_MARKED)
                continue
            elif text[-1:].isdigit() and part[0].isdigit() and size and font.size not in ("", size):
                self.flaws[place].append(_SIZES)
            text, size = text + part, font.size
        return text

    def _doubt_formulas(self) -> None:
        """A script that writes a formula stores a zero or nothing with it, whatever it gives."""
        page = self.page
        formulas = {place: cell for place, cell in page.cells.items() if cell.formula}
        worked_out = {column for (_, column), cell in formulas.items() if cell.value != 0}
        for place, cell in formulas.items():
            if page.outdated:
                self.flaws[place].append(_OUTDATED)
            is_blank = cell.value == 0 or place not in self.texts
            if is_blank and (page.uncalculated or place[1] not in worked_out):
                self.flaws[place].append(_PLACEHOLDER)

    def _mark_layout(self) -> None:
        page = self.page
        for place in self.texts:
            if place[0] in page.hidden_rows or place[1] in page.hidden_columns:
                self.flaws[place].append(_HIDDEN)
        for place in page.overwritten:
            self.flaws[place].append(_OVERWRITTEN)
        for areas, flaw in ((page.restyled, _RESTYLED), (page.struck_by_rule, _STRUCK_BY_RULE)):
            for place in (place for area in areas for place in self._places(area)):
                if place in self.texts:
                    self.flaws[place].append(flaw)
        for place, comment in page.comments.items():
            words = " ".join(_own_words(comment).split())
            message = f"the comment {quoted(words)} was not read."
            has_number = any(map(str.isdigit, words))
            self.flaws[place].append(Flaw("doubt" if has_number else "note", "comment", message))

    def _places(self, area: Area) -> Iterator[Place]:
        """Yields the area's places in those rows that show anything of their own."""
        rows = self.lines[bisect_left(self.lines, area.top) : bisect_right(self.lines, area.bottom)]
        columns = range(area.left, min(area.right + 1, limits.TABLE_COLUMNS))
        self.visited += len(rows) * max(len(columns), 1)
        self.page.require_within(self.visited, 4 * limits.VALUES)
        return ((row, column) for row in rows for column in columns)

    def _merge(self, area: Area) -> None:
        """A merged cell counts in each of its rows, but only in the first of its columns."""
        first = area.top, area.left
        text = self.texts.get(first, "")
        for place in self._places(area):
            if place == first:
                continue
            if self.texts.pop(place, text) != text:
                self.flaws[place].append(_BURIED)
            if text and place[1] == area.left:
                self.texts[place] = text
                self.flaws[place].append(FILLED)
            elif text:
                self.flaws[place].append(_COVERED)

    def _rows(self) -> dict[int, list[str]]:
        rows: dict[int, list[str]] = {}
        size = 0
        for (line, column), text in sorted(self.texts.items()):
            if column >= limits.TABLE_COLUMNS:
                raise WorkbookError(f"is past the limit of {limits.TABLE_COLUMNS:,} columns")
            row = rows.setdefault(line, [])
            size += column - len(row) + len(text)
            self.page.require_within(size, limits.FILE_BYTES)
            row += [*[""] * (column - len(row)), text]
        return rows


def _own_words(comment: str) -> str:
    """Returns a comment without what Excel adds to a thread, in whichever language.

    That is a notice which ends in a link, and a line such as 'Reply:' above each message.
    """
    notice = _THREAD_NOTICE.match(comment)
    return _THREAD_LABEL.sub("", comment[notice.end() :]) if notice else comment


def _date(days: float, from_1904: bool) -> str:
    start = datetime.datetime(1904, 1, 1) if from_1904 else datetime.datetime(1899, 12, 30)
    try:
        moment = start + datetime.timedelta(seconds=round(days * 86400))
    except OverflowError:
        return "########"
    return str(moment).removesuffix(" 00:00:00")
