"""The command line. Exit status: 0 done, 1 disagreement or tolerance missed, 2 bad input."""

import io
import os
import sys
from collections.abc import Sequence

from fdsolve.cli.arguments import build_parser
from fdsolve.errors import FdsolveError
from fdsolve.report.writers.terminal import printable

INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):  # a title may have letters that the console lacks
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    words = sys.argv[1:] if argv is None else list(argv)
    arguments = build_parser().parse_args(words)
    arguments.words = words
    try:
        from fdsolve.cli import commands

        status: int = getattr(commands, arguments.command)(arguments)
        sys.stdout.flush()
    except FdsolveError as error:
        print(f"error: {printable(str(error))}".replace("\n", "\nerror: "), file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return status
