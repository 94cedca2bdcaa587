"""Steel weighs the same however it is laid."""

import pytest
from pytest import approx

import fdsolve as fd

SOFT = (0, 2, 5, 7)


def hoist(cords, weight=4.0):
    cable = fd.Cable(8.25e-3, stiffness=5.35e6, weight=weight, breaking_force=60e3)
    rubber = fd.Rubber(1.5e6, thickness=0.02)
    return fd.Rope(fd.Custom(cords), cable, rubber, 1500.0, fd.Load(total=20e3))


def soft_lay():
    return hoist([fd.Cord(0.015 * n, stiffness=3.2e6 if n in SOFT else None) for n in range(8)])


@pytest.mark.parametrize("method", ["spsolve", "condensed"])
@pytest.mark.parametrize("tolerance", [1e-4, 1e-7])
def test_a_softer_lay_keeps_its_weight(method, tolerance):
    result = fd.solve(soft_lay(), tolerance, method)
    error = 1e-3 + result.error_estimate * 10637
    assert result.force(750.0)[:2] == approx([4116.959, 6883.041], abs=error)
    assert result.force(0.0)[:2] == approx([6363.410, 10637.127], abs=error)
    assert result.force(0.0).sum() == approx(20e3 + 8 * 4 * 1500)


@pytest.mark.parametrize("method", ["spsolve", "condensed"])
def test_the_rubber_passes_on_half_of_one_heavy_cables_weight(method):
    case = hoist([fd.Cord(0.0, weight=6.0), fd.Cord(0.015)], weight=0.0)
    result = fd.solve(case, 1e-6, method)
    assert result.shear_stress(700.0) * 0.02 == approx([3.0], rel=1e-4)
    assert result.force(700.0) == approx([10e3 + 3 * 800] * 2)


def test_the_weight_rises_with_the_load():
    """Even cables share the top's tension by stiffness, so one factor on all of it breaks them."""
    even = hoist([fd.Cord(0.015 * n) for n in range(8)])
    assert fd.assess(even).residual_safety_factor == approx(8 * 60e3 / (20e3 + 48e3), rel=1e-4)
    drum = fd.Drum(700.0, 3.0, 1.0)  # a cylinder imposes nothing, but the load must be searched
    assert fd.assess(even.replace(drums=[drum])).residual_safety_factor == approx(
        480 / 68, rel=1e-3
    )
