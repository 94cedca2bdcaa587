"""A rope's description, read as a row of spans in each of which nothing changes."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from fdsolve._types import Bools, Floats, Ints
from fdsolve.rope import Rope, Zone
from fdsolve.rope.case import rounding
from fdsolve.rope.parts.laws import Law
from fdsolve.validation._rubber import heights
from fdsolve.validation._shapes import drum_strain, laid, per_cable, reach, transition_strain


@dataclass(frozen=True, eq=False)
class Span:
    """NaN stands for what is not constant in it."""

    start: float
    end: float
    stiffness: Floats  # (cables,), like the next three; 0 where there is no steel
    strain: Floats
    load: Floats
    ground: Floats
    rubber: Floats  # (links,), like the next two: the rubber's factor, 0 where there is no link
    gap: Floats
    height: Floats


@dataclass(frozen=True, eq=False)
class _Change:
    """What a defect or a bend does to some cables, or to the rubber between them."""

    start: float
    end: float
    cables: Ints  # from 0
    stiffness_factor: float = 1.0
    rubber_factor: float = 1.0
    only_between: bool = False
    strain: Floats | float = 0.0
    load: Floats | float = 0.0
    ground: float = 0.0


def spans(case: Rope) -> Iterator[Span]:
    """From the start to the end, which are infinite where they are open."""
    section, (before, after) = case.cross_section, case.open_ends
    changes = list(_changes(case))
    first, last = -math.inf if before else 0.0, math.inf if after else case.length
    marks = {x for change in changes for x in (change.start, change.end)}
    marks |= {stretch.start for stretch in section.stretches}
    stations = [first]
    for x in sorted(marks):
        if stations[-1] + rounding(case, x) < x < last - rounding(case, x):
            stations.append(x)
    for start, end in pairwise([*stations, last]):
        x = _inside(start, end)
        stretch = next(stretch for stretch in section.stretches if x < stretch.end)
        stiffness = np.where(stretch.present, section.stiffness, 0.0)
        rubber = stretch.linked.astype(float)
        strain, load, ground = np.zeros((3, section.count))
        for change in (change for change in changes if change.start < x < change.end):
            touched = np.isin(section.links - 1, change.cables).sum(axis=1)
            rubber[touched >= (2 if change.only_between else 1)] *= change.rubber_factor
            stiffness[change.cables] *= change.stiffness_factor
            strain[change.cables] += change.strain
            load[change.cables] += change.load
            ground[change.cables] += change.ground
        height = heights(case, stretch)
        yield Span(start, end, stiffness, strain, load, ground, rubber, stretch.gap, height)


def onward_indices(case: Rope, row: list[Span]) -> Ints:
    """(spans, cables): each cable's index past the span's end. After a splice it is a new one."""
    section = case.cross_section
    onward = np.tile(np.arange(section.count), (len(row), 1))
    ends = np.array([span.end for span in row])
    for x in section.handovers:
        onward[np.abs(ends - x).argmin()] = np.roll(np.arange(section.count), section.count // 2)
    return onward


def whole_at_stations(case: Rope, row: list[Span], onward: Ints) -> Bools:
    """(stations, cables): where steel passes. The two ends are stations."""
    steel = np.array([span.stiffness > 0 for span in row])
    arriving = np.take_along_axis(steel, onward, axis=1)  # the exchange is its own inverse
    whole: Bools = np.vstack([steel[:1], arriving]) & np.vstack([steel, steel[-1:]])
    stations = np.array([row[0].start, *(span.end for span in row)])
    for item in case.breaks:
        station = np.abs(stations - case.course.wrap(item.at)) <= 2 * rounding(case, item.at)
        whole[np.ix_(station, case.tracks.pieces(case.reach_of(item))[0].cables)] = False
    return whole


def _inside(start: float, end: float) -> float:
    if math.isinf(start):
        return min(end, 1.0) - 1.0
    return start + 1.0 if math.isinf(end) else (start + end) / 2


def _value(law: Law) -> float:
    return math.nan if callable(law) else law


def _values(given: Law | Sequence[Law], places: Any) -> Floats:
    """A zone's strain or load, for those of its cables that have these places in its list."""
    values = np.array(list(map(_value, per_cable(given))))
    return values if len(values) == 1 else np.asarray(values[places])


def _changes(case: Rope) -> Iterator[_Change]:
    section = case.cross_section
    every = np.arange(section.count)
    for item in case.breaks:
        for piece in case.tracks.pieces(case.reach_of(item)):
            for start, end in laid(case, piece.start, piece.end):
                yield _Change(start, end, np.array(piece.cables, np.intp), stiffness_factor=0.0)
    for zone in case.zones:
        yield from _changes_by(case, zone)
    for transition in case.transitions:
        for start, end in laid(case, transition.start, transition.end):
            yield _Change(start, end, every, strain=transition_strain(case, transition))
    for drum in case.drums:
        length, strain = drum_strain(case, drum)
        if len(section.stretches) > 1:  # its strain then changes with the cables that are there
            strain = strain * math.nan
        for start, end in laid(case, drum.start, drum.start + length):
            yield _Change(start, end, every, strain=strain)


def _changes_by(case: Rope, zone: Zone) -> Iterator[_Change]:
    first, last = reach(case, zone)
    if zone.between and (case.cover or case.body.joints):
        # Such a slit cuts more links than its own, so its stretch is left unknown.
        for start, end in laid(case, first, last):
            yield _Change(start, end, np.arange(case.cross_section.count), rubber_factor=math.nan)
        return
    for piece in case.tracks.pieces(case.reach_of(zone)._replace(start=first, end=last)):
        for start, end in laid(case, piece.start, piece.end):
            yield _Change(
                start,
                end,
                np.array(piece.cables, dtype=np.intp),
                stiffness_factor=_value(zone.stiffness_factor),
                rubber_factor=_value(zone.rubber_factor),
                only_between=bool(zone.between),
                strain=_values(zone.strain, piece.places),
                load=_values(zone.load, piece.places),
                ground=zone.ground,
            )
