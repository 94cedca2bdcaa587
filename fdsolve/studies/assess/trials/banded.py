"""A positive definite banded matrix, factorised once and solved for many loads."""

import numpy as np
from scipy.linalg import blas, lapack

from fdsolve._types import Floats

_WIDE, _MANY = 48, 3  # a band's width and a number of loads, beyond which blocks are quicker


def padded_size(size: int, band: int) -> int:
    """Returns the number of rows to store: more than `size`, and a whole number of blocks."""
    block = max(band - 1, 1)
    return (size // block + 1) * block


class BandedCholesky:
    def __init__(self, bands: Floats, size: int) -> None:
        """`bands` is overwritten. Its row j holds column j of the matrix, from the diagonal down.

        It has `padded_size` rows, and those from `size` on are ignored.
        """
        bands[size:] = 0.0
        bands[size:, 0] = 1.0
        self._factor, failed = lapack.dpbtrf(bands.T, lower=1, overwrite_ab=1)
        if failed:
            raise FloatingPointError("the matrix is singular to rounding")

    def solve(self, loads: Floats) -> Floats:
        """Returns the moves under these loads, or under each column. The padded rows are zero."""
        band, rows = self._factor.shape
        moves = np.zeros((rows, *loads.shape[1:]))
        moves[: len(loads)] = loads
        if band > _WIDE and moves.size > _MANY * rows:
            return self._solve_in_blocks(moves)
        return np.asarray(lapack.dpbtrs(self._factor, moves, lower=1, overwrite_b=1)[0])

    def _solve_in_blocks(self, moves: Floats) -> Floats:
        """Solves in place, and reads the factor twice in all, where LAPACK does so for each load.

        Cut into squares as wide as the band, the factor has a lower triangle on the diagonal and
        an upper one below it. In LAPACK's storage each is a contiguous array as it stands.
        """
        width = len(self._factor) - 1
        stored = self._factor.T.reshape(-1, width + 1, width)
        diagonal = stored[:, :-1].transpose(0, 2, 1)
        below = stored[:, 1:].transpose(0, 2, 1)
        parts = moves.reshape(len(stored), width, -1).transpose(0, 2, 1)  # each is (loads, width)
        for k, part in enumerate(parts):
            if k > 0:
                part -= blas.dtrmm(1.0, below[k - 1], parts[k - 1], side=1, trans_a=1)
            part[:] = blas.dtrsm(1.0, diagonal[k], part, side=1, lower=1, trans_a=1)
        for k in reversed(range(len(parts))):
            if k + 1 < len(parts):
                parts[k] -= blas.dtrmm(1.0, below[k], parts[k + 1], side=1)
            parts[k] = blas.dtrsm(1.0, diagonal[k], parts[k], side=1, lower=1)
        return moves
