"""Breaks that lie in one section, and the part of a rope that they feel."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fdsolve.rope import Break, Rope, Zone
from fdsolve.rope.description import has_outside_forces
from fdsolve.rope.section.tracks import Reach

# A tear of m cables alters the forces at a distance d by (m l / 2 d)^2, and by twice that at an
# edge, where l is the transfer length. At d = 50 m l that is 2e-4, a fifth of a strength's error.
_FELT = 50.0
# A splice also disturbs the belt's widest mode, which fades by e over N l / pi for N cords. In the
# example conveyor it takes 9e-4 of a defect's strength at 0.8 N l, so under 1e-4 at this distance.
_SPLICE_FELT = 2.0


class BreakSet(NamedTuple):
    """Cables that are broken in one section."""

    x: float
    cables: tuple[int, ...]  # from 1, as the cross-section numbers them


def written(rope: Rope, broken: BreakSet) -> list[Break]:
    """Returns a break for each cable, as a case has it: in a splice, by its cord and belt end."""
    cords, breaks = rope.layout.count, []
    for cable in broken.cables:
        cord, end = (cable, "arriving") if cable <= cords else (cable - cords, "leaving")
        either = rope.tracks.undecided(Reach([cord], broken.x, broken.x))
        breaks.append(Break(cord, broken.x, end=end if either else None))
    return breaks


def splice_reach(rope: Rope) -> float:
    """Returns the distance beyond which a sound splice is not felt, m."""
    return _SPLICE_FELT * rope.layout.count * rope.cross_section.transfer_length


def around(rope: Rope, positions: Sequence[float]) -> Rope:
    """Returns the rope without the damage and the splices that none of these positions feels."""
    if rope.has_weight or has_outside_forces(rope):
        return rope  # What lies anywhere along it may alter the tension here.
    near = list(positions)

    def is_within(distance: float, start: float, end: float) -> bool:
        return bool(
            rope.course.distances(np.array(near), np.array(near), start, end).min() <= distance
        )

    def is_felt(item: Break | Zone) -> bool:
        cords, start, end, _ = rope.reach_of(item)
        # A zone at the loaded end counts in a load per cable.
        if (
            math.isinf(end - start)
            or end >= rope.length
            or (isinstance(item, Zone) and item.design)
        ):
            return True
        size = len(cords) * rope.cross_section.transfer_length + end - start
        return is_within(_FELT * size, start, end)

    breaks, zones = list(filter(is_felt, rope.breaks)), list(filter(is_felt, rope.zones))
    # What is kept may lie in a splice, and cannot then do without it.
    reaches = [*map(rope.reach_of, breaks), *map(rope.reach_of, zones)]
    near += [x for reach in reaches for x in (reach.start, reach.end) if math.isfinite(x)]
    splices = [
        replace(rope.splices[joint.number - 1], id=joint.id)
        for joint in rope.body.joints
        if rope.splices and is_within(splice_reach(rope), joint.start, joint.end)
    ]
    left_out = len(rope.breaks) + len(rope.zones) + len(rope.splices) - len(reaches) - len(splices)
    return rope.replace(breaks=breaks, zones=zones, splices=splices) if left_out else rope
