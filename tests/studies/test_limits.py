"""The limits that a verdict judges, against reference values and against plain solves."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.sparse.linalg import spsolve

from fdsolve import (
    Break,
    Cable,
    Cord,
    Custom,
    Flat,
    Load,
    LoadCase,
    NoSolutionError,
    RequiredFactors,
    Rope,
    Rubber,
    Splice,
    Zone,
    assess,
    load,
    solve,
    transient,
)

CABLE = Cable(8e-3, stiffness=3.4e6, breaking_force=52e3)
RUBBER = Rubber(1.1e6, thickness=0.015)
ROPE = Rope(Flat(6, 0.015), CABLE, RUBBER, math.inf, Load(total=5e4), breaks=[Break(1, 0.0)])
THREE_BROKEN = Rope(
    Flat(21, 0.015), CABLE, Rubber(1.1e6), math.inf, Load(per_cable=3e4), breaks=[Break("10-12", 0)]
)
SNAPPING = ROPE.replace(
    layout=Flat(3, 0.015), cable=replace(CABLE, mass=0.25), breaks=[Break(2, 0.0, sudden=True)]
)


def with_rubber(rope, **changes):
    return rope.replace(rubber=replace(rope.rubber, **changes))


def codes(verdict):
    return [item.code for item in verdict.diagnostics]


@pytest.mark.parametrize(
    ("rubber", "kn", "capped"),
    [
        ({}, 590.407, False),
        ({"yield_stress": 2e6}, 592.19, False),
        ({"yield_stress": 1e6}, 621.02, True),
        ({"yield_stress": 0.5e6}, 590.407, True),
        ({"yield_stress": 1e6, "max_angle": 100.0}, 644.32, False),
        ({"yield_stress": 0.5e6, "max_angle": 100.0}, 744.03, False),
    ],
)
def test_yielding_earns_strength_only_up_to_the_largest_angle(rubber, kn, capped):
    verdict = assess(with_rubber(THREE_BROKEN, **rubber)).summary()
    (site,) = verdict["sites"]
    assert verdict["strength"] == approx(kn * 1e3, rel=verdict["error_estimate"] + 1e-5)
    assert verdict["error_estimate"] < 1e-3 and site["strength"] == approx(kn * 1e3, rel=0.01)
    assert verdict["capped_by_angle"] is site["capped_by_angle"] is capped


def test_a_strength_is_not_capped_if_the_rope_parts_just_under_the_largest_angle():
    rope = with_rubber(THREE_BROKEN, yield_stress=2e6)
    angle = solve(rope.replace(load=Load(total=592.19e3))).max_shear.angle
    verdict = assess(with_rubber(rope, max_angle=1.02 * angle))
    assert not verdict.capped_by_angle and not verdict.sites[0].capped_by_angle


def test_each_site_has_its_own_cap():
    rope = with_rubber(THREE_BROKEN, yield_stress=1e6)
    worst, slight = assess(rope.with_break(11, 500.0)).sites
    alone = assess(rope.replace(breaks=[Break(11, 0.0)]))
    assert (worst.capped_by_angle, slight.capped_by_angle) == (True, False)
    assert worst.strength == approx(621.02e3, rel=0.01)
    assert slight.strength == approx(alone.strength, rel=0.01)


@pytest.mark.parametrize(
    ("breaks", "kn"),
    [
        ([], 842.724),
        ([Break(11, -0.3)], 742.776),
        ([Break(11, 0.2)], 839.357),
        ([Break("11-12", 0.2)], 726.344),
    ],
)
def test_a_splice_with_broken_cords(breaks, kn):
    layout = Splice(24, 0.015, 2, 0.65, butt_gap=0.025)
    cord = Cable(7e-3, stiffness=2.7e6, breaking_force=41e3)
    splice = Rope(layout, cord, Rubber(1.1e6), math.inf, Load(per_cable=5.6e3), breaks=breaks)
    verdict = assess(splice)
    assert verdict.strength == approx(kn * 1e3, rel=2e-4)
    assert verdict.undamaged_strength == approx(842.724e3, rel=2e-4)
    assert verdict.intact_strength == 24 * 41e3


@pytest.mark.parametrize("law", [{}, {"curve": [(0.3, 0.33e6), (5.0, 3e6)]}])
def test_rubber_tears_where_a_solve_reaches_its_strength(law):
    rubber = Rubber(None if law else 1.1e6, thickness=0.015, shear_strength=0.6e6, **law)
    rope = ROPE.replace(rubber=rubber, breaks=[Break("1-2", 0.0), Break(3, 300.0)])
    verdict = assess(rope).summary()
    owners = [verdict, *verdict["sites"]]
    for owner, item in zip(owners, [rope.breaks[0], *rope.breaks], strict=True):
        torn = owner["tearing"]
        shear = solve(rope.replace(breaks=[item], load=Load(total=torn["tension"]))).max_shear
        assert shear.stress == approx(0.6e6, rel=1e-3 if owner is verdict else 0.01)
        assert torn["x"] == item.at and torn["safety_factor"] == approx(torn["tension"] / 5e4)
    assert list(verdict["tearing"]["cables"]) == [2, 3]


def test_rubber_that_outlasts_the_rope_is_judged_and_does_not_tear():
    verdict = assess(with_rubber(ROPE, shear_strength=50e6).replace(required_safety_factor=2.0))
    assert verdict.tearing is None and verdict.sites[0].tearing is None
    assert (verdict.passes, verdict.limited_by) == (True, "cables")
    assert verdict.not_judged == ["pull-out", "snap"]
    assert "tearing 2 the rope parts first passes" in " ".join(str(verdict).split())


@pytest.mark.parametrize(
    ("tears_at", "required", "own", "passes", "limit"),
    [
        (2.0, 3.0, None, False, "tearing"),
        (2.0, 3.0, 1.9, True, "tearing"),
        (2.0, 3.0, 1.1, True, "cables"),
        (2.0, 1.5, 2.1, False, "tearing"),
        (2.0, None, 2.1, False, "tearing"),
        (2.0, None, None, None, "tearing"),
        (0.9, 3.0, 0.5, False, "tearing"),
    ],
)
def test_tearing_is_judged_against_its_own_factor(tears_at, required, own, passes, limit):
    rope = with_rubber(ROPE, shear_strength=tears_at * solve(ROPE).max_shear.stress)
    factors = RequiredFactors(tearing=own)
    verdict = assess(rope.replace(required_safety_factor=required, required_factors=factors))
    assert verdict.tearing.safety_factor == approx(tears_at, rel=1e-3)
    assert (verdict.passes, verdict.limited_by) == (passes, limit)
    assert ("FAILS" in str(verdict)) == (passes is False)
    assert verdict.load_cases[0].passes is verdict.sites[0].passes is passes


def test_what_has_no_data_is_not_judged():
    verdict = assess(ROPE)
    assert verdict.summary()["not_judged"] == ["pull-out", "tearing", "snap"]
    assert verdict.summary()["snap"] is None and verdict.summary()["tearing"] is None
    assert "not judged: give rubber.shear_strength" in str(verdict)
    assert assess(with_rubber(ROPE, pull_out=90e3)).not_judged == ["tearing", "snap"]


@pytest.mark.parametrize("rubber", [{}, {"yield_stress": 0.1e6}])
def test_the_working_state_is_that_of_solve_under_the_cases_own_load(rubber):
    rope = with_rubber(ROPE, **rubber)
    expected = solve(rope).safety_factor
    verdict = assess(rope.replace(load_cases=[LoadCase("start", load=Load(total=9e4))]))
    working = {"value": approx(expected.value, rel=1e-3), "cable": 2, "x": expected.x}
    assert verdict.load_case == "start" and verdict.summary()["working"] == working


def test_a_snap_is_that_of_transient_under_the_governing_load():
    heavier = Load(total=6e4)
    expected = transient(SNAPPING.replace(load=heavier)).safety_factor.value
    verdict = assess(
        SNAPPING.replace(
            required_safety_factor=1.2,
            required_factors=RequiredFactors(snap=1.1 * expected),
            load_cases=[LoadCase("start", load=heavier)],
        )
    )
    assert verdict.summary()["snap"]["value"] == approx(expected, rel=1e-3)
    assert (verdict.passes, verdict.limited_by, verdict.load_case) == (False, "snap", "start")
    assert [case.passes for case in verdict.load_cases] == [True, False]
    assert "in a snap, under the required" in str(verdict) and "The snap governs" in str(verdict)
    assert "No site needs repair" not in str(verdict)
    assert [site.limited_by for site in verdict.failing] == ["snap"]


def test_a_repair_that_leaves_no_snap_to_judge_says_so():
    # At rest it holds 104 kN, which is 2.08 times its load and 1.73 times that of the start.
    start = LoadCase("start", load=Load(total=6e4), required_safety_factor=1.1)
    snap = RequiredFactors(snap=transient(SNAPPING).safety_factor.value / 1.1)
    verdict = assess(
        SNAPPING.replace(required_safety_factor=3.0, required_factors=snap, load_cases=[start])
    )
    assert (verdict.load_case, verdict.limited_by) == ("steady", "cables")
    assert "The cable that snaps is then replaced, so no snap is left to judge." in str(verdict)


def test_a_load_case_that_parts_the_rope_fails_though_it_requires_nothing():
    cases = [LoadCase("light", required_safety_factor=2.0), LoadCase("jam", load=Load(total=4e5))]
    verdict = assess(ROPE.replace(load_cases=cases))
    assert [case.passes for case in verdict.load_cases] == [None, True, False]
    assert verdict.passes is False


@pytest.mark.parametrize("weight", [2.5, 10.0])
def test_the_weight_is_raised_with_the_load(weight):
    hanging = ROPE.replace(cable=replace(CABLE, weight=weight), length=1000.0, breaks=[])
    expected = 6 * 52e3 / (5e4 + 6 * weight * 1000)
    assert assess(hanging).residual_safety_factor == approx(expected, rel=1e-4)
    # A break near the top meets nearly all of the weight.
    level = assess(ROPE).strength / (5e4 + 6 * weight * 980)
    for rubber in ({}, {"yield_stress": 50e6}):
        broken = assess(with_rubber(hanging, **rubber).with_break(1, 20.0))
        assert broken.residual_safety_factor == approx(level, rel=1e-3)
        assert broken.sites[0].residual_safety_factor == approx(level, rel=0.01)
        assert broken.undamaged_strength == approx(5e4 * expected, rel=1e-4)


def test_the_note_says_that_the_cables_differ_in_strength():
    cords = [Cord(0.015 * n, breaking_force=52e3 - 1e3 * n) for n in range(6)]
    unequal = str(assess(ROPE.replace(layout=Custom(cords))))
    assert "equally strong" not in unequal and "the breaking force that the case gives" in unequal
    assert "equally strong" in str(assess(ROPE))


def test_a_zone_of_no_strength_has_one_value_for_the_rope_and_its_site():
    rope = ROPE.replace(breaks=[], zones=[Zone(3, 0.0, 0.2, strength_factor=0.0)])
    state = solve(rope).summary()
    assert state["safety_factor"]["value"] == state["sites"][0]["safety_factor"] == 0
    verdict = assess(rope)
    assert verdict.working.value == verdict.first_failure == verdict.sites[0].first_failure == 0
    assert verdict.sites[0].strength == approx(verdict.strength, rel=1e-3)
    parted = assess(rope.replace(zones=[Zone("all", 0.0, 0.2, strength_factor=0.0)]))
    assert parted.strength == parted.residual_safety_factor == parted.sites[0].strength == 0
    assert "FAILS: the rope parts under its load" in str(parted)


@pytest.mark.parametrize("rubber", [{}, {"yield_stress": 1e6}])
def test_the_users_solver_is_used_and_its_failure_is_not_hidden(rubber):
    rope, sizes = with_rubber(ROPE, **rubber), []

    def counting(matrix, load):
        sizes.append(len(load))
        return spsolve(matrix.tocsc(), load)

    assert assess(rope, solver=counting).strength == approx(assess(rope).strength, rel=1e-4)
    assert len(sizes) > 2
    with pytest.raises(NoSolutionError, match="Your solution does not solve"):
        assess(rope, solver=lambda matrix, load: np.ones(len(load)))


def test_changing_its_lists_changes_nothing_that_it_prints_or_saves(write):
    write("id,cable,at [m]\nA,1-2,10\nB,4,60\n", "now.csv")
    case = write("""
