"""`assess` and `cascades`, and what the first returns."""

from __future__ import annotations

import os
from dataclasses import dataclass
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
from fdsolve.report.signature import Signature
from fdsolve.report.words.diagnostics import as_keys, notes_in, warnings_in
from fdsolve.report.words.inputs import signature_of
from fdsolve.rope import Rope
from fdsolve.rope.assumptions import assumptions_of
from fdsolve.solution.solving import require_rope
from fdsolve.solvers.direct import LinearSolver
from fdsolve.studies.assess.judging.ranking import JudgedSite
from fdsolve.studies.assess.judging.summary import (
    load_case_rows,
    not_judged,
    repairs_of,
    summary_of,
)
from fdsolve.studies.assess.judging.verdict import Verdict, verdict_on
from fdsolve.studies.assess.outcome import Failure, Outcome
from fdsolve.studies.assess.scans.changes import ScanComparison, Status
from fdsolve.studies.assess.scatter import strengths_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class _Strength:
    """The numbers that a rope and each of its sites have alike."""

    def __init__(self, outcome: Outcome) -> None:
        self._outcome = outcome
        self.load_case = outcome.load_case
        self.strength = outcome.strength
        self.residual_safety_factor = outcome.residual_safety_factor
        self.first_failure = outcome.first_failure
        self.failures = len(outcome.capacity.parting.failures)
        self.mode = outcome.mode
        self.capped_by_angle = outcome.capped_by_angle
        self.tearing = outcome.tearing

    @property
    def sequence(self) -> list[Failure]:
        """The cables that break, in order: each has `cable`, `x` in m and `tension` in N."""
        return self._outcome.sequence


class SiteStrength(_Strength):
    """A site in its worst load case. Its strength is the tension at which the rope parts there.

    Attributes:
        start: Where it begins along the rope, m.
        end: Where it ends, m. Across a loop's seam, that is past the length.
        cables: The numbers of its damaged cables, from 1.
        ids: Your own labels of its defects.
        splice: The id of the splice that it is in, or None.
        load_case: The name of that load case.
        strength: The tension at which the rope would part there, N.
        residual_safety_factor: That over the load case's tension.
        passes: Whether it has the factors that are required; None if none is.
        limited_by: Its limit with the least margin.
        margin: That limit's factor over what is required of it.
        first_failure: The tension at which its first cable breaks, N.
        mode: How it parts: "cables" or "pull-out".
        capped_by_angle: Whether the rubber's `max_angle` lowered its strength.
        tearing: Where its rubber first reaches the shear strength, or None.
        without_relief: Its `strength` and `residual_safety_factor` without relief, or None.
        holds_by_relief: Whether it would fall short without relief.
        needs_repair: Whether it is among the repairs that make the rope pass.
        after_repair: An estimate of the rope's residual safety factor, once this site and all
            before it are as good as new.
    """

    def __init__(self, site: JudgedSite, verdict: Verdict) -> None:
        super().__init__(site.outcome)
        self._site = place = site.site
        self.start, self.end = place.start, place.end
        self.cables, self.ids, self.splice = place.cables, place.ids, site.splice
        self.defects = list(place.defects)
        self.passes, self.limited_by, self.margin = site.passes, site.limit.name, site.margin
        self.without_relief = verdict.relief.of_sites.get(site)
        self.holds_by_relief = site in verdict.relief.relieved
        self.needs_repair = verdict.needs_repair(site)
        self.after_repair = verdict.after_repair.get(site)

    def __repr__(self) -> str:
        factor = self.residual_safety_factor
        return f"<SiteStrength: x = {self.start:g} m, residual safety factor {factor:.3g}>"


@dataclass(frozen=True)
class Change:
    """How a site has changed since an earlier scan.

    Attributes:
        status: "new", "grown", "unchanged" or "shrunk".
        older_strength: The strength of the weakest site that it continues, N; None if it is new.
    """

    status: Status
    older_strength: float | None

    def summary(self) -> Json:
        """Returns the keys that the site gains in the JSON."""
        return {"change": self.status, "older_strength": self.older_strength}


