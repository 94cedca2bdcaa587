"""Finds the unknowns that have no steel: a missing cable's place, and a free rope's slopes.

With no steel to smooth it, such an unknown kinks wherever a link's law does, and cannot be
interpolated. Held by next to no rubber, it is lost in a solver's rounding. In a wave it has no
mass. But it follows from the real cables at the same x alone, so it is found from them: in the
static result, and at every time step.
"""

from typing import NamedTuple

import numpy as np

from fdsolve._types import Bools, Floats, Ints
from fdsolve.scheme.descent import descend
from fdsolve.scheme.materials import ShearLaw

_HARDENING = 1e-7  # between links that have all yielded, this shares the slip as linear ones would
_BALANCED = 1e-13  # the laws are made of straight pieces, so Newton's last step is exact
_ROUNDING = 1e-9  # a smaller residual may refuse to fall
_MOST_STEPS = 100


class Slips(NamedTuple):
    """Each link's slip, as the sum of `shares` times the moves of its `members`."""

    members: Ints  # (terms, links), like the next
    shares: Floats

    def of(self, links: Ints) -> "Slips":
        return Slips(self.members[:, links], self.shares[:, links])


class EmptyPlaces:
    """The places at some points of the rope. Each point has as many unknowns as the most have.

    While it settles them, it is also the `descent.Line` of Newton's latest step.
    """

    def __init__(
        self,
        law: ShearLaw,
        slips: Slips,
        empty: Bools,
        link: Floats,
        gap: Floats,
        ground: Floats | None = None,
    ) -> None:
        """`empty` and `ground` are (points, members), and `link` and `gap` (points, links)."""
        self._law, self._empty = law, empty
        self._points, self._most = len(empty), int(empty.sum(axis=1).max())
        self._used = np.arange(self._most) < empty.sum(axis=1)[:, None]
        # A *bond* is one link at one point, whose slip an empty place has a part in.
        self._point, which = np.nonzero(empty[:, slips.members].any(axis=1) & (link > 0))
        self._link, self._gap = link[self._point, which], gap[self._point, which]
        self._members, self._shares = slips.of(which)
        # Steel takes one more number, whose row and column are then dropped.
        of_members = np.where(empty, np.cumsum(empty, axis=1) - 1, self._most)
        number = of_members[self._point, self._members]
        self._unknowns = self._point * (self._most + 1) + number
        self._entries = (self._unknowns[:, None] * (self._most + 1) + number).ravel()
        self._ground = self._at_places(ground)
        self._held_by = self._on_places(self._link * np.abs(self._shares)) + self._ground
        self._flexibility = np.linalg.inv(self._matrix(self._link))

    def settle(self, moves: Floats, load: Floats | None = None) -> bool:
        """Moves the places, in this array of (points, members), from where they are into balance.

        `load` is the force per length on them while they have not moved. Returns whether it could.
        """
        self._slip = (moves[self._point, self._members] * self._shares).sum(axis=0)
        self._places, self._load = self._at_places(moves), self._at_places(load)
        settled = True
        if self._law.linear:
            pull = self._pull(self._places, self._slip)
            self._places += np.einsum("pij,pj->pi", self._flexibility, pull)
        elif (residual := self._residual(self._places, self._slip)[0]) > _BALANCED:
            settled, _ = descend(self._next_step, _BALANCED, _MOST_STEPS, _ROUNDING, residual)
        moves[self._empty] = self._places[self._used]
        return settled

    def _next_step(self, number: int) -> "EmptyPlaces":
        slope = (1 - _HARDENING) * self._law.slope(self._slip / self._gap) + _HARDENING
        pull = self._pull(self._places, self._slip)[..., None]
        step = np.linalg.solve(self._matrix(self._link * slope), pull)[..., 0]
        padded = np.column_stack([step, np.zeros(self._points)])
        self._step, self._change = step, (padded.ravel()[self._unknowns] * self._shares).sum(axis=0)
        return self

    def at(self, size: Floats) -> tuple[float, Floats]:
        """Returns the relative residual that far along Newton's step, and each point's work."""
        residual, pull = self._residual(*self._moved(size))
        return residual, (pull * self._step).sum(axis=1)

    def take(self, size: Floats) -> None:
        self._places, self._slip = self._moved(size)

    def is_trusted(self) -> bool:
        return False

    def _moved(self, size: Floats) -> tuple[Floats, Floats]:
        size = np.broadcast_to(size, self._points)
        places = self._places + size[:, None] * self._step
        return places, self._slip + size[self._point] * self._change

    def _residual(self, places: Floats, slip: Floats) -> tuple[float, Floats]:
        """Returns the largest pull as a share of those that it is the sum of, and all the pulls."""
        pull = self._pull(places, slip)
        linear_up_to = min(self._law.limit, 1.0) * self._gap.max(initial=0.0)
        usual = np.abs(self._slip).max(initial=0.0) + linear_up_to
        scale = self._held_by * usual + np.abs(self._load) + self._ground * np.abs(places)
        return float((np.abs(pull) / (scale + 1e-300)).max()), pull

    def _pull(self, places: Floats, slip: Floats) -> Floats:
        """Returns (points, unknowns): the net force per length on each place."""
        as_linear = (1 - _HARDENING) * self._gap * self._law(slip / self._gap) + _HARDENING * slip
        drag = self._on_places(self._link * as_linear * self._shares)
        return self._load - self._ground * places - drag

    def _at_places(self, values: Floats | None) -> Floats:
        """Returns (points, unknowns), from a value for each member at each point."""
        chosen = np.zeros(self._used.shape)
        if values is not None:
            chosen[self._used] = values[self._empty]
        return chosen

    def _on_places(self, of_terms: Floats) -> Floats:
        """Returns (points, unknowns): the sums of these values, one for each term of each bond."""
        size = self._points * (self._most + 1)
        sums = np.bincount(self._unknowns.ravel(), of_terms.ravel(), size)
        return np.asarray(sums, dtype=float).reshape(self._points, -1)[:, :-1]

    def _matrix(self, stiffness: Floats) -> Floats:
        """Returns (points, unknowns, unknowns): how bonds of this stiffness hold the places."""
        size, diagonal = self._most + 1, np.arange(self._most)
        values = stiffness * self._shares[:, None] * self._shares
        matrix = np.bincount(self._entries, values.ravel(), self._points * size**2).astype(float)
        matrix = matrix.reshape(self._points, size, size)[:, :-1, :-1]
        own = matrix[:, diagonal, diagonal] + self._ground
        matrix[:, diagonal, diagonal] = np.where(own > 0, own * (1 + 1e-14), 1.0)
        return matrix
