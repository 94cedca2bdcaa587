"""Warnings on a case file that is valid, but may not say what its author meant."""

import math
from collections.abc import Iterator, Sequence

from fdsolve._words import metres
from fdsolve.rope import Table, Zone


def zone_doubts(zones: Sequence[Zone], turn: float | None) -> Iterator[str]:
    """Tables whose positions seem to count from their zone's start. `turn` is a loop's length."""
    for number, zone in enumerate(zones, 1):
        start = -math.inf if zone.start is None else zone.start
        end = math.inf if zone.end is None else zone.end
        for table in (law for law in zone.laws if isinstance(law, Table)):
            first, last = table.points[0][0], table.points[-1][0]
            shifts = (-turn, 0.0, turn) if turn else (0.0,)
            outside = all(last + shift <= start or first + shift >= end for shift in shifts)
            if outside or (first == 0 < start and last <= (end - start) * (1 + 1e-9) < math.inf):
                yield (
                    f"Zone {number} has a table from {metres(first)} to {metres(last)}, which lies "
                    f"{'wholly' if outside else 'partly'} outside the zone. A table's positions "
                    "count from the rope's start, not from the zone's."
                )
                break
