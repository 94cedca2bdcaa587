"""The wound bobbin: the pressure under every turn, and the tension that is left in it."""

from __future__ import annotations

from dataclasses import asdict
from functools import cached_property
from itertools import islice
from typing import Self

import numpy as np

from fdsolve._rules import is_whole
from fdsolve._types import Floats, Ints, Json, Progress, silent
from fdsolve._version import SUMMARY_FORMAT
from fdsolve.bobbin.case import Bobbin
from fdsolve.diagnostics import Diagnostic, warning
from fdsolve.errors import BreakdownError, CaseError
from fdsolve.solution.bobbin.fit import Fit, fit_exponential
from fdsolve.solvers.rings import put_on

_LARGE_SQUEEZE = 0.3
_UNBALANCED = 1e-4
_BREAKDOWN = (
    "The rings cannot be solved in floating point: the case mixes sizes or stiffnesses that differ "
    "by too many orders of magnitude. Check the units."
)


def _pressure_unit(case: Bobbin) -> float:
    """Returns the pressure, in Pa, whose reduced value is 1."""
    return case.reference_tension / (case.width * case.radius)


def _imbalance(case: Bobbin, tau: Floats, theta: Floats) -> float:
    """Returns twice the share by which a pressure fails to carry the tensions above it."""
    inner = 1 + np.arange(len(tau)) * case.thickness / case.radius
    tension_above = np.cumsum(tau[::-1])[::-1]
    misfit = np.abs(tension_above / inner - theta).max()
    return float(2 * misfit / np.abs(theta).max() + 1e-11)


class BobbinSolution:
    """One value per turn, from the core outwards, in SI units."""

    def __init__(
        self, case: Bobbin, turns: int = 0, history: bool = False, progress: Progress = silent
    ) -> None:
        turns = turns or case.turns
        self.case, self._progress = case, progress
        self.tension_history: Floats | None = np.zeros((turns, turns)) if history else None
        self.pressure_history: Floats | None = np.zeros((turns, turns)) if history else None
        try:
            with np.errstate(all="raise", under="ignore"):
                tau, theta = self._wind(turns)
                self.error_estimate = _imbalance(case, tau, theta)
        except (FloatingPointError, np.linalg.LinAlgError):
            raise BreakdownError(_BREAKDOWN) from None
        if not self.error_estimate < _UNBALANCED:
            raise BreakdownError(_BREAKDOWN)
        self.reduced_tension: Floats = tau
        self.reduced_pressure: Floats = theta
        self.radius: Floats = case.turn_radii[:turns]
        self.tension: Floats = tau * case.reference_tension
        self.pressure: Floats = theta * _pressure_unit(case)
        self.core_pressure = float(self.pressure[0])
        self.slack_turns: Ints = np.flatnonzero(np.signbit(tau)) + 1

    def _wind(self, turns: int) -> tuple[Floats, Floats]:
        """Puts the turns on, fills in the histories, and returns the last reduced state."""
        for on, (tau, theta) in enumerate(islice(put_on(self.case), turns)):
            self._progress("turns", on, turns)
            if self.tension_history is not None and self.pressure_history is not None:
                self.tension_history[on, : on + 1] = tau * self.case.reference_tension
                self.pressure_history[on, : on + 1] = theta * _pressure_unit(self.case)
        return tau, theta

    def after(self, turns: int) -> Self:
        """Finds the state when only some of the turns were on.

        Args:
            turns: How many were on.

        Returns:
            The winding of those turns.

        Raises:
            CaseError: The number is not from 1 to that of the bobbin's turns.
        """
        if not (is_whole(turns) and 1 <= turns <= self.case.turns):
            raise CaseError(f"turns: found {turns!r}, expected from 1 to {self.case.turns}")
        return type(self)(self.case, turns, False, silent)

    @cached_property
    def classical(self) -> Self:
        """The linear model: no confinement, and turns as stiff in compression as in tension."""
        linear = self.case.replace(confinement=(), compression_ratio=1.0)
        return type(self)(linear, len(self.radius), False, self._progress)

    @property
    def core_pressure_ratio(self) -> float:
        """This model's core pressure over the classical one's."""
        return self.core_pressure / self.classical.core_pressure

    @cached_property
    def fit(self) -> Fit:
        """The paper's curve, fitted to the reduced pressures."""
        return fit_exponential(self.reduced_pressure)

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """What reading the file found, and the warnings on the pressures."""
        items = list(self.case.diagnostics)
        squeeze = float(self.pressure.max() / self.case.radial_modulus)
        if squeeze > _LARGE_SQUEEZE:
            items.append(warning("large-squeeze", squeeze=squeeze))
        lifted = np.flatnonzero(self.pressure < -self.error_estimate * self.pressure.max()) + 1
        if len(lifted):
            items.append(warning("turns-lift", turns=tuple(lifted.tolist())))
        return tuple(items)

    def summary(self) -> Json:
        """Returns the JSON object, but for the keys that hold sentences."""
        columns = {
            "turn": np.arange(1, len(self.radius) + 1),
            "radius": self.radius,
            "tension": self.tension,
            "pressure": self.pressure,
            "slack": np.signbit(self.tension),
            "reduced_tension": self.reduced_tension,
            "reduced_pressure": self.reduced_pressure,
            "classical_tension": self.classical.tension,
            "classical_pressure": self.classical.pressure,
        }
        rows = zip(*(column.tolist() for column in columns.values()), strict=True)
        return {
            "format": SUMMARY_FORMAT,
            "title": self.case.title,
            "core_pressure": self.core_pressure,
            "classical_core_pressure": self.classical.core_pressure,
            "core_pressure_ratio": self.core_pressure_ratio,
            "reference_tension": self.case.reference_tension,
            "turns": [dict(zip(columns, row, strict=True)) for row in rows],
            "fit": {**asdict(self.fit), "straight": self.fit.straight},
            "error_estimate": self.error_estimate,
        }
