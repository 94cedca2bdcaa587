"""Runs the rows of a sweep: here, or on any executor."""

import math
import time
from collections.abc import Iterable, Mapping
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import suppress
from itertools import islice, product
from typing import Any

from fdsolve import limits
from fdsolve._types import Json, Progress
from fdsolve.bobbin import Bobbin
from fdsolve.errors import CaseError, FdsolveError, Key
from fdsolve.files.case_file import CaseReader
from fdsolve.files.unload import as_keys
from fdsolve.files.yaml_reader import Document
from fdsolve.rope import Rope
from fdsolve.solution.bobbin import BobbinSolution
from fdsolve.solution.solving import as_rope, solve_rope
from fdsolve.solvers.threads import one_blas_thread
from fdsolve.studies.sweep.axes import read_axis, with_value
from fdsolve.studies.sweep.table import SweepTable

Changes = list[tuple[Key, Any]]
_IN_FLIGHT = 256
_SILENCE = 5.0  # seconds, after which the executor is asked whether it still lives


def run_sweep(
    case: Rope | Bobbin,
    vary: Mapping[str, str | Iterable[Any]],
    executor: Executor | None,
    progress: Progress,
) -> SweepTable:
    tree = as_keys(case if isinstance(case, Bobbin) else as_rope(case))
    axes = [read_axis(name, values) for name, values in vary.items()]
    total = math.prod(len(axis.values) for axis in axes)
    if not axes or total > limits.SWEEP_RUNS:
        found = f"{total:,} runs" if axes else "no key to vary"
        raise CaseError(f"found {found}, expected from 1 to {limits.SWEEP_RUNS:,} runs")
    runs = [
        [(axis.key, value.given) for axis, value in zip(axes, values, strict=True)]
        for values in product(*(axis.values for axis in axes))
    ]
    _require_a_readable_run(tree, runs)

    outcomes: dict[int, Json] = {}
    try:
        if executor is None:
            for number, changes in enumerate(runs):
                progress("runs", number, total)
                outcomes[number] = run(tree, changes)
        else:
            _run_on(executor, tree, runs, outcomes, progress)
    except KeyboardInterrupt:
        pass
    return SweepTable(case, axes, outcomes)


def _changed(tree: Json, changes: Changes) -> Rope | Bobbin:
    for key, value in changes:
        tree = with_value(tree, key, value)
    return CaseReader(Document(tree, [], [])).case()


def _require_a_readable_run(tree: Json, runs: list[Changes]) -> None:
    """A misspelt key or a wrong unit spoils every run: that is bad input, not a result."""
    errors: list[CaseError] = []
    for changes in runs:
        try:
            _changed(tree, changes)
            return
        except CaseError as error:
            errors = errors or [error]
            if "unknown key" in str(error):
                break
    raise errors[0]


def run(tree: Json, changes: Changes) -> Json:
    """One row. All that it needs comes in its arguments, so a worker needs no files."""
    try:
        case = _changed(tree, changes)
        with one_blas_thread():
            if isinstance(case, Bobbin):
                return BobbinSolution(case).summary()
            solution = solve_rope(case)
        return solution.summary() | ({"tolerance_reached": False} if solution.shortfall else {})
    except FdsolveError as error:
        return {"error": str(error)}


def _run_on(
    executor: Executor,
    tree: Json,
    runs: list[Changes],
    outcomes: dict[int, Json],
    progress: Progress,
) -> None:
    waiting = enumerate(runs)
    running: dict[Future[Json], int] = {}

    def lost(error: BaseException) -> Json:
        return {"error": f"The worker failed: {type(error).__name__}: {error}"}

    def collect(futures: Iterable[Future[Json]]) -> None:
        for future in futures:
            error = future.exception() if not future.cancelled() else RuntimeError("cancelled")
            outcomes[running[future]] = lost(error) if error else future.result()
            del running[future]

    heard = time.monotonic()
    try:
        while len(outcomes) < len(runs):
            progress("runs", len(outcomes), len(runs))
            try:
                for number, changes in islice(waiting, _IN_FLIGHT - len(running)):
                    running[executor.submit(run, tree, changes)] = number
                    heard = time.monotonic()
                if time.monotonic() - heard > _SILENCE:
                    executor.submit(int)  # a lost cluster fails no future, but refuses new work
                    heard = time.monotonic()
            except Exception as error:
                collect([future for future in running if future.done()])
                outcomes.update((n, lost(error)) for n in range(len(runs)) if n not in outcomes)
                return
            collect(wait(running, timeout=0.5, return_when=FIRST_COMPLETED).done)
    except KeyboardInterrupt:
        collect([future for future in running if future.done() and not future.cancelled()])
    finally:
        for future in running:
            with suppress(Exception):  # the executor may be gone
                future.cancel()
