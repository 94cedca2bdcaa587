"""`fdsolve check`."""

from argparse import Namespace
from contextlib import ExitStack

import fdsolve
from fdsolve.cli.formula_file import formula_from
from fdsolve.cli.status import DONE, FAILED
from fdsolve.cli.steps import begin, deliver, read_flag
from fdsolve.errors import CaseError
from fdsolve.files.tables.reading import read_table
from fdsolve.report.writers.terminal import progress_bar


def run(arguments: Namespace) -> int:
    if arguments.formula is None and (arguments.quantity or arguments.at):
        raise CaseError("--quantity and --at go with --formula; a table has columns for them")
    if arguments.formula is None and (arguments.start or arguments.end):
        raise CaseError("--from and --to go with --formula; a table is judged in all its rows")
    case, sources = begin(arguments)
    within = read_flag("--within", arguments.within)
    at = [read_flag("--at", text, "position") for text in arguments.at]
    start = read_flag("--from", arguments.start, "position") if arguments.start else None
    end = read_flag("--to", arguments.end, "position") if arguments.end else None
    with ExitStack() as stack:
        formula = None
        if arguments.formula is not None:
            formula, source = stack.enter_context(formula_from(arguments.formula))
            sources.append(source)
        outcome = fdsolve.check(
            case,
            formula,
            quantity=arguments.quantity or "force",
            at=at or None,
            start=start,
            end=end,
            free_datum=arguments.free_datum,
            against=arguments.against,
            within=within,
            progress=stack.enter_context(progress_bar()),
        )
    if arguments.against and arguments.out:
        sources.append(read_table(arguments.against))
    deliver(arguments, outcome.report, outcome.summary(), sources)
    return DONE if outcome.agrees else FAILED
