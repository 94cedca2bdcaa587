"""The part of a rope that a new break at one site reaches, with a coarse mesh on it."""

import math
from dataclasses import dataclass

import numpy as np

from fdsolve._types import Bools, Floats, Ints
from fdsolve.rope import Rope
from fdsolve.rope.case import rounding
from fdsolve.rope.section.spliced import CLEARANCE
from fdsolve.scheme.connections import Fixing
from fdsolve.scheme.spans import Spans
from fdsolve.solvers.local.reach import reach
from fdsolve.solvers.local.response import Focus

# With these two, sites' strengths were measured to be right to 0.7 %: see validation/README.md.
_FIRST_CELL = 0.16  # of the shortest decay length beside a station, at the site
_GROWTH = 0.3  # of a cell's distance from a station, by which it is longer than the first
_SPLICE_AWAY = 0.25  # A splice that may yield is meshed as if it lay at this share of its distance.

# The shares of a tear that are felt where the window ends, along the rope and across it. What is
# sent back from there is of about that share of the tear's own effect.
_FELT_ALONG, _FELT_ACROSS = 0.005, 0.01
_FELT_BY_A_SPLICE = 1 / 16  # A splice differs little from plain belt, and so may lie closer.
_MAY_BREAK = 4  # cables beyond the tear's width; a break further out would lie too near the rim


def _splices(rope: Rope) -> list[tuple[float, float]]:
    """Returns where each splice starts and ends, on each lap of a loop."""
    joints = rope.body.joints if rope.splices else ()
    return [
        (joint.start + lap, joint.end + CLEARANCE + lap)
        for lap in rope.course.laps
        for joint in joints
    ]


def distant_splices(rope: Rope, site: Focus, width: int) -> list[tuple[float, float]]:
    """Returns the splices that send back so little of a tear that they count as plain belt."""
    clear = reach((width + 1) * rope.cross_section.transfer_length, _FELT_BY_A_SPLICE)
    return [(a, b) for a, b in _splices(rope) if a > site.end + clear or b < site.start - clear]


def clear_of_splices(
    rope: Rope, site: Focus, width: int, start: float, end: float
) -> tuple[float, float]:
    """Returns the stretch around the site, cut short where it meets a distant splice."""
    for a, b in distant_splices(rope, site, width):
        if a > site.end:
            end = min(end, a - CLEARANCE)
        else:
            start = max(start, b + CLEARANCE)
    return start, end


def reached_clamps(spans: Spans, start: float, end: float) -> tuple[bool, bool] | None:
    """Tells whether this stretch reaches a rigid clamp at the rope's start, and one at its end.

    It gives None if the rope is held there in a way for which the local solvers have no term. That
    is so at an end that gives, and before a ground, which takes more load as the rope gives.
    """
    if spans.grounded[int(spans.containing(np.array([start]))[0]) :].any():
        return None
    clamps = []
    reached = start <= spans.stations[0], end >= spans.stations[-1]
    for face, is_reached in zip(spans.connections.faces, reached, strict=True):
        gives = face.having(Fixing.SPRING, Fixing.PULLED, Fixing.EQUALISED).any() or face.free_tilts
        if is_reached and gives:
            return None
        clamps.append(bool(is_reached and face.having(Fixing.HELD).any()))
    return clamps[0], clamps[1]


