"""`fdsolve transient`."""

from argparse import Namespace

import fdsolve
from fdsolve.cli.status import DONE, FAILED
from fdsolve.cli.steps import begin, deliver, read_flag
from fdsolve.cli.streams import tell
from fdsolve.errors import ToleranceError
from fdsolve.report.writers.terminal import progress_bar


def run(arguments: Namespace) -> int:
    case, sources = begin(arguments)
    duration, tolerance = (
        None if text is None else read_flag(name, text, kind)
        for name, text, kind in (
            ("--duration", arguments.duration, "time"),
            ("--tolerance", arguments.tolerance, "share"),
        )
    )
    status = DONE
    try:
        with progress_bar() as progress:
            snap = fdsolve.transient(case, duration, tolerance, progress=progress)
    except ToleranceError as error:
        tell(str(error), "error")
        snap, status = error.result, FAILED
    deliver(arguments, snap.report, snap.summary(), sources)
    return status
