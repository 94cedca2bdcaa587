"""The report of `check` and of `validate`."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any

from fdsolve._words import counted, in_terms_of
from fdsolve.diagnostics import Diagnostic, distinct
from fdsolve.report.document import Block, DataTable, Report
from fdsolve.report.words.check_headline import beside_the_headline, headline
from fdsolve.report.words.diagnostics import accounts_in, notes_in, warnings_in
from fdsolve.report.words.digits import position
from fdsolve.studies.check.findings import Claim, Comparison, Findings, Judgement, worst_first
from fdsolve.studies.check.samples import QUANTITIES

_ROWS_IN_TERMINAL = 10
_ROWS_ON_PAGE = 50
_NAMED = 5
_VERDICTS = {
    "confirmed": "CONFIRMED",
    "corrected": "CORRECTED, as we read our copy",
    "not reproducible": "INPUTS MISSING, so neither confirmed nor refuted",
    "not covered": "NOT COVERED by these equations",
}
_SIDES = {True: "; that reading is on the unsafe side", False: "; not on the unsafe side", None: ""}
_BASES = {"computed": "decided by a computation", "read": "decided by reading the paper"}


def check_report(check: Findings, full: bool) -> Report:
    report = Report(check.title)
    _open_with_the_verdict(report, check)
    # Beside the user's values, our checks of ourselves have had their one line, unless one fails.
    all_pass = all(comparison.agrees for comparison in check.own_comparisons)
    brief = check.yours and all_pass and check.solver == "spsolve" and not full
    shown = check.comparisons[: len(check.yours)] if brief else check.comparisons
    report.section("Comparisons", *_comparisons(shown))
    for number, judgement in enumerate(check.yours):
        whose = judgement.comparison.name if len(check.yours) > 1 else "Your values"
        table = "rows" if number == 0 else f"rows-{judgement.worst.quantity.replace('_', '-')}"
        most = _ROWS_ON_PAGE if full else _ROWS_IN_TERMINAL
        report.section(f"{whose}, the worst first", *_rows(judgement, most, table, check.member))
        report.section(f"{whose} against each mesh, before extrapolation", *_levels(judgement))
    if not brief:
        _add_our_own_checks(report, check)
    for paper, claims in groupby(check.claims, lambda claim: claim.paper):
        report.section(f"Claims: {paper}", *(line for claim in claims for line in _claim(claim)))
    report.section(
        "Notes on the input",
        *accounts_in(check.diagnostics),
        *notes_in(check.diagnostics, check.member),
    )
    if full:
        from fdsolve.report.figures.comparison import check_figures
        from fdsolve.report.words.inputs import inputs_table

        report.section("Figures", *check_figures(check))
        if check.case is not None:
            report.section("Inputs", inputs_table(check.case))
    return report


def _open_with_the_verdict(report: Report, check: Findings) -> None:
    own, doubts = check.own_comparisons, in_doubt(check.diagnostics)
    failed = [comparison.name for comparison in own if not comparison.agrees]
    if failed:
        more = f"; and {len(failed) - _NAMED} more" if len(failed) > _NAMED else ""
        names, total = "; ".join(failed[:_NAMED]), counted(len(own), "comparison")
        trust = " These check our own result, so the verdict below may be wrong."
        report.alarm(
            f"{len(failed)} of {total} DISAGREE: {names}{more}.{trust if check.yours else doubts}"
        )
    elif not check.yours:
        report.verdict(f"All {counted(len(own), 'comparison')} agree.{doubts}")
    for judgement in sorted(check.yours, key=lambda item: item.comparison.agrees):
        comparison = judgement.comparison
        sound = comparison.agrees and (comparison.conclusive or comparison.exact)
        (report.verdict if sound else report.alarm)(headline(judgement, check.member) + doubts)
        report.say(*(in_terms_of(check.member, remark) for remark in comparison.remarks))
        report.say(*beside_the_headline(judgement, check.member))
    # Of `validate`'s own cases, only a disagreement is worth a remark.
    told = [item for item in own if (check.case and not check.yours) or not item.agrees]
    report.say(*(in_terms_of(check.member, remark) for item in told for remark in item.remarks))
    remedies = [judgement.remedy for judgement in check.yours]
    others = distinct(item for item in check.diagnostics if item not in remedies)
    report.warn(*warnings_in(others, check.member))
    only_itself = (
        "No closed form gives this rope's fields: our result is checked only against itself "
        "and the laws that it must obey."
    )
    if check.yours and not failed:
        limit = f" {only_itself}" if check.only_itself else ""
        report.say(f"Our result passes all {len(own)} of our own checks.{limit}")
    elif check.only_itself:
        report.say(only_itself)


def _add_our_own_checks(report: Report, check: Findings) -> None:
    report.section(
        "Approximations (a difference here is a finding, not a failure)", *check.approximations
    )
    reasons = (f"{name}: {reason}." for name, reason in check.not_applicable.items())
    report.section("Closed forms that do not apply", *reasons)
    report.section(f"Mesh refinement ({check.solver}, before extrapolation)", *_refinements(check))


def in_doubt(diagnostics: Iterable[Diagnostic]) -> str:
    """Returns what a verdict's line adds if the result rests on doubts."""
    doubts = sum(item.level == "doubt" for item in diagnostics)
    return f" This rests on {counted(doubts, 'doubt')}, below." if doubts else ""


