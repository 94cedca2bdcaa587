"""Seeded random ropes with the open model's ends, loads, slits, sideways freedom and creep.

Each is a damaged rope of any layout. Both methods must lie within their own error estimate of the
reference. To try other seeds than the committed ones, set FDSOLVE_SEEDS to a range such as 10:90.
"""

import math
from dataclasses import replace

import numpy as np
import pytest
from open_reference import OpenReference, mean_force_after_snap
from pytest import approx
from ropes import P, flat, probes, random_rope
from seeds import seeds

import fdsolve as fd
from fdsolve.errors import CaseError, NoSolutionError
from fdsolve.scheme.model import Model

REFERENCE_ERROR = 3e-8  # of the largest value


def pick(random, *options):
    return options[random.integers(len(options))]


def stretch(random, rope):
    """Returns a stretch at an end or near some damage."""
    near = pick(random, 0.0, rope.length, *(item.at for item in rope.breaks))
    length = min(random.uniform(0.05, 2), rope.length / 2)
    start = float(np.clip(near + random.uniform(-2, 1), 0, rope.length - length))
    return start, start + length


def some_cables(random, rope):
    return (random.permutation(rope.layout.count)[: random.integers(1, 4)] + 1).tolist()


def with_ends(random, rope):
    def end():
        if random.integers(4) == 0:
            return "equalised"
        tilts = {
            name: pick(random, 0.0, "free", random.uniform(-5e-3, 5e-3))
            for name, place in (("tilt", rope.cross_section.y), ("tilt_up", rope.cross_section.z))
            if np.ptp(place)
        }
        offset, spring = random.uniform(-3e-4, 3e-4), 10 ** random.uniform(5, 9)
        ties = [
            {"offset": offset},
            {"spring": spring},
            {"spring": spring, "offset": offset},
            {"force": 0.0},
            {"force": random.uniform(0, 2 * P)},
        ]
        named = some_cables(random, rope)[random.integers(2) :]
        return fd.End(**tilts, cables=[fd.EndCables(c, **pick(random, *ties)) for c in named])

    return rope.replace(ends=tuple("open" if is_open else end() for is_open in rope.open_ends))


def with_loads(random, rope):
    (start, end), cables = stretch(random, rope), some_cables(random, rope)
    one, other, *each = random.uniform(-1e3, 2e3, 2 + len(cables)).tolist()
    load = pick(random, one, each, fd.Table([(start, one), (end, other)]))
    return rope.with_zone(fd.Zone(cables, start, end, load=load))


def with_ground(random, rope):
    cables = pick(random, "all", some_cables(random, rope))
    ground = 10 ** random.uniform(5, 8)
    # The ground would take many times the load from a rope that has stretched far before it.
    start, end = stretch(random, rope.replace(length=min(rope.length, 8.0), breaks=[], zones=[]))
    return rope.with_zone(fd.Zone(cables, start, end, ground=ground))


def with_slit(random, rope):
    if isinstance(rope.layout, fd.Flat) and random.integers(2):
        rope = rope.replace(rubber=fd.Rubber(rope.rubber.shear_modulus, cover=5e-3))
    first = random.integers(1, rope.layout.count)
    pair = (first, first + 1) if rope.cover else pick(random, *rope.cross_section.links)
    start, end = stretch(random, rope)
    factor = pick(random, 0.0, 0.0, 0.2)
    slit = fd.Zone(start=start, end=end, between=tuple(map(int, pair)), rubber_factor=factor)
    return rope.with_zone(slit)


def free_sideways(random, rope):
    arm = pick(random, 0.0, 0.7e-3, 0.7e-3)
    if isinstance(rope.layout, fd.Custom):
        cords = [replace(c, torque_arm=random.uniform(-arm, arm)) for c in rope.layout.cables]
        return rope.replace(layout=fd.Custom(cords), sideways="free")
    lay = pick(random, "alternating", "alternating", "same")
    return rope.replace(cable=replace(rope.cable, torque_arm=arm, lay=lay), sideways="free")


def creeping(random, rope):
    shares = pick(random, [0.6], [0.3, 0.4], [0.1, 0.85])
    terms = [fd.Relaxation(share, 10 ** random.uniform(0, 4)) for share in shares]
    age = pick(random, math.inf, *10 ** random.uniform(-1, 5, 5))
    return rope.replace(rubber=replace(rope.rubber, relaxation=terms), age=age)


