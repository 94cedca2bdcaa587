"""Stretched rings put on a rigid core one by one, in the bobbin paper's reduced variables."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.linalg import solveh_banded

from fdsolve._types import Floats
from fdsolve.bobbin.case import Bobbin
from fdsolve.errors import CaseError, NoSolutionError


def put_on(case: Bobbin) -> Iterator[tuple[Floats, Floats]]:
    """After each turn: the tensions tau and the pressures theta of all the turns so far."""
    delta = case.thickness / case.radius
    middle = case.turn_radii / case.radius
    inner = middle - delta / 2
    hoop = (case.anisotropy * delta) ** 2 / middle  # xi / rho
    arriving = case.winding_tensions / case.reference_tension  # chi
    confinement = _confinement(case)
    # The unknown is each ring's sinking since it was put on. Its tension is then chi + hoop * that:
    # the paper's xi (v + Pi) / rho, without the large Pi that thin rings would lose digits to.
    placed = np.zeros(case.turns)  # v on arrival
    sunk = np.zeros(case.turns)
    slack = np.zeros(case.turns, dtype=bool)

    for under in range(case.turns):
        radial = confinement(under + 1)
        radial[0] *= 2  # only half of the first turn lies between its middle and the core
        ring = slice(under)
        if under:
            springs = np.append(radial[ring] * inner[ring], 0.0)
            squeeze = np.append(-springs[:-1] * np.diff(placed[ring], prepend=0.0), arriving[under])
            load = squeeze[:-1] - squeeze[1:]
            for _ in range(under + 10):
                keeps = np.where(slack[ring], case.slack_stiffness, 1.0)
                bands = np.array([springs[:-1] + springs[1:] + keeps * hoop[ring], -springs[1:]])
                sunk[ring] = solveh_banded(
                    bands[: min(under, 2)], load - keeps * arriving[ring], lower=True
                )
                stretch = arriving[ring] + hoop[ring] * sunk[ring]
                # A ring at zero to rounding is in both sets, and must not flip for ever.
                flips = ((stretch < 0) != slack[ring]) & (np.abs(stretch) > 1e-12 * arriving[ring])
                if not flips.any():
                    break
                slack[ring] ^= flips
            else:
                raise NoSolutionError(f"The slack turns do not settle under turn {under + 1}.")
        below = placed[under - 1] + sunk[under - 1] if under else 0.0
        placed[under] = below - arriving[under] / inner[under] / radial[under]

        on = slice(under + 1)
        tension = (arriving[on] + hoop[on] * sunk[on]) * np.where(
            slack[on], case.slack_stiffness, 1
        )
        yield tension, -radial * np.diff(placed[on] + sunk[on], prepend=0.0)


def _confinement(case: Bobbin) -> Callable[[int], Floats]:
    """f of every turn, when that many are on."""
    given = case.confinement
    if not callable(given):
        listed = np.concatenate([given, np.ones(case.turns)])
        return lambda turns: listed[:turns].copy()

    def evaluated(turns: int) -> Floats:
        try:
            values = np.array([float(given(i, turns)) for i in range(1, turns + 1)])
        except Exception as error:
            raise CaseError(f"confinement: the function failed: {error!r}") from error
        for i in np.flatnonzero(~(np.isfinite(values) & (values >= 1)))[:1]:
            raise CaseError(
                f"confinement: f({i + 1}, {turns}) is {values[i]:g}, expected 1 or more"
            )
        return values

    return evaluated
