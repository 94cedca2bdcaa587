"""The residual strength of a rope, and of each of its sites."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from fdsolve._types import Progress, silent
from fdsolve._words import numbered
from fdsolve.diagnostics import Diagnostic, from_texts
from fdsolve.errors import CaseError, Problem
from fdsolve.rope import Rope
from fdsolve.scheme.model import Model
from fdsolve.solution.diagnosis import past_the_curve, slips_of_unit
from fdsolve.solution.extremes import Shear
from fdsolve.solution.rope import RopeSolution
from fdsolve.solution.sites.grouping import Site, find_sites, transfer_length
from fdsolve.solvers.guard import guarded
from fdsolve.studies.assess.cascade import NEARLY_DECISIVE, Cascade, Mode, cascade
from fdsolve.studies.assess.local import FINE, ROUGH, Neighbourhood, Sites
from fdsolve.studies.assess.resolving import Resolving
from fdsolve.studies.assess.rounds import in_rounds

PROMISED = 1e-3
_FEW_SITES = 4
_FEW_UNKNOWNS = 30_000  # on the coarsest mesh


@dataclass(frozen=True)
class Failure:
    cable: int
    x: float
    tension: float  # the load at which it goes


@dataclass(eq=False, kw_only=True)
class Parting:
    """How the rope parts. The strength and the first failure are tensions."""

    strength: float
    residual_safety_factor: float
    first_failure: float
    mode: Mode
    sequence: list[Failure]

    @property
    def deciding(self) -> Failure | None:
        """The first cable to go at the full strength; None if the rubber gives way first."""
        return next((f for f in self.sequence if f.tension >= self.strength), None)

    @staticmethod
    def fields(found: Cascade, tension: float) -> dict[str, Any]:
        return {
            "strength": found.factor * tension,
            "residual_safety_factor": found.factor,
            "first_failure": found.first * tension,
            "mode": found.mode,
            "sequence": [Failure(cable, x, at * tension) for cable, x, at in found.failures],
        }


@dataclass(eq=False, kw_only=True)
class SiteStrength(Site, Parting):
    """If only this site could fail."""


@dataclass(eq=False, kw_only=True)
class Strengths(Parting):
    case: Rope
    solution: RopeSolution  # at the case's load, or at a lower one if it pulls out under that
    tension: float
    intact_strength: float
    error_estimate: float  # as a share of the strength
    shear: Shear | None  # the largest stress before the rope parts
    diagnostics: tuple[Diagnostic, ...]
    sites: list[SiteStrength]  # the weakest first


def residual_strength(rope: Rope, progress: Progress = silent) -> Strengths:
    intact = _intact_strength(rope)
    with guarded(rope.cross_section.count):
        tension = Model(rope).tension
        whole = Resolving(rope, tension, min(rope.tolerance, FINE), progress=progress)
        limit = whole.limit()
        held = 1.0 if limit is None or limit.factor > 1 else 0.9 * limit.factor
        solution = whole.solution(held)
        sites = find_sites(solution.extrapolation)
        local = Sites(whole, Neighbourhood(sites, whole.rope, transfer_length(solution.model)))

        small = len(sites) <= _FEW_SITES or solution.model.grading.unknowns(0) <= _FEW_UNKNOWNS
        found = cascade(whole.copy()) if small else None
        each = []
        for number, site in enumerate(sites):
            progress("sites", number, len(sites))
            alone = found is not None and all(site.holds(step.x) for step in found.steps)
            each.append(found if found and alone else local.cascade(site, ROUGH)[0])
        found = found or in_rounds(local, each)

    error = max(step.error for step in found.steps if step.factor >= NEARLY_DECISIVE * found.factor)
    ranked = [
        SiteStrength(**vars(site), **Parting.fields(own, tension))
        for site, own in zip(sites, each, strict=True)
    ]
    return Strengths(
        **Parting.fields(found, tension),
        case=rope,
        solution=solution,
        tension=tension,
        intact_strength=intact,
        error_estimate=error,
        shear=_largest_shear(found),
        diagnostics=(
            *rope.diagnostics,
            *slips_of_unit(solution),
            *(
                d.in_state("parting")
                for d in past_the_curve(solution, _largest_shear(found) or solution.max_shear)
            ),
            *from_texts("warning", "strength", _warnings(solution, found, tension, error)),
        ),
        sites=sorted(ranked, key=lambda site: float(f"{site.strength:.6g}")),
    )


def _intact_strength(rope: Rope) -> float:
    """The sum of the breaking forces: at the weaker end, or that which most of a loop has.

    Refuses what has no strength to find.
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
    if not rope.loop:
        return float(min(sums[0], sums[-1]))
    lengths = np.diff([0.0, *(stretch.end for stretch in cross.stretches[:-1]), rope.length])
    return float(np.quantile(sums, 0.5, weights=lengths, method="inverted_cdf"))


def _largest_shear(found: Cascade) -> Shear | None:
    """Up to the strength."""
    shears = [step.shear for step in found.steps[: found.decisive + 1] if step.shear]
    return max(shears, key=lambda shear: (shear.stress, shear.angle), default=None)


def _warnings(
    solution: RopeSolution, found: Cascade, tension: float, error: float
) -> Iterator[str]:
    rope = solution.case
    if error > PROMISED:
        yield f"The strength is known only to {100 * error:.2g} %, not to {100 * PROMISED:g} %."
    if pieces := found.steps[-1].in_pieces:
        yield (
            f"Weak over a long stretch, {numbered('cable', pieces)} would break into many pieces. "
            "Only the first were followed; after that, a break was assumed wherever another cable "
            "breaks. Give a shorter rope, or a shorter weak zone, for a sharper answer."
        )
    shear = _largest_shear(found)
    if shear and rope.rubber.shear_strength and shear.stress >= rope.rubber.shear_strength:
        yield (
            f"The rubber reaches its shear strength before the rope parts at "
            f"{found.factor * tension / 1e3:.4g} kN: {shear.stress / 1e6:.3g} MPa against "
            f"{rope.rubber.shear_strength / 1e6:.3g} MPa, between "
            f"{numbered('cable', shear.cables)} at x = {shear.x:.6g} m. Its tearing is not "
            "modelled, so the strength may be otherwise."
        )
