"""The cascade, against reference values and against one run on the mesh-free solution."""

import dataclasses
import math

import numpy as np
import pytest
from exact import Exact
from pytest import approx
from ropes import YIELDING_BELT, flat, random_belt

from fdsolve import (
    Break,
    Cable,
    CaseError,
    Cord,
    Custom,
    Drum,
    Flat,
    Grid,
    Load,
    Rubber,
    Splice,
    Table,
    Zone,
    assess,
    solve,
)
from fdsolve.files.examples import load_example
from fdsolve.rope.case import Settings
from fdsolve.scheme.model import Model
from fdsolve.studies.assess.cascade import cascade
from fdsolve.studies.assess.failure.criterion import Criterion, Stop
from fdsolve.studies.assess.failure.resolving import Resolving

BELT = YIELDING_BELT.replace(rubber=Rubber(1.1e6), breaks=[])
RATED = Cable(8.25e-3, modulus=1e11, breaking_force=5e4)
BROKEN = {"breaks": [Break(11, 0.0)]}


@pytest.mark.parametrize(
    ("damage", "first", "share"),
    [
        ({}, 1.0, 1.0),
        (BROKEN, 0.748596, 0.748596),
        ({"zones": [Zone(11, 0.0, 0.02, stiffness_factor=0.1)]}, 0.109396, 0.748598),
        ({"zones": [Zone(11, 0.0, 0.02, stiffness_factor=0.8)]}, 0.802089, 0.802089),
        ({**BROKEN, "zones": [Zone(12, 0.3, 0.6, stiffness_factor=0.5)]}, 0.474148, 0.672098),
    ],
)
def test_reference_values(damage, first, share):
    found = assess(BELT.replace(**damage))
    assert found.intact_strength == 1092e3
    assert [found.first_failure, found.strength] == approx(
        [1092e3 * first, 1092e3 * share], rel=5e-6
    )
    assert found.residual_safety_factor == approx(found.strength / 630e3)
    assert [failure.tension for failure in found.sequence] == sorted(
        f.tension for f in found.sequence
    )


def by_brute_force(rope, x):
    """To the last cable, with no early stop. `x` are the places at which cables may fail."""
    held, tension = 0.0, rope.load.total
    for _ in range(3 * rope.layout.count):
        heavier = dataclasses.replace(rope.cable, weight=2 * rope.cable.weight)
        exact = Exact(rope)
        one = exact.force(x)
        rising = Exact(rope.replace(load=Load(total=2 * tension), cable=heavier)).force(x) - one
        sides = (x + np.array([[-1e-7], [1e-7]])) % (rope.length if rope.loop else 1e9)
        limit = np.tile(rope.cross_section.breaking_force, (2, len(x), 1))
        for zone in rope.zones:
            factor = zone.stiffness_factor if zone.strength_factor is None else zone.strength_factor
            limit[(zone.start < sides) & (sides < zone.end), zone.cables - 1] *= factor
        limit = limit.min(axis=0)
        with np.errstate(divide="ignore", invalid="ignore"):
            held = max(held, np.where(rising > 1e-3, 1 + (limit - one) / rising, np.inf).min())
        point, cable = np.unravel_index(((one + (held - 1) * rising) / limit).argmax(), limit.shape)
        rope = rope.with_break(cable + 1, x[point])
        cut = {
            n
            for b in rope.breaks
            if b.at <= x[point] <= b.at + b.length
            for n in rope.cable_numbers(b.cable)
        }
        if len(cut) == rope.layout.count:
            return held * tension
    raise AssertionError("the rope does not part")


