"""What every figure promises, read back from the axes on which it was drawn."""

import dataclasses
import re

import numpy as np
import pytest
from matplotlib.colors import TwoSlopeNorm
from matplotlib.figure import Figure as Sheet
from pytest import approx
from ropes import CABLE, EF, K, P, flat, random_rope

from fdsolve import Break, CaseError, Cord, Custom, Hex, Load, Rubber, Splice, Zone, solve
from fdsolve.files.examples import load_example
from fdsolve.report.document import Figure
from fdsolve.report.figures.style import colour_bar
from fdsolve.report.writers.page import as_html

MAPS = ("load_factor", "shear")
RATED = dataclasses.replace(CABLE, breaking_force=4e4)
HANGING = flat(24, 900.0, cable=dataclasses.replace(RATED, weight=5.0))


def figures(result):
    """Those on the page."""
    return {name: figure for name, figure in written(result).items() if figure.on_page}


def written(result):
    return {b.name: b for b in result.report(full=True).blocks if isinstance(b, Figure)}


def axes(projection=None):
    return Sheet().add_subplot(projection=projection)


def drawn(figure):
    return figure.plot(axes(figure.projection))


def cells(ax, cable, x):
    """The values that colour a map's cells at that place, found by the axes' own labels."""
    mesh = ax.collections[0]
    corners = mesh.get_coordinates()
    edges, rows = corners[0, :, 0], corners[:, 0, 1]
    ticks = zip(ax.get_yticklabels(), ax.get_yticks(), strict=True)
    numbers, places = np.array([(int(label.get_text()), y) for label, y in ticks]).T
    nearest = np.abs(numbers - cable).argmin()
    y = places[nearest] + cable - numbers[nearest]
    assert ax.get_xlim()[0] <= x <= ax.get_xlim()[1]
    assert rows[0] < y < rows[-1]
    values = np.reshape(mesh.get_array(), (len(rows) - 1, -1))[np.searchsorted(rows, y) - 1]
    return values[(edges[:-1] <= x + 1e-4) & (edges[1:] >= x - 1e-4)]


def column(figure, header):
    return np.array([row[figure.data.headers.index(header)] for row in figure.data.rows])


@pytest.mark.parametrize("seed", range(16))
def test_the_figures_of_random_ropes_keep_their_promises(seed):
    result = solve(random_rope(seed))
    shown, peak, named = figures(result), result.max_force, []
    scales = set()
    for name, figure in shown.items():
        if name.startswith(("map-load", "section")):
            ax = drawn(figure)
            paint = ax.collections[0]
            scales.add(paint.to_rgba(np.linspace(-1, 4, 51)).tobytes())
            assert paint.norm(1.0) == 0.5
        if name.startswith("map-load"):
            claims = re.findall(
                r"(?:cable|cord) (\d+) at x = (\S+) m has load factor (\S+\d)", figure.caption
            )
            assert claims
            for cable, x, factor in ((int(c), float(x), float(f)) for c, x, f in claims):
                force = result.force(x)
                assert force[cable - 1] / result.nominal_force == approx(factor, abs=5e-3)
                weightless = factor * result.tension / force.sum()
                assert np.abs(cells(ax, cable, x) - weightless).min() < 2e-3
                named.append(factor)
    assert len(scales) == 1
    assert column(shown["section"], "load factor [-]").max() == approx(peak.load_factor, rel=2e-4)
    if "overview" in shown:
        highest = column(shown["overview"], "largest load factor [-]").max()
        assert highest == approx(peak.load_factor, rel=2e-4)
    else:
        assert max(named) == approx(peak.load_factor, abs=1e-3)
    least = column(shown["safety"], "least safety factor [-]").min()
    assert least == approx(result.safety_factor.value, rel=2e-4)
    if result.sheared:
        angles = drawn(shown["map-shear"]).collections[0].get_array()
        assert np.abs(angles).max() == approx(result.max_shear.angle, rel=2e-4)
    else:
        assert "map-shear" not in shown


