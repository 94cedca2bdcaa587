"""How far a rope that hangs free shifts and twists, along x."""

from typing import Any

import numpy as np

from fdsolve._types import Floats
from fdsolve.errors import CaseError
from fdsolve.report.document import DataTable, Figure
from fdsolve.report.figures.framing import checked_window, reach, whole_rope
from fdsolve.report.figures.marks import rough
from fdsolve.report.figures.positions import place
from fdsolve.report.figures.style import finish, line_style, ring
from fdsolve.solution.rope import RopeSolution

_POINTS = 300
_MOST_STATIONS = 100  # with points close beside them; the inside of each span costs a solve
_BESIDE = np.array([0.01, 0.03, 0.1, 0.2, 0.4, 0.7, 1.0, 2.0, 4.0])  # in reaches
_SETTLED = 0.02  # of the largest movement: what may still follow beyond the figure's open end
_MOST_WIDENINGS = 20  # they reach 3,000 times as far as a break is felt


def sideways_figure(result: RopeSolution, window: tuple[float, float] | None = None) -> Figure:
    case = result.case
    if case.sideways != "free":
        raise CaseError("this plot needs `sideways: free`; a held rope neither shifts nor twists")
    start, end = _whole_movement(result) if window is None else checked_window(window)
    x = _points(result, start, end)
    movement = _movement(result, x)
    (v, w), twist = 1e3 * movement[:2], np.degrees(movement[2])
    shifts = {"shift along y": v, "shift along z": w} if w.any() else {"shift": v}
    furthest, shifts_at_all = np.hypot(v, w).argmax(), v.any() or w.any()

    def draw(ax: Any) -> None:
        ax.axhline(0.0, color="0.6", lw=0.6)
        for number, (name, values) in enumerate(shifts.items()):
            ax.plot(x, values, label=name, **line_style(2 * number))
        if twist.any():  # it is drawn as high as the shift, and has its own scale at the right
            scale = (np.abs([v, w]).max() or 1.0) / np.abs(twist).max()
            ax.plot(x, scale * twist, label="twist", **line_style(1))
            side = ax.secondary_yaxis("right", (lambda y: y / scale, lambda phi: phi * scale))
            side.set_ylabel("twist [deg]", color=line_style(1)["color"])
        if shifts_at_all:
            name = max(shifts, key=lambda name: abs(shifts[name][furthest]))
            peak, at = shifts[name][furthest], x[furthest]
            ring(ax, at, peak, f"{name} {rough(peak)} mm at {place(case, at)}")
        ax.set_xlim(start, end)
        ax.margins(y=0.08)
        finish(ax, "x [m]", "shift [mm]")

    columns = {"x [m]": x, "shift along y [mm]": v, "shift along z [mm]": w, "twist [deg]": twist}
    named = []
    if shifts_at_all:
        most = result.max_shift
        named.append(f"shifts by up to {rough(1e3 * most.value)} mm, at {place(case, most.x)}")
    if twist.any():
        named.append(f"twists by up to {rough(np.degrees(result.max_twist.value))}°")
    found = ", and ".join(named) or "neither shifts nor twists"
    caption = f"The sideways movement along x, from that of the start: the {case.noun} {found}."
    return Figure("sideways", caption, DataTable.of(columns), draw, (7.0, 3.2))


def _movement(result: RopeSolution, x: Floats) -> Floats:
    """Returns the rows v, w and phi. One that is nowhere more than rounding or error is zero."""
    movement = np.vstack([np.transpose(result.shift(x)), result.twist(x)])
    section = result.case.cross_section
    radius = np.hypot(np.ptp(section.y), np.ptp(section.z)) / 2
    lengths = np.abs(movement).max(axis=1) * [1.0, 1.0, radius]
    floor = result.error_estimate * max(lengths.max(), result.extrapolation.natural_slip)
    return np.where((lengths > floor)[:, None], movement, 0.0)


def _whole_movement(result: RopeSolution) -> tuple[float, float]:
    """Returns the rope's ends. The movement fades slowly, so an open one may lie far out."""
    ends, outward = np.array(whole_rope(result)), np.array([-1, 1]) * result.case.open_ends
    stations, further = _thinned(result.model.spans.stations), reach(result)
    for _ in range(_MOST_WIDENINGS if outward.any() else 0):
        movement = _movement(result, np.concatenate([ends, ends + further * outward, stations]))
        still_to_come = np.abs(movement[:, 2:4] - movement[:, :2]).max(axis=1)
        if (still_to_come <= _SETTLED * np.abs(movement).max(axis=1)).all():
            break
        ends, further = ends + further / 2 * outward, 1.5 * further
    return ends[0], ends[1]


def _thinned(stations: Floats) -> Floats:
    return stations[:: 1 + len(stations) // _MOST_STATIONS]


def _points(result: RopeSolution, start: float, end: float) -> Floats:
    """Returns even points, the stations, where the curves have corners, and some beside those."""
    stations = result.model.spans.stations
    beside = np.add.outer(_thinned(stations), reach(result) * np.append(-_BESIDE, _BESIDE))
    x = np.unique(np.concatenate([np.linspace(start, end, _POINTS), stations, beside.ravel()]))
    return np.asarray(x[(x >= start) & (x <= end)])
