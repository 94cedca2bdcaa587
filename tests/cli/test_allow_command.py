"""What `fdsolve allow` prints, writes and draws."""

import csv
import re

import pytest
from matplotlib import pyplot

import fdsolve

STRIP = """
title: A strip <b>
layout: {type: flat, cables: 5, pitch: 15 mm}
cable: {diameter: 7 mm, stiffness: 2.7 MN, breaking_force: 41 kN}
rubber: {shear_modulus: 1.1 MPa}
length: infinite
load: {total: 25 kN}
required_safety_factor: 4.5
"""
STAY = STRIP.replace("flat, cables: 5", "grid, per_layer: 3, layers: 2")


def test_the_json_has_the_fixed_keys_and_breaks_that_assess_takes(run, write):
    case = STRIP + "breaks: [{id: D-1, cable: 3, at: 7 m}]\n"
    done = run("allow", write(case), "--json", "--strict")
    found = done.json
    assert (done.status, found["allowed"], found["adjacent"]) == (0, 1, {"edge": 1, "middle": 1})
    # An edge cable of five gives its neighbour 1.642040 times its share.
    assert found["worst"][0] == found["worst"][0] | {
        "count": 1,
        "cables": [1],
        "x": 0.0,
        "strength": pytest.approx(5 * 41e3 / 1.642040, rel=1e-4),
        "residual_safety_factor": pytest.approx(5 * 41 / 1.642040 / 25, rel=1e-4),
        "passes": True,
        "exhaustive": True,
    }
    (site,) = found["sites"]
    assert site == site | {"ids": ["D-1"], "from": 7.0, "to": 7.0, "to_spare": 0}
    assert found["spacing"] > 0
    more = "".join(f", {{cable: {b['cable']}, at: {b['at']} m}}" for b in site["fails_with"])
    assert run("assess", write(case.replace("}]", f"}}{more}]"))).status == 1


def test_the_card_stands_alone_on_the_first_page(run, write, tmp_path):
    done = run("allow", write(STRIP), "--out", tmp_path / "out")
    assert re.search(r"at the edge +1 +4\.99 > 4\.5 +3\.\d\d < 4\.5", done.out)
    page = (tmp_path / "out/report.html").read_text("utf-8")
    first, _, rest = page.partition('<div class="page-break">')
    for words in (
        "A strip &lt;b&gt;",
        "1 cable may break, wherever it lies in one section.",
        "A cable left between two breaks counts as broken.",
        "m apart along the rope.",
        "a residual safety factor of 4.5 under 25.00 kN",
    ):
        assert words in first
    assert "The worst set of each count" in rest
    with (tmp_path / "out/card.csv").open() as file:
        assert list(csv.reader(file))[1:] == [["edge", "1"], ["middle", "2"]]


def test_the_figure_crosses_out_the_worst_cables(write):
    found = fdsolve.allow(fdsolve.load(write(STAY)), most=2)
    section = found.case.cross_section
    (crosses,) = (line for line in found.plot_worst().lines if line.get_label() == "broken")
    broken = [cable - 1 for cable in found.worst[1].cables]
    assert crosses.get_xdata() == pytest.approx(1e3 * section.y[broken])
    assert crosses.get_ydata() == pytest.approx(1e3 * section.z[broken])
    with pytest.raises(fdsolve.CaseError, match="the counts that were tried are 1 to 2"):
        found.plot_worst(3)
    pyplot.close("all")


def test_the_flags_limit_the_search_and_the_words_say_so(run, write):
    done = run("allow", write(STAY), "--most", 1, "--at", "2500 mm")
    assert "At least 1 cable may break, wherever it lies in the section at x = 2.5 m." in done.out
    assert "Card" not in done.out


@pytest.mark.parametrize(
    ("factor", "status", "words"),
    [
        ("", 2, "required_safety_factor: missing"),
        ("required_safety_factor: 9", 0, "One break can be too many."),
        ("required_safety_factor: 10", 1, "The undamaged rope FAILS"),
    ],
)
def test_the_exit_status_tells_whether_there_is_an_answer(run, write, factor, status, words):
    done = run("allow", write(STAY.replace("required_safety_factor: 4.5", factor)))
    assert done.status == status
    assert words in done.out + done.err
