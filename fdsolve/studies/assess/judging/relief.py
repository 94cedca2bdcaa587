"""The strength without relief: that of the same rope with its damage made sharp.

A clean break in sound rubber is the sharpest notch. A gap, a deep loss, debonding or a rip hands
the load on more gently, so more damage can give more strength. No pass may rest on that in
silence: the lengths come from a scanner, and the rope was sharper on its way there.

Each sharpened defect lies at its own middle, or in one section with those that it overlaps. A long
one also lies in the section of each defect within it.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np

from fdsolve.errors import SeveredError
from fdsolve.rope import Break, Rope, Table, Zone
from fdsolve.rope.checks.absence import real_breaks
from fdsolve.rope.parts.laws import Law, evaluate
from fdsolve.solution.sites.chains import chained
from fdsolve.solution.sites.grouping import Site
from fdsolve.studies.assess.judging.judgement import Judgement
from fdsolve.studies.assess.judging.limits import LimitState
from fdsolve.studies.assess.judging.ranking import JudgedSite, ranked_sites, site_at
from fdsolve.studies.assess.judging.variants import (
    FEW_SITES,
    WEAKEST,
    JudgeAgain,
    lying_in,
    reduced,
)
from fdsolve.studies.assess.neighbourhood import Neighbourhood
from fdsolve.studies.assess.outcome import Outcome

_NO_LENGTH = 1e-4  # Of the transfer length: a zone so short acts as a point, to that share.
_TOUCHING = 1e-6  # m. Lengths that share less than this only abut, and do not overlap.
_LONG = 20.0  # Transfer lengths. A longer defect does not join those in it, as in forming sites.
_SAMPLES = 201  # A law that varies along a zone is searched for its least at so many points.
# Relief adds at most this share for each transfer length of damage that overlaps. We measured up
# to 0.22, for gaps, losses and debonding in one to four cords, in linear and in yielding rubber.
_RELIEF_PER_LENGTH = 0.5
_PLACING = ("cables", "between", "start", "end", "id", "belt_end", "listed")  # a zone's fields


@dataclass(frozen=True)
class WithoutRelief:
    """The lesser of the strength as listed, and that with the damage made sharp.

    Attributes:
        strength: That strength, N.
        residual_safety_factor: The same over the load case's tension.
    """

    strength: float
    residual_safety_factor: float


@dataclass(frozen=True)
class Relief:
    """What a rope and its sites hold without relief, where that was found."""

    of_rope: WithoutRelief | None  # in the load case that governs as listed
    of_sites: Mapping[JudgedSite, WithoutRelief]
    relieved: frozenset[JudgedSite] = frozenset()  # those that hold only by relief
    # If the rope holds only by relief: the limit that it would miss, and the load case
    missed: tuple[LimitState, str] | None = None


def relief_of(judgement: Judgement, sites: Sequence[JudgedSite], again: JudgeAgain) -> Relief:
    """Judges the sharp rope, as far as that could change what is said."""
    rope, listed = judgement.rope, judgement.governing.outcome
    wanted = _worth_sharpening(judgement, sites)
    if not wanted:
        return Relief(None if judgement.fails else _lesser(listed, listed), {})
    near = Neighbourhood(judgement.governing.sites, rope)
    part = rope if len(near.sites) <= FEW_SITES else reduced(near, {site.site for site in wanted})
    try:
        sharp = again("without relief", sharpened(part))
    except SeveredError:  # the damage of one section takes every cable
        if judgement.fails:
            return Relief(None, {})
        severed = LimitState("cables", 0.0, listed.demand.required)
        return Relief(WithoutRelief(0.0, 0.0), {}, missed=(severed, listed.load_case))

    sharp_at = defaultdict(list)
    for site in ranked_sites(sharp):
        if site.site.damaged and (number := site_at(near, site.outcome.parts_at[1])) is not None:
            sharp_at[near.sites[number]].append(site)
    of_sites, relieved = {}, set()
    for site in wanted:
        own = sharp_at[site.site]
        alike = (other.in_each_case.get(site.outcome.load_case, site.outcome) for other in own)
        of_sites[site] = _lesser(site.outcome, *alike)
        if any(other.falls_short for other in own):
            relieved.add(site)
    if judgement.fails:
        return Relief(None, of_sites, frozenset(relieved))
    of_rope = _lesser(listed, sharp.in_load_case(listed.load_case).outcome)
    missed = (sharp.governing.limit, sharp.load_case) if sharp.fails else None
    return Relief(of_rope, of_sites, frozenset(relieved), missed)


def _lesser(*outcomes: Outcome) -> WithoutRelief:
    weakest = min(outcomes, key=lambda outcome: outcome.strength)
    return WithoutRelief(weakest.strength, weakest.residual_safety_factor)


def _worth_sharpening(judgement: Judgement, sites: Sequence[JudgedSite]) -> list[JudgedSite]:
    """Returns the sites that hold, and that could fall short or be the weakest once sharp.

    In a rope that holds, the weakest few are among them in any case.
    """
    holding = [site for site in sites if site.site.damaged and not site.falls_short]
    if not holding:
        return []
    near = Neighbourhood(judgement.governing.sites, judgement.rope)
    in_long = lying_in(near, (site for site in near.sites if site.long and site.damaged))
    always = 0 if judgement.fails else FEW_SITES if len(near.sites) <= FEW_SITES else WEAKEST
    wanted = []
    for rank, site in enumerate(holding):
        gain = math.inf if site.site in in_long else _most_gain(site.site, near)
        could_decide = site.margin / (1 + gain) < max(judgement.margin, 1.0)
        if gain and (could_decide or rank < always):
            wanted.append(site)
    return wanted


def _most_gain(site: Site, near: Neighbourhood) -> float:
    """Returns the most that relief may add to a site's strength, as a share."""
    stretches = [(defect.start, defect.end) for defect in site.defects if defect.is_damage]
    longest = max(chain.end - chain.start for chain in chained(near.rope, stretches, 0.0))
    if not longest:
        return 0.0
    return _RELIEF_PER_LENGTH * longest / near.length if near.length else math.inf


