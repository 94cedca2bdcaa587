"""Finds whether a rope passes only because some of its damage shields the rest.

A second break in the same cables, or just beside them, takes load off the first as a gap does. The
rope is then stronger than with either alone, though one of them came first. So the few sections of
damage around each site that is near its limit are judged alone and in pairs, each made sharp.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations, zip_longest

import numpy as np

from fdsolve.rope import Break, Rope, Zone
from fdsolve.solution.sites.grouping import Site
from fdsolve.studies.assess.judging.judgement import Judgement
from fdsolve.studies.assess.judging.ranking import JudgedSite, site_at
from fdsolve.studies.assess.judging.relief import Relief, is_notch, sharpened
from fdsolve.studies.assess.judging.variants import FELT, JudgeAgain, reduced
from fdsolve.studies.assess.neighbourhood import Neighbourhood

# One further section of damage adds at most this share to a site's strength: we measured 0.13.
_GAIN_OF_ONE = 0.15
_MOST_GAIN = 0.3  # Many sections in line act as a long gap, which adds about 0.25.
_MOST_SECTIONS = 4  # So many are tried around a site, alone and in pairs: ten small assessments.


def unshielded(
    judgement: Judgement, sites: Sequence[JudgedSite], relief: Relief, again: JudgeAgain
) -> Judgement | None:
    """Returns the judgement on the rope with less damage, if that fails."""

    def sharp_margin(site: JudgedSite) -> float:
        sharp = relief.of_sites.get(site)
        return site.margin * sharp.strength / site.outcome.strength if sharp else site.margin

    close = [site for site in sites if site.site.damaged and sharp_margin(site) < 1 + _MOST_GAIN]
    if not close:
        return None
    near = Neighbourhood(judgement.governing.sites, judgement.rope)
    close = [site for site in close if sharp_margin(site) < 1 + _gain_at(site.site, near)]
    if not close:
        return None
    wanted = {site.site for site in close}
    sharp = sharpened(reduced(near, wanted))
    sections_of: dict[int | None, list[float]] = defaultdict(list)
    for x in _sections(sharp):
        sections_of[site_at(near, x)].append(x)

    choices, taken = [], set[float]()
    for site in close:
        number, effects = near.sites.index(site.site), near.effects(site.site, of_splices=False)
        felt = [n for n in np.argsort(-effects).tolist() if effects[n] > FELT and n != number]
        around = [x for n in (number, *felt) for x in sections_of[n]]
        if sections_of[number] and not taken.issuperset(sections_of[number]):
            few = around[:_MOST_SECTIONS]
            taken.update(few)
            sizes = [size for size in (1, 2) if size < len(around)]
            choices.append([some for size in sizes for some in combinations(few, size)])
    # Sites that lie apart share each assessment.
    for chosen in zip_longest(*choices, fillvalue=()):
        less = _only_at(sharp, {x for some in chosen for x in some})
        then = again("with less damage", less, only_if_failing=True)
        if then.fails:
            return then
    return None


def _gain_at(site: Site, near: Neighbourhood) -> float:
    """Returns the most that other damage may add to a site's strength, as a share."""
    if site.long:
        return 0.0
    by_start = defaultdict(list)
    for defect in site.defects:
        if defect.is_damage:
            by_start[defect.start].append(defect)
    sections = [Site(x, max(d.end for d in own), own) for x, own in by_start.items()]
    within = Neighbourhood(sections, near.rope)
    gain = _from_others(site, near) + max(_from_others(own, within) for own in sections)
    return min(gain, _MOST_GAIN) if gain > FELT else 0.0


def _from_others(site: Site, near: Neighbourhood) -> float:
    effects = np.minimum(near.effects(site, of_splices=False), _GAIN_OF_ONE)
    return float(np.delete(effects, near.sites.index(site)).sum())


def _x_of(item: Break | Zone) -> float:
    return item.at if isinstance(item, Break) else item.start or 0.0


def _sections(sharp: Rope) -> list[float]:
    """Returns the x of each section of a sharp rope's damage, that with the most cables first."""
    cables: dict[float, int] = defaultdict(int)
    notches: list[Break | Zone] = [*sharp.breaks, *(z for z in sharp.zones if is_notch(z))]
    for item in notches:
        cables[_x_of(item)] += len(sharp.reach_of(item).cords)
    return sorted(cables, key=lambda x: -cables[x])


def _only_at(sharp: Rope, sections: set[float]) -> Rope:
    return sharp.replace(
        breaks=[item for item in sharp.breaks if item.at in sections],
        zones=[z for z in sharp.zones if _x_of(z) in sections or not is_notch(z)],
    )
