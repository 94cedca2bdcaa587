"""Each doubt on a verdict is raised where it matters, and nowhere else."""

import math
from dataclasses import replace

import pytest

from fdsolve import (
    BeltSplice,
    Break,
    Cable,
    Drum,
    Flat,
    Load,
    LoadCase,
    RequiredFactors,
    Rope,
    Rubber,
    Splice,
    Transition,
    Zone,
    assess,
    load,
    solve,
)

CORD = Cable(7e-3, stiffness=2.7e6, breaking_force=41e3)
RUBBER = Rubber(1.1e6)
# Twelve cords hold 492 kN, so that this load gives a safety factor of 10.
LOOP = Rope(Flat(12, 0.015), CORD, RUBBER, 900.0, Load(total=49.2e3), ends="loop")
CROWNED = Drum(0.0, 3.0, 0.5, "parabolic", crown=2e-4)
TROUGH = Transition(2.0, math.radians(35), 0.06)
BELT = """
belt: {rating: ST1000, width: 200 mm}
length: 400 m
load: {total: 20 kN}
"""


def doubts(rope, **changes):
    verdict = assess(rope.replace(**changes))
    codes = [item.code for item in verdict.diagnostics if item.level == "doubt"]
    assert verdict.in_doubt == bool(codes) == ("This rests on" in str(verdict))
    return codes


def test_a_sound_ordinary_belt_has_none():
    verdict = assess(
        LOOP.replace(
            rubber=replace(RUBBER, pull_out=90e3),
            required_safety_factor=5.0,
            splices=[BeltSplice(100.0, 2, 0.65, butt_gap=0.025)],
            load_cases=[LoadCase("head", transition=TROUGH)],
            breaks=[Break(4, 300.0)],
        )
    )
    assert verdict.passes and not verdict.in_doubt and not verdict.warnings


@pytest.mark.parametrize(
    ("changes", "raised"),
    [
        ({"breaks": [Break(1, 0.3)]}, True),
        ({"breaks": [Break(1, 399.7)]}, True),
        ({"breaks": [Break(1, 200.0)]}, False),
        ({"breaks": [Break(1, 0.3)], "ends": ("clamped", "clamped")}, False),
        ({"breaks": [Break(1, 0.3)], "ends": "loop"}, False),
        ({"breaks": [Break(8, 0.3), Break("1-5", 200.0)]}, False),
    ],
    ids=["start", "end", "far", "clamps are meant", "loop", "another site governs"],
)
def test_near_a_clamp(write, changes, raised):
    assert doubts(load(write(BELT)), **changes) == (["near-clamp"] if raised else [])


def test_a_rope_has_its_clamps():
    assert not doubts(LOOP, ends=None, breaks=[Break(1, 0.3)])


@pytest.mark.parametrize(
    ("changes", "raised"),
    [
        ({"drums": [CROWNED]}, True),
        ({"transitions": [replace(TROUGH, start=50.0)]}, True),
        ({"drums": [CROWNED], "load_cases": [LoadCase("head", transition=TROUGH)]}, True),
        (
            {"drums": [replace(CROWNED, start=5.0)], "load_cases": [LoadCase("a", drum=CROWNED)]},
            False,
        ),
        ({"drums": [Drum(0.0, 3.0, 0.5)]}, False),
        ({"drums": [CROWNED], "breaks": []}, False),
    ],
    ids=["drum", "transition", "another runs", "it runs too", "cylinder", "no damage"],
)
def test_a_parked_bend(changes, raised):
    belt = LOOP.replace(breaks=[Break(1, 200.0)])
    assert doubts(belt, **changes) == (["parked"] if raised else [])


@pytest.mark.parametrize(
    ("end", "listed", "raised"), [(800.0, True, True), (11.0, True, False), (800.0, False, False)]
)
def test_a_listed_loss_that_takes_weight_away(end, listed, raised):
    hanging = LOOP.replace(ends=None, cable=replace(CORD, weight=2.0))
    zone = Zone("all", 10.0, end, stiffness_factor=0.8, listed=listed)
    assert doubts(hanging, zones=[zone]) == (["zone-weight"] if raised else [])
    if raised:  # 12 cords * 2 N/m * 790 m * 0.2
        assert "take 3.79 kN of weight" in str(assess(hanging.replace(zones=[zone])))


@pytest.mark.parametrize(
    ("changes", "raised"),
    [
        ({"required_safety_factor": 8.6}, True),
        ({"required_safety_factor": 8.4}, False),
        ({"required_safety_factor": 10.1}, False),
        ({"required_safety_factor": 8.6, "ends": None}, False),
        (
            {"load_cases": [LoadCase("a", load=Load(total=98.4e3), required_safety_factor=4.3)]},
            True,
        ),
    ],
    ids=["close", "ample", "fails anyway", "a rope", "in a load case"],
)
def test_splices_that_are_not_listed(changes, raised):
    assert doubts(LOOP, **changes) == (["splices-not-listed"] if raised else [])


@pytest.mark.parametrize(
    ("repeat", "share", "raised"), [(None, 0.95, True), (None, 0.8, False), ("centre", 0.95, False)]
)
def test_a_short_repeat_laid_in_the_centre(repeat, share, raised):
    splice = BeltSplice(100.0, 2, 1.5, butt_gap=0.025, short_repeat=repeat)
    belt = LOOP.replace(layout=Flat(9, 0.015), splices=[splice])
    required = share * assess(belt).residual_safety_factor
    assert doubts(belt, required_safety_factor=required) == (["repeat-in-centre"] if raised else [])


