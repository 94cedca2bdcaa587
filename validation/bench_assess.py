"""The benchmark's part on `assess` and `cascades`."""

import io
import math
import subprocess
import sys
import tarfile
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from belts import belt, conveyor
from racing import at_most, memory_of, ours, race, target

import fdsolve
from fdsolve import Break, Rubber

RELEASE = "5ebf6ca"
_SMALL_BELT = """
import time, fdsolve
from belts import belt
case = belt(100, 300.0, 6, mixed=True).replace(rubber=fdsolve.Rubber(1.1e6, yield_stress=1e6))
fdsolve.assess(belt(8, 30.0, 1))  # which imports all that it needs
start = time.perf_counter()
fdsolve.assess(case).summary()
print(time.perf_counter() - start)
"""


def assessed(case):
    return lambda: fdsolve.assess(case).summary()


def assessing():
    for length in (1e3, 1e4):
        case = belt(200, length, round(length / 5), mixed=True)
        own, one = race(assessed(case), partial(ours, case), rounds=2)
        at_most(f"assess on the mixed {length / 1e3:g} km belt, at most 10 solves", 10, own, one)
    used = memory_of(case, "assess")
    target("the latter within 1 GiB", f"{used:.2f} GiB", used <= 1)


def assessing_a_loop():
    clamped = belt(200, 1e3, 200, mixed=True)
    loop = clamped.replace(ends="loop")
    soft = loop.replace(rubber=Rubber(1.1e6, yield_stress=1e6))
    real = loop.replace(rubber=Rubber(1.1e6, pull_out=90e3))
    times = race(*map(assessed, (clamped, loop, soft, real)), rounds=2)
    at_most("assess, mixed 1 km, as a loop, at most 1.5 times clamped", 1.5, times[1], times[0])
    at_most("the same at a yield stress of 1 MPa, at most 10 times linear", 10, times[2], times[1])
    at_most("the same at a pull-out force of 90 N/mm, at most 3 times", 3, times[3], times[1])
    long = belt(200, 1e4, 2000, mixed=True).replace(ends="loop", rubber=real.rubber)
    used = memory_of(long, "assess")
    target("the mixed 10 km loop at 90 N/mm within 1.5 GiB", f"{used:.2f} GiB", used <= 1.5)


def against_the_release():
    """Each side runs in a process of its own, from its own copy of the package."""
    here = Path(__file__).parent
    archive = subprocess.check_output(["git", "archive", RELEASE, "fdsolve"], cwd=here.parent)

    def seconds(package):
        lead = f"import sys; sys.path[:0] = [{str(package)!r}, {str(here)!r}]"
        return float(subprocess.check_output([sys.executable, "-c", lead + _SMALL_BELT]))

    with tempfile.TemporaryDirectory() as old, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(old, filter="data")
        own, theirs = np.min([(seconds(here.parent), seconds(old)) for _ in range(2)], axis=0)
    name = f"assess, 100 cords, 300 m, 6 defects, 1 MPa, 8 times as fast as {RELEASE}"
    target(
        name, f"{theirs / own:.1f} times", theirs >= 8 * own, f"{own:.2f} s against {theirs:.1f} s"
    )


def whole_conveyor():
    case = conveyor()
    alone = belt(200, 1e4, 2000, mixed=True).replace(ends="loop")
    own, linear = race(assessed(case), assessed(alone), rounds=1)
    at_most("the whole conveyor, at most 10 times its defects alone, linear", 10, own, linear)
    used = memory_of(case, "assess")
    target("the whole conveyor within 2 GiB", f"{used:.2f} GiB", used <= 2)


def scatter():
    case = belt(21, 100.0, 0).replace(length=math.inf, breaks=[Break(11, 0.0)])
    samples = np.random.default_rng(1).normal(52e3, 0.05 * 52e3, (1000, 21))
    own, one = race(partial(fdsolve.cascades, case, samples), assessed(case), rounds=3)
    at_most("1,000 samples of a 21-cord belt, at most 100 assessments", 100, own, one)
