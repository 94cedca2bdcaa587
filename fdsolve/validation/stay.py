"""The closed form for one break in a clamped rope of M x N cables."""

import numpy as np

from fdsolve._types import Floats
from fdsolve.rope import Rope
from fdsolve.validation._shapes import (
    ClosedForm,
    beyond,
    broken_cables,
    force_per_cable,
    grid_modes,
)
from fdsolve.validation.scope import require, require_classical


class StayBreak(ClosedForm):
    """Belmas et al., "Break of a cable of a cable rope", eq. 11-30. `opening` is its U0.

    Args:
        case: The rope.

    Raises:
        NotApplicableError: The form does not cover the rope. The message says why.
    """

    def __init__(self, case: Rope) -> None:
        super().__init__(case)
        require_classical(case)
        shapes, rates = grid_modes(case)
        self._f, self._beta = shapes[:, 1:], rates[1:]
        breaks, beta = broken_cables(case), self._beta
        require(not any(case.open_ends), "the rope is not clamped at both ends")
        require(len(breaks) == 1, "the rope does not have exactly one break")
        require(not (case.zones or case.drums), "the rope has zones or drums")
        require(not case.transitions, "the belt lies in a transition")
        require(not case.has_weight, "the rope has weight")
        self._P, self._EF = force_per_cable(case), case.cable.axial_stiffness

        ((cable, self._l),) = breaks
        w = self._EF * beta / (np.tanh(beta * self._l) + np.tanh(beta * (case.length - self._l)))
        self.opening = float(self._P / (w @ self._f[cable - 1] ** 2))
        self._released = self.opening * w * self._f[cable - 1]  # each mode's force at the break

    def _fields(self, x: float, right: bool) -> tuple[Floats, Floats]:
        L, beta = self.case.length, self._beta
        second = bool(beyond(x, self._l, (right or x <= 0) and x < L))
        s, part = (L - x, L - self._l) if second else (x, self._l)  # measured from the clamp
        # cosh(beta s) and sinh(beta s) over cosh(beta part), without overflow
        scale = self._released * np.exp(beta * (s - part)) / (1 + np.exp(-2 * beta * part))
        cosh, sinh = scale * (1 + np.exp(-2 * beta * s)), -scale * np.expm1(-2 * beta * s)
        u = self._f @ (sinh / (self._EF * beta)) * (1 if second else -1)
        shift = self.opening / len(self._f) if second else 0.0  # eq. 29
        return self._P - self._f @ cosh, u + self._P * x / self._EF + shift
