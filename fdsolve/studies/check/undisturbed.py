"""The rope as it would be if nothing disturbed it, against which an agreement is weighed."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from fdsolve._types import Floats, Ints
from fdsolve.scheme.model import Model
from fdsolve.solution.rope import RopeSolution, Side
from fdsolve.validation.scope import without_disturbances


class Undisturbed:
    """The same rope without breaks, zones or bends, new and held straight between plain ends.

    Its sections stay plane: the cables share the tension by their stiffness, and no rubber shears.
    So what the rubber passes on where cables begin or end, as in a splice, is a disturbance too.
    """

    def __init__(self, result: RopeSolution) -> None:
        self.case, self.links = result.case, result.links
        self.breaks = tuple(replace(item, opening=0.0) for item in result.breaks)
        self._model = model = Model(without_disturbances(self.case))
        self._nominal_force = self.case.load.per_cable or model.tension / model.spans.loaded_cables

    def _located(self, x: ArrayLike, side: Side) -> tuple[Ints, Floats]:
        spans = self._model.spans
        span, at = spans.locate(np.asarray(x, dtype=float), side)
        return span, at - spans.stations[span]

    def force(self, x: ArrayLike, side: Side) -> Floats:
        return self._model.plane.force(*self._located(x, side)).T

    def load_factor(self, x: ArrayLike, side: Side) -> Floats:
        return self.force(x, side) / self._nominal_force

    def displacement(self, x: ArrayLike, side: Side) -> Floats:
        plane = self._model.plane.displacement(*self._located(x, side))
        return np.tile(plane[:, None], self.case.cross_section.count)

    def shear_angle(self, x: ArrayLike, side: Side) -> Floats:
        return np.zeros((np.size(x), len(self.links)))

    shear_stress = shear_angle
