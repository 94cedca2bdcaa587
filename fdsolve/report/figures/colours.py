"""A result's colour scales. They depend on the result alone, so that all its figures share them."""

from typing import Any

import numpy as np

from fdsolve.report.figures.sampling import Samples
from fdsolve.solution.rope import RopeSolution

_LEAST_TOP = 1.5  # a slight overload stays pale, even if it is the rope's worst


def load_label(result: RopeSolution) -> str:
    return "load factor without the weight" if result.case.has_weight else "load factor"


def load_colours(result: RopeSolution) -> dict[str, Any]:
    """Colours the load factor without the weight: blue at no load, white at 1, red at the peak."""
    top, bottom = result.max_force.load_factor, result.min_force.load_factor
    if result.case.has_weight:
        x = [
            *result.model.spans.stations,
            result.max_force.x,
            *(site.x for site in result.ranked_sites),
        ]
        top = float(Samples(result, x).without_weight.max())
    return colours_up_to(top, bottom)


def colours_up_to(top: float, bottom: float = 0.0) -> dict[str, Any]:
    from matplotlib.colors import TwoSlopeNorm

    norm = TwoSlopeNorm(1.0, min(float(np.round(bottom, 3)), 0.0), max(top, _LEAST_TOP))
    return {"cmap": "RdBu_r", "norm": norm}


def shear_colours(result: RopeSolution, signed: bool) -> dict[str, Any]:
    """Without a sign it is green, which a plan can tell from its cords' red and blue."""
    from matplotlib.colors import Normalize

    top = result.max_shear.angle if result.sheared else 1.0
    if signed:
        return {"cmap": "PuOr", "norm": Normalize(-top, top)}
    return {"cmap": "YlGn", "norm": Normalize(0.0, top)}
