"""From a sheet of an .xlsx workbook to the cells that its CSV would have."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

from fdsolve import limits
from fdsolve._words import quoted
from fdsolve.errors import CaseError, Problem
from fdsolve.files.tables.cells import Stored, is_numeric
from fdsolve.files.text import Source, plain

_MOST_ROWS = 2**20  # that a sheet can have
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[[^]]*\]|[_*].')
_UNIT = re.compile(r"%|[^\W\d_]{1,3}")


class _RefusedError(Exception):
    pass


def read_workbook(path: Path, data: bytes, sheet: str | None, lenient: bool) -> Source:
    """The sheet named, or else the first that shows anything. If `lenient`, it may be absent."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:  # which unpacks no more than is declared
            if sum(part.file_size for part in archive.infolist()) > limits.FILE_BYTES:
                limit = limits.FILE_BYTES // 2**20
                raise _RefusedError(f"unpacks to more than the limit of {limit} MB")
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # of styles that it cannot keep
            return _read(path, data, sheet, lenient)
    except _RefusedError as error:
        message = str(error)
    except Exception:  # the zip and XML readers fail in many ways, and all mean the same
        message = "is damaged, or an archive other than an .xlsx workbook; save it as .xlsx or CSV"
    raise CaseError(Problem((), message, str(path)))


def _open(data: bytes, values: bool) -> Any:
    from openpyxl import load_workbook

    return closing(load_workbook(io.BytesIO(data), True, data_only=values, keep_links=False))


def _read(path: Path, data: bytes, wanted: str | None, lenient: bool) -> Source:
    with _open(data, values=True) as book:
        sheets = sorted(book.worksheets, key=lambda sheet: sheet.sheet_state != "visible")
        named = [s for s in sheets if s.title.strip().lower() == (wanted or "").strip().lower()]
        if wanted and not (named or lenient):
            titles = ", ".join(quoted(sheet.title) for sheet in sheets)
            raise _RefusedError(f"has no sheet {quoted(wanted)}; its sheets are {titles}")
        filled = (s for s in sheets if any(cell.value is not None for cell in _cells(s)))
        sheet = named[0] if named else next(filled, sheets[0])
        rows: dict[int, list[str]] = {}
        blank, zero = set(), set()  # where a formula may never have been worked out
        for cell in _cells(sheet):
            if cell.value is None and cell.data_type != "str":  # "str": a formula that gave ""
                blank.add(cell.coordinate)
            elif cell.value == 0:
                zero.add(cell.coordinate)
            if text := _text(cell):
                if cell.column > limits.TABLE_COLUMNS:
                    raise _RefusedError(f"is past the limit of {limits.TABLE_COLUMNS:,} columns")
                row = rows.setdefault(cell.row, [])
                row += [*[""] * (cell.column - 1 - len(row)), text]
        others = [s for s in sheets if s is not sheet and not named]
        unread = [s.title for s in others if any(is_numeric(_text(c)) for c in _cells(s))]
    doubts = list(_formulas(data, sheet.title, blank, zero)) if blank or zero else []
    if unread:
        doubts.append(
            f"only the sheet {quoted(sheet.title)} was read, but there are numbers in "
            f"{', '.join(map(quoted, unread))} too. For a list, name the one meant with `sheet`."
        )
    listing = io.StringIO()
    listing.write(f"# The values in the sheet {quoted(sheet.title)}\n")
    csv.writer(listing, lineterminator="\n").writerows(rows.values())
    return Source(
        str(path),
        listing.getvalue(),
        warnings=tuple(f"{path.name}: {doubt}" for doubt in doubts),
        rows=rows,
        sheets=(sheet.title, *(other.title for other in others)),
    )


def _cells(sheet: Any) -> Iterator[Any]:
    from openpyxl.cell.read_only import EMPTY_CELL

    sheet.reset_dimensions()  # some programs declare too few rows, and the rest would be dropped
    size = 0
    for number, row in enumerate(sheet.iter_rows()):
        size += len(row)
        if number >= _MOST_ROWS or size > limits.FILE_BYTES:
            raise _RefusedError(f"the sheet {quoted(sheet.title)} has too many cells")
        yield from (cell for cell in row if cell is not EMPTY_CELL)


def _formulas(data: bytes, title: str, blank: set[str], zero: set[str]) -> Iterator[str]:
    """A script that writes a formula stores no value with it, or a zero."""
    with _open(data, values=False) as book:
        formulas = [cell.coordinate for cell in _cells(book[title]) if cell.data_type == "f"]
    remedy = "open the workbook in a spreadsheet program, recalculate it and save it"
    for place in formulas:
        if place in blank:
            raise _RefusedError(f"the formula in {place} has no stored value; {remedy}")
    if formulas and zero.issuperset(formulas):
        yield f"every formula has the stored value 0, as in {formulas[0]}. If not meant, {remedy}."


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else plain(str(value)).strip()
    # The format's per cent sign, zeros and unit are kept. Its rounding is not.
    style = cell.number_format.split(";")[0]
    digits = _LITERAL.sub("", style)
    after = re.split(r"[0#](?!.*[0#])|General", style)[-1]
    unit = "".join(map("".join, _LITERAL.findall(after))).strip()
    if "%" in digits:
        value, unit = 100 * value, "%"
    text = f"{value:.15g}"
    if (shown := re.fullmatch(r"[#,]*(0+)(?:\.(0+))? ?%?", digits.strip())) and "e" not in text:
        decimals = max(len(shown[2] or ""), len(text.partition(".")[2]))
        text = f"{value:.{decimals}f}" if decimals else text.zfill(len(shown[1]))
    return Stored(f"{text} {unit}" if _UNIT.fullmatch(unit) else text)
