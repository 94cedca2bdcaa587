"""Every result names our version and its files, and users' text stays text."""

import hashlib
import json

import pytest

import fdsolve as fd
from fdsolve.api.showing import Showable
from fdsolve.files.examples import example_text
from fdsolve.report.document import DataTable, Report
from fdsolve.report.writers.folder import as_csv
from fdsolve.report.writers.terminal import as_text

ABOUT = "about: {conveyor: C2 <north>, checked by: A. Smith}\n"
ROPE = f"""{ABOUT}layout: {{type: flat, cables: 3, pitch: 15 mm}}
cable: {{diameter: 8 mm, stiffness: 3.4 MN, breaking_force: 50 kN, mass: 0.4 kg/m}}
rubber: {{shear_modulus: 1.1 MPa}}
length: 2 m
load: {{per_cable: 7 kN}}
breaks: scan.csv
"""


@pytest.fixture
def files(write, tmp_path, monkeypatch):
    """Writes the inputs, and gives the entries that are expected for some of them."""
    monkeypatch.chdir(tmp_path)
    write(ROPE, "rope.yaml", "utf-16")
    write(ABOUT + example_text("bobbin"), "bobbin.yaml")
    write("cord,at [m],sudden\r\n1,1,yes\r\n", "scan.csv")
    write("cord,at [m]\n", "old.csv")
    write("cord,at [m],force [kN]\n1,1,0\n2,1,11\n", "mine.csv")
    write("def force(cable, x):\r\n    return 7e3\r\n", "mine.py")

    def entries(*names):
        contents = ((tmp_path / name).read_bytes() for name in names)
        sums = (hashlib.sha256(content).hexdigest() for content in contents)
        return [{"file": name, "sha256": its} for name, its in zip(names, sums, strict=True)]

    return entries


@pytest.mark.parametrize(
    ("words", "others"),
    [
        ("solve", []),
        ("transient --tolerance 0.1", []),
        ("sweep --vary breaks.1.cable=1", []),
        ("assess --since old.csv", ["old.csv"]),
        ("check --against mine.csv", ["mine.csv"]),
        ("check --formula mine.py:force", ["mine.py"]),
    ],
)
def test_a_command_names_every_file_that_it_read(run, files, tmp_path, words, others):
    command, *flags = words.split()
    summary = run(command, tmp_path / "rope.yaml", *flags, "--json").json
    assert summary["program"] == {"name": "fdsolve", "version": fd.__version__}
    assert summary["inputs"] == files("rope.yaml", "scan.csv", *others)
    assert summary["about"] == {"conveyor": "C2 <north>", "checked by": "A. Smith"}
    assert "changed_since_read" not in summary


def test_the_note_opens_with_about_and_closes_with_the_checksums(run, files):
    lines = run("check", "rope.yaml", "--formula", "mine.py:force").out.splitlines()
    assert lines[1:3] == ["conveyor: C2 <north>", "checked by: A. Smith"]
    assert lines[-4].startswith(f"Made with fdsolve {fd.__version__}, from these files")
    expected = files("rope.yaml", "scan.csv", "mine.py")
    assert lines[-3:] == [f"{item['sha256']}  {item['file']}" for item in expected]


def test_a_page_that_python_saves_is_signed(files, tmp_path):
    fd.wind(fd.load("bobbin.yaml")).save("out")
    page, (entry,) = (tmp_path / "out/report.html").read_text("utf-8"), files("bobbin.yaml")
    assert page.index("conveyor: C2 &lt;north&gt;") < page.index('class="verdict"')
    assert f"fdsolve {fd.__version__}" in page
    assert f"{entry['sha256']}  bobbin.yaml" in page
    assert json.loads((tmp_path / "out/summary.json").read_text())["inputs"] == [entry]


def test_python_names_the_other_files_too(files):
    rope = fd.load("rope.yaml")
    assert fd.assess(rope, since="old.csv").summary()["inputs"][2:] == files("old.csv")
    assert fd.check(rope, against="mine.csv").summary()["inputs"][2:] == files("mine.csv")
    rescanned = fd.solve(fd.load_list(rope, "old.csv")).summary()
    assert rescanned["inputs"] == files("rope.yaml", "old.csv")
    assert "changed_since_read" not in rescanned


def test_a_checksum_does_not_vouch_for_what_python_changed(files):
    rope = fd.load("rope.yaml").replace(load=fd.Load(total=1e3), title="Lighter")
    result = fd.solve(fd.load_list(rope.with_zone(fd.Zone(1, 0, 1)), "old.csv"), 1e-3)
    assert result.summary()["changed_since_read"] == ["load", "zones"]
    assert "with load, zones changed in Python" in str(result)


@pytest.mark.parametrize("study", [fd.solve, fd.assess])
def test_the_belt_end_that_we_choose_is_no_change(files, write, study):
    splice = "splices: [{at: 0.9 m, steps: 1, step_length: 0.5 m, lane_pitch: 10 mm}]\n"
    write("cord,at [m]\n1,1.1\n", "scan.csv")
    summary = study(fd.load(write(ROPE.replace("15 mm", "20 mm") + splice))).summary()
    assert "worse-end" in [item["code"] for item in summary["diagnostics"]]
    assert "changed_since_read" not in summary


def test_a_new_kind_of_result_is_signed_without_a_word(files):
    class New(Showable):
        case = fd.load("rope.yaml")

        def summary(self):
            return {}

        def report(self, full):
            return Report("New")

    assert New().summary()["inputs"] == files("rope.yaml", "scan.csv")
    assert str(New()).endswith("  scan.csv")


@pytest.mark.parametrize("width", [None, 60])
def test_a_name_stays_text_on_one_line(width):
    name = "start\nup  PASSES\u2028\x1b[2J\u202e9.9"
    table = DataTable(["load case", "factor"], [[name, 1.5]])
    report = Report(name, [table])
    report.verdict(f"{name} fails.")
    lines = as_text(report, width).splitlines() + as_csv(table).decode().splitlines()
    naming = [line for line in lines if "PASSES" in line]
    assert len(naming) == 4
    assert all("start up" in line and "9.9" in line and line.isprintable() for line in naming)
