"""`check` and `validate`, and what they return."""

from __future__ import annotations

import os
from dataclasses import replace
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from fdsolve._types import Json, Progress, silent
from fdsolve._words import suggestion
from fdsolve.api.showing import Showable
from fdsolve.bobbin import Bobbin
from fdsolve.errors import CaseError
from fdsolve.provenance import InputFile
from fdsolve.report.document import Report
from fdsolve.report.words.check import check_report
from fdsolve.report.words.diagnostics import as_keys
from fdsolve.rope import Rope
from fdsolve.rope.assumptions import assumptions_of
from fdsolve.solvers.direct import LinearSolver
from fdsolve.studies.check.checking import Terms, check_case
from fdsolve.studies.check.findings import Findings
from fdsolve.studies.check.formula import Formula
from fdsolve.studies.validate.suite import run_suite

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Check(Showable):
    """The outcome of `fdsolve.check` and of `fdsolve validate`. It is true if all agrees.

    Its lists are copies: sorting or changing them does not change what it prints or saves.

    Attributes:
        title: The heading of its report.
        case: The case that was checked.
        comparisons: Each has `name`, `difference`, `allowed`, `agrees`, `order` and `remarks`.
            Those with your values come first, one for each quantity, and also have `exact`,
            `quantity`, `share_of_disturbance`, `conclusive` and `levels`.
        rows: Each of your values beside ours, in SI units, with its `quantity`.
        quantity: What the first rows hold.
        refinements: The peak force in N and the error of each mesh, before extrapolation.
        approximations: A sentence on each published approximation that covers the case.
        not_applicable: For each closed form that does not cover the case, the reason.
        claims: The papers' claims, as `validate` judges them.
        warnings: The warnings and doubts, as sentences.
        notes: The notes on the input, as sentences.
    """

    def __init__(self, findings: Findings) -> None:
        self._findings = findings
        self.title, self.case = findings.title, findings.case
        self.quantity = findings.yours[0].worst.quantity if findings.yours else "force"
        self.only_itself = findings.only_itself
        self.comparisons = list(findings.comparisons)
        self.rows = list(findings.rows)
        self.refinements = list(findings.refinements)
        self.approximations = list(findings.approximations)
        self.not_applicable = dict(findings.not_applicable)
        self.claims = list(findings.claims)
        told = as_keys(findings.diagnostics, member=findings.member)
        self.warnings: list[str] = told["warnings"]
        self.notes: list[str] = told["notes"]

    @property
    def agrees(self) -> bool:
        """Whether every comparison agrees."""
        return self._findings.agrees

    @property
    def conclusive(self) -> bool:
        """False if your values agree, but the undisturbed rope would agree too."""
        return all(judgement.comparison.conclusive for judgement in self._findings.yours)

    @property
    def exact(self) -> bool | None:
        """Whether your values differ by no more than our own error; None if that cannot be told."""
        answers = {judgement.comparison.exact for judgement in self._findings.yours}
        if False in answers:
            return False
        return True if answers == {True} else None

    def _other_inputs(self) -> list[InputFile]:
        return [self._findings.table] if self._findings.table else []

    def __bool__(self) -> bool:
        return self.agrees

    def summary(self) -> Json:
        """Returns the object that `--json` prints, in SI units."""
        findings, case = self._findings, self._findings.case
        assumptions = assumptions_of(case) if isinstance(case, Rope) else ()
        return findings.summary() | as_keys(findings.diagnostics, assumptions, findings.member)

    def plot_convergence(self, ax: Axes | None = None, *, legend: bool = True) -> Axes:
        """Draws each mesh's difference from your values and from the closed forms.

        Args:
            ax: The axes to draw on. By default, those of a new figure.
            legend: Whether to draw the legend.

        Returns:
            The axes.

        Raises:
            CaseError: Every mesh is exact, as for an undisturbed rope.
        """
        from fdsolve.report.figures.comparison import convergence_figure, converging

        comparisons = converging(self._findings)
        if not comparisons:
            raise CaseError("every mesh is exact for this case, so there is no convergence to draw")
        return convergence_figure(comparisons).plot(ax, legend)

    def plot_overlay(
        self, comparison: str | None = None, ax: Axes | None = None, *, legend: bool = True
    ) -> Axes:
        """Draws the other side of a comparison over our result.

        Args:
            comparison: Its name. By default the first, which is that with your values, if any.
            ax: The axes to draw on. By default, those of a new figure.
            legend: Whether to draw the legend.

        Returns:
            The axes.

        Raises:
            CaseError: No comparison of that name has curves.
        """
        from fdsolve.report.figures.comparison import overlay_figure

        overlays = {item.name: item.overlay for item in self._findings.comparisons if item.overlay}
        if not overlays:
            raise CaseError("no comparison of this case has curves to draw")
        name = next(iter(overlays)) if comparison is None else comparison
        if name not in overlays:
            raise CaseError(f"comparison: found {name!r}; {suggestion(str(name), overlays)}")
        return overlay_figure("overlay", name, overlays[name]).plot(ax, legend)

    def plot_difference(
        self, over: str = "x", ax: Axes | None = None, *, legend: bool = True
    ) -> Axes:
        """Draws where your values differ from ours, in the quantity that differs most.

        Args:
            over: "x" for along the rope, or "cable" for across it.
            ax: The axes to draw on. By default, those of a new figure.
            legend: Whether to draw the legend.

        Returns:
            The axes.

        Raises:
            CaseError: The check had no formula or table, or `over` is neither of those.
        """
        from fdsolve.report.figures.comparison import difference_across, difference_along

        if over not in ("x", "cable"):
            raise CaseError(f"over: found {over!r}, expected 'x' or 'cable'")
        if not self._findings.yours:
            raise CaseError("this check had no formula or table, so there is no difference to draw")
        figure = difference_along if over == "x" else difference_across
        furthest = max(self._findings.yours, key=lambda item: item.comparison.difference)
        return figure(furthest.rows).plot(ax, legend)

    def __repr__(self) -> str:
        caveat = "" if self.conclusive else " but not conclusive"
        return (
            f"<Check: agrees={self.agrees}{caveat}, {len(self._findings.comparisons)} comparisons>"
        )

    def report(self, full: bool) -> Report:
        """Puts together what it prints and saves.

        Args:
            full: Whether to add the figures and tables of the page.

        Returns:
            The document.
        """
        return check_report(replace(self._findings, title=self.title), full)


