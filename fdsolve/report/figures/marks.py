"""What figures point at: the spots that they name, and the damage."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from fdsolve._types import Floats, Ints
from fdsolve.report.figures.frame import Frame, Piece, Spot
from fdsolve.report.figures.positions import images, overlaps, place
from fdsolve.report.figures.sampling import Samples

_ZONE_COLOUR = "#009E73"
_SHAPES = "osD^"


class Rows(NamedTuple):
    """Where a map or a plan draws the cables."""

    frame: Frame
    heights: Callable[[Piece], Floats]  # of every cable; not a number for one that is not drawn
    spacing: float  # between neighbours
    zone_colour: str = _ZONE_COLOUR

    def of(self, cable: int, x: float) -> float:
        pieces = [p for p in self.frame.pieces if np.isfinite(self.heights(p)[cable - 1])]
        nearest = min(
            reversed(pieces), key=lambda p: abs(np.clip(x, *p.edges[[0, -1]]) - x), default=None
        )
        return np.nan if nearest is None else float(self.heights(nearest)[cable - 1])

    def over(self, start: float, end: float) -> Iterator[tuple[float, float, Floats]]:
        """A stretch of x piece by piece, with the cables' heights in each."""
        for piece in self.frame.pieces:
            first, last = max(start, piece.edges[0]), min(end, piece.edges[-1])
            if first < last:
                yield first, last, self.heights(piece)


class Sharpest(NamedTuple):
    """The largest shear angle in a frame."""

    link: int  # from 0
    column: int  # of the frame's samples
    label: str
    headline: str


def rough(value: float) -> str:
    return f"{value:#.3g}".rstrip(".") if value else "0"


def sharpest(frame: Frame, links: Ints) -> Sharpest | None:
    """Among these links. Of equal angles it is the one that the note names."""
    result, x = frame.result, frame.samples.x
    angle = np.abs(frame.samples.angle[links])
    if not angle.any():
        return None
    tied = angle >= (1 - result.error_estimate) * angle.max()
    told = np.zeros_like(tied)
    for peak in images(result.case, [result.max_shear.x], frame.start, frame.end)[:1]:
        told = np.outer(
            (result.links[links] == result.max_shear.cables).all(axis=1), frame.samples.at(peak)
        )
    row, column = divmod(int((angle * (1 + tied * told)).argmax()), len(x))
    a, b = result.links[links[row]]
    label = f"shear angle {rough(angle[row, column])} between cables {a} and {b}"
    return Sharpest(links[row], column, label, f"{label} at {place(result.case, x[column])}")


def load_at(samples: Samples, spot: Spot) -> str:
    """'load factor 1.333, safety factor 5.53'."""
    result, at = samples.result, (spot.cable - 1, samples.at(spot.x))
    words = f"load factor {samples.factor[at].max():.3f}"
    if result.case.cable.weight:
        words += f" ({samples.without_weight[at].max():.3f} without the weight)"
    if result.safety_factor and np.isfinite(safety := samples.safety[at].min()):
        words += f", safety factor {rough(safety)}"
    return words


def headline(frame: Frame) -> str:
    return "; ".join(
        f"cable {s.cable} at {place(frame.result.case, s.x)} has {load_at(frame.samples, s)}"
        for s in frame.marks
    )


def _outlined(width: float, colour: str) -> list[Any]:
    from matplotlib.patheffects import withStroke

    return [withStroke(linewidth=width, foreground=colour)]


def ring(ax: Any, x: float, y: float, label: str, number: int = 0) -> None:
    style = {"mfc": "none", "mew": 1.3, "ms": 10, "clip_on": False, "zorder": 20}
    shape = "k" + _SHAPES[number % len(_SHAPES)]
    ax.plot([x], [y], shape, label=label, path_effects=_outlined(2.8, "w"), **style)