@dataclass(frozen=True, eq=False)
class Window:
    """On a loop, x runs on past the seam. A cell has two *faces*, at its start and at its end."""

    spans: Spans
    x: Floats  # (nodes,), like the next two
    station: Ints  # -1 where there is none
    in_region: Bools
    plain: Bools  # (cells,): those in a distant splice
    cables: Ints  # all others are held still
    rim: Bools  # (cables,): those so near to the others that a break in them needs a wider window
    clamped: tuple[bool, bool]

    @property
    def whole_width(self) -> bool:
        return not self.rim.any()

    @property
    def node_of_face(self) -> Ints:
        return (np.arange(2 * len(self.plain)) + 1) // 2

    def locate(self, faces: Ints) -> tuple[Ints, Floats]:
        """Returns the span of each face, and its x on the rope."""
        x, is_end = self.x[(faces + 1) // 2], faces % 2 == 1
        left, right = self.spans.locate(x, "left"), self.spans.locate(x, "right")
        return np.where(is_end, left[0], right[0]), np.where(is_end, left[1], right[1])


def window_around(spans: Spans, site: Focus, width: int, also: float = 0.0) -> Window | None:
    """Returns the window for a tear of about `width` cables, and `also` so much longer each way.

    There is none on a loop that is too short to be opened, nor where `reached_clamps` gives none.
    """
    rope, length = spans.rope, spans.cross.transfer_length
    each_way = reach((width + 2) * length, _FELT_ALONG) + also
    room = (rope.course.period - (site.end - site.start)) / 2
    if room < each_way / 2:
        return None
    start, end = site.start - min(each_way, room), site.end + min(each_way, room)
    clamped = reached_clamps(spans, start, end)
    if clamped is None:
        return None
    start, end = 0.0 if clamped[0] else start, rope.length if clamped[1] else end

    distant = [(a, b) for a, b in distant_splices(rope, site, width) if a < end and b > start]
    number, x = _stations(spans, start, end)
    kept = ~_within(x, distant, CLEARANCE / 10)
    number, x = number[kept], x[kept]
    changes = [s.end + lap for lap in rope.course.laps for s in spans.cross.stretches[:-1]]
    changes_here = [
        c for c in changes if start < c < end and not _within(c, distant, CLEARANCE / 10)
    ]
    layout_is_plain = len(spans.cross.stretches) == 1 or (rope.splices and not changes_here)
    cables, rim = _cables(spans, site, width, whole=not layout_is_plain)

    own = (x >= site.start - rounding(rope, x)) & (x <= site.end + rounding(rope, x))
    matters = own | _changes_in(spans, number, cables)
    number, x = number[matters], x[matters]
    edges = site.start + rope.course.offset(site.start, np.ravel(site.region))
    marks = np.union1d(x, [start, end])
    for edge in (site.start, site.end, *edges):
        if start < edge < end and np.abs(marks - edge).min() > 10 * rounding(rope, edge):
            marks = np.union1d(marks, [edge])
    decays = spans.sections.fastest_decay(spans.touching)[spans.section]
    decay = np.maximum(*(decays[spans.locate(marks, side)[0]] for side in ("left", "right")))
    away = np.maximum(np.maximum(site.start - marks, marks - site.end), 0.0)
    if not rope.rubber.linear:
        close = [splice for splice in _splices(rope) if splice not in distant]
        away[_within(marks, close, CLEARANCE / 10)] *= _SPLICE_AWAY
    first_cell = _FIRST_CELL / np.maximum(decay, 1 / (end - start))
    nodes = _graded(marks, first_cell * (1 + away / length))

    station = np.full(len(nodes), -1)
    station[np.searchsorted(nodes, x)] = number
    near = 10 * rounding(rope, nodes)
    in_region = np.zeros(len(nodes), dtype=bool)
    for a, b in site.region:
        for lap in rope.course.laps:
            in_region |= (nodes >= a + lap - near) & (nodes <= b + lap + near)
    plain = _within((nodes[1:] + nodes[:-1]) / 2, distant, 0.0)
    return Window(spans, nodes, station, in_region, plain, cables, rim, clamped)


def _within(x: Floats | float, stretches: list[tuple[float, float]], margin: float) -> Bools:
    inside = np.zeros(np.shape(x), dtype=bool)
    for start, end in stretches:
        inside |= (x >= start - margin) & (x <= end + margin)
    return inside


def _stations(spans: Spans, start: float, end: float) -> tuple[Ints, Floats]:
    """Returns the stations from start to end: their numbers, and their x."""
    stations = spans.stations[spans.stations < spans.rope.course.period]  # a seam counts once
    numbers, places = [], []
    for lap in spans.rope.course.laps:
        first = np.searchsorted(stations, start - lap)
        last = np.searchsorted(stations, end - lap, side="right")
        numbers.append(np.arange(first, last))
        places.append(np.clip(stations[first:last] + lap, start, end))
    return np.concatenate(numbers), np.concatenate(places)


def _changes_in(spans: Spans, stations: Ints, cables: Ints) -> Bools:
    """Tells at which stations something happens to these cables or to their rubber."""
    x = spans.stations[stations]
    one, other = (spans.section[spans.locate(x, side)[0]] for side in ("left", "right"))
    constant, varies = spans.sections.constant, spans.sections.varies
    links = np.flatnonzero(np.isin(spans.cross.links - 1, cables).any(axis=1))
    changes = ~spans.held[stations][:, cables].all(axis=1) | varies[one] | varies[other]
    for name, members in (("stiffness", cables), ("strain", cables), ("link", links)):
        changes |= (constant[name][one][:, members] != constant[name][other][:, members]).any(
            axis=1
        )
    return np.asarray(changes | spans.handover[stations])


def _cables(spans: Spans, site: Focus, width: int, whole: bool) -> tuple[Ints, Bools]:
    """Returns the cables within some links of the site's own, and which lie on their rim."""
    count, most = spans.cross.count, round(reach(width + 2, _FELT_ACROSS)) + 1
    if whole:
        return np.arange(count), np.zeros(count, dtype=bool)
    usual = spans.cross.usual
    a, b = (spans.cross.links[usual.linked & spans.cross.adjacent] - 1).T
    steps = np.full(count, math.inf)
    steps[(np.array(site.cables) - 1) % spans.rope.layout.count] = 0
    for step in range(1, most + 1):
        reached = steps < step
        for near, far in ((a, b), (b, a)):
            new = far[reached[near] & ~reached[far]]
            steps[new] = step
    cables = np.flatnonzero(np.isfinite(steps))
    if len(cables) >= usual.present.sum():
        return cables, np.zeros(len(cables), dtype=bool)
    return cables, steps[cables] > width + _MAY_BREAK


def _graded(marks: Floats, first_cells: Floats) -> Floats:
    """Returns nodes whose cells grow away from each mark, from the size of its first cell."""
    sizes = (first_cells + _GROWTH * np.abs(marks[:, None] - marks)).min(axis=1) / _GROWTH
    nodes = [marks[:1]]
    for start, end, a, b in zip(marks, marks[1:], sizes, sizes[1:], strict=False):
        # The cells grow from both ends until they meet, evenly in t = log(distance + size).
        meeting = min(max((end - start + b - a) / 2, 0.0), end - start)
        rising, falling = math.log1p(meeting / a), math.log1p((end - start - meeting) / b)
        cells = math.ceil((rising + falling) / _GROWTH)
        t = np.arange(1, cells) * ((rising + falling) / cells)
        inner = np.where(
            t <= rising, start + a * np.expm1(t), end - b * np.expm1(rising + falling - t)
        )
        nodes.append(np.append(inner, end))
    return np.concatenate(nodes)
