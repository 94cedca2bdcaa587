"""Sweeps of verdicts. Five cables with one broken have the load factors of the closed form."""

import csv
from dataclasses import replace

import pytest
from pytest import approx
from ropes import CABLE, P, flat

from fdsolve import Break, CaseError, Zone, assess, sweep, transient
from fdsolve.files.examples import load_example
from fdsolve.studies.sweep.workers import Workers

CASE = """
layout: {type: flat, cables: 5, pitch: 15 mm}
cable: {diameter: 8.25 mm, modulus: 100 GPa, breaking_force: 40 kN}
rubber: {shear_modulus: 5 MPa}
length: infinite
load: {per_cable: 10 kN}
required_safety_factor: 2.6
breaks: [{cable: 1, at: 0 m}]
"""
RATED = flat(5, cable=replace(CABLE, breaking_force=4e4, mass=0.5)).with_break(1, 0.0)


@pytest.mark.parametrize(
    ("cables", "status", "passes", "headline"),
    [
        ("3,1", 1, False, "FAILS in 1 of 2 runs."),
        ("3", 0, True, "PASSES in 1 of 1 run."),
        ("3,all", 1, False, "FAILS in 1 of 2 runs."),
        ("3,9", 1, None, "No verdict: 1 of 2 runs gave no result. None of the rest fails."),
    ],
)
def test_it_passes_only_if_every_run_does(run, write, cables, status, passes, headline):
    words = ("sweep", write(CASE), "--study", "assess", "--vary", f"breaks.1.cable={cables}")
    done = run(*words)
    assert (done.status, done.out.splitlines()[2]) == (status, headline)
    assert run(*words, "--json").json["passes"] is passes


def test_nothing_passes_where_nothing_is_required():
    runs = sweep(RATED, {"breaks.1.cable": [1]}, study="assess")
    assert (runs.passes, "PASSES" in str(runs)) == (None, False)
    overloaded = sweep(RATED, {"load.per_cable": [1e3, 3e4]}, study="assess")
    assert (overloaded.passes, "FAILS in 1 of 2" in str(overloaded)) == (False, True)


def test_a_row_is_the_studys_own_object_also_from_a_worker():
    sudden = RATED.replace(breaks=[Break(1, 0.0, sudden=True)])
    with Workers(1) as pool:
        for case, study in ((RATED, assess), (sudden, transient)):
            (row,) = sweep(case, {"breaks.1.cable": [1]}, study=study.__name__, executor=pool).rows
            assert row == {"values": {"breaks.1.cable": 1}, **study(case).summary()}


def test_sudden_breaks_are_ranked_by_their_peak(tmp_path):
    """Hedgepeth's overshoot beside one break in a wide sheet is 1.15, on a static 4/3."""
    rope = RATED.replace(layout=replace(RATED.layout, cables=15), breaks=[Break(8, 0, sudden=True)])
    runs = sweep(rope, {"cable.breaking_force": "40kN,20kN"}, study="transient")
    assert (runs.criterion, runs.ranking) == ("safety_factor", [1, 0])
    runs.save(tmp_path)
    saved = list(csv.DictReader((tmp_path / "runs.csv").read_text().splitlines()))[1]
    assert float(saved["overshoot [-]"]) == approx(1.15, abs=0.01)
    assert float(saved["safety factor [-]"]) == approx(2e4 / P / (1.15 * 4 / 3), rel=0.01)


@pytest.mark.parametrize(("name", "study"), [("bobbin", "assess"), ("stay-rope", "wind")])
def test_a_study_that_the_case_does_not_have(name, study):
    with pytest.raises(CaseError, match=f"study: found '{study}'"):
        sweep(load_example(name), {"title": ["a"]}, study=study)


def test_strict_sees_the_doubt_of_a_run_that_is_not_the_worst(run, write):
    case = write(CASE + "zones: [{cables: 2, from: -1 m, to: 1 m, strength_factor: 1}]")
    words = ("sweep", case, "--json", "--strict", "--vary")
    assert run(*words, "zones.1.strength_factor=0.5,1").status == 0
    done = run(*words, "zones.1.strength_factor=0.5,80,90")
    assert (done.status, done.json["worst"]["values"]) == (2, {"zones.1.strength_factor": 0.5})
    (doubt,) = (item for item in done.json["diagnostics"] if item["level"] == "doubt")
    assert doubt["code"] == "runs-in-doubt"
    assert "about 2 runs. With zones.1.strength_factor = 80" in doubt["message"]


def test_a_doubt_of_the_case_is_in_every_row_and_told_once():
    doubted = RATED.replace(warnings=["A column is ignored."], required_safety_factor=2.0)
    runs = sweep(doubted, {"breaks.1.cable": "1:2"}, study="assess")
    assert all("A column is ignored." in row["warnings"] for row in runs.rows)
    assert str(runs).splitlines()[2].startswith("PASSES in 2 of 2 runs. This rests on 1 doubt")
    assert str(runs).count("A column is ignored.") == 1


