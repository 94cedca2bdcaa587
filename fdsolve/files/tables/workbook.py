"""Chooses the sheet of a workbook that holds the table, and says what was passed over."""

import csv
import io
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from fdsolve import limits
from fdsolve._words import quoted
from fdsolve.diagnostics import Diagnostic, Level
from fdsolve.errors import CaseError
from fdsolve.files.tables.cells import is_error, is_numeric
from fdsolve.files.tables.header import Vocabulary
from fdsolve.files.text import Source
from fdsolve.files.workbooks.model import Tab, WorkbookError
from fdsolve.files.workbooks.opening import refusing, tabs_of
from fdsolve.files.workbooks.showing import Showing, shown
from fdsolve.provenance import checksum


def read_workbook(path: Path, data: bytes, vocabulary: Vocabulary) -> Source:
    """Returns the sheet that the options name, or else the first visible one with a header."""
    with refusing(path):
        tabs = sorted(tabs_of(data), key=lambda tab: tab.hidden)
        if not tabs:
            raise WorkbookError("has no sheet of cells")
        named = _named(tabs, vocabulary)
        sheet = _source(path, named, tabs) if named else _first_with_header(path, tabs, vocabulary)
    return replace(sheet, text=_listing(sheet), sha256=checksum(data))


def _first_with_header(path: Path, tabs: list[Tab], vocabulary: Vocabulary) -> Source:
    """A hidden sheet, which comes last, is taken only if no other has anything on it."""
    chosen: Source | None = None
    first: Source | None = None
    is_table: dict[str, bool] = {}  # for each sheet that has anything, by its title
    size = 0
    for tab in tabs:
        try:
            if size > limits.VALUES:
                raise WorkbookError("has too many cells; name the sheet with `sheet`")
            source = _source(path, tab, tabs)
        except WorkbookError:
            if chosen is None:
                raise
            is_table[tab.title] = True  # for all that is known
            continue
        if source.rows:
            size += sum(map(len, source.rows.values()))
            has_header = _has_header(source, vocabulary)
            is_table[tab.title] = has_header or _has_numbers(source)
            first = first or source
            if has_header and not tab.hidden:
                chosen = chosen or source
    chosen = chosen or first or _source(path, tabs[0], tabs)
    hidden = any(tab.hidden and tab.title == chosen.sheets[0] for tab in tabs)
    is_table.pop(chosen.sheets[0], None)
    return replace(chosen, told=tuple(_told(chosen, is_table, hidden)))


def _named(tabs: list[Tab], vocabulary: Vocabulary) -> Tab | None:
    wanted = vocabulary.options.sheet
    if not wanted:
        return None
    alike = [tab for tab in tabs if tab.title.strip().lower() == wanted.strip().lower()]
    if not (alike or vocabulary.options.lenient):
        titles = ", ".join(quoted(tab.title) for tab in tabs)
        raise WorkbookError(f"has no sheet {quoted(wanted)}; its sheets are {titles}")
    return min(alike, key=lambda tab: tab.title != wanted, default=None)


def _source(path: Path, tab: Tab, tabs: list[Tab]) -> Source:
    showing = Showing(tab.read())
    titles = (tab.title, *(other.title for other in tabs if other is not tab))
    return Source(str(path), "", rows=showing.rows, flaws=dict(showing.flaws), sheets=titles)


def _has_header(source: Source, vocabulary: Vocabulary) -> bool:
    try:
        vocabulary.find_header(source)
    except CaseError:
        return False
    return True


def _has_numbers(source: Source) -> bool:
    """Tells whether a row has two numbers, as a defect would, and a title page seldom does."""
    rows = (source.rows or {}).values()
    return any(sum(is_numeric(cell) or is_error(cell) for cell in row) > 1 for row in rows)


def _told(chosen: Source, is_table: dict[str, bool], hidden: bool) -> Iterator[Diagnostic]:
    name, title = chosen.short_name, quoted(chosen.sheets[0])
    others = ", ".join(map(quoted, is_table))
    tables = ", ".join(quoted(other) for other in is_table if is_table[other])

    def telling(level: Level, text: str) -> Diagnostic:
        return Diagnostic(level, "other-sheets", text=f"{name}: {text}", file=name)

    if hidden:
        yield telling("doubt", f"the sheet {title} is hidden, but was read: no other has anything.")
    if tables:
        yield telling(
            "doubt",
            f"only the sheet {title} was read, but there are numbers in {tables} too. "
            "For a list, name the one meant with `sheet`.",
        )
    elif others:
        yield telling("note", f"the sheet {title} was read; there is no table in {others}.")


def _listing(source: Source) -> str:
    """Returns the sheet's values as text, for the report."""
    listing = io.StringIO()
    listing.write(f"# The values in the sheet {quoted(source.sheets[0])}\n")
    rows = (map(shown, row) for row in (source.rows or {}).values())
    csv.writer(listing, lineterminator="\n").writerows(rows)
    return listing.getvalue()
