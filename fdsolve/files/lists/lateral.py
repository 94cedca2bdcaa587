"""Finds the cables under a scanner's reading across the belt."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fdsolve._types import Bools, Floats
from fdsolve.errors import CaseError
from fdsolve.rope import BeltSplice, Splice
from fdsolve.rope.course import Course
from fdsolve.rope.parts.along import BELT_ENDS
from fdsolve.rope.parts.layouts import Layout, geometry
from fdsolve.rope.parts.splice import Joint
from fdsolve.rope.section.body import joints_in

_ROUNDING = 1e-9  # m


class Named(NamedTuple):
    """A cable by its number, and within a splice by its belt end, if that is known."""

    cable: int
    end: str | None = None


class Lanes(NamedTuple):
    """A stretch of a splice. Its arrays are of the N arriving cords, and then the N leaving."""

    joint: Joint
    present: Bools

    def has(self, cord: int, end: str) -> bool:
        return bool(self.present[cord - 1 + BELT_ENDS.index(end) * self.joint.splice.cables])

    def cords(self, y: float, width: float, count: int, end: str | None) -> list[Named]:
        """Returns those under a reading, as `Across.cables` does on the plain belt."""
        splice = self.joint.splice
        sides, cords = np.divmod(np.arange(splice.count), splice.cables)
        there = self.present & (sides == BELT_ENDS.index(end)) if end else self.present
        if not there.any():
            raise CaseError(f"{self.joint.name} has no {end} cord there")
        near = _under(splice.cord_y[there], y, width, count, splice.pitch)
        pairs = zip(cords[there][near].tolist(), sides[there][near].tolist(), strict=True)
        return [Named(cord + 1, BELT_ENDS[side]) for cord, side in pairs]


class Splices:
    """The splices that are set into a flat belt."""

    def __init__(self, layout: Layout, course: Course, splices: Sequence[BeltSplice]) -> None:
        self.course = course
        self.joints = joints_in(layout, course, splices)

    def lanes(self, at: float, length: float) -> Lanes | None:
        """Returns the cords that are there, if the stretch lies wholly within a splice."""
        for joint in self.joints:
            start = joint.start + self.course.wrap(at - joint.start)
            if joint.start + _ROUNDING < start and start + length < joint.end - _ROUNDING:
                first, last = joint.splice.extents.T
                there = (first <= start + length + _ROUNDING) & (last >= start - _ROUNDING)
                return Lanes(joint, there)
        return None


def _under(centres: Floats, y: float, width: float, count: int, pitch: float) -> Bools:
    distance = np.abs(centres - y)
    near: Bools = distance <= max(width / 2, 0.0 if count else distance.min()) + 1e-6 * pitch
    near[np.argsort(distance.round(9), kind="stable")[:count]] = True
    return near


class Across:
    def __init__(self, layout: Layout, belt_width: float | None) -> None:
        y = geometry(layout).points[:, 0]
        self.order = np.argsort(y)
        self.y = y[self.order] - y.min()
        pitches = np.diff(self.y)
        self.one_row = bool((pitches > 0).all())
        self.pitch = float(pitches.max(initial=0.0))
        self.belt_width = belt_width
        self.layout = layout

    def _require_one_row(self) -> None:
        if isinstance(self.layout, Splice):
            each = self.layout.cables
            raise CaseError(
                "in a splice, a place across the belt does not tell which end's cord is meant; "
                f"give the cable's number: 1 to {each} arrive, and {each + 1} to {2 * each} leave"
            )
        if not self.one_row:
            raise CaseError(
                "this section has cables above one another, or following each other in one lane; "
                "give the cable's number"
            )

    def from_edge(self, distance: float) -> float:
        """Returns the same place from the first cable. The cables lie centred in the belt."""
        self._require_one_row()
        if self.belt_width is None:
            raise CaseError(
                "a distance from the edge needs the belt's width: give `belt` in the case, or a "
                "column y, measured from the first cable"
            )
        if not 0 <= distance <= self.belt_width * (1 + 1e-9):
            raise CaseError(
                f"found {distance * 1e3:.6g} mm, expected a distance from the edge between 0 and "
                f"{self.belt_width * 1e3:.6g} mm"
            )
        return distance - (self.belt_width - float(self.y[-1])) / 2

    def require_near(self, y: float, width: float) -> None:
        if np.abs(self.y - y).min() > width / 2 + self.pitch:
            raise CaseError(
                f"found {y * 1e3:.6g} mm, expected a distance from the first cable between "
                f"0 and {self.y[-1] * 1e3:.6g} mm"
            )

    def overhangs(self, y: float, width: float) -> bool:
        """Tells whether much of a defect that is centred at y would lie beside the belt."""
        last = float(self.y[-1])
        beside = abs(y - last / 2) + width / 2 - (self.belt_width or last + self.pitch) / 2
        return beside > max(width / 4, self.pitch)

    def cables(self, y: float, width: float, count: int = 0) -> list[int]:
        """Returns those whose centres lie within the width, and at least the `count` nearest.

        With no count, that is the nearest one (both, in a tie).
        """
        self._require_one_row()
        near = _under(self.y, y, width, count, self.pitch)
        return sorted((self.order[near] + 1).tolist())
