"""How the linear rope around a site responds to new breaks, and to a bend that passes over it.

Cables may break in a few *sections*. Each has two *faces*, the near one and then the far one.
A *place* is one cable in one section, and places count section by section. A new break is an
opening at a place, of the size that takes the force there away.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from fdsolve._types import Floats, Ints
from fdsolve.rope.section.cross_section import Stretch


class TooNarrowError(Exception):
    """A tear has grown beyond the width for which a response was made."""


class NotServedError(Exception):
    """A response lacks what is asked of it, so a more general solver must be used."""


class Focus(Protocol):
    """The damage around which a response is made. Across a loop's seam, `end` passes the length."""

    start: float
    end: float
    region: list[tuple[float, float]]  # the stretches of x in which cables may break

    @property
    def cables(self) -> list[int]:
        """The damaged cables, from 1."""


class Bend(Protocol):
    """A strain that is imposed over a fixed length, wherever that lies."""

    length: float

    def strain(self, stretch: Stretch) -> Floats:
        """Returns each cable's imposed strain, less the mean."""

    def departure(self, cables: Ints, offset: Floats) -> Floats:
        """Returns how it moves these cables of the undamaged rope, so far after its start."""


class Fields(NamedTuple):
    """Each has a row for every cause: an opening, a position of a bend, or a part of the load."""

    force: Floats  # (causes, places)
    slip: Floats  # (causes, sheared links)


class Response(ABC):
    """The forces and slips in a site's sections, per opening of a new break in any of them.

    Attributes:
        stations: The station of each section; -1 if it lies between two.
        span: The span of each face.
        x: The position of each face on the rope, m.
        cables: The cables, from 0, that have places.
        sheared: The face and the link of each slip that it gives.
        most_breaks: The number of new breaks after which a wider response is needed.
        on_stations_only: Whether it has no sections between the stations.
        error: The share by which it may miss a strength. That of the solution comes on top.
    """

    stations: Ints
    span: Ints
    x: Floats
    cables: Ints
    sheared: tuple[Ints, Ints]
    most_breaks: float = np.inf
    on_stations_only: bool = False
    error: float = 0.0

    @abstractmethod
    def forces(self, places: Sequence[int]) -> Floats:
        """Returns a row of forces for a unit opening at each of these places."""

    @abstractmethod
    def slips(self, places: Sequence[int]) -> Floats:
        """Returns a row of slips for a unit opening at each of these places."""

    @abstractmethod
    def in_bend(self, bend: Bend, starts: Floats) -> Fields:
        """Returns what the bend adds, when it begins at each of these positions."""


def rows_of(
    places: Sequence[int], known: dict[int, Floats], find: Callable[[Ints], Floats]
) -> Floats:
    """Returns a row for each place. Those that are not yet `known` are found, and added to it."""
    if new := [place for place in places if place not in known]:
        known.update(zip(new, find(np.array(new)), strict=True))
    return np.array([known[place] for place in places])
