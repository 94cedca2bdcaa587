"""A sweep's measure against its longest axis, with a curve for each setting of the others."""

from collections import defaultdict
from typing import Any

import numpy as np

from fdsolve.report.document import DataTable, Figure
from fdsolve.report.figures.style import COLOURS, finish, line_style, whole_ticks
from fdsolve.studies.sweep.table import SweepTable

MEASURES = {
    "core_pressure": ("core pressure", "MPa", 1e6),
    "safety_factor": ("safety factor", "-", 1.0),
    "max_force": ("peak force", "kN", 1e3),
}


def sweep_figure(sweep: SweepTable) -> Figure:
    axes, (label, unit, size) = sweep.axes, MEASURES[sweep.criterion]
    main = max(range(len(axes)), key=lambda number: len(axes[number].values))
    numeric = not any(isinstance(axes[main].cell(value), str) for value in axes[main].values)
    curves: dict[str, list[tuple[Any, float]]] = defaultdict(list)
    rows, worst = [], None
    for values, row in zip(sweep.settings, sweep.rows, strict=True):
        measure = np.nan if "error" in row else sweep.measure(row) / size
        cells = [axis.cell(value) for axis, value in zip(axes, values, strict=True)]
        name = ", ".join(f"{axes[n].name} = {v.given}" for n, v in enumerate(values) if n != main)
        point = (cells[main] if numeric else axes[main].values.index(values[main])), measure
        curves[name].append(point)
        rows.append([*cells, None if "error" in row else measure])
        worst = (name, point) if row is sweep.worst else worst

    def draw(ax: Any) -> None:
        crowded = len(curves) > len(COLOURS)  # then only the worst curve is told apart
        for number, (name, points) in enumerate(curves.items()):
            style = line_style(0 if crowded else number) | {"label": name or None, "marker": "."}
            if crowded and not (worst and name == worst[0]):
                style = {"color": "0.75", "lw": 0.7, "zorder": 1}
            ax.plot(
                *np.array(sorted(points)).T,
                **style | ({} if numeric else {"linestyle": "", "marker": "o"}),
            )
        if worst:
            ax.plot(*worst[1], "ko", mfc="none", ms=11, label="worst")
        if not numeric:
            names = [str(axes[main].cell(value)) for value in axes[main].values]
            ax.set_xticks(range(len(names)), names, parse_math=False)
        elif all(isinstance(value.si, int) for value in axes[main].values):
            whole_ticks(ax.xaxis)
        finish(ax, axes[main].header, f"{label} [{unit}]".removesuffix(" [-]"))

    data = DataTable([*(axis.header for axis in axes), f"{label} [{unit}]"], rows)
    return Figure("sweep", f"The {label} over the sweep.", data, draw)
