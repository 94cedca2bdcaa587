"""Ropes whose links come from the rubber's real outline."""

from dataclasses import replace

import numpy as np
import pytest
from exact import Exact

import fdsolve
from fdsolve import Break, Cover, Flat, Grid, Hex, Rubber, Splice, ToleranceError, Tube, Zone
from fdsolve._types import silent
from fdsolve.files.examples import load_example
from fdsolve.scheme.model import Model
from fdsolve.solution.accuracy.extrapolation import Extrapolation
from fdsolve.solution.rope import RopeSolution
from fdsolve.solution.solving import solve_rope
from fdsolve.solvers.levels import Levels

BELT, STAY = load_example("covered-belt"), load_example("stay-rope")


def covered(cover, **changes):
    return BELT.replace(rubber=Rubber(1.1e6, cover=cover), **changes)


@pytest.fixture
def wide(monkeypatch):
    """Makes belts that drop their far links, as those of over 64 cords do."""
    monkeypatch.setattr("fdsolve.rope.outline.section._SMALL", 0)
    return lambda **changes: BELT.replace(**changes)


@pytest.mark.parametrize(
    ("make", "factor", "opening"),
    [
        (lambda: BELT, 1.317819, 4.14529),
        (lambda: BELT.replace(breaks=[Break("1-3", 0.0)]), 2.354984, 16.1186),
        (lambda: covered(Cover(0.01, 0.004, 0.016), breaks=[Break(1, 0.0)]), 1.575682, 6.22895),
        (lambda: covered(4e-3, layout=Hex(2, 0.011), breaks=[Break(10, 0.0)]), 1.115921, 2.40757),
        (lambda: covered(4e-3, layout=Tube(12, 0.015)), 1.336942, 4.52586),
        (lambda: STAY.replace(rubber=Rubber(5e6, cover=3e-3)), 1.273813, 0.76371),
    ],
)
def test_the_reference_values(make, factor, opening):
    """They come from a brute-force solution, whose last digit is not sure beside an edge."""
    result = fdsolve.solve(make(), 1e-8)
    assert result.max_force.load_factor == pytest.approx(factor, rel=1e-5)
    assert 1e3 * max(item.opening for item in result.breaks) == pytest.approx(opening, rel=2e-5)


@pytest.mark.parametrize(
    ("cords", "cover", "factor", "opening"),
    [
        ("1-3", Cover(8e-3, 8e-3, 3.5e-3), 2.355000594, 16.11884459),
        (1, Cover(10e-3, 4e-3, 16e-3), 1.575687364, 6.228982518),
    ],
)
def test_breaks_at_an_edge_to_eight_digits(cords, cover, factor, opening):
    """From multipoles and free sources, fitted on all boundaries to 4e-10, and exact modes."""
    result = fdsolve.solve(covered(cover, breaks=[Break(cords, 0.0)]), 1e-8)
    assert result.max_force.load_factor == pytest.approx(factor, rel=1e-8)
    assert 1e3 * result.breaks[0].opening == pytest.approx(opening, rel=1e-8)


def test_the_stay_rope_peaks_in_cable_6():
    assert fdsolve.solve(STAY.replace(rubber=Rubber(5e6, cover=3e-3))).max_force.cable == 6


def test_without_the_cover_the_spring_is_the_papers():
    result = fdsolve.solve(BELT.replace(rubber=Rubber(1.1e6)), 1e-7)
    assert result.max_force.load_factor == pytest.approx(1.33583, abs=5e-6)
    assert result.breaks[0].opening == pytest.approx(3.8913e-3, abs=5e-8)


@pytest.mark.parametrize("method", ["spsolve", "condensed"])
@pytest.mark.parametrize(
    "changes",
    [
        {"layout": Flat(7, 0.015)},
        {"layout": Grid(3, 2, 0.012), "ends": "loop"},
        {"layout": Splice(4, 0.015, 2, 0.5, butt_gap=0.03, start=3.0)},
    ],
)
def test_with_every_defect_it_is_the_exact_solution(changes, method):
    breaks = [Break(2, 1.0), Break(3, 1.2, 0.3)]
    zones = [Zone(4, 0.5, 2.0, rubber_factor=0), Zone(1, 1.1, 1.4, stiffness_factor=0.4)]
    case = BELT.replace(length=6.0, breaks=breaks, zones=zones, **changes)
    result, x = fdsolve.solve(case, 1e-6, method), np.linspace(0.013, 5.9, 41)
    exact = Exact(case).force(x)
    assert np.abs(result.force(x) - exact).max() <= result.error_estimate * exact.max()


def test_an_open_end_is_followed_no_further_for_the_far_links():
    near, far = (Model(case).spans.stations[-1] for case in (covered(None), BELT))
    assert far < 2 * near


