"""Finds the next failure by solving the rope again. This serves every rope and every law."""

import math
from collections import Counter
from copy import copy
from dataclasses import replace

import numpy as np

from fdsolve._types import Progress, silent
from fdsolve.errors import BreakdownError, SeveredError
from fdsolve.rope import Break, Load, Rope, Zone
from fdsolve.scheme.mesh import SLIVER
from fdsolve.scheme.model import Model, Slack
from fdsolve.scheme.pull_out import Limit, pull_out_limit
from fdsolve.solution.rope import RopeSolution
from fdsolve.solution.sites.regions import Highest, Region, highest_in
from fdsolve.solution.solving import solve_rope
from fdsolve.studies.assess.cascade import NEARLY_DECISIVE, Step, overloaded

_NO_LOAD = 1e-6  # of the load that would break the first cable if nothing were imposed
NEAR_LIMIT = 1 - 3e-4  # of the pull-out load, at which the rope is still solved
_ROUGH = 1e-2  # a tolerance that will do to see a cable far over its strength
_MOST_TRIES = 40
_STRONGER = 10.0
_PIECES = 40
_UNBREAKABLE = 1e9


def loaded(rope: Rope, tension: float, factor: float) -> Rope:
    """Under that factor on this tension and on its weight."""
    cable = replace(rope.cable, weight=factor * rope.cable.weight)
    return rope.replace(load=Load(total=factor * tension), cable=cable)


def proportional(rope: Rope) -> bool:
    """Whether every force is proportional to the load."""
    return (
        rope.linear
        and not (rope.drums or rope.transitions)
        and all(zone.strain == 0 for zone in rope.zones)
    )


def _covers(rope: Rope, zone: Zone | Slack, x: float, margin: float = 1e-6) -> bool:
    start = -math.inf if zone.start is None else zone.start - margin
    end = math.inf if zone.end is None else zone.end + margin
    turns = rope.course.laps if math.isfinite(end - start) else (0.0,)
    return any(start <= x + turn <= end for turn in turns)


