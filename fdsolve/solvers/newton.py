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

TangentSolver = Callable[[NodalSolution, float], Callable[[Mesh], Floats]]
"""Solves the tangent equations at a departure, with a least share of each stiffness kept."""

_MOST_STEPS = 200
_WHOLE_STEPS = 40
_SOFTEST = 1e3  # Pa; any rubber is far stiffer
_KEPT_BYTES = 2**27
_LEAST = 1e-9  # of a stiffness, which keeps a wholly yielded piece from drifting
_ROUNDING = 1e-6  # a residual under this share of the largest force may refuse to fall


def direct_step(model: Model, level: int, solver: LinearSolver | None) -> TangentSolver:
    system = Assembly(model, level)

    def step(found: NodalSolution, least: float) -> Callable[[Mesh], Floats]:
        matrix = system.matrix(system.cells.tangent(found.values, least))
        values = solve_system(system, matrix, system.residual(found.values), solver)
        return NodalSolution(system.mesh, values).on

    return step


def condensed_step(condenser: Condenser, progress: Progress) -> TangentSolver:
    model = condenser.model

    def step(found: NodalSolution, least: float) -> Callable[[Mesh], Floats]:
        def terms(cells: Cells) -> tuple[Springs, Floats]:
            departure = found.on(cells.mesh)
            return cells.tangent(departure, least), cells.unbalanced(departure)

        start_load = model.start_load - model.springs * found.values[:, 0]
        # A step need not be exact, for the next one mends it. On a huge rope, that saves memory.
        kept_as = np.float32 if found.values.nbytes > 2 * _KEPT_BYTES else np.float64
        return condenser.solve(found.level, progress, terms, start_load, kept_as).on

    return step


def newton(
    model: Model, level: int, coarser: list[NodalSolution], step: TangentSolver, tolerance: float
) -> NodalSolution:
    """Until no cable is out of balance by more than this share of the largest force."""
    whole, meshes = Mesh(model.grading, level), list(model.grading.meshes(level))
    shape = model.cross.count, whole.size
    found = NodalSolution(whole, _guess(model, coarser) if coarser else np.zeros(shape))
    best = np.inf
    for number in range(_MOST_STEPS):
        # Without a coarser solution to start from, the materials soften in stages.
        least = _LEAST if coarser or model.slack_settled else max(0.03**number, _LEAST)
        line = _Line(model, meshes, found, step(found, least))
        residual, work = line.at(1.0)
        size = 1.0
        # A cell that was wrongly slack shows a huge force, which the next step mends. A line search
        # would only slow that, so it waits until whole steps have had their chance.
        trusted = model.seeks_slack and number < _WHOLE_STEPS and line.modest()
        if residual > best / 2 and work < 0 and not trusted:
            size, residual = line.search(work)
        line.take(size)
        del line  # before the next step is found
        stalled = residual > best / 2 and residual < _ROUNDING and least == _LEAST
        if residual <= tolerance or (stalled and number > 5):
            return found
        best = min(best, residual)
    if model.end_fixed and model.tension <= 0:
        raise NoSolutionError("The rope is slack at this elongation. Give a larger one.")
    raise ConvergenceError(
        f"Newton's method did not converge on mesh {level + 1}: after {_MOST_STEPS} steps the "
        f"forces are out of balance by {residual:.1e} of the largest. This says nothing of the "
        f"rope.{_advice(model)}"
    )


def _advice(model: Model) -> str:
    if model.shear.modulus < _SOFTEST:
        return f" The rubber's modulus is only {model.shear.modulus:.3g} Pa; check its unit."
    if model.compression_ratio == 0 and model.spans.sections.group.any():
        return (
            " With no stiffness in compression, a debonded cable's loose end has no definite "
            "place, nor can it bear its own weight; try a cable.compression_ratio of 0.001."
        )
    near = " The load may be very near to pull-out; try a slightly smaller one."
    return near * (not model.shear.linear)


def _guess(model: Model, coarser: list[NodalSolution]) -> Floats:
    """The next level differs from the last by a quarter of what that did from the one before."""
    last = coarser[-1]
    if model.seeks_slack:  # straight lines keep each cell's strain, and so which cells are slack
        return prolong_straight(last.values, last.mesh)
    if len(coarser) == 1:
        return prolong(last.values, last.mesh)
    change = prolong((last.values[:, last.mesh.shared] - coarser[-2].values) / 4, coarser[-2].mesh)
    return prolong(np.add(change, last.values, out=change), last.mesh)


class _Line:
    """The departures along one step."""

    def __init__(
        self, model: Model, meshes: list[Mesh], start: NodalSolution, step: Callable[[Mesh], Floats]
    ) -> None:
        self.model, self.meshes, self.start = model, meshes, start
        self.step = cache(step) if start.values.nbytes < _KEPT_BYTES else step

    def at(self, size: float) -> tuple[float, float]:
        """The residual, as a share of the largest force, and its work along the step."""
        model, balance, work = self.model, Balance(self.model), 0.0
        for mesh in self.meshes:
            step, cells = self.step(mesh), Cells(model, mesh)
            departure = self.start.on(mesh) + size * step
            before, after = cells.forces(departure)
            balance.record(cells, before, after)
            work += float(np.vdot(after - before, step))
            if mesh is self.meshes[0]:
                work += float((model.start_load - model.springs * departure[:, 0]) @ step[:, 0])
        work += float(model.end_load @ step[:, -1])
        residual = max(balance.residual(), balance.equilibrium())
        return residual / (balance.largest_force() or 1.0), work

    def modest(self) -> bool:
        """Whether the rubber's tangent can be believed over the whole step."""
        if self.model.shear.linear:
            return True
        slip = self.model.spans.slip
        largest = max(np.abs(slip @ self.step(mesh)).max(initial=0) for mesh in self.meshes)
        return bool(largest <= 0.2 * self.model.shear.limit * self.model.cross.gap.min(initial=1))

    def search(self, last: float) -> tuple[float, float]:
        """A size short of the energy's least, and the residual there. `last` is the work at 1."""
        residual, first = self.at(0.0)
        (low, at_low), (high, at_high), size = (0.0, first), (1.0, last), 1.0
        if first <= 0:  # rounding, or a kink that the tangent does not see
            return size, self.at(size)[0]
        for _ in range(40):
            size = low + (high - low) * np.clip(at_low / (at_low - at_high), 0.1, 0.98)
            residual, work = self.at(size)
            if 0 <= work <= 0.3 * first:
                break
            if work > 0:
                low, at_low, at_high = size, work, at_high / 2
            else:
                high, at_high = size, work
        return size, residual

    def take(self, size: float) -> None:
        for mesh in self.meshes:
            first = self.start.mesh.first[mesh.spans[0]]
            self.start.values[:, first : first + mesh.size] += size * self.step(mesh)
