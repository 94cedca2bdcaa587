"""Picks a solver, and solves the nested meshes with it."""

from functools import cached_property

import numpy as np

from fdsolve import memory
from fdsolve._types import Progress
from fdsolve.scheme.assembly import at_rest
from fdsolve.scheme.cells import Cells
from fdsolve.scheme.mesh import Mesh
from fdsolve.scheme.model import Model
from fdsolve.solvers import direct, newton, two_grid
from fdsolve.solvers.condensed.sideways import free_step
from fdsolve.solvers.condensed.solver import CondensedSolution, Condenser
from fdsolve.solvers.creep import AgedSolution, Part, Weights, weights_for
from fdsolve.solvers.direct import LinearSolver, NodalSolution

_SMALL = 10_000  # unknowns on level 2, up to which `auto` takes spsolve
_LARGE = 10_000  # unknowns on level 0, from which Newton's steps are worth saving
# The residual that Newton's method may leave, as a share of the tolerance. The error estimate
# includes what it does leave.
_RESIDUAL = 0.01
_RESIDUAL_IF_LARGE = 0.1
_RESIDUAL_OF_SLOPES = 1e-5  # a shift adds up their errors along the whole rope
_NARROW_IF_FREE = 24  # cables; there both take as long, and at 48 spsolve takes five times that

LevelSolution = NodalSolution | CondensedSolution | AgedSolution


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
        self._solved: list[LevelSolution] = []

    def of(self, model: Model) -> "Levels":
        """Returns the levels of another model, with the same method and tolerance."""
        return Levels(model, self.method, self.tolerance, self.progress, self.solver)

    def up_to(self, level: int) -> list[LevelSolution]:
        """Returns the solutions from level 0 to that one. Each is solved only once."""
        if self.method == "condensed":
            self._condenser.require_memory(level)
            if self.model.sideways:
                memory.require_free(self.model.grading.unknowns(level))
        else:
            direct.require_memory(self.model, level)
        while len(self._solved) <= level:
            self._solved.append(self._solve(len(self._solved)))
        return self._solved[: level + 1]

    @cached_property
    def _condenser(self) -> Condenser:
        return Condenser(self.model, self.progress)

    @cached_property
    def _elastic(self) -> tuple[Weights, list["Levels"]]:
        """The elastic ropes whose weighted sum is this one at its age."""
        rope = self.model.rope
        weights = weights_for(rope.rubber, rope.age or 0.0, self.tolerance)
        return weights, [self.of(self.model.with_rubber_share(g)) for g in weights.shares.tolist()]

    def _solve(self, level: int) -> LevelSolution:
        if not self.model.aged:
            return self.solve_elastic(level)
        weights, ropes = self._elastic
        parts = zip(weights.weights.tolist(), ropes, strict=True)
        return AgedSolution(
            tuple(Part(weight, rope.model, rope.solve_elastic(level)) for weight, rope in parts),
            weights.error,
        )

    def solve_elastic(self, level: int) -> NodalSolution | CondensedSolution:
        """Solves one level of a rope whose rubber has not crept."""
        self.progress(f"mesh {level + 1}", 0, 1)
        if not self.model.linear:
            return self._solve_nonlinear(level)
        if self.method == "condensed" and self.model.sideways:
            cells = Cells(self.model, Mesh(self.model.grading, level))
            rest, left = at_rest(self.model, cells.mesh), _RESIDUAL_OF_SLOPES * self.tolerance
            rest += free_step(self._condenser, cells, rest, cells.springs, left, self.progress)
            return NodalSolution(cells.mesh, rest)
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
        plain = self.model.compression_ratio == 1 and not self.model.sideways
        return large and plain and self.method == "condensed"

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
        if self.model.sideways and cross.count <= _NARROW_IF_FREE:
            condensed_bytes = np.inf
        return "spsolve" if condensed_bytes > sparse_bytes and finer_levels_fit else "condensed"
