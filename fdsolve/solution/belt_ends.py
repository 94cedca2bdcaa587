"""Decides which belt end a defect in a splice is in, where the user has not: the worse one."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

from fdsolve._types import Progress, silent
from fdsolve.diagnostics import note
from fdsolve.rope import Break, Rope, Zone
from fdsolve.rope.case import opened
from fdsolve.rope.description import has_outside_forces
from fdsolve.rope.parts.along import BELT_ENDS, PER_CABLE
from fdsolve.rope.parts.splice import Joint

Margin = Callable[[Rope], float]
"""How well a rope fares. The choice with the least is the worse."""
MapTrials = Callable[[Callable[[Sequence[str]], float], Sequence[Sequence[str]]], Iterable[float]]
"""Gives the margin of each way to choose, as `map` does. The trials are independent."""

_ALL_TRIED_UP_TO = 4  # open choices in one splice; of more, one at a time is changed
_NEAR = 10.0  # transfer lengths from a splice, within which damage counts in the choice


class _Choice(NamedTuple):
    item: int  # among the breaks and then the zones
    cord: int


def with_worse_ends(
    rope: Rope, margin: Margin, progress: Progress = silent, each: MapTrials = map
) -> Rope:
    """Returns the rope with every such choice made, and a note on each."""
    if not rope.splices:
        return rope
    items: list[Break | Zone] = [*rope.breaks, *rope.zones]
    reaches = [rope.reach_of(item) for item in items]
    choices = [
        _Choice(number, cord)
        for number, reach in enumerate(reaches)
        for cord in rope.tracks.undecided(reach)
        if not getattr(items[number], "between", None)  # a slit runs through both belt ends
    ]
    made: dict[_Choice, str] = {}
    for number, joint in enumerate(rope.body.joints):
        progress("damage in splices", number, len(rope.splices))
        own = [
            c for c in choices if rope.course.covers(joint.start, joint.end, reaches[c.item].start)
        ]
        if own:
            made |= _worst(rope, joint, own, margin, each)
    if not made:
        return rope
    cords: dict[tuple[float, str], list[int]] = defaultdict(list)
    for choice, end in made.items():
        cords[reaches[choice.item].start, end].append(choice.cord)
    notes = [note("worse-end", cables=tuple(own), x=x, end=end) for (x, end), own in cords.items()]
    decided = [
        new for number, item in enumerate(items) for new in _decided(rope, number, item, made)
    ]
    completed = _with_damage(rope, decided)
    history = replace(
        rope.history,
        of_list=(*rope.history.of_list, *notes),
        provenance=rope.history.provenance.following(rope, completed),
    )
    return completed.replace(history=history)


def _worst(
    rope: Rope, joint: Joint, choices: list[_Choice], margin: Margin, each: MapTrials
) -> dict[_Choice, str]:
    items: list[Break | Zone] = [*rope.breaks, *rope.zones]
    near = [number for number, item in enumerate(items) if _is_near(rope, joint, item)]
    alone = rope.replace(breaks=(), zones=(), splices=[rope.splices[joint.number - 1]])
    reaches = [rope.reach_of(items[number]) for number in near]
    in_one_turn = all(
        abs(r.start - joint.start) + r.end - r.start < rope.length / 2 for r in reaches
    )
    # Forces from outside must stay in balance, so all of them take part.
    zones = enumerate(rope.zones, len(rope.breaks))
    far_loads = [zone for number, zone in zones if number not in near and _is_outside(zone)]
    if in_one_turn and not (rope.drums or rope.transitions or has_outside_forces(rope)):
        alone = opened(alone)

    def margin_with(ends: Sequence[str]) -> float:
        made = dict(zip(choices, ends, strict=True))
        damage = [new for number in near for new in _decided(rope, number, items[number], made)]
        trial = _with_damage(alone, [*damage, *far_loads])
        return float(f"{margin(trial):.6g}")  # so that mirror images tie

    if len(choices) <= _ALL_TRIED_UP_TO:
        every_way = list(product(BELT_ENDS, repeat=len(choices)))
        margins = list(each(margin_with, every_way))
        return dict(zip(choices, every_way[margins.index(min(margins))], strict=True))
    all_alike = ([end] * len(choices) for end in BELT_ENDS)
    least, worst = min((margin_with(ends), ends) for ends in all_alike)
    for place in range(len(choices)):
        other = [*worst]
        other[place] = "leaving" if worst[place] == "arriving" else "arriving"
        least, worst = min((least, worst), (margin_with(other), other))
    return dict(zip(choices, worst, strict=True))


def _is_outside(zone: Zone) -> bool:
    return zone.load != 0 or zone.ground > 0


def _is_near(rope: Rope, joint: Joint, item: Break | Zone) -> bool:
    reach, beside = rope.reach_of(item), _NEAR * rope.cross_section.transfer_length
    if reach.belt_end:  # it may be of another splice, which the trial lacks
        beside = 0.0
    return any(
        reach.start + lap <= joint.end + beside and joint.start - beside <= reach.end + lap
        for lap in rope.course.laps
    )


def _decided(
    rope: Rope, number: int, item: Break | Zone, made: dict[_Choice, str]
) -> Iterator[Break | Zone]:
    """Yields the item, parted by the belt end that each of its cords was given."""
    cords = rope.reach_of(item).cords
    ends = [made.get(_Choice(number, cord)) for cord in cords]
    if not any(ends):
        yield item
        return
    for end in dict.fromkeys(ends):
        places = [place for place, own in enumerate(ends) if own == end]
        some = [cords[place] for place in places]
        if isinstance(item, Break):
            yield replace(item, cable=some, end=end)
            continue
        lists = {n: getattr(item, n) for n in PER_CABLE if isinstance(getattr(item, n), Sequence)}
        own: dict[str, Any] = {name: [given[p] for p in places] for name, given in lists.items()}
        yield replace(item, cables=some, belt_end=end, **own)


def _with_damage(rope: Rope, damage: Sequence[Break | Zone]) -> Rope:
    return rope.replace(
        breaks=[item for item in damage if isinstance(item, Break)],
        zones=[item for item in damage if isinstance(item, Zone)],
    )
