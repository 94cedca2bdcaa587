"""Sorts a table's lines into data and the rest: titles, units, comments and totals."""

import math
import re
from contextlib import suppress

from fdsolve._words import quoted
from fdsolve.errors import CaseError
from fdsolve.files.numbers import Convention, split_number
from fdsolve.files.tables import names
from fdsolve.files.tables.cells import is_numeric
from fdsolve.files.tables.header import Vocabulary, name_and_unit
from fdsolve.files.tables.records import (
    Record,
    has_decimal_point,
    misshapen,
    records,
    spilt_lists,
    swallowed,
)
from fdsolve.files.tables.sheet import Sheet
from fdsolve.files.units import meaning

_COMMENT = re.compile(r"\s*# +[^\s0-9]")  # neither cable #3 nor a spreadsheet's #N/A
_UNSURE = "was read as data. If it holds totals, delete it."
_TOTAL = re.compile(rf"(?:{'|'.join(names.TOTALS)})\b", re.IGNORECASE)


class RowSorter:
    def __init__(self, sheet: Sheet, vocabulary: Vocabulary) -> None:
        self.sheet, self.header = sheet, sheet.header
        columns = sheet.columns
        self.needed = [
            [columns[name].place for name in group if name in columns] for group in vocabulary.needs
        ]
        self.measured = [heading.place for heading in columns.values() if heading.column.kind]
        ours = {heading.place for name, heading in columns.items() if name != "id"}
        self.width = len(self.header.cells)
        self.free = set(range(self.width)) - ours
        self.remark_inside = min(self.free, default=self.width) < max(ours)
        self.foreign_first = all(heading.place for heading in columns.values())
        self.remark_first = name_and_unit(self.header.cells[0])[0] in names.REMARKS
        self.doubts: dict[str, list[int]] = {}

    def sort(self, most_rows: int) -> None:
        sheet, header = self.sheet, self.header
        self._above_header()
        if fault := swallowed(header, self._is_row, self.width, own=0):
            sheet.fail(header.line, fault)
        end = header.line + max(len(header.written) - 1, 0)
        rows: list[Record] = []
        for record in records(sheet.source, header.separator, end, self._is_comment):
            if len(record.written) > 1 and not self._quotes_hold(record):
                continue
            if reason := self._reason_to_skip(record, rows):
                sheet.skip(record.line, reason)
            elif len(rows) >= most_rows:
                message = f"more rows than the limit of {most_rows:,}"
                raise CaseError(sheet.source.problem(record.line, message))
            else:
                rows.append(record)
        points = any(has_decimal_point(row, self.measured) for row in rows)
        for row in rows:
            if fault := misshapen(row, self.width, self.measured, self.free, points):
                sheet.fail(row.line, fault)
            else:
                sheet.rows.append(row)
        self._doubt_shifts()
        for message, lines in self.doubts.items():
            sheet.warn(message, lines)

    def _doubt_shifts(self) -> None:
        sheet = self.sheet
        longer = [row.line for row in sheet.rows if row.separator and len(row.cells) > self.width]
        if self.remark_inside and len(longer) < len(sheet.rows):
            sheet.warn(
                "has more cells than the header, the last ones empty. If a separator in a remark "
                "has pushed the values along, put the remark in quotes.",
                longer,
            )
        if "cable" in sheet.columns:
            sheet.warn(
                "the spacing suggests a list of cables in one cell, but the cell was split and the "
                "second number read as the next column. Put such a list in quotes.",
                spilt_lists(sheet.rows, sheet.columns["cable"].place),
            )

    def _doubt(self, line: int, message: str) -> None:
        self.doubts.setdefault(message, []).append(line)

    def _is_row(self, cells: list[str]) -> bool:
        """Whether the needed cells are filled as data would be."""
        return all(
            any(
                cells[i].lower() in ('"', "all") or is_numeric(cells[i].strip('"# '))
                for i in group
                if i < len(cells)
            )
            for group in self.needed
        )

    def _above_header(self) -> None:
        for record in records(self.sheet.source, self.header.separator, 0, lambda cells: True):
            if record.line >= self.header.line:
                break
            self.sheet.skip(record.line, "above the header")
            if self._is_row(record.cells):
                self._doubt(record.line, "looks like data, but is above the header: not read.")

    def _is_comment(self, cells: list[str]) -> bool:
        """In a first column that is not ours, a remark too may start with #."""
        return bool(_COMMENT.match(cells[0])) and not (self.foreign_first and self._is_row(cells))

    def _quotes_hold(self, record: Record) -> bool:
        if fault := swallowed(record, self._is_row, self.width, own=1):
            self.sheet.fail(record.line, fault)
            return False
        if sum(line.count(record.separator) >= self.width - 1 for line in record.written) > 1:
            self._doubt(
                record.line,
                "a quoted cell runs on over lines that have as many cells as a row. They were "
                "read as its text; if they are rows, mend the quotation marks.",
            )
        return True

    def _reason_to_skip(self, record: Record, above: list[Record]) -> str | None:
        cells = record.cells
        filled = [cell for cell in cells if cell]
        if not filled:
            return "empty"
        if cells == self.header.cells or (record.written or None) == self.header.written:
            return "header again"
        if self._is_comment(cells):
            if self._is_row(cells) or (self.foreign_first and sum(map(is_numeric, cells)) > 1):
                self._doubt(record.line, "looks like data, but starts with #: not read.")
            return "comment"
        if _COMMENT.match(cells[0]) and not self.remark_first:
            self._doubt(
                record.line, "starts with #, but was read as data. If it is not, delete it."
            )
        if not above and self._take_units(record):
            return "units"
        if _TOTAL.match(filled[0]):
            if self._is_total(record, cells.index(filled[0]), above):
                return "totals"
            self._doubt(record.line, _UNSURE)
        wordy = len(filled) == 1 and not re.search(r"\d|^#|^all$", filled[0].lower())
        if wordy and len(self.needed) > 1:
            self._doubt(record.line, "holds only text, and was not read.")
            return "text"
        return None

    def _take_units(self, record: Record) -> bool:
        """Loggers put the units in a row of their own, under the names."""
        units = {}
        for name, heading in self.sheet.columns.items():
            text, kind = record.cell(heading.place).strip("[]() -"), heading.column.kind
            known = meaning(text[:40]) if text and kind and not text[0].isdigit() else None
            if known and known[0] is kind:
                units[name] = heading._replace(unit=text)
            elif text and (text[0].isdigit() or (kind and not heading.guessed)):
                return False
        for name, heading in units.items():
            above = self.sheet.columns[name].unit
            if above and meaning(above) != meaning(heading.unit):
                message = f"found the unit {quoted(heading.unit)} under {quoted(above)}; keep one"
                self.sheet.fail(record.line, message, name)
        self.sheet.columns.update(units)
        return bool(units)

    def _is_total(self, record: Record, label: int, above: list[Record]) -> bool:
        """A defect too may be called total. So the row must be none, or else add up."""
        if len(record.written) > 1 or (record.separator and len(record.cells) > self.width):
            return False
        filled = [[i for i in group if record.cell(i) and i != label] for group in self.needed]
        if not all(filled):
            if not above or any(_TOTAL.match(row.cell(label)) for row in above[-100:]):
                return False
            if not all(_adds_up(above, record, i) for group in filled for i in group):
                self._doubt(record.line, "was skipped as totals, but may be an unfinished row.")
            return True
        columns = self.sheet.columns
        if "at" not in columns or len(above) < 2 or len(self.doubts.get(_UNSURE, ())) > 5:
            return False  # the last: the word is plainly in use for defects
        adding = {name for name in columns if _adds_up(above, record, columns[name].place)}
        return "at" in adding and len(adding) > 1


def _adds_up(above: list[Record], total: Record, place: int) -> bool:
    """Whether a cell is the sum, the mean or the count of those above it."""
    texts = [row.cell(place) for row in (*above, total) if row.cell(place)]
    convention = Convention.of(texts, uniform=True)
    with suppress(ValueError):
        numbers = (split_number(text, convention) for text in texts)
        *values, last = (float(number[0]) if number else math.nan for number in numbers)
        if values and total.cell(place):
            options = sum(values), sum(values) / len(values), len(values)
            return any(math.isclose(last, option, rel_tol=1e-4) for option in options)
    return False
