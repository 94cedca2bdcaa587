"""The base section of each span, and its modes, in which the equations no longer couple."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import eigh, eigh_tridiagonal, solve
from scipy.sparse import csr_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from fdsolve._types import Bools, Floats, Ints
from fdsolve.rope.section.cross_section import linked_groups
from fdsolve.scheme.effects import ADDED, Effect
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


def find_basis(model: Model, stiffness: Floats, link: Floats, ground: Floats) -> Basis:
    """Returns the modes of the section with these stiffnesses of its cables, links and ground."""
    link = model.rubber_share * link
    count, live = len(stiffness), stiffness > 0
    a, b = (model.cross.links - 1).T
    rubber = np.zeros((count, count))
    rubber[a, b] = rubber[b, a] = -link
    rubber[np.diag_indices(count)] = ground - rubber.sum(axis=1)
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
    # A group that moves as one shears nothing, unless a ground holds it.
    rates[: len(np.setdiff1d(group[live], group[ground > 0]))] = 0.0
    shapes = np.zeros((count, len(rates)))
    shapes[live] = vectors * scale[:, None]
    if missing.any():
        shapes[missing] = follow @ shapes[live]
    return Basis(model, stiffness, link, shapes, np.maximum(rates, 0))


def _eigen(matrix: Floats) -> Any:
    """Returns the eigenvalues and eigenvectors.

    A row of cables, taken in its order, has a tridiagonal matrix, which is far quicker.
    """
    size, entries = len(matrix), np.count_nonzero(matrix)
    order = np.arange(size)
    out_of_order = entries > size + 2 * np.count_nonzero(matrix.diagonal(1))
    if out_of_order and entries < 3 * size:  # few enough for a row
        order = reverse_cuthill_mckee(csr_array(matrix), symmetric_mode=True).astype(np.intp)
    diagonal, beside = matrix[order, order], matrix[order[:-1], order[1:]]
    if entries > np.count_nonzero(diagonal) + 2 * np.count_nonzero(beside):
        return eigh(matrix, driver="evd", check_finite=False)
    rates, vectors = eigh_tridiagonal(diagonal, beside, check_finite=False)
    return rates, vectors[np.argsort(order)]


class Bases(NamedTuple):
    """The base section of every span."""

    sections: list[list[Floats]]  # the distinct ones: their stiffnesses, links and ground
    number: Ints  # of each span's
    differing: Ints  # for each span, how many cables and links are unlike its base's


def choose_bases(model: Model) -> Bases:
    """What alters few cables over few cells is left out of the base, and becomes a change to it."""
    spans, sliver, own = model.spans, model.grading.sliver, model.spans.sections
    wide = _wide_effects(model)
    if wide == spans.effects:
        plain, plain_number = own, spans.section
    else:
        plain, plain_number = spans.sections_under(wide)
    # Spans are of one kind if they agree in both sections, and in being slivers or not.
    both_sections = plain_number * len(own.each) + spans.section
    key = np.where(sliver, 2 * both_sections + 1, 2 * both_sections)
    _, first, kind = np.unique(key, return_index=True, return_inverse=True)

    base, section = plain_number[first], spans.section[first]  # from here on, a row for each kind
    stiffness, link = plain.constant["stiffness"][base], plain.constant["link"][base]
    most_steel, most_link = (own.table("largest", name)[section] for name in ("stiffness", "link"))
    least_steel, least_link = (own.table("least", name)[section] for name in ("stiffness", "link"))
    # These cannot be written as changes without losing digits, so each is its own base.
    apart = sliver[first] | (own.void[section] != plain.void[base]).any(axis=1)
    apart |= (most_steel > _STIFFER * stiffness).any(axis=1)
    stiffness[apart], link[apart] = most_steel[apart], most_link[apart]
    changed_links = np.count_nonzero((most_link != link) | (least_link != link), axis=1)
    # A missing cable has no coordinate, so the rubber beside it could not be changed.
    # Nor could its place feel a load of its own, or a free rope's slopes.
    rubber_changes = (changed_links > 0) | (not model.linear) | (model.sideways is not None)
    ground = np.zeros_like(stiffness)
    if spans.has_outside_forces:
        ground = own.constant["ground"][section]
        rubber_changes |= spans.uneven[first]
    restored = (stiffness == 0) & ~own.void[section] & rubber_changes[:, None]
    stiffness = np.where(restored, model.cross.stiffness, stiffness)
    unlike_steel = (most_steel != stiffness) | (least_steel != stiffness)
    differing = changed_links + np.count_nonzero(unlike_steel, axis=1)

    distinct, number = _distinct(stiffness, link, ground)
    return Bases(distinct, number[kind], differing[kind])


def _wide_effects(model: Model) -> list[Effect]:
    """Returns the effects that belong in a base: as changes, they would cost more than modes."""
    spans = model.spans
    cells_before = np.concatenate([[0], np.cumsum(model.grading.cells)])
    reach = cells_before[spans.reach(spans.effects)].tolist()
    most_changes = max(model.cross.count / 2, 8)
    wide = []
    for effect, (first, last) in zip(spans.effects, reach, strict=True):
        if effect.property in (*ADDED, "gap") or callable(effect.value):
            continue
        if effect.property == "spring" or len(effect.members) * (last - first) > most_changes:
            wide.append(effect)
    return wide


def _distinct(*tables: Floats) -> tuple[list[list[Floats]], Ints]:
    """Returns the distinct sets of rows, one from each table, and the number of each row's set."""
    numbers: dict[bytes, int] = {}
    number = np.array(
        [numbers.setdefault(row.tobytes(), len(numbers)) for row in np.hstack(tables)]
    )
    first = np.unique(number, return_index=True)[1]
    return [[table[row].copy() for table in tables] for row in first], number
