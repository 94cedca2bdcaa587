"""Ranks sets of breaks by the rope with linear materials, thousands at a time.

A set of breaks is a row of places. With R the change of every place's force per opening of each,
the breaks S open by the d that takes their forces away: f[S] + d R[S, S] = 0. The forces are then
f + d R[S], and the rubber's stresses follow in the same way. So a set of r breaks costs a solve of
size r. As the load rises, each cable that fails joins the set.

A *margin* is the least safety factor over what is required of it, as `assess` has it. The screen
only says which sets to judge in full: none of its numbers reaches the user.
"""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from fdsolve._types import Bools, Floats, Ints
from fdsolve.studies.allow.breaks import BreakSet
from fdsolve.studies.allow.pulling import PullOut
from fdsolve.studies.allow.response import Response, Sections
from fdsolve.studies.allow.symmetry import mirror_images, representatives

_RUNNING = (
    8  # After so many failures under one load a tear is taken to run, which can only err low.
)
_PARTS_FIRST = 1 - 2e-4  # Rubber that tears beyond this share of the strength does not count.
_VALUES_AT_ONCE = 200_000  # An array of so many stays in the processor's cache.
_FIRST_FOLLOWED = 32  # Sets whose tears are followed first, to find a margin that rules out others
_TINY = 1e-100


class Ranked(NamedTuple):
    """A set of breaks, and its margin by the screen."""

    margin: float
    places: tuple[int, ...]


class _Next(NamedTuple):
    """What comes next for each of some sets, with loads as factors."""

    failure: Floats  # the load at which a cable fails
    place: Ints  # which that is
    tearing: Floats  # the load at which the rubber reaches its limit
    working: Floats  # the margin of the cables under the working load


