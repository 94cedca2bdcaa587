"""The reference for the open model is itself held to values from elsewhere.

The tabled values come from a separate solution on very fine meshes, which is good to about 1e-7.
"""

import math
from dataclasses import replace

import numpy as np
import pytest
from exact import Exact
from open_reference import OpenReference
from pytest import approx
from ropes import probes, random_rope
from scipy.integrate import quad
from scipy.special import i0e

import fdsolve as fd

P, DAY = 5e3, 86400.0
HOIST = fd.Rope(
    fd.Flat(12, 0.015),
    fd.Cable(8.25e-3, stiffness=5e6),
    fd.Rubber(5e6, thickness=0.025),
    20.0,
    fd.Load(per_cable=P),
)
STAY = fd.Rope(
    fd.Grid(5, 4, 9.9e-3),
    fd.Cable(8.25e-3, modulus=1e11),
    fd.Rubber(5e6),
    5.0,
    fd.Load(per_cable=P),
)
SKEWED = fd.End(tilt=math.radians(0.3))


def assert_factors(reference, x, factors, side="right"):
    found = reference.force(x, side)[0, np.array(list(factors)) - 1] / P
    assert found == approx(list(factors.values()), abs=1e-6)


@pytest.mark.parametrize(
    ("end", "factors", "opening"),
    [
        (SKEWED, {10: 1.466145, 12: 1.642258}, 0.82364e-3),
        ("clamped", {10: 1.316284, 12: 1.368592}, 0.71626e-3),
        (fd.End(tilt="free"), {10: 1.352863, 12: 1.435390}, 0.74247e-3),
        ("equalised", {10: 1.431193, 12: 1.483677}, 1.02345e-3),
    ],
)
def test_a_break_near_each_kind_of_end(end, factors, opening):
    reference = OpenReference(HOIST.replace(ends=("clamped", end)).with_break(11, 19.7))
    assert_factors(reference, 19.7, factors)
    assert reference.opening(11, 19.7, 19.7) == approx(opening, abs=1e-8)


def test_offsets_springs_and_pulls():
    cables = [
        fd.EndCables(1, offset=0.5e-3),
        fd.EndCables("5-6", spring=2e6),
        fd.EndCables(12, force=1e3),
    ]
    reference = OpenReference(HOIST.replace(ends=("clamped", fd.End(cables=cables))))
    assert_factors(reference, 20.0, {1: 1.883509, 5: 0.196321, 11: 1.526135, 12: 0.2})


def test_a_load_a_socket_and_a_slit():
    loaded = OpenReference(HOIST.with_zone(fd.Zone("1-3", 9.0, 11.0, load=2e3)))
    assert_factors(loaded, 9.0, {1: 1.372610, 12: 1.125444})
    assert_factors(loaded, 11.0, {1: 0.827390, 12: 1.074556})
    socket = OpenReference(HOIST.with_zone(fd.Zone("all", 0, 0.5, ground=40e6)).with_break(1, 0.6))
    assert_factors(socket, 0.0, {1: 0.172836, 2: 0.507492, 12: 0.468940})
    assert_factors(socket, 0.6, {2: 1.496257})
    slit = fd.Zone(start=9.5, end=10.5, between=(6, 7), rubber_factor=0.0)
    slit = OpenReference(HOIST.with_zone(slit).with_break(6, 10.0))
    assert_factors(slit, 10.0, {5: 1.507255, 7: 1.098806})
    assert slit.opening(6, 10.0, 10.0) == approx(1.12274e-3, abs=1e-8)


def test_a_rope_that_shifts_and_twists():
    cable = replace(HOIST.cable, torque_arm=0.7e-3)
    hanging = OpenReference(
        HOIST.replace(cable=cable, length=math.inf, sideways="free").with_break(1, 0.0)
    )
    assert_factors(hanging, 0.0, {2: 1.637436})
    assert hanging.opening(1, 0.0, 0.0) == approx(1.28889e-3, abs=1e-8)
    assert hanging.movement(0.0)[0, 0] == approx(-2.12388e-3, abs=1e-8)
    assert abs(hanging.movement(400.0)[0, 2]) == approx(0.0237083, abs=1e-7)
    stay = OpenReference(STAY.replace(sideways="free").with_break(1, 1.0))
    assert_factors(stay, 1.0, {2: 1.302201})
    assert stay.movement(1.0)[0] == approx([-0.26947e-3, -0.26920e-3, 0.0036915], rel=2e-5)


def test_creep_in_a_stay():
    terms = [fd.Relaxation(0.3, DAY), fd.Relaxation(0.4, 1000 * DAY)]
    rope = STAY.replace(rubber=fd.Rubber(5e6, relaxation=terms), age=1000 * DAY)
    reference = OpenReference(rope.with_break(1, 2.0).with_break(11, 2.3))
    assert_factors(reference, 2.0, {2: 1.318928, 6: 1.339864})
    assert reference.opening(1, 2.0, 2.0) == approx(0.90945e-3, abs=1e-8)


def test_a_lone_break_creeps_open_as_its_closed_form_says():
    share, age = 0.6, 2.5
    rubber = replace(HOIST.rubber, relaxation=[fd.Relaxation(share, 1.0)])
    rope = HOIST.replace(layout=fd.Flat(2, 0.015), rubber=rubber, length=math.inf).with_break(1, 0)
    new, old = (OpenReference(rope.replace(age=t)).opening(1, 0.0, 0.0) for t in (None, age))

    def kernel(t):
        return math.exp(-(1 - share) * t) * i0e(share * t / 2)

    assert old / new == approx(kernel(age) + quad(kernel, 0, age)[0], rel=1e-8)


@pytest.mark.parametrize("seed", range(6))
def test_it_agrees_with_the_mesh_free_solution(seed):
    rope = random_rope(seed).replace(drums=[])
    ours, exact, x = OpenReference(rope), Exact(rope), probes(rope)
    assert ours.force(x) == approx(exact.force(x), abs=1e-7 * np.abs(exact.force(x)).max())
    assert ours.shear_angle(x) == approx(exact.shear_angle(x), abs=1e-8)
