"""The rope's two ends as terms of the equations: how each may move, and what pulls on it.

Every kind of end comes to the same four things, which are all that a solver sees: the moves that
its face is allowed, where that face is put, the forces on it, and springs. docs/theory.md has a
clamp's conditions.

A clamp's coordinates are its own move and its free tilts. The held cables fix some of them. The
others are eliminated where the springs balance them, so that the term depends on the cables alone.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.linalg import helmert

from fdsolve._types import Bools, Floats
from fdsolve.errors import CaseError, Problem, SeveredError
from fdsolve.scheme.connections import EndFace, Fixing

SAME_FORCE = 1e-9  # forces that must be equal may differ by this share, for rounding
_NO_LEVER = 1e-9  # of the section's size: cables that lie this nearly in line resist no tilt


class Clamp(NamedTuple):
    """A clamp's own coordinates, which follow from its face's departure: `at_rest + sensed @ d`.

    They are its advance, if it may advance, and then its free tilts. Where an end has no clamp,
    the mean of its cables stands in for one.
    """

    shapes: Floats  # (cables, coordinates): where a unit of each puts the cables
    sensed: Floats  # (coordinates, cables)
    at_rest: Floats  # (coordinates,)


@dataclass(frozen=True, eq=False)
class EndTerm:
    """One end. The departure of its face is `place`, plus any of the moves that it allows.

    A cable that does not reach the end moves freely, and is no part of this.
    """

    own: Bools  # (cables,): those that move on their own
    shared: Floats  # (cables, moves): the moves of the others, in orthogonal columns
    place: Floats  # (cables,), m
    force: Floats  # (cables,): along +x while the departure is 0, N
    stretching: Floats  # (springs, cables): takes the departure to each spring's stretch
    springs: Floats  # (springs,), N/m
    clamp: Clamp

    @property
    def moves_as_one(self) -> bool:
        """Whether its only shared move is the same for all the cables that have it."""
        return self.shared.shape[1] == 1 and bool((self.shared == (self.shared != 0)).all())

    def pull(self, departure: Floats) -> Floats:
        """Returns its force on each cable, but for the reactions that keep the face in place."""
        return self.force - (self.springs * (self.stretching @ departure)) @ self.stretching

    def not_reacted(self, force: Floats) -> Floats:
        """Returns the part of these forces on the face that its reactions cannot balance."""
        sizes = force @ self.shared / np.square(self.shared).sum(axis=0)
        return np.asarray(np.where(self.own, force, 0.0) + self.shared @ sizes)

    def from_departure(self, departure: Floats) -> "EndTerm":
        """Returns the term for a further move from this departure, which the end allows."""
        return replace(self, place=np.zeros_like(self.place), force=self.pull(departure))

    def unloaded(self) -> "EndTerm":
        return replace(self, place=np.zeros_like(self.place), force=np.zeros_like(self.force))

    def anchored(self, springs: Floats) -> "EndTerm":
        """Returns the term with these springs, one for each cable, that tie it to the ground."""
        cables = np.flatnonzero(springs)
        stretching = np.asarray(cables[:, None] == np.arange(len(springs)), dtype=float)
        return replace(self, stretching=stretching, springs=springs[cables])


class Ends(NamedTuple):
    """Both ends.

    Across a loop's `seam`, those cables move at the end as at the start, and by the end's shared
    move besides.
    """

    start: EndTerm
    end: EndTerm
    seam: Bools  # (cables,)

    def from_departures(self, first: Floats, last: Floats) -> "Ends":
        """Returns the terms for a further move, from these departures of the two faces."""
        return Ends(self.start.from_departure(first), self.end.from_departure(last), self.seam)

    def unloaded(self) -> "Ends":
        return Ends(self.start.unloaded(), self.end.unloaded(), self.seam)

    def ahead(self, first: Floats, last: Floats) -> float:
        """Returns how far a loop's end is ahead of its start, given the two faces' departures."""
        return float((last - first)[self.seam][:1].sum())

    def misfit(self, forces: Floats, departures: Floats) -> float:
        """Returns the most that a cable is out of balance. Both arrays have a row for each end."""
        at_start = self.start.pull(departures[0]) + forces[0]
        at_end = self.end.pull(departures[1]) - forces[1]
        at_start += np.where(self.seam, at_end, 0.0)
        left = np.append(self.start.not_reacted(at_start), self.end.not_reacted(at_end))
        return float(np.abs(left).max())


def pulled_end(own: Bools, force: Floats) -> EndTerm:
    """Returns an end at which these cables move on their own, under these forces."""
    count, none = len(own), np.zeros((0, len(own)))
    their_mean = Clamp(np.ones((count, 1)), own[None] / max(own.sum(), 1), np.zeros(1))
    return EndTerm(own, none.T, np.zeros(count), force, none, np.zeros(0), their_mean)


def end_term(face: EndFace, forces: Floats, tension: float | None) -> EndTerm:
    """Returns the term of a clamp or an equaliser.

    Args:
        face: The end.
        forces: Those along +x on its pulled cables.
        tension: The force along +x on all of it, or None if it may not advance.
    """
    equalised = face.having(Fixing.EQUALISED)
    if not equalised.any():
        return _clamp(face, forces, tension)
    if tension is not None:
        return pulled_end(equalised, equalised * (tension / equalised.sum()))
    # Moves whose sum is zero leave the equaliser in its place, and its forces equal.
    shared = np.zeros((len(equalised), equalised.sum() - 1))
    shared[equalised] = helmert(int(equalised.sum())).T
    return replace(pulled_end(np.zeros_like(equalised), forces), shared=shared)


def made_rigid(face: EndFace) -> EndFace:
    """Returns the end as it is beside flowing rubber: springs and an endless rope do not give."""
    firm = face.having(Fixing.SPRING, Fixing.OPEN, Fixing.TIED)
    return replace(face, fixing=np.where(firm, Fixing.HELD, face.fixing))


def require_balance(face: EndFace, name: str, pulled: float, tension: float) -> None:
    """Refuses an end at which no clamp takes what its pulled cables leave of the tension."""
    if abs(pulled - tension) <= SAME_FORCE * max(abs(pulled), abs(tension)):
        return
    sums = f"sum to {pulled / 1e3:.10g} kN, but the tension there is {tension / 1e3:.10g} kN"
    if not face.is_whole:
        raise SeveredError(
            f"The rope is severed at its {name}: the cables that reach it are all pulled, and "
            f"their forces {sums}."
        )
    message = f"every cable is pulled, and the forces {sums}. Make them agree, or hold a cable"
    raise CaseError(Problem(("ends", name), message))


def _clamp(face: EndFace, forces: Floats, tension: float | None) -> EndTerm:
    held, sprung = face.having(Fixing.HELD), face.having(Fixing.SPRING)
    term = pulled_end(face.having(Fixing.SPRING, Fixing.PULLED), forces)
    if not (held | sprung).any():
        return term
    # A tilt's coordinate is how far it moves the farthest cable, so that all are of one size.
    columns = [distance / np.abs(distance).max() for distance in face.free_tilts.values()]
    _require_lever(columns, held | sprung)
    loads = [0.0] * len(columns)
    if tension is not None:
        columns, loads = [np.ones(len(held)), *columns], [tension - forces.sum(), *loads]
    shapes, load = np.reshape(columns, (len(columns), len(held))).T, np.array(loads)
    springs = face.spring[sprung]
    sensed, under_load = _coordinates(shapes, load, held, sprung, springs)

    # A spring's stretch is `stretching @ d - at_rest`, and the clamp's load acts through `sensed`.
    stretching = np.flatnonzero(sprung)[:, None] == np.arange(len(held))
    stretching = stretching - shapes[sprung] @ sensed
    at_rest = stretching @ face.place + shapes[sprung] @ under_load
    return replace(
        term,
        shared=_orthogonal(shapes * held[:, None]),
        place=face.place * held,
        force=forces + load @ sensed + (springs * at_rest) @ stretching,
        stretching=stretching,
        springs=springs,
        clamp=Clamp(shapes, sensed, under_load - sensed @ face.place),
    )


def _require_lever(tilts: list[Floats], clamped: Bools) -> None:
    """Refuses a clamp that can let all its cables go by tilting, and so carries nothing."""
    if not tilts:
        return
    moves = np.column_stack([*tilts, np.ones(len(clamped))]) * clamped[:, None]
    if _orthogonal(moves).shape == _orthogonal(moves[:, :-1]).shape:
        raise SeveredError(
            "The rope is severed at a clamp that is free to tilt: the cables that it holds lie in "
            "one line beside the centre, so it tips over. Hold more cables, or fix its tilt."
        )


def _coordinates(
    shapes: Floats, load: Floats, held: Bools, sprung: Bools, springs: Floats
) -> tuple[Floats, Floats]:
    """Returns the clamp's coordinates per departure from its places, and under its load alone.

    The held cables fix some of them. The others settle where the springs balance the load.
    """
    count = len(load)
    sensed = np.zeros((count, len(held)))
    if not count:
        return sensed, np.zeros(count)
    if count == 1 and held.any() and shapes[held].all():  # the usual clamp needs no pseudo-inverse
        sensed[0, held] = shapes[held, 0] / np.square(shapes[held]).sum()
        return sensed, np.zeros(1)
    sensed[:, held] = np.linalg.pinv(shapes[held], rcond=_NO_LEVER)
    unfixed = np.eye(count) - sensed @ shapes
    levers = shapes[sprung] @ unfixed
    levers[np.abs(levers) < _NO_LEVER] = 0.0
    stiffness = levers.T * springs @ levers
    give = np.linalg.pinv(stiffness, rcond=_NO_LEVER, hermitian=True)
    by_springs = give @ (levers.T * springs)
    sensed = sensed - by_springs @ shapes[sprung] @ sensed
    sensed[:, sprung] += by_springs
    return sensed, give @ load


def _orthogonal(columns: Floats) -> Floats:
    """Returns orthogonal columns with the same span. The first stays as it is."""
    kept = np.zeros((len(columns), 0))
    for column in columns.T:
        column = column - kept @ (column @ kept / np.square(kept).sum(axis=0))
        if np.abs(column).max() > _NO_LEVER:
            kept = np.column_stack([kept, column])
    return kept
