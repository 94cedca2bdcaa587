"""The weights that turn elastic ropes into one at an age."""

import math

import numpy as np
import pytest
from pytest import approx
from ropes import flat

import fdsolve as fd
from fdsolve.errors import ToleranceError
from fdsolve.solvers.creep import weights_for


@pytest.mark.parametrize("share", [0.05, 0.5, 0.95])
@pytest.mark.parametrize("age", [1e-3, 1.0, 30.0])
def test_they_give_a_standard_solids_creep(share, age):
    """Rubber alone, under a constant stress, creeps as one exponential."""
    shares, weights, error = weights_for(
        fd.Rubber(1e6, relaxation=[fd.Relaxation(share, 1.0)]), age, 1e-5
    )
    exact = (1 - share * math.exp(-(1 - share) * age)) / (1 - share)
    assert error <= 1e-6
    assert np.sum(weights / shares) == approx(exact, rel=error)


def test_an_error_in_time_is_named_as_the_cause():
    rubber = fd.Rubber(5e6, relaxation=[fd.Relaxation(0.999, 1.0)])
    with pytest.raises(ToleranceError, match="relaxes too far"):
        fd.solve(flat(2, rubber=rubber, age=1200.0, breaks=[fd.Break(1, 0.0)]))
