"""What a release promises, as data.

To guard a new release, copy its `cases/` and the Python of its manual into a folder here that is
named after its commit, and run this file on that folder with that release installed. It writes
`record.json`, with the names, flags and JSON, and `files.json`, with what `--out` writes.
"""

import contextlib
import csv
import inspect
import io
import json
import os
import re
import sys
import tempfile
from pathlib import Path

import fdsolve
from fdsolve.cli import main

COMMANDS = [
    ["solve", "cases/stay-rope.yaml", "--at", "1 m", "--at=2m", "--tolerance", "1e-6"],
    ["solve", "cases/soft-cable.yaml", "--method", "condensed"],
    ["check", "cases/soft-cable.yaml", "--within", "0.01"],
    ["sweep", "cases/soft-cable.yaml", "--vary", "breaks.1.cable=1:3", "--workers", "1"],
    ["assess", "cases/scanned-belt.yaml", "--since", "cases/scanned-belt-before.csv"],
    ["assess", "cases/belt-cluster.yaml"],
    ["assess", "cases/splice.yaml"],
    ["assess", "cases/deep-hoist.yaml"],
    ["assess", "cases/conveyor.yaml"],
    ["assess", "cases/covered-belt.yaml"],
    ["transient", "cases/snapping-stay.yaml"],
]
SAVED = [
    ["solve", "cases/stay-rope.yaml"],
    ["solve", "cases/soft-cable.yaml"],
    ["solve", "cases/crowned-drum.yaml"],
    ["solve", "cases/deep-hoist.yaml"],
    ["solve", "cases/inspected-belt.yaml"],
    ["solve", "cases/splice.yaml"],
    ["solve", "cases/yielding-belt.yaml"],
    ["solve", "cases/covered-belt.yaml"],
    ["wind", "cases/bobbin.yaml"],
    ["check", "cases/soft-cable.yaml"],
    ["sweep", "cases/soft-cable.yaml", "--vary", "breaks.1.cable=1:3"],
    ["assess", "cases/scanned-belt.yaml", "--since", "cases/scanned-belt-before.csv"],
    ["transient", "cases/snapping-stay.yaml"],
]

# The manual has these words, but never as members of these objects.
NOT_PROMISED = {
    "assess()": {"pull_out", "undamaged"},
    "assess().limits": {"margin"},
    "assess().sites": {"margin", "site"},
    "solve().sites": {"runs", "splice", "width"},
    "stretch": {"link_stiffness", "solved"},
    **dict.fromkeys(
        ("rope", "fdsolve.Rope", "fdsolve.rope.Rope"), frozenset({"course", "history", "tracks"})
    ),
}


def printed(*words):
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.suppress(SystemExit):
        assert main(list(words)) in ((0, 1) if words[0] == "assess" else (0,))
    return out.getvalue()


def written(words):
    """The files that `--out` writes, each table with its headers."""
    with tempfile.TemporaryDirectory() as folder:
        printed(*words, "--out", folder)
        return {path.name: headers(path) for path in sorted(Path(folder).iterdir())}


def headers(path):
    if path.suffix != ".csv":
        return []
    return next(csv.reader(path.read_text("utf-8-sig").splitlines()))


def known(commands):
    """Those that this release can run."""
    names = re.findall(r"^    (\w+) ?", printed("-h"), re.M)
    return [words for words in commands if words[0] in names and Path(words[1]).exists()]


def commands(folder):
    for path in sorted(folder.glob("cases/*.yaml")):
        yield ["wind" if path.stem == "bobbin" else "solve", f"cases/{path.name}"]
    yield from known(COMMANDS)


def parameters(thing):
    try:
        found = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return None
    plain = (type(None), bool, int, float, str, tuple)
    return [
        [
            p.name,
            p.kind.name,
            p.default is p.empty,
            isinstance(p.default, plain) and repr(p.default),
        ]
        for p in found
    ]


def members(thing):
    found = {}
    for name in (name for name in dir(thing) if not name.startswith("_")):
        with contextlib.suppress(fdsolve.CaseError):  # a member that this case has no data for
            found[name] = parameters(getattr(thing, name))
    return found


