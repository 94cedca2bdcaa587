import csv
from dataclasses import replace

import numpy as np
import pytest
from matplotlib import pyplot
from pytest import approx
from ropes import flat

from fdsolve import sweep
from fdsolve.files.examples import load_example
from fdsolve.report.document import Figure

# Five cables with one broken: the load factors of the closed form, for an edge and the middle
ROPE, EDGE, MIDDLE = flat(5).with_break(1, 0.0), 1.642040, 1.381966
HOIST = """
layout: {type: flat, cables: 24, pitch: 18 mm}
cable: {diameter: 10.6 mm, stiffness: 6 MN, breaking_force: 110 kN, weight: 7.5 N/m}
rubber: {shear_modulus: 1.5 MPa, thickness: 26 mm, shear_strength: 0.55 MPa}
length: 950 m
load: {total: 220 kN}
drums: [{from: 40 m, wrap: 180 deg, radius: 1.6 m, profile: parabolic, crown: 4 mm}]
breaks: [{cable: 12, at: 42 m}]
"""


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def marked(ax, label):
    return next(line for line in ax.get_lines() if line.get_label() == label).get_xydata()


def test_a_run_that_tears_the_rubber_leads(run, write, tmp_path):
    words = ("sweep", write(HOIST), "--vary", "breaks.1.cable=12,1", "breaks.1.at=42m,38m")
    lines = run(*words, "--out", tmp_path / "out").out.splitlines()
    assert lines[2].startswith("The worst of 4 runs: rubber's safety factor 0.879")
    assert lines[2].endswith("breaks.1.cable = 1, breaks.1.at = 38m.")
    assert lines[3].startswith("Lowest cables' safety factor 4.52")
    table = [line.split() for line in lines[lines.index("Runs, the worst first") + 2 :][:4]]
    assert table[0][:2] == ["1", "38"]
    assert [row[-1] == "!" for row in table] == [True, False, False, False]
    factors = [float(row[8]) for row in table]
    assert factors == sorted(factors)
    assert '<p class="alarm">The worst' in (tmp_path / "out/report.html").read_text("utf-8")

    runs = run(*words, "--json").json
    in_order = [[12, 42], [12, 38], [1, 42], [1, 38]]
    assert [list(row["values"].values()) for row in runs["rows"]] == in_order
    assert runs["worst"][runs["criterion"]]["value"] == approx(0.879, abs=5e-4)
    saved = list(csv.reader((tmp_path / "out/runs.csv").read_text().splitlines()))[1:]
    assert ([[int(row[0]), int(row[1])] for row in saved], saved[3][-1]) == (in_order, "1")


def test_the_rubbers_strength_alone_ranks_too_and_the_peak_force_is_still_named():
    vary = {"breaks.1.cable": [1, 3], "rubber.shear_strength": [1e9], "load.per_cable": [1e3]}
    runs = sweep(ROPE, vary)
    assert runs.criterion == "rubber_safety_factor"
    assert "Highest peak force 1.642" in str(runs)


def test_a_splice_is_ranked_by_pull_out_too():
    """With 1 MPa, its 29.9 m of links hold 448.5 kN of the 134.4 kN that it bears."""
    splice = load_example("splice")
    runs = sweep(splice, {"rubber.yield_stress": "1MPa,0.5MPa"})
    factors = [row["pull_out_safety_factor"] for row in runs.rows]
    assert factors == [
        approx({"value": share * 448.5 / 134.4, "from": 0, "to": 1.3}) for share in (1, 0.5)
    ]
    assert "worst of 2 runs: pull-out safety factor 1.66" in str(runs)
    assert "never lets go" not in str(runs)
    assert "never lets go" in str(sweep(splice, {"layout.step_length": [0.5]}))


