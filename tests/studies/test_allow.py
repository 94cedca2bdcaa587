"""The worst sets: against reference values, against `assess`, and against trying every set."""

import math
from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest
from allowed import BELT, SPLICED, STAY, STRIP, assert_confirmed, judged

import fdsolve
from fdsolve import (
    Cable,
    Cord,
    Custom,
    Drum,
    End,
    Flat,
    Grid,
    Hex,
    LoadCase,
    Relaxation,
    RequiredFactors,
    Rubber,
    Splice,
    Tube,
    Zone,
)
from fdsolve._types import silent
from fdsolve.errors import CaseError, PullOutError
from fdsolve.studies.allow import sets, worst
from fdsolve.studies.allow.judging import Judge
from fdsolve.studies.allow.sections import groups_of, is_even
from fdsolve.studies.allow.trials import Trials, last_that_holds

SMALL = STAY.replace(layout=Grid(3, 2, 0.0099), load=fdsolve.Load(total=30e3))
TEARING = Rubber(5e6, shear_strength=4e6)


def codes(allowance):
    return {item["code"] for item in allowance.summary()["diagnostics"]}


def screen_of(rope, x=0.0):
    return Trials(Judge(rope, [x])).screen((x,))


def first_break(rope):
    """Returns the worst single break, without the work of the card."""
    groups = groups_of(rope)
    trials = Trials(Judge(rope, [x for group in groups for x in group]))
    return next(worst.worst_sets(trials, groups, 1, False, silent))


def test_the_stay_rope_has_the_reference_worst_sets():
    found = fdsolve.allow(STAY.replace(required_safety_factor=6))
    cables = [(1,), (1, 11), (1, 7, 11), (1, 6, 12, 16), (1, 2, 7, 11, 16)]
    assert [item.cables for item in found.worst] == cables
    strengths = [930.078e3, 785.882e3, 686.529e3, 621.062e3, 536.656e3]
    assert [item.strength for item in found.worst] == pytest.approx(strengths, rel=1e-4)
    assert [item.passes for item in found.worst] == [True] * 4 + [False]
    assert all(item.exhaustive for item in found.worst)
    assert (found.allowed, found.at_least, found.in_doubt) == (4, False, False)
    assert (found.adjacent, found.spacing, found.sites) == (None, None, [])


def test_the_plain_belt_has_the_reference_worst_sets_and_card():
    found = fdsolve.allow(BELT.replace(required_safety_factor=4.78))  # 956 kN
    assert [item.cables for item in found.worst] == [(1,), (1, 3)]
    assert [item.strength for item in found.worst] == pytest.approx([1229.671e3, 947.644e3], 1e-4)
    # Two at the edge hold 967.760 kN, and four in the middle 965.153 kN.
    assert (found.allowed, found.adjacent.edge, found.adjacent.middle) == (1, 2, 4)


def test_the_worst_set_is_the_weakest_of_all_that_assess_is_given():
    rope = SMALL.replace(rubber=TEARING, required_factors=RequiredFactors(tearing=1.0))
    found = fdsolve.allow(rope.replace(required_safety_factor=1.0), most=2)
    assert len(found.worst) == 2
    for item in found.worst:
        # The other sets are their mirror images: cables 1 and 2 stand for corner and side.
        every = [own for own in combinations(range(1, 7), item.count) if own[0] <= 2]
        least = min(judged(found.case, [(own, 0.0)]).margin for own in every)
        assert judged(found.case, [(item.cables, 0.0)]).margin == pytest.approx(least, rel=3e-4)
        assert item.exhaustive


SEARCHED = {
    "hexagon": STAY.replace(layout=Hex(2, 0.0099)),
    "tube that tears": STAY.replace(layout=Tube(14, 0.0099), rubber=TEARING),
    "row at work": STRIP.replace(
        layout=Flat(22, 0.015), required_factors=RequiredFactors(working=7.0)
    ),
    "row on a drum": STRIP.replace(
        layout=Flat(16, 0.015),
        load_cases=[LoadCase("drum", drum=Drum(0.0, 3.0, 1.0, "conical", crown=0.003))],
    ),
    "one weak cable": STAY.replace(zones=[Zone(8, strength_factor=0.8, design=True)]),
}


@pytest.mark.parametrize("rope", SEARCHED.values(), ids=SEARCHED)
def test_neither_symmetry_nor_the_bound_skips_a_weaker_set(rope, monkeypatch):
    monkeypatch.setattr(sets, "_BEAM", 2)  # so that the quick search leaves something to find
    monkeypatch.setattr(sets, "_MOVED", 0)
    screen = screen_of(rope)
    search = sets.Search(screen, screen.places_in(0))
    for count in range(1, 5 if screen.size < 20 else 4):
        every = np.array(list(combinations(range(screen.size), count)))
        shortlist = search.shortlist(count, 2, math.inf)
        assert shortlist.covered
        assert shortlist.ranked[0].margin == pytest.approx(
            screen._margins(every, math.inf).min(), rel=1e-6
        )


