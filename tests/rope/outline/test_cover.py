"""The keys `rubber.cover` and `belt.covers`, and the outline that they give."""

import math
from dataclasses import astuple

import numpy as np
import pytest

import fdsolve
from fdsolve import (
    Belt,
    BeltSplice,
    Cable,
    CaseError,
    Cord,
    Cover,
    Custom,
    Flat,
    Load,
    Rope,
    Rubber,
)
from fdsolve.rope import Hex, Link, Splice, Tube
from fdsolve.rope.assumptions import assumptions_of

BELT = "belt: {rating: ST2500, width: 300 mm, covers: %s}\nlength: infinite\nload: {total: 90 kN}\n"
BREAK = "breaks: [{cable: 1, at: 0 m}]\n"


def rope(layout, cover=3e-3, **rubber):
    cable, load = Cable(8e-3, stiffness=3.4e6), Load(per_cable=7e3)
    return Rope(layout, cable, Rubber(1.1e6, cover=cover, **rubber), math.inf, load)


def loaded(folder, text):
    (folder / "case.yaml").write_text(text)
    return fdsolve.load(folder / "case.yaml")


def outline(case, stretch=0):
    return astuple(case.cross_section.stretches[stretch].solved.discs.outline)


def test_one_length_a_dict_and_a_part_are_the_same():
    whole = Rubber(1e6, cover=Cover(3e-3, 3e-3, 3e-3))
    assert Rubber(1e6, cover=3e-3) == Rubber(1e6, cover=whole.cover.given) == whole


@pytest.mark.parametrize("covers", ["6+4 mm", "6 mm + 4 mm", "6+4mm", "0.6+0.4 cm", "[6 mm, 4 mm]"])
def test_a_belts_covers_and_its_edge(tmp_path, covers):
    case = loaded(tmp_path, BELT % covers)
    edge = (0.3 - 17 * 0.015 - 0.007) / 2
    assert astuple(case.cover) == pytest.approx((6e-3, 4e-3, edge))
    assert outline(case) == pytest.approx((-0.0225, 0.2775, -0.0075, 0.0095))
    assumed = {item.key: item.value for item in assumptions_of(case)}
    assert "rubber.thickness" not in assumed
    assert assumed["rubber.cover.edge"] == pytest.approx(edge)
    assert case.belt == Belt("ST2500", 0.3, "6+4 mm") == Belt("ST2500", 0.3, [0.006, 0.004])


def test_what_the_rubber_gives_wins_over_the_belt(tmp_path):
    case = loaded(tmp_path, BELT % "6+4 mm" + "rubber: {cover: {edge: 9 mm, top: 5 mm}}")
    assert case.cover == Cover(5e-3, 4e-3, 9e-3)
    assert "rubber.cover.edge" not in [item.key for item in assumptions_of(case)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BELT % "6 mm", "belt.covers: found '6 mm', expected top and bottom"),
        (BELT % "6+4", "belt.covers: .*unit"),
        (BELT % "6+0 mm", "belt.covers: .*above zero"),
        (BELT % "6+4 mm" + "rubber: {thickness: 9 mm}", "rubber.thickness: with belt.covers"),
        (BELT % "6+4 mm" + "rubber: {cover: {side: 9 mm}}", "rubber.cover: side"),
        (BELT % "6+4 mm" + "layout: {cables: 30, pitch: 15 mm}", "leaves no rubber at the edges"),
    ],
)
def test_faults_in_a_file(tmp_path, text, message):
    with pytest.raises(CaseError, match=message):
        loaded(tmp_path, text)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: rope(Flat(3, 0.015), shape_factor=2), "rubber.shape_factor: with rubber.cover"),
        (lambda: rope(Flat(3, 0.015), {"top": 1e-3}), "rubber.cover.bottom: missing"),
        (lambda: rope(Flat(3, 0.015), {"tops": 1e-3}), "cover.tops: unknown key"),
        (lambda: rope(Flat(3, 0.015), 0), "cover: found 0"),
        (lambda: rope(Flat(3, 0.015), 1e-12), "cable diameters"),
        (lambda: rope(Hex(1, 0.015), Cover(1e-3, 2e-3)), "a hexagon's outline is a circle"),
        (lambda: rope(Custom([Cord(0), Cord(0.01)], [Link((1, 2))])), "layout.links: with a cover"),
        (lambda: rope(Splice(4, 0.015, 2, 0.5), 1e-3), "reach 1.5 mm beyond the belt's edge"),
        (lambda: Belt("ST2500", 1.0, 0.006), "covers: found 0.006"),
    ],
)
def test_faults_in_python(make, message):
    with pytest.raises(CaseError, match=message):
        make()


