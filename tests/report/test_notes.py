"""The numbers that the notes print, against values from outside the solver."""

import dataclasses
import math
import re

import pytest
from matplotlib.figure import Figure as Sheet
from pytest import approx
from ropes import CABLE, EF, K, P, flat

from fdsolve import Break, Rubber, Zone, solve, wind
from fdsolve.files.examples import load_example
from fdsolve.report.document import DataTable

RATED = dataclasses.replace(CABLE, breaking_force=4e4)


def numbers(text, sentence):
    """The numbers that stand where the sentence has a #."""
    found = re.search(re.escape(sentence).replace(r"\#", r"(-?[\d.]*\d)"), str(text))
    assert found, text
    return [float(number) for number in found.groups()]


def table(result, name=""):
    """A table of the page, or with a name its CSV, as one dictionary a row."""
    blocks = result.report(full=True).blocks
    grid = next(b for b in blocks if isinstance(b, DataTable) and b.name == name)
    return [dict(zip(grid.headers, row, strict=True)) for row in grid.rows]


def test_every_number_on_two_cables_with_one_broken():
    rubber = Rubber(5e6, thickness=0.025, shape_factor=1.7, shear_strength=4e6)
    result = solve(flat(2, cable=RATED, rubber=rubber).with_break(1, 3.0))
    link = 1.7 * K
    slip = P * math.sqrt(2 / (link * EF))
    angle, stress = slip / 6.75e-3, link * slip / 0.025
    expected = {
        "Peak force # kN in cable # at x = # m: # % above the nominal # kN": [10, 2, 3, 100, 5],
        "(load factor #)": [2],
        "Safety factor #, in cable # at x = # m": [4, 2, 3],
        "Safety factor of the rubber #, between cables #, #": [4e6 / stress, 1, 2],
        "The break in cable # at x = # m opens # mm": [1, 3, 2e3 * slip],
        "Largest shear angle # (# MPa)": [angle, stress / 1e6],
        "# cables of stiffness # MN; endless; tension # kN": [2, EF / 1e6, 10],
        "Link stiffness # MPa, over gaps of # mm": [link / 1e6, 6.75],
        "reaches at most # m": [round(math.log(100) / math.sqrt(2 * link / EF), 1)],
    }
    for sentence, values in expected.items():
        assert numbers(result, sentence) == approx(values, rel=5e-3), sentence
    assert result.shear_stress(3.0) == approx([stress], rel=1e-4)
    (shown,), (row,) = table(result), table(result, "defects")
    printed = [float(shown[key]) for key in ("force [kN]", "load factor", "safety factor")]
    assert printed == approx([10, 2, 4])
    keys = "force [kN]", "load factor [-]", "safety factor [-]", "opening [mm]"
    assert [row[key] for key in keys] == approx([10, 2, 4, 2e3 * slip], rel=1e-4)


def test_a_weak_zone_outranks_a_break_that_carries_more():
    rope = flat(
        5, cable=RATED, breaks=[Break(1, 0.0)], zones=[Zone(3, 900, 901, strength_factor=0.3)]
    )
    result = solve(rope)
    for rows, key in (
        (table(result), "safety factor"),
        (table(result, "defects"), "safety factor [-]"),
    ):
        assert [int(row["worst cable"]) for row in rows] == [3, 2]
        assert [float(row[key]) for row in rows] == approx([8 * 0.3, 8 / 1.642040], rel=2e-3)


def test_weight_is_named_and_told_apart_from_damage():
    rope = flat(5, 900.0, cable=dataclasses.replace(CABLE, weight=5.0))
    sentence = "The weight below that place, # kN, raises the nominal # kN to # kN."
    intact = solve(rope)
    assert "% above" not in str(intact)
    assert numbers(intact, sentence) == approx([5 * 4.5, 5, 9.5])
    broken = solve(rope.with_break(1, 300.0))
    assert numbers(broken, sentence) == approx([5 * 3.0, 5, 8.0])
    assert numbers(broken, "# % above what the end load and the rope's own") == approx([64.2])
    assert numbers(broken, "Without the weight the load factor is #") == approx([1.642])
    low = solve(rope.with_break(1, 800.0))  # the peak is the weight's, and the break still shows
    assert numbers(low, "Peak force # kN in cable 1 at x = # m: equal to") == approx([9.5, 0])
    assert float(table(low)[0]["without weight"]) == approx(1.642)
    assert "1.642" in str(low)


@pytest.mark.parametrize(("name", "bends"), [("crowned-drum", True), ("stay-rope", False)])
def test_the_note_says_what_the_model_leaves_out(name, bends):
    note = str(solve(load_example(name))).partition("Assumed")[0]
    assert ("also bends" in note, "link stiffness" in note) == (bends, True)


def test_the_notes_rule_on_the_link_stiffness_is_true():
    result, softer = (
        solve(flat(5, rubber=Rubber(5e6, thickness=b)).with_break(1, 0)) for b in (0.02, 0.01)
    )
    (ratio,) = numbers(result, "openings and angles about # times")
    assert softer.breaks[0].opening / result.breaks[0].opening == approx(ratio, abs=0.05)
    assert softer.max_shear.angle / result.max_shear.angle == approx(ratio, abs=0.05)
    assert "link stiffness" not in str(solve(flat(5))).partition("Assumed")[0]


def test_the_bobbins_note_tables_and_plot():
    winding = wind(load_example("bobbin"))
    note, reference = str(winding), {1: 1.128358, 4: 1.065184, 20: 0.819712, 40: 0.303417}
    lead = numbers(note, "Core pressure # MPa under # turns: # kN on each metre")
    assert lead == approx([1.128358, 40, 1128.358 * 0.5], rel=5e-4)
    ratio, classical = numbers(note, "is # times the classical linear model's # MPa")
    assert ratio * classical == approx(1.128358, rel=5e-3)
    last = 400 + 0.3 * 2 * math.pi * (1.5 + 39.5 * 0.03)
    assert numbers(note, "largest in turn #, # kN") == approx([40, last], rel=5e-4)
    order = [
        "Core pressure",
        "32 turns slack",
        "lost all its tension",
        "By turn",
        "reduced pressure",
    ]
    assert sorted(order, key=note.index) == order
    ax = winding.plot(ax=Sheet().add_subplot())
    (curve,) = (line for line in ax.lines if line.get_label() == "this model")
    assert "[MPa]" in ax.get_ylabel()
    shown, saved = table(winding), table(winding, "turns")
    for turn, pressure in reference.items():
        assert float(shown[turn - 1]["pressure [MPa]"]) == approx(pressure, abs=1e-3)
        assert saved[turn - 1]["pressure [MPa]"] == approx(pressure, abs=1e-6)
        assert curve.get_xydata()[turn - 1] == approx([turn, pressure], abs=1e-6)
