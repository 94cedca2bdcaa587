"""How a rope or a site fares in one load case, in the user's units: tensions and safety factors."""

import math
from dataclasses import dataclass
from typing import Literal

from fdsolve._types import Json
from fdsolve.solution.extremes import as_json
from fdsolve.solution.sites.defects import Defect
from fdsolve.solution.sites.grouping import Site
from fdsolve.studies.assess.states import Fate

Mode = Literal["cables", "pull-out"]
_AT_PULL_OUT = 0.99  # of that load: cables that break beyond it do so because the rubber flows
_NO_LOAD = 1e-50  # a factor; a cable of no strength is given a tiny one, to stay finite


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
    tension: float  # the load at which it goes


@dataclass(frozen=True)
class Tearing:
    """Where the rubber's stress first reaches its shear strength."""

    tension: float
    safety_factor: float
    cables: tuple[int, ...]
    x: float


class Outcome:
    """The strength and the first failure are tensions, in N."""

    def __init__(self, fate: Fate, demand: Demand) -> None:
        self.fate, self.demand = fate, demand
        parting = fate.parting
        self.strength = demand.tension_at(parting.factor)
        self.residual_safety_factor = demand.safety_factor(parting.factor)
        self.first_failure = demand.tension_at(parting.first)
        self.capped_by_angle = parting.deciding.event == "angle"
        pulls_out = parting.factor >= _AT_PULL_OUT * parting.deciding.pull_out
        self.mode: Mode = "pull-out" if pulls_out else "cables"

    @property
    def load_case(self) -> str:
        return self.demand.name

    @property
    def sequence(self) -> list[Failure]:
        failures, demand = self.fate.parting.failures, self.demand
        return [Failure(cable, x, demand.tension_at(factor)) for cable, x, factor in failures]

    @property
    def tearing(self) -> Tearing | None:
        run = self.fate.tearing
        if run is None or (shear := run.deciding.shear) is None:
            return None
        factor = self.demand.safety_factor(run.factor)
        return Tearing(self.demand.tension_at(run.factor), factor, shear.cables, shear.x)

    @property
    def parts_at(self) -> tuple[tuple[int, ...], float]:
        """The cables, if it is known which, and the x at which the strength is decided."""
        step = self.fate.parting.deciding
        beside = step.shear.cables if step.shear and step.event == "angle" else ()
        return step.cables[:1] or beside, step.x

    @property
    def margin(self) -> float:
        """The least of its safety factors, each over what it must be."""
        tearing = self.tearing.safety_factor if self.tearing else math.inf
        return min(
            self.residual_safety_factor / self.demand.limit, tearing / self.demand.tearing_limit
        )

    @property
    def falls_short(self) -> bool:
        return self.margin < 1

    def numbers(self, whole_sequence: bool = True) -> Json:
        """Returns the keys that a rope and a site share.

        A sequence that is not whole ends with the first cable that goes at the full strength.
        """
        failures = self.fate.parting.failures
        rising = sum(failure.factor < self.fate.parting.factor for failure in failures)
        shown = failures if whole_sequence else failures[: rising + 1]
        return {
            "strength": self.strength,
            "residual_safety_factor": self.residual_safety_factor,
            "first_failure": self.first_failure,
            "mode": self.mode,
            "capped_by_angle": self.capped_by_angle,
            "tearing": as_json(self.tearing),
            "load_case": self.load_case,
            "failures": len(failures),
            "sequence": [
                {"cable": cable, "x": x, "tension": self.demand.tension_at(factor)}
                for cable, x, factor in shown
            ],
        }


class SiteStrength(Outcome):
    """A site in its worst load case. Its strength is the tension at which the rope parts there.

    Attributes:
        start: Where it begins along the rope, m.
        end: Where it ends, m. Across a loop's seam, that is past the length.
        cables: The numbers of its damaged cables, from 1.
        ids: Your own labels of its defects.
        splice: The id of the splice that it is in, or None.
        load_case: The name of that load case.
        strength: The tension at which the rope would part there, N.
        residual_safety_factor: That over the load case's tension.
        passes: Whether it has the factors that are required; None if none is.
        first_failure: The tension at which its first cable breaks, N.
        sequence: The cables that break, in order: each has `cable`, `x` in m and `tension` in N.
        mode: How it parts: "cables" or "pull-out".
        capped_by_angle: Whether the rubber's `max_angle` lowered its strength.
        tearing: Where its rubber first reaches the shear strength, or None.
        after_repair: The most that the rope's residual safety factor can be, once this site and
            all weaker ones are made good.
    """

    after_repair: float

    def __init__(self, site: Site, fate: Fate, demand: Demand) -> None:
        super().__init__(fate, demand)
        self.site, self.start, self.end = site, site.start, site.end
        self.splice = site.splice.id or "1" if site.splice else None

    @property
    def cables(self) -> list[int]:
        return self.site.cables

    @property
    def ids(self) -> list[str]:
        return self.site.ids

    @property
    def defects(self) -> list[Defect]:
        return list(self.site.defects)

    @property
    def passes(self) -> bool | None:
        """None if no safety factor is required, unless it misses one against tearing."""
        demand, torn = self.demand, self.tearing
        if demand.required_for_tearing and torn and torn.safety_factor < demand.tearing_limit:
            return False
        return None if demand.required is None else not self.falls_short

    def place(self) -> Json:
        return self.site.place()
