"""The same rope with some of its damage taken away, to be judged again.

A check or a piece of advice is shown by judging a changed rope. On a long belt, judging all of it
again would double the work, so the damage that cannot bear on the answer is left out.
"""

from collections.abc import Collection, Iterable
from dataclasses import replace
from itertools import compress
from typing import Protocol

import numpy as np

from fdsolve.rope import Break, Rope
from fdsolve.solution.sites.defects import as_built
from fdsolve.solution.sites.grouping import Site
from fdsolve.studies.assess.judging.judgement import Judgement
from fdsolve.studies.assess.judging.ranking import JudgedSite
from fdsolve.studies.assess.neighbourhood import Neighbourhood

FEW_SITES = 20  # So many cost about as much as the solves that any assessment needs.
WEAKEST = 5  # Of more sites, so many of the weakest are always kept: those of the first page.
FELT = 5e-3  # A site that alters another's forces by less is within that one's error of 1 %.
_ALIKE = 4  # digits. Sound splices whose margins agree so far are of one kind.


class JudgeAgain(Protocol):
    """Judges a changed rope, as `judge` does. The task is named for a progress bar."""

    def __call__(self, task: str, rope: Rope, only_if_failing: bool = False) -> Judgement: ...


def repaired(rope: Rope, sites: Iterable[Site]) -> Rope:
    """Returns the rope without the damage of these sites, as if they were new."""
    return _without(rope, sites, rope)


def reduced(near: Neighbourhood, wanted: Collection[Site], mended: Collection[Site] = ()) -> Rope:
    """Returns the rope with only the wanted sites and those they feel, and with these repairs."""
    needed = np.array([site in wanted for site in near.sites], dtype=bool)
    for site in wanted:
        if not site.long:
            needed |= near.effects(site) > FELT
    return _without(near.around(list(compress(near.sites, needed))), mended, near.rope)


def _without(part: Rope, sites: Iterable[Site], whole: Rope) -> Rope:
    """Returns a part of the whole rope, without the damage of these of the whole's sites."""
    damage = [defect for site in sites for defect in site.defects if defect.is_damage]
    if not damage:
        return part
    # A part may have dropped a zone's belt end along with a splice.
    zones = [replace(whole.zones[d.number], belt_end=None) for d in damage if d.kind == "zone"]
    cuts = {(defect.cables[0], defect.start) for defect in damage if defect.kind == "break"}

    def is_mended(item: Break) -> bool:
        pieces = part.tracks.pieces(part.reach_of(item))
        return any((cable + 1, piece.start) in cuts for piece in pieces for cable in piece.cables)

    starts = {zone.start for zone in zones}
    made_good = (
        as_built(zone) if zone.start in starts and replace(zone, belt_end=None) in zones else zone
        for zone in part.zones
    )
    return part.replace(
        breaks=[item for item in part.breaks if not is_mended(item)],
        zones=[zone for zone in made_good if zone],
    )


def weakest_few(sites: Iterable[JudgedSite]) -> set[Site]:
    """Returns the first few of these sites. Of sound splices that are alike, one stands for all."""
    distinct: dict[object, Site] = {}
    for site in sites:
        kind = site if site.site.damaged else f"{site.margin:.{_ALIKE}g}"
        distinct.setdefault(kind, site.site)
        if len(distinct) == WEAKEST:
            break
    return set(distinct.values())


def lying_in(near: Neighbourhood, long: Iterable[Site]) -> set[Site]:
    """Returns the sites that lie in any of these long defects, or just beside one."""
    within = np.zeros(len(near.sites), dtype=bool)
    for site in long:
        within |= near.distances(near.starts, near.ends, site) <= near.sizes + near.length
    return {near.sites[number] for number in np.flatnonzero(within).tolist()}
