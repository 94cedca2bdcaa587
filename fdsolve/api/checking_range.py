"""`check_range`, and what it returns."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from fdsolve._rules import require_quantity
from fdsolve._types import Json, Progress, silent
from fdsolve._version import SUMMARY_FORMAT
from fdsolve._words import counted
from fdsolve.api.showing import Showable
from fdsolve.report.document import Report
from fdsolve.report.words.check_range import range_report
from fdsolve.report.words.diagnostics import as_keys
from fdsolve.studies.check.checking import Terms
from fdsolve.studies.check.ranges import Family, RangeFindings, check_family

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class RangeCheck(Showable):
    """The outcome of `fdsolve.check_range`. It is true if the formula agrees for every rope.

    Attributes:
        rows: A dict for each rope, with its `values`, `difference`, `share_of_disturbance`,
            `peak_error`, `agrees`, `conclusive` and `exact`, and the `cable` and `x` in m that
            differ most. They are copies: changing them changes nothing that the outcome shows.
        worst: The row with the largest difference.
    """

    def __init__(self, findings: RangeFindings) -> None:
        self._findings = findings
        self.rows: list[Json] = [asdict(row) for row in findings.rows]
        self.worst: Json = asdict(findings.worst)

    @property
    def agrees(self) -> bool:
        """Whether the formula agrees for every rope."""
        return self._findings.agrees

    def __bool__(self) -> bool:
        return self.agrees

    def summary(self) -> Json:
        """Returns the object that `save` writes as summary.json, in SI units."""
        findings = self._findings
        return {
            "format": SUMMARY_FORMAT,
            "agrees": findings.agrees,
            "quantity": findings.quantity,
            "within": findings.within,
            "rows": [asdict(row) for row in findings.rows],
            "worst": asdict(findings.worst),
        } | as_keys(findings.diagnostics)

    def plot(
        self, quantity: str = "difference", ax: Axes | None = None, *, legend: bool = True
    ) -> Axes:
        """Draws the error against the first name varied, with a curve for each of the others.

        Args:
            quantity: "difference", or "peak_error", which shows the side on which it errs.
            ax: The axes to draw on. By default, those of a new figure.
            legend: Whether to draw the legend.

        Returns:
            The axes.

        Raises:
            CaseError: The quantity is neither of those.
        """
        from fdsolve.report.figures.check_range import MEASURES, range_figure

        require_quantity(quantity, *MEASURES)
        return range_figure(self._findings, quantity).plot(ax, legend)

    def __repr__(self) -> str:
        return f"<RangeCheck: agrees={self.agrees}, {counted(len(self._findings.rows), 'rope')}>"

    def report(self, full: bool) -> Report:
        """Puts together what it prints and saves.

        Args:
            full: Whether to add the figures and tables of the page.

        Returns:
            The document.
        """
        return range_report(self._findings, full)


def check_range(
    family: Family,
    vary: Mapping[str, Iterable[Any]],
    *,
    quantity: str = "force",
    at: ArrayLike | None = None,
    start: float | None = None,
    end: float | None = None,
    free_datum: bool = False,
    within: float = 1e-3,
    progress: Progress = silent,
) -> RangeCheck:
    """Judges your formula on every rope of a family, and finds the worst case.

    Args:
        family: A function that takes one value for each name in `vary`, and returns a rope and
            its formula, as `check` takes them. It returns None where there is no such rope.
        vary: The values of each name. Every combination is tried.
        quantity: What the formulas give, as for `check`.
        at: The positions in m at which they are tried. By default, all over the disturbance.
        start: The formula is tried only from this position on, as where it holds for x >= 0.
        end: It is tried only up to this position.
        free_datum: Whether a displacement may differ from ours by a constant.
        within: The difference allowed, as a share of our largest value for that rope.
        progress: A function of (task, done, total), called as the work goes on.

    Returns:
        The outcome, which prints, plots and saves itself.

    Raises:
        CaseError: An argument is wrong, a formula fails, or a rope cannot be solved. The message
            names the combination.
    """
    terms = Terms(quantity, at, start, end, within, free_datum)
    return RangeCheck(check_family(family, vary, terms, progress))
