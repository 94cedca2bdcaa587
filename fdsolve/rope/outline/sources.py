"""Laplace's equation around some cables, by a ring of point sources within each.

The sources' flows are chosen so that as many points on each cable's surface move with the cable.
With n points on a cable, the links' error falls as exp(-rate n), where the rate depends only on how
near the cable comes to another one, or to the outline. A cable may all but touch the outline, for
the thin rubber there moves with it.
"""

from contextlib import nullcontext
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import lu_factor, lu_solve

from fdsolve._threads import one_blas_thread
from fdsolve._types import Complexes, Floats, Ints
from fdsolve.rope.outline.shapes import Outline, influence

_THREADS_PAY = 2_000  # points; for fewer, threaded BLAS spends more time than it saves
_LEAST_RIPPLE = 1e-13
_FASTEST = 2.0  # no higher rate is counted on, so that a smaller error always takes more points
_IF_TOUCHING = 6.0  # on a cable that touches the outline, n points leave about exp(-sqrt(6 n))
_SURFACE_POINTS = 1440


@dataclass(frozen=True, eq=False)
class Discs:
    """Some cables in the rubber."""

    outline: Outline
    centres: Complexes
    radii: Floats

    def only(self, cables: Ints) -> "Discs":
        return Discs(self.outline, self.centres[cables], self.radii[cables])

    @cached_property
    def rates_between(self) -> Floats:
        """(cables, cables): the rate of convergence that the second allows on the first."""
        distance = np.abs(self.centres[:, None] - self.centres)
        np.fill_diagonal(distance, np.inf)
        own, other = self.radii[:, None], self.radii
        return np.asarray(np.arccosh((distance + (own**2 - other**2) / distance) / (2 * own)))

    def points_for(self, error: float | Floats) -> Ints:
        """Returns how many points each cable needs for about that error in the links."""
        exponent = -np.log(error)
        for_others = exponent / self.rates_between.min(axis=1)
        for_outline = exponent / np.arccosh(self.outline.depth(self.centres) / self.radii)
        needed = np.maximum(for_others, np.minimum(for_outline, exponent**2 / _IF_TOUCHING))
        # An even number keeps a section's symmetry.
        pairs = np.ceil(np.maximum(needed, exponent / _FASTEST) / 2)
        return np.asarray(2 * pairs + 2, dtype=np.intp)


class Sources:
    """The solution for each cable moved by one unit, while the others are held."""

    def __init__(self, discs: Discs, error: float | Floats) -> None:
        """`error` is about what is to be left in the links, as a share: in all, or by cable."""
        self.discs = discs
        self._points = points = discs.points_for(error)
        # A ring of n equal sources leaves a ripple on the surface of (its radius / the cable's)^n.
        # A smaller ring than the error needs would only magnify rounding.
        self._ripple = np.maximum(np.full(len(points), error) / 100, _LEAST_RIPPLE)
        self._first = np.cumsum(points) - points
        size, cable = int(points.sum()), np.repeat(np.arange(len(points)), points)
        turn = (np.arange(size) - self._first[cable]) / points[cable]
        spokes = discs.radii[cable] * np.exp(2j * np.pi * turn)
        self._places = discs.centres[cable] + spokes * (self._ripple ** (1 / points))[cable]

        # The last unknown is a shift of the whole; the last equation adds the flows up to zero.
        matrix = np.ones((size + 1, size + 1))
        matrix[:-1, :-1] = influence(discs.outline, discs.centres[cable] + spokes, self._places)
        matrix[-1, -1] = 0.0
        moves = np.zeros((size + 1, len(points)))
        moves[np.arange(size), cable] = 1.0
        with one_blas_thread() if size < _THREADS_PAY else nullcontext():
            factors = lu_factor(matrix.T, overwrite_a=True, check_finite=False)
            solved = lu_solve(factors, moves, trans=1, check_finite=False)
        self._flows, self._shift = solved[:-1], solved[-1]

    @property
    def coupling(self) -> Floats:
        """(cables, cables): C, the shear flow into one cable per move of another, over G."""
        coupling = -np.add.reduceat(self._flows, self._first)
        np.fill_diagonal(coupling, 0.0)
        return np.asarray(coupling)

    def displacement(self, moves: Floats, points: Complexes) -> Floats:
        """Returns the rubber's displacement at these points, when the cables have these moves."""
        table = influence(self.discs.outline, points, self._places)
        return np.asarray(table @ (self._flows @ moves) + self._shift @ moves)

    def surface_shear(self, moves: Floats) -> Floats:
        """Returns (cables, angles): the shear strain around each cable, from the direction of y."""
        shear = np.empty((len(self._points), _SURFACE_POINTS))
        for cable, flows in enumerate(np.split(self._flows @ moves, self._first[1:])):
            # Each harmonic of the ring's flows fades on its way out to the surface.
            harmonics = np.fft.rfft(flows)[: min(len(flows), _SURFACE_POINTS) // 2]
            harmonics *= self._ripple[cable] ** (np.arange(len(harmonics)) / len(flows))
            shear[cable] = np.fft.irfft(harmonics, _SURFACE_POINTS, norm="forward")
        return np.asarray(shear / (2 * np.pi * self.discs.radii[:, None]))
