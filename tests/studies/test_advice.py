"""What stands beside a verdict is true: relief, repairs, the state at work, and older scans.

Advice is tested by following it, and a strength without relief by writing the sharp rope out.
"""

import math
from dataclasses import replace

import pytest
from matplotlib import pyplot
from pytest import approx

import fdsolve as fd
from fdsolve import Break, Load, LoadCase, RequiredFactors, Zone, assess
from fdsolve.report.words.limits import beside
from fdsolve.studies.assess.judging import variants
from fdsolve.studies.assess.judging.judgement import judge
from fdsolve.studies.assess.judging.relief import sharpened

CORD = fd.Cable(7e-3, stiffness=2.7e6, breaking_force=41e3)
RUBBER = fd.Rubber(1.1e6, thickness=0.015)
# Twelve cables hold 492 kN, so that this load gives a safety factor of 10.
ROPE = fd.Rope(fd.Flat(12, 0.015), CORD, RUBBER, 600.0, Load(total=49.2e3))
LOOP = ROPE.replace(ends="loop")


def codes(verdict, level="doubt"):
    return [item.code for item in verdict.diagnostics if item.level == level]


def words(verdict):
    return " ".join(str(verdict).split())


def factor(rope, **changes):
    return judge(rope.replace(**changes)).residual_safety_factor


def followed(verdict):
    """Returns the rope without the defects of the sites that are to be repaired."""
    ids = {name for site in verdict.sites if site.needs_repair for name in site.ids}
    rope = verdict.case
    return rope.replace(
        breaks=[item for item in rope.breaks if item.id not in ids],
        zones=[zone for zone in rope.zones if zone.id not in ids],
    )


@pytest.mark.parametrize(
    "damage",
    [
        {"breaks": [Break("1-2", 49.0, 2.0)]},
        {"zones": [Zone("1-2", 49.0, 51.0, stiffness_factor=0.0)]},
        {"zones": [Zone("1-2", 49.5, 50.5, stiffness_factor=0.05)]},
        {"breaks": [Break("1-2", 50.0)], "zones": [Zone("1-2", 49, 52, rubber_factor=0.0)]},
        {"breaks": [Break(1, 49.2, 1.0), Break(2, 49.8, 1.0)]},
    ],
    ids=["gap", "missing", "deep loss", "debonded", "overlapping"],
)
def test_a_pass_that_relief_has_earned_is_a_doubt(damage):
    clean, listed = factor(ROPE, breaks=[Break("1-2", 50.0)]), factor(ROPE, **damage)
    assert listed > 1.03 * clean
    verdict = assess(ROPE.replace(required_safety_factor=1.02 * clean, **damage))
    (site,) = verdict.sites
    assert verdict.passes and codes(verdict) == ["passes-by-relief"] and site.holds_by_relief
    assert verdict.residual_safety_factor == approx(listed, rel=1e-3)
    assert verdict.without_relief.residual_safety_factor == approx(clean, rel=1e-3)
    assert site.without_relief.strength == approx(49.2e3 * clean, rel=1e-2)
    assert f"Without relief the residual safety factor is {clean:.3g}, under" in words(verdict)
    assert "Site 1 holds only by relief." in words(verdict)


def test_relief_that_turns_no_verdict_is_no_doubt():
    rope = ROPE.replace(breaks=[Break("1-2", 49.0, 2.0)], required_safety_factor=3.0)
    verdict = assess(rope)
    assert not verdict.in_doubt and not verdict.sites[0].holds_by_relief
    assert verdict.summary()["without_relief"]["strength"] < 0.95 * verdict.strength
    assert assess(rope.replace(required_safety_factor=9.0)).without_relief is None
    clean = assess(rope.replace(breaks=[Break(1, 50.0)]))
    assert clean.without_relief.strength == clean.strength


