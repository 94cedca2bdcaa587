"""One end of the rope: what each cable carries there, and above that how it is held."""

from typing import Any

import numpy as np

from fdsolve._types import Floats
from fdsolve._words import numbered
from fdsolve.errors import CaseError
from fdsolve.report.document import DataTable, Figure
from fdsolve.report.figures.colours import load_colours
from fdsolve.report.figures.holds import CLAMP_COLOUR, Hold, holds, tie_style, unusual_holds
from fdsolve.report.figures.naming import number_of
from fdsolve.report.figures.positions import place
from fdsolve.report.figures.sampling import Samples
from fdsolve.report.figures.style import finish, number_the_cables, ring, round_ticks, thin_to_rows
from fdsolve.solution.rope import RopeSolution

# Shares of the axes' height: up to which the bars reach, and between which the cables end.
_BARS, _LOWEST, _HIGHEST = 0.58, 0.69, 0.93
_LEAST_PLAY = 0.01  # mm; a smaller difference between the cables' ends is not magnified


def chosen_hold(result: RopeSolution, end: str | None) -> Hold:
    """Returns the end of that name; by default the last that is more than a plain clamp."""
    if end not in (None, "start", "end"):
        raise CaseError(f"end: found {end!r}, expected 'start' or 'end'")
    found = [hold for hold in holds(result) if end in (None, hold.name)]
    if not found:
        raise CaseError(f"end: this {result.case.noun} goes on there, so it has no end to draw")
    return (found if end else unusual_holds(result) or found)[-1]


def end_figure(result: RopeSolution, hold: Hold) -> Figure:
    case, samples = result.case, Samples(result, [hold.x])
    factor, numbers = samples.factor[hold.cables, 0], number_of(case, hold.cables + 1)
    most, least = int(factor.round(9).argmax()), int(factor.round(9).argmin())
    named = f"{case.member} {numbers[most]}: load factor {factor[most]:.3f}"

    def draw(ax: Any) -> None:
        from matplotlib.cm import ScalarMappable

        places = np.arange(len(factor))
        fills = ScalarMappable(**load_colours(result)).to_rgba(factor / samples.weight_factor[0])
        ax.bar(places, factor, 0.7, color=fills, ec="0.35", lw=min(0.5, 40 / len(places)))
        level = "weight factor" if case.has_weight else None
        ax.axhline(samples.weight_factor[0], color="0.3", lw=0.6, label=level)
        bottom, top = 1.1 * min(factor.min(), 0.0), max(factor.max(), samples.weight_factor[0])
        ax.set(xlim=(-0.7, len(places) - 0.3), ylim=(bottom, bottom + (top - bottom) / _BARS))
        ax.set_yticks(round_ticks(bottom, top, 4))
        _draw_hold(ax, hold, factor, case.cross_section.z[hold.cables])
        ring(ax, most, factor[most], named)
        number_the_cables(ax.xaxis, numbers, 20)
        finish(ax, f"{case.member}, at {place(case, hold.x)}", "load factor")

    columns = {
        "cable": numbers.tolist(),
        "tie": [hold.tie_of(cable) for cable in hold.cables],
        "force [kN]": factor * result.nominal_force / 1e3,
        "load factor [-]": factor,
        "drawn out [mm]": 1e3 * hold.tips,
    }
    how = [hold.words]
    if hold.clamp is not None:
        how += [f"{numbered(case.member, own + 1)} {tie}" for tie, own in hold.ties.items()]
    caption = (
        f"The {hold.noun}: {'; '.join(how)}. The bars are the load factors there, from "
        f"{factor[least]:.3f} in {case.member} {numbers[least]} to {factor[most]:.3f} in "
        f"{case.member} {numbers[most]}. Above them is how far each {case.member} is drawn out."
    )
    name = "end-start" if hold.name == "start" else "end-loaded"
    return Figure(name, caption, DataTable.of(columns), draw, (7.0, 3.6))


def _draw_hold(ax: Any, hold: Hold, factor: Floats, layer: Floats) -> None:
    """Draws the clamp and the cables' ends above the bars, with their own scale at the right."""
    tips = 1e3 * hold.tips
    every = tips if hold.clamp is None else np.append(tips, 1e3 * hold.clamp)
    spare = max(_LEAST_PLAY - np.ptp(every), 0.0) / 2
    low, high = every.min() - spare, every.max() + spare
    bottom, top = ax.get_ylim()
    scale = (_HIGHEST - _LOWEST) * (top - bottom) / (high - low)
    zero = bottom + _LOWEST * (top - bottom) - scale * low

    places, ends = np.arange(len(factor)), zero + scale * tips
    ax.vlines(places, np.maximum(factor, 0.0), ends, color="0.6", lw=min(0.8, 40 / len(places)))
    if hold.clamp is not None:
        for number, row in enumerate(np.split(places, np.flatnonzero(np.diff(layer)) + 1)):
            label = None if number else hold.label
            face = zero + scale * 1e3 * hold.clamp[row]
            style = {"color": CLAMP_COLOUR, "lw": 3, "solid_capstyle": "projecting"}
            ax.plot(row, face, marker="_" if len(row) == 1 else "", label=label, **style)
    for tie, cables in hold.ties.items():
        own = np.isin(hold.cables, cables)
        (symbols,) = ax.plot(places[own], ends[own], **tie_style(tie, 90))
        thin_to_rows(ax, symbols, 1.0, along_x=True)
    side = ax.secondary_yaxis("right", (lambda y: (y - zero) / scale, lambda mm: zero + scale * mm))
    side.set_yticks(round_ticks(low, high, 3))
    side.set_ylabel("drawn out [mm]", loc="top")
