"""Where a missing cable's place lies, when the rubber around it is not linear, or all but gone.

With no steel to smooth it, its displacement kinks wherever a link's law does, and cannot be
interpolated. Held by next to no rubber, it is lost in a solver's rounding. But it follows from the
real cables at the same x alone, so it is found from them.
"""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.linalg import spsolve

from fdsolve._types import Floats, Ints
from fdsolve.scheme.model import Model

_HARDENING = 1e-7  # between links that have all yielded, this shares the slip as linear ones would
_MOST_STEPS = 60


def settle_empty_places(model: Model, span: Ints, x: Floats, departure: Floats) -> None:
    """Moves them, in `departure`, until the shear flows on each are in balance."""
    spans, law = model.spans, model.shear
    faint = spans.faint[span] | (model.grading.sliver[span] & spans.varies[span])
    if law.linear and not faint.any():
        return
    empty = ~spans.live[span] & ~spans.void[span]
    if model.slack_settled and not model.has_weight:
        empty |= model.in_slack[span]
    if not len(points := np.flatnonzero(empty.any(axis=1))):
        return
    empty, ends = empty[points], model.cross.links.T - 1
    point, link = np.nonzero(empty[:, ends[0]] | empty[:, ends[1]])
    stiffness, gap = (
        np.broadcast_to(values, (len(values), len(points)))[link, point]
        for values in (
            spans.at("link", span[points], x[points]),
            spans.at("gap", span[points], x[points]),
        )
    )
    slip = departure[ends[0, link], points[point]] - departure[ends[1, link], points[point]]
    sheared = (np.abs(slip) > 0.5 * law.limit * gap) & (stiffness > 0)
    if not (wanted := faint[points] | (np.bincount(point, sheared, len(points)) > 0)).any():
        return
    empty &= wanted[:, None]
    number = np.where(empty, np.cumsum(empty).reshape(empty.shape) - 1, -1)
    owner, cable = np.nonzero(empty)
    unknown, row = number[point, ends[:, link]].ravel(), np.tile(np.arange(len(link)), 2)
    entries = (
        np.repeat([1.0, -1.0], len(link))[unknown >= 0],
        (row[unknown >= 0], unknown[unknown >= 0]),
    )
    to_slip = coo_array(entries, shape=(len(link), len(owner))).tocsr()

    def flow(slip: Floats) -> Floats:
        return np.asarray(stiffness * (gap * law(slip / gap) + _HARDENING * slip))

    for _ in range(_MOST_STEPS):
        tangent = stiffness * (law.slope(slip / gap) + _HARDENING)
        matrix = (to_slip.T @ to_slip.multiply(tangent[:, None])).tocsc()
        matrix.setdiag(matrix.diagonal() * (1 + 1e-14) + 1e-300)
        step = -np.atleast_1d(spsolve(matrix, to_slip.T @ flow(slip)))
        change, size = to_slip @ step, np.ones(len(points))
        if (np.abs(change) <= 1e-9 * (np.abs(slip) + min(law.limit, 1.0) * gap)).all():
            break
        work = np.bincount(point, flow(slip) * change, len(points))
        for _ in range(_MOST_STEPS):  # each point stops short of passing its least energy
            past = (
                np.bincount(point, flow(slip + size[point] * change) * change, len(points))
                > -1e-6 * work
            )
            if not past.any():
                break
            size[past] /= 2
        slip = slip + size[point] * change
        departure[cable, points[owner]] += size[owner] * step
