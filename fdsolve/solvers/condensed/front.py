"""The sweep from the rope's start to its end, and the steps that lead back from there."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fdsolve._types import Floats
from fdsolve.scheme.model import Model
from fdsolve.solvers.condensed import dense
from fdsolve.solvers.condensed.modes import Basis


@dataclass(frozen=True, eq=False)
class Run:
    """Successive spans with the same modes, in those modes. Only breaks and loads part them."""

    spans: range
    start_loads: Floats  # (spans, modes), like the next
    end_loads: Floats
    releases: list[Floats]  # at each inner station: (modes, cables broken there)
    beyond: Floats  # (modes,): any stiffness, of about the size that the rope beyond will have


class Cell(NamedTuple):
    """One cell under a varying law, in the real cables' own coordinates."""

    steel: Floats
    rubber: tuple[Floats, Floats]  # dense, at its start and at its end
    loads: tuple[Floats, Floats]


def released(model: Model, basis: Basis, station: int, span: int) -> Floats:
    """The coordinates of the span's cables that end at the station."""
    spans = model.spans
    return basis.of(np.flatnonzero(spans[span].live & ~spans.held[station]))


class Front:
    """All the rope so far, as a stiffness and a load on the section that the sweep has reached.

    Each step returns its way back: a function of the coordinates after the step.
    """

    def __init__(self, model: Model, basis: Basis) -> None:
        self.model, self.basis = model, basis
        self.load: Floats = model.start_load @ basis.shapes
        anchored = np.flatnonzero(model.springs)
        shapes = basis.shapes[anchored]
        self.stiffness: Floats = np.asfortranarray(shapes.T * model.springs[anchored] @ shapes)
        # At a clamped start only the released cables can move.
        self.free = None if model.rope.open_ends[0] else released(model, basis, 0, 0)

    def _compliance(self, ahead: Floats) -> Floats:
        """Of the front, with a diagonal stiffness added to it."""
        stiffness, free = dense.add_diagonal(self.stiffness, ahead), self.free
        self.free = None
        if free is None:
            return dense.inverse(stiffness)
        lever = dense.whitener(free.T @ dense.times(stiffness, free)) @ free.T
        return dense.add_square(np.zeros_like(stiffness, order="F"), lever, 1.0)

    def cross_run(
        self, run: Run, series: Floats, shunts: Floats
    ) -> Callable[[Floats], list[Floats]]:
        """Costs two dense inversions for the run, and a change of rank one for each break in it.

        What is carried along is the section's compliance when the rest of the run, unbroken, lies
        ahead of it. From one station to the next that is only scaled, mode by mode. The way back
        carries the force by which the real rope ahead differs from that unbroken one.
        """
        count = len(run.spans)
        ahead, own = np.empty((count + 1, len(run.beyond))), np.empty_like(series)
        ahead[count] = run.beyond
        for k in reversed(range(count)):
            held = shunts[1, k] + ahead[k + 1]
            own[k] = 1 / (series[k] + held)
            ahead[k] = shunts[0, k] + series[k] * own[k] * held
        passed, joint_loads = series * own, run.end_loads[:-1] + run.start_loads[1:]

        compliance = self._compliance(ahead[0])
        entry = dense.packed(compliance)
        moved = moved_at_entry = dense.times(compliance, self.load + run.start_loads[0])
        breaks = []
        for k in range(count):
            compliance *= np.multiply.outer(passed[k], passed[k]).T
            dense.add_diagonal(compliance, own[k])
            moved = passed[k] * moved
            if k == count - 1:
                break
            moved += dense.times(compliance, joint_loads[k])
            loose = run.releases[k]
            reaction = ahead[k + 1, :, None] * loose
            lever = loose - dense.times(compliance, reaction)
            scale = dense.whitener(reaction.T @ lever)
            lever, opened = (
                scale @ lever.T,
                scale @ (run.start_loads[k + 1] @ loose - moved @ reaction),
            )
            compliance = dense.add_square(compliance, lever, 1.0)
            moved += opened @ lever
            breaks.append((lever, opened, scale))

        total = dense.inverse(compliance)
        exit_stiffness, self.load = (
            dense.packed(total),
            dense.times(total, moved) + run.end_loads[-1],
        )
        self.stiffness = dense.add_diagonal(total, -run.beyond)

        def back(y: Floats) -> list[Floats]:
            forces, jumps = [exit_stiffness(y - moved)], [np.zeros_like(y)]
            for k in reversed(range(count - 1)):
                lever, opened, scale = breaks[k]
                force = passed[k + 1] * forces[-1]
                jumps.append(run.releases[k] @ ((opened + lever @ force) @ scale))
                forces.append(force + joint_loads[k] - ahead[k + 1] * jumps[-1])
            start, ends = moved_at_entry + entry(passed[0] * forces[-1]), []
            for k in range(count):
                ends.append(np.array([start, passed[k] * start + own[k] * forces.pop()]))
                start = ends[-1][1] + jumps.pop()
            return ends

        return back

    def cross_cell(self, cell: Cell) -> Callable[[Floats], Floats]:
        steel = cell.steel
        self.stiffness += cell.rubber[0]
        behind = dense.filled(self.stiffness) if self.free is None else None
        compliance = self._compliance(steel)
        moved, solve = dense.times(compliance, self.load + cell.loads[0]), dense.packed(compliance)
        if behind is None:
            passed = np.diag(steel) - steel[:, None] * compliance * steel
        else:  # the same, without the difference that would cancel across a short cell
            passed = steel[:, None] * dense.times(compliance, behind)
        self.stiffness = np.asfortranarray(passed + cell.rubber[1])
        self.load = steel * moved + cell.loads[1]
        return lambda y: moved + solve(steel * y)

    def cross_station(self, station: int, basis: Basis) -> Callable[[Floats], Floats]:
        """Lets the released cables' near faces go, and changes to the next span's coordinates."""
        old, self.basis = self.basis, basis
        loose = released(self.model, old, station, station - 1)
        reaction = dense.times(self.stiffness, loose)
        scale = dense.whitener(loose.T @ reaction)
        lever, pull = scale @ loose.T, scale @ reaction.T
        give = lever @ self.load
        weight = old.weight * self.model.spans.held[station]
        change = (old.shapes.T * weight) @ basis.shapes
        self.stiffness = (
            dense.times(dense.add_square(self.stiffness, pull, -1.0), change).T @ change
        ).T
        self.load = (self.load - give @ pull) @ change

        def back(y: Floats) -> Floats:
            y = (weight * (basis.shapes @ y)) @ old.shapes
            before: Floats = y + (give - pull @ y) @ lever
            return before

        return back

    def finish(self) -> Floats:
        """The coordinates at the rope's end."""
        model, basis = self.model, self.basis
        load = self.load + model.end_load @ basis.shapes
        if model.rope.open_ends[1]:
            return dense.times(dense.inverse(self.stiffness), load)
        free = released(model, basis, -1, -1)
        if not model.end_fixed:
            clamped = np.flatnonzero(model.spans.held[-1])
            free = np.column_stack([free, basis.of(clamped).sum(axis=1)])
            load = load + model.tension * basis.shapes[clamped[0]]
        lever = dense.whitener(free.T @ dense.times(self.stiffness, free)) @ free.T
        return lever @ load @ lever
