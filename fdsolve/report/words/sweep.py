"""The report of a sweep."""

from typing import Any

from fdsolve._types import Json
from fdsolve._words import counted
from fdsolve.report.document import DataTable, Report
from fdsolve.report.figures.positions import joints
from fdsolve.report.figures.sweep import MEASURES, sweep_figures
from fdsolve.report.words.digits import position, supported
from fdsolve.rope import Rope
from fdsolve.studies.sweep.table import FACTORS, SweepTable, factor

_MOST_SHOWN = 500
_NO_SHEAR = 1e-12  # rad; a smaller angle is rounding


def _columns(row: Json) -> dict[str, Any]:
    """The numbers that a table gives of one run."""
    if "error" in row:
        return {}
    if "core_pressure" in row:
        return {
            "core pressure [MPa]": row["core_pressure"] / 1e6,
            "over classical [-]": row["core_pressure_ratio"],
            "slack turns": sum(turn["slack"] for turn in row["turns"]),
        }
    peak = row["max_force"]
    return {
        "peak force [kN]": peak["value"] / 1e3,
        "load factor [-]": peak["load_factor"],
        "in cable": peak["cable"],
        "at x [m]": peak["x"],
        "shear angle [rad]": row["max_shear"]["angle"],
    } | {f"{MEASURES[name][0]} [-]": factor(row, name) for name in FACTORS if row[name]}


def _shown(header: str, value: Any, error: float) -> str:
    if not isinstance(value, float):
        return "" if value is None else str(value)
    if header == "at x [m]":
        return position(value)
    return supported(value, max(abs(value) * error, _NO_SHEAR * header.startswith("shear")), 5)


def _remark(row: Json) -> str:
    return str(row.get("error") or " ".join(row["warnings"])).replace("\n", "; ")


def _fails(sweep: SweepTable, place: int) -> bool:
    return bool(sweep.factors) and sweep.measure(sweep.rows[place]) < 1


def _finding(sweep: SweepTable, place: int, criterion: str) -> str:
    row, (label, unit, size) = sweep.rows[place], MEASURES[criterion]
    value = factor(row, criterion) if criterion in FACTORS else sweep.load(row)
    number = _shown("", value / size, row["error_estimate"])
    return f"{label} {number} {unit}".rstrip(" -") + f", with {sweep.setting(place)}."


def _verdict(report: Report, sweep: SweepTable) -> None:
    if not sweep.ranking:
        report.alarm("No run gave a result.")
        return
    worst, runs = sweep.ranking[0], counted(len(sweep.ranking), "run")
    if len(sweep.ranking) < sweep.planned:
        runs = f"the {runs} with a result, of {sweep.planned:,}"
    say = report.alarm if _fails(sweep, worst) else report.verdict
    say(f"The worst of {runs}: {_finding(sweep, worst, sweep.criterion)}")
    if not sweep.factors:
        return
    # Each other way to fail has its own worst run. Without a strength, the force stands in.
    for name in (name for name in sweep.factors if name != sweep.criterion):
        lowest = min(sweep.ranking, key=lambda place: factor(sweep.rows[place], name))
        whose = "cables' " * (name == "safety_factor")
        say = report.alarm if factor(sweep.rows[lowest], name) < 1 else report.verdict
        say(f"Lowest {whose}{_finding(sweep, lowest, name)}")
    if "safety_factor" not in sweep.factors:
        highest = max(sweep.ranking, key=lambda place: sweep.load(sweep.rows[place]))
        report.verdict(f"Highest {_finding(sweep, highest, 'max_force')}")
    if failing := sum(_fails(sweep, place) for place in sweep.ranking):
        report.alarm(f"A safety factor is under 1 in {counted(failing, 'run')}.")


def _runs(report: Report, sweep: SweepTable) -> None:
    """On the page the worst come first; the file keeps the order of the runs, and gives ranks."""
    axes, numbers = sweep.axes, [_columns(row) for row in sweep.rows]
    measured = list(dict.fromkeys(header for columns in numbers for header in columns))
    headers = [*(axis.header for axis in axes), *measured]
    keys = [[a.cell(v) for a, v in zip(axes, values, strict=True)] for values in sweep.settings]
    ranks = {place: rank for rank, place in enumerate(sweep.ranking, 1)}
    exact = [
        [
            *keys[n],
            *map(numbers[n].get, measured),
            row.get("error_estimate"),
            _remark(row),
            ranks.get(n),
        ]
        for n, row in enumerate(sweep.rows)
    ]

    parted = sweep.unsolved["no_equilibrium"]
    order = list(dict.fromkeys([*parted, *sweep.ranking, *range(len(sweep.rows))]))[:_MOST_SHOWN]
    # A remark is a sentence or more, so it stands under the table, once for all runs that share it.
    texts = dict.fromkeys(filter(None, (_remark(sweep.rows[place]) for place in order)))
    marks = {text: f"({number})" for number, text in enumerate(texts, 1)}
    shown = []
    for place in order:
        row = sweep.rows[place]
        cells = [f"{cell:.10g}" if isinstance(cell, float) else cell for cell in keys[place]]
        cells += [_shown(h, numbers[place].get(h), row.get("error_estimate", 0)) for h in measured]
        shown.append(cells + [marks.get(_remark(row), "")] * bool(marks))
    flagged = {
        line
        for line, place in enumerate(order)
        if line < len(parted) or (place in ranks and _fails(sweep, place))
    }
    cut = f" ({_MOST_SHOWN} of them; --out and --json give all)" * (len(exact) > _MOST_SHOWN)
    report.section(
        f"Runs, the worst first{cut}",
        DataTable(headers + ["remark"] * bool(marks), shown, flagged=flagged),
        *(f"{mark} {text}" for text, mark in marks.items()),
        DataTable([*headers, "error estimate [-]", "remark", "rank"], exact, "runs"),
    )


def sweep_report(sweep: SweepTable, full: bool) -> Report:
    report = Report(f"Sweep: {sweep.case.title or 'case'}")
    _verdict(report, sweep)
    report.warn(*sweep.warnings)
    report.say(*sweep.reading)
    if full and sweep.worst is not None:
        report.blocks += sweep_figures(sweep)
    _runs(report, sweep)
    if sweep.worst is not None:
        largest = max(row.get("error_estimate", 0.0) for row in sweep.rows)
        report.say(f"The largest error estimate of any run is {largest:.1e}.")
    if isinstance(sweep.case, Rope):
        pulled = "pull_out_safety_factor" in sweep.factors
        if joints(sweep.case) and sweep.case.rubber.linear and not pulled:
            report.say("Linear rubber never lets go: pull-out is judged with rubber.yield_stress.")
        report.section("Assumed for the belt, before any key was varied", *sweep.case.assumed)
    report.section("Notes on the input", *sweep.case.notes)
    if full:
        from fdsolve.report.words.inputs import inputs_table

        report.section("Inputs, before they were varied", inputs_table(sweep.case))
    return report
