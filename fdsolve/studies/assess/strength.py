"""The residual strength of a rope and of each of its sites, over all of its load cases."""

import math
from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np

from fdsolve._types import Progress, silent
from fdsolve.errors import CaseError, Problem, SeveredError
from fdsolve.rope import Drum, Rope, Transition
from fdsolve.scheme.materials import ShearLaw
from fdsolve.scheme.pull_out import Limit, pull_out_limit
from fdsolve.solution.belt_ends import with_worse_ends
from fdsolve.solution.rope import RopeSolution
from fdsolve.solution.sites.defects import Defect
from fdsolve.solution.sites.grouping import Site
from fdsolve.solution.solving import solve_model
from fdsolve.solvers.direct import LinearSolver
from fdsolve.solvers.guard import guarded
from fdsolve.studies.assess.baseline import Baseline
from fdsolve.studies.assess.capacity import AtWork, Capacity
from fdsolve.studies.assess.load_cases import InService, in_service, undamaged
from fdsolve.studies.assess.outcome import Demand, Outcome, SiteStrength

PARTING_PLACE = "no damage"
"""The kind of the site that is added where a rope parts at none of its own."""

_SAME = 0.99  # a site's own strength stands beside the rope's if they agree so well


@dataclass(frozen=True)
class CaseStrength:
    """What is found in one load case. Its loads are factors on `demand.unit`."""

    demand: Demand
    whole: Capacity
    sites: tuple[Capacity, ...]  # in the order of the rope's sites
    parting_site: int | None  # the number of the site at which the rope parts, if it does at any
    pull_out: Limit | None  # where the rubber would flow as the rope stands
    linear_tearing: float  # the load at which rubber that never yielded would tear
    at_work: AtWork | None  # None if the rope pulls out under its own load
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
        rope = with_worse_ends(rope, lambda trial: _weakest_site(trial, solver), progress)
        states = in_service(rope, solver, progress)
        found, baseline = _in_all_cases(rope, states), states[0].state.local.baseline
        solution, sound = _working(baseline, found.cases[0].pull_out), found
        if rope.breaks or rope.zones:
            progress("the undamaged rope", 0, 1)
            new = undamaged(rope, baseline.model.tension)
            sound = _in_all_cases(new, in_service(new, solver, silent, sequences=False))
    return RopeStrength(rope, found.sites, found.cases, found.law, intact, sound.cases, solution)


def strength_in_all_cases(
    rope: Rope, solver: LinearSolver | None = None, progress: Progress = silent
) -> InAllCases:
    """Returns only what the limits need, which is quicker.

    It leaves out the undamaged rope, and follows no tear further than its strength needs.
    """
    _intact_strength(rope)
    with guarded(rope.cross_section.count, own_solver=solver is not None):
        rope = with_worse_ends(rope, lambda trial: _weakest_site(trial, solver), progress)
        return _in_all_cases(rope, in_service(rope, solver, progress, sequences=False))


def _in_all_cases(rope: Rope, states: list[InService]) -> InAllCases:
    local = states[0].state.local
    law, cases = local.baseline.model.shear, []
    for case in states:
        state, strength = case.state, rope.rubber.shear_strength
        whole, near = state.whole, state.local.near
        if shear := whole.parting.shear:
            law.require_valid(shear.angle)
        x = whole.parting.deciding.x
        holding = [number for number, site in enumerate(local.sites) if site.holds(x)]
        if not holding:
            apart = near.distances(near.starts, near.ends, Site(x, x, []))
            holding = np.flatnonzero(apart <= near.length).tolist()
        linear = state.local.baseline.solution
        assert linear.safety_factor is not None
        cases.append(
            CaseStrength(
                case.demand,
                whole,
                tuple(state.sites),
                min(holding, key=lambda n: state.sites[n].parting.factor, default=None),
                pull_out_limit(state.model),
                state.local.first_reaching_anywhere(strength / law.modulus)
                if strength
                else math.inf,
                AtWork(linear.safety_factor, linear.min_force),
                state.bend.part if state.bend else None,
                state.bend.length if state.bend else 0.0,
            )
        )
    return InAllCases(rope, tuple(local.sites), tuple(cases), law)


