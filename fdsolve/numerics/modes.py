"""A constant section's modes, in which a span's difference equations fall into scalar chains."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh, solve

from fdsolve._types import Floats, Ints
from fdsolve.numerics.mesh import Mesh
from fdsolve.numerics.sections import Section

_NEGLIGIBLE = 1e-60  # flushed to zero, for denormal numbers slow some processors a hundredfold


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


class Chains(NamedTuple):
    """Each mode of each span, condensed to a spring between its ends and one to ground at each."""

    series: Floats  # (spans, modes)
    shunt: Floats  # (2, spans, modes): at the start and at the end
    shape: Floats  # (2, nodes, modes): the response to a unit move of the start, and of the end


def condense(mesh: Mesh, rates: Floats) -> Chains:
    """Eliminates the inner nodes. `rates` is (spans, modes).

    Only positive numbers are added, multiplied and divided, so nothing cancels or overflows
    however long or short the span.
    """
    longest = int(mesh.cells.max())
    chain = mesh.span - mesh.part.start
    # Every chain runs towards its moved end, and is padded in front with cells of no length.
    slot = np.array([longest - mesh.place, longest - mesh.cells[chain] + mesh.place])
    side = np.array([[0], [1]])
    reached = np.zeros((longest + 1, 2, len(rates), 1))  # the cell by which each node is reached
    reached[slot, side, chain, 0] = [mesh.width, np.roll(mesh.width, 1)]
    shunt = (reached + np.roll(reached, -1, axis=0)) / 2 * rates

    compliance = np.zeros_like(shunt)  # a node's move per force in the cell that reaches it
    passed = np.ones_like(shunt)  # the force in that cell per force in the next
    for j in range(1, longest):
        here = compliance[j]
        here += reached[j]
        np.reciprocal(1 + shunt[j] * here, out=passed[j])
        np.multiply(here, passed[j], out=compliance[j + 1])
    compliance[longest] += reached[longest]
    passed[longest] /= compliance[longest]
    for j in range(longest - 1, -1, -1):
        passed[j] *= passed[j + 1]
    passed[passed < _NEGLIGIBLE * passed[longest]] = 0.0
    shape = compliance * passed
    return Chains(passed[0, 0], np.einsum("jsnm,jsnm->snm", shunt, shape), shape[slot, side, chain])
