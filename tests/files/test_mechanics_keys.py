"""The keys for ends, loads along the rope, slits, sideways freedom and creep."""

import json
import math
from pathlib import Path

import jsonschema
import pytest
import yaml
from pytest import approx

import fdsolve
from fdsolve import CaseError, Cord, Table, Zone, load
from fdsolve.files.unload import as_keys
from fdsolve.rope import End, EndCables, Relaxation
from fdsolve.studies.sweep.axes import read_axis, varied_case

ROPE = """layout: {type: grid, per_layer: 4, layers: 2, pitch: 15 mm}
length: 20 m
load: {per_cable: 5 kN}
"""
PLAIN = f"""{ROPE}cable: {{diameter: 8 mm, stiffness: 5 MN}}
rubber: {{shear_modulus: 5 MPa}}
"""
EVERYTHING = f"""{ROPE}about: {{conveyor: "1,5", scanned: 2026-03-05, signed: }}
cable: {{diameter: 8.250 mm, stiffness: 5 MN, torque_arm: -0.7 mm, lay: same}}
rubber:
  shear_modulus: 5 MPa
  relaxation: [{{share: 30 %, time: 12 h}}, {{share: 0.4, time: 2 years}}]
age: 1000 d
sideways: free
ends:
  start: equalised
  end:
    tilt: -0.3 deg
    tilt_up: free
    cables:
      - {{cables: 1-2, offset: 0.5 mm, spring: 2 MN/m}}
      - {{cables: 8, force: 0}}
zones:
  - {{between: [2, 3], from: 9 m, to: 10 m, rubber_factor: 0, design: true}}
  - {{cables: 1-2, from: 1 m, to: 2 m, load: [-2 kN/m, [[1 m, 0], [2 m, 3 N/mm]]]}}
required_factors: {{working: 6.7}}
load_cases: [{{name: lifting, acceleration: 0.1 g}}, {{name: braking, acceleration: -1 m/s²}}]
"""


def test_each_key_is_read_in_si_units(write):
    rope = load(write(EVERYTHING))
    assert rope.about == {"conveyor": "1,5", "scanned": "2026-03-05", "signed": ""}
    assert (rope.cable.diameter, rope.cable.torque_arm, rope.cable.lay) == (8.25e-3, -7e-4, "same")
    assert rope.rubber.relaxation == (Relaxation(0.3, 43_200), Relaxation(0.4, 63_115_200))
    assert (rope.age, rope.sideways, rope.required_factors.working) == (8.64e7, "free", 6.7)
    start, end = rope.ends
    assert (start, end.tilt, end.tilt_up) == ("equalised", approx(-0.3 * math.pi / 180), "free")
    assert end.cables == (EndCables("1-2", offset=5e-4, spring=2e6), EndCables(8, force=0))
    assert rope.zones == (
        Zone(start=9, end=10, between=(2, 3), rubber_factor=0, design=True),
        Zone("1-2", 1, 2, load=[-2e3, Table([(1, 0), (2, 3e3)])]),
    )
    assert [case.acceleration for case in rope.load_cases] == [0.980665, -1]


def test_the_shipped_schema_takes_them_and_refuses_their_misuse():
    shipped = json.loads(Path(fdsolve.__file__).with_name("case.schema.json").read_text("utf-8"))
    validator = jsonschema.Draft202012Validator(shipped)
    assert validator.is_valid(yaml.safe_load(EVERYTHING.replace("2026-03-05", "March")))
    for line in ("ends: {end: {tilt: 0.3}}", "zones: [{load: 1 N/m}]", "sideways: yes", "age: 5"):
        assert not validator.is_valid(yaml.safe_load(PLAIN + line)), line


