"""The overshoot: against published values, and against a solution without mesh or time steps."""

import csv
import functools
import math
import re
from dataclasses import replace

import numpy as np
import pytest
from laplace import history
from matplotlib import pyplot
from pytest import approx
from ropes import EF, K, P, flat
from snaps import random_snap, with_own_masses

from fdsolve import (
    Break,
    CaseError,
    Cord,
    Custom,
    RequiredFactors,
    Rubber,
    Splice,
    Table,
    ToleranceError,
    Zone,
    solve,
    transient,
)
from fdsolve.errors import TooLargeError
from fdsolve.files.examples import example_paths, load_example

CASE, STAY = example_paths()["snapping-stay"], load_example("snapping-stay")


def snap(cable, at, length=0.0):
    return Break(cable, at, length, sudden=True)


def belt(cables, length=math.inf, **changes):
    return flat(cables, length, cable=STAY.cable, **changes)


@functools.cache
def stay():
    return transient(STAY)


def exact(found, x, frequencies=600):
    travel = found.duration * found.wave_speed
    return history(found.case, x, travel, frequencies, found.wave_speed)


def exact_angle(found, frequencies=600):
    x, travel = [found.max_shear.x], found.duration * found.wave_speed
    return max(
        np.abs(history(found.case, x, travel, frequencies, found.wave_speed, side)[1]).max()
        for side in ("left", "right")
    )


def test_the_stay_rope():
    found, peak = stay(), stay().max_force
    assert peak.load_factor == approx(1.4803, abs=5e-5 + 1.48 * found.error_estimate)
    assert (peak.cable, peak.x, peak.time) == (6, 1.0, approx(0.29e-3, abs=5e-6))
    assert found.static_force == approx(1.2852 * P, rel=1e-4)
    assert found.overshoot == approx(1.4803 / 1.2852, rel=2e-4)
    assert found.safety_factor.value == approx(50e3 / (1.4803 * P), rel=2e-4)
    assert found.error_estimate < 1e-3 and found.warnings == ()


@pytest.mark.parametrize(
    ("broken", "factor", "time"), [(1, 1.5357, 2.39), (2, 1.9085, 3.23), (3, 2.1958, 4.39)]
)
def test_a_wide_sheet(broken, factor, time):
    peak = transient(belt(20 + broken, breaks=[snap(range(11, 11 + broken), 0.0)])).max_force
    assert peak.load_factor == approx(factor, rel=1e-4)
    assert peak.time == approx(time * math.sqrt(0.5 / K), rel=0.01)  # a time step


def test_the_mass_sets_the_time_and_not_the_peak():
    heavy = transient(STAY.replace(cable=replace(STAY.cable, mass=4.5)))
    assert heavy.max_force.value == approx(stay().max_force.value, rel=1e-9)
    assert heavy.max_force.time == approx(3 * stay().max_force.time)
    weighed = belt(3, 4.0, breaks=[snap(1, 2.0)])
    weighed = weighed.replace(cable=replace(STAY.cable, mass=None, weight=9.80665))
    assert transient(weighed).wave_speed == approx(math.sqrt(EF / 1.0), rel=1e-3)


@pytest.mark.parametrize(
    ("seed", "own_masses"),
    [*((seed, False) for seed in (4, 7, 12, 30, 47, 58)), (4, True), (12, True), (38, True)],
)
def test_the_estimate_is_honest_on_random_ropes(seed, own_masses):
    rope = with_own_masses(random_snap(seed), seed) if own_masses else random_snap(seed)
    found = transient(rope)
    assert found.max_shear.angle == approx(exact_angle(found), rel=found.shear_error_estimate)
    peak, least, near = found.max_force, found.safety_factor, found.max_force_at_break
    travel = found.duration * found.wave_speed
    x = np.clip(near.x + np.linspace(-travel, travel, 21), 0, rope.length)
    ways, forces = exact(found, [peak.x, least.x, near.x, *x])
    others = np.ones(rope.layout.count, dtype=bool)
    others[[item.cable - 1 for item in rope.breaks if item.sudden]] = False
    assert peak.value == approx(forces[:, 0, peak.cable - 1].max(), rel=found.error_estimate)
    assert near.value == approx(forces[:, 2, near.cable - 1].max(), rel=found.error_estimate)
    assert forces[:, :, others].max() < peak.value * (1 + found.error_estimate)
    strength = found.after.model.strength.at(least.x + np.array([-1e-7, 1e-7]))[
        least.cable - 1
    ].min()
    weakest = strength / forces[:, 1, least.cable - 1].max()
    assert least.value == approx(weakest, rel=found.error_estimate)
    ours = found.force(near.x)[:, near.cable - 1]
    theirs = np.interp(found.time * found.wave_speed, ways, forces[:, 2, near.cable - 1])
    assert ours == approx(theirs, abs=0.01 * peak.value)


