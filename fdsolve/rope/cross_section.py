"""What every layout becomes: cables, and links of rubber between them."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from fdsolve._types import Floats, Ints
from fdsolve._words import numbered
from fdsolve.errors import CaseError, Problem
from fdsolve.rope.layouts import Cord, Custom, Layout, geometry
from fdsolve.rope.materials import Cable, Rubber
from fdsolve.rope.neighbours import close_pairs


@dataclass(frozen=True, eq=False)
class CrossSection:
    """The undamaged section, as read-only arrays in SI units."""

    y: Floats  # (cables,), like the next four
    z: Floats
    diameter: Floats
    stiffness: Floats
    breaking_force: Floats | None
    links: Ints  # (links, 2): cables' numbers from 1, the lower first, in sorted order
    gap: Floats  # (links,), like the next
    link_stiffness: Floats  # force per length of rope and per slip, Pa

    def __post_init__(self) -> None:
        for array in vars(self).values():
            if array is not None:
                array.flags.writeable = False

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


def build_cross_section(layout: Layout, cable: Cable, rubber: Rubber) -> CrossSection:
    points, pairs, thickness = geometry(layout)
    pairs = np.sort(pairs, axis=1)
    order = np.lexsort(pairs.T[::-1])
    pairs, thickness = pairs[order], thickness[order]

    custom = isinstance(layout, Custom)
    cords = layout.cables if isinstance(layout, Custom) else [Cord(0.0)] * layout.count
    diameter = np.array([cord.diameter or cable.diameter for cord in cords])
    share = (diameter / cable.diameter) ** 2
    stiffness = _own_or([cord.stiffness for cord in cords], share * cable.axial_stiffness)
    strength = _own_or([c.breaking_force for c in cords], share * (cable.breaking_force or 0.0))
    if rubber.thickness is not None:  # it replaces a layout's default, but not a link's own
        thickness = np.where(custom & (thickness > 0), thickness, rubber.thickness)

    problems = _overlaps(points, diameter, close_pairs(points, diameter) if custom else pairs)
    problems = problems or _unlinked(layout.count, pairs)
    if not thickness.all():
        message = "missing; a custom layout needs the height of rubber that shears"
        problems.append(Problem(("rubber", "thickness"), message))
    if strength.any() and not strength.all():
        without = numbered("cable", np.flatnonzero(strength == 0) + 1)
        message = f"missing; some cables have a breaking force, but {without} would have none"
        problems.append(Problem(("cable", "breaking_force"), message))
    if problems:
        raise CaseError(*problems)

    gap = _gaps(points, diameter, pairs)
    return CrossSection(
        y=points[:, 0].copy(),
        z=points[:, 1].copy(),
        diameter=diameter,
        stiffness=stiffness,
        breaking_force=strength if strength.all() else None,
        links=pairs + 1,
        gap=gap,
        link_stiffness=rubber.initial_modulus * rubber.shape_factor * thickness / gap,
    )


def _own_or(own: list[float | None], default: Floats) -> Floats:
    given = np.array([value or 0.0 for value in own])
    return np.where(given > 0, given, default)


def _gaps(points: Floats, diameter: Floats, pairs: Ints) -> Floats:
    distance: Floats = np.hypot(*(points[pairs[:, 0]] - points[pairs[:, 1]]).T)
    return distance - (diameter[pairs[:, 0]] + diameter[pairs[:, 1]]) / 2


def _overlaps(points: Floats, diameter: Floats, pairs: Ints) -> list[Problem]:
    gap = _gaps(points, diameter, pairs)
    bad = np.flatnonzero(gap <= 1e-9 * diameter[pairs[:, 0]])
    if not len(bad):
        return []
    a, b = pairs[bad[0]]
    needed = (diameter[a] + diameter[b]) / 2
    others = ", ".join(f"{i} and {j}" for i, j in pairs[bad[1:6]] + 1)
    more = f" (so do {others}{', ...' if len(bad) > 6 else ''})" if others else ""
    message = (
        f"cables {a + 1} and {b + 1} overlap or touch{more}: their centres are "
        f"{(gap[bad[0]] + needed) * 1e3:.6g} mm apart, expected more than their mean diameter, "
        f"{needed * 1e3:.6g} mm. Widen the pitch or use thinner cables"
    )
    return [Problem(("layout",), message)]


def _unlinked(count: int, pairs: Ints) -> list[Problem]:
    group = linked_groups(count, pairs)
    if not group.any():
        return []
    apart = group != np.bincount(group).argmax()
    message = (
        f"the section falls into unlinked parts: no rubber joins "
        f"{numbered('cable', np.flatnonzero(apart) + 1)} to "
        f"{numbered('cable', np.flatnonzero(~apart) + 1)}. List links that join them"
    )
    return [Problem(("layout",), message)]
