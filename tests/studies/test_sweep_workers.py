"""Workers die, leave and differ. No run may go missing in silence."""

import json
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import Executor, Future

import distributed
import psutil
import pytest
from distributed import Client, LocalCluster
from ropes import flat

from fdsolve import _version, sweep
from fdsolve.api import sweeping
from fdsolve.errors import TooLargeError
from fdsolve.files.examples import example_paths, load_example
from fdsolve.studies.sweep import cluster, dispatch, workers

ROPE = flat(5).with_break(1, 0.0)
WORDS = ("sweep", example_paths()["stay-rope"], "--json", "--vary", "breaks.1.cable=1:4")


@pytest.mark.parametrize(
    ("error", "cause", "status"), [(TooLargeError, "lost", 1), (KeyError, "crashed", 3)]
)
def test_a_run_that_is_lost_costs_its_row_and_the_exit_status(
    run, monkeypatch, error, cause, status
):
    def failing(case, solve=sweeping.solve_rope):
        if case.breaks[0].cable in (1, (1,)):
            raise error("no luck")
        return solve(case)

    monkeypatch.setattr(sweeping, "solve_rope", failing)
    done = run(*WORDS)
    assert (done.status, done.json["unsolved"][cause]) == (status, [0])
    assert ["error" in row for row in done.json["rows"]] == [True, False, False, False]
    assert "is of the rest" in done.json["warnings"][0]


def test_a_killed_worker_is_replaced_and_its_run_repeated():
    others, killed = set(psutil.Process().children()), []

    def kill_the_worker(task, done, total):
        if done and not killed:
            started = set(psutil.Process().children()) - others
            killed.extend(child for child in started if "spawn_main" in " ".join(child.cmdline()))
            killed[0].kill()

    vary = {"breaks.1.at": "0m:1m:12"}
    with workers.Workers(1) as pool:
        runs = sweep(ROPE, vary, executor=pool, progress=kill_the_worker)
    assert not killed[0].is_running()
    assert runs.rows == sweep(ROPE, vary).rows


def test_a_run_that_ends_every_worker_is_the_only_one_lost(monkeypatch):
    monkeypatch.setattr(workers, "_ATTEMPTS", 2)
    monkeypatch.setattr(workers, "_HOPELESS", 1)
    with workers.Workers(1) as pool:
        fatal, next_one = pool.submit(os._exit, 7), pool.submit(abs, -2)
        assert ("status 7" in str(fatal.exception()), next_one.result()) == (True, 2)
        hopeless = [pool.submit(os._exit, 7) for _ in range(3)]
        assert ["no more" in str(future.exception()) for future in hopeless] == [False, False, True]


# The command, which signals itself once some runs are done, and names its workers first.
_STOPPED = """
import contextlib, multiprocessing, os, sys
from fdsolve.cli import main
from fdsolve.cli.commands import sweep

def progress(task, done, total):
    if done >= 3:
        print(*(child.pid for child in multiprocessing.active_children()), file=sys.stderr)
        os.kill(os.getpid(), int(sys.argv[1]))

sweep.progress_bar = lambda: contextlib.nullcontext(progress)
sys.exit(main(sys.argv[2:]))
"""


@pytest.mark.skipif(sys.platform == "win32", reason="there a process cannot handle SIGTERM")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL"])
def test_a_stopped_sweep_leaves_no_worker_and_keeps_what_it_can(name):
    words = [*WORDS, "breaks.1.at=1m:2m:200", "--workers", "2"]
    command = [sys.executable, "-c", _STOPPED, str(int(getattr(signal, name))), *words]
    # The pipes close only when the workers, which hold them too, have ended.
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert len(done.stderr.splitlines()[0].split()) == 2
    assert "Traceback" not in done.stderr
    if name == "SIGTERM":
        runs = json.loads(done.stdout)
        assert (done.returncode, runs["interrupted"]) == (130, True)
        assert 3 <= len(runs["rows"]) < 800
        assert not any("error" in row for row in runs["rows"])


def test_a_dask_cluster(run, monkeypatch):
    local = run(*WORDS)
    assert (local.status, len(local.json["rows"]), local.err) == (0, 4, "")
    with (
        LocalCluster(
            n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as machines,
        Client(machines, set_as_default=False) as client,
    ):
        words = (*WORDS, "--scheduler", machines.scheduler_address)
        assert run(*words).json == local.json
        rated, vary = load_example("snapping-stay"), {"required_safety_factor": [2, 20]}
        judged = sweep(rated.replace(breaks=()), vary, study="assess", executor=client)
        assert [row["passes"] for row in judged.rows] == [True, False]  # 50 kN hold 5 kN
        snapped = sweep(rated, {"breaks.1.cable": [1, 20]}, study="transient", executor=client)
        peaks = [row["max_force"]["load_factor"] for row in snapped.rows]
        assert peaks == pytest.approx([1.4802, 1.4802], rel=1e-3)  # opposite corners

        with monkeypatch.context() as patch:
            patch.setattr(_version, "__version__", "99")
            done = run(*words)
            assert (done.status, done.out, "Install the same version" in done.err) == (2, "", True)
            row = sweep(ROPE, {"breaks.1.cable": [1]}, executor=client).rows[0]
            assert "another version" in row["error"]

        def lose_the_worker(task, done, total):
            if done and machines.workers:
                machines.scale(0)
                while client.nthreads():
                    time.sleep(0.02)

        for name in ("_GRACE", "_LOOK_EVERY"):
            monkeypatch.setattr(cluster, name, 0.1)
        monkeypatch.setattr(dispatch, "_SILENCE", 0.0)
        monkeypatch.setattr(dispatch, "_IN_FLIGHT", 1)
        runs = sweep(ROPE, {"breaks.1.cable": "1:3"}, executor=client, progress=lose_the_worker)
    assert runs.unsolved["lost"] == [1, 2]
    assert "no workers" in str(runs)


def test_an_executor_that_falls_silent_and_is_lost_keeps_the_finished_rows(monkeypatch, caplog):
    class Dying(Executor):
        def submit(self, task, *arguments):
            if "Still waiting" in caplog.text:
                raise OSError("the cluster is gone")
            future = Future()
            if arguments and arguments[0][0][1] == "1":
                future.set_result(task(*arguments))
            return future

    monkeypatch.setattr(dispatch, "_SILENCE", 0.0)
    monkeypatch.setattr(dispatch, "_LONG_SILENCE", 0.0)
    rows = sweep(ROPE, {"breaks.1.cable": "1:3"}, executor=Dying()).rows
    assert ["gone" in row.get("error", "") for row in rows] == [False, True, True]


def test_a_scheduler_of_another_age_is_named_with_both_versions(run, monkeypatch):
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "processes": False}
    with LocalCluster(n_workers=0, protocol="tcp", **options) as machines:
        handlers = machines.scheduler.handlers
        handlers["versions"] = lambda packages=None: {"packages": {"distributed": "2021.1.0"}}
        handlers["identity"] = lambda: {}  # as before it was told how many workers to list
        done = run(*WORDS, "--scheduler", machines.scheduler_address)
    assert (done.status, done.out) == (2, "")
    assert f"has Dask 2021.1.0, and this machine has Dask {distributed.__version__}" in done.err
