"""Fits the rubber's outline around a layout. It is the same all along the rope, in a splice too."""

import numpy as np

from fdsolve._types import Floats
from fdsolve.errors import CaseError, Problem
from fdsolve.rope.outline.cover import SIDES, Cover
from fdsolve.rope.outline.shapes import Outline, Rectangle, Round
from fdsolve.rope.parts.layouts import Hex, Layout, Tube, diameters, geometry

_THICKEST = 1e6  # cable diameters; a wider outline would round the cables away
_THINNEST = 1e-6


def is_round(layout: Layout) -> bool:
    return isinstance(layout, Hex | Tube)


def steel_width(layout: Layout, diameter: float) -> float:
    """Returns the width over the outermost cables' surfaces, m, away from any splice."""
    left, right = _extent(geometry(layout).points[:, 0], diameters(layout, diameter))
    return right - left


def outline_of(layout: Layout, diameter: Floats, cover: Cover) -> Outline:
    """Returns a circle for a hexagon, a ring for a tube, and a rectangle for any other layout."""
    (y, z), sides, size = geometry(layout).points.T, cover.given, float(diameter.max())
    for side, length in sides.items():
        if not _THINNEST * size <= length <= _THICKEST * size:
            expected = f"expected from {_THINNEST:g} to {_THICKEST:g} cable diameters"
            raise _refusal(f"found {length:g} m, {expected}", side)
    if isinstance(layout, Hex):
        if len(set(sides.values())) > 1:
            raise _refusal("a hexagon's outline is a circle; give one length")
        return Round(float(np.hypot(y, z).max()) + size / 2 + max(sides.values()))
    if isinstance(layout, Tube):
        _require(sides, "top", "bottom")
        radius = float(np.hypot(y, z).max())
        hole = radius - size / 2 - sides["bottom"]
        return Round(radius + size / 2 + sides["top"], hole if hole > _THINNEST * size else 0.0)
    _require(sides, *SIDES)
    (left, right), (bottom, top) = _extent(y, diameter), _extent(z, diameter)
    edge = sides["edge"]
    return Rectangle(left - edge, right + edge, bottom - sides["bottom"], top + sides["top"])


def _extent(centres: Floats, diameter: Floats) -> tuple[float, float]:
    return float((centres - diameter / 2).min()), float((centres + diameter / 2).max())


def _require(sides: dict[str, float], *needed: str) -> None:
    for side in needed:
        if side not in sides:
            raise _refusal(f"missing; this layout needs {', '.join(needed)}, or one length", side)


def _refusal(message: str, *side: str) -> CaseError:
    return CaseError(Problem(("rubber", "cover", *side), message))
