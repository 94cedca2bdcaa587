"""Our own value for each of the user's rows."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fdsolve._types import Bools, Floats, Ints
from fdsolve.solution.rope import RopeSolution
from fdsolve.studies.check.samples import QUANTITIES, UserValues, before_a_handover
from fdsolve.studies.check.undisturbed import Undisturbed

_POINTS_AT_ONCE = 2000
_SAME_BREAK = 1e-3  # m: how near a row must lie to the break that it means


def our_values(result: RopeSolution | Undisturbed, samples: UserValues) -> Floats:
    """Returns ours on each row's face. NaN stands for no such cable, link or break."""
    left, right = _on_both_faces(result, samples)
    on_left_face = False if samples.on_left_face is None else samples.on_left_face
    return np.asarray(np.where(on_left_face, left, right))


def with_faces(
    result: RopeSolution, columns: Sequence[UserValues], free_datum: bool = False
) -> list[UserValues]:
    """Gives each section the face of its breaks that suits it better, in all its rows at once.

    Rows that chose for themselves would let a wrong sign pass, for the shear changes its sign from
    face to face. A table may list a section twice, once for each face. At a limit of the values'
    stretch, only the face within that stretch will do.
    """
    sections = [_sections(samples) for samples in columns]
    left_is_worse: dict[tuple[float, int], float] = {}
    for samples, of_rows in zip(columns, sections, strict=True):
        misses = samples.value - _on_both_faces(result, samples)
        if free_datum and samples.quantity == "displacement":
            continuous = np.abs(misses[0] - misses[1]) < 1e-12  # m
            misses -= np.median(misses[1, continuous]) if continuous.any() else 0.0
        left, right = np.abs(np.nan_to_num(misses)) / natural_size(result, samples.quantity)
        for section, excess in zip(of_rows, (left - right).tolist(), strict=True):
            left_is_worse[section] = left_is_worse.get(section, 0.0) + excess
    return [
        _within_limits(samples, np.array([left_is_worse[s] < 0 for s in of_rows]))
        for samples, of_rows in zip(columns, sections, strict=True)
    ]


def _within_limits(samples: UserValues, left_suits: Bools) -> UserValues:
    at_start, at_end = (samples.x == limit for limit in samples.limits)
    return replace(samples, on_left_face=np.where(at_start == at_end, left_suits, at_end))


def only_on_the_left_face(result: RopeSolution, samples: UserValues, jump: float) -> Floats:
    """Returns the positions that were judged on the left face alone, where ours jump by more."""
    if samples.on_left_face is None or not samples.on_left_face.any():
        return np.zeros(0)
    on_left = samples.only(samples.on_left_face)
    left, right = _on_both_faces(result, on_left)
    return np.setdiff1d(on_left.x[np.abs(left - right) > jump], samples.x[~samples.on_left_face])


def _sections(samples: UserValues) -> list[tuple[float, int]]:
    """Returns each row's x, and the count of the rows so far that give its cable or link there."""
    listed: Counter[tuple[float, ...]] = Counter()
    sections = []
    for x, members in zip(samples.x.round(9).tolist(), samples.members.tolist(), strict=True):
        place = (x, *sorted(members))
        listed[place] += 1
        sections.append((x, listed[place]))
    return sections


def _on_both_faces(result: RopeSolution | Undisturbed, samples: UserValues) -> Floats:
    """(2, rows): on the left face and on the right."""
    of, members = QUANTITIES[samples.quantity].of, samples.members
    if of == "break":
        return np.tile(_openings(result, members[:, 0], samples.x), (2, 1))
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
    return np.asarray(faces * sign)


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
