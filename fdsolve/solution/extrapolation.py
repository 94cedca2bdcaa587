"""One pass along the solved rope: its extremes, its openings, its checks and its error estimate."""

from collections import OrderedDict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fdsolve._types import Floats, Ints, Progress
from fdsolve.errors import NoSolutionError
from fdsolve.scheme.model import Model
from fdsolve.solution.balance import Balance
from fdsolve.solution.fields import Field, MeshSolution, State, extrapolate, raw_field
from fdsolve.solution.peaks import wanted_peaks
from fdsolve.solvers.threads import blas_threads_for

_SAFETY = 2.0
_ROUNDING = 1e-11  # no estimate claims better than this: peaks are told apart no more finely
_UNBALANCED = 1e-2
_KEPT_BYTES = 2**26


@dataclass(frozen=True)
class Scales:
    """The largest force, opening and shear angle: what the error estimate is a share of."""

    force: float
    opening: float
    angle: float


class Extrapolation:
    """The solution extrapolated from `levels`, measured against the one without the finest level.

    With a `reference` it is measured against that instead; a single level needs one.
    """

    def __init__(
        self,
        model: Model,
        levels: Sequence[MeshSolution],
        progress: Progress,
        reference: "Extrapolation | None" = None,
    ) -> None:
        self.model, self.levels = model, tuple(levels)
        self.parts = model.grading.parts
        self._kept: OrderedDict[int, Field] = OrderedDict()
        self.peaks = wanted_peaks(model)

        balances = [Balance(model) for _ in levels]
        faces, doubts, changes, safety_doubt = [], [], [], 0.0
        for number, part in enumerate(self.parts):
            progress("forces and their errors", part.start, model.spans.count)
            best, other = self.extrapolate(part, balances)
            self._keep(number, best)
            for peak in set(self.peaks.values()):
                peak.search(best)
            change = _difference(best, reference.extrapolate(part)[0] if reference else other)
            nodes = change.nodes
            changes.append([_largest(a) for a in (nodes.force, nodes.angle, nodes.departure)])
            faces.append(_faces(best))
            if (weakest := self.peaks.get("utilisation")) and weakest.span in part:
                # A weak cable's small force decides the safety factor, so it needs its own digits.
                place = np.array([weakest.span]), np.array([weakest.x])
                moved, force = (f.at(*place).force[weakest.member, 0] for f in (change, best))
                safety_doubt = abs(moved / force) if force else 0.0
            doubts.append(_faces(change))

        count = model.cross.count
        face, doubt = np.concatenate(faces), np.concatenate(doubts)
        self.tension = float(face[-1, 1, :count].sum()) if model.end_fixed else model.tension
        self.datum = self._datum(face[:, :, count:])
        self.openings = self._jumps(face[:, :, count:]) + self._stretch_over_gaps()
        force = max(self.peaks["force"].value, self.peaks["compression"].value)
        if not force > 0:
            raise NoSolutionError("The rope carries no force at all. Give it a larger load.")
        slip = float(np.ptp(face[:, :, count:], axis=2).max())  # huge if a cable is debonded
        self.natural_slip = max(self._natural_slip(force), slip)
        self.scales = self._scales(force)
        self.residual = max(b.residual() for b in balances) / self.scales.force
        total = max(np.abs(face[:, :, :count]).sum(axis=2).max(), self.scales.force)
        self.equilibrium = max(b.equilibrium() for b in balances) / float(total)
        if not max(self.residual, self.equilibrium) < _UNBALANCED:
            raise UnbalancedError(max(self.residual, self.equilibrium))

        force, angle, departure = np.max(changes, axis=0)
        shares = [
            force / self.scales.force,
            angle / self.scales.angle,
            safety_doubt,
            _largest(self._jumps(doubt[:, :, count:])) / self.scales.opening,
            departure / self._largest_displacement(face[:, :, count:]),
        ]
        self.estimate = float(_SAFETY * (max(shares) + self.residual + self.equilibrium))
        self.estimate += _ROUNDING + (reference.estimate if reference else 0.0)

    def extrapolate(self, part: range, balances: Sequence[Balance] = ()) -> tuple[Field, Field]:
        return extrapolate(
            [
                raw_field(self.model, level, part, balances[i] if balances else None)
                for i, level in enumerate(self.levels)
            ]
        )

    def _keep(self, number: int, field: Field) -> None:
        self._kept[number] = Field(field.model, field.mesh, field.values)
        while len(self._kept) > max(_KEPT_BYTES // field.values.nbytes, 2):
            self._kept.popitem(last=False)

    def at(self, span: Ints, x: Floats) -> State:
        """The state at points of the given spans. Its departure is taken from the datum."""
        count = self.model.cross.count
        values = np.empty((2 * count, len(x)))
        part = np.searchsorted([part.stop for part in self.parts], span, side="right")
        for number in np.unique(part).tolist():
            if number not in self._kept:
                with blas_threads_for(count):
                    self._keep(number, self.extrapolate(self.parts[number])[0])
            points = np.flatnonzero(part == number)
            for some in np.array_split(points, 1 + len(points) * count // 200_000):
                values[:, some] = self._kept[number].at(span[some], x[some]).values
        values[count:] -= self.datum
        return State(self.model, span, x, values)

    def _datum(self, departure: Floats) -> float:
        """With an open start: the stiffness-weighted mean at x = 0, over both its faces."""
        if not self.model.rope.open_ends[0]:
            return 0.0
        spans, origin = self.model.spans, self.model.spans.origin
        before = spans[origin - 1].sampled("stiffness")[:, -1]
        after = spans[origin].sampled("stiffness")[:, 0]
        moment = before @ departure[origin - 1, 1] + after @ departure[origin, 0]
        return float(moment / (before.sum() + after.sum()))

    def _jumps(self, departure: Floats) -> Floats:
        """Across each break. At a clamp, the clamp itself is the break's other face."""
        spans = self.model.spans
        cable = np.array([cut.cable for cut in spans.cuts], dtype=np.intp)
        first, last = spans.cut_faces.T
        clamp = departure[-1, 1, spans.held[-1].argmax()]
        near: Floats = np.where(first > 0, departure[first - 1, 1, cable], 0.0)
        far: Floats = np.where(last < spans.count, departure[last % spans.count, 0, cable], clamp)
        return far - near

    def _stretch_over_gaps(self) -> Floats:
        moved: Floats = self.model.plane.at_stations[self.model.spans.cut_faces]
        return np.diff(moved)[:, 0]

    def _natural_slip(self, force: float) -> float:
        """About what a break would open. Far smaller slips are rounding, with no digits to keep."""
        decay = max(self.model.grading.decay.max(), 1 / self.model.spans.lengths.max())
        return float(force / self.model.cross.stiffness.max() / decay)

    def _scales(self, force: float) -> Scales:
        least = 1e-4 * self.natural_slip
        least_angle = least / self.model.cross.gap.max(initial=self.model.rope.cable.diameter)
        angle = max(self.peaks["angle"].value, float(least_angle))
        return Scales(force, max(_largest(self.openings), least), angle)

    def _largest_displacement(self, departure: Floats) -> float:
        before, after = self.model.rope.open_ends
        moved = self.model.plane.at_stations[before : self.model.spans.count + 1 - after]
        return max(_largest(moved) + _largest(departure), self.natural_slip)


class UnbalancedError(FloatingPointError):
    """A linear solver's answer does not satisfy the equations."""

    def __init__(self, share: float) -> None:
        super().__init__(f"the forces are out of balance by {share:.1e} of the largest")


def _largest(values: Floats) -> float:
    return float(max(values.max(initial=0.0), -values.min(initial=0.0)))


def _faces(field: Field) -> Floats:
    """(spans, 2, values): at each span's start and end."""
    return field.values.T[np.column_stack([field.mesh.first, field.mesh.last])]


def _difference(a: Field, b: Field) -> Field:
    """On the finer one's nodes, so that it includes the error of interpolating the coarser."""
    a, b = sorted((a, b), key=lambda field: field.mesh.level)
    while a.mesh.level < b.mesh.level:
        a = a.finer()
    return Field(b.model, b.mesh, b.values - a.values)
