"""Reads the table of the user's own numbers for `check --against`."""

import numpy as np

from fdsolve import limits
from fdsolve.errors import CaseError
from fdsolve.files.csv_reader import CABLE, POSITION_NAMES, Column, read_sheet
from fdsolve.files.text import Source
from fdsolve.files.units import FORCE, LENGTH, SHARE, read_whole
from fdsolve.rope import Rope
from fdsolve.rope.positions import off_the_rope
from fdsolve.studies.check.judging import Samples

_QUANTITIES = (
    Column("force", FORCE, also=("сила", "siła", "kraft")),
    Column("load_factor", SHARE, also=("load factor", "factor")),
    Column("displacement", LENGTH, also=("переміщення", "przemieszczenie", "verschiebung")),
)


def read_samples(source: Source, case: Rope) -> tuple[Samples, list[str]]:
    """The rows, and notes on the reading."""
    names = [column.name for column in _QUANTITIES]
    columns = (CABLE, Column("at", LENGTH, also=POSITION_NAMES), *_QUANTITIES)
    sheet = read_sheet(source, columns, [("cable",), ("at",), names], limits.LIST_ITEMS)
    given = [name for name in names if name in sheet.columns]
    if len(given) > 1:
        raise CaseError(source.problem(None, f"found {' and '.join(given)}, expected one of them"))
    if not sheet.rows and not sheet.problems:
        raise CaseError(source.problem(None, "the table has no rows to judge"))
    rows = []
    for row in sheet:
        cable, x = row.read("cable", read_whole, required=True), row.value("at", required=True)
        if cable is not None and not 0 <= cable <= case.layout.count:  # 0 is judged, and explained
            row.fail("cable", f"there is no cable {cable}; expected from 1 to {case.layout.count}")
        if x is not None and (fault := off_the_rope(case, x)):
            row.fail("at", fault)
        rows.append((cable, x, *(row.rounded(given[0], required=True) or (0, 0))))
    sheet.finish()
    cables, positions, values, rounding = map(np.array, zip(*rows, strict=True))
    lines = [line for line, _ in sheet.rows]
    return Samples(
        source.short_name, given[0], cables, positions, values, rounding, lines
    ), sheet.notes
