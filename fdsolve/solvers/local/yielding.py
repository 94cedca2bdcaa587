"""A site's network under the materials' own laws, which Newton's method brings into balance."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from fdsolve._types import Floats, Ints
from fdsolve.errors import ConvergenceError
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
        base = load * self._base[0] + self._base[1]
        allowed = _BALANCE * float(self._model.strength.full.min())
        stretch = linear + kept.added
        force, before = self._forces(base, stretch), math.inf
        for _ in range(_MOST_STEPS):
            loads = network.gather @ force + shed
            residual = kept.system.on_unknowns(loads)
            unbalanced = float(np.abs(residual).max(initial=0.0))
            if unbalanced <= allowed:
                kept.added = stretch - linear
                return network.fields(stretch[:, None], force[:, None])
            if kept.factor is None or unbalanced > _QUICK_FALL * before:
                kept.factor = network.factorised(kept.system, self._tangent(base, stretch))
            moves, before = kept.system.moves(kept.factor, residual), unbalanced
            step = network.stretching @ moves
            stretch, force = self._along(base, stretch, force, step, float(loads @ moves))
        raise ConvergenceError("Newton's method did not converge at a site.")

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

    def _along(
        self, base: Floats, stretch: Floats, force: Floats, step: Floats, gain: float
    ) -> tuple[Floats, Floats]:
        low, high, size = 0.0, 1.0, 1.0
        for _ in range(30):
            further = stretch + size * step
            forces = self._forces(base, further)
            share = float((forces - force) @ step) / gain
            if share <= 1.2 and (size == 1 or share >= 0.6):
                break
            low, high = (low, size) if share > 1 else (size, high)
            size = (low + high) / 2
        return further, forces
