"""A splice or a repair from above: the cords where they lie, and the rubber between them."""

from itertools import pairwise
from typing import Any

import numpy as np

from fdsolve._rules import require_quantity
from fdsolve._types import Floats, Ints
from fdsolve.errors import CaseError
from fdsolve.report.document import DataTable, Figure
from fdsolve.report.figures.colours import load_colours, load_label, shear_colours
from fdsolve.report.figures.frame import Frame, Piece
from fdsolve.report.figures.marks import Rows, headline, mark_damage, ring, ring_spots, sharpest
from fdsolve.report.figures.positions import set_x_axis, wrapped
from fdsolve.report.figures.style import colour_bar, finish

_CORD = 0.5  # of the least spacing: drawn to scale, the cords would leave no rubber to see
_DETAILED_UP_TO = 60  # lanes
_NUMBERS = 26  # on each side


def is_detailed(frame: Frame) -> bool:
    """Whether its plan has room for cords and rubber together."""
    return all(p.stretch.present[frame.cables].sum() <= _DETAILED_UP_TO for p in frame.pieces)


def plan_figure(frame: Frame, name: str, quantity: str = "load_factor") -> Figure:
    """Across a wide belt only the `quantity` is shown, for the two would blur into one another."""
    require_quantity(quantity, "load_factor", "shear")
    samples, case, detailed = frame.samples, frame.result.case, is_detailed(frame)
    if case.cross_section.stack_height:
        raise CaseError("a plan needs cables in a single row; for layers, use plot_map")
    cords, rubber = detailed or quantity == "load_factor", detailed or quantity == "shear"
    links = np.flatnonzero(rubber & np.isin(frame.result.links - 1, frame.cables).all(axis=1))
    cables, shear = frame.cables if cords else frame.cables[:0], sharpest(frame, links)
    gaps = np.concatenate([np.diff(_heights(piece)[_lanes(piece)]) for piece in frame.pieces])
    spacing = float(gaps.min()) if len(gaps) else 1e3 * case.cable.diameter
    rows = Rows(frame, _heights, spacing, zone_colour="#CC00CC")
    low, high = 1e3 * np.array(frame.across) + np.array([-0.7, 0.7]) * spacing

    def draw(ax: Any) -> None:
        bars = []
        if rubber:
            colours = shear_colours(frame.result, signed=False)
            meshes = [_draw_rubber(ax, frame, piece, colours) for piece in frame.pieces]
            bars.append((meshes[0], "rubber: shear angle [rad]"))
        if cords:
            colours, width = load_colours(frame.result), spacing * (_CORD if detailed else 1.0)
            meshes = [_draw_cords(ax, frame, piece, width, colours) for piece in frame.pieces]
            bars.append((meshes[0], f"cords: {load_label(frame.result)}"))
            ring_spots(ax, rows)
        if detailed:
            _outline_cords(ax, frame, spacing * _CORD)
        if shear:
            stretch = case.cross_section.stretches[samples.stretch[shear.column]]
            y = 1e3 * stretch.y[frame.result.links[shear.link] - 1].mean()
            ring(ax, samples.x[shear.column], y, shear.label, len(frame.marks))
        mark_damage(ax, rows)
        ax.set_ylim(low, high)
        set_x_axis(ax, case, frame.start, frame.end)
        _number_the_cords(ax, rows, detailed)
        finish(ax, "x [m]", "cable, at its place across the belt")
        for mesh, label in bars:
            colour_bar(ax, mesh, label, orientation="horizontal", shrink=0.6, aspect=35, pad=0.02)

    shown = " and ".join(["the cords' load"] * cords + ["the rubber's shear"] * rubber)
    named = [headline(frame)] * cords + ([shear.headline] if shear else [])
    width = f"y = {1e3 * frame.across[0]:.0f} to {1e3 * frame.across[1]:.0f} mm"
    caption = f"Plan of {shown}, from {width}: {'; '.join(named) or 'the rubber is not sheared'}."
    size = 7.0, float(np.clip(3.4 + 0.13 * (high - low) / spacing, 4.8, 8.5))
    return Figure(name, caption, _data(frame, cables, links), draw, size)


def _data(frame: Frame, cables: Ints, links: Ints) -> DataTable:
    samples, case = frame.samples, frame.result.case
    columns = {"x [m]": wrapped(case, samples.x)}
    columns |= {f"load factor of cable {n + 1} [-]": samples.factor[n] for n in cables}
    for (a, b), angle in zip(frame.result.links[links], samples.angle[links], strict=True):
        columns[f"shear angle between cables {a} and {b} [rad]"] = angle
    if case.cable.weight:
        columns["weight factor [-]"] = samples.weight_factor
    return DataTable.of(columns)


