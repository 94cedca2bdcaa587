"""A sudden break: load factors over time, and the wave over x and time."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fdsolve._types import Floats, Ints
from fdsolve.report.document import DataTable, Figure
from fdsolve.report.figures.colours import colours_up_to, load_label
from fdsolve.report.figures.naming import cable_name, in_header, number_of, numbered_count
from fdsolve.report.figures.positions import set_x_axis
from fdsolve.report.figures.sampling import weight_factor
from fdsolve.report.figures.style import colour_bar, finish, line_style, ring
from fdsolve.rope.checks.positions import positions_on
from fdsolve.rope.parts.selection import Selection
from fdsolve.studies.transient.motion import Motion, PeakForce

_MOST_CURVES = 4
_ALIKE = 0.01  # in load factor: a curve that stays this close to another adds nothing
_POINTS, _TIMES = 240, 200  # of a map
_CARET_UP = 6  # matplotlib's marker that has its tip at the point


def _spot(motion: Motion) -> PeakForce:
    """Returns the peak; or that at the break, if the peak stood before and has no history."""
    return motion.max_force if motion.max_force.time else motion.max_force_at_break


def _breaking(motion: Motion, x: float) -> int:
    """Returns the cable, from 1, of the sudden break nearest to x."""
    return min(motion.release.faces, key=lambda face: abs(face.x - x)).cable + 1


def _position(motion: Motion, x: float) -> float:
    return float(positions_on(motion.case, x).item())


def _factors(motion: Motion, x: float | list[float]) -> Floats:
    """Returns (times, points, cables): the load factors of all the section's cables."""
    return motion.history(x, np.arange(motion.case.cross_section.count)) / motion.nominal_force


def _telling_curves(motion: Motion, x: float | None) -> dict[tuple[int, float], Floats]:
    """Returns the cables of the peaks, and then those that rise most in the same section."""
    spot = _spot(motion)
    peaks = [spot, motion.safety_factor, motion.max_force_at_break] if x is None else []
    keys = [(peak.cable, peak.x) for peak in peaks if peak and (peak.time or peak is spot)]
    x = spot.x if x is None else _position(motion, x)
    places = [x, *(place for _, place in keys)]
    factors = _factors(motion, places)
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


def _there(motion: Motion, number: int, x: float) -> list[int]:
    """Returns the cables of this number at x. In a splice, one may arrive and one leave."""
    count = numbered_count(motion.case)
    if count == motion.case.cross_section.count:
        return [number]
    stiffness = motion.after.state(x).stiffness[:, 0]
    return [cable for cable in (number, number + count) if stiffness[cable - 1] > 0] or [number]


def history_figure(
    motion: Motion, cables: "Selection | None" = None, x: float | None = None
) -> Figure:
    case, spot, ms = motion.case, _spot(motion), motion.step_times() * 1e3
    if cables is None:
        curves = _telling_curves(motion, x)
    else:
        x = spot.x if x is None else _position(motion, x)
        factors = _factors(motion, x)[:, 0]
        numbers = [n for number in case.cable_numbers(cables) for n in _there(motion, number, x)]
        curves = {(n, x): factors[:, n - 1] for n in numbers}
    places = {(n, at): f"at x = {round(at, 4) + 0.0:.10g} m" for n, at in curves}
    names = [f"{cable_name(case, *key)} {place}" for key, place in places.items()]
    settled = [motion.after.state(at).force[n - 1, 0] / motion.nominal_force for n, at in curves]

    def draw(ax: Any) -> None:
        for number, (name, curve) in enumerate(zip(names, curves.values(), strict=True)):
            colour = line_style(number)["color"]
            ax.plot(ms, curve, label=name, zorder=10 - number, **line_style(number))
            ax.axhline(settled[number], color=colour, lw=0.6, alpha=0.7)
        ax.plot([], [], color="0.4", lw=0.6, label="settled")
        if (spot.cable, spot.x) in curves:
            _mark(ax, motion, spot.time * 1e3, spot.load_factor)
        if cables is None and (peak := motion.max_force) is not spot:
            name = cable_name(case, peak.cable, peak.x)
            label = f"peak, from before the break: {name} at x = {peak.x:.6g} m"
            ax.axhline(peak.load_factor, color="k", ls=(0, (6, 3)), label=label)
        ax.set_xlim(0, ms[-1])
        finish(ax, "time [ms]", "load factor")

    columns = {
        f"load factor of {in_header(case, cable)} {places[cable, at]} [-]": curve
        for (cable, at), curve in curves.items()
    }
    caption = f"Load factor over time. A thin line is where that {case.member} settles."
    return Figure("history", caption, DataTable.of({"time [ms]": ms, **columns}), draw)


def _mark(ax: Any, motion: Motion, x: float, y: float) -> None:
    ring(ax, x, y, "peak" if motion.max_force.time else "peak at the break")