def test_what_was_read_and_doubted_is_told():
    runs = sweep(
        replace(ROPE, warnings=["A column is ignored."], reading=["3 rows gave 2 breaks."]),
        {"breaks.1.cable": "1:2"},
    )
    assert str(runs).splitlines()[3:5] == [
        "Warning: A column is ignored.",
        "3 rows gave 2 breaks.",
    ]
    summary = runs.summary()
    account, of_the_worst_run = summary["notes"]
    assert (summary["warnings"], account) == (["A column is ignored."], "3 rows gave 2 breaks.")
    assert "sideways: free" in of_the_worst_run


def test_two_keys_make_a_heat_map_with_each_run_in_its_cell():
    vary = {
        "load.per_cable": "2kN,1kN",
        "cable.breaking_force": [3e3],
        "breaks.1.cable": [3, "all", 1, 9],
    }
    ax = sweep(ROPE, vary).plot()
    ax.figure.canvas.draw()
    assert [text.get_text() for text in ax.get_xticklabels()] == ["3", "all", "1", "9"]
    assert [text.get_text() for text in ax.get_yticklabels()] == ["1", "2"]
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("breaks.1.cable", "load.per_cable [kN]")
    mesh = ax.collections[0]
    expected = 3 / np.outer([1, 2], [MIDDLE, np.nan, EDGE, np.nan])
    assert mesh.get_array().filled(np.nan) == approx(expected, rel=1e-5, nan_ok=True)
    assert {text.get_position(): text.get_text() for text in ax.texts}[2, 1] == "0.913"
    assert marked(ax, "worst")[:4].mean(axis=0) == approx([2, 1])
    assert marked(ax, "under 1").round().tolist() == [[2, 1]]
    assert (set(marked(ax, "no equilibrium")[:, 0]), set(marked(ax, "no result")[:, 0])) == (
        {1},
        {3},
    )
    assert sum(mesh.to_rgba(0.92)) < sum(mesh.to_rgba(2.1))


def test_one_key_makes_a_curve_through_the_worst():
    ax = sweep(ROPE, {"load.per_cable": [1e3], "breaks.1.cable": [3, 1]}).plot()
    assert ax.get_lines()[0].get_xydata() == approx(np.array([[1, EDGE], [3, MIDDLE]]), rel=1e-5)
    assert ax.get_lines()[0].get_linestyle() == "None"  # cable 2 was not tried
    assert marked(ax, "worst")[0] == approx([1, EDGE], rel=1e-5)


def test_rounding_is_not_drawn_as_a_feature():
    runs = sweep(ROPE, {"breaks.1.cable": [1, 5], "rubber.shear_modulus": "1MPa,2MPa"})
    mesh = runs.plot().collections[0]
    assert np.ptp(mesh.norm(mesh.get_array())) < 0.05
    curves = [block for block in runs.report(True).blocks if isinstance(block, Figure)][1]
    low, high = curves.plot().get_ylim()
    assert high - low > 0.005 * high


def test_rubber_that_is_not_sheared_is_the_safest():
    runs = sweep(
        ROPE, {"breaks": [[], [{"cable": 1, "at": 0.0}]], "rubber.shear_strength": [1e5, 1e9]}
    )
    assert runs.worst is runs.rows[2]
    assert str(runs).partition("\n(1) ")[0].split()[-1] == "0"
    assert [text.get_text() for text in runs.plot().texts].count("∞") == 2


def test_what_a_belts_rating_supplied_is_told(run, write):
    case = write("belt: {rating: ST2500, width: 200 mm}\nlength: 9 m\nload: {total: 9 kN}\n")
    note = run("sweep", case, "--vary", "length=5m").out
    assert "shear_modulus" in note.partition("Assumed for the belt")[2]


def test_remarks_stand_under_the_table():
    runs = sweep(flat(2).with_break(1, 0.0), {"breaks.1.cable": "1,1-2", "length": [5.0, 6.0]})
    lines = str(runs).partition("Runs, the worst first\n")[2].splitlines()
    assert [line.split()[-2:] for line in lines[1:3]] == [["(1)", "!"]] * 2
    assert not any("(" in line for line in lines[3:5])
    assert lines[5] == f"(1) {runs.rows[-1]['error']}"
