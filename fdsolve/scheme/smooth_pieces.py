"""Splits the range of a user's function into pieces on which it is smooth.

Extrapolation needs a smooth law between stations, and a mesh can step over a narrow pit without
seeing it. A function does not tell where its kinks, jumps and pits are, so they are searched for.
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from fdsolve._types import Floats
from fdsolve.errors import CaseError

PROBES = 20_001
_DEGREE = 14
_MISFIT = 1e-9  # of the function's largest value
_MOST_PIECES = 1_000
_FIT_AT = chebyshev.chebpts1(_DEGREE + 1)
_FIT = np.linalg.inv(chebyshev.chebvander(_FIT_AT, _DEGREE))
_TEST_AT = chebyshev.chebpts2(2 * _DEGREE + 1)


def smooth_pieces(
    law: Callable[[Floats], Floats], start: float, end: float, rounding: float, name: str
) -> list[float]:
    """Returns the inner ends of pieces, each as long as a polynomial can follow the law."""
    probes = np.linspace(start + rounding, end - rounding, PROBES)
    values = law(probes)
    allowed = _MISFIT * np.abs(values).max()

    def misfit(a: float, b: float, x: Floats, actual: Floats) -> Floats:
        """Returns how far the polynomial that follows the law from a to b misses it at x."""
        middle, half = (a + b) / 2, (b - a) / 2
        series = _FIT @ law(middle + half * _FIT_AT)
        return np.asarray(actual - chebyshev.chebval((x - middle) / half, series))

    def smooth(a: float, b: float) -> bool:
        x = a + (b - a) * (_TEST_AT + 1) / 2
        if np.abs(misfit(a, b, x, law(x))).max() > allowed:
            return False
        inside = slice(*np.searchsorted(probes, [a, b]))
        return bool(np.abs(misfit(a, b, probes[inside], values[inside])).max(initial=0) <= allowed)

    def sharpened(a: float, b: float) -> float:
        """A kink shows only once it is passed. Its misfit is a line that leads back to it."""
        step = min(1e-6 * (b - a), (end - b) / 4)
        x = b + step * np.array([1.0, 2.0])
        first, second = misfit(a, b, x, law(x))
        kink = 1.5 * abs(first) < abs(second) < 2 * abs(first)
        return float(x[0] - step * first / (second - first)) if kink else b

    edges = [start]
    shortest = max(1e-7 * (end - start), 8 * rounding)
    while end - edges[-1] > 2 * shortest and not smooth(edges[-1] + rounding, end - rounding):
        if len(edges) > _MOST_PIECES:
            raise CaseError(f"{name}: the function is too rough to resolve; give it as a Table")
        good, bad = edges[-1] + shortest, end - rounding
        while bad - good > max(1e-16 * (end - start), 4e-16 * abs(bad)):
            middle = (good + bad) / 2
            good, bad = (middle, bad) if smooth(edges[-1] + rounding, middle) else (good, middle)
        if end - bad < shortest:
            break
        edges.append(sharpened(edges[-1] + rounding, bad))
    return edges[1:]


def inner_ends(law: Callable[[Floats], Floats], ends: Floats, rounding: float) -> Floats:
    """Returns the two ends, each moved just inside if the law jumps there."""
    inward = np.array([rounding, -rounding])
    at, near, further = law(np.concatenate([ends + n * inward for n in range(3)])).reshape(3, 2)
    jumps = np.abs(at - near) > 10 * np.abs(near - further)
    return np.where(jumps, ends + inward, ends)
