"""Whether the damage at one place is more, or less, than it was."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from fdsolve.rope.course import Course

_MORE_LOSS = 0.1 - 1e-9  # cables
_LONGER_BY, _LONGER_TIMES = 0.1, 1.5  # m; both must hold
_APART = 0.1  # m of sound cable, with less of which one scan may list in two rows what is one


class Damage(NamedTuple):
    """A defect that a scan found, in one cable."""

    site: int
    cable: int  # from 0
    start: float
    length: float
    loss: float  # 1 for a break


class _Amount(NamedTuple):
    lost: float  # cables, each counted once, by its worst loss
    broken: int  # cables
    lost_in_all: float  # cables, each counted at every separate place
    longest: float  # m


def trend(older: Sequence[Damage], newer: Sequence[Damage], course: Course) -> int:
    """Returns 1 for more damage, -1 for less, and 0 for about the same."""
    if not (older and newer):
        return 1 if newer else -1
    then, now = _amount(older, course), _amount(newer, course)
    if max(now.lost - then.lost, now.lost_in_all - then.lost_in_all) >= _MORE_LOSS:
        return 1
    if then.lost - now.lost >= _MORE_LOSS:
        return -1
    if now.broken != then.broken:
        return 1 if now.broken > then.broken else -1
    if _is_longer(now.longest, then.longest):
        return 1
    if _is_longer(then.longest, now.longest) or then.lost_in_all - now.lost_in_all >= _MORE_LOSS:
        return -1
    return 0


def _is_longer(length: float, other: float) -> bool:
    return length > max(other + _LONGER_BY, other * _LONGER_TIMES)


def _amount(patch: Sequence[Damage], course: Course) -> _Amount:
    by_cable = defaultdict(list)
    for damage in patch:  # counted from one of them, so that a loop's seam parts none
        start = course.offset(patch[0].start, damage.start)
        by_cable[damage.cable].append(damage._replace(start=start))
    worst = [max(damage.loss for damage in own) for own in by_cable.values()]
    in_all = sum(
        max(_at_each_place(own), _at_each_place([damage for damage in own if damage.loss == 1]))
        for own in by_cable.values()  # a long loss must not join two breaks that lie in it
    )
    return _Amount(sum(worst), worst.count(1.0), in_all, max(damage.length for damage in patch))


def _at_each_place(of_one_cable: Sequence[Damage]) -> float:
    """Returns the sum of the worst loss at each separate place."""
    losses: list[float] = []
    reached = -math.inf
    for damage in sorted(of_one_cable, key=lambda damage: damage.start):
        if damage.start > reached + _APART + 1e-9:
            losses.append(0.0)
        losses[-1] = max(losses[-1], damage.loss)
        reached = max(reached, damage.start + damage.length)
    return sum(losses)
