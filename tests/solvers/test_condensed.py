"""Local damage as changes of low rank, against the mesh-free solution and against spsolve."""

import numpy as np
import pytest
from exact import Exact
from pytest import approx
from ropes import flat, probes, random_belt, random_splice

from fdsolve import Break, Table, Zone, solve
from fdsolve.solvers.condensed import solver


def assert_honest(rope, tolerance):
    exact, x = Exact(rope), probes(rope, count=90)
    force, angle = exact.force(x), exact.shear_angle(x)
    direct, condensed = (solve(rope, tolerance, method) for method in ("spsolve", "condensed"))
    for result in (direct, condensed):
        allowed = result.error_estimate * result.max_force.value
        assert result.force(x) == approx(force, abs=allowed)
        assert result.max_force.value >= force.max() - allowed
        assert result.min_force.value <= force[force != 0].min() + allowed
        peak = np.clip(result.max_force.x + np.array([-1e-9, 1e-9]), exact.x[0], exact.x[-1])
        assert result.max_force.value == approx(exact.force(peak).max(), abs=allowed + 1e-3)
        allowed = result.error_estimate * result.max_shear.angle + 1e-10
        assert result.shear_angle(x) == approx(angle, abs=allowed)
        assert result.max_shear.angle >= np.abs(angle).max() - allowed
    for name in ("force", "displacement"):
        ours, theirs = getattr(condensed, name)(x), getattr(direct, name)(x)
        assert ours == approx(theirs, abs=1e-9 * np.abs(theirs).max())
    return condensed


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("loop", [False, True])
def test_belts_with_every_kind_of_damage(seed, loop):
    rope = random_belt(seed, loop, defects=8)
    result = assert_honest(rope, 1e-4)
    x = probes(rope)
    state = result.state(x)
    assert result.safety_factor.value <= (1 + 1e-9) / state.utilisation.max()


@pytest.mark.parametrize("seed", range(16))
def test_splices(seed):
    assert_honest(random_splice(seed), (1e-4, 1e-7)[seed % 2])


def test_gaps_losses_and_laws_share_the_undamaged_sections_modes():
    law = Table([(7.0, 1.0), (7.2, 0.2), (7.5, 1.0)])
    zones = [Zone(9, 5.0, 5.3, stiffness_factor=0.4), Zone([3, 4], 7.0, 7.5, stiffness_factor=law)]
    rope = flat(60, 10.0, breaks=[Break(20, 2.0, 0.1), Break(21, 2.05)], zones=zones)
    condensed, direct = (solve(rope, method=method) for method in ("condensed", "spsolve"))
    assert len(condensed.extrapolation.levels[0].condenser.bases) == 1
    x = np.linspace(0, 10, 201)
    assert condensed.force(x) == approx(direct.force(x), abs=1e-9 * direct.max_force.value)


@pytest.mark.parametrize("loop", [False, True])
def test_runs_that_are_cut_short_and_not_kept_give_the_same(monkeypatch, loop):
    rope = random_belt(3, loop)
    x = probes(rope)
    whole = solve(rope, method="spsolve").force(x)
    monkeypatch.setattr(solver, "_RUN_VALUES", 1)
    monkeypatch.setattr(solver, "_KEPT_VALUES", 1)
    assert solve(rope, method="condensed").force(x) == approx(whole, abs=1e-9 * whole.max())


@pytest.mark.parametrize("others", [0, 15])
@pytest.mark.parametrize("law", [Table([(0.0, 1.0), (0.2, 0.0), (0.4, 1.0)]), 1e-11])
def test_a_missing_piece_that_next_to_no_rubber_holds(law, others):
    breaks = [Break(40, 0.0, 0.3), *(Break(5, 10.0 * n) for n in range(1, others + 1))]
    rope = flat(40, breaks=breaks, zones=[Zone(39, 0.1, 0.25, rubber_factor=law)])
    direct, condensed = (solve(rope, method=method) for method in ("spsolve", "condensed"))
    x, largest = np.linspace(-0.1, 0.5, 25), direct.max_shear.angle
    assert condensed.shear_angle(x) == approx(direct.shear_angle(x), abs=1e-6 * largest)
    assert condensed.max_shear.angle == approx(largest)


def test_a_missing_micrometre_under_a_law():
    law = Zone("all", 1.0, 2.0, rubber_factor=Table([(1.0, 0.3), (2.0, 1.0)]))
    found, without = (
        solve(flat(4, 3.0, breaks=[Break(1, 1.0, gap), Break(2, 1.0 + gap)], zones=[law]))
        for gap in (1e-6, 0.0)
    )
    assert found.max_force.value == approx(without.max_force.value, rel=1e-4)
