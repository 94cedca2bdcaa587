"""Seeded random ropes with every kind of damage, end and load."""

import dataclasses

import numpy as np
import pytest
from exact import Exact
from pytest import approx
from ropes import CABLE, EF, K, P, flat, probes, random_rope

from fdsolve import Break, Cable, Load, Rubber, Zone, solve
from fdsolve.rope import Flat


@pytest.mark.parametrize("seed", range(60))
def test_the_estimate_bounds_the_error_and_the_methods_agree(seed):
    rope = random_rope(seed)
    exact, x = Exact(rope), probes(rope)
    force, angle = exact.force(x), exact.shear_angle(x)
    tolerance = (1e-4, 1e-7)[seed % 2]
    direct, condensed = (solve(rope, tolerance, method) for method in ("spsolve", "condensed"))
    for result in (direct, condensed):
        assert result.error_estimate <= tolerance
        allowed = result.error_estimate * max(result.max_force.value, -result.min_force.value)
        assert result.force(x) == approx(force, abs=allowed)
        assert result.max_force.value >= force.max() - allowed
        peak = np.clip(result.max_force.x + np.array([-1e-9, 1e-9]), exact.x[0], exact.x[-1])
        assert result.max_force.value == approx(exact.force(peak).max(), abs=allowed + 1e-3)
        # 1e-11 is the reference's own rounding, for it solves for the whole displacement.
        allowed = result.error_estimate * result.max_shear.angle + 1e-11
        assert result.shear_angle(x) == approx(angle, abs=allowed)
        assert result.max_shear.angle >= np.abs(angle).max() - allowed
    widest = max((abs(item.opening) for item in direct.breaks), default=0)
    for item in rope.breaks:
        for cable in rope.cable_numbers(item.cable):
            if (opening := exact.opening(cable, item.at, item.at + item.length)) is not None:
                found = [b.opening for b in direct.breaks if (b.cable, b.x) == (cable, item.at)]
                assert (
                    min(abs(f - opening) for f in found) <= direct.error_estimate * widest + 1e-13
                )

    assert direct.unknowns == condensed.unknowns
    for name in ("force", "displacement"):
        ours, theirs = getattr(direct, name)(x), getattr(condensed, name)(x)
        assert ours == approx(theirs, abs=1e-9 * np.abs(theirs).max())


@pytest.mark.parametrize("left", [1e-1, 1e-3, 1e-5])
def test_the_estimate_covers_a_safety_factor_that_rests_on_a_small_force(left):
    """A strain takes all but a share of its load from a cable, just where it is weakest."""
    beta = np.sqrt(2 * K / EF)
    relief = P * (1 - left) / (1 - np.exp(-beta) * np.cosh(beta * 0.01))
    zones = [
        Zone(1, -1.0, 1.0, strain=-2 * relief / EF),
        Zone(1, 0.0, 0.01, strength_factor=left / 5),
    ]
    result = solve(flat(2, cable=dataclasses.replace(CABLE, breaking_force=10 * P), zones=zones))
    assert result.safety_factor.value == approx(2, rel=result.error_estimate)


@pytest.mark.parametrize("seed", range(100, 120))
def test_forces_sum_to_the_tension_and_the_weight_below(seed):
    rope = random_rope(seed)
    result, x, exact = solve(rope), probes(rope), Exact(rope)
    weights = [
        part.gravity * part.stiffness.sum() * (part.end - part.start) for part in exact.parts
    ]
    below = np.interp(x, exact.x, np.append(np.cumsum(weights[::-1])[::-1], 0))
    assert result.force(x).sum(axis=1) == approx(result.tension + below, rel=1e-9)
    assert result.tension == approx(rope.load.total or result.tension)


@pytest.mark.parametrize("seed", range(200, 212))
def test_mirror_symmetry(seed):
    rope = random_rope(seed, only_flat=True).replace(drums=[])

    def other_side(cables):
        return [rope.layout.count + 1 - cable for cable in cables]

    mirrored = rope.replace(
        breaks=[dataclasses.replace(b, cable=other_side(b.cable)) for b in rope.breaks],
        zones=[dataclasses.replace(z, cables=other_side(z.cables)) for z in rope.zones],
    )
    x = probes(rope)
    assert solve(mirrored).force(x)[:, ::-1] == approx(solve(rope).force(x), abs=1e-4)


@pytest.mark.parametrize("seed", range(300, 312))
def test_linear_in_the_load(seed):
    rope = random_rope(seed)
    one, two, three = (solve(rope.replace(load=Load(total=t)), 1e-7) for t in (2e4, 4e4, 6e4))
    x = probes(rope)
    assert one.force(x) + three.force(x) == approx(
        2 * two.force(x), abs=1e-7 * three.max_force.value
    )


@pytest.mark.parametrize("seed", range(400, 412))
def test_the_same_answer_in_millimetres_and_kilonewtons(seed):
    rope, m, n = random_rope(seed, only_flat=True), 1e3, 1e-3

    def scaled(part, size, *names):
        values = {name: getattr(part, name) for name in names}
        return dataclasses.replace(
            part, **{k: v * size for k, v in values.items() if v is not None}
        )

    other = rope.replace(
        layout=Flat(rope.layout.count, 0.015 * m),
        cable=Cable(8.25e-3 * m, modulus=1e11 * n / m**2, weight=rope.cable.weight * n / m),
        rubber=Rubber(rope.rubber.shear_modulus * n / m**2, thickness=0.02 * m),
        length=rope.length * m,
        load=scaled(scaled(rope.load, n, "per_cable", "total"), m, "elongation"),
        breaks=[Break(b.cable, b.at * m, b.length * m) for b in rope.breaks],
        zones=[scaled(zone, m, "start", "end") for zone in rope.zones],
        drums=[scaled(drum, m, "start", "radius", "crown") for drum in rope.drums],
    )
    x = probes(rope)
    assert solve(other).load_factor(x * m) == approx(solve(rope).load_factor(x), abs=1e-6)
