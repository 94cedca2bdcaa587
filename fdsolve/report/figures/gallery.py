"""Chooses a solved rope's figures, so that each peak that its note names is in one of them."""

from collections.abc import Iterator
from dataclasses import replace

from fdsolve.report.document import Figure
from fdsolve.report.figures.along import along_figure
from fdsolve.report.figures.framing import Frame, frames, shear_peaks, spot_frame
from fdsolve.report.figures.maps import map_figure, surface_figure
from fdsolve.report.figures.overview import Overview
from fdsolve.report.figures.section import section_figure
from fdsolve.solution.rope import RopeSolution

_SITES = 3


def rope_figures(result: RopeSolution) -> Iterator[Figure]:
    # A close-up needs something to show: the top of an undamaged, hanging rope has nothing.
    close_ups = [f for f in frames(result, _SITES) if f.defects] if result.defects else []
    overview = Overview(result, close_ups if len(close_ups) > 1 else ())
    shown = close_ups[0].end - close_ups[0].start if len(close_ups) == 1 else 0.0
    if overview.end - overview.start > 3 * shown or not close_ups[0].holds(result.max_force.x):
        yield overview.load_figure()
    yield section_figure(result)
    if result.safety_factor:
        yield overview.safety_figure()
    if close_ups:
        yield from _close_ups(result, close_ups)


def _close_ups(result: RopeSolution, close_ups: list[Frame]) -> Iterator[Figure]:
    worst = close_ups[0]
    if not worst.holds(result.max_force.x):
        yield section_figure(result, worst.spot.x, worst.spot.cable, "-spot-1")
    yield along_figure(worst)
    for number, frame in enumerate(close_ups, 1):
        figure = map_figure(frame, "load_factor", f"-spot-{number}" * (number > 1))
        lead = f"Close-up {number}. " * (len(close_ups) > 1)
        yield replace(figure, caption=lead + figure.caption)
    sheared: list[Frame] = []
    for spot in shear_peaks(result):
        if not any(frame.holds(spot.x) for frame in sheared):
            sheared.append(
                next((f for f in close_ups if f.holds(spot.x)), spot_frame(result, spot))
            )
            yield map_figure(sheared[-1], "shear", "-stress" * (len(sheared) > 1))
    # A drum bends the whole width smoothly. Around a break a surface only hides its own far side.
    if result.sheared and worst.one_row and any(d.kind == "drum" for d in worst.defects):
        yield from (surface_figure(worst, q) for q in ("force", "displacement", "shear"))