def cords(*masses, **changes):
    layout = Custom([Cord(0.015 * number, mass=mass) for number, mass in enumerate(masses)])
    return belt(len(masses), 30.0, layout=layout, **changes)


@pytest.mark.parametrize("mass", [0.125, 2.0])
def test_a_neighbour_with_its_own_wave_speed(mass):
    found = transient(cords(0.5, mass, 0.5, breaks=[snap(1, 15.0)]), 6e-4)
    assert found.wave_speed == approx(math.sqrt(EF / 0.5))
    x = [15.0, 16.0, 17.5]  # only a faster wave gets to the last
    ways, forces = exact(found, x)
    assert found.max_force.value == approx(forces[:, 0, 1].max(), rel=found.error_estimate)
    ours = found.force(x)[:, :, 1].T
    theirs = [np.interp(found.time * found.wave_speed, ways, f) for f in forces[:, :, 1].T]
    assert ours == approx(np.array(theirs), abs=3e-3 * P)
    assert (np.ptp(ours[2]) > 0.01 * P) == (mass < 0.5)
    assert "Each cable has its own wave speed" in str(found)


def test_a_cable_without_a_mass_is_named():
    rope = cords(0.5, None, 0.5, breaks=[snap(1, 15.0)])
    with pytest.raises(CaseError, match=r"cable\.mass: missing.*neither for cable 2"):
        transient(rope.replace(cable=replace(rope.cable, mass=None)))


def test_the_largest_shear():
    shear = stay().max_shear
    assert (shear.angle, shear.stress) == approx((0.2541, 0.2541 * 5e6), rel=4e-4)
    assert (shear.cables, shear.x) == ((1, 2), 1.0)
    assert list(stay().summary()["max_shear"]) == ["angle", "stress", "cables", "x", "time"]
    assert "Largest shear angle 0.254 (1.27 MPa) between cables 1 and 2" in str(stay())
    assert "still rising" in " ".join(str(transient(STAY, 1e-4)).split())
    torn = transient(STAY.replace(rubber=Rubber(5e6, shear_strength=1e6)), 3e-4)  # settled: 0.92
    assert "reaches 1.27 MPa between cables 1, 2" in " ".join(torn.warnings)


def test_a_larger_shear_that_stood_before_the_break():
    rope = belt(9, 1e3, breaks=[Break([1, 2, 3], 100.0), snap(5, 900.0)])
    shear = transient(rope).max_shear
    assert shear.angle == approx(solve(rope).max_shear.angle, rel=1e-3)
    assert (shear.cables, shear.x, shear.time) == ((3, 4), 100.0, 0)


def test_a_snap_has_its_own_required_factor():
    """Its safety factor is 6.76."""
    for own, general, warns in ((7.0, 5.0, True), (6.5, 7.5, False)):
        case = STAY.replace(
            required_safety_factor=general, required_factors=RequiredFactors(snap=own)
        )
        found = transient(case, 4e-4)
        assert any(f"under the required {own:g}" in text for text in found.warnings) == warns
        assert len(found.warnings) == warns and f"A snap requires {own:g}." in str(found)


def test_changing_its_arrays_changes_no_report():
    found = transient(STAY, 2e-4)

    def shown():
        figures = [block for block in found.report(full=True).blocks if hasattr(block, "data")]
        return str(found), found.summary(), [repr(figure.data) for figure in figures]

    first = shown()
    assert len(first[2]) == 3
    found.time *= 1e3
    found.force(1.0)[:] = 0
    found.summary()["max_shear"]["cables"].clear()
    assert shown() == first


def test_a_quantity_with_a_unit_is_refused():
    from pint import get_application_registry

    units = get_application_registry()
    at = units.Quantity(0.001, "km")
    for call in (
        lambda: transient(STAY, units.Quantity(0.5, "ms")),
        lambda: transient(STAY, tolerance=units.Quantity(0.1, "percent")),
        lambda: stay().force(at),
        lambda: stay().load_factor([at]),
        lambda: stay().history(at, [0]),
        lambda: stay().plot_history(x=at),
        lambda: stay().plot_history([2], at),
    ):
        with pytest.raises(CaseError, match="plain number"):
            call()


