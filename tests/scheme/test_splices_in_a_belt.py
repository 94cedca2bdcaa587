"""A splice that is set into a belt is the splice layout, which tests/exact.py has checked."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import fdsolve as fd
from fdsolve import BeltSplice, Break, CaseError, Zone

N, STEP = 8, 0.65
CORD, RUBBER = fd.Cable(7e-3, stiffness=2.7e6, breaking_force=41e3), fd.Rubber(1.1e6)
LOAD = fd.Load(total=40e3)


def splice(at, **keys):
    return BeltSplice(at, 2, STEP, butt_gap=0.025, **keys)


def belt(*splices, rubber=RUBBER, **fields):
    return fd.Rope(fd.Flat(N, 0.015), CORD, rubber, 300.0, LOAD, splices=splices, **fields)


def layout(rubber=RUBBER, **fields):
    cords = fd.Splice(N, 0.015, 2, STEP, butt_gap=0.025)
    return fd.Rope(cords, CORD, rubber, math.inf, LOAD, **fields)


@pytest.mark.parametrize("method", ["spsolve", "condensed"])
@pytest.mark.parametrize(
    ("at", "ends"),
    [(100.0, None), (0.0, "loop"), (299.5, "loop"), (298.7, "loop"), (298.699, "loop")],
)
def test_it_gives_the_layouts_forces(at, ends, method):
    def on_belt(x):
        return (at + x) % 300

    damage = [
        Break(3, on_belt(-0.3)),
        Break(4, on_belt(0.2), end="leaving"),
        Break(2, on_belt(1.6)),
    ]
    case = belt(splice(at), splice(200.0), ends=ends, breaks=damage)
    ours = fd.solve(case, 1e-6, method)
    alone = fd.solve(layout(breaks=[Break(3, -0.3), Break(N + 4, 0.2), Break(N + 2, 1.6)]), 1e-6)
    for x, cables in (
        (-1.0, slice(N)),
        (0.4, slice(None)),
        (1.0, slice(None)),
        (2.0, slice(N, None)),
    ):
        assert ours.force(on_belt(x)) == approx(alone.force(x)[cables], abs=0.05)
    assert [b.opening for b in ours.breaks] == approx([b.opening for b in alone.breaks], rel=1e-5)
    assert [site.ids for site in ours.sites] == [["1"], ["2"]]


@pytest.mark.parametrize("method", ["spsolve", "condensed"])
def test_it_yields_and_pulls_out_as_the_layout_does(method):
    rubber = fd.Rubber(1.1e6, pull_out=9e3)  # over two links of 15 mm
    ours = fd.solve(belt(splice(299.5), ends="loop", rubber=rubber), method=method)
    alone = fd.solve(layout(fd.Rubber(1.1e6, yield_stress=0.3e6)))
    assert ours.yielded
    assert ours.max_shear.angle == approx(alone.max_shear.angle, rel=2e-4)
    assert ours.pull_out_safety_factor.value == approx(alone.pull_out_safety_factor.value)


def test_a_zone_follows_its_cord_through_a_splice():
    zones = [Zone(3, 99.0, 100.3, stiffness_factor=0.5), Zone(5, 101.0, 103.0, rubber_factor=0.5)]
    same = [Zone(3, -1.0, 0.3, stiffness_factor=0.5), Zone(N + 5, 1.0, 3.0, rubber_factor=0.5)]
    ours, alone = fd.solve(belt(splice(100.0), zones=zones)), fd.solve(layout(zones=same))
    assert ours.force([99.5, 100.2, 101.1]) == approx(alone.force([-0.5, 0.2, 1.1]), abs=1.0)
    assert ours.force(102.0) == approx(alone.force(2.0)[N:], abs=1.0)


def test_a_cord_that_both_ends_have_is_taken_in_the_worse():
    both = [
        fd.solve(layout(breaks=[Break(cable, 0.6)])).safety_factor.value for cable in (4, N + 4)
    ]
    assert both[1] < 0.99 * both[0]
    result = fd.solve(belt(splice(100.0), breaks=[Break(4, 100.6)]))
    assert result.safety_factor.value == approx(both[1], rel=2e-4)
    assert "in the leaving end, which is the worse" in " ".join(result.summary()["notes"])


@pytest.mark.parametrize(
    ("splices", "fields", "words"),
    [
        ([splice(10.0, id="A"), splice(11.0, id="B")], {}, "splice B begins at 11 m, but splice A"),
        ([splice(0.2), splice(299.5)], {"ends": "loop"}, "must not overlap"),
        ([splice(299.5)], {}, "Only on a loop"),
        ([splice(10.0, id="A"), splice(20.0, id="A")], {}, "found 'A' twice"),
        (
            [splice(10.0)],
            {"breaks": [Break(3, 10.2, end="leaving")]},
            "leaving cord 3 is not there",
        ),
        ([splice(10.0)], {"breaks": [Break(3, 9.0, end="leaving")]}, "leaving cord 3 is not there"),
        ([splice(10.0)], {"breaks": [Break(N + 1, 10.2)]}, "no cable 9"),
        ([], {"breaks": [Break(3, 9.0, end="leaving")]}, "has no splice"),
    ],
)
def test_refusals(splices, fields, words):
    with pytest.raises(CaseError, match=words):
        belt(*splices, **fields)


def test_a_break_in_a_cord_that_has_ended_is_doubted_and_has_no_opening():
    summary = fd.solve(layout(breaks=[Break("3-4", 1.0)])).summary()
    assert [item["cable"] for item in summary["breaks"]] == [3]
    assert [
        d["level"]
        for d in summary["diagnostics"]
        if "cable 4" in d["message"].replace("cord", "cable")
    ] == ["doubt"]


def test_the_short_repeat_lies_where_it_is_told():
    cords = fd.Splice(5, 0.015, 2, STEP)
    assert cords.lanes == (2, 1, 0, 2, 1, 0, 2, 0)
    assert replace(cords, short_repeat="centre").lanes == (2, 1, 0, 2, 0, 2, 1, 0)


@pytest.mark.parametrize("method", ["spsolve", "condensed"])
def test_a_transition_stretches_the_edges(method):
    trough = fd.Transition(2.0, math.radians(35), 0.28, start=899.0)
    case = fd.Rope(
        fd.Flat(48, 0.015), CORD, RUBBER, 900.0, fd.Load(total=200e3), ends="loop",
        splices=[splice(400.0)], transitions=[trough],
    )  # fmt: skip
    force = fd.solve(case, 1e-7, method).force(0.0)
    assert force[[0, 23]] == approx([5103.163, 4090.133], abs=2e-3)  # by a brute-force solve
    assert np.sum(force) == approx(200e3)


@pytest.mark.parametrize("reach", [(-1.0, 3.0), None], ids=["through it", "all round"])
def test_a_zone_in_a_splice_on_a_loops_seam_is_as_anywhere_else(reach):
    def forces(at):
        zone = Zone(3, *(at + x for x in reach or ()), stiffness_factor=0.5)
        result = fd.solve(belt(splice(at), ends="loop", zones=[zone]))
        return np.concatenate([result.force((at + x) % 300) for x in (-0.5, 0.2, 1.1, 2.0)])

    assert forces(299.5) == approx(forces(100.0), abs=1.0)


@pytest.mark.parametrize(("cord", "x", "cable"), [(3, 0.2, 3), (4, 1.1, N + 4)])
def test_a_cord_that_only_one_end_has_there_is_taken_in_that_end(cord, x, cable):
    ours = fd.solve(belt(splice(100.0), breaks=[Break(cord, 100 + x)]))
    alone = fd.solve(layout(breaks=[Break(cable, x)]))
    assert ours.force(100 + x) == approx(alone.force(x), abs=1.0)


@pytest.mark.parametrize(("end", "both"), [(0.65, []), (0.7, [3])])
def test_a_stretch_may_mean_either_end_only_if_it_reaches_both_cords(end, both):
    """The leaving cord 3 begins after the butt gap, 0.6625 m into the splice."""
    case = belt(splice(100.0))
    zone = Zone(3, 100.3, 100 + end, stiffness_factor=0.5)
    assert case.tracks.undecided(case.reach_of(zone)) == both


@pytest.mark.parametrize("at", [100.0, 299.5])
def test_a_zone_all_round_a_loop_is_in_both_ends_of_a_splice_once(at):
    ours = fd.solve(belt(splice(at), ends="loop", zones=[Zone(3, stiffness_factor=0.5)]))
    alone = fd.solve(layout(zones=[Zone([3, N + 3], stiffness_factor=0.5)]))
    for x in (0.2, 1.1):
        assert ours.force((at + x) % 300) == approx(alone.force(x), abs=1.0)
