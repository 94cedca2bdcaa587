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
        self._ends = np.empty((2, model.cross.count))  # the departures of the rope's two ends
        self._reactions: list[Floats] = []  # the least and the largest on the slopes, by batch

    def record_faces(self, spans: Ints, starts: Floats, ends: Floats, departure: Floats) -> None:
        """Takes the forces at these spans' faces. `departure` begins and ends at such a face."""
        self._faces[0, spans], self._faces[1, spans] = starts.T, ends.T
        for end, span in ((0, 0), (-1, self.model.spans.count - 1)):
            if spans[end] == span:
                self._ends[end] = departure[: self.model.cross.count, end]

    def record(self, cells: Cells, departure: Floats, before: Floats, after: Floats) -> None:
        mesh, count = cells.mesh, self.model.cross.count
        if cells.slopes:
            misfits = cells.slopes.misfits(after[count:] - before[count:])
            self._reactions += [misfits.min(axis=1), misfits.max(axis=1)]
        before, after = before[:count], after[:count]
        self.record_faces(mesh.spans, after[:, mesh.first], before[:, mesh.last], departure)
        residual = after - before
        residual[:, mesh.first] = residual[:, mesh.last] = 0.0
        summed = np.abs(np.add.reduceat(residual, mesh.first, axis=1)).max()
        self._inner = max(self._inner, summed + max(residual.max(), -residual.min()))
        weights = cells.weights(departure)
        self._weights[mesh.spans] = np.add.reduceat(weights, mesh.first)
        total = after.sum(axis=0) + np.cumsum(weights) - weights
        miss = total - np.repeat(total[mesh.first], mesh.cells + 1)
        self._inner_total = max(self._inner_total, np.abs(miss[mesh.width > 0]).max())

    def residual(self) -> float:
        """The most that any cable is out of balance, at a node, over a span or at a station."""
        model, held, (starts, ends) = self.model, self.model.spans.held, self._faces
        jumps = starts[1:] - model.spans.connections.handed_on(ends[:-1])
        misfits = (
            np.abs(jumps).max(initial=0.0, where=held[1:-1]),
            np.abs(np.append(starts[~held[:-1]], ends[~held[1:]])).max(initial=0.0),
            model.ends.misfit(np.array([starts[0], ends[-1]]), self._ends),
            model.sideways.misfit(np.array(self._reactions)) if model.sideways else 0.0,
        )
        return float(self._inner + max(misfits))

    def equilibrium(self) -> float:
        """The most by which a section's forces miss the tension plus the forces beyond it."""
        starts, ends = self._faces.sum(axis=2)
        below = np.cumsum(self._weights[::-1])[::-1]
        tension = ends[-1] if self.model.end_fixed else self.model.tension
        miss = np.array([starts, ends + self._weights]) - below - tension
        return float(np.abs(miss).max() + self._inner_total)

    def largest_force(self) -> float:
        """At any station."""
        return float(np.abs(self._faces).max())
