"""Checks that breaks, zones and drums name cables and positions that the rope has."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from fdsolve import limits
from fdsolve._words import metres
from fdsolve.errors import CaseError, Key, Problem
from fdsolve.rope.laws import Table
from fdsolve.rope.layouts import Grid, Layout, Tube
from fdsolve.rope.parts import Break, Drum, Zone
from fdsolve.rope.selection import Selection, resolve

_ROUNDING = 1e-13


def select(layout: Layout, selection: Selection) -> list[int]:
    return resolve(selection, layout.count, layout.per_layer if isinstance(layout, Grid) else None)


@dataclass(frozen=True)
class Placement:
    layout: Layout
    length: float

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
        return self._position((*key, "at"), at) or self._position(
            (*key, "length"), at + length, "the defect ends at"
        )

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
            for name, x in (("start", zone.start), ("end", zone.end)):
                if x is not None:
                    yield from self._position((*key, name), x)
            functions = any(callable(law) and not isinstance(law, Table) for law in zone.laws)
            if functions and math.isinf(self.length) and None in (zone.start, zone.end):
                yield Problem(key, "on an endless rope, a zone with a function needs both its ends")

    def drums(self, drums: Sequence[Drum], stack_height: float) -> Iterator[Problem]:
        if drums and isinstance(self.layout, Tube):
            message = "a tube cannot lie on a drum: it would flatten. Describe it as flat there"
            yield Problem(("drums",), message)
        reach = sorted((d.start, d.end(stack_height), n) for n, d in enumerate(drums, 1))
        for start, end, number in reach:
            yield from self._position(("drums", number, "start"), start) or self._position(
                ("drums", number, "wrap"), end, "the rope leaves the drum at"
            )
        for (_, end, first), (start, _, second) in pairwise(reach):
            if start < end - 1e-9:
                yield Problem(
                    ("drums", second, "start"),
                    f"found {metres(start)}, but the rope lies on drum {first} up to "
                    f"{metres(end)}; move one of them",
                )

    def _position(self, key: Key, x: float, lead: str = "found") -> list[Problem]:
        slack = _ROUNDING * self.length
        if math.isinf(self.length) or -slack <= x <= self.length + slack:
            return []
        expected = f"expected a position on the rope, from 0 to {metres(self.length)}"
        return [Problem(key, f"{lead} {metres(x)}, {expected}")]