@pytest.mark.parametrize(
    "more",
    [[Break("1-2", 50.8)], [Break("1-2", 54.0)], [Break("3-4", 46.0), Break("3-4", 54.0, 0.5)]],
    ids=["in line", "in another site", "beside it"],
)
def test_a_pass_that_a_second_break_has_earned_is_a_doubt(more):
    first = Break("1-2", 50.0)
    alone = factor(ROPE, breaks=[first])
    rope = ROPE.replace(breaks=[first, *more], required_safety_factor=1.02 * alone)
    verdict = assess(rope)
    assert verdict.passes and codes(verdict) == ["passes-by-shielding"]
    assert f"m, the residual safety factor is {alone:.3g}, under" in words(verdict)
    assert not assess(rope.replace(required_safety_factor=0.99 * alone)).in_doubt


def test_the_sharp_rope():
    design = Zone(12, 0.0, 9.0, stiffness_factor=0.5, design=True)
    sharp = sharpened(
        LOOP.replace(
            breaks=[Break(1, 599.0, 2.0), Break(2, 0.5), Break(3, 210.0), Break(3, 290.0)],
            zones=[
                design,
                Zone(4, 200.0, 300.0, stiffness_factor=0.7, strain=1e-4),
                Zone(5, 100.0, 101.0, stiffness_factor=0.5, strength_factor=0.4),
                Zone(5, 101.0, 102.0, strength_factor=fd.Table([(101, 1), (101.3, 0.6), (102, 1)])),
                Zone(between=(6, 7), start=400.0, end=450.0, rubber_factor=0.0),
            ],
        )
    )
    breaks = sorted((item.cable, item.at, item.length) for item in sharp.breaks)
    assert breaks == [(1, approx(0.5), 0), (2, approx(0.5), 0), (3, 210, 0), (3, 290, 0)]
    assert sharp.zones[:2] == (design, Zone(4, 200.0, 300.0, strain=1e-4))
    losses = sorted((z.cables, round(z.start, 3), z.stiffness_factor) for z in sharp.zones[2:])
    assert losses == [(4, 210, 0.7), (4, 250, 0.7), (4, 290, 0.7), (5, 100.5, 0.4), (5, 101.5, 0.6)]
    assert all(z.end - z.start < 1e-3 and z.strength_factor is None for z in sharp.zones[2:])


def test_damage_that_is_severed_once_sharp():
    chain = [Break(1, 49.0, 1.1), Break(2, 50.0, 1.1), Break(3, 51.0, 1.0)]
    rope = ROPE.replace(layout=fd.Flat(3, 0.015), load=Load(total=1e4), breaks=chain)
    verdict = assess(rope.replace(required_safety_factor=2.0))
    assert verdict.passes and verdict.without_relief.strength == 0
    assert codes(verdict) == ["passes-by-relief"]


def test_a_rip_that_shields_a_break_is_not_the_only_repair():
    rip = Zone(4, 48.0, 152.0, rubber_factor=0.0, id="rip")
    rope = ROPE.replace(
        layout=fd.Flat(30, 0.015), load=Load(total=123e3), breaks=[Break("1-2", 100.0, id="cut")]
    )
    verdict = assess(rope.replace(zones=[rip], required_safety_factor=7.0))
    assert [(site.ids, site.passes) for site in verdict.sites] == [
        (["rip"], False),
        (["cut"], True),
    ]
    assert verdict.sites[0].after_repair == approx(factor(rope), rel=1e-3)
    assert verdict.repairs.count == 2 and judge(followed(verdict)).passes
    assert "2 repairs make it pass, at a factor of at most 10.0." in words(verdict)
    assert "That includes site 2" in words(verdict)
    assert "as good as new rope; pieced cables hold less" in words(verdict)


def test_a_long_belt_gives_the_advice_that_all_of_it_would(monkeypatch):
    breaks = [Break(3 + n % 7, 20.0 * n + 5, 0.02 * (n % 3), id=str(n)) for n in range(26)]
    breaks += [Break("1-3", 95.0, id="worst"), Break(1, 312.0, 1.5, id="gap")]
    rope = LOOP.replace(breaks=breaks, required_safety_factor=6.5)
    sizes, around = [], variants.Neighbourhood.around
    monkeypatch.setattr(
        variants.Neighbourhood, "around", lambda *a: sizes.append(len(a[1])) or around(*a)
    )
    verdict = assess(rope)
    then = judge(followed(verdict))
    assert verdict.repairs.count == 1 and then.passes and min(sizes) < len(verdict.sites)
    assert verdict.repairs.residual_safety_factor == approx(then.residual_safety_factor, rel=2e-3)
    assert [site.ids for site in verdict.sites if site.holds_by_relief] == [["gap"]]


