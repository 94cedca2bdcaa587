"""The residual strength of a rope and of each of its sites in every load case, as plain data."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from fdsolve._types import Progress, silent
from fdsolve.errors import CaseError, Problem, SeveredError
from fdsolve.rope import Drum, Rope, Transition
from fdsolve.scheme.materials import ShearLaw
from fdsolve.scheme.model import Model
from fdsolve.scheme.pull_out import Limit
from fdsolve.solution.belt_ends import with_worse_ends
from fdsolve.solution.rope import RopeSolution
from fdsolve.solution.sites.grouping import Site, find_sites
from fdsolve.solution.solving import resolved_for
from fdsolve.solvers.direct import LinearSolver
from fdsolve.solvers.guard import guarded
from fdsolve.studies.assess.capacity import AtWork, Capacity
from fdsolve.studies.assess.failure.at_work import WorkingStates
from fdsolve.studies.assess.failure.baseline import FINE, Baseline, with_stations_at_points
from fdsolve.studies.assess.failure.bend import MovingBend
from fdsolve.studies.assess.failure.rope import capacities_of
from fdsolve.studies.assess.failure.second_core import has_second_core, map_on_two_cores, meanwhile
from fdsolve.studies.assess.failure.site import Sites, SiteSolver
from fdsolve.studies.assess.load_cases import in_service, undamaged, without_twin_splices
from fdsolve.studies.assess.outcome import Demand, Outcome

_WORTH_A_FORK = 200_000  # unknowns of the coarsest mesh, whose baseline takes about a second
_WIDE = 50  # cords. A trial of so wide a splice takes many times as long as a fork.


@dataclass(frozen=True)
class CaseStrength:
    """What is found in one load case. Its loads are factors on `demand.unit`."""

    demand: Demand
    whole: Capacity
    sites: tuple[Capacity, ...]  # in the order of the rope's sites
    parting_site: int | None  # the number of the site at which the rope parts, if it does at any
    pull_out: Limit | None  # where the rubber would flow as the rope stands
    linear_tearing: float  # the load at which rubber that never yielded would tear
    at_work: AtWork | None  # None if the rope pulls out under that load, or if it was not asked for
    bend: Drum | Transition | None  # that which all of the belt runs through
    bend_length: float


@dataclass(frozen=True)
class InAllCases:
    """A rope's strength in every load case, the case itself first."""

    case: Rope  # with each defect in a splice given its belt end
    sites: tuple[Site, ...]
    cases: tuple[CaseStrength, ...]
    law: ShearLaw


@dataclass(frozen=True)
class RopeStrength(InAllCases):
    """The same, with what a report sets beside it."""

    intact_strength: float  # the sum of the cables' breaking forces, N
    undamaged: tuple[CaseStrength, ...]  # of the rope without its damage
    solution: RopeSolution  # under its own load; or under a lower one, if it pulls out under that


def find_strengths(
    rope: Rope, solver: LinearSolver | None = None, progress: Progress = silent
) -> RopeStrength:
    """Returns all that `assess` judges and reports."""
    intact = _intact_strength(rope)
    with guarded(rope.cross_section.count, own_solver=solver is not None):
        rope = _with_worse_ends(rope, solver, progress)
        model = _model(rope)
        # Only with splices is the undamaged rope much work. The baseline leaves a core idle for it.
        is_large = bool(rope.splices) and model.grading.unknowns(0) > _WORTH_A_FORK
        as_new = partial(_undamaged_cases, rope, model.tension, solver)
        with meanwhile(as_new, pays=is_large and solver is None) as undamaged_cases:
            found, steady = _in_all_cases(rope, Baseline(model, solver, progress), in_full=True)
            sound = found.cases
            if any(site.damaged for site in found.sites):
                progress("the undamaged rope", 0, 1)
                sound = undamaged_cases()
        solution = steady.solution()
    return RopeStrength(rope, found.sites, found.cases, found.law, intact, sound, solution)


def _undamaged_cases(
    rope: Rope, tension: float, solver: LinearSolver | None
) -> tuple[CaseStrength, ...]:
    new = undamaged(rope, tension)
    return _in_all_cases(new, _baseline(new, solver, silent), in_full=False)[0].cases


def strength_in_all_cases(
    rope: Rope,
    solver: LinearSolver | None = None,
    progress: Progress = silent,
    *,
    only_if_failing: bool = False,
) -> InAllCases:
    """Returns only what the limits need, which is quicker.

    It leaves out the undamaged rope, and the state at work unless a factor is required of that. It
    follows no tear further than its strength needs. Of sound splices that are alike and far from
    all else, only one is among its sites.

    With `only_if_failing`, a strength that is surely over all that is required may be a rough one.
    """
    _intact_strength(rope)
    with guarded(rope.cross_section.count, own_solver=solver is not None):
        rope = _with_worse_ends(rope, solver, progress)
        baseline = _baseline(without_twin_splices(rope), solver, progress)
        return _in_all_cases(rope, baseline, False, only_if_failing)[0]


