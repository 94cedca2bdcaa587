"""Times fdsolve against its peers and against itself, side by side in one run: `make bench`.

Each time runs from a loaded case to its summary, and is the best of several rounds in which the two
sides take turns. Names given as arguments choose among the parts.
"""

import math
import os
import platform
import subprocess
import sys
import tempfile
import time
from functools import partial

import numpy as np
import scipy
from belts import belt, yielding
from bench_assess import against_the_release, assessing, assessing_a_loop, scatter, whole_conveyor
from bench_outline import outline
from bench_peers import opensees, opensees_yielding, stay
from bench_transient import snapping_belt, snapping_stay
from racing import at_most, checked, memory_of, missed, ours, race, target

import fdsolve
from fdsolve.files.examples import example_paths, load_example
from fdsolve.report.document import Figure


def long_belts(mixed):
    return belt(200, 1e3, 200, mixed=mixed), belt(200, 1e4, 2000, mixed=mixed)


def kilometre():
    case = belt(200, 1e3, 200)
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
        short, long = long_belts(kind == "mixed")
        ten, own = race(partial(ten_times, short), partial(ours, long), rounds=4)
        name = f"the {kind} 10 km belt"
        detail = f"({checked(long, ours(long))})"
        at_most(f"{name}, at most 12 times the 1 km belt", 12, own, ten / 10, detail)
        alone, full = memory_of(long, "solve"), memory_of(long, "solve", out=True)
        measured = f"{alone:.2f} GiB, and {full:.2f} GiB with --out"
        target(f"{name} within {limit} GiB", measured, max(alone, full) <= limit)


def saving():
    case, drawing, draw = long_belts(True)[1], [], Figure.render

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
    short, long = long_belts(True)
    own, linear = race(partial(ours, yielding(short)), partial(ours, short), rounds=3)
    detail = f"({checked(yielding(short), ours(yielding(short)))})"
    at_most("the mixed 1 km belt, yielding, at most 8 linear solves", 8, own, linear, detail)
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


PARTS = [stay, opensees, opensees_yielding, kilometre, ten_kilometres, saving, assessing]
PARTS += [assessing_a_loop, against_the_release, whole_conveyor, scatter]
PARTS += [yielding_belts, splice, outline, snaps, start_up, growth]

if __name__ == "__main__":
    print(
        f"{platform.machine()}, {os.cpu_count()} cores; Python {platform.python_version()}, "
        f"numpy {np.__version__}, scipy {scipy.__version__}"
    )
    for part in PARTS:
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
    sys.exit(f"Missed: {'; '.join(missed)}" if missed else 0)
