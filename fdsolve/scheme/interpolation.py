"""Local polynomial interpolation among the evenly spaced (in t) nodes of a span."""

from functools import lru_cache

import numpy as np
from scipy.sparse import csr_array

from fdsolve._types import Floats, Ints
from fdsolve.scheme.mesh import Mesh

_POINTS = 8
_NODE = np.arange(_POINTS)
_APART = _NODE[:, None] - _NODE + np.eye(_POINTS)
_DENSE_UP_TO = 128  # cells


def stencil(position: Floats, cells: Ints) -> tuple[Ints, Floats]:
    """The nodes and Lagrange weights, each (points, 8), for positions counted in cells."""
    size = np.minimum(cells + 1, _POINTS)
    start = np.clip(position.astype(np.intp) - (_POINTS // 2 - 1), 0, cells + 1 - size)
    used = size[:, None] > _NODE
    factors = ((position - start)[:, None, None] - _NODE) / _APART
    others = used[:, None, :] & (_NODE[:, None] != _NODE)
    return start[:, None] + _NODE * used, np.prod(factors, axis=2, where=others) * used


@lru_cache(maxsize=256)
def _halving(cells: int) -> Floats | csr_array:
    """(cells + 1, 2 cells + 1): takes a span's nodal values to those of the next finer level."""
    position = np.arange(2 * cells + 1) / 2
    nodes, weights = stencil(position, np.full(len(position), cells))
    target = np.repeat(np.arange(len(position)), _POINTS)
    matrix = csr_array((weights.ravel(), (nodes.ravel(), target)))
    return matrix.toarray() if cells <= _DENSE_UP_TO else matrix


def prolong(values: Floats, coarse: Mesh) -> Floats:
    """Values at the nodes of a mesh, interpolated to the nodes of the next finer one."""
    fine = np.empty((len(values), 2 * coarse.size - len(coarse.cells)))
    for number, (first, cells) in enumerate(
        zip(coarse.first.tolist(), coarse.cells.tolist(), strict=True)
    ):
        matrix, known = _halving(cells), values[:, first : first + cells + 1]
        target = fine[:, 2 * first - number : 2 * (first + cells) - number + 1]
        if isinstance(matrix, np.ndarray):
            np.matmul(known, matrix, out=target)
        else:
            target[:] = known @ matrix
    return fine


def prolong_straight(values: Floats, coarse: Mesh) -> Floats:
    """The same along straight lines."""
    fine = Mesh(coarse.grading, coarse.level + 1, coarse.spans)
    cell = np.repeat(coarse.first, fine.cells + 1) + fine.place // 2
    between = fine.place % 2
    share = between * fine.width_before / np.where(between, coarse.width[cell], 1)
    return np.asarray(values[:, cell] * (1 - share) + values[:, cell + between] * share)
