"""The laws of the rubber and of the cables. Every static solver takes them from here.

Both are elastic, never fall, and are made of straight pieces. They are written as the angle, or the
strain, at which the linear material would carry the same. The time steps have their own form of the
cables' law, in `solvers.waves.slack`.
"""

from typing import NamedTuple

import numpy as np

from fdsolve._types import Bools, Floats, Ints
from fdsolve.errors import CaseError
from fdsolve.rope import Rubber
from fdsolve.scheme.sampled_curve import MISFIT, SampledCurve, sampled

_NEARLY_FLAT = 1e-3  # a function this close to its last stress has yielded: tanh never gets there


def taut(strain: Floats, compression_ratio: float, slack: Bools | None = None) -> Floats:
    """Returns a cable's force over its stiffness. `slack` says where that is already known."""
    return np.where(strain < 0 if slack is None else slack, strain * compression_ratio, strain)


class Crossings(NamedTuple):
    """The law's kinks that lie between pairs of angles."""

    pair: Ints
    place: Floats  # 0 at the pair's first angle, 1 at its second
    bend: Floats  # by how much the slope changes there, from the first angle to the second


class ShearLaw:
    """stress = rubber factor * modulus * law(angle), and flow = link * gap * law(angle).

    A user's function may stop being sound at some angle. Past it the law goes on rising in a
    straight line, so that the equations keep their one solution and nothing seems to pull out. A
    result that reaches that line is not the user's, and `require_valid` refuses it.

    Attributes:
        limit: The angle up to which the law is linear.
        yield_angle: The angle past which it rises no further.
        last_angle: The angle past which it is not known, and is taken to be flat.
        valid_angle: The angle past which a user's function is not sound.
        most: The law's largest value. Each of these five is infinite if there is none.
        misfit: The share by which the straight pieces may miss a user's function.
    """

    def __init__(self, rubber: Rubber, linear: bool = False) -> None:
        """If `linear`, the rubber stays on its first slope, whatever its law."""
        self.modulus = rubber.initial_modulus * rubber.shape_factor
        self.linear = linear or rubber.linear
        self.misfit = 2 * MISFIT if callable(rubber.curve) else 0.0
        self.limit = self.yield_angle = self.last_angle = self.valid_angle = self.most = np.inf
        if self.linear:
            return
        angle, stress, self._fault = _points(rubber)
        self._shape_factor = rubber.shape_factor
        angle, value = angle / rubber.shape_factor, stress / self.modulus
        self._kinks, self._values = (np.concatenate([-a[::-1], a]) for a in (angle, value))
        slopes = np.diff(self._values) / np.diff(self._kinks)
        self.limit = float(angle[0])
        top = value[-1] * (1 - _NEARLY_FLAT) if callable(rubber.curve) else value[-1]
        flat_from = float(angle[(value >= top).argmax()])
        if self._fault:
            self.valid_angle = float(angle[-1])
            self._last_slope = max(float(slopes[-1]), float(value[-1] / angle[-1]))
            if flat_from < 0.9 * self.valid_angle:  # a plateau comes before the fault
                self.yield_angle = flat_from
        else:
            self.most, self.yield_angle, self._last_slope = float(value[-1]), flat_from, 0.0
            if rubber.yield_stress is None or stress[-1] < rubber.yield_stress:
                self.last_angle = float(angle[-1])
        self._slopes = np.concatenate([[self._last_slope], slopes, [self._last_slope]])

    def __call__(self, angle: Floats) -> Floats:
        if self.linear:
            return angle
        value: Floats = np.interp(angle, self._kinks, self._values)
        if self._fault:
            beyond = angle - np.clip(angle, -self.valid_angle, self.valid_angle)
            return value + self._last_slope * beyond
        return value

    def require_valid(self, angle: float) -> None:
        """Refuses a result whose largest shear angle is this one, if the law does not hold there.

        Raises:
            CaseError: If the angle is past `valid_angle`.
        """
        if abs(angle) > self.valid_angle:
            raise CaseError(
                f"rubber.curve: past the angle {self.valid_angle * self._shape_factor:.4g} the "
                f"function {self._fault}, and the rubber is sheared further than that. Give a "
                "smaller load, or a law that goes on from there and does not fall"
            )

    def slope(self, angle: Floats) -> Floats:
        if self.linear:
            return np.ones_like(angle)
        return self._slopes[np.searchsorted(self._kinks, angle)]

    def steepest(self, angle: float = np.inf) -> float:
        """Returns the law's largest slope up to this angle."""
        if self.linear:
            return 1.0
        middle = len(self._slopes) // 2
        return float(self._slopes[middle : np.searchsorted(self._kinks, angle) + 1].max(initial=1))

    def angle_steeper_than(self, slope: float) -> float:
        """Returns the least angle past which the law's slope exceeds this one, or infinity."""
        if self.steepest() <= slope:
            return np.inf
        middle = len(self._slopes) // 2
        return float(self._kinks[middle + (self._slopes[middle + 1 :] > slope).argmax()])

    def crossings(self, first: Floats, second: Floats) -> Crossings:
        start, end = np.searchsorted(self._kinks, first), np.searchsorted(self._kinks, second)
        count = np.abs(end - start)
        pair = np.repeat(np.arange(len(count)), count)
        kink = np.arange(len(pair)) + (np.minimum(start, end) - np.cumsum(count) + count)[pair]
        rise = (second - first)[pair]
        bend = (self._slopes[kink + 1] - self._slopes[kink]) * np.sign(rise)
        return Crossings(pair, (self._kinks[kink] - first[pair]) / rise, bend)

    def mean(self, first: Floats, second: Floats) -> Floats:
        """Returns the law's mean between two angles."""
        pair, place, bend = self.crossings(first.ravel(), second.ravel())
        sag = np.bincount(pair, bend * place * (1 - place), first.size).reshape(first.shape)
        return np.asarray(self(first) + self(second) - sag * (second - first)) / 2


def _points(rubber: Rubber) -> SampledCurve:
    """Returns the kinks after the origin, up to the yield stress."""
    limit = rubber.yield_stress or np.inf
    if rubber.curve is None:
        return SampledCurve(np.array([limit / rubber.initial_modulus]), np.array([limit]), None)
    if callable(rubber.curve):
        angle, stress, fault = sampled(rubber.curve)
    else:
        (angle, stress), fault = np.array(rubber.curve).T, None
    if stress[-1] < limit:
        return SampledCurve(angle, stress, fault)
    last = int((stress >= limit).argmax())
    stresses, angles = (np.append(0.0, values)[last : last + 2] for values in (stress, angle))
    angle = np.append(angle[:last], np.interp(limit, stresses, angles))
    return SampledCurve(angle, np.append(stress[:last], limit), None)
