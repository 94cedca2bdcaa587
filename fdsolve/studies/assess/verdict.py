"""A rope's strengths, judged against the safety factors that it must have."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, replace

from fdsolve._types import Json, Progress, silent
from fdsolve._version import SUMMARY_FORMAT
from fdsolve.diagnostics import Diagnostic, distinct, doubt, note, warning
from fdsolve.errors import NoSolutionError
from fdsolve.files.other_list import read_other_list
from fdsolve.rope import Rope
from fdsolve.solution.diagnosis import (
    LARGE_ANGLE,
    of_state,
    of_transitions,
    past_the_curve,
    slips_of_unit,
)
from fdsolve.solution.extremes import Safety, as_json
from fdsolve.solvers.direct import LinearSolver
from fdsolve.studies.assess.doubts import doubts_of
from fdsolve.studies.assess.limits import LimitState, Name, Snap, limits_of, snaps_of
from fdsolve.studies.assess.outcome import Outcome, SiteStrength
from fdsolve.studies.assess.scans.changes import ScanComparison, compare
from fdsolve.studies.assess.strength import Strengths, least_margin
from fdsolve.studies.transient.motion import LeastSafety

PROMISED = 1e-3  # the error of a rope's strength
_WHOLE_SEQUENCES = 20  # sites; 2,000 tears across a wide belt would take many megabytes


@dataclass(frozen=True)
class JudgedCase:
    """One load case. Its fields are the JSON's keys."""

    name: str
    tension: float
    required: float | None
    strength: float
    residual_safety_factor: float
    passes: bool | None
    limited_by: Name


