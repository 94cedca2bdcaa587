"""Cables that begin and end: splices, repairs, and both on a loop."""

import math
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx

from fdsolve import (
    Break,
    Cable,
    CaseError,
    Cord,
    Custom,
    Drum,
    Flat,
    Load,
    Rope,
    Rubber,
    Splice,
    Zone,
    solve,
)
from fdsolve.files.examples import load_example
from fdsolve.report.words.diagnostics import message
from fdsolve.rope import Link
from fdsolve.rope.checks.positions import positions_on
from fdsolve.validation import EigenSeries, NotApplicableError

INF = math.inf


def rope(layout, length=INF, **fields):
    rubber = Rubber(1e6, thickness=0.015 if isinstance(layout, Custom) else None)
    return Rope(layout, Cable(0.007, stiffness=3e6), rubber, length, Load(total=1e4), **fields)


def links(section, stretch):
    """Each linked pair, with its gap in mm."""
    pairs = map(tuple, section.links[stretch.linked].tolist())
    return dict(zip(pairs, (stretch.gap[stretch.linked] * 1e3).round(9).tolist(), strict=True))


def test_an_ordinary_layout_is_one_stretch():
    section = rope(Flat(3, 0.015)).cross_section
    (whole,) = section.stretches
    assert (whole.start, whole.end, whole.present.all()) == (-INF, INF, True)
    assert links(section, whole) == {(1, 2): 8, (2, 3): 8}


def test_one_repeat_of_a_two_step_splice():
    case = rope(Splice(2, 0.015, 2, 0.5, butt_gap=0.1, start=1.0))
    section = case.cross_section
    assert [(s.end, links(section, s)) for s in section.stretches] == [
        (1.0, {(1, 2): 8}),
        (1.45, {(1, 2): 3, (2, 4): 3}),
        (1.55, {(1, 4): 13}),
        (2.0, {(1, 3): 3, (3, 4): 3}),
        (INF, {(3, 4): 8}),
    ]
    assert section.y * 1e3 == approx([0, 15, 7.5, 17.5])
    assert section.stretches[-1].y[2:] * 1e3 == approx([0, 15])
    assert section.links.tolist() == [[1, 2], [1, 3], [1, 4], [2, 4], [3, 4]]
    assert section.link_stiffness == approx(15e6 / np.array([8, 3, 13, 3, 3]))
    with pytest.raises(NotApplicableError, match="begin or end"):
        EigenSeries(case)


def test_the_rubber_that_joins_the_two_ends():
    # 12 repeats: in each step, 23 links of 637.5 mm; over the butt gaps, 23 of 25 mm
    section = rope(Splice(24, 0.015, 2, 0.65, butt_gap=0.025)).cross_section
    joins = (section.links[:, 0] <= 24) & (section.links[:, 1] > 24)
    total = sum((s.linked & joins).sum() * (s.end - s.start) for s in section.stretches[1:-1])
    assert total == approx(29.9)


def test_any_number_of_cords_is_laid():
    assert Splice(5, 0.015, 3, 0.5).lanes == (3, 2, 1, 0, 3, 2, 0)
    random = np.random.default_rng(1)
    for _ in range(60):
        steps = int(random.integers(1, 6))
        count, gap = int(random.integers(steps, 20)), random.choice([0, 0.03, 0.3])
        pattern = random.permutation(steps + 1)
        splice = Splice(count, 0.02, steps, 0.3, butt_gap=gap, pattern=pattern, start=0.1)
        listed = Splice(count, 0.02, steps, 0.3, pattern=splice.lanes)
        assert listed.lanes == splice.lanes
        stretches = rope(splice).cross_section.stretches
        assert stretches[0].present.tolist() == [True] * count + [False] * count
        assert (stretches[-1].present == ~stretches[0].present).all()
        assert all(a.end == b.start > a.start + 0.01 for a, b in pairwise(stretches))
        for stretch in stretches:
            assert stretch.linked.sum() == stretch.present.sum() - 1
            y = np.sort(stretch.y[stretch.present])
            assert np.sort(stretch.gap[stretch.linked]) == approx(np.sort(np.diff(y)) - 0.007)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"pattern": [3, 2, 1, 0]}, "does not fit 2 steps: found 3"),
        ({"pattern": [2, 2, 1, 0]}, "lays 3 arriving cords and 2 leaving"),
        ({"pattern": [2, 0]}, "no lane 1"),
        ({"pattern": []}, "no lane 0"),
        ({"pattern": [2, 1, 0] * 5}, "lays 10 of each end's 12 cords"),
        ({"pattern": [1] * 12}, "unlinked"),
        ({"butt_gap": 0.6}, "a gap longer than a step"),
        ({"lane_pitch": 0.007}, "overlap or touch from x = 0 m to 0.5 m.*lane_pitch"),
        ({"start": 1.5}, "the splice ends at 2.5 m"),
        ({"start": -0.1}, "layout.start"),
    ],
)
def test_bad_splices(fields, words):
    with pytest.raises(CaseError, match=words):
        rope(Splice(12, 0.015, 2, 0.5, **fields), 2.0)