def test_a_tube_is_a_ring_until_its_hole_is_filled():
    assert outline(rope(Tube(6, 0.015), Cover(2e-3, 3e-3))) == pytest.approx((0.021, 0.008))
    pierced, solid = (rope(Tube(6, 0.015), Cover(2e-3, inside)) for inside in (0.01099, 0.02))
    assert outline(solid) == pytest.approx((0.021, 0.0))
    links = pierced.cross_section.link_stiffness
    assert links == pytest.approx(solid.cross_section.link_stiffness, rel=1e-4)


def test_each_stretch_of_a_splice_is_its_own_section_in_the_belts_outline():
    belt = rope(Flat(4, 0.015), Cover(6e-3, 4e-3, 9e-3))
    case = belt.replace(splices=[BeltSplice(0.0, 2, 0.5, butt_gap=0.03)])
    cross = case.cross_section
    assert {outline(case, n) for n in range(len(cross.stretches))} == {outline(belt)}
    assert cross.transfer_length == pytest.approx(belt.cross_section.transfer_length)
    for stretch in cross.stretches[1:3]:  # with every lane filled, and beside the butt gaps
        y = stretch.y[stretch.present]
        alone = rope(Custom([Cord(each) for each in y]), Cover(6e-3, 4e-3, 9e-3 + y.min()))
        ours = stretch.link_stiffness[stretch.linked]
        assert ours == pytest.approx(alone.cross_section.link_stiffness, abs=1e-2)
        assert np.count_nonzero(stretch.adjacent) == len(y) - 1


def test_a_single_cable_has_no_links():
    assert fdsolve.solve(rope(Flat(1, 0.015))).max_force.value == pytest.approx(7e3)


@pytest.mark.parametrize(
    ("key", "values", "start"),
    [
        ("belt.covers", "6+4mm,12+9mm", ""),
        ("rubber.cover", "4mm,9mm", ""),
        ("rubber.cover", "4mm,9mm", "rubber: {thickness: 9 mm, shape_factor: 2}\n"),
        ("rubber.cover.top", "4mm,9mm", "rubber: {cover: 3 mm}\n"),
    ],
)
def test_a_sweep_finds_that_more_rubber_opens_less(tmp_path, key, values, start):
    case = loaded(tmp_path, BELT.replace(", covers: %s", "") + BREAK + start)
    thin, thick = (row["breaks"][0]["opening"] for row in fdsolve.sweep(case, {key: values}).rows)
    assert 0.8 * thin < thick < 0.995 * thin


def test_cords_that_just_fill_a_belts_width_leave_no_edge(tmp_path):
    """20 cords of 7 mm at a pitch of 15 mm lie over 292 mm."""
    text = BELT % "6+4 mm" + "layout: {cables: 20, pitch: 15 mm}"
    assert loaded(tmp_path, text.replace("300 mm", "293 mm")).cover.edge == pytest.approx(0.5e-3)
    with pytest.raises(CaseError, match="leaves no rubber at the edges"):
        loaded(tmp_path, text.replace("300 mm", "292 mm"))


def test_a_hexagons_circle_lies_one_cover_beyond_its_corner_cables():
    """Two pitches of 15 mm, half a cable of 8 mm, and 3 mm."""
    assert outline(rope(Hex(2, 0.015), 3e-3)) == pytest.approx((0.037, 0.0))
