"""Positions along a rope, which on a loop repeat after one turn. All wrapping is done here."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Course:
    """A stretch is kept as (start, end). Across a loop's seam, its end lies past the length."""

    length: float
    loop: bool = False

    @property
    def laps(self) -> tuple[float, ...]:
        """The shifts of x that lead to the same place: none, and on a loop one turn either way."""
        return (-self.length, 0.0, self.length) if self.loop else (0.0,)

    @property
    def period(self) -> float:
        """The distance after which positions repeat; infinite if they never do."""
        return self.length if self.loop else math.inf

    @property
    def ends(self) -> tuple[float, ...]:
        """The x of its two ends. A loop has none, and nor has an endless rope."""
        return () if self.loop or math.isinf(self.length) else (0.0, self.length)

    def distances(self, starts: Any, ends: Any, start: float, end: float) -> Any:
        """Returns each stretch's clear distance from one other, the shorter way round."""
        apart = abs(self.offset((start + end) / 2, (starts + ends) / 2))
        return np.maximum(apart - (ends - starts + end - start) / 2, 0.0)

    def wrap(self, x: Any) -> Any:
        """Returns the same place within the first turn."""
        return x % self.length if self.loop else x

    def fitted(self, start: float, length: float) -> float:
        """Returns where a stretch of that length begins, once it is moved to lie on the rope."""
        if self.loop or math.isinf(self.length):
            return float(self.wrap(start))
        return max(min(start, self.length - length), 0.0)

    def shifted(self, x: Any, turns: Any) -> Any:
        """Returns the same place on a loop, that many turns further on."""
        return x + turns * self.length

    def turn_and_place(self, x: Any) -> tuple[Any, Any]:
        """Returns the turn of a loop that x lies in, counted from 0, and its place in that turn."""
        return x // self.length, x % self.length

    def offset(self, origin: Any, x: Any) -> Any:
        """Returns how far x lies ahead of the origin, the shorter way round."""
        if not self.loop:
            return x - origin
        return (x - origin + self.length / 2) % self.length - self.length / 2

    def parts(self, start: float, end: float) -> list[tuple[float, float, float]]:
        """Returns a stretch's parts within the first turn: their ends, and the shift of each.

        A stretch that only touches the seam has a part of no length on its other side.
        """
        if not self.loop:
            return [(start, end, 0.0)]
        shifts = self.laps if math.isfinite(end - start) else (0.0,)
        parts = ((max(start + s, 0.0), min(end + s, self.length), s) for s in shifts)
        return [part for part in parts if part[0] <= part[1]]

    def covers(self, start: float, end: float, x: float) -> bool:
        """Tells whether x lies in the stretch, on any turn."""
        shifts = self.laps if math.isfinite(end - start) else (0.0,)
        return any(start <= x + shift <= end for shift in shifts)

    def shown_end(self, start: float, end: float) -> float:
        """Returns a stretch's end as a reader knows it: 0.05 m rather than 4200.05 m."""
        crosses_seam = self.loop and self.length < end < start + self.length
        return end - self.length if crosses_seam else end
