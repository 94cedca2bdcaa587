"""Finds the load at which something is reached, where it is not proportional to the load."""

from collections.abc import Callable
from typing import NamedTuple

from fdsolve.errors import BreakdownError

_NO_LOAD = 1e-6  # a factor at which only what is imposed counts
_MOST_TRIES = 40
_SHORT_STEP = 3e-3  # of the load: over so little, a measured slope holds to within the next
_SLOPE_ERROR = 0.1


class Reading(NamedTuple):
    """How near the rope is to its next step under one load."""

    share: float  # 1 at the step; it rises with the load
    error: float = 0.0


class Crossing(NamedTuple):
    factor: float  # at which the share is 1; under the load so far, if it is past that already
    solved: float  # the load of the last reading
    error: float
    slope: float | None = None  # of the share there, per share of the load, if it was measured


def first_crossing(
    read: Callable[[float], Reading],
    held: float,
    most: float,
    guess: float,
    tolerance: float,
    known_slope: float | None = None,
) -> Crossing | None:
    """Searches from the load `held` so far up to `most`. Returns None if that is held too.

    It is the secant method, kept between a load that is held and one that is not. A
    `known_slope`, as a quicker trial has measured it, may make one reading enough.
    """
    low, high, last = held, float("inf"), None
    factor = min(max(guess, held) or 1.0, most)
    for _ in range(_MOST_TRIES):
        share, error = read(factor)
        if share >= 1 and factor <= max(held, _NO_LOAD):
            return Crossing(factor / share if held else 0.0, factor, error)
        if share < 1 and factor == most:
            return None
        low, high = (factor, high) if share < 1 else (low, factor)
        measured = last is not None or known_slope is not None
        slope = (
            (known_slope or share) / factor
            if last is None
            else (share - last[1]) / (factor - last[0])
        )
        last, slope = (factor, share), max(slope, 1e-3 * share / factor, 1e-300)
        better = factor + (1 - share) / slope
        miss = min(abs(better - factor), high - low) / factor
        if measured and miss <= _SHORT_STEP and held < better < most:
            miss *= _SLOPE_ERROR
        if miss <= tolerance * (2 if measured else 0.5) or abs(share - 1) < error / 4:
            error = error / min(slope * factor, 1) + miss
            return Crossing(
                min(max(better, low), high), factor, error, slope * factor if measured else None
            )
        if better <= low == held and share >= 1 and not _was_read(held, guess):
            better, guess = held, held  # it may be overloaded already
        elif not low < better < high:
            better = (low + high) / 2 if low or better > 0 else _NO_LOAD
        factor = min(better, most, 10 * factor)
    raise BreakdownError("The load at which the next cable breaks could not be found.")


def _was_read(held: float, guess: float) -> bool:
    return not held or guess <= held
