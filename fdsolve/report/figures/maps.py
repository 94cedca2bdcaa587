"""Fields over cable and x: flat maps with the damage marked, and the papers' surfaces."""

import textwrap
from typing import Any, NamedTuple

import numpy as np

from fdsolve._rules import require_quantity
from fdsolve._types import Floats, Ints
from fdsolve._words import numbered
from fdsolve.errors import CaseError
from fdsolve.report.document import DataTable, Figure
from fdsolve.report.figures.colours import load_colours, load_label, shear_colours
from fdsolve.report.figures.frame import Frame
from fdsolve.report.figures.marks import (
    Rows,
    headline,
    mark_damage,
    mark_ends,
    ring_spots,
    sharpest,
)
from fdsolve.report.figures.naming import numbered_count
from fdsolve.report.figures.plan import plan_figure
from fdsolve.report.figures.positions import set_x_axis, wrap_ticks, wrapped
from fdsolve.report.figures.style import colour_bar, finish, number_the_cables, ring

_Z_LETTERS = 20  # in a line of a surface's upright label; so many span its box in a column
_ROOMY = 25  # font sizes; on a smaller panel a surface's box must shrink to leave its labels room


class _Layer(NamedTuple):
    label: str
    unit: str
    rows: Floats  # each row's place on the cable axis, where the cables shown are 0, 1, 2...
    names: list[str]
    values: Floats  # (rows, points)

    @property
    def columns(self) -> dict[str, Floats]:
        headers = (f"{self.label} {name} [{self.unit}]" for name in self.names)
        return dict(zip(headers, self.values, strict=True))


def field_table(frame: Frame, quantity: str, drawn: dict[str, Floats]) -> DataTable:
    """Returns the columns that a figure draws, and after them those of all the other cables.

    Which cables are drawn depends on the result, and a program must find its column all the same.
    """
    case = frame.result.case
    columns = {"x [m]": wrapped(case, frame.samples.x), **drawn}
    if case.has_weight:
        columns["weight factor [-]"] = frame.samples.weight_factor
    if not frame.is_plan:  # in a plan, many cables are absent at any one place
        columns |= _layer(frame, quantity, np.arange(numbered_count(case))).columns
    return DataTable.of({header: values.tolist() for header, values in columns.items()})


def _layer(frame: Frame, quantity: str, cables: Ints) -> _Layer:
    samples, names = frame.samples, [f"of cable {cable + 1}" for cable in cables]
    rows = np.arange(len(cables), dtype=float)
    if quantity == "load_factor":
        return _Layer("load factor", "-", rows, names, samples.factor[cables])
    if quantity == "force":
        force = samples.factor[cables] * frame.result.nominal_force
        return _Layer("force", "kN", rows, names, force / 1e3)
    if quantity == "displacement":
        return _Layer("displacement from the mean", "mm", rows, names, 1e3 * samples.moved[cables])
    if frame.row_links is not None:
        names = [f"between cables {cable + 1} and {cable + 2}" for cable in cables[:-1]]
        angle = samples.angle[frame.row_links[cables[:-1]]]
        return _Layer("shear angle", "rad", rows[:-1] + 0.5, names, angle)
    beside = np.zeros_like(samples.factor)
    for end in (frame.result.case.cross_section.links - 1).T:
        np.maximum.at(beside, end, np.abs(samples.angle))
    names = [f"beside cable {cable + 1}" for cable in cables]
    return _Layer("largest shear angle", "rad", rows, names, beside[cables])


def _colouring(frame: Frame, quantity: str, layer: _Layer) -> tuple[Floats, dict[str, Any]]:
    """Returns the values that choose the colours, and their scale."""
    if quantity in ("load_factor", "force"):
        unit = 1.0 if quantity == "load_factor" else frame.result.nominal_force / 1e3
        return layer.values / unit / frame.samples.weight_factor, load_colours(frame.result)
    if quantity == "shear":
        return layer.values, shear_colours(frame.result, signed=frame.one_row)
    top = float(np.abs(layer.values).max()) or 1.0
    return layer.values, {"cmap": "BrBG", "vmin": -top, "vmax": top}


