"""Finds the next failure at a site of a linear rope, by adding each new break to its solution."""

from functools import cached_property

import numpy as np

from fdsolve._types import Floats, Ints, silent
from fdsolve.rope.case import rounding
from fdsolve.solution.fields.state import State
from fdsolve.solution.peaks.bounds import Bounds
from fdsolve.solution.sites.grouping import Site
from fdsolve.solvers.condensed.influence import Influence
from fdsolve.solvers.condensed.solver import Condenser
from fdsolve.studies.assess.cascade import Step, overloaded
from fdsolve.studies.assess.resolving import Resolving, proportional

_RUNNING = 1.05  # a utilisation at which it no longer matters just where a cable breaks


class BetweenStationsError(Exception):
    """The next failure may lie where superposition has no forces."""


class Solved:
    """A linear rope's forces at its stations: those per unit of load, and those without any."""

    def __init__(self, whole: Resolving) -> None:
        solution = whole.solution(1.0)
        self.model, self.error = solution.model, solution.error_estimate
        self.faces = solution.extrapolation.lookup.faces
        self.imposed = None
        if not proportional(whole.rope):
            doubled = whole.solution(2.0)
            self.imposed = 2 * self.faces.force - doubled.extrapolation.lookup.faces.force
            self.error = 2 * (self.error + doubled.error_estimate)

    @cached_property
    def condenser(self) -> Condenser:
        return Condenser(self.model, silent)

    def trial(self, site: Site, window: tuple[float, float]) -> "Superposing | None":
        """None at an end or a seam, under a law, or if the window has no one base."""
        model, spans = self.model, self.model.spans
        if model.rope.loop and (window[0] < 0 or window[1] > model.rope.length):
            return None
        start, end = min(a for a, _ in site.region), max(b for _, b in site.region)
        near = 2 * rounding(model.rope, max(abs(start), abs(end)))
        first, last = (
            np.searchsorted(spans.stations, [start - near, end + near]) - [0, 1]
        ).tolist()
        if not 0 < first <= last < spans.count:
            return None
        faces = self.faces.only(slice(2 * first - 1, 2 * last + 1))
        strength = model.strength.within(faces.span, faces.x) + np.zeros_like(faces.force)
        if (spans.varies | model.strength.varies)[first - 1 : last + 1].any():
            return None
        # If strength goes with stiffness and no strain is imposed, the maximum principle puts
        # every failure on a station.
        inside: State | None = faces.only(np.arange(1, len(faces.x) - 1))
        strain = (faces.stiffness / strength)[:, 1:-1]  # 0 in a missing cable
        alike = (strain == 0) | (strain >= strain.max(axis=0) * (1 - 1e-9))
        if first == last or (alike.all() and not spans.at("strain", faces.span, faces.x).any()):
            inside = None
        start, end = spans.containing(np.array(window)).tolist()
        stations = np.arange(first, last + 1)
        influence = Influence.within(self.condenser, np.arange(start, end + 1), stations)
        if influence is None:
            return None
        force = faces.force[:, 1::2].T.ravel()
        imposed = 0 * force if self.imposed is None else self.imposed[:, 2 * stations].T.ravel()
        strength = np.minimum(strength[:, ::2], strength[:, 1::2]).T * spans.held[stations]
        forces = np.array([force - imposed, imposed])
        return Superposing(
            influence, spans.stations[stations], forces, strength, self.error, inside
        )


class Superposing:
    def __init__(
        self,
        influence: Influence,
        x: Floats,
        forces: Floats,
        strength: Floats,
        error: float,
        inside: State | None,
    ) -> None:
        """`strength` is (stations, cables), and 0 where a cable is released.

        `inside` has the faces of the spans between the stations, if a cable might fail there.
        """
        self._inside = inside
        self._influence, self._x, self._forces, self._error = influence, x.tolist(), forces, error
        self._spare = strength / forces[0].reshape(strength.shape).sum(axis=1, keepdims=True)
        self._weakness = np.divide(1, strength, out=np.zeros_like(strength), where=strength > 0)

    def next_failure(self, factor: float) -> Step:
        rising, imposed = self._forces * self._weakness.ravel()
        utilisation = factor * rising + imposed
        if utilisation.max() < 1:
            haste = rising / (1 - imposed)
            factor = 1 / haste.max()
            utilisation = factor * rising + imposed
        top = utilisation.max()
        if self._inside is not None and top < _RUNNING:
            force = (factor * self._forces[0] + self._forces[1]).reshape(self._spare.shape).T
            self._inside.force[:] = np.repeat(force, 2, axis=1)[:, 1:-1]
            if Bounds(self._inside).upper("utilisation").max() > top * (1 + 1e-4):
                raise BetweenStationsError
        station, cable = divmod(
            int((utilisation >= top - 1e-9 * top).argmax()), self._spare.shape[1]
        )
        cables = overloaded(utilisation.reshape(self._spare.shape), station, cable)
        return Step(
            float(factor / top), cables, self._x[station], self._spare[station].copy(), self._error
        )

    def fail(self, cables: list[int], x: float) -> None:
        station = self._x.index(x)
        broken: Ints = np.array(cables) - 1
        self._forces = self._influence.release(station, broken, self._forces)
        self._weakness[station, broken] = self._spare[station, broken] = 0.0
