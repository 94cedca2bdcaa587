"""`sweep`, and what it returns."""

from __future__ import annotations

import pickle
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from typing import TYPE_CHECKING, Any, TypeVar

from fdsolve._types import Json, Progress, silent
from fdsolve._words import counted, quoted
from fdsolve.api.result import Result
from fdsolve.api.showing import Showable
from fdsolve.api.winding import wind
from fdsolve.bobbin import Bobbin
from fdsolve.errors import CaseError, ToleranceError
from fdsolve.report.document import Report
from fdsolve.report.words.diagnostics import as_keys, warnings_in
from fdsolve.rope import Rope
from fdsolve.solution.solving import as_rope, solve_rope
from fdsolve.studies.sweep.diagnosis import assumptions, diagnose
from fdsolve.studies.sweep.measures import Study, value_of
from fdsolve.studies.sweep.running import run_sweep
from fdsolve.studies.sweep.table import SweepTable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_Data = TypeVar("_Data")
_INEXACT = {"tolerance_reached": False}


def _copied(data: _Data) -> _Data:
    """Returns a deep copy. For many rows, this is several times faster than `copy.deepcopy`."""
    copy: _Data = pickle.loads(pickle.dumps(data))
    return copy


class Sweep(Showable):
    """The runs of a sweep, and the worst of them. `fdsolve.sweep` makes it.

    Its lists are yours to sort or change: what it prints, plots and saves stays the same.

    Attributes:
        case: The case, before any key was varied.
        study: What each run did: "solve", "assess" or "transient", or "wind" for a bobbin.
        rows: For each run its "values", with that study's JSON object or an "error", in SI units.
            The last key varies fastest.
        worst: The worst of the `rows`, or None if no run gave a result.
        criterion: The key of `worst` that makes it so.
        ranking: The places in `rows`, from 0, of the runs with a result, from the worst.
        unsolved: For each cause, the places in `rows` of the runs without a result.
        passes: For "assess", False if a run fails and True if all pass. Otherwise it is None.
        planned: The number of runs that were asked for.
        interrupted: Whether Ctrl-C stopped it before the last of them.
        warnings: The warnings and doubts, as sentences.
    """

    def __init__(self, table: SweepTable) -> None:
        self._table = table
        self.case, self.study = table.case, table.study
        self.rows, self.worst = _copied((table.rows, table.worst))
        self.ranking, self.unsolved = _copied((table.ranking, table.unsolved))
        self.criterion, self.passes = table.criterion, table.passes
        self.planned, self.interrupted = table.planned, table.interrupted
        self.warnings = warnings_in(diagnose(table), table.member)

    def load(self, row: Json) -> float:
        """Reads the load from a run that gave a result.

        Args:
            row: One of the `rows`.

        Returns:
            Its peak force in N. For "assess" it is the tension in N, and for a bobbin the core
            pressure in Pa.
        """
        return value_of(row, self._table.measures.load)

    def summary(self) -> Json:
        """Returns the object that `fdsolve sweep --json` prints, in SI units."""
        table = self._table
        return _copied(table.summary()) | as_keys(diagnose(table), assumptions(table), table.member)

    def plot(self, ax: Axes | None = None, *, legend: bool = True) -> Axes:
        """Draws what the runs are ranked by: as a heat map over two keys, and otherwise as curves.

        Args:
            ax: The axes to draw on; by default those of a new figure.
            legend: Whether to draw the legend.

        Returns:
            Those axes.
        """
        from fdsolve.report.figures.sweep import sweep_figures

        return sweep_figures(self._table)[0].plot(ax, legend)

    def report(self, full: bool) -> Report:
        """Puts together what it prints and saves.

        Args:
            full: Whether to add the figures and tables of the page.

        Returns:
            The document.
        """
        from fdsolve.report.words.sweep import sweep_report

        return sweep_report(self._table, full)

    def __repr__(self) -> str:
        return f"<Sweep: {counted(len(self._table.rows), 'run')} of {self._table.study}>"


def _solve(case: Rope | Bobbin) -> Json:
    result = Result.showing(solve_rope(as_rope(case)))
    return result.summary() | _INEXACT if result.shortfall else result.summary()


def _wind(case: Rope | Bobbin) -> Json:
    return wind(case).summary()


def _assess(case: Rope | Bobbin) -> Json:
    from fdsolve.api.assessing import assess

    return assess(case).summary()


def _transient(case: Rope | Bobbin) -> Json:
    from fdsolve.api.vibrating import transient

    try:
        return transient(case).summary()
    except ToleranceError as error:
        if isinstance(error.result, Result):  # it did not get as far as the motion
            raise
        return dict(error.result.summary()) | _INEXACT


_RUNS: dict[Study, Callable[[Rope | Bobbin], Json]] = {
    "solve": _solve,
    "wind": _wind,
    "assess": _assess,
    "transient": _transient,
}


def _study_of(case: Rope | Bobbin, name: str) -> Study:
    if isinstance(case, Bobbin):
        if name != "solve":
            raise CaseError(f"study: found {quoted(name)}, but a bobbin has only 'solve'")
        return "wind"
    for study in _RUNS:
        if name == study and study != "wind":
            return study
    raise CaseError(f"study: found {quoted(name)}, expected 'solve', 'assess' or 'transient'")


def sweep(
    case: Rope | Bobbin,
    vary: Mapping[str, str | Iterable[Any]],
    *,
    study: str = "solve",
    executor: Executor | None = None,
    progress: Progress = silent,
) -> Sweep:
    """Runs a study of the case for every combination of values, and finds the worst.

    A run that gives no result becomes a row with an "error". Ctrl-C returns the rows so far, with
    `interrupted` set.

    Args:
        case: The rope or the bobbin.
        vary: The values for each key. A key is a dotted path of the case file, such as
            "breaks.1.at". Its values are a list, of SI numbers or of text with units, or one text
            as on the command line, such as "0m:2m:41".
        study: What each run does: "solve", "assess" or "transient". A bobbin has only "solve".
        executor: Any executor, or a Dask client. By default the runs take turns in this process.
        progress: A function that is called with the task, the runs done, and their total.

    Returns:
        The runs, ranked by that study's own margin.

    Raises:
        CaseError: The study is unknown, there are too many runs, or a key or its values spoil
            every run.

    Examples:
        A corner cable is worse to lose than an inner one.

        >>> import fdsolve as fd
        >>> runs = fd.sweep(fd.load("cases/stay-rope.yaml"), {"breaks.1.cable": [8, 1]})
        >>> runs.worst["values"]
        {'breaks.1.cable': 1}
    """
    chosen = _study_of(case, study)
    return Sweep(run_sweep(case, vary, chosen, _RUNS[chosen], executor, progress))
