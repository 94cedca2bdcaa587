"""The table of a sweep's runs."""

from typing import Any

from fdsolve._types import Json
from fdsolve.report.document import Block, DataTable, Report
from fdsolve.report.figures.sweep import MEASURES
from fdsolve.report.words.digits import position, supported
from fdsolve.studies.sweep.measures import FACTORS, value_of
from fdsolve.studies.sweep.table import SweepTable

_MOST_SHOWN = 500
_ROUNDING = 1e-12  # a smaller angle in rad, or shift in m, is none
_VERDICTS = {True: "passes", False: "FAILS", None: None}


def _of_winding(row: Json) -> Json:
    return {
        "core pressure [MPa]": row["core_pressure"] / 1e6,
        "over classical [-]": row["core_pressure_ratio"],
        "slack turns": sum(turn["slack"] for turn in row["turns"]),
    }


def _of_peak(row: Json) -> Json:
    """Returns the columns of a solve, or of a sudden break."""
    peak = row["max_force"]
    columns = {
        "peak force [kN]": peak["value"] / 1e3,
        "load factor [-]": peak["load_factor"],
        "in cable": peak["cable"],
        "at x [m]": peak["x"],
    }
    if "overshoot" in row:
        columns["at time [ms]"] = 1e3 * peak["time"]
        columns["overshoot [-]"] = row["overshoot"]
    if row.get("max_shear"):
        columns["shear angle [rad]"] = row["max_shear"]["angle"]
    if row.get("age") is not None and row["breaks"]:  # creep shows most in the openings
        columns["widest opening [mm]"] = 1e3 * max(item["opening"] or 0.0 for item in row["breaks"])
    for key, header, size in (("max_shift", "shift [mm]", 1e-3), ("max_twist", "twist [rad]", 1.0)):
        if row.get(key) and abs(row[key]["value"]) > _ROUNDING:
            columns[header] = row[key]["value"] / size
    for key in FACTORS:
        if row.get(key):
            columns[f"{MEASURES[key].name} [-]"] = value_of(row, key)
    return columns


def _of_assessment(row: Json) -> Json:
    columns = {
        "verdict": _VERDICTS[row["passes"]],
        "margin [-]": row["margin"],
        "limited by": row["limited_by"],
        "load case": row["load_case"] if len(row["load_cases"]) > 1 else None,
        "residual safety factor [-]": row["residual_safety_factor"],
        "required [-]": row["required"],
        "strength [kN]": row["strength"] / 1e3,
    }
    return {header: value for header, value in columns.items() if value is not None}


_COLUMNS = {
    "solve": _of_peak,
    "wind": _of_winding,
    "assess": _of_assessment,
    "transient": _of_peak,
}


def rounded(value: float, error: float, least: float = 0.0) -> str:
    """Returns the digits that an error estimate, a share of the value, supports."""
    return supported(value, max(abs(value) * error, least), 5)


def _cell(header: str, value: Any, error: float) -> str:
    if not isinstance(value, float):
        return "" if value is None else str(value)
    if header == "at x [m]":
        return position(value)
    if header == "required [-]":
        return f"{value:g}"
    return rounded(value, error, _ROUNDING if header.startswith("shear") else 0.0)


def _remark(row: Json, told: frozenset[str] = frozenset()) -> str:
    """Returns a run's error, or else its warnings other than those that are already `told`."""
    if "error" in row:
        return str(row["error"]).replace("\n", "; ")
    return " ".join(text for text in row["warnings"] if text not in told).replace("\n", "; ")


class RunsTable:
    """The runs as they are shown, with the worst first, and as they are saved, in their order."""

    def __init__(self, sweep: SweepTable) -> None:
        self.sweep = sweep
        self.keys = [
            [axis.cell(value) for axis, value in zip(sweep.axes, values, strict=True)]
            for values in sweep.settings
        ]
        self.numbers = [{} if "error" in row else _COLUMNS[sweep.study](row) for row in sweep.rows]
        self.measured = list(dict.fromkeys(header for row in self.numbers for header in row))
        self.headers = [*(axis.header for axis in sweep.axes), *self.measured]

    def add_to(self, report: Report) -> None:
        heading = "Runs, the worst first"
        if len(self.sweep.rows) > _MOST_SHOWN:
            heading += f" ({_MOST_SHOWN} of them; --out and --json give all)"
        report.section(heading, *self._shown(), self._saved())

    def _saved(self) -> DataTable:
        ranks = {place: rank for rank, place in enumerate(self.sweep.ranking, 1)}
        lines = [
            [
                *self.keys[place],
                *map(self.numbers[place].get, self.measured),
                row.get("error_estimate"),
                _remark(row),
                ranks.get(place),
            ]
            for place, row in enumerate(self.sweep.rows)
        ]
        return DataTable([*self.headers, "error estimate [-]", "remark", "rank"], lines, "runs")

    def _shown(self) -> list[Block | str]:
        """Returns the table, and under it each remark once, for all the runs that share it."""
        sweep = self.sweep
        parted = sweep.unsolved["no_equilibrium"]
        order = list(dict.fromkeys([*parted, *sweep.ranking, *range(len(sweep.rows))]))
        order = order[:_MOST_SHOWN]
        told = self._warnings_of_every_run()
        remarks = [_remark(sweep.rows[place], told) for place in order]
        marks = {text: f"({n})" for n, text in enumerate(dict.fromkeys(filter(None, remarks)), 1)}
        headers = [f"in {sweep.member}" if h == "in cable" else h for h in self.headers]
        lines = [self._line(place) for place in order]
        if marks:
            headers.append("remark")
            for line, remark in zip(lines, remarks, strict=True):
                line.append(marks.get(remark, ""))
        failing = {*parted, *sweep.failing}
        flagged = {number for number, place in enumerate(order) if place in failing}
        footnotes = [f"{mark} {text}" for text, mark in marks.items()]
        return [DataTable(headers, lines, flagged=flagged), *footnotes]

    def _warnings_of_every_run(self) -> frozenset[str]:
        """The note gives these as the worst run's, and they tell no run from another."""
        each = [frozenset(self.sweep.rows[place]["warnings"]) for place in self.sweep.ranking]
        return frozenset.intersection(*each) if each else frozenset()

    def _line(self, place: int) -> list[Any]:
        error = self.sweep.rows[place].get("error_estimate", 0.0)
        keys = [f"{cell:.10g}" if isinstance(cell, float) else cell for cell in self.keys[place]]
        numbers = self.numbers[place]
        if numbers.get("limited by") == "cables":
            numbers = numbers | {"limited by": f"{self.sweep.member}s"}
        return keys + [_cell(header, numbers.get(header), error) for header in self.measured]
