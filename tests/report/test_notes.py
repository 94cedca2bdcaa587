"""The numbers that the notes print, against values from outside the solver."""

import dataclasses
import math
import re

import pytest
from matplotlib.figure import Figure as Sheet
from pytest import approx
from ropes import CABLE, EF, K, P, flat

from fdsolve import Break, Cable, Load, Rope, Rubber, Splice, Zone, solve, wind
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


def test_sites_are_listed_whole_and_under_their_ids():
    breaks = [Break("100-102", 7.0, id="=D1"), Break(1, 5e3, id="D2")]
    zones = [Zone(150, 7.0, 7.1, strength_factor=0.9, id="Z")]
    result = solve(flat(201, cable=RATED, breaks=breaks, zones=zones))
    shown, sites = table(result), table(result, "sites")
    assert [row["id"] for row in shown] == [row["id"] for row in sites] == ["=D1, Z", "D2"]
    assert shown[0]["damage"] == "3 breaks, zone; cables 100-102, 150"
    expected = [8 / 1.828795, 8 / 1.600024]
    assert [float(row["safety factor"]) for row in shown] == approx(expected, abs=5e-3)
    assert [row["safety factor [-]"] for row in sites] == approx(expected, rel=1e-4)
    assert [row["id"] for row in table(result, "defects")] == ["=D1"] * 3 + ["D2", "Z"]
    assert all(
        words in str(result) for words in ("=D1, Z", "first cable to fail", "fdsolve assess")
    )


def test_a_loop_is_named_and_its_seam_parts_nothing():
    rubber = Rubber(5e6, thickness=0.025, yield_stress=2e5)
    breaks = [Break(1, 0.01, id="a"), Break(1, 499.99, id="b")]
    result = solve(flat(2, 500.0, rubber=rubber, ends="loop", breaks=breaks))
    assert numbers(result, "a loop of # m") == [500]
    assert [(row["id"], row["x [m]"]) for row in table(result)] == [("b, a", "499.99 to 0.01")]
    reach, one = yielded_length(2e5), solve(result.case.replace(breaks=breaks[:1]))
    told = numbers(one, "has yielded between cords 1 and 2, at about x = # to # m.")
    assert told == approx([500.01 - reach, 0.01 + reach], abs=0.01)


def yielded_length(stress):
    """Beside the break in one of two cables: it carries what the elastic rest cannot."""
    return P / (stress * 0.025) - math.sqrt(EF / (2 * K))


def test_the_note_says_where_the_rubber_has_yielded_and_by_which_law():
    rope = flat(2, rubber=Rubber(5e6, thickness=0.025, yield_stress=2e5))
    result = solve(rope.replace(breaks=[Break(1, 100.0 * n) for n in range(5)]))
    reach = yielded_length(2e5)
    assert "and at 2 more places" in str(result)
    ends = [row[key] for row in table(result, "yielded") for key in ("from [m]", "to [m]")]
    assert ends == approx([100 * n + s * reach for n in range(5) for s in (-1, 1)], abs=0.01)
    assert numbers(result, "linear up to its yield stress of # MPa") == [0.2]
    assert "both linearly" not in str(result)
    assert "has not yielded" in str(solve(rope))
    curved = solve(rope.replace(rubber=Rubber(curve=[(0.5, 1e6), (2.0, 3e6)])))
    assert numbers(curved, "curve, flat at # MPa past an angle of #") == [3, 2]


def test_the_note_says_where_a_cable_is_slack():
    cable, pushed = dataclasses.replace(CABLE, compression_ratio=0.0), P - EF * 4e-3 / 2
    result = solve(flat(2, cable=cable, zones=[Zone(1, -1.0, 1.0, strain=-4e-3)]))
    half = 1 - math.log(1 - P / pushed) / math.sqrt(2 * K / EF)
    told = numbers(result, "slack in cable 1, at about x = # to # m")
    assert told == approx([-half, half], abs=0.02)
    assert "A cable goes slack in compression" in str(result)


def test_stretches_within_another_are_told_as_the_whole():
    cable = dataclasses.replace(CABLE, compression_ratio=0.0)
    zones = [Zone(1, -4.0, 4.0, strain=-8e-3), Zone(3, -2.0, 1.0, strain=-8e-3)]
    result = solve(flat(3, cable=cable, zones=zones))
    # Far from the shorter, the longer ends as it does alone: a little inside its zone.
    told = numbers(result, "slack in cables 1, 3, at about x = # to # m.")
    assert told == approx([-3.95, 3.95], abs=0.05)


def test_a_splices_note_leads_with_its_force_and_its_shear():
    splice = Splice(24, 0.015, 2, 0.65, butt_gap=0.025)
    cord = Cable(0.007, stiffness=2.7e6, breaking_force=41e3)
    note = str(solve(Rope(splice, cord, Rubber(1.1e6), math.inf, Load(per_cable=5600.0))))
    force, shear = note.splitlines()[2:4]
    assert numbers(force, "Peak force # kN") == approx([5.6 * 1.1676420], abs=1e-3)
    assert numbers(shear, "Largest shear angle # (# MPa)") == approx([0.5859, 0.6445], abs=1e-3)
    assert numbers(note, "share # lanes, # mm apart") == [36, 10]
    # From neighbouring lanes to cords with an empty lane between them
    links = numbers(note, "Link stiffness # to # MPa, over gaps of # to # mm")
    assert links == approx([1.1 * 15 / 13, 1.1 * 15 / 3, 3, 13], abs=0.01)
    assert "pull-out is not judged" in note
    assert "Least force" not in note


def test_weight_is_named_and_told_apart_from_damage():
    rope = flat(5, 900.0, cable=dataclasses.replace(CABLE, weight=5.0))
    sentence = "own weight below that place, # kN, accounts for a factor of #. Without the weight "
    sentence += "the load factor is #."
    intact = solve(rope)
    assert "% above" not in str(intact)
    assert numbers(intact, sentence) == approx([5 * 4.5, 1.9, 1])
    assert numbers(solve(rope.with_break(1, 300.0)), sentence) == approx([5 * 3.0, 1.6, 1.642])
    low = solve(rope.with_break(1, 800.0))  # the peak is the weight's, and the break still shows
    assert numbers(low, "Peak force # kN in cable 1 at x = # m") == approx([9.5, 0])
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


def test_a_load_factor_has_five_digits_at_most():
    text = str(solve(flat(5).with_break(1, 0.0), tolerance=1e-8))
    assert "(load factor 1.6420)" in text


def test_a_poor_result_still_has_a_peak():
    result = solve(flat(2).with_break(1, 0.0))
    result.error_estimate = 50.0
    assert "Peak force 10 kN" in str(result) and "not sheared" not in str(result)
