"""The sparse, symmetric positive definite system of one mesh.

Its unknowns count node by node, so it is block-tridiagonal, but for what joins distant nodes: a
loop's seam, an end's shared moves, and a free rope's slopes. Those unknowns come last.
"""

from typing import Any

import numpy as np
from scipy.sparse import (
    block_array,
    block_diag,
    coo_array,
    csc_array,
    csr_array,
    diags_array,
    eye_array,
)

from fdsolve._types import Floats, Ints
from fdsolve.scheme.cells import Cells, Springs
from fdsolve.scheme.connections import number_unknowns
from fdsolve.scheme.mesh import Mesh
from fdsolve.scheme.model import Model
from fdsolve.scheme.sideways import SLOPES


def _own_unknowns(model: Model, nodes: Ints) -> Ints:
    """Returns (cables, nodes): each node's own unknown, or -1. `nodes` counts them by span."""
    spans, (start, end, seam) = model.spans, model.ends
    moving = np.repeat(~spans.void, nodes, axis=0)
    moving[0] &= start.own | ~spans.held[0]
    moving[-1] &= end.own | ~spans.held[-1] | seam
    last = np.cumsum(nodes) - 1
    tied = np.vstack([seam, spans.held[1:-1]])
    index = number_unknowns(moving, last + 1 - nodes, last, tied, spans.handover[:-1])
    return np.ascontiguousarray(index.T)


def count_unknowns(model: Model, level: int) -> int:
    """Counts a level's unknowns without building it: each further node adds its span's cables."""
    cells = model.grading.cells << level
    count = _own_unknowns(model, np.full(model.spans.count, 2)).max() + 1
    count += (cells - 1) @ (~model.spans.void).sum(axis=1)
    count += model.ends.start.shared.shape[1] + model.ends.end.shared.shape[1]
    if model.sideways:
        count += (cells + 1).sum() * model.sideways.section.members
        count -= SLOPES * model.sideways.returns
    return int(count)


def at_rest(model: Model, mesh: Mesh) -> Floats:
    """Returns the departure at which every unknown is 0: each end is put in its place."""
    departure = np.zeros((model.members, mesh.size))
    departure[: model.cross.count, [0, -1]] = np.transpose([end.place for end in model.ends[:2]])
    return departure