def check(
    case: Rope | Bobbin,
    formula: Formula | None = None,
    *,
    quantity: str = "force",
    at: ArrayLike | None = None,
    start: float | None = None,
    end: float | None = None,
    free_datum: bool = False,
    against: str | os.PathLike[str] | None = None,
    within: float = 1e-3,
    solver: LinearSolver | None = None,
    progress: Progress = silent,
) -> Check:
    """Compares the finite differences with every closed form that applies, and with yours.

    Args:
        case: The rope or the bobbin.
        formula: Your `formula(cable, x)`, for a cable counted from 1 and x in m. It returns a plain
            number in SI units. For shear, `formula(cable, neighbour, x)` is tried on every link.
        quantity: What the formula gives: "force" in N, "load_factor", "displacement" in m, the
            "opening" of a break in m, or the "shear_angle" or "shear_stress" in Pa towards the
            next cable.
        at: The positions in m at which the formula is tried. By default, all over the disturbance.
        start: The formula is tried only from this position on, as where it holds for x >= 0.
        end: It is tried only up to this position.
        free_datum: Whether a displacement may differ from ours by a constant.
        against: The path of a table of your values, instead of a formula.
        within: The difference allowed from your values, as a share of our largest among them.
        solver: Your `solver(matrix, load)`, which replaces spsolve on every mesh.
        progress: A function of (task, done, total), called as the work goes on.

    Returns:
        The outcome, which prints, plots and saves itself.

    Raises:
        CaseError: An argument or the table is wrong, or your formula fails.
        NoSolutionError: The rope has no equilibrium, or your solver's answer is no solution.
        TooLargeError: The solve would not fit in memory.

    Example:
        Beside a break in the middle one of three cables, statics gives a load factor of 1.5.

        >>> import math
        >>> import fdsolve as fd
        >>> parts = fd.Flat(3, 0.015), fd.Cable(0.008, stiffness=5e6), fd.Rubber(5e6)
        >>> rope = fd.Rope(*parts, math.inf, fd.Load(per_cable=5e3)).with_break(2, at=0.0)
        >>> statics = lambda cable, x: 0.0 if cable == 2 else 1.5
        >>> fd.check(rope, statics, quantity="load_factor", at=[0.0]).exact
        True
    """
    terms = Terms(quantity, at, start, end, within, free_datum)
    return Check(check_case(case, formula, against, terms, solver, progress))


def validate(progress: Progress = silent) -> Check:
    """Runs a fixed set of comparisons, and judges the papers' claims.

    Args:
        progress: A function of (task, done, total), called as the work goes on.

    Returns:
        The outcome, which prints and saves itself.
    """
    return Check(run_suite(progress))
