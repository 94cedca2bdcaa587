"""Checks that cords, breaks, zones and drums name cables and positions that the rope has."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fdsolve import limits
from fdsolve._types import Floats
from fdsolve._words import metres, numbered
from fdsolve.errors import CaseError, Key, Problem
from fdsolve.rope.arrangement import whereabouts
from fdsolve.rope.laws import Table
from fdsolve.rope.layouts import Custom, Grid, Layout, Tube
from fdsolve.rope.parts import Break, Drum, Zone
from fdsolve.rope.selection import Selection, resolve
from fdsolve.rope.splice import Splice

_ROUNDING = 1e-13


def select(layout: Layout, selection: Selection) -> list[int]:
    return resolve(selection, layout.count, layout.per_layer if isinstance(layout, Grid) else None)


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
                yield Problem((*key, "cables"), str(error))
            else:
                if isinstance(zone.strain, Sequence) and len(zone.strain) != count:
                    message = f"found {len(zone.strain)} strains, expected one, or {count}"
                    yield Problem((*key, "strain"), message + ": one per cable of the zone")
            yield from self._optional_ends(key, zone.start, zone.end)
            functions = any(callable(law) and not isinstance(law, Table) for law in zone.laws)
            if functions and math.isinf(self.length) and None in (zone.start, zone.end):
                yield Problem(key, "on an endless rope, a zone with a function needs both its ends")

    def drums(self, drums: Sequence[Drum], stack_height: float) -> Iterator[Problem]:
        if drums and isinstance(self.layout, Tube):
            message = "a tube cannot lie on a drum: it would flatten. Describe it as flat there"
            yield Problem(("drums",), message)
        reach = sorted((d.start, d.end(stack_height), n) for n, d in enumerate(drums, 1))
        for start, end, number in reach:
            lead = "the rope leaves the drum at"
            yield from self._reach(("drums", number), ("start", start), ("wrap", end), lead)
        turn = self.length if self.loop and len(reach) > 1 else math.inf
        if math.isfinite(turn):  # all within one turn, and then the first again
            reach = sorted((a % turn, a % turn + b - a, n) for a, b, n in reach)
            reach.append((reach[0][0] + turn, math.inf, reach[0][2]))
        for (_, end, first), (start, _, second) in pairwise(reach):
            if start < end - 1e-9:
                yield Problem(
                    ("drums", second, "start"),
                    f"found {metres(drums[second - 1].start)}, but the rope lies on drum {first} "
                    f"up to {metres(end - turn if end > turn else end)}; move one of them",
                )

    def astray(
        self, breaks: Sequence[Break], zones: Sequence[Zone], extent: Floats
    ) -> Iterator[Problem]:
        """Breaks and zones that lie where none of their cables is, and so would do nothing."""
        if not np.isfinite(extent).any():
            return
        items = [(("breaks", n), b.cable, b.at, b.at + b.length) for n, b in enumerate(breaks, 1)]
        for number, zone in enumerate(zones, 1):
            start = -math.inf if zone.start is None else zone.start
            end = math.inf if zone.end is None else zone.end
            items.append((("zones", number), zone.cables, start, end))
        for key, selection, start, end in items:
            cables = select(self.layout, selection)
            first, last = extent[np.array(cables) - 1].T
            if not self._meet(first, last, start, end):
                there = f"; it runs only{whereabouts(first[0], last[0])}" * (len(cables) == 1)
                verb = "is" if len(cables) == 1 else "are"
                place = f" at x = {metres(start)}" if start == end else whereabouts(start, end)
                yield Problem(key, f"{numbered('cable', cables)} {verb} not there{place}{there}")

    def _meet(self, first: Floats, last: Floats, start: float, end: float) -> bool:
        shifts = [0.0]
        if self.loop:
            shifts = [turns * self.length for turns in range(-2, 2)]
            start, end = (
                min(max(x, 0.0), self.length) if math.isinf(x) else x for x in (start, end)
            )
            first, last = np.clip([first, last], 0.0, self.length)
            last = np.where(last < first, last + self.length, last)
        return any(((first + s <= end + 1e-9) & (last + s >= start - 1e-9)).any() for s in shifts)

    def _optional_ends(self, key: Key, start: float | None, end: float | None) -> list[Problem]:
        if self.loop and start is not None and end is not None:
            return self._reach(key, ("start", start), ("end", end), "found")
        given = [(name, x) for name, x in (("start", start), ("end", end)) if x is not None]
        return [problem for name, x in given for problem in self._position((*key, name), x)]

    def _reach(
        self, key: Key, start: tuple[str, float], end: tuple[str, float], lead: str
    ) -> list[Problem]:
        """Something with two ends, each as (its key, x). On a loop it may cross the seam."""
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
