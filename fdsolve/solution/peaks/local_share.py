"""A cable's share of the tension in its own section, in the rope as it was built."""

import numpy as np

from fdsolve.rope import Zone
from fdsolve.scheme.effects import effects_of
from fdsolve.scheme.model import Model
from fdsolve.scheme.sections import Section


def share_as_built(model: Model, cable: int, x: float) -> float:
    """Returns that share by stiffness, for a cable counted from 0.

    A zone is part of the rope if it is marked `design`, or if it runs on to one of the rope's ends,
    as the nominal force has it. Where cables begin or end, only those count that run through.
    """
    rope, spans = model.rope, model.spans
    zones = [zone for zone in rope.zones if zone.design or _runs_to_an_end(model, zone)]
    effects = [effect for effect in effects_of(rope, zones) if effect.property == "stiffness"]
    stiffness = np.full(model.cross.count, np.inf)
    for side in ("left", "right"):
        span, place = spans.locate(np.array([x]), side)
        start, end = spans.stations[span[0] : span[0] + 2].tolist()
        acting = [effect for effect in effects if effect.start < (start + end) / 2 < effect.end]
        own = Section(rope, acting, start, end).at("stiffness", place)[:, 0]
        if own[cable] > 0:  # across a handover it has another number
            stiffness = np.minimum(stiffness, own)
    return float(stiffness[cable] / stiffness.sum()) if np.isfinite(stiffness[cable]) else 0.0


def _runs_to_an_end(model: Model, zone: Zone) -> bool:
    if zone.start is None or zone.end is None:
        return True
    first, last = model.spans.unbounded_stations[[0, -1]].tolist()
    return not model.spans.connections.seam and bool(zone.start <= first or zone.end >= last)
