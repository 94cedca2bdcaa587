"""The load at which a site pulls out, if no other place may. `scheme/pull_out.py` finds each."""

import math
from typing import NamedTuple

import numpy as np

from fdsolve.rope import Rope
from fdsolve.scheme.effects import Additions, Effect, on_one_turn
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
