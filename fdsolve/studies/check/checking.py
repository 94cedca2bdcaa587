"""Cross-checks the user's own case, and their own formula or numbers for it."""

import math
import os
from dataclasses import dataclass, replace
from pathlib import Path

from numpy.typing import ArrayLike

from fdsolve._rules import number_fault, require_quantity
from fdsolve._types import Progress
from fdsolve._words import metres
from fdsolve.bobbin import Bobbin
from fdsolve.diagnostics import Diagnostic, warning
from fdsolve.errors import CaseError, TooLargeError
from fdsolve.files.tables.reading import read_table
from fdsolve.rope import Rope
from fdsolve.rope.checks.positions import positions_on
from fdsolve.solution.diagnosis import diagnose
from fdsolve.solution.solving import as_rope
from fdsolve.solvers.direct import LinearSolver
from fdsolve.studies.check.approximations import approximations
from fdsolve.studies.check.bobbin_checks import check_bobbin
from fdsolve.studies.check.convergence import Convergence, attempted, tolerance_for
from fdsolve.studies.check.exact_results import compare_fields, compare_laws
from fdsolve.studies.check.findings import EXACT, Comparison, Findings
from fdsolve.studies.check.formula import Formula, require_formula, sample_formula
from fdsolve.studies.check.judging import Judge
from fdsolve.studies.check.lookup import with_faces
from fdsolve.studies.check.samples import QUANTITIES, UserValues
from fdsolve.studies.check.user_comparison import caveats, judgement_of
from fdsolve.studies.check.user_table import read_samples


@dataclass(frozen=True)
class Terms:
    """What a formula gives, where it is tried, and how the user's values are judged."""

    quantity: str = "force"
    at: ArrayLike | None = None
    start: float | None = None
    end: float | None = None
    within: float = 1e-3
    free_datum: bool = False

    def __post_init__(self) -> None:
        if number_fault(self.within, "positive") or self.within >= 1:
            raise CaseError(f"within: found {self.within!r}, expected a share above 0 and below 1")
        require_quantity(self.quantity, *QUANTITIES)
        for name, limit in (("start", self.start), ("end", self.end)):
            unlimited = limit is None or (isinstance(limit, float) and math.isinf(limit))
            if not unlimited and number_fault(limit, "any"):
                raise CaseError(f"{name}: found {limit!r}, expected a position in metres")
        if self.start is not None and self.end is not None and self.start > self.end:
            raise CaseError(f"start: found {self.start!r}, expected at most the end, {self.end!r}")

    @property
    def chooses_positions(self) -> bool:
        return any(given is not None for given in (self.at, self.start, self.end))


def check_case(
    case: Rope | Bobbin,
    formula: Formula | None,
    against: str | os.PathLike[str] | None,
    terms: Terms,
    solver: LinearSolver | None,
    progress: Progress,
) -> Findings:
    if formula is not None:
        require_formula(formula)
        if against is not None:
            raise CaseError("give a formula or a table, not both")
    if isinstance(case, Bobbin):
        if formula is not None or against is not None:
            raise CaseError("a formula or table can be judged for a rope, not for a bobbin")
        if solver is not None:
            raise CaseError("solver: a solver of your own can solve a rope, not a bobbin")
        return check_bobbin(case)

    rope = as_rope(case)
    findings = Findings(rope.title or "Rope", case=rope)
    if solver is not None:
        findings.solver = "your solver"
    columns: list[UserValues] = []
    if against is not None:
        columns, sheet = read_samples(read_table(Path(against)), rope)
        findings.diagnostics += sheet.diagnostics
        findings.table = sheet.source.input_file
    tolerance = tolerance_for(
        rope, terms.within, to_tell_exact=formula is not None or bool(columns)
    )
    study = Convergence(rope, tolerance, progress, solver=solver)
    findings.diagnostics[:0] = diagnose(study.result)
    if formula is not None:
        columns = [formula_values(study, formula, terms)]
    findings.diagnostics += _unused(terms, formula, columns)
    for samples in with_faces(study.result, columns, terms.free_datum):
        judge = Judge(study.result, samples, terms.within, terms.free_datum)
        judgement = judgement_of(judge, study)
        findings.yours.append(judgement)
        findings.comparisons.append(judgement.comparison)
        findings.diagnostics += caveats(judge)
        findings.diagnostics += [judgement.remedy] if judgement.remedy else []

    compare_fields(study, findings)
    findings.comparisons += study.own_checks()
    _compare_condensed(study, findings, progress)
    compare_laws(study, findings)
    findings.refinements = study.refinements()
    findings.approximations = list(approximations(study))
    return findings


def formula_values(study: Convergence, formula: Formula, terms: Terms) -> UserValues:
    """Tries the formula at the given positions, or else all over the disturbance."""
    if terms.at is None:
        x = study.disturbed_places(terms.quantity)
    else:
        x = positions_on(study.case, terms.at)
        if not len(x):
            raise CaseError("at: found no positions, expected at least one")
    start = -math.inf if terms.start is None else terms.start
    end = math.inf if terms.end is None else terms.end
    inside = (x >= start) & (x <= end)
    if len(x) and not inside.any():
        raise CaseError(
            f"start and end: they leave none of the positions, which run from {metres(x.min())} to "
            f"{metres(x.max())}. Give other limits, or give the positions with `at`"
        )
    values = sample_formula(formula, terms.quantity, study.result, x[inside])
    return replace(values, limits=(start, end))


def _unused(terms: Terms, formula: Formula | None, columns: list[UserValues]) -> list[Diagnostic]:
    """Returns a warning for each argument that was given in vain."""
    quantities, unused = {samples.quantity for samples in columns}, []
    other_quantity = terms.quantity not in ("force", *quantities)
    if formula is None and (terms.chooses_positions or other_quantity):
        unused.append(warning("only-for-a-formula"))
    if terms.free_datum and "displacement" not in quantities:
        unused.append(warning("no-datum-to-free"))
    return unused


def _compare_condensed(study: Convergence, findings: Findings, progress: Progress) -> None:
    name = f"The condensed method against {findings.solver}"

    def compare() -> Comparison:
        condensed = Convergence(study.case, max(study.tolerance, EXACT), progress, "condensed")
        doubt = study.result.error_estimate
        return condensed.against(name, study.result, findings.solver, doubt)

    try:
        findings.comparisons.append(attempted(name, compare))
    except TooLargeError as error:
        findings.not_applicable[name] = str(error).rstrip(".")
