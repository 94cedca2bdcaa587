"""Finds the site at which the rope parts. The sites' own cascades say where to look.

The weakest site is solved again, and then every other that might yet be weaker, given its own error
and what its neighbours' early breaks may do to it.
"""

from collections.abc import Sequence
from dataclasses import replace
from operator import attrgetter

import numpy as np

from fdsolve._types import Floats
from fdsolve.studies.assess.cascade import Broken, Cascade
from fdsolve.studies.assess.failure.baseline import FINE
from fdsolve.studies.assess.failure.bend import MovingBend
from fdsolve.studies.assess.failure.criterion import Criterion, capped
from fdsolve.studies.assess.failure.interaction import LEFT_OUT, OUT_OF_REACH, Interaction
from fdsolve.studies.assess.failure.recheck import EARLY, ENOUGH, MARGIN, Recheck
from fdsolve.studies.assess.failure.site import Sites

_TO_CALIBRATE = 3  # sites solved again, after which their own errors take the place of MARGIN
# After so many sites the search ends, and the gap that is left counts in the error estimate.
_MOST_SOLVED = 40
_MOST_SOLVED_WITH_STOP = 12  # Each then takes several solves.
_CLEARLY_STRONGER = 3 * MARGIN  # than the best so far. One solve may then rule a site out.
_NEAR_CAP = 0.03  # of the largest angle: the network's error in an angle, with room to spare


class GoverningSite:
    """The search among the sites' cascades `each`, all of which have this criterion."""

    def __init__(
        self, shared: Sites, each: Sequence[Cascade], criterion: Criterion, bend: MovingBend | None
    ) -> None:
        self.shared, self.each, self._criterion, self.bend = shared, each, criterion, bend
        self.interaction = Interaction(shared, each, criterion.linear_rubber)
        self.factors = np.array([run.factor for run in each])
        self.least: Floats = np.zeros(len(each))
        """Once it has searched: the least that each site holds, with its neighbours' breaks."""
        # A site that parts at its first break, in linear rubber, is known as well as the baseline.
        self._exact = np.array([run.error < 10 * FINE and not run.decisive for run in each])
        self._ratios: list[float] = []  # of a site's strength when solved again, to its own
        self._solved: dict[int, float] = {}  # the least that each such site has been shown to hold
        self._own: dict[int, Cascade] = {}  # of those that parted at themselves

    def weakest(self, to_beat: Cascade | None = None) -> Cascade:
        """Returns the whole rope's cascade, which is `to_beat` if no site is weaker.

        With a bend, `to_beat` stands for the sites that the bend does not weaken.
        """
        set_off = self.interaction.set_off(to_beat.factor if to_beat else self.factors.min())
        known = self.known_to_hold()
        self.least = np.maximum(self._least(set_off), known)
        if self.least.min() > self.shared.enough:
            rough = min(filter(None, [to_beat, *self.each]), key=attrgetter("factor"))
            gap = max(1 - float(self.least.min()) / rough.factor, 0.0) if rough.factor else 0.0
            return replace(rough, added_error=rough.added_error + gap)
        unsolved = np.array([not self.bend or run.deciding.bend is not None for run in self.each])
        most = _MOST_SOLVED_WITH_STOP if self._criterion.stop else _MOST_SOLVED

        best, suspect = to_beat, None if to_beat else int(self.factors.argmin())
        while True:
            least = np.maximum(self._least(set_off), known)
            open_bounds = np.where(unsolved, least, np.inf)
            if best:
                gap = max(1 - float(open_bounds.min()) / best.factor, 0.0) if best.factor else 0.0
                if gap <= ENOUGH or len(self._solved) >= most:
                    break
            number = int(open_bounds.argmin()) if suspect is None else suspect
            unsolved[number] = False
            if best and self._holds(number, best.factor):
                self._solved[number], suspect = best.factor, None
                continue
            run, first_to_part = self._solve_again(number, best)
            if best is None or goes_first(run, best):
                best = run
            suspect = first_to_part if unsolved[first_to_part] else None

        for number, holds in self._solved.items():
            least[number] = holds
        self.least = np.maximum(least, best.factor * (1 - gap))
        failures = best.failures if best is to_beat else self._with_early_failures(best)
        return replace(best, failures=failures, added_error=best.added_error + gap)

    def strength_of(self, number: int) -> Cascade:
        """Returns that site's cascade, as accurately as the whole rope's."""
        if number not in self._own:
            exact = self._exact[number]
            self._own[number] = self.each[number] if exact else self.recheck(number, alone=True)
        return self._own[number]

    def recheck(self, number: int, alone: bool = False) -> Cascade:
        """Returns the cascade near a site. Any cable may fail; or if `alone`, only its own."""
        return Recheck(self.interaction, self._criterion, self.bend).of(number, alone)

    def known_to_hold(self) -> Floats:
        """Returns the least that each site is known to hold from elsewhere."""
        return np.zeros(len(self.each))

    def _holds(self, number: int, load: float) -> bool:
        """Tells whether a site that only its neighbours could bring down to this load holds it."""
        if self.factors[number] < (1 + _CLEARLY_STRONGER) * load:
            return False
        criterion = self.criterion_of(number)
        if criterion.floor >= load:  # no angle counts under this load
            criterion = replace(criterion, stop=None)
        return Recheck(self.interaction, criterion, self.bend).holds(number, load)

    def criterion_of(self, number: int) -> Criterion:
        """Returns a criterion under which that site holds no more than under its own."""
        return self._criterion

    def _solve_again(self, number: int, best: Cascade | None) -> tuple[Cascade, int]:
        """Returns a site's cascade, and the number of the site that parts first around it.

        A neighbour that parts first lacks its own neighbours there, so its load is not the rope's.
        It shows that this site holds so much, which is enough unless the best is stronger.
        """
        run = self.recheck(number)
        first_to_part = self._owner(run.deciding.x, number)
        is_own = first_to_part == number
        if not is_own and (best is None or goes_first(run, best)):
            run, is_own = self.recheck(number, alone=True), True
        self._solved[number] = run.factor
        if self.shared.sites[number].holds(run.deciding.x):
            self._own[number] = run
        if is_own and not self._exact[number] and run.deciding.event != "angle":
            self._ratios.append(run.factor / max(self.factors[number], 1e-100))
        return run, first_to_part

    def _least(self, set_off: Floats) -> Floats:
        """Returns the least that each site may hold, going by its own cascade."""
        share = 1 - MARGIN
        if len(self._ratios) >= _TO_CALIBRATE:
            share = min(*self._ratios, 1.0) - float(np.ptp(self._ratios))
        stopped = np.array([run.deciding.event == "angle" for run in self.each])
        shares = np.where(self._exact, 1.0, np.where(stopped, 1 - MARGIN, share))
        return np.asarray(self.factors * (1 - set_off) * shares)

    def _owner(self, x: float, solved: int) -> int:
        """Returns the short site that holds x, or else the one that was `solved`."""
        sites = self.shared.sites
        holding = (n for n, site in enumerate(sites) if not site.long and site.holds(x))
        return solved if sites[solved].holds(x) else next(holding, solved)

    def _with_early_failures(self, best: Cascade) -> list[Broken]:
        """Returns its failures, with those of the sites that were left out of it."""
        known = {(failure.cable, round(failure.x, 6)) for failure in best.failures}
        others = (
            failure
            for run in self.each
            for failure in run.failures
            if failure.factor < EARLY * best.factor
            and (failure.cable, round(failure.x, 6)) not in known
        )
        return sorted([*others, *best.failures], key=attrgetter("factor"))


