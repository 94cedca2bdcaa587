"""The rubber in motion: how far it is sheared, and how it pulls at the cables.

Arrays are (points, cables) or (points, links).
"""

import numpy as np
from scipy.sparse import coo_array, csr_array

from fdsolve._types import Bools, Floats, Ints
from fdsolve.errors import ConvergenceError
from fdsolve.scheme.empty_places import EmptyPlaces
from fdsolve.scheme.model import Model
from fdsolve.scheme.sections import Coefficient
from fdsolve.solvers.waves.mesh import WaveMesh


class TooSteepError(Exception):
    """The rubber has reached a part of its law that is too steep for this time step."""


def has_empty_places(model: Model, mesh: WaveMesh) -> bool:
    """Tells whether some cable is missing on this mesh, while its rubber is there."""
    return not (model.spans.live | model.spans.void)[mesh.pieces.span].all()


class _Places:
    """The places of missing cables at some x. They have no mass, so they are always in balance."""

    def __init__(self, model: Model, mesh: WaveMesh, x: Floats, rest: Floats) -> None:
        spans, cables, links = model.spans, mesh.pieces.cables, mesh.pieces.links
        empty = ~(spans.live | spans.void)[mesh.span, :cables]
        self._points = points = np.flatnonzero(empty.any(axis=1))
        self._empty, self._rest = empty[points], rest[points]
        self._latest = self._rest.copy()  # each step starts from the places of the one before
        link, gap = (_of_links(model, mesh, name, x, links)[points] for name in ("link", "gap"))
        ground, load = (_of_cables(model, mesh, name, x)[points] for name in ("ground", "load"))
        self._places = EmptyPlaces(
            model.shear, model.slips.of(links), self._empty, link, gap, ground
        )
        self._load = load

    def settled(self, moved: Floats) -> Floats:
        """Returns these moves from the state of rest, with those of the places put right."""
        np.copyto(self._latest, self._rest + moved[self._points], where=~self._empty)
        if not self._places.settle(self._latest, self._load):
            raise ConvergenceError(
                "The rubber around a missing piece did not come to balance in a time step. This "
                "says nothing of the rope; try the break without its length."
            )
        moved = moved.copy()
        moved[self._points] = self._latest - self._rest
        return moved


class Shearing:
    """The shear angles of some links at the mesh's nodes, or in its cells' middles."""

    def __init__(self, model: Model, mesh: WaveMesh, x: Floats, rest: Floats, links: Ints) -> None:
        """`rest` is the cables' displacement at these x before t = 0."""
        self._first, self._second = model.cross.links[links].T - 1
        rubber, self.gap = (_of_links(model, mesh, name, x, links) for name in ("rubber", "gap"))
        void = model.spans.void[mesh.span, : mesh.pieces.cables]
        self._per_gap = np.where((rubber > 0) & ~void[:, self._first], 1 / self.gap, 0.0)
        self._slip_at_rest = self._slip(rest)
        self._places = _Places(model, mesh, x, rest) if has_empty_places(model, mesh) else None

    @property
    def at_rest(self) -> Floats:
        """The angles before t = 0, when a piece that then vanishes was still there."""
        return self._slip_at_rest * self._per_gap

    def angles(self, moved: Floats) -> Floats:
        """Returns the angles once the steel has moved this far from its state of rest."""
        slip = self._slip(self._places.settled(moved) if self._places else moved)
        slip += self._slip_at_rest
        slip *= self._per_gap
        return slip

    def _slip(self, displacement: Floats) -> Floats:
        slip: Floats = displacement.take(self._first, axis=1)
        slip -= displacement.take(self._second, axis=1)
        return slip


