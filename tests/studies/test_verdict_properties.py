"""What must hold for the verdict on any rope, tried on seeded random ones."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from fdsolve import (
    BeltSplice,
    Break,
    Cable,
    Drum,
    Flat,
    Load,
    LoadCase,
    Rope,
    Rubber,
    Transition,
    Zone,
    assess,
    solve,
)

SEEDS = range(3)
CORD = Cable(7e-3, stiffness=2.7e6, breaking_force=41e3)


def damaged(random, length=200.0):
    """Returns a flat rope with two breaks, close together or not, and perhaps a thinned cable."""
    count = int(random.integers(6, 11))
    places = length / 2 + random.choice([0.5, 40.0]) * random.uniform(-1, 1, 3)
    first, second, thin = (random.permutation(count - 1)[:3] + 1).tolist()
    breaks = [
        Break([first, first + 1], places[0]),
        Break(second, places[1], random.choice([0, 0.05])),
    ]
    zones = [Zone(thin, places[2], places[2] + 0.2, stiffness_factor=random.uniform(0.4, 0.9))]
    rubber = Rubber(random.uniform(0.8e6, 3e6), thickness=0.015)
    load = Load(per_cable=4e3)
    return Rope(
        Flat(count, 0.015), CORD, rubber, length, load, breaks=breaks, zones=zones[: count % 2]
    )


def with_rubber(rope, **changes):
    return rope.replace(rubber=replace(rope.rubber, **changes))


def failing(rope):
    """Returns the rope with a required factor that it only just misses."""
    verdict = assess(rope)
    least = verdict.tearing.safety_factor if verdict.tearing else verdict.residual_safety_factor
    rope = rope.replace(required_safety_factor=1.002 * least)
    assert assess(rope).passes is False
    return rope


@pytest.mark.parametrize("seed", SEEDS)
def test_a_strength_above_that_of_linear_rubber_has_no_angle_past_the_largest(seed):
    random = np.random.default_rng(seed)
    linear = damaged(random)
    stiff = assess(linear)
    at_parting = solve(linear).max_shear.angle * stiff.residual_safety_factor
    largest = random.uniform(0.9, 2.0) * at_parting
    yield_stress = random.uniform(0.3, 0.8) * at_parting * linear.rubber.shear_modulus
    rope = with_rubber(linear, yield_stress=yield_stress, max_angle=largest)
    verdict = assess(rope)
    for failure in verdict.sequence:
        if failure.tension < 0.999 * verdict.strength:
            rope = rope.with_break(failure.cable, failure.x)
    angle = solve(rope.replace(load=Load(total=0.998 * verdict.strength))).max_shear.angle
    assert angle <= largest or verdict.strength <= 1.001 * stiff.strength
    if verdict.capped_by_angle:
        assert verdict.strength >= 0.999 * stiff.strength


@pytest.mark.parametrize("seed", SEEDS)
def test_a_lower_shear_strength_makes_nothing_pass(seed):
    random = np.random.default_rng(seed)
    rope = damaged(random)
    stress = solve(rope).max_shear.stress * random.uniform(2, 8)
    if seed % 2:
        rope = with_rubber(rope, yield_stress=stress * random.uniform(0.9, 1.3))
    rope = failing(with_rubber(rope, shear_strength=stress))
    assert assess(with_rubber(rope, shear_strength=stress * random.uniform(0.7, 1))).passes is False


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("change", ["weaker cables", "more weight"])
def test_weaker_or_heavier_cables_make_nothing_pass(seed, change):
    random = np.random.default_rng(seed)
    rope = damaged(random).replace(cable=replace(CORD, weight=random.uniform(1, 10)))
    if seed % 3 == 1:
        rope = with_rubber(rope, yield_stress=random.uniform(0.5e6, 3e6))
    if seed % 3 == 2:
        rope = with_rubber(rope, shear_strength=random.uniform(1e6, 3e6))
    rope = failing(rope)
    if change == "weaker cables":
        worse = replace(rope.cable, breaking_force=41e3 * random.uniform(0.9, 1))
    else:
        worse = replace(rope.cable, weight=rope.cable.weight * random.uniform(1, 1.3))
    assert assess(rope.replace(cable=worse)).passes is False


def assert_alike(one, other):
    assert (one.passes, one.limited_by) == (other.passes, other.limited_by)
    assert one.in_doubt == other.in_doubt
    assert one.undamaged_strength == approx(other.undamaged_strength, rel=1e-3)
    for ours, theirs in zip(one.load_cases, other.load_cases, strict=True):
        assert ours.strength == approx(theirs.strength, rel=1e-3)
    for key in ("residual_safety_factor", "after_repair"):
        ours, theirs = (sorted(getattr(site, key) for site in v.sites) for v in (one, other))
        assert ours == approx(theirs, rel=0.01)


def running(random):
    bends = [
        {"transition": Transition(random.uniform(0.4, 1.0), math.radians(40), 0.04)},
        {"drum": Drum(0.0, 3.0, 0.4, "parabolic", crown=random.uniform(2e-4, 1e-3))},
    ]
    return [LoadCase("bend", **bends[random.integers(2)])]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_mirror_changes_nothing(seed):
    random = np.random.default_rng(seed)
    rope = damaged(random).replace(required_safety_factor=5.0)
    if seed % 3 == 1:
        rope = with_rubber(rope, yield_stress=2e6, shear_strength=1.9e6)
    if seed % 3 == 2:
        rope = rope.replace(load_cases=running(random))

    def across(cables):
        return [rope.layout.count + 1 - number for number in rope.cable_numbers(cables)]

    mirrored = rope.replace(
        breaks=[Break(across(b.cable), 200 - b.at - b.length, b.length) for b in rope.breaks],
        zones=[
            replace(zone, cables=across(zone.cables), start=200 - zone.end, end=200 - zone.start)
            for zone in rope.zones
        ],
    )
    assert_alike(assess(rope), assess(mirrored))


@pytest.mark.parametrize("seed", SEEDS)
def test_moving_a_loops_seam_changes_nothing(seed):
    random = np.random.default_rng(seed)
    belt = damaged(random).replace(ends="loop", required_safety_factor=5.0)
    # The seam goes through a splice, or else through the damage.
    seam = belt.breaks[1].at + 0.02
    if seed % 3:
        start = max(item.at for item in belt.breaks) + random.choice([0.9, 30.0])
        belt = belt.replace(splices=[BeltSplice(start, 2, 0.65, butt_gap=0.025)])
        seam = start + random.uniform(0, 1.3)
    if seed % 3 != 1:
        belt = belt.replace(load_cases=running(random))

    def moved(x):
        return (x - seam) % 200

    turned = belt.replace(
        breaks=[replace(item, at=moved(item.at)) for item in belt.breaks],
        zones=[replace(z, start=moved(z.start), end=moved(z.start) + 0.2) for z in belt.zones],
        splices=[replace(splice, at=moved(splice.at)) for splice in belt.splices],
    )
    assert_alike(assess(belt), assess(turned))
