"""The note on how many cables may break, and its report, whose first page is the card."""

from collections.abc import Iterator, Sequence

from fdsolve._words import counted, in_terms_of, labels, numbered
from fdsolve.report.document import Block, DataTable, Report
from fdsolve.report.figures.allowance import card_figure, worst_figure
from fdsolve.report.words.diagnostics import accounts_in, notes_in
from fdsolve.report.words.diagnostics.telling import tell
from fdsolve.report.words.digits import position, supported
from fdsolve.report.words.limits import beside, finding
from fdsolve.rope import Break, Rope
from fdsolve.rope.assumptions import assumptions_of
from fdsolve.studies.allow.card import Card, Entry
from fdsolve.studies.allow.findings import Findings
from fdsolve.studies.allow.judging import Judged
from fdsolve.studies.allow.spare import Spare

_SECTIONS_DRAWN = 6  # Of a rope with layers, the worst sets of the highest counts are drawn.
_SITES_IN_TERMINAL = 20
_SITES_ON_PAGE = 100


def allowance_report(findings: Findings, full: bool) -> Report:
    case = findings.case
    report = Report(case.title or f"How many {case.member}s may break")
    (report.verdict if findings.allowed else report.alarm)(_headline(findings))
    if findings.card:
        report.section("Card for the inspector", *_card(findings, findings.card, full))
    report.aside(_basis(findings))
    tell(report, findings.diagnostics, case.member)
    if findings.card:
        report.page_break()
    if findings.worst:
        report.section(
            "The worst set of each count", _worst_sets(findings), *_drawn(findings, full)
        )
    if findings.spare:
        most = _SITES_ON_PAGE if full else _SITES_IN_TERMINAL
        report.section("What each known defect has to spare", *_sites(findings, most, full))
    report.section("Assumed", *_assumed(findings))
    told = accounts_in(findings.diagnostics) + notes_in(findings.diagnostics, case.member)
    report.section("Notes on the input", *told)
    if full:
        from fdsolve.report.words.inputs import inputs_table

        report.section("Inputs", inputs_table(case))
    return report


def _headline(findings: Findings) -> str:
    case, allowed = findings.case, findings.allowed
    if allowed is None:
        return f"The undamaged {case.noun} FAILS: {_shortfall(case, findings.undamaged)}."
    where = "one section" if findings.at is None else f"the section at x = {_x(findings.at)} m"
    if findings.as_listed:
        where += f" of the undamaged {case.noun}"
    if allowed:
        lie = "it lies" if allowed == 1 else "they lie"
        lead = f"{counted(allowed, case.member)} may break, wherever {lie} in {where}"
    else:
        lead = "One break can be too many" + ("" if findings.at is None else f" in {where}")
    doubts = sum(item.level == "doubt" for item in findings.diagnostics)
    if allowed and doubts:
        lead += f"; that rests on {'a doubt' if doubts == 1 else counted(doubts, 'doubt')}"
    last = findings.worst[-1].judged
    if last.passes:
        return f"At least {lead}. No larger set was searched."
    return f"{lead}. With {_broken(case, last.breaks)} broken, {_shortfall(case, last)}."


def _shortfall(case: Rope, judged: Judged) -> str:
    """Returns such as "the residual safety factor is 3.1, under the required 4, in 'start-up'"."""
    if not judged.strength:
        return f"the {case.noun} is severed"
    words = in_terms_of(case.member, finding(judged.limit))
    if case.load_cases:
        words += f", in the load case '{judged.load_case}'"
    return words + (f", with the rubber {_RUBBER[judged.rubber]}" if judged.rubber else "")


_RUBBER = {"new": "new", "relaxed": "fully relaxed"}


def _cables(case: Rope, breaks: Sequence[Break]) -> str:
    """Returns such as 'cords 1, 3', and in a splice 'arriving cord 1 and leaving cord 1'."""
    by_end: dict[str | None, list[int]] = {}
    for item in breaks:
        by_end.setdefault(item.end, []).extend(case.cable_numbers(item.cable))
    nouns = {end: f"{end} {case.member}" if end else case.member for end in by_end}
    return " and ".join(numbered(nouns[end], numbers, 30) for end, numbers in by_end.items())


def _broken(case: Rope, breaks: Sequence[Break]) -> str:
    return f"{_cables(case, breaks)} at x = {_x(breaks[0].at)} m"


def _x(x: float) -> str:
    """Writes a position in full, for one that is a hair from an end must not be taken for that."""
    return f"{x + 0.0:.12g}"


def _factor(judged: Judged | None) -> str:
    """Returns the factor of the limit that governs, beside what is required of it."""
    if judged is None or judged.limit.factor is None:
        return ""
    limit = judged.limit
    sign = ">" if judged.passes else "<"
    kind = "" if limit.name == "cables" else f", {limit.name}"
    return f"{beside(judged.limit.factor, limit.least)} {sign} {limit.least:g}{kind}"


