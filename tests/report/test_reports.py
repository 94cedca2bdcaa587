import csv
import json
import re
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from matplotlib import pyplot
from pytest import approx
from ropes import flat

from fdsolve import Break, CaseError, Grid, Hex, Tube, solve, wind
from fdsolve.errors import OutputError
from fdsolve.files.examples import example_paths, example_text, load_example
from fdsolve.report import document as report
from fdsolve.report.writers import terminal
from fdsolve.report.writers.folder import as_csv, write_files


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_folder_of_a_solve(run, write, tmp_path):
    title = r"<script>alert(1)</script> $\frac$ [red]"
    case = write(re.sub("title: .*", lambda _: f"title: '{title}'", example_text("stay-rope")))
    done, out = run("solve", case, "--out", tmp_path / "out", "--json"), tmp_path / "out"
    assert json.loads((out / "summary.json").read_text()) == done.json
    page = (out / "report.html").read_text("utf-8")
    assert "<script" not in page
    assert page.index("&lt;script&gt;") < page.index("28.5 %") < page.index("per_layer: 5")
    assert set(re.findall(r'(?:src|href)="(.{5})', page)) == {"data:"}
    assert str(tmp_path) not in page
    assert title in run("solve", case).out
    for image in out.glob("*.png"):
        assert image.read_bytes().startswith(b"\x89PNG")
        header = image.with_suffix(".csv").read_text().partition("\n")[0].split(",")
        assert all(name == "cable" or name.endswith("]") for name in header)
    rows = list(csv.DictReader((out / "section.csv").read_text().splitlines()))
    assert float(rows[5]["load factor [-]"]) == approx(1.2852394, abs=1e-6)


@pytest.mark.parametrize(
    ("words", "files"),
    [
        (["wind", "bobbin"], {"turns.csv", "pressure.png", "tension.png"}),
        (["check", "soft-cable"], {"convergence.png", "overlay-01.png"}),
        (["sweep", "soft-cable", "--vary", r"title=$\frac$,=1+1"], {"sweep.png", "runs.csv"}),
    ],
)
def test_every_command_writes_the_same_kind_of_folder(run, tmp_path, words, files):
    assert run(words[0], example_paths()[words[1]], *words[2:], "--out", tmp_path).status == 0
    assert files | {"report.html", "summary.json"} <= contents(tmp_path).keys()


def test_text_stays_text_in_a_spreadsheet():
    table = as_csv(report.DataTable(["=a"], [["=1+1"], [" @x"], ["-x"], [-1.5], ["-2"]])).decode()
    assert table.splitlines() == ["'=a", "'=1+1", "' @x", "'-x", "-1.5", "-2"]


def test_only_our_own_files_are_replaced_or_removed(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    write_files(tmp_path, {"a.csv": b"1", "stale.csv": b"1", "edited.csv": b"1"})
    (tmp_path / "edited.csv").write_text("mine")
    write_files(tmp_path, {"a.csv": b"2"})
    before = contents(tmp_path)
    visible = {name: text for name, text in before.items() if not name.startswith(".")}
    assert visible == {"notes.txt": b"mine", "edited.csv": b"mine", "a.csv": b"2"}
    with pytest.raises(OutputError, match=r"notes\.txt"):
        write_files(tmp_path, {"a.csv": b"3", "notes.txt": b"3"})
    assert contents(tmp_path) == before


@pytest.mark.parametrize("failure", [KeyboardInterrupt, PermissionError])
@pytest.mark.parametrize("step", range(6))
def test_an_interrupted_write_leaves_the_earlier_output_whole(tmp_path, monkeypatch, failure, step):
    write_files(tmp_path, {"a": b"1", "b": b"1"})
    before, calls, replace = contents(tmp_path), iter(range(99)), Path.replace

    def failing(source, target):
        if next(calls) == step:
            raise failure
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", failing)
    with pytest.raises((KeyboardInterrupt, OutputError)):
        write_files(tmp_path, {"a": b"2", "c": b"2"})
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    "rope",
    [
        flat(1),
        flat(3, 5.0),
        flat(2).with_break(1, 0),
        flat(200, 1e4, breaks=[Break(90, 7e3), Break(1, 10.0, 0.1)]),
        flat(2, layout=Grid(12, 5, 0.015)).with_break(30, 0),
        flat(2, layout=Hex(2, 0.015)).with_break(1, 0),
        flat(2, layout=Tube(60, 0.015)).with_break(1, 0),
        load_example("broken-on-drum"),
    ],
    ids=lambda rope: str(rope.layout),
)
def test_plots_take_and_return_labelled_axes(rope):
    result = solve(rope)
    _, ax = pyplot.subplots()
    assert result.plot_along(ax=ax) is ax
    drawn = max(np.max(line.get_ydata()) for line in ax.get_lines())
    assert drawn == approx(result.max_force.load_factor, abs=1e-3)
    others = [
        result.plot_section(),
        result.plot_overview(),
        result.plot_map(),
        result.plot_map("shear"),
    ]
    for axes in (*others, result.plot_surface("shear")):
        axes.figure.canvas.draw()
        assert "[m" in axes.get_xlabel()
    assert others[2].collections[0].norm(1.0) == 0.5
    with pytest.raises(CaseError, match="3d"):
        result.plot_surface(ax=ax)
    pyplot.close("all")


def test_results_show_themselves_in_a_notebook():
    for result in (solve(load_example("stay-rope")), wind(load_example("bobbin"))):
        page = result._repr_html_()
        assert (page.count("<img"), "<html" in page) == (2, False)


def test_progress_shows_on_a_terminal_only(monkeypatch, capsys):
    monkeypatch.setattr(terminal, "_PATIENCE", 0.0)
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    for on_terminal in (False, True):
        monkeypatch.setattr(sys.stderr, "isatty", lambda answer=on_terminal: answer)
        with terminal.progress_bar() as progress:
            progress("meshes", 1, 2)
            for timer in (t for t in threading.enumerate() if isinstance(t, threading.Timer)):
                timer.join(1)
        assert ("meshes" in capsys.readouterr().err) == on_terminal
