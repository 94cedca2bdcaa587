"""The fields on each of the nested meshes, and their extrapolation to cells of no size.

A kink in the rubber's law leaves an error of third order, so then only the last three levels are
extrapolated. The answer without the finest level, which serves only the estimate, then interpolates
its correction over four nodes, because eight would ring at a kink.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fdsolve._types import Floats, Ints
from fdsolve.scheme.balance import Balance
from fdsolve.scheme.cells import Cells
from fdsolve.scheme.interpolation import prolong, stencil
from fdsolve.scheme.mesh import Mesh
from fdsolve.scheme.model import Model
from fdsolve.scheme.sideways import SLOPES, TWIST, integrals
from fdsolve.solution.fields.rows import Rows
from fdsolve.solution.fields.settling import settle
from fdsolve.solution.fields.state import Field
from fdsolve.solvers.condensed.solver import CondensedSolution
from fdsolve.solvers.creep import AgedSolution
from fdsolve.solvers.direct import NodalSolution
from fdsolve.solvers.levels import LevelSolution

_POINTS_AT_KINKS = 4


class _Nodes(NamedTuple):
    """A level's solution at the nodes of some spans: a field's values, and what a balance takes."""

    values: Floats
    departure: Floats
    before: Floats
    after: Floats


def raw_field(
    model: Model, solution: LevelSolution, spans: ArrayLike, balance: Balance | None = None
) -> Field:
    """Returns the field at the nodes of these spans, on one level."""
    cells = Cells(model, Mesh(model.grading, solution.level, spans))
    nodes = (
        _aged(cells, solution) if isinstance(solution, AgedSolution) else _elastic(cells, solution)
    )
    if balance is not None:
        balance.record(cells, nodes.departure, nodes.before, nodes.after)
    return Field(model, cells.mesh, nodes.values)


def _aged(cells: Cells, solution: AgedSolution) -> _Nodes:
    """Sums the elastic ropes by their weights. The stress takes each with its own modulus too."""
    moves, terms = Rows.of(cells.model).moves, []
    for weight, elastic, part in solution.parts:
        nodes = _elastic(Cells(elastic, cells.mesh), part, settled=True)
        values = np.vstack([nodes.values, elastic.rubber_share * nodes.values[moves]])
        terms.append([weight * array for array in nodes._replace(values=values)])
    return _Nodes(*(np.sum(arrays, axis=0) for arrays in zip(*terms, strict=True)))


def _elastic(
    cells: Cells, solution: NodalSolution | CondensedSolution, settled: bool = False
) -> _Nodes:
    """If `settled`, the empty places are found at once, for a sum of ropes cannot find them."""
    model, mesh, count = cells.model, cells.mesh, cells.model.cross.count
    departure = solution.on(mesh)
    before, after = cells.forces(departure)
    force = after[:count].copy()
    force[:, mesh.last] = before[:count, mesh.last]
    values = _tidied(model, mesh.span, mesh.first, mesh.last, force, departure[:count])
    if cells.slopes:
        assert isinstance(solution, NodalSolution)
        shifts = NodalSolution(solution.mesh, integrals(solution.mesh, solution.values[count:]))
        reactions = cells.slopes.misfits(after[count:] - before[count:])[:SLOPES]
        reactions[TWIST] += cells.slopes.sideways.far_torque
        values = np.vstack([values, departure[count:], shifts.on(mesh), reactions])
    twisted = bool(cells.slopes and cells.slopes.has_torque)
    if settled or twisted:
        settle(model, mesh.span, mesh.x, values, twisted)
    return _Nodes(values, departure, before, after)


def raw_faces(model: Model, solution: LevelSolution, spans: Ints, balance: Balance) -> Floats:
    """The values of a field at the start and the end of each of these spans, and nowhere else."""
    mesh = Mesh(model.grading, solution.level, spans, ends=True)
    assert not isinstance(solution, AgedSolution)
    departure = solution.on(mesh)
    before, after = Cells(model, mesh).forces(departure)
    force, moved = np.empty((2, len(departure), 2 * len(spans)))
    force[:, ::2], force[:, 1::2] = after[:, ::4], before[:, 3::4]
    moved[:, ::2], moved[:, 1::2] = departure[:, ::4], departure[:, 3::4]
    balance.record_faces(spans, force[:, ::2], force[:, 1::2], moved)
    first = 2 * np.arange(len(spans))
    return _tidied(model, np.repeat(spans, 2), first, first + 1, force, moved)


def _tidied(
    model: Model, span: Ints, first: Ints, last: Ints, force: Floats, departure: Floats
) -> Floats:
    """The balance has measured what rounding left of the forces that are zero by definition."""
    spans = model.spans
    force[:, first] = np.where(spans.held[span[first]].T, force[:, first], 0.0)
    force[:, last] = np.where(spans.held[span[last] + 1].T, force[:, last], 0.0)
    if not spans.live[span[first]].all():
        live = spans.live[span].T
        force[~live] = 0.0
        if spans.void[span[first]].any():  # an empty place moves with the cables' mean
            departure = np.where(spans.void[span].T, departure.mean(axis=0, where=live), departure)
    return np.vstack([force, departure])


def extrapolate(levels: Sequence[Field]) -> tuple[Field, Field]:
    """Returns Richardson's extrapolation of successive levels, with and without the last.

    The error of the symmetric scheme is a series in even powers of the step. Each term is removed
    at the nodes that two levels share, and the small correction interpolated to the others.
    """
    best = previous = levels[0]
    row = [best.values]  # of Richardson's table: one level, with 0, 1, ... terms removed
    for coarse, fine in pairwise(levels):
        previous = best
        corrections = _corrections(fine, row)
        if fine is levels[-1]:
            return _corrected(fine, corrections[-1], coarse.mesh).settled(), previous
        fields = [_corrected(fine, correction, coarse.mesh) for correction in corrections]
        row = [fine.values, *(field.values for field in fields)]
        best = fields[-1]
        if not fine.model.shear.linear:
            # The error of this field is what the estimate measures. A correction has a corner where
            # the rubber yields, and a long stencil would add its own ringing to that error.
            values = prolong(corrections[-1], coarse.mesh, _POINTS_AT_KINKS) + fine.values
            best = Field(fine.model, fine.mesh, values)
    return best.settled(), previous


def _corrections(fine: Field, coarse_row: list[Floats]) -> list[Floats]:
    """Returns what removes 1, 2, ... terms of a field's error, at the coarser level's nodes."""
    shared = np.take(fine.values, fine.mesh.shared, axis=1)
    corrections: list[Floats] = []
    for order, coarse in enumerate(coarse_row, 1):
        correction = shared - coarse
        correction *= 1 / (4**order - 1)
        if corrections:
            correction += corrections[-1] * (4**order / (4**order - 1))
        corrections.append(correction)
    return corrections


def _corrected(fine: Field, correction: Floats, coarse: Mesh) -> Field:
    values = prolong(correction, coarse)
    values += fine.values
    return Field(fine.model, fine.mesh, values)


def extrapolate_faces(levels: Sequence[Floats]) -> tuple[Floats, Floats]:
    """The same for values that every level has."""
    best = previous = levels[0]
    for order in range(1, len(levels)):
        previous = levels[0]
        levels = [fine + (fine - coarse) / (4**order - 1) for coarse, fine in pairwise(levels)]
        best = levels[0]
    return best, previous


def difference(a: Field, b: Field) -> Field:
    """On the finer one's nodes, so that it includes the error of interpolating the coarser."""
    a, b = sorted((a, b), key=lambda field: field.mesh.level)
    coarse, mesh = a, b.mesh
    while a.mesh.level < mesh.level:
        a = a.finer()
    change = Field(b.model, mesh, b.values - a.values)
    if not b.model.shear.linear:  # beside a kink, `Field.at` does not interpolate forces so
        finer = mesh.level - coarse.mesh.level
        between = np.flatnonzero(mesh.place % 2**finer)
        local = np.searchsorted(mesh.spans, mesh.span[between])
        nodes = stencil(mesh.place[between] / 2**finer, coarse.mesh.cells[local])[0]
        cable, point = np.nonzero(coarse.kinked(nodes + coarse.mesh.first[local, None]))
        change.nodes.force[cable, between[point]] = 0.0
    return change
