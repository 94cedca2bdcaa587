"""The ends of steel that the sudden breaks leave, and the way that a step runs from each."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fdsolve._types import Floats
from fdsolve.rope import Rope
from fdsolve.scheme.effects import Cut
from fdsolve.scheme.model import Model
from fdsolve.solution.rope import RopeSolution, Side


class Leg(NamedTuple):
    """A part of a face's steel that has one number in the section. A splice's cord has two."""

    cable: int  # from 0
    start: float  # m from the face, like the next
    end: float


class Face(NamedTuple):
    """An end of steel that a sudden break leaves."""

    cable: int  # from 0
    x: float
    side: Side  # of x, on which the steel lies
    legs: tuple[Leg, ...]
    force: float  # N, that it carried

    @property
    def run(self) -> float:
        """How far the steel goes on before it ends or meets a clamp, m."""
        return self.legs[-1].end


def sudden_cuts(rope: Rope) -> list[Cut]:
    """Returns the sudden breaks, in the cables of the section that they lie in."""
    return [
        Cut(cable, piece.start, piece.end, item.id)
        for item in rope.breaks
        if item.sudden
        for piece in rope.tracks.pieces(rope.reach_of(item))
        for cable in piece.cables
        if rope.tracks.present(piece.start, piece.end)[cable]
    ]


def faces_of(cuts: list[Cut], model: Model, before: RopeSolution) -> Iterator[Face]:
    """Yields both faces of each cut, once. `model` has the cuts, and `before` has not."""
    ends: list[tuple[int, float, Side]] = []
    for cut in cuts:
        ends += [(cut.cable, cut.start, "left"), (cut.cable, cut.end, "right")]
    inner = _inner_ends(cuts, model.cross.count // 2) if model.cross.handovers else set()
    for named, given, side in dict.fromkeys(ends):
        if (named, given) in inner:
            continue
        spans, places = model.spans.locate(np.array([given]), side)
        span, x = int(spans[0]), float(places[0])
        cable, station = named, span if side == "right" else span + 1
        at_handover = model.spans.handover[station] and x == model.spans.stations[station]
        if at_handover and not model.spans.live[span, cable]:
            cable = _renumbered(model, cable)
        past_the_end = x == model.spans.unbounded_stations[span + 1 if side == "right" else span]
        if model.spans.live[span, cable] and not past_the_end:
            legs = _legs(model, cable, x, side)
        else:
            legs = (Leg(cable, 0.0, 0.0),)
        yield Face(cable, x, side, legs, float(before.state(x, side).force[cable, 0]))


def _inner_ends(cuts: list[Cut], cords: int) -> set[tuple[int, float]]:
    """Returns where a missing piece merely goes on, for it is listed in parts around a splice."""
    pieces = [cut for cut in cuts if cut.end > cut.start]
    starts = {(cut.cable % cords, cut.start) for cut in pieces}
    shared = starts & {(cut.cable % cords, cut.end) for cut in pieces}
    return {(cable, x) for cord, x in shared for cable in (cord, cord + cords)}


def way_from(rope: Rope, start: float, side: Side, x: Floats) -> Floats:
    """Returns the way from `start` towards that side to each x; negative for those behind."""
    way = x - start if side == "right" else start - x
    return np.asarray(rope.course.wrap(way))


def _renumbered(model: Model, cable: int) -> int:
    """Returns the number that a cord has on the other side of a handover."""
    return (cable + model.cross.count // 2) % model.cross.count


def _legs(model: Model, cable: int, x: float, side: Side) -> tuple[Leg, ...]:
    """Follows a cable from x. A cord ends in the next splice, so it has one handover at most."""
    rope, spans = model.rope, model.spans
    ways = way_from(rope, x, side, spans.unbounded_stations)
    farthest = rope.length if spans.connections.seam else np.inf

    def stop(cable: int, past: float) -> float:
        stops = ~spans.held[:, cable]
        stops[[0, -1]] |= not spans.connections.seam
        return float(ways[stops & (ways > past)].min(initial=farthest))

    end = stop(cable, 0.0)
    handover = float(ways[spans.handover & (ways > 0)].min(initial=np.inf))
    if end <= handover:
        return (Leg(cable, 0.0, end),)
    renumbered = _renumbered(model, cable)
    return Leg(cable, 0.0, handover), Leg(renumbered, handover, stop(renumbered, handover))
