"""Forces, displacements and shear: at some points, and at and between the nodes of some spans."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fdsolve._types import Bools, Floats, Ints
from fdsolve.scheme.cells import Cells
from fdsolve.scheme.interpolation import prolong, stencil
from fdsolve.scheme.mesh import Mesh
from fdsolve.scheme.model import Model
from fdsolve.scheme.sideways import TWIST
from fdsolve.solution.fields.rows import Rows
from fdsolve.solution.fields.settling import settle

_SHARP = 3e-3  # a smaller change of a link's stiffness, as a share, does not disturb interpolation


@dataclass(frozen=True, eq=False)
class State:
    """The rope at some points. Every quantity has one column per point."""

    model: Model
    span: Ints
    x: Floats
    values: Floats  # in the rows that `Rows` names

    @property
    def force(self) -> Floats:
        return self.values[: self.model.cross.count]

    @property
    def departure(self) -> Floats:
        return self.moves[: self.model.cross.count]

    @property
    def moves(self) -> Floats:
        """The cables' departures, and after them a free rope's slopes."""
        return self.values[Rows.of(self.model).moves]

    @property
    def stressed_moves(self) -> Floats:
        """The moves at which new rubber would have the stress that this has."""
        return self.values[Rows.of(self.model).stressed]

    @property
    def shift(self) -> Floats:
        """(2, points): how far the section has moved across and up since the start, m."""
        if not self.model.sideways:
            return np.zeros((2, len(self.x)))
        return self.values[Rows.of(self.model).shifts][:TWIST]

    @property
    def twist(self) -> Floats:
        """The angle by which it has turned since the start, rad."""
        if not self.model.sideways:
            return np.zeros(len(self.x))
        turned: Floats = self.values[Rows.of(self.model).shifts][TWIST]
        return turned / self.model.sideways.section.radius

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
        return self._angle_of(self.moves)

    def _angle_of(self, moves: Floats) -> Floats:
        return np.asarray(self.model.slip(moves) * ((self._rubber > 0) / self.gap))

    @property
    def gap(self) -> Floats:
        return self.model.spans.at("gap", self.span, self.x)

    @property
    def stress(self) -> Floats:
        angle = self._angle_of(self.stressed_moves) if self.model.aged else self.angle
        return self.model.shear(angle) * (self.model.shear.modulus * self._rubber)

    @property
    def stiffness(self) -> Floats:
        return self.model.spans.at("stiffness", self.span, self.x)

    @property
    def utilisation(self) -> Floats:
        """Force over breaking force."""
        return self.force / self.model.strength.within(self.span, self.x)

    def only(self, points: Ints | slice) -> "State":
        return State(self.model, self.span[points], self.x[points], self.values[:, points])


@dataclass(frozen=True, eq=False)
class Field:
    """The solution at the nodes of some spans."""

    model: Model
    mesh: Mesh
    values: Floats

    @cached_property
    def nodes(self) -> State:
        return State(self.model, self.mesh.span, self.mesh.x, self.values)

    def at(self, span: Ints, x: Floats) -> State:
        model, mesh, local = self.model, self.mesh, np.searchsorted(self.mesh.spans, span)
        position = mesh.grading.locate(span, x) * mesh.cells[local]
        nodes, weights = stencil(position, mesh.cells[local])
        nodes += mesh.first[local, None]
        values = np.einsum("vpk,pk->vp", self.values[:, nodes], weights)
        state = State(model, span, x, values)
        if model.has_weight or model.spans.has_outside_forces:
            # What these add to a force is linear in x, and need not be interpolated.
            miss = (mesh.offset[nodes] * weights).sum(axis=1) - (x - model.spans.stations[span])
            state.force[:] += model.plane.body_force(span, x) * miss
        settle(model, span, x, values)
        if not model.shear.linear:
            kinked = self.kinked(nodes)
            if len(points := np.flatnonzero(kinked.any(axis=0))):
                cell = mesh.first[local] + np.minimum(position.astype(int), mesh.cells[local] - 1)
                force = self._integrated(state.only(points), cell[points])
                state.force[:, points] = np.where(kinked[:, points], force, state.force[:, points])
        return state

    def nearest(self, span: Ints, x: Floats) -> State:
        """At the two nodes around one point."""
        nodes = np.flatnonzero(self.mesh.span == span)
        after = int(np.clip(np.searchsorted(self.mesh.x[nodes], x[0]), 1, len(nodes) - 1))
        return self.nodes.only(nodes[after - 1 : after + 1])

    def kinked(self, nodes: Ints) -> Bools:
        """(cables, stencils): whether the law of a link of the cable kinks among these nodes."""
        return np.asarray(self._kinks[:, nodes.max(axis=1)] > self._kinks[:, nodes[:, 0]])

    @cached_property
    def _kinks(self) -> Ints:
        """(cables, nodes): how many lie before the node."""
        cross, kinks = self.model.cross, Cells(self.model, self.mesh).kinks(self.nodes.moves)
        sharp = np.abs(kinks.bend) > _SHARP * cross.link_stiffness[kinks.link]
        count = np.zeros((cross.count, self.mesh.size), dtype=np.intp)
        count[cross.links[kinks.link[sharp]].T - 1, kinks.cell[sharp] + 1] = 1
        return np.cumsum(count, axis=1)

    def _integrated(self, state: State, cell: Ints) -> Floats:
        """No polynomial follows a force past a kink, but the smoother slip gives its slope."""
        spans, start, end = self.model.spans, self.nodes.only(cell), self.nodes.only(cell + 1)

        def pull(a: State, b: State) -> Floats:
            middle = (a.x + b.x) / 2
            flow = self.model.shear.mean(a.angle, b.angle) * spans.at("link", a.span, middle)
            weight = self.model.gravity * spans.at("stiffness", a.span, middle)
            if spans.has_outside_forces:
                departure = (a.departure + b.departure) / 2
                weight = weight + self.model.plane.outside_force(a.span, middle, departure)
            return np.asarray(spans.gather @ (flow * a.gap) + weight)

        share = np.clip((state.x - start.x) / self.mesh.width[cell], 0, 1)
        bow = share * (1 - share) * self.mesh.width[cell] * (pull(state, end) - pull(start, state))
        return (start.force + share * (end.force - start.force) + bow) * (state.stiffness > 0)

    def finer(self) -> "Field":
        mesh = Mesh(self.mesh.grading, self.mesh.level + 1, self.mesh.spans)
        return Field(self.model, mesh, prolong(self.values, self.mesh)).settled()

    def settled(self) -> "Field":
        settle(self.model, self.mesh.span, self.mesh.x, self.values)
        return self
