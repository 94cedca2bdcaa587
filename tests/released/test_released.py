"""Programs and files of every release keep working. Nothing recorded here may be edited."""

import contextlib
import copy
import json
import re
import runpy
from collections import defaultdict
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import pytest
from matplotlib import pyplot
from pytest import approx

HERE = Path(__file__).parent
surface = SimpleNamespace(**runpy.run_path(HERE / "surface.py"))
RELEASES = [HERE / commit for commit in ("042704f", "5ebf6ca", "e994291")]
RECORDS = {folder: json.loads((folder / "record.json").read_text()) for folder in RELEASES}
PROSE = ("warnings", "notes", "remarks", "approximations", "not_applicable", "criterion")
MEASURES_OF_ERROR = ("error_estimate", "difference", "allowed", "error", "order")


@pytest.fixture(params=RECORDS, ids=lambda folder: folder.name)
def record(request, monkeypatch):
    monkeypatch.chdir(request.param)
    return RECORDS[request.param]


def inputs(folder, text):
    """Returns what the case files say that a text names, and the lists that those name."""
    names = sorted(set(re.findall(r"[\w-]+\.(?:yaml|csv)", text)))
    paths = [path for name in names if (path := folder / "cases" / name).exists()]
    contents = [re.sub(r"(?m)^#.*\n", "", path.read_text("utf-8")) for path in paths]
    return tuple((content, inputs(folder, re.sub("#.*", "", content))) for content in contents)


def once_each(runs):
    """Gives a test each (folder, words, what was recorded); runs that are the same share one."""
    shared = defaultdict(list)
    for folder, words, recorded in runs:
        shared[tuple(words), inputs(folder, " ".join(words))].append((folder, recorded))
    tests = []
    for (words, _), found in shared.items():
        folder = found[-1][0]
        label = "-".join([folder.name, words[0], Path(words[1]).stem])
        tests.append(pytest.param(folder, words, [old for _, old in found], id=label))
    return pytest.mark.parametrize(("folder", "words", "recorded"), tests)


def codes_in(diagnostics):
    """A cable that breaks at work is told once, with the load cases that each had a warning."""
    codes = {item["code"] for item in diagnostics}
    for item in diagnostics:
        if item["code"] == "breaks-at-work" and len(item.get("load_cases", ())) > 1:
            codes.add("breaks-in-case")
    return codes


def assert_holds(old, new, key=""):
    """Keys, comparisons, limits and diagnostics may be added, and prose reworded."""
    if key in PROSE:
        assert type(new) is type(old), key
    elif key in MEASURES_OF_ERROR and isinstance(old, float):
        assert new <= max(1.5 * old, 1e-9), key
    elif key == "diagnostics":  # a program goes by the code
        assert {item["code"] for item in old} <= codes_in(new)
    elif isinstance(old, dict):
        for name, value in old.items():
            assert_holds(value, new[name], name)
    elif isinstance(old, list):
        if key in ("comparisons", "limits"):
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


def with_the_conveyors_near_ties_as_today(recorded, today):
    """Returns the record with today's results where they tie, or differ by less than is known."""
    recorded = copy.deepcopy(recorded)
    # Its splices are alike and 800 m apart. Which of them pulls out depends on scipy's version.
    old, new = (s.get("pull_out_safety_factor") or s["limits"][1] for s in (recorded, today))
    for key in {"from", "to", "x"} & old.keys():
        assert new[key] % 800 == approx(old[key] % 800)
        old[key] = new[key]
    if "load_cases" not in recorded:
        return recorded
    # The search for the transition's worst position now ends a little elsewhere.
    old, new = recorded["load_cases"][1], today["load_cases"][1]
    for key in ("strength", "residual_safety_factor"):
        assert new[key] == approx(old[key], rel=1e-5)
        old[key] = new[key]
    # The two faces of a gap of 10 mm carry the same force, and rounding chose between them.
    for old, new in zip(*(s["sites"][4]["sequence"] for s in (recorded, today)), strict=True):
        assert new["x"] == approx(old["x"], abs=0.0101)
        old["x"] = new["x"]
    return recorded


def test_every_release_is_guarded():
    assert {path.parent for path in HERE.glob("*/record.json")} == set(RELEASES)


@once_each((folder, *run) for folder in RELEASES for run in RECORDS[folder]["json"])
def test_files_open_and_give_the_same_json(folder, words, recorded, monkeypatch):
    monkeypatch.chdir(folder)
    today = json.loads(surface.printed(*words, "--json"))
    for summary in recorded:
        if words[1] == "cases/conveyor.yaml":
            summary = with_the_conveyors_near_ties_as_today(summary, today)
        assert_holds(summary, today)


@cache
def names_of_today():
    with contextlib.chdir(RELEASES[-1]):
        return surface.names() | surface.later_names() | surface.third_names()


def test_names_and_signatures(record):
    today = names_of_today()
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


@once_each(
    (folder, *run) for folder in RELEASES for run in json.loads((folder / "files.json").read_text())
)
@pytest.mark.usefixtures("undrawn")
def test_out_writes_the_same_files_with_the_same_columns(folder, words, recorded, monkeypatch):
    monkeypatch.chdir(folder)
    today = surface.written(words)
    if words[0] == "check":  # cables 4 and 6 are mirror images, and rounding chooses between them
        today = {
            name: [header.replace("cable 4", "cable 6") for header in headers]
            for name, headers in today.items()
        }
    for files in recorded:
        assert set(files) <= set(today)
        for name, headers in files.items():
            assert set(headers) <= set(today[name]), name


def test_flags(record):
    for command, flags in record["flags"].items():
        assert set(flags) <= set(surface.flags(command))


@once_each(
    (folder, ["python", path.name, path.read_text("utf-8")], None)
    for folder in RELEASES
    for path in sorted(folder.glob("docs/*.txt"))
)
def test_the_python_of_its_manual_runs(folder, words, recorded, monkeypatch):
    monkeypatch.chdir(folder)
    exec(words[-1], {})
    pyplot.close("all")
