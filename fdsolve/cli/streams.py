"""Standard output and error, either of which may be closed or full."""

import io
import os
import sys
from contextlib import suppress
from typing import TextIO

from fdsolve._words import printable
from fdsolve.errors import OutputError


def prepare() -> None:
    for stream in (sys.stdout, sys.stderr):  # a title may have letters that the console lacks
        if isinstance(stream, io.TextIOWrapper) and not stream.closed:
            stream.reconfigure(errors="backslashreplace")


def show(text: str, end: str = "\n") -> None:
    """Prints a result. If it does not arrive, the command has failed."""
    if sys.stdout is None or sys.stdout.closed:
        raise OutputError("standard output is closed.")
    try:
        print(text, end=end, flush=True)
    except OSError as error:
        _discard(sys.stdout)
        if isinstance(error, BrokenPipeError):
            raise
        raise OutputError(f"standard output cannot be written: {error.strerror}.") from None


def tell(text: str, kind: str = "") -> None:
    """Prints a message, each line after its `kind`. If it does not arrive, the command goes on."""
    if sys.stderr is None or sys.stderr.closed:
        return
    try:
        for line in printable(text).split("\n"):
            print(f"{kind}: {line}" if kind else line, file=sys.stderr, flush=True)
    except OSError:
        _discard(sys.stderr)


def _discard(stream: TextIO) -> None:
    """Python would try the rest of the buffer again as it exits, and change the status."""
    with suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
        os.dup2(nowhere.fileno(), stream.fileno())
