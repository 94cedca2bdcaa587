"""Two scans of one belt."""

import re

import numpy as np
import openpyxl
import pytest
from pytest import approx

import fdsolve
from fdsolve.rope.course import Course
from fdsolve.studies.assess.scans.alignment import Pairs, align

BELT = """belt: {rating: ST2500, width: 340 mm}
length: 400 m
load: {total: 100 kN}
breaks: {file: now.csv, columns: {at: Odo}}
"""


@pytest.fixture
def scans(write):
    """A scan is 'x cords [loss [length]]; ...'."""

    def files(older, newer, keys=""):
        for scan, name in ((older, "then.csv"), (newer, "now.csv")):
            rows = [part.split() for part in scan.split(";") if part]
            lines = [",".join(row + ["", "", "100", "20"][len(row) :]) for row in rows]
            path = write("\n".join(["Odo [m],cord,loss [%],length [mm]", *lines, ""]), name)
        return write(BELT + keys), path.with_name("then.csv")

    return files


def changes(case, older):
    """Along the belt, and then those that are gone."""
    found = fdsolve.assess(fdsolve.load(case), since=older).summary()
    sites = sorted(found["sites"], key=lambda site: site["from"])
    return " ".join([site["change"] for site in sites] + ["gone"] * len(found["since"]["gone"]))


@pytest.mark.parametrize(
    ("older", "newer", "expected"),
    [
        ("100 8-10", "100.4 10-12", "unchanged"),
        ("100 8", "100 11", "new gone"),
        ("100 8", "102 8", "new gone"),
        ("100 8", "100 8-9", "grown"),
        ("100 3-5", "100 1-2", "shrunk"),  # though it is weaker, at the edge
        ("100 8-10", "100 9", "shrunk"),
        ("100 8 95", "100 8", "grown"),
        ("100 8 30", "100 8 35", "unchanged"),
        ("100 8 30", "100 8 30 900", "grown"),
        ("104 8 30 1000", "100 8 30 5000", "grown"),  # backwards, from the same end
        ("100 8 30 5000", "104 8 30 1000", "shrunk"),
        ("100 8; 100.1 8", "100 8", "unchanged"),
        ("100 1-3; 100.8 4-6", "100 1-3; 100.8 4-6; 100.8 1-3", "grown"),
        ("100 8; 100.8 8", "100 8", "shrunk"),
        ("100 8; 100.8 8", "100.1 8; 100.8 8", "unchanged"),
        ("100 8; 100.2 8", "100 8 100 220", "grown"),
        ("100 8 30 900; 100.1 8", "100 8 30 900; 100.1 8; 100.7 8", "grown"),
        ("50 3; 90 12; 200 8", "50 3; 90 12; 194 8", "unchanged unchanged new gone"),
        ("100 3-5; 100 15", "100 15; 100 19", "grown"),  # less in all, but some of it fresh
        ("100 8; 102.4 15", "100.1 8; 102.3 15", "unchanged"),  # merged by the scatter alone
        ("100.1 8; 102.3 15", "100 8; 102.4 15", "unchanged unchanged"),
        ("100 8; 104 8", "100 8; 102 15; 104 8", "grown"),
        ("100 8; 102 15; 104 8", "100 8; 104 8", "shrunk shrunk"),
        ("100 8; 200 12", "103 8; 203 12-13; 300 8", "unchanged grown new"),
        ("100 8; 200 12", "150 8; 250 12", "new new gone gone"),
        ("50 8 20 90000", "50 8 20 90000; 100 8", "unchanged new"),
        ("", "100 8", "new"),
        ("100 8", "", "gone"),
    ],
)
def test_what_has_changed(scans, older, newer, expected):
    assert changes(*scans(older, newer)) == expected


def test_across_the_seam(scans):
    assert changes(*scans("399.8 8", "0.1 9", "ends: loop")) == "unchanged"
    assert changes(*scans("398 8; 90 12", "1 8; 93 12", "ends: loop")) == "unchanged unchanged"


def test_the_older_list_replaces_only_what_the_list_gave(scans):
    zone = "zones: [{cables: 10, from: 300 m, to: 300.02 m, stiffness_factor: 0.5}]"
    case, older = scans("", "100 8 50", zone)
    found = fdsolve.assess(fdsolve.load(case), since=older)
    assert [(s.site.start, s.site.cables) for s in found._verdict.since.older.sites] == [
        (300, [10])
    ]
    assert changes(case, older) == "new unchanged"
    assert changes(*scans("", "300 11", zone)) == "grown"


def test_the_note_says_how_the_strength_has_moved(run, scans, tmp_path):
    case, older = scans("100 11; 300 5", "100 11-12")
    note = run("assess", case, "--since", older, "--out", tmp_path / "out").out
    assert "Sites since then.csv: 0 new, 1 grown, 0 unchanged, 1 gone." in note
    assert "then.csv: 2 rows gave 2 broken cords" in note
    # Beside one and two broken cables of a wide sheet, the load factors are 4/3 and 8/5.
    assert re.search(r"cords 11, 12 .* grown, -17 %", note)
    assert re.search(r"gone, as they were\n.*\n 300 to 300.02 +break; cord 5 ", note)
    assert (tmp_path / "out/gone.csv").read_text().splitlines()[1].startswith(",300,300.02,")
    assert "<h3>then.csv</h3>" in (tmp_path / "out/report.html").read_text("utf-8")


