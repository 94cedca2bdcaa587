"""Finds damage to a cable that is not there, because a zone of no stiffness has cut it off."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

from fdsolve.rope.description import Description
from fdsolve.rope.parts.along import Break, Zone
from fdsolve.rope.section.tracks import Reach


def gaps_of(rope: Description) -> list[Reach]:
    """Returns the stretches over which zones take cables away."""
    return [rope.reach_of(zone) for zone in rope.zones if zone.stiffness_factor == 0]


def cut_off(rope: Description, item: Break | Zone, gaps: Iterable[Reach]) -> set[int]:
    """Returns those of its cords that lie wholly inside a gap. At a gap's tip, a cord is there."""
    reach = rope.reach_of(item)

    def holds(gap: Reach) -> bool:
        laps = rope.course.laps if math.isfinite(gap.end - gap.start) else (0.0,)
        inside = (gap.start < reach.start + lap and reach.end + lap < gap.end for lap in laps)
        return gap.belt_end == reach.belt_end and any(inside)

    return {cord for gap in gaps if holds(gap) for cord in gap.cords}.intersection(reach.cords)


def real_breaks(rope: Description) -> Iterator[Break]:
    """Yields the rope's breaks, without their cords that are cut off."""
    gaps = gaps_of(rope)
    for item in rope.breaks:
        if not (gaps and (ended := cut_off(rope, item, gaps))):
            yield item
        elif cords := [cord for cord in rope.cable_numbers(item.cable) if cord not in ended]:
            yield replace(item, cable=cords)
