"""The rope's equations handed to scipy's collocation solver, a method that we did not write."""

import numpy as np
from scipy.integrate import solve_bvp

from fdsolve._types import Floats
from fdsolve.rope import Rope
from fdsolve.validation.scope import require_only


class Collocation:
    """For a clamped rope of constant section, loaded per cable, with single breaks inside it.

    The stretches between breaks are stacked on one interval and joined by boundary conditions.
    The unknowns, beta u EF / P and p / P less their undisturbed values, are of about size 1.
    """

    def __init__(self, case: Rope, tol: float, nodes: int = 5) -> None:
        require_only(case)
        section, n = case.cross_section, case.layout.count
        self._stations = np.unique([0.0, case.length, *(item.at for item in case.breaks)])
        self._share = section.stiffness / case.cable.axial_stiffness
        self._nominal = case.load.per_cable or 0.0
        rubber, zero = np.zeros((2, n, n))
        a, b = section.links.T - 1
        rubber[a, b] = rubber[b, a] = -section.link_stiffness / case.cable.axial_stiffness
        rubber -= np.diag(rubber.sum(axis=1))
        beta = np.sqrt(rubber.max())
        block = np.block([[zero, np.diag(beta / self._share)], [rubber / beta, zero]])
        slope = np.kron(np.diag(np.diff(self._stations)), block)
        at_start, at_end, known = self._conditions(case)
        solution = solve_bvp(
            lambda t, y: slope @ y,
            lambda start, end: at_start @ start + at_end @ end + known,
            (1 - np.cos(np.linspace(0, np.pi, nodes))) / 2,
            np.zeros((len(slope), nodes)),
            fun_jac=lambda t, y: np.repeat(slope[:, :, None], len(t), axis=2),
            bc_jac=lambda start, end: (at_start, at_end),
            tol=tol,
            max_nodes=20_000,
        )
        if not solution.success:
            raise RuntimeError(f"solve_bvp failed: {solution.message}")
        self._solution = solution.sol

    def _conditions(self, case: Rope) -> tuple[Floats, Floats, Floats]:
        n, spans = len(self._share), len(self._stations) - 1
        size = 2 * n * spans
        at_start, at_end = np.zeros((2, size, size))
        known = np.zeros(size)
        broken = {(item.cable, item.at) for item in case.breaks}
        for i in range(n):
            at_start[i, i] = 1.0
            for span in range(1, spans):
                row, left, right = (
                    (2 * span - 1) * n + 2 * i,
                    2 * n * (span - 1) + i,
                    2 * n * span + i,
                )
                at_end[row, left + n], at_start[row, right + n] = 1.0, -1.0
                if (i + 1, self._stations[span]) in broken:
                    at_end[row + 1, left + n], known[row + 1] = 1.0, self._share[i]
                else:
                    at_end[row + 1, left], at_start[row + 1, right] = 1.0, -1.0
        last = size - 2 * n
        at_end[size - n, last + n :] = 1.0
        for i in range(1, n):
            at_end[size - n + i, [last + i, last]] = 1.0, -1.0
        return at_start, at_end, known

    def force(self, x: Floats) -> Floats:
        stations = self._stations
        span = np.clip(np.searchsorted(stations, x, side="right") - 1, 0, len(stations) - 2)
        y = self._solution((x - stations[span]) / np.diff(stations)[span])
        y = y.reshape(len(stations) - 1, 2, len(self._share), len(x))
        return np.asarray(self._nominal * (self._share + y[span, 1, :, np.arange(len(x))]))
