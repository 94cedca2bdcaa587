"""Ropes for the tests: plain ones to vary, and seeded random ones with every kind of damage."""

import math

import numpy as np

from fdsolve import (
    Break,
    Cable,
    Cord,
    Custom,
    Drum,
    Flat,
    Grid,
    Hex,
    Load,
    Rope,
    Rubber,
    Tube,
    Zone,
)
from fdsolve.errors import CaseError, NoSolutionError
from fdsolve.scheme.model import Model

CABLE = Cable(8.25e-3, modulus=1e11)
EF = 1e11 * math.pi * 8.25e-3**2 / 4
K = 5e6 * 0.025 / (0.015 - 8.25e-3)
P = 5e3


def flat(cables, length=math.inf, **changes):
    rope = Rope(Flat(cables, 0.015), CABLE, Rubber(5e6, thickness=0.025), length, Load(per_cable=P))
    return rope.replace(**changes)


def scattered(random, count):
    sites = random.permutation(12)[:count]
    y, z = 0.016 * np.array(divmod(sites, 3)) + random.uniform(-0.002, 0.002, (2, count))
    return Custom(
        [Cord(a, b, diameter=random.uniform(0.005, 0.01)) for a, b in zip(y, z, strict=True)]
    )


def random_rope(seed, only_flat=False):
    """Draws again until the rope has a solution."""
    random = np.random.default_rng(seed)
    while True:
        try:
            rope = _draw(random, only_flat)
            Model(rope)
            return rope
        except (CaseError, NoSolutionError):
            continue


def _draw(random, only_flat):
    def pick(*options):
        return options[random.integers(len(options))]

    layout = Flat(random.integers(2, 9), 0.015)
    if not only_flat:
        layout = pick(
            layout,
            layout,
            Grid(3, 2, 0.012, 0.014),
            Hex(1, 0.011),
            Tube(5, 0.013),
            scattered(random, 6),
        )
    length, n = pick(0.3, 3.0, 8.0, 60.0, 2000.0), layout.count
    ends = pick(
        *[("clamped", "clamped")] * 3, ("open", "clamped"), ("clamped", "open"), ("open", "open")
    )
    clamped = "open" not in ends
    centre, reach = random.uniform(0, length), min(length, 4.0)
    places = np.clip(centre + reach * random.uniform(-1, 1, 5), 0, length)
    places = [*places, min(places[0] + 0.002, length), 0.0, length]

    def stretch():
        return sorted([pick(*places), pick(*places)])

    def cables():
        return (random.permutation(n)[: random.integers(1, 3)] + 1).tolist()

    breaks = []
    for _ in range(random.integers(0, 5)):
        start, end = stretch()
        breaks.append(Break(cables(), start, pick(0.0, 0.0, min(end - start, 0.3))))
    zones = []
    for _ in range(random.integers(0, 4)):
        start, end = stretch()
        law = pick(
            {"stiffness_factor": pick(0.0, 0.05, 0.5, 3.0)},
            {"rubber_factor": pick(0.0, 0.1, 2.0)},
            {"strain": random.uniform(-5e-4, 5e-4)},
            {"stiffness_factor": 0.0, "rubber_factor": pick(0.0, 0.5)},
        )
        whole = law.get("rubber_factor") != 0 or clamped
        zones.append(
            Zone(
                cables(),
                pick(start, start, None if whole else start),
                pick(end, None if whole else end),
                **law,
            )
        )
    drum = Drum(places[1], random.uniform(0.2, 3), 0.7, pick("parabolic", "conical"), crown=5e-4)
    loads = [Load(per_cable=P), Load(total=3e4)] + [Load(elongation=length * 4e-3)] * clamped
    return Rope(
        layout,
        Cable(8.25e-3, modulus=1e11, weight=pick(0.0, 5.0) * clamped, breaking_force=5e4),
        Rubber(pick(1e6, 5e6), thickness=0.02),
        length,
        pick(*loads),
        ends=ends,
        breaks=breaks,
        zones=zones,
        drums=pick([], [], [drum]),
    )


def probes(rope, seed=0, count=60):
    """Positions near all that happens to the rope, and others anywhere."""
    random = np.random.default_rng(seed)
    marks = [0.0, rope.length, *(b.at for b in rope.breaks), *(d.start for d in rope.drums)]
    marks += [x for zone in rope.zones for x in (zone.start, zone.end) if x is not None]
    near = random.choice(marks, count) + random.normal(size=count) * 10 ** random.uniform(
        -3, 0.5, count
    )
    x = np.concatenate([near, random.uniform(0, rope.length, count // 3)])
    return x[(x > 0) & (x < rope.length)]


BELT_FILE = """layout: {type: flat, cables: 20, pitch: 15 mm}
cable: {diameter: 8 mm, stiffness: 3.4 MN}
rubber: {shear_modulus: 1.1 MPa, thickness: 15 mm}
length: 2000 m
load: {per_cable: 7 kN}
"""
