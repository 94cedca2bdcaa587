"""The note on an assessment, and its report, whose first page stands alone."""

from collections.abc import Iterator
from itertools import groupby

from fdsolve._words import labels, numbered
from fdsolve.report.document import Block, Report
from fdsolve.report.figures.assessment import FIRST, close_up, ranked_ids, sites_figure
from fdsolve.report.figures.naming import number_of
from fdsolve.report.words.assumptions import defaults, modelling
from fdsolve.report.words.diagnostics import accounts_in, notes_in
from fdsolve.report.words.diagnostics.telling import tell
from fdsolve.report.words.limits import beside
from fdsolve.report.words.repairs import repairs
from fdsolve.report.words.strengths import Wording, factor_of, filled, moved
from fdsolve.report.words.verdict import first_failure, headline, strength, working
from fdsolve.studies.assess.judging.cautions import PROMISED
from fdsolve.studies.assess.judging.verdict import Verdict
from fdsolve.studies.assess.outcome import Outcome
from fdsolve.studies.assess.scans.changes import ScanComparison

# The terminal's note fits a screen or two, and the page a few sheets. sites.csv has every site.
_SITES_IN_TERMINAL, _FAILING_IN_TERMINAL, _SITES_ON_PAGE = 10, 30, 100
_LOADS_TOLD, _CABLES_TOLD = 4, 6  # So much of a site's order of failures fits in one line.
_ASSUMED = {"cables": "number of cords", "shear_modulus": "rubber's modulus"}
_AT_THE_END = (
    "taken-as-linear",
    "edge-tension",
    "relaxes",
)  # caveats that ask nothing of the reader


def assessment_report(verdict: Verdict, full: bool) -> Report:
    case, words = verdict.case, Wording(verdict)
    report = Report(case.title or f"Residual strength of the {case.noun}")
    (report.alarm if verdict.judgement.fails else report.verdict)(headline(words))
    report.blocks.append(words.limits())
    report.verdict(strength(words), *repairs(words))
    if case.load_cases:
        report.blocks.append(words.load_cases())
    tell(report, verdict.diagnostics, case.member)
    report.say(*working(words), *([_since(words, verdict.since)] if verdict.since else []))
    first = [item for item in verdict.caveats if item.code not in _AT_THE_END]
    report.aside(
        *notes_in(first, case.member), *accounts_in(verdict.diagnostics), *first_failure(words)
    )
    if full:
        _first_pages(report, words)
        most = _SITES_ON_PAGE
    else:
        failing = sum(site.falls_short for site in verdict.sites)
        most = min(max(failing, _SITES_IN_TERMINAL), _FAILING_IN_TERMINAL)
    ranks = range(len(verdict.sites))
    if len(ranks) > (1 if full else 0):  # the first page has told all of a single site
        meaning = (
            f"Each site's strength is the tension at which the {case.noun} would part there, to "
            "about 1 %."
        )
        report.section("Sites, the weakest first", meaning, *words.listing(ranks, most))
    if verdict.since:
        _changes(report, words, verdict.since, most)
    report.section("Assumed", *_assumed(words))
    others = [item for item in verdict.diagnostics if item not in verdict.caveats]
    report.section("Notes on the input", *notes_in(others, case.member))
    if full:
        from fdsolve.report.words.inputs import inputs_table

        report.section("Inputs", inputs_table(case), *words.files())
    return report


def _since(words: Wording, since: ScanComparison) -> str:
    counts = since.counts
    told = ", ".join(f"{n:,} {status}" for status, n in counts.items() if n or status != "shrunk")
    older = since.older.judgement.governing.outcome
    move = moved(older, words.verdict.outcome, PROMISED)
    return (
        f"Sites since {since.source.short_name}: {told}. The residual safety factor was "
        f"{factor_of(older)}; the strength has moved by {move}."
    )


