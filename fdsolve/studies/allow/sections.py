"""The sections of an undamaged rope in which breaks are tried.

In a rope that is the same all along, a break is at its worst at a clamp or far from both. A clamp
is a mirror, so a break at it is one in a rope twice as long; one a little way off is helped by it.
In any other rope the sections are those at which something changes, and some between them.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from fdsolve.rope import Rope
from fdsolve.rope.checks.positions import off_the_rope
from fdsolve.rope.description import has_plain_ends
from fdsolve.rope.parts.splice import Joint
from fdsolve.studies.allow.breaks import splice_reach

Group = tuple[float, ...]
"""Sections so near to each other that breaks in one may make a cable fail in another."""

# These six are in transfer lengths.
_HAIR = 1e-4  # So near to an end, a break's forces are those at the end to about that share.
_JUST_BESIDE = 3e-3  # The cables carry about the same there, but the rubber may not.
_SAME = 0.05  # Sections nearer than this, as on both sides of a butt gap, are tried as one.
_BESIDE = 0.5  # Beside a change, a cable's force may peak about so far away.
_NEAR = 4.0  # A broken cable has regained all but 2 % of its load at this distance.
_REMOTE = 1e3  # On an endless rope, this far from the last change stands for all that is further.

_MOST_PLACES = 400  # Cables times sections, up to which sections between the changes are tried too
_MOST_IN_A_GROUP = 6  # The work of a group grows with the square of its sections.


def is_even(rope: Rope) -> bool:
    """Tells whether breaks in one section can make cables fail only in that same section.

    That is the maximum principle. It holds where the section never changes, all cables stretch
    alike, and all break at the same strain.
    """
    cross = rope.cross_section
    if cross.breaking_force is None:
        return False
    alike = all(
        np.ptp(values / cross.stiffness) <= 1e-9 * (values / cross.stiffness).max()
        for values in (cross.breaking_force, cross.weight)
    )
    changes = rope.zones or rope.drums or rope.transitions or len(cross.stretches) > 1
    return alike and not changes and has_plain_ends(rope) and rope.sideways == "held"


def _stops(rope: Rope) -> list[float]:
    """Returns the positions at which the rope stops: those ends beyond which it does not go on."""
    return [x for x in rope.course.ends if off_the_rope(rope, x + 1 if x else -1)]


def _round_share(rope: Rope, share: float) -> float:
    """Returns the power of ten that is nearest to that share of the transfer length, m."""
    length = min(rope.cross_section.transfer_length or 1.0, rope.length)
    return float(10.0 ** round(math.log10(share * length)))


def just_beside(rope: Rope, x: float) -> tuple[float, float]:
    """Returns a position just after x, and one just before it."""
    step = _round_share(rope, _JUST_BESIDE)
    after, before = (float(rope.course.wrap(round(x + side * step, 9))) for side in (1, -1))
    return after, before


def inside(rope: Rope, x: float) -> float:
    """Returns x; or, if the rope stops there, a round position a hair's breadth within it."""
    hair = _round_share(rope, _HAIR)
    for stop in _stops(rope):
        if abs(x - stop) < hair:
            return stop - hair if stop else hair
    return x


def ends_tried(rope: Rope) -> list[float]:
    """Returns the section to try at each end where the rope stops.

    An end that does not simply hold its cables may take one that is broken at it for not there.
    """
    return [x if has_plain_ends(rope) else inside(rope, x) for x in _stops(rope)]


def holds(rope: Rope, x: float) -> bool:
    """Tells whether a case could have a break at x."""
    return math.isinf(rope.length) or 0 <= rope.course.wrap(x) <= rope.length


def splice_at(rope: Rope, x: float) -> Joint | None:
    """Returns the splice that x lies in, or at the edge of."""
    within = (j for j in rope.body.joints if rope.course.covers(j.start - 1e-9, j.end + 1e-9, x))
    return next(within, None)


