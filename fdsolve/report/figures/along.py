"""Load factor along x, of the cables that matter."""

from typing import Any

import numpy as np

from fdsolve._types import Floats
from fdsolve.report.document import Figure
from fdsolve.report.figures.frame import Frame, Spot
from fdsolve.report.figures.holds import CLAMP_COLOUR
from fdsolve.report.figures.maps import field_table
from fdsolve.report.figures.marks import (
    beyond_end,
    headline,
    load_at,
    mark_splices,
    shade_bends,
    shade_outside_forces,
)
from fdsolve.report.figures.naming import in_header, number_of, numbered_count
from fdsolve.report.figures.positions import set_x_axis
from fdsolve.report.figures.style import at_least, finish, line_style, ring
from fdsolve.rope.parts.selection import Selection

_MOST_CURVES = 6


def _telling_curves(frame: Frame, factor: Floats) -> list[int]:
    """Chooses rows: those named, the least loaded, and those that differ most from the chosen."""
    in_frame = np.zeros(factor.shape, dtype=bool)
    in_frame[frame.cables] = frame.samples.steel[frame.cables]
    present = np.flatnonzero(frame.along_cords(in_frame).any(axis=1))
    least = int(present[factor[present].min(axis=1).round(9).argmin()])
    chosen = list(dict.fromkeys([*map(frame.row_along_cords, frame.marks), least]))
    distance = np.full(len(present), np.inf)  # of each curve from the nearest that is chosen
    for number in range(_MOST_CURVES):
        if number == len(chosen):
            if distance.max() <= 0.01 * np.ptp(factor) + 1e-9:
                break
            chosen.append(int(present[np.round(distance, 9).argmax()]))
        from_this = np.abs(factor[present] - factor[chosen[number]]).max(axis=1)
        distance = np.minimum(distance, from_this)
    return chosen


def _with_twins(frame: Frame, rows: list[int]) -> list[int]:
    """In one of a belt's splices, a number stands for a cord that arrives and one that leaves."""
    case = frame.result.case
    if not (case.splices and frame.is_plan):
        return rows
    count = numbered_count(case)
    return list(dict.fromkeys(row % count + shift for row in rows for shift in (0, count)))


def _label(frame: Frame, row: int) -> str:
    case = frame.result.case
    label = f"{case.member} {number_of(case, row + 1)}"
    if case.splices and frame.is_plan:
        label = f"{'arriving' if row < numbered_count(case) else 'leaving'} {label}"
    breaks = (Spot(d.cables[0], d.start) for d in frame.defects if d.kind == "break")
    return f"{label}, broken" if row in map(frame.row_along_cords, breaks) else label


def along_figure(frame: Frame, cables: "Selection | None" = None) -> Figure:
    """Draws the load factor of these cables, or by default of those that differ most."""
    case, samples = frame.result.case, frame.samples
    factor, present = frame.along_cords(samples.factor), frame.along_cords(samples.present)
    if cables is None:
        rows = _telling_curves(frame, factor)
    else:
        rows = _with_twins(frame, [number - 1 for number in case.cable_numbers(cables)])

    def draw(ax: Any) -> None:
        for i, row in enumerate(rows):
            curve = np.where(present[row], factor[row], np.nan)
            ax.plot(samples.x, curve, label=_label(frame, row), zorder=10 - i, **line_style(i))
        level = "weight factor" if case.has_weight else None
        ax.plot(samples.x, samples.weight_factor, color="0.6", lw=0.6, zorder=1, label=level)
        for i, spot in enumerate(s for s in frame.marks if frame.row_along_cords(s) in rows):
            height = samples.factor[spot.cable - 1, samples.at(spot.x)].max()
            ring(ax, spot.x, height, load_at(samples, spot), i)
        shade_bends(ax, frame, color="0.92", zorder=0)
        shade_outside_forces(ax, frame)
        mark_splices(ax, case, frame.start, frame.end)
        set_x_axis(ax, case, frame.start, frame.end)
        for hold in frame.ends:
            ax.axvspan(*beyond_end(ax, frame, hold), color=CLAMP_COLOUR, lw=0, label=hold.label)
        at_least(ax, 0.1)
        finish(ax, "x [m]", "load factor")

    columns = {
        f"load factor of {in_header(case, row + 1)} [-]": samples.factor[row]
        for row in _with_twins(frame, rows)
    }
    subject = f"Load factor along the {case.noun}, for the {case.member}s that differ most"
    data = field_table(frame, "load_factor", columns)
    return Figure("along", f"{subject}: {headline(frame)}.", data, draw)
