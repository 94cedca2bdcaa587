"""Where the empty places of missing cables lie at each time step.

A missing cable has no mass, so its place is at every moment where its rubber is in balance. The
static solve finds that once, from any start (`scheme.empty_places`). Here it is needed at every
step, so all is set up once, and Newton's method starts from the step before. That was measured
to be five times faster.
"""

import numpy as np

from fdsolve._types import Bools, Floats, Ints
from fdsolve.errors import ConvergenceError
from fdsolve.scheme.materials import ShearLaw

_HARDENING = 1e-6  # between links that have all yielded, this shares the slip as linear ones would
_SETTLED = 1e-7  # a change of angle, as a share of the largest
_MOST_STEPS = 100


class EmptyPlaces:
    """The places at some points of the rope. Each point has as many unknowns as the most have."""

    def __init__(self, law: ShearLaw, empty: Bools, ends: Ints, link: Floats, gap: Floats) -> None:
        """`empty` is (points, cables), `ends` (2, links), and the last two (points, links)."""
        self._law, self._empty = law, empty
        self._points, self._most = len(empty), int(empty.sum(axis=1).max())
        self._used = np.arange(self._most) < empty.sum(axis=1)[:, None]
        # A *bond* is one link at one point, with an empty place at an end.
        self._point, which = np.nonzero((empty[:, ends[0]] | empty[:, ends[1]]) & (link > 0))
        self._link, self._gap = link[self._point, which], gap[self._point, which]
        self._cables = ends[:, which]
        # Steel takes one more number, whose row and column are then dropped.
        number = np.where(empty, np.cumsum(empty, axis=1) - 1, self._most)
        first, second = number[self._point, self._cables]
        size = self._most + 1
        self._unknowns = self._point * size + np.array([first, second])
        a, b = self._unknowns * size
        self._entries = np.concatenate([a + first, b + second, a + second, b + first])
        self._flexibility = np.linalg.inv(self._matrix(self._link))
        self._beyond_linear = np.zeros(self._used.shape)

    def settle(self, displacement: Floats) -> None:
        """Moves the places, in this array of (points, cables), to where they are in balance."""
        displacement[self._empty] = 0.0
        first, second = displacement[self._point, self._cables]
        slip = first - second
        places = (self._flexibility @ self._pull(self._link * slip))[..., 0]
        if not self._law.linear:
            self._iterate(slip + self._slip(places + self._beyond_linear))
            places += self._beyond_linear
        displacement[self._empty] = places[self._used]

    def _iterate(self, slip: Floats) -> None:
        """Takes Newton's steps from these slips, and adds them to the places."""
        for _ in range(_MOST_STEPS):
            flow = self._flow(slip)
            tangent = self._link * (self._law.slope(slip / self._gap) + _HARDENING)
            step = np.asarray(np.linalg.solve(self._matrix(tangent), self._pull(flow)))[..., 0]
            change = self._slip(step)
            largest = np.abs(slip / self._gap).max()
            if np.abs(change / self._gap).max() <= _SETTLED * largest + 1e-14:
                return
            size = self._step_size(slip, change, flow)
            self._beyond_linear += size[:, None] * step
            slip = slip + size[self._point] * change
        raise ConvergenceError(
            "The rubber around a missing piece did not come to balance in a time step. This says "
            "nothing of the rope; try the break without its length."
        )

    def _step_size(self, slip: Floats, change: Floats, flow: Floats) -> Floats:
        """Returns for each point a share of the step that ends near its least energy."""
        first = self._per_point(flow * change)
        # Where all has yielded, a whole step would go absurdly far.
        length, reach = self._per_point(np.abs(change)), self._per_point(np.abs(slip))
        size = np.divide(2 * reach, length, out=np.ones(self._points), where=length > 2 * reach)
        low, high = np.zeros(self._points), size
        moves = length > 1e-3 * _SETTLED * reach
        for _ in range(_MOST_STEPS):
            work = self._per_point(self._flow(slip + size[self._point] * change) * change)
            past = moves & (work > 1e-2 * np.abs(first))
            short = moves & (work < first / 2) & (size < high)
            if not (past | short).any():
                break
            low, high = np.where(short, size, low), np.where(past, size, high)
            size = np.where(past | short, (low + high) / 2, size)
        return size

    def _flow(self, slip: Floats) -> Floats:
        return self._link * (self._gap * self._law(slip / self._gap) + _HARDENING * slip)

    def _per_point(self, values: Floats) -> Floats:
        return np.bincount(self._point, values, self._points).astype(float)

    def _slip(self, places: Floats) -> Floats:
        """Returns what these displacements of the places add to each bond's slip."""
        padded = np.zeros((self._points, self._most + 1))
        padded[:, :-1] = places
        first, second = padded.ravel()[self._unknowns]
        return np.asarray(first - second)

    def _pull(self, flow: Floats) -> Floats:
        """Returns (points, unknowns, 1): the net pull of these shear flows on the places."""
        size = self._points * (self._most + 1)
        first, second = (np.bincount(unknown, flow, size) for unknown in self._unknowns)
        return np.asarray(second - first, float).reshape(self._points, -1, 1)[:, :-1]

    def _matrix(self, stiffness: Floats) -> Floats:
        """Returns (points, unknowns, unknowns): how bonds of this stiffness hold the places."""
        size, diagonal = self._most + 1, np.arange(self._most)
        values = np.concatenate([stiffness, stiffness, -stiffness, -stiffness])
        matrix = np.bincount(self._entries, values, self._points * size**2).astype(float)
        matrix = matrix.reshape(self._points, size, size)[:, :-1, :-1]
        own = matrix[:, diagonal, diagonal]
        matrix[:, diagonal, diagonal] = np.where(own > 0, own * (1 + 1e-14), 1.0)
        return matrix
