import dataclasses
import math
import re

import numpy as np
import pint
import pytest
from pytest import approx
from ropes import CABLE, EF, K, P, flat
from scipy.optimize import OptimizeResult

from fdsolve import BeltSplice, Break, CaseError, Load, Rubber, Table, Zone, solve
from fdsolve.errors import BreakdownError
from fdsolve.files.examples import load_example
from fdsolve.report.words.digits import supported
from fdsolve.report.writers.terminal import as_text
from fdsolve.solution.sites.reach import slowest_decay_length

RATED = dataclasses.replace(CABLE, breaking_force=4e4)


def test_shapes_and_positions():
    result = solve(flat(4, 5.0).with_break(1, 1.0))
    assert result.force(1.0).shape == (4,)
    assert result.shear_angle([[1, 2], [3, 4]]).shape == (2, 2, 3)
    assert result.force([]).shape == (0, 4)
    assert result.displacement(0.0).tolist() == approx([0] * 4, abs=1e-15)
    for x in (5.1, -0.1, math.nan, "1 m"):
        with pytest.raises(CaseError, match="x"):
            result.force(x)


def test_the_safety_factor_follows_the_local_strength():
    weak = Zone(2, 1.0, 2.0, strength_factor=Table([(1.0, 1.0), (1.3, 0.25), (2.0, 1.0)]))
    safety = solve(flat(3, cable=RATED, zones=[weak])).safety_factor
    assert (safety.value, safety.cable, safety.x) == (approx(1e4 / P), 2, 1.3)
    softer = solve(flat(3, cable=RATED, zones=[Zone(2, stiffness_factor=0.5)]))
    assert softer.safety_factor.value == approx(4e4 / P)
    assert (
        solve(flat(3, cable=RATED, zones=[Zone(2, 0, 1, strength_factor=0)])).safety_factor.value
        == 0
    )


def test_the_rubbers_safety_factor():
    rope = flat(2, rubber=Rubber(5e6, thickness=0.025, shear_strength=1e5))
    assert solve(rope).rubber_safety_factor is None
    result = solve(rope.with_break(1, 0.0))
    stress = P * math.sqrt(2 * K / EF) / 0.025  # the shear flow at the break, over the height
    assert result.rubber_safety_factor.value == approx(1e5 / stress, rel=1e-6)
    assert "tear" in result.warnings[0]


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (
            load_example("crowned-drum").replace(load=Load(per_cable=5e3)),
            "Cable 1 is in compression",
        ),
        (flat(2, cable=RATED, load=Load(per_cable=2.1e4)).with_break(1, 0), "under 1: cable 2"),
        (flat(2, rubber=Rubber(1e4)).with_break(1, 0), "shear angle"),
        (flat(3, zones=[Zone(1, strain=-3e-3)]).with_break(1, 0), "pass through each other"),
        (flat(2, load=Load(per_cable=5e6)), "Check the units"),
    ],
)
def test_warnings(case, words):
    assert any(words in warning for warning in solve(case).warnings)


@pytest.mark.parametrize("name", ["stay-rope", "soft-cable", "crowned-drum", "stepped-rope"])
def test_the_samples_give_no_warning(name):
    assert solve(load_example(name)).warnings == ()


def test_defects_are_ranked_by_the_force_beside_them():
    rope = flat(201, breaks=[Break(101, 0.0), Break("100-102", 5e3), Break(1, 1e4)])
    ranked = solve(rope).defects
    assert [d.force / P for d in ranked] == approx([1.828795] * 3 + [1.600024, 1.333360], abs=1e-5)


@pytest.mark.parametrize("cables", [10, 400])
def test_the_reach_is_that_of_the_first_cosine(cables):
    beta = math.sqrt(2 * K * (1 - np.cos(np.pi / cables)) / EF)
    assert slowest_decay_length(solve(flat(cables)).model.spans) == approx(1 / beta)


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [(1.28524, 3e-3, "1.29"), (1.28524, 1e-9, "1.285"), (12345.6, 30, "12300"), (1e-7, 1e-6, "0")],
)
def test_no_more_digits_than_the_error_supports(value, error, text):
    assert supported(value, error) == text


def test_a_break_beside_a_staggered_one_ranks_with_its_cluster():
    ranked = solve(flat(30, breaks=[Break(1, 0.0), Break(2, 0.02), Break(15, 900.0)])).defects
    assert [(d.cables, d.cable) for d in ranked[:2]] == [([2], 3), ([1], 3)]


def test_the_largest_stress_need_not_be_at_the_largest_angle():
    result = solve(flat(3, 4.0, zones=[Zone(1, rubber_factor=0.1)]).with_break(2, 2.0))
    assert (result.max_shear.cables, result.max_stress.cables) == ((1, 2), (2, 3))
    assert result.max_stress.stress == approx(5e6 * result.max_stress.angle)
    assert "Largest shear stress" in str(result)


