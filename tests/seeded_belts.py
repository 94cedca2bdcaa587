"""Seeded belts, and two outside measures of the strengths that `assess` finds for them."""

import numpy as np
from nonlinear_reference import Reference

import fdsolve as fd
from fdsolve.rope.case import Settings
from fdsolve.scheme.model import Model
from fdsolve.solution.sites.grouping import find_sites
from fdsolve.studies.assess.cascade import cascade, is_running
from fdsolve.studies.assess.failure.baseline import Baseline
from fdsolve.studies.assess.failure.criterion import Criterion, Stop
from fdsolve.studies.assess.failure.resolving import Resolving
from fdsolve.studies.assess.failure.site import Sites, SiteSolver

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
    x = np.unique([*np.ravel(ends), outcome._outcome.parts_at[1]])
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
    on_floor = outcome.residual_safety_factor <= outcome._outcome.capacity.linear * (1 + 1e-6)
    after_a_break = any(f.tension >= outcome.strength for f in outcome.sequence)
    # An angle rises at least as fast as the load does.
    past = angle / 3 - 1
    return max(used - 1, 0.0 if after_a_break else -past if on_floor else abs(past) / 2, 0.0)


def by_resolving(rope, site):
    """Returns a site's strength under the rule of max_angle, with a solve for every step.

    The second value is that of the rope, if any cable may fail and only this site has a cap.
    """

    def follow(criterion, region=None):
        settings = Settings(3e-4, "auto")
        structure = Resolving(Model(rope), settings, criterion, region, watched=site.region)
        return cascade(structure, is_running).factor

    linear = follow(Criterion(linear_rubber=True), site.region)
    # A neighbour's early break may shield the site, so that the linear rope holds more than that.
    with_neighbours = max(linear, follow(Criterion(linear_rubber=True)))
    own, whole = (Criterion(stop=Stop("angle", 3.0, least)) for least in (linear, with_neighbours))
    return follow(own, site.region), follow(whole)


def misses_by_resolving(rope):
    """Returns the rope's error, its estimate, and the errors of its sites by the local routes."""
    verdict, baseline = fd.assess(rope), Baseline(Model(rope))
    shared = Sites(baseline, find_sites(baseline.solution.extrapolation))
    local = [SiteSolver(shared, site).still().parting.factor for site in shared.sites]
    own, whole = np.transpose([by_resolving(rope, site) for site in shared.sites])
    error = abs(verdict.residual_safety_factor / whole.min() - 1)
    return error, verdict.error_estimate, np.abs(local / own - 1).tolist()


def crowded_belt(seed):
    """A narrow loop with many breaks, whose sites are nearly tied and feel each other."""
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
    return fd.Rope(
        fd.Flat(30, 0.015), CORD, fd.Rubber(1.1e6), 250.0, fd.Load(per_cable=7e3), ends="loop",
        breaks=breaks, zones=zones,
    )  # fmt: skip


def by_resolving_linear(rope):
    """Returns the strength in linear rubber, with a solve of the whole rope for every step."""
    return cascade(Resolving(Model(rope), Settings(1e-5, "auto"), Criterion()), is_running).factor
