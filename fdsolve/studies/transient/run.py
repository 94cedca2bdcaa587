"""One run on one mesh: what it costs, and the forces that it gives."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fdsolve._types import Floats
from fdsolve.solution.fields.state import State
from fdsolve.solvers.waves.mesh import Pieces, WaveMesh
from fdsolve.solvers.waves.steps import Stepper
from fdsolve.studies.transient.release import Release

_STEP_OVERHEAD = 3_000  # a step costs at least as much as this many unknowns do


@dataclass(frozen=True)
class Simulation:
    """The first `periods` of the duration. A period is one step of level 0, `first_step` metres."""

    release: Release
    first_step: float
    periods: int
    level: int

    @property
    def step(self) -> float:
        return float(self.first_step / 2**self.level)

    @property
    def steps(self) -> int:
        return self.periods << self.level

    @property
    def travel(self) -> float:
        return self.periods * self.first_step

    @cached_property
    def unknowns(self) -> float:
        """About; known before the mesh is built."""
        pieces = Pieces(self.release.model, self.release.origins, self.travel)
        nodes = np.maximum(pieces.length / self.step, pieces.fewest_cells * 2.0**self.level) + 2
        return float(nodes.sum()) * self.release.model.cross.count

    @property
    def work(self) -> float:
        return (self.unknowns + _STEP_OVERHEAD) * self.steps

    @property
    def bytes(self) -> float:
        cross = self.release.model.cross
        return self.unknowns * (400.0 + 150.0 * len(cross.links) / cross.count)

    def mesh(self) -> WaveMesh:
        release = self.release
        return WaveMesh(release.model, release.origins, self.first_step, self.level, self.travel)

    def at_rest(self, mesh: WaveMesh) -> State:
        """The forces before t = 0 at the nodes, in the rope as it is afterwards."""
        before = self.release.before
        values = before.state(mesh.x).values
        values[:, mesh.last] = before.state(mesh.x[mesh.last], "left").values
        return State(self.release.model, mesh.span, mesh.x, values)

    def stepper(self, mesh: WaveMesh, at_rest: State) -> Stepper:
        release, moved = self.release, None
        if any(item.length for item in release.sudden):
            moved = release.before.state(mesh.middle).displacement.T
        return Stepper(release.model, mesh, at_rest.force.T, moved)

    def changes(self, x: Floats) -> Iterator[Floats]:
        """(points, cables): the change of force at each x, from t = 0 and step by step."""
        mesh = self.mesh()
        nodes, weights = mesh.locate(x)
        stepper = self.stepper(mesh, self.at_rest(mesh))
        for _, (change, _) in zip(range(self.steps + 1), stepper, strict=False):
            yield np.einsum("kpc,kp->pc", change[nodes], weights)
