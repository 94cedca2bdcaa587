import json
import re
from pathlib import Path

import jsonschema
import pytest
import yaml
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from ropes import BELT_FILE

import fdsolve
from fdsolve import Bobbin, CaseError, FdsolveError, Table, load
from fdsolve.files.case_file import CaseReader
from fdsolve.files.examples import example_paths, example_text, load_example
from fdsolve.files.schema import json_schema
from fdsolve.files.unload import as_keys
from fdsolve.files.yaml_reader import Document
from fdsolve.studies.sweep.axes import read_axis, with_value


def plain(name):
    return re.sub(r"(?m)^#.*\n", "", example_text(name))


STAY, BOBBIN = plain("stay-rope"), plain("bobbin")


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *[
            (STAY, encoding)
            for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ],
        (STAY.replace("\n", "\r\n"), "ascii"),
        (STAY.replace("\n", "\r"), "ascii"),
        (STAY.replace(" ", "\u00a0"), "cp1252"),
        (STAY.replace("8.25", "8,25").replace("9.9", "9,9"), "ascii"),
        (STAY.replace("mm", "мм").replace("kN", "кН").replace("GPa", "ГПа"), "cp1251"),
        (STAY.replace("5 m\n", "5 м\n"), "cp1251"),
        (STAY.replace("100 GPa", "1e5 N/mm²"), "cp1252"),
        (STAY.replace("per_layer: 5", "per_layer: 005").replace("grid", "Grid"), "ascii"),
        ("---\nformat: 1\nzones:\n" + STAY + "...\n", "ascii"),
    ],
)
def test_an_ordinary_file_reads_like_a_clean_one(write, text, encoding):
    assert load(write(text, encoding=encoding)) == load_example("stay-rope")


@pytest.mark.parametrize(
    ("title", "page"),
    [("Канат і трос", "cp1251"), ("Taśma główna", "cp1250"), ("Förderband", "cp1252")],
)
def test_code_pages(write, title, page):
    case = load(write(re.sub("title: .*", f"title: {title}", STAY), encoding=page))
    assert (case.title, page[2:] in case.notes[0]) == (title, True)


def test_yaml_guesses_nothing(write):
    case = load(write(STAY.replace("cable: 1,", "cable: 010,") + "solver: {tolerance: 1e-5}\n"))
    assert (case.breaks[0].cable, case.tolerance) == (10, 1e-5)


def test_commas_in_lists(write):
    assert load(write(BOBBIN.replace("1.3, 1.1", "1,3, 1,1"))).confinement == (2, 1.3, 1.1)
    assert load(write(BOBBIN.replace("2, 1.3, 1.1", "2,1.3,1.1"))).confinement == (2, 1.3, 1.1)
    with pytest.raises(CaseError, match="ambiguous"):
        load(write(BOBBIN.replace("2, 1.3, 1.1", "2,1,3")))
    for cables in ("[1,8]", "1,8", "[1, {position: 3, layer: 2}]"):
        case = load(write(STAY.replace("cable: 1,", f"cable: {cables},")))
        assert case.cable_numbers(case.breaks[0].cable) == [1, 8]


def test_tables_anchors_and_strains_per_cable(write):
    zones = """zones:
  - &soft {cables: 1–2, stiffness_factor: [[0,1], [2 m, 0,5]], strain: [1e-4, 0,02 %]}
  - {<<: *soft, cables: 3, strain: [{at: 0 m, value: 0}, {at: 1 m, value: 1e-4}]}
"""
    first, second = load(write(STAY + zones)).zones
    assert first.stiffness_factor == second.stiffness_factor == Table([(0, 1), (2, 0.5)])
    assert (first.strain, second.strain) == ((1e-4, 2e-4), Table([(0, 0), (1, 1e-4)]))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (STAY + "length: 6 m\n", "line 9: length: given twice, first in line 5"),
        (STAY.replace("at: 1 m", "at: 1:40"), "line 8: breaks.1.at: found '1:40'"),
        (STAY.replace("layers: 4", "layers: 4.5"), "whole number"),
        (STAY.replace("5 m\n", "-5 m\n"), "above zero"),
        (STAY.replace("5 m\n", ".inf\n"), "finite"),
        (STAY.replace("grid", "gird"), "did you mean 'grid'"),
        (STAY.replace("rubber: {shear_modulus: 5 MPa}\n", ""), "rubber: missing"),
        (STAY + "zones: [{cables: 1, from: 2 m, to: 1 m}]\n", "zones.1.to: found 1 m"),
        (STAY + "zones: [{cables: 1, stiffness_factor: }]\n", "found nothing"),
        (STAY + "zones:\n  - cables: 1\n    start: 2 m\n", "line 11: zones.1.start: unknown key"),
        (STAY + "yield_stress: 1 MPa\n", "line 9: yield_stress: .*belongs under rubber"),
        (STAY + "solver: {tolerance: 2}\n", "line 9: solver.tolerance"),
        (STAY.replace("  - {", "\t- {"), "tabs"),
        ("format: 2\nlayout: new\n", "upgrade"),
        (STAY + "---\n" + STAY, "second document"),
        ("title: !!python/object/apply:os.getcwd []\n", "no tags"),
        (BOBBIN.replace("count: 3", "count: 41"), "line 5: friction_turns.count"),
        ("", "expected a case"),
        (b"PK\x03\x04", "names its list under"),
        (b"a: \x00\x01" + b"b" * 99, "not a text file"),
    ],
)
def test_refusals_give_line_key_and_cause(write, text, words):
    with pytest.raises(CaseError, match=words):
        load(write(text))


