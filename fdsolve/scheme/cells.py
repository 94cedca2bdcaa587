"""The difference scheme: steel acts along each cell, and rubber is lumped at its two nodes.

Where the rubber's law kinks within a cell, lumping would miss the kink by an amount that depends on
its place, and no extrapolation could remove that. So what the law has above its chord is integrated
exactly over such a cell, and shared between the two nodes.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from fdsolve._types import Bools, Floats, Ints
from fdsolve.scheme.materials import taut
from fdsolve.scheme.mesh import Mesh
from fdsolve.scheme.model import Model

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


class Cells:
    """The coefficients on a mesh. Column j is node j, or the cell that follows it."""

    def __init__(self, model: Model, mesh: Mesh) -> None:
        self.model, self.mesh = model, mesh
        self._middle = mesh.x + mesh.width / 2
        self.stiffness = model.spans.at("stiffness", mesh.span, self._middle)
        self.link = model.spans.at("link", mesh.span, mesh.x)
        self.per_width = np.divide(1, mesh.width, out=np.zeros(mesh.size), where=mesh.width > 0)

    def strain(self, departure: Floats) -> Floats:
        """In the middle of each cell, with the imposed strain."""
        mesh, strain = self.mesh, np.empty(departure.shape)
        # Shifting the flat array is much faster than shifting each row. What spills over from one
        # cable to the next lands on a span's last node, where it is cleared.
        flat = departure.ravel()
        np.subtract(flat[1:], flat[:-1], out=strain.ravel()[:-1])
        strain[:, mesh.last] = 0.0
        strain *= self.per_width
        strain += self.model.plane.strain(mesh.span, mesh.offset + mesh.width / 2)
        if (imposed := self.model.spans.at("strain", mesh.span, self._middle)).any():
            strain += imposed
        return strain

    def forces(self, departure: Floats) -> tuple[Floats, Floats]:
        """The cables' forces at each node, from the balance of the half cell before it and after.

        Where a span ends there is no such half cell, and the force is 0. The difference of the two
        is the equation's residual, here formed from small differences and so almost unrounded.
        """
        mesh, model = self.mesh, self.model
        flow = model.spans.slip @ departure
        if not model.shear.linear:
            past = self._past_limit(flow)
            kinks = self._kinks(flow, *past)
            flow[past] = self._gap[past] * model.shear(flow[past] / self._gap[past])
        flow *= self.link
        pull = model.spans.gather @ flow

        after, before = self.strain(departure), np.empty(departure.shape)
        if model.compression_ratio < 1:
            after = taut(after, model.compression_ratio, self._slack(after))
        after *= self.stiffness  # now the force in the middle of each cell
        np.multiply(pull, mesh.width_before / -2, out=before)
        weight = model.gravity * self.stiffness * (mesh.width / 2) if model.has_weight else None
        before.ravel()[1:] += (after if weight is None else after - weight).ravel()[:-1]
        pull *= mesh.width / 2
        after += pull if weight is None else pull + weight
        if not model.shear.linear:
            size = kinks.bend * kinks.rise * mesh.width[kinks.cell] / 6
            for cable, sign in zip(model.cross.links[kinks.link].T - 1, (-1, 1), strict=True):
                far, near = kinks.place, 1 - kinks.place
                np.add.at(after, (cable, kinks.cell), sign * size * (near**3 - near))
                np.add.at(before, (cable, kinks.cell + 1), -sign * size * (far**3 - far))
        before[:, mesh.first] = after[:, mesh.last] = 0.0
        return before, after

    def unbalanced(self, departure: Floats) -> Floats:
        """The net force on each node from its own span."""
        before, after = self.forces(departure)
        return np.subtract(after, before, out=after)

    def weights(self) -> Floats:
        """The weight of each cell, all cables together."""
        weights: Floats = (self.model.gravity * self.stiffness).sum(axis=0) * self.mesh.width
        return weights

    @property
    def springs(self) -> Springs:
        """Of the linear materials."""
        return Springs(self.stiffness, self.link)

    def tangent(self, departure: Floats, least: float) -> Springs:
        """At this departure. A material keeps at least that share of its stiffness."""
        model, mesh, (steel, rubber) = self.model, self.mesh, self.springs
        if model.compression_ratio < 1:
            slack = self._slack(self.strain(departure))
            steel = steel * np.where(slack, max(model.compression_ratio, least), 1.0)
        if not model.shear.linear:
            least = max(least, _LEAST_RUBBER)
            slip = model.spans.slip @ departure
            past = self._past_limit(slip)
            link, cell, place, bend, _ = self._kinks(slip, *past)
            rubber = rubber + np.zeros(slip.shape)
            rubber[past] *= np.maximum(model.shear.slope(slip[past] / self._gap[past]), least)
            # A node stands for rubber on both sides of a kink.
            for node, share in ((cell, (1 - place) ** 2 / 2), (cell + 1, -(place**2) / 2)):
                np.add.at(rubber, (link, node), bend * share * mesh.width[cell] / mesh.share[node])
            np.maximum(rubber, least * self.link, out=rubber)
        return Springs(steel, rubber)

    def _slack(self, strain: Floats) -> Bools:
        return strain < 0 if self.model.seeks_slack else self.model.in_slack[self.mesh.span].T

    @cached_property
    def _gap(self) -> Floats:
        gap = self.model.spans.at("gap", self.mesh.span, self.mesh.x)
        return np.broadcast_to(gap, (len(gap), self.mesh.size))

    def _past_limit(self, slip: Floats) -> tuple[Ints, Ints]:
        """The links and nodes at which the law is not linear, and those before them."""
        gap = self.model.spans.at("gap", self.mesh.span, self.mesh.x)
        limit = self.model.shear.limit * gap
        # Few links yield, and their largest slips tell which.
        largest = np.maximum(slip.max(axis=1), -slip.min(axis=1))
        links = np.flatnonzero(largest > limit.min(axis=1))
        past = np.abs(slip[links]) > limit[links]
        past[:, :-1] |= past[:, 1:]
        row, node = np.nonzero(past)
        return links[row], node

    def kinks(self, departure: Floats) -> Kinks:
        slip = self.model.spans.slip @ departure
        return self._kinks(slip, *self._past_limit(slip))

    def _kinks(self, slip: Floats, link: Ints, cell: Ints) -> Kinks:
        mesh = self.mesh
        link, cell = link[mesh.width[cell] > 0], cell[mesh.width[cell] > 0]
        start, end, gap = slip[link, cell], slip[link, cell + 1], self._gap[link, cell]
        pair, place, bend = self.model.shear.crossings(start / gap, end / gap)
        link, cell, stiffness = link[pair], cell[pair], np.broadcast_to(self.link, slip.shape)
        bend *= (stiffness[link, cell] + stiffness[link, cell + 1]) / 2
        # A cell too long to resolve anything stays lumped, which keeps Newton's method safe there.
        bend /= 1 + (self.model.grading.decay[mesh.span[cell]] * mesh.width[cell] / 2) ** 4
        return Kinks(link, cell, place, bend, (end - start)[pair])
