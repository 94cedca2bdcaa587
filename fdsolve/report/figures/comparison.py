"""Overlays of two solutions, and the convergence of the raw scheme."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fdsolve.report.document import DataTable, Figure
from fdsolve.report.figures.style import COLOURS, finish, line_style, whole_ticks
from fdsolve.studies.check.findings import Comparison, Overlay

_NAMED_UP_TO = 7


def overlay_figure(name: str, title: str, overlay: Overlay) -> Figure:
    def draw(ax: Any) -> None:
        for colour, (label, (ours, theirs)) in zip(COLOURS, overlay.curves.items(), strict=False):
            ax.plot(
                overlay.x,
                ours,
                ".-" if len(ours) < 30 else "-",
                color=colour,
                label=f"{label}, fdsolve",
            )
            ax.plot(
                overlay.x, theirs, "o", color=colour, mfc="none", ms=5, label=f"{label}, compared"
            )
        if "[" not in overlay.x_label:
            whole_ticks(ax.xaxis)
        finish(ax, overlay.x_label, overlay.y_label.removesuffix(" [-]"))

    columns = {overlay.x_label: overlay.x}
    for label, (ours, theirs) in overlay.curves.items():
        columns[f"{label}, fdsolve: {overlay.y_label}"] = ours
        columns[f"{label}, compared: {overlay.y_label}"] = theirs
    return Figure(name, f"{title}.", DataTable.of(dict(columns)), draw, (7.0, 2.8))


def convergence_figure(comparisons: Sequence[Comparison]) -> Figure:
    rows = [(c.name, 2.0**-n, error) for c in comparisons for n, error in enumerate(c.errors)]

    def draw(ax: Any) -> None:
        named, seen = len(comparisons) <= _NAMED_UP_TO, set()
        for number, comparison in enumerate(comparisons):
            order = round(comparison.order or 0)
            label = comparison.name if named else f"comparisons of order {order}"
            style = line_style(number if named else order - 1) | {"lw": 1.0, "marker": "."}
            steps = 2.0 ** -np.arange(len(comparison.errors))
            ax.loglog(steps, comparison.errors, label=None if label in seen else label, **style)
            seen.add(label)
        for order in {round(comparison.order or 0) for comparison in comparisons}:
            low = min(c.errors[0] for c in comparisons if round(c.order or 0) == order) / 2.5
            ax.loglog([0.5, 1], [low / 2**order, low], color="0.3", lw=0.8)
            ax.annotate(f"slope {order}", (0.72, low / 1.5**order), va="top", fontsize="small")
        steps = np.unique([step for _, step, _ in rows])
        ax.set_xticks(steps, [f"1/{1 / step:.0f}" if step < 1 else "1" for step in steps])
        ax.set_xticks([], minor=True)
        finish(ax, "step, relative to the coarsest", "error, as a share of the largest value")

    data = DataTable(["comparison", "relative step [-]", "error [-]"], rows)
    return Figure("convergence", "Convergence without extrapolation.", data, draw)
