"""The same difference equations as the assembled matrix, eliminated in a better order.

A span of constant section condenses, mode by mode, to springs between its two ends. What remains
is block-tridiagonal over the stations, and is solved by one sweep. A span under a varying law has
no modes, and is swept cell by cell.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from fdsolve import memory
from fdsolve._types import Floats, Progress
from fdsolve.scheme.cells import Cells
from fdsolve.scheme.mesh import Mesh
from fdsolve.scheme.model import Model
from fdsolve.solvers.condensed.chains import Chains
from fdsolve.solvers.condensed.front import Cell, Front, Run, released
from fdsolve.solvers.condensed.modes import Basis, find_basis, rubber_matrix, spread

_KEPT_BYTES = 2**24  # of chains; the others are formed again when their fields are asked for


def require_memory(model: Model, level: int) -> None:
    spans, cells = model.spans, model.grading.cells << level
    runs = np.count_nonzero(np.diff(spans.section)) + 1
    blocks = len(spans.sections) + runs + cells[spans.varies].sum() / 2
    memory.require_condensed(blocks, spans.cross.count, spans.count, level + 1, int(cells.max()))


class Condenser:
    """Holds what all levels share: the modes of each distinct section, and the loads in them."""

    def __init__(self, model: Model, progress: Progress) -> None:
        self.model = model
        spans = model.spans
        known: dict[object, Basis] = {}
        bases = []
        for number, section in enumerate(spans.sections):
            progress("modes of each section", number, len(spans.sections))
            key = section.key("stiffness", "rubber")
            if key not in known:
                known[key] = find_basis(section)
            bases.append(known[key])
        self.bases = [bases[number] for number in spans.section]
        self._stretches: list[Run | int] = []  # an int is a span under a law
        for _, members in groupby(range(spans.count), self.bases.__getitem__):
            run = list(members)
            self._stretches += (
                run if spans.varies[run[0]] else [self._run(range(run[0], run[-1] + 1))]
            )
        self._kept: dict[tuple[int, range], Chains] = {}
        self._kept_bytes = 0

    def _run(self, run: range) -> Run:
        model, basis = self.model, self.bases[run.start]
        spans, lengths = np.array(run), model.spans.lengths
        return Run(
            run,
            model.plane.force(spans, np.zeros(len(run))).T @ basis.shapes,
            -model.plane.force(spans, lengths[spans]).T @ basis.shapes,
            [released(model, basis, station, station) for station in run[1:]],
            np.sqrt(basis.rates) + 1 / lengths.sum(),
        )

    def chains(self, level: int, part: range) -> Chains:
        if (level, part) in self._kept:
            return self._kept[level, part]
        rates = np.zeros((len(part), self.model.cross.count))
        for row, basis in zip(rates, self.bases[part.start : part.stop], strict=True):
            row[: len(basis.rates)] = basis.rates
        chains = Chains(Mesh(self.model.grading, level, part), rates)
        if self._kept_bytes + chains.nbytes <= _KEPT_BYTES:
            self._kept[level, part] = chains
            self._kept_bytes += chains.nbytes
        return chains

    def solve(self, level: int, progress: Progress) -> "CondensedSolution":
        model, count = self.model, self.model.spans.count
        springs = np.empty((3, count, model.cross.count))
        for part in model.grading.parts:
            progress(f"mesh {level + 1}: spans", part.start, count)
            chains = self.chains(level, part)
            springs[:, part.start : part.stop] = chains.series, *chains.shunts

        front, trail = Front(model, self.bases[0]), []
        for stretch in self._stretches:
            first = stretch if isinstance(stretch, int) else stretch.spans.start
            progress(f"mesh {level + 1}: stations", first, count)
            joint = front.cross_station(first, self.bases[first]) if first else None
            if isinstance(stretch, int):
                trail.append(
                    (joint, _chained(list(map(front.cross_cell, self._cells(first, level)))))
                )
            else:
                here = springs[:, first : stretch.spans.stop, : len(stretch.beyond)]
                trail.append((joint, front.cross_run(stretch, here[0], here[1:])))

        y = front.finish()
        found: list[Floats] = []
        while trail:
            joint, back = trail.pop()
            found += reversed(back(y))
            y = joint(found[-1][0]) if joint else y
        return CondensedSolution(self, level, found[::-1])

    def cells(self, span: int, level: int) -> Cells:
        return Cells(self.model, Mesh(self.model.grading, level, range(span, span + 1)))

    def rubber(self, cells: Cells, node: int) -> tuple[Floats, Floats]:
        section = self.model.spans[cells.mesh.part.start]
        return rubber_matrix(section, cells.rubber[:, min(node, cells.rubber.shape[1] - 1)])

    def _cells(self, span: int, level: int) -> Iterator[Cell]:
        cells, live = self.cells(span, level), self.model.spans[span].live
        before, after = cells.forces(np.zeros((len(live), cells.mesh.size)))
        steel = (cells.stiffness * cells.per_width)[live]
        end = self.rubber(cells, 0)[0]
        for j, width in enumerate(cells.mesh.width[:-1]):
            start, end = end, self.rubber(cells, j + 1)[0]
            loads = after[live, j], -before[live, j + 1]
            yield Cell(steel[:, j], (start * (width / 2), end * (width / 2)), loads)


def _chained(steps: list[Callable[[Floats], Floats]]) -> Callable[[Floats], list[Floats]]:
    def back(y: Floats) -> list[Floats]:
        nodes = [y]
        for step in reversed(steps):
            nodes.append(step(nodes[-1]))
        return [np.array(nodes[::-1])]

    return back


@dataclass(frozen=True, eq=False)
class CondensedSolution:
    """The coordinates at the ends of every span; the nodes between are recovered on demand."""

    condenser: Condenser
    level: int
    coordinates: list[Floats]  # for each span, a row for each end; under a law, for each node

    def on(self, part: range) -> tuple[Mesh, Floats]:
        condenser, spans = self.condenser, self.condenser.model.spans
        chains = condenser.chains(self.level, part)
        departure = np.empty((spans.cross.count, chains.mesh.size))
        for span in part:
            nodes = departure[:, chains.mesh.nodes(span)]
            if spans.varies[span]:
                nodes[:] = self._under_law(span)
            else:
                modal = chains.between(span, *self.coordinates[span])
                np.matmul(condenser.bases[span].shapes, modal.T, out=nodes)
        return chains.mesh, departure

    def _under_law(self, span: int) -> Floats:
        section, y = self.condenser.model.spans[span], self.coordinates[span]
        if section.live.all():
            return y.T
        cells = self.condenser.cells(span, self.level)
        follow = (self.condenser.rubber(cells, node)[1] for node in range(len(y)))
        return np.column_stack([spread(section, v, f) for v, f in zip(y, follow, strict=True)])
