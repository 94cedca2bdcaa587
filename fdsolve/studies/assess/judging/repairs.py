"""The repairs that make a failing rope pass, shown by judging it with them made.

The sites that fall short are repaired first. That may not be enough: a rip can shield a break
that lies in it. The site at which the rope then fails is added, and the rope is judged again.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from fdsolve.solution.sites.defects import as_built
from fdsolve.solution.sites.grouping import Site
from fdsolve.studies.assess.judging.judgement import JudgedCase, Judgement, first_least
from fdsolve.studies.assess.judging.ranking import JudgedSite, distances_from, ranked_sites
from fdsolve.studies.assess.judging.variants import (
    FELT,
    FEW_SITES,
    JudgeAgain,
    lying_in,
    reduced,
    repaired,
    weakest_few,
)
from fdsolve.studies.assess.neighbourhood import Neighbourhood

_TASK = "with the repairs made"
_MOST_ROUNDS = 6  # Each costs an assessment, and adds every site that then falls short.
_SITE_ERROR = 0.01  # A site's own strength is known to this share.
_CLEAR = 1 + 3 * _SITE_ERROR  # A site with this margin holds in spite of that error.


@dataclass(frozen=True)
class Round:
    """Some sites, and the judgement on the rope with them repaired."""

    sites: frozenset[JudgedSite]
    then: Judgement


def repair_rounds(
    judgement: Judgement,
    sites: Sequence[JudgedSite],
    undamaged: Judgement,
    again: JudgeAgain,
) -> tuple[Round, ...]:
    """Returns the repairs that were tried, each with more sites. The last passes, if any does."""
    rope, damaged = judgement.rope, [site for site in sites if site.site.damaged]
    # A zone of the case's own may lighten or strengthen the rope, so that it needs it to pass.
    hopeless = undamaged.fails and all(zone.listed or as_built(zone) == zone for zone in rope.zones)
    if not (judgement.fails and damaged) or hopeless:
        return ()
    rounds: list[Round] = []
    chosen = frozenset(site for site in damaged if site.falls_short)
    if not (chosen or undamaged.fails):
        chosen = _to_blame(judgement, damaged)
    while chosen and len(rounds) < _MOST_ROUNDS:
        left = [site for site in damaged if site not in chosen]
        then = _with_repairs(judgement, sites, chosen, undamaged, again) if left else undamaged
        rounds.append(Round(chosen, then))
        if not then.fails or undamaged.fails:
            break
        chosen |= _to_blame(then, left)
    return tuple(rounds)


def _to_blame(then: Judgement, left: Sequence[JudgedSite]) -> frozenset[JudgedSite]:
    """Returns those of the damaged sites that are nearest to where this rope falls short."""
    near = Neighbourhood([site.site for site in left], then.rope)
    limits = [then.governing.limit, *(s.limit for s in ranked_sites(then) if s.falls_short)]
    places = {then.governing.outcome.parts_at[1] if lim.x is None else lim.x for lim in limits}
    blamed = set()
    for x in places:
        apart = distances_from(near, x)
        nearest = np.flatnonzero(apart <= apart.min() + near.length).tolist()
        blamed.add(min((left[n] for n in nearest), key=lambda s: (s.site.long, s.margin)))
    return frozenset(blamed)


def _with_repairs(
    judgement: Judgement,
    sites: Sequence[JudgedSite],
    chosen: frozenset[JudgedSite],
    undamaged: Judgement,
    again: JudgeAgain,
) -> Judgement:
    """Judges the rope with these repairs; of a long belt, only the sites that could then decide."""
    near = Neighbourhood(judgement.governing.sites, judgement.rope)
    mended = {site.site for site in chosen}
    if len(near.sites) > FEW_SITES and not undamaged.fails:
        left = [site for site in sites if site not in chosen and not site.is_parting_place]
        then = again(_TASK, reduced(near, _could_decide(near, left, mended), mended))
        if abs(then.margin - 1) > _SITE_ERROR:  # or else it is too close to leave anything out
            # A splice that was repaired is a sound one, and may govern though it was left out.
            return min(then, undamaged, key=lambda judged: judged.margin)
    return again(_TASK, repaired(near.rope, mended))


def _could_decide(near: Neighbourhood, left: Sequence[JudgedSite], mended: set[Site]) -> set[Site]:
    """Returns those of the sites that are left which could be the weakest after the repairs."""
    wanted = weakest_few(left) | lying_in(near, (site for site in mended if site.long))
    is_mended = np.array([site in mended for site in near.sites])
    weakest = max(min(site.margin for site in left), 1.0) * _CLEAR
    for site in left:
        if site.site.damaged and not site.site.long:
            # A repair takes away a neighbour's effect, which may have been to shield this site.
            shield = float(near.effects(site.site)[is_mended].sum())
            if site.margin < _CLEAR or (shield > FELT and site.margin < weakest * (1 + shield)):
                wanted.add(site.site)
    return wanted


def after_repair(
    sites: Sequence[JudgedSite], undamaged: Sequence[JudgedCase], rounds: Sequence[Round]
) -> Mapping[JudgedSite, float]:
    """Estimates the rope's factor once each site and all before it are repaired.

    That is the least of the later sites' own factors, unless solving those repairs has shown less.
    """
    sound = np.array([case.outcome.residual_safety_factor for case in undamaged])
    limits = np.array([case.found.demand.limit for case in undamaged])
    later = (
        np.array([site.in_each_case[case.name].residual_safety_factor for case in undamaged])
        for site in sites[:0:-1]
    )
    left = list(accumulate(later, np.minimum, initial=sound))[::-1]
    estimates = [float(own[first_least((own / limits).tolist())]) for own in left[: len(sites)]]
    for tried in rounds:
        solved = tried.then.residual_safety_factor
        last = max(map(sites.index, tried.sites))
        in_order = all(site in tried.sites for site in sites[:last] if site.site.damaged)
        if in_order and solved < (1 - _SITE_ERROR) * estimates[last]:
            estimates[last] = solved
    return dict(zip(sites, estimates, strict=True))
