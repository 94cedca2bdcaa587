"""Finds the weakest sets of each count in one section, and whether any weaker one can exist.

A quick search comes first: it adds a break to each of the weakest sets of the count before, and
then moves single breaks about. Its margins then rule out most other sets. Those that are left are
built up place by place, in ascending order. A beginning is dropped if it is the mirror image of an
earlier one, or if no way to go on from it could make any cable fail soon enough.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fdsolve._types import Bools, Floats, Ints
from fdsolve.studies.allow.response import Response
from fdsolve.studies.allow.screen import Ranked, Screen
from fdsolve.studies.allow.symmetry import first_images

# So many of the weakest sets are grown, and so many have their breaks moved. That alone found the
# worst sets of up to six breaks in a row of 48 and in a hexagon of 61, in a tenth of a second each.
_BEAM, _MOVED = 40, 6
_SORTING = 8  # To sort a set's image costs about as much, for each break, as this many values.
_ROUNDS = 30  # of the bound on the openings, which is valid after any number and shrinks with each
_AT_ONCE = 2_000_000  # values, in the bounds of the sets that are built in one step


class Shortlist(NamedTuple):
    """The weakest sets of one count, in ascending order of their margins."""

    ranked: list[Ranked]
    covered: bool  # whether every other set is known to have no less a margin than the last


class Search:
    """Among some places of a screen, which its symmetries take onto one another."""

    def __init__(self, screen: Screen, places: Ints) -> None:
        self._screen, self._places = screen, places
        self._beams = [[Ranked(math.inf, ())]]  # the weakest sets that were found, by count
        self._given_up = False

    def shortlist(self, count: int, length: int, budget: float) -> Shortlist:
        """Returns up to `length` sets. To cover them all, it looks at `budget` values at most."""
        found = self.beam(count)[:length]
        if count == 1 or len(found) < length:  # the beam has held every set
            return Shortlist(found, True)
        others = None if self._given_up else self._not_ruled_out(count, found[-1].margin, budget)
        if others is None:
            self._given_up = True  # there are only more sets of the next count
            return Shortlist(found, False)
        weaker = self._screen.weakest([others], length, found[-1].margin, mirrored=False)
        self._beams[count] = _merged(self._beams[count], weaker)
        return Shortlist(self._beams[count][:length], True)

    def beam(self, count: int) -> list[Ranked]:
        """Returns the weakest sets that the quick search finds."""
        while len(self._beams) <= count:
            seeds = [item.places for item in self._beams[-1]]
            beam = self._screen.weakest([self._grown(seeds)], _BEAM) if seeds else []
            moved: set[tuple[int, ...]] = set()
            while fresh := {item.places for item in beam[:_MOVED]} - moved:
                moved |= fresh
                seeds = [own[:n] + own[n + 1 :] for own in sorted(fresh) for n in range(len(own))]
                weaker = self._screen.weakest([self._grown(seeds)], _BEAM, beam[-1].margin)
                beam = _merged(beam, weaker)
            self._beams.append(beam)
        return self._beams[count]

    def _grown(self, seeds: list[tuple[int, ...]]) -> Ints:
        """Returns each of these sets with each further place."""
        sets = np.array(seeds, dtype=np.intp).reshape(len(seeds), -1)
        seed, place = np.nonzero((sets[:, :, None] != self._places).all(axis=1))
        return np.column_stack([sets[seed], self._places[place]])

    def _not_ruled_out(self, count: int, margin: float, budget: float) -> Ints | None:
        """Returns every set that may have less than this margin; None if there are too many."""
        screen, places = self._screen, self._places
        bounds = [_Bound(response, places, count, margin) for response in screen.responses]
        # The images of the section's places, as numbers within it
        images = np.searchsorted(places, screen.images[:, places])
        work = _SORTING * len(images) + screen.columns * len(bounds) / len(images)
        sets = np.empty((1, 0), dtype=np.intp)
        for size in range(1, count + 1):
            kept, most = [np.empty((0, size), dtype=np.intp)], len(places) - (count - size)
            last = sets[:, -1] if size > 1 else np.array([-1])
            budget -= (most - 1 - last).sum() * size * work
            if budget < 0:
                return None
            for longer in _longer(sets, last, most, _AT_ONCE // (screen.columns * len(places)) + 1):
                own = longer[(first_images(longer, images) == longer).all(axis=1)]
                kept.append(own[np.any([bound.may_fail(own) for bound in bounds], axis=0)])
            sets = np.vstack(kept)
        return places[sets]


def _merged(beam: list[Ranked], others: list[Ranked]) -> list[Ranked]:
    by_places = {item.places: item for item in (*others, *beam)}
    return sorted(by_places.values())[:_BEAM]


def _longer(sets: Ints, last: Ints, most: int, at_once: int) -> Iterator[Ints]:
    """Yields each set with each number after its `last` and under `most`, some at a time."""
    for first in range(0, len(sets), at_once):
        some = slice(first, first + at_once)
        row, added = np.nonzero(last[some, None] < np.arange(most))
        yield np.column_stack([sets[some][row], added])


class _Bound:
    """Tells which sets of `count` breaks could reach any limit within the given margin.

    A break opens until it has shed its own force, and what the other breaks put on it. Those are
    at most the largest that any others could put there, which bounds every opening. Each break then
    adds no more than a fixed amount to each force and stress, whatever the rest of its set is.
    """

    def __init__(self, response: Response, places: Ints, count: int, margin: float) -> None:
        loading, self._count = response.loading, count
        load = margin * max(loading.parting, loading.tearing)
        fields = [load * response.rising + response.imposed]
        if loading.working:
            at_work = loading.at_work * response.rising + response.imposed
            fields.append(margin * loading.working * at_work)
        self._before: Floats = np.abs(np.vstack(fields)).max(axis=0)

        sizes, own = np.abs(response.per_opening[places]), np.arange(len(places))
        resistance = sizes[own, places].copy()
        sizes[own, places] = 0.0
        opening = _most_opening(self._before[places], resistance, sizes[:, places], count - 1)
        self._adds = None if opening is None else opening[:, None] * sizes
        if self._adds is not None:
            # [p, r]: the most that r breaks after the place p can add
            self._later = np.zeros((len(places), count, sizes.shape[1]))
            for place in reversed(range(len(places) - 1)):
                later, added = self._later[place + 1], self._adds[place + 1]
                self._later[place, 1:] = np.maximum(later[1:], later[:-1] + added)

    def may_fail(self, sets: Ints) -> Bools:
        """Tells it of the first places of some sets, numbered within the section."""
        if self._adds is None:
            return np.ones(len(sets), dtype=bool)
        most = self._later[sets[:, -1], self._count - sets.shape[1]] + self._before
        for column in sets.T:
            most += self._adds[column]
        return np.asarray(most.max(axis=1) >= 1)


def _most_opening(force: Floats, resistance: Floats, shed: Floats, others: int) -> Floats | None:
    """Returns the most that each break opens beside so many others; None if there is no bound.

    `shed[i, j]` is what a unit opening of i puts on j.
    """

    def from_others(opening: Floats) -> Floats:
        largest = np.partition(opening[:, None] * shed, -others, axis=0)[-others:]
        return np.asarray(largest.sum(axis=0))

    left = resistance - from_others(np.ones(len(force)))
    if left.min() <= 1e-6 * resistance.max():
        return None
    opening = np.full(len(force), (force / left).max())
    for _ in range(_ROUNDS):
        opening = (force + from_others(opening)) / resistance
    return opening
