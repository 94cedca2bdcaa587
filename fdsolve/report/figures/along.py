"""Load factor along x, of the cables that matter."""

import re
from typing import Any

import numpy as np

from fdsolve.report.document import Figure
from fdsolve.report.figures.frame import Frame
from fdsolve.report.figures.maps import field_table
from fdsolve.report.figures.marks import headline, load_at, ring, shade_drums
from fdsolve.report.figures.positions import set_x_axis
from fdsolve.report.figures.style import at_least, finish, line_style
from fdsolve.rope.selection import Selection

_MOST_CURVES = 6


def _telling_cables(frame: Frame) -> list[int]:
    """Those named, the least loaded, and then those that differ most from all already chosen."""
    factor = frame.samples.factor
    present = frame.cables[frame.samples.steel[frame.cables].any(axis=1)]
    least = int(present[factor[present].min(axis=1).round(9).argmin()])
    chosen = list(dict.fromkeys([*(spot.cable - 1 for spot in frame.marks), least]))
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
    case, samples = frame.result.case, frame.samples
    numbers = _telling_cables(frame) if cables is None else case.cable_numbers(cables)
    x, factor = samples.x, samples.factor
    columns = {f"load factor of cable {n} [-]": factor[n - 1] for n in numbers}
    broken = {defect.cables[0] for defect in frame.defects if defect.kind == "break"}

    def draw(ax: Any) -> None:
        level = "weight factor" if case.cable.weight else None
        for i, n in enumerate(numbers):
            label = f"cable {n}" + (", broken" if n in broken else "")
            curve = np.where(samples.present[n - 1], factor[n - 1], np.nan)
            ax.plot(x, curve, label=label, zorder=10 - i, **line_style(i))
        ax.plot(x, samples.weight_factor, color="0.6", lw=0.6, zorder=1, label=level)
        for i, spot in enumerate(spot for spot in frame.marks if spot.cable in numbers):
            height = factor[spot.cable - 1, samples.at(spot.x)].max()
            ring(ax, spot.x, height, re.sub(r", | (?=\()", "\n", load_at(samples, spot)), i)
        shade_drums(ax, frame, color="0.92", zorder=0)
        set_x_axis(ax, case, frame.start, frame.end)
        at_least(ax, 0.1)
        finish(ax, "x [m]", "load factor")

    caption = f"Load factor along the rope, for the cables that differ most: {headline(frame)}."
    return Figure("along", caption, field_table(frame, "load_factor", columns), draw)
