"""The cross-section, coloured by load factor: to scale, or as bars across a wide, flat belt."""

from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from fdsolve._types import Floats, Ints
from fdsolve.report.document import DataTable, Figure
from fdsolve.report.figures.colours import colours_up_to, load_colours, load_label
from fdsolve.report.figures.frame import Spot, load_peaks
from fdsolve.report.figures.marks import load_at
from fdsolve.report.figures.naming import cable_name, number_of, numbered_count
from fdsolve.report.figures.positions import place
from fdsolve.report.figures.sampling import Samples
from fdsolve.report.figures.style import (
    colour_bar,
    finish,
    ring,
    round_ticks,
    thin_to_rows,
    write_within,
)
from fdsolve.rope import Rope
from fdsolve.rope.checks.positions import positions_on
from fdsolve.solution.rope import RopeSolution

_NUMBERED_UP_TO = 36  # diameters across the section; no page has room for more numbers
_DISCS_IN_A_ROW = 16
_IDLE = "carries nothing"


class _Cut(NamedTuple):
    """The cables at one x; lengths in mm."""

    number: Ints
    y: Floats
    z: Floats
    diameter: Floats
    factor: Floats
    weight_factor: float
    named: dict[int, str]  # by place in the arrays
    member: str  # "cable" or "cord"


def section_figure(
    result: RopeSolution, x: float | None = None, cable: int = 0, suffix: str = ""
) -> Figure:
    """Returns the figure at x. It names the peaks there, and `cable` or else the most loaded."""
    at = result.max_force.x if x is None else positions_on(result.case, x).item()
    section, samples = result.case.cross_section, Samples(result, [], [at])
    stretch = section.stretches[samples.stretch[-1]]
    cables = np.flatnonzero(stretch.present)
    factor = samples.factor[cables, -1]
    spots = [spot.cable for spot in load_peaks(result) if spot.x == at]
    if cable or at != result.max_force.x:
        spots.append(cable or int(cables[factor.round(9).argmax()]) + 1)
    named = {
        i: f"{cable_name(result.case, n, at)}: {load_at(samples, Spot(n, at))}"
        for n in spots
        for i in np.flatnonzero(cables == n - 1).tolist()
    }
    sizes = 1e3 * stretch.y[cables], 1e3 * section.z[cables], 1e3 * section.diameter[cables]
    numbers = number_of(result.case, cables + 1)
    cut = _Cut(numbers, *sizes, factor, samples.weight_factor[-1], named, result.case.member)
    columns: dict[str, Any] = {
        "cable": cut.number.tolist(),
        "y [mm]": cut.y,
        "z [mm]": cut.z,
        "diameter [mm]": cut.diameter,
        "force [kN]": cut.factor * result.nominal_force / 1e3,
        "load factor [-]": cut.factor,
    }
    if result.safety_factor:
        safety = samples.safety[cables].min(axis=1)
        columns["safety factor [-]"] = [v if np.isfinite(v) else None for v in safety]
    if (leaves := cables >= numbered_count(result.case)).any():
        columns["end"] = np.where(leaves, "leaving", "arriving").tolist()
    size = cut.diameter.max()
    width, height = np.ptp(cut.y) + 2 * size, np.ptp(cut.z) + 3 * size
    bars = not np.ptp(cut.z) and len(cut.y) > _DISCS_IN_A_ROW  # to scale, it would be a thread

    def draw(ax: Any) -> None:
        shapes = (_bars if bars else _discs)(ax, cut, load_colours(result))
        flat = {"orientation": "horizontal", "aspect": 40}
        options = flat if width > 2.5 * height and not bars else {}
        colour_bar(ax, shapes, f"{load_label(result)} at {place(result.case, at)}", **options)

    tall = 3.6 if bars else float(np.clip(6.0 * height / width + 1.9, 2.6, 5.0))
    how = f"with a bar for each {cut.member}" if bars else "to scale"
    caption = f"The cross-section at {place(result.case, at)}, {how}; {'; '.join(named.values())}."
    return Figure(f"section{suffix}", caption, DataTable.of(columns), draw, (7.0, tall))


