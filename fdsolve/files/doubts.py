"""Warnings on a case file that is valid, but may not say what its author meant."""

import math
from collections.abc import Iterator, Sequence

from fdsolve._words import metres
from fdsolve.rope import Table, Zone
from fdsolve.rope.course import Course


def zone_doubts(zones: Sequence[Zone], course: Course) -> Iterator[str]:
    """Yields a sentence for each zone with a table that seems to count from the zone's start."""
    for number, zone in enumerate(zones, 1):
        start = -math.inf if zone.start is None else zone.start
        end = math.inf if zone.end is None else zone.end
        for table in (law for law in zone.laws if isinstance(law, Table)):
            first, last = table.points[0][0], table.points[-1][0]
            outside = all(last + lap <= start or first + lap >= end for lap in course.laps)
            zone_length = (end - start) * (1 + 1e-9)
            counts_from_start = first == 0 and start > 0 and last <= zone_length < math.inf
            if outside or counts_from_start:
                yield (
                    f"Zone {number} has a table from {metres(first)} to {metres(last)}, which lies "
                    f"{'wholly' if outside else 'partly'} outside the zone. A table's positions "
                    "count from the rope's start, not from the zone's."
                )
                break
