"""Seeded random ropes in which something lets go."""

from dataclasses import replace

import numpy as np
from ropes import random_rope

from fdsolve import Break, Cord, Custom, Zone
from fdsolve.errors import CaseError, NoSolutionError
from fdsolve.scheme.model import Model


def random_snap(seed):
    """One or two sudden breaks, on or near what else has happened to a random rope."""
    random = np.random.default_rng(seed)
    rope = random_rope(seed)
    rope = rope.replace(cable=replace(rope.cable, mass=0.5))
    marks = [0.0, rope.length, *(b.at for b in rope.breaks), *(d.start for d in rope.drums)]
    marks += [x for zone in rope.zones for x in (zone.start, zone.end) if x is not None]
    centre = random.choice(marks[2:] * 3 + marks)

    def place():
        away = random.choice([0.0, 0.01, 0.3, 1.0]) * random.normal()
        return float(np.clip(centre + away, 0, rope.length))

    def cable():
        return int(random.integers(rope.layout.count)) + 1

    while True:
        sudden = [
            Break(cable(), at, min(random.choice([0, 0, 0.2]), rope.length - at), sudden=True)
            for at in (place() for _ in range(random.choice([1, 1, 2][: rope.layout.count])))
        ]
        start = place()
        weak = Zone(cable(), start, min(start + 0.3, rope.length + 1e-3), strength_factor=0.6)
        try:
            zones = [*rope.zones, *[weak] * (start + 0.3 < rope.length)]
            snap = rope.replace(breaks=[*rope.breaks, *sudden], zones=zones)
            Model(snap)
            return snap
        except (CaseError, NoSolutionError):
            centre = place()


def with_own_masses(rope, seed):
    """The same, as a custom section in which wave speeds differ by up to a factor of 2."""
    random, cross = np.random.default_rng(seed), rope.cross_section
    masses = cross.mass * 2 ** random.uniform(-1, 1, cross.count)
    cords = [
        Cord(y, z, diameter=diameter, stiffness=stiffness, mass=mass)
        for y, z, diameter, stiffness, mass in zip(
            cross.y, cross.z, cross.diameter, cross.stiffness, masses, strict=True
        )
    ]
    return rope.replace(layout=Custom(cords))
