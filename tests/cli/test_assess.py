"""What `assess` prints, plots and exits with."""

import csv
import json
import re
import textwrap
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from matplotlib import pyplot
from matplotlib.text import Text
from pytest import approx

import fdsolve
from fdsolve.files.examples import example_paths
from fdsolve.studies.assess.judging import summary

INTACT = 21 * 52e3
# In a wide sheet, n broken cables load the next by 4/3, 8/5, 64/35 (Hedgepeth, NASA TN D-882).
ONE, TWO, THREE = 3 / 4, 5 / 8, 35 / 64
HEADER = "id,at [m],cord,loss [%],length [mm]"


def case(*rows, keys="", cables=21, load="total: 200 kN"):
    return (
        f"layout: {{type: flat, cables: {cables}, pitch: 15 mm}}\n"
        "cable: {diameter: 8 mm, stiffness: 3.4 MN, breaking_force: 52 kN}\n"
        f"rubber: {{shear_modulus: 1.1 MPa}}\nlength: 400 m\nload: {{{load}}}\n{keys}\n"
        "breaks: |\n" + "".join(f"  {row}\n" for row in (HEADER, *rows))
    )


RANKED = "rust,100,11,90,20", "pair,200,11-12,100,0", "<b>$^$,300,10-12,100,0"


@pytest.mark.parametrize(
    ("kn", "required", "status", "passes", "words"),
    [
        (200, 4, 0, True, "PASSES: the residual safety factor is 4.09, and 4 is required."),
        (200, 5, 1, False, "FAILS: the residual safety factor is 4.09, under the required 5."),
        (200, 4.09, 1, False, "is 4.087, under the required 4.09."),
        (200, None, 0, None, "No verdict: the case gives no required_safety_factor."),
        (900, None, 1, None, "FAILS: the rope parts under its load."),
        (900, 0.5, 1, False, "is 0.908, under 1."),
        (200, 6, 1, False, "Even intact it would be under 6"),
    ],
)
def test_the_verdict(run, write, kn, required, status, passes, words):
    keys = f"required_safety_factor: {required}" if required else ""
    path = write(case("A,100,11,100,0", keys=keys, load=f"total: {kn} kN"))
    note, found = run("assess", path), run("assess", path, "--json")
    assert (note.status, found.status, found.json["passes"]) == (status, status, passes)
    assert found.json["strength"] == approx(0.748596 * INTACT, rel=1e-3)
    assert (found.json["required"], found.json["intact_strength"]) == (required, INTACT)
    assert words in note.out
    assert bool(re.search(r"^ +1 +A .*!$", note.out, re.MULTILINE)) == bool(status)
    for text in (note.out, " ".join(found.json["notes"])):
        assert "static, and all cables of a kind are equally strong" in text


def test_the_report_ranks_by_the_load_that_parts_the_rope(run, write, tmp_path):
    path, out = write(case(*RANKED, keys="required_safety_factor: 3.7")), tmp_path / "out"
    found = run("assess", path, "--json", "--out", out).json
    assert json.loads((out / "summary.json").read_text()) == found
    assert [site["ids"] for site in found["sites"]] == [["<b>$^$"], ["pair"], ["rust"]]
    assert [site["passes"] for site in found["sites"]] == [False, False, True]
    rows = list(csv.DictReader((out / "sites.csv").read_text().splitlines()))
    shares = [1e3 * float(row["strength [kN]"]) / INTACT for row in rows]
    assert shares == approx([THREE, TWO, ONE], rel=0.02)
    assert [row["too low"] for row in rows] == ["yes", "yes", "no"]
    assert found["first_failure"] == approx(0.109396 * INTACT, rel=1e-3)

    first, rest = (out / "report.html").read_text("utf-8").split('<div class="page-break">')
    told = ["FAILS", "2 of 3 sites are under 3.7", "fatigue, scatter in strength"]
    told += ["3 rows gave 5 broken cords", "fail is cable 11 at x = 100", "less than its load"]
    told += ["site-plan.csv", "To repair first", "&lt;b&gt;$^$", ">pair<", ">rust<"]
    places = [first.index(words) for words in told]
    assert places == sorted(places)
    assert (first.count("<img"), first.count('class="flagged"'), rest.count("<img")) == (1, 3, 3)
    told = ["Site 1: ", "Site 3: rust", "order: 11 at 119 kN; ", "Sites, the weakest", "Inputs"]
    places = [rest.index(words) for words in told]
    assert places == sorted(places)


