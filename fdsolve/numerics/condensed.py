"""The same difference equations as the assembled matrix, eliminated in a better order.

A span of constant section condenses, mode by mode, to springs between its two ends. One sweep then
carries the stiffness of all the rope so far from station to station, in modal coordinates: a span
costs one dense Cholesky inversion, and a break a change of rank one. A span under a varying law
has no modes, and is swept cell by cell.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import blas, lapack

from fdsolve._types import Floats, Ints, Progress
from fdsolve.numerics import memory
from fdsolve.numerics.cells import Cells
from fdsolve.numerics.mesh import Mesh, split
from fdsolve.numerics.modes import Basis, condense, find_basis, rubber_matrix, spread
from fdsolve.numerics.problem import Problem

_Back = Callable[[Floats], Floats]
"""Takes the coordinates after a step of the sweep to those before it."""


class _Step(NamedTuple):
    """A whole span, or one cell. A shunt is a dense matrix, or just its diagonal."""

    series: Floats
    shunts: tuple[Floats, Floats]
    loads: tuple[Floats, Floats]


def require_memory(problem: Problem, level: int) -> None:
    spans, cells = problem.spans, problem.grading.cells << level
    steps = int(np.where(spans.varies, cells, 1).sum())
    memory.require_condensed(steps, len(spans.sections), spans.cross.count, int(cells.max()))


class Condenser:
    """Holds what all levels share: the modes of each distinct section."""

    def __init__(self, problem: Problem, progress: Progress) -> None:
        self.problem = problem
        sections = problem.spans.sections
        known: dict[object, Basis] = {}
        self._bases = []
        for number, section in enumerate(sections):
            progress("modes of each section", number, len(sections))
            key = section.key("stiffness", "rubber")
            if key not in known:
                known[key] = find_basis(section)
            self._bases.append(known[key])

    def basis(self, span: int) -> Basis:
        return self._bases[int(self.problem.spans.section[span])]

    def rates(self, part: range) -> Floats:
        rates = np.zeros((len(part), self.problem.cross.count))
        for row, span in zip(rates, part, strict=True):
            known = self.basis(span).rates
            row[: len(known)] = known
        return rates

    def solve(self, level: int, progress: Progress) -> "CondensedSolution":
        problem, spans = self.problem, self.problem.spans
        front = _Front(problem, self.basis(0))
        trail: list[tuple[_Back | None, list[_Back]]] = []
        for part in split(problem.grading, level):
            progress(f"mesh {level + 1}", part.start, spans.count)
            chains = condense(Mesh(problem.grading, level, part), self.rates(part))
            for i, span in enumerate(part):
                basis = self.basis(span)
                joint = front.cross_station(span, basis) if span else None
                if spans.varies[span]:
                    steps = list(map(front.advance, self._cells(span, level)))
                else:
                    size = len(basis.rates)
                    start, end = chains.shunt[:, i, :size]
                    loads = (
                        problem.plane_force(span, 0.0) @ basis.shapes,
                        -problem.plane_force(span, spans.lengths[span]) @ basis.shapes,
                    )
                    steps = [front.advance(_Step(chains.series[i, :size], (start, end), loads))]
                trail.append((joint, steps))

        y, found = front.finish(), []
        while trail:
            joint, steps = trail.pop()
            nodes = [y]
            for back in reversed(steps):
                nodes.append(back(nodes[-1]))
            found.append(np.array(nodes[::-1]))
            y = joint(nodes[-1]) if joint else y
        return CondensedSolution(self, level, found[::-1])

    def rubber(self, cells: Cells, node: int) -> tuple[Floats, Floats]:
        section = self.problem.spans[cells.mesh.part.start]
        return rubber_matrix(section, cells.rubber[:, min(node, cells.rubber.shape[1] - 1)])

    def cells(self, span: int, level: int) -> Cells:
        return Cells(self.problem, Mesh(self.problem.grading, level, range(span, span + 1)))

    def _cells(self, span: int, level: int) -> Iterator[_Step]:
        cells, live = self.cells(span, level), self.problem.spans[span].live
        mesh = cells.mesh
        before, after = cells.forces(np.zeros((len(live), mesh.size)))
        series = (cells.stiffness * cells.per_width)[live]
        end = self.rubber(cells, 0)[0]
        for j, width in enumerate(mesh.width[:-1]):
            start, end = end, self.rubber(cells, j + 1)[0]
            loads = after[live, j], -before[live, j + 1]
            yield _Step(series[:, j], (start * (width / 2), end * (width / 2)), loads)


class _Front:
    """All the rope so far, as a stiffness and a load on the section that the sweep has reached.

    Only the lower triangle of the stiffness is kept up to date.
    """

    def __init__(self, problem: Problem, basis: Basis) -> None:
        self.problem, self.basis = problem, basis
        self.load: Floats = problem.start_load @ basis.shapes
        anchored = np.flatnonzero(problem.springs)
        shapes = basis.shapes[anchored]
        self.stiffness: Floats = np.asfortranarray(shapes.T * problem.springs[anchored] @ shapes)
        # At a clamped start only the released cables can move.
        self.free = None if problem.rope.open_ends[0] else basis.of(self._released(0, 0))

    def _released(self, station: int, span: int) -> Ints:
        spans = self.problem.spans
        return np.flatnonzero(spans[span].live & ~spans.held[station])

    def advance(self, step: _Step) -> _Back:
        series, size = step.series, len(step.series)
        behind = self.stiffness
        _add(behind, step.shunts[0])
        # Across a very short step, series - series @ inverse @ series would cancel.
        short = series.max() > 1e3 * behind.diagonal().max()
        whole = _symmetric(behind) if short else None
        _add(behind, series)
        if self.free is None:
            inverse = _invert(behind)
        else:
            lever = _whitened(self.free, blas.dsymm(1.0, behind, self.free, lower=1), self.free)
            inverse, self.free, whole = np.asfortranarray(lever.T @ lever), None, None
        moved = blas.dsymv(1.0, inverse, self.load + step.loads[0], lower=1)
        packed = lapack.dtrttp(inverse, uplo="L")[0]

        if whole is not None:
            self.stiffness = blas.dsymm(1.0, inverse, whole, lower=1) * series[:, None]
        else:
            inverse *= series
            inverse *= -series[:, None]
            _add(inverse, series)
            self.stiffness = inverse
        _add(self.stiffness, step.shunts[1])
        self.load = series * moved + step.loads[1]
        return lambda y: moved + blas.dspmv(size, 1.0, packed, series * y, lower=1)

    def cross_station(self, station: int, basis: Basis) -> _Back:
        """Lets the released cables' near faces go, and changes to the next span's coordinates."""
        old, self.basis = self.basis, basis
        loose = old.of(self._released(station, station - 1))
        reaction = blas.dsymm(1.0, self.stiffness, loose, lower=1) if loose.size else loose
        lever, pull = np.hsplit(_whitened(loose, reaction, np.vstack([loose, reaction])), 2)
        give = lever @ self.load
        if loose.size:
            self.stiffness = blas.dsyrk(-1.0, pull.T, 1.0, self.stiffness, lower=1, overwrite_c=1)
            self.load = self.load - give @ pull
        weight = old.weight * self.problem.spans.held[station]
        if basis is not old:
            change = (old.shapes.T * weight) @ basis.shapes
            self.stiffness = (blas.dsymm(1.0, self.stiffness, change, lower=1).T @ change).T
            self.load = self.load @ change

        def back(y: Floats) -> Floats:
            if basis is not old:
                y = (weight * (basis.shapes @ y)) @ old.shapes
            before: Floats = y + (give - pull @ y) @ lever
            return before

        return back

    def finish(self) -> Floats:
        """The coordinates at the rope's end."""
        problem, basis = self.problem, self.basis
        load = self.load + problem.end_load @ basis.shapes
        if problem.rope.open_ends[1]:
            return np.asarray(blas.dsymv(1.0, _invert(self.stiffness), load, lower=1))
        free = basis.of(self._released(-1, -1))
        if not problem.end_fixed:
            clamped = np.flatnonzero(problem.spans.held[-1])
            free = np.column_stack([free, basis.of(clamped).sum(axis=1)])
            load = load + problem.tension * basis.shapes[clamped[0]]
        lever = _whitened(free, _symmetric(self.stiffness) @ free, free)
        return lever @ load @ lever


