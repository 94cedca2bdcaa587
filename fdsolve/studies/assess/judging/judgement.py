"""Passes or fails a rope: every limit, in every load case, with its rubber new and relaxed."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from fdsolve._types import Progress, silent
from fdsolve.errors import CaseError, Problem
from fdsolve.rope import Rope, Rubber
from fdsolve.rope.description import relaxed_rubber, required_for_snap
from fdsolve.solution.sites.grouping import Site
from fdsolve.solvers.direct import LinearSolver
from fdsolve.studies.assess.judging.limits import LimitState, Name, limits_of
from fdsolve.studies.assess.judging.snaps import Snap, snaps_of
from fdsolve.studies.assess.outcome import Outcome
from fdsolve.studies.assess.strength import (
    CaseStrength,
    InAllCases,
    RopeStrength,
    strength_in_all_cases,
)

RubberState = Literal["new", "relaxed"] | None
"""It is None for rubber that does not relax."""

_ROUNDING = 1e-7  # Margins that differ by a smaller share tie, as those of mirror images do.


@dataclass(frozen=True, eq=False)
class JudgedCase:
    """One load case, in one state of the rubber."""

    found: CaseStrength
    sites: Sequence[Site]  # those of `found`; none are kept of the undamaged rope
    snap: Snap
    limits: Mapping[Name, LimitState]
    rubber: RubberState

    @property
    def name(self) -> str:
        return self.found.demand.name

    @property
    def outcome(self) -> Outcome:
        return Outcome(self.found.whole, self.found.demand)

    @cached_property
    def limit(self) -> LimitState:
        """The limit with the least margin. If pull-out ties with the cables, it is that."""
        return min(self.limits.values(), key=lambda limit: (limit.margin, limit.x is None))

    @property
    def margin(self) -> float:
        return self.limit.margin


@dataclass(frozen=True)
class Judgement:
    """Whether a rope passes. Its numbers are those of the case with the least margin."""

    rope: Rope  # with each defect in a splice given its belt end
    cases: tuple[JudgedCase, ...]  # every load case, in each state of the rubber

    @cached_property
    def governing(self) -> JudgedCase:
        return worst_of(self.cases)

    @cached_property
    def load_cases(self) -> tuple[JudgedCase, ...]:
        """Each load case once, in the worse state of the rubber. The case itself is the first."""
        names = dict.fromkeys(case.name for case in self.cases)
        return tuple(worst_of([c for c in self.cases if c.name == name]) for name in names)

    def in_load_case(self, name: str) -> JudgedCase:
        return next(case for case in self.load_cases if case.name == name)

    @property
    def every_limit(self) -> Iterator[LimitState]:
        return (limit for case in self.cases for limit in case.limits.values())

    @property
    def margin(self) -> float:
        return self.governing.margin

    @property
    def fails(self) -> bool:
        """Whether a limit is under what is required of it, or under 1."""
        return any(case.margin < 1 for case in self.cases)

    @cached_property
    def passes(self) -> bool | None:
        """Whether every judged limit holds in every load case; None if nothing is required."""
        if any(limit.required and limit.margin < 1 for limit in self.every_limit):
            return False
        required = any(case.found.demand.required for case in self.cases)
        return not self.fails if required else None

    def passes_in(self, case: JudgedCase) -> bool | None:
        """A load case that makes the rope fail does so too, though it requires no factor itself."""
        if case.margin < 1 and self.passes is False:
            return False
        return case.margin >= 1 if case.found.demand.required else None

    @property
    def strength(self) -> float:
        return self.governing.outcome.strength

    @property
    def residual_safety_factor(self) -> float:
        return self.governing.outcome.residual_safety_factor

    @property
    def limited_by(self) -> Name:
        return self.governing.limit.name

    @property
    def load_case(self) -> str:
        return self.governing.name

    @property
    def rubber(self) -> RubberState:
        return self.governing.rubber


def judge(
    rope: Rope,
    solver: LinearSolver | None = None,
    progress: Progress = silent,
    only_if_failing: bool = False,
) -> Judgement:
    """Judges a rope exactly as `assess` does, but finds nothing that cannot alter the verdict.

    With `only_if_failing`, the numbers of a rope that clearly passes are rough, which is quicker.
    """
    found = {
        state: strength_in_all_cases(variant, solver, progress, only_if_failing=only_if_failing)
        for state, variant in rubber_states(rope).items()
    }
    return judgement_of(rope, found, progress, follow_snaps=bool(required_for_snap(rope)))


def rubber_states(rope: Rope) -> dict[RubberState, Rope]:
    """Returns the elastic ropes that stand for it: with rubber that relaxes, the two extremes."""
    rubber = rope.rubber
    if not rubber.relaxation:
        return {None: rope}
    if rubber.curve is not None:
        message = "it does not say how a curve relaxes; give shear_modulus and yield_stress instead"
        raise CaseError(Problem(("rubber", "relaxation"), message))
    states: dict[RubberState, Rubber] = {
        "new": replace(rubber, relaxation=()),
        "relaxed": relaxed_rubber(rubber),
    }
    return {state: rope.replace(rubber=own, age=None) for state, own in states.items()}


def judgement_of(
    rope: Rope, found: Mapping[RubberState, InAllCases], progress: Progress, follow_snaps: bool
) -> Judgement:
    """Judges the strengths of a rope's `rubber_states`."""
    # A snap is over long before rubber can relax, so it is followed only in the new rubber.
    new = next(iter(found.values()))
    snaps = snaps_of(new, progress) if follow_snaps else [Snap()] * len(new.cases)
    cases = tuple(
        JudgedCase(case, own.sites, snap, limits_of(own.case, case, snap), state)
        for state, own in found.items()
        for case, snap in zip(own.cases, snaps, strict=True)
    )
    decided = found[worst_of(cases).rubber].case
    if rope.rubber.relaxation:
        decided = decided.replace(rubber=rope.rubber, age=rope.age, history=new.case.history)
    return Judgement(decided, cases)


def undamaged_of(rope: Rope, found: Mapping[RubberState, RopeStrength]) -> Judgement:
    """Judges the same rope without its damage, which leaves no cable to snap."""
    cases = tuple(
        JudgedCase(case, (), Snap(), limits_of(own.case, case, Snap()), state)
        for state, own in found.items()
        for case in own.undamaged
    )
    return Judgement(rope, cases)


def worst_of(cases: Sequence[JudgedCase]) -> JudgedCase:
    return cases[first_least([case.margin for case in cases])]


def first_least(margins: Sequence[float]) -> int:
    """Returns the number of the least. Of those that differ only by rounding, it is the first."""
    least = min(margins)
    return next(
        number
        for number, margin in enumerate(margins)
        if margin <= least * (1 + _ROUNDING) and (margin < 1) == (least < 1)
    )
