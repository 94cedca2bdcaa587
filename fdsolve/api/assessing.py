"""`assess` and `cascades`, and what the first returns."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from fdsolve._rules import is_whole
from fdsolve._types import Floats, Json, Progress, silent
from fdsolve._words import counted
from fdsolve.api.result import Result
from fdsolve.api.showing import Showable
from fdsolve.bobbin import Bobbin
from fdsolve.errors import CaseError
from fdsolve.report.document import Report
from fdsolve.report.words.diagnostics import as_keys, notes_in, warnings_in
from fdsolve.rope import Rope
from fdsolve.rope.assumptions import assumptions_of
from fdsolve.solution.solving import require_rope
from fdsolve.solvers.direct import LinearSolver
from fdsolve.studies.assess.scatter import strengths_of
from fdsolve.studies.assess.verdict import Verdict

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Assessment(Verdict, Showable):
    """The verdict on a rope, with its strength and its sites. `fdsolve.assess` makes it.

    Its numbers describe the load case with the least margin.

    Attributes:
        case: The rope that was judged.
        passes: Whether every judged limit holds in every load case; None if nothing is required.
        in_doubt: Whether the inputs may not mean what they were taken to mean.
        limited_by: The limit with the least margin: "cables", "pull-out", "tearing" or "snap".
        not_judged: The names of the limits for which the case gives no data.
        tension: The rope's load, N.
        strength: The tension at which it parts, N.
        residual_safety_factor: The strength over the tension.
        required: The factor that is required, or None.
        first_failure: The tension at which the first cable breaks, N.
        sequence: The cables that break, in order: each has `cable`, `x` in m and `tension` in N.
        mode: How it parts: "cables" or "pull-out".
        capped_by_angle: Whether the rubber's `max_angle` lowered the strength.
        tearing: Where the rubber first reaches its shear strength, with the `tension` in N, the
            `safety_factor`, the `cables` and `x` in m; or None.
        intact_strength: The sum of the cables' breaking forces, N.
        undamaged_strength: The strength of the same rope without its breaks and zones, N.
        working: The least safety factor of a cable under the case's own load, as `solve` has it.
        snap: The same as the breaks marked sudden let go, or None.
        load_case: The name of the load case that these numbers describe.
        load_cases: Each has `name`, `tension` and `strength` in N, `required`,
            `residual_safety_factor` and `passes`.
        sites: The place where it parts, and then the other sites from the weakest.
        since: The comparison with an earlier scan, or None.
        solution: The static result under the case's own load.
        error_estimate: A bound on the error of the strength, as a share of it.
    """

    @property
    def warnings(self) -> tuple[str, ...]:
        """The warnings and doubts, as sentences."""
        return tuple(warnings_in(self.diagnostics, self.case.member))

    @property
    def notes(self) -> list[str]:
        """The notes, as sentences."""
        return notes_in(self.diagnostics, self.case.member)

    def summary(self) -> Json:
        """Returns the object that `fdsolve assess --json` prints."""
        told = as_keys(self.diagnostics, assumptions_of(self.case, judged=True), self.case.member)
        told["notes"] += self.case.assumed
        return super().summary() | told

    def plot_sites(self, ax: Axes | None = None) -> Axes:
        """Draws the whole rope from above, with the sites coloured by residual safety factor.

        Args:
            ax: The axes to draw on; by default those of a new figure.

        Returns:
            The axes.
        """
        from fdsolve.report.figures.assessment import sites_figure

        return sites_figure(self).plot(ax)

    def plot_site(self, rank: int = 1, ax: Axes | None = None) -> Axes:
        """Draws the load factor around one site.

        Args:
            rank: The site's place in the list, from 1; by default the weakest.
            ax: The axes to draw on; by default those of a new figure.

        Returns:
            The axes.

        Raises:
            CaseError: If there is no site of that rank.
        """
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
        """Puts together what it prints and saves.

        Args:
            full: Whether to add the figures and tables of the page.

        Returns:
            The document.
        """
        from fdsolve.report.words.assessment import assessment_report

        return assessment_report(self, full)


def assess(
    case: Rope | Bobbin,
    *,
    since: str | os.PathLike[str] | None = None,
    since_sheet: str | None = None,
    solver: LinearSolver | None = None,
    progress: Progress = silent,
) -> Assessment:
    """Finds the load at which a rope parts, and judges every limit in every load case.

    Args:
        case: The rope. It needs breaking forces, and a force for its load.
        since: The path of an earlier scan's list, with which each site is compared.
        since_sheet: The sheet of that scan, if the list is a workbook.
        solver: A function (matrix, load) that replaces spsolve in every solve of the rope.
        progress: A function that is called with (task, done, total).

    Returns:
        The verdict, with the strength in N, the table of limits and the sites.

    Raises:
        CaseError: If the case or the older list is wrong, or lacks what a strength needs.
        NoSolutionError: If the rope is severed already, or the arithmetic fails.
    """
    if not isinstance(since, str | os.PathLike | None):
        raise CaseError(f"since: found a {type(since).__name__}, expected the path of a list")
    if since_sheet is not None and since is None:
        raise CaseError("the earlier scan's sheet is named, but not its workbook; give --since too")
    assessment = Assessment(require_rope(case), since, since_sheet, solver, progress)
    assessment.solution = Result.showing(assessment.solution)
    return assessment


def cascades(
    case: Rope | Bobbin, breaking_forces: ArrayLike, *, progress: Progress = silent
) -> Floats:
    """Finds a rope's strength for each sample of its cables' breaking forces.

    Args:
        case: The rope, whose own breaking forces and load cases are left aside.
        breaking_forces: An array [sample, cable], N. Each holds all along its cable, and a zone's
            strength factor applies to it.
        progress: A function that is called with (task, done, total).

    Returns:
        One strength for each sample, N: the tension at which `assess` would find the rope to part.

    Raises:
        CaseError: If the array has another shape, or a force that is not above zero.
        NoSolutionError: If the rope is severed already, or the arithmetic fails.
    """
    return strengths_of(require_rope(case), breaking_forces, progress)
