import math

import pint
import pytest
from pytest import approx

from fdsolve.files.numbers import Convention
from fdsolve.files.units import (
    ANGLE,
    AREA,
    FORCE,
    KINDS,
    LENGTH,
    SHARE,
    STRESS,
    WEIGHT,
    read_quantity,
)


def read(text, kind=LENGTH, others=(), uniform=False):
    return read_quantity(text, kind, "any", Convention.of(others, uniform))[0]


@pytest.mark.parametrize(
    ("text", "kind", "value"),
    [
        *[
            (text, LENGTH, 8.25e-3)
            for text in ("8.25mm", "8,25 mm", "8,25 мм", "0,825 cm", " +8.25  MM")
        ],
        *[(text, LENGTH, 1250.5) for text in ("1 250,5 м", "1,250.5 m", "1.250,5 m", "1,2505e3 m")],
        *[(text, LENGTH, -0.5) for text in ("−0.5 m", "–0,5 m", "-.5m", "-0,500 m")],
        *[
            (text, STRESS, 1e11)
            for text in ("1e5 MPa", "1E+05 N/mm²", "100 ГПа", "100000 МПа", "100 kN/mm2")
        ],
        ("2 in", LENGTH, 0.0508),
        ('2"', LENGTH, 0.0508),
        ("0", LENGTH, 0),
        ("5/16 in", LENGTH, 7.9375e-3),
        *[(text, LENGTH, 0.0381) for text in ("1 1/2 in", '1-1/2"', "1½ IN", "1500 mil")],
        *[(text, LENGTH, 1250.5) for text in ("1+250.5", "1+250,500 m", "km 1+250.5")],
        ("12+50 ft", LENGTH, 381),
        ("10 kp", FORCE, 98.0665),
        ("2 kp/mm²", STRESS, 19.6133e6),
        ("1 PSI", STRESS, 4.4482216152605 / 0.0254**2),
        ("10 lbf", FORCE, 44.482216152605),
        ("10 kgf", FORCE, 98.0665),
        ("5 кН", FORCE, 5e3),
        ("5 Н/м", WEIGHT, 5),
        ("53 mm²", AREA, 53e-6),
        ("180°", ANGLE, math.pi),
        ("50 %", SHARE, 0.5),
    ],
)
def test_as_people_write_them(text, kind, value):
    assert read(text, kind) == approx(value, rel=1e-14)


@pytest.mark.parametrize(
    ("text", "kind", "words"),
    [
        ("8.25", LENGTH, "did you mean '8.25 mm'"),
        ("1,250 m", LENGTH, "ambiguous.*1.250 or 1250"),
        ("5/16 m", LENGTH, "only in inches"),
        ("12+50 m", LENGTH, "chainage"),
        ("1+250 mm", LENGTH, "chainage"),
        ("5 kPa", FORCE, "pressure.*expected a force"),
        ("5 kg", FORCE, "mass.*kgf"),
        ("3 mN", FORCE, "did you mean MN"),
        ("50 %", ANGLE, "expected an angle"),
        ("3 deg", SHARE, "an angle"),
        *[
            (text, LENGTH, "finite")
            for text in (
                "nan m",
                "inf m",
                "1e999 m",
                "1.2.3 m",
                "7,100.5,40 m",
                "1,23,4 m",
                "5 3 m",
            )
        ],
        *[
            (text, LENGTH, "unknown")
            for text in ("2*3 m", "1:40 m", "10² m", "1 m**9**9", "1 m+1 m", "1 zorks")
        ],
    ],
)
def test_refusals(text, kind, words):
    with pytest.raises(ValueError, match=words):
        read(text, kind)


def test_the_file_may_settle_a_doubtful_mark():
    assert read("1,250 m", others=["8,25 mm"]) == 1.25
    assert read("1.250 m", others=["8.25 mm"]) == 1.25
    assert read("1,250 m", others=["8.25"], uniform=True) == 1250
    assert read("1.300 m", others=["1.250,5 m"]) == 1300
    for text, others in (
        ("1,250 m", ["8.25 mm"]),
        ("1.250 m", ["8,25 mm"]),
        ("1,250 m", ["1.5", "2,5"]),
    ):
        with pytest.raises(ValueError, match="ambiguous"):
            read(text, others=others)


def test_the_common_units_are_pints():
    registry = pint.UnitRegistry()
    for kind in (kind for kind in KINDS if kind.through_pint):
        for name, size in kind.common.items():
            assert registry.Quantity(1, {"g": "g_0"}.get(name, name)).m_as(kind.si) == approx(size)
