"""The method of record: assemble the whole matrix and hand it to a sparse solver."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.linalg import MatrixRankWarning, spsolve

from fdsolve import memory
from fdsolve._types import Floats
from fdsolve.errors import BreakdownError, CaseError
from fdsolve.scheme.assembly import Assembly, at_rest
from fdsolve.scheme.mesh import Mesh
from fdsolve.scheme.model import Model

LinearSolver = Callable[[csc_array, Floats], Any]
_NARROW = 32  # up to this many cables, the node-by-node order is already a good one
_STIFF_CELL = 1e-3  # in decay lengths: in a shorter cell the rubber is lost beside the steel
_MOST_CORRECTIONS = 5
_FINE = 3  # the first level that only a tolerance under about 1e-5 needs


@dataclass(frozen=True, eq=False)
class NodalSolution:
    """The departure at every node of one level."""

    mesh: Mesh
    values: Floats  # (members, nodes)

    @property
    def level(self) -> int:
        return self.mesh.level

    def on(self, mesh: Mesh) -> Floats:
        """Returns a copy of the values at the nodes of a mesh of this level."""
        if not mesh.ends and (np.diff(mesh.spans) == 1).all():
            return self.part(mesh).copy()  # several times as fast as picking each node
        return np.take(self.values, self.mesh.first[mesh.span] + mesh.place, axis=1)

    def part(self, mesh: Mesh) -> Floats:
        """Returns a view of the values on a mesh of successive spans."""
        first = self.mesh.first[mesh.spans[0]]
        return self.values[:, first : first + mesh.size]


def require_memory(model: Model, level: int) -> None:
    """Refuses a level that would not fit."""
    cross = model.cross
    memory.require_spsolve(model.grading.unknowns(level), cross.count, len(cross.links))


def solve_directly(model: Model, level: int, solver: LinearSolver | None) -> NodalSolution:
    """Solves one level of a linear rope. Where rounding is large, it corrects the answer."""
    system = Assembly(model, level)
    mesh, matrix = system.mesh, system.matrix(system.cells.springs)
    departure = at_rest(model, mesh)
    departure += solve_system(system, matrix, system.residual(departure), solver)
    decay_lengths = mesh.width * model.grading.decay[mesh.span]
    # A shift adds up the rounding of the slopes along the whole rope, which shows on fine meshes.
    adds_up = model.sideways is not None and level >= _FINE
    if adds_up or ((decay_lengths > 0) & (decay_lengths < _STIFF_CELL)).any():
        for _ in range(_MOST_CORRECTIONS):
            correction = solve_system(system, matrix, system.residual(departure), solver)
            departure += correction
            if np.abs(correction).max() <= 1e-7 * np.abs(departure).max():
                break
    return NodalSolution(mesh, departure)


def solve_system(
    system: Assembly, matrix: csc_array, load: Floats, solver: LinearSolver | None
) -> Floats:
    """Returns how far this load moves each node."""
    if not load.any():
        return system.moves(np.zeros(system.size))
    if solver is not None:
        try:
            answer = solver(matrix, load)
        except (ArithmeticError, np.linalg.LinAlgError) as error:  # not the case's fault
            raise BreakdownError(f"Your solver failed: {type(error).__name__}: {error}.") from error
        return system.moves(checked_solution(answer, system.size))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", MatrixRankWarning)
        solution = spsolve(matrix, load, permc_spec=_ordering(system), use_umfpack=False)
    if not np.isfinite(solution).all():
        raise FloatingPointError("the matrix is singular to rounding")
    return system.moves(np.atleast_1d(solution))


def _ordering(system: Assembly) -> Literal["NATURAL", "MMD_AT_PLUS_A", "COLAMD"]:
    """Returns the order of elimination that keeps SuperLU's factors small."""
    model = system.model
    if model.sideways or not all(face.is_plain for face in model.spans.connections.faces):
        return "COLAMD"  # such a matrix makes it swap rows, which ruins a symmetric order
    return "NATURAL" if system.is_banded and model.cross.count <= _NARROW else "MMD_AT_PLUS_A"


def checked_solution(solution: Any, size: int) -> Floats:
    """Returns what a user's solver returned, if it is a vector of the right size."""
    expected = f"expected one finite number for each of the {size} unknowns"
    try:
        values = np.asarray(solution, dtype=float)
    except (TypeError, ValueError):
        raise CaseError(f"the solution is a {type(solution).__name__}, {expected}") from None
    if values.shape != (size,):
        raise CaseError(f"the solution has the shape {values.shape}, {expected}")
    if not np.isfinite(values).all():
        raise CaseError(f"the solution holds NaN or infinity, {expected}")
    return values
