"""The whole rope's cascade: the sites' own say where to look, and plain re-solving decides.

A site is solved again on the part of the rope that it feels, in which any cable may fail. Breaks
that come well before are made all at once. This is done for the weakest site, and then for every
other that might yet be weaker, given its own error and what its neighbours' early breaks may do to
it.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress, takewhile
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from fdsolve._types import Bools, Floats
from fdsolve.rope.course import Course
from fdsolve.scheme.effects import Additions, Cut
from fdsolve.scheme.model import Model
from fdsolve.solution.sites.grouping import Site
from fdsolve.solution.sites.regions import highest_in
from fdsolve.solution.solving import solve_model
from fdsolve.studies.assess.baseline import FINE
from fdsolve.studies.assess.bend import MovingBend
from fdsolve.studies.assess.cascade import NEARLY_DECISIVE, Broken, Cascade, cascade
from fdsolve.studies.assess.neighbourhood import Part
from fdsolve.studies.assess.question import Question
from fdsolve.studies.assess.sites import SiteCascades
from fdsolve.studies.assess.trials.resolving import Resolving

_EARLY = 0.95  # of the least that the strength may be: breaks under it are made at once
_CLEARLY_UNDER = 0.98  # of a site's strength: its later steps need not be solved again
_MARGIN = 0.006  # a site's strength is known so well, until some have been solved again
_ENOUGH = 3e-4  # a site that could be weaker by no more counts in the estimate, but is not solved
_LEFT_OUT = 2e-4  # the likely effect of all the sites that are left out of a solve
_AS_THEY_STAND = 0.05  # of a site's effect: the error of taking that from the baseline
_TO_CALIBRATE = 3
_MOST_SOLVED, _MOST_SOLVED_IF_LINEAR = 12, 40
_CLOSER = 6  # times as many positions of a bend, for a site that may decide


def plain_cascade(local: SiteCascades, model: Model, question: Question) -> Cascade:
    """Returns the cascade of a model, with a solve for every break."""
    baseline = local.baseline
    trial = Resolving(
        model, baseline.settings, question, solver=baseline.solver, progress=baseline.progress
    )
    to_the_end = local.quick_to_solve and not question.stop
    return cascade(trial, None if to_the_end else question.settled)


class Decision(NamedTuple):
    """The whole rope's cascade, and what finding it has shown of each site."""

    run: Cascade
    each: Sequence[Cascade] = ()  # the sites' own cascades
    least: Floats = np.empty(0)  # the least that each site holds, with its neighbours' early breaks


