"""The forces after a sudden break, with no mesh and no time steps.

In Laplace's variable each stretch is a sum of exponentials, as in exact.py. One dense system joins
them at each frequency, and a Fourier series leads back to time. Time is the way of a wave, in m.
"""

import itertools

import numpy as np
from exact import Exact, Stretch
from numpy.polynomial.legendre import leggauss


class Part:
    """A stretch at all frequencies s. Its arrays are (frequencies, modes)."""

    def __init__(self, rope, before, start, end, s, speed):
        self.stretch = stretch = Stretch(rope, start, end)
        self.start, self.end, self.live = start, end, stretch.live
        self.static_forces = forces = stretch.stiffness[:, None] * stretch.shapes
        inertia = speed**2 * rope.cross_section.mass / rope.cross_section.stiffness
        if np.ptp(inertia) < 1e-9:
            squares = stretch.rate**2 + inertia[0] * s[:, None] ** 2
            mixed = np.eye(len(stretch.rate))[None]
        else:  # unequal wave speeds mix the static modes, differently at each frequency
            mass = forces.T * inertia @ stretch.shapes
            squares, mixed = np.linalg.eig(np.diag(stretch.rate**2) + s[:, None, None] ** 2 * mass)
        unmixed = np.linalg.inv(mixed)
        self.shapes, self.forces = stretch.shapes @ mixed, forces @ mixed  # forces are per slope
        self.to_modes = unmixed @ forces.T
        self.rate = np.sqrt(squares)
        self.fading = np.exp(-self.rate * (end - start))
        self.loads = np.zeros((2, *self.rate.shape), complex)
        vanished = Stretch(before.rope, start, end).live & ~self.live
        if vanished.any():  # what the rubber pulled at the piece with, now pulls at the rest
            points, weights = leggauss(100)
            x = start + (end - start) * (points + 1) / 2
            ends = np.eye(len(vanished))[rope.cross_section.links - 1]
            slip = ends[:, 0] - ends[:, 1]
            pull = -before._field(0, x) @ (slip.T * stretch.link @ slip) * vanished
            modal = pull @ stretch.shapes * weights[:, None] * (end - start) / 2
            for at, load in zip(x, modal, strict=True):
                self.loads += self.waves(at, -1) * (unmixed @ load)

    def waves(self, x, sign):
        """Of a unit displacement of the start and of the end; for sign +1, as cosh for sinh."""
        near, far = np.exp(-self.rate * (x - self.start)), np.exp(-self.rate * (self.end - x))
        both = np.array([near + sign * far * self.fading, far + sign * near * self.fading])
        return both / (1 - self.fading**2)

    def slopes(self, x):
        return self.waves(x, 1) * self.rate * np.array([-1, 1])[:, None, None]


def times(matrices, vectors):
    return (matrices @ vectors[..., None])[..., 0]


def history(rope, x, travel, frequencies=1500, speed=None, angles=None):
    """The ways from 0 to `travel`, and the forces at each: (ways, points, cables).

    A way is a time times `speed`, by default the main cable's wave speed. If `angles` is "left" or
    "right", the links' shear angles on that side of each x take the forces' place.
    """
    speed = speed or np.sqrt(rope.cable.axial_stiffness / rope.cable.mass_per_length)
    before = Exact(rope.replace(breaks=[item for item in rope.breaks if not item.sudden]))
    after, period = Exact(rope), 3 * travel
    s = (12 + 2j * np.pi * np.arange(frequencies)) / period
    gaps = [(b.at, b.at + b.length) for b in rope.breaks if b.sudden]
    within = [at for at in x if any(a < at < b for a, b in gaps)]
    stations = np.union1d(after.x, [at for at in within if np.abs(after.x - at).min() > 1e-9])
    parts = [Part(rope, before, a, b, s, speed) for a, b in itertools.pairwise(stations)]

    numbers = itertools.count()
    index = np.full((len(parts), 2, rope.layout.count), -1)  # -1: at a clamp, or missing
    faces = np.zeros(index.shape)
    for (n, part), end in itertools.product(enumerate(parts), (0, 1)):
        at, other = stations[n + end], n + 2 * end - 1
        clamp = not 0 <= other < len(parts)
        whole = after._whole(part, at) & (clamp or parts[other].live)
        for cable in np.flatnonzero(part.live):
            if not whole[cable]:
                faces[n, end, cable] = (1 - 2 * end) * before.force([at])[0, cable]
            if whole[cable] and not end and not clamp:
                index[n, 0, cable] = index[other, 1, cable]
            elif not (whole[cable] and clamp):
                index[n, end, cable] = next(numbers)

    size = next(numbers) + 1
    matrix, load = np.zeros((len(s), size, size), complex), np.zeros((len(s), size), complex)
    for (n, part), end in itertools.product(enumerate(parts), (0, 1)):
        load[:, index[n, end]] += faces[n, end] + times(part.forces, part.loads[end])
        for moved, slope in zip(index[n], part.slopes(stations[n + end]), strict=True):
            block = (part.forces * slope[:, None, :]) @ part.to_modes
            matrix[:, index[n, end, :, None], moved] += (2 * end - 1) * block
    moved = np.zeros_like(load)
    moved[:, :-1] = np.linalg.solve(matrix[:, :-1, :-1], load[:, :-1, None])[..., 0]

    changes, at_rest = [], []
    beside = -1e-9 if angles == "left" else 1e-9
    for at in x:
        n = int(np.clip(np.searchsorted(stations, at + beside) - 1, 0, len(parts) - 1))
        part = parts[n]
        modes = np.array([times(part.to_modes, moved[:, index[n, end]]) for end in (0, 1)])
        if angles:
            stretch, change = part.stretch, (modes * part.waves(at, -1)).sum(axis=0)
            changes.append(times(part.shapes, change) @ stretch.to_angle.T / s[:, None])
            steel = before._field(0, [at + beside])[0] @ part.static_forces
            at_rest.append(stretch.to_angle @ stretch.shapes @ steel)
            continue
        slope = (modes * part.slopes(at)).sum(axis=0)
        slope += part.loads[0] if at - part.start < 1e-8 else -part.loads[1]
        changes.append(times(part.forces, slope) / s[:, None])
    smooth = np.exp(-20 * np.linspace(0, 1, frequencies) ** 8)[:, None]
    count = 3 * frequencies
    ways = np.arange(frequencies + 1) * period / count
    series = np.fft.irfft(np.array(changes) * smooth, count, axis=1)[:, : len(ways)]
    series *= (np.exp(s[0].real * ways) * count / period)[:, None]
    if angles:
        return ways, series.transpose(1, 0, 2) + at_rest
    live = np.array([after.parts[after._part(at + 1e-9, "right")].live for at in x])
    return ways, (series.transpose(1, 0, 2) + before.force(x)) * live
