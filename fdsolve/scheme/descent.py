"""Newton's method and its line search, for every problem that minimises a convex energy.

The residual is then the energy's slope downhill. So its work along any step falls, and the line
search only has to find where that work changes sign. A problem may be made of independent parts,
each of which then gets a step of its own size.
"""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from fdsolve._types import Floats

_MOST_SEARCHES = 40
_NEAR_THE_LEAST = 0.3  # of the work at a step's start; with less left, searching on gains little
_STEPS_BEFORE_STALLING = 6


class Line(Protocol):
    """The states along one of Newton's steps. A size of 0 is its start, and 1 the whole step."""

    def at(self, size: Floats) -> tuple[float, Floats]:
        """Returns the relative residual there, and each part's work along the step."""

    def take(self, size: Floats) -> None:
        """Moves the problem's state that far."""

    def is_trusted(self) -> bool:
        """Tells whether to take the whole step, even if it passes the energy's least."""


def descend(
    line_of_step: Callable[[int], Line],
    tolerance: float,
    most_steps: int,
    rounding: float = 0.0,
    residual: float = np.inf,
) -> tuple[bool, float]:
    """Takes steps until the residual is within the tolerance.

    Args:
        line_of_step: Solves the tangent equations at the present state, given the step's number.
        tolerance: The relative residual to reach.
        most_steps: The number of steps after which to give up.
        rounding: A residual under this is accepted once it refuses to fall.
        residual: That at the start. If it is not given, the first step is taken whole.

    Returns:
        Whether it converged, and the residual that is left.
    """
    best = residual
    for number in range(most_steps):
        line, size = line_of_step(number), np.ones(1)
        residual, work = line.at(size)
        if residual > best / 2 and (work < 0).any() and not line.is_trusted():
            size, residual = _search(line, work)
        line.take(size)
        del line  # frees this step's memory before the next is solved
        stalled = best / 2 < residual < rounding and number >= _STEPS_BEFORE_STALLING
        if residual <= tolerance or stalled:
            return True, residual
        best = min(best, residual)
    return False, residual


def _search(line: Line, work_at_end: Floats) -> tuple[Floats, float]:
    """Returns for each part a size just short of its energy's least, and the residual there."""
    low, high, size = np.zeros_like(work_at_end), *np.ones((2, len(work_at_end)))
    work_at_start = line.at(low)[1]
    work_at_low, work_at_high = work_at_start, work_at_end
    # No work at the start is rounding, or a kink that the tangent does not see.
    searching = (work_at_start > 0) & (work_at_end < 0)
    for _ in range(_MOST_SEARCHES):
        share = work_at_low / np.where(searching, work_at_low - work_at_high, 1.0)
        size = np.where(searching, low + (high - low) * np.clip(share, 0.1, 0.98), size)
        residual, work = line.at(size)
        searching &= (work < 0) | (work > _NEAR_THE_LEAST * work_at_start)
        if not searching.any():
            break
        short = work > 0
        low, work_at_low = np.where(short, size, low), np.where(short, work, work_at_low)
        # Without the halving, the search would creep up from below.
        high, work_at_high = np.where(short, high, size), np.where(short, work_at_high / 2, work)
    return size, residual
