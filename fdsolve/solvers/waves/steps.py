"""The box scheme, which keeps the energy, and in regular cells steps along the characteristics.

The motion is a state of rest plus the response w to releasing some forces. With s = c t, and each
cable's slowness n = c / (its own wave speed),

    n² EF d²w/ds² = d/dx (change of force) + (change of the rubber's pull)

A cell of width l has its mass and its rubber at its middle, and its steel acts on the average
(1/4, 1/2, 1/4) of three successive steps h. For the second difference of w in time, that gives it

    [[own, mutual], [mutual, own]]      own, mutual = n² EF l / (4 h²) ± EF / (4 l)

as its mass matrix, which is stable for any l. Where n l = h, `mutual` is 0: the step is explicit,
and carries a front without dispersion. Only the nodes of other cells, and those at which pieces
join, need a linear solve. The rubber's law and a cable's slack enter as known forces, so that
matrix never changes.

Arrays are (nodes, cables); row j is node j, or the cell after it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csc_array, csr_array, diags_array, eye_array, hstack, vstack
from scipy.sparse.linalg import splu

from fdsolve._types import Bools, Floats, Ints
from fdsolve.scheme.connections import number_unknowns
from fdsolve.scheme.ends import end_term
from fdsolve.scheme.model import Model
from fdsolve.solvers.waves.mesh import WaveMesh
from fdsolve.solvers.waves.rubber import LinearRubber, NonlinearRubber
from fdsolve.solvers.waves.slack import Slackening

_STABLE = 0.55  # the least inertia, over the rubber's diagonal; the scheme needs a half


class Rest(NamedTuple):
    """The state before t = 0."""

    force: Floats  # at the nodes
    # In the cells' middles. It is needed if a piece of cable is missing, or the rubber not linear.
    displacement: Floats | None = None
    strain: Floats | None = None  # in the cells' middles; it is needed if cables go slack


class Stepper:
    """The departure from a state of rest, once every face that `model` releases has let go."""

    def __init__(
        self,
        model: Model,
        mesh: WaveMesh,
        rest: Rest,
        slowness: Floats | float = 1.0,
        steepest: float = 1.0,
    ) -> None:
        """The step is stable while the rubber is at most `steepest` times as stiff as at first."""
        self.mesh, width, shape = mesh, mesh.width[:, None], rest.force.shape
        stiffness = model.spans.at("stiffness", mesh.span, mesh.middle)[: shape[1]].T
        stiffness = np.where(width > 0, stiffness, 0.0)
        self.live: Bools = stiffness > 0
        self.live[mesh.last] = self.live[mesh.last - 1]
        self._rubber: LinearRubber | NonlinearRubber
        if model.shear.linear:
            self._rubber = LinearRubber(model, mesh, self.live, rest.displacement)
        else:
            assert rest.displacement is not None
            self._rubber = NonlinearRubber(model, mesh, self.live, rest.displacement, steepest)

        self._steel = np.divide(stiffness, width, out=np.zeros(shape), where=width > 0)
        self._slackening = None
        if model.compression_ratio < 1:
            assert rest.strain is not None
            self._slackening = Slackening(model.compression_ratio, stiffness * rest.strain)

        # A cable so light that its rubber would outrun the step gets more mass, less on each level.
        least = _STABLE * self._rubber.stiffness / 4
        inertia = np.maximum(stiffness * slowness**2 * width / (4 * mesh.step**2), least)
        averaged = self._steel / 4
        odd = np.abs(inertia - averaged) > 1e-12 * (inertia + averaged)
        self._own = inertia + averaged
        self._odd = np.flatnonzero(odd.any(axis=1))
        self._mutual = (inertia - averaged)[self._odd]
        mass = self._own.copy()
        mass[1:] += self._own[:-1]
        self._per_mass = np.divide(1, mass, out=np.zeros(shape), where=self.live)

        self._faces = np.zeros(shape)
        self._faces[mesh.first] = np.where(mesh.pieces.held[0], 0.0, rest.force[mesh.first])
        self._faces[mesh.last] = np.where(mesh.pieces.held[1], 0.0, -rest.force[mesh.last])
        self._couple(model, mass)

    def _couple(self, model: Model, mass: Floats) -> None:
        """Factorises the nodes that are not on their own: the ends of pieces and of odd cells."""
        mesh, count = self.mesh, mass.shape[1]
        self._nodes = nodes = np.unique(np.r_[mesh.first, mesh.last, self._odd, self._odd + 1])
        self._faces = self._faces[nodes]
        self._spread, self._springs = self._unknowns(model, nodes)
        self._collect = csr_array(self._spread.T)
        mutual = np.zeros((len(nodes), count))
        mutual[np.searchsorted(nodes, self._odd)] = self._mutual
        beside = mutual.ravel()[:-count]
        matrix = diags_array([beside, mass[nodes].ravel(), beside], offsets=[-count, 0, count])
        # An end's springs act on the same average of three steps as the steel does.
        self._factors = splu(csc_array(self._collect @ (matrix + self._springs / 4) @ self._spread))

    def _unknowns(self, model: Model, nodes: Ints) -> tuple[csr_array, csr_array]:
        """Returns the matrix that takes the unknowns to these nodes' moves, and the ends' springs.

        A clamp is too heavy to advance in the time of a snap, and where the mesh stops short of the
        rope's end, nothing moves.
        """
        pieces, count = self.mesh.pieces, self.mesh.pieces.cables
        first, last = np.searchsorted(nodes, [self.mesh.first, self.mesh.last])
        follows = np.roll(pieces.joined, 1)[:, None]
        moving = self.live[nodes]
        moving[first] &= follows | ~pieces.held[0]
        moving[last] &= pieces.joined[:, None] | ~pieces.held[1]
        shared, stretching = [], [csr_array((0, moving.size))]
        faces, no_force = model.spans.connections.faces, np.zeros(model.cross.count)
        for end in (0, -1):
            if pieces.at_ends[end] and not model.ends.seam.any():
                term = end_term(faces[end], no_force, None)
                moving[end] |= term.own[:count]
                face = eye_array(count, moving.size, k=end % len(nodes) * count)
                shared.append(face.T @ csr_array(term.shared[:count]))
                roots = np.sqrt(term.springs)[:, None] * term.stretching[:, :count]
                stretching.append(csr_array(roots) @ face)
        tied, handover = follows & pieces.held[0], np.roll(pieces.hands_over, 1)
        index = number_unknowns(moving, first, last, tied, handover).ravel()
        numbered = np.flatnonzero(index >= 0)
        entries = np.ones(len(numbered)), (numbered, index[numbered])
        own = coo_array(entries, shape=(moving.size, index.max(initial=0) + 1))
        stretch = vstack(stretching)
        return csr_array(hstack([own, *shared])), csr_array(stretch.T @ stretch)

    def __iter__(self) -> Iterator[tuple[Floats, Floats]]:
        """Yields the changes of force and of displacement at t = 0, and after each further step."""
        shape, nodes, odd, last = self.live.shape, self._nodes, self._odd, self.mesh.last
        moved, speed, total, stretch = np.zeros((4, *shape))
        share = 0.5  # of the acceleration: from rest, the first speed is that after half a step
        while True:
            np.add(moved[1:], moved[:-1], out=total[:-1])
            pull = self._rubber.pull(total)
            np.subtract(moved[1:], moved[:-1], out=stretch[:-1])
            stretch *= self._steel
            if self._slackening:
                stretch += self._slackening.excess(stretch)
            force = stretch + pull  # at each cell's start, but for its inertia
            stretch -= pull  # and at its end

            net = pull
            np.subtract(force[1:], stretch[:-1], out=net[1:])
            net[0] = force[0]
            on_nodes = (net[nodes] + self._faces).ravel()
            if self._springs.nnz:
                on_nodes -= self._springs @ moved[nodes].ravel()
            coupled = self._factors.solve(self._collect @ on_nodes)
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
