"""The headline on a formula: exact, close but not exact, or wrong. A right one is never wrong."""

import functools
import math
import re
import shlex

import numpy as np
import pytest
from matplotlib.figure import Figure
from pytest import approx
from ropes import EF, K, P, flat

from fdsolve import Zone, check, check_range
from fdsolve.errors import CaseError
from fdsolve.files.examples import load_example
from fdsolve.studies.check import convergence, exact_results
from fdsolve.validation import FlatBreak

TWO, THREE = flat(2).with_break(1, 0.0), flat(3).with_break(2, 0.0)
GAP, BETA = 0.015 - 8.25e-3, math.sqrt(2 * K / EF)
SLIP = 2 * P / (EF * BETA)


def headline(outcome):
    return str(outcome).splitlines()[2]


def yours(outcome):
    return outcome.summary()["comparisons"][0]


def pair(cable, x, passed=1.0):
    return P * (1 + passed * (-1) ** cable * math.exp(-BETA * abs(x)))


def stay_series(length=5.0, far_anchor=np.tanh):
    """The force in the paper's stay rope, with what is given at the far anchor."""
    stiffness, k = 1e11 * math.pi * 8.25e-3**2 / 4, 5e6 * 9.9 / (9.9 - 8.25)
    m, n = (index.ravel()[1:] for index in np.meshgrid(np.arange(5), np.arange(4)))
    i, j = (index.ravel()[:, None] + 0.5 for index in np.meshgrid(np.arange(5), np.arange(4)))
    f = np.cos(np.pi * m / 5 * i) * np.cos(np.pi * n / 4 * j)
    f /= np.linalg.norm(f, axis=0)
    beta = np.sqrt(2 * k * (2 - np.cos(np.pi * m / 5) - np.cos(np.pi * n / 4)) / stiffness)
    w = beta / (np.tanh(beta) + far_anchor(beta * (length - 1)))
    wave = np.cosh if far_anchor is np.tanh else np.sinh

    @functools.cache
    def section(x):
        along = np.cosh(beta * x) / np.cosh(beta)
        if x > 1:
            along = wave(beta * (length - x)) / wave(beta * (length - 1))
        return P * (1 - f @ (w * f[0] * along) / (w @ f[0] ** 2))

    return lambda cable, x: section(x)[cable - 1]


def test_the_right_series_is_exact_and_our_own_checks_take_one_line():
    outcome = check(load_example("stay-rope"), stay_series())
    assert (outcome.exact, yours(outcome)["exact"]) == (True, True)
    assert headline(outcome).startswith("Your formula is exact, as far as our own error of")
    assert "Our result passes all 7 of our own checks." in str(outcome)
    assert "Eigenfunction series" not in str(outcome)


@pytest.mark.parametrize("slip", [{"far_anchor": lambda z: 1 / np.tanh(z)}, {"length": 50.0}])
def test_the_wrong_far_anchor_agrees_and_is_not_exact(slip):
    outcome = check(load_example("stay-rope"), stay_series(**slip))
    assert (outcome.agrees, yours(outcome)["exact"]) == (True, False)
    assert re.match(
        r"Your formula agrees within 0.1 %, but is not exact: .* x = 5 m", headline(outcome)
    )


def test_a_wrong_formula_is_called_so():
    outcome = check(TWO, lambda cable, x: pair(cable, x, 1.04))
    assert (outcome.agrees, outcome.exact) == (False, False)
    assert re.match(r"Your formula is wrong.* 2 % of the largest.* x = 0 m", headline(outcome))


def test_a_failed_check_of_ourselves_comes_before_the_verdict(monkeypatch):
    monkeypatch.setattr(exact_results.validation.Invariant, "drift", lambda *_: 0.1)
    outcome = check(TWO, pair)
    assert re.match(r"1 of 7 comparisons DISAGREE.* verdict below may be wrong", headline(outcome))
    assert "Eigenfunction series" in str(outcome)


