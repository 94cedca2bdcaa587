"""The base section of each span, and its modes, in which the equations no longer couple."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import eigh, eigh_tridiagonal, solve
from scipy.sparse import csr_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from fdsolve._types import Bools, Floats, Ints
from fdsolve.rope.cross_section import linked_groups
from fdsolve.scheme.model import Model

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
    """A row of cables, taken in its order, has a tridiagonal matrix, which is far quicker."""
    order, entries = np.arange(len(matrix)), np.count_nonzero(matrix)
    if 2 * np.count_nonzero(matrix.diagonal(1)) + len(matrix) < entries < 3 * len(matrix):
        order = reverse_cuthill_mckee(csr_array(matrix), symmetric_mode=True).astype(np.intp)
    diagonal, beside = matrix[order, order], matrix[order[:-1], order[1:]]
    if entries > np.count_nonzero(diagonal) + 2 * np.count_nonzero(beside):
        return eigh(matrix, driver="evd", check_finite=False)
    rates, vectors = eigh_tridiagonal(diagonal, beside, check_finite=False)
    return rates, vectors[np.argsort(order)]


class Bases(NamedTuple):
    sections: list[tuple[Floats, Floats]]  # the distinct ones: their stiffnesses and their links
    number: Ints  # of each span's
    differing: Ints  # for each span, how many cables and links are unlike its base's


def choose_bases(model: Model) -> Bases:
    """What alters few cables over few cells is left out of the base, and becomes a change to it."""
    spans, grading, own = model.spans, model.grading, model.spans.sections
    cells = np.concatenate([[0], np.cumsum(grading.cells)])[spans.reach(spans.effects)]
    most = max(model.cross.count / 2, 8)  # changes that cost about what new modes do
    wide = [
        effect
        for effect, (first, last) in zip(spans.effects, cells.tolist(), strict=True)
        if effect.property not in ("strain", "gap") and not callable(effect.value)
        if effect.property == "spring" or len(effect.members) * (last - first) > most
    ]
    plain, plain_number = (
        (own, spans.section) if wide == spans.effects else spans.sections_under(wide)
    )
    _, first, kind = np.unique(
        2 * (plain_number * len(own.each) + spans.section) + grading.sliver,
        return_index=True,
        return_inverse=True,
    )
    base, section = plain_number[first], spans.section[first]  # from here on, a row for each kind
    stiffness, link = (plain.constant[name][base] for name in ("stiffness", "link"))
    largest = own.table("largest", "stiffness")[section], own.table("largest", "link")[section]
    apart = grading.sliver[first] | (own.void[section] != plain.void[base]).any(axis=1)
    apart |= (largest[0] > _STIFFER * stiffness).any(axis=1)
    stiffness[apart], link[apart] = largest[0][apart], largest[1][apart]
    # A missing cable has no coordinate, so the rubber beside it could not be changed.
    links = ((largest[1] != link) | (own.table("least", "link")[section] != link)).sum(axis=1)
    restored = (stiffness == 0) & ~own.void[section] & ((links > 0) | (not model.linear))[:, None]
    stiffness = np.where(restored, model.cross.stiffness, stiffness)
    least = own.table("least", "stiffness")[section]
    differing = links + ((largest[0] != stiffness) | (least != stiffness)).sum(axis=1)

    known: dict[bytes, int] = {}
    number = np.array(
        [known.setdefault(row.tobytes(), len(known)) for row in np.hstack([stiffness, link])]
    )
    distinct = [
        (stiffness[row].copy(), link[row].copy()) for row in np.unique(number, return_index=True)[1]
    ]
    return Bases(distinct, number[kind], differing[kind])
