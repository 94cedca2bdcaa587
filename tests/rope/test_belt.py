import dataclasses
from pathlib import Path

import jsonschema
import pytest
import yaml
from pytest import approx

from fdsolve import Belt, CaseError, Cord, Custom, Flat, Load, Rope, Rubber, load, solve, sweep
from fdsolve.files.schema import json_schema

CASE = """belt: {rating: ST2500, width: 1600 mm}
length: 200 m
load: {per_width: 375 N/mm}
"""


def belt(rating="ST2500", width=1.6, **known):
    return Rope.from_belt(Belt(rating, width), 200.0, Load(per_width=375e3), **known)


def keys(rope):
    return {line.split()[0] for line in rope.assumed}


def test_a_file_and_python_agree_and_the_note_lists_what_was_assumed(write):
    case = load(write(CASE))
    assert case == belt("st 2500") == belt("2500 N/mm")
    assert (case.layout, case.cable.diameter) == (Flat(105, 0.015), 0.007)
    result = solve(case)
    assert result.tension == approx(600e3)
    assert result.safety_factor.value == approx(2500 / 375)
    assert len(case.assumed) == 6
    assert all(line in " ".join(str(result).split()) for line in case.assumed)


def test_catalogue_figures():
    assert belt("ST1000", 1.4).layout.cables == 114
    assert belt("ST3150").cable.stiffness == approx(3.4e6, rel=1e-3)


@pytest.mark.parametrize(
    ("text", "cords", "pitch", "given"),
    [
        ("layout: {pitch: 14 mm}", 112, 0.014, {"layout.pitch"}),
        ("layout: {cables: 79}", 79, 0.02, {"layout.cables"}),
        ("layout: {type: splice, steps: 2, step_length: 650 mm}", 105, 0.015, set()),
        (
            "cable: {diameter: 7.2 mm, modulus: 70 GPa}",
            105,
            0.015,
            {"cable.diameter", "cable.stiffness"},
        ),
        ("rubber: {curve: [[1, 1 MPa]]}", 105, 0.015, {"rubber.shear_modulus"}),
        ("rubber: {yield_stress: 1 MPa}\ncable:", 105, 0.015, set()),
    ],
)
def test_a_key_beside_the_belt_wins_and_the_rest_follows(write, text, cords, pitch, given):
    case = load(write(CASE + text))
    assert (case.layout.cables, case.layout.pitch) == (cords, approx(pitch))
    assert cords * case.cable.breaking_force == approx(2500 * 1600)
    assert keys(belt()) - keys(case) == given
    jsonschema.validate(yaml.safe_load(CASE + text.removesuffix("cable:")), json_schema())


def test_a_repair_does_not_change_the_cords_strength():
    cords = [Cord(0.0), Cord(0.02, end=9.0), Cord(0.02, start=10.0), Cord(0.04)]
    case = belt(width=0.1, layout=Custom([*cords, Cord(0.01, start=8.0, end=11.0)]))
    assert case.cable.breaking_force == approx(2500 * 100 / 3)


def test_ratings_that_the_table_lacks():
    between = belt("ST2800")
    assert (between.cable.diameter, between.cable.stiffness) == (0.008, approx(72 * 2800 * 15))
    assert "ST3150, the next class up" in between.assumed[0]
    assert belt("ST5400", layout={"pitch": 0.017}, cable={"diameter": 0.011}).layout.cables == 92


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CASE.replace("ST2500", "ST5400"), "give layout.pitch and cable.diameter"),
        (CASE.replace("ST2500", "EP500"), "line 1: belt.rating: .*steel-cord class"),
        (CASE.replace("1600 mm", "1600 m"), "belt.width: found 1600 m"),
        (CASE.replace(" N/mm", ""), "did you mean '375 N/mm'"),
        (CASE + "layout: {cables: 120, pitch: 15 mm}", "line 4: .*more than the belt's width"),
        (CASE + "layout: {type: splice, steps: 2}", "layout.step_length: missing"),
        (CASE + "cable: {diamter: 7 mm}", "did you mean 'diameter'"),
        (CASE + "cable: {diameter: 16 mm}", "overlap"),
        (CASE + "rubber: {curve: [[1, 2 MPa], [2, 1 MPa]]}", "line 4: rubber.curve.2: .*falls"),
    ],
)
def test_refusals(write, text, words):
    with pytest.raises(CaseError, match=words):
        load(write(text))


def test_refusals_in_python():
    with pytest.raises(CaseError, match="needs a belt"):
        belt().replace(belt=None)
    with pytest.raises(CaseError, match="did you mean 'pitch'"):
        belt(layout={"pich": 0.014})
    with pytest.raises(CaseError, match=r"layout\.pitch"):
        belt(layout={"pitch": 0})


def test_a_sweep_derives_the_assumed_values_again():
    vary = {"belt.rating": "ST1000,ST2000", "belt.width": [0.4, 1], "load.per_width": ["100 N/mm"]}
    rows = sweep(belt(layout={"pitch": 0.02}), vary).summary()["rows"]
    results = [row.get("result", row) for row in rows]
    assert [r["safety_factor"]["value"] for r in results] == approx([10, 10, 20, 20])
    assert [r["nominal_force"] for r in results] == approx([40e3 / 19, 100e3 / 49] * 2)


def test_a_replaced_part_is_no_longer_assumed_and_a_new_belt_supplies_its_own():
    assert belt().replace(belt=Belt("ST1000", 1.4)) == belt("ST1000", 1.4)
    changed = dataclasses.replace(belt(), rubber=Rubber(2e6), layout=Flat(100, 0.015))
    assert keys(changed) == {"cable.diameter", "cable.stiffness"}
    (row,) = sweep(changed, {"length": [100]}).summary()["rows"]
    assert row.get("result", row)["safety_factor"]["value"] == approx(2500 / 375 * 100 / 105)


def test_cords_of_other_diameters_share_the_rating_by_area():
    """Cords of 7, 14 and 3.5 mm have 1 + 4 + 1/4 times the main cord's steel."""
    cords = [Cord(0.0), Cord(0.03, diameter=0.014), Cord(0.06, diameter=0.0035)]
    section = belt(width=0.1, layout=Custom(cords)).cross_section
    rated = 2500e3 * 0.1
    assert section.breaking_force == approx([rated * area / 5.25 for area in (1, 4, 0.25)])
    assert section.stiffness.sum() == approx(72 * rated)


def test_each_class_has_the_cords_that_the_docs_list():
    page = (Path(__file__).parents[2] / "docs/belts.md").read_text("utf-8")
    lines = (line.strip("| ").split(" | ") for line in page.splitlines())
    rows = {name: cells for name, *cells in lines}
    listed = zip(rows["class"], rows["diameter, mm"], rows["pitch, mm"], strict=True)
    for rating, diameter, pitch in listed:
        case = belt(rating)
        assert case.cable.diameter == approx(float(diameter) / 1e3), rating
        assert case.layout.pitch == approx(float(pitch) / 1e3), rating


def test_one_cord_is_not_spread_over_the_width(write):
    case = load(write(CASE + "layout: {cables: 1}\n"))
    assert (case.layout.cables, case.layout.pitch) == (1, approx(0.015))
