"""Times fdsolve against its peers, side by side in one run: `make bench`.

Each time runs from a loaded case to its summary, and is the best of several rounds in which the two
sides take turns. Every answer is checked against the exact series. Names given as arguments choose
among the parts.
"""

import os
import platform
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import scipy
from belts import belt, write_case
from opensees_peer import SOLVERS, graded_nodes, solve_with_opensees
from threadpoolctl import threadpool_limits

import fdsolve
from fdsolve.files.examples import example_paths, load_example
from fdsolve.studies.check.collocation import Collocation
from fdsolve.validation import EigenSeries

missed = []


def race(*runs, rounds):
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
    """The true error, at the peak, at breaks and between them."""
    at = [item.at for item in case.breaks][:100]
    x = np.sort([*at, result.max_force.x, *np.linspace(0, case.length, 101)])
    error = force_error(result.force(x), EigenSeries(case).force(x))
    if error > min(tolerance, result.error_estimate):
        missed.append(f"an error of {error:.1e}, estimated as {result.error_estimate:.1e}")
    return f"{result.method}, error {error:.0e}"


def target(name, measured, met, detail):
    print(f"{'met   ' if met else 'MISSED'} {name}: {measured}\n       {detail}", flush=True)
    if not met:
        missed.append(name)


def stay():
    case = load_example("stay-rope")
    x = np.linspace(0, case.length, 501)
    exact = EigenSeries(case).force(x)
    with threadpool_limits(1):  # which is faster for the peer too
        settings = [
            (tol, n) for tol in np.geomspace(3e-5, 1e-3, 7) for n in (5, 10, 20, 30, 40, 60)
        ]
        peers = [partial(Collocation, case, *setting) for setting in settings]
        peers = [peer for peer in peers if force_error(peer().force(x), exact) <= 1e-6]
        peer = peers[np.argmin(race(*peers, rounds=2))]
        theirs, own = race(peer, partial(ours, case, 1e-6), rounds=15)
    target(
        "stay rope to 1e-6, 3 times as fast as solve_bvp",
        f"{theirs / own:.1f} times",
        theirs >= 3 * own,
        f"{own * 1e3:.1f} ms ({checked(case, ours(case, 1e-6), 1e-6)}) "
        f"against {theirs * 1e3:.0f} ms",
    )


def coarsest_mesh(case):
    """For each growth of the cells, bisects on the first cell; the fewest nodes win."""
    x = sorted(item.at for item in case.breaks)
    exact, meshes = EigenSeries(case).force(x), []
    for growth in (1.05, 1.07, 1.09, 1.12):
        good, bad = 0.005, 0.08
        for _ in range(6):
            nodes = graded_nodes(case, first := np.sqrt(good * bad), growth)
            if force_error(solve_with_opensees(case, nodes)[1], exact) <= 1e-4:
                good = first
                meshes.append(nodes)
            else:
                bad = first
    return min(meshes, key=len)


def opensees():
    case = belt(100, 200.0, 20)
    nodes = coarsest_mesh(case)
    peers = [partial(solve_with_opensees, case, nodes, solver) for solver in SOLVERS]
    fastest = np.argmin(race(*peers, rounds=2))
    theirs, *own = race(peers[fastest], *[partial(ours, case)] * 3, rounds=7)
    own = min(own)
    target(
        "100 cords, 200 m, 20 breaks, 50 times as fast as OpenSeesPy",
        f"{theirs / own:.0f} times",
        theirs >= 50 * own,
        f"{own * 1e3:.1f} ms ({checked(case, ours(case))}) against {theirs:.2f} s "
        f"({SOLVERS[fastest]}, {len(nodes)} nodes a cord)",
    )


def kilometre():
    case = belt(200, 1e3, 200)
    (own,), start = race(partial(ours, case), rounds=5), time.perf_counter()
    direct = ours(case, method="spsolve")
    theirs = time.perf_counter() - start
    target(
        "200 cords, 1 km, 200 breaks, 10 times as fast as spsolve",
        f"{theirs / own:.0f} times",
        theirs >= 10 * own,
        f"{own:.2f} s ({checked(case, ours(case))}) against {theirs:.1f} s "
        f"({checked(case, direct)}, {direct.unknowns:,} unknowns)",
    )


def peak_memory(*arguments):
    """Of a whole fdsolve process, in GiB. A fresh parent keeps our own memory out of the count."""
    script = (
        "import resource, subprocess, sys;"
        "subprocess.run(sys.argv[1:], check=True, capture_output=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    command = [sys.executable, "-c", script, sys.executable, "-m", "fdsolve", *arguments]
    return int(subprocess.check_output(command)) / 2 ** (30 if sys.platform == "darwin" else 20)


def ten_kilometres():
    short, long = belt(200, 1e3, 200), belt(200, 1e4, 2000)

    def ten_short():  # as long as the other run, so that a busy machine slows both alike
        for _ in range(10):
            ours(short)

    ten, own = race(ten_short, partial(ours, long), rounds=4)
    result = ours(long)
    target(
        "200 cords, 10 km, 2,000 breaks, at most 12 times the 1 km belt",
        f"{10 * own / ten:.1f} times",
        own <= 1.2 * ten,
        f"{own:.1f} s ({checked(long, result)}, {result.unknowns:,} unknowns)",
    )
    with tempfile.TemporaryDirectory() as name:
        path, out = write_case(long, Path(name)), Path(name, "out")
        plain, full = peak_memory("solve", path), peak_memory("solve", path, "--out", out)
        largest = max(file.stat().st_size for file in out.iterdir()) / 2**20
    target(
        "the same within 2 GiB, with --out too",
        f"{plain:.2f} GiB, and {full:.2f} GiB with --out",
        max(plain, full) <= 2,
        f"the largest file has {largest:.1f} MiB",
    )


def start_up():
    run = partial(subprocess.run, check=True, capture_output=True)
    own, bare = race(
        partial(run, [sys.executable, "-m", "fdsolve", "solve", example_paths()["stay-rope"]]),
        partial(run, [sys.executable, "-c", "import scipy.sparse.linalg"]),
        rounds=10,
    )
    target(
        "the whole process on the stay rope, at most 3 times importing scipy.sparse.linalg",
        f"{own / bare:.1f} times",
        own <= 3 * bare,
        f"{own:.2f} s against {bare:.2f} s",
    )


def growth():
    cases = {f"{n} cords, 200 m, 20 breaks": belt(n, 200.0, 20) for n in (50, 100, 200, 400, 800)}
    for n in (10, 20, 40):
        layout = fdsolve.Grid(n, n, 9.9e-3)
        cases[f"stay of {n} x {n}, one break"] = load_example("stay-rope").replace(layout=layout)
    for name, case in cases.items():
        (own,) = race(partial(ours, case), rounds=3)
        print(f"       {name}: {own:.3f} s ({checked(case, ours(case))})", flush=True)


if __name__ == "__main__":
    print(
        f"{platform.machine()}, {os.cpu_count()} cores; Python {platform.python_version()}, "
        f"numpy {np.__version__}, scipy {scipy.__version__}"
    )
    for part in (stay, opensees, kilometre, ten_kilometres, start_up, growth):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
    sys.exit(f"Missed: {'; '.join(missed)}" if missed else 0)
