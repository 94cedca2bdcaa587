"""The benchmark's groups on `assess` and `cascades`."""

import math
from functools import partial

import numpy as np
from belts import belt, bunched, conveyor, mixed_loop
from racing import (
    at_most,
    at_most_in_median,
    at_most_over_seeds,
    memory_of,
    ours,
    race,
    seeds,
    target,
)

import fdsolve
from fdsolve import Break, Rubber

REAL_RUBBER = Rubber(1.1e6, pull_out=90e3)


def assessed(case):
    return lambda: fdsolve.assess(case).summary()


def assessing():
    def with_one_solve(length, seed):
        case = mixed_loop(length, seed).replace(ends=None)
        return assessed(case), partial(ours, case)

    for length in (1e3, 1e4):
        name = f"assess on the mixed {length / 1e3:g} km belt, at most 10 solves"
        at_most_over_seeds(name, 10, partial(with_one_solve, length))
    used = memory_of(mixed_loop(1e4, seeds[0]).replace(ends=None), "assess")
    target("the latter within 1 GiB", f"{used:.2f} GiB", used <= 1)


def assessing_a_loop():
    def times(seed):
        loop = mixed_loop(1e3, seed)
        soft, real = (
            loop.replace(rubber=r) for r in (Rubber(1.1e6, yield_stress=1e6), REAL_RUBBER)
        )
        return race(*map(assessed, (loop.replace(ends=None), loop, soft, real)), rounds=1)

    clamped, loop, soft, real = zip(*map(times, seeds), strict=True)
    for name, limit, own, other in (
        ("assess, mixed 1 km, as a loop, at most 1.5 times clamped", 1.5, loop, clamped),
        ("the same at a yield stress of 1 MPa, at most 10 times linear", 10, soft, loop),
        ("the same at a pull-out force of 90 N/mm, at most 3 times", 3, real, loop),
    ):
        at_most_in_median(name, limit, list(zip(own, other, strict=True)))
    used = memory_of(mixed_loop(1e4, seeds[0]).replace(rubber=REAL_RUBBER), "assess")
    target("the mixed 10 km loop at 90 N/mm within 1.5 GiB", f"{used:.2f} GiB", used <= 1.5)


def whole_conveyor():
    def runs(seed):
        return assessed(conveyor(seed=seed)), assessed(mixed_loop(1e4, seed))

    at_most_over_seeds("the whole conveyor, at most 4 times its defects alone, linear", 4, runs)
    used = memory_of(conveyor(seed=seeds[0]), "assess")
    target("the whole conveyor within 1.5 GiB", f"{used:.2f} GiB", used <= 1.5)


def bunched_damage():
    def runs(seed):
        return assessed(bunched(seed)), assessed(bunched(seed).replace(rubber=REAL_RUBBER))

    at_most_over_seeds("assess, 100 defects within 5 m, at most 1.2 times yielding", 1.2, runs)


def scatter():
    def samples(seed):
        return np.random.default_rng(seed).normal(52e3, 0.05 * 52e3, (1000, 21))

    case = belt(21, 100.0, 0).replace(length=math.inf, breaks=[Break(11, 0.0)])
    own, one = race(partial(fdsolve.cascades, case, samples(seeds[0])), assessed(case), rounds=3)
    at_most("1,000 samples of a 21-cord belt, at most 100 assessments", 100, own, one)

    def seam_and_middle(seed):
        loop = belt(21, 2400.0, 0).replace(ends="loop")
        return [partial(fdsolve.cascades, loop.with_break(11, x), samples(seed)) for x in (5, 1200)]

    name = "the same 5 m from a loop's seam, at most 1.5 times as long as in its middle"
    at_most_over_seeds(name, 1.5, seam_and_middle)


GROUPS = [assessing, assessing_a_loop, whole_conveyor, bunched_damage, scatter]
