"""Newton's method for rubber that yields and cables that go slack, with either linear solver.

The equations are the slope of a convex energy. So along any step the work of the residual falls,
and the line search only has to find where it changes sign.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from fdsolve._types import Floats, Progress
from fdsolve.errors import ConvergenceError, NoSolutionError
from fdsolve.scheme.assembly import Assembly
from fdsolve.scheme.balance import Balance
from fdsolve.scheme.cells import Cells, Springs
from fdsolve.scheme.interpolation import prolong, prolong_straight
from fdsolve.scheme.mesh import Mesh
from fdsolve.scheme.model import Model
from fdsolve.solvers.condensed.solver import Condenser
from fdsolve.solvers.direct import LinearSolver, NodalSolution, solve_system

Step = Callable[[Mesh], Floats]
"""Gives a change of the departure, at the nodes of some spans."""
TangentSolver = Callable[[NodalSolution, float], Step]
"""Solves the tangent equations at a departure, with a least share of each stiffness kept."""

LEAST_STIFFNESS = 1e-9  # as a share; it keeps a wholly yielded piece from drifting
_MOST_STEPS = 200
_WHOLE_STEPS = 40
_MOST_SEARCHES = 40
_SOFTENING = 0.03  # the factor on that share from one step to the next, in a start from nothing
_SOFTEST = 1e3  # Pa; any rubber is far stiffer
_KEPT_BYTES = 2**27
_ROUNDING = 1e-6  # a residual under this share of the largest force may refuse to fall


def direct_step(model: Model, level: int, solver: LinearSolver | None) -> TangentSolver:
    """Returns the tangent solver that assembles the whole matrix of that level."""
    system = Assembly(model, level)

    def step(solution: NodalSolution, least: float) -> Step:
        matrix = system.matrix(system.cells.tangent(solution.values, least))
        values = solve_system(system, matrix, system.residual(solution.values), solver)
        return NodalSolution(system.mesh, values).on

    return step


def condensed_step(condenser: Condenser, progress: Progress) -> TangentSolver:
    """Returns the tangent solver that uses the condensed method."""
    model = condenser.model

    def step(solution: NodalSolution, least: float) -> Step:
        def terms(cells: Cells) -> tuple[Springs, Floats]:
            return cells.tangent_and_unbalanced(solution.on(cells.mesh), least)

        start_load = model.start_load - model.springs * solution.values[:, 0]
        # A step need not be exact, for the next one mends it. On a huge rope, that saves memory.
        kept_as = np.float32 if solution.values.nbytes > 2 * _KEPT_BYTES else np.float64
        return condenser.solve(solution.level, progress, terms, start_load, kept_as).on

    return step


def first_guess(model: Model, coarser: list[NodalSolution]) -> NodalSolution:
    """Returns where to start on the level that follows these."""
    mesh = Mesh(model.grading, len(coarser))
    if not coarser:
        return NodalSolution(mesh, np.zeros((model.cross.count, mesh.size)))
    last = coarser[-1]
    if model.seeks_slack:  # straight lines keep each cell's strain, and so which cells are slack
        return NodalSolution(mesh, prolong_straight(last.values, last.mesh))
    if len(coarser) == 1:
        return NodalSolution(mesh, prolong(last.values, last.mesh))
    # The next level differs from the last by a quarter of what that did from the one before.
    before = coarser[-2]
    expected = prolong((last.values[:, last.mesh.shared] - before.values) / 4, before.mesh)
    expected += last.values
    return NodalSolution(mesh, prolong(expected, last.mesh))


def linear_guess(model: Model, progress: Progress) -> NodalSolution:
    """Returns level 0 of the linear rope. That is Newton's first step, but its spans condense."""
    linear = Condenser(model.linearised(), progress).solve(0, progress)
    guess = first_guess(model, [])
    for mesh in model.grading.meshes(0):
        guess.part(mesh)[:] = linear.on(mesh)
    return guess


