"""Finds the next failure at a site of a linear rope, by adding each new break to its solution."""

from copy import copy

import numpy as np

from fdsolve._types import Floats, Ints
from fdsolve.rope.case import rounding
from fdsolve.solution.fields.state import State
from fdsolve.solution.peaks.bounds import Bounds
from fdsolve.solution.sites.grouping import Site
from fdsolve.solvers.condensed.influence import Influence
from fdsolve.studies.assess.baseline import Baseline
from fdsolve.studies.assess.cascade import Step, overloaded
from fdsolve.studies.assess.trials.window import clear_of_splices

_RUNNING = 1.05  # a utilisation at which it no longer matters just where a cable breaks


class BetweenStationsError(Exception):
    """The next failure may lie where superposition has no forces."""


def superposing(baseline: Baseline, site: Site, width: int) -> "Superposing | None":
    """Returns the trial of a site, for a tear of about `width` cables.

    There is none at an end or a seam, under a varying law, or where the section changes nearby.
    """
    model, spans = baseline.linear_model, baseline.model.spans
    # The site's forces are known, so the rest counts only by what it sends back of a tear.
    reach = 4 * model.cross.transfer_length * (2 + width)
    window = clear_of_splices(model.rope, site, site.width, site.start - reach, site.end + reach)
    if model.rope.loop and (window[0] < 0 or window[1] > model.rope.length):
        return None
    start, end = min(a for a, _ in site.region), max(b for _, b in site.region)
    near = 2 * rounding(model.rope, max(abs(start), abs(end)))
    first, last = (np.searchsorted(spans.stations, [start - near, end + near]) - [0, 1]).tolist()
    if not 0 < first <= last < spans.count:
        return None
    if (spans.uneven[first - 1 : last + 1] | model.strength.varies[first - 1 : last + 1]).any():
        return None
    start, end = spans.containing(np.array(window)).tolist()
    stations = np.arange(first, last + 1)
    influence = Influence.within(baseline.condenser, np.arange(start, end + 1), stations)
    if influence is None:
        return None
    own = slice(2 * first - 1, 2 * last + 1)
    faces = baseline.solution.extrapolation.lookup.faces.only(own)
    forces = baseline.on_faces(own)[:, : model.cross.count, 1::2].transpose(0, 2, 1).reshape(2, -1)
    return Superposing(influence, faces, stations, forces, baseline.error)


class Superposing:
    def __init__(
        self, influence: Influence, faces: State, stations: Ints, forces: Floats, error: float
    ) -> None:
        """`faces` are the two of each station, and `forces` the rising and the imposed there."""
        self._influence, self._faces, self._stations = influence, faces, stations
        self._forces, self._error = forces, error
        self._x = faces.model.spans.stations[stations].tolist()
        self._rate(faces)

    def rated_as(self, faces: State) -> "Superposing":
        """Returns a fresh trial of the site, with the breaking forces of these faces' model."""
        other = copy(self)
        other._influence = copy(self._influence)  # noqa: SLF001  # it is of this class
        other._rate(faces)  # noqa: SLF001
        return other

    @property
    def faces(self) -> State:
        return self._faces

    def _rate(self, faces: State) -> None:
        spans = faces.model.spans
        strength = faces.model.strength.within(faces.span, faces.x) + np.zeros_like(faces.force)
        # If strength goes with stiffness and no strain is imposed, the maximum principle puts
        # every failure on a station. Otherwise the faces of the spans between them are watched.
        strain = (faces.stiffness / strength)[:, 1:-1]  # 0 in a missing cable
        alike = ((strain == 0) | (strain >= strain.max(axis=0) * (1 - 1e-9))).all()
        on_stations = len(self._x) == 1 or (
            alike and not spans.at("strain", faces.span, faces.x).any()
        )
        self._inside = None if on_stations else faces.only(np.arange(1, len(faces.x) - 1))

        weaker = np.minimum(strength[:, ::2], strength[:, 1::2]).T
        strength = np.where(spans.held[self._stations], weaker, 0.0)
        self._spare = strength / self._forces[0].reshape(strength.shape).sum(axis=1, keepdims=True)
        self._weakness = np.divide(1, strength, out=np.zeros_like(strength), where=strength > 0)

    def next_step(self, factor: float) -> Step:
        rising, imposed = self._forces * self._weakness.ravel()
        utilisation = factor * rising + imposed
        if utilisation.max() < 1:
            haste = rising / (1 - imposed)
            factor = 1 / haste.max()
            utilisation = factor * rising + imposed
        top, shape = utilisation.max(), self._spare.shape
        if self._inside is not None and top < _RUNNING:
            force = (factor * self._forces[0] + self._forces[1]).reshape(shape).T
            self._inside.force[:] = np.repeat(force, 2, axis=1)[:, 1:-1]
            if Bounds(self._inside).upper("utilisation").max() > top * (1 + 1e-4):
                raise BetweenStationsError
        station, cable = divmod(int((utilisation >= top - 1e-9 * top).argmax()), shape[1])
        cables = overloaded(utilisation.reshape(shape), station, cable)
        spare = self._spare[station].copy()
        return Step("cables", float(factor / top), self._x[station], cables, spare, self._error)

    def fail(self, cables: tuple[int, ...], x: float) -> None:
        station = self._x.index(x)
        broken: Ints = np.array(cables) - 1
        self._forces = self._influence.release(station, broken, self._forces)
        self._weakness[station, broken] = self._spare[station, broken] = 0.0
