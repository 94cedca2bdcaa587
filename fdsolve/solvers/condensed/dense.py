"""Dense symmetric matrices, of which only the lower triangle is kept up to date."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import blas, lapack

from fdsolve._types import Floats


def add_diagonal(matrix: Floats, diagonal: Floats) -> Floats:
    """Adds to the diagonal in place, and returns the matrix."""
    np.einsum("ii->i", matrix)[:] += diagonal
    return matrix


def times(matrix: Floats, other: Floats) -> Floats:
    """Returns matrix @ other."""
    if other.ndim == 1:
        return np.asarray(blas.dsymv(1.0, matrix, other, lower=1))
    return np.asarray(blas.dsymm(1.0, matrix, other, lower=1)) if other.size else other


def add_square(matrix: Floats, rows: Floats, sign: float) -> Floats:
    """Returns matrix + sign * rows.T @ rows. The matrix may be overwritten."""
    if not len(rows):
        return matrix
    return np.asarray(blas.dsyrk(sign, rows.T, beta=1.0, c=matrix, lower=1, overwrite_c=1))


def changed_in_front(matrix: Floats, change: Floats) -> Floats:
    """Returns T.T @ matrix @ T, where T is `change` on the first coordinates, and keeps others."""
    old, new = change.shape
    size = len(matrix) - old + new
    changed = np.zeros((size, size), order="F")
    changed[:new, :new] = change.T @ times(matrix[:old, :old], change)
    changed[new:, :new] = matrix[old:, :old] @ change
    changed[new:, new:] = matrix[old:, old:]
    return changed


def packed(matrix: Floats) -> Callable[[Floats], Floats]:
    """Returns a function that multiplies by the matrix as it is now, kept in half the memory."""
    size, triangle = len(matrix), lapack.dtrttp(matrix, uplo="L")[0]
    return lambda vector: np.asarray(blas.dspmv(size, 1.0, triangle, vector, lower=1))


def _factor(matrix: Floats) -> Floats:
    factor, failed = lapack.dpotrf(matrix, lower=1, overwrite_a=1)
    if failed:
        raise FloatingPointError("the matrix is singular to rounding")
    return np.asarray(factor)


def inverse(matrix: Floats) -> Floats:
    """Returns the inverse of a positive definite matrix, which is overwritten."""
    return np.asarray(lapack.dpotri(_factor(matrix), lower=1, overwrite_c=1)[0])


def inverse_root(matrix: Floats) -> Floats:
    """Returns W such that W.T @ W is the inverse of a small positive definite matrix."""
    return np.asarray(lapack.dtrtri(_factor(matrix), lower=1)[0]) if matrix.size else matrix


def solved(matrix: Floats, columns: Floats) -> Floats:
    """Returns X with matrix @ X = columns. Both triangles count, and it need not be definite."""
    scale = np.abs(matrix.diagonal())[:, None] ** -0.5  # forces and slips differ in their units
    *_, solution, failed = lapack.dgesv(matrix * scale * scale.T, columns * scale, overwrite_b=1)
    if failed:
        raise FloatingPointError("the matrix is singular to rounding")
    solution *= scale
    return np.asarray(solution)
