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


@dataclass(frozen=True)
class Origin:
    """What a case knows from its files that no key says, and that bears on every run's verdict."""

    doubts: tuple[Diagnostic, ...]
    listed_zones: frozenset[int]  # from 0: those that are the partial losses of a list

    @classmethod
    def of(cls, case: Rope | Bobbin, axes: list[Axis]) -> "Origin":
        doubts = tuple(item for item in from_reading(case) if item.level == "doubt")
        if isinstance(case, Bobbin) or any(axis.key == ("zones",) for axis in axes):
            return cls(doubts, frozenset())
        return cls(doubts, frozenset(n for n, zone in enumerate(case.zones) if zone.listed))

    def given_to(self, case: Rope | Bobbin) -> Rope | Bobbin:
        """Returns a run's case, which was read from keys alone, with this knowledge restored."""
        if not (self.doubts or self.listed_zones):
            return case
        if isinstance(case, Bobbin):
            return case.replace(warnings=[*(item.text for item in self.doubts), *case.warnings])
        zones = [
            dataclasses.replace(zone, listed=True) if number in self.listed_zones else zone
            for number, zone in enumerate(case.zones)
        ]
        history = dataclasses.replace(case.history, of_case=(*self.doubts, *case.history.of_case))
        return case.replace(zones=zones, history=history)


@dataclass(frozen=True)
class Task:
    """Gives one run's outcome. It travels to a worker with all that it needs, and reads no file."""

    summarise: Callable[[Rope | Bobbin], Json]  # it must be picklable
    tree: Json  # the case, as the keys of its file
    origin: Origin
    build: str

    def __call__(self, setting: Setting) -> Outcome:
        if build() != self.build:
            versions = f"{build()}, not {self.build}"
            return Unsolved("lost", f"The worker has another version of fdsolve: {versions}.")
        try:
            case = self.origin.given_to(varied_case(self.tree, setting))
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

    task = Task(summarise, tree, Origin.of(case, axes), build())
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
