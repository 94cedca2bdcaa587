"""Successive spans with one base section, as a chain of elements with loads and changes.

A span that equals its base is one element. In any other, every cell is one. *Joints* are the nodes
between elements. A *change* is a matrix of rank one that makes the base more like the real rope.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any, NamedTuple, cast

import numpy as np

from fdsolve._types import Bools, Floats, Ints
from fdsolve.scheme.cells import Cells, Springs
from fdsolve.scheme.mesh import Mesh
from fdsolve.solvers.condensed.chains import Elements, condense
from fdsolve.solvers.condensed.modes import Basis

Terms = Callable[[Cells], tuple[Springs, Floats | None]]
"""The springs on a mesh, and the loads on its nodes if they are not those of plane sections."""


class ChangeKind(IntEnum):
    """Of a change, in the order in which they lie at one joint."""

    LINK_BEFORE = 0  # the rubber on a station's near face
    BREAK = 1
    LINK = 2
    CELL = 3  # the steel in the cell that follows


class Changes(NamedTuple):
    joint: Ints
    kind: Ints
    row: Ints  # of the basis's `vectors`
    resistance: Floats  # the force per opening, or the slip per force, that it keeps
    preload: Floats  # at a break, the load on its near face

    def only(self, some: slice | Ints) -> "Changes":
        return Changes(*(cast(Any, column)[some] for column in self))


@dataclass(eq=False)
class Run:
    basis: Basis
    spans: Ints
    first: Ints  # the joint at each of its stations
    elements: Elements
    loads: Floats  # (joints, modes)
    changes: Changes
    beyond: Floats  # (modes,): any stiffness, of about the size that the rope beyond will have
    end_widths: Floats  # (2, unchanged spans): of the first and the last cell

    def without_cells(self) -> "Run":
        """With only one element for each span, which is all that its way back needs."""
        elements = Elements(*(values[self.first[:-1]] for values in self.elements))
        return replace(self, elements=elements, loads=np.empty((0, 0)))


def build_run(basis: Basis, spans: Ints, changed: Bools, level: int, terms: Terms) -> Run:
    """`changed` tells, for each of these spans, whether it may differ from the base."""
    model, rates = basis.model, basis.rates
    grading, plane, lengths = model.grading, model.plane, model.spans.lengths[spans]
    first = np.concatenate([[0], np.cumsum(np.where(changed, grading.cells[spans] << level, 1))])
    elements = Elements(*np.empty((3, first[-1], len(rates))))
    widths = np.empty((2, 0))
    if not changed.all():
        mesh = Mesh(grading, level, spans[~changed])
        widths = mesh.width[np.array([mesh.first, mesh.last - 1])]
        for target, values in zip(elements, condense(mesh, rates), strict=True):
            target[first[:-1][~changed]] = values

    loads = np.zeros((first[-1] + 1, len(rates)))
    starts, ends = plane.force(spans, 0 * lengths).T.copy(), -plane.force(spans, lengths).T
    changes = []
    for mesh in grading.meshes(level, spans[changed]):
        local = np.searchsorted(spans, mesh.spans)
        joint, cell = np.repeat(first[local], mesh.cells + 1) + mesh.place, mesh.width > 0
        elements.give[joint[cell]] = mesh.width[cell, None]
        elements.start[joint[cell]] = elements.end[joint[cell]] = mesh.width[cell, None] / 2 * rates
        springs, load = terms(Cells(model, mesh))
        changes += _differences(basis, mesh, joint, springs)
        if load is not None:
            starts[local], ends[local] = load[:, mesh.first].T, load[:, mesh.last].T
            inner = cell & (mesh.place > 0)
            loads[joint[inner]] = (load.T @ basis.shapes)[inner]
    at_stations = np.zeros((len(first), starts.shape[1]))
    at_stations[:-1] = starts
    at_stations[1:] += ends
    loads[first] = at_stations @ basis.shapes

    station, cable = np.nonzero(basis.live & ~model.spans.held[spans[1:]])
    kind, nothing = np.full(len(cable), ChangeKind.BREAK), np.zeros(len(cable))
    changes.append(Changes(first[station + 1], kind, cable, nothing, ends[station, cable]))
    columns = [np.concatenate(column) for column in zip(*changes, strict=True)]
    order = np.argsort(len(ChangeKind) * columns[0] + columns[1], kind="stable")
    beyond = np.sqrt(rates) + 1 / lengths.sum()
    return Run(basis, spans, first, elements, loads, Changes(*columns).only(order), beyond, widths)


def _differences(basis: Basis, mesh: Mesh, joint: Ints, springs: Springs) -> list[Changes]:
    cable, node, base, own = _unlike(basis.stiffness, springs.steel, mesh.width > 0)
    resistance = base * own / ((base - own) * mesh.width[node])
    steel = Changes(joint[node], np.full(len(node), ChangeKind.CELL), cable, resistance, 0 * own)

    link, node, base, own = _unlike(basis.link, springs.rubber, mesh.share > 0)
    kind = np.where(mesh.width[node] > 0, ChangeKind.LINK, ChangeKind.LINK_BEFORE)
    resistance = 1 / ((base - own) * mesh.share[node])
    return [steel, Changes(joint[node], kind, len(basis.stiffness) + link, resistance, 0 * own)]


def _unlike(base: Floats, own: Floats, wanted: Bools) -> tuple[Ints, Ints, Floats, Floats]:
    """The members and nodes at which the two differ, and both their values there."""
    rows = np.flatnonzero((own != base[:, None]).any(axis=1))
    row, node = np.nonzero((own[rows] != base[rows, None]) & wanted)
    member = rows[row]
    return member, node, base[member], own[member, node if own.shape[1] > 1 else 0]
