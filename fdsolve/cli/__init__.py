"""The command line. A command is its flags in `arguments` and a module in `commands`."""

import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from fdsolve.cli import status, streams
from fdsolve.cli.arguments import build_parser
from fdsolve.errors import FdsolveError


def main(argv: Sequence[str] | None = None) -> int:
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
    place = traceback.extract_tb(error.__traceback__)[-1]
    streams.tell(
        f"fdsolve failed unexpectedly, in {Path(place.filename).name}, line {place.lineno}: "
        f"{type(error).__name__}: {error}\n"
        "This is no verdict on the case. Set FDSOLVE_TRACEBACK=1 to see the whole traceback.",
        "error",
    )