class Strengths(Outcome):
    """The rope in the load case with the least margin.

    Attributes:
        case: The rope, with each defect in a splice given its belt end.
        outcomes: The rope in every load case, the case itself first.
        undamaged: The same without its breaks and zones.
        pull_out: For each load case, where the rubber would flow as the rope stands, if anywhere.
        solution: The rope at its own load; or at a lower one, if it pulls out under that.
    """

    def __init__(
        self, rope: Rope, progress: Progress = silent, solver: LinearSolver | None = None
    ) -> None:
        self.intact_strength = _intact_strength(rope)
        with guarded(rope.cross_section.count, own_solver=solver is not None):
            self.case = rope = with_worse_ends(
                rope, lambda trial: _weakest_site(trial, solver), progress
            )
            cases = in_service(rope, solver, progress)
            self.outcomes = _outcomes(cases)
            baselines = [case.state.local.baseline for case in cases]
            limits = {baseline: pull_out_limit(baseline.model) for baseline in set(baselines)}
            self.pull_out = tuple(limits[baseline] for baseline in baselines)
            self.solution = _working(baselines[0], self.pull_out[0])
            self.undamaged = self.outcomes
            if rope.breaks or rope.zones:
                progress("the undamaged rope", 0, 1)
                sound = in_service(
                    undamaged(rope, baselines[0].model.tension), solver, silent, False
                )
                self.undamaged = _outcomes(sound)
            self._cases, self.law = cases, baselines[0].model.shear
            self._govern(least_margin([outcome.margin for outcome in self.outcomes]))
        for outcome in self.outcomes:
            if shear := outcome.fate.parting.shear:
                self.law.require_valid(shear.angle)

    def _govern(self, number: int) -> None:
        """Makes that load case the one that the rope's own numbers describe."""
        self.governing = number
        outcome = self.outcomes[number]
        super().__init__(outcome.fate, outcome.demand)
        self.tension, self.error_estimate = outcome.demand.tension, outcome.fate.parting.error
        if outcome.fate.tearing:
            self.error_estimate = max(self.error_estimate, outcome.fate.tearing.error)
        self.undamaged_strength = self.undamaged[number].strength
        self._sites = self._ranked_sites()

    @property
    def sites(self) -> list[SiteStrength]:
        """The place where the rope parts, and then the other sites from the weakest."""
        return list(self._sites)

    def linear_rubber_tears(self) -> bool:
        """Tells whether rubber that never yielded would tear under a load that must be held."""
        assert self.case.rubber.shear_strength is not None
        angle = self.case.rubber.shear_strength / self.law.modulus
        return any(
            case.demand.safety_factor(case.state.local.first_reaching_anywhere(angle))
            < case.demand.tearing_limit
            for case in self._cases
        )

    def _ranked_sites(self) -> tuple[SiteStrength, ...]:
        sites = self._cases[0].state.local.sites
        if not sites:
            return ()
        table = [
            [
                SiteStrength(site, fate, case.demand)
                for site, fate in zip(sites, case.state.sites, strict=True)
            ]
            for case in self._cases
        ]
        columns = list(zip(*table, strict=True))  # each site, in every load case
        worst = [own[least_margin([one.margin for one in own])] for own in columns]
        order = sorted(range(len(sites)), key=lambda number: float(f"{worst[number].margin:.6g}"))
        head = self._parting_site(table[self.governing])
        if head is None:
            cables, x = self.parts_at
            place = Defect(PARTING_PLACE, list(cables) or self.case.cable_numbers("all"), x, x)
            first = SiteStrength(Site(x, x, [place], region=[(x, x)]), self.fate, self.demand)
        else:
            first, order = table[self.governing][head], [n for n in order if n != head]
            weakest = min((site.strength for site in table[self.governing]), default=math.inf)
            if (
                first.strength > weakest
                or not _SAME < self.strength / (first.strength or 1) < 1 / _SAME
            ):
                first = SiteStrength(
                    first.site, replace(self.fate, tearing=first.fate.tearing), self.demand
                )
        ranked = (first, *(worst[number] for number in order))
        self._tell_gains(ranked, [columns[number] for number in order])
        return ranked

    def _parting_site(self, sites: list[SiteStrength]) -> int | None:
        """Returns the number of the site at which the rope parts, if it does at any."""
        x, near = self.parts_at[1], self._cases[0].state.local.near
        holding = [number for number, site in enumerate(sites) if site.site.holds(x)]
        if not holding:
            apart = near.distances(near.starts, near.ends, Site(x, x, []))
            holding = np.flatnonzero(apart <= near.length).tolist()
        return min(holding, key=lambda number: sites[number].strength, default=None)

    def _tell_gains(
        self, ranked: tuple[SiteStrength, ...], later: list[tuple[SiteStrength, ...]]
    ) -> None:
        """Sets each site's `after_repair`. `later` has all but the first, in every load case."""
        sound = np.array([outcome.residual_safety_factor for outcome in self.undamaged])
        limits = np.array([outcome.demand.limit for outcome in self.undamaged])
        factors = (np.array([site.residual_safety_factor for site in own]) for own in later[::-1])
        left = list(accumulate(factors, np.minimum, initial=sound))[::-1]
        for site, most in zip(ranked, left, strict=True):
            site.after_repair = float(most[least_margin((most / limits).tolist())])


def least_margin(margins: list[float]) -> int:
    """Returns the number of the least. Of those that differ only by rounding, it is the first."""
    return next(n for n, margin in enumerate(margins) if margin <= min(margins) * (1 + 1e-7))


def _outcomes(cases: list[InService]) -> tuple[Outcome, ...]:
    return tuple(Outcome(case.state.whole, case.demand) for case in cases)


def _weakest_site(rope: Rope, solver: LinearSolver | None) -> float:
    try:
        (steady,) = in_service(rope.replace(load_cases=()), solver, silent, sequences=False)
    except SeveredError:
        return 0.0
    return min(Outcome(fate, steady.demand).margin for fate in steady.state.sites)


def _working(baseline: Baseline, limit: Limit | None) -> RopeSolution:
    model, linear = baseline.model, baseline.solution
    slack = model.compression_ratio < 1 and linear.min_force.value < 0
    holds = limit is None or limit.factor > 1
    if holds and not slack and linear.max_shear.angle <= model.shear.limit:
        return RopeSolution(linear.extrapolation, linear.method, linear.shortfall, limit)
    if limit and not holds:
        model, limit = model.at_load(0.9 * limit.factor), None
    return solve_model(model, baseline.settings, baseline.solver, baseline.progress, limit)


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
    if not rope.loop:
        return float(min(sums[0], sums[-1]))
    lengths = np.diff([0.0, *(stretch.end for stretch in cross.stretches[:-1]), rope.length])
    return float(np.quantile(sums, 0.5, weights=lengths, method="inverted_cdf"))
