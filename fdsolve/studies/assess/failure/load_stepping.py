"""Finds the load at which something is reached, where it is not proportional to the load."""

from collections.abc import Callable
from typing import NamedTuple

from fdsolve.errors import BreakdownError

_NO_LOAD = 1e-6  # a factor at which only what is imposed counts
_MOST_TRIES = 40  # Halving alone would reach rounding in about as many.
_SHORT_STEP = 3e-3  # of the load. Over so little, a measured slope holds to within the next share.
_SLOPE_ERROR = 0.1  # The share of such a step by which it may still miss.
_LONG_STEP = 0.1  # of the load. Readings further apart do not measure the slope at either.
_LEAST_SLOPE = 1e-3  # of a proportional one. It keeps a share that has levelled off from stalling.
_MOST_RISE = (
    10.0  # The load rises by at most this factor a try, lest Newton's method start far off.
)


class Reading(NamedTuple):
    """How near the rope is to its next step under one load."""

    share: float  # 1 at the step; it rises with the load
    error: float = 0.0
    of_stop: bool = False  # whether it is the share of a stop, and not of a cable's strength


class Slope(NamedTuple):
    """How fast a share rises, per share of the load. An angle's rises faster than a force's."""

    value: float
    of_stop: bool


class Crossing(NamedTuple):
    factor: float  # at which the share is 1; under the load so far, if it is past that already
    solved: float  # the load of the last reading
    error: float
    slope: Slope | None = None  # there, if it was measured


def first_crossing(
    read: Callable[[float], Reading],
    held: float,
    most: float,
    guess: float,
    tolerance: float,
    known_slope: Slope | None = None,
) -> Crossing | None:
    """Searches from the load `held` so far up to `most`. Returns None if that is held too.

    It is the secant method, kept between a load that is held and one that is not. A
    `known_slope`, as a quicker route has measured it, may make one reading enough.
    """
    low, high = held, float("inf")
    last: tuple[float, Reading] | None = None
    factor = min(max(guess, held) or 1.0, most)
    for _ in range(_MOST_TRIES):
        reading = read(factor)
        share, error = reading.share, reading.error
        if share >= 1 and factor <= max(held, _NO_LOAD):
            return Crossing(factor / share if held else 0.0, factor, error)
        if share < 1 and factor == most:
            return None
        low, high = (factor, high) if share < 1 else (low, factor)
        slope, measured = _slope_at(factor, reading, last, known_slope)
        last, slope = (factor, reading), max(slope, _LEAST_SLOPE * share / factor, 1e-300)
        better = factor + (1 - share) / slope
        miss = min(abs(better - factor), high - low) / factor
        if measured and miss <= _SHORT_STEP and held < better < most:
            miss *= _SLOPE_ERROR
        if miss <= tolerance * (2 if measured else 0.5) or abs(share - 1) < error / 4:
            error = error / min(slope * factor, 1) + miss
            there = Slope(slope * factor, reading.of_stop) if measured else None
            return Crossing(min(max(better, low), high), factor, error, there)
        if better <= low == held and share >= 1 and not _was_read(held, guess):
            better, guess = held, held  # it may be overloaded already
        elif not low < better < high:
            better = (low + high) / 2 if low or better > 0 else _NO_LOAD
        factor = min(better, most, _MOST_RISE * factor)
    raise BreakdownError("The load at which the next cable breaks could not be found.")


def _slope_at(
    factor: float, reading: Reading, last: tuple[float, Reading] | None, known: Slope | None
) -> tuple[float, bool]:
    """Returns the slope of the share, and whether it was measured near there on the same share."""
    if last is not None:
        before, earlier = last
        near = abs(factor - before) <= _LONG_STEP * factor
        slope = (reading.share - earlier.share) / (factor - before)
        return slope, near and earlier.of_stop == reading.of_stop
    if known is not None and known.of_stop == reading.of_stop:
        return known.value / factor, True
    return reading.share / factor, False


def _was_read(held: float, guess: float) -> bool:
    return not held or guess <= held
