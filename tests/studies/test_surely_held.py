"""The quick bound on a spliced belt's pull-out load, against the least cut itself."""

import numpy as np
import pytest

from fdsolve import BeltSplice, Cable, Flat, Load, Rope, Rubber
from fdsolve.scheme.effects import Additions, Cut
from fdsolve.scheme.model import Model
from fdsolve.scheme.pull_out import pull_out_limit
from fdsolve.studies.assess.failure.pull_out import surely_held


@pytest.mark.parametrize("ends", [None, "loop"])
def test_new_breaks_never_bring_pull_out_under_the_bound(ends):
    cable = Cable(0.008, stiffness=3.4e6, breaking_force=52e3)
    rubber, splices = Rubber(1.1e6, pull_out=90e3), [BeltSplice(x, 2, 0.5) for x in (20.0, 60.0)]
    belt = Rope(Flat(24, 0.018), cable, rubber, 80.0, Load(per_cable=7e3), splices=splices)
    model = Model(belt.replace(ends=ends))
    limit, random, lowered = pull_out_limit(model), np.random.default_rng(5), 0
    for _ in range(12):
        x, first = random.uniform(19.0, 22.0), random.integers(20)
        live = np.flatnonzero(model.spans.live[model.spans.containing(np.array([x]))[0]])
        cuts = tuple(Cut(int(own), x, x) for own in live[first : first + random.integers(1, 4)])
        exact = pull_out_limit(Model(model.rope, additions=Additions(cuts))).factor
        assert 0 < surely_held(model, limit, cuts) <= exact
        lowered += exact < 0.999 * limit.factor
    assert lowered
