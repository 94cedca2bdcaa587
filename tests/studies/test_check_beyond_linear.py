"""`check` on ropes that yield, go slack, close on themselves or are spliced."""

import math

import pytest
from ropes import P, flat

from fdsolve import Break, Cable, Cord, Custom, Drum, Rubber, Splice, Table, Zone, check, solve
from fdsolve.errors import PullOutError
from fdsolve.studies.check import exact_results
from fdsolve.studies.check.exact_results import INVARIANT, PULL_OUT
from fdsolve.validation import _rubber

YIELDING = Rubber(5e6, thickness=0.025, yield_stress=2e5)
SLACK = Cable(8.25e-3, modulus=1e11, compression_ratio=0)
SPLICE = flat(2, layout=Splice(3, 0.02, 1, 2.0), rubber=YIELDING)
TWO, SERIES = "Two cables, one broken, any law", "Eigenfunction series"
CASES = {
    "two": (
        flat(2, rubber=YIELDING).with_break(2, 0.4),
        TWO,
        "rubber or the cables are not linear",
    ),
    "function": (
        flat(2, rubber=Rubber(curve=lambda a: 2e5 * math.atan(25 * a))).with_break(1, 0.0),
        TWO,
        "does not end flat",
    ),
    "within its linear range": (
        flat(3, rubber=Rubber(5e6, yield_stress=1e8), cable=SLACK).with_break(1, 0.0),
        SERIES,
        "a cable runs through",
    ),
    "slack": (
        flat(2, cable=SLACK, zones=[Zone(2, 0.5, 1.5, strain=-4e-3)]),
        "Two cables, one slack",
        "not linear",
    ),
    "lap": (
        flat(2, 3.0, layout=Custom([Cord(0.0, start=1.0), Cord(0.015, stiffness=2e6, end=1.5)])),
        "Volkersen's lap joint",
        "begin or end",
    ),
    "splice": (SPLICE, PULL_OUT, "exactly two cables"),
    "loop": (
        flat(
            4,
            2.5,
            ends="loop",
            breaks=[Break(1, 0.0), Break(2, 2.4)],
            zones=[Zone(3, 2.0, 2.9, strain=3e-4)],
            drums=[Drum(1.9, 2.0, 0.5, "conical", crown=2e-4)],
        ),
        "Eigenfunction series round a loop",
        "is a loop",
    ),
}


def verdicts(found):
    return {comparison.name: comparison.agrees for comparison in found.comparisons}


@pytest.mark.parametrize("name", CASES)
def test_what_applies_is_applied_and_the_rest_explained(name):
    case, applies, reason = CASES[name]
    found = check(case)
    assert found.agrees, str(found)
    assert {applies, INVARIANT} <= set(verdicts(found))
    assert reason in str(found)


def test_a_law_misread_by_a_thousandth_is_caught(monkeypatch):
    right = _rubber.ExactShearLaw.work
    monkeypatch.setattr(_rubber.ExactShearLaw, "work", lambda *a: 1.001 * right(*a))
    found = verdicts(check(flat(4, rubber=YIELDING).with_break(2, 0.0)))
    assert [name for name, agrees in found.items() if not agrees] == [INVARIANT]


@pytest.mark.parametrize("factor", [0.5, 1.001])
def test_another_least_cut_than_the_solvers_is_caught(monkeypatch, factor):
    right = exact_results.validation.pull_out
    monkeypatch.setattr(exact_results.validation, "pull_out", lambda case: factor * right(case))
    assert not exact_results.pull_out(SPLICE, "auto", PULL_OUT).agrees


def test_a_rope_that_pulls_out_is_no_agreement():
    with pytest.raises(PullOutError):
        check(SPLICE.replace(layout=Splice(3, 0.02, 1, 0.1)))


def test_the_invariant_says_why_it_does_not_hold_under_a_law():
    worn = Zone(1, stiffness_factor=Table([(0.0, 1.0), (2.0, 0.5)]))
    assert "vary all along" in check(flat(3, 2.0, zones=[worn])).not_applicable[INVARIANT]


def test_the_last_mesh_shown_is_the_finest_solved():
    case = CASES["two"][0]
    assert check(case).refinements[-1].unknowns == solve(case, 1e-6, "spsolve").unknowns


def test_first_yield_is_told():
    found = check(flat(2, rubber=YIELDING).with_break(1, 0.0))
    beta = math.sqrt(2 * 5e6 * 0.025 / 6.75e-3 / SLACK.axial_stiffness)
    load = 2e5 * 0.025 / beta  # the shear flow at the break of a pair is P beta
    assert load < P
    assert f"in this rope at {load / 1e3:.5g} kN" in found.approximations[-1]
