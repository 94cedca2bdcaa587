"""Programs and files of every release keep working. Nothing recorded here may be edited."""

import json
import runpy
from collections import defaultdict
from pathlib import Path
from types import SimpleNamespace

import pytest
from matplotlib import pyplot
from pytest import approx

HERE = Path(__file__).parent
surface = SimpleNamespace(**runpy.run_path(HERE / "surface.py"))
RECORDS = {path.parent: json.loads(path.read_text()) for path in HERE.glob("*/record.json")}
PROSE = ("warnings", "notes", "remarks", "approximations", "not_applicable", "criterion")
MEASURES_OF_ERROR = ("error_estimate", "difference", "allowed", "error", "order")


@pytest.fixture(params=RECORDS, ids=lambda folder: folder.name)
def record(request, monkeypatch):
    monkeypatch.chdir(request.param)
    return RECORDS[request.param]


def assert_holds(old, new, key=""):
    """Keys and comparisons may be added, and prose reworded."""
    if key in PROSE:
        assert type(new) is type(old), key
    elif key in MEASURES_OF_ERROR and isinstance(old, float):
        assert new <= max(1.5 * old, 1e-9), key
    elif isinstance(old, dict):
        for name, value in old.items():
            assert_holds(value, new[name], name)
    elif isinstance(old, list):
        if key == "comparisons":
            new = [{item["name"]: item for item in new}[item["name"]] for item in old]
        if key == "yielded":  # the order of mirror images was left to rounding
            old, new = (
                sorted(items, key=lambda item: (round(item["from"], 6), item["cables"]))
                for items in (old, new)
            )
        if key == "sites" and len(new) == len(old) + 1:
            new = new[1:]  # a rope that parts at no site now has that place at the head of the list
        for before, after in zip(old, new, strict=True):
            assert_holds(before, after, key)
    elif isinstance(old, float):
        assert new == approx(old, rel=1e-7, abs=1e-4 if key == "x" else 1e-10), key
    else:
        assert new == old, key


def test_files_open_and_give_the_same_json(record):
    for words, summary in record["json"]:
        assert_holds(summary, json.loads(surface.printed(*words, "--json")))


def test_names_and_signatures(record):
    today = surface.names() | surface.later_names()
    for name, members in record["names"].items():
        for member, old in members.items():
            new, label = today[name][member], f"{name}.{member}"
            if old is None:
                continue
            by_name = {parameter[0]: parameter for parameter in new}
            for place, (argument, kind, required, default) in enumerate(old):
                now = by_name.pop(argument)
                assert kind == "KEYWORD_ONLY" or new[place][:2] == [argument, kind], label
                assert required or now[2:] == [False, default], label
            assert not any(required for _, _, required, _ in by_name.values()), label


SAVED = defaultdict(list)  # for each command, what every release wrote
for path in sorted(HERE.glob("*/files.json")):
    for words, files in json.loads(path.read_text()):
        SAVED[tuple(words)].append((path.parent, files))


@pytest.mark.parametrize("words", SAVED, ids=lambda words: "-".join(words[:2]))
def test_out_writes_the_same_files_with_the_same_columns(words, monkeypatch):
    monkeypatch.chdir(SAVED[words][0][0])
    today = surface.written(words)
    for _, files in SAVED[words]:
        assert set(files) <= set(today)
        for name, headers in files.items():
            assert set(headers) <= set(today[name]), name


def test_flags(record):
    for command, flags in record["flags"].items():
        assert set(flags) <= set(surface.flags(command))


def test_the_python_of_its_manual_runs(record):
    programs = sorted(Path("docs").glob("*.txt"))
    assert programs
    for program in programs:
        exec(program.read_text("utf-8"), {})
        pyplot.close("all")
