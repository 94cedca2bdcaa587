"""The worst set of each count of breaks, in any of the sections that are tried."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from fdsolve._types import Progress
from fdsolve.studies.allow.judging import Judged
from fdsolve.studies.allow.screen import Screen
from fdsolve.studies.allow.sections import Group, is_even
from fdsolve.studies.allow.sets import Search
from fdsolve.studies.allow.trials import SHORTLIST, Candidate, Trials, Weakest, candidates_of

Gap = Literal["too many sets", "sections", "screen"]
"""Why a weaker set may exist: not every set was ranked; not every section was tried; or the screen,
which ranked them, is not the whole model."""

# The values that may be looked at to cover every set of one count in one section. That is some five
# seconds' work where it proves the answer, and a fraction of one where it only helps the ranking.
_BUDGET_IF_EXACT, _BUDGET = 5e8, 3e7


@dataclass(frozen=True)
class Worst:
    count: int
    judged: Judged
    gap: Gap | None  # None if the search was exhaustive


class _Closest(NamedTuple):
    candidates: list[Candidate]  # the sets that are worth judging
    unlisted: float  # the least estimate of any other that was ranked
    covered: bool  # whether all were ranked, or ruled out


class _Searches:
    """One for each section of some screens."""

    def __init__(self, screens: Sequence[Screen], budget: float) -> None:
        self._budget = budget
        self._each = [
            (screen, Search(screen, screen.places_in(section)))
            for screen in screens
            for section in range(len(screen.sections.positions))
        ]

    def closest(self, count: int) -> _Closest:
        candidates, unlisted, covered = [], math.inf, True
        for screen, search in self._each:
            shortlist = search.shortlist(count, SHORTLIST, self._budget)
            candidates += candidates_of(screen, shortlist.ranked)
            covered &= shortlist.covered
            if len(shortlist.ranked) == SHORTLIST:
                unlisted = min(unlisted, shortlist.ranked[-1].margin)
        return _Closest(candidates, unlisted, covered)


def worst_sets(
    trials: Trials, groups: Sequence[Group], most: int, chosen: bool, progress: Progress
) -> Iterator[Worst]:
    """Yields them from one break on, up to the first that fails, or to `most`.

    If the sections were `chosen` by the user, no other counts.
    """
    screens = []
    for number, group in enumerate(groups):
        progress("sections", number, len(groups))
        screens.append(trials.screen(group))
    searches = _Searches(screens, _BUDGET_IF_EXACT if trials.exact else _BUDGET)
    proof = None
    if trials.exact_if_linear and not trials.exact:
        proof = _Searches(list(map(trials.until_yielding, screens)), _BUDGET_IF_EXACT)

    for count in range(1, most + 1):
        progress("the worst set of each count", count - 1, most)
        candidates, unlisted, covered = searches.closest(count)
        found = trials.weakest(candidates, unlisted)
        if proof and not (covered and found.certain):
            if shown := _without_yielding(trials, proof, count, found):
                found, covered = shown, True
            else:
                proof = None  # more breaks only shear the rubber further
        gap: Gap | None = None
        if not covered:
            gap = "too many sets"
        elif not (chosen or is_even(trials.rope)):
            gap = "sections"
        elif not found.certain:
            gap = "screen"
        yield Worst(count, found.judged, gap)
        if not found.judged.passes:
            return


def _without_yielding(
    trials: Trials, proof: _Searches, count: int, found: Weakest
) -> Weakest | None:
    """Returns the worst set, if the rubber stays linear under its load in all but a few others."""
    candidates, unlisted, covered = proof.closest(count)
    if not covered or unlisted < found.judged.margin:
        return None
    other = trials.weakest(candidates, unlisted, bounds=True)
    if not other.certain:
        return None
    return min(found._replace(certain=True), other, key=lambda each: each.judged.margin)
