"""The unknowns of a network, in an order that keeps its matrix narrow, and that matrix's factor."""

import numpy as np
from scipy.linalg import lapack
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from fdsolve._types import Floats, Ints


class BandedSystem:
    """Springs between points, of which several may share an unknown."""

    def __init__(self, unknown: Ints, a: Ints, b: Ints) -> None:
        """`unknown` is each point's, or -1 if it is fixed. Spring i joins `a[i]` to `b[i]`."""
        self.size = size = int(unknown.max()) + 1
        inside = (unknown[a] >= 0) & (unknown[b] >= 0)
        one, other = unknown[a[inside]].astype(np.int32), unknown[b[inside]].astype(np.int32)
        pairs = np.append(one, other), np.append(other, one)
        graph = coo_array((np.ones(len(pairs[0])), pairs), shape=(size, size)).tocsr()
        rank = np.full(size + 1, size)  # the fixed points come last
        rank[reverse_cuthill_mckee(graph, symmetric_mode=True)] = np.arange(size)
        self._unknown: Ints = rank[unknown]

        ends = self._unknown[a], self._unknown[b]
        low, high = np.minimum(*ends), np.maximum(*ends)
        self._acts = low < high
        self._coupled = np.flatnonzero(self._acts & (high < size))
        self.band = int((high - low)[self._coupled].max(initial=0)) + 1
        below = (low * self.band + high - low)[self._coupled]
        self._entries = np.concatenate([below, low * self.band, high * self.band])
        points = np.arange(len(unknown) + 1)
        self._summing = csr_array((np.ones(len(unknown)), self._unknown, points)).T

    def factorised(self, stiffness: Floats, drift: float) -> Floats:
        """Returns the Cholesky factor for these springs, and one of `drift` on every unknown."""
        acting = np.where(self._acts, stiffness, 0.0)
        values = np.concatenate([-acting[self._coupled], acting, acting])
        sums = np.bincount(self._entries, values, (self.size + 1) * self.band)
        bands = np.asarray(sums, dtype=float).reshape(-1, self.band)[:-1]
        bands[:, 0] += drift
        factor, failed = lapack.dpbtrf(bands.T, lower=1, overwrite_ab=1)
        if failed:
            raise FloatingPointError("the matrix is singular to rounding")
        return np.asarray(factor)

    def on_unknowns(self, on_points: Floats) -> Floats:
        """Returns the loads on the unknowns, from those on the points. Both may have columns."""
        return np.asarray(self._summing @ on_points)[: self.size]

    def solved(self, factor: Floats, loads: Floats) -> Floats:
        """Returns the unknowns' moves under these loads, or under each column."""
        return np.asarray(lapack.dpbtrs(factor, loads, lower=1)[0])

    def on_points(self, moves: Floats) -> Floats:
        """Returns each point's move, from those of the unknowns."""
        return np.asarray(np.concatenate([moves, np.zeros_like(moves[:1])])[self._unknown])
