"""The logarithmic axis of a sweep over the rubber's age."""

import math
from typing import Any, NamedTuple

import numpy as np

from fdsolve._types import Floats
from fdsolve.files.units import meaning
from fdsolve.studies.sweep.axes import Axis, Value

_MOST_DECADES = 4  # that are named; a journal's column has room for no more beside 0 and ∞


class Ages(NamedTuple):
    """A logarithmic axis of ages. New and fully relaxed rubber have no place on one.

    They are set a little beyond the youngest and the oldest of the others, as 0 and ∞.
    """

    unit: str
    size: float  # of that unit, s
    youngest: float  # in that unit, as is the next
    oldest: float

    @classmethod
    def of(cls, axis: Axis) -> "Ages | None":
        """Returns None unless the key is the age, with several values and one of them finite."""
        if axis.key != ("age",) or len(axis.values) < 2:
            return None
        numbers = [value for value in axis.values if not isinstance(value.si, str)]
        words = {value.si.strip().lower() for value in axis.values if isinstance(value.si, str)}
        seconds = [value.si for value in numbers if value.si > 0]
        if not seconds or words - {"infinite", "inf"} or min(value.si for value in numbers) < 0:
            return None
        unit = next((value.unit for value in numbers if value.unit), "s")
        size = known[1] if (known := meaning(unit)) else 1.0
        return cls(unit, size, min(seconds) / size, max(seconds) / size)

    @property
    def _margin(self) -> float:
        """The factor by which those two lie beyond: a decade, or more on a long axis."""
        return float(max(10.0, (self.oldest / self.youngest) ** 0.3))

    def place(self, age: Value) -> float:
        if isinstance(age.si, str):
            return self.oldest * self._margin
        return float(age.si / self.size) or self.youngest / self._margin

    def set_axis(self, ax: Any, places: Floats) -> None:
        """A dotted line shows where the scale is broken."""
        ax.set_xscale("log")
        first, last = np.log10([self.youngest, self.oldest]).round(9)
        decades = 10.0 ** np.arange(np.ceil(first), last + 1e-9)
        ticks = decades[:: 1 + (len(decades) - 1) // _MOST_DECADES]
        if len(decades) < 2:
            ticks = np.unique([self.youngest, self.oldest])
        names = {tick: f"{tick:.4g}" for tick in ticks}
        for name, last_age, beyond in (
            ("0", self.youngest, places.min()),
            ("∞", self.oldest, places.max()),
        ):
            if not self.youngest <= beyond <= self.oldest:
                names[beyond] = name
                ax.axvline(math.sqrt(last_age * beyond), color="0.6", lw=0.6, ls=":")
        ax.set_xticks(sorted(names), [names[tick] for tick in sorted(names)])
        ax.set_xticks(decades, [""] * len(decades), minor=True)
