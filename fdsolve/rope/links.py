"""The rubber's springs between the cables of one arrangement."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fdsolve._types import Bools, Floats, Ints
from fdsolve.errors import CaseError, Problem
from fdsolve.rope.arrangement import Arrangement
from fdsolve.rope.layouts import Custom, Layout


@dataclass(frozen=True)
class Bond:
    """All that the springs need to know of the rubber."""

    modulus: float  # at a small shear, with the shape factor, Pa
    thickness: float | None


class Links(NamedTuple):
    pairs: Ints  # (links, 2), counted from 0, the lower first
    gap: Floats
    stiffness: Floats  # force per length of rope and per slip, Pa
    adjacent: Bools  # whether the two cables are next to each other


def gaps(points: Floats, diameter: Floats, pairs: Ints) -> Floats:
    distance: Floats = np.hypot(*(points[pairs[:, 0]] - points[pairs[:, 1]]).T)
    return distance - (diameter[pairs[:, 0]] + diameter[pairs[:, 1]]) / 2


def links_of(layout: Layout, part: Arrangement, diameter: Floats, bond: Bond) -> Links:
    """Returns the papers' springs: the modulus times the height that shears, over the gap."""
    points, pairs, height = part.geometry
    if bond.thickness is not None:  # it replaces a layout's default, but not a link's own
        is_own = (height > 0) & isinstance(layout, Custom)
        height = np.where(is_own, height, bond.thickness)
    if not height.all():
        message = "missing; a custom layout needs the height of rubber that shears"
        raise CaseError(Problem(("rubber", "thickness"), message))
    gap = gaps(points, diameter, pairs)
    adjacent = np.ones(len(pairs), dtype=bool)
    return Links(np.sort(pairs, axis=1), gap, bond.modulus * height / gap, adjacent)
