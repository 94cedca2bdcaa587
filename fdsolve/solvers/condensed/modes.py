"""The base section of each span, and its modes, in which the equations no longer couple."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.linalg import eigh, eigh_tridiagonal, solve

from fdsolve._types import Bools, Floats
from fdsolve.rope.cross_section import linked_groups
from fdsolve.scheme.model import Model
from fdsolve.scheme.sections import Section

_STIFFER = 4.0  # than its base; beyond that, a change would lose digits


@dataclass(frozen=True, eq=False)
class Basis:
    """A constant section, and coordinates y for its cables: their departure is `shapes @ y`."""

    model: Model
    stiffness: Floats  # (cables,)
    link: Floats  # (links,)
    shapes: Floats  # (cables, modes)
    rates: Floats  # (modes,): the squares of the decay rates

    @property
    def live(self) -> Bools:
        return self.stiffness > 0

    @cached_property
    def vectors(self) -> Floats:
        """(cables + links, modes): each cable's force per modal strain, then each link's slip.

        A cable's row is also the coordinates of a unit move of that cable alone.
        """
        return np.vstack(
            [self.shapes * self.stiffness[:, None], self.model.spans.slip @ self.shapes]
        )


def find_basis(model: Model, stiffness: Floats, link: Floats) -> Basis:
    count, (a, b), live = len(stiffness), (model.cross.links - 1).T, stiffness > 0
    rubber = np.zeros((count, count))
    rubber[a, b] = rubber[b, a] = -link
    rubber[np.diag_indices(count)] = -rubber.sum(axis=1)
    group = np.zeros(count, dtype=np.intp)
    if not link.all():
        group = linked_groups(count, model.cross.links[link > 0] - 1)
    # A missing cable's place follows its neighbours, and joins them in series.
    missing = ~live & np.isin(group, group[live])
    among = rubber if live.all() else rubber[np.ix_(live, live)]
    if missing.any():
        coupling = rubber[np.ix_(missing, live)]
        follow = -solve(rubber[np.ix_(missing, missing)], coupling)
        among += coupling.T @ follow
    scale = stiffness[live] ** -0.5
    rates, vectors = _eigen(among * scale * scale[:, None])
    rates[: len(np.unique(group[live]))] = 0.0  # a group that moves as one shears nothing
    shapes = np.zeros((count, len(rates)))
    shapes[live] = vectors * scale[:, None]
    if missing.any():
        shapes[missing] = follow @ shapes[live]
    return Basis(model, stiffness, link, shapes, np.maximum(rates, 0))


def _eigen(matrix: Floats) -> Any:
    diagonal, beside = matrix.diagonal(), matrix.diagonal(1)
    if np.count_nonzero(matrix) > np.count_nonzero(diagonal) + 2 * np.count_nonzero(beside):
        return eigh(matrix, driver="evd", check_finite=False)
    return eigh_tridiagonal(diagonal, beside, check_finite=False)  # one row of cables


def choose_bases(model: Model) -> tuple[list[tuple[Floats, Floats]], list[int]]:
    """The distinct base sections, as stiffnesses and links, and the number of each span's.

    What alters few cables over few cells is left out of the base, and becomes a change to it.
    """
    spans, grading = model.spans, model.grading
    cells = np.concatenate([[0], np.cumsum(grading.cells)])[spans.reach(spans.effects)]
    most = max(model.cross.count / 2, 8)  # changes that cost about what new modes do
    wide = [
        effect
        for effect, (first, last) in zip(spans.effects, cells.tolist(), strict=True)
        if effect.property != "strain" and not callable(effect.value)
        if effect.property == "gap" or len(effect.members) * (last - first) > most
    ]
    sections, numbers = spans.sections_under(wide)
    bases = [_largest(section) for section in sections]

    known: dict[bytes, int] = {}
    distinct: list[tuple[Floats, Floats]] = []

    def number_of(base: int, own: int, sliver: bool) -> int:
        section, (stiffness, link) = spans.sections[own], bases[base]
        own_stiffness, own_link = _largest(section)
        unlike = (section.void != sections[base].void).any()
        if sliver or unlike or (own_stiffness > _STIFFER * stiffness).any():
            stiffness, link = own_stiffness, own_link
        # A missing cable has no coordinate, so the rubber beside it could not be changed.
        if not stiffness.all() and (
            not model.rope.linear or (section.sampled("link") != link[:, None]).any()
        ):
            stiffness = np.where((stiffness > 0) | section.void, stiffness, model.cross.stiffness)
        number = known.setdefault(stiffness.tobytes() + link.tobytes(), len(distinct))
        if number == len(distinct):
            distinct.append((stiffness, link))
        return number

    kinds = list(
        zip(numbers.tolist(), spans.section.tolist(), grading.sliver.tolist(), strict=True)
    )
    number = {kind: number_of(*kind) for kind in dict.fromkeys(kinds)}
    return distinct, [number[kind] for kind in kinds]


def _largest(section: Section) -> tuple[Floats, Floats]:
    return section.sampled("stiffness").max(axis=1), section.sampled("link").max(axis=1)