def omitting_a_faint_defect(cables):
    large = flat(cables).with_break(2, 0.0)
    forces = functools.cache(FlatBreak(large).force)
    rope = large.with_zone(Zone(6, 3.0, 3.002, stiffness_factor=0.9))
    return rope, lambda cable, x: forces(x)[cable - 1]


def test_a_faint_defect_beside_a_large_one_is_found():
    outcome = check(*omitting_a_faint_defect(8))
    assert (outcome.agrees, outcome.exact) == (True, False)
    assert re.search(r"not exact: .* cable 6 at x = 3(\.00\d+)? m", headline(outcome))


def test_a_faint_defect_is_among_the_positions_however_few_are_tried(monkeypatch):
    monkeypatch.setattr(convergence, "_FORMULA_VALUES", 16)
    worst = check_range(omitting_a_faint_defect, {"cables": [8]}).worst
    assert (worst["exact"], worst["cable"], worst["x"]) == (False, 6, approx(3.001, abs=0.002))


def test_beside_the_disturbance_nothing_is_called_exact():
    assert check(TWO, lambda cable, x: P, at=[30.0]).exact is None
    assert check(flat(2), lambda cable, x: P).exact is True


@pytest.mark.parametrize(
    ("digits", "passed", "exact", "words"),
    [
        (12, 1.0, True, "is exact"),
        (5, 1.0, None, "cannot be told from rounded numbers"),
        (7, 1.0005, False, "not exact"),
    ],
)
def test_a_table_is_exact_only_with_digits_enough(write, digits, passed, exact, words):
    rows = (f"{i},{x},{pair(i, x, passed):.{digits}g}" for i in (1, 2) for x in (1e-4, 0.1, 0.3))
    outcome = check(TWO, against=write("cable,at [m],force [N]\n" + "\n".join(rows), "a.csv"))
    assert (outcome.agrees, outcome.exact, words in headline(outcome)) == (True, exact, True)


@pytest.mark.parametrize(("ours", "theirs"), [(0.8, 1.6), (1.2, 0.6)])
def test_an_agreement_is_inconclusive_if_either_side_passes_for_undisturbed(ours, theirs):
    """Both are departures from the undisturbed force, in units of the difference allowed."""
    x = math.log(1 / (ours * 1e-3)) / BETA
    outcome = check(TWO, lambda cable, x: pair(cable, x, theirs / ours), at=[x])
    assert (outcome.agrees, outcome.conclusive) == (True, False)


ANGLE = 1.5 * P / (EF * math.sqrt(3 * K / EF)) / GAP  # beside the middle one of three


@pytest.mark.parametrize(
    ("signs", "agrees"), [((1, -1), True), ((-1, 1), True), ((1, 1), False), ((-1, -1), False)]
)
def test_one_face_serves_a_whole_section(signs, agrees):
    outcome = check(THREE, lambda i, x: signs[i - 1] * ANGLE, quantity="shear_angle", at=[0.0])
    assert (outcome.agrees, outcome.exact) == (agrees, agrees)


def test_a_table_may_give_both_faces_but_no_mixture(write):
    def agrees(text):
        return check(THREE, against=write(text, "a.csv")).agrees

    a = ANGLE
    assert agrees(f"cable,at [m],shear angle\n1,0,{a}\n2,0,{-a}\n1,0,{-a}\n2,0,{a}\n")
    right = FlatBreak(THREE).displacement(0.0, "right")[1]
    header = "cable,at [m],displacement [m],shear angle\n"
    assert agrees(f"{header}2,0,{right},{a}\n")
    assert not agrees(f"{header}2,0,{right},{-a}\n")


def as_printed(cable, x):
    return P * (1 + (-1) ** cable * math.exp(-BETA * x))


def moved(cable, x, datum=0.0):
    """For x >= 0, with the whole cable at 0 where the other is broken."""
    return datum + P * x / EF + SLIP / 2 * (1 - (-1) ** cable * math.exp(-BETA * x))


