"""A splice or a repair from above: the cords where they lie, and the rubber between them."""

from itertools import pairwise
from typing import Any

import numpy as np

from fdsolve._rules import require_quantity
from fdsolve._types import Floats, Ints
from fdsolve._words import labels
from fdsolve.errors import CaseError
from fdsolve.report.document import DataTable, Figure
from fdsolve.report.figures.colours import load_colours, load_label, shear_colours
from fdsolve.report.figures.frame import Frame, Piece
from fdsolve.report.figures.marks import (
    Rows,
    Sharpest,
    headline,
    mark_damage,
    mark_ends,
    ring_spots,
    sharpest,
)
from fdsolve.report.figures.naming import in_header, number_of, pair_in_header
from fdsolve.report.figures.positions import set_x_axis, splices_between, wrapped
from fdsolve.report.figures.style import colour_bars, finish, ring, thin_to_rows, write_within

_CORD = 0.5  # of the least spacing: drawn to scale, the cords would leave no rubber to see
_DETAILED_UP_TO = 60  # lanes
_NUMBERS = 26  # on each side


def is_detailed(frame: Frame) -> bool:
    """Tells whether its plan has room for cords and rubber together."""
    return all(p.stretch.present[frame.cables].sum() <= _DETAILED_UP_TO for p in frame.pieces)


def plan_figure(frame: Frame, name: str, quantity: str = "load_factor") -> Figure:
    """Draws a plan. That of a wide belt has only the `quantity`, for both would be a blur."""
    require_quantity(quantity, "load_factor", "shear")
    samples, case, detailed = frame.samples, frame.result.case, is_detailed(frame)
    section = case.cross_section
    if section.stack_height:
        raise CaseError("a plan needs cables in a single row; for layers, use plot_map")
    with_cords, with_rubber = detailed or quantity == "load_factor", detailed or quantity == "shear"
    none = np.empty(0, dtype=np.intp)
    cables = frame.cables if with_cords else none
    in_frame = np.isin(section.links - 1, frame.cables).all(axis=1)
    links = np.flatnonzero(in_frame) if with_rubber else none
    shear = sharpest(frame, links)
    gaps = np.concatenate([np.diff(_heights(piece)[_lanes(piece)]) for piece in frame.pieces])
    spacing = float(gaps.min()) if len(gaps) else 1e3 * case.cable.diameter
    rows = Rows(frame, _heights, spacing, zone_colour="#CC00CC")
    low, high = 1e3 * np.array(frame.across) + np.array([-0.7, 0.7]) * spacing

    def draw(ax: Any) -> None:
        bars = []
        if with_rubber:
            colours = shear_colours(frame.result, signed=False)
            meshes = [_draw_rubber(ax, frame, piece, colours) for piece in frame.pieces]
            bars.append((meshes[0], "shear angle [rad]"))
        if with_cords:
            colours, width = load_colours(frame.result), spacing * (_CORD if detailed else 1.0)
            meshes = [_draw_cords(ax, frame, piece, width, colours) for piece in frame.pieces]
            bars.append((meshes[0], load_label(frame.result)))
            ring_spots(ax, rows)
        if detailed:
            _outline_cords(ax, frame, spacing * _CORD)
        if shear:
            stretch = section.stretches[samples.stretch[shear.column]]
            y = 1e3 * stretch.y[section.links[shear.link] - 1].mean()
            ring(ax, samples.x[shear.column], y, shear.label, len(frame.marks))
        mark_damage(ax, rows)
        ax.set_ylim(low, high)
        set_x_axis(ax, case, frame.start, frame.end)
        mark_ends(ax, rows)
        _number_at_the_ends(ax, frame)
        if detailed and not case.splices:
            _number_the_inlaid(ax, rows)
        finish(ax, "x [m]", f"{case.member}, at its place")
        colour_bars(ax, bars)

    size = 7.0, float(np.clip(2.0 + 0.13 * (high - low) / spacing, 4.1, 7.0))
    caption = _caption(frame, with_cords, with_rubber, shear)
    drawn = links[case.cross_section.adjacent[links]]
    return Figure(name, caption, _data(frame, cables, drawn), draw, size)


def _caption(frame: Frame, with_cords: bool, with_rubber: bool, shear: Sharpest | None) -> str:
    case = frame.result.case
    shown, named = [], []
    if with_cords:
        shown.append(f"the {case.member}s' load")
        named.append(headline(frame))
    if with_rubber:
        shown.append("the rubber's shear")
    if shear:
        named.append(shear.headline)
    subject = " and ".join(shown)
    if ids := [name for name, _, _ in splices_between(case, frame.start, frame.end) if name]:
        subject += f" in {'splice' if len(ids) == 1 else 'splices'} {labels(ids)}"
    width = f"y = {1e3 * frame.across[0]:.0f} to {1e3 * frame.across[1]:.0f} mm"
    return f"Plan of {subject}, from {width}: {'; '.join(named) or 'the rubber is not sheared'}."


