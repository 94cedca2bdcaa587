"""Which of the section's cables a break or a zone lies in.

A user numbers a belt's cords 1..N all along it. Within a splice the section has two cables for each
number, the arriving and the leaving one, and some cords are not there at all.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fdsolve._types import Bools
from fdsolve.rope.parts.along import BELT_ENDS
from fdsolve.rope.section.arrangement import resolution
from fdsolve.rope.section.body import Body, cross_section_of
from fdsolve.rope.section.spliced import handover_of


class Reach(NamedTuple):
    """Some cords over a stretch, as a user names them."""

    cords: Sequence[int]  # from 1
    start: float
    end: float
    belt_end: str | None = None


class Piece(NamedTuple):
    """The part of a reach that lies in the same cables throughout."""

    start: float
    end: float
    cables: list[int]  # of the section, from 0
    places: list[int]  # of each among the reach's cords


class Tracks:
    """Turns the cords that a user names into the cables of one body's section."""

    def __init__(self, body: Body) -> None:
        self.body, self.cross = body, cross_section_of(body)
        self._each_end = self.cross.count // 2
        self._edges = [stretch.end for stretch in self.cross.stretches]

    @cached_property
    def _splices(self) -> list[tuple[float, float]]:
        """Each splice from its start to its handover, over as many turns as a reach may touch."""
        course = self.body.course
        joints = self.body.joints if self.body.splices else ()
        stretches = [(joint.start, handover_of(joint, course)) for joint in joints]
        if not course.loop:
            return stretches
        return [
            (course.shifted(start, turn), course.shifted(end, turn))
            for turn in range(-2, 2)
            for start, end in stretches
        ]

    def pieces(self, reach: Reach) -> list[Piece]:
        """Returns its pieces in order. Where both cords of a number may be meant, it arrives."""
        places = list(range(len(reach.cords)))
        plain = [cord - 1 for cord in reach.cords]
        if not self.body.splices:
            if reach.belt_end == "leaving":  # of the splice layout, by its number in its own end
                plain = [cable % self._each_end + self._each_end for cable in plain]
            return [Piece(reach.start, reach.end, plain, places)]
        pieces, reached = [], reach.start
        for start, end, ends in self._within_splices(reach):
            if start > reached:
                pieces.append(Piece(reached, start, plain, places))
            chosen = [
                (cable, place)
                for place, cables in enumerate(self._candidates(reach, start, end, ends))
                for cable in (cables if ends else cables[:1])
            ]
            pieces.append(Piece(start, end, [c for c, _ in chosen], [p for _, p in chosen]))
            reached = end
        if reached < reach.end or not pieces:
            pieces.append(Piece(reached, reach.end, plain, places))
        return pieces

    def undecided(self, reach: Reach) -> list[int]:
        """Returns the cords of which both the arriving and the leaving one may be meant."""
        return [
            cord
            for start, end, ends in self._within_splices(reach)
            if not ends
            for cord, cables in zip(
                reach.cords, self._candidates(reach, start, end, ends), strict=True
            )
            if len(cables) == 2
        ]

    def absent(self, reach: Reach) -> list[int]:
        """Returns the cords that are nowhere within the reach."""
        if len(self._edges) == 1:
            return []
        there = set()
        for piece in self.pieces(reach):
            present = self.present(piece.start, piece.end)
            there |= {
                p for cable, p in zip(piece.cables, piece.places, strict=True) if present[cable]
            }
        return [cord for place, cord in enumerate(reach.cords) if place not in there]

    def side_of_splice(self, reach: Reach) -> str | None:
        """Returns the belt end that the reach is in, seen from the nearest splice; None in one."""
        if any(self._within_splices(reach)) or not self._splices:
            return None
        ahead = min((a - reach.end for a, b in self._splices if b > reach.end), default=math.inf)
        behind = min(
            (reach.start - b for a, b in self._splices if a < reach.start), default=math.inf
        )
        return "arriving" if abs(ahead) < abs(behind) else "leaving"

    def present(self, start: float, end: float, tips: bool = True) -> Bools:
        """Returns which cables are somewhere in the stretch; at their very `tips` too, or not."""
        stretches, present = self.cross.stretches, np.zeros(self.cross.count, dtype=bool)
        for a, b, _ in self.body.course.parts(start, end):
            near = self._rounding(a, b)
            first, last = bisect_left(self._edges, a - near), bisect_right(self._edges, b + near)
            touched = np.array([stretch.present for stretch in stretches[first : last + 1]])
            if tips:
                present |= touched.any(axis=0)
            elif b - a <= 2 * near:
                present |= touched.all(axis=0)
            else:
                first, last = bisect_left(self._edges, a + near), bisect_left(self._edges, b - near)
                present |= np.any([s.present for s in stretches[first : last + 1]], axis=0)
        return present

    def _rounding(self, *positions: float) -> float:
        size = max((abs(x) for x in positions if math.isfinite(x)), default=0.0)
        return float(resolution(self.body.cable.diameter, size))

    def _within_splices(self, reach: Reach) -> Iterator[tuple[float, float, list[int]]]:
        """Yields each part in a splice, and the belt ends known to be meant: 0 arrives, 1 leaves.

        What reaches in from outside is in the cord that comes from there.
        """
        near, splices = self._rounding(reach.start, reach.end), self._splices
        low, high = reach.start, reach.end
        if self.body.course.loop and math.isinf(high - low):
            low, high = max(low, 0.0), min(high, self.body.course.length)
        for start, end in splices[bisect_right(splices, low + near, key=lambda s: s[1]) :]:
            if start >= high - near:
                return
            outside = reach.start < start - near, reach.end > end + near
            if reach.belt_end:
                ends = [BELT_ENDS.index(reach.belt_end)]
            else:
                ends = [side for side in (0, 1) if outside[side]]
            yield max(start, low), min(end, high), ends

    def _candidates(
        self, reach: Reach, start: float, end: float, ends: list[int]
    ) -> list[list[int]]:
        """Returns, for each cord, the cables that it may be within one splice."""
        if ends:
            return [[cord - 1 + side * self._each_end for side in ends] for cord in reach.cords]
        inside, touching = self.present(start, end, tips=False), self.present(start, end)
        pairs = [(cord - 1, cord - 1 + self._each_end) for cord in reach.cords]
        return [
            [cable for cable in pair if inside[cable]]
            or [cable for cable in pair if touching[cable]][:1]
            for pair in pairs
        ]