@pytest.mark.parametrize(
    ("step", "raised"), [(0.1, True), (0.25, True), (0.27, False), (0.9, False)]
)
@pytest.mark.parametrize("in_a_belt", [False, True])
def test_pull_out_that_is_not_judged(step, raised, in_a_belt):
    """22 links of one step each, at half of 69 N/mm, hold four times the load from 0.259 m on."""
    if in_a_belt:
        belt = LOOP.replace(splices=[BeltSplice(100.0, 2, step, butt_gap=0.025)])
    else:
        layout = Splice(12, 0.015, 2, step, butt_gap=0.025)
        belt = LOOP.replace(layout=layout, length=math.inf, ends=None)
    assert doubts(belt, required_safety_factor=4.0) == (["pull-out-not-judged"] if raised else [])


def test_a_pass_that_yielding_earns():
    # It holds 590.4 kN with linear rubber, and 621.0 kN with this.
    cord = Cable(8e-3, stiffness=3.4e6, breaking_force=52e3)
    rubber = Rubber(1.1e6, yield_stress=1e6)
    rope = Rope(
        Flat(21, 0.015), cord, rubber, math.inf, Load(total=1e5), breaks=[Break("10-12", 0)]
    )
    assert doubts(rope, required_safety_factor=6.0) == ["passes-by-yielding"]
    assert not doubts(rope, required_safety_factor=5.8)
    assert not doubts(rope, required_safety_factor=6.0, rubber=replace(rubber, max_angle=3.0))


@pytest.mark.parametrize(
    ("height", "tears_at", "raised"),
    [({}, 2.4, True), ({}, 3.0, False), ({"thickness": 0.015}, 2.4, False)],
)
def test_tearing_that_rests_on_an_assumed_height(height, tears_at, raised):
    rope = LOOP.replace(breaks=[Break(1, 9.0)], rubber=replace(RUBBER, **height))
    rubber = replace(rope.rubber, shear_strength=tears_at * solve(rope).max_shear.stress)
    codes = doubts(rope, rubber=rubber, required_safety_factor=2.0)
    assert codes == (["assumed-height"] if raised else [])


@pytest.mark.parametrize("breaks", [[Break(1, 9.0)], [Break(1, 9.0, sudden=True)]])
def test_a_snap_that_is_required_and_cannot_be_judged(breaks):
    assert not doubts(LOOP, breaks=breaks)
    required = RequiredFactors(snap=2.0)
    assert doubts(LOOP, breaks=breaks, required_factors=required) == ["snap-not-judged"]


def test_a_pass_within_the_error_estimate():
    rope = LOOP.replace(breaks=[Break(1, 9.0)])
    verdict = assess(rope)
    factor, error = verdict.residual_safety_factor, verdict.error_estimate
    assert doubts(rope, required_safety_factor=factor * (1 - error / 2)) == ["close-call"]
    assert not doubts(rope, required_safety_factor=factor * (1 - 2 * error))
    failing = assess(rope.replace(required_safety_factor=factor * (1 + error / 2)))
    assert failing.passes is False and "could go either way" in failing.warnings[0]


BROKEN = LOOP.replace(required_safety_factor=5.0, breaks=[Break(6, 100.0)])


def test_a_factor_against_tearing_needs_a_shear_strength():
    assert doubts(BROKEN, required_factors=RequiredFactors(tearing=5.0)) == ["tearing-not-judged"]


@pytest.mark.parametrize(("required", "shown"), [(5.0, True), (10.0, False)])
def test_a_rope_that_parts_first_shows_no_higher_factor_against_tearing(required, shown):
    """One break in twelve cords leaves less than 11/12 of the factor 10."""
    rubber, factors = replace(RUBBER, shear_strength=1e7), RequiredFactors(tearing=required)
    rope = BROKEN.replace(rubber=rubber, required_factors=factors)
    assert doubts(rope) == ([] if shown else ["tearing-not-shown"])
    assert assess(rope).limits[2].passes is (True if shown else None)
    assert ("not reached" in str(assess(rope))) != shown


@pytest.mark.parametrize(("tears_at", "raised"), [(4.5, True), (5.5, False)])
def test_rubber_that_flows_under_its_shear_strength_cannot_tear(tears_at, raised):
    stress = solve(BROKEN).max_stress.stress
    rubber = replace(RUBBER, yield_stress=4 * stress, shear_strength=tears_at * stress)
    assert doubts(BROKEN, rubber=rubber) == (["yields-before-tearing"] if raised else [])


@pytest.mark.parametrize(("required", "raised"), [(6.0, True), (5.5, False)])
def test_a_hoist_may_not_pass_by_the_weight_that_a_zone_takes_off(required, raised):
    """Sound, it has 600 kN / (55 + 48) kN = 5.83; the zone takes 3.36 kN off, which gives 6.02."""
    cable = Cable(8e-3, stiffness=3.4e6, breaking_force=50e3, weight=4.0)
    zones = [Zone("all", 300.0, 1000.0, stiffness_factor=0.9)]
    hoist = Rope(Flat(12, 0.015), cable, RUBBER, 1000.0, Load(total=55e3), zones=zones)
    assert doubts(hoist, required_safety_factor=required) == (["zone-weight"] if raised else [])


def test_a_snap_that_is_not_judged_may_not_break_a_neighbour():
    sudden = [Break(1, 100.0, sudden=True)]
    rope = BROKEN.replace(cable=replace(CORD, mass=0.3), breaks=sudden, required_safety_factor=1.05)
    assert doubts(rope, load=Load(total=280e3)) == ["snap-under"]
    assert doubts(rope, load=Load(total=200e3)) == []
