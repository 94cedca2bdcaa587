"""Reads a table, from CSV or a workbook, so that no row or column is left out in silence."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from fdsolve._words import quoted
from fdsolve.errors import CaseError, Problem
from fdsolve.files.numbers import Convention, doubtful_mark, is_number
from fdsolve.files.tables import names
from fdsolve.files.tables.cells import Stored, is_answer, is_numeric
from fdsolve.files.tables.header import Column, Heading, Options, Vocabulary, name_and_unit
from fdsolve.files.tables.remarks import is_dressed_number
from fdsolve.files.tables.rows import RowSorter
from fdsolve.files.tables.sheet import Sheet
from fdsolve.files.tables.workbook import read_workbook
from fdsolve.files.text import ZIP, Source, decode, read_bytes
from fdsolve.files.units import SHARE, unit_doubts

_WHOLE = re.compile(r"[1-9][0-9]{0,2}")
_AMOUNT = re.compile(r"(?<![0-9])(?!(?:19|20)[0-9]{2}\b)[0-9]")  # a number that is no year
_OF_CABLES = ("count", "last")
_PLAIN = Options()


def read_table(path: Path, options: Options = _PLAIN) -> Source:
    data = read_bytes(path)
    if data.startswith(ZIP):
        return read_workbook(path, data, options.sheet, options.lenient)
    if options.sheet and not options.lenient:
        message = f"is not a workbook, so it has no sheet {quoted(options.sheet)}"
        raise CaseError(Problem((), message, str(path)))
    return decode(path, data, [*options.columns.values(), *options.ignore])


def read_sheet(
    source: Source,
    columns: Sequence[Column],
    needs: Sequence[Sequence[str]],
    most_rows: int,
    options: Options = _PLAIN,
) -> Sheet:
    """`needs` lists groups of columns, of each of which the header must have one."""
    vocabulary = Vocabulary(columns, needs, options)
    header = vocabulary.find_header(source)
    sheet = Sheet(source, header, vocabulary.read_header(source, header))
    sheet.diagnostics += source.diagnostics
    RowSorter(sheet, vocabulary).sort(most_rows)
    misfits = {}  # columns that have one of our names, and may well hold what it says
    for name, heading in list(sheet.columns.items()):
        rest = [other for other in sheet.columns.values() if other is not heading]
        if heading.guessed and not vocabulary.lacking(rest) and not _borne_out(sheet, heading):
            del sheet.columns[name]
            texts = sheet.texts(heading.place)
            if name not in _OF_CABLES:
                texts = [text for text in texts if heading.column.kind and _AMOUNT.search(text)]
            if texts:
                misfits[heading.place] = f"such as {quoted(texts[0])}, cannot be read as `{name}`"
    _tell_ignored(sheet, vocabulary, misfits)
    measured = [heading for heading in sheet.columns.values() if heading.column.kind]
    typed = [{t for t in sheet.texts(h.place) if not isinstance(t, Stored)} for h in measured]
    sheet.convention = _convention(sheet, typed)
    units = [f"1 {heading.unit}" for heading in measured]
    for doubt in unit_doubts(set(units).union(*typed)):
        sheet.warn(doubt)
    return sheet


def _borne_out(sheet: Sheet, heading: Heading) -> bool:
    """Whether a column's cells are what its name suggests."""
    column, texts = heading.column, sheet.texts(heading.place)
    if column.name == "id":
        serial = name_and_unit(sheet.header.cells[heading.place])[0] in names.SERIAL
        return not serial or len(set(texts)) == len(texts)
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
        "`ignore`: breaks: {file: ..., columns: {...}, ignore: [...]}."
        if "id" in vocabulary.columns
        else f"The columns known are {', '.join(vocabulary.columns)}."
    )
    ignored, numeric = [], []
    for place in range(max(len(row.cells) for row in (header, *sheet.rows))):
        if place in ours:
            continue
        cell, texts = header.cell(place), sheet.texts(place)
        title = cell or f"column {place + 1}"
        name = name_and_unit(cell)[0]
        numbers = sum(is_numeric(text) or is_dressed_number(text) for text in texts)
        ignored += [title] if cell or texts else []
        if vocabulary.is_ignored(title) or name in names.DATES:
            continue
        sheet.unread.append(place)
        if texts and "id" in vocabulary.columns and _is_landmark(name):
            sheet.warn(
                f"the column {quoted(cell)} was ignored. Positions must run from the belt's start: "
                "if they count from each splice or section, defects far apart were put side by "
                "side. If they do run from the start, list the column under `ignore`."
            )
        elif numbers > (len(texts) / 2 if name in names.REMARKS else 0):
            numeric.append(quoted(title))
        elif place in misfits:
            sheet.warn(
                f"ignored {quoted(title)}, whose cells, {misfits[place]}. Write them as plain "
                "numbers, or list it under `ignore`."
            )
    if numeric:
        sheet.warn(f"ignored the numbers in {', '.join(numeric)}. {remedy}")
    if ignored:
        sheet.note(f"ignored columns: {', '.join(ignored)}.")
    if not sheet.rows and any(map(is_numeric, header.cells)):
        sheet.warn("the header holds numbers and no row follows. Were the line ends lost?")


def _is_landmark(name: str) -> bool:
    return "loss" not in name and any(word in names.LANDMARKS for word in name.split())


def _convention(sheet: Sheet, columns: list[set[str]]) -> Convention:
    """Semicolons go with decimal commas, so they settle 1,250 and cast doubt on 1.250.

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
            sheet.warn(doubt)
        return replace(convention, marks=frozenset("," * semicolons))
    if padded or (mixed and semicolons):
        return replace(convention, marks=frozenset(","))
    (sheet.warn if mixed or semicolons or not separator else sheet.note)(doubt)
    return convention
