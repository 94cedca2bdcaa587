"""The Fourier integral over an infinite array."""

import numpy as np
import pytest
from pytest import approx

from fdsolve.validation.lattice import HEXAGONAL, SQUARE, cluster_factor


def by_a_periodic_array(directions, broken, size=256):
    """The same relief from a finite sum of waves, which differs by about 1 / size^3."""
    k = 2 * np.pi * np.indices((size, size)) / size
    relief = np.fft.ifft2(np.sqrt(sum(2 - 2 * np.cos(i * k[0] + j * k[1]) for i, j in directions)))
    fields = np.array([np.roll(relief.real, place, (0, 1)) for place in broken])
    openings = np.linalg.solve([fields[:, i, j] for i, j in broken], np.ones(len(broken)))
    return 1 - np.tensordot(openings, fields, 1).min()


def test_one_break():
    assert cluster_factor(SQUARE, [(0, 0)]) == approx(1.146, abs=5e-4)
    assert cluster_factor(HEXAGONAL, [(0, 0)]) == approx(1.105, abs=5e-4)


@pytest.mark.parametrize("directions", [SQUARE, HEXAGONAL])
def test_an_uneven_cluster(directions):
    broken = [(0, 0), (1, 0), (0, 1), (2, 1)]
    assert cluster_factor(directions, broken) == approx(
        by_a_periodic_array(directions, broken), 1e-6
    )
