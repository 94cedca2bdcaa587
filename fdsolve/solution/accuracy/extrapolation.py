"""The solution extrapolated from several meshes: its peaks, its checks and its error estimate."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fdsolve._types import Bools, Floats, Ints, Progress
from fdsolve.errors import NoSolutionError
from fdsolve.scheme.balance import Balance
from fdsolve.scheme.model import Model
from fdsolve.solution.fields.lookup import Lookup
from fdsolve.solution.fields.richardson import (
    difference,
    extrapolate_faces,
    raw_faces,
)
from fdsolve.solution.fields.settling import settle
from fdsolve.solution.fields.state import State
from fdsolve.solution.peaks.bounds import Bounds, has_bounds, inner_error
from fdsolve.solution.peaks.openings import Openings, datum
from fdsolve.solution.peaks.search import wanted_peaks
from fdsolve.solution.peaks.yielding import yielded_in
from fdsolve.solvers.creep import AgedSolution
from fdsolve.solvers.guard import UnbalancedError
from fdsolve.solvers.levels import LevelSolution

_SAFETY = 2.0
_ROUNDING = 1e-11  # no estimate claims better than this: peaks are told apart no more finely
_UNBALANCED = 1e-2
_FAINT_MOVE = 0.1  # of what a break opens; a smaller shift is measured against that
_FEW_SPANS = 4
_FEW_VALUES = 10_000  # on the coarsest mesh; a rope of no more has all its spans opened


@dataclass(frozen=True)
class Scales:
    """The largest value of each kind: what the error estimate is a share of."""

    force: float
    opening: float
    angle: float
    shift: float = 0.0  # of a free rope, like the next
    twist: float = 0.0


class Extrapolation:
    """The solution extrapolated from `levels`, measured against the one without the finest level.

    With a `reference` it is measured against that instead; a single level needs one.
    """

    def __init__(
        self,
        model: Model,
        levels: Sequence[LevelSolution],
        progress: Progress,
        reference: "Extrapolation | None" = None,
    ) -> None:
        self.model, self.levels, self._reference = model, tuple(levels), reference
        self.lookup, self.peaks = Lookup(model, levels), wanted_peaks(model)
        faces, balances = self.lookup.faces, [Balance(model) for _ in levels]
        changed = State(model, faces.span, faces.x, np.empty_like(faces.values))
        self._changes = np.zeros(3)  # the largest of a force, an angle and a departure
        self._other_changes = np.zeros(3)  # the same of a crept stress, a shift and a twist
        self._inner = np.zeros(2)  # what a closed span may add to the first two
        self.yielded: list[tuple[int, float, float]] = []
        self._bounds: dict[str, Floats] = {}
        wanted = np.ones(model.spans.count, dtype=bool)
        few = model.spans.count <= _FEW_SPANS or model.grading.unknowns(0) <= _FEW_VALUES
        if has_bounds(model) and not (reference or few):
            wanted = self._search_faces(changed, balances)
        for spans in self.lookup.batches(np.flatnonzero(wanted)):
            progress("forces and their errors", int(spans[0]), model.spans.count)
            self._search_within(spans, changed, balances)

        self.tension = float(faces.force[:, -1].sum()) if model.end_fixed else model.tension
        self.datum, openings = datum(model, faces.departure), Openings(model)
        self.openings = openings.jumps(faces.departure) + openings.stretch()
        force = max(self.peaks["force"].value, self.peaks["compression"].value)
        if not force > 0:
            raise NoSolutionError("The rope carries no force at all. Give it a larger load.")
        slip = float(np.ptp(faces.departure, axis=0).max())  # huge if a cable is debonded
        self.natural_slip = max(self._natural_slip(force), slip)
        self.scales = self._scales(force)
        self.residual = max(b.residual() for b in balances) / force
        total = max(float(np.abs(faces.force).sum(axis=0).max()), force)
        self.equilibrium = max(b.equilibrium() for b in balances) / total
        if not max(self.residual, self.equilibrium) < _UNBALANCED:
            raise UnbalancedError(max(self.residual, self.equilibrium))

        shares = [
            *(self._changes[:2] + self._inner) / [force, self.scales.angle],
            self._changes[2] / self._largest_displacement(),
            _largest(openings.jumps(changed.departure)) / self.scales.opening,
            self._change_of_safety(changed),
            *self._other_shares(),
        ]
        self.estimate = float(_SAFETY * (max(shares) + self.residual + self.equilibrium))
        self.estimate += _ROUNDING + model.shear.misfit
        self.estimate += reference.estimate if reference else model.link_error
        if isinstance(levels[-1], AgedSolution):
            self.estimate += levels[-1].error

    def _search_faces(self, changed: State, balances: list[Balance]) -> Bools:
        """Returns which spans may hold a peak within them."""
        model, every = self.model, np.arange(self.model.spans.count)
        self._bounds = {peak.name: np.empty(len(every)) for peak in self.peaks.values()}
        for spans in model.grading.batches(every, np.full(len(every), 4)):
            levels = zip(self.levels, balances, strict=True)
            best, previous = extrapolate_faces([raw_faces(model, s, spans, b) for s, b in levels])
            columns = slice(2 * spans[0], 2 * spans[-1] + 2)
            for values in (best, previous):
                settle(model, changed.span[columns], changed.x[columns], values)
            self.lookup.faces.values[:, columns], changed.values[:, columns] = best, best - previous
            self._note(changed.only(columns))
            here = Bounds(self.lookup.faces.only(columns))
            self._inner = np.maximum(self._inner, here.disturbance())
            for name, upper in self._bounds.items():
                self.peaks[name].search_points(here.faces)
                upper[spans] = here.upper(name)
        self._inner *= inner_error(self.levels[-1].level)
        force = self.peaks["force"].value
        scale = {"compression": force, "angle": 1e-2 * self._natural_slip(force)}
        bounds = self._bounds.items()
        exceeded = [self.peaks[name].exceeded_by(up, scale.get(name, 0.0)) for name, up in bounds]
        return np.asarray(np.any(exceeded, axis=0))

    def upper(self, name: str) -> Floats:
        """For each span, a bound on that quantity within it."""
        return self._bounds.get(name, np.full(self.model.spans.count, np.inf))

    def _search_within(self, spans: Ints, changed: State, balances: list[Balance]) -> None:
        best, other = self.lookup.open(spans, balances)
        change = difference(
            best, self._reference.lookup.open(spans)[0] if self._reference else other
        )
        self._note(change.nodes)
        for target, field in ((self.lookup.faces, best), (changed, change)):
            target.values[:, 2 * spans] = field.values[:, field.mesh.first]
            target.values[:, 2 * spans + 1] = field.values[:, field.mesh.last]
        for peak in set(self.peaks.values()):
            peak.search(best)
        if not self.model.shear.linear:
            self.yielded += yielded_in(best)
        if (weakest := self.peaks.get("utilisation")) and weakest.span in spans:
            self._change_near_weakest = change

    def _note(self, change: State) -> None:
        largest = [_largest(values) for values in (change.force, change.angle, change.departure)]
        self._changes = np.maximum(self._changes, largest)
        if self.model.aged or self.model.sideways:
            largest = [_largest(values) for values in (change.stress, change.shift, change.twist)]
            self._other_changes = np.maximum(self._other_changes, largest)

    def _other_shares(self) -> Iterator[float]:
        """Yields the errors of the fields that only some ropes have, each as a share of its own."""
        model, (stress, shift, twist) = self.model, self._other_changes
        if model.aged:
            least = model.spans.least_rubber_share * model.shear.modulus * self.scales.angle
            yield stress / max(self.peaks["stress"].value, 1e-2 * least)
        if model.sideways:
            yield shift / self.scales.shift
            yield twist / self.scales.twist

    def _change_of_safety(self, changed: State) -> float:
        """A weak cable's small force decides the safety factor, so it needs its own digits."""
        if not (weakest := self.peaks.get("utilisation")):
            return 0.0
        span, x = np.array([weakest.span]), np.array([weakest.x])
        face = np.where(x == changed.x[2 * span + 1], 2 * span + 1, 2 * span)
        change = changed.only(face)
        force = self.lookup.at(span, x).force[weakest.member, 0]
        if change.x != x:
            change = self._change_near_weakest.nearest(span, x)
            beside = self.lookup.at(change.span, change.x).force[weakest.member]
            if not beside.all():  # at a cable's end, the force and its error vanish together
                force = np.abs(beside).max()
        return float(np.abs(change.force[weakest.member]).max() / abs(force)) if force else 0.0

    def at(self, span: Ints, x: Floats) -> State:
        """The state at points of the given spans. Its departure is taken from the datum."""
        state = self.lookup.at(span, x)
        state.departure[:] -= self.datum
        return state

    def _natural_slip(self, force: float) -> float:
        """About what a break would open. Far smaller slips are rounding, with no digits to keep."""
        decay = max(self.model.grading.decay.max(), 1 / self.model.spans.lengths.max())
        return float(force / self.model.cross.stiffness.max() / decay)

    def _scales(self, force: float) -> Scales:
        least = 1e-4 * self.natural_slip
        gaps = self.model.cross.gap[self.model.cross.adjacent]
        least_angle = least / gaps.max(initial=self.model.rope.cable.diameter)
        angle = max(self.peaks["angle"].value, float(least_angle))
        scales = Scales(force, max(_largest(self.openings), least), angle)
        if not self.model.sideways:
            return scales
        faint = _FAINT_MOVE * self.natural_slip
        twist = max(self.peaks["twist"].value, faint / self.model.sideways.section.radius)
        return replace(scales, shift=max(self.peaks["shift"].value, faint), twist=twist)

    def _largest_displacement(self) -> float:
        moved = self.model.plane.at_stations[np.isfinite(self.model.spans.unbounded_stations)]
        return max(_largest(moved) + _largest(self.lookup.faces.departure), self.natural_slip)


def _largest(values: Floats) -> float:
    return float(max(values.max(initial=0.0), -values.min(initial=0.0)))