class _Notch(NamedTuple):
    """Damage to some cables, and the stretch over which it was listed."""

    item: Break | Zone
    start: float
    end: float


def sharpened(rope: Rope) -> Rope:
    """Returns the rope with its damage made sharp.

    Weakened rubber is sound, each missing piece is a clean break, and each loss keeps its strength
    factor over no length. Each lies at its own middle, or in one section with those that it
    overlaps. What is marked `design` stays as it is.
    """
    notches = [_Notch(item, item.at, item.at + item.length) for item in real_breaks(rope)]
    zones = []
    for zone in rope.zones:
        if zone.design:
            zones.append(zone)
            continue
        notch, rest = _parted(rope, zone)
        notches += [notch] if notch else []
        zones += [rest] if rest else []
    placed = [_placed(rope, notch, x) for notch, x in _in_sections(rope, notches)]
    return rope.replace(
        breaks=[item for item in placed if isinstance(item, Break)],
        zones=[*zones, *(item for item in placed if isinstance(item, Zone))],
    )


def is_notch(zone: Zone) -> bool:
    """Tells whether a zone of a sharp rope is a loss. Its other zones weaken no cable."""
    return not zone.design and not callable(zone.stiffness_factor) and zone.stiffness_factor < 1


def _parted(rope: Rope, zone: Zone) -> tuple[_Notch | None, Zone | None]:
    """Returns a zone's damage to its cables, and what else it does, such as to impose a strain."""
    start, end = _bounds(rope, zone)
    stiffness = _least(zone.stiffness_factor, start, end)
    given = zone.strength_factor
    strength = stiffness if given is None else _least(given, start, end)
    rest = zone
    if _least(zone.rubber_factor, start, end) < 1:
        rest = replace(rest, rubber_factor=1.0)
    if stiffness < 1:
        rest = replace(rest, stiffness_factor=1.0, strength_factor=None)
    elif strength < 1:
        rest = replace(rest, strength_factor=None if zone.stiffness_factor == 1 else 1.0)

    notch = None
    if stiffness == 0 or strength == 0:
        notch = _Notch(Break(zone.cables, start, id=zone.id, end=zone.belt_end), start, end)
    elif strength < 1:
        # Over no length its stiffness is of no account, and an ordinary loss is solved fastest.
        loss = Zone(zone.cables, stiffness_factor=strength, id=zone.id, belt_end=zone.belt_end)
        notch = _Notch(loss, start, end)
    changes = (field for field in fields(rest) if field.name not in _PLACING)
    return notch, rest if any(getattr(rest, f.name) != f.default for f in changes) else None


