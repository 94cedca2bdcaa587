"""Layout, breaks, zones and drums, reduced to one thing: a change of a property along x."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from fdsolve._types import Floats, Ints
from fdsolve.rope import CrossSection, Drum, Rope, Table, Zone
from fdsolve.rope.case import rounding
from fdsolve.rope.laws import evaluate
from fdsolve.rope.positions import laps
from fdsolve.scheme.smooth_pieces import smooth_pieces

Property = Literal["stiffness", "rubber", "gap", "strain", "strength"]


class Cut(NamedTuple):
    """One broken cable, counted from 0, and the two ends that the break leaves."""

    cable: int
    start: float
    end: float
    id: str


@dataclass(frozen=True, eq=False)
class Effect:
    """A factor on a property of some cables (or links), or a strain added to them."""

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
        Cut(number - 1, item.at, item.at + item.length, item.id)
        for item in rope.breaks
        for number in rope.cable_numbers(item.cable)
    ]


def missing_pieces(rope: Rope, cuts: list[Cut]) -> list[Effect]:
    pieces = (
        Effect("stiffness", np.array([cut.cable]), cut.start, cut.end, 0.0)
        for cut in cuts
        if cut.end > cut.start
    )
    return _wrapped(rope, pieces)


def effects_of(rope: Rope) -> list[Effect]:
    """The effects of the layout, the zones and the drums."""
    zones = (e for n, zone in enumerate(rope.zones, 1) for e in _zone(rope, zone, f"zones.{n}"))
    drums = (e for drum in rope.drums for e in _drum(rope, drum))
    return _wrapped(rope, [*_layout(rope.cross_section), *zones, *drums])


def _layout(cross: CrossSection) -> Iterator[Effect]:
    """The cross-section lists every cable and link. Each stretch takes away those that it lacks."""
    for stretch in cross.stretches:
        other = np.flatnonzero(stretch.gap != cross.gap)
        changes: list[tuple[Property, Ints, float | Floats]] = [
            ("stiffness", np.flatnonzero(~stretch.present), 0.0),
            ("rubber", np.flatnonzero(~stretch.linked), 0.0),
            ("gap", other, stretch.gap[other] / cross.gap[other]),
        ]
        for name, members, value in changes:
            if len(members):
                yield Effect(name, members, stretch.start, stretch.end, value)


def _wrapped(rope: Rope, effects: Iterable[Effect]) -> list[Effect]:
    """On a loop, what crosses the seam comes in two parts."""
    if not rope.loop:
        return list(effects)
    parts = []
    for effect in effects:
        for shift in laps(rope) if math.isfinite(effect.end - effect.start) else (0.0,):
            start, end = max(effect.start + shift, 0.0), min(effect.end + shift, rope.length)
            if start < end:
                value = _Shifted(effect.value, shift) if callable(effect.value) else effect.value
                kinks = [x + shift for x in effect.kinks if start < x + shift < end]
                parts.append(Effect(effect.property, effect.members, start, end, value, kinks))
    return parts


@dataclass(frozen=True)
class _Shifted:
    law: Callable[[Floats], Floats]
    shift: float

    def __call__(self, x: Floats) -> Floats:
        return self.law(x - self.shift)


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
    crosses_seam = rope.loop and math.isfinite(last - first)
    if math.isfinite(rope.length) and not crosses_seam:  # beyond an open end nothing changes
        first, last = max(first, 0.0), min(last, rope.length)
    checked = _Checked(law, first, last, label, effect.property == "strain")
    if isinstance(law, Table):
        kinks = [x for x, _ in law.points if first < x < last]
    else:
        slack = float(rounding(rope, max(abs(first), abs(last))))
        kinks = smooth_pieces(checked, first, last, slack, label)
    return replace(effect, value=checked, kinks=kinks)


@dataclass(frozen=True)
class _Checked:
    law: Callable[[Any], Any]
    first: float
    last: float
    label: str
    signed: bool

    def __call__(self, x: Floats) -> Floats:
        return evaluate(self.law, np.clip(x, self.first, self.last), self.label, self.signed)


def _drum(rope: Rope, drum: Drum) -> Iterator[Effect]:
    cross = rope.cross_section
    places = np.concatenate([stretch.y[stretch.present] for stretch in cross.stretches])
    width, height = np.ptp(places), cross.stack_height
    for stretch in cross.stretches:
        across = 2 * (stretch.y - places.min()) / width - 1 if width else np.zeros(cross.count)
        radius = drum.surface(across) + cross.z - cross.z.min()
        radius -= radius[0]  # equal radii then give a strain of exactly zero
        radius -= np.average(radius, weights=cross.stiffness * stretch.present)
        strain, cables = radius / drum.mean_radius(height), np.arange(cross.count)
        for part in _wrapped(
            rope, [Effect("strain", cables, drum.start, drum.end(height), strain)]
        ):
            start, end = max(part.start, stretch.start), min(part.end, stretch.end)
            if start < end:
                yield replace(part, start=start, end=end)
