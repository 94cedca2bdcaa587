import numpy as np
import pytest
from pytest import approx

from fdsolve import Cable, CaseError, Drum, Flat, Load, Rope, Rubber, solve
from fdsolve.validation import EigenSeries, NotApplicableError, softer_broken_cable

ROPE = Rope(Flat(5, 0.015), Cable(0.008, stiffness=3e6), Rubber(1e6), 9.0, Load(per_cable=1e4))


def test_a_curve_begins_at_the_origin_and_gives_the_first_slope():
    points = [[0.5, 0.55e6], [1.5, 1.3e6], [2, 1.3e6]]
    rubber = Rubber(curve=points)
    assert rubber == Rubber(curve=np.array([[0, 0], *points]))
    assert (rubber.curve[0], rubber.shear_modulus) == ((0.5, 0.55e6), None)
    assert ROPE.replace(rubber=rubber).cross_section.link_stiffness == approx(1.1e6 * 15 / 7)


@pytest.mark.parametrize("law", [lambda a: 2e6 * np.tanh(a), lambda a: 2e6 * a.clip(0, 1)])
def test_a_function_gives_its_first_slope(law):
    assert Rubber(curve=law).initial_modulus == approx(2e6)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({}, "shear_modulus: missing"),
        ({"shear_modulus": 1e6, "curve": [(1, 1e6)]}, "exactly one"),
        ({"curve": [(1, 2e6), (2, 1e6)]}, "curve.2: the curve falls, from 2 MPa to 1 MPa"),
        ({"curve": [(1, 1e6), (1, 2e6)]}, "curve.2: found the angle 1 after 1"),
        ({"curve": [(0, 1e6)]}, "expected it to rise"),
        ({"curve": [(1, 0), (2, 1e6)]}, "no stress"),
        ({"curve": [(0, 0)]}, "at least one point"),
        ({"curve": [1, 1e6]}, "an angle and a stress"),
        ({"curve": [(1, np.nan)]}, "an angle and a stress"),
        ({"curve": lambda a: -a}, "slope of -1"),
        ({"curve": lambda a: a.nothing}, "the function failed"),
        ({"shear_modulus": 1e6, "yield_stress": 0}, "above zero"),
    ],
)
def test_bad_rubber(fields, words):
    with pytest.raises(CaseError, match=words):
        Rubber(**fields)


def test_a_cables_mass_and_compression():
    masses = [{}, {"weight": 9.80665}, {"weight": 50, "mass": 2}]
    assert [Cable(0.01, stiffness=1e6, **m).mass_per_length for m in masses] == [None, 1, 2]
    for ratio in (-0.1, 2):
        with pytest.raises(CaseError, match="compression_ratio"):
            Cable(0.01, stiffness=1e6, compression_ratio=ratio)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"rubber": Rubber(1e6, yield_stress=1e6)}, "not linear"),
        ({"rubber": Rubber(curve=[(1, 1e6)])}, "not linear"),
        ({"cable": Cable(0.008, stiffness=3e6, compression_ratio=0.5)}, "not linear"),
        ({"ends": "loop"}, "a loop"),
    ],
)
def test_the_linear_closed_forms_decline(change, words):
    for form in (EigenSeries, lambda rope: softer_broken_cable(rope, 0.0)):
        with pytest.raises(NotApplicableError, match=words):
            form(ROPE.replace(**change))


@pytest.mark.parametrize(
    ("profile", "radii"),
    [("parabolic", [1, 0.997, 0.996, 0.997, 1]), ("conical", [0.996, 0.997, 0.998, 0.999, 1])],
)
def test_a_hollow_drum_is_the_table_of_its_radii(profile, radii):
    hollow = ROPE.replace(drums=[Drum(2.0, 3.0, 1.0, profile, crown=-0.004)])
    measured = ROPE.replace(drums=[Drum(2.0, 3.0, profile="table", radii=radii)])
    assert hollow.drums[0].surface(np.linspace(-1, 1, 5)) == approx(radii)
    x = [1.0, 3.5, 5.0]
    expected = EigenSeries(measured).force(x)
    assert EigenSeries(hollow).force(x) == approx(expected, rel=1e-10)
    assert solve(hollow).force(x) == approx(expected, abs=1e-4 * expected.max())
    with pytest.raises(CaseError, match="less than the radius"):
        Drum(2.0, 3.0, 1.0, profile, crown=-1.0)