def drawn(ax):
    lines = [line for line in ax.lines if not line.get_label().startswith("_")]
    return {line.get_label(): sorted(map(tuple, line.get_xydata().round(2))) for line in lines}


def test_the_plan_shows_each_site_where_it_is_and_in_its_band(write):
    found = fdsolve.assess(fdsolve.load(write(case(*RANKED, keys="required_safety_factor: 3.7"))))
    ax = found.plot_sites()
    assert drawn(ax) == {
        "2.5 to 3, too low: 1 site": [(300, 10), (300, 11), (300, 12)],
        "3 to 3.5, too low: 1 site": [(200, 11), (200, 12)],
        "4 to 4.5: 1 site": [(100.01, 11)],
    }
    assert ax.get_xlim() == (0, 400)
    named = {text.get_text(): round(text.xy[0]) for text in ax.texts}
    assert named == {"1: <b>$^$": 300, "2: pair": 200, "3: rust": 100}
    assert np.mean(found.plot_site(2).get_xlim()) == approx(200)
    with pytest.raises(fdsolve.CaseError, match="rank: found 4"):
        found.plot_site(4)
    pyplot.close("all")


def test_a_site_across_the_seam_is_one_site(write):
    rows = "a,0.05,8-9,100,0", "b,399.95,10-11,100,0"
    found = fdsolve.assess(fdsolve.load(write(case(*rows, keys="ends: loop"))))
    away = fdsolve.assess(fdsolve.load(write(case("a,200.05,8-9,100,0", "b,199.95,10-11,100,0"))))
    assert found.strength == approx(away.strength, rel=1e-3)
    assert re.search(r"1 +(a, b|b, a) +399.95 to 0.05 +4 breaks; cords 8-11", str(found))
    assert [*drawn(found.plot_sites()).values()] == [
        [(0.05, 8), (0.05, 9), (399.95, 10), (399.95, 11)]
    ]
    (crosses,) = (line for line in found.plot_site().lines if line.get_label() == "break")
    assert set(crosses.get_ydata()) == {7, 8, 9, 10}
    pyplot.close("all")


@pytest.mark.parametrize("rubber", ["", ", yield_stress: 0.1 MPa"])
def test_a_splice_is_given_as_a_share_of_the_belt(run, write, rubber):
    text = example_paths()["splice"].read_text().replace("cables: 24", "cables: 6")
    found = fdsolve.assess(fdsolve.load(write(text.replace("1.1 MPa", f"1.1 MPa{rubber}"))))
    note = str(found)
    share = float(re.search(r"([\d.]+) % of the belt's 246.0 kN", note)[1])
    assert share == approx(100 * found.strength / (6 * 41e3), rel=5e-3)
    told = [words in note for words in ("cords break", "Pull-out was not judged", "cords pull out")]
    assert told == [not rubber, not rubber, bool(rubber)]
    assert found.plot_site().collections
    pyplot.close("all")


def test_a_wide_splice_that_pulls_out_is_shown_by_its_rubber(write):
    text = example_paths()["splice"].read_text().replace("cables: 24", "cables: 42")
    found = fdsolve.assess(fdsolve.load(write(text.replace("MPa", "MPa, yield_stress: 0.4 MPa"))))
    texts = " ".join(text.get_text() for text in found.plot_site().figure.findobj(Text))
    assert (found.mode, "shear angle" in texts, "load factor" in texts) == ("pull-out", True, False)
    pyplot.close("all")


def test_a_crowded_site_is_named_by_the_defect_at_which_it_parts(write):
    rows = "a,100,3,20,20", "b,100.2,19,20,20", "c,100.4,5,20,20", "worst,101,10-13,100,0"
    found = fdsolve.assess(fdsolve.load(write(case(*rows))))
    assert re.search(r"1 +worst, \w and 2 more +100 to 101 ", str(found))
    assert [text.get_text() for text in found.plot_sites().texts] == ["1: worst +3"]
    pyplot.close("all")


def test_an_id_that_is_a_number_is_told_from_the_rank(write):
    found = fdsolve.assess(fdsolve.load(write(case("7,100,3,100,0"))))
    assert [text.get_text() for text in found.plot_sites().texts] == ["1: id 7"]
    pyplot.close("all")


