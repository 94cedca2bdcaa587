"""How much the check of a user's formula shows, from Python and from the command line."""

import json
import math
import re

import numpy as np
import pint
import pytest
from matplotlib import pyplot
from pytest import approx
from ropes import EF, K, P, flat
from scipy.sparse.linalg import spsolve

from fdsolve import Cord, Custom, Grid, Load, Rubber, Zone, check, check_range, load, solve
from fdsolve.errors import BreakdownError, CaseError
from fdsolve.files.examples import example_paths
from fdsolve.validation import LapJoint, softer_broken_cable

TWO = flat(2).with_break(1, 0.0)
BETA = math.sqrt(2 * K / EF)
SLIP = 2 * P / (EF * BETA)


def pair(cable, x, passed=1.0):
    return P * (1 + passed * (-1) ** cable * math.exp(-BETA * abs(x)))


def constant(cable, x):
    return P


def faint(length):
    return flat(8, zones=[Zone(4, 0.0, length, stiffness_factor=0.9)])


def yours(outcome):
    return outcome.summary()["comparisons"][0]


def headline(outcome):
    return str(outcome).splitlines()[2]


@pytest.fixture(autouse=True)
def no_figures_left():
    yield
    pyplot.close("all")


def test_a_constant_agrees_with_a_faint_defect_but_not_conclusively():
    outcome = check(faint(0.002), constant)
    assert (outcome.agrees, outcome.conclusive, yours(outcome)["conclusive"]) == (
        True,
        False,
        False,
    )
    assert yours(outcome)["share_of_disturbance"] == approx(1)
    assert "not conclusive: the undisturbed rope would agree too" in headline(outcome)
    assert "inconclusive" in [item["code"] for item in outcome.summary()["diagnostics"]]
    within = float(re.search(r"set within to (\S+)\.", headline(outcome))[1])
    assert not check(faint(0.002), constant, within=within).agrees


def test_far_from_the_break_it_names_a_place_that_would_settle_it():
    outcome = check(TWO, pair, at=[30.0])
    assert not outcome.conclusive
    assert re.search(r"Nothing disturbs .* compare cable \d at x = 0 m\.", headline(outcome))
    assert yours(outcome)["share_of_disturbance"] is None
    assert check(TWO, pair, at=[0.0]).conclusive


def test_a_table_of_too_few_digits_is_told_to_give_more(write):
    x = math.log(50) / BETA  # the factors are 0.98 and 1.02 there
    outcome = check(TWO, against=write(f"cable,at [m],load factor\n2,{x},1.0\n", "mine.csv"))
    assert (outcome.agrees, outcome.conclusive) == (True, False)
    assert "give more digits" in headline(outcome)


@pytest.mark.parametrize(
    ("quantity", "formula"),
    [
        ("force", lambda cable, x: pair(cable, x, 1.01)),
        ("load_factor", lambda cable, x: pair(cable, x, 1.01) / P),
        ("opening", lambda cable, x: 2.02 * SLIP),
        (
            "shear_angle",
            lambda cable, x: 1.01 * SLIP / 6.75e-3 * np.sign(x) / np.exp(BETA * abs(x)),
        ),
    ],
)
def test_one_per_cent_of_the_disturbance_is_measured_as_that(quantity, formula):
    comparison = yours(check(TWO, formula, quantity=quantity))
    assert (comparison["share_of_disturbance"], comparison["conclusive"]) == (
        approx(0.01, 1e-4),
        True,
    )


@pytest.mark.parametrize("load", [Load(total=2 * P), Load(elongation=P / EF * 40)])
@pytest.mark.parametrize(("quantity", "value"), [("force", P), ("load_factor", 1.0)])
def test_the_undisturbed_rope_bears_the_same_load(load, quantity, value):
    outcome = check(flat(2, 40.0, load=load), lambda cable, x: value, quantity=quantity)
    assert (outcome.agrees, outcome.conclusive) == (True, False)
    assert yours(outcome)["share_of_disturbance"] is None


def test_a_joint_without_damage_is_a_disturbance():
    lap = flat(2).replace(layout=Custom([Cord(0.0, end=0.7), Cord(0.015, start=0.0)]))
    exact = LapJoint(lap)
    outcome = check(lap, lambda cable, x: exact.force(x)[cable - 1])
    assert (outcome.agrees, outcome.conclusive) == (True, True)


