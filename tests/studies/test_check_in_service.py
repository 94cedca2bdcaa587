"""`check` and the closed forms, on ropes with their own weights, splices and transitions."""

import dataclasses
import math

import pytest
from pytest import approx
from ropes import CABLE, P, flat

from fdsolve import Break, Cable, Cord, Custom, Flat, Load, Rope, Rubber, Splice, Zone, check, solve
from fdsolve.rope import BeltSplice, Transition
from fdsolve.scheme import effects, spans
from fdsolve.studies.check.exact_results import JOINS
from fdsolve.validation import EigenSeries, Invariant, pull_out

TROUGH = Transition(0.5, math.radians(35), 0.02, lift=-0.01, start=1.2)
SPLICE = BeltSplice(1.0, 2, 0.5, butt_gap=0.025)
BELT = flat(4, 30.0, splices=[SPLICE, BeltSplice(29.6, 1, 0.8, lane_pitch=0.01)], ends="loop")
SOFT_LAY = Rope(
    Custom([Cord(0.015 * n, stiffness=3.2e6 if n in (0, 2, 5, 7) else None) for n in range(8)]),
    Cable(8.25e-3, stiffness=5.35e6, weight=4.0),
    Rubber(1.5e6, thickness=0.02),
    1500.0,
    Load(total=2e4),
)
SERIES, INVARIANT = "Eigenfunction series", "The invariant along each span"


def verdicts(case):
    return {comparison.name: comparison.agrees for comparison in check(case).comparisons}


def test_the_series_with_weights_out_of_proportion():
    series = EigenSeries(SOFT_LAY)
    assert series.force(750.0)[:2] == approx([4116.959, 6883.041], abs=1e-3)
    assert series.force(0.0)[:2] == approx([6363.410, 10637.127], abs=1e-3)


def test_the_series_in_a_transition():
    belt = Rope(
        Flat(48, 0.015),
        Cable(7e-3, stiffness=2.7e6),
        Rubber(1.1e6),
        math.inf,
        Load(total=2e5),
        transitions=[Transition(2.0, math.radians(35), 0.28)],
    )
    assert EigenSeries(belt).force(1.0)[[0, 23]] == approx([5103.163, 4090.133], abs=1e-3)


PAIR = Custom([Cord(0.0, weight=30.0), Cord(0.015)])
LAP = Custom([Cord(0.0, end=1.7, weight=30.0), Cord(0.015, start=1.0)])
YIELDS = Rubber(5e6, thickness=0.025, pull_out=2e4)
COVERED = Rubber(5e6, cover=0.004)
IN_A_SPLICE = [
    Zone([1, 3], 0.5, 1.8, strain=[1e-4, -2e-4], rubber_factor=0.5),
    Zone(2, 1.2, 2.6, stiffness_factor=0.5),
]
ROPES = {
    "soft lay": (SOFT_LAY.with_break(2, 0.5).with_zone(Zone(4, stiffness_factor=0.6)), SERIES),
    "one heavy cable": (flat(2, 3.0, layout=PAIR, load=Load(elongation=4e-3)), SERIES),
    "a heavy lap": (flat(2, 3.0, layout=LAP), INVARIANT),
    "endless trough": (flat(6, transitions=[TROUGH]).with_break(1, 0.5), SERIES),
    "clamped trough": (flat(6, 3.0, transitions=[TROUGH]).with_break(1, 0.5), SERIES),
    "trough on a seam": (flat(6, 1.6, ends="loop", transitions=[TROUGH]), f"{SERIES} round a loop"),
    "a pair in a trough": (
        flat(2, rubber=YIELDS, transitions=[TROUGH]).with_break(1, 0),
        INVARIANT,
    ),
    "pull-out force": (flat(2, rubber=YIELDS).with_break(1, 0), "Two cables, one broken, any law"),
    "splice in a trough": (
        flat(4, layout=Splice(4, 0.015, 2, 0.5), transitions=[TROUGH]),
        INVARIANT,
    ),
    "spliced loop": (BELT.replace(transitions=[TROUGH], zones=IN_A_SPLICE), INVARIANT),
    "missing piece": (BELT.replace(breaks=[Break(2, 1.3, 0.9), Break(3, 29.9, 0.2)]), INVARIANT),
    "real outline": (flat(5, rubber=COVERED).with_break(2, 0), SERIES),
    "real outline, clamped": (flat(5, 3.0, rubber=COVERED).with_break(2, 1), SERIES),
    "real outline, spliced": (flat(4, 9.0, splices=[SPLICE], rubber=COVERED), INVARIANT),
    "whole zone": (BELT.with_zone(Zone(1, stiffness_factor=0.5)), INVARIANT),
    "hanging belt": (
        flat(4, 9.0, splices=[SPLICE], cable=dataclasses.replace(CABLE, weight=40.0)),
        INVARIANT,
    ),
    "yielding belt": (flat(4, 9.0, splices=[SPLICE], rubber=YIELDS), "Pull-out: the least cut"),
}


