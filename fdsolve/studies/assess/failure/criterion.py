"""The law under which a cascade runs, and the rubber's limit at which it stops.

Rubber that yields spreads a break's load, and in the model it does so without end, while real
rubber tears. So yielding may always lower a site's strength, but may raise it above that with
linear rubber only while the shear angle there stays under `max_angle`.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fdsolve._types import Floats
from fdsolve.rope import Rubber
from fdsolve.rope.parts.materials import angle_cap
from fdsolve.scheme.materials import ShearLaw
from fdsolve.solution.extremes import Shear
from fdsolve.studies.assess.cascade import Cascade, is_running

_JUST_UNDER = (
    1 - 2e-4
)  # of a strength. What tears only within twice its tolerance has parted first.
_NEVER = 1e6  # an angle that no rubber reaches
_HALVINGS = 50  # of the angle's logarithm, which bring it to rounding


@dataclass(frozen=True)
class Stop:
    """The rubber reaches an angle, or a stress in Pa. It counts only from the load `floor` on."""

    event: Literal["angle", "tearing"]
    value: float
    floor: float = 0.0

    def angles(self, law: ShearLaw, rubber: Floats) -> Floats:
        """Returns the angle at which a link of each rubber factor reaches it; infinite if never."""
        if self.event == "angle":
            return np.full(len(rubber), self.value)
        factors, which = np.unique(rubber, return_inverse=True)
        return np.array([_angle_at(law, self.value / (law.modulus * f)) for f in factors])[which]

    def share(self, factor: float, shear_share: float) -> float:
        """Returns how much of it is reached, given the largest angle's share of its own limit."""
        return min(shear_share, factor / self.floor) if self.floor else shear_share

    def shear_share(self, law: ShearLaw, shear: Shear) -> float:
        if not shear.stress:
            return 0.0
        rubber = shear.stress / (law.modulus * law(np.array([shear.angle])))
        return shear.angle / float(self.angles(law, rubber)[0])


def _angle_at(law: ShearLaw, value: float) -> float:
    """Returns the least angle at which the law has this value."""
    if value <= law.limit:
        return value
    value *= 1 - 1e-12  # a strength that equals the yield stress is reached
    low, high = law.limit, _NEVER
    if law(np.array([high]))[0] < value:
        return math.inf
    for _ in range(_HALVINGS):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if law(np.array([middle]))[0] < value else (low, middle)
    return high


@dataclass(frozen=True)
class Criterion:
    """What a cascade is to find."""

    linear_rubber: bool = False  # whatever its law, the rubber stays on its first slope
    stop: Stop | None = None
    ceiling: float = math.inf  # a load beyond which the answer is of no interest

    @property
    def floor(self) -> float:
        """The load under which its stop does not count."""
        return self.stop.floor if self.stop else 0.0

    def is_on_floor(self, run: Cascade) -> bool:
        """Tells whether the angle was past its cap already at the strength of linear rubber."""
        return self.stop is not None and abs(run.factor - self.floor) <= 1e-9 * self.floor

    def settled(self, run: Cascade) -> bool:
        return run.factor >= self.ceiling or is_running(run) or self._capped(run)

    def _capped(self, run: Cascade) -> bool:
        """Tells whether the angle is past its cap already, so that no more can be earned."""
        shear, stop = run.steps[-1].shear, self.stop
        if not (stop and stop.event == "angle" and shear):
            return False
        return stop.share(run.factor, shear.angle / stop.value) >= 1


LINEAR = Criterion(linear_rubber=True)


def capped(rubber: Rubber, linear_strength: float) -> Criterion:
    """Returns the criterion for parting under the rubber's law, given the linear strength."""
    return Criterion(stop=Stop("angle", angle_cap(rubber), linear_strength))


def torn(rubber: Rubber, strength: float = math.inf) -> Criterion:
    """Returns the criterion for tearing, of what parts at that strength."""
    if rubber.shear_strength is None:
        return Criterion()
    return Criterion(stop=Stop("tearing", rubber.shear_strength), ceiling=_JUST_UNDER * strength)
