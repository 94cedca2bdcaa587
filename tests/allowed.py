"""Ropes for the tests of `allow`, and its numbers set against `assess`."""

import math

import pytest

import fdsolve
from fdsolve import BeltSplice, Break, Cable, Flat, Grid, Load, Rope, Rubber
from fdsolve.studies.assess.judging.judgement import judge

STAY = Rope(
    Grid(5, 4, 0.0099),
    Cable(8.25e-3, modulus=1e11, breaking_force=60e3),
    Rubber(5e6),
    math.inf,
    Load(total=100e3),
    required_safety_factor=3,
)
STRIP = Rope(
    Flat(10, 0.015),
    Cable(7e-3, stiffness=2.7e6, breaking_force=41e3),
    Rubber(1.1e6, thickness=0.015),
    math.inf,
    Load(total=40e3),
    required_safety_factor=4,
)
SPLICED = STRIP.replace(layout=Flat(4, 0.02), splices=[BeltSplice(20.0, 1, 1.0)])
BELT = STRIP.replace(layout=Flat(48, 0.015), load=Load(total=200e3))


def judged(rope, damage):
    """Judges the rope with more breaks, each (cables, x), as `assess` does but without advice."""
    return judge(rope.replace(breaks=[*rope.breaks, *(Break(list(c), x) for c, x in damage)]))


def assert_confirmed(allowance):
    """Writes each worst set into the case, and assesses that."""
    for item in allowance.worst:
        verdict = fdsolve.assess(allowance.case.replace(breaks=item.breaks))
        assert verdict.strength == pytest.approx(item.strength, rel=5e-4)
        assert verdict.residual_safety_factor == pytest.approx(item.residual_safety_factor, 5e-4)
        assert (verdict.passes, verdict.limited_by) == (item.passes, item.limited_by)
        assert verdict.load_case == item.load_case
