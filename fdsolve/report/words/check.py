"""The report of `check` and of `validate`."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

from fdsolve._words import counted
from fdsolve.report.document import Block, DataTable, Report
from fdsolve.report.words.diagnostics import accounts_in, notes_in, warnings_in
from fdsolve.report.words.digits import position
from fdsolve.studies.check.findings import Claim, Findings, worst_first
from fdsolve.studies.check.samples import QUANTITIES

_ROWS_IN_TERMINAL = 20
_ROWS_ON_PAGE = 200
_NAMED = 5
_VERDICTS = {
    "confirmed": "CONFIRMED",
    "corrected": "CORRECTED, as we read our copy",
    "not reproducible": "INPUTS MISSING, so neither confirmed nor refuted",
    "not covered": "NOT COVERED by these equations",
}
_SIDES = {True: "; that reading is on the unsafe side", False: "; not on the unsafe side", None: ""}
_BASES = {"computed": "decided by a computation", "read": "decided by reading the paper"}


def _order(order: float | None) -> str:
    return "" if order is None else f"{order:.2f}"


def check_report(check: Findings, full: bool) -> Report:
    report, comparisons = Report(check.title), check.comparisons
    failed = [comparison.name for comparison in comparisons if not comparison.agrees]
    total = counted(len(comparisons), "comparison")
    if failed:
        more = f"; and {len(failed) - _NAMED} more" if len(failed) > _NAMED else ""
        report.alarm(f"{len(failed)} of {total} DISAGREE: {'; '.join(failed[:_NAMED])}{more}.")
    else:
        report.verdict(f"All {total} agree.")
    if check.only_itself:
        report.verdict(
            "No closed form gives this rope's fields: our result is checked only against itself "
            "and the laws that it must obey."
        )
    report.warn(*warnings_in(check.diagnostics))
    # Of `validate`'s own cases, only a disagreement is worth a remark.
    told = [comparison for comparison in comparisons if check.case or not comparison.agrees]
    report.say(*(remark for comparison in told for remark in comparison.remarks))
    rows = [
        (
            c.name,
            f"{c.difference:.1e}",
            f"{c.allowed:.1e}",
            _order(c.order),
            "agrees" if c.agrees else "DISAGREES",
        )
        for c in comparisons
    ]
    report.section(
        "Comparisons",
        DataTable(
            ["comparison", "difference", "allowed", "order", "verdict"],
            rows,
            flagged=[n for n, c in enumerate(comparisons) if not c.agrees],
        ),
        "A difference is the largest over the whole field, as a share of the largest value. The "
        "order is that of the scheme before extrapolation.",
    )
    report.section(
        "Your values, the worst first", *_rows(check, _ROWS_ON_PAGE if full else _ROWS_IN_TERMINAL)
    )
    report.section(
        "Approximations (a difference here is a finding, not a failure)", *check.approximations
    )
    reasons = (f"{name}: {reason}." for name, reason in check.not_applicable.items())
    report.section("Closed forms that do not apply", *reasons)
    if check.refinements:
        meshes = [
            (f"{m.unknowns:,}", f"{m.peak_force / 1e3:.7g}", f"{m.error:.1e}", _order(m.order))
            for m in check.refinements
        ]
        headers = ["unknowns", "peak force [kN]", "error of the field", "order"]
        report.section(
            "Mesh refinement (spsolve, before extrapolation)", DataTable(headers, meshes)
        )
    for paper, claims in groupby(check.claims, lambda claim: claim.paper):
        report.section(f"Claims: {paper}", *(line for c in claims for line in _claim(c)))
    report.section(
        "Notes on the input", *accounts_in(check.diagnostics), *notes_in(check.diagnostics)
    )
    if full:
        report.section("Figures", *_figures(check))
        if check.case is not None:
            from fdsolve.report.words.inputs import inputs_table

            report.section("Inputs", inputs_table(check.case))
    return report


def _claim(claim: Claim) -> Iterator[str]:
    verdict = f"{_VERDICTS[claim.verdict]}{_SIDES[claim.unsafe]} ({_BASES[claim.basis]})"
    yield f"{claim.claim}: {verdict}."
    yield from (f"  - {part}" for part in claim.parts)


def _rows(check: Findings, most: int) -> Iterator[Block | str]:
    if not check.rows:
        return
    quantity, rows = QUANTITIES[check.quantity], worst_first(check.rows)
    members = ["cable", "neighbour"] if quantity.of == "link" else ["cable"]
    values = [f"{whose} [{quantity.unit}]" for whose in ("yours", "ours")]
    headers = ["line", *members, "x [m]", *values, "difference [-]", "verdict"]
    exact: list[tuple[Any, ...]] = [
        (
            *(row.line, *(getattr(row, name) for name in members), row.x),
            *(None if v is None else v / quantity.size for v in (row.value, row.ours)),
            *(row.difference, "agrees" if row.agrees else "DISAGREES"),
        )
        for row in rows
    ]
    shown = [
        (
            *(line or "", *cables, position(x)),
            *("" if v is None else f"{v:.7g}" for v in (yours, ours)),
            *(f"{off:.1e}", verdict),
        )
        for line, *cables, x, yours, ours, off, verdict in exact[:most]
    ]
    yield DataTable(headers, shown, flagged=range(sum(not row.agrees for row in rows[:most])))
    if len(exact) > most:
        yield f"... and {len(exact) - most:,} more; --out and --json give them all."
    yield DataTable(headers, exact, "rows")


def _figures(check: Findings) -> Iterator[Block]:
    from fdsolve.report.figures.comparison import convergence_figure, overlay_figure

    if converging := [c for c in check.comparisons if c.order is not None]:
        yield convergence_figure(converging)
    for number, comparison in enumerate(check.comparisons, 1):
        if comparison.overlay:
            yield overlay_figure(f"overlay-{number:02}", comparison.name, comparison.overlay)
