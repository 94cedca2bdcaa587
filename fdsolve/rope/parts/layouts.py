"""Where the cables lie in the cross-section, and which of them the rubber links."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import NamedTuple

import numpy as np

from fdsolve import limits
from fdsolve._rules import Rules, is_whole
from fdsolve._types import Floats, Ints
from fdsolve.rope.parts.neighbours import find_neighbours
from fdsolve.rope.parts.splice import Splice


class Geometry(NamedTuple):
    """The places of a section's cables, and the pairs of them that are neighbours."""

    points: Floats  # (cables, 2): y and z
    pairs: Ints  # (links, 2), counted from 0
    thickness: Floats  # (links,): the layout's default height of rubber; 0 where it has none


def _check_count(rules: Rules, layout: "Layout") -> None:
    if not rules.problems and layout.count > limits.CABLES:
        rules.fail((), f"found {layout.count:,} cables, the limit is {limits.CABLES:,}")


def _lattice(per_layer: int, layers: int, pitch: float, layer_pitch: float) -> Geometry:
    number = np.arange(per_layer * layers).reshape(layers, per_layer)
    layer, position = np.divmod(number.ravel(), per_layer)
    along = np.column_stack([number[:, :-1].ravel(), number[:, 1:].ravel()])
    upward = np.column_stack([number[:-1].ravel(), number[1:].ravel()])
    return Geometry(
        np.column_stack([position * pitch, layer * layer_pitch]),
        np.vstack([along, upward]),
        np.repeat([layer_pitch, pitch], [len(along), len(upward)]),
    )


@dataclass(frozen=True)
class Flat:
    """One row of cables.

    Args:
        cables: The number of cables.
        pitch: The distance between neighbours' centres, m.

    Raises:
        CaseError: If a value is out of range.
    """

    cables: int
    pitch: float

    def __post_init__(self) -> None:
        with Rules(self) as rules:
            rules.count("cables", 1, limits.CABLES)
            rules.number("positive", "pitch")

    @property
    def count(self) -> int:
        """The number of cables."""
        return self.cables

    def _geometry(self) -> Geometry:
        return _lattice(self.cables, 1, self.pitch, self.pitch)


@dataclass(frozen=True)
class Grid:
    """Layers of cables, one above the other, numbered layer by layer from the lowest.

    Args:
        per_layer: The number of cables in a layer.
        layers: The number of layers.
        pitch: The distance between centres within a layer, m.
        layer_pitch: The distance between layers, m; by default the pitch.

    Raises:
        CaseError: If a value is out of range.
    """

    per_layer: int
    layers: int
    pitch: float
    layer_pitch: float | None = None

    def __post_init__(self) -> None:
        with Rules(self) as rules:
            rules.count("per_layer", 1, limits.CABLES)
            rules.count("layers", 1, limits.CABLES)
            rules.number("positive", "pitch")
            rules.number("positive", "layer_pitch", optional=True)
            _check_count(rules, self)

    @property
    def count(self) -> int:
        """The number of cables."""
        return self.per_layer * self.layers

    def _geometry(self) -> Geometry:
        return _lattice(self.per_layer, self.layers, self.pitch, self.layer_pitch or self.pitch)


@dataclass(frozen=True)
class Hex:
    """A centre cable and hexagonal rings around it, numbered row by row from the lowest.

    Args:
        rings: The number of rings around the centre cable.
        pitch: The distance between neighbours' centres, m.

    Raises:
        CaseError: If a value is out of range.
    """

    rings: int
    pitch: float

    def __post_init__(self) -> None:
        with Rules(self) as rules:
            rules.count("rings", 1, limits.CABLES)
            rules.number("positive", "pitch")
            _check_count(rules, self)

    @property
    def count(self) -> int:
        """The number of cables."""
        return 1 + 3 * self.rings * (self.rings + 1)

    def _geometry(self) -> Geometry:
        steps = range(-self.rings, self.rings + 1)
        sites = [(i, row) for row in steps for i in steps if abs(i + row) <= self.rings]
        number = {site: n for n, site in enumerate(sites)}
        pairs = [
            (n, number[other])
            for (i, row), n in number.items()
            for other in ((i + 1, row), (i - 1, row + 1), (i, row + 1))
            if other in number
        ]
        points = self.pitch * np.array([(i + row / 2, row * math.sqrt(3) / 2) for i, row in sites])
        return Geometry(points, np.array(pairs), np.full(len(pairs), self.pitch / math.sqrt(3)))


@dataclass(frozen=True)
class Tube:
    """A closed ring of cables, numbered around it.

    Args:
        cables: The number of cables, at least 3.
        pitch: The straight distance between neighbours' centres, m.

    Raises:
        CaseError: If a value is out of range.
    """

    cables: int
    pitch: float

    def __post_init__(self) -> None:
        with Rules(self) as rules:
            rules.count("cables", 3, limits.CABLES)
            rules.number("positive", "pitch")

    @property
    def count(self) -> int:
        """The number of cables."""
        return self.cables

    def _geometry(self) -> Geometry:
        number = np.arange(self.cables)
        angle = 2 * np.pi * number / self.cables
        radius = self.pitch / (2 * math.sin(math.pi / self.cables))
        return Geometry(
            radius * np.column_stack([np.sin(angle), -np.cos(angle)]),
            np.column_stack([number, np.roll(number, -1)]),
            np.full(self.cables, self.pitch),
        )


