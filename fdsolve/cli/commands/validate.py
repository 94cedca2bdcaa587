"""`fdsolve validate`."""

from argparse import Namespace

from fdsolve.cli.status import DONE, FAILED
from fdsolve.cli.steps import begin, deliver
from fdsolve.report.writers.terminal import progress_bar


def run(arguments: Namespace) -> int:
    from fdsolve.api import checking

    begin(arguments)
    with progress_bar() as progress:
        found = checking.validate(progress)
    deliver(arguments, found.report, found.summary(), [])
    return DONE if found.agrees else FAILED
