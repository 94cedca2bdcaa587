"""Finds the defaults and simplifications that may flatter this rope's verdict.

Each is a doubt only where it could matter here: a doubt on every case would not be read.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fdsolve.diagnostics import Diagnostic, doubt, note
from fdsolve.rope import Drum, Rope, Transition, Zone
from fdsolve.rope.description import required_for_tearing
from fdsolve.scheme.effects import bend_effects
from fdsolve.scheme.model import Model
from fdsolve.scheme.pull_out import pull_out_limit
from fdsolve.studies.assess.limits import LimitState
from fdsolve.studies.assess.load_cases import undamaged
from fdsolve.studies.assess.neighbourhood import Neighbourhood
from fdsolve.studies.assess.strength import Strengths

SOUND_SPLICE = 0.85  # of the belt's strength
WEAK_PULL_OUT = 69e3  # N/m: the least design value that we know, for cords of 4.5 mm
_CLAMP_FELT = 8.0  # times a site's size: a clamp further away alters its forces by under 0.5 %
_CLAMP_HELPS = 1.5  # by at most this factor
_EDGE_REPEAT = 0.88  # of a splice's strength, if its short repeat is at the edge
_RUBBER_KNOWN = 1.4  # a stress or a pull-out is known to this factor, if the rubber is assumed
_LOST_WEIGHT = 0.005  # of the tension at the top


def doubts_of(strengths: Strengths, limits: list[tuple[LimitState, ...]]) -> Iterator[Diagnostic]:
    """Yields them, given the table of limits of each load case."""
    rope = strengths.case
    yield from _clamps(strengths)
    yield from _parked(rope)
    yield from _lost_weight(strengths)
    if strengths.strength > 1.01 * strengths.undamaged_strength:
        yield note(
            "stronger-than-undamaged", share=strengths.strength / strengths.undamaged_strength
        )
    # The rest could only turn a PASSES into a FAILS.
    required = any(outcome.demand.required for outcome in strengths.outcomes)
    if required and all(limit.margin >= 1 for table in limits for limit in table):
        yield from _splices(strengths)
        yield from _pull_out(strengths)
        yield from _rubber(strengths, limits)
        yield from _tearing(strengths, limits)


def _clamps(strengths: Strengths) -> Iterator[Diagnostic]:
    rope = strengths.case
    if rope.noun != "belt" or rope.ends is not None or any(rope.open_ends):
        return
    near = Neighbourhood([site.site for site in strengths.sites], rope)
    clear = np.minimum(near.starts, rope.length - near.ends)
    for site, distance, size in zip(strengths.sites, clear, near.sizes, strict=True):
        could_govern = site.margin < _CLAMP_HELPS * max(strengths.margin, 1.0)
        if could_govern and distance < _CLAMP_FELT * size and (site.site.damaged or site.splice):
            yield doubt("near-clamp", x=site.start, distance=max(float(distance), 0.0))
            return


def _parked(rope: Rope) -> Iterator[Diagnostic]:
    if rope.noun != "belt" or not (rope.breaks or rope.zones or rope.body.joints):
        return
    bends: list[Drum | Transition] = [*rope.drums, *rope.transitions]
    running = [case.drum or case.transition for case in rope.load_cases]
    for bend in bends:
        uneven = any(np.ptp(np.asarray(effect.value)) for effect in bend_effects(rope, bend))
        if uneven and replace(bend, start=0.0) not in running:
            yield doubt(
                "parked", kind="drum" if isinstance(bend, Drum) else "transition", x=bend.start
            )
            return


def _lost_weight(strengths: Strengths) -> Iterator[Diagnostic]:
    """Yields a doubt if losses take much weight away, as broken wires would not.

    A zone of the case's own may be meant to be lighter, so it counts only if a PASSES needs it.
    """
    rope, model = strengths.case, strengths.solution.model
    if not (rope.has_weight and rope.zones):
        return
    counted = model.plane.weights.sum() / model.factor
    top = counted + strengths.outcomes[0].demand.tension

    def weight_lost(kept: list[Zone]) -> float:
        return float(Model(rope.replace(zones=kept)).plane.weights.sum() - counted)

    by_list = weight_lost([zone for zone in rope.zones if not zone.listed])
    by_all = weight_lost([zone for zone in rope.zones if zone.stiffness_factor == 0])
    if by_list > _LOST_WEIGHT * top:
        yield doubt("zone-weight", weight=by_list)
    elif strengths.demand.required and 1 <= strengths.margin < 1 + by_all / top:
        yield doubt("zone-weight", weight=by_all)


def _splices(strengths: Strengths) -> Iterator[Diagnostic]:
    rope = strengths.case
    least = min(o.residual_safety_factor / o.demand.limit for o in strengths.undamaged)
    if (
        (rope.belt or rope.loop)
        and len(rope.cross_section.stretches) == 1
        and SOUND_SPLICE * least < 1
    ):
        yield doubt("splices-not-listed", share=SOUND_SPLICE)
    laid_by_us = {
        joint.id
        for joint in rope.body.joints
        if joint.number
        and joint.splice.has_short_repeat
        and not rope.splices[joint.number - 1].short_repeat
    }
    if any(
        site.splice in laid_by_us and _EDGE_REPEAT * site.margin < 1 for site in strengths.sites
    ):
        yield doubt("repeat-in-centre")


def _pull_out(strengths: Strengths) -> Iterator[Diagnostic]:
    """Yields a doubt if cables that end could pull out of a weak rubber, which was not judged."""
    rope, steady = strengths.case, strengths.outcomes[0].demand
    if not rope.rubber.linear or strengths.solution.model.spans.held.all(axis=0).any():
        return
    weak = undamaged(rope, steady.tension) if rope.splices else rope
    limit = pull_out_limit(Model(weak.replace(rubber=replace(rope.rubber, pull_out=WEAK_PULL_OUT))))
    asked = max(outcome.demand.tension * outcome.demand.limit for outcome in strengths.outcomes)
    if limit and limit.factor * steady.tension < asked:
        yield doubt("pull-out-not-judged", force=WEAK_PULL_OUT, factor=limit.factor)


def _tearing(strengths: Strengths, limits: list[tuple[LimitState, ...]]) -> Iterator[Diagnostic]:
    """Yields a doubt if a factor against tearing is required, but is not shown to hold."""
    rope, law = strengths.case, strengths.law
    strength = rope.rubber.shear_strength
    if strength is None:
        if required_for_tearing(rope):
            yield doubt("tearing-not-judged")
        return
    open_rows = [limit for table in limits for limit in table if limit.not_shown]
    for limit in open_rows[:1]:
        yield doubt("tearing-not-shown", parts=limit.holds_to, required=limit.least)
    most = law.modulus * law.most
    if most < strength * (1 - 1e-9) and strengths.linear_rubber_tears():
        yield doubt("yields-before-tearing", stress=most, strength=strength)


def _rubber(strengths: Strengths, limits: list[tuple[LimitState, ...]]) -> Iterator[Diagnostic]:
    rubber = strengths.case.rubber
    earned = (o.demand.safety_factor(o.fate.linear) < o.demand.limit for o in strengths.outcomes)
    if rubber.max_angle is None and any(earned):
        yield doubt("passes-by-yielding")
    if rubber.thickness is not None or strengths.case.cover is not None:
        return
    # A pull-out force is measured on the belt itself, so it needs no height.
    rest_on_height = ("tearing",) if rubber.pull_out else ("tearing", "pull-out")
    close = (limit for table in limits for limit in table if limit.margin < _RUBBER_KNOWN)
    if name := next((limit.name for limit in close if limit.name in rest_on_height), None):
        yield doubt("assumed-height", limit=name)
