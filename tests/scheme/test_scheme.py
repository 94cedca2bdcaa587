import math

import numpy as np
import pytest
from exact import Exact
from pytest import approx
from ropes import EF, K, P, flat
from scipy.sparse.linalg import spsolve

from fdsolve import (
    Break,
    CaseError,
    Drum,
    Load,
    NoSolutionError,
    ToleranceError,
    Zone,
    assemble,
    memory,
    solve,
)
from fdsolve.errors import TooLargeError
from fdsolve.validation import EigenSeries

METHODS = pytest.mark.parametrize("method", ["spsolve", "condensed"])


@pytest.mark.parametrize(
    "damage",
    [
        {"breaks": [Break(2, 1.0)]},
        {"drums": [Drum(1.0, 2.0, 0.7, "parabolic", crown=1e-3)]},
        {"zones": [Zone(2, 1.0, stiffness_factor=0.4)]},
        {"zones": [Zone(3, 1.0, stiffness_factor=0.0)]},
    ],
    ids=["break", "drum", "stiffness step", "cable that stops"],
)
def test_the_raw_scheme_is_of_second_order(damage):
    rope, x = flat(5, 4.0, **damage), np.linspace(0.01, 3.99, 77)
    exact, errors = Exact(rope).force(x), []
    for level in (1, 2, 3):
        system = assemble(rope, level)
        result = system.result(spsolve(system.matrix, system.load))
        errors.append(np.abs(result.force(x) - exact).max() / exact.max())
        assert errors[-1] <= result.error_estimate <= 30 * errors[-1]
        assert result.unknowns == len(system.load)
    assert -np.polyfit([1, 2, 3], np.log2(errors), 1)[0] == approx(2, abs=0.05)


def test_the_matrix_is_symmetric_positive_definite_and_block_tridiagonal():
    system = assemble(flat(4, 3.0).with_break(2, 1.0), level=0)
    matrix = system.matrix.toarray()
    assert matrix == approx(matrix.T, rel=1e-15)
    assert np.linalg.eigvalsh(matrix).min() > 0
    rows, columns = np.nonzero(matrix)
    assert np.abs(rows - columns).max() < 2 * 4
    left, right = system.index[:, system.x == 1.0].T
    assert (left != right).tolist() == [False, True, False, False]


def test_the_unknowns_and_the_base_add_up_to_the_displacement():
    rope = flat(4, 3.0).with_break(2, 1.0)
    system = assemble(rope, level=4)
    moved = system.base + np.append(spsolve(system.matrix, system.load), 0)[system.index]
    assert approx(EigenSeries(rope).displacement(system.x[-20:]), rel=1e-5) == moved[:, -20:].T


def test_a_solver_of_ones_own_is_used_and_checked():
    rope = flat(5).with_break(1, 0.0)
    result = solve(rope, solver=lambda matrix, load: np.linalg.solve(matrix.toarray(), load))
    assert (result.method, result.max_force.load_factor) == ("custom", approx(1.642040, abs=1e-6))
    with pytest.raises(NoSolutionError, match="does not solve the system"):
        solve(rope, solver=lambda matrix, load: 1.1 * spsolve(matrix, load))
    with pytest.raises(ToleranceError):
        solve(rope, solver=lambda matrix, load: 1.001 * spsolve(matrix, load))
    with pytest.raises(CaseError, match="shape"):
        assemble(rope).result([1.0])


@METHODS
@pytest.mark.parametrize("apart", [2e-3, 1e-6])
@pytest.mark.parametrize("second", [2, 3])
def test_close_breaks_far_down_a_long_rope(method, apart, second):
    rope = flat(6, 1e4, breaks=[Break(2, 9e3), Break(second, 9e3 + apart)])
    result, exact = solve(rope, 1e-6, method), EigenSeries(rope)
    x = 9e3 + np.array([-0.3, -apart, apart / 2, 2 * apart, 0.1, 500])
    assert result.force(x) == approx(exact.force(x), abs=result.error_estimate * P)
    assert [b.opening for b in result.breaks] == approx(exact.openings, rel=1e-6)


def test_positions_that_differ_by_rounding_are_merged():
    result = solve(flat(5, breaks=[Break(2, 0.3), Break(3, 0.1 + 0.2), Break(3, 0.3)]))
    together = solve(flat(5, breaks=[Break([2, 3], 0.3)]))
    assert result.summary()["breaks"][0] == together.summary()["breaks"][0]
    assert (len(result.breaks), result.unknowns) == (2, together.unknowns)
    assert result.force(0.1 + 0.2)[1:3].tolist() == [0, 0]


@METHODS
def test_two_cables_by_hand(method):
    result, beta = solve(flat(2).with_break(1, 0.0), 1e-8, method), math.sqrt(2 * K / EF)
    x = np.array([-0.4, 0.0, 0.123, 2.0, 1e6])
    assert result.force(x)[:, 0] == approx(P * (1 - np.exp(-beta * abs(x))), abs=1e-4)
    opening = 4 * P / (EF * beta)
    assert result.breaks[0].opening == approx(opening, rel=1e-8)
    assert result.displacement(0.0, "right") == approx([opening / 2, 0], abs=1e-12)
    assert result.displacement(0.0, "left") == approx([-opening / 2, 0], abs=1e-12)
    assert result.shear_stress(0.0) == approx([5e6 * opening / 2 / 6.75e-3], rel=1e-8)


