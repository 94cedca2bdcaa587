"""The most that a rope holds when its rubber's law ends flat: the least cut between its ends.

Near that load the steel is rigid beside the flowing rubber. Of all ways for its pieces to slide,
the one counts that takes the least work from the rubber for the work that the loads do.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import coo_array, eye_array, hstack, vstack

from fdsolve._types import Floats, Ints
from fdsolve._words import by_belt_end, metres
from fdsolve.errors import BreakdownError, PullOutError
from fdsolve.rope.section.cross_section import linked_groups
from fdsolve.scheme.model import Model

_INFEASIBLE = 2  # a status of linprog


class Limit(NamedTuple):
    factor: float  # on the tension and the weight together
    start: float  # the stretch over which rubber flows
    end: float
    cables: list[int]  # those beside it, from 1


def _pieces(model: Model) -> Ints:
    """(spans, cables): a number for each piece of steel, or of an empty place."""
    spans = model.spans
    begins = ~spans.held[:-1]
    void = spans.sections.void[spans.section]
    begins[1:] &= ~(void[1:] & void[:-1])  # a place with nothing in it needs no more numbers
    begins[0] = True
    begins[spans.handover[:-1]] = True
    piece = np.asarray(np.cumsum(begins.T).reshape(begins.T.shape).T - 1)
    if not model.cross.handovers:
        return piece
    through = spans.held[1:-1] & spans.handover[1:-1, None]
    pairs = np.column_stack([spans.handed_on(piece[:-1])[through], piece[1:][through]])
    return linked_groups(int(piece.max()) + 1, pairs)[piece]


def _means(model: Model) -> tuple[Floats, Floats]:
    """Returns, over each span, each link's largest shear force, and each cable's weight."""
    spans, law = model.spans, model.shear
    flow = spans.sections.table("mean", "link", "gap")
    steel = spans.sections.table("mean", "stiffness")
    length = spans.lengths[:, None]
    return law.most * flow[spans.section] * length, model.gravity.T * steel[spans.section] * length


def pull_out_limit(model: Model) -> Limit | None:
    """Returns the least cut, or None if the rubber holds any load."""
    spans, rope = model.spans, model.rope
    if (
        np.isinf(model.shear.most)
        or model.end_fixed
        or (spans.held.all(axis=0).any() and not model.has_weight)
    ):
        return None
    from scipy.optimize import linprog

    piece, (capacity, weight) = _pieces(model), _means(model)
    count, (span, link) = int(piece.max()) + 1, np.nonzero(capacity)
    a, b = (piece[span, end] for end in model.cross.links[link].T - 1)
    _, first, pair = np.unique(a * count + b, return_index=True, return_inverse=True)
    cost, pairs = np.bincount(pair, capacity[span, link]) / model.tension, len(first)

    # The unknowns: each piece's slide, the end's, and each pair's slip forwards and backwards.
    def rows(*terms: tuple[Ints, float]) -> coo_array:
        number = np.arange(len(terms[0][0]))
        columns, signs = np.concatenate([t[0] for t in terms]), [t[1] for t in terms]
        entries = np.repeat(signs, len(number)), (np.tile(number, len(terms)), columns)
        return coo_array(entries, shape=(len(number), count + 1))

    starts, ends = piece[0, spans.held[0]], piece[-1, spans.held[-1]]
    pulled = (ends, 1.0), (np.full(len(ends), count), -1.0)
    held = [rows(*pulled, (starts, -1.0))] if rope.loop else [rows((starts, 1.0)), rows(*pulled)]
    work = np.append(np.bincount(piece.ravel(), weight.ravel()) / model.tension, 1.0)
    slides = vstack([rows((a[first], 1.0), (b[first], -1.0)), *held, coo_array(work[None])])
    slips = eye_array(slides.shape[0], pairs)
    equations: Any = hstack([slides, slips, -slips])
    least = linprog(
        np.concatenate([np.zeros(count + 1), cost, cost]),
        A_eq=equations,
        b_eq=np.arange(slides.shape[0]) == slides.shape[0] - 1,
        bounds=[(None, None)] * (count + 1) + [(0, None)] * (2 * pairs),
    )
    if least.status == _INFEASIBLE:  # no sliding lets the loads do work
        return None
    if least.status or least.x is None or least.fun is None:
        raise BreakdownError(
            f"The load at which the cables pull out was not found: {least.message}"
        )
    slip = np.abs(least.x[a] - least.x[b])
    flowing = slip > 1e-6 * slip.max()
    start, end = _stretch(model, np.unique(span[flowing]))
    cables = np.unique(model.cross.links[link[flowing]]).tolist()
    return Limit(float(least.fun), start, end, cables)


def _stretch(model: Model, spans: Ints) -> tuple[float, float]:
    """Returns the shortest stretch that holds these spans. On a loop it may cross the seam."""
    starts, ends = np.clip(model.spans.stations[[spans, spans + 1]], *model.spans.extent)
    course, clear = model.rope.course, starts[1:] - ends[:-1]
    if course.loop and clear.max(initial=0.0) > course.shifted(starts[0], 1) - ends[-1]:
        widest = clear.argmax()
        return float(starts[widest + 1]), float(course.shifted(ends[widest], 1))
    return float(starts[0]), float(ends[-1])


def require_hold(model: Model) -> Limit | None:
    """Returns the least cut, and refuses a rope that it cannot hold."""
    if (limit := pull_out_limit(model)) is None or limit.factor > 1:
        return limit
    tension, course = limit.factor * model.tension, model.rope.course
    weight = " with that share of its weight" if model.has_weight else ""
    end = course.shown_end(limit.start, limit.end)
    cables = by_belt_end("cable", limit.cables, model.rope.layout.count)
    raise PullOutError(
        f"Pull-out: the rubber between {cables} flows from x = "
        f"{metres(round(limit.start, 6))} to {metres(round(end, 6))}, and the cables slide "
        f"apart. The rope holds at most {tension / 1e3:.4g} kN{weight}, "
        f"{100 * limit.factor:.4g} % of the {model.tension / 1e3:.4g} kN that it is given.",
        tension,
        course.wrap((limit.start + limit.end) / 2),
    )
