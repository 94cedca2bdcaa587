"""Solves one site again by plain re-solving, on the part of the rope that it feels.

Breaks that come well before its strength are made all at once, its neighbours' too.
"""

import math
from dataclasses import dataclass, replace
from itertools import takewhile
from operator import attrgetter

import numpy as np

from fdsolve.rope.course import Course
from fdsolve.scheme.effects import Additions, Cut
from fdsolve.scheme.model import Model
from fdsolve.solution.sites.grouping import Site
from fdsolve.solution.sites.regions import highest_in
from fdsolve.solution.solving import solve_model
from fdsolve.studies.assess.baseline import FINE
from fdsolve.studies.assess.bend import MovingBend
from fdsolve.studies.assess.cascade import NEARLY_DECISIVE, Broken, Cascade, Step, cascade
from fdsolve.studies.assess.interplay import Interplay
from fdsolve.studies.assess.neighbourhood import Part
from fdsolve.studies.assess.question import Question
from fdsolve.studies.assess.trials.resolving import Resolving

EARLY = 0.95  # of the least that the strength may be: breaks under it are made at once
MARGIN = 0.006  # a site's own strength is known so well
ENOUGH = 3e-4  # an effect of no more counts in the estimate, but is not solved for
_CLEARLY_UNDER = 0.98  # of a site's strength: its later steps need not be solved again
_CLOSER = 6  # times as many positions of a bend, for a site that may decide
_NEAR_PULL_OUT = 0.9  # of that load, which neighbours do not alter


