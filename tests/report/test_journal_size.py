"""Every public plot can be read in a journal's column: 85 mm wide, in type of 8 pt."""

import dataclasses
import inspect
import pickle
from functools import cache

import matplotlib
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure as Sheet
from matplotlib.text import Text
from pytest import approx
from ropes import CABLE, flat

import fdsolve
from fdsolve import Break, Splice, solve
from fdsolve.api.showing import Showable
from fdsolve.files.examples import load_example
from fdsolve.report.figures.style import ring

MM = 25.4
RATED = dataclasses.replace(CABLE, breaking_force=4e4)


def guess(cable, x):
    return 5e3 * (1 + 0.3 * np.exp(-abs(x)))


MAKERS = {
    "drum": lambda: solve(load_example("broken-on-drum")),
    "stay": lambda: solve(load_example("stay-rope")),
    "hanging": lambda: solve(
        flat(8, 900.0, cable=dataclasses.replace(RATED, weight=5.0)).with_break(2, 300.0)
    ),
    "splice": lambda: solve(flat(2, layout=Splice(9, 0.02, 2, 0.5), cable=RATED)),
    "cover": lambda: solve(
        flat(4, rubber=fdsolve.Rubber(5e6, cover=fdsolve.Cover(6e-3, 6e-3, 6e-3))).with_break(
            1, 0.0
        )
    ),
    "free": lambda: solve(
        flat(
            6,
            5.0,
            ends=("clamped", fdsolve.End(tilt=0.005, cables=[fdsolve.EndCables(2, spring=2e6)])),
            sideways="free",
            cable=dataclasses.replace(RATED, torque_arm=7e-4),
        ).with_break(1, 4.0)
    ),
    "allowance": lambda: fdsolve.allow(flat(5, cable=RATED, required_safety_factor=4.0), most=2),
    "assessment": lambda: fdsolve.assess(
        flat(
            8,
            900.0,
            cable=RATED,
            breaks=[Break(n, 100.0 * n, id=f"scan-2031-{n}") for n in range(1, 7)],
        )
    ),
    "check": lambda: fdsolve.check(flat(3).with_break(1, 0.0), formula=guess),
    "range": lambda: fdsolve.check_range(
        lambda cables: (flat(cables).with_break(1, 0.0), guess), {"cables": [2, 3]}
    ),
    "sweep": lambda: fdsolve.sweep(
        flat(3).with_break(1, 0.0), {"breaks.1.cable": [1, 2], "rubber.shear_modulus": "1MPa,5MPa"}
    ),
    "snap": lambda: fdsolve.transient(load_example("snapping-stay"), tolerance=1e-2),
    "bobbin": lambda: fdsolve.wind(load_example("bobbin")),
}
PLOTS = [
    ("drum", "plot_along"),
    ("drum", "plot_map"),
    ("drum", "plot_section"),
    ("stay", "plot_section"),
    ("stay", "plot_surface"),
    ("hanging", "plot_along"),
    ("hanging", "plot_overview"),
    ("hanging", "plot_safety"),
    ("splice", "plot_plan"),
    ("cover", "plot_section_shear"),
    ("free", "plot_end"),
    ("free", "plot_sideways"),
    ("allowance", "plot_worst"),
    ("assessment", "plot_sites"),
    ("assessment", "plot_site"),
    ("check", "plot_convergence"),
    ("check", "plot_overlay"),
    ("check", "plot_difference"),
    ("range", "plot"),
    ("sweep", "plot"),
    ("snap", "plot_history"),
    ("snap", "plot_wave"),
    ("bobbin", "plot"),
]


@cache
def made(name):
    return MAKERS[name]()


@pytest.fixture(autouse=True)
def small_type():
    with matplotlib.rc_context({"font.size": 8}):
        yield


def sheet_of(width, height, layout="constrained", dpi=100):
    sheet = Sheet(figsize=(width / MM, height / MM), layout=layout, dpi=dpi)
    FigureCanvasAgg(sheet)
    return sheet


def size_of(ax):
    return ax.bbox.size / ax.figure.dpi * MM


def legend_texts(ax):
    return [text.get_text().replace("\n", " ") for text in ax.get_legend().get_texts()]


def assert_legible(ax, width, height):
    """The axes have this size in mm, and all that is written is on the sheet and keeps apart."""
    sheet = ax.figure.bbox.padded(1)
    assert (size_of(ax) >= (width, height)).all(), size_of(ax)
    flat_plot = ax.name != "3d"
    bars = [art.colorbar.ax for art in (*ax.collections, *ax.images) if art.colorbar]
    whole = [ax.get_tightbbox()] if flat_plot else []
    whole += [axis.label.get_window_extent() for axis in ax._axis_map.values()]
    whole += [bar.get_tightbbox() for bar in bars]
    if legend := ax.get_legend():
        whole.append(box := legend.get_window_extent())
        assert not box.overlaps(ax.bbox)
    for box in whole:
        assert sheet.contains(*box.min) and sheet.contains(*box.max)
    assert min(text.get_fontsize() for text in ax.findobj(Text) if text.get_text()) >= 6
    for axis in (a for axes in (ax, *bars) for a in (axes.xaxis, axes.yaxis) if flat_plot):
        low, high = sorted(axis.get_view_interval())
        labels = zip(axis.get_ticklabels(), axis.get_ticklocs(), strict=False)
        boxes = [label.get_window_extent() for label, at in labels if low <= at <= high]
        assert all(box.count_overlaps(boxes) == 1 for box in boxes)