def test_no_diagnosis_explains_nothing():
    remarks = check(faint(0.01), constant).comparisons[0].remarks
    assert remarks[1:] == ("The values are those of the undisturbed rope.",)
    # Counted from 0, the one wrong row would merely drop out.
    last_is_wrong = check(flat(4), lambda cable, x: P * (1.1 if cable == 4 else 1.0), at=[0.0])
    assert "counted" not in " ".join(last_is_wrong.comparisons[0].remarks)


def test_a_right_formula_falls_at_second_order_and_a_wrong_one_levels_off(tmp_path):
    right = yours(check(TWO, pair))["levels"]
    assert [mesh["level"] for mesh in right] == list(range(len(right)))
    assert right[-2]["difference"] / right[-1]["difference"] == approx(4, rel=0.02)
    assert right[-1]["unknowns"] / right[-2]["unknowns"] == approx(2, rel=0.05)

    wrong = check(TWO, lambda cable, x: pair(cable, x, 1.04))  # 0.04 P off, of the largest, 2 P
    assert yours(wrong)["levels"][-1]["difference"] == approx(0.02, rel=0.01)
    assert yours(wrong)["order"] == approx(0, abs=0.05)
    lines = {line.get_label(): line for line in wrong.plot_convergence().lines}
    assert lines["Your formula"].get_ydata()[-2:] == approx([0.02, 0.02], rel=0.02)
    coincident = lines["One break in an endless flat rope"], lines["Eigenfunction series"]
    assert len({(line.get_marker(), line.get_markersize()) for line in coincident}) == 2
    wrong.save(tmp_path, format="svg")
    assert ">Your formula<" in (tmp_path / "convergence.svg").read_text("utf-8")
    assert {"difference-along.svg", "difference-across.csv"} <= {p.name for p in tmp_path.iterdir()}


def test_the_figures_show_where_a_formula_differs():
    outcome = check(
        TWO, lambda cable, x: pair(cable, x) + 0.1 * P * (cable == 2 and x == 1), at=[0, 1, 2]
    )
    along = outcome.plot_difference().lines[0]
    assert (along.get_label(), list(along.get_ydata())) == ("cable 2", approx([0, 5, 0], abs=1e-4))
    assert outcome.plot_difference("cable").lines[0].get_ydata() == approx([0, 5], abs=1e-4)
    ours, theirs = outcome.plot_overlay().lines
    assert theirs.get_ydata() - ours.get_ydata() == approx([0, 0.5, 0], abs=1e-5)
    with pytest.raises(CaseError, match="no formula or table"):
        check(TWO).plot_difference()


def test_changing_an_outcomes_lists_changes_nothing_that_it_shows():
    outcome = check(TWO, constant, at=[0.0])
    before = str(outcome), json.dumps(outcome.summary())
    outcome.summary()["rows"][0]["value"] = 0.0
    for summary_list in (value for value in outcome.summary().values() if isinstance(value, list)):
        summary_list.clear()
    for name in ("comparisons", "rows", "refinements", "approximations", "not_applicable"):
        getattr(outcome, name).clear()
    assert (str(outcome), json.dumps(outcome.summary())) == before
    assert not outcome.agrees


@pytest.mark.parametrize("unit", ["kN", "percent", "dimensionless"])
def test_a_value_with_a_unit_is_refused(unit):
    with pytest.raises(CaseError, match="has a unit; return a plain number in SI units"):
        check(TWO, lambda cable, x: pint.Quantity(5.0, unit), at=[0.0])


@pytest.mark.parametrize("value", [np.complex128(P + 1j), "5000", None, np.ones(2)])
def test_what_is_not_one_real_number_is_refused(value):
    with pytest.raises(CaseError, match="returns one number"):
        check(TWO, lambda cable, x: value, at=[0.0])


def test_a_verdict_finer_than_our_own_error_says_so():
    assert "could be the other one" in check(TWO, pair, within=1e-14).warnings[0]
    assert check(TWO, pair, within=1e-7).warnings == []


