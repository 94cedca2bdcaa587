"""The scheme's springs on a window, as one small banded system in which any node can be broken.

Steel acts along each cell, and rubber at its two faces, as in `scheme/cells.py`. Every cable has a
*point* at each face of a cell. The two points at a node share an unknown unless it is broken there.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fdsolve._types import Bools, Floats, Ints
from fdsolve.rope.section.pairs import differences
from fdsolve.scheme.connections import number_unknowns
from fdsolve.scheme.model import Model
from fdsolve.scheme.sections import Coefficient
from fdsolve.solvers.local.banded import BandedSystem
from fdsolve.solvers.local.response import Bend, Fields, Focus, Response, TooNarrowError, rows_of
from fdsolve.solvers.local.window import Window, window_around

_DRIFT = 1e-10  # of the stiffest link. It holds what nothing else does, and carries no force.


class Steel(NamedTuple):
    cable: Ints  # among the window's
    cell: Ints


class Rubber(NamedTuple):
    link: Ints
    face: Ints
    gap: Floats


def network_around(model: Model, focus: Focus, width: int, also: float = 0.0) -> "Network | None":
    """Returns the response for a tear of about `width` cables, and `also` so much longer each way.

    There is none on a short loop, or under a varying law.
    """
    window = window_around(model.spans, focus, width, also)
    if window is None or not window.in_region.any():
        return None
    span, _ = window.locate(np.flatnonzero(window.in_region[window.node_of_face]))
    if (model.spans.varies[span] | model.strength.varies[span]).any():
        return None
    return Network(window)


class Network(Response):
    """Its springs are the steel's and then the rubber's. A stretch is `a`'s move less `b`'s.

    Its sections are the window's nodes in the site's region.
    """

    error = 5e-3  # The mesh is coarse. validation/README.md has what was measured.

    def __init__(self, window: Window) -> None:
        self.window, self.cables = window, window.cables
        self.faces = 2 * (len(window.x) - 1)
        self.ground = len(self.cables) * self.faces  # the point that stands for all cables outside
        self._place_springs()
        self._place_sections()
        self._held: Bools = np.ones((len(self.cables), len(window.x)), dtype=bool)
        stations = np.flatnonzero(window.station >= 0)
        self._held[:, stations] = window.spans.held[window.station[stations]][:, self.cables].T
        self.system = self._system(self._held)
        self._rows: dict[int, Floats] = {}

    def _place_springs(self) -> None:
        window, spans, cross = self.window, self.window.spans, self.window.spans.cross
        cables, faces, width = self.cables, self.faces, np.diff(window.x)
        span, x = spans.locate(window.x[:-1] + width / 2)

        def of_cells(name: Coefficient, members: Ints, plain: Floats) -> Floats:
            values = spans.at(name, span, x)[members]
            return np.where(window.plain, plain[members, None], values)

        stiffness = of_cells("stiffness", cables, cross.stiffness * cross.usual.present)
        self.steel = Steel(*np.nonzero(stiffness))
        steel_start = self.steel.cable * faces + 2 * self.steel.cell
        self.first_rubber = len(steel_start)

        local = np.full(cross.count, -1)
        local[cables] = np.arange(len(cables))
        ends = local[cross.links - 1]
        links = np.flatnonzero(ends.max(axis=1, initial=-1) >= 0)
        spring = of_cells("link", links, cross.usual.link_stiffness * cross.usual.linked)
        row, cell = np.nonzero(spring)
        gap = of_cells("gap", links, cross.usual.gap)[row, cell]
        face = np.concatenate([2 * cell, 2 * cell + 1])
        self.rubber = Rubber(np.tile(links[row], 2), face, np.tile(gap, 2))
        one, other = (
            np.where(end < 0, self.ground, end * faces + face) for end in ends[self.rubber.link].T
        )

        self._a, self._b = np.append(steel_start + 1, one), np.append(steel_start, other)
        lumped = np.tile(spring[row, cell] * width[cell] / 2, 2)
        self.stiffness: Floats = np.append(stiffness[self.steel] / width[self.steel.cell], lumped)
        self.stretching = differences(np.column_stack([self._a, self._b]), self.ground + 1)
        """(springs, points): takes the points' moves to the springs' stretches."""
        self.gather = -self.stretching.T.tocsr()
        """(points, springs): takes the springs' forces to the force on each point."""

    def _place_sections(self) -> None:
        """At the window's end, a section's one face serves as both."""
        self._nodes = np.flatnonzero(self.window.in_region)
        self.stations = self.window.station[self._nodes]
        faces = np.add.outer(2 * self._nodes, [-1, 0]).ravel().clip(0, self.faces - 1)
        self.span, self.x = self.window.locate(faces)

        # A force is read, and an opening is made, on the far face.
        self._points = np.add.outer(faces[1::2], np.arange(len(self.cables)) * self.faces).ravel()
        self._sign = np.where(self._points % 2, -1.0, 1.0)
        self._reading = self.gather[self._points]
        number = np.full(self.faces, -1)
        number[faces] = np.arange(len(faces))
        springs = np.flatnonzero(number[self.rubber.face] >= 0)
        self.sheared = number[self.rubber.face[springs]], self.rubber.link[springs]
        self._sheared_springs = self.first_rubber + springs

    def _system(self, held: Bools) -> BandedSystem:
        """Numbers the unknowns, where the cables run through the nodes that are `held`."""
        window, faces = self.window, np.arange(self.faces)
        has_springs = np.diff(self.gather.indptr)[:-1].reshape(-1, self.faces).T > 0
        moving = has_springs.copy()
        for clamped, end in zip(window.clamped, (0, -1), strict=True):
            moving[end] &= ~(clamped & held[:, end])
        handover = (window.spans.handover[window.station] & (window.station >= 0))[:-1]
        tied = held[:, :-1].T & has_springs[::2]  # each cell is one piece of the mesh
        tied[0] = False
        unknown = number_unknowns(moving, faces[::2], faces[1::2], tied, handover)
        if all(window.clamped) and window.whole_width:  # the loaded clamp moves as one
            unknown[-1, held[:, -1]] = unknown.max() + 1
        return BandedSystem(np.append(unknown.T, -1), self._a, self._b)

    def broken_at(self, places: Sequence[int]) -> BandedSystem:
        """Returns the unknowns, with these places broken too."""
        if not places:
            return self.system
        section, cable = np.divmod(places, len(self.cables))
        held = self._held.copy()
        held[cable, self._nodes[section]] = False
        return self._system(held)

    def has_whole_cable(self, broken: Sequence[int]) -> bool:
        """Tells whether a cable runs right through the window, besides these newly broken ones."""
        cells = np.bincount(self.steel.cable, minlength=len(self.cables))
        whole = self._held.all(axis=1) & (cells == self.faces // 2) & ~np.isin(self.cables, broken)
        return not self.window.whole_width or bool(whole.any())

    def shed(self, places: Sequence[int], forces: Floats) -> Floats:
        """Returns the loads on the points that take these forces away at those places."""
        loads = np.zeros(self.ground + 1)
        if places:
            section, cable = np.divmod(places, len(self.cables))
            for face, sign in (
                (2 * self._nodes[section], 1.0),
                (2 * self._nodes[section] - 1, -1.0),
            ):
                there = (face >= 0) & (face < self.faces)
                loads[(cable * self.faces + face)[there]] = sign * forces[there]
        return loads

    def factorised(self, system: BandedSystem, stiffness: Floats) -> Floats:
        """Returns the factor of these unknowns' matrix, for springs of these stiffnesses."""
        drift = _DRIFT * self.stiffness[self.first_rubber :].max(initial=1.0)
        return system.factorised(stiffness, drift)

    @cached_property
    def factor(self) -> Floats:
        """That of the linear network without new breaks. It serves every opening and bend."""
        return self.factorised(self.system, self.stiffness)

    def relaxed(self, imposed: Floats) -> Floats:
        """Returns (springs, causes): their stretches once they balance, from those imposed."""
        loads = self.system.on_unknowns(self.gather @ (self.stiffness[:, None] * imposed))
        moves = self.system.on_points(self.system.solved(self.factor, loads))
        return np.asarray(imposed + self.stretching @ moves)

    def opened(self, places: Sequence[int] | Ints) -> Floats:
        """Returns (springs, places): the stretches that a unit opening at each of them imposes."""
        if self.window.rim[np.asarray(places) % len(self.cables)].any():
            raise TooNarrowError
        return np.asarray(-self._reading[places].toarray().T * self._sign[places])

    def bent(self, bend: Bend, starts: Floats) -> Floats:
        """Returns (springs, positions): the stretches that the bend imposes."""
        window, steel, rubber = self.window, self.steel, self.rubber
        x, cross = window.x, window.spans.cross
        overlap = np.minimum(x[1:, None], starts + bend.length) - np.maximum(x[:-1, None], starts)
        middles = window.spans.rope.course.wrap((x[1:] + x[:-1]) / 2)
        number = np.searchsorted([stretch.end for stretch in cross.stretches], middles)
        number[window.plain] = -1
        kinds, kind = np.unique(number, return_inverse=True)
        strains = np.array(
            [bend.strain(cross.stretches[k] if k >= 0 else cross.usual) for k in kinds]
        )
        bent = np.zeros((len(self.stiffness), len(starts)))
        strain = strains[kind[steel.cell], self.cables[steel.cable]]
        bent[: self.first_rubber] = strain[:, None] * np.maximum(overlap, 0.0)[steel.cell]
        # The cables outside the window move as they would in the plain belt.
        for end, (points, sign) in enumerate(((self._a, 1.0), (self._b, -1.0))):
            if len(outer := np.flatnonzero(points[self.first_rubber :] == self.ground)):
                cables = cross.links[rubber.link[outer], end] - 1
                offset = x[(rubber.face[outer] + 1) // 2, None] - starts
                bent[self.first_rubber + outer] = sign * bend.departure(cables[:, None], offset)
        return bent

    def fields(self, stretch: Floats, force: Floats) -> Fields:
        """Returns what springs add at the site. Both arrays are (springs, causes)."""
        return Fields((self._reading @ force).T * self._sign, stretch[self._sheared_springs].T)

    def _linear_fields(self, imposed: Floats) -> Fields:
        stretch = self.relaxed(imposed)
        return self.fields(stretch, self.stiffness[:, None] * stretch)

    def _forces_and_slips(self, places: Sequence[int]) -> Floats:
        return rows_of(
            places, self._rows, lambda new: np.hstack(self._linear_fields(self.opened(new)))
        )

    def forces(self, places: Sequence[int]) -> Floats:
        return self._forces_and_slips(places)[:, : len(self._points)]

    def slips(self, places: Sequence[int]) -> Floats:
        return self._forces_and_slips(places)[:, len(self._points) :]

    def in_bend(self, bend: Bend, starts: Floats) -> Fields:
        return self._linear_fields(self.bent(bend, starts))