def test_a_wide_tear_shows_the_cord_that_takes_its_load():
    result = solve(flat(104, 4200.0, cable=RATED, breaks=[Break("1-20", 1e3)]))
    shown, peak = figures(result), result.load_factor(1e3)[20]
    for ax in (drawn(shown["map-load-factor"]), result.plot_map(ax=axes())):
        assert cells(ax, 21, 1e3).max() == approx(peak)
        assert cells(ax, 1, 1e3).min() == cells(ax, 20, 1e3).min() == 0
    assert f"safety factor {4e4 / P / peak:.3g}" in shown["map-load-factor"].caption

    bars = drawn(shown["section"]).collections[0].get_paths()  # one row, and not five layers
    assert [bar.vertices[:4, 0].mean() for bar in bars] == approx(15 * np.arange(104))
    assert [bar.vertices[1, 1] for bar in bars] == approx(result.load_factor(1e3), abs=1e-3)


def test_a_map_has_cable_1_at_the_bottom_and_the_start_at_the_left():
    result = solve(flat(5, breaks=[Break(1, 0.0), Break(4, 900.0)]))
    ax = result.plot_map(ax=axes(), window=(-1.0, 3.0))
    assert ax.get_xlim() == (-1, 3)
    assert ax.get_ylim() == (-0.5, 4.5)
    assert (cells(ax, 1, 0).min(), cells(ax, 2, 0).max()) == approx((0, 1.642040), abs=1e-4)
    (marks,) = (line for line in ax.lines if line.get_label() == "break")
    assert marks.get_xydata()[0].tolist() == [0, 0]
    shear = result.plot_map("shear", axes(), (-1.0, 3.0))
    assert cells(shear, 1.5, 0.1).min() > 0 > cells(shear, 1.5, -0.1).max()  # the ends draw apart


def test_peaks_far_apart_each_get_a_close_up():
    weak = [Zone(5 + 20 * n, 100.0 * n, 100.0 * n + 1, strength_factor=0.2) for n in range(1, 5)]
    result = solve(flat(104, cable=RATED, zones=weak, breaks=[Break(1, 900.0)]))
    shown = figures(result)
    assert "safety factor 1.6" in shown["map-load-factor"].caption
    last = drawn(shown["map-load-factor-spot-4"])
    assert cells(last, 2, 900.0).max() == approx(1.6, abs=1e-3)
    assert cells(drawn(shown["map-shear"]), 1.5, 900.0).max() == approx(result.max_shear.angle)


def test_a_close_up_leaves_out_what_lies_far_across_the_belt():
    breaks = [Break("150-152", 0.0, id="near"), Break(10, 0.3, id="far")]
    figure = figures(solve(flat(200, breaks=breaks)))["map-load-factor"]
    assert "(near)" in figure.caption
    assert np.ptp(drawn(figure).get_ylim()) < 30
    assert cells(drawn(figure), 149, 0.0).max() == approx(1.83, abs=5e-3)


def test_a_large_section_keeps_every_broken_cable_in_its_map():
    result = solve(flat(2, layout=Hex(6, 0.015), breaks=[Break("58-70", 0.0)]))
    figure = figures(result)["map-load-factor"]
    for cable in range(58, 71):
        assert column(figure, f"load factor of cable {cable} [-]").min() == 0
    peak = result.max_force
    highest = column(figure, f"load factor of cable {peak.cable} [-]").max()
    assert highest == approx(peak.load_factor)


@pytest.mark.parametrize("rope", [flat(8, 10.0, load=Load(total=56e3)), HANGING])
def test_an_undamaged_rope_is_flat_and_neutral(rope):
    result = solve(rope)
    assert not any(name.startswith(("map", "surface")) for name in figures(result))
    for ax in (result.plot_section(ax=axes()), *(result.plot_map(q, axes()) for q in MAPS)):
        paint = ax.collections[0]
        assert set(np.ravel(paint.norm(paint.get_array())).round(12)) == {0.5}
    for quantity in ("displacement", "shear"):
        assert not any(
            v.get_data_3d()[2].any() for v in result.plot_surface(quantity, axes("3d")).lines
        )
    for ax in (result.plot_along(ax=axes()), result.plot_overview(axes())):
        assert np.ptp(ax.get_ylim()) >= 0.1


