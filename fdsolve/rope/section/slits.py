"""Which links lie in the strip of rubber between two cables."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fdsolve._types import Ints
from fdsolve.rope.section.body import Body, cross_section_of
from fdsolve.rope.section.cross_section import CrossSection, Stretch

_BESIDE = 1e-6  # of the strip's width: a slit that meets a splice's lane passes it on one side


class SlitPiece(NamedTuple):
    """The part of a strip that lies in one stretch of the section."""

    start: float
    end: float
    links: Ints


def slit_pieces(body: Body, cables: Sequence[int], start: float, end: float) -> list[SlitPiece]:
    """Returns the strip between these two cables, wherever they are neighbours from start to end.

    In a belt with splices, the strip runs straight on through them.
    """
    cross, pieces = cross_section_of(body), []
    pair = np.flatnonzero((cross.links == sorted(cables)).all(axis=1))
    for first, last, shift in body.course.parts(start, end):
        for stretch in cross.stretches:
            low, high = max(first, stretch.start), min(last, stretch.end)
            beside = cross.usual if body.splices else stretch
            if low < high and beside.adjacent[pair].any():
                parts_a_row = (body.bond.cover or body.splices) and not cross.stack_height
                links = _crossing(cross, stretch, beside, cables) if parts_a_row else pair
                pieces.append(SlitPiece(low - shift, high - shift, links))
    return pieces


def _crossing(
    cross: CrossSection, stretch: Stretch, beside: Stretch, cables: Sequence[int]
) -> Ints:
    """Returns the stretch's links that cross the line midway between those cables in `beside`."""
    one, other = sorted(beside.y[np.array(cables) - 1])
    line = (one + other) / 2 + _BESIDE * (other - one)
    left = stretch.y[cross.links - 1] < line
    return np.flatnonzero(stretch.linked & (left[:, 0] != left[:, 1]))
