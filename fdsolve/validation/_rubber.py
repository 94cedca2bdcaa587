"""The rubber's law, read from its description."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from fdsolve._types import Floats
from fdsolve.errors import CaseError
from fdsolve.rope import Rope, Rubber
from fdsolve.rope.parts.laws import evaluate
from fdsolve.rope.section.cross_section import Stretch

_PIECES = 2**15  # straight ones, for a law that is a function: its work is then right to 1e-8
_ABSURD = 1e15  # Pa; a law is not followed past it, so that its work cannot overflow


class ExactShearLaw:
    """Stress against the shear angle, shape factor included, for angles up to `reach`."""

    def __init__(self, rubber: Rubber, reach: float) -> None:
        far = max(reach * rubber.shape_factor, 1e-6)
        if callable(rubber.curve):
            end = _sound_up_to(rubber.curve, far)
            angles = end * np.linspace(0, 1, _PIECES + 1) ** 2
            stresses = np.append(0.0, evaluate(rubber.curve, angles[1:], "rubber.curve", False))
            if end < far:  # no solved rope gets there, so any continuation will do
                angles, stresses = np.append(angles, far), np.append(stresses, stresses[-1])
        else:
            points = rubber.curve or [(far, far * rubber.initial_modulus)]
            angles, stresses = np.array([(0, 0), *points, (points[-1][0] + far, points[-1][1])]).T
        top = rubber.yield_stress or math.inf
        if over := int(np.argmax(stresses > top)):
            at = np.interp(top, stresses[over - 1 : over + 1], angles[over - 1 : over + 1])
            angles = np.append(angles[:over], [at, angles[-1]])
            stresses = np.append(stresses[:over], [top, top])
        self.angles: Floats = angles / rubber.shape_factor
        self._stresses = stresses
        pieces = np.diff(self.angles) * (stresses[1:] + stresses[:-1]) / 2
        self._works = np.append(0.0, np.cumsum(pieces))

    def stress(self, angle: Floats) -> Floats:
        """In size."""
        return np.asarray(np.interp(np.abs(angle), self.angles, self._stresses))

    def work(self, angle: Floats) -> Floats:
        """The integral of the stress over the angle."""
        piece = np.searchsorted(self.angles, np.abs(angle), "right") - 1
        mean = (self._stresses[piece] + self.stress(angle)) / 2
        return np.asarray(self._works[piece] + mean * (np.abs(angle) - self.angles[piece]))


def _sound_up_to(curve: Callable[[Any], Any], far: float) -> float:
    """Returns how far, at most to that angle, the function gives stresses that do not fall."""

    def is_sound(end: float) -> bool:
        try:
            stresses = evaluate(curve, np.linspace(0, end, 257)[1:], "rubber.curve", False)
        except CaseError:
            return False
        return bool((np.diff(stresses) >= -1e-9 * stresses[1:]).all() and stresses[-1] < _ABSURD)

    if is_sound(far):
        return far
    sound, unsound = 0.0, far
    while unsound - sound > 1e-6 * unsound > 1e-15:
        middle = (sound + unsound) / 2
        sound, unsound = (middle, unsound) if is_sound(middle) else (sound, middle)
    return sound


def heights(case: Rope, stretch: Stretch | None = None) -> Floats:
    """Returns b of each link, its shear flow over its stress; within a stretch, if given."""
    section, rubber = stretch or case.cross_section, case.rubber
    return section.link_stiffness * section.gap / (rubber.initial_modulus * rubber.shape_factor)


def proportional_limit(rubber: Rubber) -> float:
    """Gives the stress up to which a law is known to be straight.

    Args:
        rubber: The rubber.

    Returns:
        The stress in Pa: infinite for linear rubber, and 0 for a function or a pull-out force.
    """
    if callable(rubber.curve) or rubber.pull_out:  # only a section turns that force into a stress
        return 0.0
    return min(rubber.yield_stress or math.inf, rubber.curve[0][1] if rubber.curve else math.inf)


def largest_stress(rubber: Rubber) -> float:
    """Where the law ends flat; infinite if it is not known to."""
    top = rubber.yield_stress or math.inf
    if callable(rubber.curve):
        reached = math.isfinite(top) and ExactShearLaw(rubber, 1e2).stress(np.array(1e2)) == top
        return top if reached else math.inf
    return min(top, rubber.curve[-1][1] if rubber.curve else math.inf)
