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
from fdsolve.studies.assess.cascade import NEARLY_DECISIVE, Broken, Cascade, Step, cascade
from fdsolve.studies.assess.failure.baseline import FINE
from fdsolve.studies.assess.failure.bend import MovingBend
from fdsolve.studies.assess.failure.criterion import Criterion
from fdsolve.studies.assess.failure.interaction import Felt, Interaction
from fdsolve.studies.assess.failure.resolving import Resolving
from fdsolve.studies.assess.failure.site import SiteSolver
from fdsolve.studies.assess.neighbourhood import Part

EARLY = 0.95  # of the least that the strength may be. Breaks under it are made at once.
MARGIN = 0.006  # A site's own strength is known so well: see validation/README.md.
ENOUGH = 3e-4  # An effect of no more counts in the estimate, but is not solved for.
CLOSER = 6  # times as many positions of a bend, which brings their error of 0.5 % to about 1e-4
_CLEARLY_UNDER = 0.98  # of a site's strength, by three margins. Later steps need no second solve.
_NEAR_PULL_OUT = (
    0.9  # of that load. Beyond it the strength follows that, which no neighbour alters.
)


@dataclass
class Recheck:
    """Under one criterion, whose stop's floor has the error `floor_error`."""

    interaction: Interaction
    criterion: Criterion
    bend: MovingBend | None
    floor_error: float = 0.0

    def of(self, number: int, alone: bool = False, before: float = math.inf) -> Cascade:
        """Returns the cascade near a site. Any cable may fail; or if `alone`, only its own.

        No break is made at once unless it comes under the load `before`.
        """
        site, own = self.interaction.shared.sites[number], self._own(number)
        felt, part, made, others = self._setting(number, own, alone, min(before, own.factor))
        early = [*made, *(failure for failures in others.values() for failure in failures)]
        relief = self._relief(site, part, own, felt)
        structure = self._structure(part, site, alone, own, early, len(made), relief)

        def confirmed(run: Cascade) -> bool:
            return _confirms(run, own, len(made), part, site)

        run = cascade(structure, lambda run: structure.criterion.settled(run) or confirmed(run))
        rest_of_tear = own.failures[own.decisive :] if confirmed(run) else []
        run = _on_whole_rope(run, part.course, relief, own.deciding.bend)
        if self.criterion.is_on_floor(run):
            run.factor = self.criterion.floor

        effects = self.interaction.damage_effects(number)
        close = [failure for n in others if effects[n] > ENOUGH for failure in others[n]]
        if run.factor < before and any(failure.factor > run.factor for failure in [*made, *close]):
            # A break was made too soon, and may have set the site off.
            return self.of(number, alone, NEARLY_DECISIVE * run.factor)

        run.failures = _all_failures(run, early, rest_of_tear)
        if self.criterion.is_on_floor(run):
            run.added_error = self.floor_error
        else:
            run.added_error = (
                own.added_error + 2 * felt.error + (0.0 if own.deciding.bend is None else FINE)
            )
        if not site.holds(run.deciding.x):
            run.added_error += 2 * abs(relief - 1)
        return run

    def holds(self, number: int, load: float) -> bool:
        """Tells whether one solve shows that a site holds this load, well under its own."""
        site, own = self.interaction.shared.sites[number], self.interaction.each[number]
        felt, part, made, others = self._setting(number, own, True, load)
        early = [*made, *(failure for failures in others.values() for failure in failures)]
        structure = self._structure(part, site, True, own, early, len(made), 1.0)
        # The sites left out, and the bend's position, are allowed for by a higher load.
        return structure.holds(load * (1 + MARGIN + felt.left_out))

    def _own(self, number: int) -> Cascade:
        """Returns the site's own cascade, with the worst position of a bend found closely."""
        if self.bend is None:
            return self.interaction.each[number]
        shared = self.interaction.shared
        solver = SiteSolver(shared, shared.sites[number], self.bend.length)
        return solver.cascade(self.criterion, self.bend, CLOSER)

    def _setting(
        self, number: int, own: Cascade, alone: bool, load: float
    ) -> tuple[Felt, Part, list[Broken], dict[int, list[Broken]]]:
        """Returns what a site feels, and the breaks well under this load: its own, and others'."""
        shared, felt = self.interaction.shared, self.interaction.felt(number)
        part = shared.near.part(shared.sites[number], [shared.sites[n] for n in felt.numbers])
        others = self._others_early(number, felt.numbers, load)
        if not alone:
            others = {n: self._surely_at_the_site(failures) for n, failures in others.items()}
        return felt, part, self._own_early(own, load), others

    def _own_early(self, own: Cascade, before: float) -> list[Broken]:
        """Returns the site's first breaks. One between stations is not placed well enough."""
        stations = self.interaction.shared.baseline.model.spans.stations

        def is_sure(failure: Broken) -> bool:
            return failure.factor < EARLY * before and np.abs(stations - failure.x).min() < 1e-9

        return self._surely_at_the_site(list(takewhile(is_sure, own.failures)))

    def _surely_at_the_site(self, failures: list[Broken]) -> list[Broken]:
        """Returns those before the first in a cable that might rather break beside the site."""
        brittle = self.interaction.shared.baseline.brittle_cables
        return list(takewhile(lambda failure: failure.cable not in brittle, failures))

    def _others_early(self, number: int, felt: list[int], before: float) -> dict[int, list[Broken]]:
        """Returns, for each neighbour, the breaks under that load which it outlasts."""
        early = {}
        for neighbour in felt:
            if neighbour != number:
                run = self.interaction.each[neighbour]
                under = min(before, NEARLY_DECISIVE * run.factor)
                early[neighbour] = [failure for failure in run.failures if failure.factor < under]
        return early

    def _relief(self, site: Site, part: Part, own: Cascade, felt: Felt) -> float:
        """Returns by how much the site is stronger, in the baseline, without the sites left out."""
        shared, step = self.interaction.shared, own.deciding
        has_all = len(felt.numbers) == len(self.interaction.each)
        if has_all or own.factor >= _NEAR_PULL_OUT * step.pull_out:
            return 1.0
        key = site, tuple(felt.numbers), step.cables[:1], step.x
        if key not in shared.reliefs:
            shared.reliefs[key] = self._solved_relief(site, part, step)
        return shared.reliefs[key]

    def _solved_relief(self, site: Site, part: Part, step: Step) -> float:
        baseline = self.interaction.shared.baseline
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

    def _structure(
        self,
        part: Part,
        site: Site,
        alone: bool,
        own: Cascade,
        early: list[Broken],
        steps_made: int,
        relief: float,
    ) -> Resolving:
        """Returns the part, whose loads are `relief` times the whole rope's."""
        baseline, criterion = self.interaction.shared.baseline, self.criterion
        if stop := criterion.stop:
            criterion = replace(criterion, stop=replace(stop, floor=stop.floor * relief))
        return Resolving(
            self._model(part, early, own.deciding),
            baseline.settings,
            criterion,
            part.region_of(site) if alone else None,
            watched=part.region_of(site) if stop and stop.event == "angle" else None,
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
        return self.interaction.shared.baseline.model_of(part.rope, additions)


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
