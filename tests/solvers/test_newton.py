"""Yielding rubber and slack cables, against closed forms and independently found values."""

import dataclasses
import math

import numpy as np
import pytest
from pytest import approx
from ropes import CABLE, EF, YIELDING_BELT, K, P, flat
from scipy.optimize import brentq
from scipy.sparse.linalg import splu

from fdsolve import Break, Cable, CaseError, Load, Rubber, Zone, assemble, solve
from fdsolve.errors import BreakdownError, ConvergenceError, PullOutError, SeveredError
from fdsolve.files.examples import load_example
from fdsolve.scheme.cells import Cells
from fdsolve.scheme.model import Model
from fdsolve.solvers import newton

METHODS = pytest.mark.parametrize("method", ["spsolve", "condensed"])
BELT = YIELDING_BELT
CURVE = Rubber(curve=[(0.5, 0.55e6), (1.5, 1.3e6), (3, 4e6)])


@METHODS
@pytest.mark.parametrize(
    ("changes", "factor", "opening"),
    [
        ({}, 1.700844, 47.0413),
        ({"breaks": [Break(11, 0.0)]}, 1.330658, 17.2360),
        ({"breaks": [Break(1, 0.0)]}, 1.540075, 29.8160),
        ({"rubber": CURVE}, 1.840996, 38.9725),
    ],
)
def test_reference_values(method, changes, factor, opening):
    result = solve(BELT.replace(**changes), 1e-6, method)
    assert result.max_force.load_factor == approx(factor, abs=2e-6)
    assert 1e3 * max(item.opening for item in result.breaks) == approx(opening, abs=1e-4)


@METHODS
def test_two_cables_yield_over_the_length_that_statics_gives(method):
    """The flow q takes the force from 0 to where the elastic tail, P - q / beta, begins."""
    rubber = Rubber(5e6, thickness=0.025, shape_factor=1.3, yield_stress=2e5)
    result = solve(flat(2, rubber=rubber).with_break(1, 0.0), 1e-6, method)
    q, beta = 2e5 * 0.025, math.sqrt(2 * 1.3 * K / EF)
    length = P / q - 1 / beta
    (found,) = result.summary()["yielded"]
    assert found == {
        "cables": [1, 2],
        "from": approx(-length, abs=1e-4),
        "to": approx(length, abs=1e-4),
    }
    x = np.linspace(0, 3, 400)
    expected = np.where(x < length, q * x, P - q / beta * np.exp(-beta * (x - length)))
    assert result.force(x)[:, 0] == approx(expected, abs=result.error_estimate * 2 * P)
    assert result.max_stress.stress == approx(2e5, rel=1e-12)


def test_a_function_for_a_law():
    """The integral of the flow over the slip is P^2 / EF."""
    rubber = Rubber(curve=lambda angle: 3e5 * math.tanh(angle / 0.06), thickness=0.025)
    result = solve(flat(2, rubber=rubber).with_break(1, 0.0), 1e-6)
    slip = 0.06 * 6.75e-3
    expected = 2 * slip * math.acosh(math.exp(P**2 / EF / (3e5 * 0.025 * slip)))
    assert result.breaks[0].opening == approx(expected, rel=result.error_estimate)


@pytest.mark.parametrize(
    ("curve", "words"),
    [(lambda a: 1e6 * a / (1 + a * a), "falls"), (lambda a: 1e6 * (a + (a > 0.3)), "jumps")],
)
def test_a_faulty_function_is_refused(curve, words):
    with pytest.raises(CaseError, match=f"rubber.curve.*{words}"):
        solve(BELT.replace(rubber=Rubber(curve=curve)))


@METHODS
@pytest.mark.parametrize("tolerance", [1e-4, 1e-6])
def test_two_cables_the_first_slack(method, tolerance):
    e, a, beta = 4e-3, 1.0, math.sqrt(2 * K / EF)
    cable = dataclasses.replace(CABLE, compression_ratio=0.0)
    result = solve(flat(2, cable=cable, zones=[Zone(1, -a, a, strain=-e)]), tolerance, method)
    q = P - EF * e / 2
    c = a - math.log(1 - P / q) / beta
    (found,) = result.summary()["slack"]
    assert found == {"cable": 1, "from": approx(-c, abs=1e-3), "to": approx(c, abs=1e-3)}
    x = np.concatenate([np.linspace(0, a, 200), c + np.linspace(-1e-3, 1e-3, 41)])
    taut = np.maximum(x - c, 0)
    allowed = result.error_estimate
    assert result.force(x)[:, 0] == approx(q * (1 - np.cosh(beta * taut)), abs=allowed * 2 * P)
    angle = -q * beta * np.sinh(beta * taut) / K / 6.75e-3
    assert result.shear_angle(x)[:, 0] == approx(angle, abs=allowed * result.max_shear.angle)
    assert not any("compression" in warning for warning in result.warnings)