def test_a_piece_that_vanishes_beside_an_earlier_break():
    found = transient(belt(4, 3.0, breaks=[Break(2, 1.1), snap(3, 1.0, 0.4)]), 5e-4)
    x = [0.7, 1.0, 1.23, 1.4]
    ways, forces = exact(found, x)
    ours = found.force(x)
    for point, cable in [(0, 0), (1, 1), (2, 3), (3, 3)]:
        theirs = np.interp(found.time * found.wave_speed, ways, forces[:, point, cable])
        miss = np.abs(ours[:, point, cable] - theirs)
        assert miss.max() < 0.01 * P and np.median(miss) < 2e-4 * P  # the largest is at a front
    assert not ours[:, 2, 2].any()


def test_a_finer_tolerance_is_met_and_the_history_holds_the_peak():
    found = transient(belt(3, 4.0, breaks=[snap(1, 1.37)]), tolerance=2e-5)
    assert found.max_force.value == approx(exact(found, [1.37], 4000)[1][:, 0, 1].max(), rel=2e-5)
    assert len(set(np.round(np.diff(found.time) / found.time[1]))) > 1
    assert (found.time[0], found.time[-1]) == (0, approx(found.duration))
    force = found.force(1.37)[:, 1]
    assert force.max() == approx(found.max_force.value)
    assert found.time[force.argmax()] == approx(found.max_force.time)
    assert found.load_factor([1.0, 2.0]).shape == (len(found.time), 2, 3)


def test_a_law_is_the_limit_of_its_steps():
    taper = Zone(2, 0.0, 0.4, stiffness_factor=Table([(0.0, 0.5), (0.4, 1.0)]))
    edges = np.linspace(0, 0.4, 9)
    steps = [Zone(2, a, a + 0.05, stiffness_factor=0.5 + 1.25 * (a + 0.025)) for a in edges[:-1]]
    rope = belt(3, 2.0, breaks=[snap(1, 0.3)], zones=[taper])
    found = transient(rope.replace(cable=replace(rope.cable, breaking_force=None)), 5e-4)
    assert found.safety_factor is None and "No safety factor" in str(found)
    stepped = found.case.replace(zones=steps)
    forces = history(stepped, [0.3], 5e-4 * found.wave_speed, 400)[1]
    assert found.max_force_at_break.value == approx(forces[:, 0, 1].max(), rel=1e-3)


def test_the_least_safety_factor_need_not_be_at_the_largest_force():
    weak = Zone(3, 1.9, 2.05, strength_factor=0.5)
    found = transient(belt(4, 4.0, breaks=[snap(1, 2.0)], zones=[weak]))
    least, x = found.safety_factor, np.linspace(1.9, 2.05, 16)
    assert (found.max_force.cable, least.cable) == (2, 3)
    assert least.value == approx(25e3 / exact(found, x)[1][:, :, 2].max(), rel=1e-3)


def test_the_weak_spot_that_snaps_does_not_set_the_safety_factor():
    zones = [Zone(1, -0.1, 0.1, strength_factor=0.11), Zone(3, 50.0, 51.0, strength_factor=0.3)]
    least = transient(belt(4, breaks=[snap(1, 0.0)], zones=zones)).safety_factor
    assert (least.value, least.cable, least.time) == (approx(0.3 * 50e3 / P), 3, 0)
    assert 50 <= least.x <= 51


def test_a_cable_that_broke_earlier_or_breaks_elsewhere_counts():
    alone = transient(belt(4, 100.0, breaks=[snap(1, 20.0)])).max_force
    for other in (Break(2, 60.0), snap(2, 60.0)):
        peak = transient(belt(4, 100.0, breaks=[snap(1, 20.0), other])).max_force
        assert (peak.value, peak.cable, peak.x) == (approx(alone.value, rel=1e-4), 2, 20.0)


def test_a_breaking_cable_that_carries_more_than_the_peak_is_named():
    found = transient(belt(5, 40.0, breaks=[snap([1, 2], 20.0), snap(3, 20.8)]))
    highest = exact(found, [20.0])[1][:, 0, 2].max()
    assert highest > 1.02 * found.max_force.value
    assert f"Cable 3 reaches about {highest / 1e3:.3g} kN at x = 20 m" in " ".join(found.warnings)
    assert "Peak force at least" in str(found)


def test_worse_damage_far_away_is_the_peak_and_the_break_has_its_own():
    rope = belt(9, 1e4, breaks=[Break([1, 2, 3], 100.0), snap(5, 9e3)])
    found, near = transient(rope), transient(belt(9, breaks=[snap(5, 0.0)])).max_force
    assert found.max_force.value == approx(solve(rope).max_force.value, rel=1e-4)
    assert (found.max_force.x, found.max_force.time) == (100.0, 0)
    assert found.max_force_at_break.value == approx(near.value, rel=1e-4)
    assert "from before the break" in str(found)
    assert f"section of the break, the peak is {near.value / 1e3:.2f}" in str(found)


