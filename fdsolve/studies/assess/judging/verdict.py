"""All that `assess` finds out about a rope, as plain data."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace

from fdsolve._types import Progress, silent
from fdsolve.diagnostics import Diagnostic, distinct, doubt, warning
from fdsolve.errors import NoSolutionError, TooLargeError
from fdsolve.files.other_list import read_other_list
from fdsolve.files.text import Source
from fdsolve.rope import Rope
from fdsolve.solution.diagnosis import slips_of_unit
from fdsolve.solution.extremes import Safety
from fdsolve.solution.rope import RopeSolution
from fdsolve.solvers.direct import LinearSolver
from fdsolve.studies.assess.judging.cautions import caveats_of, warnings_of
from fdsolve.studies.assess.judging.doubts import (
    Grounds,
    could_pull_out,
    doubts_of,
    of_holding_straight,
    of_sockets,
    of_usual_covers,
)
from fdsolve.studies.assess.judging.judgement import (
    Judgement,
    judge,
    judgement_of,
    rubber_states,
    undamaged_of,
)
from fdsolve.studies.assess.judging.ranking import JudgedSite, ranked_sites
from fdsolve.studies.assess.judging.relief import Relief, relief_of
from fdsolve.studies.assess.judging.repairs import Round, after_repair, repair_rounds
from fdsolve.studies.assess.judging.shielding import unshielded
from fdsolve.studies.assess.judging.variants import JudgeAgain
from fdsolve.studies.assess.outcome import Outcome
from fdsolve.studies.assess.scans.changes import ScanComparison, compare
from fdsolve.studies.assess.scans.healing import with_damage
from fdsolve.studies.assess.strength import find_strengths
from fdsolve.studies.transient.motion import LeastSafety


@dataclass(frozen=True)
class Verdict:
    """A judgement, with the sites, the advice, and what must be said beside it."""

    judgement: Judgement
    undamaged: Judgement  # on the same rope without its damage
    sites: tuple[JudgedSite, ...]  # where it parts, and then the others from the weakest
    intact_strength: float
    solution: RopeSolution  # under its own load; or under a lower one, if it pulls out under that
    could_pull_out: bool  # whether rubber must carry what no whole cable can take from it
    relief: Relief
    repairs: Round | None  # the most that were tried. They make it pass, if any were found to
    after_repair: Mapping[JudgedSite, float]
    since: ScanComparison | None
    diagnostics: tuple[Diagnostic, ...]
    caveats: tuple[Diagnostic, ...]  # those of them that no strength may be given without

    @property
    def case(self) -> Rope:
        return self.judgement.rope

    @property
    def outcome(self) -> Outcome:
        """The rope in the load case with the least margin."""
        return self.judgement.governing.outcome

    @property
    def undamaged_strength(self) -> float:
        return self.undamaged.in_load_case(self.judgement.load_case).outcome.strength

    @property
    def in_doubt(self) -> bool:
        return any(item.level == "doubt" for item in self.diagnostics)

    @property
    def working(self) -> Safety | None:
        """The least safety factor of a cable under the case's own load; None if it pulls out."""
        return self.solution.safety_factor if self.solution.model.factor == 1 else None

    @property
    def snap(self) -> LeastSafety | None:
        """The least in a snap: under the case's own load, unless a snap governs in another."""
        judgement = self.judgement
        case = judgement.governing if judgement.limited_by == "snap" else judgement.cases[0]
        return case.snap.safety

    @property
    def top_tension(self) -> float | None:
        """A hanging rope's load plus its weight, in the load case with the least margin, N."""
        if not self.case.has_weight:
            return None
        model, demand = self.solution.model, self.outcome.demand
        weight = float(model.plane.weights.sum()) / model.factor  # with any loads along it
        return demand.tension + weight * demand.tension / demand.unit

    def needs_repair(self, site: JudgedSite) -> bool:
        """Tells whether it is among the repairs that were shown to make the rope pass."""
        return bool(self.repairs and not self.repairs.then.fails and site in self.repairs.sites)


