"""Each key of a case file, at a value other than its default, against a closed form."""

import math

import numpy as np
import openpyxl
import pytest
import yaml
from pytest import approx

import fdsolve

EF, G, B, GAP, P = 3e6, 2e6, 0.015, 0.007, 6e3
K = G * B / GAP
BETA = math.sqrt(2 * K / EF)
PAIR = """
layout: {type: flat, cables: 2, pitch: 15 mm}
cable: {diameter: 8 mm, stiffness: 3 MN}
rubber: {shear_modulus: 2 MPa}
length: infinite
load: {per_cable: 6 kN}
"""
WORK = P**2 / EF / (B * GAP)  # Pa: the area under the rubber's law, up to the angle at a break
BROKEN = "breaks: [{cable: 1, at: 0 m}]\n"


@pytest.fixture
def solved(write):
    def solve(changes, base=PAIR, run=fdsolve.solve):
        keys = yaml.safe_load(base) | yaml.safe_load(changes)
        return run(fdsolve.load(write(yaml.safe_dump(keys))))

    return solve


def opening(link=K, stiffness=EF, force=P):
    """Of one of two equal cables, endless."""
    return 2 * force * math.sqrt(2 / (link * stiffness))


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ("cable: {diameter: 10 mm, stiffness: 5 MN}", opening(G * B / 0.005, 5e6)),
        ("cable: {diameter: 8 mm, modulus: 90 GPa}", opening(K, 9e10 * math.pi * 16e-6)),
        ("cable: {diameter: 8 mm, modulus: 90 GPa, area: 30 mm^2}", opening(K, 2.7e6)),
        ("rubber: {shear_modulus: 3 MPa, shape_factor: 1.7}", opening(1.5 * 1.7 * K)),
        ("rubber: {shear_modulus: 2 MPa, thickness: 24 mm}", opening(1.6 * K)),
        ("load: {total: 20 kN}", opening(force=1e4)),
        ("layout: {type: flat, cables: 2, pitch: 20 mm}", opening(G * 0.02 / 0.012)),
        (
            "layout: {type: grid, per_layer: 1, layers: 2, pitch: 20 mm, layer_pitch: 11 mm}",
            opening(G * 0.02 / 0.003),
        ),
        (
            "layout: {type: grid, per_layer: 2, layers: 1, pitch: 20 mm, layer_pitch: 11 mm}",
            opening(G * 0.011 / 0.012),
        ),
        (
            "layout: {type: custom, cables: [{y: 0}, {y: 9 mm, z: 12 mm}],"
            " links: [{cables: [1, 2], thickness: 30 mm}]}",
            opening(2 * K),
        ),
        # Two cables that move as one against the third: beta^2 = 3 k / EF, and P = EF beta slip 2/3
        ("layout: {type: tube, cables: 3, pitch: 15 mm}", 3 * P / math.sqrt(3 * K * EF)),
        ("zones: [{cables: 1, rubber_factor: 0.3}]", opening(0.3 * K)),
        ("breaks: [{cable: 1, at: 2 m, length: 0.5 m}]", opening() + 0.5 * 2 * P / EF),
        ("length: 1 m\nbreaks: [{cable: 1, at: 0.5 m}]", opening() * math.tanh(BETA / 2)),
        ("length: 1 m\nends: {start: open, end: open}", opening()),
        ("length: 1 m\nends: {start: clamped, end: open}", opening() / 2),
        ("length: 0.4 m\nends: {start: open}", opening() * (1 + math.tanh(0.4 * BETA)) / 2),
        ("length: 1 m\nends: loop", opening() * math.tanh(BETA / 2)),
        (
            "rubber: {shear_modulus: 2 MPa, yield_stress: 0.2 MPa}",
            2 * GAP * (0.1 + (WORK - 1e4) / 2e5),
        ),
        (
            "rubber: {curve: [[0.05, 0.1 MPa], [0.1, 0.15 MPa]]}",
            2 * GAP * (0.1 + (WORK - 2500 - 6250) / 1.5e5),
        ),
        (
            "belt: {rating: ST1000, width: 50 mm}\nload: {per_width: 100 N/mm}",
            opening(force=2500),
        ),
    ],
)
def test_an_opening(solved, changes, expected):
    assert solved(changes, PAIR + BROKEN).breaks[0].opening == approx(expected, rel=1e-4)


def drum(keys, radii, mean):
    """At mid-wrap, the slip at both edges has relieved a part of the strain."""
    strain = (np.array(radii) - np.mean(radii)) / mean
    half = mean * math.pi / 4
    changes = f"drums: [{{from: 2 m, wrap: 90 deg, {keys}}}]"
    return changes, 2 + half, P + EF * strain * (1 - math.exp(-BETA * half))


THICK = "rubber: {shear_modulus: 2 MPa, thickness: 15 mm}\n"
STACKED = "layout: {type: grid, per_layer: 1, layers: 2, pitch: 15 mm}\n"
CYLINDER = drum("radius: 2 m, profile: cylinder", [2, 2.015], 2.0075)


