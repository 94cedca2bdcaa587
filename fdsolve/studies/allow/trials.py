"""Puts the screen and the judge together: the one ranks sets, and the other judges the closest."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from fdsolve._types import Ints
from fdsolve.scheme.materials import ShearLaw
from fdsolve.studies.allow.breaks import BreakSet
from fdsolve.studies.allow.judging import Judge, Judged
from fdsolve.studies.allow.pulling import PullOut
from fdsolve.studies.allow.response import Sections
from fdsolve.studies.allow.screen import Ranked, Screen
from fdsolve.studies.allow.sections import Group, is_even

_MOST_JUDGED = 4  # Of the sets for one answer. Each takes about as long as an assessment.
_MOST_JUDGED_WITH_RESERVE = 2  # A reserve covers the sets that the screen ranks just behind.
SHORTLIST = _MOST_JUDGED + 1
"""So many sets of a section are ranked. The last tells how weak any other can be."""

_TIE = 3e-4  # A set that is no more than this weaker is the same within a strength's error.
_AGREES = 1e-3  # An exact screen must match the judge to this share, or it is not trusted.
_MISRANKED = 0.98  # A screen that is not exact may overrate one set against another by this factor.


class Candidate(NamedTuple):
    """Breaks, and their margin by the screen."""

    estimate: float
    sets: tuple[BreakSet, ...]


class Weakest(NamedTuple):
    judged: Judged
    certain: bool  # whether no candidate that was left out can be weaker


class _Rest(NamedTuple):
    """The sets that have not been judged."""

    least: float  # the least margin that any of them is expected to have
    certain: bool  # whether that is a bound


def candidates_of(screen: Screen, ranked: Iterable[Ranked]) -> list[Candidate]:
    return [Candidate(item.margin, screen.break_sets(item.places)) for item in ranked]


def closest_in(screen: Screen, batches: Iterable[Ints]) -> list[Candidate]:
    """Returns those of these sets that are worth judging."""
    return candidates_of(screen, screen.weakest(batches, SHORTLIST))


class Trials:
    """Tries breaks in one rope.

    Attributes:
        exact_if_linear: Whether the screen leaves out nothing but the rubber's yielding.
        exact: Whether it leaves out nothing.
    """

    def __init__(self, judge: Judge) -> None:
        self.judge, self.rope = judge, judge.rope
        bent = any(loading.bend for loading in judge.loadings)
        self.exact_if_linear = is_even(self.rope) and not bent
        self.exact = self.exact_if_linear and self.rope.rubber.linear
        self._law = ShearLaw(self.rope.rubber_law)
        self._screens: dict[Group, Screen] = {}

    def screen(self, positions: Group) -> Screen:
        if positions not in self._screens:
            sections = Sections(self.judge.loadings, positions, fine=self.exact_if_linear)
            tears, law = self.rope.rubber.shear_strength, self._law
            if tears and law.modulus * law.most < tears * (1 - 1e-9):
                tears = None  # the rubber flows before it is stressed so far
            pull_out = PullOut(sections, self.judge.as_it_is.margin)
            self._screens[positions] = Screen(sections, sections.responses(tears), pull_out)
        return self._screens[positions]

    def until_yielding(self, screen: Screen) -> Screen:
        """Returns a screen that stops where the rubber yields. No true margin is under its own."""
        stress = min(
            self._law.modulus * self._law.limit, self.rope.rubber.shear_strength or math.inf
        )
        responses = []
        for response in screen.sections.responses(stress):
            own = response.loading
            loading = replace(own, tearing=max(own.tearing, own.parting))
            responses.append(replace(response, loading=loading))
        return Screen(screen.sections, responses, screen.pull_out)

    def weakest(
        self, candidates: Iterable[Candidate], unlisted: float, bounds: bool = False
    ) -> Weakest:
        """Judges them from the closest, until the screen says that the rest are no weaker.

        `unlisted` is the least estimate of any set that is not among them. If the estimates are
        known to be `bounds`, no true margin is under its own.
        """
        found = None
        for judged, rest in self._judged_in_turn(candidates, unlisted, bounds):
            if found is None or judged.margin < found.judged.margin:
                found = Weakest(judged, False)
            margin = found.judged.margin
            # A tie must not hide a set that fails.
            to_beat = max(margin * (1 - _TIE), 1 + _TIE if margin >= 1 else 0.0)
            if rest.least >= to_beat:
                return found._replace(certain=rest.certain)
        assert found is not None
        return found

    def weakest_against(self, needed: float, candidates: Iterable[Candidate]) -> Judged:
        """Returns one that lacks the margin that is needed; or else the weakest that was judged."""
        most = _MOST_JUDGED if needed == 1 else _MOST_JUDGED_WITH_RESERVE
        seen = []
        for judged, rest in islice(self._judged_in_turn(candidates, math.inf, False), most):
            seen.append(judged)
            if judged.margin < needed or rest.least >= needed * (1 + _TIE):
                break
        return min(seen, key=lambda judged: judged.margin)

    def _judged_in_turn(
        self, candidates: Iterable[Candidate], unlisted: float, bounds: bool
    ) -> Iterator[tuple[Judged, _Rest]]:
        """Yields the closest, each with what is then known of those after it."""
        ordered, ratio = _distinct(candidates), math.inf
        following = [*(candidate.estimate for candidate in ordered[1:]), math.inf]
        for candidate, after in zip(ordered[:_MOST_JUDGED], following, strict=False):
            judged = self.judge(candidate.sets)
            # The screen knows nothing of what the rope holds elsewhere.
            if estimate := min(candidate.estimate, self.judge.as_it_is.margin):
                ratio = min(ratio, judged.margin / estimate)
            least = min(after, unlisted)
            if math.isinf(least) or ((self.exact or bounds) and ratio >= 1 - _AGREES):
                yield judged, _Rest(least, True)
            else:
                yield judged, _Rest(least * _MISRANKED * min(ratio, 1.0), False)


def _distinct(candidates: Iterable[Candidate]) -> list[Candidate]:
    """Returns them from the closest. Of those that are alike in two sections, the first stays."""
    kept: list[Candidate] = []
    for candidate in candidates:
        if not any(_are_alike(candidate, other) for other in kept):
            kept.append(candidate)
    return sorted(kept)


def _are_alike(one: Candidate, other: Candidate) -> bool:
    """The same cables are alike within a tie; others, as at a splice's ends, only to rounding."""
    same_cables = [own.cables for own in one.sets] == [own.cables for own in other.sets]
    elsewhere = one.sets[0].x != other.sets[0].x
    share = _TIE / 3 if same_cables else 1e-7
    return elsewhere and math.isclose(one.estimate, other.estimate, rel_tol=share)


def last_that_holds(holds: Callable[[int], bool], guess: int, most: int) -> int:
    """Returns the last of 1..most that holds, or 0. All before it are taken to hold too.

    It steps away from the guess in ever longer strides, so a right guess takes two trials.
    """
    low, high, number, stride = 0, most + 1, guess, 1
    while high - low > 1:
        number = min(max(number, low + 1), high - 1)
        if holds(number):
            low, number = number, number + stride
        else:
            high, number = number, number - stride
        if low and high <= most:
            number = (low + high) // 2
        stride *= 2
    return low


def most_that_pass(
    trials: Trials, candidates: Callable[[int], Sequence[Candidate]], most: int, needed: float = 1.0
) -> int:
    """Returns the last of 1..most whose candidates all have the margin that is needed, or 0."""

    def passes(number: int) -> bool:
        own = candidates(number)
        return bool(own) and trials.weakest_against(needed, own).margin >= needed

    def looks_so(number: int) -> bool:
        return min((candidate.estimate for candidate in candidates(number)), default=0.0) >= needed

    return last_that_holds(passes, last_that_holds(looks_so, 1, most), most)
