"""The whole rope's cascade: the sites' own say where to look, and plain re-solving decides.

A site is solved again on the part of the rope that it feels, in which any cable may fail. Breaks
that come well before are made all at once. This is done for the weakest site, and then for every
other that might yet be weaker, given its own error and what its neighbours' early breaks may do to
it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import takewhile
from operator import attrgetter

import numpy as np

from fdsolve._types import Floats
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
_TO_CALIBRATE = 3
_MOST_SOLVED = 12
_CLOSER = 6  # times as many positions of a bend, for a site that may decide


def plain_cascade(local: SiteCascades, model: Model, question: Question) -> Cascade:
    """Returns the cascade of a model, with a solve for every break."""
    baseline = local.baseline
    trial = Resolving(
        model, baseline.settings, question, solver=baseline.solver, progress=baseline.progress
    )
    to_the_end = local.quick_to_solve and not question.stop
    return cascade(trial, None if to_the_end else question.settled)


@dataclass
class Contest:
    """Among the sites' cascades under one question."""

    local: SiteCascades
    each: Sequence[Cascade]
    question: Question
    bend: MovingBend | None = None

    def weakest(self, to_beat: Cascade | None = None) -> Cascade:
        """Returns the whole rope's cascade, which is `to_beat` if no site is weaker."""
        if not self.each:
            return to_beat or plain_cascade(self.local, self.local.baseline.model, self.question)
        factors = np.array([run.factor for run in self.each])
        least = factors * (
            1 - self._set_off(min(factors.min(), to_beat.factor if to_beat else np.inf))
        )
        # A site that parts at its first break, in linear rubber, is known as well as the baseline.
        exact = np.array([run.error < 10 * FINE and not run.decisive for run in self.each])
        best, unsolved = to_beat, np.ones(len(factors), dtype=bool)
        ratios: list[float] = []
        number = None if to_beat else int(factors.argmin())
        for count in range(len(factors) + 1):
            bounds = np.where(unsolved, least * np.where(exact, 1.0, _least_ratio(ratios)), np.inf)
            if best:
                gap = max(1 - float(bounds.min()) / best.factor, 0.0) if best.factor else 0.0
                if gap <= _ENOUGH or count >= _MOST_SOLVED:
                    break
            number = int(bounds.argmin()) if number is None else number
            unsolved[number] = False
            run = self._solved_again(
                number, min(float(least[number]), best.factor if best else np.inf)
            )
            owner = self._owner(run.deciding.x, number)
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
        return replace(best, failures=failures, doubt=best.doubt + gap)

    def _owner(self, x: float, solved: int) -> int:
        """Returns the short site that holds x, or else the one that was `solved`."""
        sites = self.local.sites
        holding = (n for n, site in enumerate(sites) if not site.long and site.holds(x))
        return solved if sites[solved].holds(x) else next(holding, solved)

    def _on_floor(self, run: Cascade) -> bool:
        """Tells whether the angle was past its cap already at the strength of linear rubber."""
        stop = self.question.stop
        return bool(stop and abs(run.factor - stop.floor) <= 1e-9 * stop.floor)

    def _set_off(self, strength: float) -> Floats:
        """Returns, for each site, the share by which its neighbours' early breaks may weaken it."""
        near, shares = self.local.near, np.zeros(len(self.each))
        firsts = np.array(
            [
                run.first / min(run.factor, strength or 1.0) if run.factor else 0.0
                for run in self.each
            ]
        )
        early = firsts < NEARLY_DECISIVE
        for number, run in enumerate(self.each if early.any() else ()):
            if run.factor < 1.5 * strength:
                effects = np.where(early, near.effects(self.local.sites[number]), 0.0)
                shares[number] = min(np.delete(effects, number).sum(), 0.5)
        return shares

    def _felt(self, number: int) -> tuple[list[int], float]:
        """Returns the sites to solve with this one, and the likely effect of all the others."""
        site, count = self.local.sites[number], len(self.each)
        if site.long:
            return list(range(count)), 0.0
        effects = self.local.near.effects(site)
        effects[number] = np.inf
        order = np.argsort(effects, kind="stable")
        together = np.sqrt(np.cumsum(effects[order] ** 2))  # they come with either sign
        left_out = int(np.searchsorted(together, _LEFT_OUT))
        return sorted(order[left_out:].tolist()), float(together[left_out - 1]) if left_out else 0.0

    def _solved_again(self, number: int, least: float) -> Cascade:
        local, site, baseline = self.local, self.local.sites[number], self.local.baseline
        own = self.each[number]
        if self.bend:
            own = local.cascade(site, self.question, self.bend, _CLOSER)
        felt, left_out = self._felt(number)
        part = local.near.part(site, [local.sites[n] for n in felt])
        # The site's own breaks between stations are not placed well enough to be taken over.
        stations = baseline.model.spans.stations
        made = list(
            takewhile(
                lambda f: f.factor < _EARLY * least and np.isclose(stations, f.x, 0, 1e-9).any(),
                own.failures,
            )
        )
        others = (failure for n in felt if n != number for failure in self.each[n].failures)
        early = [*made, *(failure for failure in others if failure.factor < _EARLY * least)]

        start = own.deciding.bend
        effects = (
            self.bend.effects(part.rope, part.there(start))
            if self.bend and start is not None
            else ()
        )
        cuts = tuple(Cut(f.cable - 1, part.there(f.x), part.there(f.x)) for f in early)
        model = baseline.model_of(part.rope, Additions(cuts, effects))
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
        gone = {failure.cable for failure in run.failures}
        rest = [
            failure._replace(factor=run.factor) for failure in rest if failure.cable not in gone
        ]
        early = [failure for failure in early if failure.factor <= run.factor]
        run.failures = sorted([*early, *run.failures, *rest], key=attrgetter("factor"))
        run.doubt = own.doubt + 2 * left_out + (0.0 if start is None else FINE)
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
