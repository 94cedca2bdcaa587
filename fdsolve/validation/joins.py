"""What must hold where one span meets the next, which the invariant within them cannot see."""

from typing import Any

import numpy as np

from fdsolve._types import Floats
from fdsolve.rope import Rope
from fdsolve.validation._along import onward_indices, spans, whole_at_stations


def misfits(case: Rope, fields: Any) -> tuple[float, float]:
    """Returns the largest misfit of a force, N, and of a displacement, m, between two spans.

    A cable that runs through has one force and one displacement on both faces. A cable that is
    broken, begins or ends there has no force on either.
    """
    row = list(spans(case))
    x, onward = np.array([span.end for span in row[:-1]]), onward_indices(case, row)
    whole = whole_at_stations(case, row, onward)[1:-1]

    def before(values: Floats) -> Floats:
        return np.take_along_axis(values, onward[:-1], axis=1)

    stiffness = np.array([span.stiffness for span in row])
    known = np.isfinite(before(stiffness[:-1]) + stiffness[1:])  # a law may taper a cable away
    left, right = before(fields.force(x, "left")), fields.force(x, "right")
    force = np.where(whole, np.abs(left - right), np.abs(left) + np.abs(right))
    jump = np.abs(before(fields.displacement(x, "left")) - fields.displacement(x, "right"))
    if case.cable.compression_ratio == 0:  # a slack cable only follows the rubber
        whole &= right > 0
    return float(force[known].max(initial=0.0)), float(jump[whole].max(initial=0.0))
