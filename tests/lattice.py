"""A sudden break by brute force: point masses on an even mesh, and short explicit time steps.

It takes any law, and shares with the package only the section and the state before the break. The
rope is clamped, and its breaks and zones lie on the nodes. A missing piece is of one cable.
"""

import numpy as np

from fdsolve import solve


def stress_of(rubber):
    if callable(rubber.curve):
        return lambda angle: np.sign(angle) * rubber.curve(np.abs(angle))
    if rubber.curve:
        angles, stresses = np.array([(0, 0), *rubber.curve]).T
        return lambda angle: np.sign(angle) * np.interp(np.abs(angle), angles, stresses)
    top = rubber.yield_stress or np.inf
    return lambda angle: np.clip(rubber.shear_modulus * angle, -top, top)


def peaks(rope, duration, cells, courant=0.9):
    """The largest force in each cable that does not break, and the largest shear angle."""
    cross, x = rope.cross_section, np.linspace(0, rope.length, cells + 1)
    dx, middle, ratio = x[1], (x[1:] + x[:-1]) / 2, rope.cable.compression_ratio
    before = solve(rope.replace(breaks=[item for item in rope.breaks if not item.sudden]), 1e-5)
    # Each cell has two ends of its own: (2, cells, cables). Those that are joined move as one.
    u = np.array([before.displacement(x[:-1]), before.displacement(x[1:], "left")])
    imposed = np.zeros(u.shape[1:])
    for zone in rope.zones:
        within = (zone.start < middle) & (middle < zone.end)
        imposed[np.ix_(within, np.array(rope.cable_numbers(zone.cables)) - 1)] += zone.strain
    slip = np.eye(cross.count)[cross.links[:, 0] - 1] - np.eye(cross.count)[cross.links[:, 1] - 1]
    stress = stress_of(rope.rubber_law)
    height = cross.link_stiffness * cross.gap / rope.rubber.initial_modulus

    def steel(breaks):
        there, joined = np.ones(imposed.shape, bool), np.ones((cells + 1, cross.count), bool)
        for item in breaks:
            cables = np.array(rope.cable_numbers(item.cable)) - 1
            first, last = round(item.at / dx), round((item.at + item.length) / dx)
            there[first:last, cables] = joined[first : last + 1, cables] = False
        return there, joined[1:-1]

    def pull(u):
        return -(stress(u @ slip.T / cross.gap) * height) @ slip

    def settle(there):
        for cable in np.flatnonzero(~there.all(axis=0)):
            places = u[:, ~there[:, cable]]
            low, high = places.min(axis=2), places.max(axis=2)
            for _ in range(22):
                places[..., cable] = (low + high) / 2
                short = pull(places)[..., cable] > 0
                low = np.where(short, places[..., cable], low)
                high = np.where(short, high, places[..., cable])
            u[:, ~there[:, cable]] = places

    def forces(there):
        strain = (u[1] - u[0]) / dx + imposed
        force = cross.stiffness * there * np.where(strain > 0, strain, ratio * strain)
        return force, np.array([force, -force]) + pull(u) * dx / 2

    def shared(on_ends, joined):
        mean = (on_ends[1, :-1] + on_ends[0, 1:]) / 2
        np.copyto(on_ends[1, :-1], mean, where=joined)
        np.copyto(on_ends[0, 1:], mean, where=joined)
        on_ends[0, 0] = on_ends[1, -1] = 0.0
        return on_ends

    there, joined = steel(before.case.breaks)
    unbalanced = shared(forces(there)[1], joined)  # only by this mesh's error
    there, joined = steel(rope.breaks)
    steps = int(np.ceil(duration * np.sqrt(cross.stiffness / cross.mass).max() / (courant * dx)))
    per_force = (duration / steps) ** 2 / (cross.mass * dx / 2) * there
    speed, highest, angle = 0.0, np.zeros(cross.count), 0.0
    for step in range(steps + 1):
        settle(there)
        force, on_ends = forces(there)
        net = shared(on_ends.copy(), joined) - unbalanced
        at_nodes = (on_ends[0, 1:] - on_ends[1, :-1]) / 2
        highest = np.maximum(highest, np.maximum(at_nodes, force[1:]).max(axis=0))
        angle = max(angle, np.abs(u @ slip.T / cross.gap).max())
        speed = speed + per_force * net * (1.0 if step else 0.5)
        u += speed
    highest[[n - 1 for b in rope.breaks if b.sudden for n in rope.cable_numbers(b.cable)]] = 0.0
    return highest, angle
