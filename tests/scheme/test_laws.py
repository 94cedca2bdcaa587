"""Properties that vary along x, against manufactured solutions and closed forms."""

import math

import numpy as np
import pytest
from exact import Exact
from pytest import approx
from ropes import CABLE, EF, K, P, flat
from scipy.integrate import quad
from scipy.special import i0, i1

from fdsolve import Cable, CaseError, Load, Table, Zone, solve

pytestmark = pytest.mark.parametrize("method", ["spsolve", "condensed"])


@pytest.mark.parametrize("tolerance", [1e-4, 1e-8])
@pytest.mark.parametrize("length", [2.0, 300.0])
def test_a_manufactured_solution(method, tolerance, length):
    """The slip is chosen, and the strain that brings it about is worked out by hand."""
    w, size = 3 * math.pi / length, 1e-4 / length

    def stiffness(x):
        return 1 - 0.6 * np.sin(w * x / 3) ** 2

    def rubber(x):
        return 1 + 0.5 * np.cos(w * x)

    def force(x):  # of cable 1: its slope is K rubber slip, with slip = size sin(w x)
        return P + K * size / w * (1 - np.cos(w * x) + 0.25 * np.sin(w * x) ** 2)

    def strain(x):
        return force(x) / (EF * stiffness(x)) - (2 * P - force(x)) / EF - size * w * np.cos(w * x)

    zone = Zone(1, stiffness_factor=stiffness, rubber_factor=rubber, strain=strain)
    result, x = solve(flat(2, length, zones=[zone]), tolerance, method), np.linspace(0, length, 201)
    assert result.error_estimate <= tolerance
    allowed = result.error_estimate * force(x).max()
    assert result.force(x)[:, 0] == approx(force(x), abs=allowed)
    assert result.max_force.value == approx(force(length / 3), abs=allowed)
    angle = size * np.sin(w * x) / 6.75e-3
    assert result.shear_angle(x)[:, 0] == approx(angle, abs=result.error_estimate * angle.max())


@pytest.mark.parametrize("as_function", [False, True])
def test_the_kinks_of_a_table(method, as_function):
    table = Table([(0.0, 0.0), (0.7, 4e-4), (0.9, -2e-4), (2.3, 0.0)])
    law = (lambda x: table(x)) if as_function else table
    result = solve(flat(2, zones=[Zone(1, -1.0, 3.0, strain=law)]), 1e-8, method)
    beta, (at, value) = math.sqrt(2 * K / EF), np.array(table.points).T
    bends = np.diff(np.diff(value) / np.diff(at), prepend=0, append=0)
    x = np.linspace(-2, 4, 121)
    expected = table(x) + np.exp(-beta * np.abs(x[:, None] - at)) @ bends / (2 * beta)
    # The two cables share the strain's mean; the rubber lets the rest relax near the kinks.
    assert result.force(x)[:, 0] == approx(P + EF / 2 * expected, abs=result.error_estimate * P)


def test_a_function_with_jumps_written_for_one_number_equals_zones(method):
    def pit(x):
        return 0.3 if 61.3 < x < 61.35 else 1.0

    result = solve(flat(4, 100.0, zones=[Zone(2, stiffness_factor=pit)]), 1e-7, method)
    exact = Exact(flat(4, 100.0, zones=[Zone(2, 61.3, 61.35, stiffness_factor=0.3)]))
    x = np.linspace(60, 63, 100)
    assert result.force(x) == approx(exact.force(x), abs=1e-7 * P)


def test_a_narrow_smooth_pit_in_a_long_zone_is_seen(method):
    def pit(x):
        return 1 - 0.5 * np.exp(-(((x - 377.7) / 0.1) ** 2))

    long, short = (
        solve(flat(3, 1000.0, zones=[Zone(1, *reach, stiffness_factor=pit)]), 1e-6, method)
        for reach in ((), (377.0, 378.4))
    )
    assert long.max_force.load_factor > 1.05
    assert long.max_force.value == approx(short.max_force.value, rel=1e-6)


