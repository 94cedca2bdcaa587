"""Chooses the close-ups: around a site, around a peak, or in a window that the user gives."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fdsolve._rules import has_unit
from fdsolve.errors import CaseError
from fdsolve.report.figures.frame import (
    ALL_UP_TO,
    NEAREST,
    Frame,
    Spot,
    defects_between,
    load_peaks,
    shear_peaks,
)
from fdsolve.report.figures.holds import unusual_holds
from fdsolve.report.figures.naming import number_of, numbered_count
from fdsolve.report.figures.positions import images, joints, overlaps, splices_between
from fdsolve.rope import Rope
from fdsolve.solution.rope import RopeSolution
from fdsolve.solution.sites.defects import Defect
from fdsolve.solution.sites.grouping import Site

_REACH = 10.0  # shortest decay lengths to either side of a disturbance
_WHOLE_UP_TO = 6.0  # reaches; of anything longer, only the part around the spot is shown


def site_frame(result: RopeSolution, site: Site, spot: Spot) -> Frame:
    """Frames a spot of a site, with the site's whole length if it is short."""
    short = reach(result)
    if site.end - site.start > _WHOLE_UP_TO * short:
        return spot_frame(result, spot)
    laps = overlaps(result.case, site.start, site.end, spot.x - short, spot.x + short)
    ends = min(laps, key=lambda pair: abs(sum(pair) / 2 - spot.x), default=())
    return spot_frame(result, spot, site.cables, ends)


def _cluster(case: Rope, cable: int, damaged: set[int]) -> set[int]:
    """Leaves out the damage far across a wide belt, which would shrink the rest to a speck."""
    section, count = case.cross_section, numbered_count(case)
    if section.stack_height or count <= ALL_UP_TO:
        return damaged
    cables = np.array([*damaged, cable])
    lane_of_each = np.argsort(np.argsort(section.y[:count]))
    lanes = lane_of_each[number_of(case, cables) - 1]
    order = np.argsort(lanes)
    groups = np.split(cables[order], np.flatnonzero(np.diff(lanes[order]) > NEAREST) + 1)
    return damaged & set(next(group for group in groups if cable in group).tolist())


def spot_frame(
    result: RopeSolution, spot: Spot, damaged: Sequence[int] = (), ends: Sequence[float] = ()
) -> Frame:
    """Frames a spot, with the joints and the short defects that it lies on or beside."""
    case, short = result.case, reach(result)
    near = defects_between(result, spot.x - short / 2, spot.x + short / 2)
    cables = _cluster(case, spot.cable, {*damaged, *(cable for d in near for cable in d.cables)})
    near = [defect for defect in near if cables.intersection(defect.cables)]
    laid = _joints_near(case, spot.x, short)
    edges = [spot.x, *ends, *_ends_of_short(near, short), *laid]
    broken = {defect.cables[0] for defect in near if defect.kind == "break"}
    margin = short * max(1.0, len(broken) / 4)  # a wider tear takes longer to fade
    if laid:  # a splice is itself what one wants to see
        margin = min(margin, max(0.25 * float(np.ptp(edges)), 0.05 * short))
    start, end = min(edges) - margin, max(edges) + margin
    beyond_linear = [(y.start, y.end) for y in result.yielded]
    beyond_linear += [(s.start, s.end) for s in result.slack]
    for stretch in beyond_linear:
        for first, last in overlaps(case, *stretch, spot.x, spot.x):
            if last - first < _WHOLE_UP_TO * short:
                start, end = min(start, first - margin / 4), max(end, last + margin / 4)
    return Frame(result, *_on_the_rope(case, start, end, spot.x), spot, sorted(cables))


def _joints_near(case: Rope, x: float, short: float) -> list[float]:
    """Returns where cables begin or end within reach of x. A splice counts whole."""
    splices = splices_between(case, x - short, x + short)
    ends = [end for _, first, last in splices for end in (first, last)]
    return ends or images(case, joints(case), x - short, x + short).tolist()


def _on_the_rope(case: Rope, start: float, end: float, middle: float) -> tuple[float, float]:
    """Cuts a window at the clamps, or on a loop to one turn about its `middle`."""
    if case.loop:
        if end - start > case.length:
            return middle - case.length / 2, middle + case.length / 2
        return start, end
    open_start, open_end = case.open_ends
    return start if open_start else max(start, 0.0), end if open_end else min(end, case.length)