class GoverningWithYielding(GoverningSite):
    """The search under the rubber's law, after that with `linear` rubber, which found `whole`.

    Each site's angle is capped from that site's own linear strength on.
    """

    def __init__(self, each: Sequence[Cascade], linear: GoverningSite, whole: Cascade) -> None:
        self._rubber = linear.shared.baseline.rope.rubber
        super().__init__(linear.shared, each, capped(self._rubber, 0.0), linear.bend)
        self._linear, self._whole = linear, whole

    def criterion_of(self, number: int) -> Criterion:
        return capped(self._rubber, self._linear.least[number])

    def recheck(self, number: int, alone: bool = False) -> Cascade:
        own, floor, whole = self.each[number], self._linear.each[number], self._whole
        if own is floor and self.shared.sites[number].holds(whole.deciding.x):
            # It decides the linear rope. If nothing near it yields, that cascade stands.
            error = self.interaction.yielding_near(number, whole.factor)
            if error < LEFT_OUT:
                return replace(whole, added_error=whole.added_error + error)

        assert self._criterion.stop is not None
        angle = own.shear.angle / self._criterion.stop.value if own.shear else 0.0
        on_floor = capped(self._rubber, floor.factor).is_on_floor(own)
        if angle > 1 - _NEAR_CAP and own.factor > (1 - 2 * MARGIN) * floor.factor:
            floor = self._linear.strength_of(number)  # it may be the strength
        step = own.deciding
        if on_floor and step.event == "angle" and angle > 1 + _NEAR_CAP and step.used < 1 - MARGIN:
            steps = [step._replace(error=0.0) for step in own.steps]
            steps[-1] = steps[-1]._replace(factor=floor.factor)
            return Cascade(floor.factor, own.failures, steps, floor.error)
        criterion = capped(self._rubber, floor.factor)
        return Recheck(self.interaction, criterion, self.bend, floor.error).of(number, alone)

    def known_to_hold(self) -> Floats:
        """Returns the least that each site holds, going by linear rubber; 0 if it is not known."""
        known, load = np.zeros(len(self.each)), self._whole.factor
        if self.shared.baseline.model.compression_ratio < 1:
            return known
        for number, (run, linear) in enumerate(zip(self.each, self._linear.each, strict=True)):
            if run.factor >= OUT_OF_REACH * load or not linear.factor:
                continue
            if run is linear:
                share = 1 - self.interaction.yielding_near(number, load)
            else:
                # An angle never ends a site under its linear strength. Only its cables could.
                share = run.factor / linear.factor * (1 - MARGIN)
                share = max(share, min(share / max(run.deciding.used, 1e-100), 1.0))
            known[number] = share * self._linear.least[number]
        return known


def goes_first(run: Cascade, best: Cascade) -> bool:
    """Tells whether it is the weaker. A cap that ties with a real parting has lowered nothing."""
    if run.factor == best.factor:
        return best.deciding.event == "angle" and run.deciding.event != "angle"
    return run.factor < best.factor
