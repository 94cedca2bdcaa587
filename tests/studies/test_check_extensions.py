"""`check` on ropes with ends, loads, a socket, a slit, sideways freedom and an age."""

import functools
import math

import pytest
from open_reference import OpenReference
from pytest import approx
from ropes import P, flat

from fdsolve import End, Zone, check
from fdsolve.solution.rope import RopeSolution
from fdsolve.studies.check import exact_results
from fdsolve.studies.check.convergence import Convergence
from fdsolve.studies.check.exact_results import CREEP, INVARIANT, SHIFT, TWIST
from fdsolve.studies.validate.cases import creeping, spliced_belt, twisting_rope
from fdsolve.validation import EigenSeries

CLAMPED, ENDLESS = flat(3, 2.0).with_break(1, 1.5), flat(3).with_break(1, 0.0)
FREE = ENDLESS.replace(cable=twisting_rope().cable, sideways="free")
COSINE = "Cosine series for ends and loads"
EVERY_ROPE = ("Your formula", "Mesh refinement", "Equilibrium", "Residual", "The condensed")
ROPES = {
    "ends": (CLAMPED.replace(ends=("equalised", End(tilt=2e-3))), {COSINE, INVARIANT}),
    "load": (CLAMPED.with_zone(Zone(2, 0.5, 1.0, load=2e3)), {COSINE, INVARIANT}),
    "ground": (CLAMPED.with_zone(Zone("1-2", 0.0, 0.5, ground=4e7)), {INVARIANT}),
    "slit": (CLAMPED.with_zone(Zone(start=1.0, between=(2, 3), rubber_factor=0)), {INVARIANT}),
    "free": (FREE, {"Series for a free row", SHIFT, TWIST}),
    "age": (creeping(ENDLESS, 2.0, (0.6, 1.0)), {CREEP}),
}


@pytest.mark.parametrize(("rope", "forms"), ROPES.values(), ids=ROPES)
def test_a_right_formula_converges_and_only_the_forms_that_cover_the_rope_are_used(rope, forms):
    forces = functools.cache(OpenReference(rope).force)
    outcome = check(rope, lambda cable, x: forces(x)[0, cable - 1], within=1e-6)
    assert (outcome.agrees, outcome.conclusive, outcome.approximations) == (True, True, [])
    assert outcome.comparisons[0].order == approx(2, abs=0.05)
    assert {c.name for c in outcome.comparisons if not c.name.startswith(EVERY_ROPE)} == forms


def test_a_load_past_a_cords_end_is_no_false_alarm():
    assert check(spliced_belt().with_zone(Zone(2, 0.5, 1.6, load=2e3))).agrees


def test_an_end_is_a_disturbance():
    tilted = flat(3, 2.0, ends=("clamped", End(tilt=1e-7)))
    outcome = check(tilted, lambda cable, x: P)
    assert (outcome.agrees, outcome.conclusive, outcome.exact) == (True, False, False)
    assert outcome.comparisons[0].share_of_disturbance == approx(1)


def test_an_elastic_formula_is_exact_for_relaxed_rubber_and_not_on_the_way_there():
    def elastic(modulus):
        """The opening goes as one over the root of the rubber's modulus."""
        return lambda cable, x: EigenSeries(ENDLESS).openings[0] / math.sqrt(modulus)

    relaxed = check(creeping(ENDLESS, math.inf, (0.6, 1.0)), elastic(0.4), quantity="opening")
    assert (relaxed.agrees, relaxed.exact, relaxed.only_itself) == (True, True, False)
    at_that_age = elastic(0.4 + 0.6 * math.exp(-2))
    assert not check(ROPES["age"][0], at_that_age, quantity="opening").agrees


@pytest.mark.parametrize("field", ["shift", "twist"])
def test_a_slip_in_our_own_movement_is_caught(monkeypatch, field):
    right = getattr(RopeSolution, field)
    monkeypatch.setattr(RopeSolution, field, lambda *arguments: 1.0001 * right(*arguments))
    assert not getattr(exact_results, field)(Convergence(FREE), field).agrees
