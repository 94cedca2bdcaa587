"""The k_G with which the papers' spring would open a break as much as the real outline does.

Alone in an endless rope of linear rubber, a break's opening is known from the section's modes, and
goes as one over the root of k_G. Where the rope is quick to solve again, that value is then fitted
to the break as it is, with the rope's ends and its other damage.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh

from fdsolve._threads import one_blas_thread
from fdsolve._types import Floats, Ints
from fdsolve.rope import Custom, Rope
from fdsolve.rope.outline.energy import Springs
from fdsolve.solution.rope import RopeSolution
from fdsolve.solution.solving import solve_rope

_NEAREST = 200  # whole cables; further ones alter the ratio of two openings by under 1e-4
_QUICK = 100_000  # unknowns
_LEAST_SLOPE = 0.2  # of the opening against k_G, in logarithms; with less, it tells little of k_G
_MOST_SOLVES = 5


class ShapeFactor(NamedTuple):
    value: float
    height: float | None  # the b that it goes with, m; None for the layout's several defaults
    cables: tuple[int, ...]  # the broken ones, from 1
    alone: bool = True  # whether it is for the break alone in an endless rope


def shape_factor(result: RopeSolution) -> ShapeFactor | None:
    """Returns it for the widest break, or else for one where the shear is largest."""
    if not (result.case.cover and result.sheared):
        return None
    x, broken = result.max_shear.x, [result.max_shear.cables[0]]
    span = result.extrapolation.peaks["angle"].span
    if result.breaks:
        widest = max(result.breaks, key=lambda item: item.opening)
        x = widest.x
        broken = sorted({item.cable for item in result.breaks if item.x == x})
        span = int(result.model.spans.locate(np.array([x]))[0][0])
    solved = result.model.spans.stretch_of(span).solved
    assert solved
    is_broken = np.isin(solved.cables + 1, broken)
    if is_broken.all() or not is_broken.any():
        return None

    centres, radii = solved.discs.centres, solved.discs.radii
    a, b = np.searchsorted(solved.cables, solved.neighbours).T
    distance = np.abs(centres[a] - centres[b])
    heights = solved.heights if solved.heights.all() else np.full(len(a), np.median(distance))
    papers = solved.neighbours, heights / (distance - radii[a] - radii[b])

    from_breaks = np.abs(centres[:, None] - centres[is_broken]).min(axis=1)
    near = np.sort(solved.cables[np.argsort(from_breaks, kind="stable")[: _NEAREST + len(broken)]])
    stiffness, cut = result.model.cross.stiffness, solved.cables[is_broken]
    with one_blas_thread():
        guessed, real = (
            _opening(springs, stiffness, near, cut) for springs in (papers, solved.links)
        )
    height = float(heights[0]) if np.ptp(heights) <= 1e-9 * heights[0] else None
    lone = ShapeFactor((guessed / real) ** 2, height, tuple((cut + 1).tolist()))
    if result.breaks and result.case.linear and result.unknowns <= _QUICK:
        return _fitted(result, lone)
    return lone


def _fitted(result: RopeSolution, lone: ShapeFactor) -> ShapeFactor:
    """Finds the k_G that gives the widest opening, by the secant method in logarithms."""
    openings = [item.opening for item in result.breaks]
    widest, value, slope, step, last = int(np.argmax(openings)), lone.value, 0.5, 0.0, 0.0
    for _ in range(_MOST_SOLVES):
        opening = solve_rope(_with_spring(result.case, value, lone.height)).breaks[widest].opening
        if min(opening, openings[widest]) <= 0:
            break
        miss = math.log(opening / openings[widest])
        if abs(miss) < 1e-4:
            return lone._replace(value=value, alone=False)
        if step and (slope := (last - miss) / step) < _LEAST_SLOPE:
            break
        step, last = miss / slope, miss
        value *= math.exp(step)
    return lone


def _with_spring(case: Rope, value: float, height: float | None) -> Rope:
    thickness = height if isinstance(case.layout, Custom) else None
    rubber = replace(case.rubber, cover=None, shape_factor=value, thickness=thickness)
    belt = case.belt and replace(case.belt, covers=None)
    return case.replace(rubber=rubber, belt=belt, tolerance=1e-4)


def _opening(springs: Springs, stiffness: Floats, cables: Ints, broken: Ints) -> float:
    """Returns the widest opening among these `cables`, but for a constant factor."""
    among = np.isin(springs[0], cables).all(axis=1)
    a, b = np.searchsorted(cables, springs[0][among]).T
    rubber = np.zeros((len(cables), len(cables)))
    rubber[a, b] = rubber[b, a] = -springs[1][among]
    rubber -= np.diag(rubber.sum(axis=1))
    squares, shapes = eigh(rubber, np.diag(stiffness[cables]))
    forces = stiffness[broken, None] * shapes[np.searchsorted(cables, broken)]
    resistance = forces * np.sqrt(np.maximum(squares, 0)) @ forces.T
    return float(np.linalg.solve(resistance, stiffness[broken]).max())
