"""The user's own numbers: which quantities they may be, and where they lie."""

import math
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Literal

import numpy as np

from fdsolve._types import Bools, Floats, Ints
from fdsolve.rope import Rope
from fdsolve.rope.case import rounding
from fdsolve.rope.section.spliced import handover_of
from fdsolve.solution.rope import RopeSolution


@dataclass(frozen=True)
class Quantity:
    """What has it, and the unit that it is shown in, with that unit's size in SI."""

    of: Literal["cable", "link", "break"]
    unit: str
    size: float


QUANTITIES = {
    "force": Quantity("cable", "kN", 1e3),
    "load_factor": Quantity("cable", "-", 1.0),
    "displacement": Quantity("cable", "mm", 1e-3),
    "shear_angle": Quantity("link", "-", 1.0),
    "shear_stress": Quantity("link", "MPa", 1e6),
    "opening": Quantity("break", "mm", 1e-3),
}


@dataclass(frozen=True)
class UserValues:
    """The user's values in SI units, one entry for each row."""

    name: str
    quantity: str
    members: Ints  # (rows, 1): a cable, from 1; for a link (rows, 2), with its neighbour
    x: Floats
    value: Floats
    line: Ints | None = None  # only a table has these, and the next
    half_digit: Floats | None = None  # half a unit of each entry's last digit
    on_left_face: Bools | None = None  # None stands for the right face in every row
    _: KW_ONLY
    limits: tuple[float, float] = (-math.inf, math.inf)  # the stretch that they are claimed for

    @property
    def rounding(self) -> float:
        """That of the finest entry: a spreadsheet drops zeros, so a 2 beside a 1.07 is 2.00."""
        return 0.0 if self.half_digit is None else float(self.half_digit.min())

    def only(self, rows: Bools) -> "UserValues":
        columns: dict[str, Any] = {
            name: column[rows]
            for name, column in vars(self).items()
            if isinstance(column, np.ndarray)
        }
        return replace(self, **columns)


def rows_at(quantity: str, result: RopeSolution, x: Floats) -> tuple[Ints, Floats]:
    """Returns the members and the x of a row for each cable, link or break at these positions."""
    of = QUANTITIES[quantity].of
    if of == "break":
        breaks = [item for item in result.breaks if np.isclose(x, item.x, 0, 1e-9).any()]
        cables = np.array([item.cable for item in breaks], dtype=np.intp)
        return cables[:, None], np.array([item.x for item in breaks])
    case = result.case
    cables = np.arange(1, case.cross_section.count + 1)
    each = cables[:, None] if of == "cable" else result.links
    members, points = np.tile(each, (len(x), 1)), np.repeat(x, len(each))
    if not case.splices:
        return members, points
    # Only within a splice does a belt have cords beyond its own number.
    within = np.zeros(len(points), dtype=bool)
    for joint in case.body.joints:
        within |= _between(case, points, joint.start, joint.end)
    there = within | (members <= case.layout.count).all(axis=1)
    return members[there], points[there]


def before_a_handover(case: Rope, x: Floats) -> Bools:
    """Tells where, just past a splice, the section still has the belt's cord n as cable N + n."""
    before = np.zeros(len(x), dtype=bool)
    if not case.splices:
        return before
    for joint in case.body.joints:
        clearance = _between(case, x, joint.end, handover_of(joint, case.course))
        before |= clearance & ~_between(case, x, joint.start, joint.end)
    return before


def _between(case: Rope, x: Floats, start: float, end: float) -> Bools:
    near = rounding(case, end)
    past_start = case.course.wrap(x - start + near)
    return np.asarray((past_start >= 0) & (past_start <= end - start + 2 * near))
