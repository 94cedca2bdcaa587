"""On seeded random ropes that yield or go slack, the true error stays under the estimate."""

import dataclasses
import itertools
import math

import numpy as np
import pytest
from nonlinear_reference import Reference
from ropes import CABLE, P, probes, random_rope

from fdsolve import Load, Rope, Rubber, Splice, solve
from fdsolve.validation import NotApplicableError, pull_out

DOUBT = 1e-7  # of the reference


def random_splice(random):
    steps = random.integers(1, 3)
    pattern = random.permutation(steps + 1).tolist()
    gap = random.choice([0.0, 0.03])
    layout = Splice(3, 0.022, steps, random.uniform(0.3, 1.0), butt_gap=gap, pattern=pattern)
    return Rope(layout, CABLE, Rubber(1e6, thickness=0.02), math.inf, Load(per_cable=P))


def nonlinear_rope(seed):
    """Its laws bend well inside the range of its linear solution. Every third has slack cables."""
    random, slack = np.random.default_rng(seed), seed % 3 == 2
    for draw in itertools.count(10_000 * seed):
        rope = random_splice(random) if seed % 6 == 4 else random_rope(draw)
        if rope.layout.count > (4 if slack else 6) or 100 < rope.length < math.inf:
            continue
        if (slack and not rope.drums) or not (rope.drums or rope.breaks or seed % 6 == 4):
            continue
        if slack:  # a crown that pushes on some cables
            rope = rope.replace(drums=[dataclasses.replace(rope.drums[0], crown=3e-3)])
        linear = Reference(rope, 1e-3)
        force, angle = linear.force(linear.x), np.nanmax(np.abs(linear.shear_angle(linear.x)))
        if not 1e-3 < angle < 5 or (slack and force.min() > -0.02 * force.max()):
            continue
        G, bend = rope.rubber.shear_modulus, float(f"{angle * random.uniform(0.25, 0.9):.3g}")
        curve = [(bend / 2, G * bend / 2), (bend, 0.7 * G * bend), (1.6 * bend, 1.8 * G * bend)]
        laws = [
            {"shear_modulus": G, "yield_stress": G * bend},
            {"curve": curve},
            {"curve": lambda angle, G=G, bend=bend: G * bend * np.arcsinh(angle / bend)},
            {"shear_modulus": G},
        ]
        ratio = random.choice([0.0, 0.0, 0.1]) if slack else 1.0
        rope = rope.replace(
            rubber=Rubber(**laws[random.choice([0, 0, 1, 1, 2] + [3] * slack)], thickness=0.02),
            cable=dataclasses.replace(rope.cable, compression_ratio=ratio),
        )
        if force[-1].sum() > 0.1 * P and holds(rope, force[0].sum()):
            return rope


def holds(rope, tension):
    """With a margin. Of a law that never ends flat, this asks only for a path of tension."""
    bounded = rope.rubber.yield_stress or isinstance(rope.rubber.curve, tuple)
    rubber = rope.rubber if bounded else Rubber(1e6, yield_stress=1e7, thickness=0.02)
    cable = dataclasses.replace(rope.cable, weight=0.0)
    try:
        return pull_out(rope.replace(cable=cable, rubber=rubber)) > 1.2 * tension
    except NotApplicableError:
        return True


def cuts(rope):
    return [(n, b.at, b.at + b.length) for b in rope.breaks for n in rope.cable_numbers(b.cable)]


def sampled(rope, reference):
    """Positions, and the reference's forces, angles and openings; NaN where it has none."""
    x = probes(rope.replace(length=2.0) if math.isinf(rope.length) else rope, count=150)
    # Its elements crowd where a law bends, and there the solver errs most.
    crowded = (reference.x[:-1] + 0.37 * reference.width)[reference.width > 1e-6]
    x = np.append(x, crowded[np.abs(crowded) < 100])
    openings = np.array([reference.opening(*cut) for cut in cuts(rope)], dtype=float)
    return x, reference.force(x), reference.shear_angle(x), openings


def errors(result, x, *truth):
    """As shares of what the estimate is a share of."""
    scales = result.extrapolation.scales
    openings = [  # a cable that is broken twice at one place may be listed once
        min(
            (item.opening for item in result.breaks if (item.cable, item.x) == (cable, start)),
            key=lambda opening: abs(opening - true),
        )
        for (cable, start, _), true in zip(cuts(result.case), truth[2], strict=True)
    ]
    ours = result.force(x), result.shear_angle(x), openings
    return [
        np.abs(found - true)[np.isfinite(true)].max(initial=0) / scale
        for found, true, scale in zip(
            ours, truth, (scales.force, scales.angle, scales.opening), strict=True
        )
    ]


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4, 11])
def test_the_true_error_is_under_the_estimate(seed):
    rope = nonlinear_rope(seed)
    truth = sampled(rope, Reference(rope))
    for tolerance, method in itertools.product((1e-4, 1e-6), ("spsolve", "condensed")):
        result = solve(rope, tolerance, method)
        assert max(errors(result, *truth)) <= result.error_estimate + DOUBT


@pytest.mark.parametrize("seed", [0, 1, 3])
def test_the_reference_agrees_with_a_finer_one_of_another_degree(seed):
    rope = nonlinear_rope(seed)
    (x, *usual, _), finer = sampled(rope, Reference(rope)), Reference(rope, 1e-9, 6)
    for found, true in zip(usual, (finer.force(x), finer.shear_angle(x)), strict=True):
        assert np.nanmax(np.abs(found - true)) < DOUBT * np.nanmax(np.abs(true))


@pytest.mark.parametrize(("seed", "tolerance"), [(2, 1e-6), (65, 1e-4)])
def test_the_angles_just_beside_the_end_of_a_slack_stretch(seed, tolerance):
    """The reference is too coarse there, so a far finer solve stands in for it."""
    rope = nonlinear_rope(seed)
    result, finer = solve(rope, tolerance, "spsolve"), solve(rope, tolerance / 100, "spsolve")
    ends = [x for item in finer.slack for x in (item.start, item.end)]
    x = np.clip(np.add.outer(ends, np.linspace(-3e-4, 3e-4, 121)).ravel(), 0, rope.length)
    allowed = result.error_estimate * result.max_shear.angle
    assert np.abs(result.shear_angle(x) - finer.shear_angle(x)).max() <= allowed