def test_all_faults_come_at_once(write):
    text = (
        STAY.replace("diameter", "diamter")
        .replace("5 kN", "5 kPa")
        .replace("cable: 1,", "cable: 21,")
    )
    with pytest.raises(CaseError) as caught:
        load(
            write(
                text.replace("title", "titel") + "  - {cable: 1, at: 1}\n  - {cable: 1, at: 9 m}\n"
            )
        )
    found = [(p.line, ".".join(map(str, p.key))) for p in caught.value.problems]
    assert found == [
        (1, "titel"),
        (3, "cable.diamter"),
        (6, "load.per_cable"),
        (8, "breaks.1.cable"),
        (9, "breaks.2.at"),
        (10, "breaks.3.at"),
    ]


LAUGHS = "a0: &a0 [x, x, x, x]\n" + "".join(
    f"a{i + 1}: &a{i + 1} [{f'*a{i}, ' * 9}]\n" for i in range(12)
)


@pytest.mark.parametrize(
    "text",
    [
        LAUGHS,
        "a: " + "[" * 100_000,
        "a0: &a0 []\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}]\n" for i in range(2000)),
        "#" * (20 * 2**20 + 1),
        "breaks: [" + "1, " * 100_001 + "]",
        STAY + "  - {cable: 1, at: 2 m}\n" * 100_000,
        STAY.replace("layers: 4", "layers: 4000"),
        STAY.replace("layers: 4", "layers: 1000") + "  - {cable: all, at: 2 m}\n" * 21,
    ],
    ids=["aliases", "nesting", "nested aliases", "bytes", "items", "dashes", "cables", "breaks"],
)
def test_limits(write, text):
    with pytest.raises(CaseError, match="limit"):
        load(write(text))


@pytest.mark.parametrize("name", example_paths())
def test_examples_stand_alone_meet_the_schema_and_survive_unloading(write, name):
    case = load_example(name)
    assert load(write(example_text(name))) == case
    jsonschema.validate(yaml.safe_load(example_text(name)), json_schema())
    assert CaseReader(Document(as_keys(case), [], [])).case() == case


def test_the_shipped_schema_is_current_and_can_refuse():
    shipped = json.loads(Path(fdsolve.__file__).with_name("case.schema.json").read_text("utf-8"))
    assert shipped["$defs"].keys() == json_schema()["$defs"].keys()
    for name, model in json_schema()["$defs"].items():
        assert shipped["$defs"][name]["properties"] == model["properties"]
    for wrong in (STAY.replace("8.25 mm", "8.25"), STAY.replace("pitch", "pich")):
        with pytest.raises(jsonschema.ValidationError):
            jsonschema.validate(yaml.safe_load(wrong), shipped)


PIECES = ["0", "1", "-1", "7", "1e-19", "1e19", "1e-300", ".nan", "~", "[]", "{}", "[[]]", "all"]
PIECES += ["*a", "&a", "kN", "{at: 1 m}", "", *",:-'\"%m°\n "]
SAMPLES = ["stay-rope", "stepped-rope", "broken-on-drum", "corroded-belt", "mixed-belt", "bobbin"]


@settings(
    max_examples=400,
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=list(HealthCheck),
)
@given(
    st.sampled_from(SAMPLES),
    st.lists(st.tuples(st.integers(0, 400), st.sampled_from(PIECES)), min_size=1, max_size=2),
    st.booleans(),
)
def test_a_mutated_file_gives_a_result_or_one_of_our_errors(write, name, changes, only_numbers):
    tokens = re.findall(r"[\w.]+|\W", plain(name))
    places = [i for i, token in enumerate(tokens) if token[0].isdigit() or not only_numbers]
    for place, piece in changes:
        tokens[places[place % len(places)]] = PIECES[place % 7] if only_numbers else piece
    try:
        case = load(write("".join(tokens)))
        result = fdsolve.wind(case) if isinstance(case, Bobbin) else fdsolve.solve(case)
    except FdsolveError as error:
        assert str(error)
    else:
        assert json.dumps(result.summary(), allow_nan=False)
        assert "Error estimate" in str(result)


