"""The load on a rope, its damage and its drums. Plain numbers are SI; cables count from 1."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np

from fdsolve._rules import Rules, Sign, number_fault
from fdsolve._types import Floats
from fdsolve._words import metres
from fdsolve.errors import Key
from fdsolve.rope.laws import Law, Table
from fdsolve.rope.selection import Selection, frozen

PROFILES = ("parabolic", "conical", "cylinder", "table")


@dataclass(frozen=True, kw_only=True)
class Load:
    """One of: the force in a main cable, the tension at the end, the stretch between clamps.

    For a rope with a `belt`, the tension may be given `per_width`, in N/m.
    """

    per_cable: float | None = None
    total: float | None = None
    elongation: float | None = None
    per_width: float | None = None

    def __post_init__(self) -> None:
        with Rules(self) as rules:
            rules.number("positive", "per_cable", "total", "per_width", optional=True)
            rules.number("any", "elongation", optional=True)
            rules.one_of("per_cable", "total", "elongation", "per_width")


@dataclass(frozen=True)
class Break:
    """A break at `at`. With a `length`, the cable is missing from there to `at + length`."""

    cable: Selection
    at: float
    length: float = 0.0
    _: KW_ONLY
    id: str = ""
    sudden: bool = False  # it happens at t = 0 of a transient

    def __post_init__(self) -> None:
        with Rules(self) as rules:
            rules.kind("id", str)
            rules.kind("sudden", bool)
            rules.store("cable", frozen(self.cable))
            rules.number("any", "at")
            rules.number("not negative", "length")


@dataclass(frozen=True)
class Zone:
    """A stretch of some cables with other properties. No `start` or `end`: up to that end."""

    cables: Selection
    start: float | None = None
    end: float | None = None
    _: KW_ONLY
    stiffness_factor: Law = 1.0
    strength_factor: Law | None = None
    rubber_factor: Law = 1.0
    strain: Law | Sequence[Law] = 0.0
    id: str = ""
    listed: bool = field(default=False, compare=False, repr=False)  # an inspection list gave it

    def __post_init__(self) -> None:
        with Rules(self) as rules:
            rules.kind("id", str)
            rules.store("cables", frozen(self.cables))
            rules.stretch("zone")
            for name in ("stiffness_factor", "strength_factor", "rubber_factor"):
                if name != "strength_factor" or self.strength_factor is not None:
                    rules.store(name, _law(rules, (name,), getattr(self, name), "not negative"))
            if isinstance(self.strain, Iterable) and not isinstance(self.strain, str):
                laws = enumerate(self.strain, 1)
                rules.store("strain", tuple(_law(rules, ("strain", i), v, "any") for i, v in laws))
            else:
                rules.store("strain", _law(rules, ("strain",), self.strain, "any"))

    @property
    def laws(self) -> list[Law]:
        """Every factor and strain of the zone."""
        strains = self.strain if isinstance(self.strain, Sequence) else [self.strain]
        strength = [] if self.strength_factor is None else [self.strength_factor]
        return [self.stiffness_factor, *strength, self.rubber_factor, *strains]


def _law(rules: Rules, key: Key, law: Any, sign: Sign) -> Any:
    values = (
        [v for _, v in law.points] if isinstance(law, Table) else [] if callable(law) else [law]
    )
    for value in values:
        if expected := number_fault(value, sign):
            laws = ", a Table or a function" if isinstance(value, Iterable) else ""
            rules.fail(key, f"found {value!r}, expected {expected}{laws}")
            return law
    return law if callable(law) else float(law)


@dataclass(frozen=True)
class Drum:
    """The rope meets the drum at `start` and wraps `wrap` radians. `radius` is the largest.

    A negative `crown` turns the profile over: a parabolic drum is then hollow, as a worn one is.
    """

    start: float
    wrap: float
    radius: float | None = None
    profile: str = "cylinder"
    _: KW_ONLY
    crown: float | None = None
    radii: Sequence[float] = ()

    def __post_init__(self) -> None:
        with Rules(self) as rules:
            rules.number("any", "start")
            rules.number("positive", "wrap")
            rules.number("positive", "radius", optional=self.profile == "table")
            rules.number("any", "crown", optional=True)
            rules.numbers("positive", "radii")
            rules.choice("profile", PROFILES)
            if not rules.problems:
                self._check_profile(rules)

    def _check_profile(self, rules: Rules) -> None:
        if self.profile in ("parabolic", "conical"):
            if self.crown is None:
                rules.fail("crown", f"missing; a {self.profile} drum needs its crown")
            elif abs(self.crown) >= (self.radius or 0):
                found = f"found {metres(self.crown)}"
                rules.fail("crown", f"{found}, expected less than the radius in size")
        elif self.crown:
            rules.fail("crown", f"a {self.profile} takes no crown; use parabolic or conical")
        if self.profile != "table":
            if self.radii:
                rules.fail("radii", "only profile: table takes radii")
        elif len(self.radii) < 2:
            rules.fail("radii", "expected at least two radii, at equal steps across the rope")
        elif self.radius is not None and not math.isclose(self.radius, max(self.radii)):
            rules.fail(
                "radius",
                f"found {metres(self.radius)}, expected the largest of the radii, "
                f"{metres(max(self.radii))}; it may be left out",
            )

    def surface(self, across: Floats) -> Floats:
        """The surface radius, with `across` from -1 at one edge cable to 1 at the other."""
        if self.profile == "table":
            return np.interp(across, np.linspace(-1, 1, len(self.radii)), self.radii)
        drop = across**2 if self.profile == "parabolic" else (across + 1) / 2
        crown = self.crown or 0.0
        return (self.radius or 0.0) + min(crown, 0.0) - crown * drop

    def mean_radius(self, stack_height: float) -> float:
        """Halfway between the largest and the smallest radius that a cable can lie at."""
        if self.profile == "table":
            return (max(self.radii) + min(self.radii) + stack_height) / 2
        return (self.radius or 0.0) + (stack_height - abs(self.crown or 0.0)) / 2

    def end(self, stack_height: float) -> float:
        """Where the rope leaves the drum."""
        return self.start + self.wrap * self.mean_radius(stack_height)
