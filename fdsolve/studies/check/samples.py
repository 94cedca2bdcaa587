"""The user's own numbers: which quantities they may be, and where they lie."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from fdsolve._types import Floats, Ints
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
    rounding: float = 0.0  # half a unit of the last digit, in the column's finest entry
    line: list[int] | None = None


def rows_at(quantity: str, result: RopeSolution, x: Floats) -> tuple[Ints, Floats]:
    """Returns the members and the x of a row for each cable, link or break at these positions."""
    of = QUANTITIES[quantity].of
    if of == "break":
        breaks = [item for item in result.breaks if np.isclose(x, item.x, 0, 1e-9).any()]
        cables = np.array([item.cable for item in breaks], dtype=np.intp)
        return cables[:, None], np.array([item.x for item in breaks])
    cables = np.arange(1, result.case.layout.count + 1)
    members = cables[:, None] if of == "cable" else result.links
    return np.tile(members, (len(x), 1)), np.repeat(x, len(members))
