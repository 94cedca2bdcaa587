"""Runs the rows of a sweep: here, or on any executor."""

import math
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from contextlib import suppress
from functools import partial
from itertools import product
from typing import Any

from fdsolve import limits
from fdsolve._types import Json, Progress
from fdsolve.bobbin import Bobbin
from fdsolve.errors import (
    BreakdownError,
    CaseError,
    FdsolveError,
    Key,
    NoSolutionError,
    TooLargeError,
)
from fdsolve.files.case_file import CaseReader
from fdsolve.files.unload import as_keys
from fdsolve.files.yaml_reader import Document
from fdsolve.rope import Rope
from fdsolve.solution.solving import as_rope
from fdsolve.solvers.threads import one_blas_thread
from fdsolve.studies.sweep.axes import read_axis, with_value
from fdsolve.studies.sweep.build import build
from fdsolve.studies.sweep.cluster import Cluster
from fdsolve.studies.sweep.dispatch import dispatch
from fdsolve.studies.sweep.table import Outcome, SweepTable, Unsolved

Setting = list[tuple[Key, Any]]
Study = Callable[[Rope | Bobbin], Json]
"""Gives one run's row. It must be picklable, for workers call it."""


def run_sweep(
    case: Rope | Bobbin,
    vary: Mapping[str, str | Iterable[Any]],
    executor: Executor | None,
    progress: Progress,
    study: Study,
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

    outcomes: dict[int, Outcome] = {}
    task = partial(run, study, tree, build())
    # Held here, the limit stays on while the runs of a thread pool come and go.
    with suppress(KeyboardInterrupt), one_blas_thread():
        if executor is None:
            for number, changes in enumerate(runs):
                progress("runs", number, total)
                outcomes[number] = task(changes)
        else:
            is_dask_client = hasattr(executor, "get_executor")
            dispatch(
                Cluster(executor) if is_dask_client else executor, task, runs, outcomes, progress
            )
    return SweepTable(case, axes, outcomes)


def _changed(tree: Json, changes: Setting) -> Rope | Bobbin:
    for key, value in changes:
        tree = with_value(tree, key, value)
    return CaseReader(Document(tree, [], [])).case()


def _require_a_readable_run(tree: Json, runs: list[Setting]) -> None:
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


def run(study: Study, tree: Json, expected: str, changes: Setting) -> Outcome:
    """One row. All that it needs comes in its arguments, so a worker needs no files."""
    if build() != expected:
        return Unsolved(
            "lost", f"The worker has another version of fdsolve: {build()}, not {expected}."
        )
    try:
        case = _changed(tree, changes)
        with one_blas_thread():
            return study(case)
    except (BreakdownError, TooLargeError, MemoryError) as error:
        return Unsolved("lost", str(error) or "The run ran out of memory.")
    except NoSolutionError as error:
        return Unsolved("no_equilibrium", str(error))
    except FdsolveError as error:
        return Unsolved("refused", str(error))
    except Exception as error:  # the other runs may have taken hours
        return Unsolved("crashed", f"{type(error).__name__}: {error}")
