"""Colours and finishing that all figures share."""

from typing import Any

import numpy as np

from fdsolve._types import Floats

# Okabe and Ito's colours, which stay apart for colour-blind readers
COLOURS = ("#D55E00", "#0072B2", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#000000")
DASHES = ("-", "--", "-.", ":")


def line_style(number: int) -> dict[str, Any]:
    return {"color": COLOURS[number % len(COLOURS)], "linestyle": DASHES[number % len(DASHES)]}


def about(centre: float, values: Floats) -> dict[str, Any]:
    """A colour scale that is white at the centre, with each half stretched over its own values."""
    from matplotlib.colors import Normalize, TwoSlopeNorm

    below, above = centre - values.min(), values.max() - centre
    if below < -0.5 * above:  # high on a hanging rope, where all would be one dark red
        return {"cmap": "Reds", "norm": Normalize(values.min() - 1e-3, values.max())}
    least = max(0.05 * max(below, above), 1e-3)
    norm = TwoSlopeNorm(centre, centre - max(below, least), centre + max(above, least))
    return {"cmap": "RdBu_r", "norm": norm}


def colour_bar(ax: Any, mappable: Any, label: str, **options: Any) -> None:
    from matplotlib.ticker import MaxNLocator

    bar = ax.figure.colorbar(mappable, ax=ax, label=label, **options)
    norm = mappable.norm
    if hasattr(norm, "vcenter"):  # each half has its own scale, so each needs its own ticks
        ticks = [norm.vcenter]
        for reach in (norm.vmin - norm.vcenter, norm.vmax - norm.vcenter):
            steps = MaxNLocator(4, steps=[1, 2, 5, 10]).tick_values(0, abs(reach))
            ticks += list(norm.vcenter + np.sign(reach) * steps[steps <= 1.001 * abs(reach)])
        bar.set_ticks(np.unique(np.round(ticks, 9)))


def whole_ticks(axis: Any) -> None:
    from matplotlib.ticker import MaxNLocator

    axis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))


def finish(ax: Any, x_label: str, y_label: str, legend: bool = True) -> None:
    """Labels are set as plain text: a user's dollar sign starts no formula."""
    ax.set_xlabel(x_label, parse_math=False)
    ax.set_ylabel(y_label, parse_math=False)
    if ax.get_xscale() == ax.get_yscale() == "linear":
        for axis in (ax.xaxis, ax.yaxis):
            if hasattr(formatter := axis.get_major_formatter(), "set_useOffset"):
                formatter.set_useOffset(False)
    labels = ax.get_legend_handles_labels()[1]
    if legend and labels:
        columns = max(1, min(4, 80 // (max(map(len, labels)) + 6)))
        box = ax.legend(
            loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, frameon=False, fontsize="small"
        )
        for handle in box.legend_handles:
            if hasattr(handle, "set_markersize"):
                handle.set_markersize(min(handle.get_markersize(), 8))
        for text in box.get_texts():
            text.set_parse_math(False)