def _window(motion: Motion, x: float) -> tuple[float, float]:
    """Returns all that the wave from the break nearest to x reaches, within the rope."""
    case, travel = motion.case, motion.duration * motion.wave_speed
    if case.loop:
        return x - min(travel, case.length / 2), x + min(travel, case.length / 2)
    origin = min((face.x for face in motion.release.faces), key=lambda at: abs(at - x))
    low, high = np.where(case.open_ends, [-np.inf, np.inf], [0.0, case.length])
    return max(min(origin - travel, x), low), min(max(origin + travel, x), high)


def wave_figures(motion: Motion, cables: Sequence[int] | None = None) -> list[Figure]:
    """Returns a map for each cable; by default for that of the peak, and the one that breaks."""
    case, spot, step_times = motion.case, _spot(motion), motion.step_times()
    if cables is None:
        numbers = list(dict.fromkeys([spot.cable, _breaking(motion, spot.x)]))
    else:
        named = [number for cable in cables for number in case.cable_numbers(cable)]
        numbers = [cable for number in named for cable in _there(motion, number, spot.x)]
    # The peak's own place and time are among the samples, so that it is not thinned away.
    x = np.union1d(np.linspace(*_window(motion, spot.x), _POINTS), [spot.x])
    times = np.append(np.linspace(0, motion.duration, _TIMES), spot.time)
    rows = np.unique(np.round(np.interp(times, step_times, np.arange(len(step_times)))))
    rows = rows.astype(np.intp)
    tracks = np.array([_track(motion, number, x) for number in numbers])
    wanted = np.unique(tracks)
    factors = motion.history(x, wanted)[rows] / motion.nominal_force
    ms, points = step_times[rows] * 1e3, np.arange(len(x))
    return [
        _wave(motion, number, x, ms, factors[:, points, np.searchsorted(wanted, track)])
        for number, track in zip(numbers, tracks, strict=True)
    ]


def _track(motion: Motion, cable: int, x: Floats) -> Ints:
    """Returns which of the section's cables, from 0, is drawn for this one at each x.

    Of a belt's cord, that is the one of its number that is there. Where a splice has both, it is
    the one that is joined to the place of the peak.
    """
    case, track = motion.case, np.full(len(x), cable - 1)
    if not case.splices:
        return track
    arriving = number_of(case, cable) - 1
    leaving = arriving + numbered_count(case)
    state = motion.after.state(x)
    there = state.model.spans.live[state.span].T
    spot = _spot(motion).x
    in_splice = any(case.course.covers(j.start, j.end, spot) for j in case.body.joints)
    rather_leaving = cable - 1 == leaving if in_splice else x < spot
    track[:] = np.where(there[leaving] & (rather_leaving | ~there[arriving]), leaving, arriving)
    return track


def _wave(motion: Motion, cable: int, x: Floats, ms: Floats, factor: Floats) -> Figure:
    spot, faces = _spot(motion), motion.release.faces
    turns = motion.case.course.laps
    origins = [at for at in {f.x + turn for f in faces for turn in turns} if x[0] <= at <= x[-1]]
    breaks = any(face.cable == cable - 1 for face in faces)
    name = cable_name(motion.case, cable, spot.x) + (", which breaks" if breaks else "")
    state, track = motion.after.state(x), _track(motion, cable, x)
    there = state.model.spans.live[state.span, track]
    absent = np.broadcast_to(~there, factor.shape)
    shown = factor / weight_factor(motion.after, x)
    shown = shown if absent.all() else np.ma.masked_array(shown, absent)
    top = spot.load_factor / weight_factor(motion.after, spot.x)[0]

    def draw(ax: Any) -> None:
        edges = (np.concatenate([a[:1], (a[1:] + a[:-1]) / 2, a[-1:]]) for a in (x, ms))
        mesh = ax.pcolormesh(*edges, shown, rasterized=True, **colours_up_to(top))
        ax.set_facecolor("0.75")
        style = {"color": "black", "label": "sudden break", "clip_on": False}
        # It points at the axis from below, for the peak comes just after it and just there.
        ax.plot(origins, np.zeros(len(origins)), ls="", marker=_CARET_UP, **style)
        if cable == spot.cable:
            _mark(ax, motion, spot.x, spot.time * 1e3)
        set_x_axis(ax, motion.case, x[0], x[-1])
        finish(ax, "x [m]", "time [ms]")
        colour_bar(ax, mesh, f"{load_label(motion.after)}\nin {name}")

    headers = ["time [ms]", *(f"load factor at x = {at:.9g} m [-]" for at in x)]
    data = DataTable(headers, np.column_stack([ms, factor]).tolist())
    caption = f"The wave over x and time in {name}."
    if len(np.unique(track)) > 1:
        caption += " Across a splice, it goes on with the other belt end's cord of that number."
    if np.ma.is_masked(shown):
        caption += f" In the grey stretch that {motion.case.member} is not there."
    if breaks:
        caption += " The step that runs along it rings on any mesh, and is left out of the peak."
    return Figure(f"wave-cable-{cable}", caption, data, draw)
