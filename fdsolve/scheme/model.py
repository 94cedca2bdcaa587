"""The boundary-value problem, written for the departure from plane sections.

A 10 km rope stretches by metres while a break opens by a fraction of a millimetre. Solving for the
whole displacement would lose the second in the rounding of the first. So the displacement is split
into a known part, the same for all cables, and a small unknown departure from it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fdsolve._types import Floats
from fdsolve.rope import Rope
from fdsolve.scheme.materials import ShearLaw, taut
from fdsolve.scheme.mesh import Grading
from fdsolve.scheme.plane import PlaneSections
from fdsolve.scheme.spans import Spans
from fdsolve.scheme.strength import Strength
from fdsolve.scheme.support import find_anchors, find_bodies


@dataclass(frozen=True)
class Slack:
    """A stretch in which a cable is in compression."""

    cable: int  # from 1
    start: float
    end: float


class Model:
    def __init__(self, rope: Rope, slack: Sequence[Slack] = (), settled: bool = False) -> None:
        """The mesh follows the stretches that were found `slack`.

        If they are `settled`, the cables carry nothing there and are linear elsewhere.
        """
        self.rope, self.cross, self.slack, self.slack_settled = (
            rope,
            rope.cross_section,
            slack,
            settled,
        )
        self.shear, self.compression_ratio = ShearLaw(rope.rubber), rope.cable.compression_ratio
        self.seeks_slack = self.compression_ratio < 1 and not settled
        self.spans = spans = Spans(rope, [x for item in slack for x in (item.start, item.end)])
        bodies = find_bodies(spans)
        self.in_slack = np.zeros((spans.count, self.cross.count), dtype=bool)
        for item, (first, last) in zip(slack, spans.reach(slack), strict=True):
            self.in_slack[first:last, item.cable - 1] = True
        for station in np.flatnonzero(spans.only_kink).tolist() if settled else ():
            # Like a missing cable, a slack one only follows the rubber, on either face.
            loose = self.in_slack[station - 1 : station + 1].any(axis=0)
            group = spans.sections.group[spans.section[station]]
            spans.held[station] &= ~(loose & np.isin(group, group[spans.live[station] & ~loose]))
        # A softer cable passes on its load over a shorter length. One of no stiffness has none.
        closer = max(self.compression_ratio**0.5, 1e-3) if self.compression_ratio else 1.0
        self.grading = Grading(spans, np.where(self.in_slack.any(axis=1), closer, 1.0))

        self.plane = PlaneSections(spans)
        self.gravity = self.plane.gravity
        self.end_fixed = rope.load.elongation is not None
        self.tension = self.plane.tension  # with a fixed end, only that of plane sections

        # The forces from outside on the first and last nodes. An open end pulls on every cable.
        first, last = self._far_forces(0), self._far_forces(spans.count - 1)
        self.start_load: Floats = -first * rope.open_ends[0]
        self.end_load: Floats = last * rope.open_ends[1]
        # A body in balance puts no force on a spring, so one spring stops its drift exactly.
        anchors = find_anchors(spans, bodies, -self.start_load, self.end_load)
        self.springs = np.zeros(self.cross.count)
        self.springs[anchors] = spans[0].sampled("stiffness")[anchors, 0] * spans[0].slowest_decay
        # At a clamp or a seam the cables move together, so any one of them can take the tension.
        self.pulled = int(spans.held[-1].argmax())
        self.end_load[self.pulled] += self.tension * (not rope.open_ends[1])
        self.start_load[self.pulled] -= self.tension * rope.loop

    @cached_property
    def strength(self) -> Strength:
        return Strength(self.spans)

    def _far_forces(self, span: int) -> Floats:
        """Those of plane sections, in a span that goes on for ever."""
        force = self.plane.force(np.array([span]), np.zeros(1))[:, 0]
        if self.compression_ratio == 1 or force.min() >= 0 or not any(self.rope.open_ends):
            return force
        stiffness, imposed = (self.spans[span].sampled(n)[:, 0] for n in ("stiffness", "strain"))
        kinks = np.append(np.sort(-imposed), self.tension / stiffness.sum() - imposed.min())
        totals = [stiffness @ taut(kink + imposed, self.compression_ratio) for kink in kinks]
        strain = np.interp(self.tension, totals, kinks)
        return stiffness * taut(strain + imposed, self.compression_ratio)
