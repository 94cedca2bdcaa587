"""A rope's description, read as a row of spans in each of which nothing changes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fdsolve._types import Bools, Floats, Ints
from fdsolve.rope import Rope
from fdsolve.rope.case import rounding
from fdsolve.rope.parts.laws import Law
from fdsolve.validation._rubber import heights
from fdsolve.validation._shapes import drum_strain, laid, reach, transition_strain, zone_strains


@dataclass(frozen=True, eq=False)
class Span:
    """NaN stands for what is not constant in it."""

    start: float
    end: float
    stiffness: Floats  # (cables,), like the next; 0 where there is no steel
    strain: Floats
    rubber: Floats  # (links,), like the next two: the rubber's factor, 0 where there is no link
    gap: Floats
    height: Floats


def spans(case: Rope) -> Iterator[Span]:
    """From the start to the end, which are infinite where they are open."""
    section, (before, after) = case.cross_section, case.open_ends
    changes = list(_changes(case))
    first, last = -math.inf if before else 0.0, math.inf if after else case.length
    marks = {x for start, end, *_ in changes for x in (start, end)}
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
        strain = np.zeros(section.count)
        for low, high, cables, stiffer, stronger, strained in changes:
            if low < x < high:
                stiffness[cables - 1] *= stiffer
                rubber[np.isin(section.links, cables).any(axis=1)] *= stronger
                strain[cables - 1] += strained
        yield Span(start, end, stiffness, strain, rubber, stretch.gap, heights(case, stretch))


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


def _changes(case: Rope) -> Iterator[tuple[float, float, Ints, float, float, Floats]]:
    """From, to, the cables, the factors of their stiffness and their rubber, and their strain."""
    section, none = case.cross_section, np.zeros(1)
    every = np.arange(section.count) + 1
    for item in case.breaks:
        for piece in case.tracks.pieces(case.reach_of(item)):
            for start, end in laid(case, piece.start, piece.end):
                yield start, end, np.array(piece.cables, dtype=np.intp) + 1, 0.0, 1.0, none
    for zone in case.zones:
        factors = _value(zone.stiffness_factor), _value(zone.rubber_factor)
        strain = np.array(list(map(_value, zone_strains(zone))))
        first, last = reach(case, zone)
        for piece in case.tracks.pieces(case.reach_of(zone)._replace(start=first, end=last)):
            own = strain if len(strain) == 1 else strain[piece.places]
            for start, end in laid(case, piece.start, piece.end):
                yield start, end, np.array(piece.cables, dtype=np.intp) + 1, *factors, own
    for transition in case.transitions:
        for start, end in laid(case, transition.start, transition.end):
            yield start, end, every, 1.0, 1.0, transition_strain(case, transition)
    for drum in case.drums:
        length, strain = drum_strain(case, drum)
        if len(section.stretches) > 1:  # its strain then changes with the cables that are there
            strain = strain * math.nan
        for start, end in laid(case, drum.start, drum.start + length):
            yield start, end, every, 1.0, 1.0, strain
