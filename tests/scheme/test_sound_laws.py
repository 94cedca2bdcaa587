"""A rubber's function need only hold up to the angle that the rope reaches."""

import math

import numpy as np
import pytest
from pytest import approx
from ropes import YIELDING_BELT

from fdsolve import Cable, Flat, Load, Rope, Rubber, solve
from fdsolve.errors import CaseError
from fdsolve.files.examples import load_example
from fdsolve.scheme.materials import ShearLaw

G, EF, GAP, HEIGHT = 1.1e6, 3.4e6, 7e-3, 0.015


def up_to_two(angle):
    if np.max(angle) > 2:
        raise ValueError("no data")
    return G * angle


# Each law, and its integral over the angle in units of G
SOUND = {
    "sinh": (lambda g: G * np.sinh(g), lambda g: math.cosh(g) - 1),
    "sinh of one number": (
        lambda g: G * math.sinh(9 * g) / 9,
        lambda g: (math.cosh(9 * g) - 1) / 81,
    ),
    "Gent": (lambda g: G * g / (1 - g * g / 30), lambda g: -15 * math.log(1 - g * g / 30)),
    "sine": (lambda g: G * np.sin(g), lambda g: 1 - math.cos(g)),
    "no data": (up_to_two, lambda g: g * g / 2),
}


def pair(curve, force):
    rubber = Rubber(curve=curve, thickness=HEIGHT)
    rope = Rope(Flat(2, 0.015), Cable(0.008, stiffness=EF), rubber, math.inf, Load(per_cable=force))
    return rope.with_break(1, 0.0)


def force_for(work):
    """The first integral of two cables: the rubber's work per length is P^2 / EF at the break."""
    return math.sqrt(EF * G * work * GAP * HEIGHT)


@pytest.mark.parametrize(
    ("name", "angle"),
    [("sinh", 5.0), ("sinh of one number", 0.4), ("Gent", 4.5), ("sine", 1.55), ("no data", 1.999)],
)
def test_a_law_is_solved_where_it_is_sound(name, angle):
    curve, work = SOUND[name]
    result = solve(pair(curve, force_for(work(angle))), 1e-5)
    assert result.max_shear.angle == approx(angle, rel=result.error_estimate)
    assert result.pull_out_safety_factor is None
    assert not result.yielded


@pytest.mark.parametrize("name", ["sinh", "Gent"])
def test_a_stiffening_rubber_concentrates_the_load(name):
    belt = YIELDING_BELT
    result = solve(belt.replace(rubber=Rubber(curve=SOUND[name][0])))
    linear = solve(belt.replace(rubber=Rubber(G)))
    assert result.max_force.value > linear.max_force.value
    assert result.max_shear.angle < linear.max_shear.angle


@pytest.mark.parametrize(
    ("curve", "words"),
    [
        (lambda g: G * np.sin(g), "angle 1.571 the function falls"),
        (up_to_two, "angle 2 the function fails with ValueError.'no data'"),
        (lambda g: G * g * (1 + 0 * np.sqrt(1.5 - g)), "angle 1.5 the function gives no number"),
        (lambda g: G * (g + (g > 0.3)), "angle 0.3 the function jumps"),
        (lambda g: G * np.minimum(g, 1) * (g < 2), "angle 2 the function falls"),
    ],
)
def test_a_result_past_the_fault_is_refused(curve, words):
    with pytest.raises(CaseError, match=words):
        solve(pair(curve, force_for(4.0)))


def test_a_pole_is_named():
    law = ShearLaw(Rubber(curve=SOUND["Gent"][0]))
    assert law.valid_angle == approx(math.sqrt(30), rel=2e-3)
    with pytest.raises(CaseError, match="blows up"):
        law.require_valid(5.5)


def test_only_a_law_that_ends_flat_pulls_out():
    splice = load_example("splice")
    flat = solve(splice.replace(rubber=Rubber(curve=lambda g: 1e6 * np.tanh(1.1 * g))))
    capped = solve(splice.replace(rubber=Rubber(curve=SOUND["Gent"][0], yield_stress=1e6)))
    for result in (flat, capped):
        assert result.pull_out_safety_factor.value * result.tension == approx(448.5e3, rel=1e-3)
    for curve in (up_to_two, lambda g: G * g):
        assert solve(splice.replace(rubber=Rubber(curve=curve))).pull_out_safety_factor is None


def test_a_function_is_sampled_once_unless_it_changes():
    calls, scale = [], [1.0]
    rubber = Rubber(
        curve=lambda g: calls.append(np.size(g)) or G * np.tanh(g / scale[0]) * scale[0]
    )
    ShearLaw(rubber)
    first = sum(calls)
    ShearLaw(rubber)
    assert sum(calls) - first < first / 10
    scale[0] = 2.0
    assert ShearLaw(rubber).most == approx(2.0)
