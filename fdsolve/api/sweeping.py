"""`sweep`, and what it returns."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from typing import TYPE_CHECKING, Any

from fdsolve._types import Json, Progress, silent
from fdsolve.api.result import Result
from fdsolve.api.showing import Showable
from fdsolve.api.winding import wind
from fdsolve.bobbin import Bobbin
from fdsolve.report.document import Report
from fdsolve.rope import Rope
from fdsolve.solution.solving import solve_rope
from fdsolve.studies.sweep.running import run_sweep
from fdsolve.studies.sweep.table import SweepTable

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Sweep(SweepTable, Showable):
    """Made by `fdsolve.sweep`."""

    def plot(self, ax: Axes | None = None) -> Axes:
        """What the runs are ranked by: a heat map over two keys, and otherwise curves."""
        from fdsolve.report.figures.sweep import sweep_figures

        return sweep_figures(self)[0].plot(ax)

    def report(self, full: bool) -> Report:
        from fdsolve.report.words.sweep import sweep_report

        return sweep_report(self, full)


def _solved(case: Rope | Bobbin) -> Json:
    if isinstance(case, Bobbin):
        return wind(case).summary()
    result = Result.showing(solve_rope(case))
    return result.summary() | ({"tolerance_reached": False} if result.shortfall else {})


def sweep(
    case: Rope | Bobbin,
    vary: Mapping[str, str | Iterable[Any]],
    *,
    executor: Executor | None = None,
    progress: Progress = silent,
) -> Sweep:
    """Solves the case for every combination of values. Keys are dotted paths of the case file.

    Values are a list (text with units, or plain SI numbers), or text as on the command line. A run
    that fails is a row with an "error". Ctrl-C returns the rows so far, with `interrupted` set.
    `executor` may also be a Dask client.
    """
    return Sweep.of(run_sweep(case, vary, executor, progress, _solved))
