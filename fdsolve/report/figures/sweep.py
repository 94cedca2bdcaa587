"""What a sweep's runs are ranked by: as curves, and over two keys as a heat map."""

import math
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from fdsolve._types import Floats
from fdsolve.report.document import DataTable, Figure
from fdsolve.report.figures.ages import Ages
from fdsolve.report.figures.style import (
    COLOURS,
    colour_bar,
    finish,
    line_style,
    ring,
    thin_to_rows,
    whole_ticks,
    write_within,
)
from fdsolve.studies.sweep.axes import Axis
from fdsolve.studies.sweep.table import SweepTable


class Measure(NamedTuple):
    """How a key of a run's JSON is shown."""

    name: str
    unit: str = "-"
    size: float = 1.0  # of that unit, in SI units


MEASURES = {
    "core_pressure": Measure("core pressure", "MPa", 1e6),
    "safety_factor": Measure("safety factor"),
    "rubber_safety_factor": Measure("rubber's safety factor"),
    "pull_out_safety_factor": Measure("pull-out safety factor"),
    "margin": Measure("margin"),
    "max_force": Measure("peak force", "kN", 1e3),
}
_LEAST_RANGE = 0.01  # of the values: a smaller spread is not stretched to fill the figure
_WIDE_RANGE = 20.0  # safety factors further apart get a logarithmic scale, for the low ones count
_MOST_LABELS = 12  # along a side of the heat map


class _Plotted:
    """Each row's measure in the figure's unit: NaN without a result, infinite without shear."""

    def __init__(self, sweep: SweepTable) -> None:
        self.name, unit, size = MEASURES[sweep.criterion]
        factors = sweep.measures.factors
        if len(factors) > 1 and "pull_out_safety_factor" in factors:
            self.name = "lowest safety factor"
        elif len(factors) > 1:
            self.name = "lower safety factor of cables and rubber"
        self.is_factor = bool(factors)  # then low values are the bad ones
        self.label = f"{self.name} [{unit}]".removesuffix(" [-]")
        self.values: Floats = np.array(
            [np.nan if "error" in row else sweep.measures.of(row) / size for row in sweep.rows]
        )
        finite = self.values[np.isfinite(self.values)]
        low, high = (finite.min(), finite.max()) if finite.size else (1.0, 1.0)
        error = max((row.get("error_estimate", 0.0) for row in sweep.rows), default=0.0)
        least = max(_LEAST_RANGE, 20 * error) * (abs(high) or 1.0)
        padding = max(least - (high - low), 0.0) / 2
        self.limits, self.flat = (low - padding, high + padding), padding > 0
        self.crosses_one = self.is_factor and self.limits[0] < 1 < self.limits[1]
        self.log = self.is_factor and 0 < _WIDE_RANGE * self.limits[0] < high
        rows = [
            [*map(Axis.cell, sweep.axes, values), None if np.isnan(value) else value]
            for values, value in zip(sweep.settings, self.values.tolist(), strict=True)
        ]
        self.data = DataTable([*(a.header for a in sweep.axes), f"{self.name} [{unit}]"], rows)


def sweep_figures(sweep: SweepTable) -> list[Figure]:
    """Returns the curves, and before them a heat map if just two keys have several values."""
    plotted = _Plotted(sweep)
    longest = sorted(range(len(sweep.axes)), key=lambda number: -len(sweep.axes[number].values))
    main = next((number for number in longest if Ages.of(sweep.axes[number])), longest[0])
    if sum(len(axis.values) > 1 for axis in sweep.axes) != 2:
        return [_curves("sweep", sweep, plotted, main)]
    return [_heat_map(sweep, plotted, *longest[:2]), _curves("curves", sweep, plotted, main)]


def _numeric(axis: Axis) -> bool:
    return not any(isinstance(axis.cell(value), str) for value in axis.values)


