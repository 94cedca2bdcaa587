"""`fdsolve assess`."""

from argparse import Namespace

import fdsolve
from fdsolve.cli.status import DONE, FAILED
from fdsolve.cli.steps import begin, deliver
from fdsolve.report.writers.terminal import progress_bar


def run(arguments: Namespace) -> int:
    case, sources = begin(arguments)
    with progress_bar() as progress:
        assessment = fdsolve.assess(
            case, since=arguments.since, since_sheet=arguments.since_sheet, progress=progress
        )
    sources += [assessment.since.source] if assessment.since else []
    deliver(arguments, assessment.report, assessment.summary(), sources)
    return FAILED if assessment.fails else DONE
