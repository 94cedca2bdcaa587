"""The papers' formulas that are not exact, as in our copies, to measure their error."""

import math

import numpy as np
from numpy.typing import ArrayLike

from fdsolve._types import Floats
from fdsolve.rope import Drum, Rope, Zone
from fdsolve.validation._shapes import (
    broken_cables,
    constant,
    drum_strain,
    flat_modes,
    force_per_cable,
    reach,
    strains,
)
from fdsolve.validation.flat import FlatDrum
from fdsolve.validation.scope import require, require_only


def displacement_as_printed(case: Rope, x: ArrayLike) -> Floats:
    """Eq. 1 of Belmas et al., ropes with cables of different tensile rigidity, for x >= 0.

    `FlatBreak` has the constant that its first sum lacks.
    """
    c, beta = flat_modes(case)
    breaks = broken_cables(case)
    require([at for _, at in breaks] == [0.0], "the rope does not have one break, at x = 0")
    c_j, along = c[breaks[0][0] - 1], np.asarray(x, dtype=float)[..., None]
    first_sum = (np.exp(-beta * along) * c_j) @ c.T
    strain = force_per_cable(case) / case.cable.axial_stiffness
    return np.asarray(strain * (first_sum / (c_j**2 @ beta) + along))


def _softer_cable(case: Rope) -> tuple[Zone, int, float]:
    """The one zone, its cable j, and its stiffness ratio Omega."""
    require(len(case.zones) == 1, "the rope does not have exactly one zone")
    zone = case.zones[0]
    cables, omega = case.cable_numbers(zone.cables), constant(zone.stiffness_factor)
    plain = constant(zone.rubber_factor) == 1 and not any(strains(zone))
    require(plain and len(cables) == 1 and 0 < omega < 1, "the zone is not one softer cable")
    return zone, cables[0], omega


def softer_broken_cable(case: Rope, x: ArrayLike, length_unit: float = 1.0) -> Floats:
    """Evaluates eq. 4-7 of Belmas et al., ropes with cables of different tensile rigidity.

    The reading is the one that gives the paper's 1.25 for three cables: a minus before the first
    fraction, and (1/M) sum (c_m(j)^2 - c_m(j) c_m(i)) + Omega after it. The formula adds a pure
    number to beta_m, so it depends on the unit of length.

    Args:
        case: An endless flat rope with one softer cable, which is broken.
        x: A position along it in m, or an array of them.
        length_unit: The unit of length in which the formula is read, m.

    Returns:
        One load factor per cable; one row for each x of an array.

    Raises:
        NotApplicableError: The rope is not of that kind.
    """
    c, beta = flat_modes(case)
    zone, j, omega = _softer_cable(case)
    require(reach(case, zone) == (-math.inf, math.inf), "the cable is not softer all along")
    breaks = broken_cables(case)
    require([cable for cable, _ in breaks] == [j], "the softer cable is not the one broken")
    require(not case.drums, "the rope lies on a drum")
    M, c_j = len(c), c[j - 1]
    D = 2 / M * (-2 * omega / M * c @ c_j) @ c  # eq. 6
    wave = (c_j + D * omega) * beta * length_unit
    decay = np.exp(-np.multiply.outer(np.abs(np.asarray(x) - breaks[0][1]), beta))
    fraction = omega * (wave * decay + D * omega) @ c.T / ((wave + D * omega) @ c_j)
    return np.asarray(-fraction + (c_j @ c_j - c @ c_j) / M + omega)


class SofterCableOnDrum(FlatDrum):
    """Eq. 11-12 of Kolosov et al.: a cable softer over the drum, imitated by a constant strain.

    As in our copy the added term has no scale and is summed over i. It is read here as the cosine
    series (over m, with the factor 2/M) of the strain -(1 - Omega) P / EF in cable j alone: the
    difference in force that the text says it stands for. With no drum, it is eq. 12.

    Args:
        case: The rope.

    Raises:
        NotApplicableError: The form does not cover the rope. The message says why.
    """

    def __init__(self, case: Rope) -> None:
        require_only(case)  # the zone is dropped below, and its load or its slit with it
        zone, j, omega = _softer_cable(case)
        require(not case.breaks, "the rope has a break")
        start, end = reach(case, zone)
        require(math.isfinite(end - start), "the softer stretch has no end")
        cylinder = Drum(start, 1.0, end - start)  # covers the stretch, and strains nothing
        super().__init__(case.replace(zones=(), drums=case.drums or [cylinder]))
        covered = np.allclose([start, end], [self._start, self._start + self._L], 0, self._L / 100)
        require(covered, "the softer stretch is not the one on the drum")
        strain = drum_strain(case, self.case.drums[0])[1]
        strain[j - 1] -= (1 - omega) * self._P / self._EF
        self._D = self._coefficients(strain)
