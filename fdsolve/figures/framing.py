"""Chooses the stretch of rope and the cables that a figure shows, and samples the result there."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from fdsolve._types import Floats, Ints
from fdsolve.errors import CaseError
from fdsolve.numerics.fields import State
from fdsolve.results.defects import Defect, rank_defects
from fdsolve.results.result import Result

_REACH = 12.0  # shortest decay lengths to either side of a disturbance
_POINTS = 300
_MOST_CABLES = 41
_MOST_STATIONS = 200


@dataclass(frozen=True, eq=False)
class Frame:
    result: Result
    start: float
    end: float
    focus: int  # the cable that the frame is about, from 0
    defects: Sequence[Defect]  # those that reach into the frame

    @cached_property
    def state(self) -> State:
        """Evenly along the frame, closer beside its stations, and on both faces of each."""
        stations = self.result._survey.problem.spans.stations
        inside = stations[(stations > self.start) & (stations < self.end)]
        inside = inside[:: 1 + len(inside) // _MOST_STATIONS]
        step = (self.end - self.start) / _POINTS
        close = np.add.outer(inside, step * np.array([-0.5, -0.2, 0.0, 0.2, 0.5])).ravel()
        x = np.concatenate([np.linspace(self.start, self.end, _POINTS + 1), close])
        x = np.unique(np.clip(x, self.start, self.end))
        faces: list[tuple[Floats, Literal["left", "right"]]] = [(inside, "left"), (x, "right")]
        states = [self.result._state(points, side) for points, side in faces]
        span, x = np.hstack([s.span for s in states]), np.hstack([s.x for s in states])
        order = np.lexsort([x, span])
        values = np.hstack([s.values for s in states])
        return State(states[0].problem, span[order], x[order], values[:, order])

    @property
    def factor(self) -> Floats:
        return self.state.force / self.result.nominal_force

    @cached_property
    def one_row(self) -> bool:
        """Whether each cable is linked to the next by number, and to no other."""
        links = self.result.links
        return 0 < len(links) == len(self.state.force) - 1 and bool((np.diff(links) == 1).all())

    @cached_property
    def cables(self) -> Ints:
        """All of a small section; of a large one, a run of numbers around the focus."""
        count = len(self.state.force)
        wide = any(len(defect.cables) > _MOST_CABLES / 2 for defect in self.defects)
        if count <= _MOST_CABLES or (wide and self.one_row):
            return np.arange(count)
        around = self.layer if len(self.layer) >= 3 else np.arange(count)
        first = np.searchsorted(around, self.focus) - _MOST_CABLES // 3
        first = int(np.clip(first, 0, max(len(around) - 2 * (_MOST_CABLES // 3) - 1, 0)))
        return around[first : first + 2 * (_MOST_CABLES // 3) + 1]

    @cached_property
    def layer(self) -> Ints:
        """The run of numbers that lie at the focus's height."""
        z = self.result.case.cross_section.z
        others = np.flatnonzero(np.abs(z - z[self.focus]) > 1e-9)
        first = others[others < self.focus].max(initial=-1) + 1
        return np.arange(first, others[others > self.focus].min(initial=len(z)))


def frames(result: Result, defects: Sequence[Defect], most: int) -> list[Frame]:
    """Around the worst defects that lie apart; the whole rope if it has none."""
    found: list[Frame] = []
    for defect in defects:
        if len(found) < most and not any(f.start <= defect.x <= f.end for f in found):
            focus = defect.cables[0] if len(defect.cables) == 1 else defect.cable
            found.append(_framed(result, _window(result, defect, defects), focus, defects))
    return found or [_framed(result, whole_rope(result), result.max_force.cable, defects)]


def frame(result: Result, window: tuple[float, float] | None) -> Frame:
    defects = rank_defects(result)
    if window is None:
        return frames(result, defects, 1)[0]
    if not window[0] < window[1]:
        raise CaseError(f"window: found {window!r}, expected (start, end) with start < end")
    focus = next(
        (d.cable for d in defects if window[0] <= d.x <= window[1]), result.max_force.cable
    )
    return _framed(result, window, focus, defects)


def _framed(
    result: Result, window: tuple[float, float], focus: int, defects: Sequence[Defect]
) -> Frame:
    start, end = window
    inside = [defect for defect in defects if defect.start <= end and defect.end >= start]
    return Frame(result, start, end, focus - 1, inside)


def _reach(result: Result) -> float:
    problem = result._survey.problem
    return _REACH / (float(np.median(problem.grading.decay)) or _REACH)


def whole_rope(result: Result) -> tuple[float, float]:
    (start, end), (before, after) = result._survey.problem.spans.extent, result.case.open_ends
    return start - before * _reach(result), end + after * _reach(result)


def _window(result: Result, worst: Defect, defects: Sequence[Defect]) -> tuple[float, float]:
    reach, (first, last) = _reach(result), whole_rope(result)
    marks = [worst.x]
    for defect in defects:  # a drum or zone that the spot lies on is shown whole, if it is short
        if defect.start - reach / 2 <= worst.x <= defect.end + reach / 2:
            marks += [defect.start, defect.end] if defect.end - defect.start < 6 * reach else []
    return max(min(marks) - reach, first), min(max(marks) + reach, last)
