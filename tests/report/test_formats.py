"""Figures as SVG and PDF, and users' text in figures and spreadsheets."""

import csv
import io
import logging
import warnings
from xml.etree import ElementTree

import pytest
from matplotlib.font_manager import findfont, get_font

import fdsolve
from fdsolve.files.examples import example_paths
from fdsolve.report import fonts
from fdsolve.report.document import DataTable, Figure, Report
from fdsolve.report.writers.folder import as_csv, write_report

BOBBIN = example_paths()["bobbin"]


def texts(svg):
    return [node.text for node in ElementTree.parse(svg).iter("{http://www.w3.org/2000/svg}text")]


def labelled(*labels):
    def figure(number, label):
        return Figure(f"f{number}", "", DataTable([], []), lambda ax: ax.set_xlabel(label), (2, 1))

    return Report("Belt", [figure(number, label) for number, label in enumerate(labels)])


def test_svg_keeps_its_text_and_the_page_its_figures(run, tmp_path):
    assert run("wind", BOBBIN, "--out", tmp_path, "--format", "svg").status == 0
    figures = list(tmp_path.glob("*.svg"))
    assert "turn, from the core" in texts(tmp_path / "pressure.svg")
    assert not list(tmp_path.glob("*.png"))
    assert (tmp_path / "report.html").read_text().count("data:image/png;base64,iVB") == len(figures)


def test_pdf_embeds_a_true_font_and_is_the_same_each_time(tmp_path):
    for folder in "ab":
        write_report(tmp_path / folder, labelled("force"), {}, format="pdf")
    pdf = (tmp_path / "a/f0.pdf").read_bytes()
    assert pdf.startswith(b"%PDF")
    assert (b"/FontFile2" in pdf, b"/Type3" in pdf, b"CreationDate" in pdf) == (True, False, False)
    assert pdf == (tmp_path / "b/f0.pdf").read_bytes()


def test_a_wrong_or_idle_format_is_refused(run, tmp_path):
    with pytest.raises(fdsolve.CaseError, match="png, svg, pdf"):
        fdsolve.wind(fdsolve.load(BOBBIN)).save(tmp_path / "out", format="jpg")
    assert not (tmp_path / "out").exists()
    done = run("wind", BOBBIN, "--format", "svg")
    assert (done.status, "give --out" in done.err) == (2, True)


def test_an_svg_stays_well_formed_whatever_an_id_holds(tmp_path):
    write_report(tmp_path, labelled("<b>&\x07"), {}, format="svg")
    assert "<b>&\ufffd" in texts(tmp_path / "f0.svg")


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize(
    "name", ["a;=2+2", "a;=2+2;", "a\t=2+2\t", 'a;"=2+2', "a; @x", "a\n=2+2", "a;\t+x", "a,=2+2"]
)
def test_an_id_is_no_formula_however_the_table_is_parted(name, separator):
    table = as_csv(DataTable(["rank", "id", "x"], [[1, name, 2.5]])).decode()
    rows = list(csv.reader(io.StringIO(table, newline=""), delimiter=separator))
    assert not [cell for row in rows for cell in row if cell.lstrip().startswith(tuple("=+-@"))]
    if separator == ",":
        assert [cell.replace("'", "") for cell in rows[1]] == ["1", name.replace("\n", " "), "2.5"]


def test_a_harmless_id_is_written_as_it_is():
    table = as_csv(DataTable(["id"], [["a;b-c"], ['5" cut'], [None]])).decode()
    assert list(csv.reader(table.splitlines())) == [["id"], ["a;b-c"], ['5" cut'], [""]]


def test_a_sign_that_the_font_lacks_is_taken_from_another():
    sign = "\u2322"  # matplotlib brings it in its STIX fonts, and not in its default one
    assert not get_font(findfont("DejaVu Sans")).get_char_index(ord(sign))
    ax = labelled(f"site {sign}").blocks[0].plot()
    with warnings.catch_warnings(action="error"):
        ax.figure.savefig(io.BytesIO())


@pytest.mark.parametrize("format", ["png", "svg", "pdf"])
def test_without_such_a_font_there_is_one_note(tmp_path, monkeypatch, caplog, format):
    monkeypatch.setattr(fonts, "_family_with", lambda sign: None)
    with warnings.catch_warnings(action="error"), caplog.at_level(logging.WARNING):
        notes = write_report(tmp_path, labelled("断", "断线"), {}, format=format)
    assert notes == ["No installed font has the signs 断 线, so the figures show boxes for them."]
    assert notes[0] in (tmp_path / "report.html").read_text("utf-8")
    assert not caplog.records
