"""`wind`, and what it returns."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fdsolve._types import Json, Progress, silent
from fdsolve.api.showing import Showable
from fdsolve.bobbin import Bobbin
from fdsolve.errors import CaseError
from fdsolve.report.document import Report
from fdsolve.report.words.diagnostics import as_keys, warnings_in
from fdsolve.rope import Rope
from fdsolve.solution.bobbin.winding import BobbinSolution

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Winding(BobbinSolution, Showable):
    """A wound bobbin. Each array has one value per turn, from the core. `fdsolve.wind` makes it.

    Attributes:
        case: The bobbin.
        core_pressure: The pressure on the core, Pa.
        pressure: The pressure under each turn, Pa.
        tension: The tension that is left in each turn, N.
        radius: The radius of each turn's middle, m.
        reduced_pressure: The pressures as the paper's theta.
        reduced_tension: The tensions as the paper's tau.
        slack_turns: The numbers, from 1, of the turns with no tension left.
        pressure_history: With `history`, row j has the pressures after j + 1 turns; else None.
        tension_history: The same for the tensions.
        error_estimate: The rounding error, as a share of the largest pressure.
    """

    def summary(self) -> Json:
        """Returns the object that `fdsolve wind --json` prints."""
        return super().summary() | as_keys(self.diagnostics)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The warnings and doubts, as sentences."""
        return tuple(warnings_in(self.diagnostics))

    def plot(
        self, quantity: str = "pressure", ax: Axes | None = None, *, legend: bool = True
    ) -> Axes:
        """Draws a quantity by turn, in this model and in the classical one.

        Args:
            quantity: "pressure" or "tension".
            ax: The axes to draw on; by default those of a new figure.
            legend: Whether to draw the legend.

        Returns:
            Those axes.

        Raises:
            CaseError: The quantity is neither of the two.
        """
        from fdsolve.report.figures.bobbin import winding_figure

        return winding_figure(self, quantity).plot(ax, legend)

    def report(self, full: bool) -> Report:
        """Puts together what it prints and saves.

        Args:
            full: Whether to add the figures and tables of the page.

        Returns:
            The document.
        """
        from fdsolve.report.words.bobbin import winding_report

        return winding_report(self, full)


def wind(case: Bobbin | Rope, *, history: bool = False, progress: Progress = silent) -> Winding:
    """Winds all the turns onto a bobbin, and finds the pressures and the tensions in them.

    Args:
        case: The bobbin.
        history: Whether to keep the state after every turn, which takes memory for turns squared.
        progress: A function that is called with the task, the turns done, and their total.

    Returns:
        The wound bobbin.

    Raises:
        CaseError: The case is no bobbin, or its confinement function fails or gives under 1.
        NoSolutionError: The set of slack turns does not settle.
        BreakdownError: Its sizes differ too widely for floating point.
    """
    if not isinstance(case, Bobbin):
        raise CaseError(
            "this is not a bobbin case; for a rope use `fdsolve solve`, or fdsolve.solve"
        )
    return Winding(case, case.turns, history, progress)
