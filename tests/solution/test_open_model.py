"""Ends, loads along the rope, slits, sideways freedom and creep, against reference values.

The values come from a separate solution on very fine meshes, which is good to about 1e-7.
"""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from ropes import P, flat
from scipy.sparse.linalg import eigsh, spsolve

import fdsolve as fd
from fdsolve import Break, End, EndCables, Relaxation, Zone
from fdsolve.errors import CaseError, NoSolutionError, PullOutError, SeveredError, ToleranceError

DAY = 86_400.0
RUBBER = fd.Rubber(5e6, thickness=0.025)
CABLE = fd.Cable(8.25e-3, stiffness=5e6, breaking_force=60e3)
HOIST = fd.Rope(fd.Flat(12, 0.015), CABLE, RUBBER, 20.0, fd.Load(per_cable=P))
BROKEN = HOIST.with_break(11, 19.7)
STAY = fd.Rope(
    fd.Grid(5, 4, 9.9e-3),
    fd.Cable(8.25e-3, modulus=1e11),
    fd.Rubber(5e6),
    5.0,
    fd.Load(per_cable=P),
    breaks=[Break(1, 1.0)],
)
TWISTING = HOIST.replace(
    cable=replace(CABLE, torque_arm=7e-4), length=math.inf, sideways="free", breaks=[Break(1, 0.0)]
)
CREEPING = STAY.replace(
    rubber=fd.Rubber(5e6, relaxation=[Relaxation(0.3, DAY), Relaxation(0.4, 1000 * DAY)]),
    breaks=[Break(1, 2.0), Break(11, 2.3)],
)
MIXED = End(
    cables=[EndCables(1, offset=5e-4), EndCables("5-6", spring=2e6), EndCables(12, force=1e3)]
)
TILTED = End(tilt=math.radians(0.3))
both_methods = pytest.mark.parametrize("method", ["spsolve", "condensed"])


def ending(rope, end, start="clamped"):
    return rope.replace(ends=(start, end))


def words(result):
    return re.sub(r"\s+", " ", str(result))


@both_methods
@pytest.mark.parametrize(
    ("rope", "x", "factors", "opening"),
    [
        (ending(BROKEN, TILTED), 19.7, {10: 1.466145, 12: 1.642258}, 0.82364),
        (ending(BROKEN, End(tilt="free")), 19.7, {10: 1.352863, 12: 1.435390}, 0.74247),
        (ending(BROKEN, "equalised"), 19.7, {10: 1.431193, 12: 1.483677}, 1.02345),
        (ending(HOIST, TILTED), 20.0, {1: 0.711859, 12: 1.288141}, None),
        (ending(HOIST, MIXED), 20.0, {1: 1.883509, 5: 0.196321, 11: 1.526135, 12: 0.2}, None),
        (HOIST.with_zone(Zone("1-3", 9, 11, load=2e3)), 9.0, {1: 1.372610, 12: 1.125444}, None),
        (HOIST.with_zone(Zone("1-3", 9, 11, load=2e3)), 11.0, {1: 0.827390, 12: 1.074556}, None),
        (
            HOIST.with_zone(Zone("all", 0, 0.5, ground=40e6)).with_break(1, 0.6),
            0.0,
            {1: 0.172836, 2: 0.507492, 12: 0.468940},
            1.01872,
        ),
        (
            HOIST.with_zone(Zone(between=(6, 7), start=9.5, end=10.5, rubber_factor=0)).with_break(
                6, 10.0
            ),
            10.0,
            {5: 1.507255, 7: 1.098806},
            1.12274,
        ),
        (TWISTING, 0.0, {2: 1.637436}, 1.28889),
        (TWISTING.replace(cable=CABLE), 0.0, {2: 1.644751}, 1.27808),
        (STAY.replace(sideways="free"), 1.0, {2: 1.302201}, 0.61550),
        (CREEPING.replace(age=DAY), 2.0, {2: 1.316640, 6: 1.316839}, 0.68761),
        (CREEPING.replace(age=1000 * DAY), 2.0, {2: 1.318928, 6: 1.339864}, 0.90945),
        (CREEPING.replace(age=math.inf), 2.0, {2: 1.317518, 6: 1.356888}, 1.13974),
    ],
)
def test_reference_values(rope, x, factors, opening, method):
    result = fd.solve(rope, 1e-5, method)
    found = result.load_factor(x)
    assert {cable: found[cable - 1] for cable in factors} == approx(factors, abs=1e-6)
    if opening:
        assert result.breaks[0].opening * 1e3 == approx(opening, abs=1e-5)


def test_a_free_tilt_settles_where_the_clamp_has_no_moment():
    result = fd.solve(ending(BROKEN, End(tilt="free")), 1e-6)
    assert math.degrees(result.summary()["tilts"]["end"]["tilt"]) == approx(0.073226, abs=1e-6)
    assert result.force(20.0) @ (np.arange(12) - 5.5) == approx(0, abs=1e-6 * P)
    assert "end free to tilt (at 0.0732°)" in words(result)


