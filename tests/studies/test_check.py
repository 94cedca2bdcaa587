"""The cross-check must be able to fail: slips are planted, and a disagreement is demanded."""

import math

import numpy as np
import pytest
from pytest import approx
from ropes import EF, K, P, flat

from fdsolve import check, solve
from fdsolve.files.examples import example_paths, load_example
from fdsolve.scheme import effects
from fdsolve.studies.check.collocation import Collocation
from fdsolve.studies.validate.suite import irregular_rope
from fdsolve.validation import FlatBreak, FlatDrum, StayBreak, _shapes

ROPE = flat(5).with_break(2, 0.0)
EXACT = FlatBreak(ROPE)


def disagreeing(found):
    return [comparison.name for comparison in found.comparisons if not comparison.agrees]


def remarks(found):
    return " ".join(found.comparisons[0].remarks)


def test_a_sign_in_the_drums_constants(monkeypatch):
    case = load_example("crowned-drum").replace(layout=flat(8).layout)
    assert check(case).agrees
    right = FlatDrum._coefficients
    monkeypatch.setattr(FlatDrum, "_coefficients", lambda *a: -right(*a))
    assert disagreeing(check(case)) == ["Three-part drum solution"]


def test_the_pitch_for_the_gap(monkeypatch):
    monkeypatch.setattr(_shapes, "link_stiffness", lambda case, pitch, across: 5e6 * 0.025 / pitch)
    assert disagreeing(check(ROPE)) == ["One break in an endless flat rope"]


def test_a_slip_in_our_own_drum(monkeypatch):
    right = effects.Effect.apply
    monkeypatch.setattr(
        effects.Effect, "apply", lambda self, to, value: right(self, to, 1.001 * value)
    )
    assert len(disagreeing(check(load_example("crowned-drum").replace(layout=flat(8).layout)))) == 2


def test_solve_bvp_agrees_on_an_irregular_rope():
    case, x = irregular_rope(), np.linspace(0, 2.5, 101)
    assert solve(case, 1e-7, "spsolve").force(x) == approx(
        Collocation(case, 1e-6).force(x), abs=1e-6 * P
    )


def test_a_right_formula_agrees():
    beta = math.sqrt(2 * K / EF)
    found = check(
        flat(2).with_break(1, 0),
        lambda i, x: P * (1 + (-1) ** i * math.exp(-beta * abs(x))),
        within=1e-7,
    )
    assert found.agrees
    assert [mesh.order for mesh in found.refinements[2:]] == approx(
        [2] * (len(found.refinements) - 2), abs=0.02
    )


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        (lambda i, x: EXACT.force(x)[i - 1] / 1000, "constant factor, 0.001. Check the units"),
        (lambda i, x: -EXACT.force(x)[i - 1], "ours with the opposite sign"),
        (
            lambda i, x: 2 * P - EXACT.force(x)[i - 1],
            "departure from the undisturbed value has the opposite",
        ),
        (lambda i, x: EXACT.force(x)[i - 1] - P, "plus a constant, -5 kN"),
        (lambda i, x: EXACT.force(x)[min(i, 4)], "counted from 0"),
        (lambda i, x: EXACT.force(x)[5 - i], "other edge"),
        (lambda i, x: EXACT.force(x)[i - 1] * (1 + (i == 3) / 10), "not to the tension, 25 kN"),
        (lambda i, x: math.exp(1e4), "overflow"),
    ],
)
def test_what_can_be_seen_is_said(formula, words):
    found = check(ROPE, formula, at=np.linspace(-1, 1, 9))
    assert not found.agrees
    assert words in remarks(found)


def table(wrong=1.0, shift=0, digits=6):
    forces = FlatBreak(load_example("soft-cable").replace(zones=())).force(0.1) / 1e3
    forces[2] *= wrong
    rows = (
        f"{i + 1 + shift};0,1;{force:.{digits}f}".replace(".", ",")
        for i, force in enumerate(forces)
    )
    return "Cord;x (m);Force [kN]\n" + "\n".join(rows)


