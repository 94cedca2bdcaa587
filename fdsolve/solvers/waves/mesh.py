"""An even mesh over as much rope as a wave reaches. A wave crosses a regular cell in one step."""

import numpy as np

from fdsolve._types import Bools, Floats, Ints
from fdsolve.rope.case import rounding
from fdsolve.scheme.model import Model

_MARGIN = 4  # cells beyond the front, where the mesh ends in a clamp that nothing reaches
_FEWEST_CELLS = 4  # on level 0, under a law, or where a disturbance fades within the piece
_THINNEST = 1e-5  # of a step; rounding would lose the mass of a thinner cell


def _strength_marks(model: Model) -> Floats:
    """Returns where a strength changes. The least safety factor may lie there, at a node."""
    spans = model.spans
    if model.cross.breaking_force is None:
        return np.empty(0)
    marks = model.strength.marks
    x: Floats = np.array(
        [edge for effect in spans.strengths for edge in (effect.start, effect.end)]
    )
    for effect in (effect for effect in spans.strengths if callable(effect.value)):
        x = np.append(x, marks[(marks > effect.start) & (marks < effect.end)])
    x = x[np.isfinite(x)]
    apart: Bools = np.abs(x - spans.stations[spans.nearest(x)]) > rounding(model.rope, x)
    return x[apart]


class Pieces:
    """The rope within `reach` of the `origins`, (n, 2) stretches of x, cut wherever it changes."""

    def __init__(self, model: Model, origins: Floats, reach: float) -> None:
        rope, spans = model.rope, model.spans
        stations = spans.unbounded_stations  # a wave never fades
        windows = origins + np.array([-reach, reach])
        if spans.connections.seam:
            windows = np.vstack([windows + turn * rope.length for turn in (-2, -1, 0, 1)])
        starts, ends = np.sort(np.clip(windows, stations[0], stations[-1]), axis=0).T
        apart = starts[1:] > ends[:-1]
        starts, ends = starts[np.append(True, apart)], ends[np.append(apart, True)]

        edges = np.unique(np.concatenate([stations, starts, ends, _strength_marks(model)]))
        window = np.searchsorted(starts, edges[:-1], "right") - 1
        inside = (window >= 0) & (edges[1:] <= ends[window])
        self.start: Floats = edges[:-1][inside]
        self.end: Floats = edges[1:][inside]
        self.length = self.end - self.start
        self.span: Ints = np.searchsorted(stations, self.start, "right") - 1

        self.cables = model.cross.count
        """How many of the section's cables take part. Between a belt's splices, half of them do."""
        if model.cross.handovers and not spans.live[self.span, self.cables // 2 :].any():
            self.cables //= 2
        bonded = (spans.sections.constant["rubber"][spans.section[self.span]] > 0).any(axis=0)
        self.links: Ints = np.flatnonzero(bonded & (model.cross.links[:, 1] <= self.cables))
        ends_span = self.end == stations[self.span + 1]
        self.hands_over: Bools = spans.handover[self.span + 1] & ends_span
        """Whether the leaving cords of a splice take the belt's numbers at the piece's end."""

        def held(x: Floats, station: Ints) -> Bools:
            within_span = (x != stations[station])[:, None]
            return np.asarray(spans.held[station, : self.cables] | within_span)

        self.held = np.array([held(self.start, self.span), held(self.end, self.span + 1)])
        """(2, pieces, cables): whether the cable runs on, or into a clamp, at either end."""
        self.at_ends = bool(self.start[0] == stations[0]), bool(self.end[-1] == stations[-1])
        """Whether the pieces reach the rope's start, and its end."""
        seam = spans.connections.seam and all(self.at_ends)
        self.joined: Bools = np.append(self.end[:-1] == self.start[1:], seam)
        """Whether the next piece, or after the last the first, begins where this one ends."""
        uneven = spans.varies[self.span] | (model.grading.decay[self.span] * self.length > 1)
        self.fewest_cells: Ints = np.where(uneven, _FEWEST_CELLS, 0)
        for effect in (effect for effect in spans.strengths if callable(effect.value)):
            self.fewest_cells[~uneven & (self.end > effect.start) & (self.start < effect.end)] = 1


class WaveMesh:
    """Each piece has nodes of its own, and regular cells but for one that takes up the rest."""

    def __init__(
        self, model: Model, origins: Floats, first_step: float, level: int, travel: float
    ) -> None:
        self.step = step = first_step / 2**level
        self.pieces = pieces = Pieces(model, origins, travel + _MARGIN * step)
        regular = np.maximum(np.round(pieces.length / step), 1).astype(np.intp)
        cells = np.maximum(regular, pieces.fewest_cells << level)
        self.last: Ints = np.cumsum(cells + 1) - 1  # each piece's last node
        self.first: Ints = self.last - cells
        self.piece: Ints = np.repeat(np.arange(len(cells)), cells + 1)
        self.span: Ints = pieces.span[self.piece]
        self.size = len(self.piece)

        # The odd cell blurs a front a little, so it lies where none comes, or else in the middle.
        odd = np.where(np.roll(pieces.joined, 1), np.where(pieces.joined, cells // 2, cells - 1), 0)
        size = np.where(cells > regular, pieces.length / cells, step)
        self.width: Floats = size[self.piece]  # of the cell after each node
        self.width[self.first + odd] = pieces.length - size * (cells - 1)
        np.maximum(self.width, _THINNEST * step, out=self.width)
        self.width[self.last] = 0.0
        place, each = np.arange(self.size) - self.first[self.piece], self.piece
        self.x: Floats = np.where(
            place <= odd[each],
            pieces.start[each] + place * size[each],
            pieces.end[each] - (cells[each] - place) * size[each],
        )
        self.middle: Floats = np.minimum(self.x + self.width / 2, pieces.end[each])

    def locate(self, x: Floats) -> tuple[Ints, Floats]:
        """Returns (2, points): the nodes around each x, and their weights, 0 off the mesh."""
        node = np.clip(np.searchsorted(self.x, x, "right") - 1, 0, self.size - 2)
        low, high = self.x[node], self.x[node + 1]
        inside = (self.width[node] > 0) & (low <= x) & (x <= high)
        share = np.divide(x - low, high - low, out=np.zeros(len(x)), where=inside & (high > low))
        return np.array([node, node + 1]), np.array([1 - share, share]) * inside
