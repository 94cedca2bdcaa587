"""The same rope with some of its damage taken away, to be judged again.

A check or a piece of advice is shown by judging a changed rope. On a long belt, judging all of it
again would double the work, so the damage that cannot bear on the answer is left out.
"""

from collections.abc import Callable, Collection, Iterable, Sequence

import numpy as np

from fdsolve.rope import Break, Rope
from fdsolve.solution.sites.grouping import Site
from fdsolve.studies.assess.judging.judgement import Judgement
from fdsolve.studies.assess.neighbourhood import Neighbourhood

JudgeAgain = Callable[[str, Rope], Judgement]
"""Judges a changed rope. The text names the task, for a progress bar."""

FEW_SITES = 20  # So many cost about as much as the solves that any assessment needs.
FELT = 2e-3  # A site that alters another's forces by less is well within that one's error of 1 %.


def repaired(rope: Rope, sites: Iterable[Site]) -> Rope:
    """Returns the rope without the damage of these sites, as if they were new."""
    damage = [defect for site in sites for defect in site.defects if defect.is_damage]
    zones = {defect.number for defect in damage if defect.kind == "zone"}
    cuts = {(defect.cables[0], defect.start) for defect in damage if defect.kind == "break"}

    def is_mended(item: Break) -> bool:
        pieces = rope.tracks.pieces(rope.reach_of(item))
        return any((cable + 1, piece.start) in cuts for piece in pieces for cable in piece.cables)

    return rope.replace(
        breaks=[item for item in rope.breaks if not is_mended(item)],
        zones=[zone for number, zone in enumerate(rope.zones) if number not in zones],
    )


def irrelevant_to(rope: Rope, sites: Sequence[Site], wanted: Collection[Site]) -> list[Site]:
    """Returns the sites that may be left out of the rope without altering those that are wanted."""
    if len(sites) <= FEW_SITES:
        return []
    near = Neighbourhood(sites, rope)
    needed = np.array([site.long or site in wanted for site in sites])
    for site in wanted:
        if not site.long:
            needed |= near.effects(site) > FELT
    return [site for site, is_needed in zip(sites, needed, strict=True) if not is_needed]


def lying_in(near: Neighbourhood, long: Iterable[Site]) -> set[Site]:
    """Returns the sites that lie in any of these long defects, or just beside one."""
    within = np.zeros(len(near.sites), dtype=bool)
    for site in long:
        within |= near.distances(near.starts, near.ends, site) <= near.sizes + near.length
    return {near.sites[number] for number in np.flatnonzero(within).tolist()}
