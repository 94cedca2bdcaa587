"""A snap in rubber that is not linear, and with slack cables, against a brute-force lattice."""

from dataclasses import replace

import numpy as np
import pytest
from lattice import peaks
from pytest import approx
from ropes import flat

from fdsolve import Break, CaseError, Grid, Rubber, Zone, solve, transient
from fdsolve.files.examples import load_example

STAY = load_example("snapping-stay")


def rope(cables, length, at, compression_ratio=1.0, broken=1, **changes):
    cable = replace(STAY.cable, compression_ratio=compression_ratio)
    return flat(cables, length, cable=cable, breaks=[Break(broken, at, sudden=True)], **changes)


def rubber(**law):
    return Rubber(thickness=0.025, **law)


def agrees(snap, cells, courant=0.9, lattice_error=3e-4):
    """The lattice's own error was found by halving its cells."""
    forces, angle = peaks(snap.case, snap.duration, cells, courant)
    assert snap.max_force.value == approx(forces.max(), rel=snap.error_estimate + lattice_error)
    return angle


def test_the_stay_rope_in_rubber_that_yields():
    snap = transient(STAY.replace(rubber=Rubber(5e6, yield_stress=0.6e6)), 0.55e-3)
    assert snap.max_force.load_factor == approx(1.4069, abs=5e-5 + 1.41 * snap.error_estimate)
    assert snap.max_shear.angle == approx(0.3093, abs=5e-5 + 0.31 * snap.shear_error_estimate)
    assert snap.max_shear.stress == approx(0.6e6)
    assert "The rubber's law stays elastic" in str(snap) and snap.warnings == ()
    assert "stays elastic" not in str(transient(STAY, 1e-4))


@pytest.mark.parametrize(
    "law",
    [
        {"shear_modulus": 5e6, "pull_out": 12e3},
        {"curve": [(0.02, 1e5), (0.06, 2e5), (0.3, 4e5)]},
        {"curve": lambda angle: 1e5 * np.sinh(50 * angle)},
    ],
)
def test_every_kind_of_law(law):
    snap = transient(rope(4, 4.0, 2.0, rubber=rubber(**law)), 5e-4)
    angle = agrees(snap, 800)
    assert snap.max_shear.angle == approx(angle, rel=snap.shear_error_estimate + 3e-4)
    assert abs(snap.max_shear.angle / 0.1008 - 1) > 0.1  # that of linear rubber is far off


def test_a_piece_that_vanishes_between_unequal_links():
    case = rope(4, 2.0, 1.0, layout=Grid(2, 2, 0.012, 0.02))
    breaks = [Break(1, 0.9, 0.2, sudden=True), Break(3, 0.8)]
    snap = transient(case.replace(breaks=breaks, rubber=Rubber(5e6, yield_stress=2e5)), 2.5e-4)
    angle = agrees(snap, 200, lattice_error=1e-3)
    assert snap.max_shear.angle == approx(angle, rel=snap.shear_error_estimate + 1e-3)


def test_a_law_must_hold_as_far_as_the_swing_goes():
    case = rope(3, 6.0, 3.0, rubber=rubber(curve=lambda g: 5e6 * g * (g < 0.11)))
    assert solve(case).max_shear.angle < 0.11
    with pytest.raises(CaseError, match=r"past the angle 0\.11 the function falls"):
        transient(case)


def test_the_step_shortens_for_a_rubber_that_locks_in_the_swing():
    """The settled rope never meets the second slope, which is 200 times the first."""
    case = rope(3, 3.0, 1.5, rubber=rubber(curve=[(0.105, 5.25e5), (0.205, 1.00525e8)]))
    snap = transient(case, 4.5e-4)
    assert snap.refinement.runs[0].steepest == approx(200)
    assert snap.after.max_shear.angle < 0.105 < snap.max_shear.angle
    assert snap.max_shear.angle == approx(agrees(snap, 1500, lattice_error=1e-3), rel=2e-3)


@pytest.mark.parametrize("ratio", [0.0, 0.1])
def test_a_neighbour_that_was_slack(ratio):
    zones = [Zone(1, 0.9, 2.1, strain=-2e-3)]
    snap = transient(rope(4, 3.0, 1.5, ratio, broken=2, zones=zones), 5e-4)
    angle = agrees(snap, 300, courant=0.15, lattice_error=6e-4)
    assert snap.max_shear.angle == approx(angle, rel=snap.shear_error_estimate + 3e-4)
    assert snap.before.slack and "The cables' law stays elastic" in str(snap)
    assert (snap.force(1.5)[:, 0].min() >= 0) == (ratio == 0)
    linear = transient(rope(4, 3.0, 1.5, broken=2, zones=zones), 5e-4)
    assert abs(snap.max_force.value / linear.max_force.value - 1) > 0.01


def test_the_step_comes_back_from_a_clamp_as_slack():
    snap = transient(rope(3, 2.0, 0.2, 0.001), 8e-4, 2e-3)
    forces, _ = peaks(snap.case, snap.duration, 400, courant=0.2)
    assert snap.max_force.value == approx(forces.max(), rel=snap.error_estimate + 1e-3)
    linear = transient(rope(3, 2.0, 0.2), 8e-4)
    assert abs(snap.max_force.value / linear.max_force.value - 1) > 0.005
