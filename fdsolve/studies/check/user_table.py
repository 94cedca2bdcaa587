"""Reads the table of the user's own numbers for `check --against`."""

from collections.abc import Sequence

import numpy as np

from fdsolve import limits
from fdsolve._words import counted
from fdsolve.errors import CaseError
from fdsolve.files.tables.header import Column
from fdsolve.files.tables.reading import read_sheet
from fdsolve.files.tables.sheet import Sheet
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


def _sheet(source: Source, known: Sequence[Column]) -> Sheet:
    names = [column.name for column in known if column.name in QUANTITIES]
    columns = (Column("cable"), Column("at", LENGTH), *known)
    return read_sheet(source, columns, [("cable",), ("at",), names], limits.LIST_ITEMS)


def read_samples(source: Source, case: Rope) -> tuple[UserValues, Sheet]:
    """The rows, and the sheet with its notes and warnings."""
    try:  # beside a cable's own quantity, the others are ignored like any further column
        sheet = _sheet(source, _OF_CABLES)
    except CaseError:
        sheet = _sheet(source, _OF_CABLES + _OTHERS)
    given = [name for name in QUANTITIES if name in sheet.columns]
    if len(given) > 1:
        raise CaseError(source.problem(None, f"found {' and '.join(given)}, expected one of them"))
    if not sheet.rows and not sheet.problems:
        raise CaseError(source.problem(None, "the table has no rows to judge"))
    rows, count = [], case.cross_section.count
    for row in sheet:
        cable, x = row.read("cable", read_whole, required=True), row.value("at", required=True)
        neighbour = row.read("neighbour", read_whole)
        for name, number in (("cable", cable), ("neighbour", neighbour)):
            if number is not None and not 0 <= number <= count:  # 0 is judged, and explained
                row.fail(name, f"there is no cable {number}; expected from 1 to {count}")
        if x is not None and (fault := off_the_rope(case, x)):
            row.fail("at", fault)
        members = [cable]
        if QUANTITIES[given[0]].of == "link":
            members.append((cable or 0) + 1 if neighbour is None else neighbour)
        rows.append((members, x, *(row.rounded(given[0], required=True) or (0, 0))))
    sheet.finish()
    cables, positions, values, rounding = map(np.array, zip(*rows, strict=True))
    lines = [row.line for row in sheet.rows]
    # A spreadsheet drops trailing zeros, so a 2 beside a 1.07 is 2.00.
    finest = float(rounding.min())
    samples = UserValues(source.short_name, given[0], cables, positions, values, finest, lines)
    sheet.diagnostics.insert(0, sheet.account(f"read {counted(len(rows), 'row')}"))
    return samples, sheet