def verdict_on(
    rope: Rope,
    since: str | os.PathLike[str] | None = None,
    since_sheet: str | None = None,
    solver: LinearSolver | None = None,
    progress: Progress = silent,
) -> Verdict:
    """Judges a rope, and checks that verdict and its advice by judging changed ropes."""

    def again(task: str, rope: Rope, only_if_failing: bool = False) -> Judgement:
        return judge(rope, solver, _within(task, progress), only_if_failing)

    # A fault in the older list is told before the work.
    other = None if since is None else read_other_list(rope, since, since_sheet)
    grounds = _grounds(rope, solver, progress)
    judgement, sites, found = grounds.judgement, grounds.sites, grounds.found
    told = [*judgement.rope.diagnostics, *slips_of_unit(found.solution), *doubts_of(grounds)]

    relief = Relief(None, {})
    rounds: tuple[Round, ...] = ()
    with _noting_failure(told, "without relief", judgement):
        relief = relief_of(judgement, sites, again)
        # A rope that passes only because its zones lighten it has been told so already.
        if not (grounds.undamaged.fails and any(item.code == "zone-weight" for item in told)):
            told += _of_relief(relief, judgement)
    with _noting_failure(told, "with less damage", judgement):
        if judgement.passes and not relief.missed:
            less = unshielded(judgement, sites, relief, again)
            told += [_failing("passes-by-shielding", less)] if less else []
    with _noting_failure(told, "with usual covers", judgement):
        told += of_usual_covers(grounds, again)
    with _noting_failure(told, "without its ground", judgement):
        told += of_sockets(grounds, again)
    with _noting_failure(told, "hanging free", judgement):
        told += of_holding_straight(grounds, again)
    with _noting_failure(told, "with the repairs made", judgement):
        rounds = repair_rounds(judgement, sites, grounds.undamaged, again)
    told += warnings_of(judgement, found)

    comparison = None
    if other:
        comparison = _compared(grounds, *other, solver, progress)
        told += comparison.diagnostics(sites)
        with _noting_failure(told, "with the damage that is gone", judgement):
            told += _of_healing(comparison, judgement, again)
    caveats = tuple(caveats_of(judgement))
    return Verdict(
        judgement,
        grounds.undamaged,
        sites,
        found.intact_strength,
        found.solution,
        could_pull_out(found),
        relief,
        rounds[-1] if rounds else None,
        after_repair(sites, grounds.undamaged.load_cases, rounds),
        comparison,
        distinct([*told, *caveats]),
        caveats,
    )


def _within(task: str, progress: Progress) -> Progress:
    return lambda step, done, total: progress(f"{task}: {step}", done, total)


def _grounds(rope: Rope, solver: LinearSolver | None, progress: Progress) -> Grounds:
    found = {
        state: find_strengths(variant, solver, progress)
        for state, variant in rubber_states(rope).items()
    }
    judgement = judgement_of(rope, found, progress, follow_snaps=True)
    undamaged = undamaged_of(judgement.rope, found)
    return Grounds(judgement, ranked_sites(judgement), found[judgement.rubber], undamaged)


@contextmanager
def _noting_failure(told: list[Diagnostic], task: str, judgement: Judgement) -> Iterator[None]:
    """Keeps the verdict if a changed rope cannot be solved, and says which check is missing."""
    try:
        yield
    except (NoSolutionError, TooLargeError) as error:
        level = doubt if judgement.passes else warning
        told.append(level("not-judged-again", task=task, cause=str(error)))


def _of_relief(relief: Relief, judgement: Judgement) -> Iterator[Diagnostic]:
    if relief.missed:
        limit, name = relief.missed
        names = (name,) if judgement.rope.load_cases else ()
        yield replace(doubt("passes-by-relief", limit=limit), load_cases=names)


def _failing(code: str, then: Judgement, **facts: str) -> Diagnostic:
    """Returns the doubt that a changed rope fails, with the limit that it misses."""
    names = (then.load_case,) if then.rope.load_cases else ()
    return replace(doubt(code, limit=then.governing.limit, **facts), load_cases=names)


def _compared(
    today: Grounds, older: Rope, source: Source, solver: LinearSolver | None, progress: Progress
) -> ScanComparison:
    try:
        then = _grounds(older, solver, _within("older list", progress))
    except NoSolutionError as error:
        raise NoSolutionError(f"With the older list, {source.short_name}: {error}") from None
    return compare(then, today, source)


def _of_healing(
    comparison: ScanComparison, judgement: Judgement, again: JudgeAgain
) -> Iterator[Diagnostic]:
    """Yields a doubt if the rope passes only because today's scan lacks some older damage."""
    if not (judgement.passes and comparison.healed):
        return
    unhealed = with_damage(judgement.rope, comparison.healed)
    then = again("with the damage that is gone", unhealed, only_if_failing=True)
    if then.fails:
        yield _failing("does-not-heal", then, name=comparison.source.short_name)
