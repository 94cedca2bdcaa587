"""Local polynomial interpolation among the evenly spaced (in t) nodes of a span."""

from functools import lru_cache

import numpy as np
from scipy.sparse import csr_array

from fdsolve._types import Floats, Ints
from fdsolve.scheme.mesh import Mesh

_POINTS = 8
_DENSE_UP_TO = 128  # cells


def stencil(position: Floats, cells: Ints, points: int = _POINTS) -> tuple[Ints, Floats]:
    """Returns nodes and Lagrange weights, each (positions, points). A position counts in cells.

    In a span with fewer nodes than `points`, the spare ones repeat the first, with no weight.
    """
    node = np.arange(points)
    size = np.minimum(cells + 1, points)
    start = np.clip(position.astype(np.intp) - (points // 2 - 1), 0, cells + 1 - size)
    used = size[:, None] > node
    apart = node[:, None] - node + np.eye(points)
    factors = ((position - start)[:, None, None] - node) / apart
    others = used[:, None, :] & (node[:, None] != node)
    weights = np.prod(factors, axis=2, where=others)
    return start[:, None] + np.where(used, node, 0), np.where(used, weights, 0.0)


@lru_cache(maxsize=256)
def _halving(cells: int, points: int) -> Floats | csr_array:
    """Returns the matrix (cells + 1, 2 cells + 1) from a span's nodes to the next level's."""
    position = np.arange(2 * cells + 1) / 2
    nodes, weights = stencil(position, np.full(len(position), cells), points)
    target = np.repeat(np.arange(len(position)), points)
    matrix = csr_array((weights.ravel(), (nodes.ravel(), target)))
    return matrix.toarray() if cells <= _DENSE_UP_TO else matrix


def prolong(values: Floats, coarse: Mesh, points: int = _POINTS) -> Floats:
    """Interpolates values at a mesh's nodes to the next finer one's, from that many points."""
    fine = np.empty((len(values), 2 * coarse.size - len(coarse.cells)))
    for number, (first, cells) in enumerate(
        zip(coarse.first.tolist(), coarse.cells.tolist(), strict=True)
    ):
        matrix, known = _halving(cells, points), values[:, first : first + cells + 1]
        target = fine[:, 2 * first - number : 2 * (first + cells) - number + 1]
        if isinstance(matrix, np.ndarray):
            np.matmul(known, matrix, out=target)
        else:
            target[:] = known @ matrix
    return fine


def prolong_straight(values: Floats, coarse: Mesh) -> Floats:
    """Does the same along straight lines."""
    fine = Mesh(coarse.grading, coarse.level + 1, coarse.spans)
    cell = np.repeat(coarse.first, fine.cells + 1) + fine.place // 2
    between = fine.place % 2  # 1 at a new node
    share = np.divide(
        fine.width_before, coarse.width[cell], out=np.zeros(fine.size), where=between == 1
    )
    return np.asarray(values[:, cell] * (1 - share) + values[:, cell + between] * share)
