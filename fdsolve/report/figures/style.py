"""Colours and finishing that all figures share."""

from typing import Any

import numpy as np

# Okabe and Ito's colours, which stay apart for colour-blind readers
COLOURS = ("#D55E00", "#0072B2", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#000000")
DASHES = ("-", "--", "-.", ":")
_MARKERS = "osD^vP<>"
_LEGEND_WIDTH = 90  # characters


def line_style(number: int) -> dict[str, Any]:
    return {"color": COLOURS[number % len(COLOURS)], "linestyle": DASHES[number % len(DASHES)]}


def marked_line(number: int, count: int) -> dict[str, Any]:
    """Returns a style with hollow markers, each line's smaller, so that coincident lines show."""
    size = 4.0 + 6.0 * (count - 1 - number) / max(count - 1, 2)
    marker = _MARKERS[number % len(_MARKERS)]
    return line_style(number) | {"lw": 1.0, "marker": marker, "mfc": "none", "ms": size}


def allowed_band(ax: Any, allowed: float, signed: bool = True) -> None:
    """Shades the differences that are allowed, and leaves the y axis to the curves."""
    low, high = ax.get_ylim()
    ax.axhspan(-allowed if signed else 0.0, allowed, color="0.92", zorder=0, label="allowed")
    ax.set_ylim(min(low, 0.0), max(high, 0.0))
    ax.yaxis.set_major_formatter("{x:.6g}")  # a common power of ten would lie under the legend


def colour_bar(ax: Any, mappable: Any, label: str, **options: Any) -> None:
    from matplotlib.ticker import MaxNLocator

    bar = ax.figure.colorbar(mappable, ax=ax, label=label, **options)
    norm = mappable.norm
    if hasattr(norm, "vcenter"):  # each half has its own scale, so each needs its own ticks
        ticks = [norm.vcenter]
        for reach in (norm.vmin - norm.vcenter, norm.vmax - norm.vcenter):
            steps = MaxNLocator(4, steps=[1, 2, 5, 10]).tick_values(0, abs(reach))
            ticks += list(norm.vcenter + np.sign(reach) * steps)
        # A tick past either end would widen the bar to where its scale has no value.
        bar.set_ticks([t for t in np.unique(np.round(ticks, 9)) if norm.vmin <= t <= norm.vmax])


def whole_ticks(axis: Any) -> None:
    from matplotlib.ticker import MaxNLocator

    axis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))


def at_least(ax: Any, share: float) -> None:
    """Widens the y axis to this share of its values, so that next to nothing looks it."""
    low, high = ax.get_ylim()
    more = max(share * max(abs(low), abs(high)) - (high - low), 0.0) / 2
    ax.set_ylim(low - more, high + more)


def _legend_columns(labels: list[str]) -> int:
    """As many as fit side by side; matplotlib fills them one after the other."""
    widths = np.array([max(map(len, label.split("\n"))) + 9 for label in labels])
    for count in range(min(4, len(labels)), 1, -1):
        if sum(column.max() for column in np.array_split(widths, count)) <= _LEGEND_WIDTH:
            return count
    return 1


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
        columns = _legend_columns(labels)
        box = ax.legend(
            loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, frameon=False, fontsize="small"
        )
        for handle in box.legend_handles:
            if hasattr(handle, "set_markersize"):
                handle.set_markersize(min(handle.get_markersize(), 8))
        for text in box.get_texts():
            text.set_parse_math(False)
