"""`fdsolve sweep`."""

from argparse import Namespace
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import fdsolve
from fdsolve.cli.signals import interruptible
from fdsolve.cli.status import CRASHED, DONE, FAILED, INTERRUPTED
from fdsolve.cli.steps import begin, deliver
from fdsolve.cli.streams import tell
from fdsolve.errors import CaseError
from fdsolve.report.writers.terminal import progress_bar


def run(arguments: Namespace) -> int:
    from fdsolve.studies.sweep.cluster import dask_cluster
    from fdsolve.studies.sweep.workers import Workers

    case, sources = begin(arguments)
    vary: dict[str, str] = {}
    for item in arguments.vary:
        key, equals, values = (part.strip() for part in item.partition("="))
        if not (key and equals) or key in vary:
            raise CaseError(f"--vary: found {item!r}, expected KEY=VALUES, with each key once")
        vary[key] = values
    if not 1 <= arguments.workers <= 1024:
        raise CaseError(f"--workers: found {arguments.workers}, expected from 1 to 1024")
    pool: AbstractContextManager[Any] = nullcontext()
    if arguments.scheduler:
        pool = dask_cluster(arguments.scheduler)
    elif arguments.workers > 1:
        pool = Workers(arguments.workers)
    with interruptible():
        with pool as executor, progress_bar() as progress:
            found = fdsolve.sweep(case, vary, executor=executor, progress=progress)
        deliver(arguments, found.report, found.summary(), sources)
    if found.interrupted:
        tell(f"Interrupted: {len(found.rows)} of {found.planned} runs are kept.")
        return INTERRUPTED
    if crashed := found.unsolved["crashed"]:
        tell(f"a run failed unexpectedly: {found.rows[crashed[0]]['error']}", "error")
        return CRASHED
    if found.worst is None:
        raise CaseError(f"no run gave a result. The first: {found.rows[0]['error']}")
    if lost := found.unsolved["lost"]:
        tell(
            f"{len(lost):,} of {found.planned:,} runs were lost. The worst is of the rest.", "error"
        )
    reached = all(row.get("tolerance_reached", True) for row in found.rows)
    return DONE if reached and not lost else FAILED
