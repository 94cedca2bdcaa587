"""The boundary-value problem, written for the departure from plane sections.

A 10 km rope stretches by metres while a break opens by a fraction of a millimetre. Solving for the
whole displacement would lose the second in the rounding of the first. So the displacement is split
into a known part, the same for all cables, and a small unknown departure from it.
"""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fdsolve._types import Floats
from fdsolve.rope import Rope
from fdsolve.scheme.effects import NOTHING, Additions
from fdsolve.scheme.far_links import FarLinks
from fdsolve.scheme.link_error import link_error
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
    def __init__(
        self,
        rope: Rope,
        slack: Sequence[Slack] = (),
        settled: bool = False,
        *,
        additions: Additions = NOTHING,
        factor: float = 1.0,
    ) -> None:
        """The mesh follows the stretches that were found `slack`.

        If they are `settled`, the cables carry nothing there and are linear elsewhere. The `factor`
        is on its tension and its weight together.
        """
        self.rope, self.cross = rope, rope.cross_section
        self.slack, self.slack_settled = slack, settled
        self.shear, self.compression_ratio = ShearLaw(rope.rubber_law), rope.cable.compression_ratio
        self.seeks_slack = self.compression_ratio < 1 and not settled
        self.has_weight, self.end_fixed = rope.has_weight, rope.load.elongation is not None
        kinks = [x for item in slack for x in (item.start, item.end)]
        self.spans = spans = Spans(rope, kinks, additions)
        self._bodies = find_bodies(spans)
        self.in_slack = np.zeros((spans.count, self.cross.count), dtype=bool)
        for item, (first, last) in zip(slack, spans.reach(slack), strict=True):
            self.in_slack[first:last, item.cable - 1] = True
        ends_of_slack = np.flatnonzero(spans.only_kink).tolist() if settled else []
        for station in ends_of_slack:
            # Like a missing cable, a slack one only follows the rubber, on either face.
            loose = self.in_slack[station - 1 : station + 1].any(axis=0)
            group = spans.sections.group[spans.section[station]]
            spans.held[station] &= ~(loose & np.isin(group, group[spans.live[station] & ~loose]))
        # A softer cable passes on its load over a shorter length. One of no stiffness has none.
        closer = max(self.compression_ratio**0.5, 1e-3) if self.compression_ratio else 1.0
        self.grading = Grading(spans, np.where(self.in_slack.any(axis=1), closer, 1.0))
        # At a clamp or a seam the cables move together, so any one of them can take the tension.
        self.pulled = int(spans.held[-1].argmax())
        self._apply_load(factor)

    def _apply_load(self, factor: float) -> None:
        rope, spans = self.rope, self.spans
        self.factor, self.plane = factor, PlaneSections(spans, factor)
        self.gravity = self.plane.gravity
        self.tension = self.plane.tension  # with a fixed end, only that of plane sections

        # The forces from outside on the first and last nodes. An open end pulls on every cable.
        (before, after), count = rope.open_ends, self.cross.count
        self.start_load: Floats = -self._far_forces(0) if before else np.zeros(count)
        self.end_load: Floats = self._far_forces(spans.count - 1) if after else np.zeros(count)
        # A body in balance puts no force on a spring, so one spring stops its drift exactly.
        anchors = find_anchors(spans, self._bodies, -self.start_load, self.end_load)
        self.springs = np.zeros(count)
        self.springs[anchors] = spans[0].sampled("stiffness")[anchors, 0] * spans[0].slowest_decay
        if not after:
            self.end_load[self.pulled] += self.tension
        if rope.loop:
            self.start_load[self.pulled] -= self.tension

    def at_load(self, factor: float) -> "Model":
        """Returns the same rope and mesh, under that factor on the case's tension and weight."""
        other = copy(self)
        other._apply_load(factor)  # noqa: SLF001  # it is of this class
        return other

    def with_slack(self, slack: Sequence[Slack], settled: bool = False) -> "Model":
        other = Model(self.rope, slack, settled, additions=self.spans.additions, factor=self.factor)
        other.shear = self.shear
        return other

    def with_linear_rubber(self) -> "Model":
        """Returns the same, with rubber that stays on its first slope."""
        other = copy(self)
        other.shear = ShearLaw(self.rope.rubber_law, linear=True)
        return other

    def linearised(self) -> "Model":
        """Returns the same with that rubber, and with cables that never go slack."""
        if self.linear:
            return self
        other = self.with_linear_rubber()
        other.compression_ratio, other.seeks_slack = 1.0, False
        return other.at_load(self.factor) if self.compression_ratio < 1 else other

    def rated(self, breaking_force: Floats) -> "Model":
        """Returns the same with other breaking forces, which alter no force."""
        other = copy(self)
        other.strength = copy(self.strength)
        other.strength.full = breaking_force
        return other

    @property
    def linear(self) -> bool:
        return self.shear.linear and self.compression_ratio == 1

    @cached_property
    def strength(self) -> Strength:
        return Strength(self.spans)

    @cached_property
    def link_error(self) -> float:
        """What the error of a cover's links may add to a result's, as a share."""
        return link_error(self.spans)

    @cached_property
    def far_links(self) -> FarLinks | None:
        return None if self.cross.adjacent.all() else FarLinks(self.spans, self.link_error)

    def _far_forces(self, span: int) -> Floats:
        """Returns the forces of plane sections, in a span that goes on for ever."""
        force = self.plane.force(np.array([span]), np.zeros(1))[:, 0]
        if self.compression_ratio == 1 or force.min() >= 0 or not any(self.rope.open_ends):
            return force
        stiffness, imposed = (self.spans[span].sampled(n)[:, 0] for n in ("stiffness", "strain"))
        kinks = np.append(np.sort(-imposed), self.tension / stiffness.sum() - imposed.min())
        totals = [stiffness @ taut(kink + imposed, self.compression_ratio) for kink in kinks]
        strain = np.interp(self.tension, totals, kinks)
        return stiffness * taut(strain + imposed, self.compression_ratio)
