"""The largest force or utilisation in each of many parts of the rope, in one pass."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fdsolve._types import Floats, Ints
from fdsolve.rope.case import rounding
from fdsolve.solution.accuracy.extrapolation import Extrapolation
from fdsolve.solution.fields.state import Field, State
from fdsolve.solution.peaks.search import QUANTITIES, at_marks

Region = list[tuple[float, float]]
"""Stretches of x, with their ends."""


class Highest(NamedTuple):
    value: float
    force: float
    member: int  # the cable or the link, from 0
    x: float


def highest_in(extrapolation: Extrapolation, name: str, regions: Sequence[Region]) -> list[Highest]:
    lookup, model, spans = extrapolation.lookup, extrapolation.model, extrapolation.model.spans
    if not regions:
        return []
    name = extrapolation.peaks[name].name  # in even rubber, the stress peaks with the angle
    owner = np.repeat(np.arange(len(regions)), [len(region) for region in regions])
    edges = np.concatenate(regions)
    wide = edges + 2 * np.array([-1, 1]) * rounding(model.rope, edges)

    def best(points: Floats) -> Floats:
        """Returns the highest of the points in each region, as a column."""
        points = points[:, np.argsort(points[3], kind="stable")]
        top, columns = [-np.inf] * len(regions), [0] * len(regions)
        values = points[0].tolist()
        for number, (first, last) in zip(
            owner.tolist(), np.searchsorted(points[3], wide).tolist(), strict=True
        ):
            for point in range(first, last):
                if values[point] - 1e-11 * abs(values[point]) > top[number]:
                    top[number], columns[number] = values[point], point
        return points[:, columns]

    points, every = [], np.arange(spans.count)
    for batch in model.grading.batches(every, np.full(spans.count, 4)):
        faces = lookup.faces.only(slice(2 * batch[0], 2 * batch[-1] + 2))
        points.append(_worst_cable(faces, name))
    x = np.unique(edges)
    x = x[np.abs(x - spans.stations[spans.nearest(x)]) > rounding(model.rope, x)]
    x = np.append(x, extrapolation.peaks[name].x)  # so that the worst region agrees with the peak
    span = np.append(spans.containing(x[:-1]), extrapolation.peaks[name].span)
    points.append(_worst_cable(lookup.at(span, x), name))

    least, bound = best(np.hstack(points))[0][owner], extrapolation.upper(name)
    first, last = spans.containing(edges[:, 0]), spans.containing(edges[:, 1], "left")
    wanted = np.zeros(spans.count, dtype=bool)
    for a, b, value in zip(first.tolist(), (last + 1).tolist(), least.tolist(), strict=True):
        if a < b:
            wanted[a:b] |= bound[a:b] > value + 1e-9 * abs(value)
    for field in lookup.fields(np.flatnonzero(wanted)):
        points.append(_summits(field, name))
        if name == "utilisation":
            points.append(_worst_cable(at_marks(field), name))
    return [Highest(v, f, int(m), x) for v, f, m, x in best(np.hstack(points)).T.tolist()]


def _worst_cable(state: State, name: str) -> Floats:
    """Returns the fields of `Highest` for each point. Of mirror images, the first counts."""
    if not len(state.x):
        return np.empty((4, 0))
    values = QUANTITIES[name](state)
    top = values.max(axis=0)
    member: Ints = (values >= top - 1e-11 * np.abs(top)).argmax(axis=0)
    of_cables = name in ("force", "utilisation")
    force = state.force[member, np.arange(len(top))] if of_cables else np.zeros(len(top))
    return np.array([top, force, member, state.x])


def _summits(field: Field, name: str) -> Floats:
    """Returns the same at the top of the parabola through each node above its neighbours."""
    mesh, values = field.mesh, QUANTITIES[name](field.nodes)
    top = values.max(axis=0)
    inner = np.flatnonzero((mesh.place > 0) & (mesh.width > 0))
    node = inner[(top[inner] > top[inner - 1] * (1 + 1e-10)) & (top[inner] >= top[inner + 1])]
    before, here, after = values[values[:, node].argmax(axis=0), node + np.array([[-1], [0], [1]])]
    shift = (after - before) / (2 * (2 * here - before - after))
    x = mesh.x[node] + shift * mesh.share[node]
    between = field.at(mesh.span[node], x) if len(node) else field.nodes.only(node)
    return np.hstack([_worst_cable(between, name), _worst_cable(field.nodes.only(node), name)])
