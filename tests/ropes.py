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
    Splice,
    Tube,
    Zone,
)
from fdsolve.errors import CaseError, NoSolutionError
from fdsolve.scheme.model import Model

CABLE = Cable(8.25e-3, modulus=1e11)
EF = 1e11 * math.pi * 8.25e-3**2 / 4
K = 5e6 * 0.025 / (0.015 - 8.25e-3)
P = 5e3

# Its rubber yields at a third of a real one's stress, so that the laws' kinks matter.
YIELDING_BELT = Rope(
    Flat(21, 0.015),
    Cable(8e-3, stiffness=3.4e6, breaking_force=52e3),
    Rubber(1.1e6, yield_stress=1e6),
    math.inf,
    Load(per_cable=30e3),
    breaks=[Break("10-12", 0.0)],
)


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
    return _until_solvable(lambda random: _draw(random, only_flat), seed)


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


def _until_solvable(draw, seed):
    random = np.random.default_rng(seed)
    while True:
        try:
            Model(rope := draw(random))
            return rope
        except (CaseError, NoSolutionError):
            continue


def random_belt(seed, loop=False, defects=14):
    """Wide enough that local damage is a change of low rank, and most spans stay closed."""

    def draw(random):
        layout = [Flat(random.integers(24, 40), 0.015), Grid(7, 4, 0.013), Tube(26, 0.015)]
        layout = layout[random.choice([0, 0, 1, 2])]
        length = random.choice([1.5, 20.0, 300.0])
        places = random.uniform(0, length, 6)
        breaks, zones, cable = [], [], random.integers(1, layout.count - 3)
        for _ in range(defects):
            cables = int(
                random.choice([cable + random.integers(4), 1 + random.integers(layout.count)])
            )
            extent = random.uniform(0.002, 0.5)
            at = random.choice(places) + random.choice([0, 1]) * random.normal(scale=0.3)
            at = at % length if loop else float(np.clip(at, 0, length - extent))
            if (kind := random.integers(7)) < 3:
                breaks.append(Break(cables, at, extent * (kind == 0)))
                continue
            change = [
                {"stiffness_factor": random.choice([0.02, 0.3, 0.9, 2.0])},
                {"stiffness_factor": 0.5, "strength_factor": 0.8},
                {"rubber_factor": random.choice([0.0, 0.2, 3.0])},
                {"strain": random.uniform(-5e-4, 5e-4)},
            ]
            zones.append(Zone(cables, at, at + extent, **change[kind - 3]))
        ends = "loop" if loop else [None, ("open", "open"), ("clamped", "open")][random.integers(3)]
        weight = 5.0 * random.integers(2) * (ends is None)
        cable = Cable(8.25e-3, modulus=1e11, weight=weight, breaking_force=5e4)
        parts = layout, cable, Rubber(2e6, thickness=0.02), length, Load(total=P * layout.count)
        return Rope(*parts, ends=ends, breaks=breaks, zones=zones)

    return _until_solvable(draw, seed)


def random_splice(seed):
    def draw(random):
        steps, step = int(random.integers(1, 4)), random.uniform(0.3, 1.2)
        pattern = random.permutation(steps + 1).tolist()
        gap, start = random.choice([0.0, 0.03]), random.choice([0.0, 0.4])
        cords = int(random.integers(3, 12))
        layout = Splice(cords, 0.02, steps, step, butt_gap=gap, pattern=pattern, start=start)
        length = start + steps * step + random.choice([0.0, 1.0])
        at, cord = start + step * random.uniform(0.1, 0.9), int(random.integers(1, 2 * cords + 1))
        zone = Zone(cord, at, at + 0.1 * step, rubber_factor=random.choice([0.0, 0.5]))
        return Rope(
            layout,
            Cable(7e-3, stiffness=2.7e6, breaking_force=41e3),
            Rubber(1.1e6),
            length,
            Load(total=P * cords),
            ends=[None, ("open", "open")][random.integers(2)],
            breaks=[Break(cord, at, random.choice([0.0, 0.02]))][: random.integers(2)],
            zones=[zone][: random.integers(2)],
        )

    return _until_solvable(draw, seed)