@pytest.mark.parametrize(
    "changes",
    [
        {"breaks": [Break(1, 2.0), Break(3, 2.3, 0.1)]},
        {"breaks": [Break(2, 2.0)], "cable": dataclasses.replace(RATED, weight=500.0)},
        {"breaks": [Break(3, 2.0)], "drums": [Drum(1.0, 3.0, 0.7, "parabolic", crown=2e-3)]},
        {"breaks": [Break(1, 2.0)], "zones": [Zone(3, 1.0, 3.0, strength_factor=4.0)]},
        {
            "breaks": [Break(1, 0.02)],
            "zones": [Zone(2, 3.9, 4.0, stiffness_factor=0.4)],
            "ends": "loop",
        },
    ],
    ids=["cluster", "weight", "drum", "a strong cable stops the tear", "loop"],
)
def test_against_brute_force(changes):
    rope = flat(5, 4.0, cable=RATED, load=Load(total=5e4)).replace(**changes)
    found = assess(rope)
    x = np.unique([*np.linspace(0, 4, 41).round(9), *(f.x for f in found.sequence)])
    x = x[: len(x) - rope.loop]
    assert found.strength == approx(by_brute_force(rope, x), rel=found.error_estimate)
    assert found.error_estimate < 1e-3


def test_a_tear_that_stops_is_followed_on():
    """Three weak cables go at once, and the rope then holds what four broken ones leave."""
    weak = Zone("2-4", -0.01, 0.01, strength_factor=0.05)
    found = assess(flat(12, cable=RATED, breaks=[Break(1, 0.0)], zones=[weak]))
    assert [failure.cable for failure in found.sequence[:4]] == [2, 3, 4, 5]
    peak = Exact(flat(12, 100.0).with_break("1-4", 50.0)).force([50.0]).max()
    assert found.strength == approx(12 * 5e3 * 5e4 / peak, rel=found.error_estimate)


def test_a_cable_that_breaks_without_end_is_told_with_the_doubt_that_it_leaves():
    cords = [Cord(0.015 * n, breaking_force=1e4 if n == 1 else 5e4) for n in range(3)]
    found = assess(flat(3, layout=Custom(cords), cable=RATED))
    assert (found.first_failure, found.strength) == approx((3e4, 1e5), rel=1e-4)
    assert 0.1 <= found.error_estimate < 0.11  # all three together hold a tenth more
    assert "cable 2 would break into many pieces" in " ".join(found.warnings)


@pytest.mark.parametrize("seed", [4, 5])
def test_many_sites_by_superposition(monkeypatch, seed):
    rope = random_belt(seed, loop=seed % 2).replace(length=300.0)
    tension = rope.load.total
    monkeypatch.setattr("fdsolve.studies.assess.failure.site.RESOLVE_WORK", 0)
    found = assess(rope)
    one_by_one = cascade(Resolving(Model(rope), Settings(1e-5, "auto"), Criterion()))
    assert found.strength == approx(one_by_one.factor * tension, rel=found.error_estimate)
    assert found.first_failure == approx(one_by_one.first * tension, rel=1e-3)
    assert found.error_estimate < 1e-3
    for site in found.sites[:2]:
        alone = cascade(
            Resolving(Model(rope), Settings(1e-4, "auto"), Criterion(), site._site.region)
        )
        assert site.strength == approx(alone.factor * tension, rel=3e-3)


@pytest.mark.parametrize("ends", [("clamped", "open"), ("open", "clamped")])
@pytest.mark.parametrize("at", [0.05, 19.93])
def test_superposition_feels_a_clamp_and_not_an_open_end(monkeypatch, ends, at):
    """The weak piece goes early, so the strength is that of the rope with one more break."""
    monkeypatch.setattr("fdsolve.studies.assess.failure.site.RESOLVE_WORK", 0)
    weak = Zone(2, at, at + 0.02, stiffness_factor=0.1)
    rope = flat(12, 20.0, cable=RATED, ends=ends, breaks=[Break(1, at)], zones=[weak])
    (site,) = assess(rope).sites
    first = site.sequence[0]
    peak = Exact(rope.with_break(first.cable, first.x)).force([at, at + 0.02])[:, 2].max()
    assert (first.cable, site.strength) == (2, approx(6e4 * 5e4 / peak, rel=1e-3))


@pytest.mark.parametrize("forces", [(3e4, 5e4), (5e4, 3e4)])
def test_the_intact_strength_is_that_of_the_weaker_end(forces):
    cords = (
        Cord(0.0, end=3.0, breaking_force=forces[0]),
        Cord(0.015, start=1.0, breaking_force=forces[1]),
    )
    found = assess(flat(2, 4.0, layout=Custom(cords), cable=RATED))
    assert (found.intact_strength, found.strength) == approx((3e4, 3e4))