@pytest.mark.parametrize("rope", [flat(50, 10.0), flat(50, 10.0).with_break(3, 5.0)])
def test_every_rope_gets_the_same_files_with_a_column_for_every_cable(rope):
    result = solve(rope)
    files = written(result)
    assert {"overview", "section", "surface-displacement", "surface-shear"} <= set(files)
    for name, header, expected in [
        ("along", "load factor of cable 50 [-]", 1),
        ("map-load-factor", "load factor of cable 50 [-]", 1),
        ("surface-force", "force of cable 50 [kN]", P / 1e3),
        ("map-shear", "shear angle between cables 49 and 50 [rad]", 0),
    ]:
        assert column(files[name], header) == approx(expected, rel=5e-3, abs=1e-3)
    page = as_html(result.report(full=True), dict.fromkeys(files, b""))
    assert ("map-shear" in page) == bool(rope.breaks)


def test_a_surface_shows_the_layer_of_the_broken_cable():
    ax = drawn(figures(solve(load_example("stay-rope")))["surface-force"])
    assert [label.get_text() for label in ax.get_yticklabels()] == list("12345")
    assert ax.lines[0].get_data_3d()[2].min() == 0


def test_a_long_chain_of_breaks_gets_three_close_ups():
    step = 1.5 * np.sqrt(EF / K)
    result = solve(flat(5, breaks=[Break(1 + n % 5, step * n) for n in range(16)]))
    assert len(result.sites) == 1
    assert {"map-load-factor-spot-2", "map-load-factor-spot-3"} <= set(figures(result))


def test_on_a_hanging_rope_only_the_damage_has_colour():
    result = solve(HANGING.with_break(12, 300.0))
    shown, weight = figures(result), 1 + 5.0 * 600 / P
    ax = drawn(shown["map-load-factor"])
    weightless = solve(flat(24).with_break(12, 0.0)).load_factor(0.0)
    assert cells(ax, 13, 300.0).max() == approx(weightless[12], abs=1e-3)
    assert cells(ax, 24, ax.get_xlim()[0]) == approx(1, abs=0.01)
    forces = column(shown["map-load-factor"], "load factor of cable 13 [-]")
    assert forces.max() == approx(weightless[12] * weight, abs=2e-3)
    x = column(shown["overview"], "x [m]")
    assert column(shown["overview"], "weight factor [-]") == approx(1 + 5.0 * (900 - x) / P)


def test_a_drum_gets_its_surfaces_in_the_maps_colours():
    shown = figures(solve(load_example("crowned-drum")))
    assert column(shown["surface-force"], "force of cable 20 [kN]").max() == approx(13.223932)
    surface, plain = (drawn(shown[n]).collections[0] for n in ("surface-force", "map-load-factor"))
    assert surface.get_array().max() == approx(1.3223932, abs=1e-3)
    assert surface.to_rgba(1.2) == plain.to_rgba(1.2)


def test_the_overview_of_a_long_belt_has_every_break_and_looks_inside_few_spans(monkeypatch):
    breaks = [Break(3, 50.0 * n) for n in range(1, 150)] + [Break(1, 4025.0)]
    result = solve(flat(5, 7500.0, cable=RATED, breaks=breaks))
    asked, state = [], result.state
    monkeypatch.setattr(result, "state", lambda x, side: asked.extend(x) or state(x, side))
    x, factor = result.plot_overview(axes()).lines[-1].get_xydata().T
    assert factor[np.isin(x, [b.at for b in breaks[:-1]])] == approx([1.381966] * 149, abs=1e-4)
    assert factor[x == 4025] == approx([1.642040], abs=1e-4)
    assert len(np.setdiff1d(np.round(asked, 6), result.model.spans.stations)) <= 2
    x, safety = result.plot_safety(axes()).lines[-1].get_xydata().T
    assert safety[x == 4025] == approx([4e4 / P / 1.642040], rel=1e-4)


