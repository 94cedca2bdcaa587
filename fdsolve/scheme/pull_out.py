"""The most that a rope holds when its rubber's law ends flat: the least cut between its ends.

Near that load the steel is rigid beside the flowing rubber. Of all ways for its pieces to slide,
the one counts that takes the least work from the rubber for the work that the loads do.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import block_diag, coo_array, eye_array, hstack, vstack

from fdsolve._types import Floats, Ints
from fdsolve._words import by_belt_end, metres
from fdsolve.errors import BreakdownError, PullOutError
from fdsolve.rope.section.cross_section import linked_groups
from fdsolve.rope.section.pairs import differences
from fdsolve.scheme.end_loads import rigid_ends
from fdsolve.scheme.model import Model

_INFEASIBLE = 2  # a status of linprog


class Limit(NamedTuple):
    factor: float  # on all the rope's forces together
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
    pairs = np.column_stack([spans.connections.handed_on(piece[:-1])[through], piece[1:][through]])
    return np.asarray(linked_groups(int(piece.max()) + 1, pairs)[piece])


def _capacities(model: Model) -> Floats:
    """Returns (spans, links): the largest shear force that each link passes on within each span."""
    spans = model.spans
    flow = spans.sections.table("mean", "link", "gap")
    return np.asarray(model.shear.most * flow[spans.section] * spans.lengths[:, None])


def _cannot_slide(model: Model) -> bool:
    """Tells whether one whole cable, clamped at both ends, takes all the load that there is."""
    spans = model.spans
    only_tension = not (model.has_weight or spans.has_outside_forces)
    plain = all(face.is_plain for face in spans.connections.faces)
    return only_tension and plain and bool(spans.held.all(axis=0).any())


def _sliding(model: Model, piece: Ints) -> tuple[Any, Floats]:
    """Returns the equations that the ends and the ground set the slides, and the loads' work.

    The work is a share of the tension. The unknowns are each piece's slide, and then the shared
    moves of the start and of the end.
    """
    spans, ends = model.spans, rigid_ends(model.plane)
    count = int(piece.max()) + 1
    slide = eye_array(count, format="csr")
    work = np.bincount(piece.ravel(), model.plane.body_forces.ravel())
    rows, shared = [slide[np.unique(piece[spans.grounded])]], []
    for face, term in ((0, ends.start), (-1, ends.end)):
        work += np.bincount(piece[face], term.force * (term.own & ~ends.seam), count)
        following = np.flatnonzero(spans.held[face] & ~term.own)
        rows.append(slide[piece[face, following]])
        shared.append(coo_array(-term.shared[following]))
    if ends.seam.any():
        rows[-1] = rows[-1] - slide[piece[0, ends.seam]]
    on_shared = block_diag([coo_array((rows[0].shape[0], 0)), *shared])
    # Rounding must not decide between equal splices.
    of_shared = [np.round(term.force @ term.shared / model.tension, 12) for term in ends[:2]]
    return hstack([vstack(rows), on_shared]), np.concatenate([work / model.tension, *of_shared])


def pull_out_limit(model: Model) -> Limit | None:
    """Returns the least cut, or None if the rubber holds any load."""
    if np.isinf(model.shear.most) or model.end_fixed or _cannot_slide(model):
        return None
    from scipy.optimize import linprog

    piece, capacity = _pieces(model), _capacities(model)
    count, (span, link) = int(piece.max()) + 1, np.nonzero(capacity)
    a, b = (piece[span, end] for end in model.cross.links[link].T - 1)
    _, first, pair = np.unique(a * count + b, return_index=True, return_inverse=True)
    cost, pairs = np.bincount(pair, capacity[span, link]) / model.tension, len(first)

    # After the slides, the unknowns are each pair's slip forwards, and its slip backwards.
    held, work = _sliding(model, piece)
    slipping = differences(np.column_stack([a[first], b[first]]), len(work))
    slides = vstack([slipping, held, coo_array(work[None])])
    slips = eye_array(slides.shape[0], pairs)
    equations: Any = hstack([slides, slips, -slips])
    least = linprog(
        np.concatenate([np.zeros(len(work)), cost, cost]),
        A_eq=equations,
        b_eq=np.arange(slides.shape[0]) == slides.shape[0] - 1,
        bounds=[(None, None)] * len(work) + [(0, None)] * (2 * pairs),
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
    if (
        model.spans.connections.seam
        and clear.max(initial=0.0) > course.shifted(starts[0], 1) - ends[-1]
    ):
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
