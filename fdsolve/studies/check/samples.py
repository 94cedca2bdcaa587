"""The user's own numbers: which quantities they may be, and how a formula is sampled."""

import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fdsolve._types import Floats, Ints
from fdsolve.errors import CaseError
from fdsolve.solution.rope import RopeSolution

Formula = Callable[..., float]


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


def sample_formula(formula: Formula, quantity: str, result: RopeSolution, x: Floats) -> UserValues:
    """At every x, for each cable or link; an opening, at each break that lies at one of them."""
    of, count = QUANTITIES[quantity].of, result.case.layout.count
    given = 2 if of == "link" and _names_the_neighbour(formula) else 1

    def value(cables: list[int], at: float) -> float:
        try:
            with np.errstate(all="ignore"):
                return float(formula(*cables, at))
        except OverflowError:
            return math.nan
        except Exception as error:
            numbers = "a cable's number" if given == 1 else "two cables' numbers"
            raise CaseError(
                f"formula({', '.join(map(str, cables))}, {at:.6g}) failed: {error!r}. It gets "
                f"{numbers}, from 1 to {count}, and x in metres, and returns one number."
            ) from error

    if of == "break":
        breaks = [item for item in result.breaks if np.isclose(x, item.x, 0, 1e-9).any()]
        members = np.array([[item.cable] for item in breaks], dtype=np.intp)
        points = np.array([item.x for item in breaks])
    else:
        members = np.arange(1, count + 1)[:, None] if of == "cable" else result.links
        if of == "link" and given == 1:
            members = members[members[:, 1] == members[:, 0] + 1]
        members, points = np.tile(members, (len(x), 1)), np.repeat(x, len(members))
    if not len(points):
        raise CaseError(f"quantity: found {quantity}, but there is no {of} to try the formula on")
    values = np.array(list(map(value, members[:, :given].tolist(), points.tolist())))
    return UserValues("Your formula", quantity, members, points, values)


def _names_the_neighbour(formula: Formula) -> bool:
    try:
        inspect.signature(formula).bind(1, 0.0)
    except TypeError:
        return True
    except ValueError:  # a built-in without a signature
        pass
    return False
