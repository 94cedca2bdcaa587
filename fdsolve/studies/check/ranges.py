"""Judges a formula over the family of ropes for which it is claimed."""

import itertools
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from fdsolve import limits
from fdsolve._types import Progress
from fdsolve._words import quoted
from fdsolve.diagnostics import Diagnostic, distinct, warning
from fdsolve.errors import CaseError, FdsolveError
from fdsolve.rope import Rope
from fdsolve.studies.check.checking import Terms, formula_values
from fdsolve.studies.check.convergence import Convergence, tolerance_for
from fdsolve.studies.check.formula import Formula
from fdsolve.studies.check.judging import Judge, largest
from fdsolve.studies.check.lookup import with_faces

Family = Callable[..., tuple[Rope, Formula] | None]


@dataclass(frozen=True)
class RangeRow:
    """The verdict on one rope. `cable` and `x` are where the formula is furthest off."""

    values: dict[str, Any]
    difference: float
    share_of_disturbance: float | None
    peak_error: float | None  # the formula's largest value over ours, less 1
    agrees: bool
    conclusive: bool
    exact: bool | None
    cable: int
    x: float


@dataclass(frozen=True)
class RangeFindings:
    quantity: str
    within: float
    rows: tuple[RangeRow, ...]
    skipped: int  # the combinations for which the family has no rope
    diagnostics: tuple[Diagnostic, ...]

    @property
    def worst(self) -> RangeRow:
        return max(self.rows, key=lambda row: row.difference)

    @property
    def agrees(self) -> bool:
        return all(row.agrees for row in self.rows)


def named(values: Mapping[str, Any]) -> str:
    """Returns a combination as 'cables = 9, ratio = 0.5'."""
    return ", ".join(f"{name} = {shown(value)}" for name, value in values.items())


def shown(value: Any) -> str:
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def check_family(
    family: Family, vary: Mapping[str, Iterable[Any]], terms: Terms, progress: Progress
) -> RangeFindings:
    if not callable(family):
        raise CaseError(f"family: found a {type(family).__name__}, expected a function")
    combinations = _combinations(vary)
    rows: list[RangeRow] = []
    diagnostics: list[Diagnostic] = []
    too_fine = 0
    for number, values in enumerate(combinations):
        progress("ropes", number, len(combinations))
        try:
            judge = _judge(family(**values), terms)
        except FdsolveError as error:  # to leave the rope out could hide the worst case
            raise CaseError(f"with {named(values)}: {error}") from error
        if judge is None:
            continue
        rows.append(_row(values, judge))
        diagnostics += judge.result.case.diagnostics
        if judge.undecided:
            too_fine += 1
    if not rows:
        raise CaseError("family: it returned None for every combination, so there is no rope")
    if too_fine:
        diagnostics.append(warning("range-finer-than-our-error", ropes=too_fine))
    skipped = len(combinations) - len(rows)
    return RangeFindings(terms.quantity, terms.within, tuple(rows), skipped, distinct(diagnostics))


def _combinations(vary: Mapping[str, Iterable[Any]]) -> list[dict[str, Any]]:
    if not isinstance(vary, Mapping) or not vary:
        raise CaseError(f"vary: found {quoted(vary)}, expected a list of values for each name")
    axes = []
    for name, values in vary.items():
        listed = isinstance(values, Iterable) and not isinstance(values, str)
        axis = list(itertools.islice(values, limits.SWEEP_RUNS + 1)) if listed else []
        if not axis:
            raise CaseError(f"vary: {name}: found {quoted(values)}, expected a list of values")
        axes.append([value.item() if isinstance(value, np.generic) else value for value in axis])
    if math.prod(map(len, axes)) > limits.SWEEP_RUNS:
        raise CaseError(f"vary: found more combinations than the limit, {limits.SWEEP_RUNS:,}")
    return [dict(zip(vary, values, strict=True)) for values in itertools.product(*axes)]


def _judge(member: object, terms: Terms) -> Judge | None:
    match member:
        case None:
            return None
        case (Rope() as rope, formula) if callable(formula):
            study = Convergence(rope, tolerance_for(rope, terms.within, to_tell_exact=True))
            values = formula_values(study, formula, terms)
            (samples,) = with_faces(study.result, [values], terms.free_datum)
            return Judge(study.result, samples, terms.within, terms.free_datum)
    raise CaseError(f"family: it returned a {type(member).__name__}, expected (rope, formula)")


def _row(values: dict[str, Any], judge: Judge) -> RangeRow:
    samples, worst = judge.samples, int(judge.miss.argmax())
    peak, peak_error = largest(judge.ours), None
    if peak > judge.own_error and np.isfinite(samples.value).all():
        peak_error = largest(samples.value) / peak - 1
    return RangeRow(
        values={name: _plain(value) for name, value in values.items()},
        difference=judge.difference,
        share_of_disturbance=judge.share_of_disturbance,
        peak_error=peak_error,
        agrees=judge.agrees,
        conclusive=judge.conclusive,
        exact=judge.exact,
        cable=int(samples.members[worst, 0]),
        x=float(samples.x[worst]),
    )


def _plain(value: Any) -> Any:
    """Returns what JSON can hold of a value: a finite number, or else its text."""
    is_number = isinstance(value, int) or (isinstance(value, float) and math.isfinite(value))
    return value if is_number else str(value)
