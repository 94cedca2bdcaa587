"""The order of breaks, on a scripted trial and on ropes whose place of failure is known."""

from dataclasses import replace

import numpy as np
import pytest
from exact import Exact
from pytest import approx
from ropes import CABLE, flat

from fdsolve import Break, Rubber, Zone
from fdsolve.rope.case import Settings
from fdsolve.scheme.model import Model
from fdsolve.studies.assess.cascade import Step, cascade
from fdsolve.studies.assess.failure.criterion import Criterion
from fdsolve.studies.assess.failure.resolving import Resolving

RATED = replace(CABLE, breaking_force=5e4)


class Scripted:
    """Has cables 1 and 2 overloaded at each of these places in turn."""

    def __init__(self, places):
        self.steps = (Step("cables", 1.0, x, (1, 2), np.ones(40)) for x in places)
        self.broken = []

    def next_step(self, factor):
        return next(self.steps, None)

    def fail(self, cables, x):
        self.broken.append(cables)


def test_cables_go_together_only_in_a_tear_through_one_section():
    tear, scattered = Scripted([5.0] * 20), Scripted(range(20))
    cascade(tear)
    cascade(scattered)
    assert (tear.broken[0], tear.broken[-1]) == ((1,), (1, 2))
    assert scattered.broken == [(1,)] * 20


@pytest.mark.parametrize(("start", "middle"), [(10.0, 10.25), (29.85, 0.1)])
def test_the_first_break_of_an_even_weak_zone_is_in_its_middle(start, middle):
    rope = flat(5, 30.0, cable=RATED, ends="loop")
    weak = rope.with_zone(Zone(3, start, start + 0.5, strength_factor=0.5))
    first = Resolving(Model(weak), Settings(1e-4, "auto"), Criterion()).next_step(0.0)
    assert (first.cables, first.x % 30) == ((3,), approx(middle))


def test_rubber_that_could_pull_out_but_never_yields_gives_the_linear_strength():
    breaks = [Break([1, 3], 10.0), Break([2, 4], 30.0)]
    linear = flat(4, 40.0, cable=RATED, breaks=breaks, rubber=Rubber(5e6))
    rope = linear.replace(rubber=Rubber(5e6, yield_stress=2e7))
    first = Resolving(Model(rope), Settings(1e-4, "auto"), Criterion()).next_step(0.0)
    assert first.event == "cables"
    assert first.factor == approx(5e4 / Exact(linear).force([10.0, 30.0]).max(), rel=1e-3)