@pytest.mark.parametrize(("case", "expected"), ROPES.values(), ids=ROPES)
def test_no_false_disagreement(case, expected):
    agrees = verdicts(case)
    assert [name for name in agrees if not agrees[name]] == []
    assert expected in agrees


def test_a_slip_in_our_own_transition_is_caught(monkeypatch):
    right = effects.strain_in
    monkeypatch.setattr(effects, "strain_in", lambda *given: 1.01 * right(*given))
    assert not verdicts(ROPES["endless trough"][0])[SERIES]
    assert not verdicts(ROPES["spliced loop"][0])[INVARIANT]


def test_a_break_in_the_wrong_cord_of_a_splice_is_caught(monkeypatch):
    case, right = BELT.replace(breaks=[Break(2, 1.3, end="leaving")]), spans.cuts_of
    assert verdicts(case)[JOINS]
    arriving = case.replace(breaks=[Break(2, 1.3, end="arriving")])
    monkeypatch.setattr(spans, "cuts_of", lambda rope: right(arriving))
    assert not verdicts(case)[JOINS]


def test_the_invariant_sees_a_wrong_weight():
    heavy, x = ROPES["one heavy cable"][0], [0.1, 0.5, 1.5]
    swapped = heavy.replace(layout=Custom([Cord(0.0), Cord(0.015, weight=30.0)]))
    drifts = [Invariant(heavy).drift(EigenSeries(rope), x) for rope in (heavy, swapped)]
    assert drifts[0] < 1e-12 < 1e-7 < drifts[1]


def test_the_least_cut_of_a_belt_is_that_of_its_weakest_splice():
    rubber = Rubber(5e6, thickness=0.025, yield_stress=1e5)
    splices = [BeltSplice(at, 1, length, lane_pitch=0.01) for at, length in ((1, 0.8), (5, 0.6))]
    belt = flat(4, 9.0, rubber=rubber, splices=splices)
    assert pull_out(belt) == approx(7 * 0.025 * 1e5 * 0.6)  # eight lanes have seven links


def test_a_formula_gets_the_belts_cords_and_within_a_splice_those_that_leave():
    belt = flat(4, 60.0, splices=[SPLICE], ends="loop")
    result, end = solve(belt, 1e-7), belt.body.joints[0].end
    outcome = check(belt, lambda cord, x: result.force(x)[cord - 1])
    assert (outcome.agrees, outcome.conclusive) == (True, True)
    assert {row.cable for row in outcome.rows if not 1 <= row.x <= end} == {1, 2, 3, 4}
    assert {row.cable for row in outcome.rows if 1 < row.x < end} == set(range(1, 9))
    just_past = check(belt, lambda cord, x: 0.0, at=[end + 5e-4]).rows
    assert sum(row.ours for row in just_past) == approx(4 * P)
    far_away = check(belt, lambda cord, x: P, at=[30.0])
    assert not far_away.conclusive
    assert ("compare cord" in str(far_away), "cable" in str(far_away)) == (True, False)


@pytest.mark.parametrize("yield_stress", [None, 5e6])
def test_a_law_need_only_be_sound_as_far_as_the_rope_goes(yield_stress):
    gent = Rubber(curve=lambda g: 1.1e6 * g / (1 - g * g / 30), yield_stress=yield_stress)
    agrees = verdicts(flat(2, rubber=gent, load=Load(per_cable=1e5)).with_break(1, 0.0))
    assert all(agrees.values())
    assert "Two cables, one broken, any law" in agrees
