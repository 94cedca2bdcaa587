"""The largest value of a quantity, at the nodes or between them."""

from collections.abc import Callable

import numpy as np

from fdsolve._types import Floats, Ints
from fdsolve.scheme.model import Model
from fdsolve.solution.fields import Field, State

_TIE = 1e-11  # values this close are equal but for rounding; the first of them is reported
_ZOOM = np.linspace(0, 1, 17)
_CELLS_AT_ONCE = 16


class Peak:
    """Follows a quantity through the rope's fields, and keeps the largest value and its place."""

    def __init__(self, quantity: Callable[[State], Floats]) -> None:
        self.quantity = quantity
        self.value = -np.inf
        self.member = 0  # the cable or link, from 0
        self.span = 0
        self.x = 0.0
        self._at_station = False

    def search(self, field: Field) -> None:
        values, mesh = self.quantity(field.nodes), field.mesh
        if not values.size:
            return
        highest = values.max(axis=0)
        top = highest.max()
        scale = max(abs(top), abs(highest.min()))
        tie = _TIE * scale
        # On a plateau, a station is a more telling place than the far end of an open rope.
        spans = field.model.spans
        station = np.zeros(mesh.size, dtype=bool)
        station[mesh.first] = station[mesh.last] = True
        station &= (mesh.x >= spans.extent[0]) & (mesh.x <= spans.extent[1])
        tied = highest >= top - tie
        node = int((tied & station).argmax() if (tied & station).any() else tied.argmax())
        self._offer(field.nodes, values, node, tie, bool(station[node]))

        cells, bounds = self._suspects(field, values, tie)
        while len(cells := cells[bounds > self.value + tie]):
            bounds = bounds[: len(cells)]
            self._zoom(field, cells[:_CELLS_AT_ONCE], tie)
            cells, bounds = cells[_CELLS_AT_ONCE:], bounds[_CELLS_AT_ONCE:]

    def _offer(self, state: State, values: Floats, point: int, tie: float, station: bool) -> None:
        column = values[:, point]
        top = float(column.max())
        if top > self.value + (-tie if station and not self._at_station else tie):
            self.member = int((column >= top - tie).argmax())
            self.value, self._at_station = top, station
            self.span, self.x = int(state.span[point]), float(state.x[point])

    def _suspects(self, field: Field, values: Floats, tie: float) -> tuple[Ints, Floats]:
        """The cells in which the curve may arch over the best value so far, the likeliest first."""
        mesh = field.mesh
        # A resolved curve rises between two nodes by far less than this share of its range.
        highest = values.max(axis=1)
        values = values[highest + 0.05 * (highest - values.min(axis=1)) > self.value + tie]
        if not len(values):
            return np.empty(0, dtype=np.intp), np.empty(0)
        rise = np.diff(values, axis=1)
        bend = np.zeros_like(values)
        bend[:, 1:-1] = np.abs(np.diff(rise, axis=1))
        bend[:, mesh.first] = bend[:, mesh.last] = 0.0
        # The top of a parabola through the cell's ends, bent twice as much as the nodes show.
        bend = 2 * np.maximum(bend[:, :-1], bend[:, 1:]) + 1e-300
        arch = np.maximum(bend / 2 - np.abs(rise), 0.0)
        bound = (np.maximum(values[:, :-1], values[:, 1:]) + arch * (arch / (2 * bend))).max(axis=0)
        cells = np.flatnonzero((bound > self.value + tie) & (mesh.width[:-1] > 0))
        cells = cells[np.argsort(-bound[cells])]
        return cells, bound[cells]

    def _zoom(self, field: Field, cells: Ints, tie: float) -> None:
        mesh, each = field.mesh, np.arange(len(cells))
        span = np.repeat(mesh.span[cells], len(_ZOOM))
        low, high = mesh.x[cells], mesh.x[cells + 1]
        for _ in range(6):  # each round narrows the place 8 times, and the value's error 64 times
            x = low[:, None] + (high - low)[:, None] * _ZOOM
            state = field.at(span, x.ravel())
            values = self.quantity(state)
            highest = values.max(axis=0)
            best = highest.reshape(x.shape).argmax(axis=1)
            low = x[each, np.maximum(best - 1, 0)]
            high = x[each, np.minimum(best + 1, len(_ZOOM) - 1)]
        self._offer(state, values, int(highest.argmax()), tie, False)


def _force(state: State) -> Floats:
    return state.force


def _compression(state: State) -> Floats:
    """A missing cable's zero is not the smallest force."""
    missing = state.stiffness == 0
    return (
        np.where(missing, -state.force.max(axis=0), -state.force) if missing.any() else -state.force
    )


def _angle(state: State) -> Floats:
    return np.abs(state.angle)


def _stress(state: State) -> Floats:
    return np.abs(state.stress)


def _utilisation(state: State) -> Floats:
    return state.utilisation


def wanted_peaks(model: Model) -> dict[str, Peak]:
    peaks = {"force": Peak(_force), "compression": Peak(_compression), "angle": Peak(_angle)}
    if model.cross.breaking_force is not None:
        peaks["utilisation"] = Peak(_utilisation)
    same_rubber = all(zone.rubber_factor == 1 for zone in model.rope.zones)
    peaks["stress"] = peaks["angle"] if same_rubber else Peak(_stress)  # then they peak together
    return peaks
