"""The note on an assessment, and its report, whose first page stands alone."""

from collections.abc import Iterator
from itertools import groupby

from fdsolve._words import labels, numbered
from fdsolve.report.document import Block, Report
from fdsolve.report.figures.assessment import FIRST, close_up, ranked_ids, sites_figure
from fdsolve.report.words.assumptions import modelling
from fdsolve.report.words.diagnostics import warnings_in
from fdsolve.report.words.digits import position, supported
from fdsolve.report.words.strengths import Strong, filled, moved
from fdsolve.rope import Splice
from fdsolve.studies.assess.scans.changes import ScanComparison
from fdsolve.studies.assess.strength import Parting
from fdsolve.studies.assess.verdict import Verdict

_SITES_IN_TERMINAL = 10
_FAILING_IN_TERMINAL = 30
_SITES_ON_PAGE = 100
_LOADS_TOLD = 4
_CABLES_TOLD = 6
_ASSUMED = {"cables": "number of cords", "shear_modulus": "rubber's modulus"}


def assessment_report(found: Verdict, full: bool) -> Report:
    report, strong = (
        Report(found.case.title or f"Residual strength of the {found.noun}"),
        Strong(found),
    )
    (report.alarm if found.falls_short(found) else report.verdict)(_verdict(strong))
    report.verdict(*_strength(strong), *_failing(found))
    report.warn(*warnings_in(found.diagnostics))
    report.say(*found.left_out, *([_since(strong, found.since)] if found.since else []))
    report.aside(*found.reading, *_first_failure(strong))
    ranks = range(len(found.sites))
    if full:
        _first_pages(report, strong)
        most = _SITES_ON_PAGE
    else:
        most = min(max(len(found.failing), _SITES_IN_TERMINAL), _FAILING_IN_TERMINAL)
    if ranks:
        alone = (
            f"A site's strength is the {found.noun}'s if only that site could fail, to about 1 %."
        )
        report.section("Sites, the weakest first", alone, *strong.listing(ranks, most))
    if found.since:
        _changes(report, strong, found.since, most)
    report.section("Assumed", *_assumed(found))
    report.section("Notes on the input", *found.notes)
    if full:
        from fdsolve.report.words.inputs import inputs_table

        report.section("Inputs", inputs_table(found.case), *strong.files())
    return report


def _verdict(strong: Strong) -> str:
    found = strong.found
    factor, required = f"residual safety factor is {strong.factor(found)}", found.required
    if found.residual_safety_factor < 1:
        asked = f" {required:g} is required." if required else ""
        return f"FAILS: the {found.noun} parts under its load. Its {factor}, under 1.{asked}"
    if required is None:
        return f"The {factor}. No verdict: the case gives no required_safety_factor."
    if found.passes:
        return f"PASSES: the {factor}, and {required:g} is required."
    return f"FAILS: the {factor}, under the required {required:g}."


def _strength(strong: Strong) -> Iterator[str]:
    found = strong.found
    share = supported(100 * found.strength / found.intact_strength, 0, 3)
    spliced = isinstance(found.case.layout, Splice)
    subject, whole = ("spliced belt", "belt's") if spliced else (found.noun, "intact")
    how = ""
    if found.mode == "pull-out":
        how = " The cords pull out of the rubber."
    elif len(found.case.cross_section.stretches) > 1:
        how = " The cords break."
    weight = " Both are at the loaded end; the weight is raised by the same factor."
    yield (
        f"The {subject} parts at {strong.kn(found.strength)} kN, {share} % of the {whole} "
        f"{strong.kn(found.intact_strength)} kN. Its load is {strong.kn(found.tension)} kN."
        f"{weight * bool(found.case.cable.weight)}{how}"
    )


def _failing(found: Verdict) -> Iterator[str]:
    count, failing, limit = len(found.sites), len(found.failing), f"{found.limit:g}"
    if not count:
        yield "No damage is listed."
    elif failing:
        which = f"{failing:,} of {count:,} sites" if count > 1 else "Its one site"
        yield f"{which} {'is' if failing == 1 else 'are'} under {limit}."
    elif found.falls_short(found):
        yield f"No site is under {limit} by itself, but the {found.noun} as a whole is."
    if failure := found.parts_elsewhere:
        x = position(failure.x)
        yield f"The {found.noun} as a whole is weaker than any one site: it parts at x = {x} m."
    if found.intact_strength < found.limit * found.tension:
        yield f"Even intact it would be under {limit} at this load, so no repair is enough."


