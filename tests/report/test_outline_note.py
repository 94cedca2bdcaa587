"""What the note and the figures of a rope with a cover say."""

import math
import re

import numpy as np
import pytest
from matplotlib.figure import Figure

import fdsolve
from fdsolve import Belt, Break, CaseError, Cord, Custom, Flat, Load, Rope, Rubber, Zone
from fdsolve.files.examples import load_example
from fdsolve.report.figures.framing import frame
from fdsolve.report.figures.gallery import rope_figures
from fdsolve.report.figures.maps import map_figure
from fdsolve.studies.validate import outline

BELT = load_example("covered-belt")
STAY = load_example("stay-rope").replace(rubber=Rubber(5e6, cover=3e-3))


def shape_factor(note):
    return float(re.search(r"k_G = ([0-9.]+) with", note)[1])


def test_the_shape_factor_follows_from_the_two_reference_openings():
    note = str(fdsolve.solve(BELT))
    value = (3.8913 / 4.14529) ** 2
    assert f"k_G = {value:.3f} with b = 15 mm, or {value * 15 / 24:.3f} with the whole" in note
    assert "Link stiffness 1.94 to 2.03 MPa between neighbours, over gaps of 7.00 mm." in note
    assert "within 1 % of three-dimensional elasticity" in note
    assert "nothing has been compared with a test of a real rope" in note
    assert "height that shears" not in note


@pytest.mark.parametrize(
    ("case", "height"),
    [(STAY, None), (BELT.replace(layout=Custom([Cord(0.014 * n) for n in range(12)])), 0.014)],
)
def test_the_papers_spring_opens_as_much_with_that_factor(case, height):
    result = fdsolve.solve(case)
    factor = shape_factor(str(result))
    spring = Rubber(case.rubber.shear_modulus, shape_factor=factor, thickness=height)
    opening = fdsolve.solve(case.replace(rubber=spring)).breaks[0].opening
    assert opening == pytest.approx(result.breaks[0].opening, rel=6e-4)


def test_yielding_rubber_gets_the_lone_breaks_factor_and_no_peak():
    rubber = Rubber(1.1e6, cover=BELT.cover, yield_stress=3e5)
    result = fdsolve.solve(BELT.replace(rubber=rubber, tolerance=1e-3))
    assert "a lone break of cable 11 as much if k_G = 0.881" in str(result)
    assert "is known only where the rubber is linear" in str(result)
    assert result.surface_stress is None


def test_debonded_rubber_has_no_field_to_draw():
    result = fdsolve.solve(BELT.with_zone(Zone(10, -1, 1, rubber_factor=0)))
    with pytest.raises(CaseError, match="linear and sound"):
        result.plot_section_shear(Figure().add_subplot())


def test_the_peak_between_two_cables_is_that_of_bipolar_coordinates():
    case = BELT.replace(
        layout=Flat(2, 0.015), rubber=Rubber(1.1e6, cover=50.0), breaks=[Break(1, 0)]
    )
    result, s = fdsolve.solve(case), math.acosh(15 / 8)
    ratio = 7 * math.sinh(s) / (2 * s * 4 * (math.cosh(s) - 1))
    peak = result.surface_stress
    assert peak.stress == pytest.approx(ratio * result.max_stress.stress, rel=2e-4)
    assert (peak.cable, peak.y, peak.z) == pytest.approx((1, 4e-3, 0))
    assert f"surface of cable 1: {ratio:.2f} times the mean" in str(result)


def test_the_figure_shows_a_field_whose_mean_across_the_gap_is_the_links():
    result = fdsolve.solve(BELT)
    figure = next(figure for figure in rope_figures(result) if figure.name == "section-shear")
    y, z, stress = np.array(figure.data.rows).T
    across = (np.abs(z) < np.abs(z).min() + 1e-6) & (y > 150) & (y < 165)
    assert stress[across].mean() == pytest.approx(result.max_stress.stress / 1e6, rel=0.02)
    image = result.plot_section_shear(Figure().add_subplot()).images[0].get_array()
    assert image.max() == pytest.approx(result.surface_stress.stress / 1e6, rel=0.01)


def test_the_shear_map_has_a_row_between_each_two_neighbours():
    result = fdsolve.solve(BELT)
    table = map_figure(frame(result, None), "shear").data
    column = table.headers.index("shear angle between cables 10 and 11 [rad]")
    largest = max(abs(row[column]) for row in table.rows)
    assert largest == pytest.approx(4.14529 / 2 / 7, rel=1e-3)


def test_a_belt_says_what_is_assumed_at_its_edges():
    case = Rope.from_belt(Belt("ST2500", 0.3, "6+4 mm"), math.inf, Load(total=9e4))
    note = str(fdsolve.solve(case.with_break(3, 0.0)))
    assert "rubber.cover.edge = 19 mm: what the cords leave" in note
    assert "a rectangle of 300 mm by 17 mm" in note
    assert "the break of cord 3" in note
    assert str(fdsolve.assess(case.with_break(3, 0.0))).count("rubber.cover.edge = 19 mm") == 1


def test_without_a_cover_the_caveat_names_the_key():
    note = str(fdsolve.solve(load_example("stay-rope")))
    assert "6 to 26 % below three-dimensional elasticity, and rubber.cover brought it" in note


@pytest.mark.parametrize(
    "case", [BELT, Rope.from_belt(Belt("ST2500", 0.1, "6+4 mm"), math.inf, Load(total=3e4))]
)
def test_check_keeps_the_series_and_sets_the_papers_forms_aside(case):
    check = fdsolve.check(case.replace(breaks=[Break(2, 0.0)]))
    assert check.agrees
    assert "Eigenfunction series" in [comparison.name for comparison in check.comparisons]
    assert "One break in an endless flat rope: the rubber's real outline links" in str(check)


def test_validates_two_rows_agree_and_can_disagree(monkeypatch):
    assert outline.pair_of_cables("").agrees and outline.square_array("").agrees
    monkeypatch.setattr(outline, "SQUARE_ARRAY_FLOW", 2.3512)
    monkeypatch.setattr(outline, "pair_coupling", lambda d, t: math.pi / math.log(2 * t / d))
    assert not outline.pair_of_cables("").agrees and not outline.square_array("").agrees
