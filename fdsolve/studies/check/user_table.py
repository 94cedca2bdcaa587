"""Reads the table of the user's own numbers for `check --against`."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fdsolve import limits
from fdsolve._words import counted
from fdsolve.diagnostics import warning
from fdsolve.errors import CaseError
from fdsolve.files.tables.header import Column
from fdsolve.files.tables.reading import read_sheet
from fdsolve.files.tables.sheet import Row, Sheet
from fdsolve.files.text import Source
from fdsolve.files.units import FORCE, LENGTH, SHARE, STRESS, read_whole
from fdsolve.rope import Rope
from fdsolve.rope.checks.positions import off_the_rope
from fdsolve.studies.check.samples import QUANTITIES, UserValues

_OF_CABLES = (
    Column("force", FORCE),
    Column("load_factor", SHARE),
    Column("displacement", LENGTH),
)
_OTHERS = (
    Column("shear_angle", SHARE),
    Column("shear_stress", STRESS),
    Column("opening", LENGTH),
    Column("neighbour"),
)


def read_samples(source: Source, case: Rope) -> tuple[list[UserValues], Sheet]:
    """Returns the values of each quantity in the table, and its sheet with the notes on it."""
    try:
        return _read(source, case, _OF_CABLES + _OTHERS)
    except CaseError as error:
        # Beside a cable's own quantity, a column of shear or openings that cannot be read is left.
        try:
            samples, sheet = _read(source, case, _OF_CABLES)
        except CaseError:
            raise error from None
        sheet.diagnostics.append(warning("column-not-compared", fault=error.problems[0].message))
        return samples, sheet


def _read(source: Source, case: Rope, known: Sequence[Column]) -> tuple[list[UserValues], Sheet]:
    names = [column.name for column in known if column.name in QUANTITIES]
    columns = (Column("cable"), Column("at", LENGTH), *known)
    sheet = read_sheet(source, columns, [("cable",), ("at",), names], limits.LIST_ITEMS)
    if not sheet.rows and not sheet.problems:
        raise CaseError(source.problem(None, "the table has no rows to judge"))
    given = [name for name in QUANTITIES if name in sheet.columns]
    entries: dict[str, list[tuple[Any, ...]]] = {name: [] for name in given}
    for row in sheet:
        cable, neighbour, x = _place(row, case)
        # With several quantities a cell may be empty: the last cable has no next one to shear.
        for name in [name for name in given if row.text(name)] or given[:1]:
            members = [cable, neighbour] if QUANTITIES[name].of == "link" else [cable]
            value, half_digit = row.rounded(name, required=True) or (0.0, 0.0)
            entries[name].append((members, x, value, row.line, half_digit))
    sheet.finish()
    sheet.diagnostics.insert(0, sheet.account(f"read {counted(len(sheet.rows), 'row')}"))
    filled = {name: rows for name, rows in entries.items() if rows}
    samples = []
    for name, rows in filled.items():
        title = source.short_name + (f" ({name.replace('_', ' ')})" if len(filled) > 1 else "")
        samples.append(UserValues(title, name, *map(np.array, zip(*rows, strict=True))))
    return samples, sheet


def _place(row: Row, case: Rope) -> tuple[int, int, float]:
    """Returns the row's cable, its neighbour and its x. A fault in them is recorded."""
    count = case.cross_section.count
    cable, x = row.read("cable", read_whole, required=True), row.value("at", required=True)
    neighbour = row.read("neighbour", read_whole)
    for name, number in (("cable", cable), ("neighbour", neighbour)):
        if number is not None and not 0 <= number <= count:  # 0 is judged, and explained
            row.fail(name, f"there is no cable {number}; expected from 1 to {count}")
    if x is not None and (fault := off_the_rope(case, x)):
        row.fail("at", fault)
    cable = cable or 0
    return cable, cable + 1 if neighbour is None else neighbour, x or 0.0
