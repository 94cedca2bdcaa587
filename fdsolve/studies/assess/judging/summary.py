"""A verdict as the JSON has it."""

from dataclasses import dataclass

from fdsolve._types import Json
from fdsolve._version import SUMMARY_FORMAT
from fdsolve.solution.extremes import Force, Safety, as_json
from fdsolve.studies.assess.judging.judgement import RubberState
from fdsolve.studies.assess.judging.limits import LimitState, Name
from fdsolve.studies.assess.judging.ranking import JudgedSite
from fdsolve.studies.assess.judging.verdict import Verdict
from fdsolve.studies.assess.outcome import Outcome

_WHOLE_SEQUENCES = 20  # sites. The tears of 2,000 across a wide belt would take many megabytes.


@dataclass(frozen=True)
class LoadCaseRow:
    """One load case. Its fields are the JSON's keys."""

    name: str
    tension: float
    required: float | None
    strength: float
    residual_safety_factor: float
    passes: bool | None
    limited_by: Name
    working: Safety | None
    min_force: Force | None
    rubber: RubberState


@dataclass(frozen=True)
class Repairs:
    """The repairs that were shown to make a rope pass. Its fields are the JSON's keys."""

    count: int
    residual_safety_factor: float  # with them made
    load_case: str


def load_case_rows(verdict: Verdict) -> list[LoadCaseRow]:
    """Returns each load case in its worse state of the rubber, and the worse states at work."""
    judgement, rows = verdict.judgement, []
    for case in judgement.load_cases:
        outcome, demand = case.outcome, case.found.demand
        states = [c.found.at_work for c in judgement.cases if c.name == case.name]
        at_work = [state for state in states if state]
        rows.append(
            LoadCaseRow(
                case.name,
                demand.tension,
                demand.required,
                outcome.strength,
                outcome.residual_safety_factor,
                judgement.passes_in(case),
                case.limit.name,
                min((state.safety for state in at_work), key=lambda s: s.value, default=None),
                min((state.min_force for state in at_work), key=lambda f: f.value, default=None),
                case.rubber,
            )
        )
    return rows


def repairs_of(verdict: Verdict) -> Repairs | None:
    tried = verdict.repairs
    if tried is None or tried.then.fails:
        return None
    return Repairs(len(tried.sites), tried.then.residual_safety_factor, tried.then.load_case)


def not_judged(verdict: Verdict) -> list[str]:
    """Returns the limits for which the case gives no data."""
    return [name for name, limit in verdict.judgement.governing.limits.items() if limit.needs]


def summary_of(verdict: Verdict) -> Json:
    judgement, outcome = verdict.judgement, verdict.outcome
    sites = [_site(verdict, site, rank) for rank, site in enumerate(verdict.sites)]
    if verdict.since:
        sites = [s | c.summary() for s, c in zip(sites, verdict.since.changes, strict=True)]
    return {
        "format": SUMMARY_FORMAT,
        "title": verdict.case.title,
        "passes": judgement.passes,
        "in_doubt": verdict.in_doubt,
        "limited_by": judgement.limited_by,
        "not_judged": not_judged(verdict),
        "margin": judgement.margin,
        "limits": [_limit(limit) for limit in judgement.governing.limits.values()],
        "rubber": judgement.rubber,
        "tension": outcome.demand.tension,
        "top_tension": verdict.top_tension,
        "intact_strength": verdict.intact_strength,
        "undamaged_strength": verdict.undamaged_strength,
        "required": outcome.demand.required,
        **_numbers(outcome, whole_sequence=True),
        "without_relief": as_json(verdict.relief.of_rope),
        "repairs": as_json(repairs_of(verdict)),
        "working": as_json(verdict.working),
        "snap": as_json(verdict.snap),
        "load_cases": [_load_case(row) for row in load_case_rows(verdict)],
        "sites": sites,
        "since": verdict.since.summary() if verdict.since else None,
        "error_estimate": outcome.error_estimate,
    }


def _limit(limit: LimitState) -> Json:
    return {
        "name": limit.name,
        "safety_factor": limit.factor,
        "required": limit.required,
        "passes": limit.passes,
        "cables": list(limit.cables),
        "x": limit.x,
    }


def _load_case(row: LoadCaseRow) -> Json:
    return vars(row) | {"working": as_json(row.working), "min_force": as_json(row.min_force)}


def _site(verdict: Verdict, site: JudgedSite, rank: int) -> Json:
    return {
        **site.site.place(),
        **_numbers(site.outcome, whole_sequence=rank < _WHOLE_SEQUENCES),
        "passes": site.passes,
        "limited_by": site.limit.name,
        "splice": site.splice,
        "without_relief": as_json(verdict.relief.of_sites.get(site)),
        "holds_by_relief": site in verdict.relief.relieved,
        "needs_repair": verdict.needs_repair(site),
        "after_repair": verdict.after_repair[site],
    }


def _numbers(outcome: Outcome, whole_sequence: bool) -> Json:
    """Returns the keys that a rope and a site share.

    A sequence that is not whole ends with the first cable that breaks at the full strength.
    """
    run = outcome.capacity.parting
    rising = sum(failure.factor < run.factor for failure in run.failures)
    shown = run.failures if whole_sequence else run.failures[: rising + 1]
    return {
        "strength": outcome.strength,
        "residual_safety_factor": outcome.residual_safety_factor,
        "first_failure": outcome.first_failure,
        "mode": outcome.mode,
        "capped_by_angle": outcome.capped_by_angle,
        "tearing": as_json(outcome.tearing),
        "load_case": outcome.load_case,
        "failures": len(run.failures),
        "sequence": [
            {"cable": cable, "x": x, "tension": outcome.demand.tension_at(factor)}
            for cable, x, factor in shown
        ],
    }
