import numpy as np
import pytest
from pytest import approx

from fdsolve import CaseError, wind
from fdsolve.files.examples import load_example
from fdsolve.solution.bobbin.fit import fit_exponential
from fdsolve.studies.check.bobbin_checks import thinner
from fdsolve.validation import continuum_pressure, two_rings

BOBBIN = load_example("bobbin")


def test_reference_values():
    winding = wind(BOBBIN)
    assert winding.pressure[[0, 3, 19, 39]] == approx([1128358, 1065184, 819712, 303417], abs=0.5)
    assert len(winding.slack_turns) == 32
    assert wind(BOBBIN.replace(compression_ratio=1)).core_pressure == approx(677923, abs=0.5)
    assert winding.reduced_pressure == approx(winding.pressure * 0.5 * 1.5 / 4e5)


@pytest.mark.parametrize("seed", range(12))
def test_every_ring_is_in_balance_and_two_follow_the_paper(seed):
    random = np.random.default_rng(seed)
    turns = int(random.integers(2, 200))
    case = BOBBIN.replace(
        turns=turns,
        thickness=random.uniform(0.002, 0.05),
        end_load=None,
        weight=0,
        tension=10 ** random.uniform(4, 6, turns),
        friction_turns=0,
        confinement=lambda i, j: 1 + 2 / (i * j),
        compression_ratio=(None, 0, 0.3, 1)[seed % 4],
    )
    winding = wind(case)
    carried = winding.pressure * case.width * (winding.radius - case.thickness / 2)
    assert winding.tension == approx(carried - np.append(carried[1:], 0), abs=1e-9 * carried.max())
    two = winding.after(2)
    assert np.array([two.tension, two.pressure]) == approx(
        np.array(two_rings(case)), rel=1e-9, abs=1e-6
    )


def test_one_turn():
    winding = wind(BOBBIN.replace(turns=1, friction_turns=0))
    tension = 4e5 + 300 * 2 * np.pi * 1.515
    assert winding.core_pressure == approx(tension / (0.5 * 1.5))
    assert "straight line" in str(winding)


def test_thin_turns_approach_the_continuum_at_first_order():
    exact = continuum_pressure(BOBBIN)[0]
    coarse, fine = (abs(wind(thinner(BOBBIN, 40, n)).core_pressure / exact - 1) for n in (16, 32))
    assert coarse / fine == approx(2, abs=0.05)


def test_history_and_partial_states():
    winding = wind(BOBBIN, history=True)
    assert winding.pressure_history[9, :10] == approx(winding.after(10).pressure)
    assert np.diag(winding.tension_history) == approx(BOBBIN.winding_tensions)
    assert wind(BOBBIN).pressure_history is None


def test_the_classical_model_has_neither_novelty():
    plain = wind(BOBBIN.replace(confinement=(), compression_ratio=1))
    assert wind(BOBBIN).core_pressure_ratio == approx(1128358 / plain.core_pressure, rel=1e-6)


@pytest.mark.parametrize("b", [0.2, -0.05, 0.003])
def test_the_fit_recovers_an_exponential(b):
    fit = fit_exponential(3 * np.exp(-b * np.arange(1, 41)) + 0.5)
    assert (fit.a, fit.b, fit.c) == approx((3, b, 0.5), rel=1e-4)
    assert fit.largest_error < 1e-7


def test_the_papers_own_fit_is_a_straight_line():
    fit = fit_exponential(9447.59 * np.exp(-7.29e-6 * np.arange(1, 41)) - 9444.72)
    assert fit.straight
    assert (fit.intercept, fit.slope) == approx((2.87, -0.0689), abs=2e-4)


@pytest.mark.parametrize(
    "changes",
    [
        {"confinement": [0.5]},
        {"confinement": lambda i, j: 0},
        {"turns": 2},
        {"turns": 10_001},
        {"tension": [1.0]},
    ],
)
def test_refusals(changes):
    with pytest.raises(CaseError, match=next(iter(changes))):
        wind(BOBBIN.replace(**changes))