def test_every_plot_method_is_tried():
    def plots(kind):
        return {(kind, name) for name in dir(kind) if name.split("_")[0] == "plot"}

    tried = {(type(made(name)), method) for name, method in PLOTS}
    public = set().union(*map(plots, Showable.__subclasses__()))
    assert tried == public
    for kind, name in public:
        assert inspect.signature(getattr(kind, name)).parameters["legend"].default is True


@pytest.mark.parametrize(("name", "method"), PLOTS)
def test_a_plot_fills_a_column(name, method):
    sheet = sheet_of(85, 64)
    ax = sheet.add_subplot(projection="3d" if method == "plot_surface" else None)
    getattr(made(name), method)(ax=ax)
    sheet.draw_without_rendering()
    assert_legible(ax, 48, 20 if method == "plot_section_shear" else 32)  # that one is to scale
    if ax.get_legend():
        assert ax.get_legend().get_window_extent().width <= 1.02 * ax.bbox.width
        assert not legend_texts(ax)[-1].endswith(" more")
        assert legend_texts(ax) == [s.replace("\n", " ") for s in ax.get_legend_handles_labels()[1]]
    bare = Sheet().add_subplot(projection=ax.name)
    assert getattr(made(name), method)(ax=bare, legend=False).get_legend() is None


@pytest.mark.parametrize(
    ("shape", "size", "layout", "least"),
    [
        ((2, 1), (85, 125), "constrained", (50, 32)),
        ((1, 2), (170, 64), "constrained", (50, 32)),
        ((1, 2), (85, 80), "constrained", (25, 25)),
        ((2, 1), (85, 125), "tight", (50, 28)),
        ((1, 1), (85, 64), None, (50, 32)),
    ],
)
def test_two_panels_keep_their_room(shape, size, layout, least):
    sheet = sheet_of(*size, layout)
    panels = sheet.subplots(*shape, squeeze=False).ravel()
    made("drum").plot_along(ax=panels[0])
    for ax in panels[1:]:
        made("drum").plot_map(ax=ax)
    for _ in range(2):  # a legend that overhangs narrows its axes further with each pass
        sheet.draw_without_rendering()
    for ax in panels:
        assert_legible(ax, *least)
    boxes = [ax.get_legend().get_window_extent() for ax in panels] + [ax.bbox for ax in panels]
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)


def test_a_figure_may_be_made_smaller_and_given_a_title_afterwards():
    sheet = sheet_of(180, 100)
    made("drum").plot_along(ax=sheet.add_subplot())
    sheet = pickle.loads(pickle.dumps(sheet))
    (ax,) = sheet.axes
    title = ax.set_title("(a)", loc="left")
    sheet.set_size_inches(85 / MM, 64 / MM)
    sheet.draw_without_rendering()
    assert_legible(ax, 65, 32)
    assert title.get_window_extent().y0 >= ax.get_legend().get_window_extent().y1


def test_a_legend_that_has_no_room_says_how_much_it_leaves_out():
    sheet = sheet_of(85, 64)
    ax = made("drum").plot_along("1-40", sheet.add_subplot())
    sheet.draw_without_rendering()
    assert_legible(ax, 65, 20)
    labels, shown = ax.get_legend_handles_labels()[1], legend_texts(ax)
    count = next(number for number, text in enumerate(shown) if text.endswith(" more"))
    assert shown[: count + 1] == [*labels[:count], f"and {len(labels) - count} more"]


def colours_about(ax, x, y):
    """Returns the pixels within 2 points to either side."""
    ax.figure.canvas.draw()
    pixels, reach = np.array(ax.figure.canvas.buffer_rgba()), int(2 * ax.figure.dpi / 72)
    column, row = ax.transData.transform((x, y)).astype(int)
    return pixels[len(pixels) - 1 - row, column - reach : column + reach + 1, :3] / 255


def test_a_map_shows_the_peak_within_its_ring_and_beside_the_cross():
    result = solve(flat(40).with_break(3, 0.0))
    peak, ax = result.max_force, sheet_of(85, 64, None, dpi=400).add_subplot()
    result.plot_map(ax=ax)
    marked = colours_about(ax, 0.0, peak.cable - 1)
    expected = ax.collections[0].to_rgba(peak.load_factor)[:3]
    assert marked[len(marked) // 2] == approx(expected, abs=0.05)
    for line in ax.lines:
        line.remove()
    assert marked == approx(colours_about(ax, 0.0, peak.cable - 1))


def test_in_layers_the_largest_shear_is_ringed_beside_the_break_and_not_under_its_cross():
    ax = made("stay").plot_map("shear", Sheet().add_subplot())
    rows = {line.get_label().split()[0]: line.get_ydata()[0] for line in ax.lines}
    assert (rows["break"], rows["shear"]) == (0, 1)


def test_no_ring_runs_over_the_peak_of_another():
    ax = sheet_of(85, 64, None, dpi=72).add_subplot(xlim=(0, 1), ylim=(0, 1))
    for number in range(2):  # a ring's rim usually lies 4.6 points from its middle
        ring(ax, 0.5 + number * 4.6 / ax.bbox.width, 0.5, "peak", number)
    ax.figure.draw_without_rendering()
    assert min(line.get_markersize() for line in ax.lines) / 2 > 4.6 + 2
