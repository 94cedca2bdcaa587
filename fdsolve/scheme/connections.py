"""What each cable is joined to at each face, and the unknowns that follow from that.

Within the rope, a cable is either tied to the next span or free. It is free at a break, and where
it begins or ends. A loop's seam ties the last span to the first, and at a handover a cable is tied
to one with another number. At the rope's two ends it may also be held, on a spring, pulled or
equalised. This module reads the case's ends; the rest of the numerics knows only what is here, and
the terms that `ends` makes of it.
"""

from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np

from fdsolve._types import Bools, Floats, Ints
from fdsolve.rope import End, Rope
from fdsolve.rope.description import cables_at_end, stated_ends
from fdsolve.rope.parts.ends import TILTS, EndStatement
from fdsolve.rope.section.cross_section import Stretch, from_centre


class Fixing(IntEnum):
    """How one cable ends at one of the rope's ends."""

    FREE = 0  # it does not reach the end
    TIED = 1  # it goes on across a loop's seam
    OPEN = 2  # it goes on for ever
    HELD = 3
    SPRING = 4
    PULLED = 5
    EQUALISED = 6


@dataclass(frozen=True, eq=False)
class EndFace:
    """One end of the rope, cable by cable. What does not apply to a cable is 0."""

    fixing: Ints  # (cables,), like the next three
    place: Floats  # where the clamp puts it, by the given tilts and its offset, m
    spring: Floats  # N/m
    force: Floats  # its tension, under the case's own load, N
    free_tilts: dict[str, Floats]  # for each tilt that is free, the cables' distances from its axis
    is_whole: bool  # whether every cable that the section has there reaches it
    force_on_nothing: tuple[int, ...]  # the cables, from 1, that are given a force but end short

    def having(self, *fixings: Fixing) -> Bools:
        """Returns which cables end in one of these ways."""
        return np.asarray((self.fixing == np.array(fixings)[:, None]).any(axis=0))

    @property
    def clamped(self) -> Bools:
        """The cables that the clamp joins, firmly or by a spring."""
        return self.having(Fixing.HELD, Fixing.SPRING)

    @property
    def passes_on(self) -> bool:
        """Whether it hands a change of one cable's force straight on to the others."""
        return bool(self.free_tilts) or bool(self.having(Fixing.EQUALISED).any())

    @property
    def is_plain(self) -> bool:
        """Whether plane sections meet it: it treats all its cables alike, and shifts none."""
        alike = not self.having(Fixing.SPRING, Fixing.PULLED, Fixing.EQUALISED).any()
        return alike and not self.place.any() and not self.free_tilts


class Connections:
    """The joins of a rope's cables.

    Attributes:
        held: (stations, cables): whether the cable runs through the station, or into the rope's
            end. Every other node is free: its two faces have an unknown each, and no force.
        handover: For each station, whether the leaving cords of a splice take the belt's numbers.
        seam: Whether the last station is the first.
        open: For the start and for the end, whether the rope goes on for ever.
        faces: The start and the end.
    """

    def __init__(self, rope: Rope, attached: Bools, handover: Bools, broken: Bools) -> None:
        """Finds them from what has steel at each span's faces, (spans, 2, cables).

        `broken` is (stations, cables).
        """
        count = rope.cross_section.count
        self.handover, self._half = handover, count // 2
        self.seam, self.open = rope.loop, rope.open_ends
        self.held = held = np.ones((len(attached) + 1, count), dtype=bool)
        held[:-1] &= attached[:, 0]
        held[1:] &= attached[:, 1]
        if len(stations := np.flatnonzero(handover)):
            # There both numbers of a cord tell whether it runs through.
            through = attached[stations - 1, 1, self._half :] & attached[stations, 0, : self._half]
            held[stations] = np.tile(through, 2)
        held &= ~broken
        held[handover] &= np.roll(held[handover], self._half, axis=1)
        if self.seam:
            held[0] = held[-1] = held[0] & held[-1]
        start, end = stated_ends(rope) or (None, None)
        first, *_, last = rope.cross_section.stretches * 2
        self.faces = _face(rope, start, first, held[0]), _face(rope, end, last, held[-1])

    def handed_on(self, values: Any) -> Any:
        """Returns values at the near faces of the inner stations, in their far faces' order.

        They have a row for each such station and a column for each cable.
        """
        return _handed_on(values, self.handover[1:-1])


def _handed_on(values: Any, handover: Bools) -> Any:
    """Returns the rows, with the two halves of the cables swapped in those at a handover."""
    if not handover.any():
        return values
    return np.where(handover[:, None], np.roll(values, values.shape[1] // 2, axis=1), values)


def _face(rope: Rope, stated: EndStatement | None, stretch: Stretch, reaching: Bools) -> EndFace:
    usual = {None: Fixing.TIED, "open": Fixing.OPEN, "equalised": Fixing.EQUALISED}
    fixing = np.full(len(reaching), Fixing.HELD if isinstance(stated, End) else usual[stated])
    place, spring, force = np.zeros((3, len(reaching)))
    free_tilts = {}
    if isinstance(stated, End):
        for axis, name in enumerate(TILTS):
            if tilt := getattr(stated, name):
                distance = from_centre(rope.cross_section, stretch)[axis]
                if tilt == "free":
                    free_tilts[name] = distance
                else:
                    place += tilt * distance
        for item in stated.cables:
            cables = np.array(cables_at_end(rope, item.cables, stretch)) - 1
            place[cables] += item.offset
            if item.spring is not None:
                fixing[cables], spring[cables] = Fixing.SPRING, item.spring
            if item.force is not None:
                fixing[cables], force[cables] = Fixing.PULLED, item.force
    fixing[~reaching] = Fixing.FREE
    is_whole = bool(reaching[stretch.present].all())
    short = tuple((np.flatnonzero(force * ~reaching) + 1).tolist())
    return EndFace(fixing, place, spring * reaching, force * reaching, free_tilts, is_whole, short)


def number_unknowns(moving: Bools, first: Ints, last: Ints, tied: Bools, handover: Bools) -> Ints:
    """Numbers the unknowns of any mesh that is made of pieces, node by node.

    Args:
        moving: (nodes, cables): false where nothing is there, or where it is held still.
        first: Each piece's first node.
        last: Each piece's last node.
        tied: (pieces, cables): whether the cable runs into the piece from the one before. Before
            the first piece comes the last, as on a loop.
        handover: For each piece, whether its start is a handover.

    Returns:
        (nodes, cables): each node's unknown, or -1 if it has none. Tied faces share one.
    """
    own = moving.copy()
    own[first] &= ~tied
    index = np.where(own, np.cumsum(own).reshape(own.shape) - 1, -1)
    arriving = _handed_on(index[np.roll(last, 1)], handover)
    index[first] = np.where(tied, arriving, index[first])
    return index
