"""Whatever is wrong around a command, it ends with a message, and never with a verdict's status."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import matplotlib
import pytest

from fdsolve.files.examples import example_paths
from fdsolve.report.document import DataTable, Figure

STAY, BOBBIN = example_paths()["stay-rope"], example_paths()["bobbin"]


def fdsolve(*words, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    return subprocess.run([sys.executable, "-m", "fdsolve", *words], text=True, **options)


def test_a_crash_is_no_verdict(run, monkeypatch):
    monkeypatch.setattr("fdsolve.cli.commands.check.run", lambda _: 1 / 0)
    monkeypatch.delenv("FDSOLVE_TRACEBACK", raising=False)
    done = run("check", STAY)
    assert (done.status, "ZeroDivisionError" in done.err, "Traceback" in done.err) == (3, 1, 0)
    monkeypatch.setenv("FDSOLVE_TRACEBACK", "1")
    assert "Traceback" in run("check", STAY).err


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize("word", ["example", "--help"])
def test_a_full_output(word):
    with Path("/dev/full").open("w") as full:
        done = fdsolve(word, stdout=full, env=os.environ | {"PYTHONUNBUFFERED": ""})
    assert done.returncode == 2
    assert done.stderr == "error: standard output cannot be written: No space left on device.\n"


def test_a_closed_output_still_leaves_the_files(run, monkeypatch, tmp_path):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", None)
        done = run("wind", BOBBIN, "--out", tmp_path)
    assert (done.status, "standard output is closed" in done.err) == (2, True)
    assert (tmp_path / "report.html").exists()


def test_messages_never_fall_into_the_json(run, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", None)
        done = run("solve", STAY, "--tolerance", "1e-16", "--json")
    assert (done.status, done.json["format"]) == (1, 1)


def test_a_backend_that_is_not_installed(tmp_path):
    done = fdsolve("wind", BOBBIN, "--out", tmp_path, env=os.environ | {"MPLBACKEND": "absent"})
    assert (done.returncode, (tmp_path / "pressure.png").exists()) == (0, True)


def test_the_users_matplotlib_settings_do_not_reach_the_files():
    figure = Figure("a", "", DataTable([], []), lambda ax: ax.set_xlabel("50 % of x_1"))
    plain = figure.png(20)
    with matplotlib.rc_context({"text.usetex": True, "axes.facecolor": "black"}):
        assert figure.png(20) == plain
        assert matplotlib.rcParams["text.usetex"]


def test_an_unwritable_folder_is_found_before_solving(run, monkeypatch, tmp_path):
    def refuse(*_):
        raise OSError(errno.EROFS, "Read-only file system")

    done = run("solve", STAY, "--out", tmp_path / "new" / ("x" * 300))
    assert (done.status, done.out, "cannot be written" in done.err) == (2, "", True)
    monkeypatch.setattr(os, "mkdir", refuse)
    done = run("solve", STAY, "--out", tmp_path)
    assert (done.status, done.out, "Read-only" in done.err) == (2, "", True)


@pytest.mark.parametrize("package", ["numpy", "scipy", "pydantic"])
@pytest.mark.parametrize(
    "start",
    [
        "from fdsolve.cli import main; sys.exit(main())",
        "runpy.run_module('fdsolve', None, '__main__')",
    ],
    ids=["script", "module"],
)
def test_a_missing_package_is_no_verdict(package, start):
    program = f"import runpy, sys; sys.modules['{package}'] = None; {start}"
    command = [sys.executable, "-c", program, "solve", STAY]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stdout, "Traceback" in done.stderr) == (3, "", False)
    assert package in done.stderr.splitlines()[0]