def softening(random, rope):
    """The law is smooth, so the reference is as good as on a linear rope."""
    modulus, bend = rope.rubber.shear_modulus, random.uniform(0.05, 0.3)

    def curve(angle):
        return modulus * (0.7 * bend * np.tanh(angle / bend) + 0.3 * angle)

    return rope.replace(rubber=replace(rope.rubber, shear_modulus=None, curve=curve))


KINDS = {
    "ends": [with_ends],
    "loads": [with_loads],
    "ground": [with_ground],
    "slit": [with_slit],
    "held-all": [with_slit, with_ends, with_loads, with_ground],
    "held-softening": [with_slit, with_ends, with_loads, with_ground, softening],
    "free": [free_sideways],
    "free-all": [with_slit, with_ends, with_loads, free_sideways],
    "free-softening": [with_ends, free_sideways, softening],
    "creep": [creeping],
    "creep-held-all": [with_slit, with_ends, with_loads, with_ground, creeping],
    "creep-free": [with_ends, free_sideways, creeping],
}

FEWER_SEEDS = {  # for the kinds that take a second or more
    "held-softening": 2,
    "free-softening": 2,
    "creep": 2,
    "creep-held-all": 2,
    "creep-free": 1,
}


def open_rope(kind, seed):
    """Returns the first rope of that kind that the seed draws and that is not refused."""
    random = np.random.default_rng([seed, *kind.encode()])
    for _ in range(50):
        rope = random_rope(random.integers(10**6)).replace(drums=[])
        try:
            for change in KINDS[kind]:
                rope = change(random, rope)
            Model(rope.replace(age=None))
            return rope
        except (CaseError, NoSolutionError) as error:
            refusal = error
    raise refusal


def assert_within_estimate(result, reference, x):
    rope, share = result.case, result.error_estimate + REFERENCE_ERROR
    force, angle = reference.force(x), reference.shear_angle(x)
    allowed = share * max(result.max_force.value, -result.min_force.value)
    assert result.force(x) == approx(force, abs=allowed)
    assert result.max_force.value >= force.max() - allowed
    allowed = share * result.max_shear.angle + 1e-9
    assert result.shear_angle(x) == approx(angle, abs=allowed)
    assert result.max_shear.angle >= np.abs(angle).max() - allowed

    widest = max((abs(item.opening) for item in result.breaks), default=0)
    for item in rope.breaks:
        for cable in rope.cable_numbers(item.cable):
            if (opening := reference.opening(cable, item.at, item.at + item.length)) is not None:
                found = [b.opening for b in result.breaks if (b.cable, b.x) == (cable, item.at)]
                assert min(abs(f - opening) for f in found) <= share * widest + 1e-11

    if not rope.open_ends[0]:
        there = np.abs(force) > 1e-6 * P  # a missing piece may have nothing to give it a place
        moved = reference.displacement(x)[there]
        assert result.displacement(x)[there] == approx(moved, abs=10 * share * np.abs(moved).max())
    if rope.sideways == "free":
        # The estimate does not speak of these, but they are integrals of what it does speak of.
        moved = reference.movement(x)
        shift, twist = moved[:, :2], moved[:, 2]
        assert result.shift(x) == approx(shift, abs=10 * share * np.abs(shift).max() + 1e-8)
        assert result.twist(x) == approx(twist, abs=10 * share * np.abs(twist).max() + 1e-6)


@pytest.mark.parametrize(
    ("kind", "seed"), [(kind, seed) for kind in KINDS for seed in seeds(FEWER_SEEDS.get(kind, 4))]
)
def test_the_estimate_bounds_the_error_of_both_methods(kind, seed):
    rope = open_rope(kind, seed)
    reference, x = OpenReference(rope), probes(rope)
    tolerance = 1e-6 if seed % 2 and rope.linear and rope.age is None else 1e-4
    for method in ("spsolve", "condensed"):
        result = fd.solve(rope, tolerance, method)
        assert result.error_estimate <= tolerance
        assert_within_estimate(result, reference, x)


def short_rope(seed, **changes):
    """Returns three cables with a break, and the new ends, loads, ground and a slit close by."""
    random = np.random.default_rng(seed)
    for _ in range(50):
        rope = flat(3, 1.2, breaks=[fd.Break(random.integers(1, 4), random.uniform(0.3, 0.9))])
        try:
            for change in (with_ends, pick(random, with_loads, with_ground, with_slit)):
                rope = change(random, rope)
            Model(rope := rope.replace(**changes))
            return rope
        except (CaseError, NoSolutionError) as error:
            refusal = error
    raise refusal


