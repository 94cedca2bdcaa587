"""The warnings and the notes on the state that was found. What arises twice is said once."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from fdsolve.diagnostics import Diagnostic, doubt, note, warning
from fdsolve.rope.parts.service import STEADY
from fdsolve.solution.diagnosis import LARGE_ANGLE, of_state, of_transitions, past_the_curve
from fdsolve.studies.assess.judging.judgement import JudgedCase, Judgement
from fdsolve.studies.assess.strength import RopeStrength

PROMISED = 1e-3  # The manual promises a rope's strength to this share, unless a warning says not.
_NOISE = 1e-3  # Of a cable's mean force. Less compression is within the error of the state at work.
_NOT_PROPORTIONAL = 0.98  # A working factor under this share of the first failure's shows a bend.


def warnings_of(judgement: Judgement, found: RopeStrength) -> Iterator[Diagnostic]:
    """Yields them, given the strengths in the state of the rubber that governs."""
    outcome, cords = judgement.governing.outcome, judgement.rope.layout.count
    if found.solution.model.factor == 1:  # or else it pulls out, and that state is not its own
        in_every_case = ("cable-breaks", "compression")
        yield from (item for item in of_state(found.solution) if item.code not in in_every_case)
    for item in _once_each(judgement, _breaks_at_work, _working_factor):
        in_steady = not item.load_cases or STEADY in item.load_cases
        yield item if in_steady else replace(item, code="breaks-in-case")
    yield from _once_each(judgement, _low_at_work, _working_factor)
    yield from _once_each(judgement, _compression, _least_force)

    run = outcome.capacity.parting
    if outcome.error_estimate > PROMISED:
        yield warning("rough-strength", error=outcome.error_estimate, promised=PROMISED)
    if pieces := run.steps[-1].in_pieces:
        yield warning("in-pieces", cables=pieces)
    if run.shear and outcome.mode != "pull-out":
        yield from (
            item.in_state("parting") for item in past_the_curve(found.law, run.shear, cords)
        )
    if outcome.tearing:
        yield warning(
            "tears-first", tearing=outcome.tearing, strength=outcome.strength, cords=cords
        )
    yield from _once_each(judgement, _of_snap, _snap_factor)
    for limit in judgement.every_limit:
        if abs(limit.margin - 1) <= limit.error:
            told = warning if judgement.fails else doubt
            yield told("close-call", limit=limit.name, required=limit.least)


def _once_each(
    judgement: Judgement,
    find: Callable[[Judgement, JudgedCase], Iterable[Diagnostic]],
    measure: Callable[[JudgedCase], float],
) -> Iterator[Diagnostic]:
    """Yields each kind of diagnostic as it is in the load case with the least `measure`.

    It names the load cases in which it arises, unless it is the very same in all of them.
    """
    found: dict[str, list[tuple[str, Diagnostic]]] = {}
    for case in sorted(judgement.cases, key=measure):
        for item in find(judgement, case):
            found.setdefault(item.code, []).append((case.name, item))
    every = tuple(case.name for case in judgement.load_cases)
    for own in found.values():
        worst, arises_in = own[0][1], {name for name, _ in own}
        names = tuple(name for name in every if name in arises_in)
        alike = names == every and (len(every) == 1 or all(item == worst for _, item in own))
        yield worst if alike else replace(worst, load_cases=names)


def _working_factor(case: JudgedCase) -> float:
    return case.limits["working"].factor or 0.0


def _least_force(case: JudgedCase) -> float:
    return case.found.at_work.min_force.value if case.found.at_work else 0.0


def _snap_factor(case: JudgedCase) -> float:
    return case.limits["snap"].factor or 0.0


def _breaks_at_work(judgement: Judgement, case: JudgedCase) -> Iterator[Diagnostic]:
    if (state := case.found.at_work) and state.safety.value < 1:
        yield warning("breaks-at-work", safety=state.safety, cords=judgement.rope.layout.count)


def _low_at_work(judgement: Judgement, case: JudgedCase) -> Iterator[Diagnostic]:
    """Yields a warning if an imposed strain uses up what the residual factor seems to leave.

    Such a strain does not rise with the load, so it costs a residual factor little.
    """
    state, outcome = case.found.at_work, case.outcome
    if state is None or case.limits["working"].judged or case.margin < 1:
        return
    if_proportional = outcome.first_failure / outcome.demand.tension
    if 1 <= state.safety.value < min(outcome.demand.limit, _NOT_PROPORTIONAL * if_proportional):
        cords = judgement.rope.layout.count
        yield warning(
            "low-at-work", safety=state.safety, required=outcome.demand.limit, cords=cords
        )


def _compression(judgement: Judgement, case: JudgedCase) -> Iterator[Diagnostic]:
    rope, state = judgement.rope, case.found.at_work
    mean = case.found.demand.tension / rope.layout.count
    if state and state.min_force.value < -_NOISE * mean and rope.cable.compression_ratio == 1:
        yield warning("compression", force=state.min_force, cords=rope.layout.count)


def _of_snap(judgement: Judgement, case: JudgedCase) -> Iterator[Diagnostic]:
    yield from case.snap.diagnostics
    safety, least = case.snap.safety, case.found.demand.limit
    if safety and not case.limits["snap"].judged and safety.value < least:
        told = doubt if safety.value < 1 and not judgement.fails else warning
        yield told("snap-under", safety=safety, required=least, cords=judgement.rope.layout.count)


def caveats_of(judgement: Judgement) -> Iterator[Diagnostic]:
    """Yields the notes that no strength may be given without."""
    rope, outcome = judgement.rope, judgement.governing.outcome
    strengths, shear = rope.cross_section.breaking_force, outcome.capacity.parting.shear
    if rope.splices:
        joints = "listed"
    elif rope.body.joints:
        joints = "other"
    else:
        joints = rope.noun
    equal = strengths is not None and strengths.min() == strengths.max()
    yield note("static", equal=equal, joints=joints)
    if judgement.rubber:
        yield note("relaxes")
    if outcome.capped_by_angle:
        yield note("capped", angle=rope.rubber.max_angle)
    if len(rope.cross_section.stretches) > 1 and rope.rubber.linear:
        yield note("no-pull-out")
    if any(item.sudden for item in rope.breaks) and not judgement.cases[0].snap.safety:
        yield note("taken-as-settled")
    if rope.drums or any(case.drum for case in rope.load_cases):
        yield note("bending")
    if rope.rubber.linear and shear and shear.angle > LARGE_ANGLE:
        yield note("taken-as-linear", angle=shear.angle)
    yield from of_transitions(rope, running=True)
