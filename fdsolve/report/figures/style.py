"""Colours, marks and finishing that all figures share.

A figure may be drawn at any size and in any font size. So it sets no font size in points, ends with
`finish`, and sizes what must stay within a cell by `write_within` or `thin_to_rows`.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from fdsolve._types import Ints

# Okabe and Ito's colours, which stay apart for colour-blind readers
COLOURS = ("#D55E00", "#0072B2", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#000000")
DASHES = ("-", "--", "-.", ":")
_MARKERS = "osD^vP<>"
_RINGS = "osDh"
_CLEARANCE = 2.5  # points, from a peak to the rim of a ring
_SMALLEST_TYPE = 6.0  # points; journals take nothing smaller
_SMALLEST_MARK = 2.5  # points
_THINNEST_LINE = 0.25  # points; a thinner one is lost in print
_LEGEND = {  # `fitting` flows it into rows; lengths are in font sizes
    "loc": "lower left",
    "bbox_to_anchor": (0, 1),
    "alignment": "left",
    "frameon": False,
    "fontsize": "small",
    "title_fontsize": "small",
    "borderpad": 0.0,
    "borderaxespad": 0.0,
    "handlelength": 1.8,
    "handletextpad": 0.5,
    "columnspacing": 1.2,
    "labelspacing": 0.3,
}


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


def colour_bar(ax: Any, mappable: Any, label: str, **options: Any) -> Any:
    from matplotlib.ticker import MaxNLocator

    from fdsolve.report.fitting import is_narrow

    if is_narrow(ax) and "cax" not in options:
        options = {"orientation": "horizontal", **options}
    if options.get("orientation") != "horizontal":
        options = {"pad": 0.025, **options}
    bar = ax.figure.colorbar(mappable, ax=ax, **options)
    bar.set_label(label, parse_math=False)
    norm = mappable.norm
    if hasattr(norm, "vcenter"):  # each half has its own scale, so each needs its own ticks
        ticks = [norm.vcenter]
        for reach in (norm.vmin - norm.vcenter, norm.vmax - norm.vcenter):
            steps = MaxNLocator(4, steps=[1, 2, 5, 10]).tick_values(0, abs(reach))
            ticks += list(norm.vcenter + np.sign(reach) * steps)
        # A tick past either end would widen the bar to where its scale has no value.
        bar.set_ticks([t for t in np.unique(np.round(ticks, 9)) if norm.vmin <= t <= norm.vmax])
    return bar


def colour_bars(ax: Any, bars: Sequence[tuple[Any, str]]) -> None:
    """Sets one or two bars, one above the other, beyond the numbers on the axes' right side."""
    from matplotlib.colorbar import make_axes, make_axes_gridspec

    if ax.figure.figure.get_constrained_layout():
        slot, _ = make_axes(ax, pad=0.025, aspect=30)
    else:  # the pad must then clear the numbers
        slot, _ = (make_axes_gridspec if ax.get_subplotspec() else make_axes)(
            ax, pad=0.1, aspect=30
        )
    slot.set_axis_off()
    ax.figure.sca(ax)
    places = [(0.0, 1.0)] if len(bars) == 1 else [(0.0, 0.45), (0.55, 0.45)]
    for (mappable, label), (bottom, height) in zip(bars, places, strict=True):
        bar = colour_bar(ax, mappable, label, cax=slot.inset_axes((0.0, bottom, 1.0, height)))
        bar.ax.yaxis.label.set_fontsize("small")
        bar.ax.tick_params(labelsize="small")


def _font_size() -> float:
    from matplotlib import rcParams

    return float(rcParams["font.size"])


def outlined(width: float, colour: str) -> list[Any]:
    from matplotlib.patheffects import withStroke

    return [withStroke(linewidth=width, foreground=colour)]


def ring(ax: Any, x: float, y: float, label: str | None, number: int = 0) -> None:
    """Marks a peak. The mark is hollow and thin, so that the peak is seen within it."""
    from fdsolve.report.fitting import Fitter

    size = _font_size()
    style = {"mfc": "none", "mew": 0.1 * size, "ms": 1.15 * size, "clip_on": False, "zorder": 20}
    shape = "k" + _RINGS[number % len(_RINGS)]
    (mark,) = ax.plot([x], [y], shape, label=label, **style)
    mark.set_path_effects(outlined(0.2 * size, "w"))
    fitter = Fitter.of(ax)
    fitter.peaks.append((x, y))
    fitter.resizers.append(partial(_clear_of_peaks, mark, mark.get_markersize(), fitter.peaks))


def _clear_of_peaks(mark: Any, usual: float, peaks: list[Any], _x: float, _y: float) -> None:
    """Widens a ring whose rim would run over another peak, so that it holds both."""
    if mark.axes is None:  # the user has removed it
        return
    to_points = mark.axes.transData + mark.figure.dpi_scale_trans.inverted()
    offsets = 72 * (to_points.transform(peaks) - to_points.transform(mark.get_xydata()))
    size = usual
    for distance in np.sort(np.hypot(*offsets.T)):
        if distance < 0.71 * size + _CLEARANCE:  # that is how far a square's corner reaches
            size = max(size, 2 * (distance + _CLEARANCE))
    mark.set_markersize(size)


