"""The difference scheme: steel acts along each cell, and rubber is lumped at its two nodes."""

import numpy as np

from fdsolve._types import Floats
from fdsolve.scheme.mesh import Mesh
from fdsolve.scheme.model import Model


class Cells:
    """The coefficients on a mesh. Column j is node j, or the cell that follows it."""

    def __init__(self, model: Model, mesh: Mesh) -> None:
        self.model, self.mesh = model, mesh
        spans, middle = model.spans, mesh.x + mesh.width / 2
        self.stiffness = spans.at("stiffness", mesh.span, middle)
        self.strain = spans.at("strain", mesh.span, middle)
        self.rubber = model.cross.link_stiffness[:, None] * spans.at("rubber", mesh.span, mesh.x)
        self.per_width = np.divide(1, mesh.width, out=np.zeros(mesh.size), where=mesh.width > 0)

    def forces(self, departure: Floats) -> tuple[Floats, Floats]:
        """The cables' forces at each node, from the balance of the half cell before it and after.

        Where a span ends there is no such half cell, and the force is 0. The difference of the two
        is the equation's residual, here formed from small differences and so almost unrounded.
        """
        mesh, model = self.mesh, self.model
        flow = model.spans.slip @ departure
        flow *= self.rubber
        pull = model.spans.gather @ flow

        # Shifting the flat arrays is much faster than shifting each row. What spills over from one
        # cable to the next lands on a span's last or first node, where it is cleared.
        after, before = np.empty((2, *departure.shape))
        np.subtract(departure.ravel()[1:], departure.ravel()[:-1], out=after.ravel()[:-1])
        after[:, mesh.last] = 0.0
        after *= self.per_width
        after += model.plane.strain(mesh.span, mesh.offset + mesh.width / 2)
        if self.strain.any():
            after += self.strain
        after *= self.stiffness  # now the force in the middle of each cell
        np.multiply(pull, mesh.width_before / -2, out=before)
        weight = model.gravity * self.stiffness * (mesh.width / 2) if model.gravity else None
        before.ravel()[1:] += (after if weight is None else after - weight).ravel()[:-1]
        pull *= mesh.width / 2
        after += pull if weight is None else pull + weight
        before[:, mesh.first] = after[:, mesh.last] = 0.0
        return before, after

    def unbalanced(self, departure: Floats) -> Floats:
        """The net force on each node from its own span."""
        before, after = self.forces(departure)
        return after - before

    def weights(self) -> Floats:
        """The weight of each cell, all cables together."""
        weights: Floats = self.model.gravity * self.stiffness.sum(axis=0) * self.mesh.width
        return weights