def test_thin_rubber_is_doubted():
    assert "0.5 mm of rubber" in message(rope(Splice(4, 0.015, 1, 0.5)).diagnostics[0])
    assert rope(Splice(4, 0.018, 1, 0.5)).diagnostics == ()


def test_a_clamp_takes_in_a_custom_cable_but_not_a_splices_cord():
    cords = [Cord(0.0, start=0.0, end=2.0), Cord(0.015, end=0.1 + 0.2), Cord(0.03, start=0.3)]
    assert [s.end for s in rope(Custom(cords), 2.0).cross_section.stretches] == [0.3, INF]
    stretches = rope(Splice(2, 0.02, 1, 2.0), 2.0).cross_section.stretches
    assert [s.end for s in stretches] == [0, 2, INF]


REPAIR = [Cord(0.0), Cord(0.015, end=1.0), Cord(0.015, start=1.1), Cord(0.03)]


def test_a_link_crosses_an_empty_lane_unless_links_are_listed():
    section = rope(Custom(REPAIR)).cross_section
    found = [links(section, stretch) for stretch in section.stretches]
    assert found == [{(1, 2): 8, (2, 4): 8}, {(1, 4): 23}, {(1, 3): 8, (3, 4): 8}]
    listed = [Link(pair) for pair in ((1, 2), (3, 1), (2, 4))]
    section = rope(Custom(REPAIR, listed)).cross_section
    found = [links(section, stretch) for stretch in section.stretches]
    assert found == [{(1, 2): 8, (2, 4): 8}, {}, {(1, 3): 8}]


def test_neighbours_in_two_layers_change_too():
    cords = [Cord(0.0), Cord(0.015, 0.002, end=1.0), Cord(0.03)]
    section = rope(Custom(cords)).cross_section
    assert [list(links(section, s)) for s in section.stretches] == [[(1, 2), (2, 3)], [(1, 3)]]


@pytest.mark.parametrize(
    ("layout", "fields", "words"),
    [
        (Custom([*REPAIR, Cord(0.015, start=0.9, end=1.05)]), {}, "2 and 5 overlap.*0.9 m to 1 m"),
        (Custom([Cord(0.0, end=1.0), Cord(0.015, end=2.0)]), {}, "no cable is there after x = 2"),
        (Custom(REPAIR, [Link((2, 3))]), {}, "nowhere side by side"),
        (Custom([Cord(0.0), Cord(0.015, end=6.0)]), {}, "cables.2.end: found 6 m"),
        (Custom([Cord(0.0), Cord(0.015, end=0.0)]), {}, "leaves the cable no length"),
        (Custom(REPAIR), {"breaks": [Break(2, 3.0)]}, "cable 2 is not there at x = 3 m"),
        (Custom(REPAIR), {"zones": [Zone(3, end=0.5)]}, "only after x = 1.1 m"),
    ],
)
def test_bad_repairs(layout, fields, words):
    with pytest.raises(CaseError, match=words):
        rope(layout, 5.0, **fields)


