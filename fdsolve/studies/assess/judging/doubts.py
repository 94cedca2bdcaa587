"""Finds the defaults and simplifications that may flatter this rope's verdict.

Each is a doubt only where it could matter here: a doubt on every case would not be read.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from fdsolve.diagnostics import Diagnostic, doubt, note, warning
from fdsolve.errors import CaseError, SeveredError
from fdsolve.rope import Drum, Rope, Transition, Zone
from fdsolve.rope.assumptions import assumptions_of
from fdsolve.rope.description import required_for_tearing, stated_ends
from fdsolve.scheme.connections import Fixing
from fdsolve.scheme.effects import bend_effects
from fdsolve.scheme.model import Model
from fdsolve.scheme.pull_out import pull_out_limit
from fdsolve.solution.sites.defects import as_built
from fdsolve.studies.assess.judging.judgement import Judgement
from fdsolve.studies.assess.judging.limits import LimitState
from fdsolve.studies.assess.judging.ranking import Ranking
from fdsolve.studies.assess.judging.variants import JudgeAgain, reduced, weakest_few
from fdsolve.studies.assess.load_cases import undamaged
from fdsolve.studies.assess.neighbourhood import Neighbourhood
from fdsolve.studies.assess.strength import RopeStrength

SOUND_SPLICE = 0.85  # The share of a belt's strength that the usual splices hold in this model.
WEAK_PULL_OUT = 69e3  # N/m. It is the least design value that we know, for cords of 4.5 mm.
USUAL_COVERS = (8e-3, 6e-3)  # m. They are our own choice, for a heavy belt's two sides.
_CLAMP_FELT = 8.0  # A clamp further than so many times a site's size alters it by under 0.5 %.
_CLAMP_HELPS = 1.5  # A clamp raises a site's strength by at most this factor.
_EDGE_REPEAT = 0.88  # A splice keeps this share of its strength if its short repeat is at the edge.
_RUBBER_KNOWN = 1.4  # On an assumed height of rubber, a stress or a pull-out is known so well.
_COVERS_AT_DAMAGE = 1.1  # Outside a splice, covers moved strengths by 1 to 4 % in ST800 to ST4000.
# Hanging free costs a strength less than it adds to the peak force at work, for tension holds a
# rope straight. That gain is known only roughly, so it is taken this many times.
_FREE_COSTS = 2.0
_LOST_WEIGHT = 0.005  # Less of the tension at the top does not show in a factor's three digits.
_STRONGER = 1.01  # A gain over the undamaged rope that is well beyond the error of either.


@dataclass(frozen=True)
class Grounds(Ranking):
    """What the doubts are found from."""

    found: RopeStrength  # in the state of the rubber that governs
    undamaged: Judgement


def doubts_of(grounds: Grounds) -> Iterator[Diagnostic]:
    """Yields those that need no further assessment."""
    yield from _clamps(grounds)
    yield from _parked(grounds.rope)
    yield from _lost_weight(grounds)
    yield from _built_so(grounds)
    if grounds.judgement.passes:  # the rest could only turn a PASSES into a FAILS
        yield from _splices(grounds)
        yield from _pull_out(grounds)
        yield from _off_the_equaliser(grounds.rope)
        yield from _rubber(grounds.judgement)
        yield from _tearing(grounds)


def _is_assumed(rope: Rope, key: str) -> bool:
    return any(item.key == key for item in assumptions_of(rope))


def _clamps(grounds: Grounds) -> Iterator[Diagnostic]:
    rope = grounds.rope
    if rope.noun != "belt" or not _is_assumed(rope, "ends"):
        return
    near = Neighbourhood([site.site for site in grounds.sites], rope)
    clear = np.minimum(near.starts, rope.length - near.ends)
    for site, distance, size in zip(grounds.sites, clear, near.sizes, strict=True):
        could_govern = site.margin < _CLAMP_HELPS * max(grounds.judgement.margin, 1.0)
        if could_govern and distance < _CLAMP_FELT * size and (site.site.damaged or site.splice):
            yield doubt("near-clamp", x=site.site.start, distance=max(float(distance), 0.0))
            return


def _parked(rope: Rope) -> Iterator[Diagnostic]:
    if rope.noun != "belt" or not (rope.breaks or rope.zones or rope.body.joints):
        return
    bends: list[Drum | Transition] = [*rope.drums, *rope.transitions]
    running = [case.drum or case.transition for case in rope.load_cases]
    for bend in bends:
        uneven = any(np.ptp(np.asarray(effect.value)) for effect in bend_effects(rope, bend))
        if uneven and replace(bend, start=0.0) not in running:
            kind = "drum" if isinstance(bend, Drum) else "transition"
            yield doubt("parked", kind=kind, x=bend.start)
            return


def _lost_weight(grounds: Grounds) -> Iterator[Diagnostic]:
    """Yields a doubt if losses take much weight away, as broken wires would not.

    A zone of the case's own may be meant to be lighter, so it counts only if a PASSES needs it.
    """
    rope, judgement = grounds.found.case, grounds.judgement
    if not (rope.has_weight and rope.zones):
        return

    def weight_with(zones: Sequence[Zone]) -> float:
        return float(Model(rope.replace(zones=zones)).plane.weights.sum())

    counted = weight_with(rope.zones)
    top = counted + judgement.cases[0].found.demand.tension
    by_list = weight_with([zone for zone in rope.zones if not zone.listed]) - counted
    meant = [zone for zone in rope.zones if zone.design or zone.stiffness_factor == 0]
    by_all = weight_with(meant) - counted
    if by_list > _LOST_WEIGHT * top:
        yield doubt("zone-weight", weight=by_list)
    elif judgement.passes and judgement.margin < 1 + by_all / top:
        yield doubt("zone-weight", weight=by_all)


def _built_so(grounds: Grounds) -> Iterator[Diagnostic]:
    """Yields notes on zones that are taken as damage, but may be how the rope was built."""
    rope, judgement = grounds.rope, grounds.judgement
    sound = grounds.undamaged.in_load_case(judgement.load_case).outcome.strength
    stronger = sound > 0 and judgement.strength > _STRONGER * sound
    if stronger:
        yield note("stronger-than-undamaged", share=judgement.strength / sound)
    suspects = tuple(
        number + 1
        for number, zone in enumerate(rope.zones)
        if as_built(zone) != zone
        and not zone.listed
        and (stronger or None in (zone.start, zone.end))
    )
    if suspects:
        yield note("may-be-design", zones=suspects)


def _splices(grounds: Grounds) -> Iterator[Diagnostic]:
    rope, sound = grounds.rope, (case.outcome for case in grounds.undamaged.cases)
    least = min(outcome.residual_safety_factor / outcome.demand.limit for outcome in sound)
    unspliced = rope.noun == "belt" and len(rope.cross_section.stretches) == 1
    if unspliced and SOUND_SPLICE * least < 1:
        yield doubt("splices-not-listed", share=SOUND_SPLICE)
    laid_by_us = {
        joint.id
        for joint in rope.body.joints
        if joint.number
        and joint.splice.has_short_repeat
        and not rope.splices[joint.number - 1].short_repeat
    }
    if any(site.splice in laid_by_us and _EDGE_REPEAT * site.margin < 1 for site in grounds.sites):
        yield doubt("repeat-in-centre")


def _pull_out(grounds: Grounds) -> Iterator[Diagnostic]:
    """Yields a doubt if cables that end could pull out of a weak rubber, which was not judged."""
    rope, demands = grounds.found.case, [case.demand for case in grounds.found.cases]
    if not rope.rubber.linear or not could_pull_out(grounds.found):
        return
    steady = demands[0].tension
    weak = undamaged(rope, steady) if rope.splices else rope
    limit = pull_out_limit(Model(weak.replace(rubber=replace(rope.rubber, pull_out=WEAK_PULL_OUT))))
    if limit and limit.factor * steady < max(demand.tension * demand.limit for demand in demands):
        yield doubt("pull-out-not-judged", force=WEAK_PULL_OUT, factor=limit.factor)


def could_pull_out(found: RopeStrength) -> bool:
    """Tells whether rubber must carry a load that no whole cable can take from it.

    So it is if every cable ends or is broken somewhere, or if an end pulls one that does.
    """
    spans = found.solution.model.spans
    whole = spans.held.all(axis=0)
    pulled = [face.having(Fixing.EQUALISED) | (face.force != 0) for face in spans.connections.faces]
    return bool(not whole.any() or (np.array(pulled) & ~whole).any())


def _off_the_equaliser(rope: Rope) -> Iterator[Diagnostic]:
    """Yields a warning if a break lies right at an equaliser, where it is far less harmful."""
    reaches = [rope.reach_of(item) for item in rope.breaks]
    for x, end in zip(rope.course.ends, stated_ends(rope) or (), strict=False):
        if end == "equalised" and any(reach.start <= x <= reach.end for reach in reaches):
            yield warning("off-the-equaliser", x=x)


def _tearing(grounds: Grounds) -> Iterator[Diagnostic]:
    """Yields a doubt if a factor against tearing is required, but is not shown to hold."""
    rope, law, cases = grounds.rope, grounds.found.law, grounds.judgement.cases
    strength = rope.rubber.shear_strength
    if strength is None:
        if required_for_tearing(rope):
            yield doubt("tearing-not-judged")
        return
    open_rows = [case.limits["tearing"] for case in cases if case.limits["tearing"].not_shown]
    for limit in open_rows[:1]:
        yield doubt("tearing-not-shown", parts=limit.holds_to, required=limit.least)
    most = law.modulus * law.most
    linear_rubber_tears = (
        found.demand.safety_factor(found.linear_tearing) < found.demand.tearing_limit
        for found in (case.found for case in cases)
    )
    if most < strength * (1 - 1e-9) and any(linear_rubber_tears):  # unless equal but for rounding
        yield doubt("yields-before-tearing", stress=most, strength=strength)


def _rubber(judgement: Judgement) -> Iterator[Diagnostic]:
    rubber = judgement.rope.rubber
    earned = (
        found.demand.safety_factor(found.whole.linear) < found.demand.limit
        for found in (case.found for case in judgement.cases)
    )
    if rubber.max_angle is None and any(earned):
        yield doubt("passes-by-yielding")
    if rubber.thickness is not None or judgement.rope.cover is not None:
        return
    # A pull-out force is measured on the belt itself, so it needs no height.
    rest_on_height = ("tearing",) if rubber.pull_out else ("tearing", "pull-out")
    close = (limit for limit in judgement.every_limit if limit.margin < _RUBBER_KNOWN)
    if name := next((limit.name for limit in close if limit.name in rest_on_height), None):
        yield doubt("assumed-height", limit=name)


def of_usual_covers(grounds: Grounds, again: JudgeAgain) -> Iterator[Diagnostic]:
    """Judges a belt whose covers are not given with usual ones, if they could turn its verdict."""
    rope, judgement = grounds.rope, grounds.judgement
    if not (rope.belt and _is_assumed(rope, "rubber.thickness")) or judgement.passes is None:
        return

    def could_turn(limit: LimitState, in_splice: bool = False) -> bool:
        in_rubber = in_splice or limit.name in ("pull-out", "tearing")
        known = _RUBBER_KNOWN if in_rubber else _COVERS_AT_DAMAGE
        return 1 / known < limit.margin < known

    sites = [site for site in grounds.sites if not site.is_parting_place]
    close = [site for site in sites if could_turn(site.limit, bool(site.splice))]
    in_bend = judgement.governing.found.bend and could_turn(judgement.governing.limit)
    if not (close or in_bend) or any(site.falls_short for site in set(sites) - set(close)):
        return
    wanted = weakest_few(close) | {s.site for s in close if s.falls_short and s.site.damaged}
    part = reduced(Neighbourhood(judgement.governing.sites, rope), wanted)
    try:
        covered = part.replace(belt=replace(rope.belt, covers=USUAL_COVERS))
    except CaseError:  # it can have none, as with a shape factor of its own
        return
    then = again("with usual covers", covered, only_if_failing=not judgement.fails)
    if then.fails != judgement.fails:
        told = warning if judgement.fails else doubt
        yield told("usual-covers", covers=USUAL_COVERS, limit=then.governing.limit)


def of_sockets(grounds: Grounds, again: JudgeAgain) -> Iterator[Diagnostic]:
    """Yields a doubt if a PASSES needs a ground which could let go. In the model it never does."""
    rope, judgement = grounds.rope, grounds.judgement
    sockets = [rope.reach_of(zone) for zone in rope.zones if zone.ground]
    force = rope.rubber.pull_out or WEAK_PULL_OUT
    holds = force * sum(len(reach.cords) * (reach.end - reach.start) for reach in sockets)
    needed = max(case.found.demand.tension * case.found.demand.limit for case in judgement.cases)
    if not (sockets and judgement.passes and holds < needed):
        return
    with suppress(CaseError, SeveredError):  # nothing else holds its start
        let_go = rope.replace(zones=[replace(zone, ground=0.0) for zone in rope.zones])
        if not again("without its ground", let_go, only_if_failing=True).fails:
            return
    yield doubt("passes-by-ground", force=force, holds=holds, needed=needed)


def of_holding_straight(grounds: Grounds, again: JudgeAgain) -> Iterator[Diagnostic]:
    """Judges a rope that could hang free as if it did, if that could turn a PASSES.

    It is a warning and no doubt, for the rope may well be guided, and no key could then clear it.
    """
    rope, judgement = grounds.rope, grounds.judgement
    if rope.noun == "belt" or not (gain := grounds.found.solution.gain_if_free):
        return
    yield note("held-straight", gain=gain)
    if judgement.passes and judgement.margin < 1 + _FREE_COSTS * gain:
        then = again("hanging free", rope.replace(sideways="free"), only_if_failing=True)
        if then.fails:
            yield warning("passes-held-straight", limit=then.governing.limit)
