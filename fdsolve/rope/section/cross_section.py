"""What every layout becomes: cables, and links of rubber between them."""

import math
from dataclasses import dataclass, field, fields, replace

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from fdsolve._types import Bools, Floats, Ints
from fdsolve._words import numbered
from fdsolve.errors import CaseError, Problem
from fdsolve.rope.outline.section import SolvedSection
from fdsolve.rope.parts.layouts import Cord, Custom, Layout, Tube, diameters
from fdsolve.rope.parts.materials import GRAVITY, Cable
from fdsolve.rope.parts.neighbours import close_pairs
from fdsolve.rope.parts.splice import Splice
from fdsolve.rope.section.arrangement import Arrangement, whereabouts
from fdsolve.rope.section.links import Bond, Links, gaps, links_of


@dataclass(frozen=True, eq=False)
class _ReadOnly:
    """Makes the arrays of a dataclass read-only, for many ropes may share them."""

    def __post_init__(self) -> None:
        for member in fields(self):
            if isinstance(array := getattr(self, member.name), np.ndarray):
                array.flags.writeable = False


@dataclass(frozen=True, eq=False)
class Stretch(_ReadOnly):
    """The section between two places at which cables begin or end.

    Attributes:
        start: Where the stretch begins, m; minus infinity for the first.
        end: Where it ends, m; infinity for the last.
        present: For each cable, whether it is there.
        y: Each cable's position across the rope, m.
        linked: For each link, whether it is there.
        gap: The rubber between its cables, m.
        link_stiffness: Its force per length of rope and per slip, Pa.
        adjacent: Whether its cables lie next to each other.
        solved: The computed section of rubber with a cover, for fdsolve's own use.
    """

    start: float
    end: float
    present: Bools  # (cables,), like the next
    y: Floats  # the section's, where the cable is not present
    linked: Bools  # (links,), like the next two
    gap: Floats  # the section's, where the pair is not linked; so is the next
    link_stiffness: Floats
    adjacent: Bools = field(default_factory=lambda: np.empty(0, dtype=bool))  # (links,)
    solved: SolvedSection | None = None  # if the rubber has a cover


