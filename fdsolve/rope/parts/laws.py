"""Properties that vary along x: tables of points, and the user's own functions."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fdsolve._rules import Rules, has_unit, number_fault
from fdsolve._types import Floats
from fdsolve._words import metres
from fdsolve.errors import CaseError

Law = float | Callable[[Any], Any]
"""A constant, a `Table`, or a function of x in metres."""


@dataclass(frozen=True)
class Table:
    """A law along the rope, given by points that straight lines join.

    Args:
        points: Pairs of a position in m and the value there, with rising positions. The first and
            the last value hold beyond them.

    Raises:
        CaseError: If there are fewer than two points, or if the positions do not rise.
    """

    points: Sequence[tuple[float, float]]

    def __post_init__(self) -> None:
        with Rules(self) as rules:
            points = rules.items("points")
            if len(points) < 2:
                rules.fail((), "a table needs at least two points")
            for number, point in enumerate(points, 1):
                if np.shape(point) != (2,) or any(number_fault(v, "any") for v in point):
                    rules.fail((number,), f"found {point!r}, expected two finite numbers")
                elif not rules.problems and number > 1 and point[0] <= points[number - 2][0]:
                    rules.fail(
                        (number,),
                        f"found x = {metres(point[0])} after {metres(points[number - 2][0])}, "
                        "expected x to increase; for a step, use two zones",
                    )
        rules.store("points", tuple((float(x), float(value)) for x, value in points))

    @cached_property
    def _columns(self) -> Floats:
        return np.array(self.points).T.copy()

    def __call__(self, x: Any) -> Any:
        """Returns the value at a position in m, or at each of an array."""
        return np.interp(x, self._columns[0], self._columns[1])


def plain(value: Any) -> Any:
    """Returns what a user's function gave, unless it has a unit, which would be lost."""
    if has_unit(value):
        raise TypeError(f"it gave {value}, expected a plain number (in SI units)")
    return value


def evaluate(
    law: Callable[[Any], Any],
    x: Floats,
    name: str,
    signed: bool,
    place: Callable[[float], str] = lambda x: f"x = {metres(x)}",
) -> Floats:
    """Returns the law at every x. It may be written for arrays or for one number at a time."""
    with np.errstate(all="ignore"):
        try:
            values = np.asarray(plain(law(x.copy())), dtype=float)
        except Exception:  # written for one number; a real fault comes back below
            values = np.empty(0)
        if values.shape != x.shape:
            try:
                values = np.array([float(plain(law(at))) for at in x.tolist()])
            except Exception as error:
                raise CaseError(f"{name}: the function failed: {error!r}") from error
    bad = ~np.isfinite(values) if signed else ~(np.isfinite(values) & (values >= -1e-14))
    if bad.any():
        expected = "a finite number" if signed else "a finite number, zero or more"
        raise CaseError(
            f"{name}: the function gives {values[bad][0]:g} at {place(x[bad][0])}, "
            f"expected {expected}"
        )
    return values if signed else np.maximum(values, 0.0)