class Screen:
    def __init__(
        self, sections: Sections, responses: Sequence[Response], pull_out: PullOut
    ) -> None:
        self.sections, self.responses, self.pull_out = sections, responses, pull_out
        self.size = len(sections.cable)
        self.columns = len(responses[0].rising)

    @cached_property
    def images(self) -> Ints:
        """(symmetries, places): where each symmetry of the sections takes each place."""
        return mirror_images(self.sections, self.responses)

    def places_in(self, section: int) -> Ints:
        return np.flatnonzero(self.sections.section == section)

    def places_of(self, section: int, cables: Sequence[int]) -> Ints:
        """Returns the places of those of these cables, from 1, that run through the section."""
        places = self.places_in(section)
        return places[np.isin(self.sections.cable[places] + 1, cables)]

    def break_sets(self, places: Sequence[int]) -> tuple[BreakSet, ...]:
        """Returns these places as the broken cables of each section."""
        section, cable = self.sections.section[list(places)], self.sections.cable[list(places)]
        return tuple(
            BreakSet(
                self.sections.positions[number],
                tuple(sorted((cable[section == number] + 1).tolist())),
            )
            for number in np.unique(section).tolist()
        )

    def weakest(
        self, batches: Iterable[Ints], count: int, under: float = math.inf, mirrored: bool = True
    ) -> list[Ranked]:
        """Returns the `count` sets with the least margins, if they are `under` that one.

        Each batch is (sets, breaks). If `mirrored`, the first image of each set stands for all.
        """
        found: list[Ranked] = []
        for batch in batches:
            sets = representatives(batch, self.images if mirrored else self.images[:1])
            # No set is weaker than its first failure, so most tears need not be followed.
            least = self._margins(sets, 0.0)
            order, size = np.argsort(least, kind="stable"), _FIRST_FOLLOWED
            while len(order := order[least[order] < under]):
                some, order, size = sets[order[:size]], order[size:], 4 * size
                margins = self._margins(some, under)
                best = np.argsort(margins)[:count]
                new = [Ranked(float(margins[n]), tuple(some[n].tolist())) for n in best]
                found = sorted({*found, *(item for item in new if item.margin < under)})[:count]
                under = found[-1].margin if len(found) == count else under
        return found

    def _margins(self, sets: Ints, under: float) -> Floats:
        """Returns each set's margin; or, if that is not under the given one, a bound below it."""
        margins = self.pull_out.margins(sets)
        for response in self.responses:
            at_once = _VALUES_AT_ONCE // (self.columns * len(response.imposed)) + 1
            for first in range(0, len(sets), at_once):
                some = slice(first, first + at_once)
                margins[some] = np.minimum(margins[some], self._follow(response, sets[some], under))
        return margins

    def _follow(self, response: Response, sets: Ints, under: float) -> Floats:
        """Raises the load on each set until its margin is known, or known not to be `under`."""
        loading, margins = response.loading, np.zeros(len(sets))
        rows = np.flatnonzero(~self._severs(sets))
        sets = sets[rows]
        held, torn, in_a_row = np.zeros(len(rows)), np.full(len(rows), np.inf), np.zeros(len(rows))
        working = None
        while len(rows):
            step = self._next(response, sets)
            working = step.working if working is None else working
            tears_at = np.maximum(step.tearing, held)
            in_a_row = np.where(step.failure > held, 0, in_a_row + 1)
            held = np.maximum(held, step.failure)
            torn = np.minimum(torn, np.where(tears_at <= held, tears_at, np.inf))
            sets = np.column_stack([sets, step.place])

            parted = self._severs(sets) | (in_a_row >= _RUNNING)
            has_torn = torn < _PARTS_FIRST * held
            # Rubber that has held so far may yet tear, unless the rope has parted.
            tearing = np.where(has_torn, torn, np.where(parted, np.inf, held)) / loading.tearing
            margins[rows] = least = np.minimum(np.minimum(held / loading.parting, tearing), working)
            known = parted | (least == working) | (has_torn & (least == tearing))
            going = ~known & (least < under)
            rows, sets, held, torn = rows[going], sets[going], held[going], torn[going]
            in_a_row, working = in_a_row[going], working[going]
        return margins

    def _severs(self, sets: Ints) -> Bools:
        """Tells of each set whether it takes every cable of a section."""
        section, severs = self.sections.section, np.zeros(len(sets), dtype=bool)
        for number, count in enumerate(np.bincount(section).tolist()):
            if 0 < count <= sets.shape[1]:
                severs |= (section[sets] == number).sum(axis=1) == count
        return severs

    def _next(self, response: Response, sets: Ints) -> _Next:
        (count, breaks), matrix = sets.shape, response.per_opening
        strained = response.imposed.any()
        before = np.vstack([response.rising, *(response.imposed if strained else ())])
        block = matrix[sets[:, None, :], sets[:, :, None]]
        # A piece that is cut loose leaves its block singular. It then opens without any force.
        block[:, range(breaks), range(breaks)] *= 1 + 1e-10
        openings = np.linalg.solve(block, -before.T[sets])  # (sets, breaks, fields)
        starts = np.arange(0, sets.size + 1, breaks)
        after = [
            field + csr_array((opening.ravel(), sets.ravel(), starts), (count, self.size)) @ matrix
            for field, opening in zip(before, np.moveaxis(openings, 2, 0), strict=True)
        ]
        for field in after:
            np.put_along_axis(field, sets, 0.0, axis=1)

        forces, stresses = np.hsplit(after[0], [self.size])
        most_force, most_stress = np.zeros((2, 1, 1))  # that the bend adds, in its worst position
        if strained:
            imposed = np.array(after[1:])
            most_force = imposed[:, :, : self.size].max(axis=0)
            most_stress = (np.sign(stresses) * imposed[:, :, self.size :]).max(axis=0)
        # The inverse of the load at which each reaches its limit
        haste = np.maximum(forces, _TINY) / np.maximum(1 - most_force, _TINY)
        np.put_along_axis(haste, sets, 0.0, axis=1)
        shear_haste = np.abs(stresses) / np.maximum(1 - most_stress, _TINY)

        loading, working = response.loading, np.full(count, np.inf)
        if loading.working:
            used = (loading.at_work * forces + most_force).max(axis=1, initial=_TINY)
            working = 1 / (used * loading.working)
        tearing = 1 / shear_haste.max(axis=1, initial=_TINY)
        return _Next(1 / haste.max(axis=1), haste.argmax(axis=1), tearing, working)
