"""A sudden break: load factors over time, and the wave over x and time."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fdsolve._types import Floats
from fdsolve.report.document import DataTable, Figure
from fdsolve.report.figures.colours import colours_up_to, load_label
from fdsolve.report.figures.positions import set_x_axis
from fdsolve.report.figures.sampling import weight_factor
from fdsolve.report.figures.style import colour_bar, finish, line_style
from fdsolve.rope.selection import Selection
from fdsolve.studies.transient.motion import Motion, PeakForce

_MOST_CURVES = 4
_ALIKE = 0.01  # in load factor: a curve that stays this close to another adds nothing
_POINTS, _TIMES = 240, 200  # of a map


def _spot(motion: Motion) -> PeakForce:
    """The peak; but one that stood before the break has no history."""
    return motion.max_force if motion.max_force.time else motion.max_force_at_break


def _breaking(motion: Motion, x: float) -> int:
    """The cable, from 1, of the sudden break nearest to x."""
    return min(motion.release.faces, key=lambda face: abs(face.x - x)).cable + 1


def _telling_curves(motion: Motion, x: float | None) -> dict[tuple[int, float], Floats]:
    """The cables of the peaks, and then those that rise most in the same section."""
    spot = _spot(motion)
    peaks = [spot, motion.safety_factor, motion.max_force_at_break] if x is None else []
    keys = [(peak.cable, peak.x) for peak in peaks if peak and (peak.time or peak is spot)]
    x = spot.x if x is None else x
    places = [x, *(place for _, place in keys)]
    factors = motion.load_factor(places)
    rise = factors[:, 0].max(axis=0) - factors[0, 0]
    rise[[face.cable for face in motion.release.faces]] = 0.0
    ranked = np.argsort(-np.round(rise, 9), kind="stable")
    keys += [(int(cable) + 1, x) for cable in ranked if rise[cable] > _ALIKE or cable == ranked[0]]
    curves: dict[tuple[int, float], Floats] = {}
    for cable, place in keys:
        curve = factors[:, places.index(place), cable - 1]
        if all(np.abs(curve - other).max() > _ALIKE for other in curves.values()):
            curves[cable, place] = curve
        if len(curves) == _MOST_CURVES:
            break
    return curves


def history_figure(
    motion: Motion, cables: "Selection | None" = None, x: float | None = None
) -> Figure:
    spot, ms = _spot(motion), motion.time * 1e3
    if cables is None:
        curves = _telling_curves(motion, x)
    else:
        x = spot.x if x is None else x
        factors = motion.load_factor(x)
        curves = {(n, x): factors[:, n - 1] for n in motion.case.cable_numbers(cables)}
    names = [f"cable {cable} at x = {round(place, 4) + 0.0:.10g} m" for cable, place in curves]
    settled = [motion.after.load_factor(place)[cable - 1] for cable, place in curves]

    def draw(ax: Any) -> None:
        for number, (name, curve) in enumerate(zip(names, curves.values(), strict=True)):
            colour = line_style(number)["color"]
            ax.plot(ms, curve, label=name, zorder=10 - number, **line_style(number))
            ax.axhline(settled[number], color=colour, lw=0.6, alpha=0.7)
        ax.plot([], [], color="0.4", lw=0.6, label="settled")
        if (spot.cable, spot.x) in curves:
            _mark(ax, motion, spot.time * 1e3, spot.load_factor)
        if cables is None and (peak := motion.max_force) is not spot:
            label = f"peak, from before the break: cable {peak.cable} at x = {peak.x:.6g} m"
            ax.axhline(peak.load_factor, color="k", ls=(0, (6, 3)), label=label)
        ax.set_xlim(0, ms[-1])
        finish(ax, "time [ms]", "load factor")

    columns = {f"load factor of {n} [-]": c for n, c in zip(names, curves.values(), strict=True)}
    caption = "Load factor over time. A thin line is the value at which that cable settles."
    return Figure("history", caption, DataTable.of({"time [ms]": ms, **columns}), draw)


def _mark(ax: Any, motion: Motion, *at: float) -> None:
    label = "peak" if motion.max_force.time else "peak at the break"
    ax.plot(*at, "o", color="black", mfc="none", label=label, zorder=20, clip_on=False)


def _window(motion: Motion, x: float) -> tuple[float, float]:
    """All that the wave from the break nearest to x reaches, within the rope."""
    case, travel = motion.case, motion.duration * motion.wave_speed
    if case.loop:
        return x - min(travel, case.length / 2), x + min(travel, case.length / 2)
    origin = min((face.x for face in motion.release.faces), key=lambda at: abs(at - x))
    low, high = np.where(case.open_ends, [-np.inf, np.inf], [0.0, case.length])
    return max(min(origin - travel, x), low), min(max(origin + travel, x), high)


def wave_figures(motion: Motion, cables: Sequence[int] | None = None) -> list[Figure]:
    """By default for the cable of the peak, and for the one that breaks."""
    spot = _spot(motion)
    if cables is None:
        cables = list(dict.fromkeys([spot.cable, _breaking(motion, spot.x)]))
    numbers = [n for cable in cables for n in motion.case.cable_numbers(cable)]
    # The peak's own place and time are among the samples, so that it is not thinned away.
    x = np.union1d(np.linspace(*_window(motion, spot.x), _POINTS), [spot.x])
    times = np.append(np.linspace(0, motion.duration, _TIMES), spot.time)
    rows = np.unique(np.round(np.interp(times, motion.time, np.arange(len(motion.time)))))
    rows = rows.astype(np.intp)
    factors = motion.history(x, np.array(numbers) - 1)[rows] / motion.nominal_force
    ms = motion.time[rows] * 1e3
    return [_wave(motion, n, x, ms, factors[:, :, i]) for i, n in enumerate(numbers)]


def _wave(motion: Motion, cable: int, x: Floats, ms: Floats, factor: Floats) -> Figure:
    spot, faces = _spot(motion), motion.release.faces
    turns = motion.case.course.laps
    origins = [at for at in {f.x + turn for f in faces for turn in turns} if x[0] <= at <= x[-1]]
    breaks = any(face.cable == cable - 1 for face in faces)
    name = f"cable {cable}" + ", which breaks" * breaks
    absent = np.broadcast_to(motion.after.state(x).stiffness[cable - 1] == 0, factor.shape)
    shown = factor / weight_factor(motion.after, x)
    shown = shown if absent.all() else np.ma.masked_array(shown, absent)
    top = spot.load_factor / weight_factor(motion.after, spot.x)[0]

    def draw(ax: Any) -> None:
        edges = (np.concatenate([a[:1], (a[1:] + a[:-1]) / 2, a[-1:]]) for a in (x, ms))
        mesh = ax.pcolormesh(*edges, shown, rasterized=True, **colours_up_to(top))
        ax.set_facecolor("0.75")
        style = {"color": "black", "label": "sudden break", "clip_on": False}
        ax.plot(origins, np.zeros(len(origins)), "x", **style)
        if cable == spot.cable:
            _mark(ax, motion, spot.x, spot.time * 1e3)
        set_x_axis(ax, motion.case, x[0], x[-1])
        finish(ax, "x [m]", "time [ms]")
        colour_bar(ax, mesh, f"{load_label(motion.after)}\nin {name}")

    headers = ["time [ms]", *(f"load factor at x = {at:.9g} m [-]" for at in x)]
    data = DataTable(headers, np.column_stack([ms, factor]).tolist())
    caption = f"The wave over x and time in {name}."
    caption += " In the grey stretch that cable is not there." * bool(np.ma.is_masked(shown))
    caption += (
        " The step that runs along it rings on any mesh, and is left out of the peak." * breaks
    )
    return Figure(f"wave-cable-{cable}", caption, data, draw)
