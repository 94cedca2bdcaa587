"""`fdsolve validate`."""

from argparse import Namespace

from fdsolve.cli.status import DONE, FAILED
from fdsolve.cli.steps import begin, deliver
from fdsolve.report.writers.terminal import progress_bar


def run(arguments: Namespace) -> int:
    from fdsolve.api import checking

    begin(arguments)
    with progress_bar() as progress:
        outcome = checking.validate(progress)
    deliver(arguments, outcome.report, outcome.summary(), [])
    return DONE if outcome.agrees else FAILED
