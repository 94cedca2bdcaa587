"""Refuses the ends, loads, slits, sideways freedom and age that have no meaning on this rope."""

import math

import numpy as np

from fdsolve._rules import Rules
from fdsolve._words import numbered
from fdsolve.errors import CaseError, Key
from fdsolve.rope.description import Description, cables_at_end, stated_ends, why_not_free
from fdsolve.rope.parts.along import Zone
from fdsolve.rope.parts.ends import TILTS, End
from fdsolve.rope.section.cross_section import Stretch
from fdsolve.rope.section.slits import slit_pieces


def check_mechanics(rope: Description, rules: Rules) -> None:
    stretches = rope.cross_section.stretches
    places = ("start", stretches[0]), ("end", stretches[-1])
    for end, (name, stretch) in zip(stated_ends(rope) or (), places, strict=False):
        if isinstance(end, End):
            _check_end(rope, rules, ("ends", name), end, stretch)
    for number, zone in enumerate(rope.zones, 1):
        _check_zone(rope, rules, ("zones", number), zone)
    if rope.sideways == "free" and (obstacle := why_not_free(rope)):
        rules.fail(
            "sideways",
            f"free is for a rope of several cables that hangs under a known tension, but this one "
            f"has {obstacle}; drop one of the two",
        )
    if rope.age is not None:
        _check_age(rope, rules)


def _check_end(rope: Description, rules: Rules, key: Key, end: End, stretch: Stretch) -> None:
    cross, named = rope.cross_section, set[int]()
    for tilt, place, lacking in zip(TILTS, (stretch.y, cross.z), ("width", "height"), strict=True):
        if getattr(end, tilt) and not np.ptp(place[stretch.present]):
            rules.fail((*key, tilt), f"the section has no {lacking} there, so this does nothing")
    for number, item in enumerate(end.cables, 1):
        own: Key = (*key, "cables", number, "cables")
        try:
            cables = cables_at_end(rope, item.cables, stretch)
        except CaseError as error:
            rules.fail(own, str(error))
            continue
        if twice := sorted(named.intersection(cables)):
            rules.fail(own, f"found {numbered('cable', twice)} again, expected each cable once")
        named.update(cables)


def _check_zone(rope: Description, rules: Rules, key: Key, zone: Zone) -> None:
    before, after = rope.open_ends
    endless = (before and zone.start is None) or (after and zone.end is None)
    if zone.load != 0 and endless:
        message = "towards an open end it would add up without limit; give the zone both its ends"
        rules.fail((*key, "load"), message)
    if zone.ground and (before or rope.loop):
        lacking = "a loop has no start" if rope.loop else "nothing holds an open start"
        message = f"it ties the cables to what holds the start, but {lacking}; clamp the start"
        rules.fail((*key, "ground"), message)
    elif zone.ground and endless:
        message = "towards an open end it would take all the load; give the zone its end"
        rules.fail((*key, "ground"), message)
    if zone.between:
        start = -math.inf if zone.start is None else zone.start
        end = math.inf if zone.end is None else zone.end
        if not slit_pieces(rope.body, zone.between, start, end):
            pair = f"cables {zone.between[0]} and {zone.between[1]}"
            message = f"{pair} are not neighbours there, so no strip of rubber lies between them"
            rules.fail((*key, "between"), message)


def _check_age(rope: Description, rules: Rules) -> None:
    if not rope.rubber.relaxation:
        rules.fail("age", "it needs rubber.relaxation, which says how the rubber changes with time")
    obstacles = {
        "rubber that yields": not rope.rubber.linear,
        "cables that go slack": rope.cable.compression_ratio < 1,
        "a snap": any(item.sudden for item in rope.breaks),
    }
    for name in (name for name, there in obstacles.items() if there):
        rules.fail("age", f"creep is followed only in a linear rope at rest, and not with {name}")
