"""A constant section's modes, in which a span's difference equations no longer couple."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh, solve

from fdsolve._types import Floats, Ints
from fdsolve.scheme.sections import Section


@dataclass(frozen=True, eq=False)
class Basis:
    """Coordinates y for a span's real cables: their departure is `shapes @ y`."""

    shapes: Floats  # (cables, coordinates)
    weight: Floats  # (cables,): y = shapes.T @ (weight * departure)
    rates: Floats  # the squared decay rate of each mode; empty if the coordinates are cables

    def of(self, cables: Ints) -> Floats:
        """(coordinates, len(cables)): the coordinates of a unit move of each of these alone."""
        return (self.shapes[cables] * self.weight[cables, None]).T


def rubber_matrix(section: Section, link: Floats) -> tuple[Floats, Floats]:
    """The rubber's stiffness among the real cables, and how every cable's place follows them."""
    count, (a, b) = section.cross.count, (section.cross.links - 1).T
    matrix = np.zeros((count, count))
    matrix[a, b] = matrix[b, a] = -link
    matrix[np.diag_indices(count)] = -matrix.sum(axis=1)
    live, ghost = section.live, ~section.live & ~section.void
    if live.all():
        return matrix, np.empty((0, count))
    coupling = matrix[np.ix_(ghost, live)]
    follow = -solve(matrix[np.ix_(ghost, ghost)], coupling) if ghost.any() else coupling
    return matrix[np.ix_(live, live)] + coupling.T @ follow, follow


def spread(section: Section, values: Floats, follow: Floats) -> Floats:
    """Rows for the real cables, extended to the missing ones."""
    full = np.zeros((section.cross.count, *values.shape[1:]))
    full[section.live] = values
    full[~section.live & ~section.void] = follow @ values
    return full


def find_basis(section: Section) -> Basis:
    live = section.live
    if section.varies:
        return Basis(np.eye(len(live))[:, live], live.astype(float), np.empty(0))
    stiffness = section.sampled("stiffness")[:, 0]
    link = section.cross.link_stiffness * section.sampled("rubber")[:, 0]
    matrix, follow = rubber_matrix(section, link)
    scale = stiffness[live] ** -0.5
    rates, vectors = eigh(matrix * scale * scale[:, None], driver="evd", check_finite=False)
    rates[: len(np.unique(section.group[live]))] = 0.0  # a group moving as one shears nothing
    return Basis(spread(section, vectors * scale[:, None], follow), stiffness, np.maximum(rates, 0))
