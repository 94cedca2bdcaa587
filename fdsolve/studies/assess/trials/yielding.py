"""A site's network under the materials' own laws: Newton's method, and the load of pull-out."""

import math

import numpy as np

from fdsolve._types import Bools, Floats
from fdsolve.errors import ConvergenceError
from fdsolve.scheme.materials import taut
from fdsolve.scheme.model import Model
from fdsolve.solution.sites.grouping import Site
from fdsolve.studies.assess.baseline import Baseline
from fdsolve.studies.assess.trials.network import Network

_WITHIN = 12.0  # transfer lengths of the site; further away, the materials stay linear
_BALANCE = 1e-4  # of a breaking force
_LEAST_SLOPE = 1e-4
_QUICK_FALL = 0.4  # while a step leaves less of the residual than this, its tangent is kept
_MOST_STEPS = 80


class Yielding:
    """A stretch, and a force, is what a spring has beyond the baseline's.

    Only the springs near the site follow their laws: first the steel's, and then the rubber's.
    """

    def __init__(self, baseline: Baseline, model: Model, network: Network, site: Site) -> None:
        self._model, self._network, self._site = model, network, site
        window, reach = network.window, _WITHIN * model.cross.transfer_length
        near = (window.x[1:] > site.start - reach) & (window.x[:-1] < site.end + reach)
        near &= ~window.plain
        faces = np.flatnonzero(np.repeat(near, 2))
        base = baseline.at(*window.locate(faces))

        steel = np.flatnonzero(near[network.steel.cell] & (model.compression_ratio < 1))
        cable = window.cables[network.steel.cable[steel]]
        start = np.searchsorted(faces, 2 * network.steel.cell[steel])
        stretch = (base[:, cable, start] + base[:, cable, start + 1]) / 2 / network.stiffness[steel]
        rubber = np.flatnonzero(near[network.rubber.face // 2] & (not model.shear.linear))
        self._springs = np.append(steel, network.first_rubber + rubber)
        slips = network.slips(base, faces, rubber)
        self._base: Floats = np.hstack([stretch, slips])  # (2, springs)
        self._steel, self._gap = len(steel), network.rubber.gap[rubber]
        self._added = np.zeros(len(network.stiffness))  # by yielding, under the last load

    def pull_out(self) -> tuple[float, float]:
        """Returns the tensions at which the window pulls out: anywhere, and at the site itself.

        One is infinite if any tension is held.
        """
        network, law = self._network, self._model.shear
        if law.linear or math.isinf(law.most) or not network.window.whole_width:
            return math.inf, math.inf
        rubber = self._springs[self._steel :]
        holds = law.most * self._gap * network.stiffness[rubber]

        def least_cut(flowing: Bools) -> float:
            capacity = np.full(len(network.rubber.gap), np.inf)
            capacity[rubber[flowing] - network.first_rubber] = holds[flowing]
            return network.least_cut(capacity)

        anywhere = least_cut(np.ones(len(rubber), dtype=bool))
        own = anywhere if math.isinf(anywhere) else least_cut(self._own_rubber())
        return anywhere, anywhere if own < 1.01 * anywhere else own

    def hold_neighbours(self) -> None:
        """Keeps all rubber but the site's own linear from now on."""
        own = self._own_rubber()
        kept = np.append(np.ones(self._steel, dtype=bool), own)
        self._springs, self._base = self._springs[kept], self._base[:, kept]
        self._gap, self._added = self._gap[own], np.zeros_like(self._added)

    def _own_rubber(self) -> Bools:
        """Tells which of the rubber springs that follow their law lie at the site."""
        network, site, margin = self._network, self._site, self._model.cross.transfer_length
        faces = network.rubber.face[self._springs[self._steel :] - network.first_rubber]
        x = network.window.x[(faces + 1) // 2]
        return (x >= site.start - margin) & (x <= site.end + margin)

    def balanced(self, load: float, linear: Floats, released: Floats) -> tuple[Floats, Floats]:
        """Returns the springs' stretches and forces under this load.

        `linear` are the stretches with linear materials, and `released` the loads on the points.
        """
        network, base = self._network, load * self._base[0] + self._base[1]
        allowed = _BALANCE * float(self._model.strength.full.min())
        # What yielding added under the last load is a set of moves, so it still fits together.
        stretch = linear + self._added
        force = self._forces(base, stretch)
        factor, before = None, math.inf
        for _ in range(_MOST_STEPS):
            residual = network.on_unknowns(network.gather @ force + released)
            unbalanced = float(np.abs(residual).max(initial=0.0))
            if unbalanced <= allowed:
                self._added = stretch - linear
                return stretch, force
            if factor is None or unbalanced > _QUICK_FALL * before:
                tangent = self._tangent(base, stretch)
                factor = network.factorised(tangent)
            step, before = network.stretches(factor, residual), unbalanced
            stretch, force = self._along(base, stretch, force, step, float(tangent * step @ step))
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
        """Takes the step about as far as the energy falls.

        That is where the work of the springs' forces along the step has risen by `gain`.
        """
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
