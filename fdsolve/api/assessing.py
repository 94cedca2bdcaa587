"""`assess`, and what it returns."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from fdsolve._rules import is_whole
from fdsolve._types import Json, Progress, silent
from fdsolve._words import counted
from fdsolve.api.result import Result
from fdsolve.api.showing import Showable
from fdsolve.bobbin import Bobbin
from fdsolve.errors import CaseError
from fdsolve.report.document import Report
from fdsolve.report.words.diagnostics import as_keys, warnings_in
from fdsolve.rope import Rope
from fdsolve.solution.solving import as_rope
from fdsolve.studies.assess.verdict import Verdict, judge

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Assessment(Verdict, Showable):
    """The load at which a rope parts, and its sites from the weakest. Made by `fdsolve.assess`."""

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(warnings_in(self.diagnostics))

    def summary(self) -> Json:
        return as_keys(self.diagnostics) | super().summary()

    def plot_sites(self, ax: Axes | None = None) -> Axes:
        """The whole rope from above, with the sites coloured by residual safety factor."""
        from fdsolve.report.figures.assessment import sites_figure

        return sites_figure(self).plot(ax)

    def plot_site(self, rank: int = 1, ax: Axes | None = None) -> Axes:
        """The load factor around one site; by default the weakest."""
        from fdsolve.report.figures.assessment import close_up

        if not (is_whole(rank) and 1 <= rank <= len(self.sites)):
            raise CaseError(
                f"rank: found {rank!r}, but there are {counted(len(self.sites), 'site')}"
            )
        return close_up(self, rank).plot(ax)

    def __repr__(self) -> str:
        factor, sites = self.residual_safety_factor, counted(len(self.sites), "site")
        return f"<Assessment: residual safety factor {factor:.4g}, {sites}>"

    def report(self, full: bool) -> Report:
        from fdsolve.report.words.assessment import assessment_report

        return assessment_report(self, full)


def assess(
    case: Rope | Bobbin,
    *,
    since: str | os.PathLike[str] | None = None,
    since_sheet: str | None = None,
    progress: Progress = silent,
) -> Assessment:
    """Finds the load at which a rope parts, and judges it by its `required_safety_factor`.

    `since` is the path of an earlier scan's list, with which each site is compared.
    """
    if not isinstance(since, str | os.PathLike | None):
        raise CaseError(f"since: found a {type(since).__name__}, expected the path of a list")
    found = Assessment.of(judge(as_rope(case), since, progress, since_sheet))
    found.solution = Result.showing(found.solution)
    return found
