"""Nested meshes, graded towards every disturbance.

Within a span the nodes are evenly spaced in t = log((s + a) / (r + b)), where s and r are the
distances to its two ends. Cells start at a size set by a (or b) and grow geometrically. The map is
smooth and the same on every level, which is what lets the errors be extrapolated away.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from fdsolve._types import Bools, Floats, Ints
from fdsolve.scheme.spans import Spans

_STEP = 0.3  # in t, on level 0
_NEAR = 0.5  # a and b, in units of the shortest decay length
_CELLS_UNDER_A_LAW = 8
SLIVER = 1e-5  # decay lengths; in a shorter span, more cells would only add rounding
_VALUES_AT_ONCE = 120_000


class Grading:
    """The map from t to x in each span, and the number of cells on level 0."""

    def __init__(self, spans: Spans, closer: Floats | float = 1.0) -> None:
        """`closer` is a factor on the size of each span's first cells."""
        self.spans = spans
        length = spans.lengths
        self.decay: Floats = spans.sections.fastest_decay(spans.touching)[spans.section]
        self.fastest_decay = float(self.decay.max()) or 1.0  # 1/m; any rate, if nothing decays
        near = closer * _NEAR / np.maximum(self.decay, 1e-3 / length)
        of_sections = [s.steepness if s.varies else 1.0 for s in spans.sections.each]
        steepness = np.array(of_sections)[spans.section]
        steep = steepness < 0.5  # the solution turns sharply where such a law is least
        near[steep] = np.minimum(near, length * steepness)[steep]
        self.near = np.array([near, near])  # (2, spans): a and b
        ends = () if spans.connections.seam else (0, -1)
        for end in ends:
            is_plain = spans.connections.faces[end].is_plain and not spans.uneven[end]
            if is_plain and (spans.held[end] == spans[end].live).all():
                self.near[end, end] = max(near[end], length[end])  # this end disturbs nothing
        self.range: Floats = np.log1p(length / self.near).sum(axis=0)
        # Short spans get more cells than the step asks for, to have nodes to interpolate on.
        self.sliver: Bools = length * self.decay < SLIVER
        least = np.where(spans.varies, _CELLS_UNDER_A_LAW, 4)
        enough = np.minimum(least, np.ceil(self.range / 0.05))
        least = np.where(spans.varies & ~self.sliver, least, enough)
        self.cells: Ints = np.maximum(np.ceil(self.range / _STEP), least).astype(np.intp)

    def batches(self, spans: Ints, nodes: Ints) -> list[Ints]:
        """Groups these spans, of so many nodes each, so that a group fits the processor's cache."""
        across = max(self.spans.cross.count, len(self.spans.cross.links))
        filled = np.cumsum(nodes) * across // _VALUES_AT_ONCE
        return np.split(spans, np.flatnonzero(np.diff(filled)) + 1) if len(spans) else []

    def meshes(self, level: int, spans: Ints | None = None) -> Iterator["Mesh"]:
        """Yields the mesh of these spans, or of all, one batch at a time."""
        spans = np.arange(self.spans.count) if spans is None else spans
        batches = self.batches(spans, (self.cells[spans] << level) + 1)
        return (Mesh(self, level, batch) for batch in batches)

    def locate(self, span: Ints, x: Floats) -> Floats:
        """Returns where x lies in its span: 0 at its start, 1 at its end, and linear in t."""
        stations = self.spans.stations
        s, r = np.maximum(x - stations[span], 0.0), np.maximum(stations[span + 1] - x, 0.0)
        t = np.log1p(s / self.near[0, span]) + np.log1p(s / (r + self.near[1, span]))
        return np.where(r == 0, 1.0, np.minimum(t / self.range[span], 1.0))

    def unknowns(self, level: int) -> int:
        """Returns a close upper bound on the number of unknowns on that level."""
        return int(((self.cells << level) + 1).sum()) * self.spans.cross.count


class Mesh:
    """The nodes of some spans, in order, on one level. A station has a node in each of its spans.

    With `ends`, only each span's first and last cell are there, and stand apart.
    """

    def __init__(
        self, grading: Grading, level: int, spans: ArrayLike | None = None, ends: bool = False
    ) -> None:
        self.grading, self.level, self.ends = grading, level, ends
        self.spans: Ints = np.arange(grading.spans.count) if spans is None else np.asarray(spans)
        self.cells: Ints = grading.cells[self.spans] << level
        count = np.full(2 * len(self.spans), 2) if ends else self.cells + 1
        self.last: Ints = np.cumsum(count) - 1  # the nodes that no cell follows
        self.first: Ints = self.last - count + 1
        self.span: Ints = np.repeat(self.spans, 4 if ends else count)
        self.size = len(self.span)
        self.place: Ints = np.arange(self.size) - np.repeat(self.first, count)
        if ends:
            self.place += np.multiply.outer(self.cells - 1, [0, 0, 1, 1]).ravel()

        a, b = grading.near[:, self.span]
        length = grading.spans.lengths[self.span]
        cells = grading.cells[self.span] << level
        step = grading.range[self.span] / cells
        t = np.log(a / (length + b)) + self.place * step
        self.offset: Floats = a * np.expm1(self.place * step) / (1 + np.exp(t))
        end = self.place == cells
        self.offset[end] = length[end]
        self.x: Floats = grading.spans.stations[self.span] + self.offset
        self.x[end] = grading.spans.stations[self.span[end] + 1]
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
