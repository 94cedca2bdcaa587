"""The quick trials, against plain re-solving and against the independent nonlinear reference."""

import math
from dataclasses import replace

import numpy as np
import pytest
from nonlinear_reference import Reference
from pytest import approx

import fdsolve as fd
from fdsolve._types import silent
from fdsolve.rope.case import Settings
from fdsolve.scheme.model import Model
from fdsolve.studies.assess.cascade import cascade, is_running
from fdsolve.studies.assess.load_cases import in_service
from fdsolve.studies.assess.question import Question, Stop
from fdsolve.studies.assess.trials.resolving import Resolving

CORD = fd.Cable(0.008, stiffness=3.4e6, breaking_force=52e3)


def seeded_belt(seed, cords=(7, 14), spliced=False):
    """Two clusters of breaks, gaps and losses, in rubber that yields before the belt parts."""
    random = np.random.default_rng(seed)
    count = int(random.integers(*cords))
    breaks, zones = [], []
    for place in random.uniform(20, 30) + np.array([0.0, random.uniform(4, 12)]):
        first = random.integers(1, count - 2)
        for cord in first + random.permutation(4)[: random.integers(1, 4)]:
            at, length = place + random.uniform(0, 0.6), random.uniform(0.02, 0.3)
            kind = random.integers(3)
            if kind == 2:
                zones.append(
                    fd.Zone(cord, at, at + length, stiffness_factor=random.uniform(0.2, 0.8))
                )
            else:
                breaks.append(fd.Break(cord, at, length * kind))
    rubber = fd.Rubber(1.1e6, yield_stress=random.uniform(0.8e6, 2.5e6))
    rope = fd.Rope(
        fd.Flat(count, 0.015),
        CORD,
        rubber,
        90.0,
        fd.Load(per_cable=7e3),
        breaks=breaks,
        zones=zones,
    )
    if spliced:
        first = min([item.at for item in breaks] + [zone.start for zone in zones])
        rope = rope.replace(
            splices=[fd.BeltSplice(first - random.uniform(1.6, 6), 2, 0.75, butt_gap=0.02)]
        )
    return rope.replace(ends="loop") if seed % 2 else rope


def by_reference(rope, outcome, region=None):
    """Returns the largest force over its strength, and angle, under the strength that was found."""
    made = [fd.Break(f.cable, f.x) for f in outcome.sequence if f.tension < outcome.strength]
    rope = rope.replace(breaks=[*rope.breaks, *made], load=fd.Load(total=outcome.strength))
    ends = [(b.at, b.at + b.length) for b in rope.breaks] + [(z.start, z.end) for z in rope.zones]
    x = np.unique([*np.ravel(ends), outcome.parts_at[1]])
    x = x if region is None else x[(x > region[0] - 1e-9) & (x < region[1] + 1e-9)]
    reference, strength = Reference(rope, accuracy=1e-6), np.full((len(x), rope.layout.count), 52e3)
    for zone in rope.zones:
        strength[(x >= zone.start) & (x <= zone.end), zone.cables - 1] *= zone.stiffness_factor
    angle = max(np.abs(reference.shear_angle(x, side)).max() for side in ("left", "right"))
    return (reference.force(x) / strength).max(), angle


def miss_by_reference(rope, outcome, region=None):
    used, angle = by_reference(rope, outcome, region)
    if not outcome.capped_by_angle:
        return abs(used - 1)
    on_floor = outcome.residual_safety_factor <= outcome.fate.linear * (1 + 1e-6)
    after_a_break = any(f.tension >= outcome.strength for f in outcome.sequence)
    # An angle rises at least as fast as the load does.
    past = angle / 3 - 1
    return max(used - 1, 0.0 if after_a_break else -past if on_floor else abs(past) / 2, 0.0)


@pytest.mark.parametrize("seed", range(3))
def test_the_reference_is_at_its_limit_under_each_strength(seed):
    rope = seeded_belt(seed)
    verdict = fd.assess(rope)
    assert miss_by_reference(rope, verdict) <= verdict.error_estimate < 1e-3
    site = verdict.sites[-1]
    assert miss_by_reference(rope, site, (site.start, site.end)) < 0.01


def by_resolving(rope, site=None):
    """Returns the strength under the rule of max_angle, with a solve for every step."""

    def follow(question):
        region = site.region if site else None
        trial = Resolving(Model(rope), Settings(3e-4, "auto"), question, region)
        return cascade(trial, is_running).factor

    linear = follow(Question(linear_rubber=True))
    return follow(Question(stop=Stop("angle", 3.0, linear)))


