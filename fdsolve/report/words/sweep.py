"""The report of a sweep."""

from collections import Counter
from collections.abc import Sequence

from fdsolve._words import counted, in_terms_of
from fdsolve.diagnostics import Diagnostic
from fdsolve.report.document import Report
from fdsolve.report.figures.positions import joints
from fdsolve.report.figures.sweep import MEASURES, sweep_figures
from fdsolve.report.words.diagnostics import accounts_in, notes_in, warnings_in
from fdsolve.report.words.limits import LIMITS
from fdsolve.report.words.sweep_runs import RunsTable, rounded
from fdsolve.rope import Rope
from fdsolve.studies.sweep.diagnosis import assumptions, diagnose
from fdsolve.studies.sweep.measures import value_of
from fdsolve.studies.sweep.table import SweepTable

_TITLES = {"assess": "Sweep of assessments", "transient": "Sweep of sudden breaks"}


def sweep_report(sweep: SweepTable, full: bool) -> Report:
    """Returns the note on a sweep; if `full`, with its figures and its inputs."""
    report = Report(f"{_TITLES.get(sweep.study, 'Sweep')}: {sweep.case.title or 'case'}")
    diagnostics = diagnose(sweep)
    if sweep.worst is None:
        report.alarm("No run gave a result.")
    elif sweep.study == "assess":
        _add_verdict(report, sweep, diagnostics)
    else:
        _add_worst_runs(report, sweep, diagnostics)
    report.warn(*warnings_in(diagnostics, sweep.member))
    report.say(*accounts_in(diagnostics))
    if full and sweep.worst is not None:
        report.blocks += sweep_figures(sweep)
    RunsTable(sweep).add_to(report)
    if sweep.worst is not None:
        largest = max(row.get("error_estimate", 0.0) for row in sweep.rows)
        report.say(f"The largest error estimate of any run is {largest:.1e}.")
    if _leaves_pull_out_unjudged(sweep):
        report.say("Linear rubber never lets go: pull-out is judged with rubber.yield_stress.")
    if sweep.worst is not None:
        noun = sweep.case.noun if isinstance(sweep.case, Rope) else "bobbin"
        report.section(f"Assumed for the {noun} of the worst run", *map(str, assumptions(sweep)))
    report.section("Notes on the input and on the worst run", *notes_in(diagnostics, sweep.member))
    if full:
        from fdsolve.report.words.inputs import inputs_table

        report.section("Inputs, before they were varied", inputs_table(sweep.case))
    return report


def _leaves_pull_out_unjudged(sweep: SweepTable) -> bool:
    case = sweep.worst_case
    if sweep.study != "solve" or "pull_out_safety_factor" in sweep.measures.factors:
        return False
    return isinstance(case, Rope) and bool(joints(case)) and case.rubber.linear


def _runs_with_a_result(sweep: SweepTable) -> str:
    runs = counted(len(sweep.ranking), "run")
    if len(sweep.ranking) < sweep.planned:
        return f"the {runs} with a result, of {sweep.planned:,}"
    return runs


def _finding(sweep: SweepTable, place: int, key: str) -> str:
    """Returns a run's measure and its values: 'peak force 6.426 kN, with breaks.1.cable = 1'."""
    row, measure = sweep.rows[place], MEASURES[key]
    number = rounded(value_of(row, key) / measure.size, row["error_estimate"])
    unit = "" if measure.unit == "-" else f" {measure.unit}"
    return f"{measure.name} {number}{unit}, with {sweep.setting(place)}"


def _doubt_clause(diagnostics: Sequence[Diagnostic]) -> str:
    doubts = sum(item.level == "doubt" for item in diagnostics)
    return f" This rests on {counted(doubts, 'doubt')}; see the warnings." if doubts else ""


def _add_worst_runs(report: Report, sweep: SweepTable, diagnostics: Sequence[Diagnostic]) -> None:
    """Names the worst run, and then the worst for each other way to fail."""
    worst, factors = sweep.ranking[0], sweep.measures.factors
    say = report.alarm if worst in sweep.failing else report.verdict
    finding = _finding(sweep, worst, sweep.criterion)
    say(f"The worst of {_runs_with_a_result(sweep)}: {finding}.{_doubt_clause(diagnostics)}")
    for key in factors:
        if key == sweep.criterion:
            continue
        values = {place: value_of(sweep.rows[place], key) for place in sweep.ranking}
        lowest = min(values, key=values.__getitem__)
        lead = f"Lowest {sweep.member}s'" if key == "safety_factor" else "Lowest"
        say = report.alarm if values[lowest] < 1 else report.verdict
        say(f"{lead} {_finding(sweep, lowest, key)}.")
    if factors and "safety_factor" not in factors:  # without a strength, the force stands in
        highest = max(sweep.ranking, key=lambda place: value_of(sweep.rows[place], "max_force"))
        report.verdict(f"Highest {_finding(sweep, highest, 'max_force')}.")
    if sweep.failing:
        report.alarm(f"A safety factor is under 1 in {counted(len(sweep.failing), 'run')}.")


def _add_verdict(report: Report, sweep: SweepTable, diagnostics: Sequence[Diagnostic]) -> None:
    """Says how many assessments fail, and then what limits the worst."""
    say = report.alarm if sweep.passes is False else report.verdict
    say(_headline(sweep) + _doubt_clause(diagnostics))
    worst = sweep.ranking[0]
    row, finding = sweep.rows[worst], _finding(sweep, worst, sweep.criterion)
    limit = in_terms_of(sweep.member, LIMITS[row["limited_by"]].cause)
    if len(row["load_cases"]) > 1:
        limit += f", in the load case {row['load_case']!r}"
    report.verdict(f"The worst of {_runs_with_a_result(sweep)}: {finding}.")
    report.say(
        f"That run is limited by {limit}. A margin is the least safety factor over the one "
        "required, or over 1 if none is."
    )
    unjudged = Counter(name for n in sweep.ranking for name in sweep.rows[n]["not_judged"])
    case = sweep.worst_case
    if not (isinstance(case, Rope) and any(item.sudden for item in case.breaks)):
        del unjudged["snap"]  # nothing snaps, so it cannot apply
    if unjudged and sweep.passes is not False:
        parts = (f"{name} in {counted(runs, 'run')}" for name, runs in unjudged.items())
        report.say(f"Not judged, for want of data: {', '.join(parts)}.")


def _headline(sweep: SweepTable) -> str:
    runs = counted(sweep.planned, "run")
    if sweep.passes:
        return f"PASSES in {sweep.planned:,} of {runs}."
    if sweep.passes is False:
        failing = len(sweep.failing) + len(sweep.unsolved["no_equilibrium"])
        return f"FAILS in {failing:,} of {runs}."
    if len(sweep.ranking) < sweep.planned:
        missing = sweep.planned - len(sweep.ranking)
        return f"No verdict: {missing:,} of {runs} gave no result. None of the rest fails."
    return "No verdict: every run holds its load, but no required_safety_factor is given."
