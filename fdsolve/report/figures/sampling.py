"""A solved rope at the points of a figure, with whatever lies under the error estimate levelled."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from fdsolve._types import Bools, Floats, Ints
from fdsolve.rope.case import rounding
from fdsolve.rope.description import has_outside_forces
from fdsolve.solution.extremes import safety_factors
from fdsolve.solution.fields.state import State
from fdsolve.solution.rope import RopeSolution


class Samples:
    """The fields, with a row for each cable or link and a column for each point, in order of x.

    Each of the `faces` has two columns: its left side and its right.
    """

    def __init__(self, result: RopeSolution, points: ArrayLike, faces: ArrayLike = ()) -> None:
        self.result = result
        left = np.unique(np.asarray(faces, dtype=float))
        # Points that differ from a face only by rounding would come out of order with it.
        left = left[np.diff(left, prepend=-np.inf) > 2 * rounding(result.case, left)]
        others = np.asarray(points, dtype=float)
        near = others + 2 * np.array([[-1], [1]]) * rounding(result.case, others)
        clear_of_faces = np.ptp(np.searchsorted(left, near), axis=0) == 0
        right = np.union1d(others[clear_of_faces], left)
        # A strength may jump where there is no station, so each face is taken just beside its x.
        is_face, beside = np.isin(right, left), rounding(result.case, right) / 4
        self._states = [result.state(left - beside[is_face], "left")] if len(left) else []
        self._states.append(result.state(np.where(is_face, right + beside, right), "right"))
        x = np.concatenate([left, right])
        self._order = np.argsort(x, kind="stable")
        self.x: Floats = x[self._order]

    def _of(self, quantity: Callable[[State], Floats]) -> Floats:
        parts = [(quantity(state), len(state.x)) for state in self._states]
        return np.hstack([np.broadcast_to(v, (len(v), n)) for v, n in parts])[:, self._order]

    def _levelled(self, values: Floats, level: Floats | float, scale: float) -> Floats:
        return np.where(np.abs(values - level) <= self.result.error_estimate * scale, level, values)

    @cached_property
    def _factor(self) -> Floats:
        return self._of(lambda state: state.force) / self.result.nominal_force

    @cached_property
    def weight_factor(self) -> Floats:
        """What the weight makes of a load factor: 1, plus all that hangs below over the tension."""
        if not self.result.case.has_weight:
            return np.ones(len(self.x))
        if has_outside_forces(self.result.case):
            return weight_factor(self.result, self.x)
        return np.asarray(
            self._factor.sum(axis=0) * self.result.nominal_force / self.result.tension
        )

    @cached_property
    def factor(self) -> Floats:
        scale = self.result.extrapolation.scales.force / self.result.nominal_force
        return self._levelled(self._levelled(self._factor, 0.0, scale), self.weight_factor, scale)

    @property
    def without_weight(self) -> Floats:
        return self.factor / self.weight_factor

    @cached_property
    def safety(self) -> Floats:
        """The safety factor, which is infinite in a cable that is not in tension."""
        return safety_factors(self._of(lambda state: state.utilisation))

    @cached_property
    def angle(self) -> Floats:
        scale = self.result.extrapolation.scales.angle
        return self._levelled(self._of(lambda state: state.angle), 0.0, scale)

    @cached_property
    def moved(self) -> Floats:
        """The displacement from the section's mean, for the rope's stretch would hide the rest."""
        moved = self._of(lambda state: state.displacement)
        mean = np.average(moved, axis=0, weights=self.present)
        scale = max(self.result.extrapolation.natural_slip, float(np.abs(moved).max()) * 1e-3)
        return self._levelled(np.where(self.present, moved - mean, 0.0), 0.0, scale)

    @cached_property
    def stretch(self) -> Ints:
        """Which of the cross-section's stretches each point lies in."""
        stations = self.result.model.spans.stations
        span = np.concatenate([state.span for state in self._states])[self._order]
        ends = [stretch.end for stretch in self.result.case.cross_section.stretches]
        return np.asarray(np.searchsorted(ends, (stations[span] + stations[span + 1]) / 2))

    @cached_property
    def present(self) -> Bools:
        """Where the layout has each cable."""
        stretches = self.result.case.cross_section.stretches
        return np.array([stretch.present for stretch in stretches])[self.stretch].T

    @cached_property
    def steel(self) -> Bools:
        """Where a cable is present, and no damage has taken it away."""
        return self._of(lambda state: state.stiffness) > 0

    def at(self, x: float) -> Bools:
        """Returns the columns nearest to x: both faces, if it has two."""
        distance = np.abs(self.x - x)
        return np.asarray(distance == distance.min())


def weight_factor(result: RopeSolution, x: ArrayLike) -> Floats:
    """Returns what the weight makes of a load factor, at each x in the order given."""
    points = np.atleast_1d(np.asarray(x, dtype=float))
    if not result.case.has_weight:
        return np.ones(len(points))
    if not has_outside_forces(result.case):
        return np.asarray(result.force(points).sum(axis=1) / result.tension)
    # A zone's load or ground changes the section's tension too, so the weight is summed by itself.
    spans = result.model.spans
    per_length = (spans.sections.table("mean", "stiffness") @ spans.gravity)[spans.section, 0]
    below = np.cumsum((per_length * np.diff(spans.stations))[::-1])[::-1]
    return np.asarray(1 + np.interp(points, spans.stations, [*below, 0.0]) / result.tension)
