"""Ends, loads, slits and the sideways movement, read back from the axes.

The expected values come from a separate solution on very fine meshes.
"""

import math

import numpy as np
import pytest
from matplotlib.figure import Figure as Sheet
from pytest import approx

import fdsolve
from fdsolve import Break, Cable, CaseError, End, EndCables, Flat, Load, Rope, Rubber, Zone, solve
from fdsolve.files.examples import load_example
from fdsolve.report.document import Figure

HOIST = Rope(
    Flat(12, 0.015),
    Cable(8.25e-3, stiffness=5e6),
    Rubber(5e6, thickness=0.025),
    20.0,
    Load(per_cable=5e3),
)
TIES = [EndCables(1, offset=5e-4), EndCables("5-6", spring=2e6), EndCables(12, force=1e3)]
TWISTING = HOIST.replace(
    cable=Cable(8.25e-3, stiffness=5e6, torque_arm=7e-4),
    length=math.inf,
    sideways="free",
    breaks=[Break(1, 0.0)],
)


def axes():
    return Sheet().add_subplot()


def on_the_page(result):
    blocks = result.report(full=True).blocks
    return {b.name: b for b in blocks if isinstance(b, Figure) and b.on_page}


def labelled(ax, label):
    handles, labels = ax.get_legend_handles_labels()
    return handles[labels.index(label)]


def bars(ax):
    return np.array([bar.get_height() for bar in ax.containers[0]])


def on_the_right(ax, heights):
    """Reads heights off the scale at the right."""
    ax.figure.draw_without_rendering()
    return ax.child_axes[0].get_ylim()[0] + np.ptp(ax.child_axes[0].get_ylim()) * (
        (np.asarray(heights) - ax.get_ylim()[0]) / np.ptp(ax.get_ylim())
    )


@pytest.mark.parametrize(("side", "sign"), [("end", 1), ("start", -1)])
def test_a_tilted_end_slopes_towards_the_cable_that_it_stretches(side, sign):
    tilted = End(tilt=sign * math.radians(0.3))
    result = solve(HOIST.replace(ends=("clamped", tilted)[::sign]))
    ax = result.plot_end(ax=axes())
    assert bars(ax)[[0, -1]] == approx([0.711859, 1.288141], abs=2e-4)
    noun = "loaded end" if side == "end" else "start"
    label = f"{noun}, tilted by {sign * 0.3}°"
    face = math.radians(0.3) * 15 * (np.arange(12) - 5.5)
    assert on_the_right(ax, labelled(ax, label).get_ydata()) == approx(face, abs=1e-6)

    shown = on_the_page(result)
    assert [name for name in shown if name.startswith("end")] == [f"end-{noun.split()[0]}"]
    assert "from 0.712 in cable 1 to 1.288 in cable 12" in shown[f"end-{noun.split()[0]}"].caption
    clamp = labelled(shown["map-load-factor"].plot(axes()), label)
    assert {bar.get_x() for bar in clamp} == {20.0 if side == "end" else 0.0}
    assert (np.diff([sign * bar.get_width() for bar in clamp]) > 0).all()


def test_each_tie_is_drawn_on_its_cable_and_where_that_ends():
    result = solve(HOIST.replace(ends=("clamped", End(cables=TIES))))
    ax = result.plot_end("end", axes())
    assert bars(ax)[[0, 4, 10, 11]] == approx([1.883509, 0.196321, 1.526135, 0.2], abs=3e-4)
    assert on_the_right(ax, labelled(ax, "offset").get_ydata()) == approx([0.5], abs=1e-3)
    spring = on_the_right(ax, labelled(ax, "on a spring").get_ydata())
    assert spring[0] == approx(-0.196321 * 5e3 / 2e3, abs=1e-3)
    plan = result.plot_map(ax=axes())
    for tie, rows in (("offset", [0]), ("on a spring", [4, 5]), ("pulled", [11])):
        assert labelled(ax, tie).get_xdata().tolist() == rows
        assert labelled(plan, tie).get_ydata().tolist() == rows
        assert 20 < labelled(plan, tie).get_xdata().min() < plan.get_xlim()[1]
    rows = on_the_page(result)["end-loaded"].data.rows
    assert [row[1] for row in rows[3:5]] == ["held", "on a spring"]


def test_a_free_tilt_is_named_as_it_settles_and_an_equaliser_has_no_clamp():
    broken = HOIST.with_break(11, 19.7)
    shown = on_the_page(solve(broken.replace(ends=("clamped", End(tilt="free")))))
    assert "free to tilt (at 0.0732°)" in shown["end-loaded"].caption
    ax = solve(broken.replace(ends=("clamped", "equalised"))).plot_end(ax=axes())
    assert bars(ax) == approx(np.ones(12), abs=1e-4)
    assert labelled(ax, "equalised").get_ydata().argmax() == 10  # the broken cable gives most
    assert not any("loaded end" in label for label in ax.get_legend_handles_labels()[1])


