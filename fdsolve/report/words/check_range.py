"""The report of `check_range`."""

from collections.abc import Iterator

from fdsolve._words import counted
from fdsolve.report.document import Block, DataTable, Report
from fdsolve.report.words.check import in_doubt, verdict_word
from fdsolve.report.words.check_headline import as_share
from fdsolve.report.words.diagnostics import warnings_in
from fdsolve.report.words.digits import position
from fdsolve.studies.check.ranges import RangeFindings, RangeRow, named, shown

_MOST_SHOWN = 60
_SHARES = ("difference", "of the disturbance", "peak error")
_PLACE_AND_VERDICT = ("at cable", "x [m]", "verdict")


def range_report(findings: RangeFindings, full: bool) -> Report:
    report, rows, worst = Report("Your formula over its range"), findings.rows, findings.worst
    ropes, within = counted(len(rows), "rope"), f"{100 * findings.within:.6g} %"
    failed, doubts = sum(not row.agrees for row in rows), in_doubt(findings.diagnostics)
    unsure = sum(not row.conclusive for row in rows)
    if failed:
        report.alarm(f"It DISAGREES by more than {within} for {failed:,} of {ropes}.{doubts}")
    elif all(row.exact for row in rows):
        report.verdict(f"It is exact for all {ropes}, as far as our own error can show.{doubts}")
    elif unsure:
        report.alarm(
            f"It agrees within {within} for all {ropes}, but that is not conclusive for "
            f"{unsure:,} of them: the undisturbed rope would agree too. Lower within.{doubts}"
        )
    else:
        inexact = sum(row.exact is False for row in rows)
        limit = f", but is not exact for {inexact:,} of them" if inexact else ""
        report.verdict(f"It agrees within {within} for all {ropes}{limit}.{doubts}")
    report.verdict(
        f"The worst is {named(worst.values)}: {as_share(worst.difference)} of the largest value, "
        f"at cable {worst.cable} and x = {position(worst.x)} m."
    )
    report.say(*_sides(findings))
    if findings.skipped:
        report.say(f"Your family has no rope for {counted(findings.skipped, 'combination')}.")
    report.warn(*warnings_in(findings.diagnostics))
    report.section("Each rope", *_table(findings))
    if full:
        from fdsolve.report.figures.check_range import MEASURES, range_figure

        report.section("Figures", *(range_figure(findings, measure) for measure in MEASURES))
    return report


def _sides(findings: RangeFindings) -> Iterator[str]:
    """Says on which side the peak errs, where it does so by more than is allowed."""
    errors = [row.peak_error for row in findings.rows if row.peak_error is not None]
    for sign, side in ((-1, "too low, on the unsafe side,"), (1, "too high")):
        if off := [abs(error) for error in errors if sign * error > findings.within]:
            ropes = counted(len(off), "rope")
            yield f"Its peak is {side} for {ropes}, by up to {as_share(max(off))}."


def _table(findings: RangeFindings) -> Iterator[Block | str]:
    names, rows = list(findings.worst.values), findings.rows
    listed = list(rows)
    if len(rows) > _MOST_SHOWN:
        listed = sorted(rows, key=lambda row: -row.difference)[:_MOST_SHOWN]
        yield f"These are the worst {_MOST_SHOWN}; `rows` and `save` give them all."
    rounded = [
        (
            *map(shown, row.values.values()),
            *("" if share is None else f"{100 * share:.3g}" for share in _shares(row)),
            *(row.cable, position(row.x), verdict_word(row.agrees, row.conclusive)),
        )
        for row in listed
    ]
    headers = [*names, *(f"{name} [%]" for name in _SHARES), *_PLACE_AND_VERDICT]
    yield DataTable(headers, rounded, "", [n for n, row in enumerate(listed) if not row.agrees])
    exact = [
        (
            *row.values.values(),
            *_shares(row),
            *(row.cable, row.x, verdict_word(row.agrees, row.conclusive)),
        )
        for row in rows
    ]
    headers = [*names, *(f"{name} [-]" for name in _SHARES), *_PLACE_AND_VERDICT]
    yield DataTable(headers, exact, "ropes")


def _shares(row: RangeRow) -> tuple[float | None, ...]:
    return row.difference, row.share_of_disturbance, row.peak_error
