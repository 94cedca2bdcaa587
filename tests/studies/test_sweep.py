import re
from concurrent.futures import ThreadPoolExecutor

import pytest
from pytest import approx
from ropes import flat

from fdsolve import CaseError, Zone, sweep
from fdsolve.files.examples import load_example
from fdsolve.studies.sweep.axes import read_axis

ROPE = flat(5).with_break(1, 0.0)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1:4", [1, 2, 3, 4]),
        ("1:9:3", [1, 5, 9]),
        ("0m:2m:5", [0, 0.5, 1, 1.5, 2]),
        ("-100mm:0.2m:4", [-0.1, 0, 0.1, 0.2]),
        ("0:5mm:3", [0, 0.0025, 0.005]),
        ("0.5,1,50 %", [0.5, 1, 0.5]),
        ("1,5 MPa; 2 MPa", [1.5e6, 2e6]),
        ("parabolic,conical", ["parabolic", "conical"]),
    ],
)
def test_values(text, values):
    assert [value.si for value in read_axis("key", text).values] == values


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ({"rubber.shear_modulos": "1MPa"}, "did you mean 'shear_modulus'"),
        ({"breaks.2.at": "1m"}, "counted from 1"),
        ({"breaks.1.at": "1kN,2kN"}, "expected a length"),
        ({"breaks.1.at": "0m:2m"}, "FIRST:LAST:COUNT"),
        ({"breaks.1.at": "1m:2kN:3"}, "same kind"),
        ({"breaks.1.at": "1,5m"}, "every value its unit"),
        ({"breaks.1.at": "1:1000", "breaks.1.cable": "1:1000"}, "100,000 runs"),
    ],
)
def test_bad_input_is_refused_before_any_run(vary, words):
    with pytest.raises(CaseError, match=words):
        sweep(ROPE, vary)


def test_the_edge_cable_is_the_worst_to_lose_and_a_failed_run_is_a_row():
    runs = sweep(ROPE, {"breaks.1.cable": [3, 1, 6, "all"]})
    assert [row["max_force"]["load_factor"] for row in runs.rows[:2]] == approx(
        [1.381966, 1.642040], abs=1e-6
    )
    assert runs.worst["values"] == {"breaks.1.cable": 1}
    assert "no cable 6" in runs.rows[2]["error"]
    assert "severed" in runs.rows[3]["error"]
    assert runs.summary()["unsolved"] == {
        "no_equilibrium": [3],
        "refused": [2],
        "lost": [],
        "crashed": [],
    }
    note = str(runs)
    assert "The worst of the 2 runs with a result, of 4: peak force" in note
    assert re.search(
        "1 run gave no result .* severed or pulls out, and may be the worst of all", note
    )
    up_to_the_footnotes = note.partition("\n(1) ")[0].splitlines()
    assert [line.split()[0] for line in up_to_the_footnotes[-4:]] == ["all", "1", "3", "6"]


def test_the_worst_goes_by_safety_factor_or_core_pressure():
    rated = sweep(ROPE, {"cable.breaking_force": [9e4, 2e4], "load.per_cable": "5kN,4kN"})
    assert rated.worst["values"] == {"cable.breaking_force": 2e4, "load.per_cable": 5e3}
    wound = sweep(load_example("bobbin"), {"rope.compression_ratio": [1, 1 / 3600]})
    assert [row["core_pressure"] for row in wound.rows] == approx([677923, 1128358], abs=0.5)
    assert wound.worst is wound.rows[1]


@pytest.mark.parametrize("threads", [0, 1])
def test_ctrl_c_keeps_the_finished_rows(threads):
    def impatient(task, done, total):
        if done >= 2:
            raise KeyboardInterrupt

    with ThreadPoolExecutor(1) as pool:
        runs = sweep(
            ROPE,
            {"breaks.1.at": "0m:1m:200"},
            executor=pool if threads else None,
            progress=impatient,
        )
    assert runs.interrupted
    assert 2 <= len(runs.rows) < 200
    assert runs.worst["max_force"]["load_factor"] == approx(1.642040, abs=1e-6)


def test_any_executor_and_any_law():
    rope, vary = (
        ROPE.with_zone(Zone(2, 0, 1, rubber_factor=lambda x: 1 + x)),
        {"breaks.1.cable": "1:3"},
    )
    with ThreadPoolExecutor(2) as pool:
        assert sweep(rope, vary, executor=pool).rows == sweep(rope, vary).rows


def test_another_kind_of_load_replaces_the_cases_own():
    runs = sweep(ROPE, {"load.total": "10kN,5000N"})
    assert [row["nominal_force"] for row in runs.rows] == approx([2e3, 1e3])
    assert "load.total [kN]" in str(runs)


def test_two_keys_that_exclude_each_other_are_refused():
    with pytest.raises(CaseError, match=r"load\.total and load\.per_cable exclude each other"):
        sweep(ROPE, {"load.total": "1kN,2kN", "load.per_cable": "5kN"})
