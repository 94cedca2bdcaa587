"""A site's strength is its own, and each local route finds what solving the whole rope does."""

import math
from dataclasses import replace

import numpy as np
import pytest
from exact import Exact
from pytest import approx

import fdsolve as fd
from fdsolve.scheme.model import Model
from fdsolve.solution.sites.grouping import find_sites
from fdsolve.solvers.local.influence import Influence
from fdsolve.studies.assess.failure.baseline import Baseline
from fdsolve.studies.assess.failure.bend import MovingBend
from fdsolve.studies.assess.failure.site import Sites, SiteSolver
from fdsolve.studies.assess.strength import find_strengths, strength_in_all_cases

CORD = fd.Cable(7e-3, stiffness=2.7e6, breaking_force=41e3)
BELT = fd.Rope(fd.Flat(12, 0.015), CORD, fd.Rubber(1.1e6), 300.0, fd.Load(total=6e4), ends="loop")
HEAD = fd.Transition(1.0, math.radians(45), 0.06)


def parked(rope, start):
    return rope.replace(load_cases=(), transitions=[replace(HEAD, start=start)])


def test_a_large_angle_at_one_site_does_not_cap_another():
    """S1 is sheared past the cap before the damaged S2 would part with linear rubber."""
    belt = fd.Rope(
        fd.Flat(23, 0.015),
        fd.Cable(5.85e-3, stiffness=1728e3, breaking_force=24e3),
        fd.Rubber(1.37e6, yield_stress=3.5e6, max_angle=4.0),
        900.0,
        fd.Load(total=75e3),
        required_safety_factor=6.27,
        splices=[fd.BeltSplice(93.0, 2, 0.5, id="S1"), fd.BeltSplice(270.08, 1, 0.5, id="S2")],
        breaks=[fd.Break(6, 270.47)],
        transitions=[fd.Transition(1.67, math.radians(20), 0.131, start=269.97)],
    )
    verdict = fd.assess(belt)
    assert verdict.strength == approx(464.5e3, rel=3e-4)
    assert [(site.splice, site.strength, site.passes) for site in verdict.sites] == [
        ("S1", verdict.strength, False),
        ("S2", approx(476.6e3, rel=3e-3), True),
    ]


def test_the_site_where_a_running_belt_parts_has_the_belts_strength():
    """Its angle is past the cap, so every position of the bend ties on the cap's floor."""
    belt = BELT.replace(
        rubber=fd.Rubber(1.1e6, pull_out=90e3),
        required_safety_factor=3.68,
        breaks=[fd.Break(2, 50.0), fd.Break(3, 50.15, 0.03)],
        zones=[
            fd.Zone(5, 50.4, 50.7, stiffness_factor=0.6),
            fd.Zone(4, 50.1, 50.3, stiffness_factor=0.3),
        ],
        load_cases=[fd.LoadCase("head", transition=HEAD)],
    )
    verdict = fd.assess(belt)
    (site,) = verdict.sites
    assert (verdict.passes, site.passes, site.strength) == (False, False, verdict.strength)
    assert verdict.strength == approx(fd.assess(parked(belt, 49.46)).strength, rel=5e-4)