def names():
    """Each public name's parameters, and its members'. Only `solve` makes a `Result`."""
    found = {}
    for module in (fdsolve, fdsolve.rope, fdsolve.validation, fdsolve.errors):
        errors = [name for name in vars(module) if name.endswith("Error") or name == "Problem"]
        for name in set(getattr(module, "__all__", errors)) - {"__version__"}:
            thing = getattr(module, name)
            found[f"{module.__name__}.{name}"] = {
                "": None if name == "Result" else parameters(thing),
                **(members(thing) if inspect.isclass(thing) else {}),
            }
    rope, bobbin = fdsolve.load("cases/soft-cable.yaml"), fdsolve.load("cases/bobbin.yaml")
    return found | {
        "rope": members(rope),
        "cross_section": members(rope.cross_section),
        "solve()": members(fdsolve.solve(rope)),
        "assemble()": members(fdsolve.assemble(rope)),
        "wind()": members(fdsolve.wind(bobbin)),
        "check()": members(fdsolve.check(rope)),
        "sweep()": members(fdsolve.sweep(rope, {"breaks.1.cable": [1]})),
    }


def later_names():
    """The same for what the studies return that the first release lacks."""
    if not Path("cases/snapping-stay.yaml").exists():
        return {}
    assessment = fdsolve.assess(
        fdsolve.load("cases/scanned-belt.yaml"), since="cases/scanned-belt-before.csv"
    )
    return {
        "assess()": members(assessment),
        "assess().sites": members(assessment.sites[0]),
        "assess().since": dict.fromkeys({"changes", "gone", "counts"} & {*dir(assessment.since)}),
        "assess().since.changes": members(assessment.since.changes[0]),
        "solve().sites": members(assessment.solution.sites[0]),
        "stretch": members(assessment.case.cross_section.stretches[0]),
        "transient()": members(fdsolve.transient(fdsolve.load("cases/snapping-stay.yaml"))),
    }


def third_names():
    """The same for what the third release added: limits, load cases and a formula's range."""
    if not Path("cases/conveyor.yaml").exists():
        return {}
    assessment = fdsolve.assess(fdsolve.load("cases/belt-cluster.yaml"))
    rope = fdsolve.load("cases/soft-cable.yaml")
    over_range = fdsolve.check_range(
        lambda cable: (rope.with_break(cable, 1.0), lambda cable, x: 1.0), {"cable": [1]}, at=[0.5]
    )
    return {
        "assess().limits": members(assessment.limits[0]),
        "assess().load_cases": members(assessment.load_cases[0]),
        "assess().sequence": members(assessment.sequence[0]),
        "check_range()": members(over_range),
    }


def flags(command):
    return sorted(set(re.findall(r"--[a-z]+", printed(command, "--help"))))


def documented(promised, manual):
    """A returned object's members are public only as far as the manual names them."""
    words = set(re.findall(r"\w+", " ".join(re.findall(r"`+([^`]+)`+", manual))))
    words -= {"of", "holds", "source", "shear"}  # the manual has these only as ordinary words
    named = {name: {"", *words} - NOT_PROMISED.get(name, set()) for name in promised}
    return {
        name: {key: value for key, value in members.items() if key in named[name]}
        for name, members in promised.items()
    }


if __name__ == "__main__":
    pages = [Path("README.md"), *Path("docs").glob("*.md")]
    manual = " ".join(page.read_text("utf-8") for page in pages)
    os.chdir(sys.argv[1])
    files = [[words, written(words)] for words in known(SAVED)]
    Path("files.json").write_text(json.dumps(files, sort_keys=True) + "\n")
    if not Path("record.json").exists():
        record = {
            "names": documented(names() | later_names() | third_names(), manual),
            "flags": {n: flags(n) for n in re.findall(r"^    (\w+)\s", printed("-h"), re.M)},
            "json": [[w, json.loads(printed(*w, "--json"))] for w in commands(Path())],
        }
        Path("record.json").write_text(json.dumps(record, sort_keys=True) + "\n")