def test_the_default_duration_grows_while_the_force_still_rises():
    found = transient(belt(4, breaks=[Break([1, 2], 0.0), snap(3, 0.0, 0.2)]))
    assert found.max_force.time < 0.95 * found.duration
    assert "at the end of the run" in transient(found.case, found.duration / 2).warnings[0]


def test_a_short_run_warns_and_gives_the_force_at_its_end():
    found = transient(STAY, 1e-4)
    assert found.max_force.value == approx(
        np.interp(1e-4, stay().time, stay().force(1)[:, 5]), 1e-3
    )
    assert "comes at the end of the run" in found.warnings[0]
    assert "settled force in cable 6" in found.warnings[1]


def test_other_warnings():
    overloaded = belt(3, breaks=[snap(1, 0.0)], zones=[Zone(2, strength_factor=0.16)])
    assert "under 1: cable 2 would break too" in transient(overloaded).warnings[0]
    assert "carry no force" in transient(belt(3, breaks=[Break(1, 0), snap(1, 0)])).warnings[0]


@pytest.mark.parametrize("required", [6.5, 7.0])
def test_a_required_factor_that_only_the_overshoot_misses(required):
    """The peak is 1.4803 times 5 kN, against 50 kN."""
    warnings = transient(STAY.replace(required_safety_factor=required)).warnings
    assert any("under the required" in text for text in warnings) == (required > 10 / 1.4803)


def test_a_long_run_claims_no_digits(run, monkeypatch):
    monkeypatch.setattr("fdsolve.studies.transient.refinement.MOST_WORK", 3e7)  # to give up soon
    with pytest.raises(ToleranceError, match="fronts grow ever sharper") as caught:
        transient(belt(3, 2.0, breaks=[snap(1, 0.7)]), 0.01)
    assert caught.value.result.error_estimate > 0.1 and "roughly" in str(caught.value.result)
    done = run("transient", CASE, "--duration", "0.05 ms", "--tolerance", "1e-13", "--json")
    assert done.status == 1 and "was not reached" in done.err and done.json["max_force"]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"breaks": [Break(1, 1.0)]}, "breaks: none is sudden"),
        ({"cable": replace(STAY.cable, mass=None)}, "cable.mass: missing"),
        ({"breaks": [snap(range(1, 11), 1.0), snap(range(11, 21), 1.01)]}, "no other cable"),
    ],
)
def test_refusals(changes, words):
    with pytest.raises(CaseError, match=words):
        transient(STAY.replace(**changes))


def test_bad_settings(run):
    for settings in ({"duration": 0}, {"duration": "1 ms"}, {"tolerance": 2}):
        with pytest.raises(CaseError, match=next(iter(settings))):
            transient(STAY, **settings)
    with pytest.raises(TooLargeError, match="shorter duration"):
        transient(STAY, 10.0)
    for text in ("2", "2 m", "-1 ms"):
        done = run("transient", CASE, f"--duration={text}")
        assert done.status == 2 and "--duration" in done.err


def test_the_command(run, tmp_path):
    done = run("transient", CASE, "--duration", "0.5 ms", "--out", tmp_path / "out")
    said = " ".join(done.out.split())
    assert done.status == 0
    assert "Peak force 7.40 kN in cable 6 at x = 1 m, after 0.29 ms (load factor 1.480)" in said
    assert "Overshoot 1.152" in said and "changes 1.68 times as much" in said
    assert "Duration 0.500 ms." in said and "no damping" in said and "whole settled force" in said
    for name in ("history", "wave-cable-6"):
        with (tmp_path / "out" / f"{name}.csv").open(encoding="utf-8-sig") as file:
            values = np.array(list(csv.reader(file))[1:], dtype=float)
        assert values[:, 1:].max() == approx(1.4803, abs=2e-4)
        assert values[values[:, 1:].max(axis=1).argmax(), 0] == approx(0.29, abs=0.005)
    summary = stay().summary()
    assert list(summary["max_force"]) == ["value", "load_factor", "cable", "x", "time"]
    assert summary["overshoot"] == summary["max_force"]["value"] / summary["static_force"]


