"""The local routes, against plain re-solving and against the independent nonlinear reference."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from seeded_belts import (
    CORD,
    by_resolving_linear,
    crowded_belt,
    miss_by_reference,
    misses_by_resolving,
    seeded_belt,
)

import fdsolve as fd
from fdsolve.rope.case import Settings
from fdsolve.scheme.model import Model
from fdsolve.solution.sites.grouping import find_sites
from fdsolve.studies.assess.cascade import cascade, is_running
from fdsolve.studies.assess.failure.baseline import Baseline
from fdsolve.studies.assess.failure.criterion import Criterion
from fdsolve.studies.assess.failure.resolving import Resolving
from fdsolve.studies.assess.failure.site import Sites, SiteSolver


@pytest.mark.parametrize("seed", range(3))
def test_the_reference_is_at_its_limit_under_each_strength(seed):
    rope = seeded_belt(seed)
    verdict = fd.assess(rope)
    assert miss_by_reference(rope, verdict) <= verdict.error_estimate < 1e-3
    site = verdict.sites[-1]
    assert miss_by_reference(rope, site, (site.start, site.end)) < 0.01


@pytest.mark.parametrize(("seed", "keys"), [(3, {"cords": (45, 46)}), (4, {"spliced": True})])
def test_each_site_is_as_plain_resolving_finds_it(seed, keys):
    whole, estimate, sites = misses_by_resolving(seeded_belt(seed, **keys))
    assert whole <= estimate + 3e-4
    assert max(sites) < 0.01


@pytest.mark.parametrize(
    "bend",
    [fd.Transition(2.0, math.radians(35), 0.25), fd.Drum(0.0, 3.0, 0.6, "parabolic", crown=3e-3)],
    ids=["transition", "drum"],
)
def test_a_running_belt_is_as_weak_as_with_its_bend_in_the_worst_place(bend):
    kind, cord = ("drum", 24) if isinstance(bend, fd.Drum) else ("transition", 2)
    rope = fd.Rope(
        fd.Flat(48, 0.015), CORD, fd.Rubber(1.1e6), 600.0, fd.Load(per_cable=7e3), ends="loop",
        breaks=[fd.Break(cord, 0.2, 0.3), fd.Break(cord + 1, 0.0)],
    )  # fmt: skip
    running = fd.assess(rope.replace(load_cases=[fd.LoadCase("head", **{kind: bend})]))

    def with_bend_at(start):
        fixed = rope.replace(**{f"{kind}s": [replace(bend, start=start % 600)]})
        return fd.assess(fixed).residual_safety_factor

    least = min(map(with_bend_at, np.linspace(-1.2, -0.6, 4)))
    assert running.residual_safety_factor == approx(least, rel=1e-3)
    assert running.sites[0].residual_safety_factor == approx(least, rel=3e-3)
    assert least < 0.99 * running.load_cases[0].residual_safety_factor


def test_a_slack_cable_beside_a_site():
    cable = replace(CORD, compression_ratio=0.05)
    pushed = fd.Zone(1, 9.0, 11.0, strain=-0.03)
    rope = fd.Rope(
        fd.Flat(6, 0.015), cable, fd.Rubber(1.1e6), 20.0, fd.Load(per_cable=7e3), zones=[pushed]
    )
    rope = rope.with_break(3, 10.0)
    baseline = Baseline(Model(rope))
    shared = Sites(baseline, find_sites(baseline.solution.extrapolation))
    own = SiteSolver(shared, shared.sites[0]).still().parting
    plain = cascade(Resolving(Model(rope), Settings(1e-3, "auto"), Criterion()), is_running).factor
    linear = fd.assess(rope.replace(cable=CORD)).residual_safety_factor
    assert own.factor == approx(plain, rel=5e-3)
    assert abs(linear / plain - 1) > 0.02


@pytest.mark.parametrize("seed", [14, 58])
def test_a_neighbour_that_parts_first_is_judged_among_its_own_neighbours(seed, monkeypatch):
    monkeypatch.setattr("fdsolve.studies.assess.failure.site.RESOLVE_WORK", 0)
    rope = crowded_belt(seed)
    verdict = fd.assess(rope)
    assert verdict.error_estimate < 1e-3
    assert verdict.residual_safety_factor == approx(
        by_resolving_linear(rope), rel=verdict.error_estimate
    )


def test_an_angle_near_its_cap_does_not_bend_the_search_for_a_break():
    rope = seeded_belt(101)
    verdict = fd.assess(rope)
    assert miss_by_reference(rope, verdict) <= verdict.error_estimate < 1e-3


@pytest.mark.parametrize("seed", [119, 123], ids=["yielding", "nearly pulled out"])
def test_a_site_feels_a_splice_that_yields_beside_it(seed):
    assert max(misses_by_resolving(seeded_belt(seed, spliced=True))[2]) < 5e-3
