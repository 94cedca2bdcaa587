"""The sparse, symmetric positive definite, block-tridiagonal system of one mesh."""

import numpy as np
from scipy.sparse import coo_array, csc_array

from fdsolve._types import Bools, Floats, Ints
from fdsolve.scheme.cells import Cells
from fdsolve.scheme.mesh import Mesh
from fdsolve.scheme.model import Model


def _own_unknowns(model: Model, mesh: Mesh) -> Bools:
    """(nodes, cables): which nodes have an unknown of their own."""
    spans = model.spans
    own = ~np.array([section.void for section in spans.sections])[spans.section[mesh.span]]
    own[mesh.first[1:]] &= ~spans.held[1:-1]  # these share the unknown of the station's other face
    if not model.rope.open_ends[0]:
        own[0] &= ~spans.held[0]
    if not model.rope.open_ends[1]:
        own[-1] &= ~spans.held[-1]
        own[-1, spans.held[-1].argmax()] = not model.end_fixed  # the clamp's one unknown
    return own


def count_unknowns(model: Model, level: int) -> int:
    """Without building that level: each further node adds the span's cables."""
    spans, mesh = model.spans, Mesh(model.grading, 0)
    cables = np.array([(~section.void).sum() for section in spans.sections])[spans.section]
    return int(_own_unknowns(model, mesh).sum() + (2**level - 1) * (mesh.cells @ cables))


class Assembly:
    def __init__(self, model: Model, level: int) -> None:
        self.model = model
        self.mesh = Mesh(model.grading, level)
        self.cells = Cells(model, self.mesh)
        self.index = self._number()  # (cables, nodes); -1 where the departure is 0
        self.size = int(self.index.max()) + 1
        self.matrix = self._matrix()
        self.load = self.residual(np.zeros(self.size))

    def _number(self) -> Ints:
        held, mesh = self.model.spans.held, self.mesh
        own = _own_unknowns(self.model, mesh)
        index = np.where(own, np.cumsum(own).reshape(own.shape) - 1, -1)
        index[mesh.first[1:]] = np.where(held[1:-1], index[mesh.last[:-1]], index[mesh.first[1:]])
        if not self.model.rope.open_ends[1]:
            index[-1, held[-1]] = index[-1, held[-1].argmax()]
        return np.ascontiguousarray(index.T)

    def _matrix(self) -> csc_array:
        """Every term is a spring between two unknowns, or between one and the ground (-1)."""
        cells, index, links = self.cells, self.index, self.model.cross.links - 1
        steel = (cells.stiffness * cells.per_width)[:, :-1]
        a = np.concatenate([index[:, :-1].ravel(), index[links[:, 0]].ravel(), index[:, 0]])
        ground = np.full(len(index), -1)
        b = np.concatenate([index[:, 1:].ravel(), index[links[:, 1]].ravel(), ground])
        rubber = cells.rubber * self.mesh.share
        spring = np.concatenate([steel.ravel(), rubber.ravel(), self.model.springs])
        spring[a == b] = 0.0
        diagonal = sum(np.bincount(end + 1, spring, self.size + 1)[1:] for end in (a, b))
        kept = (spring > 0) & (a >= 0) & (b >= 0)
        a, b, spring, own = a[kept], b[kept], -spring[kept], np.arange(self.size)
        rows, columns = (np.concatenate(k, dtype=np.int32) for k in ([a, b, own], [b, a, own]))
        values = np.concatenate([spring, spring, diagonal])
        return coo_array((values, (rows, columns)), shape=(self.size, self.size)).tocsc()

    def departure(self, solution: Floats) -> Floats:
        """(cables, nodes)."""
        departure: Floats = np.append(solution, 0.0)[self.index]
        return departure

    def residual(self, solution: Floats) -> Floats:
        """load - matrix @ solution, with far less rounding."""
        model, departure = self.model, self.departure(solution)
        net = self.cells.unbalanced(departure)
        net[:, 0] += model.start_load - model.springs * departure[:, 0]
        net[:, -1] += model.end_load
        if not model.rope.open_ends[1]:
            net[model.spans.held[-1].argmax(), -1] += model.tension
        residual = np.bincount(self.index.ravel() + 1, net.ravel(), self.size + 1)[1:]
        return np.asarray(residual, dtype=float)
