"""The figures of a belt with splices. Those of one splice alone, as a layout, are the reference."""

import dataclasses
import re

import numpy as np
import pytest
from matplotlib.figure import Figure as Sheet
from pytest import approx
from ropes import CABLE, P, flat

from fdsolve import Break, CaseError, Cord, Custom, Flat, Splice, Zone, solve
from fdsolve.report.document import Figure
from fdsolve.rope import BeltSplice, Transition

CORDS, PITCH = 6, 0.02
RATED = dataclasses.replace(CABLE, breaking_force=4e4)
ALONE = Splice(CORDS, PITCH, 2, 0.5, butt_gap=0.02, short_repeat="centre")


def belt(at=100.0, **fields):
    splices = [
        BeltSplice(at=x, steps=2, step_length=0.5, butt_gap=0.02, id=name)
        for name, x in (("S1", at), ("S2", 200.0))
    ]
    layout = Flat(CORDS, PITCH)
    return flat(CORDS, 300.0, layout=layout, cable=RATED, ends="loop", splices=splices, **fields)


def figures(result):
    return {b.name: b for b in result.report(full=True).blocks if isinstance(b, Figure)}


def axes(projection=None):
    return Sheet().add_subplot(projection=projection)


def column(figure, header):
    return np.array([row[figure.data.headers.index(header)] for row in figure.data.rows])


def outlines(ax):
    (shapes,) = (c for c in ax.collections if type(c).__name__ == "PolyCollection")
    return sorted((p.vertices[:, 0].min(), p.vertices[:, 0].max()) for p in shapes.get_paths())


@pytest.mark.parametrize("at", [100.0, 299.6])
def test_a_splice_is_drawn_as_if_it_were_alone(at):
    result, alone = solve(belt(at)), solve(flat(2, layout=ALONE, cable=RATED))
    window = (at - 0.5, at + 1.5)
    plan = result.plot_plan(ax=axes(), window=window)
    expected = outlines(alone.plot_plan(ax=axes(), window=(-0.5, 1.5)))
    assert np.array(outlines(plan)) - at == approx(np.array(expected), abs=1e-6)
    for side in (plan, *plan.child_axes):
        assert [label.get_text() for label in side.get_yticklabels()] == list("123456")

    curves = {c.get_label(): c.get_xydata().T for c in result.plot_along(2, axes(), window).lines}
    for label, cable, points in [
        ("arriving cord 2", 2, [-0.3, 0.2]),
        ("leaving cord 2", CORDS + 2, [0.8, 1.3]),
    ]:
        drawn = np.interp(at + np.array(points), *curves[label])
        assert drawn == approx(alone.load_factor(points)[:, cable - 1], abs=2e-3)
    assert np.isnan(np.interp(at + 1.3, *curves["arriving cord 2"]))
    with pytest.raises(CaseError, match="plot_plan"):
        result.plot_surface(ax=axes("3d"), window=window)


def test_a_belts_figures_know_only_its_cords():
    shown = figures(solve(belt(breaks=[Break(1, 50.0)])))
    assert re.search("in splice S[12]", shown["plan"].caption)
    for figure in shown.values():
        ax = figure.plot(axes(figure.projection))
        labels = [ax.get_xlabel(), ax.get_ylabel(), *ax.get_legend_handles_labels()[1]]
        words = " ".join([figure.caption, *labels])
        assert not re.search("cable|rope", words), figure.name
        numbers = re.findall(r"(?:cord|cable)s? (\d+)", " ".join([words, *figure.data.headers]))
        assert all(int(number) <= CORDS for number in numbers), figure.name
    bands = shown["overview"].plot(axes()).patches
    assert [(band.get_x(), band.get_width()) for band in bands] == [(100, 1), (200, 1)]


def test_away_from_its_splices_a_belt_gets_the_maps_of_a_plain_one():
    spliced = belt(breaks=[Break(1, 50.0)])
    ours, plain = figures(solve(spliced)), figures(solve(spliced.replace(splices=())))
    for name in ("map-load-factor", "surface-shear", "surface-displacement"):
        assert ours[name].data.headers == plain[name].data.headers
        for header in ours[name].data.headers[1:]:
            values, expected = (
                np.interp([49.5, 50.2, 51.0], column(figure, "x [m]"), column(figure, header))
                for figure in (ours[name], plain[name])
            )
            assert values == approx(expected, abs=2e-3)


def test_a_zone_is_boxed_only_in_the_cord_that_has_it():
    zone = Zone(3, 100.7, 101.4, stiffness_factor=0.8)
    ax = solve(belt(zones=[zone])).plot_plan(ax=axes(), window=(99.5, 101.5))
    (inside,) = (box for box in ax.patches if box.get_x() < 100.9)
    assert inside.get_center()[1] == approx(1e3 * ALONE.cord_y[CORDS + 2])


def test_a_transition_is_marked():
    bend = Transition(1.0, 0.6, 0.03, start=20.0)
    ax = figures(solve(flat(6, 50.0, transitions=[bend])))["map-load-factor"].plot(axes())
    (mark,) = ax.patches
    assert (mark.get_label(), mark.get_x(), mark.get_width()) == ("in a transition", 20, 1)


def test_cables_with_weights_of_their_own_make_a_hanging_rope():
    layout = Custom([Cord(0.0, weight=4.0), Cord(0.015, weight=6.0)])
    overview = figures(solve(flat(2, 500.0, layout=layout)))["overview"]
    x = column(overview, "x [m]")
    assert column(overview, "weight factor [-]") == approx(1 + 10.0 * (500 - x) / (2 * P))
