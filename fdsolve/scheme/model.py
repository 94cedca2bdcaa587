"""The boundary-value problem, written for the departure from plane sections.

A 10 km rope stretches by metres while a break opens by a fraction of a millimetre. Solving for the
whole displacement would lose the second in the rounding of the first. So the displacement is split
into a known part, the same for all cables, and a small unknown departure from it.
"""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np

from fdsolve._types import Floats
from fdsolve.rope import Rope
from fdsolve.scheme.effects import NOTHING, Additions
from fdsolve.scheme.empty_places import Slips
from fdsolve.scheme.end_loads import loaded_ends
from fdsolve.scheme.far_links import FarLinks
from fdsolve.scheme.link_error import link_error
from fdsolve.scheme.materials import ShearLaw
from fdsolve.scheme.mesh import Grading
from fdsolve.scheme.plane import PlaneSections
from fdsolve.scheme.sideways import SLOPES, FreeSection, Sideways
from fdsolve.scheme.spans import Spans
from fdsolve.scheme.strength import Strength
from fdsolve.scheme.support import find_bodies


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
        is on all its forces together: its tension, its weight, its loads and those at its ends.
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
        self._free_section = FreeSection(self.cross) if rope.sideways == "free" else None
        self.aged = bool(rope.age)
        """Whether the rubber has crept, so that its stress is no longer that of its shear."""
        self.rubber_share = 1.0
        """The factor on every link's stiffness."""
        self._apply_load(factor)

    def _apply_load(self, factor: float) -> None:
        self.factor, self.plane = factor, PlaneSections(self.spans, factor)
        self.gravity = self.plane.gravity
        self.tension = self.plane.tension  # with a fixed end, only that of plane sections
        self.ends = loaded_ends(self.plane, self._bodies, self.compression_ratio)
        self.sideways = None
        if self._free_section:
            forces = -self.ends.start.force, self.ends.end.force
            far_forces = list(compress(forces, self.spans.connections.open))
            self.sideways = Sideways(self._free_section, self.plane, far_forces)

    def at_load(self, factor: float) -> "Model":
        """Returns the same rope and mesh, under that factor on all the case's forces."""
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

    def with_rubber_share(self, share: float) -> "Model":
        """Returns the same mesh, with elastic rubber of that share of its modulus."""
        other = copy(self)
        other.rubber_share, other.aged = share, False
        return other

    def let_free(self) -> "Model":
        """Returns the same mesh, with the rope free to shift and twist."""
        other = copy(self)
        other.spans = copy(self.spans)
        other.spans.uneven = np.ones(self.spans.count, dtype=bool)
        other._free_section = FreeSection(self.cross)  # noqa: SLF001  # it is of this class
        return other.at_load(self.factor)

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

    @property
    def members(self) -> int:
        """The number of unknowns at a node: the cables, and after them a free rope's slopes."""
        return self.cross.count + (self._free_section.members if self._free_section else 0)

    @property
    def is_affine(self) -> bool:
        """Whether, with linear materials, each force is a fixed part plus a share of the load.

        It is not so in a rope that is free sideways, whose tension is in the matrix.
        """
        return self.sideways is None

    @property
    def is_preloaded(self) -> bool:
        """Whether there is such a fixed part: an imposed strain, or an end's tilt or offset."""
        placed = any(face.place.any() for face in self.spans.connections.faces)
        return placed or any(effect.property == "strain" for effect in self.spans.effects)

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

    @property
    def slips(self) -> Slips:
        """Each link's slip, from the members' moves."""
        members = self.cross.links.T - 1
        shares = np.outer([1.0, -1.0], np.ones(len(self.cross.links)))
        if self._free_section:
            slopes = np.add.outer(self.cross.count + np.arange(SLOPES), np.zeros_like(members[0]))
            return Slips(np.vstack([members, slopes]), np.vstack([shares, self._free_section.arms]))
        return Slips(members, shares)

    def slip(self, moves: Floats) -> Floats:
        """Returns (links, points): the slips, from the members' moves."""
        count = self.cross.count
        slip: Floats = self.spans.slip @ moves[:count]
        if self._free_section:
            slip += self._free_section.arms.T @ moves[count : count + SLOPES]
        return slip
