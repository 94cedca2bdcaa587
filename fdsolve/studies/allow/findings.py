"""All that `allow` finds out about a rope, as plain data."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fdsolve._types import Progress, silent
from fdsolve.diagnostics import Diagnostic, distinct, doubt, warning
from fdsolve.errors import CaseError, Problem
from fdsolve.rope import Rope
from fdsolve.rope.description import required_for_snap
from fdsolve.solvers.guard import guarded
from fdsolve.studies.allow.card import Card, card_of
from fdsolve.studies.allow.judging import Judge, Judged, Requirement, survey, without_damage
from fdsolve.studies.allow.sections import groups_of
from fdsolve.studies.allow.spacing import Spacing, spacing_of
from fdsolve.studies.allow.spare import Spare, spare_at
from fdsolve.studies.allow.stagger import failing_if_staggered
from fdsolve.studies.allow.trials import Trials
from fdsolve.studies.allow.worst import Worst, worst_sets


@dataclass(frozen=True)
class Findings:
    case: Rope
    at: float | None  # the section that the user chose
    sections: tuple[float, ...]  # those that were tried
    load_cases: tuple[Requirement, ...]
    undamaged: Judged
    worst: tuple[Worst, ...]  # none if the undamaged rope fails
    card: Card | None  # for a single row that passes undamaged
    spacing: Spacing
    as_listed: Judged | None  # the case with its own damage, if it has any
    spare: tuple[Spare, ...]
    diagnostics: tuple[Diagnostic, ...]

    @property
    def allowed(self) -> int | None:
        """The most breaks that pass wherever they lie; None if the rope fails without any."""
        return sum(item.judged.passes for item in self.worst) if self.undamaged.passes else None

    @property
    def error_estimate(self) -> float:
        """The largest of the strengths of the worst sets, as a share."""
        return max(judged.error for judged in (self.undamaged, *(w.judged for w in self.worst)))


def findings_on(
    rope: Rope, most: int | None = None, at: float | None = None, progress: Progress = silent
) -> Findings:
    _require_a_demand(rope)
    sound = without_damage(rope)
    progress("the undamaged rope", 0, 1)
    groups = groups_of(sound)
    judge = Judge(sound, [x for group in groups for x in group] + ([] if at is None else [at]))
    if at is not None:
        groups = [(at,)]
    elif sound.zones:  # under a law that varies, the weakest place may be anywhere
        groups = groups_of(sound, judge.weakest_places)

    worst: tuple[Worst, ...] = ()
    card, spacing, staggered, as_listed = None, Spacing(None, None), None, None
    spare: list[Spare] = []
    with guarded(rope.cross_section.count):
        if judge.as_it_is.passes:
            trials = Trials(judge)
            most = min(most or rope.cross_section.count, rope.cross_section.count)
            worst = tuple(worst_sets(trials, groups, most, at is not None, progress))
            if rope.layout.count > 1 and not rope.cross_section.stack_height:
                card = card_of(trials, groups, progress)
                spacing = spacing_of(trials, card, worst, groups, progress)
            allowed = next((item.judged for item in reversed(worst) if item.judged.passes), None)
            staggered = failing_if_staggered(trials, card.passing if card else (), allowed)
        if sound != rope:
            progress("the case's own damage", 0, 1)
            as_listed, damage, mended = survey(rope)
            for number, item in enumerate(damage):
                progress("what each site has to spare", number, len(damage))
                spare.append(spare_at(mended, item))

    progress("doubts", 0, 1)
    told = [
        *rope.diagnostics,
        *_of_the_search(worst),
        *_of_the_case(rope, as_listed),
        *_of_the_sites(spare),
        *_of_stagger([staggered, *(item.staggered for item in spare)]),
        *_of_the_verdicts(judge, worst, card),
    ]
    return Findings(
        rope,
        at,
        tuple(sorted(x for group in groups for x in group)),
        tuple(judge.load_cases),
        judge.as_it_is,
        worst,
        card,
        spacing,
        as_listed,
        tuple(spare),
        distinct(told),
    )


def _require_a_demand(rope: Rope) -> None:
    if rope.required_safety_factor or any(case.required_safety_factor for case in rope.load_cases):
        return
    message = (
        f"missing; how many {rope.member}s may break depends on the safety factor that the damaged "
        f"{rope.noun} must keep, and there is no default"
    )
    raise CaseError(Problem(("required_safety_factor",), message))


def _of_the_search(worst: Sequence[Worst]) -> Iterator[Diagnostic]:
    """Yields a doubt if a count passes that was not searched through. One that fails is certain."""
    open_counts = [item for item in worst if item.gap and item.judged.passes]
    if open_counts:
        gaps = tuple(dict.fromkeys(item.gap for item in open_counts))
        yield doubt("not-exhaustive", count=open_counts[0].count, gaps=gaps)


def _of_the_case(rope: Rope, as_listed: Judged | None) -> Iterator[Diagnostic]:
    if required_for_snap(rope):
        yield doubt("breaks-are-settled")
    if as_listed and not as_listed.passes:
        yield warning("fails-as-listed", noun=rope.noun, limit=as_listed.limit)


def _of_the_sites(spare: Sequence[Spare]) -> Iterator[Diagnostic]:
    relieved = [own.site.start for own in spare if own.by_damage]
    if relieved:
        yield doubt("spare-by-relief", positions=tuple(relieved))


def _of_stagger(failing: Sequence[Judged | None]) -> Iterator[Diagnostic]:
    if weakest := min(filter(None, failing), key=lambda judged: judged.margin, default=None):
        yield doubt("fails-if-staggered", breaks=weakest.breaks, limit=weakest.limit)


def _of_the_verdicts(
    judge: Judge, worst: Sequence[Worst], card: Card | None
) -> Iterator[Diagnostic]:
    """Yields what `assess` says of the weakest breaks that pass, and of those in a splice."""
    passing = [item.judged for item in worst if item.judged.passes][-1:]
    passing += card.passing if card else []
    weakest = min(passing, key=lambda own: own.margin, default=judge.as_it_is)
    in_splice = card.splice.passing if card and card.splice else None
    told = {item.code for item in judge.rope.diagnostics}
    for judged in dict.fromkeys(filter(None, [weakest, in_splice])):
        new = [item for item in judge.cautions_on(judged) if item.code not in told]
        told |= {item.code for item in new}
        if judged.breaks and (count := sum(item.level == "warning" for item in new)):
            yield warning("warnings-with", count=count, breaks=judged.breaks)
        yield from new
