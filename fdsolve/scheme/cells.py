"""The difference scheme: steel acts along each cell, and rubber is lumped at its two nodes.

Where the rubber's law kinks within a cell, lumping would miss the kink by an amount that depends on
its place, and no extrapolation could remove that. So what the law has above its chord is integrated
exactly over such a cell, and shared between the two nodes.
"""

from typing import NamedTuple

import numpy as np

from fdsolve._types import Bools, Floats, Ints
from fdsolve.scheme.materials import taut
from fdsolve.scheme.mesh import Mesh
from fdsolve.scheme.model import Model
from fdsolve.scheme.sections import Coefficient
from fdsolve.scheme.sideways import SlopeCells

_LEAST_RUBBER = 1e-6  # of its stiffness, in a tangent; any less would only magnify rounding


class Springs(NamedTuple):
    """The matrix of the equations, or of their tangent. One column may stand for all."""

    steel: Floats  # (cables, cells): stiffness, N
    rubber: Floats  # (links, nodes): link stiffness, Pa


class Kinks(NamedTuple):
    """Each place at which a link's law kinks within a cell."""

    link: Ints
    cell: Ints
    place: Floats  # from 0 at the cell's start to 1 at its end
    bend: Floats  # the change of the link's stiffness there, Pa
    rise: Floats  # of the slip over the whole cell, m


class _Bent(NamedTuple):
    """Each link and node at which the rubber is past its first slope, or is so at the next node."""

    link: Ints
    node: Ints
    gap: Floats  # m
    angle: Floats
    kinks: Kinks