def _data(frame: Frame, cables: Ints, links: Ints) -> DataTable:
    samples, case = frame.samples, frame.result.case
    columns = {"x [m]": wrapped(case, samples.x)}
    for cable in cables:
        columns[f"load factor of {in_header(case, cable + 1)} [-]"] = samples.factor[cable]
    for (a, b), angle in zip(case.cross_section.links[links], samples.angle[links], strict=True):
        columns[f"shear angle between {pair_in_header(case, a, b)} [rad]"] = angle
    if case.has_weight:
        columns["weight factor [-]"] = samples.weight_factor
    return DataTable.of(columns)


def _heights(piece: Piece) -> Floats:
    return np.where(piece.stretch.present, 1e3 * piece.stretch.y, np.nan)


def _lanes(piece: Piece) -> Ints:
    """Returns the cables that are present, from the smallest y."""
    return np.argsort(_heights(piece))[: piece.stretch.present.sum()]


def _draw_cords(ax: Any, frame: Frame, piece: Piece, width: float, colours: dict[str, Any]) -> Any:
    order = _lanes(piece)
    here = np.ix_(order, piece.columns)
    strips = np.full((2 * len(order) - 1, len(piece.columns)), np.nan)
    strips[::2] = np.where(frame.samples.steel[here], frame.samples.without_weight[here], np.nan)
    sides = np.add.outer(_heights(piece)[order], [-width / 2, width / 2]).ravel()
    return ax.pcolormesh(piece.edges, sides, strips, zorder=2, rasterized=True, **colours)


def _draw_rubber(ax: Any, frame: Frame, piece: Piece, colours: dict[str, Any]) -> Any:
    """Fills from the middle of each cord to that of the next; the cords are drawn over it."""
    order, linked = _lanes(piece), np.flatnonzero(piece.stretch.linked)
    link = dict(
        zip(
            map(frozenset, (frame.result.case.cross_section.links[linked] - 1).tolist()),
            linked,
            strict=True,
        )
    )
    strips = np.full((len(order), len(piece.columns)), np.nan)  # one more, for a single cord
    for row, pair in enumerate(map(frozenset, pairwise(order.tolist()))):
        if pair in link:
            strips[row] = np.abs(frame.samples.angle[link[pair], piece.columns])
    y = _heights(piece)[[*order, order[-1]]]
    return ax.pcolormesh(piece.edges, y, strips, zorder=1, rasterized=True, **colours)


def _outline_cords(ax: Any, frame: Frame, width: float) -> None:
    """Draws each length of steel as one shape, which steps sideways where the cord does."""
    from matplotlib.collections import PolyCollection

    heights = np.hstack([np.tile(_heights(p)[:, None], len(p.columns)) for p in frame.pieces])
    y, steel = frame.along_cords(heights), frame.along_cords(frame.samples.steel)
    low, high = 1e3 * np.array(frame.across)
    shown = np.flatnonzero(((y >= low - width) & (y <= high + width)).any(axis=1))
    shapes = []
    for cord in shown:
        columns = np.flatnonzero(steel[cord])
        for run in filter(len, np.split(columns, np.flatnonzero(np.diff(columns) > 1) + 1)):
            x = np.column_stack([frame.edges[run], frame.edges[run + 1]]).ravel()
            middle = np.column_stack([x, np.repeat(y[cord, run], 2)])
            half = np.array([0.0, width / 2])
            shapes.append(np.vstack([middle - half, (middle + half)[::-1]]))
    outlines = PolyCollection(shapes, fc="none", ec="k", lw=0.6, zorder=2.5)
    thin_to_rows(ax, ax.add_collection(outlines), width)
    for piece in frame.pieces[1:]:  # a long step would part the cord for the eye
        column = piece.columns[0]
        steps = y[shown, column - 1 : column + 1].T
        x = piece.edges[0] + 0.008 * frame.length * np.array([-1, 1])
        long = steps[:, np.abs(steps[1] - steps[0]) > 0.6 * width]
        for line in ax.plot(x, long, "k", lw=1.0, zorder=2.6):
            thin_to_rows(ax, line, 2 * width)


def _number_at_the_ends(ax: Any, frame: Frame) -> None:
    """Numbers the cords that arrive at the left, and those that leave at the right."""
    low, high = ax.get_ylim()
    for axes, piece in ((ax, frame.pieces[0]), (ax.secondary_yaxis("right"), frame.pieces[-1])):
        y, order = _heights(piece), _lanes(piece)
        order = order[(y[order] >= low) & (y[order] <= high)]
        step = 1 + len(order) // _NUMBERS
        order = order[step - 1 :: step]
        axes.set_yticks(y[order], number_of(frame.result.case, order + 1), fontsize="small")


def _number_the_inlaid(ax: Any, rows: Rows) -> None:
    """Writes its number on each cord that reaches neither end of the plan."""
    frame = rows.frame
    at_an_end = frame.pieces[0].stretch.present | frame.pieces[-1].stretch.present
    box = {"fc": "w", "ec": "none", "pad": 0.6}
    cell = frame.length, 2 * rows.spacing  # inlaid cords lie at least two lanes apart
    for cable in frame.cables[~at_an_end[frame.cables]]:
        x = frame.samples.x[frame.samples.present[cable]]
        middle = x[len(x) // 2]
        write_within(
            ax, middle, rows.of(cable + 1, middle), str(cable + 1), cell, bbox=box, zorder=7
        )