def test_the_files_notes_are_shown():
    rope = belt(3, breaks=[snap(1, 0.0)], notes=["a note"], warnings=["a doubt"], reading=["read"])
    found = transient(rope)
    assert found.warnings == ("a doubt",) and found.summary()["notes"][:2] == ["read", "a note"]
    assert all(text in str(found) for text in ("a note", "doubt: a doubt", "\nread\n"))


def test_plots():
    curves = {line.get_label(): line for line in stay().plot_history([2, 6]).get_lines()}
    assert curves["cable 6 at x = 1 m"].get_ydata().max() == approx(1.4803, abs=2e-4)
    assert curves["peak"].get_xdata() == approx([0.29], abs=0.005)
    assert stay().plot_wave(1).collections[0].get_array().min() < 0
    pyplot.close("all")


def test_the_waves_share_one_scale_and_a_standing_peak_is_drawn():
    """Two broken cables of three leave the third all the load."""
    breaks = [Break([1, 2], -30.0), Break(2, 0.0, sudden=True, id="new")]
    found = transient(belt(3, breaks=breaks))
    norms = [found.plot_wave(cable).collections[0].norm for cable in (1, 2)]
    top = found.max_force_at_break.load_factor
    assert [(norm.vmin, norm.vmax) for norm in norms] == [approx((0, top))] * 2
    lines = {line.get_label(): line.get_ydata() for line in found.plot_history().get_lines()}
    assert lines["peak, from before the break: cable 3 at x = -30 m"] == approx([3, 3], abs=1e-3)
    assert found.summary()["ids"] == ["new"] and "at x = 0 m (new)" in str(found)
    pyplot.close("all")


def test_the_times_and_the_settled_values_that_are_told_and_drawn():
    """All cables are equally strong, so the least safety factor comes with the peak."""
    summary, note = stay().summary(), " ".join(str(stay()).split())
    where = {"cable": 6, "x": 1.0, "time": approx(0.29e-3, abs=5e-6)}
    assert summary["safety_factor"] == {"value": approx(10 / 1.4803, rel=2e-4), **where}
    assert summary["max_force_at_break"] == summary["max_force"] | where
    assert re.search(r"Least safety factor 6.7\d, in cable 6 at x = 1 m, after 0.29 ms", note)
    assert "Settled safety factor 7.78" in note
    levels = [line.get_ydata() for line in stay().plot_history([1, 6]).get_lines()]
    assert [y[0] for y in levels if len(y) == 2] == approx([0, 1.2852], abs=1e-4)
    pyplot.close("all")


def test_a_wave_crosses_the_seam_of_a_loop():
    """Until the fronts have met, a loop is an endless rope; and its seam is no special place."""
    endless = transient(belt(4, 200.0, breaks=[snap(1, 100.0, 0.2), Break(3, 100.5)]), 6e-4)
    for at in (199.9, 0.0):
        breaks = [snap(1, at, 0.2), Break(3, (at + 0.5) % 200)]
        loop = transient(belt(4, 200.0, ends="loop", breaks=breaks), 6e-4)
        assert loop.max_force.value == approx(endless.max_force.value, rel=1e-4)
        for away in (-1.0, 1.0):
            ours = np.interp(endless.time, loop.time, loop.force(at + away)[:, 1])
            assert ours == approx(endless.force(100 + away)[:, 1], abs=5e-3 * P)


def test_the_fronts_meet_on_a_short_loop_as_if_at_two_clamps():
    loop = transient(belt(3, 2.3, ends="loop", breaks=[snap(1, 0.2)]), 1e-3)
    clamped = belt(3, 2.3, breaks=[snap(1, 1.15)])
    ways, forces = history(clamped, [1.15], 1e-3 * loop.wave_speed, 2000)
    theirs = np.interp(loop.time * loop.wave_speed, ways, forces[:, 0, 1])
    miss = np.abs(loop.force(0.2)[:, 1] - theirs)
    assert miss.max() < 0.03 * P and np.median(miss) < 5e-4 * P  # the largest is at a front
    assert loop.max_force_at_break.value == approx(forces[:, 0, 1].max(), rel=loop.error_estimate)


def test_a_splice():
    layout = Splice(4, 0.015, 2, 0.4, butt_gap=0.03, start=2.0)
    found = transient(belt(4, 5.0, layout=layout, breaks=[snap(2, 2.1)]))
    peak = found.max_force
    forces = exact(found, [peak.x])[1][:, 0, peak.cable - 1]
    assert peak.value == approx(forces.max(), rel=found.error_estimate)
    assert not found.force(4.0)[:, :4].any()
    assert found.plot_wave(1).collections[0].get_array().mask[:, -1].all()
    pyplot.close("all")