class Resolving:
    """Cables fail only within the region, if there is one."""

    def __init__(
        self,
        rope: Rope,
        tension: float,
        tolerance: float,
        region: Region | None = None,
        progress: Progress = silent,
    ) -> None:
        self.rope, self.tension = loaded(rope, tension, 1.0), tension
        self.tolerance, self.region, self._progress = tolerance, region, progress
        self.solutions: dict[tuple[float, float], RopeSolution] = {}
        """Of the rope as it stands, by load and tolerance."""
        self.in_pieces: tuple[int, ...] = ()
        self._breaks: Counter[int] = Counter()
        self._extent = -np.inf, np.inf  # of the stretch in which anything happens

    def copy(self) -> "Resolving":
        """To which breaks can be added, while this one stays as it is."""
        return copy(self)

    def fail(self, cables: list[int], x: float) -> None:
        """A cable that is weak over a long stretch breaks into pieces, perhaps without end.

        Past a few, it is no longer followed, but taken to be broken wherever another one breaks.
        """
        before, after = self.rope.open_ends
        far = (before and x < self._extent[0]) or (after and x > self._extent[1])
        self._breaks = self._breaks + Counter(dict.fromkeys(cables, _PIECES // 3 + 1 if far else 1))
        at = x if math.isinf(self.rope.length) else min(max(x, 0.0), self.rope.length)
        self.add([Break([*cables, *self.in_pieces], at)])
        for zone in self.rope.zones:  # where it has no strength or no rubber, it is now as if gone
            idle = zone.strength_factor == 0 or (
                zone.rubber_factor == 0 and not self.rope.cable.weight
            )
            gone = set(cables) & set(self.rope.cable_numbers(zone.cables)) if idle else None
            if gone and _covers(self.rope, zone, x, -1e-6 if zone.strength_factor != 0 else 1e-6):
                missing = Zone(sorted(gone), zone.start, zone.end, stiffness_factor=0.0)
                self.rope = self.rope.with_zone(missing)
        most = _PIECES if self._breaks.total() - len(self._breaks) < 4 * _PIECES else 2
        for cable in cables:
            if self._breaks[cable] >= most and len(self.in_pieces) < self.rope.layout.count - 1:
                self.in_pieces += (cable,)
                self.rope = self.rope.with_zone(Zone(cable, strength_factor=_UNBREAKABLE))

    def add(self, breaks: list[Break]) -> None:
        self.rope = self.rope.replace(breaks=(*self.rope.breaks, *breaks))
        self.solutions = {}

    def solution(self, factor: float, rough: bool = False) -> RopeSolution:
        tolerance = max(self.tolerance, _ROUGH * rough * (not self.rope.linear))
        if (factor, tolerance) not in self.solutions:
            rope = self.rope if factor == 1 else loaded(self.rope, self.tension, factor)
            self.solutions = dict(list(self.solutions.items())[-1:])
            self.solutions[factor, tolerance] = solve_rope(rope, tolerance, progress=self._progress)
        return self.solutions[factor, tolerance]

    def limit(self) -> Limit | None:
        return None if self.rope.rubber.linear else pull_out_limit(Model(self.rope))

    def next_failure(self, factor: float) -> Step | None:
        try:
            if proportional(self.rope):
                solution = self.solution(1.0)
                top = self._highest(solution)
                return self._step(solution, top, 1 / top.value, max(factor, 1 / top.value), 1.0)
            while True:
                step = self._raise_load(factor, limit := self.limit())
                if step.cables or limit is None or self._within_region(limit):
                    return step
                # It would pull out elsewhere, but only the region may fail.
                stronger = Zone("all", limit.start, limit.end, rubber_factor=_STRONGER)
                self.rope, self.solutions = self.rope.with_zone(stronger), {}
        except SeveredError:
            return None

    def _within_region(self, limit: Limit) -> bool:
        if self.region is None or limit.end <= limit.start or limit.factor > 1e6:
            return True
        return any(
            a + turn <= limit.end + 1e-9 and limit.start - 1e-9 <= b + turn
            for a, b in self.region
            for turn in self.rope.course.laps
            if turn >= 0  # the limit starts within the first turn
        )

    def _highest(self, solution: RopeSolution) -> Highest:
        peak = solution.extrapolation.peaks["utilisation"]
        top = Highest(peak.value, 0.0, peak.member, peak.x)
        if self.region is not None:
            top = highest_in(solution.extrapolation, "utilisation", [self.region])[0]
        # Under an even load a weak zone could break anywhere. Its middle shields the least.
        for zone in self.rope.zones:
            weak = zone.strength_factor is not None and _covers(self.rope, zone, top.x)
            if weak and zone.start is not None and zone.end is not None:
                middle = solution.state((zone.start + zone.end) / 2)
                if middle.utilisation[top.member, 0] >= top.value * (1 - 1e-7):
                    return top._replace(x=float(middle.x[0]))
        return top

    def _raise_load(self, low: float, limit: Limit | None) -> Step:
        """The secant method, kept between a load that is held and one that is not."""
        most = limit.factor * NEAR_LIMIT if limit else np.inf
        factor, high = min(low or 1.0, most), np.inf
        start, last = low, None
        for _ in range(_MOST_TRIES if low <= most else 0):
            solution = self.solution(factor, rough=factor == start)
            top = self._highest(solution)
            doubt = 2 * solution.error_estimate
            if factor == start and 1 - doubt < top.value < 1 / NEARLY_DECISIVE + doubt:
                top = self._highest(solution := self.solution(factor))
            if top.value >= 1 and factor <= max(start, _NO_LOAD):
                return self._step(solution, top, factor / top.value * bool(start), factor, factor)
            if top.value < 1 and factor == most:
                break
            low, high = (factor, high) if top.value < 1 else (low, factor)
            slope = (
                top.value / factor if last is None else (top.value - last[1]) / (factor - last[0])
            )
            last, slope = (factor, top.value), max(slope, 1e-3 * top.value / factor)
            better = factor + (1 - top.value) / slope
            error = min(abs(better - factor), high - low) / factor
            if error <= self.tolerance / 2 or abs(top.value - 1) < solution.error_estimate / 4:
                step = self._step(solution, top, min(max(better, low), high), factor, factor)
                return step._replace(error=step.error / min(slope * factor, 1.0) + error)
            if not low < better < high:
                better = (low + high) / 2 if low or better > 0 else _NO_LOAD
            factor = min(better, most, 10 * factor)
        else:
            if low <= most:
                raise BreakdownError("The load at which the next cable breaks could not be found.")
        assert limit is not None
        shear = None if start > most else solution.max_stress
        return Step(
            limit.factor, [], (limit.start + limit.end) / 2, np.empty(0), 1 - NEAR_LIMIT, shear
        )

    def _step(
        self, solution: RopeSolution, top: Highest, fails: float, load: float, solved: float
    ) -> Step:
        """A cable `fails` under that factor. The rope bears `load`, and was `solved` at this."""
        model, lookup = solution.model, solution.extrapolation.lookup
        x = np.array([top.x])
        faces = solution.state(x, "left"), solution.state(x, "right")
        here = np.maximum(*(face.utilisation for face in faces))[:, 0]
        near = np.abs(lookup.faces.x - top.x) < 30 / model.grading.fastest_decay
        elsewhere = lookup.faces.only(np.flatnonzero(near)).utilisation.max(axis=1, initial=0.0)
        cables = overloaded(np.array([here, elsewhere]) * (load / solved), 0, top.member)

        force = faces[1].force[:, 0]
        whole = force != 0
        for slack in solution.slack:  # it would take its share once it is taut
            whole[slack.cable - 1] |= _covers(self.rope, slack, top.x, 0.0)
        strength = np.minimum(*(model.strength.within(face.span, face.x)[:, 0] for face in faces))
        shear = solution.max_stress.times(fails / solved)
        spare = strength * whole * solved / force.sum()
        error, pieces = solution.error_estimate, np.array(self.in_pieces, dtype=np.intp) - 1
        if self.in_pieces:  # all that is certain is that the section holds no more than its cables
            spare[pieces] /= _UNBREAKABLE
            error, spare[pieces] = max(abs(spare.sum() / load - 1), 0.1), 0.0
        reach = 30 / model.grading.fastest_decay
        self._extent = model.spans.extent[0] - reach, model.spans.extent[1] + reach
        # A break a hair's breadth from a station would only leave a span too short to solve.
        station = float(model.spans.stations[model.spans.nearest(x)[0]])
        at = station if abs(station - top.x) * model.grading.fastest_decay < SLIVER else top.x
        return Step(fails, cables, at, spare, error, shear, self.in_pieces)
