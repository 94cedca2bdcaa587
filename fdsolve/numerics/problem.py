"""The boundary-value problem, written for the departure from plane sections.

A 10 km rope stretches by metres while a break opens by a fraction of a millimetre. Solving for the
whole displacement would lose the second in the rounding of the first. So the displacement is split
into a known part, the same for all cables, and a small unknown departure from it.
"""

import numpy as np

from fdsolve._types import Floats, Ints
from fdsolve.numerics.mesh import Grading
from fdsolve.numerics.spans import Spans
from fdsolve.numerics.support import find_anchors, find_bodies
from fdsolve.rope import Rope


class Problem:
    def __init__(self, rope: Rope) -> None:
        self.rope = rope
        self.spans = spans = Spans(rope)
        self.cross = spans.cross
        body = find_bodies(spans)
        self.grading = Grading(spans)

        # Weight scales with stiffness, so it takes the same strain per metre from every cable.
        self.gravity = rope.cable.weight / rope.cable.axial_stiffness
        stiffness, imposed = np.array([s.totals for s in spans.sections])[spans.section].T
        lengths = spans.lengths
        hanging = self.gravity * np.cumsum((stiffness * lengths)[::-1])[::-1]
        unloaded = (hanging - imposed) / stiffness
        sag = self.gravity * lengths**2 / 2
        load = rope.load
        if load.elongation is not None:
            slack = (unloaded * lengths - sag).sum()
            tension = (load.elongation - slack) / (lengths / stiffness).sum()
        elif load.per_cable is not None:
            tension = load.per_cable * spans.loaded_stiffness / rope.cable.axial_stiffness
        else:
            tension = load.total
        self.end_fixed = load.elongation is not None
        self.tension = float(tension)  # with a fixed end, only that of plane sections
        self._strain: Floats = unloaded + tension / stiffness  # at each span's start
        moved = np.concatenate([[0.0], np.cumsum(self._strain * lengths - sag)])
        self.origin = int(spans.nearest(np.zeros(1))[0])
        self.station_displacements: Floats = moved - moved[self.origin]

        # The forces on the first and last nodes, where an open end leaves those free to move.
        first, last = self.plane_force(np.array([0, spans.count - 1]), np.zeros(2)).T
        self.start_load: Floats = -first * rope.open_ends[0]
        self.end_load: Floats = last * rope.open_ends[1]
        # A body in balance puts no force on a spring, so one spring stops its drift exactly.
        anchors = find_anchors(spans, body, -self.start_load, self.end_load)
        self.springs = np.zeros(self.cross.count)
        self.springs[anchors] = spans[0].sampled("stiffness")[anchors, 0] * spans[0].slowest_decay

    def plane_strain(self, span: Ints, offset: Floats) -> Floats:
        """The strain of plane sections at distances `offset` into the given spans."""
        return self._strain[span] - self.gravity * offset

    def plane_displacement(self, span: Ints, offset: Floats) -> Floats:
        stretch = (self._strain[span] - self.gravity * offset / 2) * offset
        return self.station_displacements[span] + stretch

    def plane_force(self, span: Ints, offset: Floats) -> Floats:
        """(cables, points): the forces if sections stayed plane."""
        x = self.spans.stations[span] + offset
        strain = self.plane_strain(span, offset) + self.spans.at("strain", span, x)
        return self.spans.at("stiffness", span, x) * strain