def _bounds(rope: Rope, zone: Zone) -> tuple[float, float]:
    """Returns a zone's ends. One that runs on for ever is taken as far as anything else reaches."""
    first, last = 0.0, rope.length
    if math.isinf(rope.length):
        edges = [x for other in rope.zones for x in (other.start, other.end) if x is not None]
        edges += (x for item in rope.breaks for x in (item.at, item.at + item.length))
        beyond = 2 * _LONG * rope.cross_section.transfer_length
        first, last = min(edges, default=0.0) - beyond, max(edges, default=0.0) + beyond
    return first if zone.start is None else zone.start, last if zone.end is None else zone.end


def _least(law: Law, start: float, end: float) -> float:
    if not callable(law):
        return law
    corners = [x for x, _ in law.points if start < x < end] if isinstance(law, Table) else []
    x = np.append(np.linspace(start, end, _SAMPLES), corners)
    return float(evaluate(law, x, "a zone's factor", signed=False).min())


def _in_sections(rope: Rope, notches: Sequence[_Notch]) -> Iterator[tuple[_Notch, float]]:
    """Yields each notch with the x of its section.

    A long one comes in every section that it covers, so that it does not draw them all into one.
    """
    longest = _LONG * rope.cross_section.transfer_length
    short = list(_overlapping(rope, [n for n in notches if n.end - n.start <= longest]))
    yield from short
    sections = list(dict.fromkeys(x for _, x in short))
    for notch, middle in _overlapping(rope, [n for n in notches if n.end - n.start > longest]):
        covered = [x for x in sections if rope.course.covers(notch.start, notch.end, x)]
        yield from ((notch, x) for x in covered)
        # A second notch close beside one of those would relieve it.
        if all(abs(rope.course.offset(x, middle)) > longest for x in covered):
            yield notch, middle


def _overlapping(rope: Rope, notches: Sequence[_Notch]) -> Iterator[tuple[_Notch, float]]:
    """Yields each with the middle of what all that overlap it share, or else of all they cover."""

    def stretch(notch: _Notch) -> tuple[float, float]:
        """A point at the very tip of a length overlaps it, but two lengths that abut do not."""
        start, length = float(rope.course.wrap(notch.start)), notch.end - notch.start
        grown = -_TOUCHING if length > 2 * _TOUCHING else 2 * _TOUCHING
        return start - grown, start + length + grown

    for chain in chained(rope, [stretch(notch) for notch in notches], 0.0):
        own, centre = [notches[number] for number in chain.numbers], (chain.start + chain.end) / 2
        halves = np.array([(notch.end - notch.start) / 2 for notch in own])
        middles = np.array([(notch.start + notch.end) / 2 for notch in own])
        middles = centre + rope.course.offset(centre, middles)  # all on one turn of a loop
        shared_from, shared_to = (middles - halves).max(), (middles + halves).min()
        x = (shared_from + shared_to) / 2 if shared_from <= shared_to + _TOUCHING else centre
        yield from ((notch, float(rope.course.wrap(x))) for notch in own)


def _placed(rope: Rope, notch: _Notch, x: float) -> Break | Zone:
    """Returns the notch at x; or at its own middle, if its cables have ended before x."""
    for place in (x, float(rope.course.wrap((notch.start + notch.end) / 2))):
        item = _at(rope, notch.item, place)
        if not rope.tracks.absent(rope.reach_of(item)):
            break
    return item


def _at(rope: Rope, item: Break | Zone, x: float) -> Break | Zone:
    reach = rope.reach_of(item)._replace(start=x, end=x)
    belt_end = None if rope.tracks.side_of_splice(reach) else reach.belt_end
    if isinstance(item, Break):
        return replace(item, at=x, length=0.0, end=belt_end)
    length = _NO_LENGTH * (rope.cross_section.transfer_length or rope.cable.diameter)
    start = rope.course.fitted(x, length)
    return replace(item, start=start, end=start + length, belt_end=belt_end)
