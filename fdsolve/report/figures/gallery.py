"""Chooses a solved rope's figures, so that each peak that its note names is in one of them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fdsolve._words import labels
from fdsolve.report.document import Figure
from fdsolve.report.figures.along import along_figure
from fdsolve.report.figures.frame import Frame, has_plan, load_peaks, shear_peaks
from fdsolve.report.figures.framing import frames, spot_frame
from fdsolve.report.figures.maps import map_figure, surface_figure
from fdsolve.report.figures.overview import Overview
from fdsolve.report.figures.plan import is_detailed, plan_figure
from fdsolve.report.figures.section import section_figure
from fdsolve.solution.rope import RopeSolution

_SITES = 3


def rope_figures(result: RopeSolution) -> Iterator[Figure]:
    # A close-up needs something to show: the top of an undamaged, hanging rope has nothing.
    close_ups = [f for f in frames(result, _SITES) if f.defects or len(f.joints)]
    plan = None
    if has_plan(result.case):
        plan = next((f.widest() for f in close_ups if len(f.joints)), None)
    if plan:
        yield plan_figure(plan, "plan")
        if not is_detailed(plan):
            yield plan_figure(plan, "plan-shear", "shear")
    overview = Overview(result, close_ups if len(close_ups) > 1 else ())
    one = len(close_ups) == 1 and close_ups[0].holds(load_peaks(result)[0])
    if not one or not (plan or overview.end - overview.start <= 3 * close_ups[0].length):
        yield overview.load_figure()
    yield section_figure(result)
    if result.safety_factor:
        yield overview.safety_figure()
    if close_ups:
        yield from _close_ups(result, close_ups, plan)


def _close_ups(
    result: RopeSolution, close_ups: list[Frame], plan: Frame | None
) -> Iterator[Figure]:
    worst = close_ups[0]
    if not worst.holds(load_peaks(result)[0]):
        yield section_figure(result, worst.spot.x, worst.spot.cable, "-spot-1")
    yield along_figure(worst)
    for number, frame in enumerate(close_ups, 1):
        if not (plan and (plan.spot, plan.across) == (frame.spot, frame.across)):
            figure = map_figure(frame, "load_factor", f"-spot-{number}" * (number > 1))
            shown = (d for d in frame.defects if np.isin(d.cables, frame.cables + 1).any())
            ids = list(dict.fromkeys(defect.id for defect in shown if defect.id))
            lead = f"Close-up {number}{f' ({labels(ids)})' * bool(ids)}. "
            lead *= bool(ids) or len(close_ups) > 1
            yield replace(figure, caption=lead + figure.caption)
    sheared = [f for f in close_ups if has_plan(result.case) and is_detailed(f)]  # shear and all
    suffixes = iter(("", "-stress"))
    for spot in shear_peaks(result)[::2]:
        if not any(frame.holds(spot) for frame in sheared):
            sheared.append(next((f for f in close_ups if f.holds(spot)), spot_frame(result, spot)))
            yield map_figure(sheared[-1], "shear", next(suffixes))
    # Programs read the surfaces' files, so they are drawn even where a map says the same.
    yield from (surface_figure(worst, quantity) for quantity in ("force", "displacement", "shear"))
