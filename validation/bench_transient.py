"""Times `transient` against the static solves of the same rope.

Each function returns what the benchmark's `target` takes: the name, the figure, whether it is met,
and the details. Run this file to see them alone.
"""

import time
from dataclasses import replace
from functools import partial

from belts import belt

import fdsolve
from fdsolve.files.examples import load_example


def least_cpu_time(*runs, rounds):
    """Of each run, from a loaded case to its summary, over rounds in which they take turns."""

    def timed(run):
        start = time.process_time()
        run().summary()
        return time.process_time() - start

    return [min(times) for times in zip(*(map(timed, runs) for _ in range(rounds)), strict=True)]


def described(found):
    return f"load factor {found.max_force_at_break.load_factor:.4f} ± {found.error_estimate:.0e}"


def snapping_stay():
    case = load_example("snapping-stay")
    own, static = least_cpu_time(
        partial(fdsolve.transient, case), partial(fdsolve.solve, case), rounds=7
    )
    return (
        "a snap in the stay rope, at most 50 static solves",
        f"{own / static:.0f} solves",
        own <= 50 * static,
        f"{own:.2f} s ({described(fdsolve.transient(case))}) against {static * 1e3:.1f} ms",
    )


def snapping_belt():
    before = belt(200, 1e4, 2000)
    before = before.replace(cable=replace(before.cable, mass=0.5, breaking_force=5e4))
    after = before.replace(breaks=[*before.breaks, fdsolve.Break(100, 5e3, sudden=True)])
    own, *static = least_cpu_time(
        partial(fdsolve.transient, after),
        partial(fdsolve.solve, before),
        partial(fdsolve.solve, after),
        rounds=2,
    )
    return (
        "a snap in 200 cords, 10 km, 2,000 breaks, at most 1.5 times its two static states",
        f"{own / sum(static):.2f} times",
        own <= 1.5 * sum(static),
        f"{own:.1f} s ({described(fdsolve.transient(after))}) against {sum(static):.1f} s",
    )


if __name__ == "__main__":
    for part in (snapping_stay, snapping_belt):
        print(*part(), sep="\n    ", flush=True)