def _baseline(rope: Rope, solver: LinearSolver | None, progress: Progress) -> Baseline:
    return Baseline(_model(rope), solver, progress)


def _model(rope: Rope) -> Model:
    return with_stations_at_points(resolved_for(rope, min(rope.tolerance, FINE)))


def _in_all_cases(
    rope: Rope, steady: Baseline, in_full: bool, only_if_failing: bool = False
) -> tuple[InAllCases, WorkingStates]:
    """Returns the strengths, and the case itself at work. All load cases have the same sites."""
    sites, law = find_sites(steady.solution.extrapolation), steady.model.shear
    services = list(in_service(steady.model))
    bends = {case.bend: MovingBend(steady.rope, case.bend) for case in services if case.bend}
    at_work_too = in_full or bool(rope.required_factors and rope.required_factors.working)
    found, states = {}, []
    for standing in dict.fromkeys(case.standing for case in services):
        baseline, is_steady = steady, standing == services[0].standing
        if not is_steady:
            baseline = _baseline(standing.applied_to(steady.rope), steady.solver, steady.progress)
        own = {c: bends[c.bend] if c.bend else None for c in services if c.standing == standing}
        enough = max(case.required_load for case in own) if only_if_failing else math.inf
        shared = Sites(baseline, sites, in_full and is_steady, enough)
        working = WorkingStates(shared, [(bend, case.load) for case, bend in own.items()])
        running = [bend for bend in dict.fromkeys(own.values()) if bend]
        capacities = capacities_of(shared, running, working if at_work_too else None)
        states.append(working)

        strength = rope.rubber.shear_strength
        tearing = shared.first_reaching_anywhere(strength / law.modulus) if strength else math.inf
        for case, bend in own.items():
            whole, of_sites, parting_site = capacities[bend]
            if shear := whole.parting.shear:
                law.require_valid(shear.angle)
            found[case] = CaseStrength(
                case.demand,
                whole,
                of_sites,
                parting_site,
                baseline.pull_out,
                tearing,
                working.of(bend, case.load) if at_work_too else None,
                case.bend,
                bend.length if bend else 0.0,
            )
    cases = tuple(found[case] for case in services)
    return InAllCases(rope, tuple(sites), cases, law), states[0]


def _with_worse_ends(rope: Rope, solver: LinearSolver | None, progress: Progress) -> Rope:
    margin = partial(_weakest_site, solver=solver)
    if rope.layout.count >= _WIDE and solver is None and has_second_core():
        return with_worse_ends(rope, margin, progress, map_on_two_cores)
    return with_worse_ends(rope, margin, progress)


def _weakest_site(rope: Rope, solver: LinearSolver | None) -> float:
    """Returns the least margin of any site under the case's own load."""
    try:
        baseline = _baseline(rope.replace(load_cases=()), solver, silent)
    except SeveredError:
        return 0.0
    (steady,) = in_service(baseline.model)
    shared = Sites(baseline, find_sites(baseline.solution.extrapolation), sequences=False)
    each = (SiteSolver(shared, site).still() for site in shared.sites)
    return min(
        Outcome(Capacity(own.parting, own.linear.factor, own.tearing), steady.demand).margin
        for own in each
    )


def _intact_strength(rope: Rope) -> float:
    """Returns the sum of the breaking forces: at the weaker end, or that which most of a loop has.

    It refuses what has no strength to find.
    """
    cross, problems = rope.cross_section, []
    if cross.breaking_force is None:
        message = (
            "missing; a residual strength needs the cables' breaking force, or a belt's rating"
        )
        problems.append(Problem(("cable", "breaking_force"), message))
    if rope.load.elongation is not None:
        message = "a residual strength is found by raising a force; give total or per_cable instead"
        problems.append(Problem(("load", "elongation"), message))
    if problems or cross.breaking_force is None:
        raise CaseError(*problems)
    sums = np.array([cross.breaking_force @ stretch.present for stretch in cross.stretches])
    if rope.splices:
        return float(cross.breaking_force @ cross.usual.present)
    if math.isinf(rope.course.period):
        return float(min(sums[0], sums[-1]))
    lengths = np.diff([0.0, *(stretch.end for stretch in cross.stretches[:-1]), rope.length])
    return float(np.quantile(sums, 0.5, weights=lengths, method="inverted_cdf"))
