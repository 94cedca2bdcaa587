"""Picks a solver, and solves the nested meshes with it."""

from functools import cached_property

from fdsolve import memory
from fdsolve._types import Progress
from fdsolve.scheme.model import Model
from fdsolve.solvers import direct, newton
from fdsolve.solvers.condensed.solver import CondensedSolution, Condenser
from fdsolve.solvers.direct import LinearSolver, NodalSolution

_SMALL = 10_000  # unknowns on level 2, up to which `auto` takes spsolve
_NEWTON = 0.01  # of the tolerance: the residual that Newton's method may leave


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
        self.method = "custom" if solver else self._choose() if method == "auto" else method
        self._solved: list[NodalSolution | CondensedSolution] = []

    def of(self, model: Model) -> "Levels":
        """The same for another model."""
        return Levels(model, self.method, self.tolerance, self.progress, self.solver)

    def up_to(self, level: int) -> list[NodalSolution | CondensedSolution]:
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
        model, condensed = self.model, self.method == "condensed"
        self.progress(f"mesh {level + 1}", 0, 1)
        if model.linear and condensed:
            return self._condenser.solve(level, self.progress)
        if model.linear:
            return direct.solve_directly(model, level, self.solver)
        if condensed:
            step = newton.condensed_step(self._condenser, self.progress)
        else:
            step = newton.direct_step(model, level, self.solver)
        coarser = [found for found in self._solved if isinstance(found, NodalSolution)]
        return newton.newton(model, level, coarser, step, _NEWTON * self.tolerance)

    def _choose(self) -> str:
        grading, cross = self.model.grading, self.model.cross
        if (grading.sliver & (grading.decay > 0)).any():
            return "condensed"  # such a span leaves the assembled matrix nearly singular
        if (unknowns := grading.unknowns(2)) <= _SMALL:
            return "spsolve"
        # The condensed method keeps a few vectors for every change.
        dense = int(self._condenser.differing @ (grading.cells << 2)) * 24.0 * cross.count
        sparse = memory.spsolve_bytes(unknowns, cross.count, len(cross.links))
        fits = 4 * unknowns < memory.SPSOLVE_UNKNOWNS
        return "spsolve" if dense > sparse and fits else "condensed"
