"""Cables that begin and end: which are there, and which are neighbours, stretch by stretch."""

import math
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from fdsolve import limits
from fdsolve._types import Bools, Floats
from fdsolve._words import metres
from fdsolve.errors import CaseError, Problem
from fdsolve.rope.course import Course
from fdsolve.rope.parts.layouts import Cord, Custom, Geometry, Layout, geometry
from fdsolve.rope.parts.neighbours import find_neighbours
from fdsolve.rope.parts.splice import Splice


class Arrangement(NamedTuple):
    """The section from x = `start` to `end`. Its geometry links only cables that are present."""

    start: float
    end: float
    present: Bools
    geometry: Geometry


def resolution(diameter: float, x: Any) -> Any:
    """Returns the distance within which a position counts as x, among cables of this diameter."""
    return 1e-7 * diameter + 2e-13 * abs(x)


def merged(diameter: float, x: Floats) -> Floats:
    """Returns the positions, of which those that differ only by rounding have become the least."""
    finite, positions = np.isfinite(x), x.copy()
    edges, which = np.unique(x[finite], return_inverse=True)
    apart = np.diff(edges, prepend=-np.inf) > resolution(diameter, edges)
    positions[finite] = edges[apart][np.cumsum(apart) - 1][which]
    return positions


def extents(
    layout: Layout, diameter: float, course: Course, open_ends: tuple[bool, bool]
) -> Floats:
    """Returns where each cable begins and ends, as (cables, 2).

    One that crosses a loop's seam ends before it begins.
    """
    if isinstance(layout, Splice):
        ends = layout.extents
    elif isinstance(layout, Custom):
        slack = resolution(diameter, course.length if math.isfinite(course.length) else 0.0)
        ends = np.array([_extent(cord, course, open_ends, slack) for cord in layout.cables])
    else:
        return np.tile([-np.inf, np.inf], (layout.count, 1))
    return merged(diameter, ends)  # rounding makes no stretch


def _extent(
    cord: Cord, course: Course, open_ends: tuple[bool, bool], slack: float
) -> tuple[float, float]:
    start = -math.inf if cord.start is None else cord.start
    end = math.inf if cord.end is None else cord.end
    if course.loop and math.isfinite(end - start):
        turn, _ = course.turn_and_place(start + slack)
        start, end = course.shifted(start, -turn), course.shifted(end, -turn)
        if end > course.length + slack:
            return start, course.shifted(end, -1)
    return (
        -math.inf if not open_ends[0] and start <= slack else start,
        math.inf if not open_ends[1] and end >= course.length - slack else end,
    )


def arrangements(layout: Layout, extent: Floats) -> list[Arrangement]:
    """Returns them in order along the whole line, parted wherever a cable begins or ends."""
    edges = set(extent[np.isfinite(extent)].tolist())
    if isinstance(layout, Splice):  # the cords change their pitch there, even if none ends
        edges |= {layout.start, layout.end}
    if len(edges) > limits.CABLE_ENDS:
        message = f"cables begin or end at {len(edges):,} places"
        raise CaseError(Problem(("layout",), f"{message}, the limit is {limits.CABLE_ENDS:,}"))
    first, last = extent.T
    stretches = []
    for start, end in pairwise([-math.inf, *sorted(edges), math.inf]):
        begun, unfinished = first <= start, last >= end
        present = np.where(first <= last, begun & unfinished, begun | unfinished)
        if not present.any():
            message = f"no cable is there{whereabouts(start, end)}; let at least one run through"
            raise CaseError(Problem(("layout",), message))
        stretches.append(Arrangement(start, end, present, _among(layout, present, start, end)))
    return stretches


def _among(layout: Layout, present: Bools, start: float, end: float) -> Geometry:
    if isinstance(layout, Splice) and math.isfinite(end - start):
        y = layout.cord_y
        points, height = np.column_stack([y, np.zeros_like(y)]), layout.pitch
    elif isinstance(layout, Custom) and layout.links is None:
        points, height = np.array([(cord.y, cord.z) for cord in layout.cables]), 0.0
    else:
        points, pairs, thickness = geometry(layout)
        holds = present[pairs].all(axis=1)
        return Geometry(points, pairs[holds], thickness[holds])
    pairs = np.flatnonzero(present)[find_neighbours(points[present])]
    return Geometry(points, pairs, np.full(len(pairs), height))


def whereabouts(start: float, end: float) -> str:
    """Returns such as ' from x = 1 m to 2 m', to follow a word; nothing for the whole line."""
    if math.isinf(start):
        return "" if math.isinf(end) else f" before x = {metres(end)}"
    if math.isinf(end):
        return f" after x = {metres(start)}"
    return f" from x = {metres(start)} to {metres(end)}"