class LinearRubber:
    """All the cells' rubber and ground as one matrix, so that a step needs no angles."""

    def __init__(self, model: Model, mesh: WaveMesh, live: Bools, rest: Floats | None) -> None:
        """`rest` is the displacement in the cells' middles, if a piece of cable is missing."""
        matrix = _matrix(model, mesh, _springs(model, mesh))
        self.stiffness: Floats = matrix.diagonal().reshape(live.shape) * live
        """How firmly the rubber of each cell holds its cable, N/m."""
        self._matrix = csr_array(matrix.multiply(-0.25 * live.reshape(-1, 1)))
        self._places = None
        if has_empty_places(model, mesh):
            rest = np.zeros(live.shape) if rest is None else rest
            self._places = _Places(model, mesh, mesh.middle, rest)

    def pull(self, ends: Floats) -> Floats:
        """Returns the added pull on either end of each cell, from the sum of both ends' motion."""
        if self._places:
            ends = 2 * self._places.settled(ends / 2)
        return np.asarray(self._matrix @ ends.ravel()).reshape(ends.shape)


class NonlinearRubber:
    """The same for any law. It must get no steeper than `steepest` times its first slope."""

    def __init__(
        self, model: Model, mesh: WaveMesh, live: Bools, rest: Floats, steepest: float
    ) -> None:
        links, cables = mesh.pieces.links, mesh.pieces.cables
        self._law, self._live = model.shear, live
        self._shearing = Shearing(model, mesh, mesh.middle, rest, links)
        self._largest_angle = self._law.angle_steeper_than(steepest)
        self._at_rest = self._law(self._shearing.at_rest)
        springs = _springs(model, mesh)
        self._half_flow = springs * self._shearing.gap / 2
        self._gather = csr_array(model.spans.gather[:cables][:, links])
        self._ground = _ground(model, mesh) if model.spans.has_outside_forces else 0.0
        rubber = steepest * (abs(self._gather) @ springs.T).T
        self.stiffness: Floats = (rubber + self._ground) * live

    def pull(self, ends: Floats) -> Floats:
        """Returns the added pull on either end of each cell, from the sum of both ends' motion."""
        angle = self._shearing.angles(ends / 2)
        if np.isfinite(self._largest_angle):
            reached = np.abs(angle).max(initial=0.0, where=self._half_flow > 0)
            if reached > self._largest_angle:
                raise TooSteepError
        flow = self._law(angle) - self._at_rest
        flow *= self._half_flow
        pull = (self._gather @ flow.T).T
        if not isinstance(self._ground, float):
            pull -= self._ground * ends / 4
        return np.multiply(pull, self._live, order="C")


def _of_links(model: Model, mesh: WaveMesh, name: Coefficient, x: Floats, links: Ints) -> Floats:
    values = model.spans.at(name, mesh.span, x)[links].T
    return np.broadcast_to(values, (mesh.size, len(links)))


def _of_cables(model: Model, mesh: WaveMesh, name: Coefficient, x: Floats) -> Floats:
    """Returns the zones' load or ground on each cable."""
    shape = mesh.size, mesh.pieces.cables
    if not model.spans.has_outside_forces:
        return np.broadcast_to(0.0, shape)
    return np.broadcast_to(model.spans.at(name, mesh.span, x)[: shape[1]].T, shape)


def _ground(model: Model, mesh: WaveMesh) -> Floats:
    """Returns the stiffness of each cable's ground over each cell, N/m."""
    return _of_cables(model, mesh, "ground", mesh.middle) * mesh.width[:, None]


def _springs(model: Model, mesh: WaveMesh) -> Floats:
    """Returns each link's stiffness over each cell, N/m."""
    return _of_links(model, mesh, "link", mesh.middle, mesh.pieces.links) * mesh.width[:, None]


def _matrix(model: Model, mesh: WaveMesh, springs: Floats) -> csr_array:
    """Returns the matrix that takes the flat displacements to the drag of these and the ground."""
    cables, spring = mesh.pieces.cables, springs.ravel()
    ends = model.cross.links[mesh.pieces.links].T - 1
    a, b = ((cables * np.arange(len(springs))[:, None] + end).ravel() for end in ends)
    size = len(springs) * cables
    own, diagonal = np.arange(size), np.bincount(a, spring, size) + np.bincount(b, spring, size)
    diagonal = diagonal + _ground(model, mesh).ravel()
    rows, columns = (np.concatenate(k, dtype=np.int32) for k in ([a, b, own], [b, a, own]))
    values = np.concatenate([-spring, -spring, diagonal])
    matrix = coo_array((values, (rows, columns)), shape=(size, size)).tocsr()
    matrix.eliminate_zeros()
    return matrix
