import subprocess
import sys

import pytest
from pytest import approx

from fdsolve.files.examples import example_paths, example_text

STAY, BOBBIN = example_paths()["stay-rope"], example_paths()["bobbin"]


def test_the_main_job_loads_neither_matplotlib_nor_pint():
    command = [sys.executable, "-X", "importtime", "-m", "fdsolve", "solve", STAY]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "28.5 %" in done.stdout
    assert "0.604 mm" in done.stdout
    assert " numpy" in done.stderr
    assert " matplotlib" not in done.stderr
    assert " pint" not in done.stderr
    assert " fdsolve.studies" not in done.stderr


def test_json(run):
    done = run("solve", STAY, "--json", "--at", "5 m", "--at=100cm", "--tolerance", "1e-6")
    assert (done.status, done.err) == (0, "")
    found = done.json
    assert (found["format"], found["method"], found["tension"], found["nominal_force"]) == (
        1,
        "spsolve",
        1e5,
        5e3,
    )
    assert found["max_force"] == approx(
        {"value": 6426.197, "load_factor": 1.2852394, "local_factor": 1.2852394, "cable": 6, "x": 1}
    )
    assert found["breaks"] == [approx({"cable": 1, "x": 1, "opening": 0.6040519e-3})]
    assert [section["x"] for section in found["sections"]] == [5, 1]
    assert found["sections"][1]["force"][:2] == approx([0, 1.2849945 * 5e3])
    assert (found["safety_factor"], found["warnings"], found["max_shear"]["cables"]) == (
        None,
        [],
        [1, 2],
    )
    assert found["error_estimate"] <= 1e-6


def test_wind(run):
    found = run("wind", BOBBIN, "--json").json
    assert found["core_pressure"] == approx(1128358, abs=0.5)
    assert (found["turns"][-1]["turn"], found["turns"][-1]["radius"]) == (40, approx(2.685))


def test_a_missed_tolerance_exits_1_with_the_best_result(run):
    done = run("solve", STAY, "--tolerance", "1e-16", "--json")
    assert (done.status, "not reached" in done.err) == (1, True)
    assert done.json["max_force"]["load_factor"] == approx(1.2852394)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["solve", BOBBIN], "fdsolve wind"),
        (["wind", STAY], "fdsolve solve"),
        (["solve", "nowhere.yaml"], "cannot be read"),
        (["solve", STAY, "--at", "1"], "with its unit"),
        (["solve", STAY, "--at", "6 m"], "not on the rope"),
        (["solve", STAY, "--tolerance", "0"], "above zero"),
        (["solve", STAY, "--method", "magic"], "condensed"),
        (["solve", STAY, "--out", STAY], "a file is in the way"),
        (["sweep", STAY, "--vary", "length"], "KEY=VALUES"),
        (["example", "stay"], "stay-rope"),
    ],
)
def test_bad_input_exits_2(run, words, message):
    done = run(*words)
    assert (done.status, done.out) == (2, "")
    assert message in done.err


def test_a_severed_rope_exits_2(run, write):
    done = run(
        "solve", write(example_text("stay-rope").replace("cable: 1,", "cable: all,")), "--json"
    )
    assert (done.status, done.out, "severed at x = 1 m" in done.err) == (2, "", True)


@pytest.mark.parametrize("name", example_paths())
def test_every_example_is_listed_and_runs(run, write, name):
    assert f"{name} " in run("example").out
    done = run("wind" if name == "bobbin" else "solve", write(run("example", name).out), "--json")
    assert done.status == 0
    assert done.json["error_estimate"] <= 1e-4
