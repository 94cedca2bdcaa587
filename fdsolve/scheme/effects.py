"""Breaks, zones and drums, reduced to one thing: a change of a property over a stretch of x."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from fdsolve._types import Floats, Ints
from fdsolve.rope import Drum, Rope, Table, Zone
from fdsolve.rope.case import rounding
from fdsolve.rope.laws import evaluate
from fdsolve.scheme.smooth_pieces import smooth_pieces

Property = Literal["stiffness", "strength", "rubber", "strain"]
PROPERTIES: tuple[Property, ...] = ("stiffness", "strength", "rubber", "strain")


class Cut(NamedTuple):
    """One broken cable, counted from 0, and the two ends that the break leaves."""

    cable: int
    start: float
    end: float


@dataclass(frozen=True, eq=False)
class Effect:
    """A factor on a property of some cables (for rubber: links), or a strain added to them."""

    property: Property
    members: Ints
    start: float
    end: float
    value: float | Floats | Callable[[Floats], Floats]
    kinks: Sequence[float] = ()

    def apply(self, target: Floats, value: float | Floats) -> None:
        if self.property == "strain":
            target[self.members] += value
        else:
            target[self.members] *= value


def cuts_of(rope: Rope) -> list[Cut]:
    return [
        Cut(number - 1, item.at, item.at + item.length)
        for item in rope.breaks
        for number in rope.cable_numbers(item.cable)
    ]


def missing_pieces(cuts: list[Cut]) -> list[Effect]:
    return [
        Effect("stiffness", np.array([cut.cable]), cut.start, cut.end, 0.0)
        for cut in cuts
        if cut.end > cut.start
    ]


def effects_of(rope: Rope) -> list[Effect]:
    """The effects of the zones and drums."""
    zones = (e for n, zone in enumerate(rope.zones, 1) for e in _zone(rope, zone, f"zones.{n}"))
    return [*zones, *(_drum(rope, drum) for drum in rope.drums)]


def _zone(rope: Rope, zone: Zone, key: str) -> Iterator[Effect]:
    cables = np.array(rope.cable_numbers(zone.cables)) - 1
    strength = zone.stiffness_factor if zone.strength_factor is None else zone.strength_factor
    laws: list[tuple[Property, Ints, Any]] = [
        ("stiffness", cables, zone.stiffness_factor),
        ("strength", cables, strength),
    ]
    if zone.rubber_factor != 1:
        touched = np.isin(rope.cross_section.links - 1, cables).any(axis=1)
        laws.append(("rubber", np.flatnonzero(touched), zone.rubber_factor))
    if isinstance(zone.strain, Sequence):
        laws += [("strain", cables[i : i + 1], law) for i, law in enumerate(zone.strain)]
    else:
        laws.append(("strain", cables, zone.strain))

    start = -math.inf if zone.start is None else zone.start
    end = math.inf if zone.end is None else zone.end
    for name, members, law in laws:
        if callable(law):
            label = f"{key}.{name}" + ("" if name == "strain" else "_factor")
            yield _varying(rope, Effect(name, members, start, end, law), label)
        elif law != (0 if name == "strain" else 1):
            yield Effect(name, members, start, end, law)


def _varying(rope: Rope, effect: Effect, label: str) -> Effect:
    law, first, last = effect.value, effect.start, effect.end
    assert callable(law)
    if math.isfinite(rope.length):  # beyond an open end the rope goes on unchanged
        first, last = max(first, 0.0), min(last, rope.length)
    checked = _Checked(law, first, last, label, effect.property == "strain")
    if isinstance(law, Table):
        kinks = [x for x, _ in law.points if first < x < last]
    else:
        slack = float(rounding(rope, max(abs(first), abs(last))))
        kinks = smooth_pieces(checked, first, last, slack, label)
    return Effect(effect.property, effect.members, effect.start, effect.end, checked, kinks)


@dataclass(frozen=True)
class _Checked:
    law: Callable[[Any], Any]
    first: float
    last: float
    label: str
    signed: bool

    def __call__(self, x: Floats) -> Floats:
        return evaluate(self.law, np.clip(x, self.first, self.last), self.label, self.signed)


def _drum(rope: Rope, drum: Drum) -> Effect:
    section = rope.cross_section
    width, height = np.ptp(section.y), section.stack_height
    across = 2 * (section.y - section.y.min()) / width - 1 if width else np.zeros(section.count)
    radius = drum.surface(across) + section.z - section.z.min()
    radius -= radius[0]  # equal radii then give a strain of exactly zero
    strain = (radius - np.average(radius, weights=section.stiffness)) / drum.mean_radius(height)
    return Effect("strain", np.arange(section.count), drum.start, drum.end(height), strain)
