"""Fits what is written on a plot to its axes, so that it can be read in a journal's column.

A figure is drawn once, for any size. Its size is known only when it is laid out, and a user may
change it afterwards. So each plot gets a `Fitter`, an artist without ink, which matplotlib calls
whenever it lays the axes out or draws them. Lengths here are in points.

This module imports matplotlib, so import it only where something is drawn.
"""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.offsetbox import HPacker
from matplotlib.text import Text
from matplotlib.textpath import text_to_path
from matplotlib.ticker import AutoLocator, FixedLocator
from matplotlib.transforms import Bbox, offset_copy

# The legend's rows are this much shorter than the axes, which a layout's last pass may narrow.
_LEEWAY = 0.04
_LEGEND_SHARE = 0.45  # of the panel's height; a taller legend would leave the plot a sliver
_LINE = 1.2  # the height of a line of text, in font sizes
_TICK_GAP = 0.7  # between labels that stand side by side, in font sizes
_NARROW = 16  # font sizes; a panel has 23 in a whole column of 85 mm, and 11 in half of one
_LEFT_MARGIN = 3.5  # font sizes; the least that the numbers and the label of a y axis take
_BREAKS = (  # where a line may break, the best first
    r"(?<=\n)|(?<=, )|(?<= )(?=\(|at |between )",  # between phrases
    r"(?<= )(?![\d=-])",  # between words, but not before a number
    r"(?<= )",
    r"(?<=.)",
)

Resize = Callable[[float, float], None]


def fit(ax: Any) -> None:
    """Fits a finished plot, with its colour bars, and keeps it fitted."""
    if ax.name == "3d":  # a surface has no legend, and sizes itself
        return
    fitter = Fitter.of(ax)
    bars = [art.colorbar.ax for art in (*ax.collections, *ax.images) if art.colorbar]
    fitter.take_over(bars)
    for axes in (ax, *ax.child_axes, *bars):
        _space_ticks(axes.xaxis)
        _space_ticks(axes.yaxis)
    fitter.refit()
    if ax.figure.figure.get_layout_engine() is None and ax.get_subplotspec():
        _make_room(ax, bars)


def panel_size(ax: Any) -> tuple[float, float]:
    """Returns the width and the height that the axes have before any layout, which changes them."""
    box = ax.bbox
    if spec := ax.get_subplotspec():
        box = spec.get_topmost_subplotspec().get_position(ax.figure)
        box = box.transformed(ax.figure.transSubfigure)
    return _points(ax, box.width), _points(ax, box.height)


def is_narrow(ax: Any) -> bool:
    """Tells whether the panel has no room for a colour bar at its side."""
    return bool(panel_size(ax)[0] < _NARROW * ax.xaxis.label.get_fontsize())


def text_width(words: str, font: Any) -> float:
    return max(_line_width(line, font.copy()) for line in words.split("\n"))


@lru_cache(maxsize=4096)  # each pass of a layout asks for the same words again
def _line_width(line: str, font: Any) -> float:
    return float(text_to_path.get_text_width_height_descent(line, font, False)[0])


class Fitter(Artist):
    """Keeps the legend, the axis labels and the marks of one plot to the size of its axes."""

    zorder = -np.inf  # so that it acts before anything is drawn

    def __init__(self) -> None:
        super().__init__()
        self.set_clip_on(False)
        self.resizers: list[Resize] = []  # each is told the length of a unit of x, and of y
        self.peaks: list[tuple[float, float]] = []  # that have a ring
        self._legend: _FlowingLegend | None = None
        self._panel = 0.0, 0.0  # its size at the last fit
        self._labels: list[_WrappingLabel] = []

    @classmethod
    def of(cls, ax: Any) -> "Fitter":
        own = next((artist for artist in ax.artists if isinstance(artist, cls)), None)
        return own or ax.add_artist(cls())

    def take_over(self, bars: Sequence[Any]) -> None:
        """Takes charge of the legend and the labels that the axes and their colour bars have."""
        ax: Any = self.axes
        self._legend = _FlowingLegend(ax.get_legend()) if ax.get_legend() else None
        self._labels = [_WrappingLabel(ax.xaxis), _WrappingLabel(ax.yaxis)]
        for bar in bars:
            share = 1.0 if bar in ax.figure.axes else 0.5  # two that are inset share the height
            self._labels += [_WrappingLabel(bar.xaxis), _WrappingLabel(bar.yaxis, share)]

    def _own_legend(self) -> "_FlowingLegend | None":
        """Returns None if the user has since removed the legend, or made another."""
        ax: Any = self.axes
        return self._legend if self._legend and self._legend.box is ax.get_legend() else None

    def refit(self) -> None:
        ax: Any = self.axes
        width, height = self._panel = panel_size(ax)
        for label in self._labels:
            label.wrap(width, height)
        if legend := self._own_legend():
            room, to_the_left = _points(ax, ax.bbox.width), 0.0
            if is_narrow(ax):  # the legend then also takes the room above the numbers
                margin = _LEFT_MARGIN * ax.xaxis.label.get_fontsize()
                room, to_the_left = width, float(np.clip(width - room, 0.0, margin))
            legend.flow(room, _LEGEND_SHARE * height, to_the_left)
            _lift_titles(ax, legend.box)
        self._resize_marks()

    def _resize_marks(self) -> None:
        ax: Any = self.axes
        if ax.get_adjustable() == "datalim":  # each pass of a layout has widened the limits
            ax.autoscale_view()
            ax.apply_aspect()
        x_unit, y_unit = _points(ax, ax.bbox.size) / np.abs(ax.viewLim.size)
        for resize in self.resizers:
            resize(x_unit, y_unit)

    def draw(self, renderer: Any) -> None:
        ax: Any = self.axes
        if ax.figure.figure.get_layout_engine() and self._panel == panel_size(ax):
            self._resize_marks()  # a line of text that came after the layout would have no room
        else:
            self.refit()

    def get_tightbbox(self, renderer: Any = None) -> Bbox | None:
        """Claims the legend's height from the layout, but no width.

        A legend that overhung its axes would narrow them, and so overhang the more.
        """
        self.refit()
        ax: Any = self.axes
        legend = self._own_legend()
        if legend is None or not legend.box.get_visible():
            return None
        box = legend.box.get_window_extent(renderer)
        is_above = box.y0 >= ax.bbox.y1 and box.x0 < ax.bbox.x1
        return Bbox.from_extents(ax.bbox.x0, box.y0, ax.bbox.x1, box.y1) if is_above else box


