"""Checks that a rope's parts, each sound on its own, go together."""

import math
from collections.abc import Sequence

import numpy as np

from fdsolve import limits
from fdsolve._rules import Rules
from fdsolve._words import metres, numbered
from fdsolve.errors import CaseError, Key
from fdsolve.rope.checks.mechanics import check_mechanics
from fdsolve.rope.checks.placement import Placement
from fdsolve.rope.description import Description
from fdsolve.rope.parts.along import Break, Zone
from fdsolve.rope.parts.layouts import Cord, Custom, Flat
from fdsolve.rope.parts.splice import Splice
from fdsolve.rope.section.arrangement import resolution, whereabouts
from fdsolve.rope.section.spliced import require_room
from fdsolve.rope.section.tracks import Reach


def check_together(rope: Description, rules: Rules) -> None:
    _check_loads(rope, rules)
    if rope.loop:
        _check_loop(rope, rules)
    else:
        _check_ends(rope, rules)
    _check_lengths(rope, rules, ("zones",), rope.zones, "zone")
    if isinstance(rope.layout, Custom):
        _check_lengths(rope, rules, ("layout", "cables"), rope.layout.cables, "cable")
    placement = Placement(rope.layout, rope.length, rope.loop)
    rules.problems += placement.cords()
    if rope.splices:
        _check_splices(rope, rules, placement)
    at_fault = {problem.key[0] for problem in rules.problems}
    has_section = not at_fault & {"layout", "length", "splices"}
    rules.problems += [*placement.breaks(rope.breaks), *placement.zones(rope.zones)]
    try:
        if has_section:
            _check_service(rope, rules, placement)
    except CaseError as error:  # from building the cross-section
        rules.problems += error.problems
    if not rules.problems:
        _check_damage(rope, rules)
        _check_width(rope, rules)
        check_mechanics(rope, rules)


def _check_loads(rope: Description, rules: Rules) -> None:
    loads = [((), rope.load)]
    cases = [(("load_cases", number), case.load) for number, case in enumerate(rope.load_cases, 1)]
    for key, load in (*loads, *cases):
        if load and load.per_width and rope.belt is None:
            message = "needs a belt, for its width; give belt, or the total tension"
            rules.fail((*key, "load", "per_width"), message)
    _check_names(rules, "load_cases", "name", [case.name for case in rope.load_cases])


def _check_names(rules: Rules, key: str, field: str, names: Sequence[str]) -> None:
    seen = set()
    for number, name in enumerate(names, 1):
        if name and name in seen:
            rules.fail((key, number, field), f"found {name!r} twice, expected each once")
        seen.add(name)


def _check_splices(rope: Description, rules: Rules, placement: Placement) -> None:
    if not isinstance(rope.layout, Flat):
        rules.fail("splices", "splices are set into a flat belt; give layout.type: flat")
        return
    if len(rope.splices) > limits.SPLICES:
        rules.fail("splices", f"found {len(rope.splices):,}, the limit is {limits.SPLICES:,}")
        return
    known = len(rules.problems)
    for number, splice in enumerate(rope.splices, 1):
        rules.problems += placement.stretch(("splices", number), splice.at, 0.0)
    if len(rules.problems) > known or (rope.loop and math.isinf(rope.length)):
        return
    try:
        require_room(rope.body.joints, rope.course)
    except CaseError as error:
        rules.problems += error.problems
    else:
        in_order = sorted(rope.body.joints, key=lambda joint: joint.number)
        _check_names(rules, "splices", "id", [joint.id for joint in in_order])


def _check_service(rope: Description, rules: Rules, placement: Placement) -> None:
    height = rope.cross_section.stack_height
    rules.problems += placement.bends(rope.drums, rope.transitions, height)
    troughs: list[Key] = [("transitions",)] if rope.transitions else []
    for number, case in enumerate(rope.load_cases, 1):
        key: Key = ("load_cases", number, "drum" if case.drum else "transition")
        drums = [case.drum] if case.drum else []
        transitions = [case.transition] if case.transition else []
        for problem in placement.bends(drums, transitions, height):
            rules.fail(key, problem.message)
        if case.transition:
            troughs.append(key)
    if height:
        for key in troughs:
            rules.fail(key, "only one row of cords can be troughed, and this section has several")


