"""Raises the load, and breaks each cable as it reaches its strength, until the rope parts.

A load is given as a factor on the case's tension and weight together.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, Protocol

import numpy as np

from fdsolve._types import Floats
from fdsolve.errors import BreakdownError
from fdsolve.rope import CrossSection
from fdsolve.solution.extremes import Shear
from fdsolve.studies.assess.failure.load_stepping import Slope

Event = Literal["cables", "pull-out", "angle", "tearing"]
"""What happens at a step. The last two are stops: the rubber reaches a limit that was set."""

NEARLY_DECISIVE = 0.99  # of the strength. A step within a site's error of it might decide instead.
_MOST_STEPS = 5_000  # It ends a run that would not end by itself; a tear takes about ten.
_IN_STEP = 6  # After so many failures in a section under one load, the overloaded go together.

# A tear runs if each further cable would fail under this share of the load. The second of a row of
# equal cables does so at 0.83 in the middle and at 0.79 at an edge, and the ratios then fall.
_OVERLOADED = 0.9  # for its second cable
_STILL_OVERLOADED = 0.97  # for a later one, where the trend has been seen twice
_AS_STRONG = 1.02  # A cable that is stronger by less could not stop a tear with those margins.


class Step(NamedTuple):
    """What happens next."""

    event: Event
    factor: float  # under the load so far, if a cable is overloaded already
    x: float
    cables: tuple[int, ...] = ()  # those that break, from 1, the most overloaded first
    spare: Floats = np.empty(0)  # each cable's strength at x over the tension; 0 without force
    error: float = 0.0
    shear: Shear | None = None  # the largest under that load, where it is known
    pull_out: float = math.inf  # the factor at which the rope, as it stands, would pull out
    bend: float | None = None  # where a moving drum or transition then begins
    in_pieces: tuple[int, ...] = ()  # cables that broke too often to be followed
    slope: Slope | None = None  # how fast the step is approached
    used: float = 1.0  # at a stop, the largest force over its breaking force
    in_layers: bool = False  # whether the section is more than one row, so that a tear may arrest


class Structure(Protocol):
    """A rope, or a site, to which breaks can be added."""

    def next_step(self, factor: float) -> Step | None:
        """Returns what happens under this load or a higher one; None if the rope is severed."""

    def fail(self, cables: tuple[int, ...], x: float) -> None: ...


class Broken(NamedTuple):
    cable: int
    x: float
    factor: float


@dataclass
class Cascade:
    """The steps of a rope or a site, up to where its strength is known."""

    factor: float = 0.0  # the most that the rope held
    failures: list[Broken] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)
    added_error: float = 0.0  # of the factor, beside that of its steps

    @property
    def first(self) -> float:
        return self.failures[0].factor if self.failures else self.factor

    @property
    def decisive(self) -> int:
        """The number of the step that took the highest load."""
        return int(np.argmax([step.factor for step in self.steps]))

    @property
    def deciding(self) -> Step:
        """The step that sets the strength: a stop, or else the one that took the highest load."""
        last = self.steps[-1]
        return last if last.event in ("angle", "tearing") else self.steps[self.decisive]

    @property
    def error(self) -> float:
        close = (step for step in self.steps if step.factor >= NEARLY_DECISIVE * self.factor)
        return float(max((step.error for step in close), default=0.0) + self.added_error)

    @property
    def shear(self) -> Shear | None:
        """The largest up to the strength."""
        steps = [*self.steps[: self.decisive + 1], self.deciding]
        shears = [step.shear for step in steps if step.shear]
        return max(shears, key=lambda shear: (shear.stress, shear.angle), default=None)

    def tears_before(self, parting: "Cascade") -> bool:
        return self.deciding.event == "tearing" and self.factor < parting.factor

    def with_bend(self, start: float | None) -> "Cascade":
        """Returns the same, with each step marked as having the bend there."""
        return replace(self, steps=[step._replace(bend=start) for step in self.steps])


Settled = Callable[[Cascade], bool]
"""Tells whether a cascade's strength is known, so that its further breaks need not be followed."""


def cascade(structure: Structure, settled: Settled | None = None) -> Cascade:
    """Follows the breaks until the cables left in one section cannot hold the load at all.

    Further breaks only weaken that section, so nothing that follows could hold more.
    """
    run, in_step = Cascade(), 0
    while step := structure.next_step(run.factor):
        in_same_section = run.steps and step.factor <= run.factor and step.x == run.steps[-1].x
        in_step = in_step + 1 if in_same_section else 0
        run.steps.append(step)
        run.factor = max(run.factor, float(step.factor))
        # A break loads the others of its own section further, so those overloaded there go anyway.
        cables = step.cables if in_step >= _IN_STEP else step.cables[:1]
        run.failures += (Broken(cable, step.x, run.factor) for cable in cables)
        if not cables or step.spare.sum() - step.spare[np.array(cables) - 1].sum() <= run.factor:
            break
        if settled and settled(run):
            break
        if len(run.steps) > _MOST_STEPS:
            raise BreakdownError(f"The rope has not parted after {_MOST_STEPS:,} further breaks.")
        structure.fail(cables, step.x)
    return run


def is_running(run: Cascade) -> bool:
    """Tells whether a tear runs, with nothing in its section that could stop it.

    Several cables have gone under one load, each more overloaded than the last, and none that is
    left is stronger than they were. To stop here can only understate a strength.
    """
    last = run.steps[-1]
    if last.spare.sum() <= run.factor * (1 + 1e-9):  # the whole section is at its strength
        return True
    if last.in_layers:
        return False
    tear = run.steps[run.decisive :]
    under = _OVERLOADED if len(tear) == 2 else _STILL_OVERLOADED
    if len(tear) < 2 or last.factor > min(under * run.factor, tear[-2].factor):
        return False
    strongest_gone = max(step.spare[step.cables[0] - 1] for step in tear)
    return bool(last.spare.max() <= _AS_STRONG * strongest_gone)


def spare_of(strength: Floats, tension: float) -> Floats:
    """Returns a `Step.spare`, given the tension that the section must carry per unit of load.

    One that need carry none never parts the rope, so it gets one more cable that never breaks.
    """
    return strength / tension if tension > 0 else np.append(strength, np.inf)


def has_layers(cross: CrossSection) -> bool:
    """Tells whether some cable of the usual section has more than two neighbours.

    A tear may then arrest, for a front that has become straight is less loaded than its corners.
    """
    usual = cross.usual
    return bool(np.bincount(cross.links[usual.linked & usual.adjacent].ravel()).max(initial=0) > 2)


def overloaded(utilisation: Floats, station: int, first: int) -> tuple[int, ...]:
    """Returns the first cable, and the others that are the most over their strength at its station.

    `utilisation` is (stations, cables).
    """
    here = utilisation[station]
    others = np.flatnonzero((here >= 1) & (here >= utilisation.max(axis=0) * (1 - 1e-9)))
    ordered = others[np.argsort(-here[others].round(9), kind="stable")]
    return first + 1, *(ordered[ordered != first] + 1).tolist()
