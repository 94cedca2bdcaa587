"""The bobbin paper's fit, a exp(-b j) + c, of the pressure under turn j."""

from dataclasses import dataclass

import numpy as np

from fdsolve._types import Floats

_STRAIGHT = 0.01  # b times the turns: below it, the curve leaves its chord by about 0.1 %
_STEEPEST = 50.0


@dataclass(frozen=True)
class Fit:
    """The curve's constants, and those of the best straight line.

    If the line fits best, a, b and c are None: ever larger a and c would fit it ever better.
    """

    a: float | None
    b: float | None
    c: float | None
    intercept: float  # of the best straight line
    slope: float
    largest_error: float  # as a share of the largest value

    @property
    def straight(self) -> bool:
        return self.b is None

    def __str__(self) -> str:
        if self.a is None or self.b is None or self.c is None:
            return f"{self.intercept:.4g} {_sign(self.slope)} {abs(self.slope):.4g} j"
        return f"{self.a:.7g} exp({-self.b:.6g} j) {_sign(self.c)} {abs(self.c):.7g}"


def _sign(value: float) -> str:
    return "+" if value >= 0 else "-"


def fit_exponential(values: Floats) -> Fit:
    """Fits by least squares, with a search over the *bend*: b times the number of turns.

    For a given bend the rest is linear, in a basis that turns into j as b goes to 0.
    """
    from scipy.optimize import minimize_scalar

    count = len(values)
    turn = np.arange(1.0, count + 1)

    def fitted(bend: float) -> tuple[float, float, Floats]:
        """Returns the intercept, the slope and the residuals."""
        shape = -np.expm1(-bend / count * turn) * count / bend if bend else turn
        centred = shape - shape.mean()
        slope = float(centred @ values / (centred @ centred)) if count > 1 else 0.0
        intercept = float(values.mean() - slope * shape.mean())
        return intercept, slope, values - values.mean() - slope * centred

    def misfit(bend: float) -> float:
        return float(np.linalg.norm(fitted(bend)[2]))

    intercept, slope, residuals = fitted(0.0)
    largest, bend = np.abs(values).max(), 0.0
    if np.abs(residuals).max() > 1e-12 * largest:
        grid = np.linspace(-1, 1, 201) * min(_STEEPEST, 5.0 * count)
        best = int(np.argmin([misfit(b) for b in grid]))
        bounds = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
        bend = float(minimize_scalar(misfit, bounds=bounds, options={"xatol": 1e-10}).x)
    if abs(bend) < _STRAIGHT:
        return Fit(None, None, None, intercept, slope, float(np.abs(residuals).max() / largest))
    start, rise, residuals = fitted(bend)
    b = bend / count
    return Fit(
        -rise / b, b, start + rise / b, intercept, slope, float(np.abs(residuals).max() / largest)
    )