@dataclass(frozen=True)
class Cord:
    """One cable of a custom layout. What it leaves out is the main cable's, scaled by area.

    Args:
        y: Its position across the rope, m.
        z: Its height, m.
        diameter: Its diameter, m.
        stiffness: Its force per unit strain, N.
        breaking_force: The force at which it breaks, N.
        start: Where it begins, m; by default at the rope's start.
        end: Where it ends, m; by default at the rope's end.
        weight: Its weight per length, N/m.
        mass: Its mass per length, kg/m.
        torque_arm: Its torque over its tension, with its sign, m; by default the main cable's.

    Raises:
        CaseError: If a value is out of range.
    """

    y: float
    z: float = 0.0
    _: KW_ONLY
    diameter: float | None = None
    stiffness: float | None = None
    breaking_force: float | None = None
    start: float | None = None
    end: float | None = None
    weight: float | None = None
    mass: float | None = None
    torque_arm: float | None = None

    def __post_init__(self) -> None:
        with Rules(self) as rules:
            rules.number("any", "y", "z")
            rules.number("positive", "diameter", "stiffness", "breaking_force", optional=True)
            rules.number("not negative", "weight", optional=True)
            rules.number("positive", "mass", optional=True)
            rules.number("any", "torque_arm", optional=True)
            rules.stretch("cable")


@dataclass(frozen=True)
class Link:
    """Rubber between two cables of a custom layout.

    Args:
        cables: The two cables' numbers, from 1.
        thickness: The height of rubber that shears, m; by default the rubber's `thickness`.

    Raises:
        CaseError: If a value is out of range.
    """

    cables: tuple[int, int]
    thickness: float | None = None

    def __post_init__(self) -> None:
        with Rules(self) as rules:
            pair = rules.items("cables")
            if len(pair) != 2 or not all(map(is_whole, pair)) or pair[0] == pair[1]:
                rules.fail("cables", f"found {list(pair)}, expected two different cables' numbers")
            rules.number("positive", "thickness", optional=True)


@dataclass(frozen=True)
class Custom:
    """Cables anywhere in the section, numbered as they are listed.

    Args:
        cables: The cables, each with its place.
        links: The pairs that the rubber joins; by default those that are neighbours.

    Raises:
        CaseError: If there is no cable, or if a link is listed twice or names no cable.
    """

    cables: Sequence[Cord]
    links: Sequence[Link] | None = None

    def __post_init__(self) -> None:
        with Rules(self) as rules:
            if not rules.items("cables", Cord):
                rules.fail("cables", "found no cables, expected at least one")
            links = () if self.links is None else rules.items("links", Link)
            _check_count(rules, self)
            if not rules.problems:
                self._check_links(rules, links)

    def _check_links(self, rules: Rules, links: Sequence[Link]) -> None:
        seen: set[frozenset[int]] = set()
        for number, link in enumerate(links, 1):
            key, (a, b) = ("links", number, "cables"), link.cables
            if not (1 <= a <= self.count and 1 <= b <= self.count):
                rules.fail(key, f"found [{a}, {b}], expected numbers from 1 to {self.count}")
            elif frozenset(link.cables) in seen:
                rules.fail(key, f"cables {a} and {b} are linked twice; keep one link")
            seen.add(frozenset(link.cables))

    @property
    def count(self) -> int:
        """The number of cables."""
        return len(self.cables)

    def _geometry(self) -> Geometry:
        points = np.array([(cord.y, cord.z) for cord in self.cables])
        if self.links is None:
            pairs = find_neighbours(points)
            return Geometry(points, pairs, np.zeros(len(pairs)))
        pairs = np.array([link.cables for link in self.links], dtype=np.intp).reshape(-1, 2) - 1
        return Geometry(points, pairs, np.array([link.thickness or 0.0 for link in self.links]))


Layout = Flat | Grid | Hex | Tube | Custom | Splice


def belt_row(layout: Layout) -> Flat | None:
    """Returns the belt away from any splice, if it is one row of equal cords."""
    return Flat(layout.cables, layout.pitch) if isinstance(layout, Flat | Splice) else None


def geometry(layout: Layout) -> Geometry:
    """Returns the section with every cable present; for a splice, its two ends outside it."""
    if isinstance(layout, Splice):
        points, pairs, thickness = geometry(Flat(layout.cables, layout.pitch))
        both = np.vstack([pairs, pairs + layout.cables])
        return Geometry(np.tile(points, (2, 1)), both, np.tile(thickness, 2))
    return layout._geometry()  # noqa: SLF001  # a method of that name would be public for ever


def diameters(layout: Layout, main: float) -> Floats:
    """Returns each cable's diameter, where the main cable's is `main`."""
    if isinstance(layout, Custom):
        return np.array([cord.diameter or main for cord in layout.cables])
    return np.full(layout.count, main)