def test_the_users_solver_is_what_is_checked():
    outcome = check(TWO, pair, solver=spsolve)
    assert outcome.agrees
    assert "The condensed method against your solver" in str(outcome)
    slipped = check(
        TWO, pair, within=1e-5, solver=lambda matrix, load: 1.001 * spsolve(matrix, load)
    )
    assert not slipped.comparisons[0].agrees
    with pytest.raises(BreakdownError, match="Your solution"):
        check(TWO, solver=lambda matrix, load: 0 * load)


FORMULAS = f"""\
import math
import sys

def force(cable, x):
    print("working")
    return {P} * (1 + (-1) ** cable * math.exp(-{BETA} * abs(x)))

def opening(cable, x):
    return {2 * SLIP}

def faulty(cable, x):
    return helper(cable)

def helper(cable):
    return 1 / (cable - 2)

def quits(cable, x):
    sys.exit(0)

if __name__ == "__main__":
    raise RuntimeError
"""
CASE = """\
layout: {type: flat, cables: 2, pitch: 15 mm}
cable: {diameter: 8.25 mm, modulus: 100 GPa}
rubber: {shear_modulus: 5 MPa, thickness: 25 mm}
length: infinite
load: {per_cable: 5 kN}
breaks: [{cable: 1, at: 0 m}]
"""


@pytest.fixture
def command(run, write):
    def check_formula(name, *flags, code=FORMULAS):
        return run("check", write(CASE), "--formula", f"{write(code, 'mine.py')}:{name}", *flags)

    return check_formula


def test_a_formula_from_the_command_line(command, tmp_path):
    done = command("force", "--json", "--at", "10 cm", "--out", tmp_path / "out")
    assert (done.status, done.json["comparisons"][0]["conclusive"]) == (0, True)
    assert [row["x"] for row in done.json["rows"]] == [0.1, 0.1]
    page = (tmp_path / "out/report.html").read_text("utf-8")
    assert ("--formula mine.py:force" in page, "def helper" in page) == (True, True)
    assert str(tmp_path) not in page
    assert command("opening", "--quantity", "opening").status == 0
    assert command("opening").status == 1


@pytest.mark.parametrize(
    ("name", "code", "words"),
    [
        ("faulty", FORMULAS, r"mine.py, line 15: your formula\(2, .*ZeroDivisionError"),
        ("quits", FORMULAS, "mine.py, line 18: your formula.*SystemExit"),
        ("forse", FORMULAS, "no function named forse; did you mean 'force'"),
        ("", FORMULAS, "expected FILE.py:NAME"),
        ("f", "\ndef f(:\n", "mine.py, line 2: your file failed: SyntaxError"),
        ("f", "\n\nimport absent\n", "mine.py, line 3: your file failed: ModuleNotFoundError"),
        ("f", "\ndef f(x): ...\n", "mine.py, line 2: your formula.*It gets a cable's number"),
    ],
)
def test_an_error_in_their_file_is_theirs(command, name, code, words):
    done = command(name, code=code)
    assert (done.status, done.out) == (2, "")
    assert re.search(words, done.err)


def softer_of_three(ratio, broken=2):
    """Statics gives each of the other two cables 1 + ratio / 2 at the break."""
    if broken > 3:
        return None
    rope = flat(3, zones=[Zone(2, stiffness_factor=ratio)]).with_break(2, 0.0)
    return rope, lambda cable, x: 0.0 if cable == 2 else 1.25


def over_the_range(ratios, **more):
    vary = {"ratio": ratios, **more}
    return check_range(softer_of_three, vary, quantity="load_factor", at=[0.0], within=0.05)


def test_a_formula_over_its_range(tmp_path):
    ratios = np.array([0.2, 0.5, 0.6, 0.9])
    outcome = over_the_range(ratios, broken=[2, 4])
    errors = 1.25 / (1 + ratios / 2) - 1
    assert [row["peak_error"] for row in outcome.rows] == approx(errors, abs=1e-7)
    assert [row["agrees"] for row in outcome.rows] == [False, True, True, False]
    assert (bool(outcome), outcome.worst["values"]) == (False, {"ratio": 0.9, "broken": 2})
    assert outcome.plot("peak_error").lines[0].get_ydata() == approx(100 * errors, abs=1e-5)
    text = str(outcome)
    assert "for 2 of 4 ropes" in headline(outcome)
    assert "too low, on the unsafe side, for 1 rope, by up to 14 %" in text
    assert "no rope for 4 combinations" in text
    outcome.rows[0]["values"].clear()
    outcome.rows.clear()
    outcome.save(tmp_path)
    assert str(outcome) == text
    assert len((tmp_path / "ropes.csv").read_text().splitlines()) == 5