def test_a_custom_cable_has_its_own_torque_arm(write):
    for cables in (
        "[{y: 0}, {y: 15 mm, torque_arm: -1 mm}]",
        '"y [mm],Torque arm (mm)\\n0,\\n15,-1"',
    ):
        text = PLAIN.replace(
            "grid, per_layer: 4, layers: 2, pitch: 15 mm", f"custom, cables: {cables}"
        )
        rope = load(write(text.replace("5 MPa", "5 MPa, thickness: 9 mm")))
        assert rope.layout.cables == (Cord(0), Cord(0.015, torque_arm=-1e-3))


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("ends:\n  end: equalized", r"line 7: ends.end: .*did you mean 'equalised'"),
        ("ends:\n  end:\n    tilt: 0.3", r"line 8: ends.end.tilt: .*'0.3 deg'.*the word free"),
        ("ends:\n  end:\n    tilt: 30 deg", r"line 8: ends.end.tilt: found 30 deg"),
        ("ends: {tilt: 1 deg}", r"line 6: ends.tilt: unknown key; expected one of start, end"),
        (
            "ends:\n  start:\n    cables:\n    - {cables: 9}",
            r"line 9: ends.start.cables.1.cables: ",
        ),
        (
            "ends: {end: {cables: [{cables: 1, spring: 2 MN}]}}",
            r"spring: .*per length, such as MN/m",
        ),
        (
            "ends: {end: {cables: [{cables: 1, force: 1 N, offset: 1 mm}]}}",
            r"1.force: a cable that",
        ),
        ("zones:\n- {from: 1 m}", r"line 7: zones.1.cables: missing; .*give between"),
        ("zones:\n- {between: [1, 2, 3]}", r"line 7: zones.1.between: .*expected two cables"),
        ("zones:\n- {between: [1, 3], rubber_factor: 0}", r"line 7: .*are not neighbours"),
        (
            "zones:\n- {cables: 1, load: 2 kN}",
            r"line 7: zones.1.load: .*expected a force per length",
        ),
        ("zones:\n- {cables: 1, ground: 2 MN/m}", r"line 7: zones.1.ground: .*such as MPa"),
        ("age: 5 m", r"line 6: age: .*m is a length; expected a time, such as d"),
        ("age: 5 d", r"line 6: age: it needs rubber.relaxation"),
        ("load_cases:\n- {name: up, acceleration: 2 m/s}", r"line 7: .*an acceleration"),
        ("about: checked", r"line 6: about: .*expected labels and texts"),
        ("about: {by: [A, B]}", r"line 6: about: by: found a list, expected text"),
        ("torque_arm: 1 mm", r"it belongs under cable"),
    ],
)
def test_a_fault_is_told_with_its_line(write, lines, message):
    with pytest.raises(CaseError, match=message) as error:
        load(write(PLAIN + lines))
    assert len(error.value.problems) == 1


def test_faults_within_and_beside_a_list_are_told_together(write):
    rubber = (
        "rubber:\n  shear_modulus: 5\n  relaxation:\n  - {share: 0.3}\n  - {share: 0.1, time: 1}"
    )
    with pytest.raises(CaseError) as error:
        load(write(PLAIN.replace("rubber: {shear_modulus: 5 MPa}", rubber)))
    assert [(p.line, p.key[-1]) for p in error.value.problems] == [
        (6, "shear_modulus"),
        (8, "time"),
        (9, "time"),
    ]


def varied(rope, key, values):
    axis = read_axis(key, values)
    return [varied_case(as_keys(rope), [(axis.key, value.given)]) for value in axis.values]


def test_a_sweep_sets_them(write):
    plain, rope = load(write(PLAIN)), load(write(EVERYTHING))
    for clamped in (plain, plain.replace(ends=("clamped", "clamped"))):
        runs = varied(clamped, "ends.end.tilt", "free,2mrad")
        assert [run.ends for run in runs] == [("clamped", End(tilt=t)) for t in ("free", 2e-3)]
    assert [run.age for run in varied(rope, "age", "0d,1year,infinite")] == [
        0,
        31_557_600,
        math.inf,
    ]
    (pulled,) = varied(rope, "ends.end.cables.1.force", "1kN")
    assert pulled.ends[1].cables[0] == EndCables("1-2", force=1e3)
    assert varied(rope, "zones.1.between", "6-7")[0].zones[0].between == (6, 7)
    assert varied(rope, "rubber.relaxation.2.time", "1d")[0].rubber.relaxation[1].time == 86_400
    assert read_axis("load_cases.1.acceleration", "0.1g").values[0].si == 0.980665
