"""What figures point at: the spots that they name, the damage, the loads and the ends."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from fdsolve._types import Bools, Floats, Ints
from fdsolve.report.figures.frame import Frame, Piece, Spot
from fdsolve.report.figures.holds import CLAMP_COLOUR, Hold, tie_style
from fdsolve.report.figures.naming import cable_name, pair_name
from fdsolve.report.figures.positions import images, overlaps, place, splices_between
from fdsolve.report.figures.sampling import Samples
from fdsolve.report.figures.style import outlined, ring, thin_to_rows
from fdsolve.rope import Rope, Zone

_ZONE_COLOUR = "#009E73"
_SPLICE_COLOUR = "#F3DDA8"
_OUTSIDE_FORCES = {  # for each of those keys of a zone, its label and its colour
    "load": ("load along x", "#E69F00"),
    "ground": ("tied to the ground", "#7B3294"),
}
_END_MARGIN = 0.07  # of a close-up's length: the room beyond the rope in which its end is drawn


class Rows(NamedTuple):
    """Where a map or a plan draws the cables."""

    frame: Frame
    heights: Callable[[Piece], Floats]  # of every cable; not a number for one that is not drawn
    spacing: float  # between neighbours
    zone_colour: str = _ZONE_COLOUR

    def of(self, cable: int, x: float) -> float:
        """Returns a cable's height in the piece nearest to x that has it."""
        pieces = [p for p in self.frame.pieces if np.isfinite(self.heights(p)[cable - 1])]
        nearest = min(
            reversed(pieces), key=lambda p: abs(np.clip(x, *p.edges[[0, -1]]) - x), default=None
        )
        return np.nan if nearest is None else float(self.heights(nearest)[cable - 1])

    def over(self, start: float, end: float) -> Iterator[tuple[float, float, Floats]]:
        """Yields a stretch of x piece by piece, with the cables' heights in each."""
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
    """Finds the largest angle among these links. Of equal ones, it takes the one in the note."""
    result, x = frame.result, frame.samples.x
    angle = np.abs(frame.samples.angle[links])
    if not angle.any():
        return None
    peak = result.extrapolation.peaks["angle"]
    in_note: Bools = np.zeros(angle.shape, dtype=bool)
    for peak_x in images(result.case, [peak.x], frame.start, frame.end)[:1]:
        in_note = np.outer(links == peak.member, frame.samples.at(peak_x))
    in_note &= angle >= (1 - result.error_estimate) * angle.max()
    candidates = np.where(in_note, angle, 0.0) if in_note.any() else angle
    row, column = divmod(int(candidates.argmax()), len(x))
    a, b = result.case.cross_section.links[links[row]]
    pair = pair_name(result.case, a, b, x[column])
    label = f"shear angle {rough(angle[row, column])} between {pair}"
    return Sharpest(links[row], column, label, f"{label} at {place(result.case, x[column])}")


def load_at(samples: Samples, spot: Spot) -> str:
    """Returns a spot's load in words: 'load factor 1.333, safety factor 5.53'."""
    result, at = samples.result, (spot.cable - 1, samples.at(spot.x))
    words = f"load factor {samples.factor[at].max():.3f}"
    if result.case.has_weight:
        words += f" ({samples.without_weight[at].max():.3f} without the weight)"
    if result.safety_factor and np.isfinite(safety := samples.safety[at].min()):
        words += f", safety factor {rough(safety)}"
    return words


def headline(frame: Frame) -> str:
    """Returns the load at each of the frame's spots, for a caption."""
    case = frame.result.case
    return "; ".join(
        f"{cable_name(case, *spot)} at {place(case, spot.x)} has {load_at(frame.samples, spot)}"
        for spot in frame.marks
    )


def ring_spots(ax: Any, rows: Rows) -> None:
    for number, spot in enumerate(rows.frame.marks):
        label = f"{cable_name(rows.frame.result.case, *spot)}: {load_at(rows.frame.samples, spot)}"
        ring(ax, spot.x, rows.of(*spot), label, number)