LOOP = """layout:
  type: custom
  cables: [{y: 0}, {y: 15 mm, from: 6 m, to: 4 m}]
cable: {diameter: 8 mm, stiffness: 3 MN, compression_ratio: 10 %, mass: 500 g/m}
rubber: {curve: [[0, 0], [0,5, 0,55 MPa], [2, 1 MPa]], yield_stress: 0,9 MPa, thickness: 15 mm}
length: 10 m
ends: loop
load: {total: 5 kN}
required_safety_factor: 4
breaks: [{cable: 1, at: 1 m, sudden: true}, {cable: 1, at: 2 m, sudden: false}]
zones: [{cables: 1, from: 9 m, to: 1 m, rubber_factor: 0}]
drums: [{from: 9 m, wrap: 180 deg, radius: 1 m, profile: parabolic, crown: -2 mm}]
"""
SPLICE = re.sub(
    "layout: .*",
    "layout: {type: splice, cables: 6, pitch: 15 mm, steps: 3, step_length: 1 m, from: 1 m}",
    STAY,
)


def reread(case, *changes):
    tree = as_keys(case)
    for name, value in changes:
        axis = read_axis(name, value)
        tree = with_value(tree, axis.key, axis.values[0].given)
    return CaseReader(Document(tree, [], [])).case()


def test_laws_and_a_loop(write):
    case = load(write(LOOP))
    assert (case.rubber.curve, case.rubber.yield_stress) == (((0.5, 0.55e6), (2, 1e6)), 0.9e6)
    assert (case.cable.compression_ratio, case.cable.mass) == (0.1, 0.5)
    assert (case.loop, case.required_safety_factor, case.drums[0].crown) == (True, 4, -0.002)
    assert [item.sudden for item in case.breaks] == [True, False]
    assert (case.zones[0].end, case.layout.cables[1].end) == (11, 14)
    assert reread(case) == case
    jsonschema.validate(yaml.safe_load(re.sub(r"0,(\d)", r"0.\1", LOOP)), json_schema())
    table = "|\n    y [mm];from [m];to [m]\n    0;;\n    15;6;4"
    assert load(write(re.sub(r"\[\{y.*", table, LOOP))) == case


def test_a_sweep_can_set_laws_and_patterns(write):
    curved, splice = load(write(LOOP)), load(write(SPLICE))
    straight = reread(curved, ("rubber.shear_modulus", "2MPa"))
    assert (straight.rubber.curve, straight.rubber.initial_modulus) == (None, 2e6)
    assert reread(straight, ("rubber.curve", [curved.rubber.curve])) == curved
    assert reread(curved, ("rubber.curve.2.2", "3MPa")).rubber.curve[1] == (2, 3e6)
    assert (reread(splice), splice.layout.end) == (splice, 4)
    assert reread(splice, ("layout.steps", "2")).layout.lanes == (2, 1, 0) * 3
    for pattern in ("3-1-2-0,3-2-1-0", "3 1 2 0", "[3,1,2,0];[3,2,1,0]", [(3, 1, 2, 0)]):
        assert reread(splice, ("layout.pattern", pattern)).layout.pattern == (3, 1, 2, 0)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (LOOP.replace("ends: loop", "ends: lop"), "line 7: ends: found 'lop', expected loop"),
        (LOOP.replace("ends: loop", "ends:"), "line 3: layout.cables.2.to: found 4 m"),
        (LOOP.replace("10 m", "infinite"), "line 6: length: .*a loop needs its length"),
        (LOOP.replace("500 g/m", "5 N/m"), "expected a mass per length"),
        (LOOP.replace("true", "ture"), "did you mean 'true'"),
        (LOOP.replace("[2, 1 MPa]", "[2, 1]"), "rubber.curve: .*with its unit"),
        (SPLICE.replace("from: 1 m", "from: -1 m"), "line 2: layout.from: found -1 m"),
        (SPLICE.replace("from: 1 m", "pattern: [2, 1, 0]"), "layout.pattern: .*does not fit"),
    ],
)
def test_refusals_of_laws_loops_and_splices(write, text, words):
    with pytest.raises(CaseError, match=words):
        load(write(text))


@pytest.mark.parametrize(
    "path", [r"scans\new.csv", r"scans\today.xlsx", r"C:\a\run.csv", r"s\2.csv"]
)
def test_backslashes_in_double_quotes_get_their_hint(write, path):
    with pytest.raises(CaseError, match=r"line 6: .*backslashes in single quotes"):
        load(write(f'{BELT_FILE}breaks: "{path}"\n'))
