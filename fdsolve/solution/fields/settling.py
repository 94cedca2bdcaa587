"""Finds a field's unknowns without steel from its cables, wherever interpolation would miss them.

`scheme.empty_places` says why, and does the work.
"""

import numpy as np

from fdsolve._types import Bools, Floats, Ints
from fdsolve.scheme.empty_places import EmptyPlaces
from fdsolve.scheme.model import Model
from fdsolve.scheme.sideways import SLOPES, TWIST
from fdsolve.solution.fields.rows import Rows

_NEAR_A_KINK = 0.5  # of the angle up to which the rubber is linear; a stencil reaches about so far
_VALUES_AT_ONCE = 4_000_000  # in the points' matrices


def settle(model: Model, span: Ints, x: Floats, values: Floats, twisted: bool = False) -> None:
    """Moves them, in `values`, until the forces on each are in balance.

    With `twisted`, the slopes are those of the scheme's nodes. They felt the cables' torque in the
    cells beside the node, and not at it, so they are found again even if the rubber is linear.
    """
    spans, count = model.spans, model.cross.count
    faint = spans.faint[span] | (model.grading.sliver[span] & spans.varies[span])
    if model.aged or (model.shear.linear and not (twisted or faint.any())):
        return  # at an age, each of the elastic ropes has been settled
    empty = ~spans.live[span] & ~spans.void[span]
    if model.slack_settled and not model.has_weight:
        empty |= model.in_slack[span]
    if model.sideways:
        empty = np.column_stack([empty, np.ones((len(x), SLOPES), dtype=bool)])
        points = np.arange(len(x))
    else:
        points = np.flatnonzero(empty.any(axis=1))
        bent = _near_a_kink(model, span[points], x[points], values[:, points], empty[points])
        points = points[faint[points] | bent]
    size = len(points) * int(empty[points].sum(axis=1).max(initial=0)) ** 2
    for some in filter(len, np.array_split(points, 1 + size // _VALUES_AT_ONCE)):
        moves = _settled(model, span[some], x[some], values[:, some], empty[some])
        values[count : count + len(moves), some] = moves


def _near_a_kink(model: Model, span: Ints, x: Floats, values: Floats, empty: Bools) -> Bools:
    """Tells at which points the rubber beside an empty place may have left its first slope."""
    if not len(x):
        return np.zeros(0, dtype=bool)
    spans, slip = model.spans, model.slip(values[Rows.of(model).moves])
    sheared = np.abs(slip) > _NEAR_A_KINK * model.shear.limit * spans.at("gap", span, x)
    beside = empty[:, model.cross.links - 1].any(axis=2).T & (spans.at("link", span, x) > 0)
    return np.asarray((sheared & beside).any(axis=0))


def _settled(model: Model, span: Ints, x: Floats, values: Floats, empty: Bools) -> Floats:
    """Returns (members, points): the moves, with those of the `empty` members in balance."""
    spans, count, rows = model.spans, model.cross.count, Rows.of(model)
    link, gap = (
        np.broadcast_to(spans.at(name, span, x), (len(model.cross.links), len(x))).T
        for name in ("link", "gap")
    )
    ground, load = np.zeros((2, empty.shape[1], len(x)))
    if spans.has_outside_forces:
        ground[:count] = spans.at("ground", span, x)
        load[:count] = model.plane.outside_force(span, x, 0.0)
    if model.sideways:
        ground[count:], load[count:] = model.sideways.ground(span, x), values[rows.reactions]
        load[count + TWIST] -= model.sideways.section.torque @ values[:count]
    moves = values[rows.moves][: empty.shape[1]].T.copy()
    places = EmptyPlaces(model.shear, model.slips, empty, model.rubber_share * link, gap, ground.T)
    places.settle(moves, load.T)  # if that fails, the levels differ, and the estimate tells
    return moves.T
