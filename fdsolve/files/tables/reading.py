"""Reads a table, from CSV or a workbook, so that no row or column is left out in silence."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from fdsolve._words import quoted
from fdsolve.errors import CaseError, Problem
from fdsolve.files import names
from fdsolve.files.numbers import Convention, doubtful_mark, is_number
from fdsolve.files.tables.cells import as_word, is_answer, is_date, is_error, is_numeric
from fdsolve.files.tables.flaws import Audit
from fdsolve.files.tables.header import Column, Heading, Options, Vocabulary, name_and_unit
from fdsolve.files.tables.remarks import is_dressed_number
from fdsolve.files.tables.rows import RowSorter
from fdsolve.files.tables.sheet import Sheet
from fdsolve.files.tables.workbook import read_workbook
from fdsolve.files.text import WORKBOOKS, Source, decode, read_bytes
from fdsolve.files.units import LENGTH, SHARE, unit_doubts
from fdsolve.files.workbooks.showing import FILLED, Stored

_WHOLE = re.compile(r"[1-9][0-9]{0,2}")
_AMOUNT = re.compile(r"(?<![0-9])(?!(?:19|20)[0-9]{2}\b)[0-9]")  # a number that is no year
_OF_CABLES = ("count", "last")
_PLAIN = Options()
_OF_SAMPLES = Vocabulary([Column("cable"), Column("at", LENGTH)], [["cable"], ["at"]], _PLAIN)


def read_table(path: Path, vocabulary: Vocabulary = _OF_SAMPLES) -> Source:
    """Opens a table. In a workbook, the vocabulary tells which sheet holds it."""
    data, options = read_bytes(path), vocabulary.options
    if data.startswith(WORKBOOKS):
        return read_workbook(path, data, vocabulary)
    if options.sheet and not options.lenient:
        message = f"is not a workbook, so it has no sheet {quoted(options.sheet)}"
        raise CaseError(Problem((), message, str(path)))
    return decode(path, data, [*options.columns.values(), *options.ignore])


def read_sheet(
    source: Source,
    columns: Sequence[Column],
    needs: Sequence[Sequence[str]],
    most_rows: int,
) -> Sheet:
    """Returns the rows under the header, which must have one column of each group in `needs`."""
    return read_rows(source, Vocabulary(columns, needs, _PLAIN), most_rows)


def read_rows(source: Source, vocabulary: Vocabulary, most_rows: int) -> Sheet:
    """Returns the rows under the header that the vocabulary finds."""
    header = vocabulary.find_header(source)
    sheet = Sheet(source, header, vocabulary.read_header(source, header))
    sheet.diagnostics += source.diagnostics
    RowSorter(sheet, vocabulary).sort(most_rows)
    audit = Audit(sheet)
    audit.take_units_from_formats()
    misfits = _drop_misfits(sheet, vocabulary)
    _know_by_words(sheet, vocabulary)
    _tell_ignored(sheet, vocabulary, misfits)
    audit.report()
    measured = [heading for heading in sheet.columns.values() if heading.column.kind]
    typed = [{t for t in sheet.texts(h.place) if not isinstance(t, Stored)} for h in measured]
    sheet.convention = _convention(sheet, typed)
    units = [f"1 {heading.unit}" for heading in measured]
    for doubt in unit_doubts(set(units).union(*typed)):
        sheet.doubt("unit", doubt)
    return sheet


def _drop_misfits(sheet: Sheet, vocabulary: Vocabulary) -> dict[int, str]:
    """Gives up each guessed column that its cells do not bear out.

    Returns what is wrong with those that may well hold what their names say, by their places.
    """
    misfits = {}
    for name, heading in list(sheet.columns.items()):
        rest = [other for other in sheet.columns.values() if other is not heading]
        if heading.guessed and not vocabulary.lacking(rest) and not _borne_out(sheet, heading):
            del sheet.columns[name]
            texts = sheet.texts(heading.place)
            if name not in _OF_CABLES:
                texts = [text for text in texts if heading.column.kind and _AMOUNT.search(text)]
            if texts:
                misfits[heading.place] = f"such as {quoted(texts[0])}, cannot be read as `{name}`"
    return misfits


def _know_by_words(sheet: Sheet, vocabulary: Vocabulary) -> None:
    """Takes a column that has words of its own, such as 'arriving', whatever its header is."""
    used = {heading.place for heading in sheet.columns.values()}
    for column in vocabulary.columns.values():
        for place, cell in enumerate(sheet.header.cells if column.words else ()):
            if column.name in sheet.columns or place in used or vocabulary.is_ignored(cell):
                continue
            if _holds_its_words(column, sheet.texts(place)):
                sheet.columns[column.name] = Heading.guess(column, place)


def _holds_its_words(column: Column, texts: list[str]) -> bool:
    known = sum(as_word(text) in column.words for text in texts)
    return known > 0 and 2 * known >= len(texts)


def _borne_out(sheet: Sheet, heading: Heading) -> bool:
    """Tells whether a column's cells are what its name suggests.

    A cell that a spreadsheet has spoilt does not speak against the column: it is refused later.
    """
    column = heading.column
    texts = [text for text in sheet.texts(heading.place) if not is_error(text)]
    if heading.unit or column.name in _OF_CABLES:
        texts = [text for text in texts if not is_date(text)]
    if column.label:
        serial = name_and_unit(sheet.header.cells[heading.place])[0] in names.SERIAL
        flaws = (sheet.source.flaws.get((row.line, heading.place), ()) for row in sheet.rows)
        merged = sum(FILLED in those for those in flaws)
        return not serial or len(set(texts)) >= len(texts) - merged
    if column.words:
        return _holds_its_words(column, texts)
    if column.name == "sudden":
        return all(map(is_answer, texts))
    numbers = [text for text in texts if is_numeric(text)]
    meant = heading.unit and name_and_unit(sheet.header.cells[heading.place])[0] == column.name
    if column.kind is None or meant:  # a faulty cell among numbers is refused, not passed over
        return bool(numbers) or not texts
    if not all(map(is_number, numbers)) or len(numbers) < len(texts):
        return False
    if heading.unit or not any(text[-1].isdigit() for text in texts):
        return True
    # Bare whole numbers under 'damage' are more likely grades than shares.
    shares = all(re.fullmatch(r"0?[.,][0-9]+|[01]|1[.,]0+", text) for text in texts)
    return column.kind is SHARE and shares and not all(map(str.isdigit, texts))


def _tell_ignored(sheet: Sheet, vocabulary: Vocabulary, misfits: dict[int, str]) -> None:
    header, ours = sheet.header, {heading.place for heading in sheet.columns.values()}
    remedy = (
        "If it holds damage or a position, name it under `columns`; if not, list it under "
        f"`ignore`: {vocabulary.key}: {{file: ..., columns: {{...}}, ignore: [...]}}."
        if vocabulary.key
        else f"The columns known are {', '.join(vocabulary.columns)}."
    )
    ignored, numeric = [], []
    for place in range(max(len(row.cells) for row in (header, *sheet.rows))):
        if place in ours:
            continue
        cell, texts = header.cell(place), sheet.texts(place)
        title = cell or f"column {place + 1}"
        name = name_and_unit(cell)[0]
        numbers = sum(
            is_numeric(text) or is_dressed_number(text) or is_error(text) for text in texts
        )
        ignored += [title] if cell or texts else []
        counts_rows = name in names.SERIAL and texts == [str(n + 1) for n in range(len(texts))]
        if vocabulary.is_ignored(title) or name in names.DATES or counts_rows:
            continue
        sheet.unread.append(place)
        if numbers > (len(texts) / 2 if name in names.REMARKS else 0):
            numeric.append(quoted(title))
        elif place in misfits:
            sheet.doubt(
                "ignored-column",
                f"ignored {quoted(title)}, whose cells, {misfits[place]}. Write them as plain "
                "numbers, or list it under `ignore`.",
            )
    if numeric:
        sheet.doubt("ignored-numbers", f"ignored the numbers in {', '.join(numeric)}. {remedy}")
    if ignored:
        sheet.note("other-columns", f"ignored columns: {', '.join(ignored)}.", header.line)
    if not sheet.rows and any(map(is_numeric, header.cells)):
        sheet.doubt(
            "line-ends", "the header holds numbers and no row follows. Were the line ends lost?"
        )


def _convention(sheet: Sheet, columns: list[set[str]]) -> Convention:
    """Returns how the table's typed numbers mark their decimals.

    Semicolons go with decimal commas, so they settle 1,250 and cast doubt on 1.250.
    Tabs and a workbook's typed cells go with either mark, so they only cast the doubt.
    """
    separator = sheet.header.separator
    semicolons = separator == ";"
    convention = Convention.of(set().union(*columns), uniform=bool(separator) and not semicolons)
    if separator == "," or convention.marks:
        return convention
    marks = {text: doubtful_mark(text) for texts in columns for text in texts}
    mark = "." if "." in marks.values() else ","
    marked = [texts for texts in columns if any(marks[text] == mark for text in texts)]
    # A program that writes 1.250 for one and a quarter would write 980.000, not 980.
    mixed = [texts for texts in marked if any(map(_WHOLE.fullmatch, texts))]
    padded = any(re.search(r"[.,]\d\d0", text) for texts in mixed for text in texts)
    sample = min((text for texts in mixed or marked for text in texts if marks[text]), default="")
    doubt = f"in numbers such as {sample}, the mark was read as a decimal mark, not for thousands."
    if mark == ",":
        if semicolons and padded:
            sheet.doubt("decimal-mark", doubt)
        return replace(convention, marks=frozenset("," if semicolons else ""))
    if padded or (mixed and semicolons):
        return replace(convention, marks=frozenset(","))
    if mixed or semicolons or not separator:
        sheet.doubt("decimal-mark", doubt)
    else:
        sheet.note("decimal-mark", doubt)
    return convention
