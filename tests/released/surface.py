"""What a release promises, as data.

To guard a new release, copy its `cases/` and the Python of its manual into a folder here that is
named after its commit, and run this file on that folder with that release installed.
"""

import contextlib
import inspect
import io
import json
import os
import re
import sys
from pathlib import Path

import fdsolve
from fdsolve.cli import main

COMMANDS = [
    ["solve", "cases/stay-rope.yaml", "--at", "1 m", "--at=2m", "--tolerance", "1e-6"],
    ["solve", "cases/soft-cable.yaml", "--method", "condensed"],
    ["check", "cases/soft-cable.yaml", "--within", "0.01"],
    ["sweep", "cases/soft-cable.yaml", "--vary", "breaks.1.cable=1:3", "--workers", "1"],
]


def printed(*words):
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.suppress(SystemExit):
        assert main(list(words)) == 0
    return out.getvalue()


def commands(folder):
    for path in sorted(folder.glob("cases/*.yaml")):
        yield ["wind" if path.stem == "bobbin" else "solve", f"cases/{path.name}"]
    yield from COMMANDS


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
    names = (name for name in dir(thing) if not name.startswith("_"))
    return {name: parameters(getattr(thing, name)) for name in names}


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


def flags(command):
    return sorted(set(re.findall(r"--[a-z]+", printed(command, "--help"))))


if __name__ == "__main__":
    os.chdir(sys.argv[1])
    record = {
        "names": names(),
        "flags": {name: flags(name) for name in re.findall(r"^    (\w+) ", printed("-h"), re.M)},
        "json": [[words, json.loads(printed(*words, "--json"))] for words in commands(Path())],
    }
    Path("record.json").write_text(json.dumps(record, sort_keys=True) + "\n")