@dataclass
class Contest:
    """Among the sites' cascades under one question."""

    local: SiteCascades
    each: Sequence[Cascade]
    question: Question
    bend: MovingBend | None = None
    linear: Decision | None = None  # the same with linear rubber, if the question caps its yielding

    def weakest(self, to_beat: Cascade | None = None) -> Decision:
        """Returns the whole rope's cascade, which is `to_beat` if no site is weaker."""
        if not self.each:
            model = self.local.baseline.model
            return Decision(to_beat or plain_cascade(self.local, model, self.question))
        factors = np.array([run.factor for run in self.each])
        least = factors * (1 - self._set_off(to_beat.factor if to_beat else factors.min()))
        # A site that parts at its first break, in linear rubber, is known as well as the baseline.
        exact = np.array([run.error < 10 * FINE and not run.decisive for run in self.each])
        capped = np.array([self._is_clearly_capped(run) for run in self.each])
        if capped.any():  # the rope is then no stronger than with linear rubber, and they no weaker
            least[capped] *= [1 / run.deciding.used for run in compress(self.each, capped)]
            floor = self._floor_of(int(np.where(capped, least, np.inf).argmin()))
            to_beat = min(filter(None, [to_beat, floor]), key=attrgetter("factor"))
        # `to_beat` stands for the sites that a bend does not weaken.
        weakened = (not self.bend or run.deciding.bend is not None for run in self.each)
        unsolved = np.fromiter(weakened, dtype=bool)
        best, known = to_beat, self._known_from_linear(capped)
        ratios: list[float] = []  # of a site's strength when solved again, to its own
        number = None if to_beat else int(factors.argmin())
        most = _MOST_SOLVED if self.question.stop else _MOST_SOLVED_IF_LINEAR
        for count in range(len(factors) + 1):
            likely = np.maximum(least * np.where(exact, 1.0, _least_ratio(ratios)), known)
            bounds = np.where(unsolved, likely, np.inf)
            if best:
                gap = max(1 - float(bounds.min()) / best.factor, 0.0) if best.factor else 0.0
                if gap <= _ENOUGH or count >= most:
                    break
            number = int(bounds.argmin()) if number is None else number
            unsolved[number] = False
            run = self._as_if_linear(number) or self._solved_again(number)
            owner, known[number] = self._owner(run.deciding.x, number), run.factor
            least[number] = 0.0
            if owner == number and not exact[number] and not self._on_floor(run):
                ratios.append(run.factor / max(factors[number], 1e-100))
            if owner != number and unsolved[owner]:  # a neighbour went first, so it is solved next
                number = owner
                continue
            if best is None or (owner == number and run.factor < best.factor):
                best = run
            number = None
        assert best is not None
        failures = best.failures if best is to_beat else self._with_early_failures(best)
        run = replace(best, failures=failures, doubt=best.doubt + gap)
        return Decision(run, self.each, np.maximum(likely, best.factor * (1 - gap)))

    def _known_from_linear(self, capped: Bools) -> Floats:
        """Returns the least that each site holds, going by linear rubber; 0 if it is not known."""
        known = np.zeros(len(self.each))
        if self.linear is None or self.local.baseline.model.compression_ratio < 1:
            return known
        load = self.linear.run.factor
        for number, (run, linear) in enumerate(zip(self.each, self.linear.each, strict=True)):
            if run is linear and run.factor < 1.5 * load:
                known[number] = self.linear.least[number] * (1 - self._yielding_near(number, load))
            elif linear.factor and run.factor < 1.5 * load:
                holds = run.factor / run.deciding.used if capped[number] else run.factor
                known[number] = self.linear.least[number] * holds / linear.factor * (1 - _MARGIN)
        return known

    def _yielding_near(self, number: int, load: float) -> float:
        """Returns the share by which the sites that yield under this load may alter its forces."""
        yielded = np.clip(load / np.maximum(self._first_yields, 1e-100) - 1, 0.0, 1.0)
        return float(yielded @ self.local.near.effects(self.local.sites[number], of_splices=False))

    def _is_clearly_capped(self, run: Cascade) -> bool:
        step, stop = run.deciding, self.question.stop
        past = bool(
            stop and step.event == "angle" and step.shear and step.shear.angle > 1.03 * stop.value
        )
        return past and self._on_floor(run)

    def _floor_of(self, number: int) -> Cascade:
        """Returns a capped site's cascade as the rope's, which is as well known as its floor."""
        run = self.each[number]
        steps = [step._replace(error=0.0) for step in run.steps]
        return Cascade(run.factor, self._with_early_failures(run), steps, self._floor_error)

    @property
    def _floor_error(self) -> float:
        return self.linear.run.error if self.linear else 0.0

    def _as_if_linear(self, number: int) -> Cascade | None:
        """Returns the linear rope's cascade, if this site decides it and nothing near it yields."""
        if self.linear is None or self.each[number] is not self.linear.each[number]:
            return None
        linear = self.linear.run
        doubt = self._yielding_near(number, linear.factor)
        if self.local.sites[number].holds(linear.deciding.x) and doubt < _LEFT_OUT:
            return replace(linear, doubt=linear.doubt + doubt)
        return None

    def _owner(self, x: float, solved: int) -> int:
        """Returns the short site that holds x, or else the one that was `solved`."""
        sites = self.local.sites
        holding = (n for n, site in enumerate(sites) if not site.long and site.holds(x))
        return solved if sites[solved].holds(x) else next(holding, solved)

    def _on_floor(self, run: Cascade) -> bool:
        """Tells whether the angle was past its cap already at the strength of linear rubber."""
        stop = self.question.stop
        return bool(stop and abs(run.factor - stop.floor) <= 1e-9 * stop.floor)

    @cached_property
    def _first_breaks(self) -> Floats:
        """The load of each site's first break, if it outlasts that."""
        return np.array(
            [run.first if run.first < NEARLY_DECISIVE * run.factor else np.inf for run in self.each]
        )

    @cached_property
    def _first_yields(self) -> Floats:
        limit = self.local.baseline.model.shear.limit
        if self.question.linear_rubber or math.isinf(limit):
            return np.full(len(self.each), np.inf)
        return np.array([self.local.first_reaching(site, limit) for site in self.local.sites])

    def _set_off(self, strength: float) -> Floats:
        """Returns, for each site, the share by which its neighbours' early breaks may weaken it."""
        shares, early = np.zeros(len(self.each)), self._first_breaks < strength
        for number, run in enumerate(self.each if early.any() else ()):
            if run.factor < 1.5 * strength:
                effects = self.local.near.effects(self.local.sites[number], of_splices=False)
                shares[number] = min(np.delete(np.where(early, effects, 0.0), number).sum(), 0.5)
        return shares

    def _felt(self, number: int) -> tuple[list[int], float]:
        """Returns the sites to solve with this one, and the likely error of leaving out the others.

        The baseline has their effect as they stand. What it lacks is their breaking and yielding.
        """
        site, near, load = self.local.sites[number], self.local.near, self.each[number].factor
        if site.long:
            return list(range(len(self.each))), 0.0
        yielded = np.clip(load / np.maximum(self._first_yields, 1e-100) - 1, 0.0, 1.0)
        changed = np.where(self._first_breaks < load, 1.0, yielded)
        errors = _AS_THEY_STAND * near.effects(site) + changed * near.effects(
            site, of_splices=False
        )
        errors[number] = np.inf
        order = np.argsort(errors, kind="stable")
        together = np.sqrt(np.cumsum(errors[order] ** 2))  # they come with either sign
        left_out = int(np.searchsorted(together, _LEFT_OUT))
        return sorted(order[left_out:].tolist()), float(together[left_out - 1]) if left_out else 0.0

    def _early(
        self, number: int, own: Cascade, felt: list[int], before: float
    ) -> tuple[list[Broken], list[Broken]]:
        """Returns the breaks under the load `before`, to be made at once: its own, and others'.

        Its own that lie between stations are not placed well enough for that.
        """
        stations = self.local.baseline.model.spans.stations

        def is_sure(failure: Broken) -> bool:
            return failure.factor < _EARLY * before and np.abs(stations - failure.x).min() < 1e-9

        others = [
            failure
            for n in felt
            for failure in self.each[n].failures
            if n != number and failure.factor < min(before, NEARLY_DECISIVE * self.each[n].factor)
        ]
        return list(takewhile(is_sure, own.failures)), others

    def _solved_again(self, number: int, before: float = math.inf) -> Cascade:
        local, site, baseline = self.local, self.local.sites[number], self.local.baseline
        own = self.each[number]
        if self.bend:
            own = local.cascade(site, self.question, self.bend, _CLOSER)
        felt, left_out = self._felt(number)
        part = local.near.part(site, [local.sites[n] for n in felt])
        made, others = self._early(number, own, felt, min(before, own.factor))
        early = [*made, *others]

        start = own.deciding.bend
        bent = (
            self.bend.effects(part.rope, part.there(start))
            if self.bend and start is not None
            else ()
        )
        cuts = tuple(Cut(f.cable - 1, part.there(f.x), part.there(f.x)) for f in early)
        model = baseline.model_of(part.rope, Additions(cuts, bent))
        # Neighbours alter the forces, but not the rubber's hold.
        corrected = len(felt) < len(local.sites) and own.factor < 0.9 * own.deciding.pull_out
        relief = self._relief(number, part) if corrected else 1.0
        question, stop = self.question, self.question.stop
        if stop:
            question = replace(question, stop=replace(stop, floor=stop.floor * relief))
        expected = [step._replace(factor=step.factor * relief) for step in own.steps[len(made) :]]
        trial = Resolving(
            model, baseline.settings, question, expected=expected, solver=baseline.solver
        )

        def confirmed(run: Cascade) -> bool:
            return _confirms(run, own, len(made), part, site)

        run = cascade(trial, lambda run: question.settled(run) or confirmed(run))
        rest = own.failures[own.decisive :] if confirmed(run) else []
        run = _on_whole_rope(run, part.course, relief, start)
        if self._on_floor(run) and stop:  # the cap decides, and is as well known as its floor
            run.factor = stop.floor
        effects = local.near.effects(site, of_splices=False)
        too_soon = any(failure.factor > run.factor for failure in made) or any(
            effects[n] > _ENOUGH and run.factor < failure.factor and failure in others
            for n in felt
            for failure in self.each[n].failures
        )
        if too_soon and run.factor < before:  # a break that was made may have set the site off
            return self._solved_again(number, NEARLY_DECISIVE * run.factor)
        gone = {failure.cable for failure in run.failures}
        rest = [
            failure._replace(factor=run.factor) for failure in rest if failure.cable not in gone
        ]
        early = [failure for failure in early if failure.factor <= run.factor]
        run.failures = sorted([*early, *run.failures, *rest], key=attrgetter("factor"))
        run.doubt = own.doubt + 2 * left_out + (0.0 if start is None else FINE)
        if self._on_floor(run):
            run.doubt = self._floor_error
        if not site.holds(run.deciding.x):
            run.doubt += 2 * abs(relief - 1)
        return run

    def _relief(self, number: int, part: Part) -> float:
        """Returns by how much the site is stronger, in the baseline, without the sites left out."""
        baseline, region = self.local.baseline, self.local.sites[number].region
        model = baseline.model_of(part.rope).linearised()
        alone = solve_model(model, baseline.settings, baseline.solver).extrapolation
        there = [(part.there(a), part.there(a) + b - a) for a, b in region]
        whole = highest_in(baseline.solution.extrapolation, "utilisation", [region])[0].value
        return whole / highest_in(alone, "utilisation", [there])[0].value

    def _with_early_failures(self, best: Cascade) -> list[Broken]:
        """Returns its failures, with those of the sites that were left out of it."""
        known = {(failure.cable, round(failure.x, 6)) for failure in best.failures}
        others = (
            failure
            for run in self.each
            for failure in run.failures
            if failure.factor < _EARLY * best.factor
            and (failure.cable, round(failure.x, 6)) not in known
        )
        return sorted([*others, *best.failures], key=attrgetter("factor"))


