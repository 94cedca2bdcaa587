"""Forces and displacements along the rope, extrapolated from nested meshes to cells of no size."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from fdsolve._types import Floats, Ints
from fdsolve.scheme.cells import Cells
from fdsolve.scheme.mesh import Mesh
from fdsolve.scheme.model import Model
from fdsolve.solution.balance import Balance
from fdsolve.solution.interpolation import prolong, stencil


class MeshSolution(Protocol):
    """What a linear solver gives for one level."""

    @property
    def level(self) -> int: ...

    def on(self, part: range) -> tuple[Mesh, Floats]:
        """The mesh of a run of spans, and the departure at its nodes."""


@dataclass(frozen=True, eq=False)
class State:
    """The rope at some points. Every quantity has one column per point."""

    model: Model
    span: Ints
    x: Floats
    values: Floats  # the cables' forces, and under them their departures

    @property
    def force(self) -> Floats:
        return self.values[: self.model.cross.count]

    @property
    def departure(self) -> Floats:
        return self.values[self.model.cross.count :]

    @property
    def displacement(self) -> Floats:
        offset = self.x - self.model.spans.stations[self.span]
        return self.departure + self.model.plane.displacement(self.span, offset)

    @cached_property
    def _rubber(self) -> Floats:
        return self.model.spans.at("rubber", self.span, self.x)

    @cached_property
    def angle(self) -> Floats:
        """A debonded link slides without shearing any rubber."""
        slip = self.model.spans.slip @ self.departure
        return np.asarray(slip * ((self._rubber > 0) / self.model.cross.gap[:, None]))

    @property
    def stress(self) -> Floats:
        rubber = self.model.rope.rubber
        return self.angle * (rubber.initial_modulus * rubber.shape_factor * self._rubber)

    @property
    def stiffness(self) -> Floats:
        return self.model.spans.at("stiffness", self.span, self.x)

    @property
    def utilisation(self) -> Floats:
        """Force over breaking force; huge but finite in a loaded cable that has no strength."""
        breaking_force = self.model.cross.breaking_force
        assert breaking_force is not None
        factor = np.maximum(self.model.spans.at("strength", self.span, self.x), 1e-100)
        return self.force / (breaking_force[:, None] * factor)


@dataclass(frozen=True, eq=False)
class Field:
    """The solution at the nodes of a run of spans."""

    model: Model
    mesh: Mesh
    values: Floats

    @cached_property
    def nodes(self) -> State:
        return State(self.model, self.mesh.span, self.mesh.x, self.values)

    def at(self, span: Ints, x: Floats) -> State:
        model, mesh, local = self.model, self.mesh, span - self.mesh.part.start
        position = mesh.grading.locate(span, x) * mesh.cells[local]
        nodes, weights = stencil(position, mesh.cells[local])
        nodes += mesh.first[local, None]
        values = np.einsum("vpk,pk->vp", self.values[:, nodes], weights)
        state = State(model, span, x, values)
        if model.gravity:  # the weight's share is linear in x, and need not be interpolated
            miss = (mesh.offset[nodes] * weights).sum(axis=1) - (x - model.spans.stations[span])
            state.force[:] += model.gravity * state.stiffness * miss
        return state

    def finer(self) -> "Field":
        mesh = Mesh(self.mesh.grading, self.mesh.level + 1, self.mesh.part)
        return Field(self.model, mesh, prolong(self.values, self.mesh))


def raw_field(model: Model, solution: MeshSolution, part: range, balance: Balance | None) -> Field:
    mesh, departure = solution.on(part)
    cells, spans = Cells(model, mesh), model.spans
    before, force = cells.forces(departure)
    if balance is not None:
        balance.record(cells, before, force)
    # The balance has measured what rounding left of these forces, which are zero by definition.
    force[:, mesh.first] *= spans.held[part.start : part.stop].T
    force[:, mesh.last] = before[:, mesh.last] * spans.held[part.start + 1 : part.stop + 1].T
    if not cells.stiffness.all():
        force *= cells.stiffness > 0
        for span in part:
            if (void := spans[span].void).any():  # an empty place moves with the cables' mean
                nodes = mesh.nodes(span)
                departure[void, nodes] = departure[spans[span].live, nodes].mean(axis=0)
    return Field(model, mesh, np.vstack([force, departure]))


def extrapolate(levels: Sequence[Field]) -> tuple[Field, Field]:
    """Richardson's extrapolation of successive levels: the best field with and without the last.

    The error of the symmetric scheme is a series in even powers of the step. Each term is removed
    at the nodes that two levels share, and the small correction interpolated to the others.
    """
    best = previous = levels[0]
    row = [best.values]
    for field in levels[1:]:
        previous = best
        shared = np.take(field.values, field.mesh.shared, axis=1)
        correction, row_before, row = None, row, [field.values]
        for order, coarse in enumerate(row_before, 1):
            step = shared - coarse
            step *= 1 / (4**order - 1)
            if correction is not None:
                step += correction * (4**order / (4**order - 1))
            correction = step
            if field is not levels[-1] or order == len(row_before):  # others feed the next level
                row.append(prolong(correction, previous.mesh))
                row[-1] += field.values
        best = Field(field.model, field.mesh, row[-1])
    return best, previous
