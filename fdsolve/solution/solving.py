"""Solves a rope to a tolerance."""

import math

from fdsolve._types import Progress, silent
from fdsolve.bobbin import Bobbin
from fdsolve.diagnostics import Diagnostic, warning
from fdsolve.errors import CaseError, PullOutError
from fdsolve.rope.case import Rope, Settings
from fdsolve.scheme.model import Model
from fdsolve.scheme.pull_out import Limit, require_hold
from fdsolve.solution.accuracy.refinement import refine
from fdsolve.solution.belt_ends import with_worse_ends
from fdsolve.solution.rope import RopeSolution
from fdsolve.solvers.direct import LinearSolver
from fdsolve.solvers.guard import guarded
from fdsolve.solvers.levels import Levels

_MOST_SECTIONS = 3
_LEAST_TOLERANCE = 1e-15


def require_rope(case: object) -> Rope:
    if isinstance(case, Bobbin):
        raise CaseError("this is a bobbin case; use `fdsolve wind`, or fdsolve.wind from Python")
    if not isinstance(case, Rope):
        raise CaseError(f"found a {type(case).__name__}, expected a Rope; fdsolve.load reads one")
    if case.body.bond.modulus != case.rubber.initial_modulus * case.rubber.shape_factor:
        return case.replace()  # the rubber's function has changed since the links were found
    return case


def as_rope(case: object) -> Rope:
    """Returns the case as a rope that is ready to be solved."""
    return with_worse_ends(require_rope(case), _first_failure)


def _first_failure(rope: Rope) -> float:
    """Returns a measure that is least for the rope whose worst cable is the most loaded."""
    try:
        peaks = solve_rope(rope).extrapolation.peaks
    except PullOutError as error:
        return -1e30 / error.tension
    return -peaks.get("utilisation", peaks["force"]).value


def missed(tolerance: float, cause: str | None, estimate: float) -> Diagnostic | None:
    """Returns the warning that a tolerance was not reached, if there is a cause for it."""
    if cause is None:
        return None
    return warning("tolerance", tolerance=tolerance, cause=cause, estimate=estimate)


def solve_rope(
    rope: Rope,
    tolerance: float | None = None,
    method: str | None = None,
    solver: LinearSolver | None = None,
    progress: Progress = silent,
) -> RopeSolution:
    """The best solution. If it misses the tolerance, its `shortfall` says why."""
    settings = Settings(
        rope.tolerance if tolerance is None else tolerance,
        rope.method if method is None else method,
    )
    with guarded(rope.cross_section.count, own_solver=solver is not None):
        model = _resolved(Model(rope), settings.tolerance)
        solution = solve_model(model, settings, solver, progress, require_hold(model))
        if math.isfinite(model.shear.valid_angle):
            model.shear.require_valid(solution.max_shear.angle)
        return solution


def resolved_for(rope: Rope, tolerance: float) -> Rope:
    """Returns the rope, with a cover's links computed as finely as that tolerance needs."""
    return _resolved(Model(rope), tolerance).rope if rope.cover else rope


def _resolved(model: Model, tolerance: float) -> Model:
    """Returns the model, with its cover's links computed afresh if the tolerance needs more."""
    for _ in range(_MOST_SECTIONS):
        if model.link_error <= tolerance / 2:
            break
        # The section keeps to a tenth of its rope's tolerance, and the error follows that.
        accuracy = model.rope.body.bond.accuracy * tolerance / (10 * model.link_error)
        finer = model.rope.replace(tolerance=max(10 * accuracy, _LEAST_TOLERANCE))
        if finer.body == model.rope.body:
            break
        model, coarser = Model(finer), model
        if model.link_error > coarser.link_error / 2:
            break
    return model


def solve_model(
    model: Model,
    settings: Settings,
    solver: LinearSolver | None = None,
    progress: Progress = silent,
    limit: Limit | None = None,
) -> RopeSolution:
    """Solves a model that is known not to pull out. It must run under `guarded`."""
    levels = Levels(model, settings.method, settings.tolerance, progress, solver)
    best, cause = refine(levels)
    return RopeSolution(
        best, levels.method, missed(settings.tolerance, cause, best.estimate), limit
    )
