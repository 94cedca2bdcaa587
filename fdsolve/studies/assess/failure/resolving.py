"""Finds the next step by solving the rope again. This serves every rope and every law."""

import math
from collections import Counter
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from fdsolve._types import Progress, silent
from fdsolve.errors import SeveredError
from fdsolve.rope.case import Settings
from fdsolve.scheme.effects import Additions, Cut, Effect, on_one_turn
from fdsolve.scheme.mesh import SLIVER
from fdsolve.scheme.model import Model
from fdsolve.scheme.pull_out import Limit, pull_out_limit
from fdsolve.solution.extremes import Shear
from fdsolve.solution.rope import RopeSolution
from fdsolve.solution.sites.regions import Highest, Region, highest_in
from fdsolve.solution.solving import solve_model
from fdsolve.solvers.direct import LinearSolver
from fdsolve.studies.assess.cascade import NEARLY_DECISIVE, Step, has_layers, overloaded, spare_of
from fdsolve.studies.assess.failure.baseline import is_proportional
from fdsolve.studies.assess.failure.criterion import Criterion
from fdsolve.studies.assess.failure.load_stepping import Crossing, Reading, Slope, first_crossing
from fdsolve.studies.assess.failure.pull_out import flows_within, holding

_NEAR_LIMIT = 1 - 3e-4  # of the pull-out load. The rope is still solved there, within the promise.
_ROUGH = 1e-2  # a tolerance that will do to see a cable far over its strength
_PIECES = 40  # After so many breaks a cable is no longer followed, for each costs a longer solve.
_ALL_PIECES = 4 * _PIECES  # Once all have broken again so often, each is followed only twice.
_FAR_BREAK = _PIECES // 3 + 1  # A break far out on an open end counts as so many: more must follow.
_NEARBY = 30.0  # of the shortest decay length: further off, a break's own steep part has faded
_SAME_LOAD = 0.01  # Loads that differ by less are one, within the error of a quicker route.
_ERROR_IN_PIECES = 0.1  # the least error that is stated once a cable is no longer followed
# A ground, or loads along the rope, may leave a site with no tension, and it then never parts. So
# its load is raised only to this many times the sum of the breaking forces.
_BEYOND_ALL = 100.0


class _Solves:
    """The rope with the breaks that it has so far, which is solved under any load."""

    def __init__(
        self, model: Model, settings: Settings, solver: LinearSolver | None, progress: Progress
    ) -> None:
        self.model, self.settings, self.solver, self.progress = model, settings, solver, progress
        self.proportional = is_proportional(model)
        self._last: tuple[float, float, RopeSolution] | None = None

    @cached_property
    def limit(self) -> Limit | None:
        return pull_out_limit(self.model)

    def solution(self, factor: float, rough: bool = False) -> RopeSolution:
        tolerance = self.settings.tolerance
        if rough and not self.model.linear:
            tolerance = max(tolerance, _ROUGH)
        if self._last is not None:
            solved_at, asked_for, solution = self._last
            if solved_at == factor and min(asked_for, solution.error_estimate) <= tolerance:
                return solution
        model = self.model if factor == self.model.factor else self.model.at_load(factor)
        settings = Settings(tolerance, self.settings.method)
        solution = solve_model(model, settings, self.solver, self.progress)
        self._last = factor, tolerance, solution
        return solution