@METHODS
@pytest.mark.parametrize("ratio", [0.02, 0.3])
def test_where_a_cable_that_still_pushes_is_slack(method, ratio):
    """Its force is a cosh in the slack stretch, and meets the taut one at zero with its slope."""
    e, a, beta = 4e-3, 1.0, math.sqrt(2 * K / EF)
    q, slack_beta = P - EF * e / 2, beta * math.sqrt((1 + 1 / ratio) / 2)

    def kink(c):
        slope = -2 * q * ratio / (1 + ratio) * slack_beta * math.tanh(slack_beta * c)
        return (slope / beta - q) * math.exp(beta * (a - c)) + q - P

    c = brentq(kink, 0, a)
    cable = dataclasses.replace(CABLE, compression_ratio=ratio)
    result = solve(flat(2, cable=cable, zones=[Zone(1, -a, a, strain=-e)]), method=method)
    ends = {"from": approx(-c, abs=1e-3), "to": approx(c, abs=1e-3)}
    assert result.summary()["slack"] == [{"cable": 1, **ends}]


@METHODS
@pytest.mark.parametrize("ratio", [0.0, 0.25])
def test_a_cable_that_is_slack_for_ever(method, ratio):
    cable = dataclasses.replace(CABLE, compression_ratio=ratio)
    rope = flat(2, cable=cable, zones=[Zone(1, 0.0, strain=-4e-3)])
    pushed = ratio * (2 * P - 4e-3 * EF) / (1 + ratio)
    assert solve(rope, method=method).force(1e4) == approx([pushed, 2 * P - pushed], abs=0.01)


def test_the_drum_with_slack_edges():
    drum = load_example("crowned-drum")
    cable = dataclasses.replace(drum.cable, compression_ratio=0.0)
    result = solve(drum.replace(cable=cable, load=Load(per_cable=5e3)))
    factor = result.load_factor(1.0956304)
    assert factor[:4] == approx(0, abs=1e-6)
    assert (factor[4], factor.max()) == (approx(0.319, abs=5e-4), approx(1.6221, abs=5e-5))
    assert [item.cable for item in result.slack] == [1, 2, 3, 4, 37, 38, 39, 40]


@pytest.mark.parametrize(
    ("changes", "holds"),
    [
        ({}, 5e3 * 2.0),
        ({"zones": [Zone(1, 1.0, 2.0, rubber_factor=0.5)]}, 5e3 * 1.5),
        ({"length": 7.0, "ends": "loop"}, 5e3 * 2.0),
        ({"length": 3.5, "ends": "loop"}, 5e3 * 1.5),
    ],
)
def test_pull_out_is_told_with_the_least_cut(changes, holds):
    rubber = Rubber(5e6, thickness=0.025, yield_stress=2e5)
    rope = flat(2, rubber=rubber, breaks=[Break(1, 1.0), Break(2, 3.0)], **changes)
    with pytest.raises(PullOutError, match=f"at most {holds / 1e3:g} kN") as caught:
        solve(rope.replace(load=Load(total=1.001 * holds)))
    assert caught.value.tension == approx(holds)
    assert solve(rope.replace(load=Load(total=0.999 * holds))).yielded


def test_a_hanging_piece_pulls_out_under_its_own_weight():
    cable = Cable(8.25e-3, modulus=1e11, weight=50.0)
    rubber = Rubber(5e6, thickness=0.025, yield_stress=1e3)
    rope = flat(2, 10.0, cable=cable, rubber=rubber, breaks=[Break(1, 1.0), Break(1, 9.0)])
    with pytest.raises(PullOutError, match="50 % of"):
        solve(rope)


