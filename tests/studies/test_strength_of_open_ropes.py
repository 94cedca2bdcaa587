"""Strengths with every end, load, ground, slit and freedom, against the independent reference."""

import math
from dataclasses import replace

import numpy as np
import pytest
from open_reference import OpenReference
from pytest import approx

import fdsolve as fd
from fdsolve.studies.assess.strength import find_strengths

BREAKING = 60e3
CABLE = fd.Cable(8.25e-3, stiffness=5e6, breaking_force=BREAKING)
RUBBER = fd.Rubber(5e6, thickness=0.025)
ROPE = fd.Rope(fd.Flat(6, 0.015), CABLE, RUBBER, 20.0, fd.Load(total=30e3))
NEAR_THE_END = ROPE.with_break(5, 19.7)
TILTED = fd.End(tilt=math.radians(1.5))
MIXED = fd.End(
    cables=[
        fd.EndCables(1, offset=2e-3),
        fd.EndCables(3, spring=2e6),
        fd.EndCables(6, force=4e3),
    ]
)
SOCKET = fd.Zone("all", 0.0, 0.5, ground=40e6)
ROPES = {
    "tilted": NEAR_THE_END.replace(ends=("clamped", TILTED)),
    "free to tilt": NEAR_THE_END.replace(ends=("clamped", fd.End(tilt="free"))),
    "equalised": NEAR_THE_END.replace(ends=("clamped", "equalised")),
    "offset, spring and force": NEAR_THE_END.replace(ends=("clamped", MIXED)),
    "parts at its end": ROPE.with_break(3, 5.0).replace(ends=("clamped", fd.End(tilt=0.17))),
    "loaded": ROPE.with_break(1, 8.8).with_zone(fd.Zone("1-3", 9.0, 11.0, load=2e3)),
    "socket": ROPE.with_break(1, 0.6).with_zone(SOCKET),
    "slit": ROPE.with_break(3, 10.0).with_zone(
        fd.Zone(between=(3, 4), start=9.5, end=10.5, rubber_factor=0.0)
    ),
    "free": ROPE.with_break(1, 10.0).replace(
        sideways="free", cable=replace(CABLE, torque_arm=7e-4)
    ),
}


def raised(rope, factor):
    """Returns the rope with all its forces raised. Tilts and offsets stay."""

    def pulled(end):
        if not isinstance(end, fd.End):
            return end
        cables = [replace(c, force=c.force * factor) if c.force else c for c in end.cables]
        return replace(end, cables=cables)

    return rope.replace(
        load=fd.Load(total=factor * rope.load.total),
        zones=[replace(zone, load=zone.load * factor) for zone in rope.zones],
        ends=rope.ends and tuple(map(pulled, rope.ends)),
    )


def utilisation(rope, factor, x):
    reference = OpenReference(raised(rope, factor))
    return max(reference.force(x, side).max() for side in ("left", "right")) / BREAKING


def check_cascade(rope, run, within):
    """Each rise of the load ends as a cable reaches its strength; the next then goes as well."""
    x = np.unique([*np.linspace(0, rope.length, 201), *(failure.x for failure in run.failures)])
    held = 0.0
    for failure in run.failures[: run.decisive + 2]:
        used = utilisation(rope, failure.factor, x)
        assert used == approx(1, abs=within) if failure.factor > held else used > 1
        rope, held = rope.with_break(failure.cable, failure.x), failure.factor
    assert held == run.factor > 0


@pytest.mark.parametrize("name", ROPES)
def test_the_reference_reaches_its_strength_at_each_step(name, monkeypatch):
    rope = ROPES[name]
    run = find_strengths(rope).cases[0].whole.parting
    check_cascade(rope, run, within=2e-4)
    monkeypatch.setattr("fdsolve.studies.assess.failure.site.RESOLVE_WORK", 0)
    assert find_strengths(rope).cases[0].whole.parting.factor == approx(run.factor, rel=3e-4)