def _first_pages(report: Report, words: Wording) -> None:
    verdict = words.verdict
    first = range(min(len(verdict.sites), FIRST))
    if names := [item.name for item in verdict.case.history.assumptions]:
        told = ", ".join(_ASSUMED.get(name, name.replace("_", " ")) for name in names)
        report.aside(f"Assumed for this class of belt: {told}. The values are at the end.")
    if first:
        report.blocks.append(sites_figure(verdict))
        to_repair = any(site.site.damaged and site.falls_short for site in verdict.sites)
        heading = "To repair first" if to_repair else "The weakest sites"
        report.section(heading, words.table(first, brief=True))
    report.page_break()
    for rank in first:
        ids = ranked_ids(verdict, verdict.sites[rank])
        heading = f"Site {rank + 1}: {labels(ids, 8)}" if ids else f"Site {rank + 1}"
        report.section(heading, _site(words, rank), close_up(verdict, rank + 1))


def _site(words: Wording, rank: int) -> Block | str:
    verdict, site = words.verdict, words.verdict.sites[rank]
    outcome, demand = site.outcome, site.outcome.demand
    under = f", under {demand.limit:g}" if outcome.residual_safety_factor < demand.limit else ""
    sentences = [
        f"At x = {words.where(site)} m, in {numbered(words.member, site.site.cables)}.",
        f"It parts at {words.kn(outcome.strength, 3)} kN: a residual safety factor of "
        f"{factor_of(outcome)}{under}.",
        *_order(words, outcome),
    ]
    if sharp := words.without_relief(site):
        sentences.append(f"Without relief its factor is {sharp}.")
    if torn := outcome.tearing:
        factor = beside(torn.safety_factor, demand.tearing_limit)
        sentences.append(f"Its rubber reaches its shear strength at a factor of {factor}.")
    if verdict.since:
        change = verdict.since.changes[rank]
        since = f"Since {verdict.since.source.short_name}: {change.status}"
        if change.older:
            since += f"; its factor was {factor_of(change.older[0].outcome)}"
        if ids := labels([name for older in change.older for name in older.site.ids]):
            since += f" ({ids})"
        sentences.append(f"{since}.")
    return " ".join(sentences)


def _order(words: Wording, outcome: Outcome) -> Iterator[str]:
    """Yields, for one: 'Cables fail in this order: 12 at 518 kN; 10, 13, 9 at 734 kN.'"""
    loads = []
    for load, failures in groupby(outcome.sequence, lambda failure: words.kn(failure.tension, 3)):
        cables = [_short_name(words, failure.cable) for failure in failures]
        more = " and more" if len(cables) > _CABLES_TOLD else ""
        loads.append(f"{', '.join(cables[:_CABLES_TOLD])}{more} at {load} kN")
    if len(loads) > _LOADS_TOLD:
        loads[_LOADS_TOLD - 1 : -1] = ["..."]
    if loads:
        yield f"{words.member.capitalize()}s fail in this order: {'; '.join(loads)}."
    if outcome.mode == "pull-out":
        yield f"The {words.member}s pull out."
    if outcome.capped_by_angle:
        yield "The shear angle is past rubber.max_angle, so yielding earns no more."


def _short_name(words: Wording, cable: int) -> str:
    number = number_of(words.verdict.case, cable)
    return str(cable) if number == cable else f"{number} (leaving)"


def _changes(report: Report, words: Wording, since: ScanComparison, most: int) -> None:
    """Adds what the table of the weakest sites has not shown."""
    changed = [n for n, c in enumerate(since.changes) if c.status != "unchanged" and n >= most]
    report.section("Other sites that have changed", *words.listing(changed, most))
    if gone := since.gone:
        blocks: list[Block | str] = [filled(words.columns(since.older.rope, gone[:most]))]
        if len(gone) > most:
            blocks.append(f"... and {len(gone) - most:,} more; --out lists them all in gone.csv.")
        report.section("Sites that are gone, as they were", *blocks)


def _assumed(words: Wording) -> Iterator[str]:
    verdict, case = words.verdict, words.verdict.case
    yield from modelling(
        verdict.solution, words.kn(verdict.judgement.cases[0].found.demand.tension)
    )
    yield from defaults(case)
    yield from notes_in((item for item in verdict.caveats if item.code in _AT_THE_END), case.member)
    yield (
        f"Error estimate {verdict.outcome.error_estimate:.1e} of the strength. It covers the "
        "numerics, not the model or the data."
    )
