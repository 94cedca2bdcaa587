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
    """One value per turn, from the core outwards, in SI units. Made by `fdsolve.wind`."""

    def summary(self) -> Json:
        """Returns the object that `fdsolve wind --json` prints."""
        return super().summary() | as_keys(self.diagnostics)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The warnings and doubts, as sentences."""
        return tuple(warnings_in(self.diagnostics))

    def plot(self, quantity: str = "pressure", ax: Axes | None = None) -> Axes:
        """The "pressure" or the "tension" by turn, in both models."""
        from fdsolve.report.figures.bobbin import winding_figure

        return winding_figure(self, quantity).plot(ax)

    def report(self, full: bool) -> Report:
        from fdsolve.report.words.bobbin import winding_report

        return winding_report(self, full)


def wind(case: Bobbin | Rope, *, history: bool = False, progress: Progress = silent) -> Winding:
    """Winds all the turns. With `history`, row j of each history is the state after j + 1 turns."""
    if not isinstance(case, Bobbin):
        raise CaseError(
            "this is not a bobbin case; for a rope use `fdsolve solve`, or fdsolve.solve"
        )
    return Winding(case, case.turns, history, progress)
