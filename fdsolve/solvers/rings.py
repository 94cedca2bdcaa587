"""Stretched rings put on a rigid core one by one, in the bobbin paper's reduced variables."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.linalg import solveh_banded

from fdsolve._types import Floats
from fdsolve.bobbin.case import Bobbin
from fdsolve.errors import CaseError, NoSolutionError

_ROUNDING = 1e-12  # of a ring's tension on arrival


def put_on(case: Bobbin) -> Iterator[tuple[Floats, Floats]]:
    """Yields, after each turn, the tensions tau and the pressures theta of all the turns so far."""
    rings, confinement = _Rings(case), _confinement(case)
    for under in range(case.turns):
        radial = confinement(under + 1)
        radial[0] *= 2  # only half of the first turn lies between its middle and the core
        if under:
            rings.squeeze(under, radial)
        rings.place(under, radial)
        yield rings.state(radial)


class _Rings:
    """The turns as they go on. `radial` is the stiffness of the rubber under each of them.

    The unknown is how far each ring has sunk since it was put on. Its tension is then
    chi + hoop * sunk: the paper's xi (v + Pi) / rho, without the large Pi that thin rings would
    lose digits to.
    """

    def __init__(self, case: Bobbin) -> None:
        delta = case.thickness / case.radius
        middle = case.turn_radii / case.radius  # rho
        self.slack_stiffness = case.slack_stiffness
        self.inner = middle - delta / 2
        self.hoop = (case.anisotropy * delta) ** 2 / middle  # xi / rho
        self.arriving = case.winding_tensions / case.reference_tension  # chi
        self.placed = np.zeros(case.turns)  # v on arrival
        self.sunk = np.zeros(case.turns)
        self.slack = np.zeros(case.turns, dtype=bool)

    def squeeze(self, under: int, radial: Floats) -> None:
        """Lets the rings that are `under` the next turn sink, until the set of slack ones holds."""
        rings = slice(under)
        hoop, arriving = self.hoop[rings], self.arriving[rings]
        springs = np.append(radial[rings] * self.inner[rings], 0.0)
        pressed = -springs[:-1] * np.diff(self.placed[rings], prepend=0.0)
        pressed = np.append(pressed, self.arriving[under])
        load = pressed[:-1] - pressed[1:]
        for _ in range(under + 10):
            keeps = self._stiffness_kept(rings)
            bands = np.array([springs[:-1] + springs[1:] + keeps * hoop, -springs[1:]])
            bands = bands[: min(under, 2)]  # a single ring has no second band
            self.sunk[rings] = solveh_banded(bands, load - keeps * arriving, lower=True)
            stretch = arriving + hoop * self.sunk[rings]
            # A ring at zero to rounding is in both sets, and must not flip for ever.
            flips = ((stretch < 0) != self.slack[rings]) & (np.abs(stretch) > _ROUNDING * arriving)
            if not flips.any():
                return
            self.slack[rings] ^= flips
        raise NoSolutionError(f"The slack turns do not settle under turn {under + 1}.")

    def place(self, turn: int, radial: Floats) -> None:
        """Fixes where this turn, counted from 0, comes to lie under its own tension."""
        below = self.placed[turn - 1] + self.sunk[turn - 1] if turn else 0.0
        self.placed[turn] = below - self.arriving[turn] / self.inner[turn] / radial[turn]

    def state(self, radial: Floats) -> tuple[Floats, Floats]:
        """Returns tau and theta of the turns that are on."""
        on = slice(len(radial))
        tau = (self.arriving[on] + self.hoop[on] * self.sunk[on]) * self._stiffness_kept(on)
        theta = -radial * np.diff(self.placed[on] + self.sunk[on], prepend=0.0)
        return tau, theta

    def _stiffness_kept(self, rings: slice) -> Floats:
        return np.where(self.slack[rings], self.slack_stiffness, 1.0)


def _confinement(case: Bobbin) -> Callable[[int], Floats]:
    """Returns a function that gives f of every turn, when that many are on."""
    given = case.confinement
    if not callable(given):
        listed = np.concatenate([given, np.ones(case.turns)])
        return lambda turns: listed[:turns].copy()

    def evaluated(turns: int) -> Floats:
        try:
            values = np.array([float(given(i, turns)) for i in range(1, turns + 1)])
        except Exception as error:
            raise CaseError(f"confinement: the function failed: {error!r}") from error
        is_allowed = np.isfinite(values) & (values >= 1)
        if not is_allowed.all():
            i = int(is_allowed.argmin())
            raise CaseError(
                f"confinement: f({i + 1}, {turns}) is {values[i]:g}, expected 1 or more"
            )
        return values

    return evaluated
