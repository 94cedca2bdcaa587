"""The rubber in motion: how far it is sheared, and how it pulls at the cables.

Arrays are (points, cables) or (points, links).
"""

import numpy as np
from scipy.sparse import coo_array, csr_array, diags_array

from fdsolve._types import Bools, Floats, Ints
from fdsolve.scheme.model import Model
from fdsolve.scheme.sections import Coefficient
from fdsolve.solvers.waves.mesh import WaveMesh
from fdsolve.solvers.waves.places import EmptyPlaces

_LOOSE = 1e-10  # what rounding leaves of the rubber of a place that is tied to no steel


class TooSteepError(Exception):
    """The rubber has reached a part of its law that is too steep for this time step."""


class Shearing:
    """The shear angles of some links at the mesh's nodes, or in its cells' middles."""

    def __init__(self, model: Model, mesh: WaveMesh, x: Floats, rest: Floats, links: Ints) -> None:
        """`rest` is the cables' displacement at these x before t = 0, less any common part."""
        spans, cables = model.spans, mesh.pieces.cables
        self._first, self._second = model.cross.links[links].T - 1
        rubber, self.gap = (_of_links(model, mesh, name, x, links) for name in ("rubber", "gap"))
        void = spans.void[mesh.span, :cables]
        self._per_gap = np.where((rubber > 0) & ~void[:, self._first], 1 / self.gap, 0.0)
        self._slip_at_rest = self._slip(rest)

        empty = ~spans.live[mesh.span, :cables] & ~void
        self._points = np.flatnonzero(empty.any(axis=1))
        if len(self._points):
            self._rest, every = rest[self._points], mesh.pieces.links
            link, gap = (_of_links(model, mesh, n, x, every)[self._points] for n in ("link", "gap"))
            ends = model.cross.links[every].T - 1
            self._places = EmptyPlaces(model.shear, empty[self._points], ends, link, gap)

    @property
    def at_rest(self) -> Floats:
        """The angles before t = 0, when a piece that then vanishes was still there."""
        return self._slip_at_rest * self._per_gap

    def angles(self, moved: Floats) -> Floats:
        """Returns the angles once the steel has moved this far from its state of rest."""
        slip = self._slip(moved)
        slip += self._slip_at_rest
        if len(self._points):
            displacement = self._rest + moved[self._points]
            self._places.settle(displacement)
            slip[self._points] = self._slip(displacement)
        slip *= self._per_gap
        return slip

    def _slip(self, displacement: Floats) -> Floats:
        slip: Floats = displacement.take(self._first, axis=1)
        slip -= displacement.take(self._second, axis=1)
        return slip


class LinearRubber:
    """All the cells' rubber as one matrix, from which the empty places are eliminated."""

    def __init__(self, model: Model, mesh: WaveMesh, live: Bools, rest: Floats | None) -> None:
        """`rest` is the displacement in the cells' middles, if a piece of cable vanishes."""
        matrix, load = _matrix(model, mesh, _springs(model, mesh)), np.zeros(live.size)
        if rest is not None:  # the pull that a vanished piece no longer takes
            load = np.where(live.ravel(), 0.0, -(matrix @ rest.ravel()))
        matrix, load = _without(~live, matrix, load)
        self.stiffness: Floats = matrix.diagonal().reshape(live.shape)
        """How firmly the rubber of each cell holds its cable, N/m."""
        self._matrix = matrix * -0.25
        self._load = load.reshape(live.shape) / 2 if load.any() else None

    def pull(self, ends: Floats) -> Floats:
        """Returns the added pull on either end of each cell, from the sum of both ends' motion."""
        pull: Floats = (self._matrix @ ends.ravel()).reshape(ends.shape)
        if self._load is not None:
            pull += self._load
        return pull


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
        self.stiffness: Floats = steepest * (abs(self._gather) @ springs.T).T * live

    def pull(self, ends: Floats) -> Floats:
        """Returns the added pull on either end of each cell, from the sum of both ends' motion."""
        angle = self._shearing.angles(ends / 2)
        if np.isfinite(self._largest_angle):
            reached = np.abs(angle).max(initial=0.0, where=self._half_flow > 0)
            if reached > self._largest_angle:
                raise TooSteepError
        flow = self._law(angle) - self._at_rest
        flow *= self._half_flow
        return np.multiply((self._gather @ flow.T).T, self._live, order="C")


def _of_links(model: Model, mesh: WaveMesh, name: Coefficient, x: Floats, links: Ints) -> Floats:
    values = model.spans.at(name, mesh.span, x)[links].T
    return np.broadcast_to(values, (mesh.size, len(links)))


def _springs(model: Model, mesh: WaveMesh) -> Floats:
    """Returns each link's stiffness over each cell, N/m."""
    return _of_links(model, mesh, "link", mesh.middle, mesh.pieces.links) * mesh.width[:, None]


def _matrix(model: Model, mesh: WaveMesh, springs: Floats) -> csr_array:
    """Returns the matrix that takes the flattened displacements to the drag of these springs."""
    cables, spring = mesh.pieces.cables, springs.ravel()
    ends = model.cross.links[mesh.pieces.links].T - 1
    a, b = ((cables * np.arange(len(springs))[:, None] + end).ravel() for end in ends)
    size = len(springs) * cables
    own, diagonal = np.arange(size), np.bincount(a, spring, size) + np.bincount(b, spring, size)
    rows, columns = (np.concatenate(k, dtype=np.int32) for k in ([a, b, own], [b, a, own]))
    values = np.concatenate([-spring, -spring, diagonal])
    matrix = coo_array((values, (rows, columns)), shape=(size, size)).tocsr()
    matrix.eliminate_zeros()
    return matrix


def _without(missing: Bools, matrix: csr_array, load: Floats) -> tuple[csr_array, Floats]:
    """Eliminates the missing cables, whose rubber hands on at once whatever pulls at it."""
    count, whole = missing.shape[1], matrix.diagonal()
    tied = missing & (whole > 0).reshape(missing.shape)
    if not tied.any():
        return matrix, load
    for cable in np.flatnonzero(tied.any(axis=0)):
        places = np.flatnonzero(tied[:, cable]) * count + cable
        pivots = matrix.diagonal()[places]
        firm = pivots > _LOOSE * whole[places]
        rows = matrix[places[firm]]
        shares = rows.T @ diags_array(1 / pivots[firm])
        matrix, load = csr_array(matrix - shares @ rows), load - shares @ load[places[firm]]
    kept = diags_array(np.where(missing.ravel(), 0.0, 1.0))
    return csr_array(kept @ matrix @ kept), kept @ load
