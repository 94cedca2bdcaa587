"""A drum or a transition that all of the belt runs through."""

import math
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fdsolve._types import Floats, Ints
from fdsolve.rope import Drum, Flat, Rope, Transition
from fdsolve.rope.description import has_outside_forces
from fdsolve.rope.section.cross_section import Stretch
from fdsolve.scheme.effects import Effect, bend_effects, strain_in, strain_on
from fdsolve.solution.bends import plain_belt_in
from fdsolve.solution.sites.grouping import Site

_BESIDE = 1.5  # transfer lengths before and after a site, within which a bend is tried
_HARMLESS = 1e-3  # of a breaking force. A bend that adds less is within a site's error.
_MOST_POSITIONS = 40  # Each costs a solve of the network.
_CABLES_BESIDE = 2  # beyond a tear's own width, on either side, of which the next might break


class _OnPlainBelt(NamedTuple):
    """What a bend does to the belt where it has no damage."""

    x: Floats  # places along it, counted from the bend's start
    departure: Floats  # (cables, places)
    added_force: Floats  # the most that it adds to each cable's


class MovingBend:
    FEW_STARTS_ERROR = 0.01  # That of trying only `few_starts`. It is a site's whole allowance.

    def __init__(self, rope: Rope, part: Drum | Transition) -> None:
        self.rope, self.part = rope, part
        end = part.end(rope.cross_section.stack_height) if isinstance(part, Drum) else part.end
        self.length = end - part.start

    def effects(self, rope: Rope, start: float) -> tuple[Effect, ...]:
        """Returns its effects on this part of the belt, when it begins at `start`."""
        return tuple(bend_effects(rope, replace(self.part, start=float(rope.course.wrap(start)))))

    def strain(self, stretch: Stretch) -> Floats:
        """Returns each cable's imposed strain, less the mean, which gives no force."""
        if isinstance(self.part, Drum):
            return strain_on(self.rope, self.part, stretch)
        strain, cross = strain_in(self.rope, self.part), self.rope.cross_section
        return strain - np.average(strain, weights=cross.stiffness * stretch.present)

    def starts(self, first: float, last: float, closer: int = 1) -> Floats:
        """Returns where to try it, for a site from `first` to `last`, on which one is centred.

        A force changes with the bend's position over the shorter of its length and about two
        transfer lengths, which gets four steps. A long bend has a flat top, and needs only six.
        """
        length = self.rope.cross_section.transfer_length or self.length
        step = max(min(self.length, 2 * length) / 4, self.length / 6)
        half = (last - first + self.length) / 2 + _BESIDE * length
        count = min(math.ceil(half / step), _MOST_POSITIONS // 2) * closer
        return (first + last - self.length) / 2 + np.linspace(-half, half, 2 * count + 1)

    def few_starts(self, site: Site, weakest: float) -> list[float]:
        """Returns where to try it if each try costs a solve: beside and over the main places."""
        places = np.unique([site.start, (site.start + site.end) / 2, site.end, weakest])
        return [x - share * self.length for x in places.tolist() for share in (0.0, 0.5, 1.0)]

    def may_weaken(self, site: Site) -> bool:
        """Tells whether it adds to the force in any cable of the plain belt near a site's own."""
        rope, cross = self.rope, self.rope.cross_section
        if site.splice or site.long or not site.runs or not isinstance(rope.layout, Flat):
            return True
        if has_outside_forces(rope):  # the tension beside such a zone may be the belt's highest
            return True
        beside = site.width + _CABLES_BESIDE
        near = np.add.outer(np.array(site.cables) - 1, np.arange(-beside, beside + 1))
        assert cross.breaking_force is not None
        added = self._on_plain_belt.added_force[np.clip(near, 0, rope.layout.count - 1)]
        return bool(added.max() > _HARMLESS * cross.breaking_force.min())

    def departure(self, cables: Ints, offset: Floats) -> Floats:
        """Returns how it moves each of these cables of the plain belt, so far after its start."""
        x, table, _ = self._on_plain_belt
        after = np.clip(np.searchsorted(x, offset), 1, len(x) - 1)
        share = np.clip((offset - x[after - 1]) / (x[after] - x[after - 1]), 0, 1)
        return np.asarray(table[cables, after - 1] * (1 - share) + table[cables, after] * share)

    @cached_property
    def _on_plain_belt(self) -> _OnPlainBelt:
        rope, solution = self.rope, plain_belt_in(self.rope, self.part)
        # From well within the fastest decay length to beyond the slowest of a thousand cables
        away = (rope.cross_section.transfer_length or 1.0) * np.geomspace(0.01, 1e3, 200)
        x = np.concatenate([-away[::-1], np.linspace(0, self.length, 41), self.length + away])
        state = solution.state(x)
        return _OnPlainBelt(x, state.departure, (state.force - state.force[:, :1]).max(axis=1))