def test_a_repair_takes_no_load_away():
    traction = Zone("all", 300.0, 310.0, load=100.0)
    rope = ROPE.replace(zones=[traction], breaks=[Break("1-3", 305.0)], required_safety_factor=7.0)
    assert assess(rope).repairs.residual_safety_factor == approx(492 / (49.2 + 12), rel=1e-3)


def test_the_margin_is_that_of_the_snap_and_its_site_is_marked():
    rope = ROPE.replace(
        layout=fd.Flat(3, 0.015),
        cable=replace(CORD, mass=0.25),
        length=math.inf,
        breaks=[Break(2, 0.0, sudden=True)],
    )
    snap = fd.transient(rope).safety_factor.value
    verdict = assess(
        rope.replace(required_safety_factor=1.1, required_factors=RequiredFactors(snap=1.1 * snap))
    )
    (site,) = verdict.sites
    assert verdict.margin == verdict.summary()["margin"] == site.margin == approx(1 / 1.1, rel=1e-3)
    assert (site.passes, site.limited_by, verdict.failing) == (False, "snap", [site])


def test_a_warning_of_several_load_cases_comes_once_and_names_them():
    cases = [LoadCase(name, load=Load(total=kn * 1e3)) for name, kn in (("a", 90), ("b", 80))]
    rust = Zone(5, 50.0, 50.1, strength_factor=0.15)  # it breaks at 0.15 * 492 = 73.8 kN
    verdict = assess(ROPE.replace(zones=[rust], load_cases=cases))
    assert verdict.warnings == (
        "In the load cases 'a' and 'b', at worst: Under the working load, cable 5 would break at "
        "x = 50 m: its safety factor is 0.820.",
    )


HEAD = fd.Transition(0.35, math.radians(45), 0.06)


def test_the_state_at_work_in_a_transition():
    parked = LOOP.replace(transitions=[replace(HEAD, start=300.0)])
    light = Load(total=5e3)
    head, tail = fd.solve(parked), fd.solve(parked.replace(load=light))
    cases = [LoadCase("head", transition=HEAD), LoadCase("tail", load=light, transition=HEAD)]
    rope = LOOP.replace(load_cases=cases, required_safety_factor=8.0)
    verdict = assess(rope)
    _, at_head, at_tail = verdict.summary()["load_cases"]
    assert at_head["working"]["value"] == approx(head.safety_factor.value, rel=1e-2)
    assert at_tail["min_force"]["value"] == approx(tail.min_force.value, rel=1e-2)
    assert verdict.passes and codes(verdict, "warning") == ["low-at-work", "compression"]
    assert f"factor of a cord is {head.safety_factor.value:.3g}" in verdict.warnings[0]
    assert verdict.warnings[1].startswith("In the load case 'tail': Cord")

    judged = assess(rope.replace(required_factors=RequiredFactors(working=8.0)))
    assert (judged.passes, judged.limited_by, judged.load_case) == (False, "working", "head")
    assert "FAILS: the least safety factor at work is" in str(judged)


def test_a_site_that_misses_the_working_factor_is_repaired():
    rust = [Zone(5, x, x + 0.1, strength_factor=f, id=str(f)) for x, f in ((50, 0.2), (90, 0.3))]
    rope = ROPE.replace(
        zones=[*rust, Zone(5, 130.0, 130.1, strength_factor=0.5, id="slight")],
        required_safety_factor=5.0,
    )
    assert judge(rope).passes
    verdict = assess(rope.replace(required_factors=RequiredFactors(working=4.0)))
    assert verdict.margin == approx(2 / 4) and verdict.limited_by == "working"
    assert sorted(site.ids for site in verdict.failing) == [["0.2"], ["0.3"]]
    assert verdict.repairs.count == 2 and judge(followed(verdict)).passes


