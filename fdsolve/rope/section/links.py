"""The rubber's springs between the cables of one arrangement."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fdsolve._types import Bools, Floats, Ints
from fdsolve.errors import CaseError, Problem
from fdsolve.rope.outline.cover import Cover
from fdsolve.rope.outline.fitting import outline_of
from fdsolve.rope.outline.section import SolvedSection, solve_section
from fdsolve.rope.outline.sources import Discs
from fdsolve.rope.parts.layouts import Custom, Layout
from fdsolve.rope.section.arrangement import Arrangement


@dataclass(frozen=True)
class Bond:
    """All that the springs need to know of the rubber."""

    modulus: float  # at a small shear, with the shape factor, Pa
    thickness: float | None
    cover: Cover | None = None  # with one, the springs are computed from the rubber's outline
    accuracy: float = 0.0  # to which they then are, as a share of the rubber's stiffness


class Links(NamedTuple):
    pairs: Ints  # (links, 2), counted from 0, the lower first
    gap: Floats
    stiffness: Floats  # force per length of rope and per slip, Pa
    adjacent: Bools  # whether the two cables are next to each other
    solved: SolvedSection | None = None


def gaps(points: Floats, diameter: Floats, pairs: Ints) -> Floats:
    distance: Floats = np.hypot(*(points[pairs[:, 0]] - points[pairs[:, 1]]).T)
    return distance - (diameter[pairs[:, 0]] + diameter[pairs[:, 1]]) / 2


def links_of(layout: Layout, part: Arrangement, diameter: Floats, bond: Bond) -> Links:
    """Returns the springs of the rubber's real outline if it has a cover, and else the papers'."""
    if bond.cover is None:
        return _guessed(layout, part, diameter, bond)
    if isinstance(layout, Custom) and layout.links is not None:
        message = "with a cover the rubber links every pair of cables; drop links, or the cover"
        raise CaseError(Problem(("layout", "links"), message))
    points, neighbours, heights = part.geometry
    discs = Discs(
        outline_of(layout, diameter, bond.cover), points[:, 0] + 1j * points[:, 1], diameter / 2
    )
    _require_inside(discs, part)
    solved = solve_section(discs, part.present, neighbours, heights, bond.accuracy)
    pairs, coupling = solved.links
    gap = gaps(points, diameter, pairs)
    return Links(pairs, gap, bond.modulus * coupling, solved.adjacent, solved)


def _require_inside(discs: Discs, part: Arrangement) -> None:
    """The lanes of a splice may lie further out than the belt's own cords."""
    beyond = (discs.radii * (1 + 1e-6) - discs.outline.depth(discs.centres))[part.present].max()
    if beyond > 0:
        message = (
            f"the splice's outer cords reach {beyond * 1e3:.3g} mm beyond the belt's edge. Give "
            "more rubber at the edge, or a smaller lane_pitch"
        )
        raise CaseError(Problem(("rubber", "cover", "edge"), message))


def _guessed(layout: Layout, part: Arrangement, diameter: Floats, bond: Bond) -> Links:
    """Returns the papers' springs: the modulus times the height that shears, over the gap."""
    points, pairs, height = part.geometry
    if bond.thickness is not None:  # it replaces a layout's default, but not a link's own
        own = height if isinstance(layout, Custom) else np.zeros_like(height)
        height = np.where(own > 0, own, bond.thickness)
    if not height.all():
        message = "missing; a custom layout needs the height of rubber that shears"
        raise CaseError(Problem(("rubber", "thickness"), message))
    gap = gaps(points, diameter, pairs)
    adjacent = np.ones(len(pairs), dtype=bool)
    return Links(np.sort(pairs, axis=1), gap, bond.modulus * height / gap, adjacent)
