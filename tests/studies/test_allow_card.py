"""The card, the spacing and what a site has to spare: `assess` must contradict none of them."""

from itertools import product

import pytest
from allowed import SPLICED, STAY, STRIP, judged

import fdsolve
from fdsolve import Break, Flat, Grid, Load, RequiredFactors, Rubber, Zone
from fdsolve._types import silent
from fdsolve.studies.allow.card import card_of
from fdsolve.studies.allow.judging import Judge, survey
from fdsolve.studies.allow.spare import spare_at
from fdsolve.studies.allow.trials import Trials

CORDS = STRIP.layout.count


def run(first, count):
    return range(first, first + count)


def allowed_runs(found):
    """Yields every run that the card allows outside a splice, in the left half of the row."""
    card = found.adjacent
    for first in range(1, CORDS // 2 + 1):
        count = card.middle if first > card.clearance else card.edge
        if count and first - 1 <= CORDS - (first + count - 1):
            yield run(first, count)


@pytest.fixture(scope="module")
def strip():
    return fdsolve.allow(STRIP.replace(required_safety_factor=4.6))


def test_every_run_on_the_card_passes_and_one_more_fails(strip):
    card, rope = strip.adjacent, strip.case
    assert (card.edge, card.middle, card.splice) == (2, 3, None)
    for cables in allowed_runs(strip):
        assert not judged(rope, [(cables, 0.0)]).fails
    assert judged(rope, [(run(1, 3), 0.0)]).fails
    assert judged(rope, [(run(4, 4), 0.0)]).fails
    assert judged(rope, [(run(card.clearance - 1, 3), 0.0)]).fails


def test_two_allowed_defects_pass_at_the_spacing_and_not_at_half_of_it(strip):
    left = list(allowed_runs(strip))
    every = [*left, *([CORDS + 1 - cable for cable in cables] for cables in left)]

    def fails(one, other, distance):
        return judged(strip.case, [(one, 0.0), (other, distance)]).fails

    weakest = [left[0], left[strip.adjacent.clearance]]
    assert not any(fails(*pair, strip.spacing) for pair in product(weakest, every))
    assert any(fails(*pair, strip.spacing / 2) for pair in product(weakest, every[::-1]))


def test_a_cord_left_whole_within_a_run_counts_against_the_working_factor():
    """Between 9, 10 and 12, 13, cord 11 carries more than any neighbour of a run of five."""
    rope = STRIP.replace(layout=Flat(21, 0.015), required_safety_factor=1)
    full, one_left = (
        fdsolve.solve(rope.replace(breaks=[Break(cables, 0.0)])).safety_factor.value
        for cables in ("9-13", [9, 10, 12, 13])
    )
    assert one_left < 0.97 * full
    between = RequiredFactors(working=(one_left + full) / 2)
    trials = Trials(Judge(rope.replace(required_factors=between), [0.0]))
    assert card_of(trials, [(0.0,)], silent).middle.count == 4


def test_a_rope_too_short_for_two_defects_has_no_spacing():
    rope = STRIP.replace(layout=Flat(4, 0.015), length=0.5, required_safety_factor=2.9)
    found = fdsolve.allow(rope)
    assert (found.adjacent.edge, found.spacing) == (1, None)
    assert "Only one such defect is allowed" in str(found)


def test_a_defect_at_a_clamp_needs_the_most_distance_from_another():
    rope = STRIP.replace(layout=Flat(5, 0.015), length=100.0, required_safety_factor=3.05)
    found = fdsolve.allow(rope, most=1)
    assert found.adjacent.edge == 1
    for other in range(1, 6):
        assert not judged(rope, [([1], 0.0), ([other], found.spacing)]).fails


def test_a_splice_has_its_own_count_and_keeps_other_defects_away():
    rope = SPLICED.replace(required_safety_factor=2)
    found = fdsolve.allow(rope, most=1)
    splice = found._findings.card.splice
    assert found.adjacent.splice == splice.count == 1
    assert not judged(rope.replace(breaks=splice.passing.breaks), []).fails
    assert judged(rope.replace(breaks=splice.failing.breaks), []).fails
    for edge, x in product((1, 4), (20.0 - found.splice_spacing, 21.0 + found.splice_spacing)):
        assert not judged(rope, [([edge], x)]).fails


def test_each_site_has_what_assess_leaves_it_to_spare():
    damage = [
        Break("1-3", 0.0, id="bad"),
        Break(5, 300.0, id="middle"),
        Break(10, 600.0, id="edge"),
    ]
    rope = STRIP.replace(required_safety_factor=4.6, breaks=damage)
    listed = survey(rope)
    spare = {item.site.ids[0]: spare_at(listed.mended, item) for item in listed.damage}
    assert {name: own.count for name, own in spare.items()} == {"bad": None, "edge": 1, "middle": 2}
    mended = rope.replace(breaks=damage[1:])
    for cables in ([3, 4], [4, 6], [6, 7]):
        assert not judged(mended, [(cables, 300.0)]).fails
    for own in (spare["edge"], spare["middle"]):
        assert len(own.failing.breaks) == own.count + 1
        assert judged(mended, [(own.failing.cables, own.site.start)]).fails


def test_in_layers_the_worst_neighbours_count():
    rope = STAY.replace(layout=Grid(3, 3, 0.0099), breaks=[Break(5, 0.0)])
    pairs = {"row": [4, 6], "bend": [2, 4], "corner": [1, 2]}
    factors = {
        name: judged(rope, [(own, 0.0)]).residual_safety_factor for name, own in pairs.items()
    }
    weakest, strongest = min(factors.values()), max(factors.values())
    assert weakest < 0.97 * strongest
    found = fdsolve.allow(rope.replace(required_safety_factor=(weakest + strongest) / 2), most=1)
    assert found.sites[0].to_spare == 1


def test_what_is_spared_only_by_debonding_is_a_doubt_and_a_failing_case_is_told():
    debonded = Zone("1-6", -1.0, 1.0, rubber_factor=0.05)
    rope = STAY.replace(layout=Grid(3, 2, 0.0099), load=Load(total=30e3), zones=[debonded])
    rope = rope.replace(breaks=[Break(1, 0.0), Break("1-3", 90.0)], required_safety_factor=8.9)
    found = fdsolve.allow(rope, most=1)
    assert [site.to_spare for site in found.sites] == [None, 0]
    assert judged(rope.replace(zones=(), breaks=rope.breaks[:1]), []).fails
    assert "With its own damage the rope FAILS already" in found.warnings[0]
    assert "what the damage has to spare rests on a length, on debonding" in found.warnings[1]


def test_counts_that_would_tear_if_staggered_are_a_doubt():
    rubber = Rubber(5e6, shear_strength=9e6)
    rope = STAY.replace(layout=Grid(3, 2, 0.0099), rubber=rubber, load=Load(total=30e3))
    found = fdsolve.allow(rope.replace(required_safety_factor=5), most=2)
    assert found.allowed == 2
    assert judged(found.case, [([1], 0.0), ([2], 0.01)]).fails
    assert any("only for breaks in exactly one section" in text for text in found.warnings)


def test_what_is_spared_only_because_another_break_shields_the_site_is_a_doubt():
    """Two breaks in one cable relieve each other."""
    rope = STAY.replace(layout=Grid(3, 2, 0.0099), load=Load(total=30e3))
    alone, both = (judged(rope, [([1], x) for x in own]) for own in ((0.0,), (0.0, 0.3)))
    between = (alone.residual_safety_factor + both.residual_safety_factor) / 2
    listed = survey(both.rope.replace(required_safety_factor=between))
    assert alone.residual_safety_factor < between
    assert spare_at(listed.mended, listed.damage[0]).by_damage
