"""Chooses the stretch of rope and the cables that a close-up shows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fdsolve._types import Ints
from fdsolve.errors import CaseError
from fdsolve.report.figures.sampling import Samples
from fdsolve.solution.defects import Defect
from fdsolve.solution.rope import RopeSolution

_REACH = 10.0  # shortest decay lengths to either side of a disturbance
_POINTS = 300
_ALL_UP_TO = 41  # cables
_NEAREST = 19
_MOST_STATIONS = 200


class Spot(NamedTuple):
    cable: int  # from 1
    x: float


def load_peaks(result: RopeSolution) -> list[Spot]:
    """Where the note puts the peak force and the safety factor."""
    return [Spot(p.cable, p.x) for p in (result.max_force, result.safety_factor) if p]


def shear_peaks(result: RopeSolution) -> list[Spot]:
    """The cables on both sides of the largest shear angle, and of the largest stress."""
    peaks = (result.max_shear, result.max_stress) if result.sheared else ()
    return [Spot(cable, peak.x) for peak in peaks for cable in peak.cables]


@dataclass(frozen=True, eq=False)
class Frame:
    """It holds its spot, its damage and every peak of the rope that lies between its ends."""

    result: RopeSolution
    start: float
    end: float
    spot: Spot  # what the frame is about
    damaged: Sequence[int] = ()  # cables, from 1

    def holds(self, x: float) -> bool:
        return self.start <= x <= self.end

    @cached_property
    def defects(self) -> list[Defect]:
        """Those that reach into the frame."""
        return [d for d in self.result.defects if d.start <= self.end and d.end >= self.start]

    @cached_property
    def marks(self) -> list[Spot]:
        """The spots whose load the figures name."""
        spots = [self.spot, *(spot for spot in load_peaks(self.result) if self.holds(spot.x))]
        return list({(s.cable, round(s.x, 4)): s for s in spots}.values())

    @property
    def _wanted(self) -> list[Spot]:
        return [*self.marks, *(spot for spot in shear_peaks(self.result) if self.holds(spot.x))]

    @cached_property
    def samples(self) -> Samples:
        """Evenly along the frame, closer beside its stations, and on both faces of each."""
        stations = self.result.model.spans.stations
        inside = stations[(stations > self.start) & (stations < self.end)]
        inside = inside[:: 1 + len(inside) // _MOST_STATIONS]
        step = (self.end - self.start) / _POINTS
        close = np.add.outer(inside, step * np.array([-0.5, -0.2, 0.2, 0.5])).ravel()
        x = np.concatenate([np.linspace(self.start, self.end, _POINTS + 1), close])
        faces = [*inside, *(spot.x for spot in self._wanted)]
        return Samples(self.result, np.clip(x, self.start, self.end), faces)

    @cached_property
    def one_row(self) -> bool:
        """Whether each cable is linked to the next by number, and to no other."""
        links, count = self.result.links, self.result.case.cross_section.count
        return 0 < len(links) == count - 1 and bool((np.diff(links) == 1).all())

    @cached_property
    def cables(self) -> Ints:
        """From 0: all of a small section; else the damage and the spots, with their neighbours."""
        section = self.result.case.cross_section
        if section.count <= _ALL_UP_TO:
            return np.arange(section.count)
        spots = np.unique([spot.cable for spot in self._wanted]) - 1
        wanted = np.union1d(spots, np.array(self.damaged, dtype=np.intp) - 1)
        if self.one_row:
            margin = max(_NEAREST // 2, int(np.ptp(wanted)) // 3)
            first = min(wanted[0] - margin, section.count - _NEAREST)
            last = max(wanted[-1] + margin, _NEAREST - 1)
            return np.arange(max(first, 0), min(last + 1, section.count))
        wanted = wanted if len(wanted) <= _ALL_UP_TO else spots
        y, z = section.y[:, None], section.z[:, None]
        distance = np.hypot(y - y[wanted].T, z - z[wanted].T).min(axis=1)
        return np.sort(np.argsort(distance.round(9), kind="stable")[: len(wanted) + _NEAREST - 1])


def site_frame(result: RopeSolution, site: Defect) -> Frame:
    """Around a site's most loaded cable."""
    return spot_frame(result, Spot(site.cable, site.x), site.cables)


def spot_frame(result: RopeSolution, spot: Spot, damaged: Sequence[int] = ()) -> Frame:
    """With the defects that the spot lies on or beside shown whole, if they are short."""
    short = reach(result)
    near = [d for d in result.defects if d.start - short / 2 <= spot.x <= d.end + short / 2]
    edges = [spot.x, *(x for d in near if d.end - d.start < 6 * short for x in (d.start, d.end))]
    broken = {d.cables[0] for d in near if d.kind == "break"}
    margin = short * max(1.0, len(broken) / 4)  # a wider tear takes longer to fade
    start, end = min(edges) - margin, max(edges) + margin
    before, after = result.case.open_ends
    start, end = (
        start if before else max(start, 0.0),
        end if after else min(end, result.case.length),
    )
    return Frame(result, start, end, spot, sorted({*damaged, *broken}))


def frames(result: RopeSolution, most: int) -> list[Frame]:
    """Around the worst defects that lie apart, and then around any peak that those leave out."""
    found: list[Frame] = []
    for site in result.defects:
        if len(found) < most and not any(f.holds(site.x) for f in found):
            found.append(site_frame(result, site))
    for spot in load_peaks(result):
        if not any(f.holds(spot.x) for f in found):
            found.append(spot_frame(result, spot))
    return found


def frame(result: RopeSolution, window: tuple[float, float] | None, shear: bool = False) -> Frame:
    """By default around the peak force, or the peak shear; a window is about its largest force."""
    if window is None:
        spot = ((shear_peaks(result) if shear else []) or load_peaks(result))[0]
        if not result.defects:
            return Frame(result, *whole_rope(result), spot)
        near = (d for d in result.defects if d.start <= spot.x <= d.end)
        return spot_frame(result, spot, [cable for d in near for cable in d.cables])
    if not window[0] < window[1]:
        raise CaseError(f"window: found {window!r}, expected (start, end) with start < end")
    first = Frame(result, *window, Spot(1, window[0]))
    factor = first.samples.factor.round(9)
    cable, point = np.unravel_index(factor.argmax(), factor.shape)
    damaged = sorted({cable for defect in first.defects for cable in defect.cables})
    return replace(first, spot=Spot(int(cable) + 1, first.samples.x[point]), damaged=damaged)


def reach(result: RopeSolution) -> float:
    """How far to either side one break is felt."""
    return _REACH / (float(np.median(result.model.grading.decay)) or _REACH)


def whole_rope(result: RopeSolution) -> tuple[float, float]:
    (start, end), (before, after) = result.model.spans.extent, result.case.open_ends
    x = [start, end, *(spot.x for spot in load_peaks(result))]
    return min(x) - before * reach(result), max(x) + after * reach(result)