def test_yielding_raises_the_strength_and_the_peak_is_then_at_the_breaking_force():
    belt = YIELDING_BELT
    belt = belt.replace(rubber=Rubber(1.1e6, yield_stress=1e6, max_angle=10.0))
    found = assess(belt)
    assert found.strength > 1.08 * assess(belt.replace(rubber=Rubber(1.1e6))).strength
    at_limit = solve(belt.replace(load=Load(total=found.strength)), 1e-6)
    assert at_limit.max_force.value == approx(52e3, rel=found.error_estimate)


def test_a_cable_just_over_its_strength_is_found_to_the_full_tolerance():
    """Its error counts in the estimate. The reference peak is 1.700844 times 30 kN."""
    belt = YIELDING_BELT
    cable = dataclasses.replace(belt.cable, breaking_force=1.700844 * 30e3 / 1.008)
    step = Resolving(
        Model(belt.replace(cable=cable)), Settings(1e-4, "auto"), Criterion()
    ).next_step(1.0)
    assert step.error <= 1e-4
    assert step.factor == approx(1 / 1.008, rel=step.error)


def test_a_splice_pulls_out_or_breaks():
    splice = load_example("splice")
    pulled = assess(splice.replace(rubber=Rubber(1.1e6, yield_stress=1e6)))
    assert (pulled.mode, pulled.strength, pulled.sequence) == ("pull-out", approx(448.5e3), [])
    broken = assess(splice.replace(rubber=Rubber(1.1e6)))
    assert (broken.mode, broken.intact_strength) == ("cables", 24 * 41e3)
    assert broken.first_failure == approx(24 * 41e3 / 1.1676420, rel=1e-5)


@pytest.mark.parametrize("over", [0.99, 1.01])
def test_the_rubber_that_tears_first_is_warned_of(over):
    """Two cables part at the tension of one, and the flow is then beta times half of that."""
    rope = flat(2, cable=RATED).with_break(1, 0.0)
    beta = math.sqrt(2 * rope.cross_section.link_stiffness[0] / RATED.axial_stiffness)
    rubber = Rubber(5e6, thickness=0.025, shear_strength=over * beta * 2.5e4 / 0.025)
    warnings = assess(rope.replace(rubber=rubber)).warnings
    assert any("shear strength" in warning for warning in warnings) == (over < 1)


def test_what_is_needed_is_said():
    with pytest.raises(CaseError, match=r"(?s)breaking_force.*elongation"):
        assess(flat(3, 4.0, load=Load(elongation=1e-3)))


def test_a_zone_of_no_strength_is_a_missing_piece():
    rope = flat(5, 10.0, cable=RATED)
    found = assess(rope.with_zone(Zone(2, 4.0, 4.1, strength_factor=0.0)))
    peak = Exact(rope.with_break(2, 4.0, 0.1)).force(np.linspace(4, 4.1, 11)).max()
    assert found.strength == approx(25e3 * 5e4 / peak, rel=1e-4)


def test_a_cable_may_fail_beyond_an_open_end():
    weak = Zone(2, strength_factor=0.5)
    found = assess(flat(5, 3.0, cable=RATED, ends=("open", "open"), zones=[weak]))
    assert found.first_failure == approx(5 * 2.5e4)


@pytest.mark.parametrize("start", [0.0, 10.0, 29.75])
def test_an_evenly_loaded_weak_zone_breaks_in_its_middle(start):
    rope = flat(12, 30.0, cable=RATED, ends="loop")
    weak = rope.with_zone(Zone([5, 6], start, start + 0.5, strength_factor=0.5))
    peak = Exact(rope.with_break([5, 6], 3.0)).force([3.0]).max()
    assert assess(weak).strength == approx(6e4 * 5e4 / peak, rel=1e-4)
    assert solve(weak).safety_factor.x == (start if start < 29 else 0.0)


