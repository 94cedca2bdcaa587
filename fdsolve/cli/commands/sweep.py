"""`fdsolve sweep`."""

from argparse import Namespace
from concurrent.futures import Executor
from contextlib import AbstractContextManager, nullcontext

from fdsolve.api.sweeping import Sweep, sweep
from fdsolve.cli.signals import interruptible
from fdsolve.cli.status import CRASHED, DONE, FAILED, INTERRUPTED
from fdsolve.cli.steps import begin, deliver
from fdsolve.cli.streams import tell
from fdsolve.errors import CaseError
from fdsolve.report.writers.terminal import progress_bar
from fdsolve.studies.sweep.cluster import dask_cluster
from fdsolve.studies.sweep.workers import Workers

_MOST_WORKERS = 1024


def run(arguments: Namespace) -> int:
    case, sources = begin(arguments)
    vary, pool = _read_vary(arguments.vary), _pool(arguments)
    with interruptible():
        with pool as executor, progress_bar() as progress:
            runs = sweep(case, vary, study=arguments.study, executor=executor, progress=progress)
        deliver(arguments, runs.report, runs.summary(), sources)
    return _status(runs)


def _read_vary(items: list[str]) -> dict[str, str]:
    vary: dict[str, str] = {}
    for item in items:
        key, equals, values = (part.strip() for part in item.partition("="))
        if not (key and equals) or key in vary:
            raise CaseError(f"--vary: found {item!r}, expected KEY=VALUES, with each key once")
        vary[key] = values
    return vary


def _pool(arguments: Namespace) -> AbstractContextManager[Executor | None]:
    if not 1 <= arguments.workers <= _MOST_WORKERS:
        raise CaseError(f"--workers: found {arguments.workers}, expected from 1 to {_MOST_WORKERS}")
    if arguments.scheduler:
        return dask_cluster(arguments.scheduler)
    return Workers(arguments.workers) if arguments.workers > 1 else nullcontext()


def _status(runs: Sweep) -> int:
    """Returns the exit status, and tells its cause where the note does not."""
    if runs.interrupted:
        tell(f"Interrupted: {len(runs.rows)} of {runs.planned} runs are kept.")
        return INTERRUPTED
    if crashed := runs.unsolved["crashed"]:
        tell(f"a run failed unexpectedly: {runs.rows[crashed[0]]['error']}", "error")
        return CRASHED
    if runs.worst is None:
        raise CaseError(f"no run gave a result. The first: {runs.rows[0]['error']}")
    if lost := runs.unsolved["lost"]:
        share = f"{len(lost):,} of {runs.planned:,}"
        tell(f"{share} runs were lost. The worst is of the rest.", "error")
        return FAILED
    if not all(row.get("tolerance_reached", True) for row in runs.rows):
        return FAILED
    # A script takes 0 for a verdict on every run, so a run that was not judged counts against it.
    if runs.study == "assess" and (runs.passes is False or runs.unsolved["refused"]):
        return FAILED
    return DONE
