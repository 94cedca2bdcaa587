"""One run on one mesh: what it costs, and the forces that it gives."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fdsolve._types import Floats
from fdsolve.solution.fields.state import State
from fdsolve.solvers.waves.mesh import Pieces, WaveMesh
from fdsolve.solvers.waves.rubber import has_empty_places
from fdsolve.solvers.waves.steps import Rest, Stepper
from fdsolve.studies.transient.release import Release

# What a step costs, in unknowns of a linear rope with one wave speed
_STEP_OVERHEAD = 3_000
_SETTLING_OVERHEAD = 15_000  # of finding the empty places in rubber that is not linear
_PER_NONLINEAR_LINK = 1.0
_PER_IMPLICIT_UNKNOWN = 3.0
_USUAL_LINKS = 3  # for each cable; that many are paid for with its unknown
_PER_FURTHER_LINK = 0.1


@dataclass(frozen=True)
class Simulation:
    """The first `periods` of the duration. A period is one step of level 0, `first_step` metres.

    The steps are stable for rubber that is up to `steepest` times as stiff as at first.
    """

    release: Release
    first_step: float
    periods: int
    level: int
    steepest: float = 1.0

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
    def _pieces(self) -> Pieces:
        release = self.release
        return Pieces(release.model, release.origins, release.farthest(self.travel))

    @property
    def reaches_ends(self) -> tuple[bool, bool]:
        """Whether the wave comes to the rope's start, and to its end."""
        return self._pieces.at_ends

    @property
    def _nodes(self) -> float:
        pieces = self._pieces
        cells = np.maximum(pieces.length / self.step, pieces.fewest_cells * 2.0**self.level)
        return float((cells + 2).sum())

    @property
    def unknowns(self) -> float:
        """Roughly how many there are, which is known before the mesh is built."""
        return self._nodes * self._pieces.cables

    @property
    def work(self) -> float:
        """The unknowns times the steps, with what costs more counted as more unknowns."""
        model, pieces = self.release.model, self._pieces
        per_node, overhead = float(pieces.cables), _STEP_OVERHEAD
        if (self.release.slowness != 1).any():
            per_node *= _PER_IMPLICIT_UNKNOWN
        if model.shear.linear:
            per_node += _PER_FURTHER_LINK * max(len(pieces.links) - _USUAL_LINKS * pieces.cables, 0)
        else:
            per_node += _PER_NONLINEAR_LINK * len(pieces.links)
            if not (model.spans.live | model.spans.void)[pieces.span].all():
                overhead += _SETTLING_OVERHEAD
        return (self._nodes * per_node + overhead) * self.steps

    @property
    def bytes(self) -> float:
        return 400.0 * self.unknowns + 150.0 * self._nodes * len(self._pieces.links)

    def mesh(self) -> WaveMesh:
        release, reach = self.release, self.release.farthest(self.travel)
        return WaveMesh(release.model, release.origins, self.first_step, self.level, reach)

    def at_rest(self, mesh: WaveMesh) -> State:
        """Returns the state before t = 0 at the nodes, in the rope as it is afterwards."""
        before = self.release.before
        values = before.state(mesh.x).values
        values[:, mesh.last] = before.state(mesh.x[mesh.last], "left").values
        return State(self.release.model, mesh.span, mesh.x, values)

    def stepper(self, mesh: WaveMesh, at_rest: State) -> Stepper:
        release, cables = self.release, mesh.pieces.cables
        rest = Rest(at_rest.force[:cables].T)
        if not release.model.linear or has_empty_places(release.model, mesh):
            middle = release.before.state(mesh.middle)
            rest = rest._replace(displacement=middle.displacement[:cables].T)
            if release.model.compression_ratio < 1:
                rest = rest._replace(strain=self._strain(mesh, middle)[:cables].T)
        return Stepper(release.model, mesh, rest, release.slowness[:cables], self.steepest)

    def _strain(self, mesh: WaveMesh, middle: State) -> Floats:
        """Returns the strain in the cells' middles. A slack cable's force does not tell it."""
        before, stiffness = self.release.before, middle.stiffness
        strain = np.zeros(middle.force.shape)
        np.divide(middle.force, stiffness, out=strain, where=stiffness > 0)
        if not before.slack:
            return strain
        cells = np.flatnonzero(mesh.width)
        start = before.state(mesh.x[cells]).displacement
        end = before.state(mesh.x[cells + 1], "left").displacement
        imposed = before.model.spans.at("strain", middle.span[cells], middle.x[cells])
        mean = (end - start) / mesh.width[cells] + imposed
        pulled = middle.force[:, cells] > before.error_estimate * before.extrapolation.scales.force
        strain[:, cells] = np.where(pulled | (mean > 0), strain[:, cells], mean)
        return strain

    def changes(self, x: Floats) -> Iterator[Floats]:
        """Yields (points, cables): the change of force at each x, from t = 0 and step by step."""
        mesh = self.mesh()
        nodes, weights = mesh.locate(x)
        stepper = self.stepper(mesh, self.at_rest(mesh))
        changes = np.zeros((len(x), self.release.model.cross.count))
        for _, (change, _) in zip(range(self.steps + 1), stepper, strict=False):
            changes[:, : mesh.pieces.cables] = np.einsum("kpc,kp->pc", change[nodes], weights)
            yield changes
