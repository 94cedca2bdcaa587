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
    """What a change alters. At one joint, changes lie in this order."""

    LINK_BEFORE = 0  # the rubber on a station's near face
    BREAK = 1
    LINK = 2
    CELL = 3  # the steel in the cell that follows


class Changes(NamedTuple):
    """A table with a row for each change."""

    joint: Ints
    kind: Ints
    row: Ints  # of the basis's `vectors`
    resistance: Floats  # the force per opening, or the slip per force, that it keeps
    preload: Floats  # at a break, the load on its near face

    def only(self, some: slice | Ints) -> "Changes":
        return Changes(*(cast(Any, column)[some] for column in self))


@dataclass(eq=False)
class Run:
    """Successive spans with one base, in that base's modes."""

    basis: Basis
    spans: Ints
    first: Ints  # the joint at each of its stations
    elements: Elements
    loads: Floats  # (joints, modes)
    changes: Changes
    beyond: Floats  # (modes,): any stiffness, of about the size that the rope beyond will have
    end_widths: Floats  # (2, unchanged spans): of the first and the last cell

    def without_cells(self) -> "Run":
        """Returns the run with one element for each span, which is all that its way back needs."""
        elements = Elements(*(values[self.first[:-1]] for values in self.elements))
        return replace(self, elements=elements, loads=np.empty((0, 0)))


def build_run(basis: Basis, spans: Ints, changed: Bools, level: int, terms: Terms) -> Run:
    """Returns the run of these spans. `changed` tells which may differ from the base."""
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
    # The loads on each span's two faces, (spans, cables)
    starts = plane.force(spans, np.zeros(len(spans))).T.copy()
    ends = -plane.force(spans, lengths).T
    changes = []
    for mesh in grading.meshes(level, spans[changed]):
        local = (mesh.spans - spans[0]) % model.spans.count  # a run may pass a loop's seam
        joint = np.repeat(first[local], mesh.cells + 1) + mesh.place
        has_cell = mesh.width > 0
        element, width = joint[has_cell], mesh.width[has_cell, None]
        elements.give[element] = width
        elements.start[element] = elements.end[element] = width / 2 * rates
        springs, load = terms(Cells(model, mesh))
        changes += _differences(basis, mesh, joint, springs)
        if load is not None:
            starts[local], ends[local] = load[:, mesh.first].T, load[:, mesh.last].T
            inner = has_cell & (mesh.place > 0)
            loads[joint[inner]] = (load.T @ basis.shapes)[inner]
    at_stations = np.zeros((len(first), starts.shape[1]))
    at_stations[:-1] = starts
    at_stations[1:] += ends
    loads[first] = at_stations @ basis.shapes

    station, cable = np.nonzero(basis.live & ~model.spans.held[spans[1:]])
    kind, resistance = np.full(len(cable), ChangeKind.BREAK), np.zeros(len(cable))
    changes.append(Changes(first[station + 1], kind, cable, resistance, ends[station, cable]))
    beyond = np.sqrt(rates) + 1 / lengths.sum()
    return Run(basis, spans, first, elements, loads, _in_order(changes), beyond, widths)


def _in_order(tables: list[Changes]) -> Changes:
    """Returns one table of all these changes, in their order along the run."""
    changes = Changes(*(np.concatenate(column) for column in zip(*tables, strict=True)))
    return changes.only(np.argsort(len(ChangeKind) * changes.joint + changes.kind, kind="stable"))


def _differences(basis: Basis, mesh: Mesh, joint: Ints, springs: Springs) -> list[Changes]:
    """Returns the changes that turn the base's steel and rubber into these springs."""
    cable, node, base, own = _unlike(basis.stiffness, springs.steel, mesh.width > 0)
    resistance = base * own / ((base - own) * mesh.width[node])
    kind = np.full(len(node), ChangeKind.CELL)
    steel = Changes(joint[node], kind, cable, resistance, preload=np.zeros(len(node)))

    link, node, base, own = _unlike(basis.link, springs.rubber, mesh.share > 0)
    kind = np.where(mesh.width[node] > 0, ChangeKind.LINK, ChangeKind.LINK_BEFORE)
    resistance = 1 / ((base - own) * mesh.share[node])
    row = len(basis.stiffness) + link
    return [steel, Changes(joint[node], kind, row, resistance, preload=np.zeros(len(node)))]


def _unlike(base: Floats, own: Floats, wanted: Bools) -> tuple[Ints, Ints, Floats, Floats]:
    """Returns the members and nodes at which the two differ, and both their values there."""
    rows = np.flatnonzero((own != base[:, None]).any(axis=1))
    row, node = np.nonzero((own[rows] != base[rows, None]) & wanted)
    member = rows[row]
    return member, node, base[member], own[member, node if own.shape[1] > 1 else 0]