belt: {rating: ST1000, width: 200 mm}
length: 400 m
load: {total: 20 kN}
required_safety_factor: 6
load_cases: [{name: start, load: {total: 25 kN}}]
breaks: now.csv
""")
    verdict = assess(load(case), since=write("id,cable,at [m]\nA,1,10\nC,9,200\n", "then.csv"))

    def shown():
        tables = [block for block in verdict.report(True).blocks if hasattr(block, "rows")]
        return str(verdict), repr(verdict.summary()), repr(tables)

    before = shown()
    for owner in [*verdict.sites, *verdict.since.changes, verdict.since, verdict]:
        for name in dir(owner):
            if not name.startswith("_") and isinstance(getattr(owner, name), list):
                getattr(owner, name).clear()
                assert shown() == before, name
    for value in verdict.summary().values():
        if isinstance(value, list):
            value.clear()
    assert shown() == before


@pytest.mark.parametrize(("own", "warned"), [(None, True), (1.1, False)])
def test_a_snap_under_the_required_factor_is_warned_of_unless_it_has_its_own(own, warned):
    # At rest it holds 2.08 times its load, and a snap overshoots that state.
    rope = SNAPPING.replace(required_safety_factor=2.0, required_factors=RequiredFactors(snap=own))
    verdict = assess(rope)
    assert verdict.passes and ("snap-under" in codes(verdict)) == warned