def _lift_titles(ax: Any, legend: Any) -> None:
    """Moves a title that the user gives, such as a panel's letter, from under the legend."""
    titles = [t for t in ax.get_children() if isinstance(t, Text) and t not in ax.texts]
    for title in (title for title in titles if title.get_text()):
        above = max(_points(ax, legend.get_window_extent().y1 - ax.bbox.y1), 0.0)
        pad = above + 0.5 * float(title.get_fontsize())
        title.set_transform(offset_copy(ax.transAxes, ax.figure, y=pad, units="points"))


class _FlowingLegend:
    """A legend whose entries follow each other like the words of a paragraph.

    matplotlib sets entries in columns, where one long label makes a whole column wide. So this
    takes the entries out of their columns, and packs them into rows.
    """

    def __init__(self, box: Any) -> None:
        self.box = box
        box.set_in_layout(False)  # the fitter speaks for it
        _title, columns = box.get_children()[0].get_children()
        self._entries = [entry for c in columns.get_children() for entry in c.get_children()]
        self._column = columns.get_children()[0]
        del columns.get_children()[1:]
        self._texts = box.get_texts()
        self._labels = [text.get_text() for text in self._texts]
        self._shown = list(self._labels)
        self._width, self._height, self._to_the_left = 0.0, 0.0, 0.0

    def flow(self, width: float, height: float, to_the_left: float) -> None:
        """Packs the entries into that room, which begins so far to the left of the axes."""
        if to_the_left != self._to_the_left:
            self._to_the_left, ax = to_the_left, self.box.axes
            lift = _points(ax, self.box.get_bbox_to_anchor().y0 - ax.bbox.y1)
            corner = offset_copy(ax.transAxes, ax.figure, -to_the_left, lift, "points")
            self.box.set_bbox_to_anchor((0, 1), corner)
        if height == self._height and (1 - _LEEWAY) * self._width <= width <= self._width:
            return
        self._width, self._height = width, height
        for number, text in enumerate(self._texts):
            if text.get_text() != self._shown[number]:  # the user has reworded it
                self._labels[number] = text.get_text()
        count = len(self._labels)
        rows = self._rows(self._labels, width)
        while count > 1 and self._height_of(rows) > height:
            count -= 1
            rows = self._rows(
                [*self._labels[:count], f"and {len(self._labels) - count} more"], width
            )
        for number, entry in enumerate(self._entries):
            handle, _text = entry.get_children()
            for artist in handle.get_children():
                artist.set_visible(number < count)
        gap = self.box.columnspacing * self.box.prop.get_size_in_points()
        packed = [
            HPacker(0, gap, align="top", children=[self._entries[n] for n in r]) for r in rows
        ]
        for row in packed:
            row.set_figure(self.box.figure)
        self._column.get_children()[:] = packed
        self._shown = [text.get_text() for text in self._texts]

    def _rows(self, labels: list[str], width: float) -> list[list[int]]:
        """Gives the first entries these labels, wrapped, and returns the entries in each row."""
        box, size = self.box, self.box.prop.get_size_in_points()
        handle, gap = (box.handlelength + box.handletextpad) * size, box.columnspacing * size
        width *= 1 - _LEEWAY
        rows: list[list[int]] = []
        left = 0.0
        for number, (label, text) in enumerate(zip(labels, self._texts, strict=False)):
            font = text.get_fontproperties()
            text.set_text(_wrapped(label, font, width - handle))
            needed = handle + text_width(text.get_text(), font)
            if needed > left:
                rows.append([])
                left = width
            rows[-1].append(number)
            left -= needed + gap
        return rows

    def _height_of(self, rows: list[list[int]]) -> float:
        lines = sum(1 + max(self._texts[n].get_text().count("\n") for n in row) for row in rows)
        return float(_LINE * lines * self.box.prop.get_size_in_points())


