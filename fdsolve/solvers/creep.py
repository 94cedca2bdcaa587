"""Rubber that creeps: the rope at an age, as a weighted sum of elastic ropes.

With the rubber's modulus at a share g of its first, every displacement is a sum of terms
1 / (1 - t (1 - g)). Here t, from 0 to 1, is the rubber's part in the energy of one shape. Such a
term's history under a load that comes at once is known from its Laplace transform. So weights are
fitted for a few moduli, such that the weighted elastic answers give that history for every t. They
then do so for the whole rope, and the misfit over t bounds the error in time.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fdsolve._types import Floats
from fdsolve.rope import Rubber
from fdsolve.rope.parts.materials import lasting_share
from fdsolve.scheme.model import Model
from fdsolve.solvers.condensed.solver import CondensedSolution
from fdsolve.solvers.direct import NodalSolution

_MOST_MODULI = 24  # rubber that keeps 30 % of its modulus needs about 9, and 1 % all of these
_BELOW_CREEP = 0.3  # of the modulus that rubber alone has crept to; softer ropes add nothing
_SHAPES = 400  # the values of t that are fitted; their misfit is a smooth curve
_CONTOUR = 28  # points on Talbot's contour; its error falls 3.9 times with each, down to rounding
_CANCELLING = 30.0  # a force is a sum of terms of both signs; this is a margin, not a bound
_TIME_SHARE = 0.1  # of the tolerance


class Weights(NamedTuple):
    """The elastic ropes that stand for one at an age."""

    shares: Floats  # of the rubber's modulus on first loading
    weights: Floats  # they sum to 1
    error: float  # as a share of the largest value of each kind


class Part(NamedTuple):
    """One elastic rope, solved on one level."""

    weight: float
    model: Model
    solution: NodalSolution | CondensedSolution


@dataclass(frozen=True, eq=False)
class AgedSolution:
    """One level of a rope at an age. All its parts have the same mesh."""

    parts: tuple[Part, ...]
    error: float  # in time

    @property
    def level(self) -> int:
        return self.parts[0].solution.level


def weights_for(rubber: Rubber, age: float, tolerance: float) -> Weights:
    """Returns the fewest moduli that are well within the tolerance, or else the best of all."""
    lasting = lasting_share(rubber)
    if math.isinf(age):
        return Weights(np.array([lasting]), np.ones(1), 0.0)
    # The terms change fastest where the rubber holds a shape almost alone.
    softest = lasting ** ((1 - np.cos(np.linspace(0, np.pi, _SHAPES))) / 2)
    t = np.minimum((1 - softest) / (1 - lasting), 1.0)[:, None]
    creep = _creep(rubber, age, t)
    # An error counts against the displacement, and against the stress that is left.
    scale = (1 + t[:, 0] * creep) * (1 - creep[0])
    lowest = max(lasting, _BELOW_CREEP / (1 + creep[-1]))
    tried = []
    for count in range(2, _MOST_MODULI + 1):
        shares = lowest ** ((1 - np.cos(np.linspace(0, np.pi, count))) / 2)
        elastic = (1 - shares[1:]) / (1 - t * (1 - shares[1:]))  # the new rubber's is 0
        weights = np.linalg.lstsq(elastic / scale[:, None], creep / scale, rcond=1e-15)[0]
        misfit = np.abs((elastic @ weights - creep) / scale).max()
        error = _CANCELLING * float(misfit) + 1e-14 * float(np.abs(weights).sum())
        tried.append(Weights(shares, np.append(1 - weights.sum(), weights), error))
        if error <= _TIME_SHARE * tolerance:
            break
    return min(tried, key=lambda weights: weights.error)


def _creep(rubber: Rubber, age: float, t: Floats) -> Floats:
    """Returns for each row of t by how much that term has grown at this age, over t.

    It inverts the transform on Talbot's contour, which suits poles on the negative real axis.
    """
    angle = np.pi * (np.arange(_CONTOUR // 2) + 0.5) * 2 / _CONTOUR  # the upper half
    z = _CONTOUR * (0.5017 * angle / np.tan(0.6407 * angle) - 0.6122 + 0.2645j * angle)
    rise = 0.5017 * (1 / np.tan(0.6407 * angle) - 0.6407 * angle / np.sin(0.6407 * angle) ** 2)
    lost = sum(term.share * age / (age + z * term.time) for term in rubber.relaxation)
    return np.asarray(
        2 * (np.exp(z) / z * (rise + 0.2645j) * lost / (1 - t * lost)).imag.sum(axis=1)
    )