@dataclass(frozen=True, eq=False)
class CrossSection(_ReadOnly):
    """The undamaged section, as read-only arrays in SI units. A rope makes its own.

    It has every cable and link that is there anywhere along the rope, as it first appears. On a
    belt of N cords with splices, cables N+1..2N are the cords that leave, within a splice.

    Attributes:
        y: Each cable's position across the rope, m.
        z: Its height, m.
        diameter: Its diameter, m.
        stiffness: Its force per unit strain, N.
        breaking_force: The force at which it breaks, N; None if the case gives none.
        links: For each link, the numbers of its two cables.
        gap: The rubber between them, m.
        link_stiffness: The link's force per length of rope and per slip, Pa.
        stretches: The section along x, in order.
        weight: Each cable's weight per length, N/m.
        mass: Its mass per length, kg/m; 0 where the case gives none.
        adjacent: For each link, whether its cables lie next to each other somewhere.
        handovers: The places just after each splice where the leaving cords become 1..N, m.
        torque_arm: Each cable's torque over its tension, with its sign, m.
    """

    y: Floats  # (cables,), like the next four
    z: Floats
    diameter: Floats
    stiffness: Floats
    breaking_force: Floats | None
    links: Ints  # (links, 2): cables' numbers from 1, the lower first, in sorted order
    gap: Floats  # (links,), like the next
    link_stiffness: Floats  # force per length of rope and per slip, Pa
    stretches: tuple[Stretch, ...] = ()  # in order, from minus infinity to infinity
    weight: Floats = field(default_factory=lambda: np.empty(0))
    mass: Floats = field(default_factory=lambda: np.empty(0))
    adjacent: Bools = field(default_factory=lambda: np.empty(0, dtype=bool))  # (links,)
    handovers: tuple[float, ...] = ()  # where cables N+1..2N go on as 1..N; see `spliced`
    torque_arm: Floats = field(default_factory=lambda: np.empty(0))

    @property
    def count(self) -> int:
        """The number of cables."""
        return len(self.y)

    @property
    def stack_height(self) -> float:
        """The height of the top layer above the lowest, m."""
        return float(np.ptp(self.z))

    @property
    def usual(self) -> Stretch:
        """The stretch that stands for the rope as a whole: a belt's, away from its splices."""
        if not self.handovers:
            return max(self.stretches, key=lambda stretch: stretch.end - stretch.start)
        return next(s for s in self.stretches if not s.present[self.count // 2 :].any())

    @property
    def transfer_length(self) -> float:
        """About the length that a broken cable needs to take up its load again, m."""
        where = self.usual if self.handovers else self
        springs = where.link_stiffness[where.adjacent]
        if not len(springs):
            return 0.0
        return math.sqrt(np.median(self.stiffness) / np.median(springs))

    @property
    def neighbours(self) -> Ints:
        """The rows of `links` whose cables lie next to each other somewhere."""
        return self.links[self.adjacent]


def from_centre(cross: CrossSection, stretch: Stretch) -> Floats:
    """Returns (2, cables): y and z from the centre of that stretch, weighted by stiffness."""
    places = np.array([stretch.y, cross.z])
    places -= places[:, stretch.present.argmax(), None]  # equal places then give exactly 0
    centre = np.average(places, axis=1, weights=cross.stiffness * stretch.present)
    return np.asarray(places - centre[:, None])


def linked_groups(count: int, pairs: Ints) -> Ints:
    """Labels `count` things, so that those which `pairs` (from 0) connect have the same label."""
    graph = coo_array((np.ones(len(pairs)), (pairs[:, 0], pairs[:, 1])), shape=(count, count))
    return connected_components(graph, directed=False)[1].astype(np.intp)


def build_cross_section(
    layout: Layout,
    cable: Cable,
    bond: Bond,
    parts: list[Arrangement],
    belt: Arrangement | None = None,
    handovers: tuple[float, ...] = (),
) -> CrossSection:
    """Returns the section of these arrangements. A `belt` among them counts as the first."""
    count = layout.count
    cords = layout.cables if isinstance(layout, Custom) else [Cord(0.0)] * count
    diameter = diameters(layout, cable.diameter)
    share = (diameter / cable.diameter) ** 2
    strength = _own_or([c.breaking_force for c in cords], share * (cable.breaking_force or 0.0))
    weight = _own_or([cord.weight for cord in cords], share * cable.weight)
    usual_mass = share * cable.mass if cable.mass else weight / GRAVITY

    # Equal splices share their geometry, so each distinct one is looked at once.
    distinct = list({id(part.geometry): part for part in ([belt] if belt else []) + parts}.values())
    overlaps = (_overlaps(layout, part, diameter, bool(handovers)) for part in distinct)
    if problems := next(filter(None, overlaps), []):
        raise CaseError(*problems)
    each = [links_of(layout, part, diameter, bond) for part in distinct]
    met = np.vstack([links.pairs for links in each])
    adjacent = np.concatenate([links.adjacent for links in each])
    near_first = np.argsort(~adjacent, kind="stable")  # a pair is shown where it is adjacent
    key = met @ [count, 1]
    keys, first = np.unique(key[near_first], return_index=True)
    first, number = near_first[first], np.searchsorted(keys, key)
    problems = _idle_links(layout, met[first]) or _unlinked(layout, met[first])
    if strength.any() and not strength.all():
        without = numbered("cable", np.flatnonzero(strength == 0) + 1)
        message = f"missing; some cables have a breaking force, but {without} would have none"
        problems.append(Problem(("cable", "breaking_force"), message))
    if problems:
        raise CaseError(*problems)

    y, z = distinct[0].geometry.points.T.copy()
    if belt is None:  # each cable is shown where it first appears
        for part in reversed(parts):
            y[part.present] = part.geometry.points[part.present, 0]
    section = CrossSection(
        y=y,
        z=z,
        diameter=diameter,
        stiffness=_own_or([cord.stiffness for cord in cords], share * cable.axial_stiffness),
        breaking_force=strength if strength.all() else None,
        links=met[first] + 1,
        gap=np.concatenate([links.gap for links in each])[first],
        link_stiffness=np.concatenate([links.stiffness for links in each])[first],
        weight=weight,
        mass=_own_or([cord.mass for cord in cords], usual_mass),
        adjacent=adjacent[first],
        handovers=handovers,
        torque_arm=_own_or([cord.torque_arm for cord in cords], _torque_arms(cable, layout, y, z)),
    )
    numbers = np.split(number, np.cumsum([len(links.pairs) for links in each])[:-1])
    kinds = {
        id(part.geometry): _stretch(section, part, links, own)
        for part, links, own in zip(distinct, each, numbers, strict=True)
    }
    stretches = (replace(kinds[id(p.geometry)], start=p.start, end=p.end) for p in parts)
    return replace(section, stretches=tuple(stretches))


def _stretch(section: CrossSection, part: Arrangement, links: Links, numbers: Ints) -> Stretch:
    linked = np.zeros(len(section.links), dtype=bool)
    gap, stiffness = section.gap.copy(), section.link_stiffness.copy()
    linked[numbers], gap[numbers], stiffness[numbers] = True, links.gap, links.stiffness
    y = np.where(part.present, part.geometry.points[:, 0], section.y)
    adjacent = np.zeros_like(linked)
    adjacent[numbers] = links.adjacent
    return Stretch(
        part.start, part.end, part.present, y, linked, gap, stiffness, adjacent, links.solved
    )


def _torque_arms(cable: Cable, layout: Layout, y: Floats, z: Floats) -> Floats:
    """Returns the main cable's arm for each cable, signed by the lay. Cable 1's is positive."""
    if cable.lay == "same" or not cable.torque_arm:
        return np.full(len(y), cable.torque_arm)
    steps = np.arange(len(y))  # a tube is one layer, rolled up
    if not isinstance(layout, Tube):
        layer = np.unique(np.round(z / cable.diameter, 6), return_inverse=True)[1]
        order = np.lexsort((y, layer))
        first_of_layer = np.searchsorted(layer[order], layer[order])
        steps[order] = np.arange(len(y)) - first_of_layer + layer[order]
    return np.where((steps - steps[0]) % 2, -cable.torque_arm, cable.torque_arm)


def _own_or(own: list[float | None], default: Floats) -> Floats:
    given = np.array(own, dtype=float)  # None becomes NaN
    return np.where(np.isnan(given), default, given)


def _overlaps(layout: Layout, part: Arrangement, diameter: Floats, set_in: bool) -> list[Problem]:
    (points, pairs, _), present = part.geometry, part.present
    if isinstance(layout, Custom):
        pairs = np.flatnonzero(present)[close_pairs(points[present], diameter[present])]
    pairs = np.sort(pairs, axis=1)
    pairs = pairs[np.lexsort(pairs.T[::-1])]
    gap = gaps(points, diameter, pairs)
    bad = np.flatnonzero(gap <= 1e-9 * diameter[pairs[:, 0]])
    if not len(bad):
        return []
    a, b = pairs[bad[0]]
    needed = (diameter[a] + diameter[b]) / 2
    others = ", ".join(f"{i} and {j}" for i, j in pairs[bad[1:6]] + 1)
    more = f" (so do {others}{', ...' if len(bad) > 6 else ''})" if others else ""
    in_lanes = isinstance(layout, Splice) and part.present.sum() > layout.cables
    where = whereabouts(part.start, part.end)
    message = (
        f"cables {a + 1} and {b + 1} overlap or touch{where}{more}: their centres are "
        f"{(gap[bad[0]] + needed) * 1e3:.6g} mm apart, expected more than their mean diameter, "
        f"{needed * 1e3:.6g} mm. Widen the {'lane_pitch' if in_lanes else 'pitch'} "
        "or use thinner cables"
    )
    return [Problem(("splices" if set_in else "layout",), message)]


def _idle_links(layout: Layout, pairs: Ints) -> list[Problem]:
    if not (isinstance(layout, Custom) and layout.links):
        return []
    holding = set(map(frozenset, (pairs + 1).tolist()))
    message = "are nowhere side by side, so no rubber shears between them; drop this link"
    return [
        Problem(("layout", "links", number), f"{numbered('cable', link.cables)} {message}")
        for number, link in enumerate(layout.links, 1)
        if frozenset(link.cables) not in holding
    ]


def _unlinked(layout: Layout, pairs: Ints) -> list[Problem]:
    group = linked_groups(layout.count, pairs)
    if not group.any():
        return []
    apart = group != np.bincount(group).argmax()
    listed = isinstance(layout, Custom) and layout.links is not None
    remedy = "List links that join them" if listed else "Let them run side by side somewhere"
    message = (
        f"the section falls into unlinked parts: no rubber joins "
        f"{numbered('cable', np.flatnonzero(apart) + 1)} to "
        f"{numbered('cable', np.flatnonzero(~apart) + 1)}. {remedy}"
    )
    return [Problem(("layout",), message)]