def test_no_safety_factor_is_drawn_without_a_strength():
    result = solve(flat(3).with_break(1, 0.0))
    assert "safety" not in figures(result)
    with pytest.raises(CaseError, match="breaking_force"):
        result.plot_safety(axes())


def marked(ax, label):
    """The ends of the lines with that label: (lines, 2, 2)."""
    (line,) = (line for line in ax.lines if line.get_label() == label)
    return line.get_xydata().reshape(-1, 3, 2)[:, :2]


def test_a_colour_bar_stays_within_its_scale():
    ax = axes()
    mesh = ax.pcolormesh([[0.5, 1.2]], norm=TwoSlopeNorm(1.0, 7e-5, 1.6))
    colour_bar(ax, mesh, "load factor")
    assert mesh.colorbar.ax.get_ylim() == approx((7e-5, 1.6))


def test_a_close_up_runs_across_a_loops_seam():
    def shown(shift):
        breaks = [Break(2, (shift + 0.05) % 300), Break(3, (shift - 0.05) % 300)]
        zones = [Zone(5, (shift - 1) % 300, (shift - 1) % 300 + 1.5, stiffness_factor=0.9)]
        rope = flat(6, 300.0, ends="loop", breaks=breaks, zones=zones)
        return figures(solve(rope))["map-load-factor"]

    seam, elsewhere = shown(0), shown(100)
    here, there = drawn(seam), drawn(elsewhere)
    shift = there.get_xlim()[0] - here.get_xlim()[0]
    assert shift % 300 == approx(100)
    assert np.sort(marked(here, "break"), 0) + np.array([shift, 0]) == approx(
        np.sort(marked(there, "break"), 0)
    )
    assert here.patches[0].get_width() == approx(1.5)
    for cable, x in ((1, 100.05), (3, 99.95), (4, 99.95)):
        assert cells(here, cable, x - shift).max() == approx(cells(there, cable, x).max(), abs=1e-3)
    assert here.xaxis.get_major_formatter()(-2.0, 0) == "298"
    x = column(seam, "x [m]")
    assert 0 <= x.min() < 0.1
    assert 299.9 < x.max() < 300


def test_yielded_rubber_and_slack_cables_are_marked():
    rope = flat(2, rubber=Rubber(5e6, thickness=0.025, yield_stress=4e4)).with_break(1, 0.0)
    reach = P / (4e4 * 0.025) - np.sqrt(EF / (2 * K))
    ax = solve(rope).plot_map("shear", axes())
    assert marked(ax, "yielded") == approx(np.array([[[-reach, 0.5], [reach, 0.5]]]), abs=0.02)
    limp = dataclasses.replace(CABLE, compression_ratio=0.0)
    ax = solve(flat(2, cable=limp, zones=[Zone(2, -1.0, 1.0, strain=-4e-3)])).plot_map(ax=axes())
    half = 1 - np.log(1 - P / (P - EF * 2e-3)) / np.sqrt(2 * K / EF)
    assert marked(ax, "slack") == approx(np.array([[[-half, 1], [half, 1]]]), abs=0.02)


def painted(ax, x, y):
    """The value that a plan shows on top at a point (y in mm), and whether it is a cord's."""
    meshes = [c for c in ax.collections if hasattr(c, "get_coordinates")]
    for mesh in sorted(meshes, key=lambda mesh: -mesh.get_zorder()):
        edges, sides = mesh.get_coordinates()[0, :, 0], mesh.get_coordinates()[:, 0, 1]
        if edges[0] < x < edges[-1] and sides[0] < y < sides[-1]:
            values = np.reshape(mesh.get_array(), (len(sides) - 1, -1))
            value = values[np.searchsorted(sides, y) - 1, np.searchsorted(edges, x) - 1]
            if value is not np.ma.masked:
                return value, hasattr(mesh.norm, "vcenter")
    return None, False


