"""A belt as it runs: its splices, its load cases, and what a repair gains."""

import math
from dataclasses import replace

import pytest
from pytest import approx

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
    Transition,
    Zone,
    assess,
    load,
    transient,
)
from fdsolve.scheme.model import Model
from fdsolve.solution.sites.grouping import find_sites
from fdsolve.studies.assess.failure.baseline import Baseline
from fdsolve.studies.assess.failure.bend import MovingBend

CORD = Cable(7e-3, stiffness=2.7e6, breaking_force=41e3)
BELT = Rope(Flat(48, 0.015), CORD, Rubber(1.1e6), 900.0, Load(total=2e5), ends="loop")
NARROW = BELT.replace(layout=Flat(12, 0.015), load=Load(total=5e4))
HEAD_PULLEY = LoadCase("head pulley", transition=Transition(2.0, math.radians(35), 0.28))
ENDS = ("arriving", "leaving")
STEEP = Transition(0.5, math.radians(45), 0.06)


def splice(at, name=""):
    return BeltSplice(at, 2, 0.65, butt_gap=0.025, id=name)


def test_the_conveyor():
    verdict = assess(
        BELT.replace(
            required_safety_factor=5.0,
            splices=[splice(100.0, "S1"), splice(400.0, "S2"), splice(700.0, "S3")],
            load_cases=[
                HEAD_PULLEY,
                LoadCase("start-up", load=Load(total=2.8e5), required_safety_factor=3.0),
            ],
            breaks=[Break("1-2", 250.0), Break("24-26", 550.0), Break(11, 399.7)],
        )
    )
    summary = verdict.summary()
    keys = ("name", "tension", "required", "strength", "residual_safety_factor", "passes")
    assert [tuple(case[key] for key in keys) for case in summary["load_cases"]] == [
        (name, tension, required, approx(held, rel=2e-4), approx(held / tension, rel=2e-4), passes)
        for name, tension, required, held, passes in [
            ("steady", 2e5, 5, 967.76e3, False),
            ("head pulley", 2e5, 5, 941.8e3, False),
            ("start-up", 2.8e5, 3, 967.76e3, True),
        ]
    ]
    assert summary["load_case"] == "head pulley" and summary["passes"] is False
    assert summary["strength"] == approx(941.8e3, rel=2e-4)
    assert summary["undamaged_strength"] == approx(1661e3, rel=1e-3)
    assert summary["intact_strength"] == 1968e3 and not summary["in_doubt"]
    edge, centre, damaged, *sound = summary["sites"]
    assert (edge["load_case"], edge["strength"]) == ("head pulley", approx(941.8e3, rel=0.01))
    assert (centre["splice"], centre["strength"]) == (None, approx(1073.93e3, rel=0.01))
    assert [site["splice"] for site in (damaged, *sound)] == ["S2", "S1", "S3"]
    assert [site["strength"] for site in sound] == approx([1661e3] * 2, rel=0.01)
    assert "The cords govern, in the load case 'head pulley'." in str(verdict)
    assert "1 repair makes it pass, at a factor of at most 5.37." in str(verdict)
    assert "the belt's splices" not in str(verdict) and "cable" not in str(verdict)


@pytest.mark.parametrize(
    ("splices", "kn"), [([], [1968, 1923.05]), ([splice(899.5)], [1686.25, 1661])]
)
def test_the_undamaged_conveyor(splices, kn):
    verdict = assess(BELT.replace(splices=splices, load_cases=[HEAD_PULLEY]))
    assert [case.strength / 1e3 for case in verdict.load_cases] == approx(kn, rel=5e-4)


