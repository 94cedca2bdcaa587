"""Reads a workbook of Excel 97 to 2003, with xlrd."""

import io
import struct
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import Any

import xlrd

from fdsolve import limits
from fdsolve.files.workbooks.formats import built_in
from fdsolve.files.workbooks.model import (
    PROTECTED,
    Area,
    Cell,
    Font,
    Height,
    Page,
    Place,
    Run,
    Style,
    Tab,
    WorkbookError,
)

_FORMULA, _END, _SHEET, _START = 0x0006, 0x000A, 0x0085, 0x0809  # the records' numbers
_CONDITIONS, _CONDITION = 0x01B0, 0x01B1
_SETS_FORMAT, _SETS_FONT, _STRUCK = 1 << 25, 1 << 26, 1 << 7  # the bits of a condition
_HEIGHTS: dict[int, Height] = {1: "raised", 2: "lowered"}


def tabs(data: bytes) -> list[Tab]:
    if "EncryptedPackage".encode("utf-16-le") in data:  # an .xlsx, in the old container
        raise WorkbookError(PROTECTED)
    try:
        book = xlrd.open_workbook(
            file_contents=data,
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
            logfile=io.StringIO(),
        )
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise WorkbookError(PROTECTED) from None
        raise
    stream = bytes(book.mem[book.base : book.base + book.stream_len])
    sheets = [
        struct.unpack_from("<IBB", body) for kind, body in _records(stream, 0) if kind == _SHEET
    ]
    worksheets = [(start, bool(hidden)) for start, hidden, kind in sheets if kind == 0]
    return [
        Tab(title, hidden, partial(_page, book, number, stream, start))
        for number, (title, (start, hidden)) in enumerate(
            zip(book.sheet_names(), worksheets, strict=True)
        )
    ]


def _records(stream: bytes, position: int) -> Iterator[tuple[int, bytes]]:
    """Yields one sheet's records, for xlrd does not tell which cells hold formulas."""
    depth = 0  # a chart inside a sheet has its own start and end
    while True:
        kind, size = struct.unpack_from("<HH", stream, position)
        yield kind, stream[position + 4 : position + 4 + size]
        position += 4 + size
        depth += {_START: 1, _END: -1}.get(kind, 0)
        if depth <= 0:
            return


def _read_rules(page: Page, stream: bytes, start: int) -> None:
    """Finds the areas that a rule may strike out, or give another number format."""
    area = Area(0, 0, 0, 0)
    for kind, body in _records(stream, start):
        if kind == _CONDITIONS:
            top, bottom, left, right = struct.unpack_from("<4H", body, 4)
            area = Area(top + 1, left, bottom + 1, right)
        elif kind == _CONDITION:
            (flags,) = struct.unpack_from("<I", body, 6)
            if flags & _SETS_FORMAT:
                page.restyled.append(area)
            elif flags & _SETS_FONT:  # a byte of the font's style, and one of what it leaves as is
                style, unchanged = body[80], body[100]
                if style & ~unchanged & _STRUCK:
                    page.struck_by_rule.append(area)


def _font(book: Any, number: int) -> Font:
    font = book.font_list[number]
    return Font(bool(font.struck_out), _HEIGHTS.get(font.escapement, "level"), str(font.height))


def _style(book: Any, number: int) -> Style:
    style = book.xf_list[number]
    known = book.format_map.get(style.format_key)
    code = known.format_str if known and known.format_str else built_in(style.format_key)
    return Style(code, _font(book, style.font_index))


def _cell(book: Any, sheet: Any, place: Place, formula: bool) -> Cell | None:
    index = place[0] - 1, place[1]
    kind, value = sheet.cell_type(*index), sheet.cell_value(*index)
    if kind in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
        return None
    style = _style(book, sheet.cell_xf_index(*index))
    if kind == xlrd.XL_CELL_TEXT:
        changes = sheet.rich_text_runlist_map.get(index, ())
        fonts = [style.font, *(_font(book, number) for _, number in changes)]
        ends = pairwise([0, *(start for start, _ in changes), len(value)])
        runs = [Run(value[a:b], font) for (a, b), font in zip(ends, fonts, strict=True)]
        return Cell("text", runs, style, formula)
    if kind == xlrd.XL_CELL_BOOLEAN:
        return Cell("literal", str(bool(value)), style, formula)
    if kind == xlrd.XL_CELL_ERROR:
        return Cell("literal", xlrd.error_text_from_code.get(value, "#N/A"), style, formula)
    return Cell("number", float(value), style, formula)


def _page(book: Any, number: int, stream: bytes, start: int) -> Page:
    sheet = book.sheet_by_index(number)
    page = Page(sheet.name, days_from_1904=bool(book.datemode))
    formulas = {
        struct.unpack_from("<HH", body)
        for kind, body in _records(stream, start)
        if kind == _FORMULA
    }
    page.uncalculated = not any(sheet.cell_value(*index) for index in formulas)
    page.require_within(sum(map(sheet.row_len, range(sheet.nrows))), 4 * limits.VALUES)
    for row in range(sheet.nrows):
        for column in range(sheet.row_len(row)):
            if cell := _cell(book, sheet, (row + 1, column), (row, column) in formulas):
                page.put((row + 1, column), cell)
    page.merges = [
        Area(top + 1, left, bottom, stop - 1) for top, bottom, left, stop in sheet.merged_cells
    ]
    _read_rules(page, stream, start)
    page.comments = {(r + 1, c): note.text for (r, c), note in sheet.cell_note_map.items()}
    page.hidden_rows = {row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden}
    page.hidden_columns = {column for column, info in sheet.colinfo_map.items() if info.hidden}
    book.unload_sheet(number)
    return page
