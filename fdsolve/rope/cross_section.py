"""What every layout becomes: cables, and links of rubber between them."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from fdsolve._types import Bools, Floats, Ints
from fdsolve._words import numbered
from fdsolve.errors import CaseError, Problem
from fdsolve.rope.arrangement import Arrangement, arrangements, whereabouts
from fdsolve.rope.layouts import Cord, Custom, Layout
from fdsolve.rope.materials import Cable, Rubber
from fdsolve.rope.neighbours import close_pairs
from fdsolve.rope.splice import Splice


class _ReadOnly:
    def __post_init__(self) -> None:
        for array in vars(self).values():
            if isinstance(array, np.ndarray):
                array.flags.writeable = False


@dataclass(frozen=True, eq=False)
class Stretch(_ReadOnly):
    """The section from x = `start` to `end`, between places where a cable begins or ends.

    A link's stiffness here is the section's, times the section's gap over this one.
    """

    start: float
    end: float
    present: Bools  # (cables,), like the next
    y: Floats  # the section's, where the cable is not present
    linked: Bools  # (links,), like the next
    gap: Floats  # the section's, where the pair is not linked


@dataclass(frozen=True, eq=False)
class CrossSection(_ReadOnly):
    """The undamaged section, as read-only arrays in SI units.

    It has every cable and link that is there anywhere along the rope, as it first appears.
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

    @property
    def count(self) -> int:
        return len(self.y)

    @property
    def stack_height(self) -> float:
        return float(np.ptp(self.z))


def linked_groups(count: int, pairs: Ints) -> Ints:
    """A label for each of `count` things, the same for those that `pairs` (from 0) connect."""
    graph = coo_array((np.ones(len(pairs)), (pairs[:, 0], pairs[:, 1])), shape=(count, count))
    return connected_components(graph, directed=False)[1].astype(np.intp)


def build_cross_section(
    layout: Layout, cable: Cable, rubber: Rubber, extent: Floats
) -> CrossSection:
    count, custom = layout.count, isinstance(layout, Custom)
    cords = layout.cables if isinstance(layout, Custom) else [Cord(0.0)] * count
    diameter = np.array([cord.diameter or cable.diameter for cord in cords])
    share = (diameter / cable.diameter) ** 2
    stiffness = _own_or([cord.stiffness for cord in cords], share * cable.axial_stiffness)
    strength = _own_or([c.breaking_force for c in cords], share * (cable.breaking_force or 0.0))

    # Every stretch's links, one after another; `first` is where each pair comes first.
    parts = arrangements(layout, extent)
    shapes = [part.geometry for part in parts]
    met = np.sort(np.vstack([shape.pairs for shape in shapes]), axis=1)
    _, first, link = np.unique(met @ [count, 1], return_index=True, return_inverse=True)
    gaps = [_gaps(shape.points, diameter, shape.pairs) for shape in shapes]
    pairs, gap = met[first], np.concatenate(gaps)[first]
    thickness = np.concatenate([shape.thickness for shape in shapes])[first]
    if rubber.thickness is not None:  # it replaces a layout's default, but not a link's own
        thickness = np.where(custom & (thickness > 0), thickness, rubber.thickness)

    overlaps = (_overlaps(layout, part, diameter) for part in parts)
    problems = next(filter(None, overlaps), [])
    problems = problems or _idle_links(layout, pairs) or _unlinked(layout, pairs)
    if not thickness.all():
        message = "missing; a custom layout needs the height of rubber that shears"
        problems.append(Problem(("rubber", "thickness"), message))
    if strength.any() and not strength.all():
        without = numbered("cable", np.flatnonzero(strength == 0) + 1)
        message = f"missing; some cables have a breaking force, but {without} would have none"
        problems.append(Problem(("cable", "breaking_force"), message))
    if problems:
        raise CaseError(*problems)

    y = shapes[0].points[:, 0].copy()
    for part in reversed(parts):
        y[part.present] = part.geometry.points[part.present, 0]
    links = np.split(link, np.cumsum([len(found) for found in gaps])[:-1])
    return CrossSection(
        y=y,
        z=shapes[0].points[:, 1].copy(),
        diameter=diameter,
        stiffness=stiffness,
        breaking_force=strength if strength.all() else None,
        links=pairs + 1,
        gap=gap,
        link_stiffness=rubber.initial_modulus * rubber.shape_factor * thickness / gap,
        stretches=tuple(_stretch(y, gap, *own) for own in zip(parts, links, gaps, strict=True)),
    )


def _stretch(y: Floats, gap: Floats, part: Arrangement, links: Ints, gaps: Floats) -> Stretch:
    linked, gap = np.zeros(len(gap), dtype=bool), gap.copy()
    linked[links], gap[links] = True, gaps
    y = np.where(part.present, part.geometry.points[:, 0], y)
    return Stretch(part.start, part.end, part.present, y, linked, gap)


def _own_or(own: list[float | None], default: Floats) -> Floats:
    given = np.array([value or 0.0 for value in own])
    return np.where(given > 0, given, default)


def _gaps(points: Floats, diameter: Floats, pairs: Ints) -> Floats:
    distance: Floats = np.hypot(*(points[pairs[:, 0]] - points[pairs[:, 1]]).T)
    return distance - (diameter[pairs[:, 0]] + diameter[pairs[:, 1]]) / 2


def _overlaps(layout: Layout, part: Arrangement, diameter: Floats) -> list[Problem]:
    (points, pairs, _), present = part.geometry, part.present
    if isinstance(layout, Custom):
        pairs = np.flatnonzero(present)[close_pairs(points[present], diameter[present])]
    pairs = np.sort(pairs, axis=1)
    pairs = pairs[np.lexsort(pairs.T[::-1])]
    gap = _gaps(points, diameter, pairs)
    bad = np.flatnonzero(gap <= 1e-9 * diameter[pairs[:, 0]])
    if not len(bad):
        return []
    a, b = pairs[bad[0]]
    needed = (diameter[a] + diameter[b]) / 2
    others = ", ".join(f"{i} and {j}" for i, j in pairs[bad[1:6]] + 1)
    more = f" (so do {others}{', ...' if len(bad) > 6 else ''})" if others else ""
    in_lanes = isinstance(layout, Splice) and np.isfinite(part.end - part.start)
    where = whereabouts(part.start, part.end)
    message = (
        f"cables {a + 1} and {b + 1} overlap or touch{where}{more}: their centres are "
        f"{(gap[bad[0]] + needed) * 1e3:.6g} mm apart, expected more than their mean diameter, "
        f"{needed * 1e3:.6g} mm. Widen the {'lane_pitch' if in_lanes else 'pitch'} "
        "or use thinner cables"
    )
    return [Problem(("layout",), message)]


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