@pytest.mark.parametrize(
    ("changes", "x", "expected"),
    [
        (
            "length: 80 m\ncable: {diameter: 8 mm, stiffness: 3 MN, weight: 7 N/m}",
            30,
            [P + 350] * 2,
        ),
        ("length: 10 m\nload: {elongation: 25 mm}", 4, [7500, 7500]),
        ("zones: [{cables: 2, stiffness_factor: 0.4}]", 0, [P, 0.4 * P]),
        ("zones: [{cables: 2, from: 0 m, to: 90 m, stiffness_factor: 0.5}]", 45, [8e3, 4e3]),
        ("zones: [{cables: 2, from: 0 m, to: 90 m, stiffness_factor: 0.5}]", 135, [P, P]),
        (
            "zones: [{cables: all, from: 0 m, to: 1 m, strain: [0.001, -0.001]}]",
            0.5,
            P + np.array([3e3, -3e3]) * (1 - math.exp(-BETA / 2)),
        ),
        (
            "rubber: {shear_modulus: 2 MPa, thickness: 15 mm}\nlayout: {type: custom, cables:"
            " [{y: 0, diameter: 4 mm}, {y: 15 mm}, {y: 30 mm, stiffness: 4.5 MN}]}",
            0,
            [P / 4, P, 1.5 * P],
        ),
        drum("radius: 0.5 m, profile: conical, crown: 1 mm", [0.5, 0.499], 0.4995),
        drum("profile: table, radii: [0.4 m, 0.401 m]", [0.4, 0.401], 0.4005),
        (STACKED + CYLINDER[0], *CYLINDER[1:]),
        (
            "cable: {diameter: 8 mm, stiffness: 3 MN, compression_ratio: 0.25}\n"
            "zones: [{cables: 1, from: 0 m, to: 90 m, strain: -0.008}]",
            45,
            [-2400, 14400],  # strains of -0.0032 and 0.0048
        ),
    ],
)
def test_the_forces_in_a_section(solved, changes, x, expected):
    assert solved(changes).force(x) == approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    "layout",
    [
        "{type: splice, cables: 1, pitch: 40 mm, steps: 1, step_length: 0.8 m, lane_pitch: 15 mm,"
        " from: 2 m}",
        "{type: custom, cables: [{y: 0, to: 2.8 m}, {y: 15 mm, from: 2 m}]}",
    ],
)
def test_a_lap_joint(solved, layout):
    result = solved(f"layout: {layout}\n{THICK}load: {{total: 6 kN}}")
    x = np.linspace(1.5, 3.5, 21)
    passed = (1 + np.sinh(BETA * np.clip(x - 2.4, -0.4, 0.4)) / math.sinh(0.4 * BETA)) / 2
    assert result.force(x) == approx(P * np.column_stack([1 - passed, passed]), abs=1e-4 * P)


@pytest.mark.parametrize(
    ("pattern", "y"), [("[0, 1, 2]", (1, 2, 0, 1)), ("[2, 1, 0]", (0, 1, 1, 2))]
)
def test_a_splice_is_its_cords_laid_by_hand(solved, pattern, y):
    splice = solved(
        f"{THICK}layout: {{type: splice, cables: 2, pitch: 15 mm, lane_pitch: 15 mm, steps: 2,"
        f" step_length: 0.5 m, butt_gap: 0.1 m, pattern: {pattern}, from: 1 m}}"
    )
    ends = [f"to: {1.45 if lane == 1 else 2} m" for lane in y[:2]]
    ends += [f"from: {1.55 if lane == 1 else 1} m" for lane in y[2:]]
    cords = ", ".join(f"{{y: {15 * n} mm, {end}}}" for n, end in zip(y, ends, strict=True))
    by_hand = solved(f"{THICK}layout: {{type: custom, cables: [{cords}]}}\nload: {{total: 12 kN}}")
    x = np.linspace(0, 3, 76)
    assert splice.force(x) == approx(by_hand.force(x), abs=2e-4 * P)


def test_a_list_by_its_sheet_and_its_own_names(solved, tmp_path):
    book = openpyxl.Workbook()
    for name, cord in (("April", 1), ("May", 2)):
        sheet = book.create_sheet(name)
        sheet.append(["id", "Strand", "Odo (m)", "length [m]"])
        sheet.append([name, cord, 7, 3])
    book.save(tmp_path / "scan.xlsx")
    found = solved(
        'breaks: {file: scan.xlsx, sheet: May, columns: {cable: Strand, at: "Odo (m)"},'
        ' ignore: ["length [m]"]}'
    ).summary()
    assert found["breaks"] == [{"cable": 2, "x": 7, "opening": approx(opening(), rel=1e-4)}]
    assert [site["ids"] for site in found["sites"]] == [["May"]]