def _heights(piece: Piece) -> Floats:
    return np.where(piece.stretch.present, 1e3 * piece.stretch.y, np.nan)


def _lanes(piece: Piece) -> Ints:
    """The cables that are present, from the smallest y."""
    return np.argsort(_heights(piece))[: piece.stretch.present.sum()]


def _draw_cords(ax: Any, frame: Frame, piece: Piece, width: float, colours: dict[str, Any]) -> Any:
    order = _lanes(piece)
    here = np.ix_(order, piece.columns)
    strips = np.full((2 * len(order) - 1, len(piece.columns)), np.nan)
    strips[::2] = np.where(frame.samples.steel[here], frame.samples.without_weight[here], np.nan)
    sides = np.add.outer(_heights(piece)[order], [-width / 2, width / 2]).ravel()
    return ax.pcolormesh(piece.edges, sides, strips, zorder=2, rasterized=True, **colours)


def _draw_rubber(ax: Any, frame: Frame, piece: Piece, colours: dict[str, Any]) -> Any:
    """From the middle of each cord to that of the next; the cords are drawn over it."""
    order, linked = _lanes(piece), np.flatnonzero(piece.stretch.linked)
    link = dict(zip(map(frozenset, (frame.result.links[linked] - 1).tolist()), linked, strict=True))
    strips = np.full((len(order), len(piece.columns)), np.nan)  # one more, for a single cord
    for row, pair in enumerate(map(frozenset, pairwise(order.tolist()))):
        if pair in link:
            strips[row] = np.abs(frame.samples.angle[link[pair], piece.columns])
    y = _heights(piece)[[*order, order[-1]]]
    return ax.pcolormesh(piece.edges, y, strips, zorder=1, rasterized=True, **colours)


def _outline_cords(ax: Any, frame: Frame, width: float) -> None:
    """Each length of steel as one shape, which steps sideways where the cord does."""
    from matplotlib.collections import PolyCollection

    y = np.hstack([np.tile(_heights(p)[:, None], len(p.columns)) for p in frame.pieces])
    shapes = []
    for cable in frame.cables:
        steel = np.flatnonzero(frame.samples.steel[cable])
        for run in filter(len, np.split(steel, np.flatnonzero(np.diff(steel) > 1) + 1)):
            x = np.column_stack([frame.edges[run], frame.edges[run + 1]]).ravel()
            middle = np.column_stack([x, np.repeat(y[cable, run], 2)])
            half = np.array([0.0, width / 2])
            shapes.append(np.vstack([middle - half, (middle + half)[::-1]]))
    ax.add_collection(PolyCollection(shapes, fc="none", ec="k", lw=0.6, zorder=2.5))
    for before, after in pairwise(frame.pieces):  # a long step would part the cord for the eye
        steps = np.array([_heights(before), _heights(after)])[:, frame.cables]
        x = after.edges[0] + 0.008 * frame.length * np.array([-1, 1])
        ax.plot(x, steps[:, np.abs(steps[1] - steps[0]) > 0.6 * width], "k", lw=1.0, zorder=2.6)


def _number_the_cords(ax: Any, rows: Rows, detailed: bool) -> None:
    """At the left those that arrive, at the right those that leave, and the others on the cord."""
    frame, (low, high) = rows.frame, ax.get_ylim()
    first, last = frame.pieces[0], frame.pieces[-1]
    for axes, piece in ((ax, first), (ax.secondary_yaxis("right"), last)):
        y, order = _heights(piece), _lanes(piece)
        order = order[(y[order] >= low) & (y[order] <= high)]
        order = order[:: 1 + len(order) // _NUMBERS]
        axes.set_yticks(y[order], order + 1, fontsize="small")
    inlaid = ~(first.stretch.present | last.stretch.present)[frame.cables]
    for cable in frame.cables[inlaid & detailed]:
        x = frame.samples.x[frame.samples.present[cable]]
        x = x[len(x) // 2]
        box = {"fc": "w", "ec": "none", "pad": 0.6}
        style = {"ha": "center", "va": "center", "fontsize": 7, "zorder": 7, "clip_on": True}
        ax.text(x, rows.of(cable + 1, x), cable + 1, bbox=box, **style)
