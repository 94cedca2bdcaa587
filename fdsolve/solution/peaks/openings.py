"""How far each break opens, where the displacement is zero, and how a free end tilts."""

import numpy as np

from fdsolve._types import Floats, Ints
from fdsolve.scheme.model import Model
from fdsolve.scheme.support import drifts


class Openings:
    """Measures between the two ends of steel, past whatever else is missing beside a break."""

    def __init__(self, model: Model) -> None:
        self.model, spans = model, model.spans
        self.cable: Ints = np.array([cut.cable for cut in spans.cuts], dtype=np.intp)
        self.stations = spans.cut_stations.copy()
        turns = spans.count * np.array([-1, 0, 1] if model.ends.seam.any() else [0])
        for cable in np.intersect1d(self.cable, np.flatnonzero(~spans.live.all(axis=0))):
            steel = np.add.outer(turns, np.flatnonzero(spans.live[:, cable])).ravel()
            start, end = self.stations[own := self.cable == cable].T
            before, after = np.searchsorted(steel, start), np.searchsorted(steel, end)
            padded = np.concatenate([[0], steel, [0]])  # where no steel follows, the face stays
            self.stations[own, 0] = np.where(before > 0, padded[before] + 1, start)
            self.stations[own, 1] = np.where(after < len(steel), padded[after + 1], end)

    def jumps(self, departure: Floats) -> Floats:
        """Returns the part of each opening that goes with these departures of the faces.

        At a clamp, the clamp itself is the break's other face.
        """
        ends, (first, last) = self.model.ends, self.stations.T
        turn, face = np.divmod([2 * first - 1, 2 * last], departure.shape[1])
        moved = departure[self.cable, face]
        if ends.seam.any():
            moved += turn * ends.ahead(departure[:, 0], departure[:, -1])
        elif turn.any():
            for beyond, end, term in ((turn < 0, 0, ends.start), (turn > 0, -1, ends.end)):
                clamp = term.clamp.shapes @ (term.clamp.sensed @ departure[:, end])
                moved = np.where(beyond, clamp[self.cable], moved)
        return np.asarray(moved[1] - moved[0])

    def stretch(self) -> Floats:
        """Returns the rest: what plane sections add over the missing length, and an end's place."""
        model, count = self.model, self.model.spans.count
        moved = model.plane.at_stations
        turn, station = np.divmod(self.stations, count)
        rest: Floats = np.diff(moved[station] + turn * (moved[-1] - moved[0]))[:, 0]
        for end, sign, own in ((0, -1, 0), (1, 1, count)):
            clamp, place = model.ends[:2][end].clamp, model.spans.connections.faces[end].place
            at_end = self.stations[:, end] == own
            rest += sign * at_end * (place + clamp.shapes @ clamp.at_rest)[self.cable]
        return rest


def datum(model: Model, departure: Floats) -> float:
    """Where nothing holds the start: the stiffness-weighted mean at x = 0, over both its faces."""
    spans, origin = model.spans, model.spans.origin
    if not drifts(spans):
        return 0.0
    before = spans[origin - 1].sampled("stiffness")[:, -1] * (origin > 0 or model.ends.seam.any())
    after = spans[origin].sampled("stiffness")[:, 0]
    ahead = model.ends.ahead(departure[:, 0], departure[:, -1])
    moment = before @ (departure[:, 2 * origin - 1] - ahead) + after @ departure[:, 2 * origin]
    return float(moment / (before.sum() + after.sum()))


def free_tilts(model: Model, departure: Floats) -> dict[str, dict[str, float]]:
    """Returns the angle at which each free tilt settles, by its end and its name."""
    tilts = {}
    for name, end, term in (("start", 0, model.ends.start), ("end", -1, model.ends.end)):
        face = model.spans.connections.faces[end]
        if face.free_tilts and face.clamped.any():
            moves = term.clamp.at_rest + term.clamp.sensed @ departure[:, end]
            own = zip(face.free_tilts.items(), moves[-len(face.free_tilts) :], strict=True)
            tilts[name] = {key: float(move / np.abs(arms).max()) for (key, arms), move in own}
    return tilts
