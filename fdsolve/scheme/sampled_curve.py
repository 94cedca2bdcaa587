"""Follows a user's function for the rubber with straight pieces, as far as it is sound.

A law need only hold up to the angle that the rope reaches, which is not known before the solve. So
a fault of the function is no error here: the pieces end before it, and say what it is.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from fdsolve._types import Bools, Floats
from fdsolve.errors import CaseError
from fdsolve.rope.parts.laws import plain

MISFIT = 3e-8  # of the straight pieces, as a share of the stress
_ANGLES = np.geomspace(1e-6, 100.0, 1001)  # the first samples
_MOST_POINTS = 200_000
_STEEPEST = 1e6  # times the first slope; Newton's method cannot follow a steeper law
_USUAL_MODULUS = 1e6  # Pa; it stands in for a first slope that is smaller
_FAULT_WIDTH = 1e-7  # as a share of the angle: how closely a fault is located
_LEVEL = 0.05  # a law that gains less than this share over the last half of the angles ends flat

Curve = Callable[[Any], Any]


class SampledCurve(NamedTuple):
    """The kinks after the origin. The arrays are shared, and must not be changed."""

    angle: Floats
    stress: Floats  # Pa
    fault: str | None  # what the function does past the last angle; None if it ends flat


class _Samples:
    """A function with its first samples, as the key of a cache.

    The samples are part of the key, for a function may read a parameter that has since changed.
    """

    def __init__(self, curve: Curve) -> None:
        self.curve, self.stress = curve, _stresses(curve, _ANGLES)
        self.key = id(curve), self.stress.tobytes()

    def __hash__(self) -> int:
        return hash(self.key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Samples) and self.key == other.key


def sampled(curve: Curve) -> SampledCurve:
    """Returns the straight pieces that follow the function."""
    with np.errstate(all="ignore"):
        return _followed(_Samples(curve))


@lru_cache(maxsize=8)
def _followed(samples: _Samples) -> SampledCurve:
    """Halves each piece until its chord follows the function, and drops all after a fault."""
    curve, angle, stress = samples.curve, _ANGLES, samples.stress
    steepest = _STEEPEST * max(stress[0] / angle[0], _USUAL_MODULUS)
    doubtful, fault = np.ones(len(angle) - 1, dtype=bool), None
    while True:
        faulty = _faulty(angle, stress, steepest)
        if faulty.any():
            end = int(faulty.argmax()) + 2
            angle, stress, doubtful = angle[:end], stress[:end], doubtful[: end - 1]
            doubtful[-1] = True
            fault = "falls"  # unless more is known: a slight fall may fade as its piece is halved
            if angle[-1] - angle[-2] < _FAULT_WIDTH * angle[-1]:
                fault = _named_fault(curve, angle, stress)
                angle, stress, doubtful = angle[:-1], stress[:-1], doubtful[:-1]
        if len(angle) > _MOST_POINTS:
            angle, stress = angle[:_MOST_POINTS], stress[:_MOST_POINTS]
            doubtful, fault = doubtful[: _MOST_POINTS - 1], "is too rough to follow"
        if not doubtful.any():
            break
        angle, stress, doubtful = _halved(curve, angle, stress, doubtful, bool(faulty.any()))
    if len(angle) < 2:
        raise CaseError(f"rubber.curve: the function {fault} from the start")
    if fault is None and stress[-1] > (1 + _LEVEL) * np.interp(angle[-1] / 2, angle, stress):
        fault = "is not followed"

    stress = np.maximum.accumulate(stress)
    slope = np.diff(stress, prepend=0.0) / np.diff(angle, prepend=0.0)
    kinked = np.append(np.abs(np.diff(slope)) > 1e-11 * slope[0], True)
    return SampledCurve(angle[kinked], stress[kinked], fault)


def _halved(
    curve: Curve, angle: Floats, stress: Floats, doubtful: Bools, ends_badly: bool
) -> tuple[Floats, Floats, Bools]:
    """Returns the same with a point in each doubtful piece whose chord misses the function.

    If it `ends_badly`, the last piece is halved in any case, to close in on the fault.
    """
    piece = np.flatnonzero(doubtful)
    middle = (angle[piece] + angle[piece + 1]) / 2
    value = _stresses(curve, middle)
    follows = np.abs(value - (stress[piece] + stress[piece + 1]) / 2) <= MISFIT * value
    missed = ~follows | np.isinf(value)
    missed[-1] |= ends_badly
    piece, middle, value = piece[missed], middle[missed], value[missed]
    doubtful = np.zeros_like(doubtful)
    doubtful[piece] = True
    return (
        np.insert(angle, piece + 1, middle),
        np.insert(stress, piece + 1, value),
        np.insert(doubtful, piece + 1, True),
    )


def _faulty(angle: Floats, stress: Floats, steepest: float) -> Bools:
    """Returns for each piece whether it has no value, falls, is too steep or is too short."""
    rise, width = np.diff(stress), np.diff(angle)
    sound = (rise >= -1e-12 * stress[1:]) & (rise <= steepest * width)
    return np.asarray(~sound | (width < 1e-14 * angle[1:]))


def _named_fault(curve: Curve, angle: Floats, stress: Floats) -> str:
    """Says what is wrong with the last piece."""
    try:
        last = _stress(curve, float(angle[-1]))
    except Exception as error:
        return f"fails with {error!r}"
    if np.isnan(last):
        return "gives no number"
    if last < stress[-2]:
        return "falls"
    # Ahead of a pole the slope is already steep, and ahead of a jump it is not.
    back = angle[-2] * (1 - 10 * _FAULT_WIDTH)
    ahead = (stress[-2] - _stresses(curve, np.array([back]))[0]) / (angle[-2] - back)
    steep_already = ahead > 0.1 * (last - stress[-2]) / (angle[-1] - angle[-2])
    return "blows up" if steep_already or np.isinf(last) else "jumps"


def _stresses(curve: Curve, angles: Floats) -> Floats:
    """Returns the stress at these rising angles, and NaN from the first at which it fails."""
    try:
        values = np.asarray(plain(curve(angles.copy())))
        if values.shape == angles.shape and values.dtype.kind in "fiu":
            return values.astype(float)
    except Exception:  # it is written for one number, or fails at some of these
        pass
    values = np.full(len(angles), np.nan)
    for number, angle in enumerate(angles.tolist()):
        try:
            values[number] = _stress(curve, angle)
        except Exception:  # `_named_fault` asks again, and quotes the error
            break
    return values


def _stress(curve: Curve, angle: float) -> float:
    try:
        value = curve(angle)
    except (TypeError, AttributeError, IndexError):  # it is written for arrays
        value = curve(np.array([angle]))
    return float(np.asarray(plain(value)).item())
