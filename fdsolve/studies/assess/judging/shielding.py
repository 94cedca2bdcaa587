"""Finds whether a rope passes only because some of its damage shields the rest.

A second break in the same cables, or just beside them, takes load off the first as a gap does. The
rope is then stronger than with either alone, though one of them came first. So each section of
damage that its neighbours could have lifted over the limit is judged alone, and with just one of
them. The damage is made sharp for that.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from fdsolve.rope import Break, Rope, Zone
from fdsolve.solution.sites.defects import Defect
from fdsolve.solution.sites.grouping import Site
from fdsolve.studies.assess.judging.judgement import Judgement
from fdsolve.studies.assess.judging.ranking import JudgedSite, site_at
from fdsolve.studies.assess.judging.relief import Relief, is_notch, sharpened
from fdsolve.studies.assess.judging.variants import FELT, JudgeAgain, reduced
from fdsolve.studies.assess.neighbourhood import Neighbourhood

# One further section of damage adds at most this share to a site's strength: we measured 0.13.
_GAIN_OF_ONE = 0.15
_MOST_GAIN = 0.3  # Many sections in line act as a long gap, which adds about 0.25.
_MOST_PARTNERS = 3  # A section is paired with so many of the neighbours that it feels most.
_MOST_TRIALS = 10  # Each is an assessment of a small rope. The weakest sites are tried first.


def unshielded(
    judgement: Judgement, sites: Sequence[JudgedSite], relief: Relief, again: JudgeAgain
) -> Judgement | None:
    """Returns the judgement on the rope with less damage, if that fails."""
    spare = {}  # for each site near its limit, the share of its strength that it could lose
    for site in sites:
        sharp = relief.of_sites.get(site)
        margin = site.margin * sharp.strength / site.outcome.strength if sharp else site.margin
        if site.site.damaged and margin < 1 + _MOST_GAIN:
            spare[site.site] = margin - 1
    if not spare:
        return None
    near = Neighbourhood(judgement.governing.sites, judgement.rope)
    sharp_rope = sharpened(reduced(near, spare))
    sections, at_risk = _sections(sharp_rope), {}
    for section in sections:
        number = site_at(near, section.start)
        if number is not None and near.sites[number] in spare:
            at_risk[section] = spare[near.sites[number]]
    if len(sections) < 2:
        return None
    for kept in _trials(Neighbourhood(sections, sharp_rope), at_risk):
        less = _only_at(sharp_rope, [sections[number].start for number in kept])
        then = again("with less damage", less, only_if_failing=True)
        if then.fails:
            return then
    return None


def _trials(near: Neighbourhood, at_risk: Mapping[Site, float]) -> list[set[int]]:
    """Returns the sections to keep in each trial. Choices that lie apart share one."""
    trials: list[tuple[set[int], set[int]]] = []  # the sections kept, and all that those feel
    for choice in dict.fromkeys(_choices(near, at_risk)):
        effects = np.max([near.effects(near.sites[number]) for number in choice], axis=0)
        felt = choice.union(np.flatnonzero(effects > FELT).tolist())
        apart = (t for t in trials if felt.isdisjoint(t[0]) and choice.isdisjoint(t[1]))
        if trial := next(apart, None):
            trial[0].update(choice)
            trial[1].update(felt)
        elif len(trials) < _MOST_TRIALS:
            trials.append((set(choice), set(felt)))
    return [kept for kept, _ in trials]


def _choices(near: Neighbourhood, at_risk: Mapping[Site, float]) -> Iterator[frozenset[int]]:
    """Yields the sections alone, and then in pairs, wherever those left out could matter."""
    pairs = []
    for section in sorted(at_risk, key=lambda section: (at_risk[section], -len(section.cables))):
        own, enough = near.sites.index(section), max(at_risk[section], FELT)
        gains = np.minimum(near.effects(section), _GAIN_OF_ONE)
        gains[own] = 0.0
        if gains.sum() > enough:
            yield frozenset([own])
        for other in np.argsort(-gains, kind="stable")[:_MOST_PARTNERS].tolist():
            if gains[other] > FELT and gains.sum() - gains[other] > enough:
                pairs.append(frozenset([own, other]))
    yield from pairs


def _x_of(item: Break | Zone) -> float:
    return item.at if isinstance(item, Break) else item.start or 0.0


def _sections(sharp: Rope) -> list[Site]:
    """Returns each section of a sharp rope's damage as a site of its own."""
    cords: dict[float, list[int]] = defaultdict(list)
    notches: list[Break | Zone] = [*sharp.breaks, *filter(is_notch, sharp.zones)]
    for item in notches:
        cords[_x_of(item)] += sharp.reach_of(item).cords
    return [Site(x, x, [Defect("break", own, x, x)]) for x, own in cords.items()]


def _only_at(sharp: Rope, sections: Sequence[float]) -> Rope:
    return sharp.replace(
        breaks=[item for item in sharp.breaks if item.at in sections],
        zones=[z for z in sharp.zones if _x_of(z) in sections or not is_notch(z)],
    )