@pytest.mark.parametrize("key", ["strength_factor", "stiffness_factor"])
def test_what_fails_beside_a_site_in_a_long_zone_is_that_sites(key):
    zone = Zone([3, 4, 7, 8], 50.02, 80.0, **{key: 0.6})
    rope = flat(12, 100.0, cable=RATED, breaks=[Break([5, 6], 50.0)], zones=[zone])
    result, found = solve(rope), assess(rope)
    assert 1 / result.sites[0].severity == approx(result.safety_factor.value)
    assert (found.sites[0].cables, found.sites[0].strength) == (
        [5, 6],
        approx(found.strength, rel=0.01),
    )


def test_a_far_site_does_not_take_a_splices_pull_out():
    splice = Splice(8, 0.02, 2, 0.6, butt_gap=0.03, start=10.0)
    rubber = Rubber(1.1e6, yield_stress=1e6)
    rope = flat(8, cable=RATED, layout=splice, rubber=rubber, breaks=[Break(3, -30.0)])
    joint, far = assess(rope).sites
    alone = assess(rope.replace(layout=Flat(8, 0.02)))
    assert (joint.mode, far.mode) == ("pull-out", "cables")
    assert far.strength == approx(alone.strength, rel=0.01)


@pytest.mark.parametrize("x", [10.0, 0.0, 0.02, 40.0])
def test_a_joint_on_a_loops_seam_is_a_site_like_any_other(x):
    lane = [Cord(0.0, start=x, end=x + 20), Cord(0.0, start=x + 20, end=x + 59.98)]
    layout = Custom([*lane, Cord(0.015), Cord(0.03)])
    found = assess(flat(3, 60.0, layout=layout, cable=RATED, ends="loop"))
    assert sorted(site.end % 60 for site in found.sites) == approx(sorted([x, (x + 20) % 60]))
    assert found.intact_strength == 3 * 5e4


@pytest.mark.parametrize("length", [2.0, 5.0, 7.3])
@pytest.mark.parametrize("far", [False, True])
def test_a_strength_holds_right_up_to_either_clamp(length, far):
    """Beside the break, the cable is half as stiff and strong again."""
    points = [(length - 1, 1.0), (length, 1.5)] if far else [(0.0, 1.5), (1.0, 1.0)]
    zone = Zone(2, points[0][0], points[1][0], stiffness_factor=Table(points))
    rope = flat(3, length, cable=RATED, breaks=[Break(1, length * far)], zones=[zone])
    result = solve(rope.replace(rubber=Rubber(1.1e6)))
    x = np.linspace(0, length, 4001)
    force = result.force(x)
    force[:, 1] /= np.interp(x, *np.transpose(points))
    assert result.safety_factor.value == approx(5e4 / force.max(), rel=1e-4)


@pytest.mark.parametrize("load", [Load(per_cable=5e3), Load(total=30e3)])
@pytest.mark.parametrize("steps", [1, 3])
def test_a_test_piece_clamped_at_its_splices_edges_bears_one_ends_load(steps, load):
    rope = flat(6, 0.6 * steps, layout=Splice(6, 0.02, steps, 0.6), cable=RATED, load=load)
    result, longer = solve(rope), solve(rope.replace(length=rope.length + 1e-4))
    assert (result.tension, result.nominal_force) == approx((30e3, 5e3))
    assert result.max_force.load_factor == approx(longer.max_force.load_factor, rel=1e-3)


@pytest.mark.parametrize(
    "law", [lambda x: 0.6 if x < 2 else 0.3, lambda x: 0.6 if 1 < x <= 2 else 0.0]
)
def test_a_strength_that_jumps_at_its_zones_edge_counts_from_inside(law):
    result = solve(flat(3, 3.0, cable=RATED, zones=[Zone(1, 1.0, 2.0, strength_factor=law)]))
    assert result.safety_factor.value == approx(0.6 * 5e4 / 5e3)