@pytest.mark.parametrize("x", [150.0, 299.9])
def test_a_sites_response_is_that_of_the_exact_solution(x):
    """To a bend and to one more break, in the middle of a loop and across its seam."""
    zone = fd.Zone(3, (x + 0.4) % 300, (x + 0.4) % 300 + 0.2, stiffness_factor=0.5)
    rope = BELT.replace(breaks=[fd.Break(1, x), fd.Break(2, (x + 4) % 300)], zones=[zone])
    baseline = Baseline(Model(rope))
    shared = Sites(baseline, find_sites(baseline.solution.extrapolation))
    (site,) = (site for site in shared.sites if site.holds(x))
    sections = SiteSolver(shared, site).influence(4)
    response, at = sections.response, np.array(sections.x)
    assert isinstance(response, Influence)

    bent = response.in_bend(MovingBend(rope, HEAD), np.array([x - 0.5]))
    solved = fd.solve(parked(rope, x - 0.5), 1e-6)
    assert sections.forces[0] + bent.force[0] == approx(solved.force(at).ravel(), abs=10)
    face, link = response.sheared
    angles = np.stack([solved.shear_angle(at, side) for side in ("left", "right")], axis=1)
    ours = (sections.slips[0] + bent.slip[0]) / sections.gap
    assert ours == approx(angles.reshape(-1, 11)[face, link], abs=2e-3)

    (per_opening,) = response.forces([1])  # cable 2, in the first section
    force = sections.forces[0] - per_opening * sections.forces[0, 1] / per_opening[1]
    assert force == approx(Exact(rope.with_break(2, x)).force(at).ravel(), abs=10)


def test_the_state_at_work_is_the_worst_over_the_bends_positions():
    belt = BELT.replace(breaks=[fd.Break(2, 100.0), fd.Break("6-7", 200.0)])
    slack = fd.LoadCase("tail", transition=HEAD, load=fd.Load(total=5e2))
    state = find_strengths(belt.replace(load_cases=[slack])).cases[1].at_work
    starts = np.add.outer([99.5, 199.5], [-1.0, -0.5, -0.1, 0.0, 0.1, 0.5, 1.0]).ravel()
    solved = [fd.solve(parked(belt.replace(load=slack.load), start)) for start in starts]
    safety = min(result.safety_factor.value for result in solved)
    least = min(result.min_force.value for result in solved)
    assert (state.safety.value, state.min_force.value) == approx((safety, least), rel=3e-3)
    assert least < 0 < safety


def test_a_tear_in_layers_arrests_in_the_quick_route_too():
    """The reference value is that of the worst five breaks in the stay rope's section."""
    stay = fd.Rope(
        fd.Grid(5, 4, 9.9e-3),
        fd.Cable(8.25e-3, modulus=1e11, breaking_force=60e3),
        fd.Rubber(5e6),
        math.inf,
        fd.Load(total=1e5),
        breaks=[fd.Break([1, 2, 7, 11, 16], 0.0)],
    )
    (case,) = strength_in_all_cases(stay).cases
    assert case.whole.parting.factor == approx(5.36656, rel=1e-4)


@pytest.mark.parametrize("required", [4.0, 5.3])
def test_a_rough_strength_never_turns_a_verdict(required):
    weak = fd.Zone(2, 100.3, 100.35, stiffness_factor=0.3)
    belt = BELT.replace(breaks=[fd.Break(1, 100.0), fd.Break(6, 104.0)], zones=[weak])
    full = fd.assess(belt).residual_safety_factor
    belt = belt.replace(required_safety_factor=required * full / 5.29)
    run = strength_in_all_cases(belt, only_if_failing=True).cases[0].whole.parting
    assert (run.error > 1e-3) == (required == 4)
    assert run.factor == approx(full, rel=run.error)


def test_one_row_of_a_scan_is_one_site_however_long():
    row = [fd.Zone(cord, 100.0, 150.0, stiffness_factor=0.7, id="C1") for cord in (1, 2, 3)]
    assert [site.cables for site in fd.solve(BELT.replace(zones=row)).sites] == [[1, 2, 3]]


def test_the_undamaged_rope_keeps_a_short_zone_that_is_by_design():
    gap = fd.Zone(1, 100.0, 100.3, stiffness_factor=0.0, design=True)
    verdict = fd.assess(BELT.replace(zones=[gap]).with_break("5-8", 200.0))
    peak = Exact(BELT.with_break(1, 100.0, 0.3)).force([100.0, 100.15]).max()
    assert verdict.undamaged_strength == approx(6e4 * 41e3 / peak, rel=1e-3)