def verdict_word(agrees: bool, conclusive: bool = True) -> str:
    if not agrees:
        return "DISAGREES"
    return "agrees" if conclusive else "not conclusive"


def _order(order: float | None) -> str:
    return "" if order is None else f"{round(order, 2) + 0.0:.2f}"


def _comparisons(comparisons: list[Comparison]) -> Iterator[Block | str]:
    rows = [
        (
            comparison.name,
            f"{comparison.difference:.1e}",
            f"{comparison.allowed:.1e}",
            _order(comparison.order),
            verdict_word(comparison.agrees, comparison.conclusive is not False),
        )
        for comparison in comparisons
    ]
    failed = [number for number, comparison in enumerate(comparisons) if not comparison.agrees]
    yield DataTable(["comparison", "difference", "allowed", "order", "verdict"], rows, "", failed)
    yield (
        "A difference is the largest over the whole field, as a share of the largest value, or "
        "for a formula's displacements of a typical slip. The order is that of the scheme before "
        "extrapolation."
    )


def _levels(judgement: Judgement) -> Iterator[Block | str]:
    rows = [
        (mesh.level, f"{mesh.unknowns:,}", f"{mesh.difference:.2e}", _order(mesh.order))
        for mesh in judgement.comparison.levels
    ]
    yield DataTable(["level", "unknowns", "difference", "order"], rows)
    yield "For exact values the difference falls at order 2. For others it levels off."


def _refinements(check: Findings) -> Iterator[Block]:
    rows = [
        (f"{m.unknowns:,}", f"{m.peak_force / 1e3:.7g}", f"{m.error:.1e}", _order(m.order))
        for m in check.refinements
    ]
    if rows:
        yield DataTable(["unknowns", "peak force [kN]", "error of the field", "order"], rows)


def _claim(claim: Claim) -> Iterator[str]:
    verdict = f"{_VERDICTS[claim.verdict]}{_SIDES[claim.unsafe]} ({_BASES[claim.basis]})"
    yield f"{claim.claim}: {verdict}."
    yield from (f"  - {part}" for part in claim.parts)


def _rows(judgement: Judgement, most: int, table: str, member: str) -> Iterator[Block | str]:
    quantity, rows = QUANTITIES[judgement.worst.quantity], worst_first(judgement.rows)
    members = ["cable", "neighbour"] if quantity.of == "link" else ["cable"]
    values = [f"{whose} [{quantity.unit}]" for whose in ("yours", "ours")]
    headers = ["line", *members, "x [m]", *values, "difference [-]", "verdict"]
    exact: list[tuple[Any, ...]] = [
        (
            *(row.line, *(getattr(row, name) for name in members), row.x),
            *(None if v is None else v / quantity.size for v in (row.value, row.ours)),
            *(row.difference, verdict_word(row.agrees)),
        )
        for row in rows
    ]
    shown = [
        (
            *(line, *cables, position(x)),
            *("" if v is None else f"{v:.7g}" for v in (yours, ours)),
            *(f"{off:.1e}", verdict),
        )
        for line, *cables, x, yours, ours, off, verdict in exact[:most]
    ]
    first = 0 if rows[0].line else 1  # a formula's rows have no lines
    failed = range(sum(not row.agrees for row in rows[:most]))
    titles = [in_terms_of(member, header) for header in headers[first:]]
    yield DataTable(titles, [row[first:] for row in shown], flagged=failed)
    if len(exact) > most:
        yield f"... and {len(exact) - most:,} more; --out and --json give them all."
    yield DataTable(headers, exact, table)