def test_the_plan_of_a_lap_joint():
    """Volkersen's solution."""
    lap = Custom([Cord(0.015, end=1.0), Cord(0.0, start=0.0)])
    ax = solve(flat(2, layout=lap)).plot_plan(ax=axes())
    beta = np.sqrt(2 * K / EF)
    for x in (0.1, 0.5, 0.8):
        handed = (1 + np.sinh(beta * (x - 0.5)) / np.sinh(beta / 2)) / 2
        flow = P * beta / 2 * np.cosh(beta * (x - 0.5)) / np.sinh(beta / 2)
        assert painted(ax, x, 0) == (approx(handed, abs=5e-3), True)
        assert painted(ax, x, 15) == (approx(1 - handed, abs=5e-3), True)
        assert painted(ax, x, 7.5) == (approx(flow / K / 6.75e-3, rel=5e-3), False)
    assert painted(ax, -0.1, 15) == painted(ax, 1.1, 0) == (approx(1), True)
    assert painted(ax, -0.1, 0) == painted(ax, 1.1, 15) == (None, False)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["1"]


@pytest.mark.parametrize("seed", range(4))
def test_the_plans_of_random_splices_show_the_peaks_where_they_are(seed):
    random = np.random.default_rng(seed)
    steps, cords = int(random.integers(1, 4)), (6, 9, 14, 52)[seed % 4]
    pattern = random.permutation(steps + 1).tolist()
    splice = Splice(cords, 0.02, steps, random.uniform(0.3, 1), butt_gap=0.02, pattern=pattern)
    result = solve(flat(2, layout=splice, cable=RATED))
    shown, peak, shear = figures(result), result.max_force, result.max_shear
    assert f"cord {peak.cable} at x = {round(peak.x, 4) + 0:g} m" in shown["plan"].caption
    plans = [drawn(shown[name]) for name in ("plan", "plan-shear") if name in shown]
    assert len(plans) == 1 + (len(splice.lanes) > 60)
    y, inward = 1e3 * splice.cord_y, lambda x: np.clip(x, 1e-6, splice.end - 1e-6)
    beside = np.array([-1e-7, 1e-7])
    loads = [painted(plans[0], x, y[peak.cable - 1]) for x in inward(peak.x) + beside]
    assert (approx(peak.load_factor, rel=2e-4), True) in loads
    across = y[np.array(shear.cables) - 1].mean()
    angles = [painted(plans[-1], x, across) for x in inward(shear.x) + beside]
    assert (approx(shear.angle, rel=2e-4), False) in angles
    there = (splice.extents[:, 0] <= peak.x) & (splice.extents[:, 1] > peak.x)
    assert column(shown["section"], "cable").tolist() == (np.flatnonzero(there) + 1).tolist()
    assert column(shown["section"], "load factor [-]").sum() == approx(cords, rel=1e-3)


def test_layers_have_no_plan_but_a_map_without_the_absent_cables():
    layout = Custom([Cord(0.0), Cord(0.015), Cord(0.0, 0.015, end=0.0)])
    result = solve(flat(2, layout=layout))
    ax = drawn(figures(result)["map-load-factor"])
    assert cells(ax, 3, 0.1).mask.all()
    assert cells(ax, 3, -0.1).min() > 0
    with pytest.raises(CaseError, match="single row"):
        result.plot_plan(ax=axes())


@pytest.mark.parametrize("x", [1.0, 123.4, 11850.23])
@pytest.mark.parametrize("name", ["along", "map-load-factor"])
def test_tick_labels_keep_apart(name, x):
    figure = figures(solve(flat(24, rubber=Rubber(5e7)).with_break(12, x)))[name]
    sheet = Sheet(figsize=(7.0, 3.0), layout="constrained")
    ax = figure.plot(sheet.add_subplot())
    sheet.draw_without_rendering()
    for labels in ax.get_xticklabels(), ax.get_yticklabels():
        boxes = [label.get_window_extent().padded(1) for label in labels]
        assert len(boxes) > 2
        assert all(box.count_overlaps(boxes) == 1 for box in boxes)