def _card(findings: Findings, card: Card, full: bool) -> Iterator[Block | str]:
    case, member = findings.case, findings.case.member
    clearance = counted(card.middle.clearances.start, f"whole {member}")
    places = {
        "edge": "at the edge" if card.middle.clearances.start == 1 else "at or near the edge",
        "middle": f"in the middle, {clearance} or more from each edge",
        "splice": "in a splice, anywhere",
    }
    entries: dict[str, Entry] = card.entries
    yield DataTable.of(
        {
            "where": [places[name] for name in entries],
            "may break side by side": [entry.count for entry in entries.values()],
            "safety factor": [_factor(entry.passing) for entry in entries.values()],
            "with one more": [_factor(entry.failing) for entry in entries.values()],
        }
    )
    if not any(entry.count for entry in entries.values()):
        return
    yield (
        f"Count from a defect's first broken {member} to its last. A {member} left between two "
        "breaks counts as broken."
    )
    if card.edge.count or card.middle.count:
        yield from _distances(findings, card)
        yield from [card_figure(case, card)] if full else []
    yield (
        f"The card is for clean breaks, in a {case.noun} that is otherwise sound. For anything "
        "else, and for three defects or more in a row, list the damage and run `fdsolve assess`."
    )


def _distances(findings: Findings, card: Card) -> Iterator[str]:
    (between, from_splice), noun = findings.spacing, findings.case.noun
    if between:
        yield f"Two such defects must lie at least {between:g} m apart along the {noun}."
    else:
        yield "Only one such defect is allowed: no distance was found at which two pass together."
    if card.splice and from_splice:
        yield f"The counts for the edge and the middle hold from {from_splice:g} m beside a splice."
    elif card.splice:
        yield "The counts for the edge and the middle hold only far from every splice."
    elif noun == "belt":
        yield "No splice was tried, so the card does not hold in one, or beside it."


def _basis(findings: Findings) -> str:
    case = findings.case
    asked = [
        f"{item.factor:g} under {supported(item.tension / 1e3, 0)} kN"
        + (f" ({item.name})" if case.load_cases else "")
        for item in findings.load_cases
    ]
    rubber = ", with the rubber new and fully relaxed" if findings.undamaged.rubber else ""
    return (
        f"The {case.noun} of {counted(case.layout.count, case.member)} is judged against a "
        f"residual safety factor of {'; '.join(asked)}{rubber}. The model is static: it counts "
        "neither fatigue nor scatter in strength."
    )


def _worst_sets(findings: Findings) -> DataTable:
    case, worst = findings.case, findings.worst
    each = [item.judged for item in worst]
    columns: dict[str, Sequence[object]] = {
        "breaks": [item.count for item in worst],
        "worst set": [_cables(case, judged.breaks) for judged in each],
        "x [m]": [_x(judged.breaks[0].at) for judged in each],
        "strength [kN]": [supported(j.strength / 1e3, j.error * j.strength / 1e3) for j in each],
        "safety factor": [_factor(judged) for judged in each],
    }
    if case.load_cases:
        columns["load case"] = [judged.load_case for judged in each]
    if findings.undamaged.rubber:
        columns["rubber"] = [_RUBBER.get(judged.rubber or "", "") for judged in each]
    columns["search"] = ["not exhaustive" if item.gap else "exhaustive" for item in worst]
    columns["result"] = ["passes" if judged.passes else "FAILS" for judged in each]
    return DataTable.of(dict(columns), flagged=[n for n, j in enumerate(each) if not j.passes])


def _drawn(findings: Findings, full: bool) -> Iterator[Block]:
    if full:
        most = len(findings.worst)
        drawn = _SECTIONS_DRAWN if findings.case.cross_section.stack_height else 1
        yield from (worst_figure(findings, n + 1) for n in range(max(most - drawn, 0), most))


def _sites(findings: Findings, most: int, full: bool) -> Iterator[Block | str]:
    case, spare = findings.case, findings.spare
    meaning = (
        f"So many more of its neighbours may break, the worst first, before the {case.noun} fails."
    )
    if any(item.count is None for item in spare) and any(item.count is not None for item in spare):
        meaning += " The sites that fail are taken to be repaired."
    yield meaning
    shown = sorted(spare, key=lambda item: -1 if item.count is None else item.count)[:most]
    columns: dict[str, Sequence[object]] = {
        "id": [labels(item.site.ids) for item in shown],
        "x [m]": [_stretch(case, item) for item in shown],
        "to spare": ["FAILS now" if item.count is None else item.count for item in shown],
        "fails if these break too": [
            _broken(case, item.failing.breaks) if item.failing else "" for item in shown
        ],
    }
    flagged = [row for row, item in enumerate(shown) if item.count is None]
    yield DataTable.of(
        {name: cells for name, cells in columns.items() if any(c != "" for c in cells)},
        flagged=flagged,
    )
    if len(spare) > most:
        yield f"... and {len(spare) - most:,} more; --out lists them all in sites.csv."
    if full:
        rows = [(", ".join(s.site.ids), s.site.start, s.site.end, s.count) for s in spare]
        yield DataTable(["ids", "from [m]", "to [m]", "to spare"], rows, "sites")


def _stretch(case: Rope, spare: Spare) -> str:
    start, end = spare.site.start, case.course.shown_end(spare.site.start, spare.site.end)
    return " to ".join(dict.fromkeys(map(position, (start, end))))


def _assumed(findings: Findings) -> Iterator[str]:
    case = findings.case
    if findings.worst:
        tried = labels([_x(x) for x in findings.sections], 12)
        yield f"Breaks were tried in the undamaged {case.noun}, at x = {tried} m."
    yield from map(str, assumptions_of(case, judged=True))
    yield (
        f"Error estimate {findings.error_estimate:.1e} of a strength. It covers the numerics, not "
        "the model, the data or the search."
    )
