"""Finds what holds each piece of cable, and refuses a rope in which something is not held."""

import numpy as np

from fdsolve._types import Bools, Floats, Ints
from fdsolve._words import by_belt_end, labels, metres, numbered
from fdsolve.errors import NoSolutionError, SeveredError
from fdsolve.rope.section.cross_section import linked_groups
from fdsolve.scheme.connections import EndFace, Fixing
from fdsolve.scheme.spans import Spans


def find_bodies(spans: Spans) -> Ints:
    """(spans, cables): a label shared by all that steel, rubber and clamps join into one body."""
    connections, group = spans.connections, spans.sections.group[spans.section]
    if not group.any() and spans.held.any(axis=1).all():  # nothing is debonded or cut through
        return group
    first = np.concatenate([[0], np.cumsum(group.max(axis=1) + 1)])
    piece, (start, end) = group + first[:-1, None], connections.faces
    joined = spans.held[1:-1]
    pairs = [np.column_stack([connections.handed_on(piece[:-1])[joined], piece[1:][joined]])]
    on_support = np.append(piece[0][start.clamped], piece[spans.grounded])
    for clamped in (on_support, piece[-1][end.clamped]):
        pairs.append(np.column_stack([clamped[:-1], clamped[1:]]))
    label = linked_groups(int(first[-1]), np.vstack(pairs))
    body: Ints = label[piece]

    at_start = label[on_support] if len(on_support) else body[0][_bearing(start)]
    live, at_end = spans.live, body[-1][_bearing(end)]
    through, reached = np.intersect1d(at_start, at_end), live & np.isin(body, at_start)
    if connections.seam:
        body, through = _closed(body, at_start, at_end)
    elif start.having(Fixing.EQUALISED).any():  # it fixes only their mean, and so only one body
        through = through[:1]
    loaded = body[-1][end.clamped | (end.force != 0) | end.having(Fixing.EQUALISED)]
    if not len(through):
        raise SeveredError(_severed(spans, reached))
    if len(pulled_off := np.setdiff1d(loaded, at_start)):  # so the load has no way across
        piece = live & (body == pulled_off[0])
        raise SeveredError(f"The loaded end pulls on a loose piece. {_loose(spans, piece)}")
    loose = live & ~np.isin(body, through)
    if loose.any():
        raise NoSolutionError(_loose(spans, live & (body == body[loose][0])))
    return body


def _bearing(face: EndFace) -> Bools:
    """Returns which cables carry a force into this end."""
    return np.asarray(~face.having(Fixing.FREE, Fixing.PULLED) | (face.force != 0))


def drifts(spans: Spans) -> bool:
    """Tells whether nothing holds the rope as a whole in its place."""
    holds = spans.connections.faces[0].having(Fixing.HELD, Fixing.SPRING, Fixing.EQUALISED)
    return not (holds.any() or spans.grounded.any())


def _closed(body: Ints, at_start: Ints, at_end: Ints) -> tuple[Ints, Ints]:
    """Returns the bodies once the seam is joined, and those that reach all round the loop."""
    count, seam = int(body.max()) + 1, np.column_stack([at_end, at_start])
    joined = linked_groups(count, seam)
    # Unroll the loop into a ring of many turns: such a body is then one with its own next turn.
    turns = 2 * len(np.unique(seam)) + 2
    turn = np.arange(turns)[:, None, None]
    ring = (np.unique(seam, axis=0) + count * ((turn + np.array([0, 1])) % turns)).reshape(-1, 2)
    label = linked_groups(count * turns, ring)
    return joined[body], np.unique(joined[label[:count] == label[count : 2 * count]])


def find_anchors(spans: Spans, body: Ints, at_start: Floats, at_end: Floats, along: Floats) -> Ints:
    """Returns one cable of each body of a rope that drifts, given the forces on it.

    They are the cables' tensions at its two ends, and what acts `along` each in each span.
    """
    cables = np.flatnonzero(spans.held[0])
    labels, first = np.unique(body[0][cables], return_index=True)
    if len(labels) < 2:
        return cables[first]
    for label in labels:
        excess = at_start[body[0] == label].sum() - at_end[body[-1] == label].sum()
        excess -= along[body == label].sum()
        if abs(excess) > 1e-12 * np.abs(at_end).sum():
            names = numbered("cable", np.flatnonzero(body[0] == label) + 1)
            raise NoSolutionError(
                f"No rubber joins {names} to the rest anywhere on this rope, and its two "
                "ends would give them different forces. Give the debonded zone an end."
            )
    return cables[first]


def _severed(spans: Spans, hanging_on_start: Bools) -> str:
    reached = np.flatnonzero(hanging_on_start.any(axis=1))
    x = np.clip(spans.stations[reached[-1] + 1 if len(reached) else 0], *spans.extent)
    there = (item for item in spans.rope.breaks if item.at <= x <= item.at + item.length)
    ids = labels(list(dict.fromkeys(item.id for item in there if item.id)))
    named = f" (id {ids})" if ids else ""
    return (
        f"The rope is severed at x = {metres(x)}{named}: every cable is "
        "broken, missing or debonded there, so nothing carries the load across. Remove a break, or "
        "stagger the breaks so that the rubber can pass the load on."
    )


def _loose(spans: Spans, piece: Bools) -> str:
    along = np.flatnonzero(piece.any(axis=1))
    before, after = spans.connections.open
    first, last = along[0], along[-1] + 1
    start = "the open start" if before and first == 0 else f"x = {metres(spans.stations[first])}"
    end = "the open end" if after and last == spans.count else f"x = {metres(spans.stations[last])}"
    cables = by_belt_end("cable", np.flatnonzero(piece.any(axis=0)) + 1, spans.rope.layout.count)
    return (
        f"Nothing holds {cables} from {start} to "
        f"{end}: the piece is cut off and debonded from the rest. Give it some rubber "
        "(rubber_factor above 0), or leave it out (stiffness_factor: 0)."
    )