@pytest.mark.parametrize("name", ["tilted", "offset, spring and force", "loaded", "socket"])
def test_a_lesser_site_holds_what_it_would_alone(name, monkeypatch):
    monkeypatch.setattr("fdsolve.studies.assess.failure.site.RESOLVE_WORK", 0)
    rope = ROPES[name]
    alone, x = fd.assess(rope).strength, rope.breaks[0].at
    sites = fd.assess(rope.with_break("2-5", 3.5 if x > 5 else 15.0)).sites
    (site,) = (site for site in sites[1:] if site.start <= x <= site.end)
    assert site.strength == approx(alone, rel=0.01)


@pytest.mark.parametrize("name", ["tilted", "offset, spring and force", "loaded", "free"])
def test_a_load_case_is_that_load_assessed(name):
    """Its tension is another, while the zones' loads and the ends' forces stay."""
    rope, other = ROPES[name], fd.Load(total=45e3)
    _, case = fd.assess(rope.replace(load_cases=[fd.LoadCase("other", load=other)])).load_cases
    alone = rope.replace(load=other)
    assert case.strength == approx(fd.assess(alone).strength, rel=3e-4)
    x = np.linspace(0, 20, 201)
    assert 1 / case.working.value == approx(utilisation(alone, 1.0, x), rel=3e-4)


@pytest.mark.parametrize("name", ["tilted", "loaded", "slit"])
def test_cascades_gives_the_same_strength(name):
    rope = ROPES[name]
    assert fd.cascades(rope, [[BREAKING] * 6]) == approx([fd.assess(rope).strength], rel=1e-3)


def test_cascades_takes_the_worse_of_new_and_relaxed_rubber():
    rope = ROPE.replace(breaks=[fd.Break(1, 10.0), fd.Break(2, 10.4)])
    creeping = rope.replace(rubber=replace(RUBBER, relaxation=[fd.Relaxation(0.7, 1.0)]), age=0.1)
    relaxed = rope.replace(rubber=replace(RUBBER, shear_modulus=1.5e6))
    expected = 30e3 / utilisation(relaxed, 1.0, np.array([10.0, 10.4]))
    assert fd.cascades(creeping, [[BREAKING] * 6]) == approx([expected], rel=1e-3)
    assert expected < 0.97 * fd.assess(rope).strength


def test_cables_that_all_break_deep_in_a_socket_do_not_part_the_rope():
    """The rest of the socket holds it, so it parts at the mouth, with all its cables."""
    weak = fd.Zone("all", 0.2, 0.21, strength_factor=1e-3)
    rope = ROPE.replace(zones=[replace(SOCKET, end=2.0), weak])
    verdict = fd.assess(rope)
    assert verdict.first_failure < 0.9 * verdict.strength
    assert verdict.strength == approx(6 * BREAKING, rel=2e-3)


def test_yielding_earns_nothing_at_an_end_past_the_largest_angle():
    """With a break elsewhere, as without one."""
    rubber = replace(RUBBER, yield_stress=1e6, max_angle=0.5)
    rope = ROPE.replace(ends=("clamped", fd.End(cables=[fd.EndCables("1-3", force=0.0)])))
    linear = 30e3 / utilisation(rope, 1.0, np.array([20.0]))
    verdict = fd.assess(rope.replace(rubber=rubber).with_break(3, 5.0))
    assert verdict.strength == approx(linear, rel=1e-3)
    assert verdict.capped_by_angle and verdict.sites[0].start == 20


BRAKED = fd.Zone("all", 9.0, 11.0, load=-4e3)  # 48 kN in all, against a tension of 30 kN


@pytest.mark.parametrize(
    "rope",
    [
        ROPE.with_zone(BRAKED),
        ROPE.with_zone(BRAKED).replace(ends=("clamped", fd.End(tilt=1e-9))),
        ROPE.with_zone(fd.Zone("all", 0.0, 15.0, ground=40e6)),
    ],
    ids=["in compression", "and not proportional", "deep in a socket"],
)
def test_a_site_without_tension_does_not_part_the_rope(rope):
    found = fd.assess(rope.with_break(1, 2.0))
    assert found.strength == approx(6 * BREAKING, rel=1e-3)
    assert (found.sites[-1].start, found.sites[-1].strength) == (2.0, approx(100 * 6 * BREAKING))