def _least_ratio(ratios: list[float]) -> float:
    """Returns the least share of its own strength that a site may have, once it is solved again."""
    if len(ratios) < _TO_CALIBRATE:
        return 1 - _MARGIN
    return min(*ratios, 1.0) - float(np.ptp(ratios))


def _confirms(run: Cascade, own: Cascade, made: int, part: Part, site: Site) -> bool:
    """Tells whether the step that decides a site's own cascade has just been solved again.

    If its later steps came well under that load, the rest of the tear need not be.
    """
    if not (run.failures and run.steps):
        return False
    step, expected = run.steps[-1], own.steps[own.decisive]
    later = max((step.factor for step in own.steps[own.decisive + 1 :]), default=0.0)
    there = [site.holds(part.course.wrap(failure.x)) for failure in run.failures]
    as_many = there[-1] and sum(there) > own.decisive - made
    same = step.event == expected.event == "cables" and as_many
    close = abs(step.factor - own.factor) <= 2 * _MARGIN * own.factor and step.factor >= run.factor
    return same and close and later < _CLEARLY_UNDER * own.factor


def _on_whole_rope(run: Cascade, course: Course, relief: float, bend: float | None) -> Cascade:
    """Returns a part's cascade with the whole rope's positions, and without the part's relief."""
    steps = [
        step._replace(
            factor=step.factor / relief,
            pull_out=step.pull_out / relief,
            x=float(course.wrap(step.x)),
            shear=step.shear and replace(step.shear, x=float(course.wrap(step.shear.x))),
            bend=bend,
        )
        for step in run.steps
    ]
    failures = [
        Broken(cable, float(course.wrap(x)), factor / relief) for cable, x, factor in run.failures
    ]
    return Cascade(run.factor / relief, failures, steps)
