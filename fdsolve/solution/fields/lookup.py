"""The extrapolated solution at any x. A span is opened, and its nodes found, only on demand."""

from collections import OrderedDict
from collections.abc import Iterator, Sequence

import numpy as np

from fdsolve._threads import blas_threads_for
from fdsolve._types import Floats, Ints
from fdsolve.scheme.balance import Balance
from fdsolve.scheme.mesh import Mesh
from fdsolve.scheme.model import Model
from fdsolve.solution.fields.richardson import extrapolate, raw_field
from fdsolve.solution.fields.rows import Rows
from fdsolve.solution.fields.state import Field, State
from fdsolve.solvers.levels import LevelSolution

_KEPT_BYTES = 2**26


class Lookup:
    def __init__(self, model: Model, levels: Sequence[LevelSolution]) -> None:
        self.model, self.levels, stations = model, tuple(levels), model.spans.stations
        span = np.repeat(np.arange(model.spans.count), 2)
        values = np.zeros((Rows.of(model).size, len(span)))
        self.faces = State(model, span, np.repeat(stations, 2)[1:-1], values)
        """At the start and the end of every span. Whoever makes the lookup fills them in."""
        self._kept: OrderedDict[int, Floats] = OrderedDict()
        self._kept_bytes = 0

    def batches(self, spans: Ints) -> list[Ints]:
        grading = self.model.grading
        return grading.batches(spans, (grading.cells[spans] << self.levels[-1].level) // 2)

    def open(self, spans: Ints, balances: Sequence[Balance] = ()) -> tuple[Field, Field]:
        """The best field in these spans, and the best without the finest level."""
        best, previous = extrapolate(
            [
                raw_field(self.model, level, spans, balances[i] if balances else None)
                for i, level in enumerate(self.levels)
            ]
        )
        for span, first, last in zip(spans.tolist(), best.mesh.first, best.mesh.last, strict=True):
            if span not in self._kept:
                self._kept[span] = best.values[:, first : last + 1].copy()
                self._kept_bytes += self._kept[span].nbytes
        while self._kept_bytes > _KEPT_BYTES and len(self._kept) > 2 * len(spans):
            self._kept_bytes -= self._kept.popitem(last=False)[1].nbytes
        return best, previous

    def fields(self, spans: Ints) -> Iterator[Field]:
        """Of these spans, one batch at a time."""
        for batch in self.batches(spans):
            kept = [self._kept.get(span) for span in batch.tolist()]
            known = [values for values in kept if values is not None]
            if len(known) == len(batch):
                mesh = Mesh(self.model.grading, self.levels[-1].level, batch)
                yield Field(self.model, mesh, known[0] if len(known) == 1 else np.hstack(known))
            else:
                with blas_threads_for(self.model.cross.count):
                    field = self.open(batch)[0]
                yield field

    def at(self, span: Ints, x: Floats) -> State:
        """The state at points of the given spans."""
        face = np.where(x == self.faces.x[2 * span + 1], 2 * span + 1, 2 * span)
        values = np.take(self.faces.values, face, axis=1)
        inside = np.flatnonzero(x != self.faces.x[face])
        inside = inside[np.argsort(span[inside], kind="stable")]
        order = span[inside]
        for field in self.fields(np.unique(order)):
            first, last = np.searchsorted(order, field.mesh.spans[[0, -1]] + np.array([0, 1]))
            points = inside[first:last]
            for some in np.array_split(points, 1 + len(points) * len(values) // 400_000):
                values[:, some] = field.at(span[some], x[some]).values
        return State(self.model, span, x, values)
