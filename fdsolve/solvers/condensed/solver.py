"""Cuts the rope into runs, eliminates them one after another, and recovers the nodes on demand."""

from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise

import numpy as np

from fdsolve import memory
from fdsolve._types import Floats, Ints, Progress
from fdsolve.scheme.cells import Cells, Springs
from fdsolve.scheme.ends import Ends
from fdsolve.scheme.mesh import Mesh
from fdsolve.scheme.model import Model
from fdsolve.solvers.condensed.chains import between
from fdsolve.solvers.condensed.changes import Chain
from fdsolve.solvers.condensed.modes import Basis, choose_bases, find_basis
from fdsolve.solvers.condensed.runs import Run, Terms, build_run
from fdsolve.solvers.condensed.schur import SchurComplement

_RUN_VALUES = 2**19  # at its joints; a longer run is cut, at the price of a few dense inversions
_KEPT_VALUES = 2**23  # of all runs; the others are eliminated a second time on the way back
_KEPT_CHAIN_VALUES = 2**21  # on level 0; its chains take four numbers for each
_MANY_RUNS = 6  # Narrowing a loop's seam costs about what two runs save by it.
_END_NODES = 4  # of a span: two of its first cell, and two of its last


def linear_terms(cells: Cells) -> tuple[Springs, Floats | None]:
    """Returns the springs, and the loads that plane sections leave within a span, if any."""
    if not cells.model.spans.uneven[cells.mesh.spans].any():
        return cells.springs, None
    return cells.springs, cells.unbalanced(np.zeros((cells.model.cross.count, cells.mesh.size)))