def ring_spots(ax: Any, rows: Rows) -> None:
    for number, spot in enumerate(rows.frame.marks):
        label = f"cable {spot.cable}: {load_at(rows.frame.samples, spot)}"
        ring(ax, spot.x, rows.of(*spot), label, number)


def shade_drums(ax: Any, frame: Frame, **style: Any) -> None:
    for number, drum in enumerate(d for d in frame.defects if d.kind == "drum"):
        ax.axvspan(drum.start, drum.end, label=None if number else "on a drum", **style)


def mark_damage(ax: Any, rows: Rows) -> None:
    frame = rows.frame
    shade_drums(ax, frame, fill=False, ls="--", lw=1.0, ec="0.15", zorder=3)
    _mark_zones(ax, rows)
    _mark_beyond_linear(ax, rows)
    breaks = [d for d in frame.defects if d.kind == "break" and d.cables[0] - 1 in frame.cables]
    if breaks:
        x = np.ravel([(d.start, d.end, np.nan) for d in breaks])
        y = np.repeat([rows.of(d.cables[0], d.start) for d in breaks], 3)
        size = np.clip(250 / len(frame.cables), 3, 7)
        style = {"color": "k", "mec": "w", "mew": size / 10, "ms": size, "lw": 1.0, "zorder": 21}
        ax.plot(x, y, "X-", label="break", **style)


def _mark_beyond_linear(ax: Any, rows: Rows) -> None:
    frame, result = rows.frame, rows.frame.result
    yielded = [(np.array(y.cables) - 1, y.start, y.end) for y in result.yielded]
    slack = [(np.array([s.cable - 1]), s.start, s.end) for s in result.slack]
    width = float(np.clip(30 / len(frame.cables), 0.5, 1.4))
    for label, stretches, colour in (("yielded", yielded, "#F0E442"), ("slack", slack, "w")):
        points = []
        for cables, *ends in stretches:
            for start, end in overlaps(result.case, ends[0], ends[1], frame.start, frame.end):
                for left, right, heights in rows.over(start, end):
                    # Between a link's cables if they are drawn side by side; else on each.
                    own = heights[cables]
                    adjacent = not ((heights > own.min()) & (heights < own.max())).any()
                    for y in [own.mean()] if adjacent and np.isfinite(own).all() else own:
                        points += [(left, y), (right, y), (np.nan, np.nan)] * bool(np.isfinite(y))
        if points:
            style = {"lw": width, "solid_capstyle": "butt", "zorder": 5, "label": label}
            ax.plot(
                *np.transpose(points), c=colour, path_effects=_outlined(1.8 * width, "k"), **style
            )


def _mark_zones(ax: Any, rows: Rows) -> None:
    from matplotlib.patches import Rectangle

    boxes: list[list[float]] = []  # left, right, bottom, top
    case = rows.frame.result.case
    zones = [defect for defect in rows.frame.defects if defect.kind == "zone"]
    for zone in zones:
        growing: dict[tuple[float, ...], list[float]] = {}
        for start, end, heights in rows.over(zone.start, zone.end):
            order = np.argsort(heights)[: np.isfinite(heights).sum()]
            places = np.flatnonzero(np.isin(order + 1, zone.cables))
            for run in filter(len, np.split(places, np.flatnonzero(np.diff(places) > 1) + 1)):
                sides = heights[order[run[[0, -1]]]] + np.array([-0.5, 0.5]) * rows.spacing
                if (box := growing.pop((start, *sides), None)) is None:
                    boxes.append(box := [start, end, *sides])
                box[1], growing[(end, *sides)] = end, box
    style: dict[str, Any] = {"fill": False, "ec": rows.zone_colour, "lw": 1.3, "zorder": 4}
    names = {"partial loss" if case.zones[z.number].listed else "zone" for z in zones}
    for number, (left, right, bottom, top) in enumerate(boxes):
        label = None if number else " or ".join(sorted(names))
        ax.add_patch(Rectangle((left, bottom), right - left, top - bottom, label=label, **style))