@pytest.mark.parametrize(
    ("start", "ends", "cables", "after", "kn"),
    [
        (300.0, None, 11, -0.3, 742.776),
        (899.9, "loop", 11, 0.2, 839.357),
        (0.0, "loop", "11-12", 0.2, 726.344),
    ],
)
def test_a_splice_in_a_belt_holds_what_the_layout_does(start, ends, cables, after, kn):
    broken = Break(cables, (start + after) % 900, end="arriving" if after > 0 else None)
    strip = BELT.replace(layout=Flat(24, 0.015), ends=ends, splices=[splice(start, "S")])
    verdict = assess(strip.replace(breaks=[broken]))
    assert verdict.strength == approx(kn * 1e3, rel=3e-4)
    assert verdict.undamaged_strength == approx(842.724e3, rel=3e-4)
    assert [site.splice for site in verdict.sites] == ["S"]


def test_the_rule_of_thumb_stands_beside_shear_lag(write):
    case = """
belt: {rating: ST2500, width: 1600 mm}
length: infinite
load: {total: 400 kN}
load_cases: [{name: head, transition: {length: 4.015 m, trough: 35 deg, centre_roll: 600 mm}}]
"""
    note = str(assess(load(write(case))))
    assert "88.2 N/mm" in note and "67.9 N/mm" in note


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {
            "splices": [splice(800.0)],
            "load_cases": [
                LoadCase("head", transition=STEEP),
                LoadCase("start", load=Load(total=8e4), required_safety_factor=3.05),
            ],
        },
        {"ends": None, "cable": replace(CORD, weight=2.0)},
    ],
    ids=["plain", "in service", "hanging"],
)
def test_after_repair_is_what_repairing_gives(changes):
    breaks = [Break("1-2", 300.0, id="A"), Break("5-7", 100.0, id="B"), Break(6, 500.0, id="C")]
    belt = NARROW.replace(breaks=breaks, required_safety_factor=5.0, **changes)
    for site in assess(belt).sites:
        if site.splice is None:
            belt = belt.replace(breaks=[item for item in belt.breaks if item.id not in site.ids])
            assert site.after_repair == approx(assess(belt).residual_safety_factor, rel=0.01)
    assert not belt.breaks


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"required_safety_factor": 7.0}, "2 repairs make it pass, at a factor of at most 9.84."),
        ({"required_safety_factor": 10.0}, "so no repair is enough."),
        ({"splices": [splice(800.0)]}, "no repair is enough: a sound splice governs."),
        ({"load_cases": [LoadCase("head", transition=STEEP)]}, "enough: the transition governs."),
    ],
)
def test_the_note_says_how_many_repairs_it_takes(changes, words):
    breaks = [Break("1-2", 300.0), Break("5-7", 100.0)]
    belt = NARROW.replace(breaks=breaks, required_safety_factor=9.7)
    assert words in str(assess(belt.replace(**changes)))


@pytest.mark.parametrize("own", [Load(total=2e4), Load(per_cable=7e3)])
def test_a_load_case_on_a_hanging_rope_is_that_load_assessed(own):
    rope = NARROW.replace(
        cable=replace(CORD, weight=3.0), ends=None, breaks=[Break(1, 30.0), Break("1-2", 880.0)]
    )
    verdict = assess(rope.replace(load_cases=[LoadCase("other", load=own)]))
    alone = [assess(rope), assess(rope.replace(load=own))]
    for case, expected in zip(verdict.load_cases, alone, strict=True):
        assert case.tension == approx(expected.tension)
        assert case.strength == approx(expected.strength, rel=1e-3)
        assert case.residual_safety_factor == approx(expected.residual_safety_factor, rel=1e-3)
    worst = min(alone, key=lambda each: each.residual_safety_factor)
    assert verdict.undamaged_strength == approx(worst.undamaged_strength, rel=1e-3)
    factors = [site.residual_safety_factor for site in worst.sites]
    assert [site.residual_safety_factor for site in verdict.sites] == approx(factors, rel=0.01)


