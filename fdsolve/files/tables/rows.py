"""Sorts a table's lines into data and the rest: titles, units, comments and totals."""

import math
import re
from contextlib import suppress

from fdsolve._words import quoted
from fdsolve.errors import CaseError
from fdsolve.files import names
from fdsolve.files.numbers import Convention, split_number, tidy
from fdsolve.files.tables.cells import is_numeric
from fdsolve.files.tables.header import Heading, Vocabulary, name_and_unit
from fdsolve.files.tables.records import (
    Record,
    has_decimal_point,
    misshapen,
    records,
    spilt_lists,
    swallowed,
)
from fdsolve.files.tables.sheet import Sheet
from fdsolve.files.units import meaning, measures

_COMMENT = re.compile(r"\s*# +[^\s0-9]")  # neither cable #3 nor a spreadsheet's #N/A
_UNSURE = "totals", "was read as data. If it holds totals, delete it."
_TOTAL = re.compile(rf"(?:{'|'.join(names.TOTALS)})\b", re.IGNORECASE)


class RowSorter:
    def __init__(self, sheet: Sheet, vocabulary: Vocabulary) -> None:
        self.sheet, self.header, self.vocabulary = sheet, sheet.header, vocabulary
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
        self.other_header: int | None = None  # the line of one that differs from the first

    def sort(self, most_rows: int) -> None:
        sheet, header = self.sheet, self.header
        self._above_header()
        if fault := swallowed(header, self._is_row, self.width, own=0):
            sheet.fail(header.line, fault)
        rows: list[Record] = []
        for record in records(sheet.source, header.separator, header.last_line, self._is_comment):
            if len(record.written) > 1 and not self._quotes_hold(record):
                continue
            if reason := self._reason_to_skip(record, rows):
                sheet.skip(record.line, reason)
            elif self.other_header:
                message = (
                    f"a second header gives other columns or units than line {header.line} does. "
                    "Put all rows under one header"
                )
                raise CaseError(sheet.source.problem(self.other_header, message))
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
        sheet.tell_doubted_lines()

    def _doubt_shifts(self) -> None:
        sheet = self.sheet
        longer = [row.line for row in sheet.rows if row.separator and len(row.cells) > self.width]
        for line in longer if self.remark_inside and len(longer) < len(sheet.rows) else ():
            sheet.doubt_line(
                line,
                "shifted-cells",
                "has more cells than the header, the last ones empty. If a separator in a remark "
                "has pushed the values along, put the remark in quotes.",
            )
        cable = sheet.columns.get("cable")
        for line in spilt_lists(sheet.rows, cable.place) if cable else ():
            sheet.doubt_line(
                line,
                "shifted-cells",
                "the spacing suggests a list of cables in one cell, but the cell was split and the "
                "second number read as the next column. Put such a list in quotes.",
            )

    def _doubt_skipping(self, record: Record, message: str) -> None:
        self.sheet.doubt_line(record.line, "skipped-line", message)

    def _is_row(self, cells: list[str]) -> bool:
        """Tells whether the needed cells are filled as data would be."""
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
            self.sheet.prose.append(record)
            if self._is_row(record.cells):
                self._doubt_skipping(record, "looks like data, but is above the header: not read.")

    def _is_comment(self, cells: list[str]) -> bool:
        """In a first column that is not ours, a remark too may start with #."""
        return bool(_COMMENT.match(cells[0])) and not (self.foreign_first and self._is_row(cells))

    def _quotes_hold(self, record: Record) -> bool:
        if fault := swallowed(record, self._is_row, self.width, own=1):
            self.sheet.fail(record.line, fault)
            return False
        if sum(line.count(record.separator) >= self.width - 1 for line in record.written) > 1:
            self.sheet.doubt_line(
                record.line,
                "quotes",
                "a quoted cell runs on over lines that have as many cells as a row. They were "
                "read as its text; if they are rows, mend the quotation marks.",
            )
        return True

    def _reason_to_skip(self, record: Record, above: list[Record]) -> str | None:
        cells = record.cells
        filled = [cell for cell in cells if cell]
        if not filled:
            return "empty"
        if self._is_header(record):
            return "header again"
        if self._is_comment(cells):
            self.sheet.prose.append(record)
            if self._is_row(cells) or sum(map(is_numeric, cells)) > 1:
                self._doubt_skipping(record, "looks like data, but starts with #: not read.")
            elif len(self.vocabulary.headings(cells)) > 1 or self._has_other_units(record):
                self._doubt_skipping(record, "looks like a header, but starts with #: not read.")
            return "comment"
        if _COMMENT.match(cells[0]) and not self.remark_first:
            message = "starts with #, but was read as data. If it is not, delete it."
            self.sheet.doubt_line(record.line, "comment-read", message)
        if not above and self._take_units(record):
            return "units"
        if _TOTAL.match(filled[0]):
            if self._is_total(record, cells.index(filled[0]), above):
                return "totals"
            self.sheet.doubt_line(record.line, *_UNSURE)
        wordy = len(filled) == 1 and not re.search(r"\d|^#|^all$", filled[0].lower())
        if wordy and len(self.needed) > 1:
            self._doubt_skipping(record, "holds only text, and was not read.")
            return "text"
        return None

    def _is_header(self, record: Record) -> bool:
        """Tells whether the line is a header, and remembers one that differs from the first."""
        if record.cells == self.header.cells or (record.written or None) == self.header.written:
            self.other_header = None
            return True
        if any(cell[:1].isdigit() for cell in record.cells) and self._is_row(record.cells):
            return False
        headings = self.vocabulary.headings(record.cells)
        if self.vocabulary.lacking(headings):
            return False
        again = {heading.column.name: heading for heading in reversed(headings)}
        columns = self.sheet.columns
        same = again.keys() == columns.keys() and all(_alike(columns[n], again[n]) for n in again)
        self.other_header = None if same else record.line
        return True

    def _has_other_units(self, record: Record) -> bool:
        for heading in self.sheet.columns.values():
            unit = record.cell(heading.place).strip("#[]() ")[:40]
            if measures(unit, heading.column.kind) and meaning(unit) != meaning(heading.unit):
                return True
        return False

    def _take_units(self, record: Record) -> bool:
        """Loggers put the units in a row of their own, under the names."""
        units, unknown = {}, []
        for name, heading in self.sheet.columns.items():
            text, kind = tidy(record.cell(heading.place)).strip("[]() -"), heading.column.kind
            if record.cell(heading.place) == self.header.cell(heading.place):  # merged with it
                continue
            known = meaning(text[:40]) if text and kind and not text[0].isdigit() else None
            if known and known[0] is kind:
                units[name] = heading._replace(unit=text)
            elif text and (text[0].isdigit() or (kind and not heading.guessed)):
                return False
            elif text and not heading.column.label and not _only_counts(text):
                unknown.append(text)
        for text in unknown if units else ():
            self._doubt_skipping(record, f"taken for a row of units; {quoted(text)} was not read.")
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
                self._doubt_skipping(record, "was skipped as totals, but may be an unfinished row.")
            return True
        columns = self.sheet.columns
        in_use_for_defects = len(self.sheet.doubted.get(_UNSURE, ())) > 5
        if "at" not in columns or len(above) < 2 or in_use_for_defects:
            return False
        adding = {name for name in columns if _adds_up(above, record, columns[name].place)}
        return "at" in adding and len(adding) > 1


def _only_counts(text: str) -> bool:
    return text.lower().strip(".") in (*names.COUNTING_WORDS, "#", "№", "number", "index", "int")


def _alike(first: Heading, second: Heading) -> bool:
    same_unit = not second.unit or meaning(first.unit) == meaning(second.unit)
    return first.place == second.place and same_unit


def _adds_up(above: list[Record], total: Record, place: int) -> bool:
    """Tells whether a cell is the sum, the mean or the count of those above it."""
    texts = [row.cell(place) for row in (*above, total) if row.cell(place)]
    convention = Convention.of(texts, uniform=True)
    with suppress(ValueError):
        numbers = (split_number(text, convention) for text in texts)
        *values, last = (float(number[0]) if number else math.nan for number in numbers)
        if values and total.cell(place):
            options = sum(values), sum(values) / len(values), len(values)
            return any(math.isclose(last, option, rel_tol=1e-4) for option in options)
    return False