class Resolving:
    """Cables fail only within the region, if there is one.

    The stop counts only there too, or else only where the rubber is `watched`, if that is given.
    `expected` are the steps that a quicker route found, whose loads save some solves.
    """

    def __init__(
        self,
        model: Model,
        settings: Settings,
        criterion: Criterion,
        region: Region | None = None,
        *,
        watched: Region | None = None,
        expected: Sequence[Step] = (),
        solver: LinearSolver | None = None,
        progress: Progress = silent,
    ) -> None:
        self.rope, self.criterion, self.region = model.rope, criterion, region
        self._settings, self._solver, self._progress = settings, solver, progress
        self._additions, self._expected = model.spans.additions, list(expected)
        self._strength, self._watched = model.strength, region or watched
        self._current: _Solves | None = self._solves_of(model)
        self._has_outside_forces = model.spans.has_outside_forces
        self._ceiling = math.inf
        if region is not None and self._has_outside_forces:
            self._ceiling = _BEYOND_ALL * float(self._strength.full.sum()) / model.tension
        self._in_pieces: tuple[int, ...] = ()
        self._breaks: Counter[int] = Counter()
        reach = _NEARBY / model.grading.fastest_decay
        self._extent = model.spans.extent[0] - reach, model.spans.extent[1] + reach

    def _solves_of(self, model: Model) -> _Solves:
        model = model.with_linear_rubber() if self.criterion.linear_rubber else model
        return _Solves(model, self._settings, self._solver, self._progress)

    @property
    def _solves(self) -> _Solves:
        if self._current is None:
            self._current = self._solves_of(Model(self.rope, additions=self._additions))
        return self._current

    def _add(self, additions: Additions) -> None:
        self._additions, self._current = self._additions.plus(additions), None

    def fail(self, cables: tuple[int, ...], x: float) -> None:
        """Breaks these cables at x.

        A cable that is weak over a long stretch breaks into pieces, perhaps without end. Past a
        few, it is no longer followed, but is taken to be broken wherever another one breaks.
        """
        far = not self._extent[0] <= x <= self._extent[1]  # only an open end reaches so far
        self._breaks.update(dict.fromkeys(cables, _FAR_BREAK if far else 1))
        at = x if math.isinf(self.rope.length) else min(max(x, 0.0), self.rope.length)
        cuts = tuple(Cut(cable - 1, at, at) for cable in (*cables, *self._in_pieces))
        self._add(Additions(cuts, self._idle(cables, x)))

        most = _PIECES if self._breaks.total() - len(self._breaks) < _ALL_PIECES else 2
        for cable in cables:
            if self._breaks[cable] >= most and len(self._in_pieces) < self.rope.layout.count - 1:
                self._in_pieces += (cable,)
        if self._in_pieces:
            strengths = self._strength.full.copy()
            strengths[np.array(self._in_pieces) - 1] = np.inf
            self._add(Additions(breaking_force=strengths))

    def _idle(self, cables: tuple[int, ...], x: float) -> tuple[Effect, ...]:
        """Returns the stretches in which these cables, without strength or rubber, are now gone."""
        rope, gone = self.rope, []
        for zone in rope.zones:
            powerless = zone.strength_factor == 0
            unloaded = not (rope.has_weight or self._has_outside_forces)
            if not (powerless or (zone.rubber_factor == 0 and not zone.between and unloaded)):
                continue
            margin = 1e-6 if powerless else -1e-6
            for start, end, own, _ in rope.tracks.pieces(rope.reach_of(zone)):
                members = np.intersect1d(own, np.array(cables) - 1)
                if len(members) and rope.course.covers(start - margin, end + margin, x):
                    gone.append(Effect("stiffness", members, start, end, 0.0))
        return tuple(on_one_turn(rope, gone))

    def next_step(self, factor: float) -> Step | None:
        guess, slope, stop = 0.0, None, self.criterion.stop
        if self._expected:
            expected = self._expected.pop(0)
            on_floor = (
                stop
                and expected.event == "angle"
                and expected.factor < (1 + _SAME_LOAD) * stop.floor
            )
            guess = stop.floor if stop and on_floor else expected.factor
            slope = expected.slope if abs(guess / max(factor, 1e-100) - 1) > _SAME_LOAD else None
        try:
            while True:
                step = self._raise_load(factor, guess, slope)
                limit = self._solves.limit
                if step.event != "pull-out" or limit is None or self.region is None:
                    return step
                if flows_within(self.rope, limit, self.region):
                    return step
                self._add(holding(self.rope, limit))  # only the region may fail
        except SeveredError:
            return None

    def holds(self, load: float) -> bool:
        """Tells whether one rough solve shows that nothing happens under this load."""
        limit = self._solves.limit
        if not 0 < load < (limit.factor * _NEAR_LIMIT if limit else math.inf):
            return False
        solution = self._solves.solution(load, rough=True)
        return self._share(solution) < 1 - 2 * solution.error_estimate

    def _raise_load(self, held: float, guess: float, slope: Slope | None) -> Step:
        solves, limit = self._solves, self._solves.limit
        most = min(limit.factor * _NEAR_LIMIT if limit else math.inf, self._ceiling)
        if solves.proportional:
            solution = solves.solution(1.0)
            top, stop = self._weakest(solution), self.criterion.stop
            breaks = 1 / max(top.value, 1e-100)
            stops = (
                max(1 / max(self._shear_share(solution), 1e-100), stop.floor) if stop else math.inf
            )
            if min(breaks, stops) > self._ceiling:
                return self._still_whole(solution)
            if max(stops, held) < breaks:
                return self._stopped(solution, Crossing(stops, 1.0, solution.error_estimate))
            crossing = Crossing(breaks, 1.0, solution.error_estimate)
            return self._broken(solution, top, crossing, max(held, breaks))

        solutions: list[RopeSolution] = []
        floor = self.criterion.floor

        def read(factor: float) -> Reading:
            solution = solves.solution(factor, rough=factor in (held, floor))
            doubt, share = 2 * solution.error_estimate, self._share(solution)
            # On the stop's floor, it is enough to see the angle past it, and the cables whole.
            whole = self._weakest(solution).value < 1 - doubt
            if factor == floor > held and whole and self._shear_share(solution) > 1 + doubt:
                solutions[:] = [solution]
                return Reading(1.0, self._settings.tolerance, of_stop=True)
            if 1 - doubt < share < 1 / NEARLY_DECISIVE + doubt:
                solution = solves.solution(factor)
                share = self._share(solution)
            solutions[:] = [solution]
            return Reading(share, solution.error_estimate, share > self._weakest(solution).value)

        tolerance = self._settings.tolerance
        reached = (
            first_crossing(read, held, most, guess, tolerance, slope) if held <= most else None
        )
        if reached is None and most == self._ceiling:
            return self._still_whole(solutions[0])
        if reached is None:
            assert limit is not None
            shear = self._shear(solutions[0]) if solutions else None
            x, error = (limit.start + limit.end) / 2, 1 - _NEAR_LIMIT
            return Step(
                "pull-out", limit.factor, x, error=error, shear=shear, pull_out=limit.factor
            )
        top = self._weakest(solutions[0])
        if top.value < min(self._share(solutions[0]), 1.0 if reached.solved == held else math.inf):
            return self._stopped(solutions[0], reached)
        if reached.solved == held and top.value >= 1:  # the cable's own overload, not the stop's
            reached = reached._replace(factor=held / top.value)
        return self._broken(solutions[0], top, reached, reached.solved)

    def _share(self, solution: RopeSolution) -> float:
        used, stop = self._weakest(solution).value, self.criterion.stop
        if stop is None:
            return used
        return max(used, stop.share(solution.model.factor, self._shear_share(solution)))

    def _shear_share(self, solution: RopeSolution) -> float:
        stop = self.criterion.stop
        return stop.shear_share(solution.model.shear, self._shear(solution)) if stop else 0.0

    def _shear(self, solution: RopeSolution) -> Shear:
        """Returns the largest angle if that is what stops, and else the largest stress."""
        stop = self.criterion.stop
        name = "angle" if stop and stop.event == "angle" else "stress"
        if self._watched is None or not stop or not len(solution.links):
            return solution.max_shear if name == "angle" else solution.max_stress
        top = highest_in(solution.extrapolation, name, [self._watched])[0]
        faces = solution.state([top.x], "left"), solution.state([top.x], "right")
        angle, stress = max(
            (abs(f.angle[top.member, 0]), abs(f.stress[top.member, 0])) for f in faces
        )
        return Shear(float(angle), float(stress), tuple(solution.links[top.member].tolist()), top.x)

    def _weakest(self, solution: RopeSolution) -> Highest:
        peak = solution.extrapolation.peaks["utilisation"]
        top = Highest(peak.value, 0.0, peak.member, peak.x)
        if self.region is not None:
            top = highest_in(solution.extrapolation, "utilisation", [self.region])[0]
        # Under an even load a weak zone could break anywhere. Its middle shields the least.
        for zone in self.rope.zones:
            if zone.strength_factor is None or zone.start is None or zone.end is None:
                continue
            if self.rope.course.covers(zone.start - 1e-6, zone.end + 1e-6, top.x):
                middle = solution.state((zone.start + zone.end) / 2)
                if middle.utilisation[top.member, 0] >= top.value * (1 - 1e-7):
                    return top._replace(x=float(middle.x[0]))
        return top

    @property
    def _pull_out(self) -> float:
        return self._solves.limit.factor if self._solves.limit else math.inf

    def _still_whole(self, solution: RopeSolution) -> Step:
        """Returns the last step of a site that holds under the highest load that is tried."""
        return Step("cables", self._ceiling, self._weakest(solution).x)

    def _stopped(self, solution: RopeSolution, reached: Crossing) -> Step:
        assert self.criterion.stop is not None
        shear = self._shear(solution)
        if self._solves.proportional:
            shear = shear.times(reached.factor)
        event, error = self.criterion.stop.event, reached.error
        return Step(
            event, reached.factor, shear.x, error=error, shear=shear, pull_out=self._pull_out
        )

    def _broken(self, solution: RopeSolution, top: Highest, reached: Crossing, load: float) -> Step:
        """Returns the step at which the weakest cable breaks, while the rope bears `load`."""
        model, lookup, solved = solution.model, solution.extrapolation.lookup, reached.solved
        reach, x = _NEARBY / model.grading.fastest_decay, np.array([top.x])
        self._extent = model.spans.extent[0] - reach, model.spans.extent[1] + reach
        faces = solution.state(x, "left"), solution.state(x, "right")
        here = np.maximum(*(face.utilisation for face in faces))[:, 0]
        near = np.flatnonzero(np.abs(lookup.faces.x - top.x) < reach)
        elsewhere = lookup.faces.only(near).utilisation.max(axis=1, initial=0.0)
        cables = overloaded(np.array([here, elsewhere]) * (load / solved), 0, top.member)

        force = faces[1].force[:, 0]
        whole = force != 0
        for slack in solution.slack:  # it would take its share once it is taut
            whole[slack.cable - 1] |= self.rope.course.covers(slack.start, slack.end, top.x)
        factors = (model.strength.factors(face.span, face.x)[:, 0] for face in faces)
        # A ground further on can take all of the load, so this section need carry none.
        on_ground = bool(model.spans.grounded[faces[1].span[0] :].any())
        strength = np.where(whole, self._strength.full * np.minimum(*factors), 0.0)
        spare = spare_of(strength, 0.0 if on_ground else force.sum() / solved)
        error = reached.error
        if self._in_pieces:  # all that is certain is that the section holds no more than its cables
            error = float(np.clip(abs(spare.sum() / load - 1), _ERROR_IN_PIECES, 1.0))
            spare[np.array(self._in_pieces) - 1] = 0.0
        # A break a hair's breadth from a station would only leave a span too short to solve.
        station = float(model.spans.stations[model.spans.nearest(x)[0]])
        at = station if abs(station - top.x) * model.grading.fastest_decay < SLIVER else top.x
        shear = self._shear(solution).times(load / solved)
        return Step(
            "cables",
            reached.factor,
            at,
            cables,
            spare,
            error=error,
            shear=shear,
            pull_out=self._pull_out,
            in_pieces=self._in_pieces,
            in_layers=has_layers(model.cross),
        )
