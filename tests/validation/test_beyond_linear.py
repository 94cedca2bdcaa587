"""The exact results for yielding, slack, laps and loops, and the tests' reference against them."""

import math

import numpy as np
import pytest
from nonlinear_reference import Reference
from pytest import approx
from ropes import CABLE, EF, K, P, flat

from fdsolve import Break, Cable, Cord, Custom, Drum, Flat, Load, Rope, Rubber, Splice, Zone
from fdsolve import validation as forms

GAP, HEIGHT, BETA = 0.015 - 8.25e-3, 0.025, math.sqrt(2 * K / EF)
SLACK = Cable(8.25e-3, modulus=1e11, compression_ratio=0)
X = np.linspace(-2.01, 3, 84)
CURVE = [(0.02, 0.1e6), (0.05, 0.14e6), (0.12, 0.4e6)]


def rubber(modulus=None, **law):
    return Rubber(modulus, thickness=HEIGHT, **law)


def lap(length, first=None, **changes):
    cords = [Cord(0.0, start=0.2), Cord(0.015, stiffness=first, end=0.2 + length)]
    return flat(2).replace(layout=Custom(cords), load=Load(total=P), **changes)


def splice(**changes):
    layout = Splice(24, 0.015, 2, 0.65, butt_gap=0.025)
    parts = Cable(0.007, stiffness=2.7e6), Rubber(1.1e6, yield_stress=1e6)
    return Rope(layout, *parts, math.inf, Load(per_cable=5.6e3)).replace(**changes)


BROKEN = flat(2).with_break(1, 0.3)
LOOP = flat(
    4,
    2.5,
    ends="loop",
    breaks=[Break(1, 0.0), Break(2, 2.4)],
    zones=[Zone(3, 2.0, 2.9, strain=3e-4), Zone(1, 1.0, strain=1e-4), Zone(4, stiffness_factor=2)],
    drums=[Drum(1.9, 2.0, 0.5, "conical", crown=2e-4)],
)
CASES = {
    "yield": (forms.TwoCableBreak, BROKEN.replace(rubber=rubber(5e6, yield_stress=2e5))),
    "curve": (forms.TwoCableBreak, BROKEN.replace(rubber=rubber(curve=CURVE, shape_factor=1.3))),
    "capped": (forms.TwoCableBreak, BROKEN.replace(rubber=rubber(curve=CURVE, yield_stress=2e5))),
    "function, unequal": (
        forms.TwoCableBreak,
        BROKEN.replace(
            layout=Custom([Cord(0.0, diameter=0.006), Cord(0.015)]),
            rubber=rubber(curve=lambda angle: 2e5 * np.tanh(25 * angle)),
        ),
    ),
    "slack": (forms.TwoCableSlack, flat(2, cable=SLACK, zones=[Zone(2, -0.5, 1.5, strain=-4e-3)])),
    "lap": (forms.LapJoint, lap(0.7)),
    "lap, unequal": (forms.LapJoint, lap(0.7, 2e6)),
    "loop": (forms.LoopSeries, LOOP),
}


@pytest.mark.parametrize("name", CASES)
def test_the_forms_and_the_reference_agree(name):
    kind, case = CASES[name]
    form, reference, x = kind(case), Reference(case), X % case.length if case.loop else X
    assert reference.force(x) == approx(form.force(x), abs=3e-8 * P)
    angle, known = form.shear_angle(x), np.isfinite(reference.shear_angle(x))
    assert reference.shear_angle(x)[known] == approx(angle[known], abs=1e-7 * np.abs(angle).max())
    shift = (reference.displacement(x) - form.displacement(x))[form.force(x) > 1e-6 * P]
    assert np.ptp(shift) < 1e-9
    assert forms.Invariant(case).drift(form, x) < 1e-8


def test_the_references_published_values():
    parts = Flat(21, 0.015), Cable(0.008, stiffness=3.4e6), Rubber(1.1e6, yield_stress=1e6)
    belt = Reference(Rope(*parts, math.inf, Load(per_cable=3e4)).with_break(11, 0.0), 1e-7, 4)
    assert belt.force([0.0]).max() / 3e4 == approx(1.330658, abs=1e-6)
    assert belt.opening(11, 0.0, 0.0) == approx(17.2360e-3, abs=1e-7)