def write_within(
    ax: Any, x: float, y: float, words: str, cell: tuple[float, float], **style: Any
) -> None:
    """Writes in the middle of a cell, whose size is in the axes' units, if it can be read there."""
    from fdsolve.report.fitting import Fitter

    style = {"ha": "center", "va": "center_baseline", "fontsize": "small", "clip_on": True} | style
    text = ax.text(x, y, words, parse_math=False, in_layout=False, **style)
    Fitter.of(ax).resizers.append(partial(_resize_text, text, text.get_fontsize(), cell))


def _resize_text(text: Any, usual: float, cell: tuple[float, float], x: float, y: float) -> None:
    from fdsolve.report.fitting import text_width

    width = text_width(text.get_text(), text.get_fontproperties()) / text.get_fontsize()
    size = min(usual, x * cell[0] / width, y * cell[1])
    text.set_visible(size >= min(usual, _SMALLEST_TYPE))
    text.set_fontsize(max(size, _SMALLEST_TYPE) if size < usual else usual)


def shorten_to(ax: Any, text: Any, width: float, short: str) -> None:
    """Puts the `short` words in place of the text's own, if those are wider than so much of x."""
    from fdsolve.report.fitting import Fitter

    Fitter.of(ax).resizers.append(partial(_choose_words, text, text.get_text(), short, width))


def _choose_words(text: Any, full: str, short: str, width: float, x: float, _y: float) -> None:
    from fdsolve.report.fitting import text_width

    text.set_text(full if text_width(full, text.get_fontproperties()) <= x * width else short)


def thin_to_rows(ax: Any, mark: Any, row: float, along_x: bool = False) -> None:
    """Keeps a marker within a row of this height, and a line to a small part of it.

    The peak beside a break lies in the very next row, and a mark of a fixed size would cover it.
    With `along_x` the rows stand upright, and that is their width.
    """
    from fdsolve.report.fitting import Fitter

    marker = mark.get_markersize() if hasattr(mark, "get_markersize") else 0.0
    line = float(np.max(mark.get_linewidth()))
    cell = (row, 0.0) if along_x else (0.0, row)
    Fitter.of(ax).resizers.append(partial(_resize_mark, mark, marker, line, cell))


def _resize_mark(
    mark: Any, marker: float, line: float, cell: tuple[float, float], x: float, y: float
) -> None:
    row = cell[0] * x + cell[1] * y
    width = float(np.clip(0.15 * row, _THINNEST_LINE, line))
    mark.set_linewidth(width)
    if mark.get_path_effects():
        mark.set_path_effects(outlined(1.8 * width, "k"))
    if marker:
        size = min(max(row, _SMALLEST_MARK), marker)
        mark.set(markersize=size, markeredgewidth=size / 10)


def number_the_cables(axis: Any, numbers: Ints, most: int) -> None:
    """Writes some of the `numbers` of the cables that lie at 0, 1, 2 and so on along the axis."""
    step = next(s for s in (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000) if len(numbers) <= s * most)
    in_order = (np.diff(numbers) == 1).all()
    places = np.flatnonzero((numbers if in_order else np.arange(len(numbers))) % step == 0)
    axis.set_ticks(places, numbers[places])


def round_ticks(low: float, high: float, most: int) -> list[float]:
    """Returns round numbers from `low` to `high`, with at most so many steps between them."""
    from matplotlib.ticker import MaxNLocator

    ticks = MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(low, high)
    slack = 0.05 * (high - low)
    return [tick for tick in ticks if low - slack <= tick <= high + slack]


def whole_ticks(axis: Any) -> None:
    from matplotlib.ticker import MaxNLocator

    axis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))


def at_least(ax: Any, share: float) -> None:
    """Widens the y axis to this share of its values, so that next to nothing looks it."""
    low, high = ax.get_ylim()
    more = max(share * max(abs(low), abs(high)) - (high - low), 0.0) / 2
    ax.set_ylim(low - more, high + more)


def finish(
    ax: Any, x_label: str, y_label: str, legend: bool = True, title: str = "", clear: float = 0.0
) -> None:
    """Labels the axes, and sets above them the legend, with its `title`, of all that has a label.

    The legend leaves `clear` so many font sizes above the axes, for what else is written there.
    All is set as plain text: a user's dollar sign starts no formula.
    """
    from matplotlib.transforms import offset_copy

    ax.set_xlabel(x_label, parse_math=False)
    ax.set_ylabel(y_label, parse_math=False)
    if ax.get_xscale() == ax.get_yscale() == "linear":
        for axis in (ax.xaxis, ax.yaxis):
            if hasattr(formatter := axis.get_major_formatter(), "set_useOffset"):
                formatter.set_useOffset(False)
    if not (legend and ax.get_legend_handles_labels()[1]):
        return
    # A ring on the upper edge of the axes reaches half a font size above it.
    above = offset_copy(ax.transAxes, ax.figure, y=(0.7 + clear) * _font_size(), units="points")
    box = ax.legend(title=title or None, bbox_transform=above, **_LEGEND)
    for handle in box.legend_handles:
        if hasattr(handle, "set_markersize"):
            handle.set_markersize(min(handle.get_markersize(), 0.7 * _font_size()))
    for text in (box.get_title(), *box.get_texts()):
        text.set_parse_math(False)