@pytest.mark.parametrize(
    "call",
    [
        lambda q: Rubber(curve=lambda angle: q(5 * angle, "MPa")),
        lambda q: solve(flat(3, zones=[Zone(1, 0, 1, stiffness_factor=lambda x: q(50 + x, "%"))])),
        lambda q: solve(flat(3, zones=[Zone(1, 0, 1, strain=lambda x: q(1.0, "mm/m"))])),
        lambda q: solve(flat(3)).force(q(0.01, "km")),
        lambda q: solve(flat(3)).shear_stress([q(0.01, "km")]),
        lambda q: solve(flat(3)).summary(at=q(np.array([0.01]), "km")),
        lambda q: solve(flat(3)).plot_section(q(0.01, "km")),
        lambda q: solve(flat(3)).plot_along(window=(q(0.0, "km"), q(0.01, "km"))),
    ],
)
def test_a_quantity_with_a_unit_is_refused(call):
    with pytest.raises(CaseError, match="expected a plain number"):
        call(pint.Quantity)


def test_changing_its_lists_changes_nothing_that_it_shows():
    def shown():
        blocks = result.report(full=True).blocks
        tables = [getattr(block, "data", block) for block in blocks]
        return str(result), repr(result.summary()), repr(tables)

    damage = {"breaks": [Break("1-2", 1.0, id="a"), Break(4, 9.0)], "zones": [Zone(3, 15, 16)]}
    result = solve(flat(5, 20.0, cable=RATED, **damage))
    before = shown()
    for site in result.sites:
        site.force = site.start = 0.0
        site.defects[0].cables.append(5)
        for own in (site.cables, site.ids, site.defects, site.region):
            own.clear()
    for defect in result.defects:
        defect.force = 0.0
        defect.cables.append(5)
    result.sites.reverse()
    result.defects.clear()
    result.summary()["sites"][0]["cables"].clear()
    result.force(1.0)[:] = 0.0
    assert shown() == before
    with pytest.raises(ValueError, match="read-only"):
        result.links[0] = 0


@pytest.mark.parametrize("length", [20.0, 5000.0])
def test_a_zone_of_no_strength_has_one_safety_factor(length):
    zones = [Zone(2, 5.0, 6.0, strength_factor=0)]
    result = solve(flat(3, length, cable=RATED, zones=zones))
    summary = result.summary()
    assert summary["safety_factor"]["value"] == summary["sites"][0]["safety_factor"] == 0
    least = {}
    for block in result.report(full=True).blocks:
        table = getattr(block, "data", block)
        for column, header in enumerate(getattr(table, "headers", ())):
            if "safety factor [" in header:
                least[block.name] = min(row[column] for row in table.rows)
    assert least["sites"] == least["defects"] == least["safety"] == 0


@pytest.mark.parametrize("status", [1, 3, 4])
def test_a_failed_search_for_the_pull_out_load_is_an_error(status, monkeypatch):
    failure = OptimizeResult(status=status, x=None, fun=None, message="It failed.")
    monkeypatch.setattr("scipy.optimize.linprog", lambda *_, **__: failure)
    splice = load_example("splice").replace(rubber=Rubber(1.1e6, yield_stress=3e6))
    with pytest.raises(BreakdownError, match="pull out was not found: It failed"):
        solve(splice)


def test_the_note_calls_a_leaving_cord_by_its_own_number():
    """The leaving cord 2 of six is cable 8, and is so weak that it has every extreme."""
    belt = flat(6, 40.0, splices=[BeltSplice(10.0, 1, 1.0, lane_pitch=0.012)], cable=RATED)
    belt = belt.replace(
        rubber=Rubber(5e6, shear_strength=1e4, yield_stress=5e5),
        breaks=[Break(1, 10.8, end="leaving")],
        zones=[Zone(2, 10.7, 10.9, strength_factor=0.05, belt_end="leaving")],
    )
    result = solve(belt, 1e-2)
    assert (result.summary()["breaks"][0]["cable"], result.safety_factor.cable) == (7, 8)
    note = " ".join(as_text(result.report(False, at=[10.5])).split())
    assert "The break in leaving cord 1 at x = 10.8 m" in note
    assert re.search(r"Safety factor [\d.]+, in leaving cord 2 at", note)
    assert "leaving cord 2 would break" in note
    assert "arriving 6" in note and "leaving 6" in note
    told = note.partition("Assumed")[0]
    numbers = " ".join(re.findall(r"[Cc]ords? ((?:\d+(?:-|, | and )?)+)", told))
    assert max(map(int, re.findall(r"\d+", numbers))) <= 6
