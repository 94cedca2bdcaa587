"""Times fdsolve against its peers and against itself, side by side in one run: `make bench`.

Each time runs from a loaded case to its summary, and is the best of some rounds in which the two
sides take turns. A ratio on seeded belts is the median over three seeds.

Arguments choose groups of rows, by a group's name or by its module's: `benchmark.py splice assess`.
"""

import argparse
import importlib
import math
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
from belts import belt, yielding
from bench_outline import outline
from bench_peers import opensees, opensees_yielding, stay
from bench_transient import snapping_belt, snapping_stay
from racing import (
    at_most,
    at_most_in_median,
    at_most_over_seeds,
    checked,
    memory_of,
    missed,
    ours,
    race,
    seeds,
    target,
)

import fdsolve
from fdsolve.files.examples import example_paths, load_example
from fdsolve.report.document import Figure


def long_belts(mixed, seed):
    return belt(200, 1e3, 200, seed, mixed), belt(200, 1e4, 2000, seed, mixed)


def kilometre():
    """One seed will do, for spsolve takes half a minute and the target is met 40 times over."""
    case = belt(200, 1e3, 200, seeds[0])
    own, theirs = race(partial(ours, case), partial(ours, case, method="spsolve"), rounds=1)
    target(
        "200 cords, 1 km, 200 breaks, 10 times as fast as spsolve",
        f"{theirs / own:.0f} times",
        theirs >= 10 * own,
        f"{own:.2f} s ({checked(case, ours(case))}) against {theirs:.1f} s",
    )


def ten_kilometres():
    def ten_times(case):  # as long as the other run, so that a busy machine slows both alike
        for _ in range(10):
            ours(case)

    for kind, limit in (("plain", 2), ("mixed", 0.75)):
        times, name = [], f"the {kind} 10 km belt"
        for seed in seeds:
            short, long = long_belts(kind == "mixed", seed)
            ten, own = race(partial(ten_times, short), partial(ours, long), rounds=2)
            times.append((own, ten / 10))
        detail = f"({checked(long, ours(long))})"
        at_most_in_median(f"{name}, at most 12 times the 1 km belt", 12, times, detail)
        alone, full = memory_of(long, "solve"), memory_of(long, "solve", out=True)
        measured = f"{alone:.2f} GiB, and {full:.2f} GiB with --out"
        target(f"{name} within {limit} GiB", measured, max(alone, full) <= limit)


def saving():
    case, drawing, draw = long_belts(True, seeds[0])[1], [], Figure.render

    def timed(*arguments, **keywords):
        start = time.perf_counter()
        image = draw(*arguments, **keywords)
        drawing[-1] += time.perf_counter() - start
        return image

    def saved():
        drawing.append(0.0)
        with tempfile.TemporaryDirectory() as name:
            fdsolve.solve(case).save(name)

    Figure.render = timed
    own, alone = race(saved, partial(ours, case), rounds=3)
    Figure.render = draw
    name = "the mixed 10 km belt with --out, at most twice the solve, plus drawing"
    at_most(name, 2, own - min(drawing), alone, f"(and {min(drawing):.1f} s of drawing)")


def yielding_belts():
    def runs(seed):
        case = belt(200, 1e3, 200, seed, mixed=True)
        return partial(ours, yielding(case)), partial(ours, case)

    short, long = long_belts(True, seeds[0])
    detail = f"({checked(yielding(short), ours(yielding(short)))})"
    at_most_over_seeds("the mixed 1 km belt, yielding, at most 8 linear solves", 8, runs, 2, detail)
    start = time.perf_counter()
    used = memory_of(yielding(long), "solve")
    detail = f"{time.perf_counter() - start:.0f} s"
    target("the mixed 10 km belt, yielding, within 2 GiB", f"{used:.2f} GiB", used <= 2, detail)


def splice():
    plain = belt(200, 1e3, 200)
    layout = fdsolve.Splice(200, 0.015, 4, 0.75, butt_gap=0.03)
    case = plain.replace(layout=layout, length=math.inf, breaks=[])
    own, other = race(partial(ours, case), partial(ours, plain), rounds=7)
    name = "a four-step splice of 200 cords, at most 3 times the plain 1 km belt"
    at_most(name, 3, own, other, f"({checked(case, ours(case))})")


def snaps():
    target(*snapping_stay())
    target(*snapping_belt())


def start_up():
    run = partial(subprocess.run, check=True, capture_output=True)
    own, bare = race(
        partial(run, [sys.executable, "-m", "fdsolve", "solve", example_paths()["stay-rope"]]),
        partial(run, [sys.executable, "-c", "import scipy.sparse.linalg"]),
        rounds=10,
    )
    name = "the whole process on the stay rope, at most 3 times importing scipy.sparse.linalg"
    at_most(name, 3, own, bare)


def growth():
    cases = {f"{n} cords, 200 m, 20 breaks": belt(n, 200.0, 20) for n in (50, 200, 400, 800)}
    for n in (10, 20, 40):
        layout = fdsolve.Grid(n, n, 9.9e-3)
        cases[f"stay of {n} x {n}, one break"] = load_example("stay-rope").replace(layout=layout)
    for name, case in cases.items():
        (own,) = race(partial(ours, case), rounds=3)
        print(f"       {name}: {own:.3f} s ({checked(case, ours(case))})", flush=True)


GROUPS = [stay, opensees, opensees_yielding, kilometre, ten_kilometres, saving, yielding_belts]
GROUPS += [splice, outline, snaps, start_up, growth]


def every_group():
    """Yields each group with its module's name. A file bench_NAME.py may list its own GROUPS."""
    yield from (("solve", group) for group in GROUPS)
    for path in sorted(Path(__file__).parent.glob("bench_*.py")):
        for group in getattr(importlib.import_module(path.stem), "GROUPS", ()):
            yield path.stem.removeprefix("bench_"), group


def main():
    groups = list(every_group())
    known = sorted({name for module, group in groups for name in (module, group.__name__)})
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"by default all, of: {', '.join(known)}")
    parser.add_argument("--seeds", nargs="+", type=int, default=list(seeds), help="of the belts")
    arguments = parser.parse_args()
    if unknown := sorted(set(arguments.names) - set(known)):
        parser.error(f"no group is named {', '.join(unknown)}")
    seeds[:] = arguments.seeds
    print(
        f"{platform.machine()}, {os.cpu_count()} cores; Python {platform.python_version()}, "
        f"numpy {np.__version__}, scipy {scipy.__version__}; seeds {seeds}"
    )
    fdsolve.assess(belt(8, 30.0, 1)).summary()  # so that no row pays for imports
    for module, group in groups:
        if not arguments.names or {module, group.__name__} & set(arguments.names):
            group()
    sys.exit(f"Missed: {'; '.join(missed)}" if missed else 0)


if __name__ == "__main__":
    main()
