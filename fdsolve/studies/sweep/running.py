"""Runs the rows of a sweep: here, or on any executor."""

import dataclasses
import math
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from typing import Any

from fdsolve import limits
from fdsolve._threads import one_blas_thread
from fdsolve._types import Json, Progress
from fdsolve.bobbin import Bobbin
from fdsolve.diagnostics import Diagnostic
from fdsolve.errors import (
    BreakdownError,
    CaseError,
    FdsolveError,
    NoSolutionError,
    ToleranceError,
    TooLargeError,
)
from fdsolve.files.unload import as_keys
from fdsolve.rope import Rope
from fdsolve.solution.solving import as_rope
from fdsolve.studies.sweep.axes import (
    Axis,
    Setting,
    read_axis,
    require_compatible,
    setting_of,
    varied_case,
)
from fdsolve.studies.sweep.build import build
from fdsolve.studies.sweep.cluster import Cluster
from fdsolve.studies.sweep.diagnosis import from_reading
from fdsolve.studies.sweep.dispatch import dispatch
from fdsolve.studies.sweep.measures import Study
from fdsolve.studies.sweep.table import Outcome, SweepTable, Unsolved


def _with_doubts(case: Rope | Bobbin, doubts: tuple[Diagnostic, ...]) -> Rope | Bobbin:
    """A run's case is read from keys alone, but the doubts on the files bear on its verdict."""
    if not doubts:
        return case
    if isinstance(case, Bobbin):
        return case.replace(warnings=[*(item.text for item in doubts), *case.warnings])
    history = dataclasses.replace(case.history, of_case=(*doubts, *case.history.of_case))
    return case.replace(history=history)


@dataclass(frozen=True)
class Task:
    """Gives one run's outcome. It travels to a worker with all that it needs, and reads no file."""

    summarise: Callable[[Rope | Bobbin], Json]  # it must be picklable
    tree: Json  # the case, as the keys of its file
    doubts: tuple[Diagnostic, ...]  # on the files that it was read from
    build: str

    def __call__(self, setting: Setting) -> Outcome:
        if build() != self.build:
            versions = f"{build()}, not {self.build}"
            return Unsolved("lost", f"The worker has another version of fdsolve: {versions}.")
        try:
            case = _with_doubts(varied_case(self.tree, setting), self.doubts)
            with one_blas_thread():
                return self.summarise(case)
        except (BreakdownError, ToleranceError, TooLargeError, MemoryError) as error:
            return Unsolved("lost", str(error) or "The run ran out of memory.")
        except NoSolutionError as error:
            return Unsolved("no_equilibrium", str(error))
        except FdsolveError as error:
            return Unsolved("refused", str(error))
        except Exception as error:  # the other runs may have taken hours
            return Unsolved("crashed", f"{type(error).__name__}: {error}")


def run_sweep(
    case: Rope | Bobbin,
    vary: Mapping[str, str | Iterable[Any]],
    study: Study,
    summarise: Callable[[Rope | Bobbin], Json],
    executor: Executor | None,
    progress: Progress,
) -> SweepTable:
    """Calls `summarise`, which does the `study`, on the case with every combination of values."""
    tree = as_keys(case if isinstance(case, Bobbin) else as_rope(case))
    axes = [read_axis(name, values) for name, values in vary.items()]
    require_compatible(axes)
    settings = _settings(axes)
    _require_a_readable_run(tree, settings)

    doubts = tuple(item for item in from_reading(case) if item.level == "doubt")
    task = Task(summarise, tree, doubts, build())
    outcomes: dict[int, Outcome] = {}
    # Held here, the limit stays on while the runs of a thread pool come and go.
    with suppress(KeyboardInterrupt), one_blas_thread():
        if executor is None:
            for number, setting in enumerate(settings):
                progress("runs", number, len(settings))
                outcomes[number] = task(setting)
        else:
            is_dask_client = hasattr(executor, "get_executor")
            pool = Cluster(executor) if is_dask_client else executor
            dispatch(pool, task, settings, outcomes, progress)
    return SweepTable(case, study, axes, outcomes)


def _settings(axes: list[Axis]) -> list[Setting]:
    total = math.prod(len(axis.values) for axis in axes)
    if not axes or total > limits.SWEEP_RUNS:
        asked = f"{total:,} runs" if axes else "no key to vary"
        raise CaseError(f"found {asked}, expected from 1 to {limits.SWEEP_RUNS:,} runs")
    return [setting_of(axes, values) for values in product(*(axis.values for axis in axes))]


def _require_a_readable_run(tree: Json, settings: list[Setting]) -> None:
    """A misspelt key or a wrong unit spoils every run: that is bad input, not a result."""
    first_error = None
    for setting in settings:
        try:
            varied_case(tree, setting)
        except CaseError as error:
            first_error = first_error or error
            if "unknown key" in str(error):  # no other value can mend that
                break
        else:
            return
    if first_error:
        raise first_error