@pytest.mark.parametrize(
    ("key", "bend", "cables"),
    [("transition", STEEP, 1), ("drum", Drum(0.0, 3.0, 0.3, "parabolic", crown=1e-3), 6)],
)
def test_a_site_is_no_stronger_than_with_the_bend_parked_anywhere(key, bend, cables):
    belt = NARROW.replace(breaks=[Break(cables, 100.0)])
    running = assess(belt.replace(load_cases=[LoadCase("bend", **{key: bend})]))
    length = bend.length if key == "transition" else 0.3 * 3.0
    parked = [
        assess(belt.replace(**{f"{key}s": [replace(bend, start=100 - share * length)]})).strength
        for share in (0.0, 0.5, 1.0)
    ]
    assert running.load_case == "bend"
    assert 0.99 * min(parked) < running.strength < 1.001 * min(parked)


def test_a_snap_in_a_load_case_comes_with_its_bend():
    rope = NARROW.replace(cable=replace(CORD, mass=0.3), breaks=[Break(1, 100.0, sudden=True)])
    far = transient(rope).safety_factor.value
    parked = transient(rope.replace(transitions=[replace(STEEP, start=99.75)])).safety_factor.value
    verdict = assess(
        rope.replace(
            load_cases=[LoadCase("head", transition=STEEP)],
            required_factors=RequiredFactors(snap=(far + parked) / 2),
        )
    )
    assert (verdict.passes, verdict.limited_by, verdict.load_case) == (False, "snap", "head")
    assert 0.97 * parked < verdict.snap.value <= parked * (1 + 1e-6) < 0.95 * far


@pytest.mark.parametrize(("tension", "warned"), [(9e4, False), (11e4, True)])
def test_a_cord_that_breaks_under_a_load_case_is_named(tension, warned):
    """A fifth of 41 kN in each of twelve cords is 98.4 kN."""
    weak = Zone(5, 100.0, 100.05, strength_factor=0.2)
    up = LoadCase("up", load=Load(total=tension))
    verdict = assess(NARROW.replace(zones=[weak], load_cases=[up]))
    assert ("load case 'up': Under the working load, cord 5 would break" in str(verdict)) == warned
    assert verdict.load_cases[1].working.value == approx(98.4e3 / tension, rel=1e-3)


def test_a_zone_in_both_belt_ends_softens_each_link_once():
    rubber = Rubber(1.1e6, pull_out=90e3)
    rope = NARROW.replace(rubber=rubber, splices=[BeltSplice(100.0, 2, 0.25, butt_gap=0.025)])
    sound = assess(rope)
    parts = [Zone("all", 100.0, 100.5, rubber_factor=0.5, belt_end=end) for end in ENDS]
    halved = assess(rope.replace(zones=parts))
    assert halved.limits[1].factor == approx(sound.limits[1].factor / 2, rel=1e-3)
    undecided = assess(rope.replace(zones=[replace(parts[0], belt_end=None)]))
    assert undecided.limits[1].factor >= halved.limits[1].factor * (1 - 1e-3)


@pytest.mark.parametrize("places", [(0.02, 15.0), (13.7, 28.68)])
def test_splices_near_a_clamp_all_count_in_the_undamaged_strength(places):
    sound = NARROW.replace(
        layout=Flat(6, 0.015), length=30.0, ends=None, splices=[splice(at) for at in places]
    )
    damaged = assess(sound.with_break(3, 8.0))
    assert damaged.undamaged_strength == approx(assess(sound).strength, rel=1e-3)


def test_a_trough_may_weaken_sites_near_either_edge_alike_and_not_in_the_centre():
    belt = BELT.replace(breaks=[Break(cord, 18.0 * cord) for cord in range(1, 49)])
    bend = MovingBend(belt, HEAD_PULLEY.transition)
    sites = sorted(
        find_sites(Baseline(Model(belt)).solution.extrapolation), key=lambda site: site.start
    )
    weakened = [bend.may_weaken(site) for site in sites]
    assert weakened == weakened[::-1] and weakened[0] and not weakened[23]
