"""The banded solver of a site's patch, against a dense solve."""

import numpy as np
import pytest

from fdsolve.studies.assess.trials.banded import BandedCholesky, padded_size


@pytest.mark.parametrize(("size", "band"), [(5, 1), (30, 4), (59, 60), (177, 60), (200, 60)])
@pytest.mark.parametrize("columns", [(), (2,), (7,)])
def test_a_banded_solve_is_the_dense_one(size, band, columns):
    random = np.random.default_rng(size)
    lower = np.triu(np.tril(random.uniform(-1, 1, (size, size)), -1), 1 - band)
    matrix = lower + lower.T + 2 * band * np.eye(size)
    bands = np.full((padded_size(size, band), band), 7.0)
    for j in range(size):
        bands[j] = np.append(matrix[j:, j], np.zeros(band))[:band]
    loads = random.normal(size=(size, *columns))

    moves = BandedCholesky(bands, size).solve(loads)

    assert moves[:size] == pytest.approx(np.linalg.solve(matrix, loads), abs=1e-14)
    assert len(moves) > size
    assert not moves[size:].any()
