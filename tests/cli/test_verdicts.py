"""Cases whose verdict once flattered them: the JSON, the exit status and the printed words."""

from types import SimpleNamespace

import pytest
from pytest import approx

import fdsolve

ST2500 = "belt: {rating: ST2500, width: 1600 mm}\n"
ST3500 = "belt: {rating: ST3500, width: 1800 mm}\nload: {total: 780 kN}\n"
STRIP = """
cable: {diameter: 7 mm, stiffness: 2.7 MN, breaking_force: 41 kN}
length: infinite
layout: {type: splice, cables: 24, pitch: 15 mm, steps: 2, step_length: 650 mm, butt_gap: 25 mm}
load: {per_cable: 5.6 kN}
"""


@pytest.fixture
def judge(run, write, monkeypatch):
    """Runs a case twice: for its JSON, and for its words under --strict. It is assessed once."""
    assess, latest = fdsolve.assess, []

    def assess_once(case, **options):
        if not latest:
            latest.append(assess(case, **options))
        return latest[0]

    def judged(text):
        latest.clear()
        with monkeypatch.context() as patch:
            patch.setattr(fdsolve, "assess", assess_once)
            return both_runs(write(text))

    def both_runs(case):
        plain, strict = run("assess", case, "--json"), run("assess", case, "--strict")
        codes = {"note": [], "warning": [], "doubt": []}
        for item in plain.json["diagnostics"]:
            codes[item["level"]].append(item["code"])
        headline = strict.out.splitlines()[2]
        assert plain.json["in_doubt"] == bool(codes["doubt"]) == ("doubt" in headline)
        return SimpleNamespace(
            json=plain.json,
            factor=plain.json["residual_safety_factor"],
            statuses=(plain.status, strict.status),
            headline=headline,
            words=" ".join(strict.out.split()),
            notes=codes["note"],
            warnings=codes["warning"],
            doubts=codes["doubt"],
        )

    return judged


@pytest.fixture
def factor(run, write):
    """Returns a case's residual safety factor and its exit status under --strict."""

    def assessed(text):
        done = run("assess", write(text), "--json", "--strict")
        return done.json["residual_safety_factor"], done.status

    return assessed


@pytest.mark.parametrize(
    ("rubber", "expected", "capped"),
    [
        ("", 2.73, False),
        ("rubber: {yield_stress: 0.5 MPa}", 2.73, True),
        ("rubber: {yield_stress: 2 MPa}", 2.81, False),  # it parts at an angle of 2.8
    ],
)
def test_weaker_rubber_does_not_make_a_belt_pass(judge, rubber, expected, capped):
    damage = "breaks: [{cable: 1-5, at: 200 m, length: 30 mm}]\n"
    belt = judge(f"{ST3500}length: 400 m\nrequired_safety_factor: 4.5\n{damage}{rubber}")
    assert belt.factor == approx(expected, abs=0.005)
    assert belt.json["passes"] is False and belt.statuses == (1, 1)
    assert belt.json["capped_by_angle"] is belt.json["sites"][0]["capped_by_angle"] is capped
    assert belt.headline == (
        f"FAILS: the residual safety factor is {expected}, under the required 4.5. "
        "The cords govern."
    )
    assert ("angle of 3 (fdsolve's own choice" in belt.words) == capped
    assert "1 repair makes it pass, at a factor of at most 8.08." in belt.words  # 6300 / 780


def test_a_splice_whose_rubber_tears_fails(judge):
    layout = "layout: {type: splice, steps: 3, step_length: 650 mm, butt_gap: 25 mm}\n"
    rest = "rubber: {shear_strength: 1 MPa}\nlength: infinite\nrequired_safety_factor: 4.5"
    splice = judge(ST3500 + layout + rest)
    assert splice.factor == approx(5.88, abs=0.005)
    assert splice.json["tearing"]["safety_factor"] == approx(1.27, abs=0.005)
    assert (splice.json["passes"], splice.json["limited_by"]) == (False, "tearing")
    assert splice.json["sites"][0]["passes"] is False and splice.statuses == (1, 1)
    assert splice.headline == (
        "FAILS: the rubber reaches its shear strength at a factor of 1.27, under the required "
        "4.5. Tearing governs."
    )
    assert "tearing 1.27 4.5 cords" in splice.words


