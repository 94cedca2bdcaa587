"""Chooses the stretch of rope and the cables that a figure shows, and samples the result there."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from fdsolve._types import Floats, Ints
from fdsolve.errors import CaseError
from fdsolve.solution.defects import Defect
from fdsolve.solution.fields import State
from fdsolve.solution.rope import RopeSolution

_REACH = 10.0  # shortest decay lengths to either side of a disturbance
_POINTS = 300
_ALL_UP_TO = 41  # cables
_NEAREST = 19
_MOST_STATIONS = 200


@dataclass(frozen=True, eq=False)
class Frame:
    result: RopeSolution
    start: float
    end: float
    spot: float  # the x that the frame is about
    focus: int  # the cable that the frame is about, from 0
    defects: Sequence[Defect]  # those that reach into the frame

    @cached_property
    def state(self) -> State:
        """Evenly along the frame, closer beside its stations, and on both faces of each."""
        stations = self.result.model.spans.stations
        inside = stations[(stations > self.start) & (stations < self.end)]
        inside = inside[:: 1 + len(inside) // _MOST_STATIONS]
        step = (self.end - self.start) / _POINTS
        close = np.add.outer(inside, step * np.array([-0.5, -0.2, 0.0, 0.2, 0.5])).ravel()
        x = np.concatenate([np.linspace(self.start, self.end, _POINTS + 1), close])
        x = np.unique(np.clip(x, self.start, self.end))
        faces: list[tuple[Floats, Literal["left", "right"]]] = [(inside, "left"), (x, "right")]
        states = [self.result.state(points, side) for points, side in faces]
        span, x = np.hstack([s.span for s in states]), np.hstack([s.x for s in states])
        order = np.lexsort([x, span])
        values = np.hstack([s.values for s in states])
        return State(states[0].model, span[order], x[order], values[:, order])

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
        """All of a small section, or of a flat one on a drum; else those nearest to the focus."""
        section = self.result.case.cross_section
        wide = any(len(defect.cables) > _ALL_UP_TO / 2 for defect in self.defects)
        if section.count <= _ALL_UP_TO or (wide and self.one_row):
            return np.arange(section.count)
        distance = np.hypot(section.y - section.y[self.focus], section.z - section.z[self.focus])
        return np.sort(np.argsort(distance.round(9), kind="stable")[:_NEAREST])


def frames(result: RopeSolution, defects: Sequence[Defect], most: int) -> list[Frame]:
    """Around the worst defects that lie apart; the whole rope if it has none."""
    found: list[Frame] = []
    for defect in defects:
        if len(found) < most and not any(f.start <= defect.x <= f.end for f in found):
            focus = defect.cables[0] if len(defect.cables) == 1 else defect.cable
            window = _window(result, defect, defects)
            found.append(_framed(result, window, defect.x, focus, defects))
    peak = result.max_force
    return found or [_framed(result, whole_rope(result), peak.x, peak.cable, defects)]


def frame(result: RopeSolution, window: tuple[float, float] | None) -> Frame:
    defects = result.defects
    if window is None:
        return frames(result, defects, 1)[0]
    if not window[0] < window[1]:
        raise CaseError(f"window: found {window!r}, expected (start, end) with start < end")
    focus = next(
        (d.cable for d in defects if window[0] <= d.x <= window[1]), result.max_force.cable
    )
    return _framed(result, window, window[0], focus, defects)


def _framed(
    result: RopeSolution,
    window: tuple[float, float],
    spot: float,
    focus: int,
    defects: Sequence[Defect],
) -> Frame:
    start, end = window
    inside = [defect for defect in defects if defect.start <= end and defect.end >= start]
    return Frame(result, start, end, spot, focus - 1, inside)


def _reach(result: RopeSolution) -> float:
    model = result.model
    return _REACH / (float(np.median(model.grading.decay)) or _REACH)


def whole_rope(result: RopeSolution) -> tuple[float, float]:
    (start, end), (before, after) = result.model.spans.extent, result.case.open_ends
    return start - before * _reach(result), end + after * _reach(result)


def _window(result: RopeSolution, worst: Defect, defects: Sequence[Defect]) -> tuple[float, float]:
    reach, (first, last) = _reach(result), whole_rope(result)
    marks = [worst.x]
    for defect in defects:  # a drum or zone that the spot lies on is shown whole, if it is short
        if defect.start - reach / 2 <= worst.x <= defect.end + reach / 2:
            marks += [defect.start, defect.end] if defect.end - defect.start < 6 * reach else []
    return max(min(marks) - reach, first), min(max(marks) + reach, last)
