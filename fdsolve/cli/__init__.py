"""The command line. A command is its flags in `arguments` and a module in `commands`.

- `steps`: what the commands share, from reading the case to delivering the result.
- `formula_file`: runs a user's formula for `check`.
- `streams`, `signals` and `status`: the output, Ctrl-C, and the exit statuses.

Only the standard library may be imported before `main` has begun. A package that is missing would
otherwise end Python with status 1, which is that of a verdict.
"""

import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from fdsolve.cli import status, streams
from fdsolve.errors import FdsolveError


def main(argv: Sequence[str] | None = None) -> int:
    """Runs the command in `argv`, by default the process's own, and returns its exit status."""
    try:
        streams.prepare()
        return _run(sys.argv[1:] if argv is None else list(argv))
    except FdsolveError as error:
        streams.tell(str(error), "error")
        return status.REFUSED
    except MemoryError:
        streams.tell("fdsolve ran out of memory.", "error")
        return status.REFUSED
    except KeyboardInterrupt:
        streams.tell("Interrupted.")
        return status.INTERRUPTED
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        return status.PIPE_CLOSED
    except Exception as error:
        _tell_of_crash(error)
        return status.CRASHED


def _run(words: list[str]) -> int:
    from fdsolve.cli.arguments import build_parser

    try:
        arguments = build_parser().parse_args(words)
    except SystemExit as stop:
        if not stop.code:  # argparse does not look whether its help arrived
            streams.show("", end="")
        raise
    arguments.words = words
    outcome: int = import_module(f"fdsolve.cli.commands.{arguments.command}").run(arguments)
    return outcome


def _tell_of_crash(error: Exception) -> None:
    import traceback

    if os.environ.get("FDSOLVE_TRACEBACK"):
        streams.tell("".join(traceback.format_exception(error)).rstrip())
    if isinstance(error, ImportError):
        cause = (
            f"fdsolve cannot import a package that it needs: {error}\n"
            "Install fdsolve again with its dependencies: in the project, pip install ."
        )
    else:
        place = traceback.extract_tb(error.__traceback__)[-1]
        cause = (
            f"fdsolve failed unexpectedly, in {Path(place.filename).name}, line {place.lineno}: "
            f"{type(error).__name__}: {error}"
        )
    advice = "This is no verdict on the case. Set FDSOLVE_TRACEBACK=1 to see the whole traceback."
    streams.tell(f"{cause}\n{advice}", "error")
