"""What the sites do to one another as the load rises: they break early, and their rubber yields.

A site's own cascade has its neighbours as they stand under a small load, so it lacks both.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fdsolve._types import Floats
from fdsolve.studies.assess.cascade import NEARLY_DECISIVE, Cascade
from fdsolve.studies.assess.failure.site import Sites

LEFT_OUT = 2e-4  # the likely effect of all the sites left out of a solve: a fifth of the promise
OUT_OF_REACH = 1.5  # times the rope's strength. A lone break takes less from its neighbours.
_AS_THEY_STAND = 0.05  # of a site's effect: the error allowed for taking that from the baseline
_MOST_SET_OFF = 0.5  # The sum of the bounds may pass 1, and says no more beyond this.


class Felt(NamedTuple):
    numbers: list[int]  # of the sites to solve together
    error: float = 0.0  # of leaving out the others, once the baseline has made up for them
    left_out: float = 0.0  # the most that those alter its forces


@dataclass
class Interaction:
    """Among the sites' own cascades under one law of the rubber."""

    shared: Sites
    each: Sequence[Cascade]  # the sites' own cascades
    linear_rubber: bool

    def damage_effects(self, number: int) -> Floats:
        """Returns the share by which each site's damage may alter the forces at this one."""
        return self.shared.near.effects(self.shared.sites[number], of_splices=False)

    def yielding_near(self, number: int, load: float) -> float:
        """Returns the share by which the sites that yield under this load may alter its forces."""
        return float(self._yielded(load) @ self.damage_effects(number))

    def set_off(self, strength: float) -> Floats:
        """Returns, for each site, the share by which its neighbours' early breaks may weaken it."""
        shares, early = np.zeros(len(self.each)), self._first_breaks < strength
        if not early.any():
            return shares
        for number, run in enumerate(self.each):
            if run.factor < OUT_OF_REACH * strength:
                effects = np.where(early, self.damage_effects(number), 0.0)
                shares[number] = min(np.delete(effects, number).sum(), _MOST_SET_OFF)
        return shares

    def felt(self, number: int) -> Felt:
        """Returns the sites that must be solved with this one, itself among them."""
        site, load = self.shared.sites[number], self.each[number].factor
        if site.long:
            return Felt(list(range(len(self.each))))
        changed = np.where(self._first_breaks < load, 1.0, self._yielded(load))
        effects = self.shared.near.effects(site)
        errors = _AS_THEY_STAND * effects + changed * self.damage_effects(number)
        errors[number] = np.inf
        order = np.argsort(errors, kind="stable")
        together = np.sqrt(np.cumsum(errors[order] ** 2))  # they come with either sign
        left_out = int(np.searchsorted(together, LEFT_OUT))
        error = float(together[left_out - 1]) if left_out else 0.0
        return Felt(sorted(order[left_out:].tolist()), error, effects[order[:left_out]].sum())

    def _yielded(self, load: float) -> Floats:
        """Returns how far each site is past its first yield, from 0 to 1."""
        return np.clip(load / np.maximum(self._first_yields, 1e-100) - 1, 0.0, 1.0)

    @cached_property
    def _first_breaks(self) -> Floats:
        """The load of each site's first break, if it outlasts that."""
        return np.array(
            [run.first if run.first < NEARLY_DECISIVE * run.factor else np.inf for run in self.each]
        )

    @cached_property
    def _first_yields(self) -> Floats:
        return np.full(len(self.each), np.inf) if self.linear_rubber else self.shared.first_yields
