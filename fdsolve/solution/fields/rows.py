"""The rows of the array that holds a rope's fields. All are extrapolated and interpolated alike."""

from typing import NamedTuple

from fdsolve.scheme.model import Model
from fdsolve.scheme.sideways import SLOPES


class Rows(NamedTuple):
    """The cables' forces come first, and then these."""

    moves: slice  # the cables' departures, and a free rope's slopes
    shifts: slice  # of a free rope: the integrals of its slopes
    reactions: slice  # of a free rope: its sideways forces and its torque
    stressed: slice  # the moves that give the rubber's stress; only at an age are they other rows

    @classmethod
    def of(cls, model: Model) -> "Rows":
        moves = slice(model.cross.count, model.cross.count + model.members)
        slopes = SLOPES if model.sideways else 0
        shifts = slice(moves.stop, moves.stop + slopes)
        reactions = slice(shifts.stop, shifts.stop + slopes)
        stressed = slice(reactions.stop, reactions.stop + model.members) if model.aged else moves
        return cls(moves, shifts, reactions, stressed)

    @property
    def size(self) -> int:
        return int(max(self.reactions.stop, self.stressed.stop))