class Cells:
    """The coefficients on a mesh. Column j is node j, or the cell that follows it.

    A departure has a row for each member: the cables, and after them a free rope's slopes.
    """

    def __init__(self, model: Model, mesh: Mesh) -> None:
        self.model, self.mesh = model, mesh
        self._middle = mesh.x + mesh.width / 2
        self.stiffness = self._coefficient("stiffness", self._middle)
        self.link = model.rubber_share * self._coefficient("link", mesh.x)
        self.slopes = SlopeCells(model.sideways, mesh, self.link) if model.sideways else None
        self.per_width = np.divide(1, mesh.width, out=np.zeros(mesh.size), where=mesh.width > 0)

    def _coefficient(self, name: Coefficient, x: Floats) -> Floats:
        """Returns a property at an x for each node: one column each, or one for all."""
        spans, mesh = self.model.spans, self.mesh
        if spans.varies[mesh.spans].any():
            return spans.at(name, mesh.span, x)
        # Repeating a column is twice as fast as looking it up for every node.
        values = spans.at(name, mesh.span[mesh.first], x[mesh.first])
        if values.shape[1] == 1:
            return values
        return np.repeat(values, mesh.last + 1 - mesh.first, axis=1)

    def strain(self, departure: Floats) -> Floats:
        """Returns the strain in the middle of each cell, with the imposed strain."""
        mesh, count = self.mesh, self.model.cross.count
        strain = np.empty((count, mesh.size))
        # Shifting the flat array is much faster than shifting each row. What spills over from one
        # cable to the next lands on a span's last node, where it is cleared.
        flat = departure[:count].ravel()
        np.subtract(flat[1:], flat[:-1], out=strain.ravel()[:-1])
        strain[:, mesh.last] = 0.0
        strain *= self.per_width
        strain += self.model.plane.strain(mesh.span, mesh.offset + mesh.width / 2)
        if (imposed := self._coefficient("strain", self._middle)).any():
            strain += imposed
        if self.slopes:
            strain += self.slopes.strain(departure[count:])
        return strain

    def forces(self, departure: Floats) -> tuple[Floats, Floats]:
        """Returns the forces at each node, from the balance of the half cell before it and after.

        Where a span ends there is no such half cell, and the force is 0. The difference of the two
        is the equation's residual, here formed from small differences and so almost unrounded.
        For a slope only that difference has a meaning.
        """
        slip = self.model.slip(departure)
        return self._forces(departure, slip, self._bent(slip))

    def unbalanced(self, departure: Floats) -> Floats:
        """Returns the net force on each node from its own span."""
        before, after = self.forces(departure)
        return np.subtract(after, before, out=after)

    def tangent(self, departure: Floats, least: float) -> Springs:
        """Returns the springs at a departure. Each keeps at least that share of its stiffness."""
        return self._tangent(departure, self._bent(self.model.slip(departure)), least)

    def tangent_and_unbalanced(self, departure: Floats, least: float) -> tuple[Springs, Floats]:
        """Returns both for Newton's step, with one search for the rubber that has yielded."""
        slip = self.model.slip(departure)
        bent = self._bent(slip)
        before, after = self._forces(departure, slip, bent)
        return self._tangent(departure, bent, least), np.subtract(after, before, out=after)

    def kinks(self, departure: Floats) -> Kinks:
        """Returns where the rubber's law kinks within a cell. That law must not be linear."""
        bent = self._bent(self.model.slip(departure))
        assert bent is not None
        return bent.kinks

    def weights(self, departure: Floats) -> Floats:
        """Returns the force from outside on each cell, all cables together."""
        model, mesh, weights = self.model, self.mesh, np.zeros(self.mesh.size)
        if model.has_weight:
            weights += (model.gravity * self.stiffness).sum(axis=0)
        if model.spans.has_outside_forces:
            cables = departure[: model.cross.count]
            at_nodes = model.plane.outside_force(mesh.span, mesh.x, cables).sum(axis=0)
            weights += (at_nodes + np.roll(at_nodes, -1)) / 2
        return weights * mesh.width

    @property
    def ground(self) -> Floats:
        """(cables, nodes): the stiffness of the spring that ties each node to the ground, N/m."""
        return self._coefficient("ground", self.mesh.x) * self.mesh.share

    @property
    def springs(self) -> Springs:
        """The springs of the linear materials."""
        return Springs(self.stiffness, self.link)

    def _forces(self, departure: Floats, slip: Floats, bent: _Bent | None) -> tuple[Floats, Floats]:
        """`slip` is overwritten."""
        mesh, model = self.mesh, self.model
        flow = slip
        if bent is not None:
            flow[bent.link, bent.node] = bent.gap * model.shear(bent.angle)
        flow *= self.link
        count, pull = model.cross.count, model.spans.gather @ flow
        if model.spans.has_outside_forces:
            pull += model.plane.outside_force(mesh.span, mesh.x, departure[:count])

        after, before = self.strain(departure), np.empty(pull.shape)
        if model.compression_ratio < 1:
            after = taut(after, model.compression_ratio, self._slack(after))
        after *= self.stiffness  # now the force in the middle of each cell
        on_slopes = self.slopes.unbalanced(departure[count:], flow, after) if self.slopes else None
        np.multiply(pull, mesh.width_before / -2, out=before)
        weight = model.gravity * self.stiffness * (mesh.width / 2) if model.has_weight else None
        before.ravel()[1:] += (after if weight is None else after - weight).ravel()[:-1]
        pull *= mesh.width / 2
        after += pull if weight is None else pull + weight
        if on_slopes is not None:
            before = np.vstack([before, np.zeros_like(on_slopes)])
            after = np.vstack([after, on_slopes])
        if bent is not None:
            self._add_kinks(bent.kinks, before, after)
        before[:count, mesh.first] = after[:count, mesh.last] = 0.0
        return before, after

    def _add_kinks(self, kinks: Kinks, before: Floats, after: Floats) -> None:
        """Adds what the law has above its chord to the forces at both ends of each kink's cell."""
        size = kinks.bend * kinks.rise * self.mesh.width[kinks.cell] / 6
        far, near = kinks.place, 1 - kinks.place
        at_start, at_end = size * (near**3 - near), size * (far**3 - far)
        for member, share in zip(*self.model.slips.of(kinks.link), strict=True):
            np.add.at(after, (member, kinks.cell), -share * at_start)
            np.add.at(before, (member, kinks.cell + 1), share * at_end)

    def _tangent(self, departure: Floats, bent: _Bent | None, least: float) -> Springs:
        model, mesh, (steel, rubber) = self.model, self.mesh, self.springs
        if model.compression_ratio < 1:
            slack = self._slack(self.strain(departure))
            steel = steel * np.where(slack, max(model.compression_ratio, least), 1.0)
        if bent is not None:
            least = max(least, _LEAST_RUBBER)
            linear = self._at_every_node(self.link)
            rubber = linear.copy()
            rubber[bent.link, bent.node] *= np.maximum(model.shear.slope(bent.angle), least)
            # A node stands for rubber on both sides of a kink.
            link, cell, place, bend, _ = bent.kinks
            for node, share in ((cell, (1 - place) ** 2 / 2), (cell + 1, -(place**2) / 2)):
                np.add.at(rubber, (link, node), bend * share * mesh.width[cell] / mesh.share[node])
            for node in (cell, cell + 1):
                rubber[link, node] = np.maximum(rubber[link, node], least * linear[link, node])
        return Springs(steel, rubber)

    def _slack(self, strain: Floats) -> Bools:
        return strain < 0 if self.model.seeks_slack else self.model.in_slack[self.mesh.span].T

    def _at_every_node(self, values: Floats) -> Floats:
        """Returns a view with a column for each node, of values that may have one for all."""
        return np.broadcast_to(values, (len(values), self.mesh.size))

    def _bent(self, slip: Floats) -> _Bent | None:
        """Returns where the rubber has left its first slope, or None if its law is linear."""
        model, mesh = self.model, self.mesh
        if model.shear.linear:
            return None
        gaps = self._coefficient("gap", mesh.x)
        limit = model.shear.limit * gaps
        # Few links yield, and their largest slips tell which.
        largest = np.maximum(slip.max(axis=1), -slip.min(axis=1))
        links = np.flatnonzero(largest > limit.min(axis=1))
        past = np.abs(slip[links]) > limit[links]
        past[:, :-1] |= past[:, 1:]
        row, node = np.nonzero(past)
        link = links[row]
        gap = self._at_every_node(gaps)[link, node]
        has_cell = mesh.width[node] > 0
        kinks = self._kinks(slip, link[has_cell], node[has_cell], gap[has_cell])
        return _Bent(link, node, gap, slip[link, node] / gap, kinks)

    def _kinks(self, slip: Floats, link: Ints, cell: Ints, gap: Floats) -> Kinks:
        """Returns the kinks of each of these links in the cell that goes with it."""
        mesh, stiffness = self.mesh, self._at_every_node(self.link)
        start, end = slip[link, cell], slip[link, cell + 1]
        pair, place, bend = self.model.shear.crossings(start / gap, end / gap)
        link, cell = link[pair], cell[pair]
        bend *= (stiffness[link, cell] + stiffness[link, cell + 1]) / 2
        # A cell too long to resolve anything stays lumped, which keeps Newton's method safe there.
        bend /= 1 + (self.model.grading.decay[mesh.span[cell]] * mesh.width[cell] / 2) ** 4
        return Kinks(link, cell, place, bend, (end - start)[pair])