def misses_by_resolving(rope):
    verdict, (steady,) = fd.assess(rope), in_service(rope, None, silent)
    whole = abs(verdict.residual_safety_factor / by_resolving(rope) - 1)
    own = zip(steady.state.local.sites, steady.state.sites, strict=True)
    return (
        whole,
        verdict.error_estimate,
        [abs(f.parting.factor / by_resolving(rope, s) - 1) for s, f in own],
    )


@pytest.mark.parametrize(("seed", "keys"), [(3, {"cords": (45, 46)}), (4, {"spliced": True})])
def test_each_site_is_as_plain_resolving_finds_it(seed, keys):
    whole, estimate, sites = misses_by_resolving(seeded_belt(seed, **keys))
    assert whole <= estimate + 3e-4
    assert max(sites) < 0.01


@pytest.mark.parametrize(
    "bend",
    [fd.Transition(2.0, math.radians(35), 0.25), fd.Drum(0.0, 3.0, 0.6, "parabolic", crown=3e-3)],
    ids=["transition", "drum"],
)
def test_a_running_belt_is_as_weak_as_with_its_bend_in_the_worst_place(bend):
    kind, cord = ("drum", 24) if isinstance(bend, fd.Drum) else ("transition", 2)
    rope = fd.Rope(
        fd.Flat(48, 0.015), CORD, fd.Rubber(1.1e6), 600.0, fd.Load(per_cable=7e3), ends="loop",
        breaks=[fd.Break(cord, 0.2, 0.3), fd.Break(cord + 1, 0.0)],
    )  # fmt: skip
    running = fd.assess(rope.replace(load_cases=[fd.LoadCase("head", **{kind: bend})]))

    def with_bend_at(start):
        fixed = rope.replace(**{f"{kind}s": [replace(bend, start=start % 600)]})
        return fd.assess(fixed).residual_safety_factor

    least = min(map(with_bend_at, np.linspace(-1.2, -0.6, 4)))
    assert running.residual_safety_factor == approx(least, rel=1e-3)
    assert running.sites[0].residual_safety_factor == approx(least, rel=3e-3)
    assert least < 0.99 * running.load_cases[0].residual_safety_factor


def test_a_slack_cable_beside_a_site():
    cable = replace(CORD, compression_ratio=0.05)
    pushed = fd.Zone(1, 9.0, 11.0, strain=-0.03)
    rope = fd.Rope(
        fd.Flat(6, 0.015), cable, fd.Rubber(1.1e6), 20.0, fd.Load(per_cable=7e3), zones=[pushed]
    )
    rope = rope.with_break(3, 10.0)
    (steady,) = in_service(rope, None, silent)
    plain = cascade(Resolving(Model(rope), Settings(1e-3, "auto"), Question()), is_running).factor
    linear = fd.assess(rope.replace(cable=CORD)).residual_safety_factor
    assert steady.state.sites[0].parting.factor == approx(plain, rel=5e-3)
    assert abs(linear / plain - 1) > 0.02


@pytest.mark.parametrize("seed", [14, 58])
def test_a_neighbour_that_parts_first_is_judged_among_its_own_neighbours(seed, monkeypatch):
    """On a narrow belt with many breaks, sites are nearly tied, and each feels several others."""
    monkeypatch.setattr("fdsolve.studies.assess.sites._FEW_UNKNOWNS", 0)
    places, sizes = np.random.default_rng(seed), np.random.default_rng(seed + 1)
    breaks, zones = [], []
    for number in range(30):
        cord, at = places.integers(1, 31), places.uniform(0, 250)
        length = sizes.uniform(0.02, 0.5) if number % 3 else 0.0
        left = sizes.uniform(0.3, 0.9) if number % 3 == 2 else 0.0
        if 2 < cord < 29 and left:
            zones.append(fd.Zone(cord, at, at + length, stiffness_factor=left))
        elif 2 < cord < 29:
            breaks.append(fd.Break(cord, at, length))
    rope = fd.Rope(
        fd.Flat(30, 0.015), CORD, fd.Rubber(1.1e6), 250.0, fd.Load(per_cable=7e3), ends="loop",
        breaks=breaks, zones=zones,
    )  # fmt: skip
    plain = cascade(Resolving(Model(rope), Settings(1e-5, "auto"), Question()), is_running)
    verdict = fd.assess(rope)
    assert verdict.error_estimate < 1e-3
    assert verdict.residual_safety_factor == approx(plain.factor, rel=verdict.error_estimate)
