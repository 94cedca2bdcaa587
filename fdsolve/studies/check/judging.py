"""Measures the user's own numbers against ours, and how much an agreement shows."""

import math

import numpy as np

from fdsolve._types import Floats
from fdsolve.solution.rope import RopeSolution
from fdsolve.studies.check.findings import JudgedRow
from fdsolve.studies.check.lookup import natural_size, our_values
from fdsolve.studies.check.samples import UserValues
from fdsolve.studies.check.undisturbed import Undisturbed

_MOST_ROUNDING = 0.05  # of the largest value: few digits excuse no more
_LEAST_ERROR = 1e-9  # of a quantity's natural size; below it, a right formula's own rounding shows
_ROUNDING = 1e-12  # of the largest value, which on a long rope is far more than its natural size
_COARSEST = 1e-5  # with a larger error of our own, a real slip could pass for exact
_CLEARLY = 3.0  # our error is an estimate, so only a difference this many times it is surely theirs


class Judge:
    """Its sizes are in the quantity's SI unit; a `difference` is a share of `scale`.

    With a free datum, `ours` are shifted by the constant that brings them closest to the user's.
    """

    def __init__(
        self, result: RopeSolution, samples: UserValues, within: float, free_datum: bool = False
    ) -> None:
        self.result, self.samples, self.share_allowed = result, samples, within
        self.free_datum = free_datum and samples.quantity == "displacement"
        ours = our_values(result, samples)
        self.datum = self._shift(ours, samples.value)
        self.ours = ours + self.datum
        undisturbed = our_values(Undisturbed(result), samples)
        self.undisturbed = undisturbed + self._shift(undisturbed, self.ours)
        self.disturbance = largest(self.ours - self.undisturbed)

        natural = natural_size(result, samples.quantity)
        self.own_error = result.error_estimate * natural
        self.scale = largest(ours)
        self._exact_within = max(self.own_error, _LEAST_ERROR * natural, _ROUNDING * self.scale)
        # Our estimate bounds a displacement's error only as a share of the rope's whole stretch.
        self.most_error = max(self._exact_within, result.error_estimate * self.scale)
        # A formula has all its digits, so the rope's stretch need not hide a displacement's error.
        self.against_slip = samples.quantity == "displacement" and samples.line is None
        if self.against_slip or self.scale <= 1e-6 * natural:
            self.scale = natural
        self.within = within * self.scale
        self.allowed = self.allowed_at()
        self.miss = self._miss(self.ours)

    def allowed_at(self, stretch: float = 1.0) -> float:
        """Returns the miss that is allowed among values this many times as large as ours."""
        rounding = min(self.samples.rounding * (1 + 1e-9), _MOST_ROUNDING * self.scale * stretch)
        return max(self.within * stretch, rounding)

    def _shift(self, values: Floats, target: Floats) -> float:
        """Returns the constant that leaves the least miss, or 0 if the datum is not free."""
        apart = target - values
        apart = apart[np.isfinite(apart)]
        return float(apart.min() + apart.max()) / 2 if self.free_datum and len(apart) else 0.0

    def _miss(self, ours: Floats) -> Floats:
        """A row with no number on one side misses by the scale, or by more if that is allowed."""
        miss = np.abs(self.samples.value - ours - self._shift(ours, self.samples.value))
        return np.where(np.isfinite(miss), miss, max(self.scale, 2 * self.allowed))

    @property
    def difference(self) -> float:
        return float(self.miss.max() / self.scale)

    @property
    def agrees(self) -> bool:
        return self.difference <= self.allowed / self.scale

    @property
    def rounded(self) -> bool:
        """Whether the values have too few digits to be shown exact."""
        return self.samples.rounding > self._exact_within

    @property
    def exact(self) -> bool | None:
        """Whether the values differ by no more than our own error; None if that cannot be told."""
        half_digit = 0.0 if self.samples.half_digit is None else self.samples.half_digit
        if (self.miss > half_digit * (1 + 1e-9) + _CLEARLY * self.most_error).any():
            return False
        beside_the_disturbance = self.disturbance <= self._exact_within and self.result.sheared
        too_coarse = self.result.error_estimate > _COARSEST
        if self.rounded or beside_the_disturbance or too_coarse:
            return None
        return True if self.miss.max() <= self._exact_within else None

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
        lines = [None] * len(samples.x) if samples.line is None else samples.line.tolist()
        columns = samples.members, samples.x, samples.value, self.ours, self.miss / self.scale
        return [
            JudgedRow(
                line=line,
                cable=members[0],
                x=x,
                value=_finite(value),
                ours=_finite(ours),
                difference=difference,
                allowed=allowed,
                agrees=difference <= allowed,
                neighbour=members[1] if len(members) > 1 else None,
                quantity=samples.quantity,
            )
            for line, members, x, value, ours, difference in zip(
                lines, *(column.tolist() for column in columns), strict=True
            )
        ]


def largest(values: Floats) -> float:
    """Returns the largest in size among those that are numbers."""
    return float(np.abs(values[np.isfinite(values)]).max(initial=0.0))


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