class Verdict(Strengths):
    def __init__(
        self,
        rope: Rope,
        since: str | os.PathLike[str] | None = None,
        since_sheet: str | None = None,
        solver: LinearSolver | None = None,
        progress: Progress = silent,
    ) -> None:
        # A fault in the older list is told before the work.
        other = None if since is None else read_other_list(rope, since, since_sheet)
        super().__init__(rope, progress, solver)
        self._snaps = snaps_of(rope, self._cases, progress)
        self._tables = [
            limits_of(self.case, *case)
            for case in zip(self.outcomes, self.pull_out, self._snaps, strict=True)
        ]
        governing = least_margin([_least(table).margin for table in self._tables])
        if governing != self.governing:
            self._govern(governing)
        self.since: ScanComparison | None = None
        if other:
            older, source = other
            try:
                then = Strengths(
                    older, lambda task, *n: progress(f"older list: {task}", *n), solver
                )
            except NoSolutionError as error:
                raise NoSolutionError(
                    f"With the older list, {source.short_name}: {error}"
                ) from None
            self.since = compare(then, self, source)
        self.caveats = tuple(self._caveats())
        """The notes that no strength may be given without."""
        self.diagnostics = distinct([*self._diagnose(), *self.caveats])

    @property
    def required(self) -> float | None:
        return self.demand.required

    @property
    def limits(self) -> tuple[LimitState, ...]:
        return self._tables[self.governing]

    @property
    def governing_limit(self) -> LimitState:
        return _least(self.limits)

    @property
    def limited_by(self) -> Name:
        return self.governing_limit.name

    @property
    def not_judged(self) -> list[str]:
        return [limit.name for limit in self.limits if limit.needs]

    @property
    def fails(self) -> bool:
        """Whether a limit is under what is required of it, or under 1."""
        return self.governing_limit.margin < 1

    @property
    def passes(self) -> bool | None:
        """Whether every judged limit holds in every load case; None if nothing is required."""
        every = [limit for table in self._tables for limit in table]
        if any(limit.required and limit.margin < 1 for limit in every):
            return False
        required = any(outcome.demand.required for outcome in self.outcomes)
        return not self.fails if required else None

    @property
    def in_doubt(self) -> bool:
        return any(item.level == "doubt" for item in self.diagnostics)

    @property
    def load_cases(self) -> list[JudgedCase]:
        return [
            JudgedCase(
                outcome.load_case,
                outcome.demand.tension,
                outcome.demand.required,
                outcome.strength,
                outcome.residual_safety_factor,
                self._passes_in(table, outcome.demand.required),
                _least(table).name,
            )
            for outcome, table in zip(self.outcomes, self._tables, strict=True)
        ]

    def _passes_in(self, table: tuple[LimitState, ...], required: float | None) -> bool | None:
        """A load case that makes the rope fail does so too, though it requires no factor itself."""
        holds = _least(table).margin >= 1
        if not holds and self.passes is False:
            return False
        return holds if required else None

    @property
    def working(self) -> Safety | None:
        """The least safety factor of a cable under the case's own load; None if it pulls out."""
        return self.solution.safety_factor if self.solution.model.factor == 1 else None

    @property
    def snap(self) -> LeastSafety | None:
        return self._snaps[self.governing if self.limited_by == "snap" else 0].safety

    @property
    def fails_in_snap(self) -> bool:
        """Whether a snap is judged, and falls short in any load case."""
        return any(table[-1].margin < 1 for table in self._tables)

    @property
    def failing(self) -> list[SiteStrength]:
        """The sites under a required safety factor, or under 1."""
        return [site for site in self.sites if site.falls_short]

    @property
    def repairs_needed(self) -> int | None:
        """How many sites must be made good before the rope can pass; None if no number will do."""
        if any(outcome.falls_short for outcome in self.undamaged):
            return None
        return sum(site.site.damaged for site in self.failing)

    def _diagnose(self) -> Iterator[Diagnostic]:
        yield from self.case.diagnostics
        yield from slips_of_unit(self.solution)
        yield from doubts_of(self, self._tables)
        if self.working:
            # Beside a residual factor, a cable that breaks needs its own words.
            for item in of_state(self.solution):
                yield replace(item, code="breaks-at-work") if item.code == "cable-breaks" else item
        run, cords = self.fate.parting, self.case.layout.count
        for outcome in self.outcomes[1:]:
            for first in outcome.sequence[:1]:
                if first.tension < outcome.demand.tension <= outcome.strength:
                    yield warning(
                        "breaks-in-case", name=outcome.load_case, first=first, cords=cords
                    )
        if self.error_estimate > PROMISED:
            yield warning("rough-strength", error=self.error_estimate, promised=PROMISED)
        if pieces := run.steps[-1].in_pieces:
            yield warning("in-pieces", cables=pieces)
        if run.shear and self.mode != "pull-out":
            yield from (
                item.in_state("parting") for item in past_the_curve(self.law, run.shear, cords)
            )
        if self.tearing:
            yield warning("tears-first", tearing=self.tearing, strength=self.strength, cords=cords)
        for outcome, snap, table in zip(self.outcomes, self._snaps, self._tables, strict=True):
            yield from snap.diagnostics
            least = outcome.demand.limit
            if snap.safety and table[-1].needs and snap.safety.value < least:
                told = doubt if snap.safety.value < 1 and not self.fails else warning
                yield told("snap-under", safety=snap.safety, required=least, cords=cords)
            for limit in table:
                if abs(limit.margin - 1) <= _error_of(limit, outcome, snap):
                    told = warning if self.fails else doubt
                    yield told("close-call", limit=limit.name, required=limit.least)
        if self.since:
            yield from self.since.diagnostics(self.sites)

    def _caveats(self) -> Iterator[Diagnostic]:
        rope, shear = self.case, self.fate.parting.shear
        strengths = rope.cross_section.breaking_force
        if rope.splices:
            joints = "listed"
        elif rope.body.joints:
            joints = "other"
        else:
            joints = rope.noun
        yield note(
            "static",
            equal=strengths is not None and strengths.min() == strengths.max(),
            joints=joints,
        )
        if self.capped_by_angle:
            yield note("capped", angle=rope.rubber.max_angle)
        if len(rope.cross_section.stretches) > 1 and rope.rubber.linear:
            yield note("no-pull-out")
        if any(item.sudden for item in rope.breaks) and not self.snap:
            yield note("taken-as-settled")
        if rope.drums or any(case.drum for case in rope.load_cases):
            yield note("bending")
        if rope.rubber.linear and shear and shear.angle > LARGE_ANGLE:
            yield note("taken-as-linear", angle=shear.angle)
        yield from of_transitions(rope, running=True)

    def summary(self) -> Json:
        """Returns the numbers that `fdsolve assess --json` prints."""
        sites = [
            site.place()
            | site.numbers(whole_sequence=rank < _WHOLE_SEQUENCES)
            | {"passes": site.passes, "splice": site.splice, "after_repair": site.after_repair}
            for rank, site in enumerate(self.sites)
        ]
        if self.since:
            sites = [s | c.summary() for s, c in zip(sites, self.since.changes, strict=True)]
        return {
            "format": SUMMARY_FORMAT,
            "title": self.case.title,
            "passes": self.passes,
            "in_doubt": self.in_doubt,
            "limited_by": self.limited_by,
            "not_judged": self.not_judged,
            "margin": self.governing_limit.margin,
            "limits": [_row(limit) for limit in self.limits],
            "tension": self.tension,
            "intact_strength": self.intact_strength,
            "undamaged_strength": self.undamaged_strength,
            "required": self.required,
            **self.numbers(),
            "working": as_json(self.working),
            "snap": as_json(self.snap),
            "load_cases": [as_json(case) for case in self.load_cases],
            "sites": sites,
            "since": self.since.summary() if self.since else None,
            "error_estimate": self.error_estimate,
        }


def _least(table: tuple[LimitState, ...]) -> LimitState:
    """Returns the limit with the least margin. If pull-out ties with the cables, it is that."""
    return min(table, key=lambda limit: (limit.margin, limit.x is None))


def _error_of(limit: LimitState, outcome: Outcome, snap: Snap) -> float:
    """Returns the error estimate of the solve that gave this limit its factor."""
    if limit.name == "snap":
        return snap.error
    if limit.name == "tearing" and outcome.fate.tearing:
        return outcome.fate.tearing.error
    return outcome.fate.parting.error


def _row(limit: LimitState) -> Json:
    return {
        "name": limit.name,
        "safety_factor": limit.factor,
        "required": limit.required,
        "passes": limit.passes,
        "cables": list(limit.cables),
        "x": limit.x,
    }
