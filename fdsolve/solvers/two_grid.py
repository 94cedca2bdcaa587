"""A cheap stand-in for Newton's step on a fine mesh, for a guess that is nearly right.

What such a guess misses is either local or smooth. The local part is mended cable by cable, within
each cell of a coarse mesh. The smooth part is solved on that coarse mesh, for a small share of the
price of an elimination on the fine one. docs/condensed.md gives the equations.

Newton's own step would do the same. This one is kept for its measured gain: the benchmark's
yielding 1 km belt (seed 3) took 6.4 s with it, and 8.6 s without.
"""

import numpy as np
from scipy.sparse import csr_array

from fdsolve._types import Floats, Progress
from fdsolve.scheme.balance import Balance
from fdsolve.scheme.cells import Cells, Springs
from fdsolve.scheme.mesh import Mesh
from fdsolve.scheme.model import Model
from fdsolve.solvers.condensed.solver import Condenser
from fdsolve.solvers.direct import NodalSolution
from fdsolve.solvers.newton import LEAST_STIFFNESS, relative_residual

_MOST_HALVINGS = 3  # from the coarse mesh to the fine one; longer cells would miss the smooth part
_SOFT = 0.05  # of a cable's own stiffness. With less, a small residual no longer shows its place.
_SECOND_GAIN = 6.0  # about the factor by which a second step lowers the residual


def settle(
    condenser: Condenser, progress: Progress, solution: NodalSolution, tolerance: float
) -> bool:
    """Improves the solution in place, and tells whether it is now within the tolerance.

    If it is not, Newton's own steps must go on from there.
    """
    _take_step(condenser, progress, solution)
    misfit = _misfit(condenser.model, solution)
    if tolerance < misfit <= _SECOND_GAIN * tolerance:
        _take_step(condenser, progress, solution)
        misfit = _misfit(condenser.model, solution)
    return misfit <= tolerance


def _misfit(model: Model, solution: NodalSolution) -> float:
    """Returns the relative residual, or how far off a soft cable is, if that is more.

    A cable with little or no steel can be in the wrong place at almost no force. Newton's step
    would put it right, but this one need not. So the move that would balance each of its nodes is
    measured too, as a share of the largest slip at a station.
    """
    balance, move = Balance(model), 0.0
    for mesh in model.grading.meshes(solution.level):
        cells = Cells(model, mesh)
        departure = solution.on(mesh)
        before, after = cells.forces(departure)
        balance.record(cells, departure, before, after)
        soft = np.flatnonzero(cells.stiffness.min(axis=1) < _SOFT * model.cross.stiffness)
        springs = (model.spans.touching @ cells.link)[soft] * mesh.share
        steel = cells.stiffness[soft] * cells.per_width
        springs += steel + np.roll(steel, 1, axis=1)
        inner = (mesh.place > 0) & (mesh.width > 0) & (springs > 0)
        moves = (after[soft] - before[soft])[inner] / springs[inner]
        move = max(move, np.abs(moves).max(initial=0.0))
    faces = solution.values[:, np.append(solution.mesh.first, solution.mesh.last)]
    slip = np.abs(model.spans.slip @ faces).max(initial=0.0)
    return max(relative_residual(balance), move / slip if slip else 0.0)


def _take_step(condenser: Condenser, progress: Progress, solution: NodalSolution) -> None:
    """Moves the solution by one two-grid step, in place."""
    model, level = condenser.model, solution.level
    coarse = Mesh(model.grading, max(level - _MOST_HALVINGS, 0))
    nestings = [_Nesting(mesh, coarse.level) for mesh in model.grading.meshes(level)]
    loads, departures = (
        NodalSolution(coarse, np.empty((model.cross.count, coarse.size))) for _ in range(2)
    )
    for nesting in nestings:
        cells, departure = Cells(model, nesting.fine), solution.on(nesting.fine)
        unbalanced = cells.unbalanced(departure)
        by_cell = nesting.by_cell(unbalanced)
        loads.part(nesting.coarse)[:] = nesting.restricted(unbalanced, by_cell)
        departures.part(nesting.coarse)[:] = departure[:, nesting.shared]
        solution.part(nesting.fine)[:] += nesting.local_moves(cells, by_cell)

    def terms(cells: Cells) -> tuple[Springs, Floats]:
        return cells.tangent(departures.on(cells.mesh), LEAST_STIFFNESS), loads.on(cells.mesh)

    ends = model.ends.from_departures(solution.values[:, 0], solution.values[:, -1])
    smooth = condenser.solve(coarse.level, progress, terms, ends)
    for nesting in nestings:
        solution.part(nesting.fine)[:] += nesting.interpolated(smooth.on(nesting.coarse))


