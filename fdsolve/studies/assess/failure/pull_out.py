"""The load at which a site pulls out, if no other place may. `scheme/pull_out.py` finds each."""

import math
from typing import NamedTuple

import numpy as np

from fdsolve.rope import Rope
from fdsolve.rope.description import has_outside_forces, has_plain_ends
from fdsolve.scheme.effects import Additions, Cut, Effect, on_one_turn
from fdsolve.scheme.model import Model
from fdsolve.scheme.pull_out import Limit, pull_out_limit
from fdsolve.solution.sites.regions import Region

_STRONGER = 10.0  # Rubber that is held yields so much later. If it flows again, it is held again.
_REMOTE = 1e6  # a factor on the load at which it no longer matters where the rubber would flow


class PullOutLoads(NamedTuple):
    """Each is infinite if any load is held."""

    anywhere: float = math.inf
    own: float = math.inf  # that of the site itself
    x: float = 0.0  # where the site's rubber then flows


def flows_within(rope: Rope, limit: Limit, region: Region) -> bool:
    """Tells whether this pull-out is the region's own."""
    if limit.end <= limit.start or limit.factor > _REMOTE:
        return True
    flowing = rope.course.parts(limit.start - 1e-9, limit.end + 1e-9)
    return any(a <= end and start <= b for a, b in region for start, end, _ in flowing)


def holding(rope: Rope, limit: Limit) -> Additions:
    """Returns what keeps that rubber from flowing: over a wider gap, equal links yield later."""
    links = np.arange(len(rope.cross_section.links))
    wider = Effect("gap", links, limit.start, limit.end, _STRONGER)
    return Additions(effects=tuple(on_one_turn(rope, [wider])))


def surely_held(model: Model, limit: Limit | None, cuts: tuple[Cut, ...]) -> float:
    """Returns a load under which a spliced belt pulls out nowhere, even with these new breaks.

    `limit` is its own without them. Every cord ends in every splice, so a break frees a piece that
    reaches no further than across the nearest. It takes no more away than that piece's rubber held.
    """
    rope = model.rope
    if rope.has_weight or has_outside_forces(rope) or not has_plain_ends(rope):
        return 0.0
    if limit is None or not rope.splices:
        return 0.0
    starts, ends = np.array([(joint.start, joint.end) for joint in rope.body.joints]).T
    freed = sum(
        (rope.course.distances(starts, ends, cut.start, cut.end) + ends - starts).min()
        for cut in cuts
    )
    return float(limit.factor - freed * _most_grip(model) / model.tension)


def _most_grip(model: Model) -> float:
    """Returns the most that the rubber passes on to any one cable, N/m."""
    links = model.spans.sections.table("largest", "link", "gap")
    return float(model.shear.most * (model.spans.touching @ links.T).max())


def pull_out_loads(model: Model, region: Region) -> PullOutLoads:
    """Returns the loads at which this part of a rope pulls out."""
    rope, additions = model.rope, model.spans.additions
    first = limit = pull_out_limit(model)
    while limit and not flows_within(rope, limit, region):
        additions = additions.plus(holding(rope, limit))
        limit = pull_out_limit(Model(rope, additions=additions))
    if first is None or limit is None:
        return PullOutLoads(first.factor if first else math.inf)
    middle = float(rope.course.wrap((limit.start + limit.end) / 2))
    return PullOutLoads(first.factor, limit.factor, middle)
