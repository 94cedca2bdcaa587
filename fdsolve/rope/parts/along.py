"""The load on a rope, its damage and its drums. Plain numbers are SI; cables count from 1."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Final

import numpy as np

from fdsolve._rules import Rules, Sign, is_whole, number_fault
from fdsolve._types import Floats
from fdsolve._words import metres
from fdsolve.errors import Key
from fdsolve.rope.parts.laws import Law, Table
from fdsolve.rope.parts.selection import Selection, frozen

BELT_ENDS = ("arriving", "leaving")
PROFILES = ("parabolic", "conical", "cylinder", "table")
PER_CABLE: Final = ("strain", "load")
"""The fields of a zone that may be a list with one value for each of its cables."""
_OF_CABLES = {
    "stiffness_factor": 1.0,
    "strength_factor": None,
    "strain": 0.0,
    "load": 0.0,
    "ground": 0.0,
    "belt_end": None,
}  # the fields of a zone that act on cables, each with the value at which it does nothing


@dataclass(frozen=True, kw_only=True)
class Load:
    """The load on a rope. Give exactly one of these.

    Args:
        per_cable: The force in a main cable at the loaded end, N.
        total: The tension at the loaded end, N.
        elongation: The stretch between two clamps, m.
        per_width: The tension per width of a rope that has a `belt`, N/m.

    Raises:
        CaseError: If none or several are given, or if one is out of range.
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
    """A break in one cable or in several.

    Args:
        cable: A number from 1, a range such as "3-5", a `Place`, "all", or a list of those.
        at: Its position along the rope, m.
        length: How much of the cable is missing after that position, m.
        id: Your own label.
        sudden: Whether it happens at t = 0 of a transient.
        end: Within a splice, whether it is in the "arriving" or the "leaving" cord.

    Raises:
        CaseError: If a value is out of range.
    """

    cable: Selection
    at: float
    length: float = 0.0
    _: KW_ONLY
    id: str = ""
    sudden: bool = False
    end: str | None = None

    def __post_init__(self) -> None:
        with Rules(self) as rules:
            rules.label("id")
            rules.kind("sudden", bool)
            if self.end is not None:
                rules.choice("end", BELT_ENDS)
            rules.store("cable", frozen(self.cable))
            rules.number("any", "at")
            rules.number("not negative", "length")


