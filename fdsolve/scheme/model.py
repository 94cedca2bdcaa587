"""The boundary-value problem, written for the departure from plane sections.

A 10 km rope stretches by metres while a break opens by a fraction of a millimetre. Solving for the
whole displacement would lose the second in the rounding of the first. So the displacement is split
into a known part, the same for all cables, and a small unknown departure from it.
"""

import numpy as np

from fdsolve._types import Floats
from fdsolve.rope import Rope
from fdsolve.scheme.mesh import Grading
from fdsolve.scheme.plane import PlaneSections
from fdsolve.scheme.spans import Spans
from fdsolve.scheme.support import find_anchors, find_bodies


class Model:
    def __init__(self, rope: Rope) -> None:
        self.rope = rope
        self.spans = spans = Spans(rope)
        self.cross = spans.cross
        body = find_bodies(spans)
        self.grading = Grading(spans)

        self.plane = PlaneSections(spans)
        self.gravity = self.plane.gravity
        self.end_fixed = rope.load.elongation is not None
        self.tension = self.plane.tension  # with a fixed end, only that of plane sections

        # The forces on the first and last nodes, where an open end leaves those free to move.
        first, last = self.plane.force(np.array([0, spans.count - 1]), np.zeros(2)).T
        self.start_load: Floats = -first * rope.open_ends[0]
        self.end_load: Floats = last * rope.open_ends[1]
        # A body in balance puts no force on a spring, so one spring stops its drift exactly.
        anchors = find_anchors(spans, body, -self.start_load, self.end_load)
        self.springs = np.zeros(self.cross.count)
        self.springs[anchors] = spans[0].sampled("stiffness")[anchors, 0] * spans[0].slowest_decay
