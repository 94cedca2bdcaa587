"""What is found of a rope or of one site, as plain data. A load is a factor on a unit tension."""

from dataclasses import dataclass

from fdsolve.solution.extremes import Force, Safety
from fdsolve.studies.assess.cascade import Cascade


@dataclass(frozen=True)
class Capacity:
    """The loads at which a rope, or one of its sites, fails in one load case."""

    parting: Cascade
    linear: float  # the load at which it would part if its rubber never yielded
    tearing: Cascade | None = None  # up to where its rubber tears; None if it parts first


@dataclass(frozen=True)
class AtWork:
    """The rope under a load case's own load, with that case's bend in the worst place."""

    safety: Safety  # the least safety factor of a cable
    min_force: Force  # the least over all places of the bend too
    error: float = 0.0  # of both, as a share of the largest force