def test_the_note_says_what_each_cable_carries_at_an_end():
    note = words(fd.solve(ending(HOIST, MIXED)))
    assert "cable 1 offset, cables 5, 6 on a spring, cable 12 pulled" in note
    assert "to 9.418 kN in cable 1" in note
    assert re.search(r"12 pulled 1\.000 0\.200", note)


def test_the_shift_and_the_twist():
    result = fd.solve(TWISTING, 1e-6)
    assert result.shift(0.0) * 1e3 == approx([-2.12388, 0], abs=1e-5)
    assert abs(result.twist(1e3) - result.twist(-1e3)) == approx(0.0237083, abs=1e-7)
    assert result.summary()["max_shift"] == approx({"value": 2.12388e-3, "x": 0}, abs=1e-8)
    assert "shifts by up to 2.12 mm at x = 0 m, and twists by up to 1.36°" in words(result)
    stay = fd.solve(STAY.replace(sideways="free"), 1e-6)
    assert stay.shift(1.0) * 1e3 == approx([-0.26947, -0.26920], abs=1e-5)
    assert stay.twist(1.0) == approx(0.0036915, abs=1e-7)
    assert not fd.solve(STAY).shift([1.0, 2.0]).any()


def test_a_held_rope_is_told_what_it_would_carry_if_free():
    def told(rope):
        return [note for note in fd.solve(rope).summary()["notes"] if "sideways: free" in note]

    assert "about 1.3 % higher" in told(STAY)[0]  # 1.302201 for 1.285239
    three = HOIST.replace(length=math.inf).with_break("1-3", 0.0)
    assert "about 6.3 % higher" in told(three)[0]  # 2.618998 for 2.463342
    assert not told(flat(11, breaks=[Break(6, 0.0)]))
    assert not told(STAY.replace(sideways="free"))
    assert not told(three.replace(length=20.0, ends="loop"))


def test_the_stress_of_crept_rubber_still_balances_the_cables():
    result, h = fd.solve(CREEPING.replace(age=300 * DAY), 1e-6), 1e-3
    of_corner = result.links[:, 0] == 1
    flow = result.shear_stress(1.9)[of_corner].sum() * 9.9e-3
    slope = (result.force(1.9 + h)[0] - result.force(1.9 - h)[0]) / (2 * h)
    assert flow == approx(slope, rel=1e-4)
    assert "after 300 days" in words(result)


@pytest.mark.parametrize("end", [None, 900.0])
def test_the_local_factor_counts_the_cables_that_are_there(end):
    steps = ([1, 12], 300.0), ([2, 11], 600.0)
    cut = [Zone(cables, start, end, stiffness_factor=0) for cables, start in steps]
    rope = flat(12, 900.0, zones=cut, load=fd.Load(total=40e3))
    result = fd.solve(rope.replace(cable=replace(rope.cable, weight=5.0)))
    peak = result.max_force
    there = result.force(peak.x + 1)
    mean = result.force(peak.x).sum() / np.count_nonzero(there)
    assert result.summary()["max_force"]["local_factor"] == approx(peak.value / mean, rel=1e-6)
    assert "That is 1.170 times the mean of the cables" in words(result)
    plain = fd.solve(STAY).max_force
    assert plain.local_factor == approx(1.2852394, abs=1e-6)


def test_a_break_in_a_tilted_clamp_opens_against_that_clamp():
    result = fd.solve(ending(HOIST.with_break(12, 20.0), TILTED), 1e-6)
    moved = result.displacement(20.0, "left")
    assert result.breaks[0].opening == approx(moved[10] + TILTED.tilt * 0.015 - moved[11], rel=1e-5)


def test_one_cable_pulls_out_of_its_rubber_at_the_yield_stress_times_the_area():
    """Two neighbours are held at the start, and the middle one is pulled from 0.2 m of rubber."""
    ends = End(cables=[EndCables(2, force=0)]), End(cables=[EndCables([1, 3], force=0)])
    rope = flat(
        3, 0.2, ends=ends, rubber=replace(RUBBER, yield_stress=1e6), load=fd.Load(total=5e3)
    )
    most = 2 * 1e6 * 0.025 * 0.2
    assert fd.solve(rope).pull_out_safety_factor.value == approx(most / 5e3)
    with pytest.raises(PullOutError):
        fd.solve(rope.replace(load=fd.Load(total=1.01 * most)))


def test_the_mass_gives_a_bars_frequencies():
    system = fd.assemble(HOIST.replace(cable=replace(CABLE, mass=0.5)), level=5)
    lowest = math.sqrt(eigsh(system.matrix, 1, system.mass, sigma=0)[0][0]) / (2 * math.pi)
    assert lowest == approx(math.sqrt(5e6 / 0.5) / (4 * 20.0), rel=1e-4)


