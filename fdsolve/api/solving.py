"""Solving a rope: in one call, or stage by stage."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csc_array

from fdsolve._rules import is_whole
from fdsolve._types import Floats, Ints, Progress, silent
from fdsolve.api.result import Result
from fdsolve.bobbin import Bobbin
from fdsolve.errors import CaseError, ToleranceError
from fdsolve.report.words.diagnostics import message
from fdsolve.rope.case import Rope
from fdsolve.scheme.assembly import Assembly, at_rest
from fdsolve.scheme.model import Model
from fdsolve.scheme.support import drifts
from fdsolve.solution.accuracy.extrapolation import Extrapolation
from fdsolve.solution.accuracy.refinement import FINEST, refine
from fdsolve.solution.rope import RopeSolution
from fdsolve.solution.solving import as_rope, solve_rope
from fdsolve.solvers import direct
from fdsolve.solvers.direct import LinearSolver, NodalSolution, checked_solution
from fdsolve.solvers.guard import guarded
from fdsolve.solvers.levels import Levels


def solve(
    case: Rope | Bobbin,
    tolerance: float | None = None,
    method: str | None = None,
    *,
    solver: LinearSolver | None = None,
    progress: Progress = silent,
) -> Result:
    """Finds the forces, displacements and shear in a rope.

    Args:
        case: The rope.
        tolerance: The error allowed, as a share of the largest value; by default the case's.
        method: The linear solver: "auto", "spsolve" or "condensed"; by default the case's.
        solver: A function (matrix, load) that replaces spsolve on every mesh.
        progress: A function that is called with (task, done, total).

    Returns:
        The result, which gives the fields at any x and prints, plots and saves itself.

    Raises:
        CaseError: If the case is no rope, if an argument is wrong, or if one of its laws fails.
        NoSolutionError: If the rope is severed, pulls out or is slack, or the arithmetic fails.
        TooLargeError: If the solve would not fit in memory.
        ToleranceError: If the tolerance was not reached. It carries the best result.

    Examples:
        One of two cables is broken, so there the other carries the whole tension.

        >>> import fdsolve as fd
        >>> cable, load = fd.Cable(0.008, stiffness=3.4e6), fd.Load(per_cable=5e3)
        >>> rope = fd.Rope(fd.Flat(2, 0.015), cable, fd.Rubber(1.1e6), 20.0, load)
        >>> result = fd.solve(rope.with_break(1, at=10.0))
        >>> result.max_force.cable, round(result.max_force.value)
        (2, 10000)
    """
    return delivered(solve_rope(as_rope(case), tolerance, method, solver, progress))


def delivered(solution: RopeSolution) -> Result:
    """Returns the solution as a result, or raises it within an error if it is too rough."""
    result = Result.showing(solution)
    if result.shortfall:
        raise ToleranceError(message(result.shortfall), result)
    return result


class System:
    """The finite-difference equations on one mesh: `matrix @ unknowns = load`.

    The unknowns are displacements less `base`, which is the same for all cables at a node.

    Attributes:
        matrix: The sparse, symmetric positive definite matrix, N/m.
        load: The force on each unknown, N.
        x: The positions of the nodes, m. A break or an edge has two, one for each face.
        index: `index[cable - 1, node]` is the unknown's number, or -1 where the node has none of
            its own, as at a clamp. `displacements` gives every node's, whatever the ends.
    """

    def __init__(self, assembly: Assembly) -> None:
        self._assembly = assembly
        self.matrix: csc_array = assembly.matrix(assembly.cells.springs)
        self._rest = at_rest(assembly.model, assembly.mesh)
        self.load: Floats = assembly.residual(self._rest)
        self.x: Floats = assembly.mesh.x.copy()
        self.index: Ints = assembly.index.copy()

    @cached_property
    def base(self) -> Floats:
        """At each node, the displacement of a rope whose sections stayed plane, m."""
        mesh = self._assembly.mesh
        return self._assembly.model.plane.displacement(mesh.span, mesh.offset)

    @cached_property
    def mass(self) -> csc_array:
        """The symmetric mass matrix, kg, with each half cell's mass at its node.

        The rope's angular frequencies w solve `matrix @ v = w**2 * mass @ v`. Its start is then
        held, and its loaded end moves under a constant force, unless the load is an elongation.

        Raises:
            CaseError: If a cable has no mass, or if the rope has no such frequencies.
        """
        model = self._assembly.model
        if not model.cross.mass.all():
            raise CaseError("cable.mass: missing; give the mass per length in kg/m, or a weight")
        if model.sideways:
            raise CaseError("the inertia of a rope that swings sideways is not modelled; hold it")
        if drifts(model.spans) or np.isinf(model.spans.unbounded_stations).any():
            raise CaseError("only a finite rope that is held at its start has such frequencies")
        return self._assembly.mass()

    def displacements(self, unknowns: ArrayLike) -> Floats:
        """Turns your solution of the equations into the displacement of every node.

        Args:
            unknowns: One value for each row of the matrix, m.

        Returns:
            The displacements, m, with a row for each cable and a column for each of `x`.

        Raises:
            CaseError: If the values are not one finite number for each unknown.
        """
        return self._departure(unknowns)[: len(self.index)] + self.base

    def _departure(self, unknowns: ArrayLike) -> Floats:
        return self._rest + self._assembly.moves(checked_solution(unknowns, self._assembly.size))

    def result(self, unknowns: ArrayLike) -> Result:
        """Turns your solution of the equations into a result.

        Args:
            unknowns: One value for each row of the matrix, m.

        Returns:
            The result on this one mesh, with its error measured against a converged solve.

        Raises:
            CaseError: If the values are not one finite number for each unknown.
        """
        assembly, model = self._assembly, self._assembly.model
        values = self._departure(unknowns)
        with guarded(model.cross.count, own_solver=True):
            levels = Levels(model, "auto", model.rope.tolerance, silent)
            reference, _ = refine(levels, at_least=assembly.mesh.level)
            extrapolation = Extrapolation(
                model, [NodalSolution(assembly.mesh, values)], silent, reference
            )
            return Result(extrapolation, "custom")


def assemble(case: Rope | Bobbin, level: int = 2) -> System:
    """Builds the finite-difference equations on one of the nested meshes.

    Args:
        case: The rope, with linear rubber and cables.
        level: The mesh, from 0. Each level halves the cells of the one before.

    Returns:
        The equations, for a solver of your own.

    Raises:
        CaseError: If the case is no linear rope, or if there is no such level.
        NoSolutionError: If the rope is severed, or has a piece that nothing holds.
        TooLargeError: If the matrix would not fit in memory.

    Examples:
        >>> import fdsolve as fd
        >>> from scipy.sparse.linalg import spsolve
        >>> system = fd.assemble(fd.load("cases/stay-rope.yaml"), level=2)
        >>> result = system.result(spsolve(system.matrix, system.load))
        >>> round(result.max_force.load_factor, 2)
        1.29
    """
    rope = as_rope(case)
    if not (is_whole(level) and 0 <= level <= FINEST):
        raise CaseError(f"level: found {level!r}, expected a whole number from 0 to {FINEST}")
    if not rope.linear:
        raise CaseError(
            "with a nonlinear law there is no one matrix; give solve a solver, and Newton's method "
            "will call it with each of its own"
        )
    if rope.age:
        raise CaseError("at an age there is no one matrix; give solve a solver, or drop the age")
    with guarded(rope.cross_section.count):
        model = Model(rope)
        direct.require_memory(model, level)
        return System(Assembly(model, level))
