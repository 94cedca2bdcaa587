"""What must hold for the verdict on a belt that has everything at once, through the public API.

The seeded belts combine splices, covers, yielding, tearing and load cases. To try other seeds
than the committed ones, set FDSOLVE_SEEDS to a range such as 10:40.
"""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from pytest import approx
from seeds import seeds

import fdsolve as fd

LENGTH = 300.0
SPLICE_LENGTH = 1.0
CORD = fd.Cable(7e-3, stiffness=2.7e6, breaking_force=41e3)
OF_THE_ROPE = 2e-3  # two strengths, each promised to 1e-3
OF_A_SITE = 0.02  # two strengths, each promised to 1 %

every_belt = pytest.mark.parametrize("seed", seeds(4))


@cache
def belt(seed):
    """Returns a loop with a splice, a break just before that, and a cluster far from it.

    Of four seeds in a row, one has covers, yielding and tearing, and the others each lack one.
    """
    random = np.random.default_rng(seed)
    covered, yields, tears = (feature != seed % 4 for feature in range(3))
    count = int(random.choice([6, 8]))
    rubber = fd.Rubber(
        random.uniform(0.9e6, 1.6e6),
        cover=fd.Cover(top=8e-3, bottom=6e-3, edge=0.012) if covered else None,
        pull_out=random.uniform(70e3, 110e3) if yields else None,
        shear_strength=random.uniform(1.5e6, 2.2e6) if tears else None,
    )
    splice = fd.BeltSplice(random.uniform(20, 40), 2, SPLICE_LENGTH / 2, butt_gap=0.02, id="S")
    near, first, thin = random.integers(1, count, 3).tolist()
    beside, cluster = splice.at - random.uniform(0.15, 0.5), random.uniform(90, 130)
    breaks = [
        fd.Break(near, beside, id="near"),
        fd.Break(first, cluster, random.choice([0.0, 0.05]), id="far"),
    ]
    start = cluster + random.uniform(0.1, 0.4)
    zones = [
        fd.Zone(thin, start, start + 0.2, stiffness_factor=random.uniform(0.5, 0.9), id="thin")
    ]
    return fd.Rope(
        fd.Flat(count, 0.015),
        CORD,
        rubber,
        LENGTH,
        fd.Load(total=count * 4e3),
        ends="loop",
        splices=[splice],
        breaks=breaks,
        zones=zones,
        required_safety_factor=random.uniform(3, 5),
        load_cases=[start_up(random), transition("head", 0.3)][: 1 + seed % 2],
    )


def start_up(random):
    """Returns a load case that has the least margin, though it requires less."""
    load = fd.Load(per_cable=random.uniform(9e3, 10e3))
    return fd.LoadCase("start-up", load=load, required_safety_factor=random.uniform(2.5, 2.9))


def transition(name, length):
    return fd.LoadCase(name, transition=fd.Transition(length, math.radians(40), 0.04))


@cache
def verdict_on(seed):
    return fd.assess(belt(seed)).summary()


def by_ids(verdict):
    """Returns the sites under the ids that they hold; a place with no damage has none."""
    return {frozenset(site["ids"]): site for site in verdict["sites"] if site["ids"]}


def assert_same_limits(one, other):
    for ours, theirs in zip(one["limits"], other["limits"], strict=True):
        assert (ours["name"], ours["required"]) == (theirs["name"], theirs["required"])
        factor = theirs["safety_factor"]
        assert ours["safety_factor"] == (factor and approx(factor, rel=OF_THE_ROPE))


def assert_same_site(one, other):
    assert one["load_case"] == other["load_case"]
    assert one["strength"] == approx(other["strength"], rel=OF_A_SITE)
    assert bool(one["tearing"]) == bool(other["tearing"])
    if one["tearing"]:
        assert one["tearing"]["tension"] == approx(other["tearing"]["tension"], rel=OF_A_SITE)


def assert_same_verdict(one, other):
    for key in ("passes", "limited_by", "load_case", "in_doubt", "mode"):
        assert one[key] == other[key], key
    for key in ("strength", "undamaged_strength", "margin"):
        assert one[key] == approx(other[key], rel=OF_THE_ROPE), key
    assert_same_limits(one, other)
    for ours, theirs in zip(one["load_cases"], other["load_cases"], strict=True):
        assert ours["strength"] == approx(theirs["strength"], rel=OF_THE_ROPE)
    ours, theirs = by_ids(one), by_ids(other)
    assert ours.keys() == theirs.keys()
    for ids, site in ours.items():
        assert_same_site(site, theirs[ids])


