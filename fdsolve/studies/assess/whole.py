"""The whole rope's cascade: the sites' own say where to look, and plain re-solving decides.

The weakest site is solved again, and then every other that might yet be weaker, given its own error
and what its neighbours' early breaks may do to it.
"""

from collections.abc import Sequence
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from fdsolve._types import Floats
from fdsolve.scheme.model import Model
from fdsolve.studies.assess.baseline import FINE
from fdsolve.studies.assess.bend import MovingBend
from fdsolve.studies.assess.cascade import Broken, Cascade, cascade
from fdsolve.studies.assess.interplay import LEFT_OUT, OUT_OF_REACH, Interplay
from fdsolve.studies.assess.question import Question
from fdsolve.studies.assess.recheck import EARLY, ENOUGH, MARGIN, Recheck
from fdsolve.studies.assess.sites import SiteCascades
from fdsolve.studies.assess.trials.resolving import Resolving

_TO_CALIBRATE = 3  # sites solved again, after which their own errors take the place of MARGIN
_MOST_SOLVED, _MOST_SOLVED_IF_LINEAR = 12, 40
_CLEARLY_PAST = 1.03  # of the largest angle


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


class Contest:
    """Among the sites' cascades under one question.

    `linear` is the decision with linear rubber, if the question caps its yielding.
    """

    def __init__(
        self,
        local: SiteCascades,
        each: Sequence[Cascade],
        question: Question,
        bend: MovingBend | None = None,
        linear: Decision | None = None,
    ) -> None:
        self._local, self._each, self._question = local, each, question
        self._bend, self._linear = bend, linear
        self._interplay = Interplay(local, each, question.linear_rubber)
        self._floor_error = linear.run.error if linear else 0.0
        self._recheck = Recheck(self._interplay, question, bend, self._floor_error)
        self._factors = np.array([run.factor for run in each])
        self._capped = np.array([self._is_clearly_capped(run) for run in each], dtype=bool)
        # A site that parts at its first break, in linear rubber, is known as well as the baseline.
        self._exact = np.array([run.error < 10 * FINE and not run.decisive for run in each])
        self._ratios: list[float] = []  # of a site's strength when solved again, to its own
        self._solved: dict[int, float] = {}  # the least that each such site has been shown to hold

    def weakest(self, to_beat: Cascade | None = None) -> Decision:
        """Returns the whole rope's cascade, which is `to_beat` if no site is weaker.

        With a bend, `to_beat` stands for the sites that the bend does not weaken.
        """
        if not self._each:
            model = self._local.baseline.model
            return Decision(to_beat or plain_cascade(self._local, model, self._question))
        set_off = self._interplay.set_off(to_beat.factor if to_beat else self._factors.min())
        known = self._known_from_linear()
        if self._capped.any():  # the rope is then no stronger than with linear rubber
            to_beat = min(filter(None, [to_beat, self._on_floor()]), key=attrgetter("factor"))
        unsolved = np.array([not self._bend or run.deciding.bend is not None for run in self._each])
        most = _MOST_SOLVED if self._question.stop else _MOST_SOLVED_IF_LINEAR

        best, suspect = to_beat, None if to_beat else int(self._factors.argmin())
        while True:
            least = np.maximum(self._least(set_off), known)
            open_bounds = np.where(unsolved, least, np.inf)
            if best:
                gap = max(1 - float(open_bounds.min()) / best.factor, 0.0) if best.factor else 0.0
                if gap <= ENOUGH or len(self._solved) >= most:
                    break
            number = int(open_bounds.argmin()) if suspect is None else suspect
            unsolved[number] = False
            run, first_to_part = self._solve_again(number, best)
            if best is None or _goes_first(run, best):
                best = run
            suspect = first_to_part if unsolved[first_to_part] else None

        for number, holds in self._solved.items():
            least[number] = holds
        failures = best.failures if best is to_beat else self._with_early_failures(best)
        run = replace(best, failures=failures, doubt=best.doubt + gap)
        return Decision(run, self._each, np.maximum(least, best.factor * (1 - gap)))

    def _solve_again(self, number: int, best: Cascade | None) -> tuple[Cascade, int]:
        """Returns a site's cascade, and the number of the site that parts first around it.

        A neighbour that parts first lacks its own neighbours there, so its load is not the rope's.
        It shows that this site holds so much, which is enough unless the best is stronger.
        """
        run = self._as_if_linear(number) or self._recheck.of(number)
        first_to_part = self._owner(run.deciding.x, number)
        is_own = first_to_part == number
        if not is_own and (best is None or _goes_first(run, best)):
            run, is_own = self._recheck.of(number, alone=True), True
        self._solved[number] = run.factor
        if is_own and not self._exact[number] and not self._question.is_on_floor(run):
            self._ratios.append(run.factor / max(self._factors[number], 1e-100))
        return run, first_to_part

    def _least(self, set_off: Floats) -> Floats:
        """Returns the least that each site may hold, going by its own cascade."""
        share = 1 - MARGIN
        if len(self._ratios) >= _TO_CALIBRATE:
            share = min(*self._ratios, 1.0) - float(np.ptp(self._ratios))
        least: Floats = self._factors * (1 - set_off) * np.where(self._exact, 1.0, share)
        # An angle never ends a site under the floor. Only its cables could, by breaking.
        to_break = least / [max(run.deciding.used, 1e-100) for run in self._each]
        return np.maximum(least, np.minimum(to_break, self._question.floor))

    def _known_from_linear(self) -> Floats:
        """Returns the least that each site holds, going by linear rubber; 0 if it is not known."""
        known = np.zeros(len(self._each))
        if self._linear is None or self._local.baseline.model.compression_ratio < 1:
            return known
        load = self._linear.run.factor
        for number, (run, linear) in enumerate(zip(self._each, self._linear.each, strict=True)):
            if run.factor >= OUT_OF_REACH * load or not linear.factor:
                continue
            if run is linear:
                share = 1 - self._interplay.yielding_near(number, load)
            else:
                holds = run.factor / run.deciding.used if self._capped[number] else run.factor
                share = holds / linear.factor * (1 - MARGIN)
            known[number] = share * self._linear.least[number]
        return known

    def _is_clearly_capped(self, run: Cascade) -> bool:
        step, stop = run.deciding, self._question.stop
        if not (stop and step.event == "angle" and step.shear):
            return False
        return step.shear.angle > _CLEARLY_PAST * stop.value and self._question.is_on_floor(run)

    def _on_floor(self) -> Cascade:
        """Returns a capped site's cascade as the rope's, which is as well known as its floor."""
        capped = (self._each[number] for number in np.flatnonzero(self._capped).tolist())
        run = max(capped, key=lambda run: run.deciding.used)
        steps = [step._replace(error=0.0) for step in run.steps]
        return Cascade(run.factor, self._with_early_failures(run), steps, self._floor_error)

    def _as_if_linear(self, number: int) -> Cascade | None:
        """Returns the linear rope's cascade, if this site decides it and nothing near it yields."""
        if self._linear is None or self._each[number] is not self._linear.each[number]:
            return None
        linear = self._linear.run
        doubt = self._interplay.yielding_near(number, linear.factor)
        if self._local.sites[number].holds(linear.deciding.x) and doubt < LEFT_OUT:
            return replace(linear, doubt=linear.doubt + doubt)
        return None

    def _owner(self, x: float, solved: int) -> int:
        """Returns the short site that holds x, or else the one that was `solved`."""
        sites = self._local.sites
        holding = (n for n, site in enumerate(sites) if not site.long and site.holds(x))
        return solved if sites[solved].holds(x) else next(holding, solved)

    def _with_early_failures(self, best: Cascade) -> list[Broken]:
        """Returns its failures, with those of the sites that were left out of it."""
        known = {(failure.cable, round(failure.x, 6)) for failure in best.failures}
        others = (
            failure
            for run in self._each
            for failure in run.failures
            if failure.factor < EARLY * best.factor
            and (failure.cable, round(failure.x, 6)) not in known
        )
        return sorted([*others, *best.failures], key=attrgetter("factor"))


def _goes_first(run: Cascade, best: Cascade) -> bool:
    """Tells whether it is the weaker. A cap that ties with a real parting has lowered nothing."""
    if run.factor == best.factor:
        return best.deciding.event == "angle" and run.deciding.event != "angle"
    return run.factor < best.factor