def shade_bends(ax: Any, frame: Frame, **style: Any) -> None:
    """Marks the drums and the transitions."""
    for kind, label in (("drum", "on a drum"), ("transition", "in a transition")):
        bends = [defect for defect in frame.defects if defect.kind == kind]
        for number, bend in enumerate(bends):
            ax.axvspan(bend.start, bend.end, label=None if number else label, **style)


def _zones(frame: Frame) -> list[Zone]:
    numbers = dict.fromkeys(defect.number for defect in frame.defects if defect.kind == "zone")
    return [frame.result.case.zones[number] for number in numbers]


def shade_outside_forces(ax: Any, frame: Frame) -> None:
    """Shades the stretches of x in which a zone has a load, or ties its cables to the ground."""
    case = frame.result.case
    for key, (label, colour) in _OUTSIDE_FORCES.items():
        reaches = [case.reach_of(zone) for zone in _zones(frame) if getattr(zone, key)]
        parts = [p for r in reaches for p in overlaps(case, r.start, r.end, frame.start, frame.end)]
        for number, part in enumerate(np.clip(parts, frame.start, frame.end)):
            ax.axvspan(*part, color=colour, alpha=0.15, lw=0, label=None if number else label)


def beyond_end(ax: Any, frame: Frame, hold: Hold) -> tuple[float, float]:
    """Widens the x axis past an end, so that its marks hide nothing. Returns that margin."""
    outer = hold.x + hold.outward * _END_MARGIN * frame.length
    start, end = ax.get_xlim()
    ax.set_xlim(min(start, outer), max(end, outer))
    return hold.x, outer


def mark_ends(ax: Any, rows: Rows) -> None:
    """Draws each unusual end beside a map: the clamp, with its tilt magnified, and the ties."""
    for hold in rows.frame.ends:
        inner, outer = beyond_end(ax, rows.frame, hold)
        heights = rows.heights(rows.frame.pieces[0 if hold.outward < 0 else -1])
        if hold.clamp is not None:
            out = (hold.clamp - hold.clamp.min()) / (np.ptp(hold.clamp) or 1.0)
            thickness = (outer - inner) * (0.3 + 0.65 * out if out.any() else 1.0)
            shown = np.isfinite(y := heights[hold.cables])
            sizes = np.broadcast_to(thickness, y.shape)[shown], rows.spacing, inner
            ax.barh(y[shown], *sizes, color=CLAMP_COLOUR, lw=0, label=hold.label)
        for tie, cables in hold.ties.items():
            y = heights[cables][np.isfinite(heights[cables])]
            if len(y):
                style = tie_style(tie, 90 - 90 * hold.outward) | {"ms": 5}
                if tie in ax.get_legend_handles_labels()[1]:  # from the other end
                    del style["label"]
                (symbols,) = ax.plot(np.full(len(y), (inner + outer) / 2), y, **style)
                thin_to_rows(ax, symbols, rows.spacing)


def mark_splices(ax: Any, case: Rope, start: float, end: float) -> None:
    """Marks each of a belt's splices as a band, which stays visible however long the belt is."""
    if not case.splices:
        return
    for number, (_, first, last) in enumerate(splices_between(case, start, end)):
        label = None if number else "splice"
        ax.axvspan(first, last, color=_SPLICE_COLOUR, lw=2.0, zorder=0, label=label)


def mark_damage(ax: Any, rows: Rows) -> None:
    frame = rows.frame
    shade_bends(ax, frame, fill=False, ls="--", lw=1.0, ec="0.15", zorder=3)
    _mark_zones(ax, rows)
    _mark_lines(ax, rows)
    breaks = [d for d in frame.defects if d.kind == "break" and d.cables[0] - 1 in frame.cables]
    if breaks:
        x = np.ravel([(d.start, d.end, np.nan) for d in breaks])
        y = np.repeat([rows.of(d.cables[0], d.start) for d in breaks], 3)
        style = {"color": "k", "mec": "w", "mew": 0.7, "ms": 7, "lw": 1.0, "zorder": 21}
        (crosses,) = ax.plot(x, y, "X-", label="break", **style)
        thin_to_rows(ax, crosses, rows.spacing)