def _places(sweep: SweepTable, number: int) -> tuple[list[Any], list[int]]:
    """Returns a key's distinct values, numbers in rising order, and each row's place among them."""
    axis = sweep.axes[number]
    cells = list(dict.fromkeys(map(axis.cell, axis.values)))
    place = {cell: n for n, cell in enumerate(sorted(cells) if _numeric(axis) else cells)}
    return list(place), [place[axis.cell(values[number])] for values in sweep.settings]


def _name_ticks(side: Any, cells: list[Any], most: int) -> None:
    from fdsolve.report.fitting import panel_size

    step = math.ceil(len(cells) / most)
    names = [f"{cell:.6g}" if isinstance(cell, float) else str(cell) for cell in cells[::step]]
    side.set_ticks(range(0, len(cells), step), names, parse_math=False)
    # A letter is about 0.6 font sizes wide, and a colour bar takes a fifth of the panel.
    letters = 0.8 * panel_size(side.axes)[0] / (0.6 * side.label.get_fontsize())
    if side.axis_name == "x" and len(names) * (max(map(len, names)) + 1) > letters:
        for text in side.get_ticklabels():
            text.set(rotation=35, horizontalalignment="right")


def _curves(name: str, sweep: SweepTable, plotted: _Plotted, main: int) -> Figure:
    """Draws the measure against the key `main`, with a curve for each setting of the others."""
    axes, numeric = sweep.axes, _numeric(sweep.axes[main])
    cells, places = _places(sweep, main)
    xs = np.array([cells[place] for place in places] if numeric else places, dtype=float)
    ages = Ages.of(axes[main])
    if ages:
        xs, numeric = np.array([ages.place(values[main]) for values in sweep.settings]), True
    curves: dict[str, list[int]] = defaultdict(list)
    for row, values in enumerate(sweep.settings):
        others = (f"{axes[n].name} = {v.given}" for n, v in enumerate(values) if n != main)
        curves[", ".join(others)].append(row)
    worst = sweep.ranking[:1]
    whole = all(isinstance(value.si, int) for value in axes[main].values)
    # A line from cable 1 to cable 12 would speak of the cables between them.
    counts = whole and axes[main].key[-1] in ("cable", "cables")
    joined = numeric and not (counts and np.diff(cells).max(initial=1) > 1)

    def draw(ax: Any) -> None:
        crowded = len(curves) > len(COLOURS)  # then only the worst curve is told apart
        for number, (label, rows) in enumerate(curves.items()):
            style = line_style(0 if crowded else number) | {"label": label or None, "marker": "."}
            if crowded and not set(worst) & set(rows):
                style = {"color": "0.75", "lw": 0.7, "zorder": 1}
            rows = sorted(rows, key=xs.__getitem__)
            if not joined:
                style |= {"linestyle": "", "marker": "o"}
            ax.plot(xs[rows], plotted.values[rows], **style)
        if worst:
            ring(ax, xs[worst[0]], plotted.values[worst[0]], "worst")
        if plotted.log:
            ax.set_yscale("log")
        elif plotted.flat:
            ax.set_ylim(plotted.limits)
        if plotted.crosses_one:
            ax.axhline(1, color="k", lw=0.6)
        for label, rows, marks in _unsolved(sweep):  # on the frame, at its worse side
            edge = np.full(len(rows), 0.0 if plotted.is_factor else 1.0)
            ax.plot(xs[rows], edge, **marks, label=label, transform=ax.get_xaxis_transform())
        if ages:
            ages.set_axis(ax, xs)
        elif not numeric:
            _name_ticks(ax.xaxis, cells, 40)
        elif whole:
            whole_ticks(ax.xaxis)
        finish(ax, f"age [{ages.unit}]" if ages else axes[main].header, plotted.label)

    return Figure(name, f"The {plotted.name} over the sweep.", plotted.data, draw)