def test_two_cables_open_by_the_work_of_their_rubber():
    flow = 2e5 * HEIGHT  # Phi(s) = q s - q^2 / (2 k) beyond the yield
    slip = (P**2 / EF + flow**2 / (2 * K)) / flow
    assert forms.TwoCableBreak(CASES["yield"][1]).opening == approx(2 * slip, rel=1e-12)
    assert forms.TwoCableBreak(BROKEN).force(X) == approx(forms.FlatBreak(BROKEN).force(X))


def test_volkersens_peak():
    flow = np.abs(forms.LapJoint(lap(0.7)).shear_angle(0.2)) * GAP * K
    assert flow == approx(P * BETA / 2 / math.tanh(BETA * 0.35))


def test_first_yield_is_where_a_wide_sheets_stress_reaches_it():
    wide = flat(401).with_break(201, 0.0)
    load = forms.first_yield(wide.replace(rubber=rubber(5e6, yield_stress=1e6)))
    angle = forms.FlatBreak(wide.replace(load=Load(per_cable=load))).shear_angle(0.0).max()
    assert 5e6 * angle == approx(1e6, rel=1e-4)


def test_the_least_cut():
    assert forms.pull_out(splice()) == approx(448.5e3)
    plastic, flow = rubber(5e6, yield_stress=1e6), 1e6 * HEIGHT
    assert forms.pull_out(lap(0.7, rubber=plastic)) == approx(0.7 * flow)
    staggered = flat(3, rubber=plastic, breaks=[Break([1, 3], 0.0), Break(2, 0.4, 0.1)])
    assert forms.pull_out(staggered) == approx(2 * 0.4 * flow)
    # Around a missing piece, the rubber passes the load in series.
    series = flat(3, rubber=plastic, breaks=[Break(1, 0.5), Break(2, -1.0, 2.0), Break(3, 0.0)])
    assert forms.pull_out(series.with_zone(Zone(3, 0.0, 0.5, rubber_factor=0.5))) == approx(
        flow / 4
    )


def test_the_least_cut_does_not_let_a_slack_cable_push():
    # Cable 2 takes its load from cable 1 further on than it hands it to cable 3, so it is pushed.
    zones = [Zone(1, 0.0, 1.0, rubber_factor=0.0), Zone(3, 1.0, 2.0, rubber_factor=0.0)]
    breaks = [Break(1, 2.0), Break(2, 0.0), Break(2, 2.0), Break(3, 0.0)]
    case = flat(3, rubber=rubber(5e6, yield_stress=1e6), zones=zones, breaks=breaks)
    assert forms.pull_out(case) == approx(1e6 * HEIGHT)
    assert forms.pull_out(case.replace(cable=SLACK)) == approx(0, abs=1e-6)


def test_the_invariant_holds_with_weight_and_strain_and_tells_a_wrong_law():
    cable = Cable(8.25e-3, modulus=1e11, weight=300.0, compression_ratio=0.2)
    case = flat(4, 3.0, cable=cable, rubber=rubber(curve=CURVE), breaks=[Break(2, 2.0, 0.2)])
    case, x = case.with_zone(Zone(4, 0.5, 1.5, strain=-3e-3)), np.linspace(0.01, 2.99, 90)
    reference = Reference(case)
    reference.shear_angle = lambda x: -np.diff(reference.displacement(x)) / GAP
    assert reference.force(x).min() < -0.05 * P
    assert forms.Invariant(case).drift(reference, x) < 1e-8
    for wrong in ({"cable": CABLE}, {"rubber": rubber(curve=CURVE, yield_stress=2e5)}):
        assert forms.Invariant(case.replace(**wrong)).drift(reference, x) > 1e-3


@pytest.mark.parametrize(
    ("form", "case", "reason"),
    [
        (forms.TwoCableBreak, flat(3).with_break(1, 0), "two cables"),
        (forms.TwoCableSlack, flat(2, cable=SLACK, zones=[Zone(1, 0, 1, strain=-1e-3)]), "slack"),
        (forms.LapJoint, BROKEN, "not lapped"),
        (forms.LoopSeries, BROKEN, "not a loop"),
        (forms.EigenSeries, LOOP, "is a loop"),
        (forms.pull_out, CASES["yield"][1], "runs through"),
        (forms.pull_out, lap(0.7), "does not end flat"),
        (forms.first_yield, BROKEN, "no first bend"),
    ],
)
def test_a_form_says_why_it_does_not_apply(form, case, reason):
    with pytest.raises(forms.NotApplicableError, match=reason):
        form(case)