def test_a_solver_of_ones_own_gets_newtons_matrices():
    result = solve(BELT, solver=lambda matrix, load: splu(matrix).solve(load))
    assert result.max_force.load_factor == approx(1.700844, abs=1e-5)
    with pytest.raises(CaseError, match="no one matrix"):
        assemble(BELT)


def test_no_convergence_is_no_answer(monkeypatch):
    monkeypatch.setattr(newton, "_MOST_STEPS", 2)
    with pytest.raises(ConvergenceError, match="did not converge"):
        solve(BELT)
    with pytest.raises(ConvergenceError, match=r"modulus is only 1\.1 Pa"):
        solve(BELT.replace(rubber=Rubber(1.1, yield_stress=1.0)))


def test_a_loose_end_that_cannot_bear_its_weight_is_named():
    cable = dataclasses.replace(CABLE, weight=4.0, compression_ratio=0.0)
    rope = flat(3, 5.0, cable=cable, zones=[Zone(1, 1.0, 3.0, rubber_factor=0.0)])
    with pytest.raises(ConvergenceError, match="loose end"):
        solve(rope.with_break(1, 2.0))


def test_a_breakdown_is_no_rupture():
    rope = load_example("tubular-rope").with_zone(Zone(5, -0.5, 0.5, stiffness_factor=1e-18))
    with pytest.raises(BreakdownError, match="floating point") as caught:
        solve(rope)
    assert not isinstance(caught.value, SeveredError)


def test_the_warnings_name_the_keys():
    assert "rubber.yield_stress" in " ".join(solve(BELT.replace(rubber=Rubber(1.1e6))).warnings)
    assert "last point" not in " ".join(solve(BELT).warnings)
    short = Rubber(curve=[(0.5, 0.55e6), (1.5, 1.3e6)])
    assert "past the last point" in " ".join(solve(BELT.replace(rubber=short)).warnings)
    drum = load_example("crowned-drum").replace(load=Load(per_cable=5e3))
    assert "cable.compression_ratio" in " ".join(solve(drum).warnings)


@METHODS
def test_an_empty_place_between_unequal_links(method):
    """They are in series: the weaker yields, and the other keeps the slip that this flow gives."""
    rubber = Rubber(5e6, thickness=0.025, yield_stress=2e5)
    zones = [Zone(2, stiffness_factor=0.0), Zone(3, rubber_factor=2.0)]
    result = solve(flat(3, rubber=rubber, zones=zones).with_break(1, 0.0), 1e-6, method)
    q, beta = 2e5 * 0.025, math.sqrt(2 * (2 * K / 3) / EF)
    length = P / q - 1 / beta
    x = length + np.linspace(-0.05, 0.05, 201)
    stronger = 0.02 * np.minimum(np.exp(-beta * (x - length)), 1)
    allowed = result.error_estimate * result.max_shear.angle
    assert np.abs(result.shear_angle(x)[:, 1]) == approx(stronger, abs=allowed)


@pytest.mark.parametrize("length", [1e-6, 1e-3])
def test_a_tiny_gap_between_yielded_links(length):
    rope = flat(6, 10.0, rubber=Rubber(5e6, thickness=0.025, yield_stress=3e5))
    plain = solve(rope.with_break("2-4", 5.0)).max_force.value
    assert solve(rope.with_break("2-3", 5.0).with_break(4, 5.0, length)).max_force.value == approx(
        plain, rel=1e-3
    )


def test_steps_that_are_kept_in_single_precision_give_the_same(monkeypatch):
    monkeypatch.setattr(newton, "_KEPT_BYTES", 0)
    assert solve(BELT, 1e-6, "condensed").max_force.load_factor == approx(1.700844, abs=2e-6)


def test_newton_goes_on_until_the_forces_sum_to_the_tension():
    """Between clamps, a strain that all cables share leaves every node in balance."""
    model = Model(flat(4, 2.0, rubber=Rubber(5e6, yield_stress=2e5)))
    solution = newton.first_guess(model, [])
    solution.values[:] = 0.1 * P / EF * solution.mesh.x
    whole_step = newton.direct_step(model, 0, None)

    def half_step(start, least):
        step = whole_step(start, least)
        return lambda mesh: step(mesh) / 2

    newton.newton(model, solution, half_step, 1e-6)
    forces = Cells(model, solution.mesh).forces(solution.values)[1]
    assert forces[:, 0].sum() == approx(4 * P, abs=2e-6 * P)
