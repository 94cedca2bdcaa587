"""Our own value for each of the user's rows."""

import numpy as np

from fdsolve._types import Floats, Ints
from fdsolve.solution.rope import RopeSolution
from fdsolve.studies.check.samples import QUANTITIES, UserValues, before_a_handover
from fdsolve.studies.check.undisturbed import Undisturbed

_POINTS_AT_ONCE = 2000
_SAME_BREAK = 1e-3  # m: how near a row must lie to the break that it means


def our_values(result: RopeSolution | Undisturbed, samples: UserValues) -> Floats:
    """Takes the face of a break that suits the row better. NaN is no such cable, link or break."""
    of, members = QUANTITIES[samples.quantity].of, samples.members
    if of == "break":
        return _openings(result, members[:, 0], samples.x)
    if (leaving := before_a_handover(result.case, samples.x)).any():
        members = members.copy()
        members[leaving] += result.case.layout.count
    if of == "link":
        column, sign = link_columns(result.links, members)
    else:
        column = members[:, 0] - 1
        sign = np.where((column >= 0) & (column < result.case.cross_section.count), 1.0, np.nan)
    field, faces = getattr(result, samples.quantity), np.full((2, len(members)), np.nan)
    known = np.flatnonzero(np.isfinite(sign))
    known = known[np.argsort(samples.x[known])]
    for first in range(0, len(known), _POINTS_AT_ONCE):
        rows = known[first : first + _POINTS_AT_ONCE]
        x, point = np.unique(samples.x[rows], return_inverse=True)
        faces[:, rows] = [field(x, side)[point, column[rows]] for side in ("left", "right")]
    faces *= sign
    left, right = np.abs(faces - samples.value)
    return np.asarray(np.where(left < right, *faces))


def link_columns(links: Ints, pairs: Ints) -> tuple[Ints, Floats]:
    """Returns each pair's row in `links`, and its sign: -1 if it is reversed, NaN if no link."""
    rows = {(a, b): row for row, (a, b) in enumerate(links.tolist())}
    column = np.array([rows.get((min(pair), max(pair)), -1) for pair in pairs.tolist()])
    return column, np.where(column < 0, np.nan, np.sign(pairs[:, 1] - pairs[:, 0]))


def _openings(result: RopeSolution | Undisturbed, cables: Ints, x: Floats) -> Floats:
    cable, at, opening = np.reshape([(b.cable, b.x, b.opening) for b in result.breaks], (-1, 3)).T
    ours = np.full(len(x), np.nan)
    for row in range(len(x)):
        distance = np.where(cable == cables[row], np.abs(at - x[row]), np.inf)
        if distance.min(initial=np.inf) <= _SAME_BREAK:
            ours[row] = opening[distance.argmin()]
    return ours


def natural_size(result: RopeSolution, quantity: str) -> float:
    """Returns the quantity's size in this rope, for rows that are all zero and so have none."""
    scales, rubber = result.extrapolation.scales, result.case.rubber
    return {
        "force": result.max_force.value,
        "load_factor": result.max_force.load_factor,
        "displacement": result.extrapolation.natural_slip,
        "shear_angle": scales.angle,
        "shear_stress": scales.angle * rubber.initial_modulus * rubber.shape_factor,
        "opening": scales.opening,
    }[quantity]
