"""The sparse, symmetric positive definite, block-tridiagonal system of one mesh."""

import numpy as np
from scipy.sparse import coo_array, csc_array, csr_array

from fdsolve._types import Bools, Floats, Ints
from fdsolve.scheme.cells import Cells, Springs
from fdsolve.scheme.mesh import Mesh
from fdsolve.scheme.model import Model


def _own_unknowns(model: Model, nodes: Ints) -> Bools:
    """(nodes, cables): which nodes have an unknown of their own; `nodes` counts them by span."""
    spans, rope = model.spans, model.rope
    own = np.repeat(~spans.void, nodes, axis=0)
    own[np.cumsum(nodes)[:-1]] &= ~spans.held[1:-1]  # these share the other face's unknown
    if not (rope.open_ends[0] or rope.loop):
        own[0] &= ~spans.held[0]
    if not rope.open_ends[1]:
        own[-1] &= ~spans.held[-1]
        own[-1, model.pulled] = not model.end_fixed  # the clamp's, or the seam's, one unknown
    return own


def count_unknowns(model: Model, level: int) -> int:
    """Counts a level's unknowns without building it: each further node adds its span's cables."""
    inner = ((model.grading.cells << level) - 1) @ (~model.spans.void).sum(axis=1)
    return int(_own_unknowns(model, np.full(model.spans.count, 2)).sum() + inner)


class Assembly:
    def __init__(self, model: Model, level: int) -> None:
        self.model = model
        self.mesh = mesh = Mesh(model.grading, level)
        self.cells = Cells(model, mesh)
        held, own = model.spans.held, _own_unknowns(model, mesh.cells + 1)
        self.size = int(own.sum())
        index = np.where(own, np.cumsum(own).reshape(own.shape) - 1, -1)
        near_faces = model.spans.handed_on(index[mesh.last[:-1]])
        index[mesh.first[1:]] = np.where(held[1:-1], near_faces, index[mesh.first[1:]])
        self.seam = int(index[-1, model.pulled]) if model.rope.loop else None
        """On a loop, the unknown by which the cables at its end are ahead of those at its start."""
        if not model.rope.open_ends[1]:
            index[-1, held[-1]] = index[0, held[0]] if model.rope.loop else index[-1, model.pulled]
        self.index: Ints = np.ascontiguousarray(index.T)
        """(cables, nodes): the number of each unknown; -1 where the departure is 0."""

    def _spread(self) -> csr_array:
        """On a loop, (cables * nodes, unknowns): takes the unknowns to every node's departure."""
        own = np.flatnonzero(self.index >= 0)
        ahead = (np.flatnonzero(self.model.spans.held[-1]) + 1) * self.mesh.size - 1
        unknowns = np.append(self.index.ravel()[own], np.full(len(ahead), self.seam))
        places = np.append(own, ahead).astype(np.int32), unknowns.astype(np.int32)
        return csr_array((np.ones(len(unknowns)), places), shape=(self.index.size, self.size))

    def matrix(self, springs: Springs) -> csc_array:
        """Every term is a spring between two nodes, or between one and the ground (-1)."""
        index, links, size = self.index, self.model.cross.links - 1, self.size
        if self.seam is not None:  # a node at the seam has two unknowns, so these come in last
            index, size = np.arange(index.size).reshape(index.shape), index.size
        steel = (springs.steel * self.cells.per_width)[:, :-1]
        a = np.concatenate([index[:, :-1].ravel(), index[links[:, 0]].ravel(), index[:, 0]])
        ground = np.full(len(index), -1)
        b = np.concatenate([index[:, 1:].ravel(), index[links[:, 1]].ravel(), ground])
        rubber = springs.rubber * self.mesh.share
        spring = np.concatenate([steel.ravel(), rubber.ravel(), self.model.springs])
        spring[a == b] = 0.0
        diagonal = sum(np.bincount(end + 1, spring, size + 1)[1:] for end in (a, b))
        kept = (spring > 0) & (a >= 0) & (b >= 0)
        a, b, spring, own = a[kept], b[kept], -spring[kept], np.arange(size)
        rows, columns = (np.concatenate(k, dtype=np.int32) for k in ([a, b, own], [b, a, own]))
        values = np.concatenate([spring, spring, diagonal])
        matrix = coo_array((values, (rows, columns)), shape=(size, size)).tocsc()
        if self.seam is None:
            return matrix
        spread = self._spread()
        return csc_array(spread.T @ matrix @ spread)

    def departure(self, solution: Floats) -> Floats:
        """Returns the departure at every node, as (cables, nodes)."""
        departure: Floats = np.append(solution, 0.0)[self.index]
        if self.seam is not None:
            departure[self.model.spans.held[-1], -1] += solution[self.seam]
        return departure

    def residual(self, departure: Floats | None = None) -> Floats:
        """Returns the force left over on each unknown. With no departure, that is the load."""
        model = self.model
        departure = np.zeros(self.index.shape) if departure is None else departure
        net = self.cells.unbalanced(departure)
        net[:, 0] += model.start_load - model.springs * departure[:, 0]
        net[:, -1] += model.end_load
        residual = np.bincount(self.index.ravel() + 1, net.ravel(), self.size + 1)[1:]
        if self.seam is not None:
            residual[self.seam] = net[model.spans.held[-1], -1].sum()
        return np.asarray(residual, dtype=float)
