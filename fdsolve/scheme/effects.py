"""Layout, breaks, zones and drums, reduced to one thing: a change of a property along x."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any, Literal, NamedTuple

import numpy as np

from fdsolve._types import Floats, Ints
from fdsolve.rope import CrossSection, Drum, Rope, Table, Transition, Zone
from fdsolve.rope.case import rounding
from fdsolve.rope.checks.absence import real_breaks
from fdsolve.rope.parts.along import PER_CABLE
from fdsolve.rope.parts.laws import evaluate
from fdsolve.rope.parts.layouts import geometry
from fdsolve.rope.parts.service import transition_strain
from fdsolve.rope.section.cross_section import Stretch
from fdsolve.rope.section.slits import slit_pieces
from fdsolve.rope.section.tracks import Piece
from fdsolve.scheme.smooth_pieces import smooth_pieces

Property = Literal["stiffness", "rubber", "gap", "spring", "strain", "strength", "load", "ground"]
"""A spring is a link's stiffness with sound rubber, and `rubber` the factor on it."""
ADDED = ("strain", "load", "ground")
"""The properties that effects add to. They multiply the others."""


class Cut(NamedTuple):
    """One broken cable, counted from 0, and the two ends that the break leaves."""

    cable: int
    start: float
    end: float
    id: str = ""


@dataclass(frozen=True, eq=False)
class Effect:
    """A factor on a property of some cables (or links), or an amount added to it."""

    property: Property
    members: Ints
    start: float
    end: float
    value: float | Floats | Callable[[Floats], Floats]
    kinks: Sequence[float] = ()

    def apply(self, target: Floats, value: float | Floats) -> None:
        if self.property in ADDED:
            target[self.members] += value
        else:
            target[self.members] *= value


class Additions(NamedTuple):
    """What a study adds to a rope: breaks that a rising load has made, a bend, other strengths."""

    cuts: tuple[Cut, ...] = ()
    effects: tuple[Effect, ...] = ()
    breaking_force: Floats | None = None  # in place of the section's

    def plus(self, other: "Additions") -> "Additions":
        strengths = self.breaking_force if other.breaking_force is None else other.breaking_force
        return Additions(self.cuts + other.cuts, self.effects + other.effects, strengths)


NOTHING = Additions()


def cuts_of(rope: Rope) -> list[Cut]:
    """Returns the rope's breaks cable by cable, without those of cables that are not there."""
    cuts: list[Cut] = []
    everywhere = len(rope.cross_section.stretches) == 1
    for item in real_breaks(rope):
        for start, end, cables, _ in rope.tracks.pieces(rope.reach_of(item)):
            if not everywhere:
                cables = list(compress(cables, rope.tracks.present(start, end)[cables]))
            cuts += (Cut(cable, start, end, item.id) for cable in cables)
    return cuts


def missing_pieces(rope: Rope, cuts: list[Cut]) -> list[Effect]:
    pieces = (
        Effect("stiffness", np.array([cut.cable]), cut.start, cut.end, 0.0)
        for cut in cuts
        if cut.end > cut.start
    )
    return on_one_turn(rope, pieces)


def effects_of(rope: Rope, zones: Sequence[Zone] | None = None) -> list[Effect]:
    """Returns the effects of the layout, the drums, the transitions, and these zones or all."""
    effects, zones = list(_layout(rope.cross_section)), rope.zones if zones is None else zones
    for number, zone in enumerate(zones, 1):
        if zone.between:
            effects += _slit(rope, zone, f"zones.{number}")
            continue
        for piece in rope.tracks.pieces(rope.reach_of(zone)):
            done = _links_of_other_ends(rope, zone, zones[max(number - 3, 0) : number - 1])
            effects += _zone(rope, zone, piece, f"zones.{number}", done)
    bends: list[Drum | Transition] = [*rope.drums, *rope.transitions]
    return on_one_turn(rope, effects) + [e for bend in bends for e in bend_effects(rope, bend)]


def bend_effects(rope: Rope, bend: Drum | Transition) -> list[Effect]:
    if isinstance(bend, Drum):
        return list(_drum(rope, bend))
    cables = np.arange(rope.cross_section.count)
    return on_one_turn(
        rope, [Effect("strain", cables, bend.start, bend.end, strain_in(rope, bend))]
    )


def _layout(cross: CrossSection) -> Iterator[Effect]:
    """The cross-section lists every cable and link. Each stretch takes away those that it lacks."""
    for stretch in cross.stretches:
        moved = np.flatnonzero(stretch.gap != cross.gap)
        other = np.flatnonzero(stretch.link_stiffness != cross.link_stiffness)
        changes: list[tuple[Property, Ints, float | Floats]] = [
            ("stiffness", np.flatnonzero(~stretch.present), 0.0),
            ("rubber", np.flatnonzero(~stretch.linked), 0.0),
            ("gap", moved, stretch.gap[moved] / cross.gap[moved]),
            ("spring", other, stretch.link_stiffness[other] / cross.link_stiffness[other]),
        ]
        for name, members, value in changes:
            if len(members):
                yield Effect(name, members, stretch.start, stretch.end, value)