def test_a_plain_clamp_is_drawn_only_on_request():
    result = solve(HOIST.replace(ends=("clamped", "open")))
    assert not any(name.startswith(("end", "sideways")) for name in on_the_page(result))
    assert labelled(result.plot_end(ax=axes()), "start, clamped")
    with pytest.raises(CaseError, match="no end to draw"):
        result.plot_end("end", axes())
    with pytest.raises(CaseError, match="expected 'start' or 'end'"):
        result.plot_end("top", axes())
    with pytest.raises(CaseError, match="sideways: free"):
        result.plot_sideways(axes())


def test_a_load_a_socket_and_a_slit_each_have_their_own_mark():
    zones = [
        Zone("all", 0.0, 0.5, ground=4e7),
        Zone("1-3", 1.0, 2.0, load=2e3),
        Zone(between=(6, 7), start=0.8, end=1.8, rubber_factor=0.0),
    ]
    result = solve(HOIST.replace(zones=zones))
    ax = result.plot_map(ax=axes(), window=(0.0, 3.0))
    assert labelled(ax, "tied to the ground").get_bbox().extents == approx([0, -0.5, 0.5, 11.5])
    assert labelled(ax, "load along x").get_bbox().extents == approx([1, -0.5, 2, 2.5])
    assert labelled(ax, "slit").get_xydata()[:2].tolist() == [[0.8, 5.5], [1.8, 5.5]]
    assert "zone" not in ax.get_legend_handles_labels()[1]
    ax = result.plot_along(ax=axes(), window=(0.0, 3.0))
    assert labelled(ax, "load along x").get_bbox().intervalx == approx([1, 2])


def test_a_socket_is_not_taken_for_weight():
    hanging = HOIST.replace(cable=Cable(8.25e-3, stiffness=5e6, weight=50.0))
    figure = on_the_page(solve(hanging.replace(zones=[Zone("all", 0.0, 2.0, ground=4e7)])))["along"]
    rows = np.array(figure.data.rows)
    weight_factor = rows[:, figure.data.headers.index("weight factor [-]")]
    assert weight_factor == approx(1 + 50.0 * (20 - rows[:, 0]) / 5e3)


def test_the_shift_and_the_twist_of_a_rope_that_hangs_free():
    result = solve(TWISTING)
    ax = on_the_page(result)["sideways"].plot(axes())
    x, shift = labelled(ax, "shift").get_data()
    assert shift[x == 0] == approx([-2.12388], rel=3e-4)
    assert np.abs(shift[[0, -1]]).max() < 0.05 * 2.12388  # the figure goes on until it has faded
    twist = on_the_right(ax, labelled(ax, "twist").get_ydata())
    assert abs(twist[-1] - twist[0]) == approx(math.degrees(0.0237083), rel=0.05)
    assert (
        "up to 2.12 mm, at x = 0 m, and twists by up to 1.36°"
        in on_the_page(result)["sideways"].caption
    )
    assert result.plot_sideways(axes(), window=(-1.0, 2.0)).get_xlim() == (-1, 2)


def test_a_rope_that_does_not_twist_has_no_curve_for_it():
    ax = solve(TWISTING.replace(cable=HOIST.cable)).plot_sideways(axes())
    assert "twist" not in ax.get_legend_handles_labels()[1]
    assert labelled(ax, "shift").get_ydata().min() == approx(-2.12987, rel=3e-4)


def test_a_stay_shifts_both_ways():
    ax = solve(load_example("stay-rope").replace(sideways="free")).plot_sideways(axes())
    least = [labelled(ax, f"shift along {axis}").get_ydata().min() for axis in "yz"]
    assert least == approx([-0.26947, -0.26920], rel=3e-4)
    assert ax.get_xlim() == (0, 5)


def test_ages_lie_on_a_logarithmic_axis_with_new_and_relaxed_beyond_them():
    rubber = Rubber(5e6, thickness=0.025, relaxation=[fdsolve.Relaxation(0.5, 86400.0)])
    rope = HOIST.replace(layout=Flat(3, 0.015), rubber=rubber, length=1.0).with_break(1, 0.3)
    ax = fdsolve.sweep(rope, {"age": "0 d,infinite,1 d,100 d"}).plot(axes())
    assert (ax.get_xscale(), ax.get_xlabel()) == ("log", "age [d]")
    assert ax.lines[0].get_xdata() == approx([0.1, 1, 100, 1000])
    ticks = [label.get_text() for label in ax.get_xticklabels()]
    assert ticks == ["0", "1", "10", "100", "∞"]
    relaxed = solve(rope.replace(rubber=Rubber(2.5e6, thickness=0.025))).max_force.value
    assert ax.lines[0].get_ydata()[-1] == approx(relaxed / 1e3, rel=3e-4)
