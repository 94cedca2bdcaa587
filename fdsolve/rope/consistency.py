"""Checks that a rope's parts, each sound on its own, go together."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from fdsolve._rules import Rules
from fdsolve._types import Floats
from fdsolve._words import metres
from fdsolve.errors import CaseError, Key
from fdsolve.rope.arrangement import extents, resolution
from fdsolve.rope.layouts import Cord, Custom
from fdsolve.rope.parts import Zone
from fdsolve.rope.placement import Placement
from fdsolve.rope.splice import Splice

if TYPE_CHECKING:
    from fdsolve.rope.case import Rope


def check_together(rope: Rope, rules: Rules) -> None:
    if rope.load.per_width and rope.belt is None:
        message = "needs a belt, for its width; give belt, or the total tension"
        rules.fail(("load", "per_width"), message)
    (_check_loop if rope.loop else _check_ends)(rope, rules)
    _check_lengths(rope, rules, ("zones",), rope.zones, "zone")
    if isinstance(rope.layout, Custom):
        _check_lengths(rope, rules, ("layout", "cables"), rope.layout.cables, "cable")
    placement = Placement(rope.layout, rope.length, rope.loop)
    rules.problems += placement.cords()
    laid = not any(problem.key[0] in ("layout", "length") for problem in rules.problems)
    rules.problems += [*placement.breaks(rope.breaks), *placement.zones(rope.zones)]
    try:
        if laid:
            rules.problems += placement.drums(rope.drums, rope.cross_section.stack_height)
    except CaseError as error:
        rules.problems += error.problems
    if not rules.problems:
        rules.problems += placement.astray(rope.breaks, rope.zones, extents_on(rope))
        _check_width(rope, rules)


def extents_on(rope: Rope) -> Floats:
    """Where each cable begins and ends, given the rope's own ends."""
    return extents(rope.layout, rope.cable.diameter, rope.length, rope.open_ends, rope.loop)


def _check_width(rope: Rope, rules: Rules) -> None:
    y, radius = rope.cross_section.y, rope.cross_section.diameter / 2
    across = float(np.max(y + radius) - np.min(y - radius))
    if rope.belt is not None and across > rope.belt.width * (1 + 1e-9):
        message = f"the cords lie over {across * 1e3:.6g} mm, more than the belt's width"
        rules.fail("layout", f"{message} of {rope.belt.width * 1e3:.6g} mm")


def _check_loop(rope: Rope, rules: Rules) -> None:
    if math.isinf(rope.length):
        rules.fail("length", "found infinite, but a loop needs its length, once round")
    if isinstance(rope.layout, Splice):
        message = "a splice joins two ends, which a loop would join again; study it on its own"
        rules.fail("ends", f"{message}, with length: infinite")
    if rope.cable.weight:
        message = "a loop has no end to hang from; drop weight (a transient takes a mass)"
        rules.fail(("cable", "weight"), message)
    if rope.load.elongation is not None:
        message = "an elongation needs two clamps, but a loop has none; give a force"
        rules.fail(("load", "elongation"), message)


def _check_lengths(
    rope: Rope, rules: Rules, key: Key, items: Sequence[Zone | Cord], noun: str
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


def _check_ends(rope: Rope, rules: Rules) -> None:
    if math.isinf(rope.length) and "clamped" in (rope.ends or ()):
        rules.fail("ends", "an infinite rope has two open ends; give a length to clamp one")
    if not any(rope.open_ends):
        return
    remedy = "give a finite length and clamp both ends"
    if rope.cable.weight:
        message = f"a rope with an open end would weigh without limit; {remedy}, or drop weight"
        rules.fail(("cable", "weight"), message)
    if rope.load.elongation is not None:
        message = f"an elongation needs two clamps, but an end is open; {remedy}, or give a force"
        rules.fail(("load", "elongation"), message)