def test_the_bound_rules_out_most_sets_and_none_that_is_weaker():
    screen = screen_of(STAY.replace(layout=Hex(3, 0.0099)))
    every = np.array(list(combinations(range(screen.size), 3)))
    margins = screen._margins(every, math.inf)
    margin = np.sort(margins)[10]
    bound = sets._Bound(screen.responses[0], screen.places_in(0), 3, margin)
    kept = np.all([bound.may_fail(every[:, :size]) for size in (1, 2, 3)], axis=0)
    assert kept[margins < margin].all()
    assert kept.mean() < 0.3


@pytest.mark.parametrize(
    ("name", "images"),
    [("hexagon", 12), ("tube that tears", 28), ("row on a drum", 1), ("one weak cable", 2)],
)
def test_a_section_has_only_the_symmetries_of_its_loads_and_strengths(name, images):
    assert len(screen_of(SEARCHED[name]).images) == images


def test_the_lay_of_a_free_rope_takes_a_reflection_away_near_a_clamp():
    """Far from the ends, the reflection along x gives the lay its hand back."""
    cable = replace(STAY.cable, torque_arm=2e-3)
    rope = SMALL.replace(cable=cable, length=5.0, sideways="free")
    corner, reflected = (fdsolve.solve(rope.with_break(n, 0.1)).max_force.value for n in (1, 3))
    assert corner != pytest.approx(reflected, rel=3e-4)
    assert len(screen_of(rope, 0.1).images) == 2
    assert not is_even(rope)


def test_a_clamped_rope_is_no_weaker_in_any_section_that_was_not_tried():
    rope = SMALL.replace(length=1.0, required_safety_factor=5)
    found = fdsolve.allow(rope, most=2)
    assert_confirmed(found)
    last = found.worst[-1]
    for x in (0.02, 0.2, 0.5):
        assert judged(rope, [(last.cables, x)]).strength > last.strength


def test_a_hanging_rope_is_worst_at_its_top_unless_a_section_is_given():
    cable = Cable(8.25e-3, modulus=1e11, breaking_force=60e3, weight=3.5)
    rope = SMALL.replace(cable=cable, length=600.0, required_safety_factor=5)
    top, lower = (fdsolve.allow(rope, most=1, at=at) for at in (None, 300.0))
    assert (top.worst[0].x, lower.worst[0].x) == (0.0, 300.0)
    assert top.worst[0].strength < 0.9 * lower.worst[0].strength
    assert_confirmed(lower)


def test_too_many_sets_are_not_called_exhaustive(monkeypatch):
    monkeypatch.setattr(worst, "_BUDGET_IF_EXACT", 2e4)
    found = fdsolve.allow(STAY.replace(required_safety_factor=5), most=3)
    assert [item.exhaustive for item in found.worst] == [True, True, False]
    assert found.worst[-1].cables == (1, 7, 11)
    assert found.in_doubt
    assert "The search was not exhaustive from 3 breaks on" in found.warnings[0]


@pytest.mark.parametrize(("stress", "gap"), [(30e6, None), (2e6, "screen")])
def test_rubber_that_yields_is_exhaustive_only_where_it_is_shown_not_to(stress, gap):
    rope = STAY.replace(layout=Flat(10, 0.0099), rubber=Rubber(5e6, yield_stress=stress))
    assert first_break(rope).gap == gap


def test_a_rope_that_changes_along_x_is_tried_where_it_is_weak():
    weak = Zone(3, 4.0, 4.5, strength_factor=0.8, design=True)
    found = first_break(SMALL.replace(length=9.0, zones=[weak]))
    assert found.judged.cables == (6,)  # above the weak corner cable
    assert 4.0 <= found.judged.breaks[0].at <= 4.5
    assert found.gap == "sections"


def test_a_splice_tears_soonest_from_a_break_just_inside_it():
    rope = SPLICED.replace(rubber=Rubber(1.1e6, shear_strength=4e6), required_safety_factor=1)
    found = first_break(rope).judged
    assert found.limit.name == "tearing"
    for cord, x in product((1, 4), (20.0, 20.05, 21.0)):
        assert judged(rope, [([cord], x)]).margin >= found.margin


def test_a_splice_pulls_out_soonest_without_the_cord_that_has_the_longest_bond():
    """Cord 3 has both its neighbours over two steps. The linear rope would rank an edge first."""
    layout = Splice(4, 0.02, 2, 0.8)
    rope = STRIP.replace(layout=layout, rubber=Rubber(1.1e6, pull_out=20e3))
    screen = screen_of(rope.replace(required_safety_factor=1))
    (weakest,) = screen.weakest([np.arange(screen.size)[:, None]], 1)
    holds = {}
    for cord in range(1, 5):
        with pytest.raises(PullOutError) as error:
            fdsolve.solve(rope.replace(load=fdsolve.Load(total=1e6)).with_break(cord, 0.0))
        holds[cord] = error.value.tension
    assert screen.break_sets(weakest.places)[0].cables == (min(holds, key=holds.get),) == (3,)
    assert weakest.margin == pytest.approx(holds[3] / 40e3)


