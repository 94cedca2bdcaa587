"""Cross-checks the user's own case, and their own formula or numbers for it."""

import os
from pathlib import Path

from numpy.typing import ArrayLike

from fdsolve._rules import number_fault, require_quantity
from fdsolve._types import Progress
from fdsolve.bobbin import Bobbin
from fdsolve.diagnostics import warning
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
from fdsolve.studies.check.findings import Comparison, Findings
from fdsolve.studies.check.formula import Formula, require_formula, sample_formula
from fdsolve.studies.check.judging import Judge
from fdsolve.studies.check.samples import QUANTITIES, UserValues
from fdsolve.studies.check.user_comparison import caveats, compare_with_user
from fdsolve.studies.check.user_table import read_samples


def check_case(
    case: Rope | Bobbin,
    formula: Formula | None,
    quantity: str,
    at: ArrayLike | None,
    against: str | os.PathLike[str] | None,
    within: float,
    solver: LinearSolver | None,
    progress: Progress,
) -> Findings:
    require_settings(quantity, within)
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
    samples = None
    if against is not None:
        samples, sheet = read_samples(read_table(Path(against)), rope)
        findings.diagnostics += sheet.diagnostics
    study = Convergence(rope, tolerance_for(rope, within), progress, solver=solver)
    findings.diagnostics[:0] = diagnose(study.result)
    if formula is not None:
        samples = formula_values(study, formula, quantity, at)
    elif at is not None or quantity not in ("force", samples.quantity if samples else None):
        findings.diagnostics.append(warning("only-for-a-formula"))
    if samples is not None:
        judge = Judge(study.result, samples, within)
        findings.rows, findings.quantity = judge.rows(), samples.quantity
        findings.comparisons.append(compare_with_user(judge, findings.rows, study))
        findings.diagnostics += caveats(judge, study)

    compare_fields(study, findings)
    findings.comparisons += study.own_checks()
    _compare_condensed(study, findings, progress)
    compare_laws(study, findings)
    findings.refinements = study.refinements()
    findings.approximations = list(approximations(study))
    return findings


def require_settings(quantity: str, within: float) -> None:
    if number_fault(within, "positive") or within >= 1:
        raise CaseError(f"within: found {within!r}, expected a share above 0 and below 1")
    require_quantity(quantity, *QUANTITIES)


def formula_values(
    study: Convergence, formula: Formula, quantity: str, at: ArrayLike | None
) -> UserValues:
    """Tries the formula at the given positions, or else all over the disturbance."""
    x = study.disturbed_places(quantity) if at is None else positions_on(study.case, at)
    if at is not None and not len(x):
        raise CaseError("at: found no positions, expected at least one")
    return sample_formula(formula, quantity, study.result, x)


def _compare_condensed(study: Convergence, findings: Findings, progress: Progress) -> None:
    name = f"The condensed method against {findings.solver}"

    def compare() -> Comparison:
        condensed = Convergence(study.case, study.tolerance, progress, "condensed")
        return condensed.against(name, study.result, study.result.error_estimate)

    try:
        findings.comparisons.append(attempted(name, compare))
    except TooLargeError as error:
        findings.not_applicable[name] = str(error).rstrip(".")
