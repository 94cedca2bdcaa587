"""The largest value of a quantity, at the nodes or between them."""

from collections.abc import Callable

import numpy as np

from fdsolve._types import Bools, Floats, Ints
from fdsolve.rope.case import rounding
from fdsolve.scheme.model import Model
from fdsolve.solution.fields.state import Field, State

_TIE = 1e-11  # values this close are equal but for rounding; the first of them is reported
_ZOOM = np.linspace(0, 1, 17)
_CELLS_AT_ONCE = 16


class Peak:
    """Follows a quantity through the rope's fields, and keeps the largest value and its place."""

    def __init__(self, name: str) -> None:
        self.name, self.quantity = name, (QUANTITIES | _MOVEMENTS)[name]
        self.value = -np.inf
        self.member = 0  # the cable or link, from 0
        self.span = 0
        self.x = 0.0
        self._at_station = False

    def search_points(self, state: State) -> tuple[Floats, float]:
        """Returns the quantity's values there, and the difference that is only rounding."""
        values, spans = self.quantity(state), state.model.spans
        if not values.size:
            return values, 0.0
        highest = values.max(axis=0)
        top = highest.max()
        tie = _TIE * max(abs(top), abs(highest.min()))
        # On a plateau, a station is a more telling place than the far end of an open rope.
        station = (state.x == spans.stations[state.span]) | (
            state.x == spans.stations[state.span + 1]
        )
        station &= (state.x >= spans.extent[0]) & (state.x <= spans.extent[1])
        if self.name == "utilisation" and len(state.model.strength.marks):
            station |= np.isin(state.x, state.model.strength.marks)
        tied = highest >= top - tie
        point = int((tied & station).argmax() if (tied & station).any() else tied.argmax())
        self._offer(state, values, point, tie, bool(station[point]))
        return values, tie

    def exceeded_by(self, bounds: Floats, scale: float) -> Bools:
        return bounds > self.value + 10 * _TIE * max(abs(self.value), scale)

    def search(self, field: Field) -> None:
        (values, tie), mesh = self.search_points(field.nodes), field.mesh
        if not values.size:
            return
        cells, bounds = self._suspects(field, values, tie)
        while len(cells := cells[bounds > self.value + tie]):
            some, bounds = cells[:_CELLS_AT_ONCE], bounds[: len(cells)]
            self._zoom(field, mesh.span[some], mesh.x[some], mesh.x[some + 1], tie)
            cells, bounds = cells[_CELLS_AT_ONCE:], bounds[_CELLS_AT_ONCE:]
        if self.name == "utilisation" and len((marked := at_marks(field)).x):
            # A strength may change between two nodes.
            highest = self.search_points(marked)[0].max(axis=0)
            near = np.maximum(highest[1:], highest[:-1]) > 0.9 * self.value
            some = np.flatnonzero(near & (np.diff(marked.span) == 0))
            for few in filter(len, np.array_split(some, 1 + len(some) // _CELLS_AT_ONCE)):
                self._zoom(field, marked.span[few], marked.x[few], marked.x[few + 1], tie)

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

    def _zoom(self, field: Field, spans: Ints, low: Floats, high: Floats, tie: float) -> None:
        each, span = np.arange(len(spans)), np.repeat(spans, len(_ZOOM))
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


def _shift(state: State) -> Floats:
    return np.asarray(np.hypot(*state.shift)[None])


def _twist(state: State) -> Floats:
    return np.abs(state.twist)[None]


QUANTITIES: dict[str, Callable[[State], Floats]] = {
    "force": _force,
    "compression": _compression,
    "angle": _angle,
    "stress": _stress,
    "utilisation": _utilisation,
}
_MOVEMENTS = {"shift": _shift, "twist": _twist}  # only a free rope has them, and it has no bounds


def wanted_peaks(model: Model) -> dict[str, Peak]:
    peaks = {name: Peak(name) for name in ("force", "compression", "angle")}
    if model.cross.breaking_force is not None:
        peaks["utilisation"] = Peak("utilisation")
    if model.sideways:
        peaks |= {name: Peak(name) for name in _MOVEMENTS}
    same_rubber = not model.aged and all(zone.rubber_factor == 1 for zone in model.rope.zones)
    peaks["stress"] = peaks["angle"] if same_rubber else Peak("stress")  # then they peak together
    return peaks


def at_marks(field: Field) -> State:
    """In the field's spans: where a strength changes, just to either side, and at both ends."""
    model, spans = field.model, field.model.spans
    marks = model.strength.marks
    x = np.sort(marks + 2 * np.array([[-1], [0], [1]]) * rounding(model.rope, marks), axis=None)
    x = x[(x >= spans.unbounded_stations[0]) & (x <= spans.unbounded_stations[-1])]
    x = x[np.isin(spans.containing(x), field.mesh.spans)]
    varying = field.mesh.spans[model.strength.varies[field.mesh.spans]]
    span = np.concatenate([spans.containing(x), varying, varying])
    x = np.concatenate([x, spans.stations[varying], spans.stations[varying + 1]])
    order = np.lexsort((x, span))
    return field.at(span[order], x[order]) if len(x) else field.nodes.only(slice(0))
