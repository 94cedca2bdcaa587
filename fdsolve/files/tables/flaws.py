"""Checks each cell that we read. Anything in it that we do not understand raises a doubt.

In spite of the doubt, a workbook's cell is read as follows:

- With a format that contradicts the header's unit: as shown.
- With any other word or sign from its format, or a conditional number format: by its stored number.
- With a raised footnote mark, or struck-out digits: without them.
- With all of its text struck out, or a rule that may strike it out: as it stands.
- With a comment: without it. A comment that has no number brings only a note.
"""

import math
import re
from collections import defaultdict

from fdsolve._words import quoted
from fdsolve.files import names
from fdsolve.files.tables.cells import is_error
from fdsolve.files.tables.header import Heading
from fdsolve.files.tables.sheet import Sheet
from fdsolve.files.text import Flaw
from fdsolve.files.units import meaning, measures
from fdsolve.files.workbooks.model import Place, cell_name
from fdsolve.files.workbooks.showing import NO_VALUE, RECALCULATE, Stored

_MOST_NAMED = 8
_ZERO_IS_EMPTY = ("length", "width", "at", "y", "z", "butt_gap")  # so a dash may show a zero
_DECORATION = re.compile(r"[\s.:#№~≈]")


class Audit:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.flaws = defaultdict(list, {at: list(its) for at, its in sheet.source.flaws.items()})

    def take_units_from_formats(self) -> None:
        """A unit that a number's format shows counts as if it were typed."""
        sheet = self.sheet
        if sheet.source.rows is None:
            return
        sheet.rows = [row._replace(cells=list(row.cells)) for row in sheet.rows]
        for heading in sheet.columns.values():
            if heading.column.label:
                continue
            for row in sheet.rows:
                number = row.cell(heading.place)
                if not isinstance(number, Stored):
                    continue
                if number.has_digits and measures(number.words, heading.column.kind):
                    row.cells[heading.place] = Stored(f"{number} {number.words}")
                elif heading.column.kind is None and re.fullmatch(r"[0-9]+\.0+", number):
                    row.cells[heading.place] = Stored(number.partition(".")[0])
                if fault := _fault_in_format(number, heading):
                    flaw = Flaw("doubt", "number-format", fault)
                    self.flaws[row.line, heading.place].append(flaw)

    def report(self) -> None:
        """Refuses what is lost, and tells of each flaw, in the header and in the columns used."""
        sheet = self.sheet
        self._refuse_errors()
        used = {heading.place for heading in sheet.columns.values() if not heading.column.label}
        labels = {heading.place for heading in sheet.columns.values()} - used
        skipped = {line for lines in sheet.skipped.values() for line in lines}
        places: dict[Flaw, list[Place]] = defaultdict(list)
        for (line, column), flaws in sorted(self.flaws.items()):
            for flaw in dict.fromkeys(flaws):
                if line in skipped or line < sheet.header.line:
                    continue
                if line <= sheet.header.last_line:
                    matters = column in used and flaw.code in ("struck-out", "footnote", "comment")
                else:  # to strike out a label is to withdraw its row
                    matters = column in used or (column in labels and flaw.code == "struck-out")
                if matters:
                    places[flaw].append((line, column))
        for flaw, cells in places.items():
            text = f"{sheet.source.short_name}, {_named(cells)}: {flaw.text}"
            sheet.tell(flaw.level, flaw.code, text, cells[0][0])

    def _refuse_errors(self) -> None:
        sheet = self.sheet
        for place, text in enumerate(sheet.header.cells):
            if text == NO_VALUE:
                sheet.fail(sheet.header.line, _lost(text, (sheet.header.line, place)))
        spoilt = set()
        for name, heading in sheet.columns.items():
            for row in sheet.rows:
                text = row.cell(heading.place)
                if is_error(text) and name != "id":
                    sheet.fail(row.line, _lost(text, (row.line, heading.place)), name)
                    spoilt.add(row.line)
        sheet.rows = [row for row in sheet.rows if row.line not in spoilt]


def _lost(text: str, place: Place) -> str:
    if text == NO_VALUE:
        return f"the formula in {cell_name(place)} has no stored value; {RECALCULATE}"
    return (
        f"found {quoted(text)} in {cell_name(place)}, a spreadsheet's sign for a value that it "
        "could not give. Put the value in its place"
    )


def _fault_in_format(number: Stored, heading: Heading) -> str | None:
    """Returns what is in doubt, if the format shows more, or less, than the column explains."""
    words, kind = number.words, heading.column.kind
    if not number.has_digits:
        is_zero = not number.strip("0. %") and not words.strip("-–— ")
        if is_zero and heading.column.name in _ZERO_IS_EMPTY:
            return None
        instead = quoted(words) if words else "nothing"
        return f"the format shows {instead} in place of the number. The number was read."
    if measures(words, kind):
        shown, named = meaning(words), meaning(heading.unit) if heading.unit else None
        if shown and named and not math.isclose(shown[1] / 1000**number.thousands, named[1]):
            return (
                f"the format shows {quoted(words)}, but the header says {quoted(heading.unit)}. "
                f"The unit {quoted(words)} was taken; make them agree."
            )
        return None
    if number.thousands:
        return "the format shows the number divided by 1000 or more, and it was read as shown."
    bare = _DECORATION.sub("", words).lower()
    has_point = re.search(r"(?<![^\W\d])\.\s*$", number.before)  # as in .5, but not in No. 5
    if not has_point and (not bare or (kind is None and bare in names.COUNTING_WORDS)):
        return None
    return f"the format shows {quoted(words)} beside the number, which was read without it."


def _named(cells: list[Place]) -> str:
    listed = ", ".join(map(cell_name, cells[:_MOST_NAMED]))
    if len(cells) > _MOST_NAMED:
        listed += f" and {len(cells) - _MOST_NAMED:,} more"
    return f"cell {listed}" if len(cells) == 1 else f"cells {listed}"
