"""The closed forms for ends, loads, a free rope and creep, and that no other form claims those.

The values come from a separate solution on very fine meshes, good to about 1e-7.
"""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from ropes import flat

from fdsolve import Cable, Cord, Custom, Drum, Grid, Load, Zone, validation
from fdsolve.errors import CaseError
from fdsolve.rope import End, EndCables, Relaxation
from fdsolve.studies.check.collocation import Collocation
from fdsolve.validation import (
    CosineSeries,
    EigenSeries,
    FreeRow,
    NotApplicableError,
    creep_growth,
    twist_per_opening,
)

P, EF, K = 5e3, 5e6, 5e6 * 0.025 / 6.75e-3
HOIST = flat(12, 20.0, cable=Cable(8.25e-3, stiffness=EF))
SKEWED = End(tilt=math.radians(0.3))


def ending(end, rope=HOIST):
    return rope.replace(ends=("clamped", end))


@pytest.mark.parametrize(
    ("end", "factors", "opening"),
    [
        (SKEWED, [1.466145, 1.642258], 0.82364),
        ("clamped", [1.316284, 1.368592], 0.71626),
        (End(tilt="free"), [1.352863, 1.435390], 0.74247),
        ("equalised", [1.431193, 1.483677], 1.02345),
    ],
)
def test_a_break_near_each_kind_of_end(end, factors, opening):
    form = CosineSeries(ending(end).with_break(11, 19.7))
    assert form.force(19.7)[[9, 11]] / P == approx(factors, abs=1e-6)
    assert form.openings * 1e3 == approx([opening], abs=1e-5)
    if end == End(tilt="free"):
        assert math.degrees(form.tilts[1, 0]) == approx(0.073226, abs=1e-6)


def test_offset_sprung_and_pulled_cables_at_either_end():
    def mixed(offset):
        cables = EndCables(1, offset=offset), EndCables("5-6", spring=2e6), EndCables(12, force=1e3)
        return End(cables=cables)

    expected = approx([1.883509, 0.196321, 1.526135, 0.2], abs=1e-6)
    assert CosineSeries(ending(mixed(5e-4))).force(20.0)[[0, 4, 10, 11]] / P == expected
    mirrored = HOIST.replace(ends=(mixed(-5e-4), "clamped"))
    assert CosineSeries(mirrored).force(0.0)[[0, 4, 10, 11]] / P == expected


def test_a_tilt_on_two_cables_whose_far_end_is_remote():
    rope = HOIST.replace(layout=flat(2).layout, ends=("open", SKEWED))
    change = EF * math.sqrt(2 * K / EF) * SKEWED.tilt * 0.015 / 2
    assert CosineSeries(rope).force(20.0) == approx([P - change, P + change])


def test_a_load_along_three_cables():
    form = CosineSeries(HOIST.with_zone(Zone("1-3", 9.0, 11.0, load=2e3)))
    expected = np.array([[1.372610, 1.125444], [0.827390, 1.074556]])
    assert form.force([9.0, 11.0])[:, [0, 11]] / P == approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    "changes",
    [
        {"ends": ("open", "clamped")},
        {"ends": ("clamped", "open")},
        {"length": math.inf},
        {"load": Load(elongation=0.004)},
        {"cable": Cable(8.25e-3, stiffness=EF, weight=300.0)},
    ],
)
def test_with_plain_ends_it_is_the_eigenfunction_series(changes):
    rope = HOIST.replace(layout=Grid(3, 2, 0.012, 0.014), length=3.0).replace(**changes)
    rope, x = rope.with_break(1, 0.4).with_break(5, 2.8), np.linspace(0, 3, 14)
    assert CosineSeries(rope).force(x) == approx(EigenSeries(rope).force(x), abs=1e-9 * P)
    assert CosineSeries(rope).displacement(x) == approx(EigenSeries(rope).displacement(x))


def free(arm, broken=1, cables=12, lay="alternating"):
    cable = Cable(8.25e-3, stiffness=EF, torque_arm=arm, lay=lay)
    return flat(cables, cable=cable, sideways="free").with_break(broken, 0.0)


@pytest.mark.parametrize(
    ("rope", "cable", "factor", "opening", "shift"),
    [
        (free(7e-4), 2, 1.637436, 1.28889, -2.12388),
        (free(0.0), 2, 1.644751, 1.27808, -2.12987),
        (free(0.0, "1-3"), 4, 2.618998, 3.87365, -11.52635),
    ],
)
def test_a_free_row(rope, cable, factor, opening, shift):
    form = FreeRow(rope)
    assert form.force(0.0)[cable - 1] / P == approx(factor, abs=1e-6)
    assert form.openings[0] * 1e3 == approx(opening, abs=1e-5)
    assert form.shift(0.0) * 1e3 == approx([shift, 0], abs=1e-5)