def groups_of(rope: Rope, weakest: Iterable[float] = ()) -> list[Group]:
    """Returns the sections to try, the one furthest from any change first.

    `weakest` are further positions, at which the undamaged rope is known to be weak.
    """
    length = rope.cross_section.transfer_length or 1.0
    stops = ends_tried(rope)
    changes = sorted({*stops, *_changes(rope)})
    plain = _furthest_from(rope, changes)
    if is_even(rope):
        return [(x,) for x in dict.fromkeys([plain, *stops])]

    repeats = _repeated_splices(rope)
    tried = [x for x in sorted({*changes, *weakest}) if splice_at(rope, x) not in repeats]
    groups = [
        group for cluster in _clusters(tried, _NEAR * length) for group in _in_groups(rope, cluster)
    ]
    if any(abs(plain - x) < _SAME * length for group in groups for x in group):
        return groups
    return [(plain,), *groups]


def _changes(rope: Rope) -> Iterator[float]:
    """Yields each position at which the section changes, and the middle of each zone and bend."""
    cross = rope.cross_section
    stretches = [rope.reach_of(zone)[1:3] for zone in rope.zones]
    stretches += [(drum.start, drum.end(cross.stack_height)) for drum in rope.drums]
    stretches += [(transition.start, transition.end) for transition in rope.transitions]
    positions = [x for start, end in stretches for x in (start, (start + end) / 2, end)]
    positions += [x for joint in rope.body.joints for x in (joint.start, joint.end)]
    for stretch in cross.stretches[:-1]:
        if not any(math.isclose(stretch.end, x, abs_tol=1e-9) for x in cross.handovers):
            positions.append(stretch.end)
    for x in positions:
        if math.isfinite(x) and holds(rope, x):
            yield round(float(rope.course.wrap(x)), 10)


def _furthest_from(rope: Rope, changes: list[float]) -> float:
    """Returns a round position in the longest stretch without any change."""
    if math.isinf(rope.length):
        remote = _REMOTE * rope.cross_section.transfer_length
        return float(math.ceil(changes[-1] + remote)) if changes else 0.0
    start, end = max(pairwise([0.0, *changes, rope.length]), key=lambda pair: pair[1] - pair[0])
    return round((start + end) / 2, 1 - math.floor(math.log10(end - start)))


def _repeated_splices(rope: Rope) -> list[Joint]:
    """Returns those that are like an earlier one, with nothing else within reach of either."""
    if rope.has_weight or rope.zones or rope.drums or rope.transitions:
        return []
    joints, kinds, repeats = rope.body.joints, set(), []
    for joint in joints:
        others = [*_stops(rope), *(other.start for other in joints if other is not joint)]
        clear = splice_reach(rope) + joint.end - joint.start
        if all(abs(rope.course.offset(joint.start, x)) > clear for x in others):
            kind = replace(joint.splice, start=0.0)
            repeats += [joint] if kind in kinds else []
            kinds.add(kind)
    return repeats


def _clusters(positions: list[float], gap: float) -> list[list[float]]:
    """Parts these ascending positions wherever two lie further apart than the gap."""
    clusters: list[list[float]] = []
    for x in positions:
        if not clusters or x - clusters[-1][-1] > gap:
            clusters.append([])
        clusters[-1].append(x)
    return clusters


def distinct(rope: Rope, positions: Iterable[float]) -> list[float]:
    """Returns them without any that is nearly the same as an earlier one."""
    near, kept = _SAME * rope.cross_section.transfer_length, list[float]()
    for x in positions:
        if all(abs(rope.course.offset(other, x)) > near for other in kept):
            kept.append(x)
    return kept


def _in_groups(rope: Rope, changes: list[float]) -> list[Group]:
    """Returns the sections at some changes; in a narrow rope, also between and beside them."""
    beside = _BESIDE * rope.cross_section.transfer_length
    others = [(first + last) / 2 for first, last in pairwise(changes)]
    others += [changes[0] - beside, changes[-1] + beside]
    others = [float(rope.course.wrap(round(x, 3))) for x in others if holds(rope, round(x, 3))]
    positions = distinct(rope, [*changes, *others])
    if len(positions) * rope.cross_section.count > _MOST_PLACES:
        positions = distinct(rope, changes)
    if rope.rubber.shear_strength:
        # Just past a change, both faces of a break shear the rubber of that side, which may be
        # thinner or stiffer. In a splice that has halved the factor against tearing.
        sides = (side for x in changes for side in just_beside(rope, x))
        positions += [x for x in sides if holds(rope, x)]
    count = math.ceil(len(positions) / _MOST_IN_A_GROUP)
    return [tuple(part.tolist()) for part in np.array_split(sorted(positions), count)]
