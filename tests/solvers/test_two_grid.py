"""The short cuts for a large yielding rope keep its answer, and its estimate honest."""

import math

import numpy as np
import pytest
from nonlinear_reference import Reference
from pytest import approx
from ropes import CABLE, P, flat, probes

from fdsolve import Break, Cable, Flat, Load, Rope, Rubber, Splice, Zone, solve
from fdsolve._types import silent
from fdsolve.scheme.model import Model
from fdsolve.solvers import levels
from fdsolve.solvers.condensed.solver import Condenser

RUBBER = Rubber(5e6, thickness=0.025, yield_stress=2.5e5)
DAMAGE = {"breaks": [Break(1, 1.0), Break(3, 2.0, 0.3)], "rubber": RUBBER}
ROPES = {
    "missing piece": flat(4, 5.0, zones=[Zone(2, 1.5, 2.5, stiffness_factor=0.4)], **DAMAGE),
    "loop": flat(4, 4.0, ends="loop", **DAMAGE),
    "weight": flat(4, 30.0, cable=Cable(8.25e-3, modulus=1e11, weight=40.0), **DAMAGE),
    "empty place": flat(4, rubber=RUBBER, zones=[Zone(4, stiffness_factor=0.0)]).with_break(1, 0.0),
    "splice": Rope(
        Splice(3, 0.022, 2, 0.5, butt_gap=0.03),
        CABLE,
        Rubber(5e6, thickness=0.02, yield_stress=4e5),
        math.inf,
        Load(per_cable=P),
    ),
}


@pytest.mark.parametrize("name", ROPES)
def test_the_true_error_is_under_the_estimate(name, monkeypatch):
    monkeypatch.setattr(levels, "_LARGE", 0)
    rope = ROPES[name]
    x = probes(rope.replace(length=2.0) if math.isinf(rope.length) else rope, count=150)
    true = Reference(rope).force(x)
    for tolerance in (1e-3, 1e-5):
        result = solve(rope, tolerance, "condensed")
        assert result.yielded
        assert result.error_estimate <= tolerance
        assert np.nanmax(np.abs(result.force(x) - true)) <= result.error_estimate * np.nanmax(true)


def test_a_wide_belts_finest_meshes_are_never_eliminated(monkeypatch):
    eliminated, eliminate = set(), Condenser.solve

    def recorded(self, level, *others):
        eliminated.add(level)
        return eliminate(self, level, *others)

    monkeypatch.setattr(Condenser, "solve", recorded)
    breaks = [Break(7 * number + 3, 2.0 + 4 * number, 0.2 * (number % 2)) for number in range(8)]
    cable, rubber = Cable(0.008, stiffness=3.4e6), Rubber(1.1e6, yield_stress=1e6)
    belt = Rope(Flat(60, 0.015), cable, rubber, 35.0, Load(per_cable=30e3), breaks=breaks)
    quick = solve(belt, method="condensed")
    assert eliminated == {0, 1}
    plain, x = solve(belt, method="spsolve"), np.linspace(0, 35, 500)
    allowed = quick.error_estimate * quick.max_force.value
    assert quick.force(x) == approx(plain.force(x), abs=allowed)


def test_a_hole_of_several_cables_is_put_in_its_place_on_every_mesh(monkeypatch):
    """No force shows that its empty places are off, and finer meshes would only inherit that."""
    rope = flat(7, 6.0, rubber=RUBBER, zones=[Zone("2-5", 3.0, 6.0, stiffness_factor=0.0)])
    model = Model(rope.with_break(6, 3.5))
    exact = levels.Levels(model, "spsolve", 1e-8, silent).up_to(4)[-1].values
    monkeypatch.setattr(levels, "_LARGE", 0)
    quick = levels.Levels(model, "condensed", 1e-5, silent).up_to(4)[-1].values
    slip = np.diff(exact, axis=0)
    assert np.abs(np.diff(quick, axis=0) - slip).max() <= 2e-6 * np.abs(slip).max()
