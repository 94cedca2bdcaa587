"""`fdsolve solve`."""

from argparse import Namespace

import fdsolve
from fdsolve.cli.status import DONE, FAILED
from fdsolve.cli.steps import begin, deliver, read_flag
from fdsolve.cli.streams import tell
from fdsolve.errors import ToleranceError
from fdsolve.report.writers.terminal import progress_bar


def run(arguments: Namespace) -> int:
    from fdsolve.rope.checks.positions import positions_on
    from fdsolve.solution.solving import as_rope

    case, sources = begin(arguments)
    at = [read_flag("--at", text, "position") for text in arguments.at]
    positions_on(as_rope(case), at)
    tolerance = (
        None if arguments.tolerance is None else read_flag("--tolerance", arguments.tolerance)
    )
    status = DONE
    try:
        with progress_bar() as progress:
            result = fdsolve.solve(case, tolerance, arguments.method, progress=progress)
    except ToleranceError as error:
        tell(str(error), "error")
        result, status = error.result, FAILED
    deliver(arguments, lambda full: result.report(full, at), result.summary(at), sources)
    return status
