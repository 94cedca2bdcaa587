"""A custom layout's cables, from a table."""

import math

from fdsolve import limits
from fdsolve._words import counted
from fdsolve.files.tables.header import Column, Options, Vocabulary
from fdsolve.files.tables.reading import read_rows
from fdsolve.files.tables.sheet import Sheet
from fdsolve.files.text import Source
from fdsolve.files.units import FORCE, LENGTH, MASS, WEIGHT, read_whole
from fdsolve.rope import Cord

_COLUMNS = (
    Column("cable"),
    Column("y", LENGTH),
    Column("z", LENGTH),
    Column("diameter", LENGTH, "positive"),
    Column("stiffness", FORCE, "positive"),
    Column("breaking_force", FORCE, "positive"),
    Column("from", LENGTH),
    Column("to", LENGTH),
    Column("weight", WEIGHT, "not negative"),
    Column("mass", MASS, "positive"),
    Column("torque_arm", LENGTH),
)
CABLE_VOCABULARY = Vocabulary(_COLUMNS, [("y",)], Options())


def read_cables(source: Source, turn: float | None = None) -> tuple[list[Cord], Sheet]:
    """Returns the cables in the rows' order, and the sheet. `turn` is a loop's length."""
    sheet = read_rows(source, CABLE_VOCABULARY, limits.CABLES)
    cords = []
    for number, row in enumerate(sheet, 1):
        if row.read("cable", read_whole) not in (None, number):
            message = f"found {row.text('cable')}, expected {number}: cables count by rows, from 1"
            row.fail("cable", message)
        start, end = row.value("from"), row.value("to")
        if start is not None and end is not None:
            end += turn if turn and end < start else 0.0  # across the seam
            if not start < end < math.inf:
                row.fail("to", f"found {row.text('to')}, expected a position after from")
                end = None
        cords.append(
            Cord(
                row.value("y", required=True) or 0.0,
                row.value("z") or 0.0,
                diameter=row.value("diameter"),
                stiffness=row.value("stiffness"),
                breaking_force=row.value("breaking_force"),
                start=start,
                end=end,
                weight=row.value("weight"),
                mass=row.value("mass"),
                torque_arm=row.value("torque_arm"),
            )
        )
    sheet.finish()
    sheet.diagnostics.insert(
        0, sheet.account(f"{counted(len(cords), 'row')} gave the layout's cables")
    )
    return cords, sheet
