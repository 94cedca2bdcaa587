"""Chooses the stretch of rope and the cables that a close-up shows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fdsolve._types import Floats, Ints
from fdsolve.errors import CaseError
from fdsolve.report.figures.positions import images, joints, overlaps
from fdsolve.report.figures.sampling import Samples
from fdsolve.rope import Rope, Splice
from fdsolve.rope.cross_section import Stretch
from fdsolve.solution.defects import Defect
from fdsolve.solution.rope import RopeSolution
from fdsolve.solution.sites import RankedSite

_REACH = 10.0  # shortest decay lengths to either side of a disturbance
_WHOLE_UP_TO = 6.0  # reaches; of anything longer, only the part around the spot is shown
_POINTS = 300
_ALL_UP_TO = 41  # cables
_NEAREST = 19
_MOST_STATIONS = 200


class Spot(NamedTuple):
    cable: int  # from 1
    x: float


class Piece(NamedTuple):
    """The part of a frame that lies in one stretch of the layout."""

    stretch: Stretch
    columns: Ints  # of the frame's samples
    edges: Floats  # of those columns, along x


def load_peaks(result: RopeSolution) -> list[Spot]:
    """Where the note puts the peak force and the safety factor."""
    return [Spot(p.cable, p.x) for p in (result.max_force, result.safety_factor) if p]


def shear_peaks(result: RopeSolution) -> list[Spot]:
    """The cables on both sides of the largest shear angle, and of the largest stress."""
    peaks = (result.max_shear, result.max_stress) if result.sheared else ()
    return [Spot(cable, peak.x) for peak in peaks for cable in peak.cables]


def has_plan(case: Rope) -> bool:
    """Whether cables begin or end in a single row, where numbers do not tell places."""
    return bool(joints(case)) and not case.cross_section.stack_height


@dataclass(frozen=True, eq=False)
class Frame:
    """It holds its spot and its damage; a map also every peak of the rope between its ends."""

    result: RopeSolution
    start: float
    end: float
    spot: Spot  # what the frame is about
    damaged: Sequence[int] = ()  # cables, from 1

    @property
    def length(self) -> float:
        return self.end - self.start

    def _images(self, x: Sequence[float] | Floats) -> Floats:
        return images(self.result.case, x, self.start, self.end)

    def _within(self, spots: list[Spot]) -> list[Spot]:
        return [Spot(spot.cable, x) for spot in spots for x in self._images([spot.x])[:1].tolist()]

    def holds(self, spot: Spot) -> bool:
        return bool(self._within([spot])) and spot.cable - 1 in self.cables

    @cached_property
    def defects(self) -> list[Defect]:
        """Those that reach into the frame, at the frame's positions."""
        return _defects_between(self.result, self.start, self.end)

    @cached_property
    def marks(self) -> list[Spot]:
        """The spots whose load the figures name."""
        spots = [self.spot, *self._within([s for s in load_peaks(self.result) if self.holds(s)])]
        return list({(s.cable, round(s.x, 4)): s for s in spots}.values())

    @cached_property
    def _peaks(self) -> list[Spot]:
        return self._within([*load_peaks(self.result), *shear_peaks(self.result)])

    @cached_property
    def samples(self) -> Samples:
        """Evenly along the frame, closer beside its stations, and on both faces of each."""
        inside = self._images(self.result.model.spans.stations)
        inside = np.union1d(inside[:: 1 + len(inside) // _MOST_STATIONS], self.joints)
        inside = inside[(inside > self.start) & (inside < self.end)]
        step = self.length / _POINTS
        close = np.add.outer(inside, step * np.array([-0.5, -0.2, 0.2, 0.5])).ravel()
        x = np.concatenate([np.linspace(self.start, self.end, _POINTS + 1), close])
        faces = [*inside, self.spot.x, *(spot.x for spot in self._peaks)]
        return Samples(self.result, np.clip(x, self.start, self.end), faces)

    @cached_property
    def joints(self) -> Floats:
        return self._images(joints(self.result.case))

    @cached_property
    def edges(self) -> Floats:
        """Between the samples' columns."""
        x = self.samples.x
        return np.concatenate([x[:1], (x[1:] + x[:-1]) / 2, x[-1:]])

    @cached_property
    def pieces(self) -> list[Piece]:
        number, stretches = self.samples.stretch, self.result.case.cross_section.stretches
        runs = np.split(np.arange(len(number)), np.flatnonzero(np.diff(number)) + 1)
        return [Piece(stretches[number[r[0]]], r, self.edges[r[0] : r[-1] + 2]) for r in runs]

    @cached_property
    def one_row(self) -> bool:
        """Whether each cable is linked to the next by number, and to no other."""
        links, count = self.result.links, self.result.case.cross_section.count
        return 0 < len(links) == count - 1 and bool((np.diff(links) == 1).all())

    @cached_property
    def _heights(self) -> Floats:
        """(pieces, cables): y, or not a number where the cable is not present."""
        return np.array([np.where(p.stretch.present, p.stretch.y, np.nan) for p in self.pieces])

    @cached_property
    def across(self) -> tuple[float, float]:
        """The least and the largest y of a plan."""
        lanes = np.sort(self._heights[np.isfinite(self._heights).sum(axis=1).argmax()])
        lanes, everywhere = lanes[np.isfinite(lanes)], self._heights[np.isfinite(self._heights)]
        wanted = self._heights[:, np.array([self.spot.cable, *self.damaged]) - 1]
        if len(lanes) <= _ALL_UP_TO or not np.isfinite(wanted).any():
            return everywhere.min(), everywhere.max()
        near = np.searchsorted(lanes, [np.nanmin(wanted), np.nanmax(wanted)])
        first, last = _widened(near, len(lanes))[[0, -1]]
        low = lanes[first] if first else everywhere.min()
        return low, lanes[last] if last + 1 < len(lanes) else everywhere.max()

    @cached_property
    def cables(self) -> Ints:
        """From 0: all of a small section; else the damage and the spots, with their neighbours."""
        section = self.result.case.cross_section
        if has_plan(self.result.case):
            low, high = self.across
            return np.flatnonzero(((self._heights >= low) & (self._heights <= high)).any(axis=0))
        if section.count <= _ALL_UP_TO:
            return np.arange(section.count)
        spots = np.unique([spot.cable for spot in (self.spot, *self._peaks)]) - 1
        wanted = np.union1d(spots, np.array(self.damaged, dtype=np.intp) - 1)
        if self.one_row:
            return _widened(wanted, section.count)
        wanted = wanted if len(wanted) <= _ALL_UP_TO else spots
        y, z = section.y[:, None], section.z[:, None]
        distance = np.hypot(y - y[wanted].T, z - z[wanted].T).min(axis=1)
        return np.sort(np.argsort(distance.round(9), kind="stable")[: len(wanted) + _NEAREST - 1])

    def widest(self) -> "Frame":
        return replace(self, damaged=range(1, self.result.case.cross_section.count + 1))


def _widened(wanted: Ints, count: int) -> Ints:
    """From the first of a row of `count` that is wanted to the last, and some more to each side."""
    margin = max(_NEAREST // 2, int(np.ptp(wanted)) // 3)
    first, last = min(wanted[0] - margin, count - _NEAREST), max(wanted[-1] + margin, _NEAREST - 1)
    return np.arange(max(first, 0), min(last + 1, count))


def _defects_between(result: RopeSolution, start: float, end: float) -> list[Defect]:
    return [
        replace(defect, start=first, end=last)
        for defect in result.defects
        for first, last in overlaps(result.case, defect.start, defect.end, start, end)
    ]


def site_frame(result: RopeSolution, site: RankedSite) -> Frame:
    """Around a site's most loaded cable, with the whole site if it is short."""
    spot, short = Spot(site.cable, site.x), reach(result)
    if site.end - site.start > _WHOLE_UP_TO * short:
        return spot_frame(result, spot)
    found = overlaps(result.case, site.start, site.end, site.x - short, site.x + short)
    ends = min(found, key=lambda pair: abs(sum(pair) / 2 - site.x), default=())
    return spot_frame(result, spot, site.cables, ends)


def spot_frame(
    result: RopeSolution, spot: Spot, damaged: Sequence[int] = (), ends: Sequence[float] = ()
) -> Frame:
    """With the defects and the joints that the spot lies on or beside, if they are short."""
    case, short = result.case, reach(result)
    near = _defects_between(result, spot.x - short / 2, spot.x + short / 2)
    whole = (x for d in near if d.end - d.start < _WHOLE_UP_TO * short for x in (d.start, d.end))
    laid = images(case, joints(case), spot.x - short, spot.x + short).tolist()
    if isinstance(splice := case.layout, Splice) and (laid or splice.start < spot.x < splice.end):
        laid = joints(case)
    edges = [spot.x, *ends, *whole, *laid]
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
    on = [cable for d in near if d.start <= spot.x <= d.end for cable in d.cables]
    return Frame(result, start, end, spot, sorted({*damaged, *broken, *on}))


def frames(result: RopeSolution, most: int) -> list[Frame]:
    """Around the worst sites that lie apart, and then around any peak that those leave out."""
    found: list[Frame] = []
    for site in result.sites:
        if len(found) < most and not any(f.holds(Spot(site.cable, site.x)) for f in found):
            found.append(site_frame(result, site))
    for spot in load_peaks(result):
        if not any(f.holds(spot) for f in found):
            found.append(spot_frame(result, spot))
    if (laid := joints(result.case)) and not any(len(f.joints) for f in found):
        around = spot_frame(result, Spot(1, laid[0]))
        found.append(frame(result, (around.start, around.end)))
    return found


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
