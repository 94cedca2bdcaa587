"""Solves a rope to a tolerance."""

from fdsolve._types import Progress, silent
from fdsolve.bobbin import Bobbin
from fdsolve.errors import CaseError
from fdsolve.rope.case import Rope, Settings
from fdsolve.scheme.model import Model
from fdsolve.scheme.pull_out import require_hold
from fdsolve.solution.accuracy.refinement import refine
from fdsolve.solution.rope import RopeSolution
from fdsolve.solvers.direct import LinearSolver
from fdsolve.solvers.guard import guarded
from fdsolve.solvers.levels import Levels


def as_rope(case: object) -> Rope:
    if isinstance(case, Bobbin):
        raise CaseError("this is a bobbin case; use `fdsolve wind`, or fdsolve.wind from Python")
    if not isinstance(case, Rope):
        raise CaseError(f"found a {type(case).__name__}, expected a Rope; fdsolve.load reads one")
    return case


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
        limit = require_hold(model := Model(rope))
        levels = Levels(model, settings.method, settings.tolerance, progress, solver)
        best, cause = refine(levels)
        shortfall = cause and (
            f"The tolerance {settings.tolerance:g} was not reached: {cause}. "
            f"The error estimate is {best.estimate:.1e}."
        )
        return RopeSolution(best, levels.method, shortfall, limit)