def test_the_twist_after_one_break():
    assert twist_per_opening(free(7e-4)) * 1.28889e-3 == approx(0.0237083, rel=1e-5)
    for rope in (free(7e-4), free(7e-4, 2, cables=5), free(7e-4, 2, cables=5, lay="same")):
        form = FreeRow(rope)
        turned = twist_per_opening(rope) * form.openings[0]
        assert form.twist([-200.0, 200.0]) == approx([0, turned], abs=1e-12)


def creeping(rope, age, share=0.6):
    rubber = replace(rope.rubber, relaxation=[Relaxation(share, 10.0)])
    return rope.replace(rubber=rubber, age=age)


def test_creep_begins_at_half_the_modulus_rate_and_ends_at_the_relaxed_rope():
    """An elastic opening goes as one over the root of the modulus."""
    rope = flat(5).with_break(2, 0.0)
    assert creep_growth(creeping(rope, 1e-5)) - 1 == approx(0.6 / 2 * 1e-6, rel=1e-5)
    for share in (0.6, 0.999):
        assert creep_growth(creeping(rope, math.inf, share)) == approx((1 - share) ** -0.5)


ONE_BREAK, PAIR = flat(3).with_break(1, 0.0), flat(2).with_break(1, 0.0)
STAY = flat(3, 4.0).with_break(1, 1.0)
YIELDING = flat(2, 4.0, rubber=replace(PAIR.rubber, yield_stress=1e5))
LAP = Custom([Cord(0.0, end=2.5), Cord(0.015, start=2.0)])
FORMS = {
    validation.FlatBreak: ONE_BREAK,
    validation.StayBreak: STAY,
    validation.FlatDrum: flat(3, drums=[Drum(0.7, 1.0, 0.5, "parabolic", crown=1e-3)]),
    validation.EigenSeries: STAY,
    validation.LoopSeries: STAY.replace(ends="loop"),
    validation.LapJoint: flat(2, 4.0, layout=LAP),
    validation.TwoCableBreak: PAIR,
    validation.TwoCableSlack: flat(
        2, cable=replace(PAIR.cable, compression_ratio=0.0), zones=[Zone(1, 0, 1, strain=-4e-3)]
    ),
    validation.SofterCableOnDrum: flat(3, zones=[Zone(2, 0.0, 1.0, stiffness_factor=0.5)]),
    validation.first_yield: YIELDING,
    validation.pull_out: YIELDING.replace(layout=LAP),
    validation.Invariant: STAY,
    Collocation: STAY,
    CosineSeries: STAY,
    FreeRow: free(0.0),
    twist_per_opening: free(0.0),
    creep_growth: creeping(ONE_BREAK, 1.0),
}
COVERED = {
    validation.Invariant: {"ends", "load", "ground", "slit"},
    CosineSeries: {"ends", "load"},
    FreeRow: {"free"},
    twist_per_opening: {"free"},
    creep_growth: {"age"},
}


def with_outside_force(rope, **force):
    """In the rope's own zone, if it has one, for some forms take no second."""
    zone = rope.zones[0] if rope.zones else Zone([1, 2], 1.0, 2.0)
    return rope.replace(zones=[replace(zone, **force)])


EXTENSIONS = {
    "ends": lambda rope: rope.replace(ends=("equalised", "clamped")),
    "load": lambda rope: with_outside_force(rope, load=1.0 if rope.zones else [1.0, -1.0]),
    "ground": lambda rope: with_outside_force(rope, ground=1e6),
    "slit": lambda rope: rope.with_zone(Zone(between=(1, 2), rubber_factor=0.5)),
    "free": lambda rope: rope.replace(sideways="free"),
    "age": lambda rope: creeping(rope, 1.0),
}


@pytest.mark.parametrize("form", FORMS, ids=lambda form: form.__name__)
def test_no_form_takes_a_rope_with_a_feature_that_it_lacks(form):
    arguments = (1e-3,) if form is Collocation else ()
    form(FORMS[form], *arguments)
    refused = 0
    for name in EXTENSIONS.keys() - COVERED.get(form, set()):
        try:
            rope = EXTENSIONS[name](FORMS[form])
        except CaseError:
            continue  # there is no such rope
        with pytest.raises(NotApplicableError):
            form(rope, *arguments)
        refused += 1
    assert refused >= 2