def map_figure(frame: Frame, quantity: str, suffix: str = "") -> Figure:
    """Maps the load or the shear over cable and x. Where cables begin or end, it is a plan."""
    require_quantity(quantity, "load_factor", "shear")
    name, case = f"map-{quantity.replace('_', '-')}{suffix}", frame.result.case
    if frame.is_plan:
        return plan_figure(frame, name, quantity)
    cables = frame.cables
    layer = _layer(frame, quantity, cables)
    heights = np.full(case.cross_section.count, np.nan)
    heights[cables] = np.arange(len(cables))
    rows = Rows(frame, lambda piece: np.where(piece.stretch.present, heights, np.nan), 1.0)
    shear_ring = None
    if quantity == "shear":
        shown, label = "the rubber's shear", f"{layer.label} [rad]"
        named, shear_ring = _largest_shear(frame, heights)
    else:
        shown, label, named = f"the {case.member}s' load", load_label(frame.result), headline(frame)

    def draw(ax: Any) -> None:
        mesh = _draw_cells(ax, frame, layer, quantity)
        if shear_ring:
            ring(ax, *shear_ring)
        elif quantity == "load_factor":
            ring_spots(ax, rows)
        mark_damage(ax, rows)
        ax.set_ylim(-0.5, len(cables) - 0.5)
        set_x_axis(ax, case, frame.start, frame.end)
        mark_ends(ax, rows)
        # matplotlib allows each label two lines, and a cable's number needs little over one
        number_the_cables(ax.yaxis, cables + 1, max(int(1.6 * ax.yaxis.get_tick_space()), 2))
        finish(ax, "x [m]", case.member)
        colour_bar(ax, mesh, label)

    caption = f"Map of {shown}{_extent(frame, cables)}: {named}."
    return Figure(name, caption, field_table(frame, quantity, layer.columns), draw)


def _largest_shear(frame: Frame, heights: Floats) -> tuple[str, tuple[float, float, str] | None]:
    """Returns the largest angle in a map as words, and the x, the row and the label of its ring."""
    ends = heights[frame.result.case.cross_section.links - 1]
    is_drawn = np.isfinite(ends)
    shown = is_drawn.all(axis=1) if frame.one_row else is_drawn.any(axis=1)
    largest = sharpest(frame, np.flatnonzero(shown))
    if largest is None:
        return "the rubber is not sheared", None
    row = ends[largest.link].mean()
    if not frame.one_row:  # both cables' rows show the angle, but a broken one's has a cross on it
        broken = heights[[d.cables[0] - 1 for d in frame.defects if d.kind == "break"]]
        row = min(ends[largest.link][is_drawn[largest.link]], key=lambda y: (y in broken, y))
    return largest.headline, (frame.samples.x[largest.column], row, largest.label)


def _draw_cells(ax: Any, frame: Frame, layer: _Layer, quantity: str) -> Any:
    case, cables = frame.result.case, frame.cables
    values, colours = _colouring(frame, quantity, layer)
    if len(values) == len(cables):  # the rows are cables, and not the links between them
        values = np.where(frame.samples.present[cables], values, np.nan)
    sides = np.append(layer.rows - 0.5, layer.rows[-1] + 0.5)
    mesh = ax.pcolormesh(frame.edges, sides, values, rasterized=True, **colours)
    if np.isnan(values).any():
        absent = {"fill": False, "hatch": "///", "color": "0.6", "lw": 0, "zorder": 0}
        ax.axvspan(frame.start, frame.end, label=f"no {case.member}", **absent)
    last_of_layer = np.flatnonzero(np.diff(case.cross_section.z[cables]))
    if 2 * len(last_of_layer) < len(cables):
        for last in last_of_layer:
            ax.axhline(last + 0.5, color="0.5", lw=0.5)
    return mesh