def _mark_lines(ax: Any, rows: Rows) -> None:
    """Marks yielded rubber, slack cables, and the zones that lie between two cables."""
    result = rows.frame.result
    yielded = [(np.array(y.cables) - 1, y.start, y.end) for y in result.yielded]
    slack = [(np.array([s.cable - 1]), s.start, s.end) for s in result.slack]
    lines = {("yielded", "#F0E442"): yielded, ("slack", "w"): slack}
    for zone in filter(lambda zone: zone.between, _zones(rows.frame)):
        cables, start, end, _ = result.case.reach_of(zone)
        kind = ("slit", "k") if zone.rubber_factor == 0 else ("other rubber", rows.zone_colour)
        lines.setdefault(kind, []).append((np.array(cables) - 1, start, end))
    for (label, colour), stretches in lines.items():
        points = [point for stretch in stretches for point in _lines_along(rows, *stretch)]
        if points:
            style = {"lw": 1.4, "solid_capstyle": "butt", "zorder": 5, "label": label}
            (line,) = ax.plot(*np.transpose(points), c=colour, **style)
            line.set_path_effects(outlined(2.5, "k"))
            thin_to_rows(ax, line, rows.spacing)


def _lines_along(
    rows: Rows, cables: Ints, first: float, last: float
) -> Iterator[tuple[float, float]]:
    """Yields the points of a line between cables that are drawn side by side, or else on each."""
    frame = rows.frame
    for start, end in overlaps(frame.result.case, first, last, frame.start, frame.end):
        for left, right, heights in rows.over(start, end):
            own = heights[cables]
            others_between = ((heights > own.min()) & (heights < own.max())).any()
            side_by_side = np.isfinite(own).all() and not others_between
            for y in [own.mean()] if side_by_side else own[np.isfinite(own)]:
                yield from [(left, y), (right, y), (np.nan, np.nan)]


def _zone_parts(rows: Rows, zone: Zone) -> Iterator[tuple[float, float, Floats, list[int]]]:
    """Yields a zone part by part: both ends, every cable's height, and the zone's cables from 0."""
    frame, case = rows.frame, rows.frame.result.case
    for piece in case.tracks.pieces(case.reach_of(zone)):
        for first, last in overlaps(case, piece.start, piece.end, frame.start, frame.end):
            for start, end, heights in rows.over(first, last):
                yield start, end, heights, piece.cables


def _zone_boxes(rows: Rows, zone: Zone) -> list[list[float]]:
    """Returns the left, right, bottom and top of a box around each group of neighbouring cables."""
    boxes: list[list[float]] = []
    ending: dict[tuple[float, float, float], list[float]] = {}  # by right, bottom and top
    for start, end, heights, cables in _zone_parts(rows, zone):
        order = np.argsort(heights)[: np.isfinite(heights).sum()]
        lanes = np.flatnonzero(np.isin(order, cables))
        for group in filter(len, np.split(lanes, np.flatnonzero(np.diff(lanes) > 1) + 1)):
            bottom = heights[order[group[0]]] - rows.spacing / 2
            top = heights[order[group[-1]]] + rows.spacing / 2
            box = ending.pop((start, bottom, top), None)  # that of the piece before goes on
            if box is None:
                box = [start, end, bottom, top]
                boxes.append(box)
            box[1] = end
            ending[end, bottom, top] = box
    return boxes


def _mark_zones(ax: Any, rows: Rows) -> None:
    from matplotlib.patches import Rectangle

    zones = [zone for zone in _zones(rows.frame) if not zone.between]
    kinds = {
        look: [zone for zone in zones if getattr(zone, key)]
        for key, look in _OUTSIDE_FORCES.items()
    }
    others = [zone for zone in zones if not (zone.load or zone.ground)]
    names = {"partial loss" if zone.listed else "zone" for zone in others}
    kinds[" or ".join(sorted(names)), rows.zone_colour] = others
    for (name, colour), own in kinds.items():
        boxes = [box for zone in own for box in _zone_boxes(rows, zone)]
        for number, (left, right, bottom, top) in enumerate(boxes):
            box = Rectangle((left, bottom), right - left, top - bottom, fill=False, ec=colour)
            box.set(linewidth=1.3, zorder=4, label=None if number else name)
            thin_to_rows(ax, ax.add_patch(box), 2 * rows.spacing)  # half of it lies in each row
