"""The box scheme, which keeps the energy, and in regular cells steps along the characteristics.

docs/transient.md derives it. Arrays are (nodes, cables); row j is node j, or the cell after it.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import coo_array, csc_array, csr_array, diags_array
from scipy.sparse.linalg import splu

from fdsolve._types import Bools, Floats, Ints
from fdsolve.scheme.model import Model
from fdsolve.solvers.waves.mesh import WaveMesh
from fdsolve.solvers.waves.rubber import rubber_matrix, without

_STABLE = 0.55  # the least inertia, over the rubber's diagonal; the scheme needs a half


class Stepper:
    """The departure from a state of rest, once every face that `model` releases has let go.

    `force` is that state's at the nodes. `displacement` is its own in the cells' middles, and is
    needed only if a piece of cable vanishes.
    """

    def __init__(
        self, model: Model, mesh: WaveMesh, force: Floats, displacement: Floats | None = None
    ) -> None:
        self.mesh, width = mesh, mesh.width[:, None]
        stiffness = model.spans.at("stiffness", mesh.span, mesh.middle).T * (width > 0)
        self.live: Bools = stiffness > 0
        self.live[mesh.last] = self.live[mesh.last - 1]

        rubber, load = rubber_matrix(model, mesh), np.zeros(force.size)
        if displacement is not None:  # the pull that a vanished piece no longer takes
            load = -(rubber @ displacement.ravel()) * ~self.live.ravel()
        rubber, load = without(~self.live, rubber, load)
        self._rubber = rubber * -0.25  # from the sum of a cell's two ends to the pull on each
        self._load = load.reshape(force.shape) / 2 if load.any() else None

        self._steel = np.divide(stiffness, width, out=np.zeros(force.shape), where=width > 0)
        # A cable so light that its rubber would outrun the step gets more mass, less on each level.
        least = -_STABLE * self._rubber.diagonal().reshape(force.shape)
        inertia = np.maximum(stiffness * width / (4 * mesh.step**2), least)
        # A cell's mass matrix is [[own, mutual], [mutual, own]]; in a regular one, mutual is 0.
        self._own, mutual = inertia + self._steel / 4, inertia - self._steel / 4
        self._odd = np.flatnonzero((np.abs(mutual) > 1e-12 * self._own).any(axis=1))
        self._mutual = mutual[self._odd]
        mass = self._own.copy()
        mass[1:] += self._own[:-1]
        self._per_mass = np.divide(1, mass, out=np.zeros(force.shape), where=self.live)

        self._faces = np.zeros(force.shape)
        self._faces[mesh.first] = force[mesh.first] * ~mesh.pieces.held[0]
        self._faces[mesh.last] = -force[mesh.last] * ~mesh.pieces.held[1]
        self._couple(mass)

    def _couple(self, mass: Floats) -> None:
        """The few nodes that are not on their own: at the ends of pieces and of odd cells."""
        mesh, count = self.mesh, mass.shape[1]
        self._nodes = nodes = np.unique(np.r_[mesh.first, mesh.last, self._odd, self._odd + 1])
        self._faces = self._faces[nodes]
        index = self._number(nodes).ravel()
        moving = np.flatnonzero(index >= 0)
        unknown = np.unique(index[moving], return_inverse=True)[1]
        entries = np.ones(len(moving)), (moving, unknown)
        self._spread = csr_array(coo_array(entries, shape=(len(index), unknown.max(initial=0) + 1)))
        self._collect = csr_array(self._spread.T)
        mutual = np.zeros((len(nodes), count))
        mutual[np.searchsorted(nodes, self._odd)] = self._mutual
        beside = mutual.ravel()[:-count]
        matrix = diags_array([beside, mass[nodes].ravel(), beside], offsets=[-count, 0, count])
        self._factors = splu(csc_array(self._collect @ matrix @ self._spread))

    def _number(self, nodes: Ints) -> Ints:
        """A label for each of these nodes' unknowns; -1 at a clamp, and where no cable is."""
        mesh, (at_start, at_end) = self.mesh, self.mesh.pieces.held
        index = np.arange(self.live[nodes].size).reshape(len(nodes), -1)
        first, last = np.searchsorted(nodes, [mesh.first, mesh.last])
        onward = np.where(mesh.pieces.joined[:, None], index[last], -1)
        index[last] = np.where(at_end, onward, index[last])
        index[first] = np.where(at_start, np.roll(onward, 1, axis=0), index[first])
        return np.where(self.live[nodes], index, -1)

    def __iter__(self) -> Iterator[tuple[Floats, Floats]]:
        """The changes of force and of displacement at t = 0, and after each further step."""
        shape, nodes, odd, last = self.live.shape, self._nodes, self._odd, self.mesh.last
        moved, speed, total, stretch = np.zeros((4, *shape))
        share = 0.5  # of the acceleration: from rest, the first speed is that after half a step
        while True:
            np.add(moved[1:], moved[:-1], out=total[:-1])
            pull = (self._rubber @ total.ravel()).reshape(shape)
            if self._load is not None:
                pull += self._load
            np.subtract(moved[1:], moved[:-1], out=stretch[:-1])
            stretch *= self._steel
            force = stretch + pull  # at each cell's start, but for its inertia
            stretch -= pull  # and at its end

            net = pull
            np.subtract(force[1:], stretch[:-1], out=net[1:])
            net[0] = force[0]
            coupled = self._factors.solve(self._collect @ (net[nodes] + self._faces).ravel())
            acceleration = np.multiply(net, self._per_mass, out=net)
            acceleration[nodes] = (self._spread @ coupled).reshape(len(nodes), -1)

            stretch[odd] += self._mutual * acceleration[odd]
            force -= self._own * acceleration
            force[odd] -= self._mutual * acceleration[odd + 1]
            force[last] = stretch[last - 1] + self._own[last - 1] * acceleration[last]
            yield force, moved
            speed += acceleration if share == 1 else share * acceleration
            moved = moved + speed
            share = 1