class Condenser:
    """Holds what all levels share: each span's base section, and its modes.

    Attributes:
        base: For each span, the number of its base section in `bases`.
        differing: For each span, how many cables and links are unlike its base's.
        changed: For each span, whether it is solved cell by cell, and not as one element.
    """

    def __init__(self, model: Model, progress: Progress) -> None:
        self.model, self._progress = model, progress
        self._sections, self.base, self.differing = choose_bases(model)
        self.changed = (self.differing > 0) | model.spans.uneven | (not model.linear)
        self._coarsest_chains: dict[int, Chain] = {}  # by the first span of each run

    @cached_property
    def bases(self) -> list[Basis]:
        """The modes of each distinct base section."""
        bases: list[Basis] = []
        for section in self._sections:
            self._progress("modes of each section", len(bases), len(self._sections))
            bases.append(find_basis(self.model, *section))
        return bases

    def require_memory(self, level: int) -> None:
        """Refuses a level that would not fit."""
        cells = self.model.grading.cells << level
        matrices = 2 * np.count_nonzero(np.diff(self.base)) + 3 * self.base.max() + 10
        nodes = 2 * int(np.where(self.changed, cells, _END_NODES).sum())  # with the coarser levels
        changes_per_cell = np.where(self.changed, self.differing + 1, 0)
        most_changes = int((cells * changes_per_cell).max())  # of one span
        working = 6 * most_changes + 50 * cells.max()
        memory.require_condensed(self.model.cross.count, matrices, nodes, working)

    def solve(
        self,
        level: int,
        progress: Progress,
        terms: Terms = linear_terms,
        ends: Ends | None = None,
        kept_as: type = np.float64,
    ) -> "CondensedSolution":
        """Solves one level. Newton's method gives its own `terms` and `ends`.

        `kept_as` is the type of the numbers in the solution.
        """
        model, cables = self.model, self.model.cross.count
        # The joints up to the end of each span
        joints = np.cumsum(np.where(self.changed, model.grading.cells << level, 1))
        portion = joints // max(_RUN_VALUES // cables, 4 * cables)
        starts_run = (np.diff(self.base) != 0) | (np.diff(portion) != 0)
        edges = [0, *np.flatnonzero(starts_run) + 1, len(joints)]
        # Of a far larger rope, so small a share would save little time for its memory.
        kept_values = _KEPT_VALUES if joints[-1] * cables < 4 * _KEPT_VALUES else 0

        behind = SchurComplement(self.bases[self.base[0]], ends or model.ends)
        ways_back = []
        for first, last in pairwise(edges):
            progress(f"mesh {level + 1}", first, len(joints))
            basis = self.bases[self.base[first]]
            to_whole_seam = behind.narrow_seam(first) if len(edges) > _MANY_RUNS else None
            over_station = behind.cross_station(first, basis) if first else None
            build = partial(self._run, np.arange(first, last), level, terms)
            keep = (joints[-1] - joints[last - 1]) * cables <= kept_values
            ways_back.append((to_whole_seam, over_station, behind.cross_run(build, keep)))

        y = behind.finish()
        from_the_end: list[Floats] = []
        while ways_back:  # popping frees each run as soon as it is solved
            to_whole_seam, over_station, over_run = ways_back.pop()
            y, run, moves, jumps = over_run(y)
            from_the_end += reversed(self._nodes(run, moves, jumps, kept_as))
            if over_station:
                y = over_station(y)
            if to_whole_seam:
                y = to_whole_seam(y)
        return CondensedSolution(self, level, from_the_end[::-1])

    def _run(self, spans: Ints, level: int, terms: Terms) -> tuple[Run, Chain]:
        """Returns the run of these spans, and its base's chain."""
        model, first = self.model, int(spans[0])
        run = build_run(self.bases[self.base[first]], spans, self.changed[spans], level, terms)
        # Newton's steps come back to level 0 again and again, and do not alter its base.
        if level > 0 or model.linear or model.grading.unknowns(0) > _KEPT_CHAIN_VALUES:
            return run, Chain(run.elements, run.beyond)
        if first not in self._coarsest_chains:
            self._coarsest_chains[first] = Chain(run.elements, run.beyond)
        return run, self._coarsest_chains[first]

    def _nodes(self, run: Run, moves: Floats, jumps: Floats, kept_as: type) -> list[Floats]:
        """Returns each span's nodes: all if it is changed, or else the two of either end cell."""
        changed = self.changed[run.spans]
        count = np.where(changed, np.diff(run.first) + 1, _END_NODES)
        last = np.cumsum(count) - 1
        place = np.arange(last[-1] + 1) - np.repeat(last + 1 - count, count)
        past_start = np.where(np.repeat(changed, count), place, 0)
        nodes = moves[np.repeat(run.first[:-1], count) + past_start]
        nodes[last] = moves[run.first[1:]] - jumps[1:]

        # In an unchanged span, the node beside either end follows from the force at that end.
        at = last[~changed]
        start, end, rates = nodes[at - 3], nodes[at], run.basis.rates
        give, start_spring, end_spring = (values[~changed] for values in run.elements)
        strain = (end - start) / give
        near, far = run.end_widths[:, :, None]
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
        """Returns the departure at the nodes of a mesh of this level."""
        condenser = self.condenser
        departure = np.empty((condenser.model.cross.count, mesh.size))
        new_base = np.flatnonzero(np.diff(condenser.base[mesh.spans])) + 1
        for first, last in pairwise([0, *new_base.tolist(), len(mesh.spans)]):
            spans = mesh.spans[first:last]
            basis = condenser.bases[condenser.base[spans[0]]]
            if mesh.ends:
                nodes = slice(first * _END_NODES, last * _END_NODES)
                rows = self._end_cells(spans)
            else:
                nodes = slice(mesh.first[first], mesh.last[last - 1] + 1)
                rows = self._all_nodes(spans, basis, mesh)
            np.matmul(basis.shapes, np.concatenate(rows).T, out=departure[:, nodes])
        return departure

    def _end_cells(self, spans: Ints) -> list[Floats]:
        """Returns the coordinates at the nodes of each span's first and last cell."""
        known = [self.coordinates[span] for span in spans.tolist()]
        return [cell for nodes in known for cell in (nodes[:2], nodes[-2:])]

    def _all_nodes(self, spans: Ints, basis: Basis, mesh: Mesh) -> list[Floats]:
        """Returns the coordinates at every node of some spans of the mesh, which have one base."""
        rows = [self.coordinates[span] for span in spans.tolist()]
        closed = np.flatnonzero(~self.condenser.changed[spans])
        if not len(closed):
            return rows
        if len(closed) < len(mesh.spans):
            mesh = Mesh(mesh.grading, self.level, spans[closed])
        ends = np.array([rows[number] for number in closed])
        nodes = between(mesh, basis.rates, ends[:, 0], ends[:, -1])
        for number, first, last in zip(closed, mesh.first, mesh.last, strict=True):
            rows[number] = nodes[first : last + 1]
        return rows
