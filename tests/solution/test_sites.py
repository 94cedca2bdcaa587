"""The sites of `solve --json`, against the mesh-free solution."""

import dataclasses

import numpy as np
import pytest
from exact import Exact
from pytest import approx
from ropes import CABLE, P, flat

from fdsolve import Break, Table, Zone, solve

RATED = dataclasses.replace(CABLE, breaking_force=8 * P)
PAIR = """
layout: {type: flat, cables: 2, pitch: 15 mm}
cable: {diameter: 8 mm, stiffness: 3 MN, breaking_force: 60 kN}
rubber: {shear_modulus: 2 MPa}
length: 400 m
load: {per_cable: 6 kN}
breaks: [{cable: 1, at: 100 m, id: cut}]
zones: [{cables: 1, from: 300 m, to: 301 m, strength_factor: 0.3, id: rust}]
"""


@pytest.mark.parametrize("rated", [True, False])
def test_every_key_of_a_site(run, write, rated):
    text = PAIR if rated else PAIR.replace(", breaking_force: 60 kN", "")
    cut = {"from": 100, "to": 100, "cables": [1], "ids": ["cut"], "cable": 2, "x": 100}
    cut |= {"force": approx(12e3), "load_factor": approx(2)}
    rust = {"from": 300, "to": 301, "cables": [1], "ids": ["rust"], "cable": 1, "x": 300}
    rust |= {"force": approx(6e3), "load_factor": approx(1)}
    expected = [cut | {"safety_factor": None}, rust | {"safety_factor": None}]
    if rated:
        expected = [rust | {"safety_factor": approx(3)}, cut | {"safety_factor": approx(5)}]
    assert run("solve", write(text), "--json").json["sites"] == expected


@pytest.mark.parametrize("cables", [12, 60])  # the wider has spans that are never opened
def test_each_site_has_its_own_peak_even_between_stations(cables):
    """Beside a soft stretch the neighbours carry most at its middle. The break outranks both."""
    zones = [
        Zone("4-7", 10.0, 11.0, stiffness_factor=0.3),
        Zone("2-4", 30.0, 30.6, stiffness_factor=0.5),
    ]
    rope = flat(cables, 100.0, breaks=[Break("1-3", 70.0)], zones=zones)
    exact, sites = Exact(rope), solve(rope).summary()["sites"]
    assert [(site["from"], site["to"]) for site in sites] == [(70, 70), (10, 11), (30, 30.6)]
    for site in sites:
        x = np.linspace(site["from"], site["to"], 41)
        force = exact.force(x)
        point, cable = np.unravel_index(force.argmax(), force.shape)
        assert site["force"] == approx(force.max(), rel=1e-4)
        assert (site["cable"], site["x"]) == (cable + 1, approx(x[point], abs=0.01))


@pytest.mark.parametrize("cables", [3, 60])
def test_a_weak_place_inside_a_span_sets_its_sites_safety_factor(cables):
    """Strength alters no force, so these zones make no stations."""
    notch = Table([(130.0, 1.0), (130.4, 0.2), (131.0, 1.0)])
    zones = [
        Zone(2, 130.0, 131.0, strength_factor=notch),
        Zone(3, 170.0, 170.1, strength_factor=0.3),
    ]
    breaks = [Break(1, 10.0 * n) for n in range(1, 9)]
    rope = flat(cables, 200.0, cable=RATED, breaks=breaks)
    force, found = Exact(rope).force([130.4, 170.0]), solve(rope.replace(zones=zones)).summary()
    first, second = (approx(8 * P * n, rel=1e-4) for n in (0.2 / force[0, 1], 0.3 / force[1, 2]))
    assert found["safety_factor"] == {"value": first, "cable": 2, "x": approx(130.4)}
    weakest = [(site["cable"], site["safety_factor"]) for site in found["sites"][:2]]
    assert weakest == [(2, first), (3, second)]
