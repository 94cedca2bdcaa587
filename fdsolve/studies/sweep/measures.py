"""What the runs of a sweep are ranked by. Every measure is read from a run's own JSON object."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from fdsolve._types import Json

Study = Literal["solve", "wind", "assess", "transient"]

FACTORS = ("safety_factor", "rubber_safety_factor", "pull_out_safety_factor")
_LOADS: dict[Study, str] = {
    "solve": "max_force",
    "wind": "core_pressure",
    "assess": "tension",
    "transient": "max_force",
}


def value_of(row: Json, key: str) -> float:
    """Returns a run's measure. A factor that it lacks, as for unsheared rubber, is infinite."""
    value = row.get(key)
    if value is None:
        return math.inf
    return float(value["value"] if isinstance(value, dict) else value)


@dataclass(frozen=True)
class Measures:
    """The worst run has the lowest of the `factors`, or without any the highest `load`."""

    factors: tuple[str, ...]
    load: str

    def of(self, row: Json) -> float:
        if self.factors:
            return min(value_of(row, key) for key in self.factors)
        return value_of(row, self.load)

    def deciding(self, row: Json) -> str:
        """Returns the key that gives this run its measure."""
        return min(self.factors, key=lambda key: value_of(row, key), default=self.load)

    def is_under_one(self, row: Json) -> bool:
        return bool(self.factors) and self.of(row) < 1

    def severity(self, row: Json) -> tuple[float, float]:
        """Returns a key to sort by, which is largest for the worst run."""
        # It is rounded, so that of two mirror images the first is the worst on every machine.
        measure = float(f"{self.of(row):.10g}")
        if not self.factors:
            return measure, 0.0
        if math.isinf(measure):  # no factor applies to this run, so its load must tell
            return -measure, value_of(row, self.load)
        return -measure, 0.0


def measures_for(study: Study, rows: Sequence[Json]) -> Measures:
    """Returns the measures that can rank these runs, all of which have a result."""
    if study == "assess":
        return Measures(("margin",), _LOADS[study])
    factors = []
    for key in FACTORS:
        has_it = [row.get(key) is not None for row in rows]
        # A run without the cables' factor has no strength, and cannot be compared with the rest.
        # One without another factor is safe from that failure, for nothing shears in it.
        if any(has_it) and (all(has_it) or key != "safety_factor"):
            factors.append(key)
    return Measures(tuple(factors), _LOADS[study])
