"""The laws of the rubber and of the cables. Each stands here, and nowhere else.

Both are elastic, never fall, and are made of straight pieces. They are written as the angle, or the
strain, at which the linear material would carry the same.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from fdsolve._types import Bools, Floats, Ints
from fdsolve.errors import CaseError
from fdsolve.rope import Rubber
from fdsolve.rope.laws import evaluate

_ANGLES = np.geomspace(1e-6, 100.0, 1001)  # a user's function is followed over these
_MISFIT = 3e-8  # of the straight pieces that follow it, as a share of the stress
_MOST_POINTS = 200_000


def taut(strain: Floats, compression_ratio: float, slack: Bools | None = None) -> Floats:
    """The cable's law: its force over its stiffness. `slack` says where that is already known."""
    return np.where(strain < 0 if slack is None else slack, strain * compression_ratio, strain)


class Crossings(NamedTuple):
    """The law's kinks that lie between pairs of angles."""

    pair: Ints
    place: Floats  # 0 at the pair's first angle, 1 at its second
    bend: Floats  # by how much the slope changes there, from the first angle to the second


class ShearLaw:
    """stress = rubber factor * modulus * law(angle), and flow = link * gap * law(angle)."""

    def __init__(self, rubber: Rubber, linear: bool = False) -> None:
        """If `linear`, the rubber stays on its first slope, whatever its law."""
        self.modulus = rubber.initial_modulus * rubber.shape_factor
        self.linear = linear or rubber.linear
        self.misfit = 2 * _MISFIT * callable(rubber.curve)
        # The angles past which the law is not linear, rises no further, and is not known
        self.limit = self.yield_angle = self.last_angle = np.inf
        if self.linear:
            return
        angle, stress = _points(rubber)
        angle, value = angle / rubber.shape_factor, stress / self.modulus
        self.limit, self.most = float(angle[0]), float(value[-1])
        flat = value >= self.most * (1 - 1e-3 * callable(rubber.curve))  # tanh never gets there
        self.yield_angle = float(angle[flat.argmax()])
        if rubber.yield_stress is None or stress[-1] < rubber.yield_stress:
            self.last_angle = float(angle[-1])
        self._kinks, self._values = (np.concatenate([-a[::-1], a]) for a in (angle, value))
        self._slopes = np.concatenate([[0.0], np.diff(self._values) / np.diff(self._kinks), [0.0]])

    def __call__(self, angle: Floats) -> Floats:
        return angle if self.linear else np.interp(angle, self._kinks, self._values)

    def slope(self, angle: Floats) -> Floats:
        if self.linear:
            return np.ones_like(angle)
        return self._slopes[np.searchsorted(self._kinks, angle)]

    def crossings(self, first: Floats, second: Floats) -> Crossings:
        start, end = np.searchsorted(self._kinks, first), np.searchsorted(self._kinks, second)
        count = np.abs(end - start)
        pair = np.repeat(np.arange(len(count)), count)
        kink = np.arange(len(pair)) + (np.minimum(start, end) - np.cumsum(count) + count)[pair]
        rise = (second - first)[pair]
        bend = (self._slopes[kink + 1] - self._slopes[kink]) * np.sign(rise)
        return Crossings(pair, (self._kinks[kink] - first[pair]) / rise, bend)

    def mean(self, first: Floats, second: Floats) -> Floats:
        """Of the law, between two angles."""
        pair, place, bend = self.crossings(first.ravel(), second.ravel())
        sag = np.bincount(pair, bend * place * (1 - place), first.size).reshape(first.shape)
        return np.asarray(self(first) + self(second) - sag * (second - first)) / 2


def _points(rubber: Rubber) -> tuple[Floats, Floats]:
    """The kinks after the origin: their angles and their stresses."""
    limit = rubber.yield_stress or np.inf
    if rubber.curve is None:
        return np.array([limit / rubber.initial_modulus]), np.array([limit])
    angle, stress = _sampled(rubber.curve) if callable(rubber.curve) else np.array(rubber.curve).T
    if stress[-1] >= limit:
        last = int((stress >= limit).argmax())
        stresses, angles = (np.append(0.0, values)[last : last + 2] for values in (stress, angle))
        angle = np.append(angle[:last], np.interp(limit, stresses, angles))
        stress = np.append(stress[:last], limit)
    return angle, stress


def _sampled(curve: Callable[[Any], Any]) -> tuple[Floats, Floats]:
    """Halves each piece until its chord follows the function, and joins those that are in line."""

    def stress_at(angle: Floats) -> Floats:
        return evaluate(curve, angle, "rubber.curve", signed=False, place="the angle {:g}".format)

    angle, stress = _ANGLES, stress_at(_ANGLES)
    doubtful = np.arange(len(angle) - 1)
    while len(doubtful):
        if falls := np.flatnonzero(np.diff(stress) < -1e-12 * stress[1:]).tolist():
            raise CaseError(
                f"rubber.curve: the function falls past the angle {angle[falls[0]]:.4g}. A falling "
                "curve has no one solution; keep it flat from there"
            )
        middle = (angle[doubtful] + angle[doubtful + 1]) / 2
        if len(angle) > _MOST_POINTS or (middle - angle[doubtful] < 1e-14 * middle).any():
            raise CaseError("rubber.curve: the function jumps or is too rough; give it as points")
        value = stress_at(middle)
        off = np.abs(value - (stress[doubtful] + stress[doubtful + 1]) / 2) > _MISFIT * value
        doubtful = doubtful[off]
        angle = np.insert(angle, doubtful + 1, middle[off])
        stress = np.insert(stress, doubtful + 1, value[off])
        doubtful = np.add.outer(doubtful + np.arange(len(doubtful)), [0, 1]).ravel()
    stress = np.maximum.accumulate(stress)
    slope = np.diff(stress, prepend=0.0) / np.diff(angle, prepend=0.0)
    kinked = np.append(np.abs(np.diff(slope)) > 1e-11 * slope[0], True)
    return angle[kinked], stress[kinked]
