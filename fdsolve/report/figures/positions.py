"""Positions along a figure. On a loop they run on past the seam, and are wrapped only in words."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fdsolve._types import Floats
from fdsolve._words import metres
from fdsolve.rope import Rope


def wrapped(case: Rope, x: Any) -> Any:
    """Returns x within a loop's first turn, where what is the length but for rounding is 0."""
    return case.course.wrap(np.round(x, 9)) if case.loop else x


def place(case: Rope, x: float) -> str:
    return f"x = {metres(round(wrapped(case, x), 4))}"


def images(case: Rope, x: ArrayLike, start: float, end: float) -> Floats:
    """Returns where these positions come up from `start` to `end`, in order."""
    points = np.asarray(x, dtype=float)
    if case.loop:
        turns = np.arange(math.floor(start / case.length) - 1, math.ceil(end / case.length) + 1)
        points = np.array([case.course.shifted(points, turn) for turn in turns])
    return np.unique(points[(points >= start) & (points <= end)])


def overlaps(
    case: Rope, first: float, last: float, start: float, end: float
) -> list[tuple[float, float]]:
    """Returns the stretch `first` to `last`, each time that it reaches into `start` to `end`."""
    if not case.loop or (math.isinf(first) and math.isinf(last)):
        return [(first, last)] if first <= end and last >= start else []
    if math.isinf(first):
        first = 0.0
    if math.isinf(last):
        last = case.length
    turns = range(
        math.ceil((start - last) / case.length), math.floor((end - first) / case.length) + 1
    )
    return [(case.course.shifted(first, turn), case.course.shifted(last, turn)) for turn in turns]


def joints(case: Rope) -> list[float]:
    """Returns where cables begin, end or change their places."""
    return [stretch.start for stretch in case.cross_section.stretches[1:]]


def splices_between(case: Rope, start: float, end: float) -> list[tuple[str, float, float]]:
    """Returns the id and both ends of each splice that reaches into `start` to `end`."""
    return [
        (joint.id, first, last)
        for joint in case.body.joints
        for first, last in overlaps(case, joint.start, joint.end, start, end)
    ]


def wrap_ticks(ax: Any, case: Rope) -> None:
    ax.xaxis.set_major_formatter(lambda x, _: f"{round(wrapped(case, x), 4):.10g}")


def set_x_axis(ax: Any, case: Rope, start: float, end: float) -> None:
    ax.set_xlim(start, end)
    if case.loop and (start < 0 or end > case.length):
        wrap_ticks(ax, case)
        for seam in images(case, [0.0], start, end):
            ax.axvline(seam, color="0.4", lw=0.7, ls=":")
