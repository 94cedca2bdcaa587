"""The rows of a sweep, and the worst of them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Literal, get_args

from fdsolve._types import Json
from fdsolve._version import SUMMARY_FORMAT
from fdsolve._words import counted
from fdsolve.bobbin import Bobbin
from fdsolve.rope import Rope
from fdsolve.studies.sweep.axes import Axis

Cause = Literal["no_equilibrium", "refused", "lost", "crashed"]
FACTORS = ("safety_factor", "rubber_safety_factor", "pull_out_safety_factor")
_WHY: dict[Cause, str] = {
    "no_equilibrium": "for want of an equilibrium, as when the rope is severed or pulls out, and "
    "may be the worst of all",
    "refused": "as the values make no valid case, and may be worse",
    "lost": "for a failure of workers, memory or arithmetic, and may be worse",
    "crashed": "for an unexpected error in fdsolve, and may be worse",
}


@dataclass(frozen=True)
class Unsolved:
    cause: Cause
    message: str


Outcome = Json | Unsolved


def factor(row: Json, name: str) -> float:
    """One of `FACTORS`; infinite where the run has none, as for rubber that is not sheared."""
    return float(row[name]["value"]) if row.get(name) else math.inf


class SweepTable:
    """Each row is a run's summary with its "values", or has an "error"."""

    def __init__(self, case: Rope | Bobbin, axes: list[Axis], outcomes: dict[int, Outcome]) -> None:
        self.case, self.axes = case, axes
        planned = list(product(*(axis.values for axis in axes)))
        self.planned = len(planned)
        self.interrupted = len(outcomes) < self.planned
        self.settings = [planned[number] for number in sorted(outcomes)]
        self.rows: list[Json] = []
        self.unsolved: dict[Cause, list[int]] = {cause: [] for cause in get_args(Cause)}
        for number, values in zip(sorted(outcomes), self.settings, strict=True):
            outcome = outcomes[number]
            if isinstance(outcome, Unsolved):
                self.unsolved[outcome.cause].append(len(self.rows))
                outcome = {"error": outcome.message}
            given = {axis.name: value.si for axis, value in zip(axes, values, strict=True)}
            self.rows.append({"values": given, **outcome})

        solved = {place: row for place, row in enumerate(self.rows) if "error" not in row}
        # The safety factors that rank the runs; with none, the peak force or core pressure does.
        # A run lacks the cables' only without a strength, the others also if nothing shears.
        self.factors = [
            name
            for name, enough in zip(FACTORS, (all, any, any), strict=True)
            if solved and enough(row.get(name) for row in solved.values())
        ]
        self.ranking = sorted(solved, key=lambda place: self._severity(solved[place]), reverse=True)
        self.worst: Json | None = self.rows[self.ranking[0]] if solved else None
        self.criterion = self._load
        if self.worst and self.factors:
            self.criterion = min(self.factors, key=partial(factor, self.worst))

    @property
    def _load(self) -> str:
        return "core_pressure" if isinstance(self.case, Bobbin) else "max_force"

    def load(self, row: Json) -> float:
        value = row[self._load]
        return float(value["value"] if isinstance(value, dict) else value)

    def measure(self, row: Json) -> float:
        """What the runs are ranked by: the lowest safety factor, or without one the load."""
        return min((factor(row, name) for name in self.factors), default=self.load(row))

    def _severity(self, row: Json) -> tuple[float, float]:
        """Rounded, so that of two mirror images the first is the worst on every machine."""
        measure = float(f"{self.measure(row):.10g}")
        return -measure if self.factors else measure, self.load(row) if math.isinf(measure) else 0

    @property
    def warnings(self) -> list[str]:
        """Of the sweep itself, of reading the case, and of the worst run."""
        found = [
            f"{counted(len(places), 'run')} gave no result {_WHY[cause]}. "
            f"{'The worst that is named is of the rest. ' * bool(self.worst)}"
            f"With {self.setting(places[0])}: {self.rows[places[0]]['error']}".replace("\n", "; ")
            for cause, places in self.unsolved.items()
            if places
        ]
        if self.interrupted:
            found.append(f"Interrupted after {len(self.rows):,} of {self.planned:,} runs.")
        if missed := sum(not row.get("tolerance_reached", True) for row in self.rows):
            found.append(f"{counted(missed, 'run')} did not reach the tolerance.")
        found += self.case.warnings if isinstance(self.case, Rope) else ()
        return list(dict.fromkeys(found + (self.worst["warnings"] if self.worst else [])))

    @property
    def reading(self) -> list[str]:
        """What was read from the case's lists."""
        return list(self.case.reading) if isinstance(self.case, Rope) else []

    def setting(self, place: int) -> str:
        """A row's values, as they were given."""
        values = zip(self.axes, self.settings[place], strict=True)
        return ", ".join(f"{axis.name} = {value.given}" for axis, value in values)

    def summary(self) -> Json:
        """The object that `fdsolve sweep --json` prints."""
        return {
            "format": SUMMARY_FORMAT,
            "rows": self.rows,
            "worst": self.worst,
            "criterion": self.criterion,
            "interrupted": self.interrupted,
            "unsolved": self.unsolved,
            "warnings": self.warnings,
            "notes": [*self.reading, *self.case.notes],
        }
