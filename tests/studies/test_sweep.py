from concurrent.futures import Executor, Future, ThreadPoolExecutor

import pytest
from distributed import LocalCluster
from pytest import approx
from ropes import flat

from fdsolve import CaseError, Zone, sweep
from fdsolve.files.examples import example_paths, load_example
from fdsolve.studies.sweep import running
from fdsolve.studies.sweep.axes import read_axis

ROPE = flat(5).with_break(1, 0.0)
WORDS = (
    "sweep",
    example_paths()["mixed-belt"],
    "--json",
    "--vary",
    "breaks.1.cable=16:18",
    "rubber.shear_modulus=1MPa,2MPa",
)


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
    found = sweep(ROPE, {"breaks.1.cable": [3, 1, 6, "all"]})
    assert [row["max_force"]["load_factor"] for row in found.rows[:2]] == approx(
        [1.381966, 1.642040], abs=1e-6
    )
    assert found.worst["values"] == {"breaks.1.cable": 1}
    assert "no cable 6" in found.rows[2]["error"]
    assert "severed" in found.rows[3]["error"]
    assert "2 runs gave no result" in str(found)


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
        found = sweep(
            ROPE,
            {"breaks.1.at": "0m:1m:200"},
            executor=pool if threads else None,
            progress=impatient,
        )
    assert found.interrupted
    assert 2 <= len(found.rows) < 200
    assert found.worst["max_force"]["load_factor"] == approx(1.642040, abs=1e-6)


def test_any_executor_and_any_law():
    rope, vary = (
        ROPE.with_zone(Zone(2, 0, 1, rubber_factor=lambda x: 1 + x)),
        {"breaks.1.cable": "1:3"},
    )
    with ThreadPoolExecutor(2) as pool:
        assert sweep(rope, vary, executor=pool).rows == sweep(rope, vary).rows


def test_a_worker_that_fails_costs_only_its_row(monkeypatch):
    real = running.run
    monkeypatch.setattr(running, "run", lambda tree, c: real(tree, c) if c[0][1] != "2" else 1 / 0)
    with ThreadPoolExecutor(1) as pool:
        rows = sweep(ROPE, {"breaks.1.cable": "1:3"}, executor=pool).rows
    assert ["error" in row for row in rows] == [False, True, False]


def test_local_processes_and_a_dask_cluster_give_the_local_rows(run):
    local = run(*WORDS)
    assert (local.status, len(local.json["rows"]), local.err) == (0, 6, "")
    assert run(*WORDS, "--workers", 2).json == local.json
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        assert run(*WORDS, "--scheduler", cluster.scheduler_address).json == local.json


def test_another_kind_of_load_replaces_the_cases_own():
    found = sweep(ROPE, {"load.total": "10kN,5000N"})
    assert [row["nominal_force"] for row in found.rows] == approx([2e3, 1e3])
    assert "load.total [kN]" in str(found)


def test_a_lost_executor_keeps_the_finished_rows(monkeypatch):
    class Dying(Executor):
        calls = 0

        def submit(self, task, *arguments):
            self.calls += 1
            if self.calls > 3:
                raise OSError("the cluster is gone")
            future = Future()
            if self.calls == 1:
                future.set_result(task(*arguments))
            return future

    monkeypatch.setattr(running, "_SILENCE", 0.0)
    rows = sweep(ROPE, {"breaks.1.cable": "1:3"}, executor=Dying()).rows
    assert ["gone" in row.get("error", "") for row in rows] == [False, True, True]