def test_a_tilted_end_is_worst_beside_the_cable_that_it_stretches():
    rope = STRIP.replace(layout=Flat(5, 0.015), length=8.0, ends=("clamped", End(tilt=0.05)))
    found = first_break(rope.replace(required_safety_factor=1)).judged
    assert (found.cables, found.breaks[0].at) == ((5,), pytest.approx(8.0, abs=1e-3))


def test_a_load_case_with_a_bend_decides_which_cable_is_worst():
    drum = LoadCase("drum", drum=Drum(0.0, 3.0, 0.5, "conical", crown=-0.006))
    rope = STRIP.replace(layout=Flat(5, 0.015), load_cases=[drum], required_safety_factor=1)
    found = first_break(rope).judged
    assert (found.cables, found.load_case) == ((5,), "drum")


def test_rubber_that_creeps_is_judged_new_and_relaxed():
    """Softer rubber is stressed less, so it tears soonest while it is new."""
    creeping = Rubber(5e6, shear_strength=4e6, relaxation=[Relaxation(0.6, 1e5)])
    found = fdsolve.allow(SMALL.replace(rubber=creeping), most=1)
    new = judged(SMALL.replace(rubber=TEARING), [([1], 0.0)])
    assert (found.worst[0].rubber, found.worst[0].limited_by) == ("new", "tearing")
    assert found._findings.worst[0].judged.margin == pytest.approx(new.margin, rel=1e-4)
    assert "with the rubber new and fully relaxed" in str(found)


def test_a_cable_that_breaks_at_a_lower_strain_may_fail_outside_the_section():
    cords = [Cord(0.012 * n, breaking_force=60e3 - 2e3 * n) for n in range(4)]
    assert is_even(STRIP)
    assert not is_even(STRIP.replace(layout=Custom(cords)))


def test_the_last_cable_severs_the_rope():
    rope = STRIP.replace(layout=Flat(2, 0.015), load=fdsolve.Load(total=1e3))
    found = fdsolve.allow(rope)
    assert [(item.strength, item.passes) for item in found.worst] == [
        (pytest.approx(41e3, rel=1e-4), True),
        (0.0, False),
    ]
    assert "the rope is severed" in str(found)
    assert fdsolve.allow(rope.replace(layout=Flat(1, 0.015), length=5.0)).allowed == 0


def test_a_rope_that_fails_undamaged_allows_nothing():
    found = fdsolve.allow(SMALL.replace(required_safety_factor=13))  # it has 12
    assert (found.allowed, found.worst, found.at_least) == (None, [], False)
    assert "The undamaged rope FAILS: the residual safety factor is 12.0" in str(found)


def test_the_warnings_of_assess_on_an_allowed_set_are_passed_on():
    rope = SMALL.replace(rubber=TEARING, required_safety_factor=1)
    found = fdsolve.allow(rope, most=1)
    own = fdsolve.assess(rope.replace(breaks=found.worst[0].breaks)).warnings
    assert own
    assert "about these allowed breaks: cable 1 at 0 m" in found.warnings[0]
    assert found.warnings[1:] == own


def test_a_factor_in_a_snap_is_not_passed_in_silence():
    found = fdsolve.allow(SMALL.replace(required_factors=RequiredFactors(snap=2)), most=1)
    assert codes(found) == {"breaks-are-settled"}


@pytest.mark.parametrize(
    ("changes", "options", "words"),
    [
        ({"required_safety_factor": None}, {}, "required_safety_factor: missing"),
        ({"cable": Cable(8.25e-3, modulus=1e11)}, {}, "cable.breaking_force: missing"),
        ({"length": 5.0, "load": fdsolve.Load(elongation=0.01)}, {}, "load.elongation"),
        ({}, {"most": 0}, "most: found 0"),
        ({}, {"most": 1.5}, "most: found 1.5"),
        ({}, {"at": math.nan}, "at: found nan"),
        ({"length": 5.0}, {"at": 6.0}, "at: found 6 m, expected from 0 to 5 m"),
    ],
)
def test_what_cannot_be_answered_is_refused_by_name(changes, options, words):
    with pytest.raises(CaseError, match=words):
        fdsolve.allow(SMALL.replace(**changes), **options)


@pytest.mark.parametrize("guess", [0, 1, 7, 8, 30])
def test_the_last_number_that_holds_is_found_from_any_guess(guess):
    for last in range(21):
        assert last_that_holds(lambda number, last=last: number <= last, guess, 20) == last
