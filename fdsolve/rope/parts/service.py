"""What a belt meets as it runs, and what is required of it. Plain numbers are SI."""

import math
from dataclasses import KW_ONLY, dataclass

import numpy as np

from fdsolve._rules import Rules
from fdsolve._types import Floats
from fdsolve.rope.parts.along import Drum, Load
from fdsolve.rope.parts.materials import GRAVITY

STEADY = "steady"
"""The name under which a case's own load is judged."""


@dataclass(frozen=True)
class Transition:
    """The run between the last troughed idler and a pulley, over which the edges stretch.

    Args:
        length: The distance from the idler to the pulley, m.
        trough: The angle of the side rolls, rad.
        centre_roll: The length of the centre roll, m.
        lift: The height of the pulley's top above the centre roll, m.
        start: Where it begins along the belt, m. In a load case it is left out.

    Raises:
        CaseError: If a value is out of range.
    """

    length: float
    trough: float
    centre_roll: float
    lift: float = 0.0
    _: KW_ONLY
    start: float = 0.0

    def __post_init__(self) -> None:
        with Rules(self) as rules:
            rules.number("positive", "length", "trough")
            rules.number("not negative", "centre_roll")
            rules.number("any", "lift", "start")
            if not rules.problems and self.trough > math.pi / 2 * (1 + 1e-12):
                degrees = math.degrees(self.trough)
                rules.fail("trough", f"found {degrees:.6g} deg, expected at most 90 deg")

    @property
    def end(self) -> float:
        """Where it ends along the belt, m."""
        return self.start + self.length


def transition_strain(transition: Transition, y: Floats) -> Floats:
    """Returns the strain that is imposed on cords at y from the belt's centre line."""
    on_side_roll = np.maximum(np.abs(y) - transition.centre_roll / 2, 0.0)
    rise = on_side_roll * math.sin(transition.trough) - transition.lift
    inward = on_side_roll * (1 - math.cos(transition.trough))
    return np.asarray(np.sqrt(1 + (rise**2 + inward**2) / transition.length**2) - 1)


@dataclass(frozen=True)
class LoadCase:
    """One more state in which `assess` judges a belt. What it leaves out is the case's.

    Args:
        name: The name by which the verdict knows it.
        load: Its own tension.
        required_safety_factor: The factor that the belt must have in it.
        transition: One that all of the belt runs through, so its `start` stays 0.
        drum: The same for a drum; give this or a transition.
        acceleration: That of a hanging rope, upwards, m/s². Its load and its weight both rise by
            1 + acceleration / g.

    Raises:
        CaseError: If a value is out of range.
    """

    name: str
    _: KW_ONLY
    load: Load | None = None
    required_safety_factor: float | None = None
    transition: Transition | None = None
    drum: Drum | None = None
    acceleration: float = 0.0

    def __post_init__(self) -> None:
        with Rules(self) as rules:
            rules.label("name")
            if not rules.problems and self.name.strip().lower() in ("", STEADY):
                taken = f"the case itself is judged as {STEADY!r}"
                rules.fail("name", f"found {self.name!r}, expected a name of its own; {taken}")
            rules.number("positive", "required_safety_factor", optional=True)
            rules.number("any", "acceleration")
            for name, kind in (("load", Load), ("transition", Transition), ("drum", Drum)):
                if getattr(self, name) is not None:
                    rules.kind(name, kind)
        with Rules(self) as rules:
            if self.acceleration <= -GRAVITY:
                found = f"found {self.acceleration:g} m/s², at which the rope would fall freely"
                rules.fail("acceleration", f"{found}; expected more than {-GRAVITY:g} m/s²")
            if self.transition and self.drum:
                rules.fail("drum", "give a transition or a drum, and the other in a second case")
            for name, part in (("transition", self.transition), ("drum", self.drum)):
                if part and part.start:
                    rules.fail((name, "start"), "expected 0, for all of the belt runs through it")
            if self.load and self.load.elongation is not None:
                rules.fail(("load", "elongation"), "a load case needs a force; give total instead")


@dataclass(frozen=True, kw_only=True)
class RequiredFactors:
    """The safety factors that `assess` requires against limits other than the rope's parting.

    Args:
        tearing: Against the rubber's shear strength; by default `required_safety_factor`.
        snap: As a break marked `sudden` lets go; without it, a snap is not judged.
        working: Of every cable under each load case's own load, with its bend in the worst place;
            without it, that is not judged.

    Raises:
        CaseError: If a factor is not above zero.
    """

    tearing: float | None = None
    snap: float | None = None
    working: float | None = None

    def __post_init__(self) -> None:
        with Rules(self) as rules:
            rules.number("positive", "tearing", "snap", "working", optional=True)
