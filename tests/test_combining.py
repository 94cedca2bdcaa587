"""The table in docs/combining.md says just what the product accepts and refuses."""

import itertools
import math
import re
from pathlib import Path

import pytest

import fdsolve as fd

PAGE = Path(__file__).parents[1] / "docs/combining.md"
PITCH = 0.015
TROUGH = {"length": 0.5, "trough": math.radians(20), "centre_roll": 0.02}

# What each feature adds to a small flat rope. Two that set the same key are alternatives.
FEATURES = {
    "layers": {"layout": fd.Grid(2, 2, PITCH)},
    "tube": {"layout": fd.Tube(4, PITCH)},
    "lone splice": {"layout": fd.Splice(4, PITCH, 2, 0.4, start=4.0)},
    "splices": {"splices": [fd.BeltSplice(4.0, 2, 0.4)]},
    "cover": {"rubber.cover": 0.012},
    "yielding": {"rubber.yield_stress": 1.5e6},
    "slack": {"cable.compression_ratio": 0.1},
    "creep": {"rubber.relaxation": [fd.Relaxation(0.5, 1e3)], "age": 2e3},
    "weight": {"cable.weight": 5.0},
    "elongation": {"load": fd.Load(elongation=6e-3)},
    "open end": {"ends": ("open", "open")},
    "loop": {"ends": "loop"},
    "special end": {"ends": (fd.End(tilt=1e-3), "equalised")},
    "drum": {"drums": [fd.Drum(0.5, 1.0, 0.5, "parabolic", crown=2e-4)]},
    "transition": {"transitions": [fd.Transition(**TROUGH, start=2.5)]},
    "load along": {"zones.1": fd.Zone([1, 2], 1.0, 1.5, load=[1e3, -1e3])},
    "ground": {"zones.2": fd.Zone(1, 0.0, 0.3, ground=1e6)},
    "slit": {"zones.3": fd.Zone(start=1.8, end=2.2, between=(1, 2), rubber_factor=0.0)},
    "free sideways": {"sideways": "free", "cable.torque_arm": 5e-4},
    "snap": {"breaks": [fd.Break(1, 2.0, sudden=True)]},
}
PLAIN = {
    "layout": fd.Flat(4, PITCH),
    "cable.diameter": 7e-3,
    "cable.stiffness": 2.7e6,
    "cable.breaking_force": 41e3,
    "cable.mass": 0.3,
    "rubber.shear_modulus": 1.1e6,
    "length": 6.0,
    "load": fd.Load(per_cable=4e3),
    "breaks": [fd.Break(1, 2.0)],
    "required_safety_factor": 9.0,  # so high that `allow` stops at the first break
    "tolerance": 1e-3,
}
COMMANDS = {
    "assess": lambda *names: fd.assess(rope_with(*names)),
    "allow": lambda *names: fd.allow(rope_with(*names), most=1),
    "transient": lambda *names: fd.transient(rope_with(*names, "snap"), 2e-4, 0.05),
}


def rope_with(*names):
    keys, parts = dict(PLAIN), {"cable": {}, "rubber": {}, "zones": {}}
    for name in names:
        keys |= FEATURES[name]
    for key in [key for key in keys if "." in key]:
        part, _, field = key.partition(".")
        parts[part][field] = keys.pop(key)
    cable, rubber = fd.Cable(**parts["cable"]), fd.Rubber(**parts["rubber"])
    return fd.Rope(cable=cable, rubber=rubber, zones=list(parts["zones"].values()), **keys)


def table():
    """Returns, for each feature, the cells of its row under their headers."""
    lines = re.findall(r"^\| (.*) \|$", PAGE.read_text("utf-8"), re.MULTILINE)
    headers, *rows = ([cell.strip(" `") for cell in line.split("|")] for line in lines)
    return {row[0]: dict(zip(headers, row, strict=True)) for row in rows}


def is_refused(call, *names):
    try:
        call(*names)
    except fd.CaseError:
        return True
    return False


def listed_against(name):
    return set(filter(None, table()[name]["is refused with"].split(", ")))


def test_the_table_has_every_feature_and_reads_the_same_from_both_sides():
    assert list(table()) == list(FEATURES)
    for one, other in itertools.combinations(FEATURES, 2):
        assert (one in listed_against(other)) == (other in listed_against(one)), (one, other)
    assert set().union(*map(listed_against, FEATURES)) <= set(FEATURES)


@pytest.mark.parametrize("name", FEATURES)
def test_each_pair_is_solved_unless_the_table_refuses_it(name):
    later = list(FEATURES)[list(FEATURES).index(name) :]
    others = [o for o in later if o == name or not FEATURES[o].keys() & FEATURES[name].keys()]
    refused = {o for o in others if is_refused(lambda *n: fd.solve(rope_with(*n)), name, o)}
    assert refused == listed_against(name) & set(later)


@pytest.mark.parametrize("name", FEATURES)
def test_each_command_takes_what_the_table_says(name):
    refusing = {word for word, call in COMMANDS.items() if is_refused(call, name)}
    assert refusing == set(re.findall(r"\w+", table()[name]["or by"]))
