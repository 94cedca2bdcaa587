"""What the closed forms share: reading a rope's description, and the shape of their answers."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from fdsolve._types import Floats
from fdsolve.rope import Drum, Flat, Grid, Rope, Transition, Zone
from fdsolve.rope.case import rounding
from fdsolve.rope.parts.laws import Law
from fdsolve.validation.scope import Extension, require, require_classical, require_only


class ClosedForm(ABC):
    """An exact solution, whose fields are read like a `Result`'s.

    Args:
        case: The rope.
    """

    _COVERS: tuple[Extension, ...] = ()

    def __init__(self, case: Rope) -> None:
        require_only(case, self._COVERS)
        self.case = case

    @abstractmethod
    def _fields(self, x: float, right: bool) -> tuple[Floats, Floats]:
        """The forces and the displacements at x, on its right face or its left."""

    def _field(self, which: int, x: ArrayLike, side: str) -> Floats:
        rows = [self._fields(at, side == "right")[which] for at in np.ravel(x).tolist()]
        return np.reshape(rows, (*np.shape(x), self.case.layout.count))

    def force(self, x: ArrayLike, side: str = "right") -> Floats:
        """Gives the cables' forces.

        Args:
            x: A position along the rope in m, or an array of them.
            side: The face of a break: "left" is towards the start, and "right" is the other.

        Returns:
            One value per cable in N, positive in tension; one row for each x of an array.
        """
        return self._field(0, x, side)

    def displacement(self, x: ArrayLike, side: str = "right") -> Floats:
        """Gives the cables' displacements.

        Args:
            x: A position along the rope in m, or an array of them.
            side: The face of a break: "left" is towards the start, and "right" is the other.

        Returns:
            One value per cable in m, towards the loaded end; one row for each x of an array.
        """
        return self._field(1, x, side)

    def shear_angle(self, x: ArrayLike, side: str = "right") -> Floats:
        """Gives the slip over the gap. The flat-rope papers divide by the pitch instead.

        Args:
            x: A position along the rope in m, or an array of them.
            side: The face of a break: "left" is towards the start, and "right" is the other.

        Returns:
            One value per link; one row for each x of an array.
        """
        section, u = self.case.cross_section, self.displacement(x, side)
        return (u[..., section.links[:, 0] - 1] - u[..., section.links[:, 1] - 1]) / section.gap


def beyond(x: float, place: Floats | float, right: bool) -> Floats:
    """1 where x lies after the place, 0 where before; at the place itself, by the face."""
    return np.asarray((x >= place) if right else (x > place), dtype=float)


def broken_cables(case: Rope) -> list[tuple[int, float]]:
    """(cable from 1, x) of each break, once."""
    require(not any(b.length for b in case.breaks), "a break has a piece missing")
    # Whether a break lies at 0 decides the datum of displacement, so rounding must not.
    places = ((b.cable, b.at if abs(b.at) > rounding(case, 0.0) else 0.0) for b in case.breaks)
    if case.loop:
        places = ((cables, at % case.length) for cables, at in places)
    breaks = ((n, at) for cables, at in places for n in case.cable_numbers(cables))
    return list({(n, round(at, 9)): (n, at) for n, at in breaks}.values())


def force_per_cable(case: Rope) -> float:
    """P, in a rope of equal cables."""
    require(case.load.elongation is None, "the load is an elongation, not a force")
    return case.load.per_cable or (case.end_tension or 0.0) / case.layout.count


def link_stiffness(case: Rope, pitch: float, across: float) -> float:
    """K = G k_G b / (h - d), from the case's own numbers."""
    rubber = case.rubber
    require(case.cover is None, "the rubber's real outline links more than the next cables")
    height = rubber.thickness or across
    return rubber.initial_modulus * rubber.shape_factor * height / (pitch - case.cable.diameter)


def cosine_modes(count: int) -> tuple[Floats, Floats]:
    """c_m(i) = cos(mu_m (i - 1/2)) as [i - 1, m] for m = 0..M-1, and 2 (1 - cos mu_m)."""
    mu = np.pi * np.arange(count) / count
    return np.cos(np.outer(np.arange(count) + 0.5, mu)), 4 * np.sin(mu / 2) ** 2


