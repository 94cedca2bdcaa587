"""Solves one arrangement of cables: which links to keep, and the error that is left.

Links are kept until the error in the rubber's energy is under a tenth of the tolerance, and under
`_LARGE_ACCURACY`; in a small section, under `_SMALL_ACCURACY`.
"""

import math
from dataclasses import dataclass

import numpy as np

from fdsolve import limits
from fdsolve._types import Bools, Floats, Ints
from fdsolve.errors import CaseError, Problem
from fdsolve.rope.outline.energy import Springs, largest_share
from fdsolve.rope.outline.sources import Discs, Sources
from fdsolve.rope.outline.windows import Coupling, CrowdedError, Windows
from fdsolve.rope.parts.neighbours import find_neighbours

_SMALL = 64  # cables; their links cost little, however many are kept
_SMALL_ACCURACY = 1e-9
_LARGE_ACCURACY = 1e-5
_BEST_ACCURACY = 1e-12
_ROUNDING = 1e-12  # of a link
_IN_SIGHT = math.radians(120)
_FIELD_ERROR = 1e-8  # in the links; the stress at a point is right to about its square root
_NEARLY_TOUCHING = 0.3  # a rate of convergence, which a gap of 4.5 % of the diameter has


def accuracy_for(tolerance: float, cables: int) -> float:
    """Returns the error that the rubber's stiffness should keep to, as a share of itself."""
    usual = _SMALL_ACCURACY if cables <= _SMALL else _LARGE_ACCURACY
    return max(min(tolerance / 10, usual), _BEST_ACCURACY)


@dataclass(frozen=True, eq=False)
class SolvedSection:
    """Its pairs count among all of the rope's cables, from 0. Its stiffnesses are over G."""

    discs: Discs  # of the cables that are present
    cables: Ints  # which those are
    neighbours: Ints  # (pairs, 2): the layout's
    heights: Floats  # (pairs,): its default for the papers' spring; 0 where it has none
    links: Springs
    adjacent: Bools  # (links,)
    uncertain: Springs  # the links that were dropped, and the error of every other one
    error: float  # the most that the rubber's energy can be out by, as a share

    def field_around(self, cables: Ints) -> tuple[Ints, Sources]:
        """Returns the cables that these feel, and the solution among them."""
        near = np.searchsorted(self.cables, self.neighbours)
        windows = _windows(self.discs, near, self.heights, _LARGE_ACCURACY)
        window = windows.around(np.searchsorted(self.cables, np.sort(cables)))[0]
        discs, error = self.discs.only(window), _FIELD_ERROR
        while discs.points_for(error).sum() > limits.OUTLINE_POINTS and error < 1e-3:
            error *= 2
        return self.cables[window], Sources(discs, error)


def solve_section(
    every: Discs, present: Bools, neighbours: Ints, heights: Floats, accuracy: float
) -> SolvedSection:
    """Links the cables that are `present`. Rubber fills the places of the others.

    Raises:
        CaseError: If the section needs more points than can be solved for.
    """
    cables = np.flatnonzero(present)
    discs, near = every.only(cables), np.sort(np.searchsorted(cables, neighbours), axis=1)
    try:
        coupling = _windows(discs, near, heights, accuracy).coupling()
    except CrowdedError as error:
        message = _why_crowded(discs.only(error.window), cables[error.window] + 1)
        raise CaseError(Problem(("rubber", "cover"), message)) from None
    adjacent = np.isin(coupling.pairs @ [len(cables), 1], near @ [len(cables), 1])
    kept, uncertain, share = _keep(discs, coupling, adjacent, accuracy)
    pairs = cables[coupling.pairs]
    links = pairs[kept], coupling.value[kept]
    return SolvedSection(
        discs, cables, neighbours, heights, links, adjacent[kept], (pairs, uncertain), share
    )


def _windows(discs: Discs, neighbours: Ints, heights: Floats, accuracy: float) -> Windows:
    """Lets the windows of a custom layout, which has no heights, also grow across open rubber.

    Two of its rows may face each other from too far off to be neighbours.
    """
    if len(discs.radii) > 1 and not heights.any():
        points = np.column_stack([discs.centres.real, discs.centres.imag])
        neighbours = np.vstack([neighbours, find_neighbours(points, _IN_SIGHT)])
    return Windows(discs, neighbours, accuracy)


def _keep(
    discs: Discs, coupling: Coupling, adjacent: Bools, accuracy: float
) -> tuple[Bools, Floats, float]:
    """Returns which links to keep, how uncertain each pair then is, and the error of the whole.

    A long link counts for more than its stiffness, for an even shear makes it slip further.
    """
    pairs, value, error = coupling
    energy = value * np.abs(np.diff(discs.centres[pairs], axis=1)[:, 0]) ** 2
    resolved = value > 2 * error + _ROUNDING * value.max(initial=0.0) / 10
    least = accuracy * np.median(energy[adjacent]) if adjacent.any() else 0.0
    while True:
        kept = (resolved & (energy > least)) | (adjacent & (value > 0))
        uncertain = error + np.where(kept, _ROUNDING * value, np.abs(value))
        share = largest_share((pairs, uncertain), (pairs[kept], value[kept]), len(discs.radii))
        if share <= accuracy or kept[resolved].all():
            return kept, uncertain, share
        least /= 4


def _why_crowded(discs: Discs, numbers: Ints) -> str:
    limit = f"more than {limits.OUTLINE_POINTS:,} points at once"
    instead = "or give rubber.thickness in place of the cover"
    rates = discs.rates_between
    if rates.min() > _NEARLY_TOUCHING:
        return (
            f"through so much rubber each cable feels at least {len(numbers):,} others, and to "
            f"solve them together takes {limit}. Check the cover's unit, {instead}"
        )
    pair = np.sort(np.unravel_index(rates.argmin(), rates.shape))
    gap = abs(np.diff(discs.centres[pair])[0]) - discs.radii[pair].sum()
    return (
        f"cables {numbers[pair[0]]} and {numbers[pair[1]]} nearly touch, with {gap * 1e3:.3g} mm "
        f"of rubber between them, and to resolve such gaps takes {limit}. "
        f"Widen the pitch, {instead}"
    )