def test_a_range_hides_no_failure_and_claims_no_more_than_it_shows():
    with pytest.raises(CaseError, match="with ratio = -1: "):
        over_the_range([0.5, -1])
    with pytest.raises(CaseError, match="no rope"):
        over_the_range([0.5], broken=[4])
    outcome = check_range(lambda length: (faint(length), constant), {"length": [0.002]})
    assert outcome.agrees
    assert "not conclusive" in headline(outcome)


def test_the_manuals_figures_for_the_softer_cable():
    nine = load(example_paths()["soft-cable"])

    def claim(cables, ratio):
        middle = (cables + 1) // 2
        zones = [Zone(middle, stiffness_factor=ratio)]
        rope = nine.replace(layout=flat(cables).layout, zones=zones, breaks=()).with_break(
            middle, 0
        )
        return rope, lambda cable, x: softer_broken_cable(rope, x)[cable - 1]

    vary = {"cables": [3, 9, 11], "ratio": [0.45, 0.5, 0.55]}
    rows = check_range(claim, vary, quantity="load_factor", at=[0], within=0.01).rows
    assert [tuple(row["values"].values()) for row in rows if row["agrees"]] == [(3, 0.5), (9, 0.5)]
    assert [row["peak_error"] > 0 for row in rows[3:6]] == [False, False, True]


@pytest.mark.parametrize("value", [math.nan, 1e300])
def test_a_formula_without_numbers_is_given_no_size_of_error(tmp_path, value):
    outcome = check(TWO, lambda cable, x: value)
    assert f"has {len(outcome.rows)} rows in which one side has no number" in str(outcome)
    outcome.plot_difference().figure.savefig(tmp_path / "along.png", dpi=20)


def codes(outcome):
    return [item["code"] for item in outcome.summary()["diagnostics"] if item["level"] == "warning"]


def test_an_agreement_that_misses_much_of_the_disturbance_says_so():
    """The formula passes on only 80 % of the broken cable's load."""
    outcome = check(TWO, lambda cable, x: pair(cable, x, passed=0.8), within=0.15)
    assert outcome.agrees and "they differ by 20 % of the disturbance" in str(outcome)
    assert codes(check(TWO, pair, within=0.15)) == []


def test_links_that_a_formula_never_met_are_counted():
    """Two rows of two cables have four links, and two of them join a cable to the next."""
    rope = TWO.replace(layout=Grid(2, 2, 0.015))
    result = solve(rope)

    def angle(cable, x):
        return result.shear_angle(x)[result.links.tolist().index([cable, cable + 1])]

    outcome = check(rope, angle, quantity="shear_angle", at=[0.1])
    assert outcome.agrees and "tried on only 2 of 4 links" in str(outcome)


def test_no_force_at_a_break_shows_nothing(write):
    assert codes(check(TWO, against=write("cable,at [m],force [N]\n1,0,0.000\n", "a.csv"))) == [
        "only-free-ends"
    ]


@pytest.mark.parametrize("keys", [{"at": [1.0]}, {"quantity": "opening"}])
def test_what_only_a_formula_uses_is_not_dropped_in_silence(keys):
    assert codes(check(TWO, **keys)) == ["only-for-a-formula"]


def test_a_fault_in_the_users_solver_is_not_blamed_on_the_rope():
    with pytest.raises(BreakdownError, match="Your solver failed: ZeroDivisionError"):
        solve(TWO, solver=lambda matrix, load: 1 / 0)


def test_a_rubbers_function_that_has_changed_is_read_again():
    modulus = [5e6]
    rope = TWO.replace(rubber=Rubber(curve=lambda angle: modulus[0] * angle))
    before = solve(rope).breaks[0].opening
    modulus[0] /= 4
    assert solve(rope).breaks[0].opening == approx(2 * before, rel=3e-4)
