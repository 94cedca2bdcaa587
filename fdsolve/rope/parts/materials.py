"""The cable and the rubber, with their laws. Plain numbers are SI."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from fdsolve._rules import Rules, number_fault
from fdsolve._words import counted
from fdsolve.rope.outline.cover import Cover, store_cover
from fdsolve.rope.parts.laws import plain

GRAVITY = 9.80665  # m/s²
MAX_ANGLE = 3.0  # our own choice, not a measured limit
LAYS = ("alternating", "same")
_SMALL_ANGLE = 1e-6  # where a function's first slope is taken


@dataclass(frozen=True)
class Cable:
    """The main cable. Give its `stiffness`, or a `modulus`.

    Args:
        diameter: Its diameter, m.
        stiffness: EF, its force per unit strain, N.
        modulus: Its modulus, Pa.
        area: The area that goes with the modulus, m²; by default the full circle.
        breaking_force: The force at which it breaks, N. It gives the safety factors.
        weight: Its weight per length, with its share of the rubber, N/m.
        compression_ratio: Its stiffness in compression over that in tension; 0 lets it go slack.
        mass: Its mass per length, with its share of the rubber, kg/m; by default the weight over g.
        torque_arm: Its torque over its tension, m. It twists a rope that is free sideways.
        lay: "alternating" if neighbours' torques have opposite signs, or "same". Cable 1's is
            positive.

    Raises:
        CaseError: If a value is out of range.
    """

    diameter: float
    _: KW_ONLY
    stiffness: float | None = None
    modulus: float | None = None
    area: float | None = None
    breaking_force: float | None = None
    weight: float = 0.0
    compression_ratio: float = 1.0
    mass: float | None = None
    torque_arm: float = 0.0
    lay: str = "alternating"

    def __post_init__(self) -> None:
        with Rules(self) as rules:
            rules.number("positive", "diameter")
            rules.number(
                "positive", "stiffness", "modulus", "area", "breaking_force", "mass", optional=True
            )
            rules.number("not negative", "weight", "compression_ratio")
            rules.number("any", "torque_arm")
            rules.choice("lay", LAYS)
            if isinstance(self.compression_ratio, float) and self.compression_ratio > 1:
                expected = "expected a ratio from 0 (slack) to 1"
                rules.fail("compression_ratio", f"found {self.compression_ratio:g}, {expected}")
            rules.one_of("stiffness", "modulus")
            if self.area is not None and self.modulus is None:
                rules.fail("area", "an area goes with a modulus; with a stiffness, leave it out")

    @property
    def axial_stiffness(self) -> float:
        """Force per unit strain, N, however it was given."""
        if self.modulus is not None:
            return self.modulus * (self.area or math.pi * self.diameter**2 / 4)
        assert self.stiffness is not None
        return self.stiffness

    @property
    def mass_per_length(self) -> float | None:
        """The `mass`, or else the weight over g, kg/m. It is None if neither is given."""
        return self.mass or self.weight / GRAVITY or None


@dataclass(frozen=True)
class Relaxation:
    """One term of the rubber's relaxation: its modulus loses share * (1 - exp(-t / time)).

    Args:
        share: The share of the modulus on first loading that is lost in the end.
        time: The time in which all but 1/e of that is lost, s.

    Raises:
        CaseError: If a value is not above zero.
    """

    share: float
    time: float

    def __post_init__(self) -> None:
        with Rules(self) as rules:
            rules.number("positive", "share", "time")


@dataclass(frozen=True)
class Rubber:
    """The rubber between the cables. Give its `shear_modulus`, or a `curve`.

    Args:
        shear_modulus: Its shear modulus, Pa.
        shape_factor: The papers' k_G, a factor on the modulus.
        thickness: The height of rubber that shears, m; by default from the pitch.
        shear_strength: The stress at which it tears, Pa.
        yield_stress: The stress beyond which it rises no further, Pa.
        curve: Points (angle, stress in Pa), joined by straight lines from the origin and flat
            after the last; or a function stress(angle) for angles of zero or more.
        pull_out: In place of `yield_stress`: the force per length that pulls one cord out, N/m.
        max_angle: The shear angle beyond which yielding earns no more strength; by default 3.
        cover: In place of `thickness` and `shape_factor`: the rubber beyond the outermost cables,
            as a `Cover`, a dict of its fields, or one length for all sides, m. The rubber's
            stiffness is then computed from its real outline.
        relaxation: How its modulus falls with time: `Relaxation`s, or dicts of their fields. Their
            shares sum to under 1.

    Raises:
        CaseError: If a value is out of range, or if the curve falls.
    """

    shear_modulus: float | None = None
    _: KW_ONLY
    shape_factor: float = 1.0
    thickness: float | None = None
    shear_strength: float | None = None
    yield_stress: float | None = None
    curve: Sequence[tuple[float, float]] | Callable[[Any], Any] | None = None
    pull_out: float | None = None
    max_angle: float | None = None
    cover: Cover | Mapping[str, float] | float | None = None
    relaxation: Sequence[Relaxation] = ()

    def __post_init__(self) -> None:
        with Rules(self) as rules:
            if callable(self.curve):
                _check_function(rules, self.curve)
            elif self.curve is not None:
                _check_points(rules)
            elif self.shear_modulus is None:
                rules.fail("shear_modulus", "missing; expected the shear modulus, or a curve")
            if self.curve is not None:
                rules.one_of("shear_modulus", "curve")
            rules.number("positive", "shear_modulus", optional=True)
            rules.number("positive", "shape_factor")
            rules.number("positive", "thickness", "shear_strength", "yield_stress", optional=True)
            rules.number("positive", "pull_out", "max_angle", optional=True)
            if self.pull_out is not None and self.yield_stress is not None:
                rules.fail("pull_out", "it stands for a yield stress; give one of the two")
            store_cover(rules, self.cover)
            rules.parts("relaxation", Relaxation)
            if not rules.problems and lasting_share(self) <= 1e-9:
                found = f"the shares sum to {1 - lasting_share(self):g}"
                rules.fail("relaxation", f"{found}, expected under 1, or no rubber would be left")

    @property
    def initial_modulus(self) -> float:
        """Stress per angle at a small shear, Pa, however it was given."""
        if self.curve is None:
            assert self.shear_modulus is not None
            return self.shear_modulus
        if callable(self.curve):
            return _first_slope(self.curve)
        angle, stress = self.curve[0]
        return stress / angle

    @property
    def linear(self) -> bool:
        """Whether the stress is proportional to the angle, however large."""
        return self.curve is None and self.yield_stress is None and self.pull_out is None


def lasting_share(rubber: Rubber) -> float:
    """Returns the share of its modulus that the rubber keeps once it has fully relaxed."""
    return 1 - math.fsum(term.share for term in rubber.relaxation)


def angle_cap(rubber: Rubber) -> float:
    """Returns the shear angle beyond which yielding earns no strength: its own, or the default."""
    return rubber.max_angle or MAX_ANGLE


def _first_slope(curve: Callable[[Any], Any]) -> float:
    try:
        stress = curve(_SMALL_ANGLE)
    except Exception:  # written for arrays; a real fault comes back below
        stress = curve(np.array([_SMALL_ANGLE]))
    return float(np.asarray(plain(stress)).item()) / _SMALL_ANGLE


def _check_function(rules: Rules, curve: Callable[[Any], Any]) -> None:
    try:
        slope = _first_slope(curve)
    except Exception as error:
        rules.fail("curve", f"the function failed at an angle of {_SMALL_ANGLE:g}: {error!r}")
        return
    if expected := number_fault(slope, "positive"):
        rules.fail("curve", f"the function starts with a slope of {slope:g}, expected {expected}")


def _check_points(rules: Rules) -> None:
    """Stores the points without the origin, where every curve begins."""
    points = [(0.0, 0.0)]
    for number, point in enumerate(rules.items("curve"), 1):
        key = ("curve", number)
        pair = isinstance(point, Sequence | np.ndarray) and len(point) == 2
        if not pair or any(number_fault(value, "not negative") for value in point):
            rules.fail(key, f"found {point!r}, expected an angle and a stress, both zero or more")
            return
        (angle, stress), (last_angle, last_stress) = map(float, point), points[-1]
        if number == 1 and angle == stress == 0:
            continue
        if angle <= last_angle:
            rules.fail(key, f"found the angle {angle:g} after {last_angle:g}, expected it to rise")
        elif stress == last_stress == 0:
            rules.fail(key, "found no stress, expected the curve to rise from the origin")
        points.append((angle, stress))
    if len(points) == 1 and not rules.problems:
        rules.fail("curve", "expected at least one point beyond the origin: [angle, stress]")
    if not rules.problems:
        first = 1 + len(rules.items("curve")) - len(points[1:])
        _check_rising(rules, [stress for _, stress in points[1:]], first)
    rules.store("curve", tuple(points[1:]))


def _check_rising(rules: Rules, stresses: list[float], first: int) -> None:
    """Tells of all the dips at once. `first` is the user's number for the first of these points."""
    dips = [n for n in range(1, len(stresses)) if stresses[n] < stresses[n - 1]]
    if not dips:
        return
    before, after = stresses[dips[0] - 1], stresses[dips[0]]
    others = f", and at {counted(len(dips) - 1, 'later point')}" if dips[1:] else ""
    if dips[0] > stresses.index(max(stresses)):
        remedy = "end the curve at its highest point"
    else:
        remedy = "smooth or thin it, so that it never falls"
    rules.fail(
        ("curve", first + dips[0]),
        f"the curve falls, from {before / 1e6:g} MPa to {after / 1e6:g} MPa{others}. "
        f"Rubber that softens has no single answer; {remedy}",
    )
