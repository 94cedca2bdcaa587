"""A close-up: a stretch of rope, the cables that it shows, and the result sampled there."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fdsolve._types import Floats, Ints
from fdsolve.report.figures.holds import Hold, unusual_holds
from fdsolve.report.figures.naming import numbered_count
from fdsolve.report.figures.positions import images, joints, overlaps, splices_between
from fdsolve.report.figures.sampling import Samples
from fdsolve.rope import Rope
from fdsolve.rope.section.cross_section import Stretch
from fdsolve.solution.rope import RopeSolution
from fdsolve.solution.sites.defects import Defect

ALL_UP_TO = 41  # cables
NEAREST = 19
_POINTS = 300
_MOST_STATIONS = 200
_SAME_PLACE = 1e-5  # m; far less than from a splice to its handover


class Spot(NamedTuple):
    cable: int  # of the section, from 1
    x: float


class Piece(NamedTuple):
    """The part of a frame that lies in one stretch of the layout."""

    stretch: Stretch
    columns: Ints  # of the frame's samples
    edges: Floats  # of those columns, along x


def load_peaks(result: RopeSolution) -> list[Spot]:
    """Returns where the note puts the peak force and the safety factor."""
    names = ["force", "utilisation"] if result.safety_factor else ["force"]
    peaks = (result.extrapolation.peaks[name] for name in names)
    return [Spot(peak.member + 1, peak.x) for peak in peaks]


def shear_peaks(result: RopeSolution) -> list[Spot]:
    """Returns the cables on both sides of the largest shear angle, and of the largest stress."""
    if not result.sheared:
        return []
    peaks = (result.extrapolation.peaks[name] for name in ("angle", "stress"))
    links = result.case.cross_section.links
    return [Spot(cable, peak.x) for peak in peaks for cable in links[peak.member].tolist()]


def has_plan(case: Rope) -> bool:
    """Tells whether cables begin or end in a single row, where numbers do not tell places."""
    return bool(joints(case)) and not case.cross_section.stack_height


@dataclass(frozen=True, eq=False)
class Frame:
    """A frame shows its spot, its damage, and every peak of the rope that lies between its ends."""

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
        """The defects that reach into the frame, at the frame's positions."""
        return defects_between(self.result, self.start, self.end)

    @cached_property
    def ends(self) -> list[Hold]:
        """The rope's ends within the frame that are more than a plain clamp."""
        return [hold for hold in unusual_holds(self.result) if self.start <= hold.x <= self.end]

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
        """The result: evenly along the frame, closer beside its stations, and on their faces."""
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
        """The borders between the samples' columns."""
        x = self.samples.x
        return np.concatenate([x[:1], (x[1:] + x[:-1]) / 2, x[-1:]])

    @cached_property
    def pieces(self) -> list[Piece]:
        number, stretches = self.samples.stretch, self.result.case.cross_section.stretches
        runs = np.split(np.arange(len(number)), np.flatnonzero(np.diff(number)) + 1)
        return [Piece(stretches[number[r[0]]], r, self.edges[r[0] : r[-1] + 2]) for r in runs]

    @property
    def has_joint(self) -> bool:
        """Whether cables begin or end in it, or it lies within a splice."""
        return bool(len(self.joints) or splices_between(self.result.case, self.start, self.end))

    @cached_property
    def is_plan(self) -> bool:
        """Whether cables are drawn at their places. Away from its splices, a belt needs no plan."""
        case = self.result.case
        return self.has_joint if case.splices else has_plan(case)

    @cached_property
    def row_links(self) -> Ints | None:
        """The link from each cable to the next by number, or None unless they form such a row."""
        case = self.result.case
        section = case.cross_section
        if not case.splices:
            links = np.flatnonzero(section.adjacent)
        elif self.is_plan:
            return None
        else:
            links = np.flatnonzero(section.usual.adjacent)
        joins_the_next = (np.diff(section.links[links]) == 1).all()
        return links if joins_the_next and 0 < len(links) == numbered_count(case) - 1 else None

    @property
    def one_row(self) -> bool:
        return self.row_links is not None

    @cached_property
    def _turns(self) -> Ints:
        """For each column, how many handovers lie before it in the frame."""
        handovers = self._images(self.result.case.cross_section.handovers)
        turns = np.zeros(len(self.samples.x), dtype=np.intp)
        for piece in self.pieces[1:]:
            if np.isclose(handovers, piece.edges[0], rtol=0, atol=_SAME_PLACE).any():
                turns[piece.columns[0] :] += 1
        return turns

    def along_cords(self, values: NDArray[Any]) -> NDArray[Any]:
        """Rearranges (cables, columns), so that each row follows one length of steel.

        Just after a splice, each leaving cord is handed over to another cable of the section.
        """
        shift = numbered_count(self.result.case) * self._turns
        rows = (np.arange(len(values))[:, None] + shift) % len(values)
        return np.take_along_axis(values, rows, axis=0)

    def row_along_cords(self, spot: Spot) -> int:
        """Returns the row of `along_cords` that the spot lies in."""
        case = self.result.case
        columns = np.flatnonzero(self.samples.at(spot.x))
        column = columns[self.samples.present[spot.cable - 1, columns].argmax()]
        shift = numbered_count(case) * self._turns[column]
        return int((spot.cable - 1 - shift) % case.cross_section.count)

    @cached_property
    def _heights(self) -> Floats:
        """(pieces, cables): y, or not a number where the cable is not present."""
        return np.array([np.where(p.stretch.present, p.stretch.y, np.nan) for p in self.pieces])

    @cached_property
    def across(self) -> tuple[float, float]:
        """The least and the largest y of a plan."""
        is_there = np.isfinite(self._heights)
        fullest = is_there.sum(axis=1).argmax()
        lanes = np.sort(self._heights[fullest, is_there[fullest]])
        everywhere = self._heights[is_there]
        wanted = self._heights[:, np.array([self.spot.cable, *self.damaged]) - 1]
        if len(lanes) <= ALL_UP_TO or not np.isfinite(wanted).any():
            return everywhere.min(), everywhere.max()
        near = np.searchsorted(lanes, [np.nanmin(wanted), np.nanmax(wanted)])
        first, last = _widened(near, len(lanes))[[0, -1]]
        low = lanes[first] if first else everywhere.min()
        return low, lanes[last] if last + 1 < len(lanes) else everywhere.max()

    @cached_property
    def cables(self) -> Ints:
        """Those shown, from 0: all of a few, or else the damage, the spots and their neighbours."""
        section, count = self.result.case.cross_section, numbered_count(self.result.case)
        if self.is_plan:
            low, high = self.across
            return np.flatnonzero(((self._heights >= low) & (self._heights <= high)).any(axis=0))
        if count <= ALL_UP_TO:
            return np.arange(count)
        spots = np.unique([spot.cable for spot in (self.spot, *self._peaks)]) - 1
        wanted = np.union1d(spots, np.array(self.damaged, dtype=np.intp) - 1)
        if self.one_row:
            return _widened(np.unique(wanted % count), count)
        if len(wanted) > ALL_UP_TO:
            wanted = spots
        y, z = section.y[:, None], section.z[:, None]
        distance = np.hypot(y - y[wanted].T, z - z[wanted].T).min(axis=1)
        return np.sort(np.argsort(distance.round(9), kind="stable")[: len(wanted) + NEAREST - 1])

    def widest(self) -> "Frame":
        """Returns the same frame across the whole width."""
        return replace(self, damaged=range(1, self.result.case.cross_section.count + 1))


def _widened(wanted: Ints, count: int) -> Ints:
    """Returns those of a row of `count` from the first wanted to the last, with a margin."""
    margin = max(NEAREST // 2, int(np.ptp(wanted)) // 3)
    first, last = min(wanted[0] - margin, count - NEAREST), max(wanted[-1] + margin, NEAREST - 1)
    return np.arange(max(first, 0), min(last + 1, count))


def defects_between(result: RopeSolution, start: float, end: float) -> list[Defect]:
    return [
        replace(defect, start=first, end=last)
        for defect in result.ranked_defects
        for first, last in overlaps(result.case, defect.start, defect.end, start, end)
    ]
