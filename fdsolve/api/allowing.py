"""`allow`, and what it returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from fdsolve._rules import is_whole, number_fault
from fdsolve._types import Json, Progress, silent
from fdsolve._version import SUMMARY_FORMAT
from fdsolve.api.showing import Showable
from fdsolve.bobbin import Bobbin
from fdsolve.errors import CaseError
from fdsolve.report.document import Report
from fdsolve.report.words.diagnostics import as_keys, notes_in, warnings_in
from fdsolve.rope import Break, Rope
from fdsolve.rope.assumptions import assumptions_of
from fdsolve.solution.extremes import as_json
from fdsolve.solution.solving import require_rope
from fdsolve.studies.allow.findings import Findings, findings_on
from fdsolve.studies.allow.sections import holds
from fdsolve.studies.allow.spare import Spare
from fdsolve.studies.allow.worst import Worst

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class WorstSet:
    """The weakest set of some count of breaks. Its numbers are those that `assess` gives for it.

    Attributes:
        count: How many cables are broken.
        cables: Their numbers, from 1, as a case names them.
        x: The section that they lie in, m.
        strength: The tension at which the rope then parts, N.
        residual_safety_factor: That over the load case's tension.
        passes: Whether every judged limit holds in every load case.
        exhaustive: Whether it was shown that no other set of that count is weaker.
        limited_by: The limit with the least margin.
        load_case: The name of the load case with the least margin.
        rubber: Whether the rubber is then "new" or "relaxed"; None if it does not relax.
        breaks: The set as breaks, to add to a rope. In a splice they have their belt ends.
    """

    count: int
    cables: tuple[int, ...]
    x: float
    strength: float
    residual_safety_factor: float
    passes: bool
    exhaustive: bool
    limited_by: str
    load_case: str
    rubber: str | None
    breaks: tuple[Break, ...]


@dataclass(frozen=True)
class Adjacent:
    """The most cables of a single row that may break side by side.

    Attributes:
        edge: At an edge, or with fewer than `clearance` whole cables between them and one.
        middle: Further in than that.
        splice: Anywhere in a splice; None if no section of a splice was tried.
        clearance: The count of whole cables from which on `middle` holds.
    """

    edge: int
    middle: int
    splice: int | None
    clearance: int


@dataclass(frozen=True)
class SpareSite:
    """One site of the case's own damage.

    Attributes:
        ids: Your own labels of its defects.
        start: Where it begins along the rope, m.
        end: Where it ends, m.
        to_spare: How many more of its neighbours may break; None if the rope fails there already.
        fails_with: Further breaks with which it fails: one more than it has to spare.
    """

    ids: tuple[str, ...]
    start: float
    end: float
    to_spare: int | None
    fails_with: tuple[Break, ...]


class Allowance(Showable):
    """How many of a rope's cables may break. `fdsolve.allow` makes it.

    Attributes:
        case: The rope.
        allowed: The most breaks that pass wherever they lie in one section of the undamaged rope;
            None if that fails without any.
        at_least: Whether `most` ended the search, so that more may pass.
        in_doubt: Whether it rests on a doubt.
        worst: The worst set of each count, from one break on.
        adjacent: For a single row, the most that may break side by side; else None.
        spacing: For a single row, the distance along x beyond which two allowed defects pass
            together, m; None if none is allowed, or if no distance is enough.
        splice_spacing: How far from a splice `edge` and `middle` hold, m; None likewise.
        sites: What each site of the case's own damage has to spare, the weakest first.
    """

    def __init__(self, findings: Findings) -> None:
        self._findings, self.case, card = findings, findings.case, findings.card
        self.allowed = findings.allowed
        self.worst = [_worst_set(item) for item in findings.worst]
        self.at_least = bool(self.worst and self.worst[-1].passes)
        self.in_doubt = any(item.level == "doubt" for item in findings.diagnostics)
        self.adjacent = card and Adjacent(
            card.edge.count,
            card.middle.count,
            card.splice.count if card.splice else None,
            card.middle.clearances.start,
        )
        self.spacing, self.splice_spacing = findings.spacing
        self.sites = [_spare_site(item) for item in findings.spare]

    @property
    def warnings(self) -> tuple[str, ...]:
        """The warnings and doubts, as sentences."""
        return tuple(warnings_in(self._findings.diagnostics, self.case.member))

    @property
    def notes(self) -> list[str]:
        """The notes, as sentences."""
        return notes_in(self._findings.diagnostics, self.case.member)

    def summary(self) -> Json:
        """Returns the object that `fdsolve allow --json` prints."""
        findings, case = self._findings, self.case
        told = as_keys(findings.diagnostics, assumptions_of(case, judged=True), case.member)
        told["notes"] += case.assumed
        sides = as_json(self.adjacent) or {}
        clearance = sides.pop("clearance", None)
        return {
            "format": SUMMARY_FORMAT,
            "title": case.title,
            "allowed": self.allowed,
            "at_least": self.at_least,
            "in_doubt": self.in_doubt,
            "worst": [_with_breaks(item, "breaks") for item in self.worst],
            "adjacent": {key: count for key, count in sides.items() if count is not None} or None,
            "clearance": clearance,
            "spacing": self.spacing,
            "splice_spacing": self.splice_spacing,
            "sites": [_with_breaks(item, "fails_with") for item in self.sites],
            "sections": list(findings.sections),
            "error_estimate": findings.error_estimate,
        } | told

    def plot_worst(
        self, count: int | None = None, ax: Axes | None = None, *, legend: bool = True
    ) -> Axes:
        """Draws the worst set of breaks on the section.

        Args:
            count: The count of breaks; by default the highest that was tried. A single row shows
                every count up to it, one above the other.
            ax: The axes to draw on; by default those of a new figure.
            legend: Whether to draw the legend.

        Returns:
            The axes.

        Raises:
            CaseError: If that count was not tried.
        """
        from fdsolve.report.figures.allowance import worst_figure

        count = len(self.worst) if count is None else count
        if not (is_whole(count) and 1 <= count <= len(self.worst)):
            tried = (
                f"1 to {len(self.worst)}" if self.worst else "none, for the undamaged rope fails"
            )
            raise CaseError(f"count: found {count!r}, but the counts that were tried are {tried}")
        return worst_figure(self._findings, count).plot(ax, legend)

    def report(self, full: bool) -> Report:
        """Puts together what it prints and saves.

        Args:
            full: Whether to add the figures and tables of the page.

        Returns:
            The document.
        """
        from fdsolve.report.words.allowance import allowance_report

        return allowance_report(self._findings, full)

    def __repr__(self) -> str:
        return f"<Allowance: {'at least ' if self.at_least else ''}{self.allowed} may break>"


def _worst_set(worst: Worst) -> WorstSet:
    judged = worst.judged
    return WorstSet(
        worst.count,
        judged.cables,
        judged.breaks[0].at,
        judged.strength,
        judged.residual_safety_factor,
        judged.passes,
        worst.gap is None,
        judged.limit.name,
        judged.load_case,
        judged.rubber,
        judged.breaks,
    )


def _spare_site(spare: Spare) -> SpareSite:
    site, failing = spare.site, spare.failing.breaks if spare.failing else ()
    return SpareSite(tuple(site.ids), site.start, site.end, spare.count, failing)


def _with_breaks(record: WorstSet | SpareSite, key: str) -> Json:
    """Returns the record as the JSON has it, with the breaks under that key as a case has them."""
    breaks = [
        {"cable": item.cable, "at": item.at} | ({"end": item.end} if item.end else {})
        for item in getattr(record, key)
    ]
    return (as_json(record) or {}) | {key: breaks}


def allow(
    case: Rope | Bobbin,
    *,
    most: int | None = None,
    at: float | None = None,
    progress: Progress = silent,
) -> Allowance:
    """Finds how many cables may break, and which are the worst to lose. It judges as `assess` does.

    Args:
        case: The rope. It needs breaking forces, a force for its load, and a required factor.
        most: The highest count of breaks to try; by default it goes on until one fails.
        at: The one section to try, m; by default it looks for the worst.
        progress: A function that is called with (task, done, total).

    Returns:
        The worst sets, the inspector's card, and what the case's own damage has to spare.

    Raises:
        CaseError: If the case lacks what a strength needs, or a required factor.
        NoSolutionError: If the rope is severed already, or the arithmetic fails.

    Examples:
        >>> from math import inf
        >>> from fdsolve import Cable, Grid, Load, Rope, Rubber
        >>> cable = Cable(0.00825, modulus=100e9, breaking_force=60e3)
        >>> stay = Rope(Grid(5, 4, 0.0099), cable, Rubber(5e6), inf, Load(total=100e3))
        >>> found = allow(stay.replace(required_safety_factor=7))
        >>> found.allowed, found.worst[-1].cables, round(found.worst[-1].strength / 1e3)
        (2, (1, 7, 11), 687)
    """
    rope = require_rope(case)
    if most is not None and not (is_whole(most) and most >= 1):
        raise CaseError(f"most: found {most!r}, expected a whole number of breaks, from 1")
    if at is not None:
        if expected := number_fault(at, "any"):
            raise CaseError(f"at: found {at!r}, expected {expected}")
        if not holds(rope, at):
            raise CaseError(f"at: found {at:g} m, expected from 0 to {rope.length:g} m")
        at = float(rope.course.wrap(at))
    return Allowance(findings_on(rope, most and int(most), at, progress))