def newton(model: Model, solution: NodalSolution, step: TangentSolver, tolerance: float) -> None:
    """Improves the solution in place, until its relative residual is within the tolerance."""
    meshes = list(model.grading.meshes(solution.level))
    # Without a coarser solution to start from, the materials soften in stages.
    in_stages = solution.level == 0 and not model.slack_settled
    # The first stage is the linear rope, so a solution that is not all zero is past it.
    first = 1 if in_stages and solution.values.any() else 0
    best = np.inf
    for number in range(first, _MOST_STEPS):
        least = max(_SOFTENING**number, LEAST_STIFFNESS) if in_stages else LEAST_STIFFNESS
        line = _Line(model, meshes, solution, step(solution, least))
        residual, work = line.at(1.0)
        size = 1.0
        # A cell that was wrongly slack shows a huge force, which the next step mends. A line search
        # would only slow that, so it waits until whole steps have had their chance.
        trusted = model.seeks_slack and number < _WHOLE_STEPS and line.modest()
        if residual > best / 2 and work < 0 and not trusted:
            size, residual = line.search(work)
        line.take(size)
        del line  # frees this step's memory before the next is solved
        stalled = best / 2 < residual < _ROUNDING and least == LEAST_STIFFNESS
        if residual <= tolerance or (stalled and number > 5):
            return
        best = min(best, residual)
    if model.end_fixed and model.tension <= 0:
        raise NoSolutionError("The rope is slack at this elongation. Give a larger one.")
    raise ConvergenceError(
        f"Newton's method did not converge on mesh {solution.level + 1}: after {_MOST_STEPS} steps "
        f"the forces are out of balance by {residual:.1e} of the largest. This says nothing of the "
        f"rope.{_advice(model)}"
    )


def relative_residual(balance: Balance) -> float:
    """Returns the most that the forces are out of balance, as a share of the largest.

    Every node may be in balance while the forces miss the tension at a clamp, so both count.
    """
    return max(balance.residual(), balance.equilibrium()) / (balance.largest_force() or 1.0)


def _advice(model: Model) -> str:
    if model.shear.modulus < _SOFTEST:
        return f" The rubber's modulus is only {model.shear.modulus:.3g} Pa; check its unit."
    if model.compression_ratio == 0 and model.spans.sections.group.any():
        return (
            " With no stiffness in compression, a debonded cable's loose end has no definite "
            "place, nor can it bear its own weight; try a cable.compression_ratio of 0.001."
        )
    if model.shear.linear:
        return ""
    return " The load may be very near to pull-out; try a slightly smaller one."


class _Line:
    """The departures along one step. A size of 0 is its start, and 1 the whole step."""

    def __init__(self, model: Model, meshes: list[Mesh], start: NodalSolution, step: Step) -> None:
        self.model, self.meshes, self.start = model, meshes, start
        self.step = cache(step) if start.values.nbytes < _KEPT_BYTES else step

    def at(self, size: float) -> tuple[float, float]:
        """Returns the residual, as a share of the largest force, and its work along the step."""
        model, balance, work = self.model, Balance(self.model), 0.0
        for mesh in self.meshes:
            step, cells = self.step(mesh), Cells(model, mesh)
            departure = size * step
            departure += self.start.part(mesh)
            before, after = cells.forces(departure)
            balance.record(cells, before, after)
            work += float(np.vdot(after - before, step))
            if mesh is self.meshes[0]:
                work += float((model.start_load - model.springs * departure[:, 0]) @ step[:, 0])
        work += float(model.end_load @ step[:, -1])
        return relative_residual(balance), work

    def modest(self) -> bool:
        """Tells whether the rubber's tangent can be believed over the whole step."""
        if self.model.shear.linear:
            return True
        slip = self.model.spans.slip
        largest = max(np.abs(slip @ self.step(mesh)).max(initial=0) for mesh in self.meshes)
        return bool(largest <= 0.2 * self.model.shear.limit * self.model.cross.gap.min(initial=1))

    def search(self, work_at_end: float) -> tuple[float, float]:
        """Returns a size just short of the energy's least, and the residual there."""
        residual, work_at_start = self.at(0.0)
        size = 1.0
        if work_at_start <= 0:  # rounding, or a kink that the tangent does not see
            return size, self.at(size)[0]
        low, work_at_low = 0.0, work_at_start
        high, work_at_high = 1.0, work_at_end
        for _ in range(_MOST_SEARCHES):
            share = work_at_low / (work_at_low - work_at_high)
            size = low + (high - low) * np.clip(share, 0.1, 0.98)
            residual, work = self.at(size)
            if 0 <= work <= 0.3 * work_at_start:
                break
            if work > 0:
                low, work_at_low = size, work
                work_at_high /= 2  # or else the search would creep up from below
            else:
                high, work_at_high = size, work
        return size, residual

    def take(self, size: float) -> None:
        """Moves the start by that much of the step."""
        for mesh in self.meshes:
            self.start.part(mesh)[:] += size * self.step(mesh)
