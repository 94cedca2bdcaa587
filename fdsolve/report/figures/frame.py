"""A close-up: a stretch of rope, the cables that it shows, and the result sampled there."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fdsolve._types import Floats, Ints
from fdsolve.report.figures.positions import images, joints, overlaps
from fdsolve.report.figures.sampling import Samples
from fdsolve.rope import Rope
from fdsolve.rope.cross_section import Stretch
from fdsolve.solution.rope import RopeSolution
from fdsolve.solution.sites.defects import Defect

ALL_UP_TO = 41  # cables
NEAREST = 19
_POINTS = 300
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
        return defects_between(self.result, self.start, self.end)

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
        if len(lanes) <= ALL_UP_TO or not np.isfinite(wanted).any():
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
        if section.count <= ALL_UP_TO:
            return np.arange(section.count)
        spots = np.unique([spot.cable for spot in (self.spot, *self._peaks)]) - 1
        wanted = np.union1d(spots, np.array(self.damaged, dtype=np.intp) - 1)
        if self.one_row:
            return _widened(wanted, section.count)
        wanted = wanted if len(wanted) <= ALL_UP_TO else spots
        y, z = section.y[:, None], section.z[:, None]
        distance = np.hypot(y - y[wanted].T, z - z[wanted].T).min(axis=1)
        return np.sort(np.argsort(distance.round(9), kind="stable")[: len(wanted) + NEAREST - 1])

    def widest(self) -> "Frame":
        return replace(self, damaged=range(1, self.result.case.cross_section.count + 1))


def _widened(wanted: Ints, count: int) -> Ints:
    """From the first of a row of `count` that is wanted to the last, and some more to each side."""
    margin = max(NEAREST // 2, int(np.ptp(wanted)) // 3)
    first, last = min(wanted[0] - margin, count - NEAREST), max(wanted[-1] + margin, NEAREST - 1)
    return np.arange(max(first, 0), min(last + 1, count))


def defects_between(result: RopeSolution, start: float, end: float) -> list[Defect]:
    return [
        replace(defect, start=first, end=last)
        for defect in result.defects
        for first, last in overlaps(result.case, defect.start, defect.end, start, end)
    ]
