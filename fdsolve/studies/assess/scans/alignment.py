"""Lays one scan over another, whose positions may count from another mark or by another wheel."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fdsolve._types import Floats, Ints

_SMALL_SHIFT = 0.01  # of the length that the scans cover, or else:
_SMALL_SLACKS = 5.0
_FEW, _MANY = 2, 5  # sites that must bear out a small shift; and a large one, or a stretch
_MOST_STRETCH = 0.01
_MOST_TRIALS = 100  # of a stretch, each way
_MOST_SITES = 200  # of the older scan that are consulted


class Alignment(NamedTuple):
    """What the older scan has at x, the newer has at x + shift + stretch * x."""

    shift: float = 0.0
    stretch: float = 0.0


@dataclass(frozen=True)
class Pairs:
    """Each pairs a site of the older scan with one of the newer that lies in the same cables."""

    site: Ints  # the older one's number
    older: Floats
    newer: Floats
    turn: float | None  # the length of a loop

    def offsets(self, by: Alignment) -> Floats:
        apart = self.newer - self.older * (1 + by.stretch) - by.shift
        return (apart + self.turn / 2) % self.turn - self.turn / 2 if self.turn else apart

    def found_again(self, by: Alignment, slack: float) -> int:
        return len(np.unique(self.site[np.abs(self.offsets(by)) <= slack]))

    def commonest(self, stretch: float, slack: float, most: float = np.inf) -> Alignment:
        """The shift, no larger than `most`, that the most pairs have to within the slack."""
        offsets = np.sort(self.offsets(Alignment(0.0, stretch)))
        if not len(offsets := offsets[np.abs(offsets) <= most]):
            return Alignment(0.0, stretch)
        ends = np.searchsorted(offsets, offsets + slack, "right")
        first = np.lexsort((np.abs(offsets), np.arange(len(offsets)) - ends))[0]
        return Alignment(float(np.median(offsets[first : ends[first]])), stretch)


def consulted(count: int) -> range:
    """Which of the older scan's sites."""
    return range(0, count, 1 + count // _MOST_SITES)


def align(pairs: Pairs, sites: int, slack: float) -> Alignment:
    """The plainest alignment is kept unless another finds more, and most of the `sites`."""
    best = Alignment()
    if not len(pairs.site):
        return best
    length = pairs.turn or float(np.ptp([pairs.older, pairs.newer]))
    small = max(_SMALL_SHIFT * length, _SMALL_SLACKS * slack)
    steps = min(int(_MOST_STRETCH * length / slack), _MOST_TRIALS)
    stretches = sorted(_MOST_STRETCH * np.arange(-steps, steps + 1) / (steps or 1), key=abs)
    stretched = max(
        (pairs.commonest(float(stretch), slack) for stretch in stretches),
        key=lambda by: pairs.found_again(by, slack / 2),
    )
    for other, least, gain in (
        (pairs.commonest(0.0, slack, small), _FEW, 1),
        (pairs.commonest(0.0, slack), _MANY, _FEW),
        (stretched, _MANY, _FEW),
    ):
        found = pairs.found_again(other, slack)
        if found >= max(least, pairs.found_again(best, slack) + gain) and 2 * found > sites:
            best = other
    return best
