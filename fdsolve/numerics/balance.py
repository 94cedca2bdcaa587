"""Checks a solved level against its own equations and against the statics of the whole rope."""

import numpy as np

from fdsolve._types import Floats
from fdsolve.numerics.cells import Cells
from fdsolve.numerics.problem import Problem


class Balance:
    """Is fed the spans in order. Its figures are forces, in N."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._inner = 0.0
        self._faces: list[tuple[Floats, Floats]] = []
        self._totals: list[Floats] = []
        self._weights: list[Floats] = []

    def record(self, cells: Cells, before: Floats, after: Floats) -> None:
        mesh = cells.mesh
        residual = after - before
        residual[:, mesh.first] = residual[:, mesh.last] = 0.0
        summed = np.abs(np.add.reduceat(residual, mesh.first, axis=1)).max()
        self._inner = max(self._inner, summed + max(residual.max(), -residual.min()))
        self._faces.append((after[:, mesh.first].T, before[:, mesh.last].T))
        total = after.sum(axis=0)
        total[mesh.last] = before[:, mesh.last].sum(axis=0)
        self._totals.append(total)
        self._weights.append(cells.weights())

    def residual(self) -> float:
        """The most that any cable is out of balance, at a node, over a span or at a station."""
        problem, held = self.problem, self.problem.spans.held
        starts, ends = (np.vstack(side) for side in zip(*self._faces, strict=True))
        misfits = [
            (starts[1:] - ends[:-1])[held[1:-1]],
            starts[~held[:-1]],
            ends[~held[1:]],
            (starts[0] + problem.start_load) * problem.rope.open_ends[0],
            (ends[-1] - problem.end_load) * problem.rope.open_ends[1],
        ]
        return float(self._inner + np.abs(np.concatenate(misfits)).max())

    def equilibrium(self) -> float:
        """The most by which a section's forces miss the tension plus the weight below it."""
        total = np.concatenate(self._totals)
        below = np.cumsum(np.concatenate(self._weights)[::-1])[::-1]
        tension = total[-1] if self.problem.end_fixed else self.problem.tension
        return float(np.abs(total - below - tension).max())
