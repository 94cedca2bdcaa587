"""`fdsolve wind`."""

from argparse import Namespace

import fdsolve
from fdsolve.cli.status import DONE
from fdsolve.cli.steps import begin, deliver
from fdsolve.report.writers.terminal import progress_bar


def run(arguments: Namespace) -> int:
    case, sources = begin(arguments)
    with progress_bar() as progress:
        winding = fdsolve.wind(case, progress=progress)
        summary = winding.summary()
    deliver(arguments, winding.report, summary, sources)
    return DONE