HOIST = ROPE.replace(cable=replace(CORD, weight=4.0), required_safety_factor=3.0)


def test_the_tension_at_the_top_rises_with_an_acceleration():
    top = 49.2e3 + 12 * 4.0 * 600
    assert assess(HOIST).top_tension == approx(top) and assess(ROPE).top_tension is None
    assert assess(HOIST.with_zone(Zone("all", 0.0, 0.5, ground=4e7))).top_tension == approx(top)
    verdict = assess(HOIST.replace(load_cases=[LoadCase("start", acceleration=9.80665 / 4)]))
    assert verdict.top_tension == approx(1.25 * top)
    assert verdict.residual_safety_factor == approx(492e3 / (1.25 * top), rel=1e-4)
    assert "At the top it carries 97.50 kN." in str(verdict)


def test_a_snap_under_an_acceleration_meets_the_heavier_rope():
    rope = HOIST.replace(layout=fd.Flat(3, 0.015), breaks=[Break(2, 100.0, sudden=True)])
    heavier = replace(CORD, weight=6.0, mass=4.0 / 9.80665)
    expected = fd.transient(rope.replace(cable=heavier, load=Load(total=1.5 * 49.2e3)))
    start = LoadCase("start", acceleration=9.80665 / 2)
    judged = judge(rope.replace(load_cases=[start], required_factors=RequiredFactors(snap=1.0)))
    snap = judged.in_load_case("start").limits["snap"]
    assert snap.factor == approx(expected.safety_factor.value, rel=1e-3)


def test_a_stepped_hoist_is_as_it_was_built():
    step = Zone([1, 12], 200.0, stiffness_factor=0.0)
    rope = HOIST.replace(zones=[step])
    verdict = assess(rope)
    assert "`design: true`" in " ".join(verdict.notes)
    plan = verdict.plot_sites()
    assert [plan.texts[0].xy[0], *plan.lines[0].get_xdata()] == approx([200.0] * 3)
    pyplot.close("all")
    built = assess(rope.replace(zones=[replace(step, design=True)], required_safety_factor=9.0))
    assert built.undamaged_strength == approx(verdict.strength, rel=1e-3)
    assert built.repairs is None and "repair" not in str(built) and "`design" not in str(built)


@pytest.mark.parametrize(
    ("damage", "code"),
    [
        ({"breaks": [Break(1, 201.0)]}, ["not-there"]),
        ({"zones": [Zone(1, 201.0, 202.0, stiffness_factor=0.5)]}, ["zone-not-there"]),
        ({"zones": [Zone("all", 201.0, 202.0, stiffness_factor=0.9)]}, []),
        ({"breaks": [Break(1, 199.0)]}, []),
    ],
)
def test_damage_to_a_cable_that_has_ended(damage, code):
    rope = ROPE.replace(**damage).with_zone(Zone(1, 200.0, stiffness_factor=0.0, design=True))
    assert codes(rope) == code
    assert len(fd.solve(rope).breaks) == ("breaks" in damage and not code)


def test_usual_covers_that_would_turn_the_verdict():
    splice = fd.BeltSplice(0.0, 2, 0.3, butt_gap=0.025, short_repeat="centre")
    bare, covered = (
        fd.Rope.from_belt(
            fd.Belt("ST4000", width=0.2, covers=covers), math.inf, Load(total=5e4), splices=[splice]
        )
        for covers in (None, "8+6 mm")
    )
    high, low = factor(bare), factor(covered)
    verdict = assess(bare.replace(required_safety_factor=(high + low) / 2))
    assert verdict.passes and "usual-covers" in codes(verdict)
    assert f"is {low:.3g}, under the required" in words(verdict) and "belt.covers" in str(verdict)
    assert "usual-covers" not in codes(assess(bare.replace(required_safety_factor=0.99 * low)))