def largest_miss(result, finer):
    """Of an opening and of a force, as the error estimate counts them."""
    x, peak = np.linspace(-3, 3, 13), finer.max_force.value
    opening = abs(result.breaks[0].opening / finer.breaks[0].opening - 1)
    return max(opening, np.abs(result.force(x) - finer.force(x)).max() / peak)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"breaks": [Break("1-10", 0.0)]},
        {"breaks": [Break("1-7", 0.0)], "zones": [Zone("8-9", rubber_factor=0)]},
        {"breaks": [Break("1-7", 0.0)], "zones": [Zone("8-9", -40, 40, rubber_factor=0)]},
        {"rubber": Rubber(1.1e6, cover=8e-3, yield_stress=5e5), "breaks": [Break(1, 0.0)]},
    ],
)
def test_the_dropped_links_count_in_the_estimate(changes, wide, monkeypatch):
    """The meshes are made far finer than the links, so that only the latter's error is left."""
    monkeypatch.setattr("fdsolve.rope.outline.section._LARGE_ACCURACY", 1.0)
    case = wide(tolerance=1e-2, **changes)
    model = Model(case)
    solved = Levels(model, "condensed", 1e-7, silent).up_to(3)
    result = RopeSolution(Extrapolation(model, solved[-3:], silent), "")
    miss = largest_miss(result, solve_rope(case.replace(tolerance=1e-5), 1e-5))
    assert miss <= model.link_error <= result.error_estimate
    assert model.link_error < 100 * miss


def test_a_tight_tolerance_keeps_more_links(wide):
    case = wide()
    result = fdsolve.solve(case, 1e-8)
    assert len(result.links) > len(case.cross_section.links)
    assert result.error_estimate <= 1e-8


def test_cords_debonded_all_along_keep_more_links(wide):
    result = fdsolve.solve(wide(zones=[Zone("12-14", rubber_factor=0)]))
    assert len(result.links) > len(wide().cross_section.links)
    assert result.error_estimate <= 1e-4


def test_check_compares_a_wide_belt_with_the_series_of_the_same_links(wide):
    assert fdsolve.check(wide()).agrees


def test_assess_and_transient_count_the_links_error(wide, monkeypatch):
    monkeypatch.setattr("fdsolve.rope.outline.section._LARGE_ACCURACY", 1.0)
    monkeypatch.setattr("fdsolve.solution.solving._MOST_SECTIONS", 0)
    rough = wide(tolerance=1e-2)
    assessed, finer = fdsolve.assess(rough), fdsolve.assess(wide())
    assert abs(assessed.strength / finer.strength - 1) <= assessed.error_estimate
    assert assessed.error_estimate >= Model(rough).link_error > 1e-4
    snapping = rough.replace(
        cable=replace(BELT.cable, mass=0.5), breaks=[Break(11, 0, sudden=True)]
    )
    motion = fdsolve.transient(snapping, tolerance=0.1)
    assert motion.error_estimate >= 3 * Model(rough).link_error


def test_a_tolerance_that_the_section_cannot_meet_is_reported(monkeypatch):
    monkeypatch.setattr("fdsolve.limits.OUTLINE_POINTS", 250)
    with pytest.raises(ToleranceError, match="the rubber's section is resolved no more") as caught:
        fdsolve.solve(covered(8e-3, layout=Flat(5, 8.3e-3), breaks=[Break(3, 0.0)]), 1e-7)
    assert caught.value.result.error_estimate > 1e-7


@pytest.mark.parametrize("layout", [Flat(30, 0.015), Grid(6, 5, 0.015)])
def test_the_bounds_hold_within_every_span_and_leave_most_closed(layout):
    random = np.random.default_rng(2)
    places = np.sort(random.uniform(0, 40, 30))
    breaks = [
        Break(int(random.integers(8, 23)), x, 0.2 * (n % 3 == 0)) for n, x in enumerate(places)
    ]
    zones = [Zone(9, 3.0, 5.0, rubber_factor=0), Zone(12, 8.0, 8.5, stiffness_factor=0.3)]
    result = solve_rope(BELT.replace(layout=layout, length=41.0, breaks=breaks, zones=zones))
    spans, upper = result.model.spans, result.extrapolation.upper("angle")
    x = spans.stations[:-1, None] + spans.lengths[:, None] * np.linspace(1e-4, 1 - 1e-4, 15)
    largest = np.abs(result.shear_angle(x)).max(axis=(1, 2))
    assert (largest <= upper + 1e-4 * largest.max()).all()
    closeness = 1.05 if isinstance(layout, Flat) else 2.0
    assert np.median(upper / largest) < closeness


def test_a_pull_out_force_is_spread_over_all_of_a_cords_links():
    case = BELT.replace(rubber=replace(BELT.rubber, pull_out=30e3))
    coupling = np.array([1.763446, 0.086476, 0.007050, 0.000576, 0.000047])
    heights = 2 * coupling @ (0.015 * np.arange(1, 6) - 0.008)
    assert case.rubber_law.yield_stress == pytest.approx(30e3 / heights, rel=1e-4)


def test_a_snap_settles_where_the_static_rope_does():
    snapping = load_example("snapping-stay")
    case = snapping.replace(rubber=Rubber(5e6, cover=3e-3))
    motion = fdsolve.transient(case)
    assert motion.static_force / 5e3 == pytest.approx(1.273813, abs=1e-4)
    assert 1.1 < motion.overshoot < 1.2