def test_what_stretches_the_model_is_said(write):
    """Two cables, one broken, part at 26 kN each. Their slip is then P sqrt(2 / (k EF))."""

    def told(old="", new=""):
        text = case("a,100,1,100,0", cables=2, load="total: 20 kN").replace(old, new)
        return fdsolve.assess(fdsolve.load(write(text)))

    angle = 26e3 * (2 / (1.1e6 * 15 / 7 * 3.4e6)) ** 0.5 / 7e-3
    plain = told()
    assert f"its angle reaches {angle:.3g} before" in str(plain)
    assert (plain.warnings, "as settled" in str(plain)) == ((), False)
    assert "taken as linear" not in str(told("1.1 MPa", "11 MPa"))
    assert "stretches a cable by 294 %" in told("3.4 MN", "3.4 kN").warnings[0]
    short, long = (told("shear_modulus: 1.1 MPa", f"curve: [[{n}, {n} MPa]]") for n in (1, 3))
    assert ("past the last point" in short.warnings[0], long.warnings) == (True, ())
    sudden = plain.case.replace(breaks=[fdsolve.Break(1, 100.0, sudden=True)])
    assert "`fdsolve transient` gives" in str(fdsolve.assess(sudden))


def test_a_hanging_rope_may_part_at_its_top_rather_than_at_a_site(write):
    text = case("A,390,11,10,20", keys="required_safety_factor: 3")
    found = fdsolve.assess(fdsolve.load(write(text.replace("52 kN", "52 kN, weight: 25 N/m"))))
    assert found.residual_safety_factor == approx(INTACT / (200e3 + 21 * 25 * 400), rel=1e-3)
    assert "No site is under 3 by itself" in str(found)
    assert "The rope parts at x = 0 m, away from any site." in str(found)
    marks = {line.get_label(): line.get_xdata() for line in found.plot_sites().lines}
    assert marks[f"the whole rope parts: {INTACT / (200e3 + 21 * 25 * 400):.3g}"] == approx([0])
    pyplot.close("all")


def test_an_undamaged_rope(run, write, tmp_path):
    done = run("assess", write(case(keys="required_safety_factor: 5")), "--out", tmp_path / "out")
    assert (done.status, "is 5.46, and 5 is required" in done.out) == (0, True)
    assert "No damage is listed." in (tmp_path / "out/report.html").read_text("utf-8")


def test_what_cannot_be_assessed_is_told_what_it_needs(run, write):
    for text, words in (
        (case().replace(", breaking_force: 52 kN", ""), "breaking_force"),
        (case(load="elongation: 1 m"), "give total or per_cable"),
    ):
        done = run("assess", write(text))
        assert (done.status, done.out, words in done.err) == (2, "", True)


def test_the_json_of_many_sites_keeps_the_failures_that_decide(write, monkeypatch):
    monkeypatch.setattr(summary, "_WHOLE_SEQUENCES", 2)
    _, whole, cut = fdsolve.assess(fdsolve.load(write(case(*RANKED)))).summary()["sites"]
    assert len(whole["sequence"]) == whole["failures"] > 2
    assert [f["tension"] for f in cut["sequence"]] == [cut["first_failure"], cut["strength"]]
    assert cut["failures"] > 2


def test_the_walk_through(run, write, tmp_path):
    page = (Path(__file__).parents[2] / "docs/assess.md").read_text("utf-8")
    six = textwrap.dedent(re.search(r"(^    \w+: .*\n){6}", page, re.MULTILINE)[0])
    book = openpyxl.Workbook()
    for line in example_paths()["scanned-belt"].with_suffix(".csv").read_text().splitlines():
        book.active.append([float(c) if c[0].isdigit() else c for c in line.split(",")])
    book.save(tmp_path / "scan.xlsx")
    done = run("assess", write(six))
    assert done.status == 1
    for line in re.search(r"```text\n(.*?)```", page, re.DOTALL)[1].splitlines():
        assert line in done.out
    assert "6 rows gave 13 broken cords and 2 partial losses" in done.out
    assert "rubber.shear_modulus = 1.1 MPa: not measured" in done.out


def test_a_listed_loss_is_called_so(run, write):
    own = "zones: [{cables: 3, from: 300 m, to: 301 m, strength_factor: 0.9}]"
    today = write(case("A,100,5-6,40,200", "B,100.5,7,,", keys=own))
    older = write(f"{HEADER}\nA,100,5,40,200\nC,200,9,30,100\n", "older.csv")
    solved, assessed = run("solve", today).out, run("assess", today, "--since", older).out
    for words in ("2 partial losses, break; cables 5-7", " zone; cable 3"):
        assert words in solved
        assert words in assessed
    assert " partial loss; cable 9" in assessed.partition("gone, as they were")[2]
    legend = fdsolve.solve(fdsolve.load(today)).plot_map(window=(99, 102)).get_legend()
    assert "partial loss" in [text.get_text() for text in legend.get_texts()]
    pyplot.close("all")
