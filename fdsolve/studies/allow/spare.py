"""How many more of its neighbours each known defect may lose before the rope fails there.

The further breaks lie in one section of the site, and each is next to a damaged cable or to one of
the others. The worst choice of them counts.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fdsolve._types import Ints
from fdsolve.rope import Rope
from fdsolve.solution.sites.grouping import Site
from fdsolve.studies.allow.judging import Damage, Judge, Judged
from fdsolve.studies.allow.screen import Ranked, Screen
from fdsolve.studies.allow.sections import Group, distinct, holds
from fdsolve.studies.allow.stagger import failing_if_staggered
from fdsolve.studies.allow.trials import SHORTLIST, Candidate, Trials, candidates_of, most_that_pass

_BEAM = 100  # So many of the weakest sets are grown. A single row never has more.
_MOST_SECTIONS = 5


@dataclass(frozen=True)
class Spare:
    site: Site
    count: int | None  # None if the rope fails there as it is
    passing: Judged | None  # with the worst choice of that many
    failing: Judged | None  # with one more; None if the site has no more neighbours
    by_damage: bool = False  # whether that many would fail with the damage made sharp, or less
    staggered: Judged | None = None  # that many, if they fail where they lie just beside it


def spare_at(mended: Rope, damage: Damage) -> Spare:
    """`mended` is the rope with the sites that fail already made new."""
    if not damage.holds:
        return Spare(damage.site, None, None, None)
    positions = _sections(mended, damage)
    trials = Trials(Judge(mended, positions))
    if not trials.judge.as_it_is.passes:
        return Spare(damage.site, None, None, None)
    screen = trials.screen(positions)
    damaged = {cable - 1 for d in damage.site.defects if d.is_damage for cable in d.cables}
    growths = [_Growth(screen, section, damaged) for section in range(len(positions))]

    def candidates(count: int) -> list[Candidate]:
        each = (candidates_of(screen, growth.weakest(count)[:SHORTLIST]) for growth in growths)
        return [candidate for own in each for candidate in own]

    count = most_that_pass(trials, candidates, mended.cross_section.count)
    passing = trials.weakest_against(1.0, candidates(count)) if count else trials.judge.as_it_is
    further = candidates(count + 1)
    failing = trials.weakest_against(1.0, further) if further else None
    by_damage, staggered = (
        trials.judge.passes_by_damage(passing),
        failing_if_staggered(trials, [passing]),
    )
    return Spare(damage.site, count, passing, failing, by_damage, staggered)


def _sections(rope: Rope, damage: Damage) -> Group:
    """Returns where the rope would part at the site, and the middle and ends of each defect."""
    site = damage.site
    stretches = [(d.start, d.end) for d in site.defects if d.is_damage]
    positions = [damage.x] if site.holds(damage.x) else []
    positions += [(start + end) / 2 for start, end in stretches]
    positions += [x for stretch in stretches for x in stretch] + [site.start]
    on_rope = (float(rope.course.wrap(x)) for x in positions if np.isfinite(x) and holds(rope, x))
    return tuple(distinct(rope, on_rope)[:_MOST_SECTIONS])


class _Growth:
    """The ways in which the damage may spread within one section."""

    def __init__(self, screen: Screen, section: int, damaged: set[int]) -> None:
        self._screen, self._damaged = screen, damaged
        places = screen.places_in(section)
        self._place_of = dict(
            zip(screen.sections.cable[places].tolist(), places.tolist(), strict=True)
        )
        self._beside: dict[int, set[int]] = {}
        for one, other in screen.sections.neighbours(section).tolist():
            self._beside.setdefault(one, set()).add(other)
            self._beside.setdefault(other, set()).add(one)
        self._beams = [[Ranked(np.inf, ())]]

    def weakest(self, count: int) -> list[Ranked]:
        while len(self._beams) <= count:
            grown = [longer for item in self._beams[-1] for longer in self._grown(item.places)]
            sets: Ints = np.array(grown, dtype=np.intp).reshape(len(grown), len(self._beams))
            self._beams.append(self._screen.weakest([sets], _BEAM, mirrored=False))
        return self._beams[count]

    def _grown(self, places: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
        gone = {*self._damaged, *(int(self._screen.sections.cable[place]) for place in places)}
        near, frontier = set(gone), list(gone)
        while frontier:  # past any cable that has ended here, as in a splice
            for other in self._beside.get(frontier.pop(), set()) - near:
                near.add(other)
                frontier += [] if other in self._place_of else [other]
        for cable in sorted(near & self._place_of.keys()):
            if self._place_of[cable] not in places:
                yield *places, self._place_of[cable]