def moved_on_both_sides(cable, x):
    return 0.004 + math.copysign(1, x) * moved(cable, abs(x))


@pytest.mark.parametrize(
    ("formula", "quantity", "words"),
    [
        (as_printed, "force", "all of x >= 0 m agrees, and is exact. To ask for only that"),
        (lambda i, x: as_printed(i, -x), "force", "all of x <= 0 m agrees"),
        (moved_on_both_sides, "displacement", "another datum: it is ours plus a constant, 4 mm"),
        (lambda i, x: moved(i, x, -0.002), "displacement", "x >= 0 m agrees, and is exact, from"),
    ],
)
def test_a_right_formula_is_told_how_to_ask_and_the_advice_is_true(formula, quantity, words):
    outcome = check(TWO, formula, quantity=quantity)
    assert not outcome.agrees
    assert words in headline(outcome) and "wrong" not in headline(outcome)
    advice = re.search(r"in Python, (.*?)\)", headline(outcome))[1]
    again = check(TWO, formula, quantity=quantity, **eval(f"dict({advice})"))
    assert (again.agrees, again.exact, again.conclusive) == (True, True, True)


def test_the_flags_that_are_advised_work(run, write):
    case = write(
        "layout: {type: flat, cables: 2, pitch: 15 mm}\nlength: infinite\n"
        "cable: {diameter: 8.25 mm, modulus: 100 GPa}\nload: {per_cable: 5 kN}\n"
        "rubber: {shear_modulus: 5 MPa, thickness: 25 mm}\nbreaks: [{cable: 1, at: -1 m}]\n"
    )
    code = f"lambda i, x: 1 + {P / EF} * x - {SLIP / 2} * (-1)**i / {math.e}**({BETA} * (x + 1))"
    words = ["check", case, "--formula", f"{write('u = ' + code, 'mine.py')}:u"]
    words += ["--quantity", "displacement"]
    first = run(*words)
    flags = re.search(r"give (.*?) \(in Python", " ".join(first.out.split()))[1]
    assert (first.status, flags) == (1, "--from=-1m --free-datum")
    assert run(*words, *shlex.split(flags), "--json").json["comparisons"][0]["exact"] is True


def test_neither_a_side_nor_a_datum_excuses_a_wrong_formula():
    wrong = check(TWO, lambda i, x: as_printed(i, 1.1 * x))
    assert "is wrong" in headline(wrong)
    only_at_the_break = check(TWO, lambda i, x: pair(i, 0.0), at=[0.0, 1.0])
    assert "is wrong" in headline(only_at_the_break)
    omits_a_break = check(TWO.with_break(2, 30.0), pair)
    assert re.search(
        r"Elsewhere it DISAGREES from .* m, most in cable . at x = 30 m", headline(omits_a_break)
    )
    stiffer = check(
        TWO, lambda i, x: moved(i, 1.1 * x), quantity="displacement", start=0, free_datum=True
    )
    assert (stiffer.agrees, stiffer.exact) == (False, False)
    one_row = check(flat(1), lambda i, x: 7.0, quantity="displacement", at=[1.0], free_datum=True)
    assert not one_row.conclusive
    with pytest.raises(CaseError, match="leave none of the positions"):
        check(TWO, pair, start=200.0)
    assert "free datum applies only" in check(TWO, pair, free_datum=True).warnings[0]