@pytest.fixture
def judged(run, write):
    case = write(
        example_paths()["soft-cable"].read_text().replace("stiffness_factor: 0.5", "strain: 0")
    )
    return lambda text, *flags: run("check", case, "--against", write(text, "mine.csv"), *flags)


def test_one_per_cent_in_one_row(judged):
    assert judged(table()).status == 0
    done = judged(table(wrong=1.01))
    assert done.status == 1
    assert "1 of 9 rows disagree. The worst: line 4, cable 3" in done.out
    assert judged(table(wrong=1.01), "--within", "2 %").status == 0


def test_a_row_agrees_within_the_rounding_of_its_digits(judged):
    assert judged(table(digits=1), "--json").json["agrees"] is True
    assert judged(table(digits=1, wrong=1.03), "--json").json["agrees"] is False


def test_a_table_counted_from_zero_or_off_the_rope(judged):
    done = judged(table(shift=-1))
    assert (done.status, "counted from 0" in done.out) == (1, True)
    done = judged(table(shift=1))
    assert (done.status, "line 10: cable: there is no cable 10" in done.err) == (2, True)


def test_a_displacement_may_be_of_either_face():
    for side in ("left", "right"):
        found = check(
            ROPE,
            lambda i, x, s=side: EXACT.displacement(x, s)[i - 1],
            quantity="displacement",
            at=[0],
        )
        assert found.agrees


def test_where_no_closed_form_applies_it_says_why(run):
    done = run("check", example_paths()["stepped-rope"])
    assert done.status == 0
    for words in ("a zone changes the section along x", "Mesh refinement", "Equilibrium"):
        assert words in done.out


def test_an_approximation_that_differs_is_no_failure():
    found = check(load_example("soft-cable"))
    assert found.agrees
    assert "unsafe side" in found.approximations[0]


def test_validate(run):
    done = run("validate", "--json")
    assert (done.status, done.json["agrees"]) == (0, True)
    ropes = [c for c in done.json["comparisons"] if not c["name"].startswith("Bobbin")]
    assert len(ropes) >= 12
    assert all(c["allowed"] <= 1e-6 and c["order"] == approx(2, abs=0.05) for c in ropes)
    verdicts = {
        claim["claim"]: (claim["verdict"], claim["unsafe"]) for claim in done.json["claims"]
    }
    for words, expected in {
        "29 %": ("confirmed", None),
        "2 mm": ("not reproducible", None),
        "1.25": ("confirmed", None),
        "nine-cable": ("corrected", True),
        "eq. 9": ("corrected", False),
        "2 to 2.5": ("not reproducible", None),
    }.items():
        assert [v for claim, v in verdicts.items() if words in claim] == [expected]


def test_an_agreement_that_says_little_is_warned_of(judged):
    done = judged("cable,at [m],load factor\n4,0,1\n", "--json")
    assert (done.status, "rounding" in done.json["warnings"][0]) == (0, True)
    done = judged("cable,at [m],displacement [m]\n4,900,0.8418\n", "--json")
    assert "hide a whole disturbance" in done.json["warnings"][0]


def test_a_long_ropes_stretch_does_not_hide_a_formulas_missing_break():
    long = flat(3, 2e3).with_break(1, 1e3)
    assert not check(long, lambda i, x: P * x / EF, quantity="displacement")
    exact = StayBreak(long)
    assert check(long, lambda i, x: exact.displacement(x)[i - 1], quantity="displacement")


def test_rounding_in_positions_is_no_disagreement():
    assert check(flat(5).with_break(2, 0.1 + 0.2 - 0.3))
    assert check(flat(5).with_break(2, 1.0).with_break(4, 1.0 + 1e-7))


def test_an_outcome_is_true_only_if_it_agrees():
    assert check(ROPE)
    assert not check(ROPE, lambda i, x: 0.0)
