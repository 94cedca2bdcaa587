import errno
import itertools
import os
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from fdsolve.errors import OutputError
from fdsolve.report.document import DataTable, Report
from fdsolve.report.writers import replacing
from fdsolve.report.writers.page import as_html
from fdsolve.report.writers.terminal import as_text


def test_what_fails_looks_so():
    report = Report("Belt", [DataTable.of({"site": ["a", "b", "c"]}, flagged=[1])])
    report.page_break()
    report.alarm("It fails.")
    page = as_html(report, {})
    assert re.findall(r'<tr class="flagged"><td[^>]*>(\w)', page) == ["b"]
    assert '<div class="page-break"></div>\n<p class="alarm">It fails.</p>' in page
    assert as_text(report).split() == ["Belt", "site", "a", "b", "!", "c", "It", "fails."]


@pytest.mark.parametrize("width", [30, 40, 60, 80, 120])
def test_a_narrow_terminal_splits_and_loses_no_number(width):
    random = np.random.default_rng(width)
    numbers = [[f"{v:.7g}" for v in row] for row in random.normal(size=(4, 11)) ** 9]
    headers = ["rubber.shear_modulus [MPa]", *(f"peak force {n} [kN]" for n in "abcdefghij")]
    rows = [[*row, "it would tear at x = 1234.5678 m " * 3] for row in numbers]
    text = as_text(Report("Belt", [DataTable([*headers, "remark"], rows, flagged=[2])]), width)
    assert max(map(len, text.splitlines())) <= width
    assert text.split().count("1234.5678") == 12
    for row, cells in enumerate(numbers):
        for cell in cells:
            line = next(line.split() for line in text.splitlines() if cell in line.split())
            assert line[0] in (cells[0], str(row + 1))
            assert (line[-1] == "!") == (row == 2)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_runs_into_one_folder_take_turns(tmp_path):
    def files(run):
        return {f"{name}.csv": b"%d" % run for name in [*"abcdefgh", f"only-{run}"]}

    def write(run):
        replacing.require_writable(tmp_path)
        replacing.write_files(tmp_path, files(run))

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(write, range(24)))
    found = contents(tmp_path)
    del found[replacing.MANIFEST]
    assert found == files(int(found["a.csv"]))


@pytest.mark.parametrize("step", range(1, 6))
def test_a_failed_rollback_keeps_the_earlier_results(tmp_path, monkeypatch, step):
    replacing.write_files(tmp_path, {"a": b"old a", "b": b"old b"})
    calls, replace = itertools.count(), Path.replace

    def failing(source, target):
        if next(calls) >= step:
            raise PermissionError
        return replace(source, target)

    with monkeypatch.context() as patch, pytest.raises(OutputError, match="kept in") as error:
        patch.setattr(Path, "replace", failing)
        replacing.write_files(tmp_path, {"a": b"new", "c": b"new"})
    kept = Path(str(error.value).partition("kept in ")[2].rstrip("."))
    here = {path.name: path.read_bytes() for path in tmp_path.glob("?")}
    assert (here | contents(kept)).items() >= {"a": b"old a", "b": b"old b"}.items()
    aside = contents(kept)
    replacing.write_files(tmp_path, {"a": b"later", "b": b"later"})
    assert contents(kept) == aside


def test_files_are_made_in_a_folder_with_ordinary_permissions(tmp_path, monkeypatch):
    modes, mkdir = [], os.mkdir
    monkeypatch.setattr(os, "mkdir", lambda path, mode: (modes.append(mode), mkdir(path, mode)))
    replacing.write_files(tmp_path, {"a": b"1"})
    assert set(modes) == {0o777}


def test_looking_whether_a_folder_can_be_written_leaves_no_trace(tmp_path):
    replacing.require_writable(tmp_path)
    replacing.require_writable(tmp_path / "a/../../b/c")
    assert contents(tmp_path) == {}
    assert not (tmp_path.parent / "b").exists()


@pytest.mark.parametrize("number", [errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_share_without_locks_is_written_to_in_turns(tmp_path, monkeypatch, number):
    def refusing(*_):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", refusing)
    test_runs_into_one_folder_take_turns(tmp_path)
