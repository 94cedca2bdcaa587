"""How far each break opens, and where the displacement is zero."""

import numpy as np

from fdsolve._types import Floats, Ints
from fdsolve.scheme.model import Model


class Openings:
    """Measures between the two ends of steel, past whatever else is missing beside a break."""

    def __init__(self, model: Model) -> None:
        self.model, spans = model, model.spans
        self.cable: Ints = np.array([cut.cable for cut in spans.cuts], dtype=np.intp)
        self.stations = spans.cut_stations.copy()
        turns = spans.count * np.array([-1, 0, 1] if model.rope.loop else [0])
        for cable in np.intersect1d(self.cable, np.flatnonzero(~spans.live.all(axis=0))):
            steel = np.add.outer(turns, np.flatnonzero(spans.live[:, cable])).ravel()
            start, end = self.stations[own := self.cable == cable].T
            before, after = np.searchsorted(steel, start), np.searchsorted(steel, end)
            padded = np.concatenate([[0], steel, [0]])  # where no steel follows, the face stays
            self.stations[own, 0] = np.where(before > 0, padded[before] + 1, start)
            self.stations[own, 1] = np.where(after < len(steel), padded[after + 1], end)

    def jumps(self, departure: Floats) -> Floats:
        """From its values at the faces. At a clamp, the clamp itself is the break's other face."""
        first, last = self.stations.T
        turn, face = np.divmod([2 * first - 1, 2 * last], departure.shape[1])
        at_end, moved = departure[self.model.pulled, -1], departure[self.cable, face]
        if self.model.rope.loop:
            moved += turn * (at_end - departure[self.model.pulled, 0])
        else:
            moved = np.select([turn > 0, turn < 0], [at_end, 0.0], moved)
        return np.asarray(moved[1] - moved[0])

    def stretch(self) -> Floats:
        """What plane sections add, over the length that is missing."""
        moved, count = self.model.plane.at_stations, self.model.spans.count
        turn, station = np.divmod(self.stations, count)
        return np.asarray(np.diff(moved[station] + turn * (moved[-1] - moved[0]))[:, 0])


def datum(model: Model, departure: Floats) -> float:
    """Where no clamp holds the start: the stiffness-weighted mean at x = 0, over both its faces."""
    if not (model.rope.open_ends[0] or model.rope.loop):
        return 0.0
    spans, origin = model.spans, model.spans.origin
    before = spans[origin - 1].sampled("stiffness")[:, -1]
    after = spans[origin].sampled("stiffness")[:, 0]
    ahead = departure[model.pulled, -1] - departure[model.pulled, 0] if model.rope.loop else 0.0
    moment = before @ (departure[:, 2 * origin - 1] - ahead) + after @ departure[:, 2 * origin]
    return float(moment / (before.sum() + after.sum()))
