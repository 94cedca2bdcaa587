"""The wound bobbin: the pressure under every turn, and the tension that is left in it."""

from __future__ import annotations

from functools import cached_property
from itertools import islice
from typing import Self

import numpy as np

from fdsolve._rules import is_whole
from fdsolve._types import Floats, Ints, Json, Progress, silent
from fdsolve._version import SUMMARY_FORMAT
from fdsolve.bobbin.case import Bobbin
from fdsolve.diagnostics import Diagnostic, from_texts, warning
from fdsolve.errors import BreakdownError, CaseError
from fdsolve.solution.bobbin.fit import Fit, fit_exponential
from fdsolve.solvers.rings import put_on

_LARGE_SQUEEZE = 0.3
_UNBALANCED = 1e-4


class BobbinSolution:
    """One value per turn, from the core outwards, in SI units."""

    def __init__(
        self, case: Bobbin, turns: int = 0, history: bool = False, progress: Progress = silent
    ) -> None:
        turns = turns or case.turns
        self.case, self._progress = case, progress
        to_pressure = case.reference_tension / (case.width * case.radius)
        self.tension_history: Floats | None = np.zeros((turns, turns)) if history else None
        self.pressure_history: Floats | None = np.zeros((turns, turns)) if history else None
        try:
            with np.errstate(all="raise", under="ignore"):
                for on, (tau, theta) in enumerate(islice(put_on(case), turns)):
                    progress("turns", on, turns)
                    if self.tension_history is not None and self.pressure_history is not None:
                        self.tension_history[on, : on + 1] = tau * case.reference_tension
                        self.pressure_history[on, : on + 1] = theta * to_pressure
                # Each pressure, found from displacements, must carry the tensions above it.
                inner = 1 + np.arange(turns) * case.thickness / case.radius
                misfit = np.abs(np.cumsum(tau[::-1])[::-1] / inner - theta).max()
                self.error_estimate = float(2 * misfit / np.abs(theta).max() + 1e-11)
        except (FloatingPointError, np.linalg.LinAlgError):
            self.error_estimate = np.inf
        if not self.error_estimate < _UNBALANCED:
            raise BreakdownError(
                "The rings cannot be solved in floating point: the case mixes sizes or stiffnesses "
                "that differ by too many orders of magnitude. Check the units."
            )
        self.reduced_tension: Floats = tau
        self.reduced_pressure: Floats = theta
        self.radius: Floats = case.turn_radii[:turns]
        self.tension: Floats = tau * case.reference_tension
        self.pressure: Floats = theta * to_pressure
        self.core_pressure = float(self.pressure[0])
        self.slack_turns: Ints = np.flatnonzero(np.signbit(tau)) + 1

    def after(self, turns: int) -> Self:
        """The state when only this many turns were on."""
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
        """Of the reduced pressures."""
        return fit_exponential(self.reduced_pressure)

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        items = from_texts("note", "decoding", self.case.notes)
        items += from_texts("doubt", "unit", self.case.warnings)
        squeeze = float(self.pressure.max() / self.case.radial_modulus)
        if squeeze > _LARGE_SQUEEZE:
            items.append(warning("large-squeeze", squeeze=squeeze))
        lifted = np.flatnonzero(self.pressure < -self.error_estimate * self.pressure.max()) + 1
        if len(lifted):
            items.append(warning("turns-lift", turns=tuple(lifted.tolist())))
        return tuple(items)

    def summary(self) -> Json:
        """The object that `fdsolve wind --json` prints."""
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
            "fit": {**vars(self.fit), "straight": self.fit.straight},
            "error_estimate": self.error_estimate,
        }