class Assembly:
    """The equations of one level.

    Attributes:
        size: The number of unknowns.
        index: (cables, nodes): the number of each node's unknown. It is -1 where the node is held,
            or where it follows several unknowns. At a loop's end, the last unknown adds to it.
        is_banded: Whether every node has at most that one unknown, and nothing else is unknown.
    """

    def __init__(self, model: Model, level: int) -> None:
        self.model = model
        self.mesh = mesh = Mesh(model.grading, level)
        self.cells = Cells(model, mesh)
        self.index = index = _own_unknowns(model, mesh.cells + 1)
        self.size = own = int(index.max()) + 1
        start, end, seam = model.ends
        with_clamp = end.moves_as_one and not seam.any()
        if with_clamp:
            index[end.shared[:, 0] != 0, -1], self.size = own, own + 1

        # Any other node that follows a shared move gets a provisional number. `_spread` takes the
        # unknowns to the values of all those numbers, and then to the slopes.
        self._numbers = index.copy()
        blocks: list[Any] = [eye_array(self.size)]
        for node, term in [(0, start)] if with_clamp else [(0, start), (-1, end)]:
            following = term.shared.any(axis=1)
            if following.any():
                first = sum(block.shape[0] for block in blocks)
                self._numbers[following, node] = first + np.arange(following.sum())
                blocks.append(coo_array(term.shared[following]))
        self._numbered = sum(block.shape[0] for block in blocks)
        if self.cells.slopes:
            blocks.append(self.cells.slopes.spread())
        self.is_banded = self.size == sum(block.shape[0] for block in blocks)
        if not self.is_banded:
            spread = block_diag(blocks)
            across = np.ones(seam.sum()), (self._numbers[seam, -1], index[seam, 0])
            self._spread = csr_array(spread + coo_array(across, shape=spread.shape))
            self.size = spread.shape[1]

    def matrix(self, springs: Springs) -> csc_array:
        """Returns the matrix of these springs, with those of the ground and of the ends."""
        matrix = self._of_cables(springs)
        if self.cells.slopes:
            between, among = self.cells.slopes.matrices(*springs)
            entries = between.tocoo()
            rows = self._numbers.ravel()[entries.row]
            kept = entries.data[rows >= 0], (rows[rows >= 0], entries.col[rows >= 0])
            coupling = coo_array(kept, shape=(self._numbered, among.shape[0]))
            matrix = block_array([[matrix, coupling], [coupling.T, among]], format="csc")
        return csc_array(matrix if self.is_banded else self._spread.T @ matrix @ self._spread)

    def mass(self) -> csc_array:
        """Returns the lumped masses of a rope that is held straight. A zone scales them as EF."""
        cross = self.model.cross
        half = (cross.mass / cross.stiffness)[:, None] * self.cells.stiffness * self.mesh.width / 2
        nodes = half + np.roll(half, 1, axis=1)
        matrix = diags_array(np.bincount(self._numbers.ravel() + 1, nodes.ravel())[1:])
        return csc_array(matrix if self.is_banded else self._spread.T @ matrix @ self._spread)

    def _of_cables(self, springs: Springs) -> Any:
        """Every term is a spring between two nodes, or between one and the ground (-1)."""
        index, links, size = self._numbers, self.model.cross.links - 1, self._numbered
        terms = [
            (index[:, :-1], index[:, 1:], (springs.steel * self.cells.per_width)[:, :-1]),
            (index[links[:, 0]], index[links[:, 1]], springs.rubber * self.mesh.share),
        ]
        if self.model.spans.has_outside_forces:
            terms.append((index, np.full(index.shape, -1), self.cells.ground))
        a, b, spring = (np.concatenate(part, axis=None) for part in zip(*terms, strict=True))
        spring[a == b] = 0.0
        diagonal = sum(np.bincount(end + 1, spring, size + 1)[1:] for end in (a, b))
        kept = (spring > 0) & (a >= 0) & (b >= 0)
        a, b, spring, own = a[kept], b[kept], -spring[kept], np.arange(size)
        entries = [(a, b, spring), (b, a, spring), (own, own, diagonal)]
        for node, end in ((0, self.model.ends.start), (-1, self.model.ends.end)):
            sprung = end.stretching.any(axis=0) & (index[:, node] >= 0)
            stretching, numbers = end.stretching[:, sprung], index[sprung, node]
            block = stretching.T * end.springs @ stretching
            row, column = np.nonzero(block)
            entries.append((numbers[row], numbers[column], block[row, column]))
        rows, columns, values = zip(*entries, strict=True)
        places = np.concatenate(rows, dtype=np.int32), np.concatenate(columns, dtype=np.int32)
        return coo_array((np.concatenate(values), places), shape=(size, size)).tocsc()

    def moves(self, unknowns: Floats) -> Floats:
        """Returns (members, nodes): how far these unknowns move each node from `at_rest`."""
        values = unknowns if self.is_banded else self._spread @ unknowns
        cables = np.append(values[: self._numbered], 0.0)[self._numbers]
        return np.vstack([cables, values[self._numbered :].reshape(-1, self.mesh.size)])

    def residual(self, departure: Floats) -> Floats:
        """Returns the force left over on each unknown. At rest, that is the load."""
        count, ends = self.model.cross.count, self.model.ends
        net = self.cells.unbalanced(departure)
        net[:count, 0] += ends.start.pull(departure[:count, 0])
        net[:count, -1] += ends.end.pull(departure[:count, -1])
        on_cables = np.bincount(self._numbers.ravel() + 1, net[:count].ravel(), self._numbered + 1)
        residual = np.append(on_cables[1:], net[count:])
        return np.asarray(residual if self.is_banded else self._spread.T @ residual, dtype=float)