def test_a_strength_that_pull_out_limits_is_called_so(judge):
    splice = judge(
        STRIP + "rubber: {shear_modulus: 1.1 MPa, pull_out: 30 N/mm}\nrequired_safety_factor: 4.5"
    )
    assert splice.json["strength"] == approx(448.5e3, rel=1e-3)
    assert splice.json["mode"] == splice.json["limited_by"] == "pull-out"
    assert splice.json["sites"][0]["mode"] == "pull-out" and not splice.json["capped_by_angle"]
    assert splice.statuses == (1, 1) and splice.headline.endswith("Pull-out governs.")
    assert "The cords pull out" in splice.words and "The cords break" not in splice.words
    assert "cords 6.27 4.5 if the rubber held passes" in splice.words  # 842.724 / 134.4


def test_a_cable_of_softer_lay_weighs_as_much(judge):
    soft = (0, 2, 5, 7)
    cables = [f"{{y: {15 * n} mm{', stiffness: 3.2 MN' if n in soft else ''}}}" for n in range(8)]
    rope = judge(f"""
layout: {{type: custom, cables: [{", ".join(cables)}]}}
cable: {{diameter: 8.25 mm, stiffness: 5.35 MN, weight: 4 N/m, breaking_force: 60 kN}}
rubber: {{shear_modulus: 1.5 MPa, thickness: 20 mm}}
length: 1500 m
load: {{total: 20 kN}}
required_safety_factor: 6
""")
    assert rope.factor == approx(60e3 / 10637.127, rel=1e-4)
    assert rope.json["working"] == {"value": approx(5.6406, abs=1e-4), "cable": 2, "x": 0}
    assert rope.statuses == (1, 1) and rope.headline.startswith("FAILS")
    assert "is 5.64, under the required 6" in rope.headline
    assert "the weight is raised by the same factor" in rope.words


def test_a_clamp_that_no_conveyor_has_is_a_doubt(judge, factor):
    case = ST2500 + (
        "length: 2400 m\nload: {total: 420 kN}\nrequired_safety_factor: 5\n"
        "breaks: [{cable: 1-2, at: 0.5 m}]\n"
    )
    belt = judge(case)
    assert belt.factor == approx(5.21, abs=0.005) and belt.json["passes"] is True
    assert belt.doubts == ["near-clamp"] and belt.statuses == (0, 2)
    assert belt.headline.startswith("PASSES") and "`ends: loop`" in belt.words
    assert factor(case + "ends: loop") == (approx(4.69, abs=0.005), 1)


def test_a_parked_pulley_is_a_doubt(judge, factor):
    case = ST2500 + (
        "length: 2400 m\nends: loop\nload: {total: 405 kN}\nrequired_safety_factor: 5\n"
        "breaks: [{cable: 1-2, at: 1 m}]\n"
    )
    drum = "wrap: 200 deg, radius: 630 mm, profile: parabolic, crown: 3 mm"
    belt = judge(f"{case}drums: [{{from: 0 m, {drum}}}]")
    assert belt.factor == approx(5.05, abs=0.005) and belt.json["passes"] is True
    assert belt.doubts == ["parked"] and belt.statuses == (0, 2)
    assert "Give the drum under `load_cases`" in belt.words
    running, status = factor(f"{case}load_cases: [{{name: pulley, drum: {{{drum}}}}}]")
    assert running < 4.865 and status == 1  # off the pulley, it is 4.86


def test_a_stiffer_zone_taken_as_stronger_is_a_doubt(judge, factor):
    case = """
layout: {type: flat, cables: 8, pitch: 15 mm}
cable: {diameter: 8.25 mm, stiffness: 5.35 MN, breaking_force: 60 kN}
rubber: {shear_modulus: 1.5 MPa, thickness: 20 mm}
length: 100 m
load: {total: 60 kN}
required_safety_factor: 8
zones: [{cables: 4, stiffness_factor: 1.5"""
    rope = judge(case + "}]")
    assert rope.factor == approx(8.5) and rope.statuses == (0, 2) and len(rope.doubts) == 1
    assert "strength_factor" in rope.words and "6.2 % stronger than without" in rope.words
    assert factor(case + ", strength_factor: 1}]") == (approx(8.5 / 1.5), 1)


def test_the_working_state_stands_beside_the_verdict(judge):
    rope = judge("""
layout: {type: flat, cables: 20, pitch: 15 mm}
cable: {diameter: 8.25 mm, modulus: 100 GPa, breaking_force: 60 kN}
rubber: {shear_modulus: 5 MPa, thickness: 25 mm}
length: infinite
load: {per_cable: 7 kN}
required_safety_factor: 6.5
drums: [{from: 0 m, wrap: 180 deg, radius: 700 mm, profile: parabolic, crown: 5 mm}]
""")
    assert rope.factor == approx(7.71, abs=0.005) and rope.statuses == (0, 0)
    assert rope.json["working"]["value"] == approx(4.61, abs=0.005)
    assert any("compression" in text for text in rope.json["warnings"])
    before_the_sites = rope.words.partition("Sites, the weakest first")[0]
    assert "least safety factor of a cable is 4.61" in before_the_sites
    assert "Cable 1 is in compression" in before_the_sites