def test_scans_that_do_not_fit_bring_a_warning(run, scans):
    case, older = scans("100 3", "100 19")
    assert (
        "from the same edge" in run("assess", case, "--since", older, "--json").json["warnings"][0]
    )


@pytest.mark.parametrize(
    ("older", "words"), [("100 40", "then.csv, line 2"), ("9 all", "then.csv")]
)
def test_a_fault_in_the_older_list_names_it(run, scans, older, words):
    case, path = scans(older, "100 8")
    done = run("assess", case, "--since", path)
    assert (done.status, words in done.err) == (2, True)


@pytest.mark.parametrize(
    ("shift", "stretch", "steps"),
    [
        (0, 0, {}),
        (-3000, 0, {}),
        (12, 0.004, {}),
        (0, 0, {4000: -6}),
        (40, -0.007, {2500: -6, 6000: 250, 8500: -9}),
        (None, 0, {}),
    ],
)
def test_a_long_scan_is_aligned_despite_chance_pairs(shift, stretch, steps):
    random = np.random.default_rng(1)
    older = random.uniform(0, 1e4, 200)
    newer = random.uniform(0, 1e4, (200, 100))
    moved = older * (1 + stretch) + (shift or 0) + sum(d * (older > x) for x, d in steps.items())
    if shift is not None:
        newer[:150, 0] = (moved + random.normal(0, 0.2, 200))[:150] % 1e4
    pairs = Pairs(np.arange(200).repeat(100), older.repeat(100), newer.ravel(), Course(1e4, True))
    alignment = align(pairs, 200, 1.1)
    assert [step.size for step in alignment.steps] == approx(list(steps.values()), abs=0.3)
    misses = [
        min(abs(np.array(alignment.places(x)) - y)) for x, y in zip(older, moved, strict=True)
    ]
    assert max(misses) < 0.5


SITES = {30: 3, 70: 12, 110: 18, 150: 7, 200: 15, 250: 2, 300: 10, 399: 17}


def scan(place):
    return "; ".join(f"{place(x):.1f} {cord}" for x, cord in SITES.items())


@pytest.mark.parametrize(
    ("place", "words"),
    [
        (lambda x: 1.015 * x, r"were stretched by -1\.5 %\.$"),  # and past the loop's length
        (lambda x: x + 6 * (x > 170), r"were moved by a step of -6.00 m between 150.0 m and 206.0"),
        (lambda x: (x + 123) % 400, r"were shifted by -123.00 m\.$"),
    ],
)
def test_how_the_scans_were_aligned_is_told(run, scans, place, words):
    case, older = scans(scan(place), scan(float), "ends: loop")
    answer = run("assess", case, "--since", older, "--json").json
    assert (answer["since"]["counts"]["unchanged"], answer["warnings"]) == (8, [])
    assert any(re.search(words, item["message"]) for item in answer["diagnostics"])


def test_a_scan_is_never_compared_with_itself_in_silence(run, scans, write, tmp_path):
    case, copy = scans("100 8", "100 8")
    for older, level in ((copy, "warning"), (copy.with_name("now.csv"), "doubt")):
        told = run("assess", case, "--since", older, "--json").json["diagnostics"]
        assert [item["level"] for item in told if item["code"] == "same-scan"] == [level]
    book = openpyxl.Workbook()
    for title, rows in (("June", [[100, "8-9"], [200, 3]]), ("March", [[100, 8]])):
        sheet = book.create_sheet(title)
        for row in (["Odo [m]", "cord"], *rows):
            sheet.append(row)
    book.save(tmp_path / "scans.xlsx")
    case = write(BELT.replace("now.csv", "scans.xlsx, sheet: June"))
    since = "assess", case, "--since", tmp_path / "scans.xlsx"
    counts = run(*since, "--since-sheet", "March", "--json").json["since"]["counts"]
    assert (counts["new"], counts["grown"], counts["unchanged"]) == (1, 1, 0)
    for flags, words in (((), "--since-sheet"), (("--since-sheet", "May"), "has no sheet 'May'")):
        done = run(*since, *flags)
        assert (done.status, words in done.err) == (2, True)
    assert "give --since too" in run("assess", case, "--since-sheet", "March").err


@pytest.mark.parametrize(("newer", "gains"), [("100 8-13 30 10000", True), ("100 8-13 60", False)])
def test_growth_that_seems_a_gain_is_warned_of(scans, newer, gains):
    case, older = scans("100 8-13 30 1000", newer)
    found = fdsolve.assess(fdsolve.load(case), since=older)
    assert (found.strength > found.since.strength) == gains
    assert any("grown at site 1, yet" in warning for warning in found.warnings) == gains


@pytest.mark.parametrize("sign", [1, -1])
def test_of_two_shifts_that_find_every_site_the_closer_fit_wins(sign):
    older = np.arange(1.0, 9.0) * 100
    exact, loose = older + 30 * sign, older - 20 * sign + np.resize([4e-3, -4e-3], 8)
    sites = np.tile(np.arange(8), 2)
    pairs = Pairs(sites, np.tile(older, 2), np.concatenate([loose, exact]), Course(1e3))
    assert align(pairs, 8, 0.01).shift == approx(30 * sign)
