"""The whole rope's cascade: the sites' own say where to look, and plain re-solving decides.

A site is solved again on the part of the rope that it feels, in which any cable may fail. Breaks
that come well before are made all at once. This is done for the weakest site, and then for every
other that might yet be weaker, given its own error and what its neighbours' early breaks may do to
it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from operator import attrgetter

import numpy as np

from fdsolve._types import Floats
from fdsolve.scheme.effects import Additions, Cut
from fdsolve.scheme.model import Model
from fdsolve.solution.sites.regions import highest_in
from fdsolve.solution.solving import solve_model
from fdsolve.studies.assess.baseline import FINE
from fdsolve.studies.assess.bend import MovingBend
from fdsolve.studies.assess.cascade import NEARLY_DECISIVE, Broken, Cascade, cascade
from fdsolve.studies.assess.question import Question
from fdsolve.studies.assess.sites import SiteCascades
from fdsolve.studies.assess.trials.resolving import Resolving

_EARLY = 0.95  # of the least that the strength may be: breaks under it are made at once
_CLEARLY_UNDER = 0.98  # of a site's strength: its later steps need not be solved again
_MARGIN = 0.01  # a site's strength is known so well, until some have been solved again
_ENOUGH = 3e-4  # a site that could be weaker by no more counts in the estimate, but is not solved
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
    """Among the sites' cascades under one question. Those that are None take no part."""

    local: SiteCascades
    each: Sequence[Cascade | None]
    question: Question
    bend: MovingBend | None = None

    def weakest(self, to_beat: Cascade | None = None) -> Cascade:
        """Returns the whole rope's cascade, which is `to_beat` if no site is weaker."""
        taking_part = {number: run for number, run in enumerate(self.each) if run}
        best = to_beat
        if not taking_part:
            return best or plain_cascade(self.local, self.local.baseline.model, self.question)
        factors = np.array([run.factor if run else np.inf for run in self.each])
        least = factors * (1 - self._set_off(min(factors.min(), best.factor if best else np.inf)))
        is_exact = np.array(
            [bool(run and run.error < 10 * FINE and not run.decisive) for run in self.each]
        )
        ratios: list[float] = []
        unsolved = np.isfinite(factors)
        while unsolved.any():
            known = 1 - _MARGIN
            if len(ratios) >= _TO_CALIBRATE:
                known = max(known, min(min(ratios), 1.0) - float(np.ptp(ratios)))
            bounds = np.where(unsolved, least * np.where(is_exact, 1.0, known), np.inf)
            first = best is None and not ratios  # the weakest as it stands is the likeliest
            number = int(np.where(unsolved, factors, np.inf).argmin() if first else bounds.argmin())
            gap = 1 - bounds.min() / best.factor if best and best.factor else float(best is None)
            if best and (
                gap <= _ENOUGH or (~unsolved & np.isfinite(factors)).sum() >= _MOST_SOLVED
            ):
                return self._completed(best, max(gap, 0.0), best is to_beat)
            unsolved[number] = False
            run = self._solved_again(number, taking_part[number], float(least.min()))
            if self.local.sites[number].holds(run.deciding.x) and not is_exact[number]:
                ratios.append(run.factor / max(factors[number], 1e-100))
            elif best is None:
                ratios = []
            if best is None or run.factor < best.factor:
                best = run
        assert best is not None
        return self._completed(best, 0.0, best is to_beat)

    def _set_off(self, strength: float) -> Floats:
        """Returns, for each site, the share by which its neighbours' early breaks may weaken it."""
        local, length = self.local, self.local.near.length
        early = [
            (number, failure.x, failure.cable - 1)
            for number, run in enumerate(self.each)
            if run
            for failure in run.failures
            if failure.factor < NEARLY_DECISIVE * min(run.factor, strength)
        ]
        shares = np.zeros(len(self.each))
        if not early:
            return shares
        owner, x, cable = (np.array(column) for column in zip(*early, strict=True))
        cross = local.baseline.model.cross
        per_pitch = length / float(np.median(cross.gap[cross.adjacent]) + cross.diameter.max())
        size = np.bincount(owner, minlength=len(shares))[owner] * length + local.near.sizes[owner]
        for number, run in enumerate(self.each):
            if run and run.factor < 1.5 * strength:
                site, breaking = (
                    local.sites[number],
                    run.deciding.cables[:1] or local.sites[number].cables,
                )
                across = np.abs(cross.y[cable, None] - cross.y[np.array(breaking) - 1]).min(axis=1)
                squared = local.near.distances(x, x, site) ** 2 + (across * per_pitch) ** 2
                effects = length * size / 4 / np.maximum(squared, length**2)
                shares[number] = min(effects[owner != number].sum(), 0.5)
        return shares

    def _solved_again(self, number: int, own: Cascade, least: float) -> Cascade:
        local, site, baseline = self.local, self.local.sites[number], self.local.baseline
        if self.bend:
            own = local.cascade(site, self.question, self.bend, _CLOSER)
        felt = list(range(len(local.sites))) if site.long else local.near.felt(site, FINE / 2)
        rope = local.near.around([local.sites[n] for n in felt])
        stations = baseline.model.spans.stations
        early = [
            failure
            for n in felt
            if (run := own if n == number else self.each[n])
            for failure in run.failures
            if failure.factor < _EARLY * least
            and (n != number or np.isclose(stations, failure.x, 0, 1e-9).any())
            if failure.cable <= rope.cross_section.count
        ]
        start = own.deciding.bend
        effects = self.bend.effects(rope, start) if self.bend and start is not None else ()
        cuts = tuple(Cut(failure.cable - 1, failure.x, failure.x) for failure in early)
        model = baseline.model_of(rope, Additions(cuts, effects))
        made = sum(site.holds(failure.x) for failure in early)
        guesses = [step.factor for step in own.steps[made:]]
        trial = Resolving(
            model, baseline.settings, self.question, guesses=guesses, solver=baseline.solver
        )
        run = cascade(
            trial, lambda run: self.question.settled(run) or self._as_found(run, own, made)
        )
        if self._as_found(run, own, made):  # the rest of the tear is the site's own
            gone = {failure.cable for failure in run.failures}
            rest = (f for f in own.failures[own.decisive :] if f.cable not in gone)
            run.failures += (failure._replace(factor=run.factor) for failure in rest)
        run.failures = sorted([*early, *run.failures], key=attrgetter("factor"))
        run.failures = [failure for failure in run.failures if failure.factor <= run.factor]
        run.steps = [step._replace(bend=start) for step in run.steps]
        run.doubt = (
            own.doubt + self._left_out(number, model) if len(felt) < len(local.sites) else own.doubt
        )
        if start is not None:
            run.doubt += FINE  # for the bend's position
        return run

    @staticmethod
    def _as_found(run: Cascade, own: Cascade, made: int) -> bool:
        """Tells whether the step that decides the site's own cascade has just been confirmed."""
        step, expected = run.steps[-1], own.steps[own.decisive]
        later = max((step.factor for step in own.steps[own.decisive + 1 :]), default=0.0)
        there = sum(abs(failure.x - expected.x) < 1e-9 for failure in run.failures)
        before = sum(abs(s.x - expected.x) < 1e-9 for s in own.steps[made : own.decisive + 1])
        same = step.event == expected.event == "cables" and there >= max(before, 1)
        close = abs(step.factor - own.factor) <= _MARGIN * own.factor and step.factor >= run.factor
        return same and close and later < _CLEARLY_UNDER * own.factor

    def _left_out(self, number: int, model: Model) -> float:
        """Returns twice the share by which the sites that were left out alter this one's forces."""
        baseline, region = self.local.baseline, self.local.sites[number].region
        part = solve_model(
            baseline.model_of(model.rope).linearised(), baseline.settings, baseline.solver
        )
        whole, alone = (
            highest_in(s.extrapolation, "utilisation", [region])[0]
            for s in (baseline.solution, part)
        )
        return 2 * abs(alone.value / whole.value - 1)

    def _completed(self, best: Cascade, gap: float, as_given: bool) -> Cascade:
        """Returns the cascade with the early failures of the sites that were left out of it."""
        if as_given:
            return replace(best, doubt=best.doubt + gap)
        known = {(failure.cable, round(failure.x, 6)) for failure in best.failures}
        others: list[Broken] = [
            failure
            for run in self.each
            if run
            for failure in run.failures
            if failure.factor < _EARLY * best.factor
            and (failure.cable, round(failure.x, 6)) not in known
        ]
        failures = sorted([*others, *best.failures], key=attrgetter("factor"))
        return replace(best, failures=failures, doubt=best.doubt + gap)
