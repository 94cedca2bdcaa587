"""Fields over cable and x: flat maps with the damage marked, and the papers' surfaces."""

from typing import Any, NamedTuple

import numpy as np

from fdsolve._rules import require_quantity
from fdsolve._types import Floats, Ints
from fdsolve._words import numbered
from fdsolve.report.document import DataTable, Figure
from fdsolve.report.figures.along import shade_drums
from fdsolve.report.figures.framing import Frame
from fdsolve.report.figures.style import (
    about,
    colour_bar,
    finish,
)

_ZONE_COLOUR = "#009E73"


class _Layer(NamedTuple):
    label: str
    unit: str
    rows: Floats  # each row's place on the cable axis, where the cables shown are 0, 1, 2...
    names: list[str]
    values: Floats  # (rows, points)

    def data(self, x: Floats) -> DataTable:
        headers = (f"{self.label} {name} [{self.unit}]" for name in self.names)
        return DataTable.of({"x [m]": x, **dict(zip(headers, self.values, strict=True))})


def _layer(frame: Frame, quantity: str, cables: Ints) -> _Layer:
    state, names = frame.state, [f"of cable {cable + 1}" for cable in cables]
    rows = np.arange(len(cables), dtype=float)
    if quantity == "load_factor":
        return _Layer("load factor", "-", rows, names, frame.factor[cables])
    if quantity == "force":
        return _Layer("force", "kN", rows, names, state.force[cables] / 1e3)
    if quantity == "displacement":  # the rope's stretch as a whole would hide the disturbance
        moved = state.departure - state.departure.mean(axis=0)
        return _Layer("displacement from the mean", "mm", rows, names, 1e3 * moved[cables])
    if frame.one_row:
        names = [f"between cables {cable + 1} and {cable + 2}" for cable in cables[:-1]]
        return _Layer("shear angle", "rad", rows[:-1] + 0.5, names, state.angle[cables[:-1]])
    beside = np.zeros_like(state.force)
    for end in (frame.result.links - 1).T:
        np.maximum.at(beside, end, np.abs(state.angle))
    names = [f"beside cable {cable + 1}" for cable in cables]
    return _Layer("largest shear angle", "rad", rows, names, beside[cables])


def _colours(frame: Frame, quantity: str, values: Floats) -> dict[str, Any]:
    if quantity in ("load_factor", "force"):
        nominal = 1.0 if quantity == "load_factor" else frame.result.nominal_force / 1e3
        return about(nominal, values)
    top = max(float(np.abs(values).max()), 1e-6)
    if quantity == "shear" and not frame.one_row:
        return {"cmap": "Purples", "vmin": 0.0, "vmax": top}
    return {"cmap": "PuOr", "vmin": -top, "vmax": top}


def map_figure(frame: Frame, quantity: str, suffix: str = "") -> Figure:
    require_quantity(quantity, "load_factor", "shear")
    cables, x = frame.cables, frame.state.x
    layer = _layer(frame, quantity, cables)

    def draw(ax: Any) -> None:
        edges = np.concatenate([x[:1], (x[1:] + x[:-1]) / 2, x[-1:]])
        rows = np.append(layer.rows - 0.5, layer.rows[-1] + 0.5)
        colours = _colours(frame, quantity, layer.values)
        mesh = ax.pcolormesh(edges, rows, layer.values, rasterized=True, **colours)
        _mark_damage(ax, frame)
        ax.set(xlim=(frame.start, frame.end), ylim=(-0.5, len(cables) - 0.5))
        _number_the_cables(ax.yaxis, cables, 20)
        finish(ax, "x [m]", "cable")
        colour_bar(ax, mesh, layer.label + (" [rad]" if quantity == "shear" else ""))

    caption = f"{layer.label.capitalize()} around x = {frame.spot:.6g} m{_extent(frame, cables)}."
    return Figure(f"map-{quantity.replace('_', '-')}{suffix}", caption, layer.data(x), draw)


def _extent(frame: Frame, cables: Ints) -> str:
    count = len(frame.state.force)
    return "" if len(cables) == count else f", for {numbered('cable', cables + 1)} of {count}"


def _number_the_cables(axis: Any, cables: Ints, most: int) -> None:
    step = next(s for s in (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000) if len(cables) <= s * most)
    in_order = (np.diff(cables) == 1).all()
    places = np.flatnonzero((cables + 1 if in_order else np.arange(len(cables))) % step == 0)
    axis.set_ticks(places, cables[places] + 1)


def _mark_damage(ax: Any, frame: Frame) -> None:
    from matplotlib.patches import Rectangle

    z = frame.result.case.cross_section.z[frame.cables]
    if 2 * np.count_nonzero(np.diff(z)) < len(z):
        for last in np.flatnonzero(np.diff(z)):  # where one layer ends and the next starts
            ax.axhline(last + 0.5, color="0.5", lw=0.5)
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
        ax.plot(x, row, "X-", color="k", mec="w", mew=0.7, ms=7, lw=1.0, label="break")


def surface_figure(frame: Frame, quantity: str) -> Figure:
    require_quantity(quantity, "force", "displacement", "shear")
    z = frame.result.case.cross_section.z
    in_layer = frame.cables[z[frame.cables] == z[frame.focus]]  # a surface needs cables in a row
    cables = in_layer if len(in_layer) >= 3 else frame.cables
    layer, x = _layer(frame, quantity, cables), frame.state.x

    def draw(ax: Any) -> None:
        from matplotlib.ticker import MaxNLocator

        if len(layer.rows) > 1:
            # A patch has one colour, so the strips between few cables are cut into narrower ones.
            between = max(1, 24 // len(layer.rows))
            rows = np.linspace(layer.rows[0], layer.rows[-1], (len(layer.rows) - 1) * between + 1)
            heights = np.column_stack([np.interp(rows, layer.rows, v) for v in layer.values.T])
            along, across = np.meshgrid(x, rows)
            colours = _colours(frame, quantity, layer.values)
            one_sided = colours["cmap"] in ("Purples", "Reds")
            colours["cmap"] = "cividis" if one_sided else "coolwarm"  # neither has white in it
            ax.plot_surface(
                along,
                across,
                heights,
                rstride=1 + len(layer.rows) // 250,
                cstride=1,
                lw=0,
                antialiased=False,
                **colours,
            )
        every = 1 + len(layer.rows) // 50
        for row, values in zip(layer.rows[::every], layer.values[::every], strict=True):
            ax.plot(x, np.full(len(x), row), values, color="0.15", lw=0.4, zorder=10)
        _number_the_cables(ax.yaxis, cables, 6)
        ax.xaxis.set_major_locator(MaxNLocator(5))
        ax.zaxis.set_major_locator(MaxNLocator(5))
        ax.set_box_aspect((1.5, 1.1, 0.8), zoom=1.0)
        ax.view_init(24, -58)
        ax.set_zlabel(f"{layer.label} [{layer.unit}]", fontsize="small")
        finish(ax, "x [m]", "cable", legend=False)

    caption = f"The surface of {layer.label}{_extent(frame, cables)}."
    return Figure(f"surface-{quantity}", caption, layer.data(x), draw, (7.0, 4.6), "3d")
