"""The report of a sweep."""

from typing import Any

from fdsolve._types import Json
from fdsolve._words import counted
from fdsolve.report.document import DataTable, Report
from fdsolve.report.figures.sweep import MEASURES, sweep_figure
from fdsolve.report.words.digits import position, supported
from fdsolve.studies.sweep.table import SweepTable

_MOST_SHOWN = 500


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
    columns = {
        "peak force [kN]": peak["value"] / 1e3,
        "load factor [-]": peak["load_factor"],
        "in cable": peak["cable"],
        "at x [m]": peak["x"],
        "shear angle [rad]": row["max_shear"]["angle"],
    }
    if row["safety_factor"]:
        columns["safety factor [-]"] = row["safety_factor"]["value"]
    return columns


def _shown(header: str, value: Any, error: float) -> str:
    if not isinstance(value, float):
        return "" if value is None else str(value)
    return position(value) if header == "at x [m]" else supported(value, abs(value) * error, 5)


def _remark(row: Json) -> str:
    return str(row.get("error") or " ".join(row["warnings"])).replace("\n", "; ")


def sweep_report(sweep: SweepTable, full: bool) -> Report:
    report, axes = Report(f"Sweep: {sweep.case.title or 'case'}"), sweep.axes
    label, unit, size = MEASURES[sweep.criterion]
    for values, row in zip(sweep.settings, sweep.rows, strict=True):
        if row is sweep.worst:
            setting = ", ".join(f"{a.name} = {v.given}" for a, v in zip(axes, values, strict=True))
            measure = _shown("", sweep.measure(row) / size, row["error_estimate"])
            runs = counted(len(sweep.rows), "run")
            report.verdict(
                f"The worst of {runs}: {label} {measure} {unit}".rstrip(" -") + f", with {setting}."
            )
            report.warn(*row["warnings"])
    if sweep.worst is None:
        report.verdict("No run gave a result.")
    if sweep.interrupted:
        report.warn(f"Interrupted after {len(sweep.rows):,} of {sweep.planned:,} runs.")
    if failed := sum("error" in row for row in sweep.rows):
        report.warn(f"{counted(failed, 'run')} gave no result, and may be worse: see the table.")

    numbers = [_columns(row) for row in sweep.rows]
    headers = list(dict.fromkeys(header for columns in numbers for header in columns))
    exact, shown = [], []
    for values, row, columns in zip(sweep.settings, sweep.rows, numbers, strict=True):
        cells = [axis.cell(value) for axis, value in zip(axes, values, strict=True)]
        error, remark = row.get("error_estimate"), _remark(row)
        exact.append([*cells, *map(columns.get, headers), error, remark])
        cells = [f"{cell:.10g}" if isinstance(cell, float) else cell for cell in cells]
        shown.append([*cells, *(_shown(h, columns.get(h), error or 0.0) for h in headers), remark])
    headers = [*(axis.header for axis in axes), *headers]
    remarks = ["remark"] if any(row[-1] for row in shown) else []
    shown = [row[: len(headers) + len(remarks)] for row in shown[:_MOST_SHOWN]]
    if full and sweep.worst is not None:
        report.blocks.append(sweep_figure(sweep))
    report.section(
        "Runs"
        + f" (the first {_MOST_SHOWN}; --out and --json give all)" * (len(exact) > _MOST_SHOWN),
        DataTable(headers + remarks, shown),
        DataTable([*headers, "error estimate [-]", "remark"], exact, "runs"),
    )
    if sweep.worst is not None:
        largest = max(row.get("error_estimate", 0.0) for row in sweep.rows)
        report.say(f"The largest error estimate of any run is {largest:.1e}.")
    report.section("Notes on the input", *sweep.case.notes)
    if full:
        from fdsolve.report.words.inputs import inputs_table

        report.section("Inputs, before they were varied", inputs_table(sweep.case))
    return report
