"""Raises the load, and breaks each cable as it reaches its strength, until the rope parts.

A load is given as a factor on the case's tension and weight together.
"""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple, Protocol

import numpy as np

from fdsolve._types import Floats
from fdsolve.errors import BreakdownError
from fdsolve.solution.extremes import Shear

Mode = Literal["cables", "pull-out"]
NEARLY_DECISIVE = 0.99  # of the strength: the error of a step over this counts in its estimate
_MOST_STEPS = 5_000
_IN_STEP = 6  # failures in a section under one load, after which the overloaded go together


class Step(NamedTuple):
    """What fails next."""

    factor: float  # under the load so far, if it is overloaded already
    cables: list[int]  # from 1, the most overloaded first; none if the rubber gives way
    x: float
    spare: (
        Floats  # (cables,): each one's strength at x over the tension there, 0 if it has no force
    )
    error: float = 0.0
    shear: Shear | None = None  # the largest stress at that load, where it is known
    in_pieces: tuple[int, ...] = ()  # cables that broke too often to be followed


class Trial(Protocol):
    """A rope to which breaks can be added."""

    def next_failure(self, factor: float) -> Step | None:
        """Under this load or a higher one. None if the rope is severed."""

    def fail(self, cables: list[int], x: float) -> None: ...


class Broken(NamedTuple):
    cable: int
    x: float
    factor: float


@dataclass
class Cascade:
    factor: float = 0.0  # the most that the rope held
    mode: Mode = "cables"
    failures: list[Broken] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)

    @property
    def first(self) -> float:
        return self.failures[0].factor if self.failures else self.factor

    @property
    def decisive(self) -> int:
        """The step that took the highest load."""
        return int(np.argmax([step.factor for step in self.steps]))


def cascade(trial: Trial, factor: float = 0.0) -> Cascade:
    """It ends when the cables left in one section cannot hold the load, however they share it.

    Further breaks only weaken that section, so nothing that follows could hold more.
    """
    found, in_step = Cascade(factor), 0
    while step := trial.next_failure(found.factor):
        same = found.steps and step.factor <= found.factor and step.x == found.steps[-1].x
        in_step = in_step + 1 if same else 0
        found.steps.append(step)
        if not step.cables and step.factor > found.factor:
            found.mode = "pull-out"
        found.factor = max(found.factor, step.factor)
        # A break loads the others of its own section further, so those overloaded there go anyway.
        cables = step.cables if in_step >= _IN_STEP else step.cables[:1]
        found.failures += (Broken(cable, step.x, found.factor) for cable in cables)
        if not cables or step.spare.sum() - step.spare[np.array(cables) - 1].sum() <= found.factor:
            break
        if len(found.steps) > _MOST_STEPS:
            raise BreakdownError(f"The rope has not parted after {_MOST_STEPS:,} further breaks.")
        trial.fail(cables, step.x)
    return found


def overloaded(utilisation: Floats, station: int, first: int) -> list[int]:
    """The first cable, and the others that are over their strength most of all at its station.

    `utilisation` is (stations, cables).
    """
    here = utilisation[station]
    others = np.flatnonzero((here >= 1) & (here >= utilisation.max(axis=0) * (1 - 1e-9)))
    ordered = others[np.argsort(-here[others].round(9), kind="stable")]
    return [first + 1, *(ordered[ordered != first] + 1).tolist()]