def draw_cables(ax: Any, case: Rope, x: float, broken: Collection[int]) -> None:
    """Draws the section at x to scale, and crosses out the `broken` cables, which count from 1."""
    section = case.cross_section
    stretch = next((s for s in section.stretches if x < s.end), section.stretches[-1])
    cables = np.flatnonzero(stretch.present)
    sizes = 1e3 * stretch.y[cables], 1e3 * section.z[cables], 1e3 * section.diameter[cables]
    whole = np.where(np.isin(cables + 1, list(broken)), 0.0, 1.0)
    cut = _Cut(number_of(case, cables + 1), *sizes, whole, 1.0, {}, case.member)
    _discs(ax, cut, colours_up_to(1.0), "broken")


def _discs(ax: Any, cut: _Cut, colours: dict[str, Any], idle_label: str = _IDLE) -> Any:
    from matplotlib.collections import PatchCollection
    from matplotlib.patches import Circle

    y, z, size, tint = cut.y, cut.z, cut.diameter.max(), cut.factor / cut.weight_factor
    circles = [Circle((a, b), d / 2) for a, b, d in zip(y, z, cut.diameter, strict=True)]
    discs: Any = PatchCollection(circles, ec="0.25", lw=0.5, **colours)
    discs.set_array(tint)
    ax.add_collection(discs)
    if (idle := cut.factor == 0).any():
        (crosses,) = ax.plot(y[idle], z[idle], "X", color="k", mec="w", ms=20, label=idle_label)
        thin_to_rows(ax, crosses, 0.6 * size)
    for i, label in cut.named.items():
        rim = Circle((y[i], z[i]), 0.58 * cut.diameter[i], fill=False, lw=1.8)
        thin_to_rows(ax, ax.add_patch(rim), size)
        ax.plot([], [], "ko", mfc="none", mew=1.4, label=label)
    if max(np.ptp(y), np.ptp(z)) <= _NUMBERED_UP_TO * size:
        for i in np.flatnonzero(~idle).tolist():
            shade = "w" if sum(discs.to_rgba(tint[i])[:3]) < 1.4 else "k"
            within = 0.9 * cut.diameter[i]
            write_within(ax, y[i], z[i], str(cut.number[i]), (within, within), color=shade)
    ax.update_datalim([(y.min() - 0.7 * size, z.min() - 0.7 * size)])
    ax.update_datalim([(y.max() + 0.7 * size, z.max() + 0.7 * size)])
    ax.margins(0.02)
    # The limits follow the layout; numbers that followed the limits would outgrow their margin.
    ax.set_yticks(round_ticks(z.min() - size / 2, z.max() + size / 2, 6 if np.ptp(z) else 1))
    ax.set_aspect("equal", adjustable="datalim")  # the axes keep their size, and so does the legend
    finish(ax, "y [mm]", "z [mm]")
    return discs


def _bars(ax: Any, cut: _Cut, colours: dict[str, Any]) -> Any:
    from matplotlib.collections import PolyCollection

    order = np.argsort(cut.y)
    half = 0.5 * np.diff(cut.y[order]).min()
    corners = [
        [(y - half, 0), (y - half, top), (y + half, top), (y + half, 0)]
        for y, top in zip(cut.y, cut.factor, strict=True)
    ]
    bars: Any = PolyCollection(corners, ec="0.35", lw=min(0.5, 40 / len(order)), **colours)
    bars.set_array(cut.factor / cut.weight_factor)
    ax.add_collection(bars)
    level = None if cut.weight_factor == 1 else "weight factor"
    ax.axhline(cut.weight_factor, color="0.3", lw=0.6, label=level)
    for number, (i, label) in enumerate(cut.named.items()):
        ring(ax, cut.y[i], cut.factor[i], label, number)
    if (idle := cut.factor == 0).any():
        ax.plot(cut.y[idle], cut.factor[idle], "kx", ms=4, clip_on=False, label=_IDLE)
    ax.set_xlim(cut.y.min() - 2 * half, cut.y.max() + 2 * half)
    ax.set_ylim(1.1 * min(cut.factor.min(), 0.0), 1.1 * cut.factor.max())
    step = next(s for s in (5, 10, 20, 50, 100, 200, 500, 1000) if len(order) <= 12 * s)
    ticks = order[np.append(0, np.arange(step - 1, len(order), step))]
    ax.set_xticks(cut.y[ticks], [f"{cut.number[i]}\n{cut.y[i]:.0f}" for i in ticks])
    finish(ax, f"{cut.member}, and its y [mm]", "load factor")
    return bars
