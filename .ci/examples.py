"""Runs each example of the installed package, with the commands that it is meant for."""

import contextlib
import io
from importlib.resources import files
from pathlib import Path

from fdsolve.cli import main

FURTHER_COMMANDS = {
    "conveyor": ["assess"],
    "covered-belt": ["assess", "check"],
    "snapping-stay": ["transient"],
}


def printed(*words: str) -> str:
    """Returns what a command prints. It must succeed, though a verdict may go against the case."""
    with contextlib.redirect_stdout(io.StringIO()) as out:
        status = main(list(words))
    if status not in ((0, 1) if words[0] == "assess" else (0,)):
        raise SystemExit(f"fdsolve {' '.join(words)} exits with {status}")
    return out.getvalue()


names = sorted(path.stem for path in Path(str(files("fdsolve") / "cases")).glob("*.yaml"))
assert set(FURTHER_COMMANDS) <= set(names)
for name in names:
    path = Path(f"{name}.yaml")
    path.write_text(printed("example", name), "utf-8")
    for command in ["wind" if name == "bobbin" else "solve", *FURTHER_COMMANDS.get(name, [])]:
        printed(command, str(path))
print(f"{len(names)} examples run.")