def alone(rope, case):
    """Returns the verdict on the rope with that load case as its own, and with no other."""
    bend = replace(case, load=None, required_safety_factor=None)
    return fd.assess(
        rope.replace(
            load=case.load or rope.load,
            required_safety_factor=case.required_safety_factor or rope.required_safety_factor,
            load_cases=[bend] if case.transition or case.drum else [],
        )
    ).summary()


def assert_same_load_case(together, single):
    assert together["tension"] == approx(single["tension"])
    assert together["strength"] == approx(single["strength"], rel=OF_THE_ROPE)
    for key in ("required", "passes", "limited_by"):
        assert together[key] == single[key], key


@every_belt
def test_a_load_case_is_judged_as_that_case_alone(seed):
    rope, together = belt(seed), verdict_on(seed)
    case = rope.load_cases[0]
    single = alone(rope, case)
    assert together["load_case"] == case.name
    assert together["tension"] == approx(rope.layout.count * case.load.per_cable)
    assert_same_load_case(together["load_cases"][1], single["load_cases"][0])
    assert_same_limits(together, single)
    assert together["margin"] == approx(single["margin"], rel=OF_THE_ROPE)


@pytest.mark.parametrize("seed", seeds(1))
def test_load_cases_with_different_transitions_are_each_judged_as_alone(seed):
    cases = [transition("tail", 1.0), transition("head", 0.5)]
    rope = belt(4 * seed + 1).replace(
        load_cases=cases, layout=fd.Flat(16, 0.015), breaks=[], zones=[]
    )
    _, tail, head = fd.assess(rope).summary()["load_cases"]
    assert head["strength"] < 0.99 * tail["strength"]
    for together, case in zip((tail, head), cases, strict=True):
        assert_same_load_case(together, alone(rope, case)["load_cases"][1])


@every_belt
def test_the_verdict_does_not_depend_on_a_loops_origin(seed):
    rope = belt(seed)
    # The seam parts the splice from the break before it, cuts the splice, or cuts the cluster.
    splice = rope.splices[0]
    seam = [splice.at - 0.1, splice.at + 0.3, rope.zones[0].start + 0.1][seed % 3]

    def moved(x):
        return (x - seam) % LENGTH

    turned = rope.replace(
        breaks=[replace(item, at=moved(item.at)) for item in rope.breaks],
        zones=[
            replace(zone, start=moved(zone.start), end=moved(zone.start) + zone.end - zone.start)
            for zone in rope.zones
        ],
        splices=[replace(splice, at=moved(splice.at))],
    )
    assert_same_verdict(fd.assess(turned).summary(), verdict_on(seed))


@every_belt
def test_the_verdict_does_not_depend_on_mirroring_or_on_the_order_of_rows(seed):
    """The belt is mirrored both along and across, which leaves its splice's pattern as it is."""
    rope = belt(seed)

    def across(cord):
        return rope.layout.count + 1 - cord

    mirrored = rope.replace(
        breaks=[
            replace(item, cable=across(item.cable), at=LENGTH - item.at - item.length)
            for item in reversed(rope.breaks)
        ],
        zones=[
            replace(z, cables=across(z.cables), start=LENGTH - z.end, end=LENGTH - z.start)
            for z in rope.zones
        ],
        splices=[replace(item, at=LENGTH - item.at - SPLICE_LENGTH) for item in rope.splices],
    )
    assert_same_verdict(fd.assess(mirrored).summary(), verdict_on(seed))


@every_belt
def test_damage_far_away_leaves_a_site_as_it_was(seed):
    """The new damage is the worst, so the belt now parts there."""
    rope = belt(seed)
    worse = rope.replace(
        breaks=[fd.Break(f"1-{rope.layout.count - 2}", 220.0, id="new"), *rope.breaks]
    )
    after = fd.assess(worse).summary()
    assert after["sites"][0]["ids"] == ["new"]
    for ids, site in by_ids(verdict_on(seed)).items():
        assert_same_site(by_ids(after)[ids], site)