def grid_modes(case: Rope) -> tuple[Floats, Floats]:
    """The orthonormal f_mn as [cable - 1, mode], and beta_mn. The uniform mode comes first."""
    layout = case.layout
    require(isinstance(layout, Flat | Grid) and layout.count > 1, "the layout is not a grid")
    assert isinstance(layout, Flat | Grid)
    N, rise = (layout.layers, layout.layer_pitch) if isinstance(layout, Grid) else (1, None)
    M, pitch, rise = layout.count // N, layout.pitch, rise or layout.pitch
    (c_m, mu), (c_n, chi) = cosine_modes(M), cosine_modes(N)
    f = np.kron(c_n, c_m)
    k_m = link_stiffness(case, pitch, rise) if M > 1 else 0.0
    k_n = link_stiffness(case, rise, pitch) if N > 1 else 0.0
    squares = np.add.outer(k_n * chi, k_m * mu).ravel() / case.cable.axial_stiffness
    return f / np.linalg.norm(f, axis=0), np.sqrt(squares)


def flat_modes(case: Rope) -> tuple[Floats, Floats]:
    """c_m(i) and beta_m for m = 1..M-1, of an endless flat rope."""
    require_only(case)
    require_classical(case)
    layout = case.layout
    require(isinstance(layout, Flat) and layout.count > 1, "the rope is not a flat row of cables")
    require(all(case.open_ends), "the rope is not endless")
    require(not case.transitions, "the belt lies in a transition")
    assert isinstance(layout, Flat | Grid)
    shapes, eigenvalues = cosine_modes(layout.count)
    k = link_stiffness(case, layout.pitch, layout.pitch)
    return shapes[:, 1:], np.sqrt(k * eigenvalues[1:] / case.cable.axial_stiffness)


def drum_strain(case: Rope, drum: Drum) -> tuple[float, Floats]:
    """The length on the drum and each cable's strain: eq. 9 of the drum paper, corrected."""
    section = case.cross_section
    s = np.zeros(section.count)  # across the drum, from -1 to 1
    if np.ptp(section.y):
        s = np.interp(section.y, [section.y.min(), section.y.max()], [-1.0, 1.0])
    largest, crown = drum.radius or max(drum.radii), drum.crown or 0.0
    if drum.profile == "table":
        crown = largest - min(drum.radii)
        surface = np.interp(s, np.linspace(-1, 1, len(drum.radii)), drum.radii)
    else:
        drop = s**2 if drum.profile == "parabolic" else (s + 1) / 2
        surface = largest - abs(crown) * (drop if crown >= 0 else 1 - drop)
    height = section.z - section.z.min()
    mean = (2 * largest - abs(crown) + height.max()) / 2
    strain = (surface + height - largest) / mean
    return drum.wrap * mean, strain - section.stiffness @ strain / section.stiffness.sum()


def transition_strain(case: Rope, transition: Transition) -> Floats:
    """Returns each cord's strain: its straight path from idler to pulley, against the length."""
    y, joints = case.cross_section.y, case.body.joints
    if joints:  # in a splice, each cord keeps the place that it has in its own belt end
        splice = joints[0].splice
        y = np.tile(np.arange(splice.cables, dtype=float) * splice.pitch, 2)
    from_centre = np.abs(y - (y.min() + y.max()) / 2)
    on_centre_roll = np.minimum(from_centre, transition.centre_roll / 2)
    # A point of the section is a complex number: across, and up from the centre roll.
    at_idler = on_centre_roll + (from_centre - on_centre_roll) * np.exp(1j * transition.trough)
    at_pulley = from_centre + 1j * transition.lift
    return np.asarray(np.hypot(1, np.abs(at_pulley - at_idler) / transition.length) - 1)


def reach(case: Rope, zone: Zone) -> tuple[float, float]:
    """Where a zone starts and ends; infinite where it runs up to an end."""
    if case.loop and zone.start is not None and zone.end is not None:  # it may cross the seam
        whole = zone.end - zone.start >= case.length
        return (-math.inf, math.inf) if whole else (zone.start, zone.end)
    before, after = case.open_ends
    start = -math.inf if zone.start is None or (not before and zone.start <= 0) else zone.start
    end = math.inf if zone.end is None or (not after and zone.end >= case.length) else zone.end
    return start, end


def laid(case: Rope, start: float, end: float) -> list[tuple[float, float]]:
    """A stretch as it lies on the rope: on a loop within one turn, and parted at the seam."""
    if not case.loop or math.isinf(end - start):
        return [(start, end)]
    start, end = start % case.length, start % case.length + end - start
    return [(start, end)] if end <= case.length else [(start, case.length), (0, end - case.length)]


def constant(law: object) -> float:
    require(not callable(law), "a zone has a law that varies along x")
    assert isinstance(law, float)
    return law


def per_cable(given: Law | Sequence[Law]) -> Sequence[Law]:
    """A zone's strain or load: one for all of its cables, or one for each."""
    return given if isinstance(given, Sequence) else [given]


def strains(zone: Zone) -> list[float]:
    return list(map(constant, per_cable(zone.strain)))