def test_a_tapered_hanging_rope_stretches_by_the_integral(method):
    def taper(x):
        return math.exp(-x / 800)

    cable = Cable(CABLE.diameter, modulus=1e11, weight=5.0)
    rope = flat(
        3, 1000.0, cable=cable, load=Load(total=9e3), zones=[Zone("all", stiffness_factor=taper)]
    )
    result = solve(rope, 1e-8, method)

    def force(x):
        return 3e3 + 5.0 * 800 * (taper(x) - taper(1000))

    assert result.force(123.0) == approx([force(123.0)] * 3, rel=1e-8)
    stretch = quad(lambda x: force(x) / (EF * taper(x)), 0, 1000)[0]
    assert result.displacement(1000.0) == approx([stretch] * 3, rel=1e-8)
    stretched = solve(rope.replace(load=Load(elongation=stretch)), 1e-8, method)
    assert stretched.tension == approx(9e3, rel=1e-7)


def test_a_cable_that_tapers_to_nothing(method):
    """Beside a far stiffer cable the slip s obeys (a x (s' + e))' = K s: Bessel's equation."""
    zones = [
        Zone(1, stiffness_factor=Table([(0.0, 0.0), (1.0, 1.0)])),
        Zone(2, stiffness_factor=1e7),
    ]
    result = solve(flat(2, 1.0, zones=zones, load=Load(elongation=1e-3)), 1e-5, method)
    x, c = np.linspace(0, 1, 21), 2 * math.sqrt(K / EF)
    slope = -1e-3 * EF / K * c / 2 * i1(c * np.sqrt(x)) * np.sqrt(x) / i0(c)
    assert result.force(x)[:, 0] == approx(EF * (1e-3 * x + slope), abs=0.05)


def test_a_missing_cable_under_a_law_joins_its_links_in_series(method):
    aged = Table([(0.0, 1.0), (2.0, 0.2)])
    three = flat(3, zones=[Zone(2, stiffness_factor=0.0), Zone(1, rubber_factor=aged)])
    two = flat(2, zones=[Zone(1, rubber_factor=0.5, end=0.0), Zone(1, 2.0, rubber_factor=1 / 6)])
    two = two.with_zone(Zone(1, 0.0, 2.0, rubber_factor=lambda x: 1 / (1 + 1 / aged(x))))
    x = np.linspace(-1, 3, 41)
    ours, theirs = (solve(rope.with_break(1, 1.0), 1e-8, method).force(x) for rope in (three, two))
    assert ours[:, [0, 2]] == approx(theirs, abs=1e-7 * P)


@pytest.mark.parametrize(
    ("law", "words"),
    [(lambda x: 1 - x, "zero or more"), (lambda x: math.nan, "finite"), (lambda: 1, "failed")],
)
def test_a_faulty_function_is_named(method, law, words):
    with pytest.raises(CaseError, match=rf"zones\.1\.stiffness_factor.*{words}"):
        solve(flat(2, 5.0, zones=[Zone(1, stiffness_factor=law)]), method=method)


def test_a_deep_notch_is_a_spring_and_not_a_break(method):
    notch = Table([(-1e-5, 1), (0, 1e-7), (1e-5, 1)])
    result = solve(flat(2, zones=[Zone(1, stiffness_factor=notch)]), method=method)
    extra = 2e-5 * (math.log(1e7) - 1)  # its compliance, as a length of sound cable
    expected = P / (1 + extra * math.sqrt(2 * K / EF) / 4)
    assert result.force(0.0)[0] == approx(expected, rel=1e-6)


def test_a_functions_kink_at_a_break(method):
    table = Table([(1, 1), (2, 0.5), (3, 1)])
    rope, x = flat(3, 4.0).with_break(2, 2.0), np.linspace(0, 4, 41)
    ours, theirs = (
        solve(rope.with_zone(Zone(1, stiffness_factor=law)), 1e-8, method).force(x)
        for law in (lambda x: table(x), table)
    )
    assert ours == approx(theirs, abs=2e-8 * P)


def test_a_function_that_drops_to_zero_on_a_long_rope(method):
    zone = Zone(1, stiffness_factor=lambda x: np.where((x > 100) & (x < 110), 0, 1.0))
    result = solve(flat(2, 3e4, zones=[zone]), method=method)
    assert result.force(105.0) == approx([0, 2 * P])


@pytest.mark.parametrize("least", [0.1, 1e-5, 0.0])
def test_a_notch_in_strength_counts_in_full(method, least):
    zone = Zone(1, strength_factor=Table([(1.999, 1), (2, least), (2.001, 1)]))
    rope = flat(3, 4.0, cable=Cable(8.25e-3, modulus=1e11, breaking_force=10 * P), zones=[zone])
    assert solve(rope, method=method).safety_factor.value == approx(10 * least, rel=1e-9)
