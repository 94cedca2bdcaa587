"""Nested meshes, graded towards every disturbance.

Within a span the nodes are evenly spaced in t = log((s + a) / (r + b)), where s and r are the
distances to its two ends. Cells start at a size set by a (or b) and grow geometrically. The map is
smooth and the same on every level, which is what lets the errors be extrapolated away.
"""

from functools import cached_property
from itertools import pairwise

import numpy as np

from fdsolve._types import Bools, Floats, Ints
from fdsolve.scheme.spans import Spans

_STEP = 0.3  # in t, on level 0
_NEAR = 0.5  # a and b, in units of the shortest decay length
_CELLS_UNDER_A_LAW = 8
_SLIVER = 1e-5  # decay lengths; in a shorter span, more cells would only add rounding
_VALUES_AT_ONCE = 60_000  # on level 0


class Grading:
    """The map from t to x in each span, and the number of cells on level 0."""

    def __init__(self, spans: Spans) -> None:
        self.spans = spans
        length = spans.lengths
        self.decay: Floats = np.array([s.fastest_decay for s in spans.sections])[spans.section]
        self.fastest_decay = float(self.decay.max()) or 1.0  # 1/m; any rate, if nothing decays
        near = _NEAR / np.maximum(self.decay, 1e-3 / length)
        steepness = np.array([s.steepness for s in spans.sections])[spans.section]
        steep = steepness < 0.5  # the solution turns sharply where such a law is least
        near[steep] = np.minimum(near, length * steepness)[steep]
        self.near = np.array([near, near])  # (2, spans): a and b
        for end in (0, -1):
            if not spans.varies[end] and (spans.held[end] == spans[end].live).all():
                self.near[end, end] = max(near[end], length[end])  # this end disturbs nothing
        self.range: Floats = np.log1p(length / self.near).sum(axis=0)
        # Short spans get more cells than the step asks for, to have nodes to interpolate on.
        self.sliver: Bools = length * self.decay < _SLIVER
        least = np.where(spans.varies, _CELLS_UNDER_A_LAW, 4)
        least = np.minimum(
            least, np.ceil(self.range / 0.05) + least * (spans.varies & ~self.sliver)
        )
        self.cells: Ints = np.maximum(np.ceil(self.range / _STEP), least).astype(np.intp)
        # Runs of spans small enough that their fields stay in the processor's cache
        across = max(spans.cross.count, len(spans.cross.links))
        filled = np.cumsum(self.cells + 1) * across // _VALUES_AT_ONCE
        edges = [0, *(np.flatnonzero(np.diff(filled)) + 1).tolist(), spans.count]
        self.parts = [range(first, last) for first, last in pairwise(edges)]

    def locate(self, span: Ints, x: Floats) -> Floats:
        """Where x lies in its span: 0 at its start, 1 at its end, and linear in t."""
        stations = self.spans.stations
        s, r = np.maximum(x - stations[span], 0.0), np.maximum(stations[span + 1] - x, 0.0)
        t = np.log1p(s / self.near[0, span]) + np.log1p(s / (r + self.near[1, span]))
        return np.where(r == 0, 1.0, np.minimum(t / self.range[span], 1.0))

    def unknowns(self, level: int) -> int:
        """A close upper bound."""
        return int(((self.cells << level) + 1).sum()) * self.spans.cross.count


class Mesh:
    """The nodes of a run of spans on one level. A station has a node in each of its two spans."""

    def __init__(self, grading: Grading, level: int, part: range | None = None) -> None:
        self.grading, self.level = grading, level
        self.part = range(grading.spans.count) if part is None else part
        numbers = np.arange(self.part.start, self.part.stop)
        self.cells: Ints = grading.cells[numbers] << level
        self.last: Ints = np.cumsum(self.cells + 1) - 1  # each span's last node
        self.first: Ints = self.last - self.cells
        self.span: Ints = np.repeat(numbers, self.cells + 1)
        self.size = len(self.span)
        self.place: Ints = np.arange(self.size) - np.repeat(self.first, self.cells + 1)

        a, b = grading.near[:, self.span]
        length = grading.spans.lengths[self.span]
        step = np.repeat(grading.range[numbers] / self.cells, self.cells + 1)
        t = np.log(a / (length + b)) + self.place * step
        self.offset: Floats = a * np.expm1(self.place * step) / (1 + np.exp(t))
        self.offset[self.last] = length[self.last]
        self.x: Floats = grading.spans.stations[self.span] + self.offset
        self.x[self.last] = grading.spans.stations[numbers + 1]
        # The cell after each node; a difference of two offsets would round the small ones.
        self.width: Floats = (length + a + b) / 2 * np.sinh(step / 2)
        self.width /= np.cosh(t / 2) * np.cosh((t + step) / 2)
        self.width[self.last] = 0.0
        self.width_before: Floats = np.concatenate([[0.0], self.width[:-1]])

    @property
    def share(self) -> Floats:
        """The length of rope that each node stands for: half of the cell on either side."""
        return (self.width + self.width_before) / 2

    @cached_property
    def shared(self) -> Ints:
        """The nodes that the next coarser level has too."""
        return np.flatnonzero(self.place % 2 == 0)

    def nodes(self, span: int) -> slice:
        number = span - self.part.start
        return slice(int(self.first[number]), int(self.last[number]) + 1)
