"""Finds where the rubber has yielded: where its stress can rise no further."""

from dataclasses import dataclass

import numpy as np

from fdsolve._types import Floats, Ints
from fdsolve.scheme.model import Model
from fdsolve.solution.fields.state import Field


@dataclass(frozen=True)
class Yielded:
    cables: tuple[int, ...]  # the link's two, from 1
    start: float
    end: float


def yielded_in(field: Field) -> list[tuple[int, float, float]]:
    """The link, the start and the end of each stretch. It ends at a station."""
    mesh, limit = field.mesh, field.model.shear.yield_angle
    links = np.flatnonzero(np.abs(field.nodes.angle).max(axis=1) >= limit)
    angle = field.nodes.angle[links]
    way = (angle >= limit).view(np.int8) - (angle <= -limit).view(np.int8)
    same = np.zeros((len(way), mesh.size + 1), dtype=bool)
    same[:, 1:-1] = (way[:, 1:] == way[:, :-1]) & (mesh.width[:-1] > 0)
    link, first = np.nonzero((way != 0) & ~same[:, :-1])
    last = np.nonzero((way != 0) & ~same[:, 1:])[1]

    def crossing(inside: Ints, outside: Ints) -> Floats:
        a, b = (angle[link, nodes] * way[link, inside] - limit for nodes in (inside, outside))
        share = np.divide(a, a - b, out=np.zeros_like(a), where=a > b)
        return mesh.x[inside] + share * (mesh.x[outside] - mesh.x[inside])

    starts = crossing(first, np.where(mesh.place[first] > 0, first - 1, first))
    ends = crossing(last, np.where(mesh.width[last] > 0, last + 1, last))
    return list(zip(links[link].tolist(), starts.tolist(), ends.tolist(), strict=True))


def joined(model: Model, stretches: list[tuple[int, float, float]]) -> tuple[Yielded, ...]:
    """Those that meet become one. They come in order along the rope."""
    merged: list[tuple[int, float, float]] = []
    for link, start, end in sorted(stretches):
        if merged and merged[-1][0] == link and merged[-1][2] >= start:
            start = merged.pop()[1]
        merged.append((link, start, end))
    links = model.cross.links.tolist()
    # Mirror images begin at one place, and rounding must not decide their order.
    in_order = sorted(merged, key=lambda stretch: round(stretch[1], 7))
    return tuple(Yielded(tuple(links[n]), a, b) for n, a, b in in_order)
