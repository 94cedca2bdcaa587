"""On a loop, no result depends on where x = 0 lies."""

import dataclasses
import math

import numpy as np
import pytest
from pytest import approx
from ropes import EF, K, P, flat, probes, random_belt

from fdsolve import Break, Drum, Load, NoSolutionError, Rubber, Table, Zone, assemble, solve
from fdsolve.errors import PullOutError, SeveredError

pytestmark = pytest.mark.parametrize("method", ["spsolve", "condensed"])


def turned(rope, shift):
    def moved(part, *names):
        start = (getattr(part, names[0]) + shift) % rope.length
        change = start - getattr(part, names[0])
        fields = {name: getattr(part, name) + change for name in names}
        if isinstance(law := getattr(part, "stiffness_factor", None), Table):
            fields["stiffness_factor"] = Table([(x + change, v) for x, v in law.points])
        return dataclasses.replace(part, **fields)

    return rope.replace(
        breaks=[moved(item, "at") for item in rope.breaks],
        zones=[moved(zone, "start", "end") for zone in rope.zones],
        drums=[moved(drum, "start") for drum in rope.drums],
    )


def assert_alike(rope, shift, method, tolerance=1e-6):
    one, other = (solve(case, tolerance, method) for case in (rope, turned(rope, shift)))
    x, allowed = probes(rope), 2 * tolerance
    assert other.force(x + shift) == approx(one.force(x), abs=allowed * one.max_force.value)
    assert other.max_force.load_factor == approx(one.max_force.load_factor, rel=allowed)
    assert other.max_shear.angle == approx(one.max_shear.angle, rel=allowed)
    openings = [item.opening for item in one.breaks]
    assert [b.opening for b in other.breaks] == approx(openings, abs=allowed * max(openings))
    assert sorted(s.cables for s in other.sites) == sorted(s.cables for s in one.sites)
    severities = [site.severity for site in one.sites]
    assert [site.severity for site in other.sites] == approx(severities, rel=1e-5)


@pytest.mark.parametrize("seed", range(4))
def test_the_seam_may_lie_on_a_defect_or_in_it(method, seed):
    rope = random_belt(seed, loop=True, defects=6).replace(load=Load(per_cable=P))
    for shift in (-rope.breaks[0].at, -(rope.zones[0].start + rope.zones[0].end) / 2):
        assert_alike(rope, shift, method)


@pytest.mark.parametrize("shift", [-1.0, -1.1, -1.2, -2.5, 0.3])
def test_gaps_laws_and_drums_cross_the_seam(method, shift):
    zone = Zone(2, 0.8, 1.6, stiffness_factor=Table([(0.8, 1.0), (1.15, 0.3), (1.6, 1.0)]))
    drum = Drum(2.0, 2.0, 0.7, "parabolic", crown=5e-4)
    rope = flat(5, 6.0, ends="loop", breaks=[Break(3, 1.0, 0.2)], zones=[zone], drums=[drum])
    assert_alike(rope, shift, method)


def test_yielding_crosses_the_seam(method):
    rubber = Rubber(5e6, thickness=0.025, yield_stress=2e5)
    rope = flat(5, 3.0, ends="loop", rubber=rubber, breaks=[Break(3, 1.0)])
    assert_alike(rope, -0.98, method, 1e-5)


def test_what_yields_or_is_slack_across_the_seam_is_one_stretch(method):
    rubber = Rubber(5e6, thickness=0.025, yield_stress=2e5)
    yielding = flat(3, 9.0, ends="loop", rubber=rubber, breaks=[Break(1, 4.0)])
    cable = dataclasses.replace(yielding.cable, compression_ratio=0.0)
    slack = flat(3, 9.0, ends="loop", cable=cable, zones=[Zone(1, 3.0, 5.0, strain=-0.004)])
    for rope, name in ((yielding, "yielded"), (slack, "slack")):
        (one,), (other,) = (getattr(solve(r, method=method), name) for r in (rope, turned(rope, 5)))
        assert one.start < 4 < one.end
        assert (other.start, other.end) == approx((one.start + 5, one.end + 5), abs=2e-3)


def test_a_lap_across_the_seam_pulls_out_there(method):
    """The rubber's flow of 25 kN/m acts over 0.5 m, against 10 kN."""
    rubber = Rubber(5e6, thickness=0.025, yield_stress=1e6)
    rope = flat(2, 100.0, ends="loop", rubber=rubber, breaks=[Break(1, 99.8), Break(2, 0.3)])
    found = solve(rope, method=method).pull_out_safety_factor
    assert (found.value, found.start, found.end) == approx((1.25, 99.8, 100.3))
    with pytest.raises(PullOutError, match=r"from x = 99\.8 m to 0\.3 m"):
        solve(rope.replace(load=Load(total=2e4)))
    assert solve(rope.replace(load=Load(total=100.0))).pull_out_safety_factor is None


@pytest.mark.parametrize("length", [0.01, 0.5, 40.0])
def test_two_cables_by_hand(method, length):
    result, beta = (
        solve(flat(2, length, ends="loop").with_break(1, 0.0), 1e-7, method),
        (2 * K / EF) ** 0.5,
    )
    x = np.linspace(-length, 2 * length, 40)
    shape = np.cosh(beta * (x % length - length / 2)) / math.cosh(beta * length / 2)
    assert result.force(x)[:, 0] == approx(P * (1 - shape), abs=1e-7 * P)
    opening = 4 * P * math.tanh(beta * length / 2) / (EF * beta)
    assert result.breaks[0].opening == approx(opening, rel=1e-7)


def test_what_holds_a_loop(method):
    staggered = flat(2, 4.0, ends="loop", breaks=[Break(1, 0.0), Break(2, 2.0)])
    assert solve(staggered, method=method).force(1.0) == approx([P, P], abs=0.01)
    apart = flat(3, 4.0, ends="loop", zones=[Zone(3, rubber_factor=0.0)])
    assert solve(apart, method=method).force(1.0) == approx([P, P, P])
    with pytest.raises(NoSolutionError, match="Nothing holds cable 3"):
        solve(apart.with_break(3, 1.0), method=method)
    for at in (0.0, 1.0, 4.0):
        with pytest.raises(SeveredError, match=f"x = {at % 4:g} m"):
            solve(flat(3, 4.0, ends="loop").with_break("all", at), method=method)


def test_the_assembled_system(method):
    rope = flat(4, 3.0, ends="loop").with_break(2, 0.1)
    system = assemble(rope, level=3)
    raw = system.result(np.linalg.solve(system.matrix.toarray(), system.load))
    assert raw.unknowns == len(system.load)
    assert raw.max_force.value == approx(solve(rope, method=method).max_force.value, rel=1e-4)
