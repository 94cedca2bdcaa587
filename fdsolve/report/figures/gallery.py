"""Chooses a solved rope's figures, so that each peak that its note names is in one of them."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from fdsolve._words import labels
from fdsolve.report.document import Figure
from fdsolve.report.figures.along import along_figure
from fdsolve.report.figures.end import end_figure
from fdsolve.report.figures.frame import Frame, has_plan, load_peaks, shear_peaks
from fdsolve.report.figures.framing import frames, spot_frame, whole_rope
from fdsolve.report.figures.holds import unusual_holds
from fdsolve.report.figures.maps import map_figure, surface_figure
from fdsolve.report.figures.outline import outline_figure
from fdsolve.report.figures.overview import Overview
from fdsolve.report.figures.plan import is_detailed, plan_figure
from fdsolve.report.figures.section import section_figure
from fdsolve.report.figures.sideways import sideways_figure
from fdsolve.solution.outline.shear import shear_field
from fdsolve.solution.rope import RopeSolution

_SITES = 3
_SURFACES = ("force", "displacement", "shear")


def rope_figures(result: RopeSolution) -> Iterator[Figure]:
    """Yields the page's figures, and then those that have nothing to add to it.

    Programs read the files of the latter, so every rope gets them.
    """
    every_frame = frames(result, _SITES)
    # A close-up needs something to show: the top of an undamaged, hanging rope has nothing.
    close_ups = [frame for frame in every_frame if frame.defects or frame.has_joint or frame.ends]
    overview = Overview(result, close_ups if len(close_ups) > 1 else ())
    shown = list(_page_figures(result, close_ups, overview))
    yield from shown
    names = {figure.name for figure in shown}
    worst = close_ups[0] if close_ups else Frame(result, *whole_rope(result), load_peaks(result)[0])
    for name, make in _always_written(worst, overview).items():
        if name not in names:
            yield replace(make(), on_page=False)


def _always_written(worst: Frame, overview: Overview) -> dict[str, Callable[[], Figure]]:
    """Returns the name of each figure that every rope gets, and a function that makes it."""
    makers: dict[str, Callable[[], Figure]] = {"overview": overview.load_figure}
    if has_plan(worst.result.case):
        return makers
    makers["along"] = partial(along_figure, worst)
    makers["map-load-factor"] = partial(map_figure, worst, "load_factor")
    makers["map-shear"] = partial(map_figure, worst, "shear")
    for quantity in _SURFACES:
        makers[f"surface-{quantity}"] = partial(surface_figure, worst, quantity)
    return makers


def _page_figures(
    result: RopeSolution, close_ups: list[Frame], overview: Overview
) -> Iterator[Figure]:
    plan = None
    with_joint = [frame for frame in close_ups if frame.is_plan and frame.has_joint]
    if with_joint:
        plan = with_joint[0].widest()
        yield _introduced(plan_figure(plan, "plan"), with_joint[0], close_ups)
        if not is_detailed(plan):
            yield plan_figure(plan, "plan-shear", "shear")
    if not _one_close_up_tells_all(close_ups, plan, overview):
        yield overview.load_figure()
    yield section_figure(result)
    if field := shear_field(result):
        yield outline_figure(result, field)
    if result.safety_factor:
        yield overview.safety_figure()
    yield from (end_figure(result, hold) for hold in unusual_holds(result))
    if result.case.sideways == "free":
        yield sideways_figure(result)
    if not close_ups:
        return
    worst = close_ups[0]
    if not worst.holds(load_peaks(result)[0]):
        yield section_figure(result, worst.spot.x, worst.spot.cable, "-spot-1")
    yield along_figure(worst)
    yield from _load_maps(close_ups, plan)
    yield from _shear_maps(result, close_ups)
    if not (worst.is_plan and worst.has_joint):  # a plan's cords form no surface
        yield from (surface_figure(worst, quantity) for quantity in _SURFACES)


def _one_close_up_tells_all(close_ups: list[Frame], plan: Frame | None, overview: Overview) -> bool:
    if len(close_ups) != 1 or not close_ups[0].holds(load_peaks(overview.result)[0]):
        return False
    return plan is not None or overview.end - overview.start <= 3 * close_ups[0].length


def _load_maps(close_ups: list[Frame], plan: Frame | None) -> Iterator[Figure]:
    for number, frame in enumerate(close_ups, 1):
        if plan and (plan.spot, plan.across) == (frame.spot, frame.across):
            continue
        figure = map_figure(frame, "load_factor", f"-spot-{number}" if number > 1 else "")
        yield _introduced(figure, frame, close_ups)


def _introduced(figure: Figure, frame: Frame, close_ups: list[Frame]) -> Figure:
    """Opens a close-up's caption with its number in the overview, and with its defects' ids."""
    shown = (d for d in frame.defects if np.isin(d.cables, frame.cables + 1).any())
    ids = list(dict.fromkeys(defect.id for defect in shown if defect.id))
    if not ids and len(close_ups) == 1:
        return figure
    lead = f"Close-up {close_ups.index(frame) + 1}"
    if ids:
        lead += f" ({labels(ids)})"
    return replace(figure, caption=f"{lead}. {figure.caption}")


def _shear_maps(result: RopeSolution, close_ups: list[Frame]) -> Iterator[Figure]:
    """Yields a map for the largest shear angle and for the largest stress, unless one has both."""
    # A detailed plan shows the shear as well as the load.
    drawn = [frame for frame in close_ups if frame.is_plan and is_detailed(frame)]
    suffixes = iter(("", "-stress"))
    for spot in shear_peaks(result)[::2]:
        if any(frame.holds(spot) for frame in drawn):
            continue
        frame = next((close_up for close_up in close_ups if close_up.holds(spot)), None)
        # The plan has a belt's splice across its whole width, so here a nearer look tells more.
        if frame is None or (result.case.splices and frame.is_plan):
            frame = spot_frame(result, spot)
        drawn.append(frame)
        yield map_figure(frame, "shear", next(suffixes))