def frames(result: RopeSolution, most: int) -> list[Frame]:
    """Frames the worst sites that lie apart, and then any peak, end or joint that is left out."""
    chosen: list[Frame] = []

    def is_shown(spot: Spot) -> bool:
        return any(close_up.holds(spot) for close_up in chosen)

    for site in result.ranked_sites:
        spot = Spot(site.cable, site.x)
        if len(chosen) < most and not is_shown(spot):
            chosen.append(site_frame(result, site, spot))
    for spot in load_peaks(result):
        if not is_shown(spot):
            chosen.append(spot_frame(result, spot))
    for hold in unusual_holds(result):
        if not any(close_up.start <= hold.x <= close_up.end for close_up in chosen):
            most_loaded = result.state(hold.x).force[:, 0].round(6).argmax()
            chosen.append(spot_frame(result, Spot(int(most_loaded) + 1, hold.x)))
    laid = joints(result.case)
    if laid and not any(close_up.has_joint for close_up in chosen):
        chosen.append(_joint_frame(result, laid[0]))
    if not laid and not result.case.loop:
        # A long site may have defects far apart. Programs count on a close-up's file for each.
        apart = sorted(_defects_apart(result, most), key=is_shown)
        missing = max(len(apart) - len(chosen), 0)
        chosen += [spot_frame(result, spot) for spot in apart[:missing]]
    return chosen


def _joint_frame(result: RopeSolution, first_joint: float) -> Frame:
    """Frames the most severe splice, or without one the first place where cables begin or end."""
    defects = (defect for site in result.ranked_sites for defect in site.defects)
    x = next((defect.start for defect in defects if defect.kind == "splice"), first_joint)
    around = spot_frame(result, Spot(1, x))
    return frame(result, (around.start, around.end))


def _defects_apart(result: RopeSolution, most: int) -> list[Spot]:
    """Returns the spots of the worst defects that are out of each other's reach."""
    short = reach(result)
    spots: list[Spot] = []
    reached: list[tuple[float, float]] = []
    for defect in result.ranked_defects:
        if len(spots) < most and not any(start <= defect.x <= end for start, end in reached):
            near = defects_between(result, defect.x - short / 2, defect.x + short / 2)
            edges = [defect.x, *_ends_of_short(near, short)]
            spots.append(Spot(defect.cable, defect.x))
            reached.append((min(edges) - short, max(edges) + short))
    return spots


def _ends_of_short(defects: Sequence[Defect], short: float) -> list[float]:
    """Returns both ends of each defect that is short enough to be shown whole."""
    whole = [defect for defect in defects if defect.end - defect.start < _WHOLE_UP_TO * short]
    return [x for defect in whole for x in (defect.start, defect.end)]


def frame(result: RopeSolution, window: tuple[float, float] | None, shear: bool = False) -> Frame:
    """Frames a window and its largest force; by default the peak force, or the peak `shear`."""
    if window is None:
        spot = shear_peaks(result)[0] if shear and result.sheared else load_peaks(result)[0]
        if result.ranked_defects or joints(result.case) or unusual_holds(result):
            return spot_frame(result, spot)
        return Frame(result, *whole_rope(result), spot)
    first = Frame(result, *checked_window(window), Spot(1, window[0]))
    factor = first.samples.factor.round(9)
    cable, point = divmod(int(factor.argmax()), factor.shape[1])
    damaged = sorted({cable for defect in first.defects for cable in defect.cables})
    return replace(first, spot=Spot(cable + 1, first.samples.x[point]), damaged=damaged)


def checked_window(window: tuple[float, float]) -> tuple[float, float]:
    if has_unit(window):
        raise CaseError(f"window: found {window!s}, expected a plain number at each end, in m")
    if not window[0] < window[1]:
        raise CaseError(f"window: found {window!r}, expected (start, end) with start < end")
    return window


def reach(result: RopeSolution) -> float:
    """Returns how far to either side one break is felt."""
    return _REACH / (float(np.median(result.model.grading.decay)) or _REACH)


def whole_rope(result: RopeSolution) -> tuple[float, float]:
    """Returns both ends of the rope; an open one lies a reach beyond all that happens."""
    x = [*result.model.spans.extent, *(spot.x for spot in load_peaks(result))]
    open_start, open_end = result.case.open_ends
    start = min(x) - reach(result) if open_start else min(x)
    end = max(x) + reach(result) if open_end else max(x)
    return start, end
