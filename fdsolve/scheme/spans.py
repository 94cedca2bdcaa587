"""The rope cut into spans at its stations: its ends, its breaks and the edges of every effect."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import Any, Literal

import numpy as np
from scipy.sparse import csc_array, csr_array

from fdsolve import memory
from fdsolve._types import Bools, Floats, Ints
from fdsolve._words import metres
from fdsolve.errors import CaseError
from fdsolve.rope import Rope
from fdsolve.rope.case import rounding
from fdsolve.rope.description import has_outside_forces
from fdsolve.rope.parts.materials import lasting_share
from fdsolve.rope.section.arrangement import merged
from fdsolve.rope.section.cross_section import Stretch
from fdsolve.rope.section.pairs import differences
from fdsolve.scheme.connections import Connections
from fdsolve.scheme.effects import (
    NOTHING,
    Additions,
    Cut,
    Effect,
    cuts_of,
    effects_of,
    missing_pieces,
)
from fdsolve.scheme.sections import Coefficient, Section, Sections

_FAINT = 1e-2  # a rubber factor
_TAIL = 30.0  # an open end is followed until a disturbance is below exp(-30)
_LOW_LOAD = 0.1  # of the case's; a study may solve the same mesh under so little


class Spans:
    """Cables, links and their properties along x: all that the numerics knows of a rope."""

    def __init__(
        self, rope: Rope, kinks: Sequence[float] = (), additions: Additions = NOTHING
    ) -> None:
        """`kinks` are further stations: places at which a material's law was found to kink."""
        self.rope, self.cross = rope, rope.cross_section
        self.additions = additions
        self.has_outside_forces = has_outside_forces(rope)
        self.least_rubber_share = lasting_share(rope.rubber) if rope.age else 1.0
        cuts, given = [*cuts_of(rope), *additions.cuts], effects_of(rope)
        self.strengths = [effect for effect in given if effect.property == "strength"]
        effects = [effect for effect in given if effect.property != "strength"]
        self.effects = everything = [*effects, *missing_pieces(rope, cuts), *additions.effects]
        own = _stations(rope, [rope.course.wrap(cut.start) for cut in cuts], everything)
        added = np.setdiff1d([x for x in kinks if math.isfinite(x)], own) if kinks else own[:0]
        inner = np.sort(np.append(own, added))
        memory.require_spans(len(inner), self.cross.count, len(self.cross.links))
        edges = [x for e in self.strengths for x in (e.start, e.end, *e.kinks) if math.isfinite(x)]
        self.extent = float(min([inner[0], *edges])), float(max([inner[-1], *edges]))

        # One metre stands in for each open end until its section, and so its length, is known.
        before, after = rope.open_ends
        step = 1 + 1e-3 * np.abs(inner[[0, -1]])
        head, tail = [inner[0] - step[0]] if before else [], [inner[-1] + step[1]] if after else []
        self.stations: Floats = np.concatenate([head, inner, tail])
        if len(self.stations) < 2:
            raise CaseError(f"length: found {metres(rope.length)}, too short to tell from zero")
        self.count = len(self.stations) - 1
        self.only_kink: Bools = np.isin(self.stations, added)
        self.sections, self.section = self.sections_under(everything)
        self.cuts, self.cut_stations = self._merged(cuts)
        self.connections = self._connections(everything)
        self.held, self.handover = self.connections.held, self.connections.handover
        self.loaded_cables = self._loaded_cables(effects)
        self.origin = int(self.nearest(np.zeros(1))[0])
        if before:
            self.stations[0] -= self._tail(0)
        if after:
            self.stations[-1] += self._tail(-1)
        self.lengths = np.diff(self.stations)
        self.varies: Bools = self.sections.varies[self.section]
        self.live: Bools = self.sections.live[self.section]  # (spans, cables), like the next
        self.void: Bools = self.sections.void[self.section]

    def __getitem__(self, span: int) -> Section:
        return self.sections.each[int(self.section[span])]

    @cached_property
    def unbounded_stations(self) -> Floats:
        """The stations, with an open end at infinity."""
        stations = self.stations.copy()
        stations[[0, -1]] = np.where(self.connections.open, [-np.inf, np.inf], stations[[0, -1]])
        return stations

    def stretch_of(self, span: int) -> Stretch:
        """Returns the stretch of the cross-section that the span lies in."""
        middle = self.stations[span : span + 2].mean()
        return next(stretch for stretch in self.cross.stretches if middle <= stretch.end)

    def nearest(self, x: Floats) -> Ints:
        """Returns the number of the station nearest to each x."""
        right = np.clip(np.searchsorted(self.stations, x), 1, self.count)
        closer: Bools = x - self.stations[right - 1] < self.stations[right] - x
        return np.where(closer, right - 1, right)

    def containing(self, x: Floats, side: Literal["left", "right"] = "right") -> Ints:
        return np.clip(np.searchsorted(self.stations, x, side) - 1, 0, self.count - 1)

    def locate(self, x: Floats, side: Literal["left", "right"] = "right") -> tuple[Ints, Floats]:
        """Returns the span on that side of each x, and x itself, made exact at a station."""
        x = self.rope.course.wrap(x)
        station = self.nearest(x)
        on_station = np.abs(x - self.stations[station]) <= rounding(self.rope, x)
        if self.rope.loop:
            station[station % self.count == 0] = self.count if side == "left" else 0
        x = np.where(on_station, self.stations[station], x)
        return self.containing(x, side), x

    def at(self, name: Coefficient, span: Ints, x: Floats) -> Floats:
        """Returns a property at points x of the given spans: one column each, or one for all."""
        section = self.section[span]
        constants, varies = self._constants[name], self.varies[span]
        if constants.shape[1] == 1 and not varies.any():
            return constants
        if len(section) and (section == section[0]).all():
            return self.sections.each[int(section[0])].at(name, x)
        values: Floats = np.take(constants, section, axis=1, mode="clip")
        for number in np.unique(section[varies]):
            values[:, section == number] = self.sections.each[number].at(name, x[section == number])
        return values

    @cached_property
    def _constants(self) -> dict[str, Floats]:
        """Of each property, a column for each section; or only one, if all are alike."""
        tables = self.sections.constant
        return {n: (t[:1] if (t == t[0]).all() else t).T.copy() for n, t in tables.items()}

    @cached_property
    def faint(self) -> Bools:
        """For each span, whether some link has next to no rubber somewhere, but is not debonded."""
        least = self.sections.table("least", "rubber")
        return np.asarray(((least > 0) & (least < _FAINT)).any(axis=1))[self.section]

    @cached_property
    def gravity(self) -> Floats:
        """(cables, 1): each cable's weight over its stiffness, 1/m. A zone scales both alike."""
        return (self.cross.weight / self.cross.stiffness)[:, None]

    @cached_property
    def grounded(self) -> Bools:
        """(spans, cables): whether a zone ties the cable to the ground."""
        if not self.has_outside_forces:
            return np.zeros_like(self.live)
        return np.asarray(self.sections.constant["ground"] > 0)[self.section]

    @cached_property
    def uneven(self) -> Bools:
        """For each span, whether plane sections are out of balance within it.

        So they are under a varying law, on a ground, in a rope that may move sideways, and where
        the rubber must pass weight or a load between cables.
        """
        uneven = self.varies | self.grounded.any(axis=1) | (self.rope.sideways == "free")
        if not (self.gravity.any() or self.has_outside_forces):
            return np.asarray(uneven)
        live, constant = self.sections.live, self.sections.constant
        load = constant.get("load", np.zeros(live.shape))
        per_stiffness = self.gravity.T + load / np.where(live, constant["stiffness"], 1.0)
        most = per_stiffness.max(axis=1, where=live, initial=-np.inf)
        least = per_stiffness.min(axis=1, where=live, initial=np.inf)
        passes = (most - least > 1e-13 * np.abs(most)) | (load * ~live).any(axis=1)
        return np.asarray(uneven | passes[self.section])

    @cached_property
    def slip(self) -> csr_array:
        """(links, cables): takes displacements to the lower cable's less the higher one's."""
        return differences(self.cross.links - 1, self.cross.count)

    @cached_property
    def gather(self) -> csc_array:
        """(cables, links): takes the links' shear flows to the pull on each cable."""
        return self._transposed(-self.slip.data)

    @cached_property
    def touching(self) -> csc_array:
        """(cables, links): sums over each cable's links."""
        return self._transposed(np.abs(self.slip.data))

    def _transposed(self, data: Floats) -> csc_array:
        return csc_array((data, self.slip.indices, self.slip.indptr), shape=self.slip.shape[::-1])

    def sections_under(self, effects: list[Effect]) -> tuple[Sections, Ints]:
        """Returns the distinct sections that these effects give, and the number of each span's."""
        changes = defaultdict(list)
        for effect, (first, last) in zip(effects, self.reach(effects).tolist(), strict=True):
            changes[first].append(effect)
            changes[last].append(effect)
        active: dict[Effect, None] = {}  # a set that keeps its order
        sections: list[Section] = []
        known: dict[object, int] = {}
        numbers = np.empty(self.count, dtype=np.intp)
        for span in range(self.count):
            for effect in changes.get(span, ()):
                if effect in active:  # it ends here
                    del active[effect]
                else:
                    active[effect] = None
            acting = tuple(active)
            if (number := known.get(acting)) is None:
                start, end = self.stations[span : span + 2].tolist()
                section = Section(self.rope, acting, start, end, self.has_outside_forces)
                number = known.setdefault(section.key(), len(sections))
                if number == len(sections):
                    sections.append(section)
                if not any(callable(effect.value) for effect in acting):
                    known[acting] = number
            numbers[span] = number
        return Sections(self.cross, sections), numbers

    def reach(self, items: Sequence[Any]) -> Ints:
        """Returns the stations at which each item starts and ends, as (items, 2)."""
        ends = np.array([(item.start, item.end) for item in items]).reshape(-1, 2)
        return self.nearest(np.clip(ends, self.stations[0], self.stations[-1]))

    def _merged(self, cuts: list[Cut]) -> tuple[list[Cut], Ints]:
        """Returns each cut once, however often it is listed, and the stations at its two ends.

        On a loop, the stations count on into the next turn.
        """
        reach = self.reach(cuts)
        if self.rope.loop and cuts:
            turn, x = self.rope.course.turn_and_place(np.array([(c.start, c.end) for c in cuts]))
            reach = self.nearest(x) + self.count * turn.astype(np.intp)
            reach -= reach[:, :1] // self.count * self.count
        alike = defaultdict(list)
        for number, (cut, stations) in enumerate(zip(cuts, reach.tolist(), strict=True)):
            alike[cut.cable, *stations].append(number)
        kept = [numbers[0] for numbers in alike.values()]
        for first, *others in (numbers for numbers in alike.values() if len(numbers) > 1):
            ids = dict.fromkeys(cuts[number].id for number in (first, *others))
            cuts[first] = cuts[first]._replace(id=", ".join(filter(None, ids)))
        return [cuts[number] for number in kept], reach[kept]

    def _connections(self, effects: list[Effect]) -> Connections:
        handover = np.zeros(self.count + 1, dtype=bool)
        handover[self.nearest(np.array(self.cross.handovers))] = True
        broken = np.zeros((self.count + 1, self.cross.count), dtype=bool)
        cables = np.array([cut.cable for cut in self.cuts], dtype=np.intp)
        broken[self.cut_stations[:, 0], cables] = True
        for effect, (first, last) in zip(effects, self.reach(effects).tolist(), strict=True):
            if first == last and effect.property == "stiffness" and effect.value == 0:
                broken[first, effect.members] = True  # missing over no length is still a break
        attached = (self.sections.live[:, None] & ~self.sections.tapered)[self.section]
        return Connections(self.rope, attached, handover, broken)

    def _tail(self, span: int) -> float:
        """Returns the length over which a disturbance dies out towards an open end."""
        length = _TAIL / self[span].slowest_decay / math.sqrt(self.least_rubber_share)
        if self.rope.sideways == "held":
            return length
        # A rope that moves sideways shears its rubber less, the more so the lower its tension.
        load = self.rope.load
        tension = self.rope.end_tension or (load.per_cable or 0.0) * self.loaded_cables
        distances = np.square(self.slip @ np.array([self.cross.y, self.cross.z]).T).sum(axis=1)
        return length * math.sqrt(1 + distances @ self.cross.link_stiffness / (_LOW_LOAD * tension))

    def _loaded_cables(self, effects: list[Effect]) -> float:
        """Returns the stiffness at the loaded end, in main cables. Breaks do not lower it.

        A loop has no such end, so there the stiffness counts that most of its length has.
        """
        if self.rope.loop:
            sections, numbers = self.sections_under(effects)
            totals = sections.table("mean", "stiffness").sum(axis=1)[numbers]
            lengths = np.diff(self.stations)
            stiffness = np.quantile(totals, 0.5 + 1e-9, weights=lengths, method="inverted_cdf")
            return float(stiffness / self.rope.cable.axial_stiffness)
        reach = self.reach(effects).tolist()
        last = [e for e, (a, b) in zip(effects, reach, strict=True) if a < b == self.count]
        start, end = self.stations[-2:].tolist()
        section = Section(self.rope, last, start, end, self.has_outside_forces)
        # A clamp at a splice's edge holds only the cords that go on.
        stiffness = section.sampled("stiffness")[:, -1] * self.cross.stretches[-1].present
        return float((stiffness / self.rope.cable.axial_stiffness).sum())


def _stations(rope: Rope, places: list[float], effects: list[Effect]) -> Floats:
    """Returns each position at which something happens. Those apart only by rounding are one."""
    fixed = [0.0, rope.length] if math.isfinite(rope.length) else [0.0]
    edges = [x for effect in effects for x in (effect.start, effect.end, *effect.kinks)]
    x = np.array([*fixed, *places, *edges])
    x = np.clip(x[np.isfinite(x)], *(fixed if len(fixed) == 2 else (-np.inf, np.inf)))
    x = np.unique(merged(rope.cable.diameter, x))
    for position in fixed:
        x[np.searchsorted(x, position, side="right") - 1] = position
    return np.asarray(x)
