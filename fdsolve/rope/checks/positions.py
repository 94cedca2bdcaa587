"""Which positions a rope has."""

import numpy as np
from numpy.typing import ArrayLike

from fdsolve import limits
from fdsolve._rules import has_unit
from fdsolve._types import Floats
from fdsolve._words import metres
from fdsolve.errors import CaseError
from fdsolve.rope.case import Rope, rounding


def positions_on(rope: Rope, x: ArrayLike) -> Floats:
    """Returns x as a flat array, and refuses a position that the rope does not have."""
    if has_unit(x):
        raise CaseError(f"x: found {x!s}, expected a plain number (in SI units)")
    try:
        points = np.asarray(x, dtype=float).ravel()
    except (TypeError, ValueError):
        raise CaseError(f"x: found {x!r}, expected a position in metres, or an array") from None
    if points.size:
        fault = off_the_rope(rope, points.min()) or off_the_rope(rope, points.max())
        if fault:
            raise CaseError(fault)
    return points


def off_the_rope(rope: Rope, x: float) -> str | None:
    """Returns why x is not on the rope, or None if it is."""
    before, after = (True, True) if rope.loop else rope.open_ends
    low, high = -np.inf if before else 0.0, np.inf if after else rope.length
    if abs(x) <= limits.MAGNITUDE and low - rounding(rope, x) <= x <= high + rounding(rope, x):
        return None
    start, end = "minus infinity" if before else "0", "infinity" if after else metres(high)
    return f"x = {metres(x)} is not on the rope, which runs from {start} to {end}"