@pytest.mark.parametrize(("slip", "verdicts"), [(1.0, [True] * 3), (1.1, [True, False, True])])
def test_every_quantity_of_a_table_is_compared(write, tmp_path, slip, verdicts):
    angle = slip * SLIP / GAP * math.exp(-0.2 * BETA)
    table = (
        "cable,at [m],force [N],shear angle,opening [m]\n"
        f"1,0.2,{pair(1, 0.2)},{angle},\n2,0.2,{pair(2, 0.2)},,\n1,0,,,{2 * SLIP}\n"
    )
    outcome = check(TWO, against=write(table, "a.csv"))
    three = outcome.summary()["comparisons"][:3]
    assert [item["quantity"] for item in three] == ["force", "shear_angle", "opening"]
    assert [item["agrees"] for item in three] == [item["exact"] for item in three] == verdicts
    assert (outcome.agrees, outcome.exact, len(outcome.rows)) == (all(verdicts), all(verdicts), 4)
    assert all(verdicts) or headline(outcome).startswith("a.csv (shear angle) is wrong")
    names = [block.name for block in outcome.report(full=True).blocks if getattr(block, "name", "")]
    assert len(names) == len(set(names)) and {"rows", "rows-opening"} <= set(names)


def test_a_range_says_for_which_ropes_a_formula_is_exact():
    def family(passed):
        return TWO, lambda cable, x: pair(cable, x, passed)

    outcome = check_range(family, {"passed": [1.0, 1.0001]})
    assert [row["exact"] for row in outcome.rows] == [True, False]
    assert "but is not exact for 1 of them" in headline(outcome)


@pytest.mark.parametrize("formula", [None, pair, as_printed])
def test_the_overlay_of_two_cables_shows_both_over_the_disturbance(formula):
    outcome = check(TWO, formula)
    ax, overlay = outcome.plot_overlay(ax=Figure().subplots()), outcome.comparisons[0].overlay
    named = "Your formula" if formula else "One break in an endless flat rope"
    assert named in ax.get_legend_handles_labels()[1]
    assert 10 < ax.get_ylim()[1] < 15  # kN; also where the formula runs away
    assert set(overlay.curves) == {"cable 1", "cable 2"}
    assert np.ptp(overlay.x) == approx(2 * math.log(100) / BETA, rel=0.25)


@pytest.mark.parametrize(("limit", "side"), [("start", 1), ("end", -1)])
def test_at_a_limit_only_the_face_within_it_counts(limit, side):
    terms = {"quantity": "shear_angle", "at": [0.0], limit: 0.0}
    assert check(TWO, lambda cable, x: side * SLIP / GAP, **terms).exact
    assert not check(TWO, lambda cable, x: -side * SLIP / GAP, **terms).agrees
    family = check_range(lambda n: (TWO, lambda *_: -side * SLIP / GAP), {"n": [1]}, **terms)
    assert not family.agrees


def test_a_shear_that_fits_only_the_near_face_is_told_so():
    near, far = (
        check(TWO, lambda cable, x, side=side: side * SLIP / GAP, quantity="shear_angle", at=[0.0])
        for side in (-1, 1)
    )
    assert "At x = 0 m, your values are those of the near face" in str(near)
    assert "near face" not in str(far)
    assert headline(far).endswith("No other x was tried.")
    assert "near face" not in str(check(TWO, pair, at=[0.0]))


def test_a_displacement_s_difference_names_what_it_is_a_share_of():
    def moved(cable, x):
        return P * x / EF + (SLIP / 2) * (1 - (-1) ** cable * math.exp(-1.1 * BETA * x))

    outcome = check(TWO, moved, quantity="displacement", start=0.0)
    share, slip = re.search(r"up to (\S+) % of a typical slip of (\S+) mm", str(outcome)).groups()
    most = SLIP / 2 * (1.1**-10 - 1.1**-11)
    assert float(share) / 100 * float(slip) / 1e3 == approx(most, rel=0.05)


def test_a_formula_that_fails_only_in_a_missing_piece_is_told_where():
    def whole_in_the_gap(cable, x):
        return P if 0 < x < 0.5 else pair(cable, max(-x, x - 0.5))

    outcome = check(flat(2).with_break(1, 0.0, 0.5), whole_in_the_gap)
    assert "DISAGREES from x = 0 to 0.5 m" in headline(outcome)


def test_limits_in_the_wrong_order_are_refused():
    with pytest.raises(CaseError, match="expected at most the end"):
        check(TWO, pair, start=1.0, end=0.0)
