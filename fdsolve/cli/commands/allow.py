"""`fdsolve allow`."""

from argparse import Namespace

import fdsolve
from fdsolve.cli.status import DONE, FAILED
from fdsolve.cli.steps import begin, deliver, read_flag
from fdsolve.report.writers.terminal import progress_bar


def run(arguments: Namespace) -> int:
    case, sources = begin(arguments)
    at = None if arguments.at is None else read_flag("--at", arguments.at, "position")
    with progress_bar() as progress:
        allowance = fdsolve.allow(case, most=arguments.most, at=at, progress=progress)
    deliver(arguments, allowance.report, allowance.summary(), sources)
    return FAILED if allowance.allowed is None else DONE
