"""Joins the runs to each other and to the rope's ends."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fdsolve._types import Floats
from fdsolve.scheme.ends import Ends, EndTerm
from fdsolve.solvers.condensed import dense
from fdsolve.solvers.condensed.changes import Chain, Elimination
from fdsolve.solvers.condensed.modes import Basis
from fdsolve.solvers.condensed.runs import ChangeKind, Run

_FADED = 1e-12  # of the strongest tie to a loop's seam. A weaker one is near rounding.
_FEW_TIES = 1 / 8  # of the seam's cables. With so few ties left, narrowing gains nearly all it can.


class _SetAside(NamedTuple):
    """The part of the seam's equations that the rope ahead no longer feels."""

    ties: Floats  # (seam's cables, ties): the moves of the seam that it does still feel
    stiffness: Floats
    load: Floats


class SchurComplement:
    """All the rope so far, as a stiffness and a load on the section that has been reached.

    On a loop, the cables' moves at the seam are carried along as further coordinates. Each step
    returns its way back: a function of the coordinates after the step.
    """

    def __init__(self, basis: Basis, ends: Ends) -> None:
        self.model, self.basis, self.ends = basis.model, basis, ends
        self.seam = np.flatnonzero(ends.seam)
        self._carried = len(self.seam)  # the number of those further coordinates
        self._aside: _SetAside | None = None
        self._at_seam = np.empty(0)  # the seam's moves, once they are found
        self.load = self._padded(ends.start.force @ basis.shapes)
        size = len(self.load)
        self.stiffness = self._with_springs(np.zeros((size, size), order="F"), ends.start)
        self._at_start = True

    def _padded(self, modal: Floats) -> Floats:
        """Returns the rows, with a zero for each coordinate of the seam."""
        return np.concatenate([modal, np.zeros((self._carried, *modal.shape[1:]))])

    def _released(self, station: int) -> Floats:
        """Returns a column for each cable that ends there: the coordinates of its move alone."""
        cables = np.flatnonzero(self.basis.live & ~self.model.spans.held[station])
        return self._padded(self.basis.vectors[cables].T)

    def _coordinates(self, moves: Floats) -> Floats:
        """Returns those of the cables' moves, or of each column of them."""
        return self._padded(self.basis.vectors[: len(moves)].T @ moves)

    def _with_springs(self, stiffness: Floats, end: EndTerm) -> Floats:
        roots = np.sqrt(end.springs)[:, None] * (end.stretching @ self.basis.shapes)
        return dense.add_square(stiffness, self._padded(roots.T).T, 1.0)

    def _settled(self, station: int, end: EndTerm) -> tuple[Floats, Floats]:
        """Returns the section's compliance and its coordinates, as this end lets it move."""
        held = self.model.spans.held[station]
        if not len(self.seam) and (end.own == held).all():  # every move is allowed
            compliance = dense.inverse(self.stiffness)
            return compliance, dense.times(compliance, self.load)
        joined = np.vstack([self.basis.vectors[self.seam].T, np.eye(len(self.seam))])
        own = self._padded(self.basis.vectors[np.flatnonzero(end.own & ~self.ends.seam)].T)
        free = np.hstack([self._released(station), joined, own, self._coordinates(end.shared)])
        root = dense.inverse_root(free.T @ dense.times(self.stiffness, free)) @ free.T
        placed = self._coordinates(end.place)
        moved = placed + root @ (self.load - dense.times(self.stiffness, placed)) @ root
        return dense.add_square(np.zeros_like(self.stiffness, order="F"), root, 1.0), moved

    def _ahead_of(self, ahead: Floats) -> tuple[Floats, Floats]:
        """Returns the same for a run's start, with the stiffness `ahead` added to each mode."""
        dense.add_diagonal(self.stiffness, self._padded(ahead))
        if self._at_start:
            self._at_start = False
            return self._settled(0, self.ends.start)
        compliance = dense.inverse(self.stiffness)
        return compliance, dense.times(compliance, self.load)

    def cross_run(
        self, build: Callable[[], tuple[Run, Chain]], keep: bool
    ) -> Callable[[Floats], tuple[Floats, Run, Floats, Floats]]:
        """Moves on to the run's end. Unless it is kept, the way back builds the run again.

        That way gives the start's coordinates, the run, its joints' moves and its stations' jumps.
        """
        run, chain = build()
        compliance, start = self._ahead_of(chain.ahead[0])
        move_of_start = dense.packed(compliance)
        start_compliance = None if keep else compliance.copy(order="F")
        elimination = Elimination(run, chain, compliance, start)
        total, moved = dense.inverse(elimination.compliance), elimination.moved
        force_on_end, self.load = dense.packed(total), dense.times(total, moved)
        self.stiffness = dense.add_diagonal(total, -self._padded(run.beyond))
        del elimination.compliance
        kept = [(run.without_cells(), elimination)] if keep else []

        def back(y: Floats) -> tuple[Floats, Run, Floats, Floats]:
            if start_compliance is None:
                run, elimination = kept.pop()
            else:
                run, chain = build()
                elimination = Elimination(run, chain, start_compliance, start)
                run = run.without_cells()
                del chain
            y = start + move_of_start(elimination.back(force_on_end(y - moved)))
            broken, modes = run.changes.kind == ChangeKind.BREAK, len(run.beyond)
            opened = run.basis.vectors[run.changes.row[broken]] * elimination.sizes[broken, None]
            jumps = np.zeros((len(run.first), modes))
            np.add.at(jumps, np.searchsorted(run.first, run.changes.joint[broken]), opened)
            return y, run, elimination.moves(y[:modes]), jumps

        return back

    def cross_station(self, station: int, basis: Basis) -> Callable[[Floats], Floats]:
        """Lets the released cables' near faces go, and changes to the next run's coordinates."""
        loose = self._released(station)
        old, self.basis = self.basis, basis
        # The released faces take no force, so their moves are eliminated.
        reaction = dense.times(self.stiffness, loose)
        scale = dense.inverse_root(loose.T @ reaction)
        move, pull = scale @ loose.T, scale @ reaction.T
        give = move @ self.load
        # The cables that run through have one move on both faces, which ties the two bases.
        through = np.where(self.model.spans.held[station], old.stiffness, 0.0)
        shapes = basis.shapes  # of the far face, by the near face's cables
        if self.model.spans.handover[station]:
            shapes = np.roll(shapes, len(shapes) // 2, axis=0)
        change = (old.shapes.T * through) @ shapes
        relaxed = dense.add_square(self.stiffness, pull, -1.0)
        self.stiffness = dense.changed_in_front(relaxed, change)
        load = self.load - give @ pull
        self.load = np.append(load[: len(change)] @ change, load[len(change) :])

        def back(y: Floats) -> Floats:
            modes = len(basis.rates)
            y = np.append((through * (shapes @ y[:modes])) @ old.shapes, y[modes:])
            before: Floats = y + (give - pull @ y) @ move
            return before

        return back

    def narrow_seam(self, station: int) -> Callable[[Floats], Floats] | None:
        """Carries on only those moves of the seam that this station still feels, if they are few.

        On a loop of 200 cords with four splices, that was measured to save a third of the solve.
        """
        modes, distance = len(self.basis.rates), self.model.spans.stations[station]
        felt = np.count_nonzero(np.sqrt(self.basis.rates) * distance < -np.log(_FADED))
        if self._aside or felt >= _FEW_TIES * self._carried:
            return None
        coupling, own = self.stiffness[modes:, :modes], self.stiffness[modes:, modes:]
        directions, sizes, _ = np.linalg.svd(coupling, full_matrices=False)
        ties = directions[:, sizes > _FADED * sizes[0]]
        own = np.tril(own) + np.tril(own, -1).T
        kept = ties.T @ own @ ties
        self._aside = _SetAside(ties, own - ties @ kept @ ties.T, self.load[modes:])
        self._carry(ties.T @ coupling, kept, np.zeros(len(kept)))
        return lambda y: np.append(y[:modes], self._at_seam)

    def _carry(self, coupling: Floats, own: Floats, load: Floats) -> None:
        """Puts other further coordinates in the place of the present ones."""
        modes, self._carried = len(self.basis.rates), len(own)
        front = self.stiffness[:modes, :modes]
        self.stiffness = np.asfortranarray(np.block([[front, coupling.T], [coupling, own]]))
        self.load = np.append(self.load[:modes], load)

    def finish(self) -> Floats:
        """Returns the coordinates at the rope's end."""
        if self._aside is None:
            return self._at_end()
        modes, (ties, stiffness, load) = len(self.basis.rates), self._aside
        own = ties @ dense.times(self.stiffness[modes:, modes:], ties.T)
        coupling = ties @ self.stiffness[modes:, :modes]
        self._carry(coupling, own + stiffness, ties @ self.load[modes:] + load)
        y = self._at_end()
        self._at_seam = y[modes:]
        return np.append(y[:modes], self._at_seam @ ties)

    def _at_end(self) -> Floats:
        end = self.ends.end
        self.load = self.load + self._padded(end.force @ self.basis.shapes)
        self.stiffness = self._with_springs(self.stiffness, end)
        return self._settled(-1, end)[1]
