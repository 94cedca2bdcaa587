"""A drum or a transition that all of the belt runs through."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from fdsolve._types import Floats, Ints
from fdsolve.rope import Drum, Rope, Transition
from fdsolve.rope.cross_section import Stretch
from fdsolve.scheme.effects import Effect, bend_effects, strain_in, strain_on
from fdsolve.solution.bends import plain_belt_in

_BESIDE = 1.5  # transfer lengths before and after a site, within which a bend is tried
_MOST_POSITIONS = 40


class MovingBend:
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
        """Returns where to try it, for a site from `first` to `last`, on which one is centred."""
        length = self.rope.cross_section.transfer_length or self.length
        step = min(self.length, 2 * length) / 4
        half = (last - first + self.length) / 2 + _BESIDE * length
        count = min(math.ceil(half / step), _MOST_POSITIONS // 2) * closer
        return (first + last - self.length) / 2 + np.linspace(-half, half, 2 * count + 1)

    def departure(self, cables: Ints, offset: Floats) -> Floats:
        """Returns how it moves each of these cables of the plain belt, so far after its start."""
        x, table = self._on_plain_belt
        after = np.clip(np.searchsorted(x, offset), 1, len(x) - 1)
        share = np.clip((offset - x[after - 1]) / (x[after] - x[after - 1]), 0, 1)
        return np.asarray(table[cables, after - 1] * (1 - share) + table[cables, after] * share)

    @cached_property
    def _on_plain_belt(self) -> tuple[Floats, Floats]:
        rope, solution = self.rope, plain_belt_in(self.rope, self.part)
        away = (rope.cross_section.transfer_length or 1.0) * np.geomspace(0.01, 1e3, 200)
        x = np.concatenate([-away[::-1], np.linspace(0, self.length, 41), self.length + away])
        return x, solution.state(x).departure