def test_a_value_that_is_varied_is_not_assumed(run, write):
    case = write("belt: {rating: ST2500, width: 200 mm}\nlength: 9 m\nload: {total: 9 kN}\n")
    done = run("sweep", case, "--json", "--vary", "rubber.shear_modulus=1MPa")
    keys = {item["key"] for item in done.json["assumptions"]}
    assert ("cable.diameter" in keys, "rubber.shear_modulus" in keys) == (True, False)


def test_changing_its_lists_changes_nothing_that_it_tells(tmp_path):
    runs = sweep(RATED, {"breaks.1.cable": [3, "all", 1]})
    before = str(runs), runs.summary()
    runs.save(tmp_path / "before")
    runs.worst["safety_factor"]["value"] = 99.0
    runs.summary()["rows"].clear()
    runs.unsolved["no_equilibrium"].clear()
    for items in (value for value in vars(runs).values() if isinstance(value, list)):
        items.reverse()
        items.pop()
    runs.save(tmp_path / "after")
    assert (str(runs), runs.summary()) == before
    for name in ("runs.csv", "sweep.csv", "report.html"):
        assert (tmp_path / "after" / name).read_bytes() == (tmp_path / "before" / name).read_bytes()


SPLICED = """
layout: {type: flat, cables: 6, pitch: 20 mm}
cable: {diameter: 7 mm, stiffness: 2.7 MN, breaking_force: 41 kN}
rubber: {shear_modulus: 1.1 MPa, yield_stress: 1 MPa}
length: 100 m
ends: loop
load: {total: 10 kN}
splices: [{at: 10 m, steps: 1, step_length: 500 mm}]
"""


def test_a_splices_keys_and_the_pull_out_force(run, write):
    """What a splice holds before it pulls out goes with its length, and with that force."""
    vary = ("splices.1.step_length=0.4m,0.8m", "rubber.pull_out=30N/mm,15N/mm")
    rows = run("sweep", write(SPLICED), "--json", "--vary", *vary).json["rows"]
    factors = [row["pull_out_safety_factor"]["value"] for row in rows]
    assert factors == approx([share * factors[0] for share in (1, 0.5, 2, 1)])


def test_verdicts_are_ranked_by_their_margin_and_not_by_their_safety_factor(run, write, tmp_path):
    """Beside a break in the middle one of five cables, the load factor is 1.381966."""
    strength = 200e3 / 1.381966
    case = CASE.replace("cable: 1,", "cable: 3,")
    case += "load_cases: [{name: start, load: {per_cable: 12 kN}, required_safety_factor: 2}]"
    vary = ("load_cases.1.load.total=60kN,75kN", "required_safety_factor=2,4")
    words = ("sweep", write(case), "--study", "assess", "--vary", *vary)
    done = run(*words, "--json", "--out", tmp_path / "out")
    margins = [strength / needed for needed in (120e3, 200e3, 150e3, 200e3)]
    assert [row["margin"] for row in done.json["rows"]] == approx(margins, rel=1e-4)
    assert [row["load_case"] for row in done.json["rows"]] == ["start", "steady"] * 2
    assert (done.status, done.json["criterion"]) == (1, "margin")
    for name in ("runs.csv", "sweep.csv"):
        saved = csv.DictReader((tmp_path / "out" / name).read_text().splitlines())
        assert [float(line["margin [-]"]) for line in saved] == approx(margins, rel=1e-4)
    lines = run(*words).out.splitlines()
    assert lines[2] == "FAILS in 3 of 4 runs."
    assert lines[3].startswith("The worst of 4 runs: margin 0.72")
    assert "the cables' strength, in the load case 'steady'" in lines[4]


def test_a_run_that_tears_fails_though_its_cables_hold():
    rope = RATED.replace(required_safety_factor=2.0)
    runs = sweep(rope, {"rubber.shear_strength": "100MPa,10kPa"}, study="assess")
    assert runs.rows[0]["residual_safety_factor"] == approx(runs.worst["residual_safety_factor"])
    assert (runs.ranking, runs.passes) == ([1, 0], False)
    assert "limited by the rubber's tearing" in str(runs)


def test_a_run_still_knows_which_zones_a_list_gave():
    loss = Zone("all", 0.0, 900.0, stiffness_factor=0.5, listed=True)
    rope = flat(2, 1000.0, cable=replace(RATED.cable, weight=5.0), zones=[loss])
    runs = sweep(rope, {"required_safety_factor": [1.5]}, study="assess")
    assert "zone-weight" in [item["code"] for item in runs.summary()["diagnostics"]]