def _extent(frame: Frame, cables: Ints) -> str:
    case = frame.result.case
    count = numbered_count(case)
    return "" if len(cables) == count else f", for {numbered(case.member, cables + 1)} of {count}"


def _surface_cables(frame: Frame) -> Ints:
    """A surface needs cables in a row, so of several layers it takes that of the worst defect."""
    if frame.one_row:
        return frame.cables
    focus = frame.spot.cable
    if frame.defects and len(frame.defects[0].cables) == 1:
        focus = frame.defects[0].cables[0]
    z = frame.result.case.cross_section.z
    in_layer = frame.cables[z[frame.cables] == z[focus - 1]]
    return in_layer if len(in_layer) >= 3 else frame.cables


def surface_figure(frame: Frame, quantity: str) -> Figure:
    require_quantity(quantity, "force", "displacement", "shear")
    if frame.is_plan and frame.result.case.splices:
        raise CaseError("the cords of a splice form no surface: use plot_plan, or another window")
    cables = _surface_cables(frame)
    layer, x = _layer(frame, quantity, cables), frame.samples.x

    def draw(ax: Any) -> None:
        from matplotlib.ticker import MaxNLocator

        if len(layer.rows) > 1:
            _draw_surface(ax, x, layer, *_colouring(frame, quantity, layer))
        every = 1 + len(layer.rows) // 50
        for row, values in zip(layer.rows[::every], layer.values[::every], strict=True):
            ax.plot(x, np.full(len(x), row), values, color="0.15", lw=0.4, zorder=10)
        number_the_cables(ax.yaxis, cables + 1, 6)
        low, high = layer.values.min(), layer.values.max()
        more = max(0.1 * (max(-low, high) or 1.0) - (high - low), 0.0) / 2
        ax.set_zlim(low - more, high + more)
        ax.xaxis.set_major_locator(MaxNLocator(4))
        if (case := frame.result.case).loop and (x[0] < 0 or x[-1] > case.length):
            wrap_ticks(ax, case)
        ax.zaxis.set_major_locator(MaxNLocator(4))
        ax.view_init(24, -58)
        finish(ax, "x [m]", frame.result.case.member, legend=False)
        _label_the_box(ax, f"{layer.label} [{layer.unit}]")

    caption = f"The surface of {layer.label}{_extent(frame, cables)}."
    data = field_table(frame, quantity, layer.columns)
    return Figure(f"surface-{quantity}", caption, data, draw, (7.0, 4.6), "3d")


def _label_the_box(ax: Any, height_label: str) -> None:
    """Keeps the labels close to the box, for a layout leaves no room for those of 3-D axes."""
    from fdsolve.report.fitting import panel_size

    font_sizes = min(panel_size(ax)) / ax.xaxis.label.get_fontsize()
    ax.set_box_aspect((1.5, 1.1, 0.8), zoom=0.86 if font_sizes < _ROOMY else 1.0)
    ax.set_zlabel(textwrap.fill(height_label, _Z_LETTERS), fontsize="small", labelpad=0)
    ax.tick_params(labelsize="small", pad=0)


def _draw_surface(ax: Any, x: Floats, layer: _Layer, tint: Floats, colours: dict[str, Any]) -> None:
    # A patch has one colour, so the strips between few cables are cut into narrower ones.
    between = max(1, 24 // len(layer.rows))
    rows = np.linspace(layer.rows[0], layer.rows[-1], (len(layer.rows) - 1) * between + 1)
    rows = np.union1d(rows[:: 1 + len(rows) // 250], rows[-1:])
    heights, tint = (
        np.column_stack([np.interp(rows, layer.rows, column) for column in field.T])
        for field in (layer.values, tint)
    )
    along, across = np.meshgrid(x, rows)
    options = {"rstride": 1, "cstride": 1, "lw": 0, "antialiased": False}
    patches = ax.plot_surface(along, across, heights, **options, **colours)
    patches.set_array((tint[1:, 1:] + tint[1:, :-1] + tint[:-1, 1:] + tint[:-1, :-1]).ravel() / 4)
