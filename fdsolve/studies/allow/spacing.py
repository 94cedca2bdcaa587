"""How far apart along the rope two allowed defects must be, and how far one must be from a splice.

Two defects in the same cables shield each other. The worst pair lies a little to either side, by
more the further apart they are. So the weakest defects of each kind are tried against every run.

A defect that raises no force by more than some share takes about that share of another's margin,
at most. That gives the first distance to try, and it alone gives the distance from a splice.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from fdsolve._types import Floats, Ints, Progress
from fdsolve.errors import SeveredError
from fdsolve.rope import Break, Rope
from fdsolve.rope.description import has_plain_ends
from fdsolve.studies.allow.breaks import around
from fdsolve.studies.allow.card import Card, runs, with_one_left
from fdsolve.studies.allow.judging import Judged
from fdsolve.studies.allow.response import solved
from fdsolve.studies.allow.screen import Screen
from fdsolve.studies.allow.sections import Group, distinct, ends_tried, holds, splice_at
from fdsolve.studies.allow.trials import Candidate, Trials, closest_in, last_that_holds
from fdsolve.studies.allow.worst import Worst

_ROUND = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)  # the distances that are tried, in each decade
_NEAREST, _FURTHEST = 0.1, 300.0  # transfer lengths
_WEAKEST = 2  # So many defects of each kind are tried against every run.
# The share of what the weakest defect has to spare that a second may take. The rest covers the
# pairs which the screen ranked just behind. A splice may take as much again, so both then get half.
_TAKEN, _TAKEN_IF_SPLICED = 0.9, 0.45


class Spacing(NamedTuple):
    """Each is None if no distance is enough."""

    between: float | None  # two defects outside a splice, m
    from_splice: float | None  # such a defect and a splice, m; None too if none was tried


class _Anchor(NamedTuple):
    """Where one defect lies, and on which side of it the other."""

    x: float
    side: int


def spacing_of(
    trials: Trials, card: Card, worst: Sequence[Worst], groups: Sequence[Group], progress: Progress
) -> Spacing:
    rope = trials.rope
    alone = [entry.passing for entry in (card.edge, card.middle) if entry.passing]
    if not alone:
        return Spacing(None, None)
    scattered = [item for item in worst if item.judged.passes][-1:]
    others = [item.judged.sets[0].cables for item in scattered]
    spare = min(judged.margin for judged in (*alone, *(item.judged for item in scattered))) - 1
    taken = _TAKEN_IF_SPLICED if card.splice else _TAKEN
    needed = 1 + (1 - taken) * spare

    # An end is a mirror, so that a defect at it meets the other one twice.
    positions = [*(judged.breaks[0].at for judged in alone), *ends_tried(rope), groups[0][0]]
    anchors = [_towards_the_middle(rope, x) for x in distinct(rope, positions)]
    distances = _distances(rope, anchors)
    raised = np.max([_raised_by(trials, judged.breaks, distances) for judged in alone], axis=0)

    def enough(number: int) -> bool:
        distance = distances[number - 1]
        progress(f"two defects, {distance:g} m apart", 0, 1)
        pairs = [
            pair
            for anchor in anchors
            if (both := _positions(rope, anchor, distance))
            for pair in _closest_pairs(trials.screen(both), card, others)
        ]
        return bool(pairs) and trials.weakest_against(needed, pairs).margin >= needed

    most = len(distances)
    if not has_plain_ends(rope):
        # The screen has no breaks right at such an end, whose cables may then share the load anew.
        for x, judged in product(rope.course.ends, alone):
            at_the_end = [replace(item, at=x) for item in judged.breaks]
            most = min(most, _count_under(_raised_by(trials, at_the_end, distances), taken * spare))
    found = last_that_holds(enough, _count_under(raised, taken * spare), most)
    between = distances[found - 1] if found else None
    if card.splice is None:
        return Spacing(between, None)

    in_splice = card.splice.passing or trials.judge.as_it_is
    by_splice = _raised_by_splices(trials, groups, in_splice, distances)
    clear = min(
        _count_under(by_splice, taken * spare), _count_under(raised, taken * (in_splice.margin - 1))
    )
    return Spacing(between, distances[clear - 1] if clear else None)


def _towards_the_middle(rope: Rope, x: float) -> _Anchor:
    return _Anchor(x, 1 if x <= rope.length / 2 else -1)


def _distances(rope: Rope, anchors: Sequence[_Anchor]) -> list[float]:
    """Returns the round distances for which the rope has room, from the longest."""
    length = rope.cross_section.transfer_length
    nearest, furthest = _NEAREST * min(length, rope.length), _FURTHEST * length
    decades = range(math.floor(math.log10(nearest)), math.ceil(math.log10(furthest)))
    every = (float(f"{digits}e{power}") for power in decades for digits in _ROUND)
    return [
        distance
        for distance in sorted(every, reverse=True)
        if nearest <= distance <= furthest
        and any(_positions(rope, anchor, distance) for anchor in anchors)
    ]


def _count_under(raised: Floats, share: float) -> int:
    """Returns how many of the distances, from the longest, have no force raised by that share."""
    return int(np.logical_and.accumulate(raised <= share).sum())


def _raised_by(trials: Trials, breaks: Sequence[Break], distances: Sequence[float]) -> Floats:
    """Returns, for each distance from these breaks, the largest share that they add to a force."""
    anchor = _towards_the_middle(trials.rope, breaks[0].at)
    sound = around(trials.judge.loadings[-1].rope, [anchor.x])
    try:
        return _raised(sound.replace(breaks=breaks), sound, [anchor], distances)
    except SeveredError:  # they took the last cable that an end held
        return np.full(len(distances), np.inf)


def _raised_by_splices(
    trials: Trials, groups: Sequence[Group], in_splice: Judged, distances: Sequence[float]
) -> Floats:
    """Returns the same for any splice: sound, or with the defect that it may have."""
    rope, each = trials.judge.loadings[-1].rope, list[Floats]()
    for joint in dict.fromkeys(j for group in groups for x in group if (j := splice_at(rope, x))):
        alone = rope.replace(splices=[rope.splices[joint.number - 1]]) if rope.splices else rope
        own = [item for item in in_splice.breaks if splice_at(rope, item.at) == joint]
        edges = [_Anchor(joint.start, -1), _Anchor(joint.end, 1)]
        each += (_raised(alone.replace(breaks=b), None, edges, distances) for b in {(), (*own,)})
    return np.asarray(np.max(each, axis=0))


def _raised(
    rope: Rope, before: Rope | None, anchors: Sequence[_Anchor], distances: Sequence[float]
) -> Floats:
    """Compares the forces beside the anchors with another rope's, or else with their mean."""
    solution, other = solved(rope), before and solved(before)
    raised = np.zeros(len(distances))
    for anchor in anchors:
        each = [_positions(rope, anchor, distance) for distance in distances]
        there, x = [both is not None for both in each], [both[1] for both in each if both]
        if x:
            force = solution.force(x)
            mean = force.sum(axis=1, keepdims=True) / (force != 0).sum(axis=1, keepdims=True)
            rise = (force - (other.force(x) if other else mean)) / mean
            raised[there] = np.maximum(raised[there], rise.max(axis=1))
    return raised


