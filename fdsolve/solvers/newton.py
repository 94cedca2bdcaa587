"""Newton's method for rubber that yields and cables that go slack, with either linear solver.

The equations are the slope of a convex energy, so `scheme.descent` solves them. This module gives
it the steps, the residual along them, and a place to start.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from fdsolve._types import Floats, Progress
from fdsolve.errors import ConvergenceError, NoSolutionError
from fdsolve.scheme.assembly import Assembly, at_rest
from fdsolve.scheme.balance import Balance
from fdsolve.scheme.cells import Cells, Springs
from fdsolve.scheme.descent import descend
from fdsolve.scheme.interpolation import prolong, prolong_straight
from fdsolve.scheme.mesh import Mesh
from fdsolve.scheme.model import Model
from fdsolve.scheme.sideways import SLOPES
from fdsolve.solvers.condensed.sideways import free_step
from fdsolve.solvers.condensed.solver import Condenser
from fdsolve.solvers.direct import LinearSolver, NodalSolution, solve_system

Step = Callable[[Mesh], Floats]
"""Gives a change of the departure, at the nodes of some spans."""
TangentSolver = Callable[[NodalSolution, float], Step]
"""Solves the tangent equations at a departure, with a least share of each stiffness kept."""

LEAST_STIFFNESS = 1e-9  # as a share; it keeps a wholly yielded piece from drifting
_MOST_STEPS = 200
_WHOLE_STEPS = 40
_SOFTENING = 0.03  # the factor on that share from one step to the next, in a start from nothing
_SOFTEST = 1e3  # Pa; any rubber is far stiffer
_KEPT_BYTES = 2**27
_STEP = 1e-6  # of its residual, that an iterative solver may leave; the next step mends it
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

        if model.sideways:
            cells, values = Cells(model, solution.mesh), solution.values
            move = free_step(
                condenser, cells, values, cells.tangent(values, least), _STEP, progress
            )
            return NodalSolution(solution.mesh, move).on
        ends = model.ends.from_departures(solution.values[:, 0], solution.values[:, -1])
        # A step need not be exact, for the next one mends it. On a huge rope, that saves memory.
        kept_as = np.float32 if solution.values.nbytes > 2 * _KEPT_BYTES else np.float64
        return condenser.solve(solution.level, progress, terms, ends, kept_as).on

    return step


def first_guess(model: Model, coarser: list[NodalSolution]) -> NodalSolution:
    """Returns where to start on the level that follows these."""
    mesh = Mesh(model.grading, len(coarser))
    values = _interpolated(model, coarser) if coarser else at_rest(model, mesh)
    if model.sideways and model.sideways.returns:  # no step would bring the far end back
        slopes = values[model.cross.count :][:SLOPES]
        slopes -= np.average(slopes, axis=1, weights=mesh.share)[:, None]
    return NodalSolution(mesh, values)


def _interpolated(model: Model, coarser: list[NodalSolution]) -> Floats:
    last = coarser[-1]
    if model.seeks_slack:  # straight lines keep each cell's strain, and so which cells are slack
        return prolong_straight(last.values, last.mesh)
    if len(coarser) == 1:
        return prolong(last.values, last.mesh)
    # The next level differs from the last by a quarter of what that did from the one before.
    before = coarser[-2]
    expected = prolong((last.values[:, last.mesh.shared] - before.values) / 4, before.mesh)
    expected += last.values
    return prolong(expected, last.mesh)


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
    first = 1 if in_stages and solution.values[:, 1:-1].any() else 0

    def line_of_step(taken: int) -> _Line:
        number = first + taken
        least = max(_SOFTENING**number, LEAST_STIFFNESS) if in_stages else LEAST_STIFFNESS
        return _Line(model, meshes, solution, step(solution, least), number < _WHOLE_STEPS)

    converged, residual = descend(line_of_step, tolerance, _MOST_STEPS, _ROUNDING)
    if converged:
        return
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
    """The departures along one step. An `early` step is one of the first few."""

    def __init__(
        self, model: Model, meshes: list[Mesh], start: NodalSolution, step: Step, early: bool
    ) -> None:
        self.model, self.meshes, self.start, self.early = model, meshes, start, early
        self.step = cache(step) if start.values.nbytes < _KEPT_BYTES else step

    def at(self, size: Floats) -> tuple[float, Floats]:
        """Returns the residual, as a share of the largest force, and its work along the step."""
        model, balance, work = self.model, Balance(self.model), 0.0
        for mesh in self.meshes:
            step, cells = self.step(mesh), Cells(model, mesh)
            departure = size.item() * step
            departure += self.start.part(mesh)
            before, after = cells.forces(departure)
            balance.record(cells, departure, before, after)
            work += float(np.vdot(after - before, step))
            for node, end in ((0, model.ends.start), (-1, model.ends.end)):
                if mesh is self.meshes[node]:
                    face = slice(model.cross.count), node
                    work += float(end.pull(departure[face]) @ step[face])
        return relative_residual(balance), np.array([work])

    def is_trusted(self) -> bool:
        """Tells whether to take the whole step, because cables are still finding their slack.

        A cell that was wrongly slack shows a huge force, which the next step mends. A line search
        would only slow that, so it waits until whole steps have had their chance. But the rubber's
        tangent must be believable over the whole step.
        """
        model = self.model
        if not (model.seeks_slack and self.early):
            return False
        if model.shear.linear:
            return True
        largest = max(np.abs(model.slip(self.step(mesh))).max(initial=0) for mesh in self.meshes)
        return bool(largest <= 0.2 * model.shear.limit * model.cross.gap.min(initial=1))

    def take(self, size: Floats) -> None:
        """Moves the start by that much of the step."""
        for mesh in self.meshes:
            self.start.part(mesh)[:] += size.item() * self.step(mesh)
