"""`cascades` gives, for each sample, what `assess` gives for cables of those breaking forces."""

import math
from dataclasses import replace

import numpy as np
import pytest
from exact import Exact
from pytest import approx

from fdsolve import (
    Break,
    Cable,
    CaseError,
    Cord,
    Custom,
    Flat,
    Load,
    Rope,
    Rubber,
    Zone,
    assess,
    cascades,
)

CABLE = Cable(8e-3, stiffness=3.4e6, breaking_force=52e3)
RUBBER = Rubber(1.1e6, thickness=0.015)
ROPE = Rope(Flat(7, 0.015), CABLE, RUBBER, 60.0, Load(total=5e4), breaks=[Break(3, 30.0)])


def assessed(rope, forces):
    cords = [Cord(0.015 * n, breaking_force=float(force)) for n, force in enumerate(forces)]
    outcome = assess(rope.replace(layout=Custom(cords)))
    if math.isfinite(rope.length):  # an endless weak cable breaks too often to be followed
        assert outcome.error_estimate < 1e-2
    return outcome.strength


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"length": math.inf},
        {"ends": "loop", "breaks": [Break(1, 59.9), Break(5, 20.0)]},
        {"zones": [Zone(6, 10.0, 10.3, strength_factor=0.7)]},
        {"cable": replace(CABLE, weight=30.0)},
        {"rubber": replace(RUBBER, yield_stress=1e6)},
    ],
    ids=["clamped", "endless", "two sites on a loop", "a weak zone", "weight", "yielding"],
)
def test_each_sample_is_an_assessment(changes):
    rope = ROPE.replace(**changes)
    samples = 52e3 * np.random.default_rng(1).normal(1, 0.08, (3, 7))
    samples[1, 3] = 30e3  # beside the break: it fails early, and the rope outlasts it
    samples[2, 6] = 30e3  # at the far edge: it fails away from the break
    expected = [assessed(rope, sample) for sample in samples]
    assert cascades(rope, samples) == approx(expected, rel=2e-3)


def test_a_weak_cable_may_break_first_at_a_clamp():
    rope = ROPE.replace(length=4.0, breaks=[Break(4, 1.0)])
    samples = np.array([[52e3] * 6 + [32e3], *np.random.default_rng(0).normal(52e3, 5e3, (8, 7))])
    expected = [assessed(rope, sample) for sample in samples]
    assert cascades(rope, samples) == approx(expected, rel=1e-3)


def test_a_weak_cable_may_break_first_between_two_sites():
    rope = ROPE.replace(layout=Flat(12, 0.015), length=12.0, breaks=[Break(3, 2.05), Break(4, 5.6)])
    sample = [52e3] * 7 + [32e3] + [52e3] * 4
    assert cascades(rope, [sample]) == approx([assessed(rope, sample)], rel=1e-3)


def test_equal_cables_of_an_undamaged_rope_hold_their_sum():
    rope = ROPE.replace(breaks=[], cable=replace(CABLE, breaking_force=None))
    assert cascades(rope, [[4e4] * 7, [5e4] * 7]) == approx([28e4, 35e4])


def test_the_samples_are_left_as_they_were_and_progress_is_told():
    samples, told = np.full((3, 7), 52e3), []
    strengths = cascades(ROPE, samples, progress=lambda *state: told.append(state))
    assert strengths == approx([assess(ROPE).strength] * 3, rel=1e-3) and (samples == 52e3).all()
    assert told == [("samples", number, 3) for number in range(3)]


@pytest.mark.parametrize(
    ("forces", "words"),
    [
        ([5e4] * 7, r"the shape \(7,\)"),
        (np.full((7, 2), 5e4), "samples by 7 cables"),
        (np.empty((0, 7)), r"the shape \(0, 7\)"),
        (np.full((1, 7, 1), 5e4), "the shape"),
        ([[5e4] * 7, [5e4] * 6], "no array of numbers"),
        ([["52 kN"] * 7], "no array of numbers"),
        (None, "the shape"),
        (np.full((1, 7), 5e4 + 1e4j), "no array of numbers"),
        (np.ones((1, 7), dtype=bool), "no array of numbers"),
        (np.ma.masked_less([[5e4] * 6 + [1.0]], 2), "sample 1, cable 7"),
        *(
            ([[5e4] * 7, [5e4, 5e4, bad, *[5e4] * 4]], "sample 2, cable 3")
            for bad in (0.0, -5e4, math.nan, math.inf)
        ),
    ],
)
def test_a_bad_array_is_refused(forces, words):
    with pytest.raises(CaseError, match=words):
        cascades(ROPE, forces)


def test_an_elongation_is_refused():
    with pytest.raises(CaseError, match=r"load\.elongation"):
        cascades(ROPE.replace(load=Load(elongation=0.01)), [[5e4] * 7])


def test_the_site_that_fails_first_need_not_be_the_one_that_parts():
    """Cable 4 goes first, beside the single break, but strong neighbours stop that tear."""
    rope = ROPE.replace(layout=Flat(12, 0.015), length=200.0, breaks=[Break("9-10", 150.0)])
    peak = Exact(rope).force([150.0]).max()
    sample = 52e3 * np.array([1.15, 1.15, 1, 0.75, 1.15, 1, 1, 1, 1, 1, 1, 1])
    assert cascades(rope.with_break(3, 50.0), [sample]) == approx([5e4 * 52e3 / peak], rel=1e-3)
