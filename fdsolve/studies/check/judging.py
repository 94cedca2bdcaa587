"""Measures the user's own numbers against ours, and how much an agreement shows."""

import math
from collections.abc import Sequence

import numpy as np

from fdsolve._types import Floats
from fdsolve.solution.rope import RopeSolution
from fdsolve.studies.check.findings import JudgedRow
from fdsolve.studies.check.lookup import natural_size, our_values
from fdsolve.studies.check.samples import UserValues
from fdsolve.studies.check.undisturbed import Undisturbed

_MOST_ROUNDING = 0.05  # of the largest value: few digits excuse no more


class Judge:
    """Its sizes are in the quantity's SI unit; a `difference` is a share of `scale`."""

    def __init__(self, result: RopeSolution, samples: UserValues, within: float) -> None:
        self.result, self.samples = result, samples
        self.ours = our_values(result, samples)
        self.undisturbed = our_values(Undisturbed(result), samples)
        self.disturbance = largest(self.ours - self.undisturbed)

        natural = natural_size(result, samples.quantity)
        self.own_error = result.error_estimate * natural
        self.scale = largest(self.ours)
        # A formula has all its digits, so the rope's stretch need not hide a displacement's error.
        exact_displacement = samples.quantity == "displacement" and samples.line is None
        if exact_displacement or self.scale <= 1e-6 * natural:
            self.scale = natural
        self.within = within * self.scale
        self.allowed = self.allowed_at()
        self.miss = self._miss(self.ours)

    def allowed_at(self, stretch: float = 1.0) -> float:
        """Returns the miss that is allowed among values this many times as large as ours."""
        rounding = min(self.samples.rounding * (1 + 1e-9), _MOST_ROUNDING * self.scale * stretch)
        return max(self.within * stretch, rounding)

    def _miss(self, ours: Floats) -> Floats:
        """A row with no number on one side misses by the scale, or by more if that is allowed."""
        miss = np.abs(self.samples.value - ours)
        return np.where(np.isfinite(miss), miss, max(self.scale, 2 * self.allowed))

    @property
    def difference(self) -> float:
        return float(self.miss.max() / self.scale)

    @property
    def agrees(self) -> bool:
        return self.difference <= self.allowed / self.scale

    def difference_from(self, other: RopeSolution) -> float:
        """Returns the difference from another solution of the same rope."""
        return float(self._miss(our_values(other, self.samples)).max() / self.scale)

    @property
    def share_of_disturbance(self) -> float | None:
        """None if the rows depart from the undisturbed rope by no more than our own error."""
        if self.disturbance <= self.own_error:
            return None
        return float(self.miss.max() / self.disturbance)

    @property
    def conclusive(self) -> bool:
        """A disagreement always is. An agreement is not, if the undisturbed rope would share it."""
        if not self.agrees:
            return True
        passes_for_ours = self.disturbance <= max(self.allowed, self.own_error)
        passes_for_theirs = self._miss(self.undisturbed).max() <= self.allowed
        return not (passes_for_ours or passes_for_theirs)

    @property
    def undecided(self) -> bool:
        """Whether our own error is more than is allowed, and could turn the verdict."""
        return bool(self.own_error > max(self.allowed, self.miss.max() - self.allowed))

    def rows(self) -> list[JudgedRow]:
        samples, allowed = self.samples, self.allowed / self.scale
        lines: Sequence[int | None] = samples.line or [None for _ in samples.x]
        columns = samples.members, samples.x, samples.value, self.ours, self.miss / self.scale
        return [
            JudgedRow(
                line, cable, x, _finite(value), _finite(ours), off, allowed, off <= allowed, *other
            )
            for line, (cable, *other), x, value, ours, off in zip(
                lines, *(column.tolist() for column in columns), strict=True
            )
        ]


def largest(values: Floats) -> float:
    """Returns the largest in size among those that are numbers."""
    return float(np.abs(values[np.isfinite(values)]).max(initial=0.0))


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