@dataclass
class Recheck:
    interplay: Interplay
    question: Question
    bend: MovingBend | None
    floor_error: float  # of the floor of the question's stop

    def of(self, number: int, alone: bool = False, before: float = math.inf) -> Cascade:
        """Returns the cascade near a site. Any cable may fail; or if `alone`, only its own.

        No break is made at once unless it comes under the load `before`.
        """
        local = self.interplay.local
        site, own = local.sites[number], self.interplay.each[number]
        if self.bend:
            own = local.cascade(site, self.question, self.bend, _CLOSER)
        felt = self.interplay.felt(number)
        part = local.near.part(site, [local.sites[n] for n in felt.numbers])
        made = self._own_early(own, min(before, own.factor))
        others = self._others_early(number, felt.numbers, min(before, own.factor))
        if not alone:
            others = {n: self._surely_at_the_site(failures) for n, failures in others.items()}
        early = [*made, *(failure for failures in others.values() for failure in failures)]

        relief = 1.0
        if len(felt.numbers) < len(local.sites):
            relief = self._relief(site, part, own)
        trial = self._trial(part, site if alone else None, own, early, len(made), relief)

        def confirmed(run: Cascade) -> bool:
            return _confirms(run, own, len(made), part, site)

        run = cascade(trial, lambda run: trial.question.settled(run) or confirmed(run))
        rest_of_tear = own.failures[own.decisive :] if confirmed(run) else []
        run = _on_whole_rope(run, part.course, relief, own.deciding.bend)
        if self.question.is_on_floor(run):
            run.factor = self.question.floor

        effects = self.interplay.damage_effects(number)
        close = [failure for n in others if effects[n] > ENOUGH for failure in others[n]]
        if run.factor < before and any(failure.factor > run.factor for failure in [*made, *close]):
            # A break was made too soon, and may have set the site off.
            return self.of(number, alone, NEARLY_DECISIVE * run.factor)

        run.failures = _all_failures(run, early, rest_of_tear)
        if self.question.is_on_floor(run):
            run.doubt = self.floor_error
        else:
            run.doubt = own.doubt + 2 * felt.error + (0.0 if own.deciding.bend is None else FINE)
        if not site.holds(run.deciding.x):
            run.doubt += 2 * abs(relief - 1)
        return run

    def _own_early(self, own: Cascade, before: float) -> list[Broken]:
        """Returns the site's first breaks. One between stations is not placed well enough."""
        stations = self.interplay.local.baseline.model.spans.stations

        def is_sure(failure: Broken) -> bool:
            return failure.factor < EARLY * before and np.abs(stations - failure.x).min() < 1e-9

        return self._surely_at_the_site(list(takewhile(is_sure, own.failures)))

    def _surely_at_the_site(self, failures: list[Broken]) -> list[Broken]:
        """Returns those before the first in a cable that might rather break beside the site."""
        brittle = self.interplay.local.baseline.brittle_cables
        return list(takewhile(lambda failure: failure.cable not in brittle, failures))

    def _others_early(self, number: int, felt: list[int], before: float) -> dict[int, list[Broken]]:
        """Returns, for each neighbour, the breaks under that load which it outlasts."""
        early = {}
        for neighbour in felt:
            if neighbour != number:
                run = self.interplay.each[neighbour]
                under = min(before, NEARLY_DECISIVE * run.factor)
                early[neighbour] = [failure for failure in run.failures if failure.factor < under]
        return early

    def _relief(self, site: Site, part: Part, own: Cascade) -> float:
        """Returns by how much the site is stronger, in the baseline, without the sites left out."""
        baseline, step = self.interplay.local.baseline, own.deciding
        if own.factor >= _NEAR_PULL_OUT * step.pull_out:
            return 1.0
        model = baseline.model_of(part.rope).linearised()
        without = solve_model(model, baseline.settings, baseline.solver)
        if step.cables:  # the force that counts is that of the cable that decides
            cable = step.cables[0] - 1
            whole = baseline.solution.state([step.x]).force[cable, 0]
            reduced = without.state([part.there(step.x)]).force[cable, 0]
            if min(whole, reduced) > baseline.solution.nominal_force / 2:
                return float(whole / reduced)
        (in_whole,) = highest_in(baseline.solution.extrapolation, "utilisation", [site.region])
        (in_part,) = highest_in(without.extrapolation, "utilisation", [part.region_of(site)])
        return in_whole.value / in_part.value

    def _trial(
        self,
        part: Part,
        only: Site | None,
        own: Cascade,
        early: list[Broken],
        steps_made: int,
        relief: float,
    ) -> Resolving:
        """Returns the trial of the part, whose loads are `relief` times the whole rope's."""
        baseline, question = self.interplay.local.baseline, self.question
        if stop := question.stop:
            question = replace(question, stop=replace(stop, floor=stop.floor * relief))
        return Resolving(
            self._model(part, early, own.deciding),
            baseline.settings,
            question,
            part.region_of(only) if only else None,
            expected=[
                step._replace(factor=step.factor * relief) for step in own.steps[steps_made:]
            ],
            solver=baseline.solver,
        )

    def _model(self, part: Part, early: list[Broken], deciding: Step) -> Model:
        """Returns the part with these breaks made, and with the bend in its worst position."""
        cuts = tuple(Cut(f.cable - 1, part.there(f.x), part.there(f.x)) for f in early)
        additions = Additions(cuts)
        if self.bend and deciding.bend is not None:
            additions = Additions(cuts, self.bend.effects(part.rope, part.there(deciding.bend)))
        return self.interplay.local.baseline.model_of(part.rope, additions)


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
    close = abs(step.factor - own.factor) <= 2 * MARGIN * own.factor and step.factor >= run.factor
    return same and close and later < _CLEARLY_UNDER * own.factor


def _all_failures(run: Cascade, early: list[Broken], rest_of_tear: list[Broken]) -> list[Broken]:
    """Returns its failures, with those made before it and those that were not solved again."""
    gone = {failure.cable for failure in run.failures}
    before = [failure for failure in early if failure.factor <= run.factor]
    after = [f._replace(factor=run.factor) for f in rest_of_tear if f.cable not in gone]
    return sorted([*before, *run.failures, *after], key=attrgetter("factor"))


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