class _WrappingLabel:
    """An axis's label, in as many lines as it needs. One that the user sets later is left alone."""

    def __init__(self, axis: Any, share: float = 1.0) -> None:
        self._text, self._share, self._is_upright = axis.label, share, axis.axis_name == "y"
        self._words = self._shown = axis.label.get_text()

    def wrap(self, width: float, height: float) -> None:
        if self._words and self._text.get_text() == self._shown:
            length = self._share * (height if self._is_upright else width)
            self._shown = _wrapped(self._words, self._text.get_fontproperties(), length)
            self._text.set_text(self._shown)


def _wrapped(words: str, font: Any, width: float, breaks: Sequence[str] = _BREAKS) -> str:
    """Breaks the text into lines of that width, at the best kind of place that will do."""
    if not breaks or text_width(words, font) <= width:
        return words
    lines = [""]
    for part in re.split(breaks[0], words):
        if lines[-1] and text_width((lines[-1] + part).rstrip(), font) > width:
            lines.append("")
        lines[-1] += part
    return "\n".join(_wrapped(line.rstrip(), font, width, breaks[1:]) for line in lines)


class _SpacedFixedLocator(FixedLocator):
    def __call__(self) -> Any:
        return _spaced(self.axis, super().__call__())


class _SpacedAutoLocator(AutoLocator):
    def __call__(self) -> Any:
        return _spaced(self.axis, super().__call__())


def _space_ticks(axis: Any) -> None:
    locator = axis.get_major_locator()
    if type(locator) is FixedLocator:
        axis.set_major_locator(_SpacedFixedLocator(locator()))
    elif type(locator) is AutoLocator and axis.axis_name == "x":  # it allows for only five digits
        axis.set_major_locator(_SpacedAutoLocator())
        axis.isDefault_majloc = True


def _spaced(axis: Any, every_tick: Any) -> Any:
    """Returns every tick, or every second, fifth and so on, so that their labels keep apart."""
    low, high = sorted(axis.get_view_interval())
    ticks = np.array([tick for tick in every_tick if low <= tick <= high])
    if len(ticks) < 3:
        return every_tick
    labels = [str(label) for label in axis.get_major_formatter().format_ticks(ticks)]
    sample = axis.majorTicks[0].label1
    size, is_x = sample.get_fontsize(), axis.axis_name == "x"
    if is_x and not sample.get_rotation():
        font = sample.get_fontproperties()
        needed = np.array([text_width(label, font) for label in labels]) + _TICK_GAP * size
    else:
        lines = 1.7 if is_x else 1.0  # slanted labels need more than one
        needed = np.full(len(ticks), lines * _LINE * size)
    scaled = axis.get_transform().transform([low, high, *ticks])
    length = _points(axis.axes, axis.axes.bbox.size[0 if is_x else 1])
    places = length * scaled[2:] / abs(scaled[1] - scaled[0])

    def digits(kept: slice) -> float:
        return float(np.mean([len(label.replace(".", "").strip("0")) for label in labels[kept]]))

    for step in (1, 2, 3, 4, 5) if len(ticks) <= 10 else (1, 2, 5, 10, 20, 50):
        kept = min((slice(first, None, step) for first in range(min(step, len(ticks)))), key=digits)
        room, own = np.abs(np.diff(places[kept])), needed[kept]
        if (room >= (own[:-1] + own[1:]) / 2).all():
            break
    return every_tick if step == 1 else ticks[kept]


def _make_room(ax: Any, bars: Sequence[Any]) -> None:
    """Shrinks axes that nothing lays out, so that their labels stay on the sheet.

    Where another panel lies above, the legend comes out of the axes' own height.
    """
    sheet = ax.figure.bbox.padded(-2)  # pixels, for the rims of letters
    has_panel_above = not ax.get_subplotspec().get_topmost_subplotspec().is_first_row()
    top = ax.bbox.y1 if has_panel_above and ax.get_legend() else sheet.y1
    for _ in range(2):  # over the narrower axes, the legend may need another row
        whole = ax.get_tightbbox()
        beyond = np.maximum([sheet.min - whole.min, whole.max - (sheet.x1, top)], 0.0)
        inner = Bbox([ax.bbox.min + beyond[0], ax.bbox.max - beyond[1]])
        if not beyond.any() or min(inner.size) <= 0:
            return
        inner = inner.transformed(ax.figure.transSubfigure.inverted())
        _move(ax, inner.bounds)
        for bar in bars:
            place = bar.get_position(original=True)
            if place.x0 >= inner.x1 and bar in ax.figure.axes:
                _move(bar, (place.x0, inner.y0, place.width, inner.height))


def _move(ax: Any, bounds: tuple[float, float, float, float]) -> None:
    ax.set_position(bounds)
    ax.set_in_layout(True)  # set_position takes it out of any layout that the user asks for later


def _points(ax: Any, pixels: Any) -> Any:
    return pixels * 72 / ax.figure.dpi
