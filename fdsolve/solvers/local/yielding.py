"""A site's network under the materials' own laws, which Newton's method brings into balance."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fdsolve._types import Floats, Ints
from fdsolve.errors import ConvergenceError
from fdsolve.scheme.descent import descend
from fdsolve.scheme.materials import taut
from fdsolve.scheme.model import Model
from fdsolve.solvers.local.banded import BandedSystem
from fdsolve.solvers.local.network import Network
from fdsolve.solvers.local.response import Fields

_BALANCE = 1e-4  # of a breaking force: the residual allowed, a fiftieth of the network's own error
_LEAST_SLOPE = 1e-4  # of a spring's first one. It keeps a wholly yielded piece from drifting.
# While a step leaves less of the residual than this, its factor is kept. In a wide splice, a new
# factor costs as much as seven steps.
_QUICK_FALL = 0.6
_MOST_KEPT = 5  # balances. A site's next cascade mostly has the same first few breaks.
_MOST_STEPS = 80  # After so many, re-solving takes over, which is more robust.

LinearFields = Callable[[Ints, Floats], Floats]
"""Gives the linear rope at points of some spans: (rising and imposed, forces and moves, points)."""


@dataclass
class _Balanced:
    """What is kept of the last balance with some breaks, to start the next one from."""

    system: BandedSystem
    added: Floats  # the stretches that yielding added. They fit together under more breaks too.
    factor: Floats | None


class _State(NamedTuple):
    stretch: Floats  # of each spring, like the next
    force: Floats
    unbalanced: Floats  # the force that is left on each unknown
    residual: float  # the largest of those, over a breaking force


class _Line:
    """The states along one step: the unknowns' `moves`, and the springs' `step`."""

    moves: Floats
    step: Floats

    def __init__(self, state_of: Callable[[Floats], _State], start: _State) -> None:
        self._state_of, self.start, self._tried = state_of, start, start
        self.fall = 0.0  # the share of the residual that the last step left

    def at(self, size: Floats) -> tuple[float, Floats]:
        self._tried = self._state_of(self.start.stretch + size.item() * self.step)
        return self._tried.residual, np.array([self._tried.unbalanced @ self.moves])

    def take(self, size: Floats) -> None:
        """Moves on to that size, which is the one that was tried last."""
        self.fall, self.start = self._tried.residual / self.start.residual, self._tried

    def is_trusted(self) -> bool:
        return False


class Yielding:
    """A stretch, and a force, is what a spring has beyond the linear rope's.

    Only the springs from x = `start` to `end` follow their laws. Of them, the steel's come first.
    """

    def __init__(
        self, network: Network, model: Model, linear: LinearFields, start: float, end: float
    ) -> None:
        self._model, self._network = model, network
        window, count = network.window, model.cross.count
        near = (window.x[1:] > start) & (window.x[:-1] < end) & ~window.plain
        faces = np.flatnonzero(np.repeat(near, 2))
        base = linear(*window.locate(faces))

        steel = np.flatnonzero(near[network.steel.cell] & (model.compression_ratio < 1))
        cable = window.cables[network.steel.cable[steel]]
        first = np.searchsorted(faces, 2 * network.steel.cell[steel])
        stretch = (base[:, cable, first] + base[:, cable, first + 1]) / 2 / network.stiffness[steel]
        rubber = np.flatnonzero(near[network.rubber.face // 2] & (not model.shear.linear))
        one, other = (model.cross.links[network.rubber.link[rubber]] - 1 + count).T
        face = np.searchsorted(faces, network.rubber.face[rubber])

        self._springs = np.append(steel, network.first_rubber + rubber)
        self._base: Floats = np.hstack([stretch, base[:, one, face] - base[:, other, face]])
        self._steel, self._gap = len(steel), network.rubber.gap[rubber]
        unbroken = _Balanced(network.system, np.zeros(len(network.stiffness)), network.factor)
        self._kept: dict[tuple[int, ...], _Balanced] = {(): unbroken}

    def _start_for(self, places: tuple[int, ...]) -> _Balanced:
        """Returns where to start: from the last balance with these breaks, or with most of them."""
        if places not in self._kept:
            earlier = max((p for p in self._kept if p == places[: len(p)]), key=len)
            latest = _Balanced(self._network.broken_at(places), self._kept[earlier].added, None)
            if len(self._kept) >= _MOST_KEPT:
                self._kept.popitem()
            self._kept[places] = latest
        return self._kept[places]

    def balanced(self, places: Sequence[int], load: float, linear: Floats, shed: Floats) -> Fields:
        """Returns what is added to the linear rope under this load, with these places broken.

        `linear` are the stretches with linear materials, and `shed` the breaks' loads.
        """
        network, kept = self._network, self._start_for(tuple(places))
        base, unit = load * self._base[0] + self._base[1], float(self._model.strength.full.min())

        def state_of(stretch: Floats) -> _State:
            force = self._forces(base, stretch)
            unbalanced = kept.system.on_unknowns(network.gather @ force + shed)
            return _State(stretch, force, unbalanced, np.abs(unbalanced).max(initial=0.0) / unit)

        line = _Line(state_of, state_of(linear + kept.added))

        def line_of_step(_: int) -> _Line:
            if kept.factor is None or line.fall > _QUICK_FALL:
                tangent = self._tangent(base, line.start.stretch)
                kept.factor = network.factorised(kept.system, tangent)
            line.moves = kept.system.solved(kept.factor, line.start.unbalanced)
            line.step = network.stretching @ kept.system.on_points(line.moves)
            return line

        if line.start.residual > _BALANCE:
            converged, _ = descend(
                line_of_step, _BALANCE, _MOST_STEPS, residual=line.start.residual
            )
            if not converged:
                raise ConvergenceError("Newton's method did not converge at a site.")
        kept.added = line.start.stretch - linear
        return network.fields(line.start.stretch[:, None], line.start.force[:, None])

    def _forces(self, base: Floats, stretch: Floats) -> Floats:
        model, steel = self._model, self._steel
        total, as_if_linear = base + stretch[self._springs], stretch.copy()
        cables = taut(total[:steel], model.compression_ratio)
        rubber = self._gap * model.shear(total[steel:] / self._gap)
        as_if_linear[self._springs] = np.append(cables, rubber) - base
        return as_if_linear * self._network.stiffness

    def _tangent(self, base: Floats, stretch: Floats) -> Floats:
        model, steel = self._model, self._steel
        total, tangent = base + stretch[self._springs], self._network.stiffness.copy()
        cables = np.where(total[:steel] < 0, model.compression_ratio, 1.0)
        rubber = model.shear.slope(total[steel:] / self._gap)
        tangent[self._springs] *= np.maximum(np.append(cables, rubber), _LEAST_SLOPE)
        return tangent
