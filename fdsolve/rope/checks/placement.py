"""Checks that cords, breaks, zones and drums name cables and positions that the rope has."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from fdsolve import limits
from fdsolve._words import metres
from fdsolve.errors import CaseError, Key, Problem
from fdsolve.rope.course import Course
from fdsolve.rope.parts.along import PER_CABLE, Break, Drum, Zone
from fdsolve.rope.parts.laws import Table
from fdsolve.rope.parts.layouts import Custom, Grid, Layout, Tube
from fdsolve.rope.parts.selection import Selection, resolve
from fdsolve.rope.parts.service import Transition
from fdsolve.rope.parts.splice import Splice

_ROUNDING = 1e-13


def select(layout: Layout, selection: Selection) -> list[int]:
    return resolve(selection, layout.count, layout.per_layer if isinstance(layout, Grid) else None)


class _Bend(NamedTuple):
    start: float
    end: float
    kind: str
    number: int

    @property
    def key(self) -> Key:
        return f"{self.kind}s", self.number


@dataclass(frozen=True)
class Placement:
    layout: Layout
    length: float
    loop: bool = False

    def cords(self) -> Iterator[Problem]:
        if isinstance(self.layout, Splice):
            start, end = ("start", self.layout.start), ("step_length", self.layout.end)
            yield from self._reach(("layout",), start, end, "the splice ends at")
        cords = self.layout.cables if isinstance(self.layout, Custom) else ()
        for number, cord in enumerate(cords, 1):
            key, start_x, end_x = ("layout", "cables", number), cord.start, cord.end
            yield from self._optional_ends(key, start_x, end_x)
            if self.loop and start_x and end_x and math.isclose(end_x - start_x, self.length):
                message = "the cable goes just once round; drop from and to, and give a break there"
                yield Problem(key, message)

    def breaks(self, breaks: Sequence[Break]) -> Iterator[Problem]:
        total = 0
        for number, item in enumerate(breaks, 1):
            try:
                total += len(select(self.layout, item.cable))
            except CaseError as error:
                yield Problem(("breaks", number, "cable"), str(error))
            if total > limits.BREAKS:
                yield Problem(("breaks",), f"found more than the limit of {limits.BREAKS:,} breaks")
                return
            yield from self.stretch(("breaks", number), item.at, item.length)

    def stretch(self, key: Key, at: float, length: float) -> list[Problem]:
        return self._reach(key, ("at", at), ("length", at + length), "the defect ends at")

    def zones(self, zones: Sequence[Zone]) -> Iterator[Problem]:
        for number, zone in enumerate(zones, 1):
            key = ("zones", number)
            try:
                count = len(select(self.layout, zone.cables))
            except CaseError as error:
                yield Problem((*key, "between" if zone.between else "cables"), str(error))
            else:
                for name in PER_CABLE:
                    given = getattr(zone, name)
                    if isinstance(given, Sequence) and len(given) != count:
                        message = f"found {len(given)} {name}s, expected one, or {count}"
                        yield Problem((*key, name), message + ": one per cable of the zone")
            yield from self._optional_ends(key, zone.start, zone.end)
            functions = any(callable(law) and not isinstance(law, Table) for law in zone.laws)
            if functions and math.isinf(self.length) and None in (zone.start, zone.end):
                yield Problem(key, "on an endless rope, a zone with a function needs both its ends")

    def bends(
        self, drums: Sequence[Drum], transitions: Sequence[Transition], stack_height: float
    ) -> Iterator[Problem]:
        """Yields the faults of drums and transitions, no two of which may overlap."""
        if drums and isinstance(self.layout, Tube):
            message = "a tube cannot lie on a drum: it would flatten. Describe it as flat there"
            yield Problem(("drums",), message)
        bends = [_Bend(d.start, d.end(stack_height), "drum", n) for n, d in enumerate(drums, 1)]
        bends += [_Bend(t.start, t.end, "transition", n) for n, t in enumerate(transitions, 1)]
        for bend in sorted(bends):
            size = "wrap" if bend.kind == "drum" else "length"
            lead = f"the rope leaves the {bend.kind} at"
            yield from self._reach(bend.key, ("start", bend.start), (size, bend.end), lead)
        course = Course(self.length, self.loop and math.isfinite(self.length))
        bends.sort(key=lambda bend: course.wrap(bend.start))
        following = bends[1:] + bends[:1] if course.loop and len(bends) > 1 else bends[1:]
        for first, second in zip(bends, following, strict=False):
            if course.wrap(second.start - first.start) < first.end - first.start - 1e-9:
                yield Problem(
                    (*second.key, "start"),
                    f"found {metres(second.start)}, but the rope lies on {first.kind} "
                    f"{first.number} up to {metres(course.wrap(first.end))}; move one of them",
                )

    def _optional_ends(self, key: Key, start: float | None, end: float | None) -> list[Problem]:
        if self.loop and start is not None and end is not None:
            return self._reach(key, ("start", start), ("end", end), "found")
        given = [(name, x) for name, x in (("start", start), ("end", end)) if x is not None]
        return [problem for name, x in given for problem in self._position((*key, name), x)]

    def _reach(
        self, key: Key, start: tuple[str, float], end: tuple[str, float], lead: str
    ) -> list[Problem]:
        """Checks a stretch whose ends are each (its key, x). On a loop it may cross the seam."""
        first, last = (*key, start[0]), (*key, end[0])
        if not self.loop:
            return self._position(first, start[1]) or self._position(last, end[1], lead)
        if self._position(first, abs(start[1])):
            return self._position(first, start[1])
        if end[1] - start[1] <= self.length * (1 + _ROUNDING):
            return []
        turn = f"more than once round the loop of {metres(self.length)} from {metres(start[1])}"
        return [Problem(last, f"{lead} {metres(end[1])}, {turn}")]

    def _position(self, key: Key, x: float, lead: str = "found") -> list[Problem]:
        slack = _ROUNDING * self.length
        if math.isinf(self.length) or -slack <= x <= self.length + slack:
            return []
        expected = f"expected a position on the rope, from 0 to {metres(self.length)}"
        return [Problem(key, f"{lead} {metres(x)}, {expected}")]