@pytest.mark.parametrize(
    ("older", "raised"),
    [
        ("9,100\n1-4,300", True),
        ("9,100\n6,300", False),
        ("7-10,100", True),
        ("9,103\n1-4,303", True),
    ],
    ids=["gone", "slight", "shrunk", "shifted"],
)
def test_cables_do_not_heal(write, older, raised):
    rope = ROPE.replace(breaks=[Break(9, 100.0)], required_safety_factor=6.0)
    verdict = assess(rope, since=write(f"cable,at [m]\n{older}\n", "older.csv"))
    assert verdict.passes and ("does-not-heal" in codes(verdict)) == raised
    if raised:
        assert f"factor is {verdict.since.residual_safety_factor:.3g}, under" in words(verdict)


@pytest.mark.parametrize(
    ("damage", "worse"),
    [
        ({"breaks": [Break(1, 50.0), Break(2, 51.0)]}, "relaxed"),
        ({"breaks": [Break("1-2", 50.0, 1.0)]}, "relaxed"),
        ({"breaks": [Break("1-2", 4.0)]}, "new"),
    ],
    ids=["staggered", "gap", "near a clamp"],
)
def test_rubber_that_relaxes_is_judged_in_its_worse_state(damage, worse):
    rope = ROPE.replace(**damage)
    each = {
        "new": factor(rope),
        "relaxed": factor(rope, rubber=replace(RUBBER, shear_modulus=33e4)),
    }
    creeping = replace(RUBBER, relaxation=[fd.Relaxation(0.3, 1.0), fd.Relaxation(0.4, 9.0)])
    rope = rope.replace(rubber=creeping, age=5.0, required_safety_factor=sum(each.values()) / 2)
    verdict = assess(rope)
    assert (verdict.rubber, verdict.passes, judge(rope).rubber) == (worse, False, worse)
    assert verdict.residual_safety_factor == approx(min(each.values()), rel=1e-3)
    assert ("with the rubber new" in str(verdict)) == (worse == "new") and verdict.case == rope
    assert verdict.failing and verdict.repairs


def test_a_pass_that_needs_the_rope_held_straight():
    stiff = replace(RUBBER, shear_modulus=2e7)
    rope = ROPE.replace(length=20.0, rubber=stiff, breaks=[Break("1-3", 10.0)])
    held, free = factor(rope), factor(rope, sideways="free")
    verdict = assess(rope.replace(required_safety_factor=(held + free) / 2))
    assert verdict.passes and codes(verdict, "warning") == ["passes-held-straight"]
    assert f"With sideways: free, the residual safety factor is {free:.3g}" in words(verdict)
    assert "No site needs repair" not in str(assess(rope))  # nothing is required of it


def test_a_factor_that_ties_with_its_limit_is_printed_on_its_own_side():
    assert [beside(2 - 1e-14, 2), beside(2.0, 2), beside(1.9996, 2)] == [
        "1.99999",
        "2.00",
        "1.9996",
    ]


def test_a_curve_that_relaxes_is_refused():
    rubber = fd.Rubber(curve=[(1.0, 1e6)], relaxation=[fd.Relaxation(0.3, 1.0)])
    with pytest.raises(fd.CaseError, match="how a curve relaxes"):
        assess(ROPE.replace(rubber=rubber))


def test_what_cannot_apply_is_left_out_of_the_words_but_not_of_the_json():
    rubber = replace(RUBBER, pull_out=90e3)
    verdict = assess(LOOP.replace(rubber=rubber, breaks=[Break(4, 9.0)], required_safety_factor=5))
    first_page = str(verdict).partition("The model is static")[0]
    assert not any(word in first_page for word in ("snap", "pull-out", "working", "first to fail"))
    assert [row["name"] for row in verdict.summary()["limits"]] == [
        "cables",
        "pull-out",
        "tearing",
        "snap",
        "working",
    ]
    assert not verdict.in_doubt


def test_a_check_that_cannot_be_solved_leaves_the_verdict_in_doubt(monkeypatch):
    def fail(*_):
        raise fd.errors.ConvergenceError("It did not converge.")

    monkeypatch.setattr("fdsolve.studies.assess.judging.verdict.judge", fail)
    verdict = assess(ROPE.replace(breaks=[Break(1, 50.0, 1.0)], required_safety_factor=2.0))
    assert verdict.passes and verdict.without_relief is None
    assert verdict.warnings == ("It could not be judged without relief. It did not converge.",)
