"""Load factor along x: of the cables that matter, and of the whole rope at a glance."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fdsolve.report.document import DataTable, Figure
from fdsolve.report.figures.framing import Frame, whole_rope
from fdsolve.report.figures.style import COLOURS, finish, line_style
from fdsolve.rope.selection import Selection
from fdsolve.solution.rope import RopeSolution

_MOST_CURVES = 6
_BINS = 1000


def shade_drums(ax: Any, frame: Frame, **style: Any) -> None:
    for number, drum in enumerate(d for d in frame.defects if d.kind == "drum"):
        ax.axvspan(drum.start, drum.end, label=None if number else "on a drum", **style)


def _telling_cables(frame: Frame) -> list[int]:
    """The most and the least loaded, and then those that differ most from all already chosen."""
    factor = frame.factor
    present = np.union1d(frame.cables, [factor.max(axis=1).argmax()])
    present = present[factor[present].any(axis=1)]
    highest, lowest = np.round(factor.max(axis=1), 9), np.round(factor.min(axis=1), 9)
    chosen = list(dict.fromkeys([int(highest.argmax()), int(present[lowest[present].argmin()])]))
    distance = np.full(len(present), np.inf)
    for number in range(_MOST_CURVES):
        if number == len(chosen):
            if distance.max() <= 0.01 * np.ptp(factor) + 1e-9:
                break
            chosen.append(int(present[np.round(distance, 9).argmax()]))
        distance = np.minimum(
            distance, np.abs(factor[present] - factor[chosen[number]]).max(axis=1)
        )
    return [cable + 1 for cable in chosen]


def along_figure(frame: Frame, cables: "Selection | None" = None) -> Figure:
    case = frame.result.case
    numbers = _telling_cables(frame) if cables is None else case.cable_numbers(cables)
    x, factor = frame.state.x, frame.factor
    columns = {f"load factor of cable {n} [-]": factor[n - 1] for n in numbers}
    broken = {defect.cables[0] for defect in frame.defects if defect.kind == "break"}

    def draw(ax: Any) -> None:
        if factor.min() < 1.05:
            ax.axhline(1.0, color="0.6", lw=0.6)
        for i, n in enumerate(numbers):
            label = f"cable {n}" + (", broken" if n in broken else "")
            ax.plot(x, factor[n - 1], label=label, zorder=10 - i, **line_style(i))
        shade_drums(ax, frame, color="0.92", zorder=0)
        ax.set_xlim(frame.start, frame.end)
        finish(ax, "x [m]", "load factor")

    caption = "Load factor along the rope, for the cables that differ most."
    return Figure("along", caption, DataTable.of({"x [m]": x, **columns}), draw, (7.0, 3.8))


def overview_figure(result: RopeSolution, spots: Sequence[Frame] = ()) -> Figure:
    start, end = whole_rope(result)
    stations = result.model.spans.stations
    x = np.concatenate([np.linspace(start, end, 2 * _BINS), stations, [result.max_force.x]])
    x = np.unique(x[(x >= start) & (x <= end)])
    pieces = np.array_split(x, 1 + len(x) // 500)
    highest = np.concatenate([result.load_factor(piece).max(axis=1) for piece in pieces])
    # The highest point of each bin stands for it, so that no peak is thinned away.
    bins = np.minimum((x - start) / (end - start) * _BINS, _BINS - 1).astype(int)
    order = np.lexsort([highest, bins])
    kept = order[np.append(np.diff(bins[order]) > 0, True)]
    x, highest = x[kept], highest[kept]

    label = "worst defects" + (", by safety factor" if result.safety_factor else "")

    def draw(ax: Any) -> None:
        ax.plot(x, highest, color=COLOURS[1], lw=0.9)
        for number, spot in enumerate(spots, 1):
            at = spot.spot, result.load_factor(spot.spot).max()
            ax.plot(*at, "o", color=COLOURS[0], mfc="none", label=label if number == 1 else None)
            ax.annotate(number, at, (5, 2), textcoords="offset points", color=COLOURS[0])
        ax.margins(x=0.01, y=0.1)
        finish(ax, "x [m]", "largest load factor in the section")

    data = DataTable.of({"x [m]": x, "largest load factor [-]": highest})
    return Figure("overview", "The whole rope at a glance.", data, draw, (7.0, 3.2))