@pytest.mark.parametrize("at", [147.0, 149.0, 151.0])
def test_the_weakest_place_may_lie_between_a_station_and_a_probe(at):
    pit = Zone(1, 100.0, 200.0, strength_factor=lambda x: 0.01 + ((x - at) / 50) ** 2)
    rope = flat(1, 300.0, cable=RATED, zones=[pit, Zone(1, 148.0, 300.0, strain=1e-4)])
    assert solve(rope).safety_factor.value == approx(0.01 * 5e4 / 5e3)


@pytest.mark.parametrize(
    ("ends", "edges"),
    [("loop", [(2399.0, 2400.3), (0.3, 4.0)]), (None, [(0, 0.1 + 0.2), (0.3, 4)])],
)
def test_weak_zones_that_abut_do_not_multiply(ends, edges):
    zones = [Zone(1, *pair, strength_factor=0.5) for pair in edges]
    result = solve(flat(2, 2400.0, cable=RATED, ends=ends, zones=zones))
    assert result.safety_factor.value == approx(0.5 * 5e4 / 5e3)


@pytest.mark.parametrize("way", [-1, 1])
def test_a_strength_that_falls_to_nothing_at_a_break(way):
    """Of two cables, the broken one takes up its load as P (1 - exp(-beta x))."""
    law = Table(sorted([(0.0, 0.0), (2.0 * way, 1.0)]))
    zone = Zone(1, min(0, 2 * way), max(0, 2 * way), strength_factor=law)
    rope = flat(2, cable=RATED, breaks=[Break(1, 0.0)], zones=[zone])
    beta = math.sqrt(2 * rope.cross_section.link_stiffness[0] / RATED.axial_stiffness)
    result = solve(rope)
    assert result.safety_factor.value == approx(5e4 / 2 / (5e3 * beta), rel=result.error_estimate)


@pytest.mark.parametrize("ends", [(500.0, None), (None, -500.0)])
def test_a_weak_zone_far_out_on_an_endless_rope_is_its_sites_strength(ends):
    found = assess(flat(1, cable=RATED, zones=[Zone(1, *ends, strength_factor=0.5)]))
    assert (found.strength, found.sites[0].strength) == approx((2.5e4, 2.5e4))


def test_a_break_a_hair_from_a_station_is_made_on_it():
    """The cable that steps in stiffness fails just before the step. Mirror images must agree."""

    def strength(a, b, c):
        stepped = Zone(c, 0.0, 12.0, stiffness_factor=lambda x: np.where(x < 6.0, 0.3, 2.0))
        zones = [Zone(a, 0.0, 3.6, stiffness_factor=0.0), stepped]
        cable, rubber = Cable(0.008, stiffness=5e6, breaking_force=5e4), Rubber(5e6, thickness=0.02)
        rope = flat(4, layout=Grid(2, 2, 0.012, 0.014), cable=cable, rubber=rubber, zones=zones)
        breaks = [Break(a, 8.4), Break(b, 6.0)]
        return assess(rope.replace(breaks=breaks, load=Load(total=3e4))).strength

    assert strength(4, 2, 3) == approx(strength(1, 3, 2))


def test_a_long_gap_does_not_merge_the_sites_along_it():
    breaks = [Break(1, 10.0, 80.0), Break(5, 20.0), Break([7, 8], 60.0)]
    found = assess(flat(12, 100.0, cable=RATED, breaks=breaks))
    assert sorted(site.cables for site in found.sites) == [[1], [5], [7, 8]]
    peak = Exact(flat(12, 100.0, breaks=breaks)).force([20.0]).max()
    single = next(site for site in found.sites if site.cables == [5])
    assert single.strength == approx(6e4 * 5e4 / peak, rel=0.01)


def test_a_debonded_cable_that_breaks_is_gone():
    zones = [Zone(1, rubber_factor=0.0), Zone(1, 4.0, 5.0, stiffness_factor=0.5)]
    found = assess(flat(6, 10.0, cable=RATED, ends="loop", zones=zones))
    assert (found.sequence[0].cable, found.strength) == (1, approx(5 * 5e4))


