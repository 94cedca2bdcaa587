"""Cross-checks the user's own case, and their own formula or numbers for it."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from fdsolve import validation
from fdsolve._rules import number_fault, require_quantity
from fdsolve._types import Floats, Progress
from fdsolve.bobbin import Bobbin
from fdsolve.diagnostics import from_texts
from fdsolve.errors import CaseError, TooLargeError
from fdsolve.files.tables.reading import read_table
from fdsolve.rope import Flat, Rope
from fdsolve.rope.positions import positions_on
from fdsolve.solution.diagnosis import diagnose
from fdsolve.solution.solving import as_rope
from fdsolve.studies.check.bobbin_checks import check_bobbin
from fdsolve.studies.check.convergence import Convergence, attempted
from fdsolve.studies.check.exact_results import compare_fields, compare_laws, first_bend
from fdsolve.studies.check.findings import EXACT, Comparison, Findings
from fdsolve.studies.check.judging import Judge
from fdsolve.studies.check.samples import QUANTITIES, Formula, sample_formula
from fdsolve.studies.check.user_table import read_samples
from fdsolve.validation import NotApplicableError

CONDENSED = "The condensed method against spsolve"
_FORMULA_VALUES = 20_000


def check_case(
    case: Rope | Bobbin,
    formula: Formula | None,
    quantity: str,
    at: ArrayLike | None,
    against: str | os.PathLike[str] | None,
    within: float,
    progress: Progress,
) -> Findings:
    if number_fault(within, "positive") or within >= 1:
        raise CaseError(f"within: found {within!r}, expected a share above 0 and below 1")
    require_quantity(quantity, *QUANTITIES)
    if formula is not None and against is not None:
        raise CaseError("give a formula or a table, not both")
    if isinstance(case, Bobbin):
        if formula is not None or against is not None:
            raise CaseError("a formula or table can be judged for a rope, not for a bobbin")
        return check_bobbin(case)

    rope = as_rope(case)
    found = Findings(rope.title or "Rope", case=rope)
    samples = None
    if against is not None:
        samples, sheet = read_samples(read_table(Path(against)), rope)
        found.diagnostics += sheet.diagnostics
    finest = 1e-9 if rope.linear else EXACT  # a law's kinks make further digits dear
    study = Convergence(rope, min(EXACT, max(within / 10, finest)), progress)
    if formula is not None:
        x = _formula_points(study, quantity) if at is None else positions_on(rope, at)
        if at is not None and not len(x):
            raise CaseError("at: found no positions, expected at least one")
        samples = sample_formula(formula, quantity, study.result, x)
    if samples is not None:
        judge = Judge(study.result, samples, within)
        comparison, found.rows = judge.verdict()
        found.diagnostics += from_texts("warning", "weak-agreement", judge.warnings())
        found.comparisons.append(comparison)
        found.quantity = samples.quantity

    compare_fields(study, found)
    found.comparisons += study.own_checks()
    try:
        found.comparisons.append(attempted(CONDENSED, lambda: _condensed(study, progress)))
    except TooLargeError as error:
        found.not_applicable[CONDENSED] = str(error).rstrip(".")
    compare_laws(study, found)
    found.refinements = study.refinements()
    found.approximations = list(_approximations(study))
    found.diagnostics[:0] = diagnose(study.result)
    return found


def _condensed(study: Convergence, progress: Progress) -> Comparison:
    other = Convergence(study.case, study.tolerance, progress, "condensed")
    return other.against(CONDENSED, study.result, study.result.error_estimate)


def _formula_points(study: Convergence, quantity: str) -> Floats:
    """Where the rope is disturbed. Far down an open end, a displacement would dwarf all others."""
    if quantity == "opening":
        return np.unique([item.x for item in study.result.breaks])
    (start, end), x = study.model.spans.extent, study.x
    reach = 30 / study.model.grading.fastest_decay
    x = x[(x >= start - reach) & (x <= end + reach)]
    return x[:: 1 + len(x) * study.case.layout.count // _FORMULA_VALUES]


def _approximations(study: Convergence) -> Iterator[str]:
    """Known approximations that cover the case. That they differ is a finding, not a failure."""
    case, result = study.case, study.result

    def told(name: str, theirs: float, ours: float) -> str:
        side = "too low, on the unsafe side" if theirs < ours else "too high"
        off = (
            f"{100 * abs(theirs / ours - 1):.2g} % {side}"
            if abs(theirs / ours - 1) > EXACT
            else "the same"
        )
        return f"{name} gives a peak load factor of {theirs:.5f} against {ours:.5f}: {off}."

    peak = result.max_force.load_factor
    with suppress(NotApplicableError):
        theirs = validation.softer_broken_cable(case, study.x).max()
        yield told(
            "Our reading of the softer-cable formula (mixed-stiffness paper, eq. 4, in metres)",
            theirs,
            peak,
        )
    with suppress(NotApplicableError):
        force = validation.SofterCableOnDrum(case).force(np.append(study.x, result.max_force.x))
        name = "Our reading of the softer cable as a strain (drum paper, eq. 11-12)"
        yield told(name, force.max() / result.nominal_force, peak)
    cables = sorted(item.cable for item in result.breaks)
    sheet = isinstance(case.layout, Flat) and all(case.open_ends) and not (case.zones or case.drums)
    one_cut = (
        len({(item.at, item.length) for item in case.breaks}) == 1 and not case.breaks[0].length
    )
    if not (sheet and one_cut and cables[-1] - cables[0] == len(cables) - 1):
        return
    name = "Hedgepeth's infinitely wide sheet" + ("" if case.rubber.linear else " of linear rubber")
    yield told(name, validation.hedgepeth(len(cables)), peak)
    if len(cables) == 1:
        with suppress(NotApplicableError):
            yield (
                f"In an infinitely wide sheet the rubber's law first bends at "
                f"{validation.first_yield(case) / 1e3:.5g} kN per cable, and in this rope at "
                f"{first_bend(case) / 1e3:.5g} kN."
            )
