"""Checks a solved mesh against its own equations and against the statics of the whole rope."""

import numpy as np

from fdsolve._types import Floats, Ints
from fdsolve.scheme.cells import Cells
from fdsolve.scheme.model import Model


class Balance:
    """Is fed every span: whole, or only its two faces. Its figures are forces, in N."""

    def __init__(self, model: Model) -> None:
        self.model, spans = model, model.spans
        self._inner = self._inner_total = 0.0
        self._faces = np.empty((2, spans.count, model.cross.count))
        self._weights = model.plane.weights.copy()

    def record_faces(self, spans: Ints, starts: Floats, ends: Floats) -> None:
        self._faces[0, spans], self._faces[1, spans] = starts.T, ends.T

    def record(self, cells: Cells, before: Floats, after: Floats) -> None:
        mesh = cells.mesh
        self.record_faces(mesh.spans, after[:, mesh.first], before[:, mesh.last])
        residual = after - before
        residual[:, mesh.first] = residual[:, mesh.last] = 0.0
        summed = np.abs(np.add.reduceat(residual, mesh.first, axis=1)).max()
        self._inner = max(self._inner, summed + max(residual.max(), -residual.min()))
        weights = cells.weights()
        self._weights[mesh.spans] = np.add.reduceat(weights, mesh.first)
        total = after.sum(axis=0) + np.cumsum(weights) - weights
        miss = total - np.repeat(total[mesh.first], mesh.cells + 1)
        self._inner_total = max(self._inner_total, np.abs(miss[mesh.width > 0]).max())

    def residual(self) -> float:
        """The most that any cable is out of balance, at a node, over a span or at a station."""
        model, held, (starts, ends) = self.model, self.model.spans.held, self._faces
        jumps = starts[1:] - model.spans.handed_on(ends[:-1])
        inner = np.abs(jumps).max(initial=0.0, where=held[1:-1])
        misfits = [starts[~held[:-1]], ends[~held[1:]]]
        if model.rope.open_ends[0]:
            misfits.append(starts[0] + model.start_load)
        if model.rope.open_ends[1]:
            misfits.append(ends[-1] - model.end_load)
        if model.rope.loop:
            misfits.append(starts[0] - ends[-1])
        return float(self._inner + max(inner, np.abs(np.concatenate(misfits)).max(initial=0.0)))

    def equilibrium(self) -> float:
        """The most by which a section's forces miss the tension plus the weight below it."""
        starts, ends = self._faces.sum(axis=2)
        below = np.cumsum(self._weights[::-1])[::-1]
        tension = ends[-1] if self.model.end_fixed else self.model.tension
        miss = np.array([starts, ends + self._weights]) - below - tension
        return float(np.abs(miss).max() + self._inner_total)

    def largest_force(self) -> float:
        """At any station."""
        return float(np.abs(self._faces).max())
