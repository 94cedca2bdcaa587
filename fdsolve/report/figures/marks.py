"""What figures point at: the spots that they name, and the damage."""

from typing import Any

import numpy as np

from fdsolve._words import metres
from fdsolve.report.figures.framing import Frame, Spot
from fdsolve.report.figures.sampling import Samples

_ZONE_COLOUR = "#009E73"
_SHAPES = "osD"


def place(x: float) -> str:
    return f"x = {metres(round(x, 4))}"


def load_at(samples: Samples, spot: Spot) -> str:
    """'load factor 1.333, safety factor 5.53'."""
    result, at = samples.result, (spot.cable - 1, samples.at(spot.x))
    words = f"load factor {samples.factor[at].max():.3f}"
    if result.case.cable.weight:
        words += f" ({samples.without_weight[at].max():.3f} without the weight)"
    if result.safety_factor and np.isfinite(safety := samples.safety[at].min()):
        words += f", safety factor {safety:.3g}"
    return words


def headline(frame: Frame) -> str:
    spots = (
        f"cable {s.cable} at {place(s.x)} has {load_at(frame.samples, s)}" for s in frame.marks
    )
    return "; ".join(spots)


def ring(ax: Any, x: float, y: float, label: str, number: int = 0) -> None:
    from matplotlib.patheffects import withStroke

    shape, halo = _SHAPES[number % len(_SHAPES)], [withStroke(linewidth=2.8, foreground="w")]
    style = {"mfc": "none", "mew": 1.3, "ms": 10, "clip_on": False, "zorder": 20}
    ax.plot([x], [y], "k" + shape, label=label, path_effects=halo, **style)


def shade_drums(ax: Any, frame: Frame, **style: Any) -> None:
    for number, drum in enumerate(d for d in frame.defects if d.kind == "drum"):
        ax.axvspan(drum.start, drum.end, label=None if number else "on a drum", **style)


def mark_damage(ax: Any, frame: Frame) -> None:
    """On a map whose rows are the frame's cables."""
    from matplotlib.patches import Rectangle

    shade_drums(ax, frame, fill=False, ls="--", lw=1.0, ec="0.15")
    label: str | None = "zone"
    for zone in (defect for defect in frame.defects if defect.kind == "zone"):
        rows = np.flatnonzero(np.isin(frame.cables + 1, zone.cables))
        start, end = max(zone.start, frame.start), min(zone.end, frame.end)
        for run in filter(len, np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1)):
            box = Rectangle((start, run[0] - 0.5), end - start, len(run), label=label)
            ax.add_patch(box).set(fill=False, edgecolor=_ZONE_COLOUR, linewidth=1.3)
            label = None
    breaks = [d for d in frame.defects if d.kind == "break" and d.cables[0] - 1 in frame.cables]
    if breaks:
        x = np.ravel([(d.start, d.end, np.nan) for d in breaks])
        row = np.searchsorted(frame.cables + 1, np.repeat([d.cables[0] for d in breaks], 3))
        size = np.clip(250 / len(frame.cables), 3, 7)
        ax.plot(x, row, "X-", color="k", mec="w", mew=size / 10, ms=size, lw=1.0, label="break")
