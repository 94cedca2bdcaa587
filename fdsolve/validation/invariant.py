"""What stays constant along a span, for any section and any law."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fdsolve._types import Floats
from fdsolve.rope import Rope
from fdsolve.rope.description import has_outside_forces
from fdsolve.validation._along import spans
from fdsolve.validation._rubber import ExactShearLaw
from fdsolve.validation.scope import Extension, require, require_only


class Invariant:
    """The sum over cables of (p^2 / (2 EF) - e p + q u - s u^2 / 2), less that over links of Phi.

    q is the weight and the load, s the ground's stiffness, and Phi the integral of the shear flow
    over the slip. In compression EF is the cable's stiffness there, and a slack cable's first two
    terms are 0. The sum is constant between breaks and the edges of zones, drums, transitions and
    cables.

    Some spans are left out: those under a law that varies along x, with a drum under a rope whose
    cables begin or end, with a load where there is no steel, or with a slit in a covered or
    spliced belt.

    Args:
        case: The rope.

    Raises:
        NotApplicableError: The rope's properties vary all along it, it is free sideways, or its
            rubber has crept.
    """

    def __init__(self, case: Rope) -> None:
        require_only(case, (Extension.ENDS, Extension.LOAD, Extension.GROUND, Extension.SLIT))
        self.case = case
        self._spans = [
            span
            for span in spans(case)
            if np.isfinite([*span.stiffness, *span.strain, *span.load, *span.rubber]).all()
            # A load where there is no steel acts only if rubber is there to take it.
            and not np.any([span.load, span.ground], axis=0)[span.stiffness == 0].any()
        ]
        require(self._spans, "the rope's properties vary all along it")

    def drift(self, fields: Any, x: ArrayLike) -> float:
        """Measures the most that the invariant varies within a span.

        It is a share of what errors as large as the largest force, angle and displacement would
        change it by. So the fields are wrong by at least about this share.

        Args:
            fields: A result or a closed form.
            x: The positions at which it is taken, m.

        Returns:
            That share.

        Raises:
            NotApplicableError: No two of the positions lie in one span.
        """
        case, x = self.case, np.ravel(x)
        force, angle = fields.force(x), fields.shear_angle(x)
        section, ratio = case.cross_section, case.cable.compression_ratio
        loaded = case.has_weight or has_outside_forces(case)
        moved = fields.displacement(x) if loaded else np.zeros_like(force)
        largest = [np.abs(values).max(initial=0.0) for values in (force, angle, moved)]
        law, drifts, sizes = ExactShearLaw(case.rubber_law, largest[1]), [], []
        for span in self._spans:
            here = (x > span.start) & (x < span.end)
            if here.sum() < 2:
                continue
            p, area = force[here], span.rubber * span.height * span.gap
            strain = _over(p, span.stiffness * np.where(p < 0, ratio, 1.0))
            value = (p * (strain / 2 - span.strain)).sum(axis=1) - law.work(angle[here]) @ area
            weight = section.weight * span.stiffness / section.stiffness  # a zone scales both
            u, load = moved[here], weight + span.load
            drifts.append(np.ptp(value + u @ load - u**2 @ span.ground / 2))
            slopes = np.abs(strain - span.strain).sum(axis=1), law.stress(angle[here]) @ area
            outside = np.abs(load).sum() + largest[2] * span.ground.sum()
            sizes.append(np.dot(largest, [*map(np.max, slopes), outside]))
        require(drifts, "no two positions lie in one span of constant properties")
        return float(np.max(drifts) / (2 * np.max(sizes)))


def _over(force: Floats, stiffness: Floats) -> Floats:
    return np.asarray(np.divide(force, stiffness, out=np.zeros_like(force), where=stiffness > 0))
