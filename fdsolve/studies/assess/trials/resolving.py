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
from fdsolve.studies.assess.baseline import is_proportional
from fdsolve.studies.assess.cascade import NEARLY_DECISIVE, Step, overloaded
from fdsolve.studies.assess.question import Question
from fdsolve.studies.assess.raising import Crossing, Reading, Slope, first_crossing

_NEAR_LIMIT = 1 - 3e-4  # of the pull-out load, at which the rope is still solved
_ROUGH = 1e-2  # a tolerance that will do to see a cable far over its strength
_STRONGER = 10.0
_PIECES = 40  # after so many breaks, a cable is no longer followed
_NEARBY = 30.0  # decay lengths


class Standing:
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

    `expected` are the steps that a quicker trial found, whose loads save some solves.
    """

    def __init__(
        self,
        model: Model,
        settings: Settings,
        question: Question,
        region: Region | None = None,
        *,
        expected: Sequence[Step] = (),
        solver: LinearSolver | None = None,
        progress: Progress = silent,
    ) -> None:
        self.rope, self.question, self.region = model.rope, question, region
        self._settings, self._solver, self._progress = settings, solver, progress
        self._additions, self._expected = model.spans.additions, list(expected)
        self._strength = model.strength
        self._standing: Standing | None = self._stand(model)
        self._in_pieces: tuple[int, ...] = ()
        self._breaks: Counter[int] = Counter()
        reach = _NEARBY / model.grading.fastest_decay
        self._extent = model.spans.extent[0] - reach, model.spans.extent[1] + reach

    def _stand(self, model: Model) -> Standing:
        model = model.with_linear_rubber() if self.question.linear_rubber else model
        return Standing(model, self._settings, self._solver, self._progress)

    @property
    def standing(self) -> Standing:
        if self._standing is None:
            self._standing = self._stand(Model(self.rope, additions=self._additions))
        return self._standing

    def _add(self, additions: Additions) -> None:
        self._additions, self._standing = self._additions.plus(additions), None

    def fail(self, cables: tuple[int, ...], x: float) -> None:
        """Breaks these cables at x.

        A cable that is weak over a long stretch breaks into pieces, perhaps without end. Past a
        few, it is no longer followed, but is taken to be broken wherever another one breaks.
        """
        before, after = self.rope.open_ends
        far = (before and x < self._extent[0]) or (after and x > self._extent[1])
        self._breaks.update(dict.fromkeys(cables, _PIECES // 3 + 1 if far else 1))
        at = x if math.isinf(self.rope.length) else min(max(x, 0.0), self.rope.length)
        cuts = tuple(Cut(cable - 1, at, at) for cable in (*cables, *self._in_pieces))
        self._add(Additions(cuts, self._idle(cables, x)))

        most = _PIECES if self._breaks.total() - len(self._breaks) < 4 * _PIECES else 2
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
            if not (powerless or (zone.rubber_factor == 0 and not rope.has_weight)):
                continue
            margin = 1e-6 if powerless else -1e-6
            for start, end, own, _ in rope.tracks.pieces(rope.reach_of(zone)):
                members = np.intersect1d(own, np.array(cables) - 1)
                if len(members) and rope.course.covers(start - margin, end + margin, x):
                    gone.append(Effect("stiffness", members, start, end, 0.0))
        return tuple(on_one_turn(rope, gone))

    def next_step(self, factor: float) -> Step | None:
        guess, slope, stop = 0.0, None, self.question.stop
        if self._expected:
            expected = self._expected.pop(0)
            on_floor = stop and expected.event == "angle" and expected.factor < 1.01 * stop.floor
            guess = stop.floor if stop and on_floor else expected.factor
            slope = expected.slope if abs(guess / max(factor, 1e-100) - 1) > 0.01 else None
        try:
            while True:
                step = self._raise_load(factor, guess, slope)
                limit = self.standing.limit
                if step.event != "pull-out" or limit is None or self._within_region(limit):
                    return step
                # It would pull out elsewhere, but only the region may fail: so that place is held.
                # Over a wider gap, links of the same stiffness yield so much later.
                links = np.arange(len(self.rope.cross_section.links))
                held = Effect("gap", links, limit.start, limit.end, _STRONGER)
                self._add(Additions(effects=tuple(on_one_turn(self.rope, [held]))))
        except SeveredError:
            return None

    def _within_region(self, limit: Limit) -> bool:
        if self.region is None or limit.end <= limit.start or limit.factor > 1e6:
            return True
        flowing = self.rope.course.parts(limit.start - 1e-9, limit.end + 1e-9)
        return any(a <= end and start <= b for a, b in self.region for start, end, _ in flowing)

    def _raise_load(self, held: float, guess: float, slope: Slope | None) -> Step:
        standing, limit = self.standing, self.standing.limit
        most = limit.factor * _NEAR_LIMIT if limit else math.inf
        if standing.proportional:
            solution = standing.solution(1.0)
            top, stop = self._weakest(solution), self.question.stop
            breaks = 1 / top.value
            stops = (
                max(1 / max(self._shear_share(solution), 1e-100), stop.floor) if stop else math.inf
            )
            if max(stops, held) < breaks:
                return self._stopped(solution, Crossing(stops, 1.0, solution.error_estimate))
            crossing = Crossing(breaks, 1.0, solution.error_estimate)
            return self._broken(solution, top, crossing, max(held, breaks))

        solutions: list[RopeSolution] = []
        floor = self.question.floor

        def read(factor: float) -> Reading:
            solution = standing.solution(factor, rough=factor in (held, floor))
            doubt, share = 2 * solution.error_estimate, self._share(solution)
            # On the stop's floor, it is enough to see the angle past it, and the cables whole.
            whole = self._weakest(solution).value < 1 - doubt
            if factor == floor > held and whole and self._shear_share(solution) > 1 + doubt:
                solutions[:] = [solution]
                return Reading(1.0, self._settings.tolerance, of_stop=True)
            if 1 - doubt < share < 1 / NEARLY_DECISIVE + doubt:
                solution = standing.solution(factor)
                share = self._share(solution)
            solutions[:] = [solution]
            return Reading(share, solution.error_estimate, share > self._weakest(solution).value)

        tolerance = self._settings.tolerance
        reached = (
            first_crossing(read, held, most, guess, tolerance, slope) if held <= most else None
        )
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
        used, stop = self._weakest(solution).value, self.question.stop
        if stop is None:
            return used
        return max(used, stop.share(solution.model.factor, self._shear_share(solution)))

    def _shear_share(self, solution: RopeSolution) -> float:
        stop = self.question.stop
        return stop.shear_share(solution.model.shear, self._shear(solution)) if stop else 0.0

    def _shear(self, solution: RopeSolution) -> Shear:
        """Returns the largest angle if that is what stops, and else the largest stress."""
        stop = self.question.stop
        name = "angle" if stop and stop.event == "angle" else "stress"
        if self.region is None or not stop or not len(solution.links):
            return solution.max_shear if name == "angle" else solution.max_stress
        top = highest_in(solution.extrapolation, name, [self.region])[0]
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
        return self.standing.limit.factor if self.standing.limit else math.inf

    def _stopped(self, solution: RopeSolution, reached: Crossing) -> Step:
        assert self.question.stop is not None
        shear = self._shear(solution)
        if self.standing.proportional:
            shear = shear.times(reached.factor)
        event, error = self.question.stop.event, reached.error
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
        spare = (
            np.where(whole, self._strength.full * np.minimum(*factors), 0.0) * solved / force.sum()
        )
        error = reached.error
        if self._in_pieces:  # all that is certain is that the section holds no more than its cables
            error = max(abs(spare.sum() / load - 1), 0.1)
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
        )
