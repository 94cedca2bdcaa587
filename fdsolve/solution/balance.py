"""Checks a solved level against its own equations and against the statics of the whole rope."""

import numpy as np

from fdsolve._types import Floats
from fdsolve.scheme.cells import Cells
from fdsolve.scheme.model import Model


class Balance:
    """Is fed the spans in order. Its figures are forces, in N."""

    def __init__(self, model: Model) -> None:
        self.model = model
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
        model, held = self.model, self.model.spans.held
        starts, ends = (np.vstack(side) for side in zip(*self._faces, strict=True))
        misfits = [
            (starts[1:] - ends[:-1])[held[1:-1]],
            starts[~held[:-1]],
            ends[~held[1:]],
            (starts[0] + model.start_load) * model.rope.open_ends[0],
            (ends[-1] - model.end_load) * model.rope.open_ends[1],
        ]
        return float(self._inner + np.abs(np.concatenate(misfits)).max())

    def equilibrium(self) -> float:
        """The most by which a section's forces miss the tension plus the weight below it."""
        total = np.concatenate(self._totals)
        below = np.cumsum(np.concatenate(self._weights)[::-1])[::-1]
        tension = total[-1] if self.model.end_fixed else self.model.tension
        return float(np.abs(total - below - tension).max())
