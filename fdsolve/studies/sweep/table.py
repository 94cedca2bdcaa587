"""The rows of a sweep, and the worst of them."""

from __future__ import annotations

from itertools import product

from fdsolve._types import Json
from fdsolve._version import SUMMARY_FORMAT
from fdsolve.bobbin import Bobbin
from fdsolve.rope import Rope
from fdsolve.studies.sweep.axes import Axis


class SweepTable:
    """Each row is a run's summary with its "values", or has an "error"."""

    def __init__(self, case: Rope | Bobbin, axes: list[Axis], outcomes: dict[int, Json]) -> None:
        self.case, self.axes = case, axes
        planned = list(product(*(axis.values for axis in axes)))
        self.planned = len(planned)
        self.interrupted = len(outcomes) < self.planned
        self.settings = [planned[number] for number in sorted(outcomes)]
        self.rows: list[Json] = [
            {"values": {axis.name: v.si for axis, v in zip(axes, values, strict=True)}, **outcome}
            for values, (_, outcome) in zip(self.settings, sorted(outcomes.items()), strict=True)
        ]
        solved = [row for row in self.rows if "error" not in row]
        rated = bool(solved) and all(row.get("safety_factor") for row in solved)
        self.criterion = (
            "core_pressure"
            if isinstance(case, Bobbin)
            else "safety_factor"
            if rated
            else "max_force"
        )
        sign = -1 if rated else 1
        # Rounded, so that of two mirror images the first is the worst on every machine.
        self.worst: Json | None = max(
            solved, key=lambda row: sign * float(f"{self.measure(row):.10g}"), default=None
        )

    def measure(self, row: Json) -> float:
        value = row[self.criterion]
        return float(value["value"] if isinstance(value, dict) else value)

    def summary(self) -> Json:
        """The object that `fdsolve sweep --json` prints."""
        return {
            "format": SUMMARY_FORMAT,
            "rows": self.rows,
            "worst": self.worst,
            "criterion": self.criterion,
            "interrupted": self.interrupted,
        }
