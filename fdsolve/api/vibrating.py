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
from fdsolve.rope.parts.selection import Selection
from fdsolve.studies.transient.belt_ends import ready_to_snap
from fdsolve.studies.transient.diagnosis import diagnose
from fdsolve.studies.transient.motion import Motion, assumed_masses

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Transient(Motion, Showable):
    """The peaks after a sudden break, and the forces over time. `fdsolve.transient` makes it.

    Attributes:
        max_force: The largest force on the whole rope, with its cable, place and time.
        max_force_at_break: The same, in the sections of the sudden breaks.
        safety_factor: The least, with its cable, place and time; None without a breaking force.
        max_shear: The largest shear angle, with its stress, cables, place and time.
        static_force: The largest force once the rope has settled, N.
        overshoot: The largest force over that.
        nominal_force: The force in a cable of the undamaged rope, N.
        before: The static result before the break.
        after: The static result once the rope has settled.
        duration: The time that was followed, s.
        wave_speed: The speed of a wave in the cable that breaks, m/s.
        error_estimate: How far the two forces and the safety factor may be off, as a share.
        shear_error_estimate: The same for the shear angle.
    """

    _internals = (
        *("release", "refinement", "shortfall", "sheared", "breaking_peak", "duration_given"),
        "step_times",
    )

    @property
    def warnings(self) -> tuple[str, ...]:
        """The warnings and doubts, as sentences."""
        return tuple(warnings_in(diagnose(self), self.case.member))

    def summary(self) -> Json:
        """Returns the object that `fdsolve transient --json` prints."""
        assumptions = (*assumptions_of(self.case), *assumed_masses(self.case))
        return super().summary() | as_keys(diagnose(self), assumptions, self.case.member)

    def plot_history(
        self,
        cables: Selection | None = None,
        x: float | None = None,
        ax: Axes | None = None,
        *,
        legend: bool = True,
    ) -> Axes:
        """Draws the load factor over time.

        Args:
            cables: Their numbers, from 1; by default the cables that matter.
            x: The position along the rope, m; by default that of the peak.
            ax: The axes to draw on; by default those of a new figure.
            legend: Whether to draw the legend.

        Returns:
            The axes.

        Raises:
            CaseError: If the rope has no such cable or position.
        """
        from fdsolve.report.figures.transient import history_figure

        return history_figure(self, cables, x).plot(ax, legend)

    def plot_wave(
        self, cable: int | None = None, ax: Axes | None = None, *, legend: bool = True
    ) -> Axes:
        """Draws one cable's load factor over x and time.

        Args:
            cable: Its number, from 1; by default that of the peak.
            ax: The axes to draw on; by default those of a new figure.
            legend: Whether to draw the legend.

        Returns:
            The axes.

        Raises:
            CaseError: If the rope has no such cable.
        """
        from fdsolve.report.figures.transient import wave_figures

        return wave_figures(self, None if cable is None else [cable])[0].plot(ax, legend)

    def __repr__(self) -> str:
        return f"<Transient: {self.max_force}, error estimate {self.error_estimate:.1e}>"

    def report(self, full: bool) -> Report:
        """Builds the note that is printed.

        Args:
            full: Whether to add the figures and tables of the saved page.

        Returns:
            The document.
        """
        from fdsolve.report.words.transient import transient_report

        return transient_report(self, full)


def transient(
    case: Rope | Bobbin,
    duration: float | None = None,
    tolerance: float | None = None,
    *,
    progress: Progress = silent,
) -> Transient:
    """Follows a rope in time, after the breaks marked `sudden` let go.

    Args:
        case: The rope. Its cables need a mass, or a weight.
        duration: The time to follow, s; by default the first swings.
        tolerance: The error allowed in the peak forces and the safety factor, as a share of each;
            by default 1e-3.
        progress: A function that is told the stage, the parts done and their total.

    Returns:
        The peaks, and the forces over time.

    Raises:
        CaseError: If no break is sudden, if a mass is missing, or if the rubber is sheared past
            the angle up to which its function is sound.
        NoSolutionError: If the rope has no state of rest, before the break or after it.
        TooLargeError: If the run would take too long, or would not fit in memory.
        ToleranceError: If the tolerance was not reached. It carries the best result.

    Examples:
        >>> import fdsolve as fd
        >>> snap = fd.transient(fd.load("cases/snapping-stay.yaml"), 0.4e-3, tolerance=0.01)
        >>> snap.max_force.cable, round(snap.overshoot, 2)
        (6, 1.15)
    """
    snap = Transient(ready_to_snap(case, duration, progress), duration, tolerance, progress)
    snap.before, snap.after = Result.showing(snap.before), Result.showing(snap.after)
    if snap.shortfall:
        raise ToleranceError(message(snap.shortfall), snap)
    return snap