def _check_damage(rope: Description, rules: Rules) -> None:
    """Refuses a break or a zone that lies where none of its cables is, and so would do nothing."""
    uniform = len(rope.cross_section.stretches) == 1
    items: list[tuple[Key, Break | Zone]] = []
    items += [(("breaks", number), item) for number, item in enumerate(rope.breaks, 1)]
    items += [(("zones", number), item) for number, item in enumerate(rope.zones, 1)]
    for key, item in items:
        belt_end = item.end if isinstance(item, Break) else item.belt_end
        if belt_end and not rope.body.joints:
            rules.fail(key, f"its end is given as {belt_end}, but the case has no splice")
        elif isinstance(item, Zone) and item.between:
            continue  # `check_mechanics` asks whether its rubber is there
        elif not uniform and (fault := _absence(rope, rope.reach_of(item))):
            rules.fail(key, fault)


def _absence(rope: Description, reach: Reach) -> str | None:
    cords, start, end, belt_end = reach
    wrong_side = belt_end and rope.tracks.side_of_splice(reach) not in (None, belt_end)
    if not wrong_side and len(rope.tracks.absent(reach)) < len(cords):
        return None
    names = numbered("cord" if rope.splices else "cable", cords)
    if belt_end:
        names = f"the {belt_end} {names}"
    verb = "is" if len(cords) == 1 else "are"
    place = f" at x = {metres(start)}" if start == end else whereabouts(start, end)
    hint = ""
    if len(cords) == 1 and not (rope.splices or belt_end):
        hint = f"; it runs only{whereabouts(*rope.body.extents[cords[0] - 1])}"
    return f"{names} {verb} not there{place}{hint}"


def _check_width(rope: Description, rules: Rules) -> None:
    y, radius = rope.cross_section.y, rope.cross_section.diameter / 2
    across = float(np.max(y + radius) - np.min(y - radius))
    if rope.belt is not None and across > rope.belt.width * (1 + 1e-9):
        message = f"the cords lie over {across * 1e3:.6g} mm, more than the belt's width"
        rules.fail("layout", f"{message} of {rope.belt.width * 1e3:.6g} mm")


def _weight_key(rope: Description) -> Key:
    return ("cable", "weight") if rope.cable.weight else ("layout", "cables")


def _check_loop(rope: Description, rules: Rules) -> None:
    if math.isinf(rope.length):
        rules.fail("length", "found infinite, but a loop needs its length, once round")
    if isinstance(rope.layout, Splice):
        message = "a splice joins two ends, which a loop would join again; study it on its own"
        rules.fail("ends", f"{message}, with length: infinite, or list it under splices")
    if rope.has_weight:
        message = "a loop has no end to hang from; drop weight (a transient takes a mass)"
        rules.fail(_weight_key(rope), message)
    if rope.load.elongation is not None:
        message = "an elongation needs two clamps, but a loop has none; give a force"
        rules.fail(("load", "elongation"), message)


def _check_lengths(
    rope: Description, rules: Rules, key: Key, items: Sequence[Zone | Cord], noun: str
) -> None:
    before, after = rope.open_ends
    for number, item in enumerate(items, 1):
        for name, x, is_open in (("end", 0.0, before), ("start", rope.length, after)):
            edge = getattr(item, name)
            if is_open or edge is None or (rope.loop and None not in (item.start, item.end)):
                continue
            if abs(edge - x) <= resolution(rope.cable.diameter, x):
                message = f"found {metres(x)}, which leaves the {noun} no length on the rope"
                rules.fail((*key, number, name), message)


def _check_ends(rope: Description, rules: Rules) -> None:
    if math.isinf(rope.length) and any(end != "open" for end in rope.ends or ()):
        rules.fail("ends", "an infinite rope has two open ends; give a length to clamp one")
    if not any(rope.open_ends):
        return
    remedy = "give a finite length and clamp both ends"
    if rope.has_weight:
        message = f"a rope with an open end would weigh without limit; {remedy}, or drop weight"
        rules.fail(_weight_key(rope), message)
    if rope.load.elongation is not None:
        message = f"an elongation needs two clamps, but an end is open; {remedy}, or give a force"
        rules.fail(("load", "elongation"), message)
