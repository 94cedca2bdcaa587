"""Cuts the rope into runs, eliminates them one after another, and recovers the nodes on demand."""

from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise

import numpy as np

from fdsolve import memory
from fdsolve._types import Floats, Ints, Progress
from fdsolve.scheme.cells import Cells, Springs
from fdsolve.scheme.mesh import Mesh
from fdsolve.scheme.model import Model
from fdsolve.solvers.condensed.chains import between
from fdsolve.solvers.condensed.modes import Basis, choose_bases, find_basis
from fdsolve.solvers.condensed.runs import Run, Terms, build_run
from fdsolve.solvers.condensed.schur import SchurComplement

_RUN_VALUES = 2**19  # at its joints; a longer run is cut, at the price of a few dense inversions
_KEPT_VALUES = 2**23  # of all runs; the others are eliminated a second time on the way back


def linear_terms(cells: Cells) -> tuple[Springs, Floats | None]:
    """Returns the springs, and the loads that plane sections leave within a span, if any."""
    if not cells.model.spans.uneven[cells.mesh.spans].any():
        return cells.springs, None
    return cells.springs, cells.unbalanced(np.zeros((cells.model.cross.count, cells.mesh.size)))


class Condenser:
    """Holds what all levels share: each span's base section, and its modes."""

    def __init__(self, model: Model, progress: Progress) -> None:
        self.model, self._progress, spans = model, progress, model.spans
        self._sections, self.base, self.differing = choose_bases(model)
        self.changed = (self.differing > 0) | spans.uneven | (not model.linear)

    @cached_property
    def bases(self) -> list[Basis]:
        bases: list[Basis] = []
        for section in self._sections:
            self._progress("modes of each section", len(bases), len(self._sections))
            bases.append(find_basis(self.model, *section))
        return bases

    def require_memory(self, level: int) -> None:
        model, cells = self.model, self.model.grading.cells << level
        blocks = 2 * np.count_nonzero(np.diff(self.base)) + 3 * self.base.max() + 10
        nodes = 2 * int(np.where(self.changed, cells, 4).sum())  # with the coarser levels
        changes = int((cells * (self.differing + self.changed)).max())  # of one span
        memory.require_condensed(model.cross.count, blocks, nodes, 6 * changes + 50 * cells.max())

    def solve(
        self,
        level: int,
        progress: Progress,
        terms: Terms = linear_terms,
        start_load: Floats | None = None,
        kept_as: type = np.float64,
    ) -> "CondensedSolution":
        model, cables = self.model, self.model.cross.count
        joints = np.cumsum(np.where(self.changed, model.grading.cells << level, 1))
        filled = joints // max(_RUN_VALUES // cables, 4 * cables)
        edges = [0, *np.flatnonzero(np.diff(self.base) | np.diff(filled)) + 1, len(joints)]
        start_load = model.start_load if start_load is None else start_load
        behind, steps = SchurComplement(self.bases[self.base[0]], start_load), []
        # Of a far larger rope, so small a share would save little time for its memory.
        kept = _KEPT_VALUES if joints[-1] * cables < 4 * _KEPT_VALUES else 0
        for first, last in pairwise(edges):
            progress(f"mesh {level + 1}", first, len(joints))
            basis, spans = self.bases[self.base[first]], np.arange(first, last)
            station = behind.cross_station(first, basis) if first else None
            build = partial(build_run, basis, spans, self.changed[spans], level, terms)
            keep = (joints[-1] - joints[last - 1]) * cables <= kept
            steps.append((station, behind.cross_run(build, keep)))

        y = behind.finish()
        found: list[Floats] = []
        while steps:
            station, back = steps.pop()
            y, run, moves, jumps = back(y)
            found += reversed(self._nodes(run, moves, jumps, kept_as))
            y = station(y) if station else y
        return CondensedSolution(self, level, found[::-1])

    def _nodes(self, run: Run, moves: Floats, jumps: Floats, kept_as: type) -> list[Floats]:
        """Of each span: all its nodes if it is changed, or else the two of either end cell."""
        changed = self.changed[run.spans]
        count = np.where(changed, np.diff(run.first) + 1, 4)
        last = np.cumsum(count) - 1
        place = np.arange(last[-1] + 1) - np.repeat(last + 1 - count, count)
        nodes = moves[np.repeat(run.first[:-1], count) + place * np.repeat(changed, count)]
        nodes[last] = moves[run.first[1:]] - jumps[1:]

        at = last[~changed]
        start, end, rates = nodes[at - 3], nodes[at], run.basis.rates
        give, start_spring, end_spring = (values[~changed] for values in run.elements)
        strain, (near, far) = (end - start) / give, run.end_widths[:, :, None]
        nodes[at - 2] = start + near * (strain + (rates * near / 2 - start_spring) * start)
        nodes[at - 1] = end - far * (strain + (end_spring - rates * far / 2) * end)
        nodes = nodes.astype(kept_as, copy=False)
        return [nodes[a:b] for a, b in pairwise([0, *(last + 1).tolist()])]


@dataclass(frozen=True, eq=False)
class CondensedSolution:
    """The coordinates at the joints. The nodes between are recovered on demand."""

    condenser: Condenser
    level: int
    coordinates: list[Floats]  # for each span, as `Condenser._nodes` gives them

    def on(self, mesh: Mesh) -> Floats:
        condenser, known = self.condenser, self.coordinates
        departure = np.empty((condenser.model.cross.count, mesh.size))
        per_span = mesh.size // len(mesh.spans)
        for first, last in self._stretches(mesh.spans):
            spans = mesh.spans[first:last]
            basis, changed = condenser.bases[condenser.base[spans[0]]], condenser.changed[spans]
            if mesh.ends:
                nodes = slice(first * per_span, last * per_span)
                rows = [
                    part for span in spans.tolist() for part in (known[span][:2], known[span][-2:])
                ]
            else:
                nodes = slice(mesh.first[first], mesh.last[last - 1] + 1)
                rows = [known[span] for span in spans.tolist()]
                if len(closed := np.flatnonzero(~changed)):
                    inner = (
                        mesh
                        if len(closed) == len(mesh.spans)
                        else Mesh(mesh.grading, self.level, spans[closed])
                    )
                    ends = np.array([rows[number] for number in closed])
                    found = between(inner, basis.rates, ends[:, 0], ends[:, -1])
                    for number, a, b in zip(closed, inner.first, inner.last + 1, strict=True):
                        rows[number] = found[a:b]
            np.matmul(basis.shapes, np.concatenate(rows).T, out=departure[:, nodes])
        return departure

    def _stretches(self, spans: Ints) -> list[tuple[int, int]]:
        """Of these spans, each with one base."""
        edges = np.flatnonzero(np.diff(self.condenser.base[spans])) + 1
        return list(pairwise([0, *edges.tolist(), len(spans)]))
