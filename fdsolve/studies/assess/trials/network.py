"""The scheme's springs on a window, as one small banded system in which any node can be broken.

Steel acts along each cell, and rubber at its two faces, as in `scheme/cells.py`. Every cable has a
*point* at each face. The two points at a node share an unknown until the cable is released there.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import maximum_flow, reverse_cuthill_mckee

from fdsolve._types import Bools, Floats, Ints
from fdsolve.rope.section.cross_section import linked_groups
from fdsolve.rope.section.pairs import differences
from fdsolve.scheme.sections import Coefficient
from fdsolve.studies.assess.trials.banded import BandedCholesky, padded_size
from fdsolve.studies.assess.trials.window import Window

_DRIFT = 1e-10  # of a usual spring: holds what nothing else does, and carries no force
_WHOLE_UNITS = 2**29  # in which a cut's capacity is counted


class Steel(NamedTuple):
    cable: Ints  # among the window's
    cell: Ints


class Rubber(NamedTuple):
    link: Ints
    face: Ints
    gap: Floats
    factor: Floats


class Network:
    """Its springs are the steel's and then the rubber's. A stretch is `a`'s move less `b`'s."""

    def __init__(self, window: Window) -> None:
        self.window, spans, cross = window, window.spans, window.spans.cross
        cables, width = window.cables, np.diff(window.x)
        self.faces = faces = 2 * len(width)
        self.ground = len(cables) * faces  # the point that stands for all cables outside
        self.local = np.full(cross.count, -1)
        self.local[cables] = np.arange(len(cables))
        span, x = spans.locate(window.x[:-1] + width / 2)

        def of_cells(name: Coefficient, members: Ints, plain: Floats) -> Floats:
            values = spans.at(name, span, x)[members]
            return np.where(window.plain, plain[members, None], values)

        stiffness = of_cells("stiffness", cables, cross.stiffness * cross.usual.present)
        self.steel = Steel(*np.nonzero(stiffness))
        steel_start = self.steel.cable * faces + 2 * self.steel.cell

        ends = self.local[cross.links - 1]
        links = np.flatnonzero(ends.max(axis=1, initial=-1) >= 0)
        spring = of_cells("link", links, cross.usual.link_stiffness * cross.usual.linked)
        row, cell = np.nonzero(spring)
        gap = of_cells("gap", links, cross.usual.gap)[row, cell]
        factor = of_cells("rubber", links, np.ones(len(cross.links)))[row, cell]
        face = np.concatenate([2 * cell, 2 * cell + 1])
        self.rubber = Rubber(np.tile(links[row], 2), face, np.tile(gap, 2), np.tile(factor, 2))
        one, other = (
            np.where(end < 0, self.ground, end * faces + face) for end in ends[self.rubber.link].T
        )

        self.a, self.b = np.append(steel_start + 1, one), np.append(steel_start, other)
        lumped = np.tile(spring[row, cell] * width[cell] / 2, 2)
        self.stiffness: Floats = np.append(stiffness[self.steel] / width[self.steel.cell], lumped)
        self.first_rubber = len(steel_start)
        stretching = differences(np.column_stack([self.a, self.b]), self.ground + 1)
        self.gather = -stretching.T.tocsr()
        """(points, springs): takes the springs' forces to the force on each point."""

        self.held: Bools = np.ones((len(cables), len(window.x)), dtype=bool)
        stations = np.flatnonzero(window.station >= 0)
        self.held[:, stations] = spans.held[window.station[stations]][:, cables].T
        self._rank = self._ranked_nodes()
        self.number()

    def _ranked_nodes(self) -> Floats:
        """Returns, for each point, its node's place in an order that keeps the band narrow."""
        window, spans = self.window, self.window.spans
        count, nodes = self.held.shape
        node = np.arange(count)[:, None] * nodes + window.node_of_face
        for at in np.flatnonzero(spans.handover[window.station] & (window.station >= 0)).tolist():
            if 0 < at < nodes - 1:
                node[:, 2 * at] = np.roll(node[:, 2 * at - 1], count // 2)
        tied = all(window.clamped) and window.whole_width  # the loaded clamp moves as one
        if tied:
            node[:, -1] = node[0, -1]
        node = node.ravel()
        inside = (self.a < self.ground) & (self.b < self.ground)
        a, b = node[self.a[inside]], node[self.b[inside]]
        pairs = np.append(a, b).astype(np.int32), np.append(b, a).astype(np.int32)
        graph = coo_array((np.ones(2 * len(a)), pairs), shape=(count * nodes,) * 2).tocsr()
        rank = np.empty(count * nodes)
        rank[reverse_cuthill_mckee(graph, symmetric_mode=True)] = np.arange(count * nodes)
        self._fixed = np.zeros((count, self.faces), dtype=bool)
        self._fixed[:, 0], self._fixed[:, -1] = window.clamped[0], window.clamped[1] and not tied
        return np.asarray(rank[node].reshape(count, self.faces))

    def number(self) -> None:
        """Gives each point its unknown; the last is that of all that do not move."""
        released = ~self.held[:, self.window.node_of_face]
        own = (np.arange(released.size).reshape(released.shape) + 1) / (released.size + 2)
        key = np.where(released, self._rank + own, np.where(self._fixed, np.inf, self._rank))
        key = np.append(key, np.inf)
        key[np.diff(self.gather.indptr) == 0] = np.inf  # a place with neither steel nor rubber
        _, self.unknown = np.unique(key, return_inverse=True)
        self.size = int(self.unknown[-1])
        self._a, self._b = self.unknown[self.a], self.unknown[self.b]
        low, high = np.minimum(self._a, self._b), np.maximum(self._a, self._b)
        self._coupled = np.flatnonzero((high < self.size) & (low < high))
        self.band = int((high - low)[self._coupled].max(initial=0)) + 1
        places = (low * self.band + high - low)[self._coupled]
        self._places = np.concatenate([places, low * self.band, high * self.band])
        self._acts = low < high
        points = np.arange(self.ground + 1)
        self._summing = csr_array(
            (np.ones(len(points)), self.unknown, np.append(points, len(points)))
        ).T
        self._differencing = differences(np.column_stack([self._a, self._b]), self.size + 1)

    def factorised(self, stiffness: Floats) -> BandedCholesky:
        """Returns the Cholesky factor for springs of these stiffnesses."""
        acting = np.where(self._acts, stiffness, 0.0)
        values = np.concatenate([-acting[self._coupled], acting, acting])
        rows = padded_size(self.size, self.band)
        sums = np.bincount(self._places, values, rows * self.band)
        bands = np.asarray(sums, dtype=float).reshape(rows, self.band)
        bands[:, 0] += _DRIFT * self.stiffness[self.first_rubber :].max(initial=1.0)
        return BandedCholesky(bands, self.size)

    def on_unknowns(self, on_points: Floats) -> Floats:
        return np.asarray((self._summing @ on_points)[:-1])

    def stretches(self, factor: BandedCholesky, loads: Floats) -> Floats:
        """Returns each spring's stretch under these loads on the unknowns, or under each column."""
        moves = factor.solve(loads)
        return np.asarray(self._differencing @ moves[: self.size + 1])

    def slips(self, base: Floats, faces: Ints, springs: Ints) -> Floats:
        """Returns (2, springs): these rubber springs' slips, from a baseline at those faces."""
        cross, column = self.window.spans.cross, np.zeros(self.faces, dtype=np.intp)
        column[faces] = np.arange(len(faces))
        a, b = (cross.links[self.rubber.link[springs]] - 1 + cross.count).T
        at = column[self.rubber.face[springs]]
        return np.asarray(base[:, a, at] - base[:, b, at])

    def least_cut(self, capacity: Floats) -> float:
        """Returns the least force that slides the window's end from its start; infinite if none.

        `capacity` is the most that each rubber spring holds, and may be infinite.
        """
        if not self.window.whole_width:
            return np.inf
        rigid = np.append(np.ones(self.first_rubber, dtype=bool), np.isinf(capacity))
        start, end = self.size, self.size + 1
        a, b = self._a.copy(), self._b.copy()
        steel = slice(self.first_rubber)
        pairs = [np.column_stack([a[rigid], b[rigid]])]
        for side, cell, points, node in ((start, 0, b, 0), (end, self.faces // 2 - 1, a, -1)):
            at_end = (self.steel.cell == cell) & self.held[self.steel.cable, node]
            pairs.append(np.column_stack([points[steel][at_end], np.full(at_end.sum(), side)]))
        if self.window.clamped[1] and not all(self.window.clamped):  # that clamp does not move
            start, end = end, start
            pairs[1][:, 1], pairs[2][:, 1] = start, end
        piece = linked_groups(self.size + 2, np.vstack(pairs))
        if piece[start] == piece[end]:
            return np.inf
        one, other, holds = piece[a[~rigid]], piece[b[~rigid]], capacity[np.isfinite(capacity)]
        unit = holds.sum() / _WHOLE_UNITS
        ends = np.append(one, other).astype(np.int32), np.append(other, one).astype(np.int32)
        graph = coo_array((np.tile(holds / unit, 2), ends), shape=(piece.max() + 1,) * 2).tocsr()
        whole = csr_array(
            (graph.data.round().astype(np.int32), graph.indices, graph.indptr), graph.shape
        )
        return float(maximum_flow(whole, piece[start], piece[end]).flow_value * unit)
