"""The cables' breaking forces along x. They alter no force, so the mesh knows nothing of them."""

from typing import Literal

import numpy as np

from fdsolve._types import Floats, Ints
from fdsolve.rope.case import rounding
from fdsolve.rope.section.arrangement import merged
from fdsolve.scheme.smooth_pieces import inner_ends
from fdsolve.scheme.spans import Spans

# A strength that tapers to nothing with its cable, or where the cable ends, must not divide the
# force's error by nothing.
_TIP = 1e-5
_TIP_LENGTH = 100  # roundings of x
_PROBES = np.linspace(0, 1, 9)  # of each smooth piece of a law


class Strength:
    def __init__(self, spans: Spans) -> None:
        given = spans.additions.breaking_force
        full = spans.cross.breaking_force if given is None else given
        assert full is not None
        self.spans, self.full = spans, full
        edges = np.array([(effect.start, effect.end) for effect in spans.strengths]).reshape(-1, 2)
        edges = merged(spans.rope.cable.diameter, edges)  # or abutting zones might overlap
        station = spans.stations[spans.nearest(np.clip(edges, *spans.stations[[0, -1]]))]
        on_station = np.abs(edges - station) <= rounding(spans.rope, station)
        self._edges = np.where(on_station, station, edges)

        marks, self.varies = [np.empty(0)], np.zeros(spans.count, dtype=bool)
        """For each span, whether a strength changes within it."""
        self._inside = np.clip(self._edges, *spans.extent)  # where each law is read
        plain = (on_station | np.isinf(edges)).all(axis=1)
        for number, (effect, (start, end)) in enumerate(
            zip(spans.strengths, self._edges, strict=True)
        ):
            if callable(effect.value):
                slack = rounding(spans.rope, np.abs(ends := self._inside[number]).max())
                self._inside[number] = inner_ends(effect.value, ends, slack)
            if callable(effect.value) or not plain[number]:
                kinks = np.clip([start, *effect.kinks, end], *spans.extent)
                marks.append((kinks[:-1, None] + np.diff(kinks)[:, None] * _PROBES).ravel())
                first, last = spans.containing(np.array([start, end]))
                self.varies[first : last + 1] = True
        self.marks: Floats = np.unique(np.concatenate(marks))
        """The places between which every strength is smooth, and changes little."""

    def at(self, x: Floats, side: Literal["left", "right"] = "right") -> Floats:
        """Returns the breaking forces at these positions, N, as (cables, points)."""
        return self.within(*self.spans.locate(x, side))

    def within(self, span: Ints, x: Floats) -> Floats:
        """Returns the same at points of the given spans: one column each, or one for all."""
        return self.full[:, None] * self.factors(span, x)

    def factors(self, span: Ints, x: Floats) -> Floats:
        """Returns the share of its full breaking force that each cable has at those points."""
        spans, factor = self.spans, np.ones((len(self.full), 1))
        # A point within rounding of its span's end must not take the strength of what lies beyond.
        start, end = spans.stations[span], spans.stations[span + 1]
        near, inside = rounding(spans.rope, x), np.nextafter(x, np.inf)
        inside = np.where(np.abs(x - start) <= near, np.nextafter(start, np.inf), inside)
        inside = np.where(np.abs(x - end) <= near, np.nextafter(end, -np.inf), inside)
        order = np.argsort(inside)
        first, last = np.searchsorted(inside[order], self._edges).T
        if (first < last).any():
            factor = np.ones((len(self.full), len(x)))
        for number in np.flatnonzero(first < last).tolist():
            effect, points = spans.strengths[number], order[first[number] : last[number]]
            value = effect.value
            value = value(np.clip(x[points], *self._inside[number])) if callable(value) else value
            factor[effect.members[:, None], points] *= value
        if spans.varies[span].any():
            tapers = spans.sections.tapered[:, 0] | spans.sections.tapered[:, 1]
            thin = spans.at("stiffness", span, x) < _TIP * spans.cross.stiffness[:, None]
            factor = np.maximum(factor, _TIP * (tapers[spans.section[span]].T & thin))
        if self.varies[span].any():
            for station in (span, span + 1):
                tip = self.varies[span] & (
                    np.abs(x - spans.stations[station]) <= _TIP_LENGTH * near
                )
                if tip.any():
                    factor = np.maximum(factor, _TIP * (tip & ~spans.held[station].T))
        return np.maximum(factor, 1e-100)  # a loaded cable with none: huge but finite