def test_a_snap_is_told_and_is_judged_against_its_own_factor(run, write):
    case = """
layout: {type: grid, per_layer: 6, layers: 4, pitch: 11 mm}
cable: {diameter: 8.25 mm, modulus: 100 GPa, breaking_force: 60 kN, mass: 0.35 kg/m}
rubber: {shear_modulus: 5 MPa}
length: 80 m
load: {total: 480 kN}
required_safety_factor: 2.2
breaks: [{cable: 1, at: 0.3 m}, {cable: 2, at: 0.4 m, sudden: true}]
"""
    told = run("assess", write(case), "--strict")
    assert told.status == 0 and "PASSES: the residual safety factor is 2.28" in told.out
    assert "Warning: As the cable snaps, the safety factor falls to 2.06, under 2.2" in told.out
    judged = run("assess", write(case + "required_factors: {snap: 2.2}"), "--json")
    assert (judged.status, judged.json["passes"], judged.json["limited_by"]) == (1, False, "snap")
    assert judged.json["snap"]["value"] == approx(2.06, abs=0.005)
    assert judged.json["not_judged"] == ["pull-out", "tearing"]


def test_designed_cord_ends_are_no_damage(judge):
    thin, short = "diameter: 6 mm, to: 400 m", "diameter: 8.25 mm, to: 800 m"
    thick, main = "diameter: 10 mm, stiffness: 6 MN, breaking_force: 95 kN", "diameter: 8.25 mm"
    kinds = [thin, short, thick, main, main, thick, short, thin]
    cables = ", ".join(f"{{y: {15 * n} mm, {kind}}}" for n, kind in enumerate(kinds))
    rope = judge(f"""
layout: {{type: custom, cables: [{cables}]}}
cable: {{diameter: 8.25 mm, modulus: 100 GPa, weight: 4 N/m, breaking_force: 60 kN}}
rubber: {{shear_modulus: 1.5 MPa, thickness: 20 mm}}
length: 1200 m
load: {{total: 25 kN}}
required_safety_factor: 6.5
""")
    # At the top, the cables share the load and all the steel's weight by their stiffness.
    weight = 2 * 4 * (400 * (6 / 8.25) ** 2 + 800 + 1200 * (10 / 8.25) ** 2 + 1200)
    share = 5.3456 / (4 * 5.3456 + 2 * 2.8274 + 2 * 6)
    assert rope.factor == approx(60e3 / (share * (25e3 + weight)), rel=1e-3)
    assert rope.json["undamaged_strength"] == rope.json["strength"] and rope.statuses == (0, 0)
    head = rope.json["sites"][0]
    assert head["strength"] == rope.json["strength"]
    assert head["sequence"][0]["x"] == rope.json["sequence"][0]["x"] == 0
    assert "all of its undamaged strength" in rope.words and "No damage is listed" in rope.words
    assert "repair" not in rope.words and "% of the intact" not in rope.words


def test_a_short_repeat_at_the_edge_is_told(run, write):
    case = ST2500 + (
        "length: infinite\nload: {total: 450 kN}\n"
        "layout: {type: splice, steps: 2, step_length: 650 mm, butt_gap: 25 mm"
    )
    edge = run("assess", write(case + "}"), "--strict")
    assert edge.status == 0 and "76.5 % of the belt's 4000 kN" in edge.out
    assert "short_repeat: centre" in edge.out
    centre = run("assess", write(case + ", short_repeat: centre}"), "--json").json
    assert centre["strength"] / 4000e3 == approx(0.854, abs=5e-4)
    assert "short-repeat" not in [item["code"] for item in centre["diagnostics"]]


def test_a_break_in_a_cord_that_has_ended_has_no_opening(run, write):
    # Each arriving cord of an even number ends at the first step, at 0.65 m.
    case = write(STRIP + "rubber: {shear_modulus: 1.1 MPa}\nbreaks: [{cable: 11-12, at: 1 m}]")
    plain, strict = run("solve", case, "--json"), run("solve", case, "--strict")
    assert (plain.status, strict.status) == (0, 2)
    assert [opening["cable"] for opening in plain.json["breaks"]] == [11]
    assert "names cord 12, which cannot break there" in strict.out
    assert "break in cord 11" in strict.out and "break in cord 12" not in strict.out
