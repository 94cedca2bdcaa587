"""Pressure and tension by turn, in both models."""

from typing import Any

import numpy as np

from fdsolve._rules import require_quantity
from fdsolve.report.document import DataTable, Figure
from fdsolve.report.figures.style import finish, line_style, whole_ticks
from fdsolve.solution.bobbin.winding import BobbinSolution

_QUANTITIES = {
    "pressure": ("pressure under the turn", "MPa", 1e6),
    "tension": ("tension", "kN", 1e3),
}
_MARKED_UP_TO = 60  # turns


def winding_figure(winding: BobbinSolution, quantity: str) -> Figure:
    require_quantity(quantity, "pressure", "tension")
    label, unit, size = _QUANTITIES[quantity]
    turn = np.arange(1, len(winding.radius) + 1)
    curves = {
        "this model": getattr(winding, quantity) / size,
        "classical linear model": getattr(winding.classical, quantity) / size,
    }
    if quantity == "tension":
        curves["when wound on"] = winding.case.winding_tensions[: len(turn)] / size
    marker = "." if len(turn) <= _MARKED_UP_TO else ""

    def draw(ax: Any) -> None:
        ax.axhline(0.0, color="0.6", lw=0.6)
        for number, (name, values) in enumerate(curves.items()):
            ax.plot(turn, values, label=name, marker=marker, **line_style(number))
        whole_ticks(ax.xaxis)
        finish(ax, "turn, from the core", f"{label} [{unit}]")

    columns = {f"{quantity}, {name} [{unit}]": values for name, values in curves.items()}
    data = DataTable.of({"turn": turn.tolist(), **columns})
    return Figure(quantity, f"The {quantity} by turn, with all turns on.", data, draw, (7.0, 3.8))