class Since:
    """The comparison with an earlier scan.

    Attributes:
        changes: A `Change` for each of today's sites.
        gone: The earlier sites that have no successor, as they were.
        counts: The number of sites of each status.
        strength: The rope's strength then, N.
        residual_safety_factor: Its residual safety factor then.
        source: The earlier scan's table.
    """

    def __init__(self, since: ScanComparison, verdict: Verdict) -> None:
        self._since, then = since, since.older.judgement
        self.changes = [Change(c.status, c.older_strength) for c in since.changes]
        self.gone = [SiteStrength(site, verdict) for site in since.gone]
        self.counts, self.source = since.counts, since.source
        self.strength, self.residual_safety_factor = then.strength, then.residual_safety_factor

    def summary(self) -> Json:
        """Returns the JSON's `since`."""
        return self._since.summary()


class Assessment(_Strength, Showable):
    """The verdict on a rope, with its strength and its sites. `fdsolve.assess` makes it.

    Its numbers describe the load case with the least margin. Its lists are yours to sort or
    change: what it prints, plots and saves stays the same.

    Attributes:
        case: The rope that was judged.
        passes: Whether every judged limit holds in every load case; None if nothing is required.
        fails: Whether a limit is under what is required of it, or under 1.
        in_doubt: Whether the inputs may not mean what they were taken to mean.
        limited_by: The limit with the least margin: "cables", "pull-out", "tearing", "snap" or
            "working".
        margin: That limit's factor over what is required of it.
        limits: Each has `name`, `safety_factor`, `required`, `passes`, `cables` and `x` in m.
        not_judged: The names of the limits for which the case gives no data.
        load_case: The name of the load case that these numbers describe.
        rubber: With `rubber.relaxation`, the worse state: "new" or "relaxed". Otherwise None.
        tension: The rope's load, N.
        top_tension: A hanging rope's load plus its weight, N; None without weight.
        strength: The tension at which it parts, N.
        residual_safety_factor: The strength over the tension.
        required: The factor that is required, or None.
        without_relief: The `strength` and `residual_safety_factor` without relief; None if it
            fails as listed.
        repairs: The `count` of repairs that make it pass, with its `residual_safety_factor` and
            `load_case` then; None if it needs none, or if none are enough.
        first_failure: The tension at which the first cable breaks, N.
        mode: How it parts: "cables" or "pull-out".
        capped_by_angle: Whether the rubber's `max_angle` lowered the strength.
        tearing: Where the rubber first reaches its shear strength, with the `tension` in N, the
            `safety_factor`, the `cables` and `x` in m; or None.
        intact_strength: The sum of the cables' breaking forces, N.
        undamaged_strength: The strength of the same rope without its damage, N.
        working: The least safety factor of a cable under the case's own load, as `solve` has it.
        snap: The same as the breaks marked sudden let go, or None.
        load_cases: Each has `name`, `tension` and `strength` in N, `required`,
            `residual_safety_factor`, `passes`, `limited_by`, `working`, `min_force` and `rubber`.
        sites: The place where it parts, and then the other sites from the weakest.
        failing: Those of them that are under a required factor, or under 1.
        since: The comparison with an earlier scan, or None.
        solution: The static result under the case's own load.
        error_estimate: The estimated error of the strength, as a share of it.
    """

    def __init__(self, verdict: Verdict, given: Rope) -> None:
        super().__init__(verdict.outcome)
        self._verdict, self._given = verdict, given
        judgement, demand = verdict.judgement, verdict.outcome.demand
        self.case, self.diagnostics = verdict.case, verdict.diagnostics
        self.passes, self.fails, self.in_doubt = judgement.passes, judgement.fails, verdict.in_doubt
        self.limited_by, self.margin = judgement.limited_by, judgement.margin
        self.limits = tuple(judgement.governing.limits.values())
        self.not_judged, self.rubber = not_judged(verdict), judgement.rubber
        self.tension, self.top_tension = demand.tension, verdict.top_tension
        self.required, self.error_estimate = demand.required, verdict.outcome.error_estimate
        self.without_relief, self.repairs = verdict.relief.of_rope, repairs_of(verdict)
        self.intact_strength = verdict.intact_strength
        self.undamaged_strength = verdict.undamaged_strength
        self.working, self.snap = verdict.working, verdict.snap
        self.load_cases = load_case_rows(verdict)
        self.sites = [SiteStrength(site, verdict) for site in verdict.sites]
        self.failing = [site for site in self.sites if site.margin < 1]
        self.since = Since(verdict.since, verdict) if verdict.since else None
        self.solution = Result.showing(verdict.solution)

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
        return summary_of(self._verdict) | told

    def _signature(self) -> Signature:
        """The files vouch for the rope as it was given, before its belt ends were chosen."""
        since = self._verdict.since
        return signature_of(self._given).with_inputs([since.source.input_file] if since else [])

    def plot_sites(self, ax: Axes | None = None, *, legend: bool = True) -> Axes:
        """Draws the whole rope from above, with the sites coloured by residual safety factor.

        Args:
            ax: The axes to draw on; by default those of a new figure.
            legend: Whether to draw the legend.

        Returns:
            The axes.
        """
        from fdsolve.report.figures.assessment import sites_figure

        return sites_figure(self._verdict).plot(ax, legend)

    def plot_site(self, rank: int = 1, ax: Axes | None = None, *, legend: bool = True) -> Axes:
        """Draws the load factor around one site.

        Args:
            rank: The site's place in the list, from 1; by default the weakest.
            ax: The axes to draw on; by default those of a new figure.
            legend: Whether to draw the legend.

        Returns:
            The axes.

        Raises:
            CaseError: If there is no site of that rank.
        """
        from fdsolve.report.figures.assessment import close_up

        if not (is_whole(rank) and 1 <= rank <= len(self._verdict.sites)):
            raise CaseError(
                f"rank: found {rank!r}, but there are {counted(len(self._verdict.sites), 'site')}"
            )
        return close_up(self._verdict, rank).plot(ax, legend)

    def __repr__(self) -> str:
        factor, sites = self.residual_safety_factor, counted(len(self._verdict.sites), "site")
        return f"<Assessment: residual safety factor {factor:.4g}, {sites}>"

    def report(self, full: bool) -> Report:
        """Puts together what it prints and saves.

        Args:
            full: Whether to add the figures and tables of the page.

        Returns:
            The document.
        """
        from fdsolve.report.words.assessment import assessment_report

        return assessment_report(self._verdict, full)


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

    Examples:
        Two cables of 50 kN, of which one is broken, part when the other does.

        >>> import fdsolve as fd
        >>> cable = fd.Cable(0.008, stiffness=3.4e6, breaking_force=50e3)
        >>> rope = fd.Rope(fd.Flat(2, 0.015), cable, fd.Rubber(1.1e6), 20.0, fd.Load(total=10e3))
        >>> verdict = fd.assess(rope.with_break(1, 10.0).replace(required_safety_factor=6.0))
        >>> verdict.passes, round(verdict.residual_safety_factor, 2), verdict.repairs.count
        (False, 5.0, 1)
    """
    if not isinstance(since, str | os.PathLike | None):
        raise CaseError(f"since: found a {type(since).__name__}, expected the path of a list")
    if since_sheet is not None and since is None:
        raise CaseError("the earlier scan's sheet is named, but not its workbook; give --since too")
    rope = require_rope(case)
    return Assessment(verdict_on(rope, since, since_sheet, solver, progress), rope)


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

    Examples:
        The 5 % quantile of a belt's strength, if its cords scatter by 5 %:

        >>> import numpy as np
        >>> import fdsolve as fd
        >>> cable, load = fd.Cable(0.008, stiffness=3.4e6), fd.Load(total=150e3)
        >>> belt = fd.Rope(fd.Flat(21, 0.015), cable, fd.Rubber(1.1e6), np.inf, load)
        >>> samples = np.random.default_rng(1).normal(52e3, 0.05 * 52e3, (200, 21))
        >>> strengths = fd.cascades(belt.with_break(11, 0.0), samples)
        >>> round(float(np.quantile(strengths, 0.05)), -4)
        730000.0
    """
    return strengths_of(require_rope(case), breaking_forces, progress)
