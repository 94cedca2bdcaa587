"""What every part of the benchmark shares: timing, checking an answer, and judging a target."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from belts import write_case

import fdsolve
from fdsolve.validation import EigenSeries

missed = []
seeds = [1, 2, 3]  # of the belts. The benchmark's --seeds puts others in their place.


def race(*runs, rounds):
    """Each run's best time, over rounds in which they take turns."""
    best = [np.inf] * len(runs)
    for _ in range(rounds):
        for number, run in enumerate(runs):
            start = time.perf_counter()
            run()
            best[number] = min(best[number], time.perf_counter() - start)
    return best


def ours(case, tolerance=1e-4, method="auto"):
    result = fdsolve.solve(case, tolerance, method)
    result.summary()
    return result


def force_error(force, exact):
    return np.abs(force - exact).max() / exact.max()


def checked(case, result, tolerance=1e-4):
    """The error at the peak, at breaks and between them.

    It is taken against the exact series where that applies, and else against a finer solve.
    """
    at = [item.at for item in case.breaks][:100]
    x = np.sort([*at, result.max_force.x, *np.linspace(0, min(case.length, 1e4), 101)])
    plain = case.linear and not case.zones and len(case.cross_section.stretches) == 1
    exact = EigenSeries(case) if plain else fdsolve.solve(case, result.error_estimate / 3)
    error = force_error(result.force(x), exact.force(x))
    if error > min(tolerance, result.error_estimate):
        missed.append(f"an error of {error:.1e}, estimated as {result.error_estimate:.1e}")
    return f"{result.method}, error {error:.0e}"


def target(name, measured, met, detail=""):
    print(f"{'met   ' if met else 'MISSED'} {name}: {measured}", flush=True)
    if detail:
        print(f"       {detail}", flush=True)
    if not met:
        missed.append(name)


def at_most(name, limit, own, other, detail=""):
    times = f"{own:.3g} s against {other:.3g} s"
    target(name, f"{own / other:.1f} times", own <= limit * other, f"{times} {detail}".strip())


def at_most_over_seeds(name, limit, runs, rounds=1, detail=""):
    """Judges the median ratio of two runs' times. `runs` gives both for a seed."""
    at_most_in_median(name, limit, [race(*runs(seed), rounds=rounds) for seed in seeds], detail)


def at_most_in_median(name, limit, times, detail=""):
    """Judges the median of these pairs of times, one pair for each seed."""
    each = ", ".join(f"{own / other:.1f}" for own, other in times)
    own, other = sorted(times, key=lambda pair: pair[0] / pair[1])[len(times) // 2]
    at_most(name, limit, own, other, f"(by seed: {each}) {detail}")


def peak_memory(*arguments):
    """Of a whole fdsolve process, in GiB. A fresh parent keeps our own memory out of the count."""
    script = (
        "import resource, subprocess, sys;"
        "assert subprocess.run(sys.argv[1:], capture_output=True).returncode < 2;"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    command = [sys.executable, "-c", script, sys.executable, "-m", "fdsolve", *arguments]
    return int(subprocess.check_output(command)) / 2 ** (30 if sys.platform == "darwin" else 20)


def memory_of(case, command, out=False):
    with tempfile.TemporaryDirectory() as name:
        flags = ["--out", Path(name, "out")] if out else []
        return peak_memory(command, write_case(case, Path(name)), *flags)
