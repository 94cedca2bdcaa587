"""The closed forms for an endless flat rope of equal cables."""

import math

import numpy as np

from fdsolve._types import Floats
from fdsolve.rope import Rope
from fdsolve.validation._shapes import (
    ClosedForm,
    beyond,
    broken_cables,
    drum_strain,
    flat_modes,
    force_per_cable,
)
from fdsolve.validation.scope import require


def hedgepeth(breaks: int) -> float:
    """Gives the stress concentration factor beside breaks in an infinitely wide sheet.

    Args:
        breaks: The number of adjacent cables that are broken.

    Returns:
        The force in the next cable over the nominal force.
    """
    return math.prod((2 * n + 2) / (2 * n + 1) for n in range(1, breaks + 1))


class _Flat(ClosedForm):
    """The uniform state, and on it the one-break solution for a cable that carried any force."""

    def __init__(self, case: Rope) -> None:
        super().__init__(case)
        self._c, self._beta = flat_modes(case)
        require(not case.zones, "the rope has zones")
        self._P, self._EF = force_per_cable(case), case.cable.axial_stiffness
        self._breaks = broken_cables(case)
        require(len(self._breaks) <= 1, "the rope has several breaks")

    def _intact(self, x: float) -> tuple[Floats, Floats]:
        ones = np.ones(len(self._c))
        return self._P * ones, self._P * x / self._EF * ones

    def _fields(self, x: float, right: bool) -> tuple[Floats, Floats]:
        p, u = self._intact(x)
        for cable, at in self._breaks:
            c_j, beta = self._c[cable - 1], self._beta
            amplitude = self._intact(at)[0][cable - 1] / (beta @ c_j**2)
            decayed = amplitude * c_j * np.exp(-beta * abs(x - at))
            sign = 2 * beyond(x, at, right) - 1
            p = p - self._c @ (beta * decayed)
            # The uniform term, which eq. 1 leaves out, keeps the other cables whole at the break.
            uniform = amplitude / 2 * (sign - np.sign(-at))
            u = u + (sign * (self._c @ decayed) + uniform) / self._EF
        return p, u


class FlatBreak(_Flat):
    """One break: Belmas et al., ropes with cables of different tensile rigidity, eq. 1-3.

    Args:
        case: The rope.

    Raises:
        NotApplicableError: The form does not cover the rope. The message says why.
    """

    def __init__(self, case: Rope) -> None:
        super().__init__(case)
        require(not case.drums, "the rope lies on a drum")
        require(self._breaks, "the rope has no break")


class FlatDrum(_Flat):
    """One drum, in three parts (Kolosov et al., eq. 3-10), and at most one break added to it.

    Args:
        case: The rope.

    Raises:
        NotApplicableError: The form does not cover the rope. The message says why.
    """

    def __init__(self, case: Rope) -> None:
        super().__init__(case)
        require(len(case.drums) == 1, "the rope does not lie on exactly one drum")
        self._start = case.drums[0].start
        self._L, strain = drum_strain(case, case.drums[0])
        self._D = self._coefficients(strain)

    def _coefficients(self, strain: Floats) -> Floats:
        return 2 / len(strain) * strain @ self._c  # eq. 10

    def _intact(self, x: float) -> tuple[Floats, Floats]:
        # The paper's constants are multiplied into their exponentials, so that none can overflow.
        beta, s, L = self._beta, x - self._start, self._L
        B = self._D / (2 * beta)
        if s < 0:  # eq. 3, 4
            u = -B * np.expm1(-beta * L) * np.exp(beta * s)
            strain = beta * u
        elif s <= L:  # eq. 5, 6
            growing, decaying = -B * np.exp(beta * (s - L)), B * np.exp(-beta * s)
            u, strain = growing + decaying, beta * (growing - decaying) + self._D
        else:  # eq. 7, 8
            u = B * np.expm1(-beta * L) * np.exp(-beta * (s - L))
            strain = -beta * u
        force, displacement = super()._intact(x)
        return force + self._EF * self._c @ strain, displacement + self._c @ u