@METHODS
def test_a_splice_with_every_cable_broken_holds(method):
    result = solve(flat(2, breaks=[Break(1, 0.0), Break(2, 1.0)]), method=method)
    assert result.force([0.0, 0.5, 1.0]) == approx(np.array([[0, 2], [1, 1], [2, 0]]) * P, abs=0.01)


@METHODS
def test_a_cable_debonded_for_ever_keeps_its_own_force(method):
    rope = flat(3, zones=[Zone(3, rubber_factor=0.0)]).with_break(1, 0.0)
    assert solve(rope, method=method).force(0.0) == approx([0, 2 * P, P])


@METHODS
def test_one_cable(method):
    result = solve(flat(1, 2.0, load=Load(elongation=2e-3)), method=method)
    assert result.force(1.0) == approx([EF * 1e-3])
    assert "not sheared" in str(result)


def test_a_piece_missing_at_the_loaded_end_sheds_no_load():
    assert solve(flat(4, 5.0).with_break(1, 4.5, 0.5)).tension == approx(4 * P)


@pytest.mark.parametrize(
    ("rope", "words"),
    [
        (flat(3, 5.0).with_break("all", 2.0), "severed at x = 2 m"),
        (flat(3, 5.0, breaks=[Break(1, 1.0, id="A"), Break("all", 2.0, id="B")]), r"m \(id B\):"),
        (flat(3, 5.0).with_break("all", 0.0), "severed at x = 0 m"),
        (flat(3, 5.0).with_break("all", 5.0), "severed at x = 5 m"),
        (flat(3, zones=[Zone("all", 1.0, 2.0, stiffness_factor=0)]), "severed at x = 1 m"),
        (
            flat(
                2, zones=[Zone(1, 0.0, 3.0, rubber_factor=0)], breaks=[Break(1, 1.0), Break(2, 2.0)]
            ),
            "severed",
        ),
        (
            flat(
                3, zones=[Zone(2, 0.0, 3.0, rubber_factor=0)], breaks=[Break(2, 1.0), Break(2, 2.0)]
            ),
            "Nothing holds cable 2 from x = 1 m to x = 2 m",
        ),
        (flat(3, zones=[Zone(3, 0.0, rubber_factor=0)]).with_break(3, 1.0), "to the open end"),
        (
            flat(3, zones=[Zone(3, rubber_factor=0), Zone(3, 1.0, stiffness_factor=0.5)]),
            "different forces",
        ),
        (flat(3, 5.0, load=Load(elongation=-1e-3)), "slack"),
        (flat(3, 5.0, load=Load(elongation=0)), "no force"),
    ],
)
def test_no_solution(rope, words):
    with pytest.raises(NoSolutionError, match=words):
        solve(rope)


def test_an_unreachable_tolerance_is_told_and_the_best_result_kept():
    with pytest.raises(ToleranceError, match="not reached") as caught:
        solve(flat(5).with_break(3, 0.0), 1e-15)
    result = caught.value.result
    assert result.max_force.load_factor == approx((5 - 5**0.5) / 2, abs=result.error_estimate)
    assert result.error_estimate < 1e-9
    assert "not reached" in result.warnings[0]


def test_what_will_not_fit_is_refused_with_advice(monkeypatch):
    belt = flat(200, 1e4, breaks=[Break(1 + i % 200, 5.0 * i) for i in range(2000)])
    with pytest.raises(TooLargeError, match="condensed"):
        solve(belt, method="spsolve")
    monkeypatch.setattr(memory, "budget", lambda: 2**27)
    with pytest.raises(TooLargeError, match="GiB"):
        solve(flat(5000).with_break(1, 0.0))


def test_auto_chooses_by_size_and_a_long_belt_meets_the_series():
    assert solve(flat(5).with_break(1, 0.0)).method == "spsolve"
    random = np.random.default_rng(5)
    breaks = [Break(random.integers(1, 81), random.uniform(0, 600)) for _ in range(120)]
    rope, x = flat(80, 600.0, breaks=breaks), random.uniform(0, 600, 40)
    result, exact = solve(rope), EigenSeries(rope)
    assert result.method == "condensed"
    assert result.force(x) == approx(exact.force(x), abs=result.error_estimate * P)
    assert [b.opening for b in result.breaks] == approx(exact.openings, rel=result.error_estimate)


@pytest.mark.parametrize(
    "damage",
    [
        {"breaks": [Break(1, 1.0, 0.15), Break(1, 1.15, 0.15)]},
        {"breaks": [Break(1, 1.0, 0.2), Break(1, 1.1, 0.2), Break(1, 1.12)]},
        {"breaks": [Break(1, 1.0)], "zones": [Zone(1, 1.0, 1.3, stiffness_factor=0.0)]},
    ],
)
def test_an_opening_is_between_the_ends_of_steel(damage):
    opening = Exact(flat(3, 4.0).with_break(1, 1.0, 0.3)).opening(1, 1.0, 1.3)
    found = [item.opening for item in solve(flat(3, 4.0, **damage)).breaks]
    assert found == approx([opening] * len(damage["breaks"]), rel=1e-6)


@pytest.mark.parametrize("apart", [2e-9, 1e-8, 1e-7])
def test_two_breaks_nanometres_apart_share_one_opening(apart):
    result = solve(flat(2, breaks=[Break(1, 2.0), Break(1, 2 + apart)]))
    half = 2 * P / math.sqrt(2 * K * EF)
    assert [item.opening for item in result.breaks] == approx([half, half], rel=1e-4)