@pytest.mark.parametrize("strain", [-2e-3, 2e-3])
def test_an_imposed_strain_is_not_raised_with_the_load_at_a_lesser_site(strain):
    """Cable 2 goes first and takes the rest with it. Its force is linear in the tension."""
    zone = Zone(2, 9.9, 10.1, strain=strain)
    site = flat(6, 100.0, cable=RATED, breaks=[Break(1, 10.0)], zones=[zone])
    one, two = (Exact(site.replace(load=Load(total=t))).force([10.0])[0, 1] for t in (1e5, 2e5))
    _, lesser = assess(site.with_break("1-4", 70.0)).sites
    assert lesser.first_failure == approx(1e5 * (1 + (5e4 - one) / (two - one)), rel=1e-3)


def within(rope, region, stop=None):
    trial = Resolving(Model(rope), Settings(1e-3, "auto"), Criterion(stop=stop), [region])
    return cascade(trial)


def test_a_splice_pulls_out_in_its_own_region():
    """Seven links, each 0.6 m long and 20 mm high, flow at 0.5 MPa."""
    rubber = Rubber(1.1e6, thickness=0.02, yield_stress=0.5e6)
    rope = flat(4, cable=RATED, layout=Splice(4, 0.02, 1, 0.6), rubber=rubber)
    run = within(rope, (0.0, 0.6))
    assert (run.deciding.event, run.factor * 2e4) == ("pull-out", approx(7 * 0.6 * 0.02 * 0.5e6))


def test_rubber_tears_in_a_region_whatever_it_bears_elsewhere():
    """Beside a break in one of two cables, the flow is beta times one cable's load."""
    softer = Zone("all", -20.0, 20.0, rubber_factor=0.25)
    rope = flat(2, cable=RATED, breaks=[Break(1, 0.0), Break(1, 50.0)], zones=[softer])
    beta = math.sqrt(2 * 0.25 * rope.cross_section.link_stiffness[0] / RATED.axial_stiffness)
    run = within(rope, (-1.0, 1.0), Stop("tearing", 3 * beta * 5e3 / 0.025))
    assert (run.deciding.event, run.factor) == ("tearing", approx(3, rel=2e-3))
    assert run.shear.x == 0


def test_the_shear_at_parting_is_that_after_the_early_breaks():
    """Two cables part at the tension of one, and the flow is then beta times half of that."""
    rope = flat(2, cable=RATED, zones=[Zone(1, 0.0, 0.01, strength_factor=0.1)])
    beta = math.sqrt(2 * rope.cross_section.link_stiffness[0] / RATED.axial_stiffness)
    assert assess(rope)._outcome.capacity.parting.shear.stress == approx(
        beta * 2.5e4 / 0.025, rel=1e-3
    )


@pytest.mark.parametrize("at", [99.9, 99.99])
def test_a_lesser_site_across_a_loops_seam_is_as_strong_as_anywhere_else(at):
    def strength(x):
        breaks = [Break(3, x), Break(4, (x + 0.15) % 100), Break("1-4", (x + 50) % 100)]
        rubber = Rubber(1.1e6, yield_stress=1e6)
        rope = flat(8, 100.0, cable=RATED, rubber=rubber, ends="loop", breaks=breaks)
        return assess(rope).sites[1].strength

    assert strength(at) == approx(strength(20.0), rel=1e-3)


def test_a_lesser_site_whose_rubber_tears_only_after_an_early_break(monkeypatch):
    monkeypatch.setattr("fdsolve.studies.assess.failure.site.RESOLVE_WORK", 0)
    soft = Zone(12, 0.3, 0.6, stiffness_factor=0.5)
    rubber, load = Rubber(1.1e6, shear_strength=3e6), Load(per_cable=3e3)
    alone = BELT.replace(**BROKEN, zones=[soft], rubber=rubber, load=load)
    first = assess(alone).sequence[0]
    stress = solve(alone.with_break(first.cable, first.x)).summary()["max_shear"]["stress"]
    _, lesser = assess(alone.with_break([1, 2, 3, 4], 40.0)).sites
    assert lesser._outcome.capacity.tearing.factor == approx(3e6 / stress, rel=1e-2)