def on_one_turn(rope: Rope, effects: Iterable[Effect]) -> list[Effect]:
    """Returns the effects, of which one that crosses a loop's seam comes in two parts."""
    if not rope.loop:
        return list(effects)
    parts = []
    for effect in effects:
        for start, end, shift in rope.course.parts(effect.start, effect.end):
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


def _links_of(rope: Rope, cables: Sequence[int]) -> Ints:
    return np.flatnonzero(np.isin(rope.cross_section.links - 1, cables).any(axis=1))


def _links_of_other_ends(rope: Rope, zone: Zone, earlier: Sequence[Zone]) -> Ints:
    """Returns the links on which the same zone has acted already, in a splice's other cords.

    A zone whose cords lie in both belt ends comes in up to three parts, one after another.
    """
    if zone.rubber_factor == 1:
        return np.empty(0, dtype=np.intp)
    same = zone.start, zone.end, zone.id, zone.rubber_factor
    cables = [
        cable
        for other in earlier
        if (other.start, other.end, other.id, other.rubber_factor) == same
        and not other.between
        and other.belt_end != zone.belt_end
        for piece in rope.tracks.pieces(rope.reach_of(other))
        for cable in piece.cables
    ]
    return _links_of(rope, cables)


def _zone(rope: Rope, zone: Zone, piece: Piece, key: str, done: Ints) -> Iterator[Effect]:
    """Yields its effects on one piece. The links that are `done` have its factor already."""
    cables = np.array(piece.cables, dtype=np.intp)
    strength = zone.stiffness_factor if zone.strength_factor is None else zone.strength_factor
    laws: list[tuple[Property, Ints, Any]] = [
        ("stiffness", cables, zone.stiffness_factor),
        ("strength", cables, strength),
        ("ground", cables, zone.ground),
    ]
    if zone.rubber_factor != 1:
        links = np.setdiff1d(_links_of(rope, piece.cables), done)
        laws += [("rubber", links, zone.rubber_factor)] if len(links) or not len(done) else []
    for name in PER_CABLE:
        if isinstance(given := getattr(zone, name), Sequence):
            laws += [(name, cables[i : i + 1], given[p]) for i, p in enumerate(piece.places)]
        else:
            laws.append((name, cables, given))
    for name, members, law in laws:
        yield from _acting(rope, Effect(name, members, piece.start, piece.end, law), key)


def _slit(rope: Rope, zone: Zone, key: str) -> Iterator[Effect]:
    """Yields the effects of a zone that lies between two cables."""
    reach = rope.reach_of(zone)
    for start, end, links in slit_pieces(rope.body, reach.cords, reach.start, reach.end):
        yield from _acting(rope, Effect("rubber", links, start, end, zone.rubber_factor), key)


def _acting(rope: Rope, effect: Effect, key: str) -> Iterator[Effect]:
    """Yields a zone's effect unless it changes nothing. `key` names the zone in an error."""
    is_added = effect.property in ADDED
    if callable(effect.value):
        yield _varying(rope, effect, f"{key}.{effect.property}" + ("" if is_added else "_factor"))
    elif effect.value != (0 if is_added else 1):
        yield effect


def _varying(rope: Rope, effect: Effect, label: str) -> Effect:
    law, first, last = effect.value, effect.start, effect.end
    assert callable(law)
    crosses_seam = rope.loop and math.isfinite(last - first)
    if math.isfinite(rope.length) and not crosses_seam:  # beyond an open end nothing changes
        first, last = max(first, 0.0), min(last, rope.length)
    checked = _Checked(law, first, last, label, effect.property in ADDED)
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


def strain_in(rope: Rope, transition: Transition) -> Floats:
    """Returns each cable's imposed strain. In a splice, a cord keeps its own belt end's y."""
    cross = rope.cross_section
    y = cross.y if cross.handovers else geometry(rope.layout).points[:, 0]
    return transition_strain(transition, y - (y.min() + y.max()) / 2)


def strain_on(rope: Rope, drum: Drum, stretch: Stretch) -> Floats:
    """Returns each cable's imposed strain, while this stretch of the rope lies on the drum."""
    cross = rope.cross_section
    places = np.concatenate([part.y[part.present] for part in cross.stretches])
    width = np.ptp(places)
    across = 2 * (stretch.y - places.min()) / width - 1 if width else np.zeros(cross.count)
    radius = drum.surface(across) + cross.z - cross.z.min()
    radius -= radius[0]  # equal radii then give a strain of exactly zero
    radius -= np.average(radius, weights=cross.stiffness * stretch.present)
    return np.asarray(radius / drum.mean_radius(cross.stack_height))


def _drum(rope: Rope, drum: Drum) -> Iterator[Effect]:
    cross = rope.cross_section
    for first, last, _ in rope.course.parts(drum.start, drum.end(cross.stack_height)):
        for stretch in cross.stretches:
            start, end = max(first, stretch.start), min(last, stretch.end)
            if start < end:
                strain = strain_on(rope, drum, stretch)
                yield Effect("strain", np.arange(cross.count), start, end, strain)
