"""The cross-check must be able to fail: slips are planted, and a disagreement is demanded."""

import math

import numpy as np
import pytest
from pytest import approx
from ropes import EF, K, P, flat, random_rope
from scipy.optimize import brentq

from fdsolve import Grid, check, solve
from fdsolve.errors import CaseError
from fdsolve.files.examples import example_paths, load_example
from fdsolve.report.document import DataTable, Text
from fdsolve.scheme import effects
from fdsolve.studies.check.collocation import Collocation
from fdsolve.studies.validate.cases import irregular_rope
from fdsolve.validation import EigenSeries, FlatBreak, FlatDrum, StayBreak, _shapes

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
    assert disagreeing(check(load_example("crowned-drum").replace(layout=flat(8).layout))) == [
        "Three-part drum solution",
        "Eigenfunction series",
        "The invariant along each span",
    ]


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


def test_a_few_coarse_values_suggest_no_pattern(write):
    rope = flat(3).with_break(2, 0.0)
    x = [brentq(lambda x, f=f: FlatBreak(rope).force(x)[0] - f * P, 0, 9) for f in (1.173, 1.06)]
    rows = f"cable,x (m),load factor\n1,0,1.5\n1,{x[0]},1.1\n1,{x[1]},1.0\n"
    found = check(rope, against=write(rows, "few.csv"))
    assert not found.agrees
    assert "ours" not in remarks(found)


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


def test_an_agreement_that_says_little_is_warned_of(judged):
    done = judged("cable,at [m],load factor\n4,0,1.3\n", "--json")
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


def against(write, text, case=ROPE, **options):
    return check(case, against=write(text, "mine.csv"), **options)


def test_few_digits_excuse_little(write):
    three = flat(3).with_break(2, 0.0)  # statics gives 1.5 beside the break
    header = "cable,at [m],load_factor\n"
    assert not against(write, header + "1,0,2\n1,5,1\n", three)
    assert against(write, header + "1,0,1.5\n1,5,1\n", three)
    # At 0.15 m the factor is 1.31: within a 1.3's rounding, unless another entry has more digits.
    exact = 1 + math.exp(-0.15 * math.sqrt(3 * K / EF)) / 2
    assert 5e-3 < abs(exact - 1.3) < 5e-2
    assert against(write, header + "1,0.15,1.3\n1,0,1.5\n", three)
    assert not against(write, header + "1,0.15,1.3\n1,0,1.500\n", three)


def test_the_worst_row_heads_the_table_and_a_disagreement_is_marked(write):
    found = against(write, "cable,at [m],force [kN]\n1,9,5.0\n2,9,5.1\n3,9,6\n4,9,5.004\n")
    assert "The worst: line 4, cable 3" in remarks(found)
    blocks = found.report(full=False).blocks
    comparisons, rows = [b for b in blocks if isinstance(b, DataTable)][:2]
    assert [row[0] for row in rows.rows] == [4, 3, 5, 2]
    assert (list(comparisons.flagged), list(rows.flagged)) == ([0], [0, 1])
    assert blocks[0].style == "alarm"
    styles = [b.style for b in check(ROPE).report(full=False).blocks if isinstance(b, Text)]
    assert "alarm" not in styles


TWO = flat(2).with_break(1, 0.0)
GAP, BETA = 0.015 - 8.25e-3, math.sqrt(2 * K / EF)
SLIP = 2 * P / (EF * BETA)  # at the break, which opens twice that


def angle(cable, x):
    return math.copysign(SLIP / GAP, x) * math.exp(-BETA * abs(x))


@pytest.mark.parametrize(
    ("quantity", "formula"),
    [
        ("shear_angle", angle),
        ("shear_stress", lambda cable, x: 5e6 * angle(cable, x)),
        ("opening", lambda cable, x: 2 * SLIP),
    ],
)
def test_formulas_for_shear_and_openings(quantity, formula):
    assert check(TWO, formula, quantity=quantity, within=1e-6)
    found = check(TWO, lambda cable, x: 1.01 * formula(cable, x), quantity=quantity)
    assert not found
    words = "is 1.01 times ours" if len(found.rows) == 1 else "constant factor, 1.01"
    assert words in remarks(found)


def test_the_papers_angle_over_the_pitch_is_recognised():
    found = check(TWO, lambda cable, x: angle(cable, x) * GAP / 0.015, quantity="shear_angle")
    assert not found
    assert "flat-rope papers" in remarks(found)


def test_a_formula_that_names_the_neighbour_is_tried_on_every_link():
    grid = flat(2).replace(layout=Grid(2, 2, 0.015)).with_break(1, 0.0)
    exact = EigenSeries(grid)

    def formula(cable, neighbour, x):
        return -np.diff(exact.displacement(x)[[cable - 1, neighbour - 1]])[0] / GAP

    found = check(grid, formula, quantity="shear_angle", at=[0.1])
    assert found
    assert [(row.cable, row.neighbour) for row in found.rows] == [(1, 2), (1, 3), (2, 4), (3, 4)]


def test_tables_of_shear_and_openings(write):
    stress = 5 * angle(1, 0.2)
    header = "cable,neighbour,at [m],shear stress [MPa]\n"
    assert against(write, f"{header}1,2,0.2,{stress}\n2,1,0.2,{-stress}\n1,,0.2,{stress}\n", TWO)
    assert not against(write, f"{header}2,1,0.2,{stress}\n", TWO)
    found = against(write, f"cable,at [m],shear angle\n1,0.2,{stress / 5}\n2,0.2,0\n", TWO)
    assert "cables 2 and 3 at x = 0.2 m; there is no such link" in remarks(found)
    assert "neighbour" in str(found)
    header = "cable,at [m],opening [mm]\n"
    assert against(write, f"{header}1,0,{2e3 * SLIP}\n", TWO)
    assert "no such break" in remarks(against(write, f"{header}1,1,{2e3 * SLIP}\n", TWO))
    with pytest.raises(CaseError, match="no break"):
        check(flat(2), angle, quantity="opening")


def test_beside_a_force_a_column_that_cannot_be_read_is_ignored(write):
    found = against(write, "cable,at [m],force [kN],shear angle [deg]\n1,9,5,3\n")
    assert found
    assert "shear angle" in " ".join(found.notes)
    assert "were not compared, for they cannot be read" in " ".join(found.warnings)


def test_how_the_case_was_read_is_shown():
    found = check(ROPE.replace(reading=["list.csv: 3 rows."], warnings=["A doubt."]))
    assert (found.summary()["notes"], found.warnings) == (["list.csv: 3 rows."], ["A doubt."])
    assert "list.csv: 3 rows." in str(found)
    assert "Warning: A doubt." in str(found)


@pytest.mark.parametrize("seed", range(6))
def test_no_false_alarm_on_random_ropes(seed):
    assert disagreeing(check(random_rope(seed))) == []


def test_one_value_shows_no_constant_factor():
    found = check(flat(2).with_break(1, 0.0), lambda cable, x: 1.5e4 * (cable - 1), at=[0.0])
    assert "The one value that is not zero is 1.5 times ours." in remarks(found)
