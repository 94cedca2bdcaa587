"""The difference scheme: steel acts along each cell, and rubber is lumped at its two nodes."""

import numpy as np

from fdsolve._types import Floats
from fdsolve.numerics.mesh import Mesh
from fdsolve.numerics.problem import Problem


class Cells:
    """The coefficients on a mesh. Column j is node j, or the cell that follows it."""

    def __init__(self, problem: Problem, mesh: Mesh) -> None:
        self.problem, self.mesh = problem, mesh
        spans, middle = problem.spans, mesh.x + mesh.width / 2
        self.stiffness = spans.at("stiffness", mesh.span, middle)
        self.strain = spans.at("strain", mesh.span, middle)
        self.rubber = problem.cross.link_stiffness[:, None] * spans.at("rubber", mesh.span, mesh.x)
        self.per_width = np.divide(1, mesh.width, out=np.zeros(mesh.size), where=mesh.width > 0)

    def forces(self, departure: Floats) -> tuple[Floats, Floats]:
        """The cables' forces at each node, from the balance of the half cell before it and after.

        Where a span ends there is no such half cell, and the force is 0. The difference of the two
        is the equation's residual, here formed from small differences and so almost unrounded.
        """
        mesh, spans = self.mesh, self.problem.spans
        plane = self.problem.plane_strain(mesh.span, mesh.offset)
        pull = spans.gather @ (self.rubber * (spans.slip @ departure))
        strain = np.zeros_like(departure)
        np.subtract(departure[:, 1:], departure[:, :-1], out=strain[:, :-1])
        strain *= self.per_width
        strain += self.strain
        half = mesh.width / 2

        after = (strain + plane) * self.stiffness
        after += pull * half
        after[:, mesh.last] = 0.0
        strain += np.roll(plane, -1)
        strain *= self.stiffness
        before = np.empty_like(departure)
        np.subtract(strain[:, :-1], pull[:, 1:] * half[:-1], out=before[:, 1:])
        before[:, mesh.first] = 0.0
        return before, after

    def unbalanced(self, departure: Floats) -> Floats:
        """The net force on each node from its own span."""
        before, after = self.forces(departure)
        return after - before

    def weights(self) -> Floats:
        """The weight of each cell, all cables together."""
        weights: Floats = self.problem.gravity * self.stiffness.sum(axis=0) * self.mesh.width
        return weights