class _Nesting:
    """The same spans on a fine mesh and on a coarse one."""

    def __init__(self, fine: Mesh, coarse_level: int) -> None:
        self.fine, self.coarse = fine, Mesh(fine.grading, coarse_level, fine.spans)
        ratio = 2 ** (fine.level - coarse_level)
        self.shared = np.flatnonzero(fine.place % ratio == 0)
        """The fine node at each coarse one."""
        self._cell = np.flatnonzero(self.coarse.width > 0)
        self._inner = self.shared[self._cell] + np.arange(1, ratio)[:, None]
        """(inner nodes, coarse cells): the fine nodes within each coarse cell."""
        self._along = np.cumsum(fine.width[self._inner - 1], axis=0) / self.coarse.width[self._cell]
        """Their places there, from 0 to 1."""

    def by_cell(self, values: Floats) -> Floats:
        """Returns (inner nodes, coarse cells, cables), from (cables, fine nodes)."""
        return values.T[self._inner]

    def restricted(self, loads: Floats, by_cell: Floats) -> Floats:
        """Returns the coarse nodes' loads. An inner node's is shared by the rule of the lever."""
        coarse = loads.T[self.shared]
        at_end = np.einsum("nc,nck->ck", self._along, by_cell)
        coarse[self._cell] += by_cell.sum(axis=0) - at_end
        coarse[self._cell + 1] += at_end
        return coarse.T

    def interpolated(self, moves: Floats) -> Floats:
        """Returns the fine nodes' moves, along straight lines between the coarse ones'."""
        node = np.arange(self.fine.size)
        behind = np.searchsorted(self.shared, node, side="right") - 1
        ahead = np.searchsorted(self.shared, node)
        along = np.zeros(self.fine.size)
        along[self._inner] = self._along
        weights = csr_array(
            (
                np.column_stack([1 - along, along]).ravel(),
                np.column_stack([behind, ahead]).ravel(),
                2 * np.arange(self.fine.size + 1),
            )
        )
        return np.asarray(weights @ moves.T).T

    def local_moves(self, cells: Cells, loads: Floats) -> Floats:
        """Returns how far the inner nodes' loads move them. `loads` is overwritten.

        Each cable moves as if its neighbours and the coarse nodes were held. That leaves one
        tridiagonal system for each cable in each coarse cell, and all are solved together.
        """
        fine, inner = self.fine, self._inner
        steel = (cells.stiffness * cells.per_width).T[np.vstack([inner[0] - 1, inner])]
        rubber = cells.model.spans.touching @ cells.link
        rubber = rubber * fine.share
        diagonal = self.by_cell(
            rubber + cells.ground if cells.model.spans.has_outside_forces else rubber
        )
        diagonal += steel[:-1]
        diagonal += steel[1:]
        diagonal[diagonal == 0] = 1.0  # an empty place has neither steel nor rubber, and no load
        for node in range(1, len(inner)):
            passed = steel[node] / diagonal[node - 1]
            diagonal[node] -= passed * steel[node]
            loads[node] += passed * loads[node - 1]
        loads[-1] /= diagonal[-1]
        for node in reversed(range(len(inner) - 1)):
            loads[node] += steel[node + 1] * loads[node + 1]
            loads[node] /= diagonal[node]
        moves = np.zeros((fine.size, loads.shape[2]))
        moves[inner] = loads
        return moves.T