def _unsolved(sweep: SweepTable) -> list[tuple[str, list[int], dict[str, Any]]]:
    """Returns the runs without a result, with a label and a marker for each of their two kinds."""
    parted = sweep.unsolved["no_equilibrium"]
    rest = sorted({row for rows in sweep.unsolved.values() for row in rows} - set(parted))
    plain = {"linestyle": "", "clip_on": False, "zorder": 4}
    kinds = [
        ("no equilibrium", parted, plain | {"marker": "X", "color": "#b00020", "ms": 9}),
        ("no result", rest, plain | {"marker": "x", "color": "0.4"}),
    ]
    return [kind for kind in kinds if kind[1]]


def _heat_map(sweep: SweepTable, plotted: _Plotted, across: int, up: int) -> Figure:
    (columns, x), (rows, y) = _places(sweep, across), _places(sweep, up)
    xs, ys = np.array(x, dtype=int), np.array(y, dtype=int)
    grid = np.full((len(rows), len(columns)), np.nan)
    grid[ys, xs] = np.minimum(plotted.values, plotted.limits[1])

    def draw(ax: Any) -> None:
        from matplotlib.colors import LogNorm, Normalize
        from matplotlib.ticker import StrMethodFormatter

        norm = (LogNorm if plotted.log else Normalize)(*plotted.limits)
        colours = "cividis" if plotted.is_factor else "cividis_r"
        edges = (np.arange(len(cells) + 1) - 0.5 for cells in (columns, rows))
        mesh = ax.pcolormesh(*edges, grid, norm=norm, cmap=colours)
        bar = colour_bar(ax, mesh, plotted.label, format=StrMethodFormatter("{x:g}"))
        if plotted.crosses_one:
            bar.ax.axhline(1, color=COLOURS[0], lw=2)
        if max(grid.shape) <= _MOST_LABELS:
            for row in sweep.ranking:
                colour = mesh.to_rgba(grid[ys[row], xs[row]])
                _write_in_cell(ax, xs[row], ys[row], plotted.values[row], colour)
        if plotted.is_factor and (under := plotted.values < 1).any():
            style = {"marker": "v", "color": COLOURS[0], "mec": "w", "ms": 7, "linestyle": ""}
            (flags,) = ax.plot(xs[under], ys[under] + 0.33, label="under 1", **style)
            thin_to_rows(ax, flags, 0.25)  # it lies above the cell's number
        for row in sweep.ranking[:1]:
            corners = np.array([[-1, 1, 1, -1, -1], [-1, -1, 1, 1, -1]]) / 2
            frame = corners[0] + xs[row], corners[1] + ys[row]
            (rim,) = ax.plot(*frame, color=COLOURS[0], lw=2, label="worst", clip_on=False, zorder=5)
            thin_to_rows(ax, rim, len(rows) / max(grid.shape))
        for label, unsolved, marks in _unsolved(sweep):
            size = min(marks.get("ms", 6), 200 / max(grid.shape))
            ax.plot(xs[unsolved], ys[unsolved], **marks | {"ms": size}, label=label)
        ax.set(xlim=(-0.5, len(columns) - 0.5), ylim=(-0.5, len(rows) - 0.5))
        finish(ax, sweep.axes[across].header, sweep.axes[up].header)
        _name_ticks(ax.xaxis, columns, _MOST_LABELS if _numeric(sweep.axes[across]) else 40)
        _name_ticks(ax.yaxis, rows, 2 * _MOST_LABELS)

    caption = f"The {plotted.name}, with one cell for each run. Darker is worse."
    return Figure("sweep", caption, plotted.data, draw)


def _write_in_cell(ax: Any, x: int, y: int, value: float, colour: tuple[float, ...]) -> None:
    digits = np.format_float_positional(value, 3, unique=False, fractional=False).rstrip(".")
    is_dark = sum(colour[:3]) < 1.5
    words = "∞" if np.isinf(value) else digits
    write_within(ax, x, y, words, (0.85, 0.8), color="w" if is_dark else "k")
