"""How a rope or a site fares in one load case, in the user's units: tensions and safety factors."""

import math
from dataclasses import dataclass
from typing import Literal

from fdsolve.studies.assess.capacity import Capacity

Mode = Literal["cables", "pull-out"]
_AT_PULL_OUT = 0.99  # Cables that break so near the pull-out load do so because the rubber flows.
_NO_LOAD = 1e-50  # A cable of no strength is given a tiny one, so a factor under this means zero.


def least_factor(required: float | None) -> float:
    """Returns the least factor that will do. Whatever is required, the rope must hold its load."""
    return max(required or 1.0, 1.0)


@dataclass(frozen=True)
class Demand:
    """One load case. A cascade's loads are factors on the tension `unit`."""

    name: str
    unit: float
    tension: float
    required: float | None
    required_for_tearing: float | None

    @property
    def limit(self) -> float:
        return least_factor(self.required)

    @property
    def tearing_limit(self) -> float:
        return least_factor(self.required_for_tearing)

    def safety_factor(self, factor: float) -> float:
        return 0.0 if factor < _NO_LOAD else float(factor) * (self.unit / self.tension)

    def tension_at(self, factor: float) -> float:
        return 0.0 if factor < _NO_LOAD else factor * self.unit


@dataclass(frozen=True)
class Failure:
    cable: int
    x: float
    tension: float  # the load at which it breaks


@dataclass(frozen=True)
class Tearing:
    """Where the rubber's stress first reaches its shear strength."""

    tension: float
    safety_factor: float
    cables: tuple[int, ...]
    x: float


@dataclass(frozen=True)
class Outcome:
    """A capacity, set against the load of one load case."""

    capacity: Capacity
    demand: Demand

    @property
    def load_case(self) -> str:
        return self.demand.name

    @property
    def strength(self) -> float:
        """The tension at which it parts, N."""
        return self.demand.tension_at(self.capacity.parting.factor)

    @property
    def residual_safety_factor(self) -> float:
        return self.demand.safety_factor(self.capacity.parting.factor)

    @property
    def first_failure(self) -> float:
        """The tension at which its first cable breaks, N."""
        return self.demand.tension_at(self.capacity.parting.first)

    @property
    def capped_by_angle(self) -> bool:
        return self.capacity.parting.deciding.event == "angle"

    @property
    def mode(self) -> Mode:
        parting = self.capacity.parting
        pulls_out = parting.factor >= _AT_PULL_OUT * parting.deciding.pull_out
        return "pull-out" if pulls_out else "cables"

    @property
    def sequence(self) -> list[Failure]:
        failures, demand = self.capacity.parting.failures, self.demand
        return [Failure(cable, x, demand.tension_at(factor)) for cable, x, factor in failures]

    @property
    def tearing(self) -> Tearing | None:
        run = self.capacity.tearing
        if run is None or (shear := run.deciding.shear) is None:
            return None
        factor = self.demand.safety_factor(run.factor)
        return Tearing(self.demand.tension_at(run.factor), factor, shear.cables, shear.x)

    @property
    def parts_at(self) -> tuple[tuple[int, ...], float]:
        """The cables, if it is known which, and the x at which the strength is decided."""
        step = self.capacity.parting.deciding
        beside = step.shear.cables if step.shear and step.event == "angle" else ()
        return step.cables[:1] or beside, step.x

    @property
    def error_estimate(self) -> float:
        """The error of its strength, or of the load at which it tears, as a share of that."""
        runs = filter(None, [self.capacity.parting, self.capacity.tearing])
        return max(run.error for run in runs)

    @property
    def margin(self) -> float:
        """The lesser of its factors against parting and tearing, each over what it must be."""
        tearing = self.tearing.safety_factor if self.tearing else math.inf
        return min(
            self.residual_safety_factor / self.demand.limit, tearing / self.demand.tearing_limit
        )