def _add(matrix: Floats, term: Floats) -> None:
    if term.ndim == 1:
        np.einsum("ii->i", matrix)[:] += term
    else:
        matrix += term


def _symmetric(lower: Floats) -> Floats:
    return np.tril(lower) + np.tril(lower, -1).T


def _factor(matrix: Floats) -> Floats:
    factor, failed = lapack.dpotrf(matrix, lower=1, overwrite_a=1)
    if failed:
        raise FloatingPointError("the matrix is singular to rounding")
    return np.asarray(factor)


def _invert(matrix: Floats) -> Floats:
    return np.asarray(lapack.dpotri(_factor(matrix), lower=1, overwrite_c=1)[0])


def _whitened(moves: Floats, reactions: Floats, vectors: Floats) -> Floats:
    """inverse(L) @ vectors.T, where L @ L.T = moves.T @ reactions is the moves' own stiffness."""
    if not moves.size:
        return vectors.T
    return np.asarray(blas.dtrsm(1.0, _factor(moves.T @ reactions), vectors.T, lower=1))


@dataclass(frozen=True, eq=False)
class CondensedSolution:
    """The coordinates at the ends of every step; the nodes between are recovered on demand."""

    condenser: Condenser
    level: int
    coordinates: list[Floats]  # for each span, (steps + 1, coordinates)

    def departure(self, mesh: Mesh) -> Floats:
        condenser, spans = self.condenser, self.condenser.problem.spans
        shape = condense(mesh, condenser.rates(mesh.part)).shape
        departure = np.empty((spans.cross.count, mesh.size))
        for span in mesh.part:
            nodes, y = mesh.nodes(span), self.coordinates[span]
            if spans.varies[span]:
                departure[:, nodes] = self._under_law(span)
            else:
                start, end = shape[:, nodes, : y.shape[1]]
                departure[:, nodes] = condenser.basis(span).shapes @ (start * y[0] + end * y[1]).T
        return departure

    def _under_law(self, span: int) -> Floats:
        section, y = self.condenser.problem.spans[span], self.coordinates[span]
        if section.live.all():
            return y.T
        cells = self.condenser.cells(span, self.level)
        follow = (self.condenser.rubber(cells, node)[1] for node in range(len(y)))
        return np.column_stack([spread(section, v, f) for v, f in zip(y, follow, strict=True)])
