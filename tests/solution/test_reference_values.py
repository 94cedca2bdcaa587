"""Values from an exact, mesh-free solution of the model, to all of their digits."""

import numpy as np
import pytest
from pytest import approx
from ropes import flat

from fdsolve import Break, Grid, Hex, Tube, Zone, solve
from fdsolve.files.examples import load_example


@pytest.fixture(params=["spsolve", "condensed"])
def solved(request):
    def at_1e_8(case):
        result = solve(load_example(case) if isinstance(case, str) else case, 1e-8, request.param)
        assert result.error_estimate <= 1e-8
        assert result.method == request.param
        return result

    return at_1e_8


def test_stay_rope(solved):
    result = solved("stay-rope")
    assert result.load_factor(1.0)[[5, 1, 0]] == approx([1.2852394, 1.2849945, 0], abs=5e-8)
    assert (result.max_force.cable, result.max_force.x) == (6, 1.0)
    assert result.breaks[0].opening == approx(0.6040519e-3, abs=5e-11)
    assert result.max_shear.angle == approx(0.1836093, abs=5e-8)
    assert result.max_shear.stress == approx(5e6 * 0.1836093, abs=0.3)
    assert result.max_shear.cables == (1, 2)


def test_soft_cable(solved):
    result = solved("soft-cable")
    expected = [1.0122479, 1.0165618, 1.0340762, 1.1871142, 0]
    assert result.load_factor(0.0)[:5] == approx(expected, abs=5e-8)
    assert result.breaks[0].opening == approx(0.5380640e-3, abs=5e-11)
    three = flat(3, zones=[Zone(2, stiffness_factor=0.5)]).with_break(2, 0.0)
    assert solved(three).max_force.load_factor == approx(1.25, abs=1e-10)


def test_crowned_drum(solved):
    result = solved("crowned-drum")
    factors = result.load_factor([1.0956304, 0.0])[:, [0, 19]]
    assert factors.ravel() == approx([0.0247703, 1.3223932, 0.2594145, 1.2871361], abs=5e-8)
    assert result.max_force.load_factor == approx(1.3223932, abs=5e-8)
    assert result.min_force.load_factor == approx(0.0247703, abs=5e-8)
    assert result.max_force.x == approx(1.0956304, abs=1e-3)


def test_break_on_the_drum(solved):
    plain = solved(load_example("crowned-drum").with_break(20, 1.1))
    assert (plain.max_force.cable, plain.max_force.load_factor) == (21, approx(1.7640974, abs=5e-8))
    assert solved("broken-on-drum").max_force.load_factor == approx(1.6695510, abs=5e-8)


def test_stepped_rope(solved):
    result = solved("stepped-rope")
    assert result.force(0.0) == approx(np.full(8, 7375.0), abs=1e-6)
    assert result.force(499.5)[2] == approx(7539.579, abs=5e-4)
    assert result.force(500.0)[6] == approx(7463.164, abs=5e-4)
    assert result.nominal_force == approx(4000)
    assert result.safety_factor.value == approx(5e4 / 7539.579, rel=1e-7)


@pytest.mark.parametrize(
    ("changes", "broken", "factor"),
    [
        ({}, 1, 1.642040),
        ({}, 3, 1.381966),
        ({"layout": flat(201).layout}, 101, 1.333360),
        ({"layout": flat(201).layout}, "100-101", 1.600098),
        ({"layout": flat(201).layout}, "100-102", 1.828795),
        ({"layout": flat(201).layout}, 1, 1.600024),
        ({"layout": Grid(21, 21, 0.015)}, 221, 1.146314),
        ({"layout": Hex(8, 0.015)}, 109, 1.104853),
        ({"layout": Tube(12, 0.015)}, 12, 1.341081),
    ],
)
def test_endless_ropes(changes, broken, factor):
    result = solve(flat(5, breaks=[Break(broken, 0.0)], **changes), 1e-7)
    assert result.max_force.load_factor == approx(factor, abs=5e-7)