def _first_failure(strong: Strong) -> Iterator[str]:
    found = strong.found
    if found.sequence:
        first = found.sequence[0]
        where = f"cable {first.cable} at x = {position(first.x)} m"
        if first.tension >= (1 - found.error_estimate) * found.strength:
            yield f"The first to fail is {where}, and the {found.noun} holds no more after it."
        else:
            now = ", which is less than its load" * (first.tension < found.tension)
            yield (
                f"The first to fail is {where}, at {strong.kn(first.tension)} kN{now}; the "
                f"{found.noun} outlasts it."
            )


def _since(strong: Strong, since: ScanComparison) -> str:
    found, counts = strong.found, since.counts
    told = ", ".join(f"{n:,} {status}" for status, n in counts.items() if n or status != "shrunk")
    move = moved(since.older, found, 1e-3)
    return (
        f"Sites since {since.source.short_name}: {told}. The residual safety factor was "
        f"{strong.factor(since.older)}; the strength has moved by {move}."
    )


def _first_pages(report: Report, strong: Strong) -> None:
    found = strong.found
    first = range(min(len(found.sites), FIRST))
    if names := [item.name for item in found.case.history.assumptions]:
        told = ", ".join(_ASSUMED.get(name, name.replace("_", " ")) for name in names)
        report.aside(f"Assumed for this class of belt: {told}. The values are at the end.")
    if first:
        report.blocks.append(sites_figure(found))
        heading = "To repair first" if found.failing else "The weakest sites"
        report.section(heading, strong.table(first, brief=True))
    report.page_break()
    for rank in first:
        ids = ranked_ids(found, found.sites[rank])
        report.section(f"Site {rank + 1}{': ' * bool(ids)}{labels(ids, 8)}", *_site(strong, rank))


def _site(strong: Strong, rank: int) -> Iterator[Block | str]:
    found, site = strong.found, strong.found.sites[rank]
    under = f", under {found.limit:g}" * found.falls_short(site)
    text = (
        f"At x = {strong.where(site)} m, in {numbered('cable', site.cables)}. It parts at "
        f"{strong.kn(site.strength, 3)} kN: a residual safety factor of {strong.factor(site)}"
        f"{under}. {_order(strong, site)}"
    )
    if found.since:
        change = found.since.changes[rank]
        text += f" Since {found.since.source.short_name}: {change.status}"
        if change.older:
            ids = labels([name for older in change.older for name in older.ids])
            text += f"; its factor was {strong.factor(change.older[0])}{f' ({ids})' * bool(ids)}"
        text += "."
    yield text
    yield close_up(found, rank + 1)


def _order(strong: Strong, part: Parting) -> str:
    """'Cables fail in this order: 12 at 518 kN; 10, 13, 9 at 734 kN.'"""
    loads = []
    for load, failures in groupby(part.sequence, lambda failure: strong.kn(failure.tension, 3)):
        cables = [str(failure.cable) for failure in failures]
        more = " and more" * (len(cables) > _CABLES_TOLD)
        loads.append(f"{', '.join(cables[:_CABLES_TOLD])}{more} at {load} kN")
    if len(loads) > _LOADS_TOLD:
        loads[_LOADS_TOLD - 1 : -1] = ["..."]
    order = [f"Cables fail in this order: {'; '.join(loads)}."] * bool(loads)
    return " ".join(order + ["The cords pull out."] * (part.mode == "pull-out"))


def _changes(report: Report, strong: Strong, since: ScanComparison, most: int) -> None:
    """What the table of the weakest sites has not shown."""
    changed = [n for n, c in enumerate(since.changes) if c.status != "unchanged" and n >= most]
    report.section("Other sites that have changed", *strong.listing(changed, most))
    if gone := since.gone:
        more = [f"... and {len(gone) - most:,} more; --out lists them all in gone.csv."]
        table = filled(strong.columns(since.older.solution.case, gone[:most]))
        report.section("Sites that are gone, as they were", table, *more * (len(gone) > most))


def _assumed(found: Verdict) -> Iterator[str]:
    yield from modelling(found.solution, Strong(found).kn(found.tension))
    yield from found.stretched
    if since := found.since:
        yield (
            f"{since.source.short_name} took the place of the case's breaks and listed losses. Two "
            f"defects are the same if within two cables and {since.slack:.2g} m."
        )
    yield (
        f"Error estimate {found.error_estimate:.1e} of the strength. It covers the numerics, not "
        "the model or the data."
    )
