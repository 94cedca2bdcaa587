"""Eliminates the inner nodes of constant spans, which in each mode are chains of springs.

A chain is held at its start, pulled by a unit force there, and followed to its end. Only positive
numbers are added and multiplied, so nothing cancels however long or short the span.
"""

from typing import NamedTuple

import numpy as np

from fdsolve._types import Floats, Ints
from fdsolve.scheme.mesh import Mesh

_VALUES_AT_ONCE = 8_000
_LONGEST = 1e100  # m; a spring that gives more is no spring


class Elements(NamedTuple):
    """In each mode: a spring between two ends, and one from either end to the ground."""

    give: Floats  # (elements, modes): the compliance of the first, m
    start: Floats  # the stiffnesses of the other two, 1/m
    end: Floats


def _widths(mesh: Mesh) -> tuple[Floats, Ints, Ints]:
    """Returns the cells' widths, each chain's count of cells, and each span's mirrored chain.

    The widths are (cells, chains), padded with zeros in front. A span is followed from either end,
    but needs a second chain for that only if its mesh is not symmetric.
    """
    count, near = len(mesh.spans), mesh.grading.near[:, mesh.spans]
    uneven = np.flatnonzero(near[0] != near[1])
    mirror = np.arange(count)
    mirror[uneven] = count + np.arange(len(uneven))
    cells = np.append(mesh.cells, mesh.cells[uneven])
    width = np.zeros((cells.max() + 1, len(cells)))
    chain = np.repeat(np.arange(count), mesh.cells + 1)
    width[mesh.place + cells.max() - cells[chain], chain] = mesh.width
    for span in uneven:
        width[-1 - cells[span] : -1, mirror[span]] = width[-2 : -2 - cells[span] : -1, span]
    return width[:-1], cells, mirror


def _follow(width: Floats, rates: Floats, path: Floats | None = None) -> tuple[Floats, Floats]:
    """Returns each chain's give and its spring at the end, and fills `path` with its moves."""
    share = width / 2
    share[:-1] += width[1:] / 2
    # `mass` is the integral of `moved` so far, so the rubber has added `rates * mass` to the force.
    moved, mass, step = np.zeros((3, width.shape[1], len(rates)))
    force = np.ones_like(moved)  # at the start; it shrinks whenever all is scaled against overflow
    cells_to_overflow = max(int(200 / np.log10(3 + rates.max() * width.max() ** 2)), 1)
    rates = rates + moved  # a row for each chain, which is quicker than spreading it every time
    for j, (cell, node) in enumerate(zip(width[:, :, None], share[:, :, None], strict=True), 1):
        np.multiply(mass, rates, out=step)
        step += force
        step *= cell
        moved += step
        mass += np.multiply(moved, node, out=step)
        if path is not None:
            path[j] = moved
        if j % cells_to_overflow == 0:
            scale = 1 / (force + rates * mass)
            moved *= scale
            mass *= scale
            force *= scale
            if path is not None:
                path[: j + 1] *= scale
    return moved / np.maximum(force, moved / _LONGEST), rates * mass / moved


def condense(mesh: Mesh, rates: Floats) -> Elements:
    """Returns one element for each span of the mesh."""
    width, cells, mirror = _widths(mesh)
    give, end = np.empty((2, len(cells), len(rates)))
    order = np.argsort(cells)  # so that chains that are followed together need little padding
    for some in np.array_split(order, 1 + give.size // _VALUES_AT_ONCE):
        if len(some):
            give[some], end[some] = _follow(width[-cells[some[-1]] :, some], rates)
    return Elements(give[: len(mirror)], end[mirror], end[: len(mirror)])


def between(mesh: Mesh, rates: Floats, start: Floats, end: Floats) -> Floats:
    """Returns (nodes, modes): the moves of all of each span's nodes, from those of its ends."""
    width, cells, mirror = _widths(mesh)
    path = np.zeros((len(width) + 1, len(cells), len(rates)))
    _follow(width, rates, path)
    chain, last = np.repeat(np.arange(len(mirror)), mesh.cells + 1), len(width)
    values: Floats = path[last - cells[chain] + mesh.place, chain]
    values *= (end / path[-1, : len(mirror)])[chain]
    values += path[last - mesh.place, mirror[chain]] * (start / path[-1, mirror])[chain]
    return values