@dataclass(frozen=True)
class Zone:
    """A stretch of some cables with other properties.

    Each factor, strain and load is a number, a `Table`, or a function of x in metres.

    Args:
        cables: A number from 1, a range such as "3-5", a `Place`, "all", or a list of those.
        start: Where it begins, m; by default at the rope's start.
        end: Where it ends, m; by default at the rope's end.
        stiffness_factor: The factor on the cables' stiffness; 0 if they are missing.
        strength_factor: The factor on their breaking force; by default the stiffness factor.
        rubber_factor: The factor on each of their links; 0 if they are debonded.
        strain: The strain imposed on them: one for all, or a list with one for each.
        load: The force per length on each of them, along +x, N/m; given as a strain is.
        ground: The stiffness per length that ties each of them to what holds the start, Pa.
        between: In place of `cables`: two neighbours. The zone is then only the rubber between
            them, and takes only a `rubber_factor`. `cables` names the same two.
        design: Whether the rope was built so. It is then no damage, and nothing to repair.
        id: Your own label.
        belt_end: Within a splice, whether it is in the "arriving" or the "leaving" cords.
        listed: Whether an inspection list gave it. `load_list` sets this.

    Raises:
        CaseError: If a value is out of range.

    Examples:
        A loss that is deepest at x = 2 m, a debonded cable, and a slit:

        >>> import fdsolve as fd
        >>> loss = fd.Table([(1.0, 1.0), (2.0, 0.5), (3.0, 1.0)])
        >>> corroded = fd.Zone("1-3", 1.0, 3.0, stiffness_factor=loss)
        >>> debonded = fd.Zone(8, 0.5, 1.5, rubber_factor=0.0)
        >>> slit = fd.Zone(start=3.0, end=4.0, between=(6, 7), rubber_factor=0.0)
        >>> rope = fd.load("cases/stay-rope.yaml").replace(zones=[corroded, debonded, slit])
    """

    cables: Selection = ()
    start: float | None = None
    end: float | None = None
    _: KW_ONLY
    stiffness_factor: Law = 1.0
    strength_factor: Law | None = None
    rubber_factor: Law = 1.0
    strain: Law | Sequence[Law] = 0.0
    load: Law | Sequence[Law] = 0.0
    ground: float = 0.0
    between: Sequence[int] | None = None
    design: bool = False
    id: str = ""
    belt_end: str | None = None
    listed: bool = field(default=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        with Rules(self) as rules:
            rules.label("id")
            rules.store("cables", frozen(self.cables))
            rules.stretch("zone")
            if self.belt_end is not None:
                rules.choice("belt_end", BELT_ENDS)
            for name in ("stiffness_factor", "strength_factor", "rubber_factor"):
                if name != "strength_factor" or self.strength_factor is not None:
                    rules.store(name, _law(rules, (name,), getattr(self, name), "not negative"))
            for name in PER_CABLE:
                rules.store(name, _laws(rules, name, getattr(self, name)))
            rules.number("not negative", "ground")
            rules.kind("design", bool)
            if self.between is not None:
                self._check_between(rules)

    def _check_between(self, rules: Rules) -> None:
        pair = frozen(self.between)
        if not (isinstance(pair, tuple) and all(map(is_whole, pair)) and len(pair) == 2):
            rules.fail("between", f"found {self.between!r}, expected two cables, such as [6, 7]")
            return
        if self.cables not in ((), pair):
            rules.fail("between", "it stands in place of cables; give one of the two")
        rules.store("between", pair)
        rules.store("cables", pair)
        for name, unused in _OF_CABLES.items():
            if getattr(self, name) != unused:
                remedy = "give it in another zone, with cables"
                rules.fail(name, f"a zone between two cables takes only rubber_factor; {remedy}")

    @property
    def laws(self) -> list[Law]:
        """Every factor, strain and load of the zone."""
        laws = [self.stiffness_factor, self.rubber_factor]
        if self.strength_factor is not None:
            laws.append(self.strength_factor)
        for given in (self.strain, self.load):
            laws += given if isinstance(given, Sequence) else [given]
        return laws


def _laws(rules: Rules, name: str, given: Any) -> Any:
    """Returns one law for all of a zone's cables, or a tuple with one for each."""
    if isinstance(given, Iterable) and not isinstance(given, str):
        return tuple(_law(rules, (name, n), law, "any") for n, law in enumerate(given, 1))
    return _law(rules, (name,), given, "any")


def _law(rules: Rules, key: Key, law: Any, sign: Sign) -> Any:
    if isinstance(law, Table):
        values = [value for _, value in law.points]
    else:
        values = [] if callable(law) else [law]
    for value in values:
        if expected := number_fault(value, sign):
            laws = ", a Table or a function" if isinstance(value, Iterable) else ""
            rules.fail(key, f"found {value!r}, expected {expected}{laws}")
            return law
    return law if callable(law) else float(law)


@dataclass(frozen=True)
class Drum:
    """A drum that the rope runs over.

    Args:
        start: Where the rope meets it, m.
        wrap: The angle of wrap, rad.
        radius: Its largest radius, m.
        profile: "cylinder", "parabolic", "conical" or "table".
        crown: The largest radius less the smallest, m. A negative one turns the profile over, so
            that a parabolic drum is hollow, as a worn one is.
        radii: For a table, the radii at equal steps across the rope, m.

    Raises:
        CaseError: If a value is out of range, or does not go with the profile.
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
                expected = "expected less than the radius in size"
                rules.fail("crown", f"found {metres(self.crown)}, {expected}")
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
        """Gives the radius of the drum's surface.

        Args:
            across: Places across the rope, from -1 at one edge cable to 1 at the other.

        Returns:
            The radius at each, m.
        """
        if self.profile == "table":
            return np.interp(across, np.linspace(-1, 1, len(self.radii)), self.radii)
        drop = across**2 if self.profile == "parabolic" else (across + 1) / 2
        crown = self.crown or 0.0
        return (self.radius or 0.0) + min(crown, 0.0) - crown * drop

    def mean_radius(self, stack_height: float) -> float:
        """Gives the radius halfway between the largest and the smallest that a cable can lie at.

        Args:
            stack_height: The height of the rope's top layer above its lowest, m.

        Returns:
            That radius, m.
        """
        if self.profile == "table":
            return (max(self.radii) + min(self.radii) + stack_height) / 2
        return (self.radius or 0.0) + (stack_height - abs(self.crown or 0.0)) / 2

    def end(self, stack_height: float) -> float:
        """Gives the place where the rope leaves the drum.

        Args:
            stack_height: The height of the rope's top layer above its lowest, m.

        Returns:
            Its position along the rope, m.
        """
        return self.start + self.wrap * self.mean_radius(stack_height)