@pytest.mark.parametrize("start", [6.0, -4.0])
def test_a_cable_may_cross_the_seam_of_a_loop(start):
    cords = [Cord(0.0), Cord(0.015, start=start, end=start + 8)]
    case = rope(Custom(cords), 10.0, ends="loop", breaks=[Break(2, x) for x in (1.0, 9.0, -1.0)])
    found = [(s.end, s.present[1]) for s in case.cross_section.stretches]
    assert (found, case.diagnostics) == ([(4, True), (6, False), (INF, True)], ())
    with pytest.raises(CaseError, match="not there"):
        case.with_break(2, -5.0)
    assert "cables 2, 3 will begin or end at" in message(
        rope(Custom(REPAIR), 10.0, ends="loop").diagnostics[0]
    )


def test_what_a_loop_takes():
    case = rope(
        Flat(3, 0.015),
        10.0,
        ends="loop",
        breaks=[Break(1, 9.9, 0.3), Break(2, -0.1, 0.3)],
        zones=[Zone(1, 10.0, 11.0), Zone(2, -1.0, 0.0), Zone(3, 4.0, 14.0)],
        drums=[Drum(9.0, 2.0, 1.0), Drum(1.0, 2.0, 1.0)],
    )
    assert (case.loop, case.open_ends) == (True, (False, False))
    assert positions_on(case, [-25, 31]).tolist() == [-25, 31]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"length": INF}, "a loop needs its length"),
        ({"cable": Cable(0.007, stiffness=3e6, weight=5)}, "no end to hang from"),
        ({"load": Load(elongation=0.01)}, "a loop has none"),
        ({"layout": Splice(3, 0.02, 1, 1.0)}, "a splice joins two ends"),
        ({"breaks": [Break(1, 10.5)]}, "breaks.1.at"),
        ({"zones": [Zone(1, 4.0, 14.5)]}, "more than once round"),
        ({"zones": [Zone(1, start=-1.0)]}, "zones.1.start"),
        ({"drums": [Drum(9.0, 2.0, 1.0), Drum(0.5, 2.0, 1.0)]}, "drums.2.start.*drum 1 up to 1 m"),
        ({"drums": [Drum(-1.0, 0.5, 1.0), Drum(8.0, 1.2, 1.0)]}, "drum 2 up to 9.2 m"),
        ({"layout": Custom([Cord(0.0), Cord(0.1, start=2.0, end=12.0)])}, "just once round"),
        ({"ends": "lop"}, "expected 'loop'"),
    ],
)
def test_what_a_loop_refuses(change, words):
    with pytest.raises(CaseError, match=words):
        rope(Flat(3, 0.015), 10.0, ends="loop").replace(**change)


def test_the_repair_example_is_nearly_the_strip_with_a_break_at_each_joint():
    joints = {5: (-2.01, 3.51), 6: (-0.51, 0.51), 7: (-3.51, 2.01)}
    breaks = [Break(cable, x) for cable, places in joints.items() for x in places]
    series = EigenSeries(load_example("unrepaired").replace(breaks=breaks))
    peak = series.force([item.at for item in breaks]).max()
    # The series has no room for the joints' 20 mm
    assert solve(load_example("repair")).max_force.value == approx(peak, rel=5e-3)


def test_both_ends_of_a_splice_count_towards_the_limit_of_5000_cables():
    assert Splice(2500, 0.02, 1, 0.5).count == 5000
    with pytest.raises(CaseError, match=r"cables: found 2,?501"):
        Splice(2501, 0.02, 1, 0.5)


@pytest.mark.parametrize("x", [1.0, 2e4, -2e4])
def test_cable_ends_that_differ_by_rounding_are_one_place_however_far_out(x):
    cords = [Cord(0.0), Cord(0.015, end=x), Cord(0.03, start=math.nextafter(x, INF))]
    stretches = rope(Custom(cords)).cross_section.stretches
    assert [s.present.tolist() for s in stretches] == [[True, True, False], [True, False, True]]


def test_a_pull_out_force_is_shared_by_the_links_that_most_of_the_rope_has():
    """Up to the last metre, the middle cable has two links, each 15 mm high."""
    cords = [Cord(0.0), Cord(0.015), Cord(0.03, end=99.0)]
    case = rope(Custom(cords), 100.0).replace(rubber=Rubber(1e6, thickness=0.015, pull_out=60e3))
    assert case.rubber_law.yield_stress == approx(60e3 / 0.03)
