"""The peaks that stand before t = 0, anywhere on the rope. The wave may never come near them."""

import numpy as np

from fdsolve._types import Floats
from fdsolve.scheme.mesh import Mesh
from fdsolve.solution.rope import Side
from fdsolve.studies.transient.peaks import TIE, Crest
from fdsolve.studies.transient.release import Release

_POINTS_AT_ONCE = 2_000
_SUSPECTS = 16
_ZOOM = np.linspace(0, 1, 9)


def standing_peaks(release: Release, reach: float) -> dict[str, Crest]:
    """Returns those of the force and the utilisation, in the cables that count."""
    before, peaks = release.before, {}
    for name in ("force", "utilisation"):
        if (known := before.max_force if name == "force" else before.safety_factor) is None:
            continue
        value = known.value if name == "force" else 1 / max(known.value, 1e-100)
        counted = _counted(release, reach, name, np.array([known.x]))[known.cable - 1, 0]
        peak = Crest(value, known.cable - 1, known.x, 0.0)
        peaks[name] = peak if counted > 0 else _search(release, reach, name)
    return peaks


def standing_shear(release: Release) -> Crest:
    """Returns the largest shear angle."""
    peak = release.before.extrapolation.peaks["angle"]
    return Crest(release.before.max_shear.angle, peak.member, peak.x, 0.0)


def _counted(release: Release, reach: float, name: str, x: Floats) -> Floats:
    """Returns (cables, points): the larger of the two sides' values, and 0 where neither counts."""

    def on(side: Side) -> Floats:
        state = release.before.state(x, side)
        return np.where(release.counted_until(state, reach) > 0, getattr(state, name), 0.0)

    return np.maximum(on("left"), on("right"))


def _search(release: Release, reach: float, name: str) -> Crest:
    """The static peak is in a breaking cable. Finds the next: at the nodes, then between them."""

    def highest(x: Floats) -> Floats:
        parts = np.array_split(x, 1 + len(x) // _POINTS_AT_ONCE)
        return np.concatenate([_counted(release, reach, name, part).max(axis=0) for part in parts])

    model = release.before.model
    x = np.unique(Mesh(model.grading, 0).x)
    if name == "utilisation":
        x = np.union1d(x, model.strength.marks)
    values = highest(x)
    padded = np.pad(values, 1)
    crests = np.flatnonzero((values >= padded[:-2]) & (values >= padded[2:]))
    crests = crests[np.argsort(-values[crests], kind="stable")[:_SUSPECTS]]
    best, rows = x[crests[0]], np.arange(len(crests))
    top, low, high = (
        values.max(),
        x[np.maximum(crests - 1, 0)],
        x[np.minimum(crests + 1, len(x) - 1)],
    )
    for _ in range(8):
        x = low[:, None] + (high - low)[:, None] * _ZOOM
        values = highest(x.ravel()).reshape(x.shape)
        if values.max() > top * (1 + TIE):
            top, best = values.max(), x.ravel()[values.argmax()]
        crests = values.argmax(axis=1)
        low, high = (x[rows, np.clip(crests + way, 0, len(_ZOOM) - 1)] for way in (-1, 1))
    column = _counted(release, reach, name, np.array([best]))[:, 0]
    return Crest(float(top), int((column >= column.max() * (1 - TIE)).argmax()), float(best), 0.0)