@pytest.mark.parametrize("end", [MIXED, End(tilt="free"), "equalised"])
def test_the_open_stages_take_any_end(end):
    rope = ending(BROKEN, end, start=end).replace(sideways="free")
    system = fd.assemble(rope, level=3)
    assert abs(system.matrix - system.matrix.T).max() <= 1e-12 * abs(system.matrix).max()
    unknowns, exact = spsolve(system.matrix, system.load), fd.solve(rope, 1e-6)
    assert system.displacements(unknowns)[:, -1] == approx(exact.displacement(20.0), rel=1e-4)
    assert system.result(unknowns).unknowns == len(unknowns)


def pulled(force):
    return End(cables=[EndCables("all", force=force)])


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        (
            {"ends": ("clamped", pulled(4e3))},
            CaseError,
            "sum to 48 kN, but the tension there is 60",
        ),
        ({"ends": (pulled(0), "clamped")}, CaseError, "ends.start: every cable is pulled"),
        ({"ends": ("clamped", End(tilt_up=0.01))}, CaseError, "no height"),
        ({"ends": ("clamped", TILTED), "length": math.inf}, CaseError, "two open ends"),
        (
            {"ends": ("clamped", pulled(P)), "load": fd.Load(elongation=0.02)},
            CaseError,
            "every cable is pulled",
        ),
        (
            {"ends": ("clamped", End(cables=[EndCables("1-2", force=0), EndCables(2, spring=1)]))},
            CaseError,
            "cable 2 again",
        ),
        (
            {"ends": ("clamped", End(tilt="free", cables=[EndCables("2-12", force=0)]))},
            SeveredError,
            "tips over",
        ),
        (
            {
                "ends": ("clamped", "equalised"),
                "breaks": [Break(3, 19.0)],
                "zones": [Zone(3, 19.0, rubber_factor=0)],
            },
            SeveredError,
            "pulls on a loose piece. Nothing holds cable 3 from x = 19 m",
        ),
        ({"ends": "loop", "zones": [Zone(1, 2, 3, load=1e3)]}, CaseError, "must sum to 0"),
        ({"ends": "loop", "zones": [Zone(1, 2, 3, ground=1e6)]}, CaseError, "a loop has no start"),
        ({"length": math.inf, "zones": [Zone(1, 2, load=1e3)]}, CaseError, "without limit"),
        ({"zones": [Zone(between=(2, 4), rubber_factor=0)]}, CaseError, "not neighbours"),
        ({"sideways": "free", "ends": "loop"}, CaseError, "has a loop"),
        ({"sideways": "free", "drums": [fd.Drum(1, 1, 1)]}, CaseError, "has a drum"),
        ({"sideways": "free", "breaks": [Break(1, 1, sudden=True)]}, CaseError, "has a snap"),
        (
            {"sideways": "free", "zones": [Zone("all", 1, 3, load=-5e3)]},
            NoSolutionError,
            "no tension",
        ),
        (
            {"cable": replace(CABLE, compression_ratio=0), "zones": [Zone("all", 1, 2, load=-1e4)]},
            NoSolutionError,
            "would push on it at x = 1 m",
        ),
        ({"age": DAY}, CaseError, "needs rubber.relaxation"),
        ({"age": DAY, "rubber": replace(CREEPING.rubber, yield_stress=1e6)}, CaseError, "yields"),
    ],
)
def test_what_has_no_meaning_is_refused_by_name(changes, error, message):
    with pytest.raises(error, match=message):
        fd.solve(HOIST.replace(**changes))


def test_a_force_on_a_cable_that_ends_short_is_a_doubt():
    result = fd.solve(ending(HOIST.with_break(12, 20.0), MIXED))
    assert any("pulls cable 12, of which no steel" in warning for warning in result.warnings)
    assert result.force(20.0, "left").sum() == approx(12 * P)


def test_a_load_on_nothing_is_told_with_what_is_left():
    gone = Zone(1, 9.0, 10.0, stiffness_factor=0, rubber_factor=0)
    result = fd.solve(HOIST.replace(zones=[gone, Zone(1, 8.0, 10.0, load=2e3)]))
    assert result.force(0.0).sum() == approx(12 * P + 2e3)
    assert any("From x = 9 m" in text and "sum to 2 kN" in text for text in result.warnings)


def test_a_snap_beside_a_free_tilt_names_why_its_peak_is_rough():
    rope = ending(HOIST, End(tilt="free")).replace(
        cable=replace(CABLE, mass=0.45), breaks=[Break(11, 19.7, sudden=True)]
    )
    with pytest.raises(ToleranceError, match="hands the snap's step on"):
        fd.transient(rope)
