"""Picks a solver, and solves the nested meshes with it."""

from functools import cached_property

from fdsolve import memory
from fdsolve._types import Progress
from fdsolve.scheme.model import Model
from fdsolve.solvers import direct, newton, two_grid
from fdsolve.solvers.condensed.solver import CondensedSolution, Condenser
from fdsolve.solvers.direct import LinearSolver, NodalSolution

_SMALL = 10_000  # unknowns on level 2, up to which `auto` takes spsolve
_LARGE = 10_000  # unknowns on level 0, from which Newton's steps are worth saving
# The residual that Newton's method may leave, as a share of the tolerance. The error estimate
# includes what it does leave.
_RESIDUAL = 0.01
_RESIDUAL_IF_LARGE = 0.1


class Levels:
    """The solutions on successive levels, by one method."""

    def __init__(
        self,
        model: Model,
        method: str,
        tolerance: float,
        progress: Progress,
        solver: LinearSolver | None = None,
    ) -> None:
        self.model, self.tolerance, self.progress, self.solver = model, tolerance, progress, solver
        if solver:
            self.method = "custom"
        elif method == "auto":
            self.method = self._quicker_method()
        else:
            self.method = method
        self._solved: list[NodalSolution | CondensedSolution] = []

    def of(self, model: Model) -> "Levels":
        """Returns the levels of another model, with the same method and tolerance."""
        return Levels(model, self.method, self.tolerance, self.progress, self.solver)

    def up_to(self, level: int) -> list[NodalSolution | CondensedSolution]:
        """Returns the solutions from level 0 to that one. Each is solved only once."""
        if self.method == "condensed":
            self._condenser.require_memory(level)
        else:
            direct.require_memory(self.model, level)
        while len(self._solved) <= level:
            self._solved.append(self._solve(len(self._solved)))
        return self._solved[: level + 1]

    @cached_property
    def _condenser(self) -> Condenser:
        return Condenser(self.model, self.progress)

    def _solve(self, level: int) -> NodalSolution | CondensedSolution:
        self.progress(f"mesh {level + 1}", 0, 1)
        if not self.model.linear:
            return self._solve_nonlinear(level)
        if self.method == "condensed":
            return self._condenser.solve(level, self.progress)
        return direct.solve_directly(self.model, level, self.solver)

    def _solve_nonlinear(self, level: int) -> NodalSolution:
        model = self.model
        coarser = [solution for solution in self._solved if isinstance(solution, NodalSolution)]
        if self.method == "condensed":
            step = newton.condensed_step(self._condenser, self.progress)
        else:
            step = newton.direct_step(model, level, self.solver)
        if not self._saves_steps:
            solution = newton.first_guess(model, coarser)
            newton.newton(model, solution, step, _RESIDUAL * self.tolerance)
            return solution
        allowed = _RESIDUAL_IF_LARGE * self.tolerance
        if coarser:
            solution = newton.first_guess(model, coarser)
            if two_grid.settle(self._condenser, self.progress, solution, allowed):
                return solution
        else:
            solution = newton.linear_guess(model, self.progress)
        newton.newton(model, solution, step, allowed)
        return solution

    @property
    def _saves_steps(self) -> bool:
        """Whether to take the short cuts for a large rope, which halve a long belt's time.

        A coarse mesh cannot tell which fine cells are slack, so slack cables take none.
        """
        large = self.model.grading.unknowns(0) > _LARGE
        return large and self.method == "condensed" and self.model.compression_ratio == 1

    def _quicker_method(self) -> str:
        grading, cross = self.model.grading, self.model.cross
        if (grading.sliver & (grading.decay > 0)).any():
            return "condensed"  # such a span leaves the assembled matrix nearly singular
        unknowns = grading.unknowns(2)
        if unknowns <= _SMALL:
            return "spsolve"
        # The condensed method keeps three vectors of 8-byte numbers for every change.
        changes = int(self._condenser.differing @ (grading.cells << 2))
        condensed_bytes = 24.0 * changes * cross.count
        sparse_bytes = memory.spsolve_bytes(unknowns, cross.count, len(cross.links))
        finer_levels_fit = 4 * unknowns < memory.SPSOLVE_UNKNOWNS
        return "spsolve" if condensed_bytes > sparse_bytes and finer_levels_fit else "condensed"
