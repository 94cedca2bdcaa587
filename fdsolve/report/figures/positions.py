"""Positions along a figure. On a loop they run on past the seam, and are wrapped only in words."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fdsolve._types import Floats
from fdsolve._words import metres
from fdsolve.rope import Rope

_LONG_LABELS = 100.0  # m; matplotlib leaves room for five digits, and a close-up needs decimals


def wrapped(case: Rope, x: Any) -> Any:
    return np.round(x, 9) % case.length if case.loop else x


def place(case: Rope, x: float) -> str:
    return f"x = {metres(round(wrapped(case, x), 4))}"


def images(case: Rope, x: ArrayLike, start: float, end: float) -> Floats:
    """Where these positions come up from `start` to `end`, in order."""
    points = np.asarray(x, dtype=float)
    if case.loop:
        turns = np.arange(math.floor(start / case.length) - 1, math.ceil(end / case.length) + 1)
        points = np.add.outer(case.length * turns, points)
    return np.unique(points[(points >= start) & (points <= end)])


def overlaps(
    case: Rope, first: float, last: float, start: float, end: float
) -> list[tuple[float, float]]:
    """The stretch from `first` to `last`, each time that it reaches into `start` to `end`."""
    if not case.loop or (math.isinf(first) and math.isinf(last)):
        return [(first, last)] * bool(first <= end and last >= start)
    first, last = 0.0 if math.isinf(first) else first, case.length if math.isinf(last) else last
    turns = range(
        math.ceil((start - last) / case.length), math.floor((end - first) / case.length) + 1
    )
    return [(first + turn * case.length, last + turn * case.length) for turn in turns]


def joints(case: Rope) -> list[float]:
    """Where cables begin, end or change their places."""
    return [stretch.start for stretch in case.cross_section.stretches[1:]]


def wrap_ticks(ax: Any, case: Rope) -> None:
    ax.xaxis.set_major_formatter(lambda x, _: f"{round(wrapped(case, x), 4):.10g}")


def set_x_axis(ax: Any, case: Rope, start: float, end: float) -> None:
    ax.set_xlim(start, end)
    if max(abs(wrapped(case, start)), abs(wrapped(case, end))) >= _LONG_LABELS:
        ax.locator_params(axis="x", nbins=5)
    if case.loop and (start < 0 or end > case.length):
        wrap_ticks(ax, case)
        for seam in images(case, [0.0], start, end):
            ax.axvline(seam, color="0.4", lw=0.7, ls=":")