def test_the_mass_and_a_sudden_break(solved):
    found = solved(
        "cable: {diameter: 8 mm, stiffness: 3 MN, mass: 750 g/m, weight: 0 N/m}\n"
        "breaks: [{cable: 1, at: 0 m}, {cable: 2, at: 900 m, sudden: true}]",
        run=fdsolve.transient,
    )
    assert found.wave_speed == approx(2000)
    assert found.before.force([0, 900]) == approx(np.array([[0, 2 * P], [P, P]]), abs=1e-4 * P)
    assert found.after.force(900) == approx([2 * P, 0], abs=1e-4 * P)


def test_a_parabolic_drum(solved):
    result = solved(
        "layout: {type: flat, cables: 3, pitch: 15 mm}\n"
        "drums: [{from: 0 m, wrap: 2 rad, radius: 0.5005 m, profile: parabolic, crown: 1 mm}]"
    )
    felt = EF * 0.002 * (1 - math.exp(-math.sqrt(3 * K / EF) * 0.5))
    assert result.force(0.5) == approx(P + felt * np.array([-1, 2, -1]) / 3, rel=1e-4)


def test_a_hexagon(solved):
    result = solved("layout: {type: hex, rings: 1, pitch: 15 mm}\nbreaks: [{cable: 4, at: 0 m}]")
    beta = math.sqrt(7 * K / math.sqrt(3) / EF)  # the centre against its ring of six
    assert result.breaks[0].opening == approx(2 * 7 / 6 * P / (EF * beta), rel=1e-4)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ("title: rated", 5),
        ("zones: [{cables: 2, from: -1 m, to: 1 m, strength_factor: 0.6}]", 3),
        (
            "zones: [{cables: 2, from: 90 m, to: 99 m, strength_factor: [[90 m, 1], [99 m, 0.2]]}]",
            2,
        ),
        (
            "rubber: {shear_modulus: 2 MPa, thickness: 15 mm}\n"
            "layout: {type: custom, cables: [{y: 0}, {y: 15 mm, breaking_force: 84 kN}]}",
            7,
        ),
    ],
)
def test_a_safety_factor(solved, changes, expected):
    rated = PAIR.replace("3 MN", "3 MN, breaking_force: 60 kN") + BROKEN
    assert solved(changes, rated).safety_factor.value == approx(expected, rel=1e-4)


@pytest.mark.parametrize("method", ["spsolve", "condensed"])
def test_the_solvers_keys_and_the_rubbers_strength(solved, method):
    result = solved(
        f"format: 1\ntitle: A pair\nsolver: {{tolerance: 1.0e-8, method: {method}}}\n"
        "rubber: {shear_modulus: 2 MPa, shape_factor: 2, shear_strength: 3 MPa}",
        PAIR + BROKEN,
    )
    stress = 2 * K * opening(2 * K) / 2 / B
    assert result.rubber_safety_factor.value == approx(3e6 / stress, rel=1e-8)
    assert result.error_estimate < 1e-8
    assert (result.method, str(result).partition("\n")[0]) == (method, "A pair")


RINGS = """
bobbin: {radius: 1 m, turns: 2}
rope: {thickness: 20 mm, width: 400 mm, stiffness: 100 MN, radial_modulus: 8 MPa}
load: {end: 50 kN}
"""
SOFT = "rope: {thickness: 20 mm, width: 400 mm, stiffness: 100 MN, radial_modulus: 0.5 MPa"


@pytest.mark.parametrize(
    ("changes", "tensions", "radial", "slack_ratio"),
    [
        ("title: two rings", [5e4, 5e4], 8e6, 1),
        ("bobbin: {radius: 1 m, turns: 2, confinement: [3]}", [5e4, 5e4], 24e6, 1),
        ("load: {tension: [70 kN, 30 kN]}", [7e4, 3e4], 8e6, 1),
        ("load: {end: 50 kN, weight: 1 kN/m}", 5e4 + 2e3 * np.pi * np.array([2.04, 1.03]), 8e6, 1),
        ("friction_turns: {count: 1, tension: 20 kN}", [2e4, 5e4], 8e6, 1),
        (
            f"load: {{tension: [10 kN, 90 kN]}}\n{SOFT}, compression_ratio: 0.3}}",
            [1e4, 9e4],
            5e5,
            0.3,
        ),
    ],
)
def test_two_turns_on_a_bobbin(solved, changes, tensions, radial, slack_ratio):
    """The second turn's pull is shared by the first ring's hoop and the rubber under it."""
    first, second = tensions
    bed, hoop = 2 * radial * 0.4 * 1.0 / 0.02, 1e8 / 1.01  # N per m by which the ring sinks
    left = first - second * hoop / (hoop + bed)
    if left < 0:
        beyond = second - first * (hoop + bed) / hoop
        left = -beyond * slack_ratio * hoop / (slack_ratio * hoop + bed)
    winding = solved(changes, RINGS, fdsolve.wind)
    assert winding.tension == approx([left, second])
    assert winding.pressure == approx([(left + second) / 0.4, second / 0.4 / 1.02])
