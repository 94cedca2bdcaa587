"""`transient`, and what it returns."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fdsolve._types import Json, Progress, silent
from fdsolve.api.result import Result
from fdsolve.api.showing import Showable
from fdsolve.bobbin import Bobbin
from fdsolve.errors import ToleranceError
from fdsolve.report.document import Report
from fdsolve.report.words.diagnostics import as_keys, message, warnings_in
from fdsolve.rope import Rope
from fdsolve.rope.assumptions import assumptions_of
from fdsolve.rope.selection import Selection
from fdsolve.solution.solving import as_rope
from fdsolve.studies.transient.diagnosis import diagnose
from fdsolve.studies.transient.motion import Motion

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Transient(Motion, Showable):
    """The peaks after a sudden break, and the forces over time. Made by `fdsolve.transient`."""

    @property
    def warnings(self) -> tuple[str, ...]:
        """The warnings and doubts, as sentences."""
        return tuple(warnings_in(diagnose(self)))

    def summary(self) -> Json:
        """Returns the object that `fdsolve transient --json` prints."""
        return super().summary() | as_keys(diagnose(self), assumptions_of(self.case))

    def plot_history(
        self, cables: Selection | None = None, x: float | None = None, ax: Axes | None = None
    ) -> Axes:
        """Load factor over time; by default of the cables that matter, where the peak comes."""
        from fdsolve.report.figures.transient import history_figure

        return history_figure(self, cables, x).plot(ax)

    def plot_wave(self, cable: int | None = None, ax: Axes | None = None) -> Axes:
        """One cable's load factor over x and time; by default that of the peak."""
        from fdsolve.report.figures.transient import wave_figures

        return wave_figures(self, None if cable is None else [cable])[0].plot(ax)

    def __repr__(self) -> str:
        return f"<Transient: {self.max_force}, error estimate {self.error_estimate:.1e}>"

    def report(self, full: bool) -> Report:
        from fdsolve.report.words.transient import transient_report

        return transient_report(self, full)


def transient(
    case: Rope | Bobbin,
    duration: float | None = None,
    tolerance: float | None = None,
    *,
    progress: Progress = silent,
) -> Transient:
    """Follows a rope for `duration` seconds after the breaks marked `sudden` let go.

    The duration defaults to the first swings, and the tolerance to 1e-3. If that cannot be reached,
    `ToleranceError` is raised and carries the best result.
    """
    found = Transient(as_rope(case), duration, tolerance, progress)
    found.before, found.after = Result.showing(found.before), Result.showing(found.after)
    if found.shortfall:
        raise ToleranceError(message(found.shortfall), found)
    return found
