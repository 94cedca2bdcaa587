"""The rope cut into spans at its stations: its ends, its breaks and the edges of every effect."""

import math
from collections import defaultdict
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from fdsolve import memory
from fdsolve._types import Bools, Floats, Ints
from fdsolve._words import metres
from fdsolve.errors import CaseError
from fdsolve.rope import Rope
from fdsolve.rope.case import rounding
from fdsolve.scheme.effects import (
    PROPERTIES,
    Cut,
    Effect,
    Property,
    cuts_of,
    effects_of,
    missing_pieces,
)
from fdsolve.scheme.sections import Section

_TAIL = 30.0  # an open end is followed until a disturbance is below exp(-30)


class Spans:
    """Cables, links and their properties along x: all that the numerics knows of a rope."""

    def __init__(self, rope: Rope) -> None:
        self.rope, self.cross = rope, rope.cross_section
        cuts, effects = cuts_of(rope), effects_of(rope)
        everything = effects + missing_pieces(cuts)
        inner = _stations(rope, cuts, everything)
        changes = len({x for effect in everything for x in (effect.start, effect.end)})
        memory.require_spans(len(inner), changes, self.cross.count, len(self.cross.links))
        self.extent = float(inner[0]), float(inner[-1])

        # One metre stands in for each open end until its section, and so its length, is known.
        before, after = rope.open_ends
        step = 1 + 1e-3 * np.abs(inner[[0, -1]])
        tails = [inner[0] - step[0]] * before, [inner[-1] + step[1]] * after
        self.stations: Floats = np.concatenate([tails[0], inner, tails[1]])
        if len(self.stations) < 2:
            raise CaseError(f"length: found {metres(rope.length)}, too short to tell from zero")
        self.count = len(self.stations) - 1
        self.sections, self.section = self._sections(everything)
        self.cuts, self._cut_stations = self._merged(cuts)
        self.held = self._held(everything)
        self.loaded_cables = self._loaded_cables(effects)
        self.origin = int(self.nearest(np.zeros(1))[0])
        if before:
            self.stations[0] -= _TAIL / self[0].slowest_decay
        if after:
            self.stations[-1] += _TAIL / self[-1].slowest_decay
        self.lengths = np.diff(self.stations)
        self.varies: Bools = np.array([s.varies for s in self.sections])[self.section]

    def __getitem__(self, span: int) -> Section:
        return self.sections[int(self.section[span])]

    def nearest(self, x: Floats) -> Ints:
        """The number of the station nearest to each x."""
        right = np.clip(np.searchsorted(self.stations, x), 1, self.count)
        closer: Bools = x - self.stations[right - 1] < self.stations[right] - x
        return right - closer

    def at(self, name: Property, span: Ints, x: Floats) -> Floats:
        """A property at points x of the given spans: one column each, or one for all."""
        section = self.section[span]
        if len(section) and (section == section[0]).all():
            return self.sections[int(section[0])].at(name, x)
        size = len(self.cross.links) if name == "rubber" else self.cross.count
        values: Floats = np.empty((size, len(x)))
        for number in np.unique(section):
            here = section == number
            values[:, here] = self.sections[number].at(name, x[here])
        return values

    @cached_property
    def slip(self) -> csr_array:
        """(links, cables): takes displacements to the lower cable's less the higher one's."""
        count = len(self.cross.links)
        entries = (
            np.tile([1.0, -1.0], count),
            self.cross.links.ravel() - 1,
            2 * np.arange(count + 1),
        )
        return csr_array(entries, shape=(count, self.cross.count))

    @cached_property
    def gather(self) -> csr_array:
        """(cables, links): takes the links' shear flows to the pull on each cable."""
        return csr_array(-self.slip.T)

    @cached_property
    def cut_faces(self) -> Ints:
        """(cuts, 2): the stations of the steel on either side, past whatever else is missing."""
        faces = self._cut_stations.copy()
        live = np.array([section.live for section in self.sections])
        cables = np.array([cut.cable for cut in self.cuts], dtype=np.intp)
        for cable in np.intersect1d(cables, np.flatnonzero(~live.all(axis=0))):
            steel, own = np.flatnonzero(live[self.section, cable]), cables == cable
            start, end = faces[own].T
            before, after = np.searchsorted(steel, start), np.searchsorted(steel, end)
            padded = np.concatenate([[0], steel, [0]])  # where no steel follows, the face stays
            faces[own, 0] = np.where(before > 0, padded[before] + 1, start)
            faces[own, 1] = np.where(after < len(steel), padded[after + 1], end)
        return faces

    def _sections(self, effects: list[Effect]) -> tuple[list[Section], Ints]:
        changes = defaultdict(list)
        for effect, (first, last) in zip(effects, self._reach(effects).tolist(), strict=True):
            changes[first].append(effect)
            changes[last].append(effect)
        active: dict[Effect, None] = {}
        sections: list[Section] = []
        known: dict[object, int] = {}
        numbers = np.empty(self.count, dtype=np.intp)
        for span in range(self.count):
            for effect in changes.get(span, ()):
                if active.pop(effect, True):
                    active[effect] = None
            if span == 0 or span in changes or any(callable(e.value) for e in active):
                section = Section(self.rope, list(active), *self.stations[span : span + 2])
                number = known.setdefault(section.key(*PROPERTIES), len(sections))
                if number == len(sections):
                    sections.append(section)
            numbers[span] = number
        return sections, numbers

    def _reach(self, items: list[Effect] | list[Cut]) -> Ints:
        """(items, 2): the stations at which each starts and ends."""
        ends = np.array([(item.start, item.end) for item in items]).reshape(-1, 2)
        return self.nearest(np.clip(ends, self.stations[0], self.stations[-1]))

    def _merged(self, cuts: list[Cut]) -> tuple[list[Cut], Ints]:
        """The cuts, each once however often it is listed."""
        reach = self._reach(cuts)
        first: dict[tuple[int, ...], int] = {}
        for number, (cut, stations) in enumerate(zip(cuts, reach.tolist(), strict=True)):
            first.setdefault((cut.cable, *stations), number)
        kept = list(first.values())
        return [cuts[number] for number in kept], reach[kept]

    def _held(self, effects: list[Effect]) -> Bools:
        """(stations, cables): whether the cable runs through the station, or into the rope's end.

        Every other node is released: its two faces have an unknown each, and no force.
        """
        attached = np.array([section.attached for section in self.sections])[self.section]
        held = np.ones((self.count + 1, self.cross.count), dtype=bool)
        held[:-1] &= attached[:, 0]
        held[1:] &= attached[:, 1]
        cables = np.array([cut.cable for cut in self.cuts], dtype=np.intp)
        held[self._cut_stations[:, 0], cables] = False
        for effect, (first, last) in zip(effects, self._reach(effects), strict=True):
            if first == last and effect.property == "stiffness" and effect.value == 0:
                held[first, effect.members] = False  # missing over no length is still a break
        return held

    def _loaded_cables(self, effects: list[Effect]) -> float:
        """The stiffness at the loaded end, in main cables. Breaks must not shed load."""
        reach = self._reach(effects).tolist()
        last = [e for e, (a, b) in zip(effects, reach, strict=True) if a < b == self.count]
        section = Section(self.rope, last, *self.stations[-2:])
        return float((section.sampled("stiffness")[:, -1] / self.rope.cable.axial_stiffness).sum())


def _stations(rope: Rope, cuts: list[Cut], effects: list[Effect]) -> Floats:
    """Every position at which something happens; those that differ only by rounding are one."""
    fixed = [0.0, rope.length] if math.isfinite(rope.length) else [0.0]
    edges = [x for effect in effects for x in (effect.start, effect.end, *effect.kinks)]
    x = np.array([*fixed, *(cut.start for cut in cuts), *edges])
    x = np.sort(x[np.isfinite(x)])
    x = x[np.concatenate([[True], np.diff(x) > rounding(rope, x[1:])])]
    for position in fixed:
        x[np.searchsorted(x, position, side="right") - 1] = position
    return np.asarray(x)
