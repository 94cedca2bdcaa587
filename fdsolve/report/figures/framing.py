"""Chooses the close-ups: around a site, around a peak, or in a window that the user gives."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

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
from fdsolve.report.figures.positions import images, joints, overlaps
from fdsolve.rope import Rope, Splice
from fdsolve.solution.rope import RopeSolution
from fdsolve.solution.sites.defects import Defect
from fdsolve.solution.sites.grouping import Site

_REACH = 10.0  # shortest decay lengths to either side of a disturbance
_WHOLE_UP_TO = 6.0  # reaches; of anything longer, only the part around the spot is shown


def site_frame(result: RopeSolution, site: Site, spot: Spot) -> Frame:
    """Around a spot of a site, with the site's whole length if it is short."""
    short = reach(result)
    if site.end - site.start > _WHOLE_UP_TO * short:
        return spot_frame(result, spot)
    found = overlaps(result.case, site.start, site.end, spot.x - short, spot.x + short)
    ends = min(found, key=lambda pair: abs(sum(pair) / 2 - spot.x), default=())
    return spot_frame(result, spot, site.cables, ends)


def _cluster(case: Rope, cable: int, damaged: set[int]) -> set[int]:
    """Without the damage far across a wide belt, which would shrink the rest to a speck."""
    section = case.cross_section
    if section.stack_height or section.count <= ALL_UP_TO:
        return damaged
    cables, rank = np.array([*damaged | {cable}]), np.argsort(np.argsort(section.y))
    cables = cables[np.argsort(rank[cables - 1])]
    groups = np.split(cables, np.flatnonzero(np.diff(rank[cables - 1]) > NEAREST) + 1)
    return damaged & set(next(group for group in groups if cable in group).tolist())


def spot_frame(
    result: RopeSolution, spot: Spot, damaged: Sequence[int] = (), ends: Sequence[float] = ()
) -> Frame:
    """With the defects and the joints that the spot lies on or beside, if they are short."""
    case, short = result.case, reach(result)
    near = defects_between(result, spot.x - short / 2, spot.x + short / 2)
    cables = _cluster(case, spot.cable, {*damaged, *(cable for d in near for cable in d.cables)})
    near = [defect for defect in near if cables.intersection(defect.cables)]
    laid = images(case, joints(case), spot.x - short, spot.x + short).tolist()
    if isinstance(splice := case.layout, Splice) and (laid or splice.start < spot.x < splice.end):
        laid = joints(case)
    edges = [spot.x, *ends, *_ends_of_short(near, short), *laid]
    broken = {d.cables[0] for d in near if d.kind == "break"}
    # A wider tear takes longer to fade; a splice is itself what one wants to see.
    margin = short * max(1.0, len(broken) / 4)
    margin = min(margin, max(0.25 * float(np.ptp(edges)), 0.05 * short)) if laid else margin
    start, end = min(edges) - margin, max(edges) + margin
    for one, other in [(y.start, y.end) for y in result.yielded] + [
        (s.start, s.end) for s in result.slack
    ]:
        for first, last in overlaps(case, one, other, spot.x, spot.x):
            if last - first < _WHOLE_UP_TO * short:
                start, end = min(start, first - margin / 4), max(end, last + margin / 4)
    if not case.loop:
        before, after = case.open_ends
        start, end = start if before else max(start, 0.0), end if after else min(end, case.length)
    elif end - start > case.length:
        start, end = spot.x - case.length / 2, spot.x + case.length / 2
    return Frame(result, start, end, spot, sorted(cables))


def frames(result: RopeSolution, most: int) -> list[Frame]:
    """Frames the worst sites that lie apart, and then any peak or joint that those leave out."""
    chosen: list[Frame] = []

    def is_shown(spot: Spot) -> bool:
        return any(close_up.holds(spot) for close_up in chosen)

    for site in result.sites:
        spot = Spot(site.cable, site.x)
        if len(chosen) < most and not is_shown(spot):
            chosen.append(site_frame(result, site, spot))
    for spot in load_peaks(result):
        if not is_shown(spot):
            chosen.append(spot_frame(result, spot))
    laid = joints(result.case)
    if laid and not any(len(close_up.joints) for close_up in chosen):
        around = spot_frame(result, Spot(1, laid[0]))
        chosen.append(frame(result, (around.start, around.end)))
    if not laid and not result.case.loop:
        # A long site may have defects far apart. Programs count on a close-up's file for each.
        apart = sorted(_defects_apart(result, most), key=is_shown)
        missing = max(len(apart) - len(chosen), 0)
        chosen += [spot_frame(result, spot) for spot in apart[:missing]]
    return chosen


def _defects_apart(result: RopeSolution, most: int) -> list[Spot]:
    """Returns the spots of the worst defects that are out of each other's reach."""
    short = reach(result)
    spots: list[Spot] = []
    reached: list[tuple[float, float]] = []
    for defect in result.defects:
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
    """By default around the peak force, or the peak shear; a window is about its largest force."""
    if window is None:
        spot = ((shear_peaks(result) if shear else []) or load_peaks(result))[0]
        plain = not (result.defects or joints(result.case))
        return Frame(result, *whole_rope(result), spot) if plain else spot_frame(result, spot)
    if not window[0] < window[1]:
        raise CaseError(f"window: found {window!r}, expected (start, end) with start < end")
    first = Frame(result, *window, Spot(1, window[0]))
    factor = first.samples.factor.round(9)
    cable, point = divmod(int(factor.argmax()), factor.shape[1])
    damaged = sorted({cable for defect in first.defects for cable in defect.cables})
    return replace(first, spot=Spot(cable + 1, first.samples.x[point]), damaged=damaged)


def reach(result: RopeSolution) -> float:
    """How far to either side one break is felt."""
    return _REACH / (float(np.median(result.model.grading.decay)) or _REACH)


def whole_rope(result: RopeSolution) -> tuple[float, float]:
    (start, end), (before, after) = result.model.spans.extent, result.case.open_ends
    x = [start, end, *(spot.x for spot in load_peaks(result))]
    return min(x) - before * reach(result), max(x) + after * reach(result)