@pytest.mark.parametrize("seed", seeds(3))
def test_a_snap_follows_the_modes_of_the_reference(seed):
    """The wave crosses the rope 2.6 times. The tolerance is for the peak; a mean needs none."""
    rope = short_rope(seed)
    sudden = [replace(item, sudden=True) for item in rope.breaks]
    rope = rope.replace(cable=replace(rope.cable, mass=0.45), breaks=sudden)
    snap, x = fd.transient(rope, duration=9e-4, tolerance=0.5), np.array([0.03, 0.6, 1.17])
    mean = np.trapezoid(snap.force(x), snap.time, axis=0) / snap.time[-1]
    assert mean == approx(mean_force_after_snap(rope, x, snap.time[-1]), abs=2e-3 * P)


@pytest.mark.parametrize("seed", seeds(3))
def test_cables_go_slack_as_in_the_reference(seed):
    """The tilt puts an edge cable in compression. At such a kink the reference is less exact."""
    rope = short_rope(seed)
    cable = replace(rope.cable, compression_ratio=0.05)
    rope = rope.replace(cable=cable, ends=(rope.ends[0], fd.End(tilt=0.1 * (-1) ** seed)))
    result, x = fd.solve(rope), probes(rope)
    assert result.slack
    assert result.force(x) == approx(OpenReference(rope).force(x), abs=0.01 * P)


def under(rope, factor):
    """Returns the rope with this factor on all of its forces."""

    def scaled(law):
        if isinstance(law, fd.Table):
            return fd.Table([(x, factor * value) for x, value in law.points])
        return np.multiply(factor, law).tolist()

    def end(stated):
        if isinstance(stated, str):
            return stated
        return replace(
            stated, cables=[replace(c, force=c.force and factor * c.force) for c in stated.cables]
        )

    zones = [zone if zone.between else replace(zone, load=scaled(zone.load)) for zone in rope.zones]
    load = fd.Load(per_cable=factor * rope.load.per_cable)
    return rope.replace(load=load, zones=zones, ends=tuple(map(end, rope.ends)))


@pytest.mark.parametrize("seed", seeds(4))
def test_the_reference_slides_just_above_the_load_that_pulls_out(seed):
    """Every cable is broken. With a trace of hardening, sliding shows as a vast shear angle."""
    places = np.random.default_rng(seed).permutation([0.2, 0.6, 1.0])
    breaks = [fd.Break(cable, at) for cable, at in enumerate(places, 1)]
    rope = short_rope(seed, breaks=breaks)
    thickness, most = 0.025, 5e6
    flowing = rope.replace(rubber=fd.Rubber(5e6, thickness=thickness, yield_stress=most))
    factor = fd.solve(flowing).pull_out_safety_factor.value
    hardening = fd.Rubber(curve=[(1.0, most), (1e6, 2 * most)], thickness=thickness)
    below, above = (
        OpenReference(under(rope.replace(rubber=hardening), share * factor)).shear_angle(
            probes(rope)
        )
        for share in (0.99, 1.01)
    )
    assert np.abs(below).max() < 1e2
    assert np.abs(above).max() > 1e3


@pytest.mark.parametrize("seed", seeds(2))
def test_a_belts_splice_takes_loads_slits_and_ends_as_a_lone_splice_does(seed):
    """The reference solves the lone splice, in which the cords that leave are 5 to 8."""
    random = np.random.default_rng(seed)
    load, tilt, cord = random.uniform(1e3, 3e3), random.uniform(-5e-3, 5e-3), 1 + seed % 3

    def rope(leaving, **parts):
        slit = fd.Zone(start=2.1, end=2.6, between=(leaving, leaving + 1), rubber_factor=0.0)
        belt_end = "arriving" if leaving == cord else None
        zones = [fd.Zone(cord, 0.6, 1.4, load=load, belt_end=belt_end), slit]
        zones.append(fd.Zone(leaving, 2.2, 2.9, load=-load, ground=1e5))
        end = fd.End(tilt=tilt, cables=[fd.EndCables(leaving, spring=1e6)])
        return flat(4, 3.0).replace(zones=zones, ends=("equalised", end), **parts)

    belt = rope(cord, splices=[fd.BeltSplice(1.0, 2, 0.5, butt_gap=0.02)])
    lone = OpenReference(
        rope(4 + cord, layout=fd.Splice(4, 0.015, 2, 0.5, butt_gap=0.02, start=1.0))
    )
    result = fd.solve(belt, 1e-6)
    for x, cords in ((0.7, slice(4)), (1.2, slice(8)), (1.8, slice(8)), (2.4, slice(4, 8))):
        assert result.force(x) == approx(lone.force(x)[0, cords], abs=3e-6 * P)