def _positions(rope: Rope, anchor: _Anchor, distance: float) -> Group | None:
    """Returns the sections of both defects; None if the rope has none so far from the first."""
    x = round(anchor.x + anchor.side * distance, 9)
    if holds(rope, x) and math.isclose(
        abs(rope.course.offset(anchor.x, x)), distance, rel_tol=1e-6
    ):
        return float(rope.course.wrap(anchor.x)), float(rope.course.wrap(x))
    return None


def _closest_pairs(
    screen: Screen, card: Card, others: Sequence[tuple[int, ...]]
) -> list[Candidate]:
    """Returns them for a screen of two sections. `others` are allowed sets that are no runs."""
    every: list[list[Ints]] = [[], []]
    weakest: list[list[Ints]] = [[], []]
    for section in (0, 1):
        for entry in (card.edge, card.middle):
            if entry.count and len(full := runs(screen, section, entry.count, entry.clearances)):
                every[section].append(full)
                ranked = screen.weakest(with_one_left(full), _WEAKEST)
                weakest[section] += (np.array([item.places]) for item in ranked)
        own = [screen.places_of(section, cables)[None] for cables in others]
        own = [places for places in own if places.size]
        every[section] += own
        weakest[section] += own
    pairs = (
        np.hstack([np.repeat(one, len(partners), axis=0), partners])
        for section in (0, 1)
        for one in weakest[section]
        for partners in every[1 - section]
    )
    return closest_in(screen, pairs)
