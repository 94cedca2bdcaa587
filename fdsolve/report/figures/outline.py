"""The section within its real outline, coloured by the rubber's shear stress."""

from typing import Any, NamedTuple

import numpy as np

from fdsolve._types import Bools, Complexes
from fdsolve.report.document import DataTable, Figure
from fdsolve.report.figures.marks import rough
from fdsolve.report.figures.naming import cable_name, number_of
from fdsolve.report.figures.positions import place
from fdsolve.report.figures.style import colour_bar, finish, ring, write_within
from fdsolve.rope.outline.shapes import Outline, Rectangle
from fdsolve.rope.outline.sources import Discs
from fdsolve.solution.outline.shear import ShearField
from fdsolve.solution.rope import RopeSolution

_POINTS = 9_000
_IN_A_ROW = 6  # cables shown
_MARGIN = 3.5  # around them, in radii
_STEEL = "0.78"


class _View(NamedTuple):
    """A rectangle of the section, m."""

    left: float
    right: float
    bottom: float
    top: float

    def grid(self) -> Complexes:
        """Returns (rows, columns): the middles of square pixels."""
        width, height = self.right - self.left, self.top - self.bottom
        rows = int(np.clip((_POINTS * height / width) ** 0.5, 10, _POINTS / 10))
        y, z = ((np.arange(count) + 0.5) / count for count in (_POINTS // rows, rows))
        return np.asarray(self.left + width * y + 1j * (self.bottom + height * z[:, None]))


def outline_figure(result: RopeSolution, field: ShearField) -> Figure:
    case, discs, peak = result.case, field.discs, field.peak
    view = _view(field)
    grid = view.grid()
    points, in_rubber = _moved_into_rubber(discs, grid.ravel())
    stress = field.stress(points) / 1e6
    where = cable_name(case, peak.cable, peak.x)
    label = f"{rough(peak.stress / 1e6)} MPa on the surface of {where}"

    def draw(ax: Any) -> None:
        extent = tuple(1e3 * side for side in view)
        look = {"cmap": "YlGn", "vmin": 0, "vmax": peak.stress / 1e6, "interpolation": "bilinear"}
        image = ax.imshow(stress.reshape(grid.shape), extent=extent, origin="lower", **look)
        _draw_outline(ax, discs.outline, image)
        _draw_cables(ax, result, field, view)
        ring(ax, 1e3 * peak.y, 1e3 * peak.z, label)
        room = 0.01 * (extent[1] - extent[0]) * np.array([-1, 1])
        ax.set(xlim=extent[:2] + room, ylim=extent[2:] + room)
        finish(ax, "y [mm]", "z [mm]")
        flat = {"orientation": "horizontal", "aspect": 40} if aspect < 0.5 else {}
        colour_bar(ax, image, f"shear stress [MPa] at {place(case, field.x)}", **flat)

    aspect = (view.top - view.bottom) / (view.right - view.left)
    columns = {
        "y [mm]": 1e3 * points.real,
        "z [mm]": 1e3 * points.imag,
        "shear stress [MPa]": stress,
    }
    data = DataTable.of({name: values[in_rubber].tolist() for name, values in columns.items()})
    caption = (
        f"The rubber's shear stress over the section at {place(case, field.x)}, where it is "
        f"largest: {label}, against a mean of {rough(result.max_stress.stress / 1e6)} MPa."
    )
    size = 7.0, float(np.clip(6.2 * aspect + 1.7, 2.8, 5.2))
    return Figure("section-shear", caption, data, draw, size)


def _view(field: ShearField) -> _View:
    """Returns all of a compact section, and of a long one the part around the peak."""
    discs, outline = field.discs, field.discs.outline
    centres, radius = discs.centres[field.trusted], discs.radii.max()
    if np.ptp(centres.real) > 3 * np.ptp(centres.imag) + 6 * radius:
        distance = np.abs(centres - complex(field.peak.y, field.peak.z))
        shown = _IN_A_ROW * min(len(np.unique(centres.imag)), 3)
        centres = centres[np.argsort(distance, kind="stable")[:shown]]
    if isinstance(outline, Rectangle):
        whole = _View(outline.left, outline.right, outline.bottom, outline.top)
    else:
        whole = _View(-outline.outer, outline.outer, -outline.outer, outline.outer)
    margin = _MARGIN * radius
    return _View(
        max(whole.left, centres.real.min() - margin),
        min(whole.right, centres.real.max() + margin),
        max(whole.bottom, centres.imag.min() - 1.5 * margin),
        min(whole.top, centres.imag.max() + 1.5 * margin),
    )


def _moved_into_rubber(discs: Discs, grid: Complexes) -> tuple[Complexes, Bools]:
    """Returns the nearest points of the rubber, so that its colours run smoothly up to its edges.

    Also returns which points lay in it already.
    """
    points, outline = grid + 1e-9 * discs.radii.min(), discs.outline  # none lies on a centre
    in_rubber = outline.depth(points) > 0
    if not isinstance(outline, Rectangle):
        radius = np.abs(points)
        points *= np.clip(radius, 1.0001 * outline.inner, 0.9999 * outline.outer) / radius
    for centre, radius in zip(discs.centres, discs.radii, strict=True):
        inside = np.abs(points - centre) < radius
        spokes = points[inside] - centre
        points[inside] = centre + radius * spokes / np.abs(spokes)
        in_rubber &= ~inside
    return points, in_rubber


def _draw_outline(ax: Any, outline: Outline, image: Any) -> None:
    from matplotlib import patches

    look: dict[str, Any] = {"fill": False, "ec": "0.25", "lw": 0.8}
    if isinstance(outline, Rectangle):
        width, height = 1e3 * (outline.right - outline.left), 1e3 * (outline.top - outline.bottom)
        corner = 1e3 * outline.left, 1e3 * outline.bottom
        ax.add_patch(patches.Rectangle(corner, width, height, **look))
        return
    image.set_clip_path(ax.add_patch(patches.Circle((0, 0), 1e3 * outline.outer, **look)))
    ax.add_patch(patches.Circle((0, 0), 1e3 * outline.inner, **look | {"fill": True, "fc": "w"}))


def _draw_cables(ax: Any, result: RopeSolution, field: ShearField, view: _View) -> None:
    from matplotlib.patches import Circle

    numbers = number_of(result.case, field.cables + 1)
    idle = np.abs(field.forces) <= result.noise * result.extrapolation.scales.force
    centres = 1e3 * field.discs.centres
    for number, centre, radius, carries in zip(
        numbers, centres, field.discs.radii, ~idle, strict=True
    ):
        colour = _STEEL if carries else "w"
        ax.add_patch(Circle((centre.real, centre.imag), 1e3 * radius, fc=colour, ec="0.25", lw=0.5))
        if not 1e3 * (view.left + radius / 2) < centre.real < 1e3 * (view.right - radius / 2):
            continue
        write_within(ax, centre.real, centre.imag, str(number), (1.8e3 * radius, 1.8e3 * radius))
    if idle.any():
        ax.plot([], [], "o", color="0.25", mfc="w", mew=0.5, label="carries nothing")
