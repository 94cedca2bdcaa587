"""`fdsolve check`."""

from argparse import Namespace

import fdsolve
from fdsolve.cli.status import DONE, FAILED
from fdsolve.cli.steps import begin, deliver, read_flag
from fdsolve.report.writers.terminal import progress_bar


def run(arguments: Namespace) -> int:
    case, sources = begin(arguments)
    within = read_flag("--within", arguments.within)
    with progress_bar() as progress:
        found = fdsolve.check(case, against=arguments.against, within=within, progress=progress)
    if arguments.against and arguments.out:
        from fdsolve.files.tables.reading import read_table

        sources.append(read_table(arguments.against))
    deliver(arguments, found.report, found.summary(), sources)
    return DONE if found.agrees else FAILED
