"""Times ropes whose rubber has a cover. The section is solved afresh within each timing.

`outline` is a part of the benchmark. Run this file to see it alone.
"""

import time
from dataclasses import replace
from functools import partial
from unittest.mock import patch

from belts import belt
from racing import at_most, checked, ours, target

import fdsolve
from fdsolve.files.examples import load_example
from fdsolve.rope.outline import windows
from fdsolve.rope.section.body import cross_section_of

COVERS = fdsolve.Cover(top=6e-3, bottom=4e-3, edge=16e-3)


def least_cpu_time(*runs, rounds):
    def timed(run):
        start = time.process_time()
        run()
        return time.process_time() - start

    return [min(times) for times in zip(*(map(timed, runs) for _ in range(rounds)), strict=True)]


def covered(case, cover):
    cross_section_of.cache_clear()
    return case.replace(rubber=replace(case.rubber, cover=cover))


def stay_section():
    case = load_example("stay-rope")
    own, solve = least_cpu_time(partial(covered, case, 3e-3), partial(ours, case), rounds=9)
    at_most("the stay rope's section, at most 10 static solves", 10, own, solve)


def mixed_belt():
    case = belt(200, 1e3, 200, mixed=True)
    with_covers = covered(case, COVERS)
    detail = f"({checked(with_covers, ours(with_covers))})"
    for study, rounds in ((fdsolve.solve, 7), (fdsolve.assess, 3)):
        own, plain = least_cpu_time(
            lambda study=study: study(covered(case, COVERS)).summary(),
            lambda study=study: study(covered(case, None)).summary(),
            rounds=rounds,
        )
        name = f"{study.__name__} on the mixed 1 km belt with covers, at most twice without"
        at_most(name, 2, own, plain, detail if study is fdsolve.solve else "")


def wide_row():
    wide, narrow = (belt(cords, 200.0, 0) for cords in (800, 200))
    own, other = least_cpu_time(*(partial(covered, c, COVERS) for c in (wide, narrow)), rounds=3)
    with patch.object(windows, "Sources", wraps=windows.Sources) as solves:
        covered(wide, COVERS)
    most = max(len(call.args[0].radii) for call in solves.call_args_list)
    target(
        "a section of 800 cords in a row, without a solve over all of them",
        f"at most {most} cords at once",
        most < 800,
        f"{own:.2f} s against {other:.2f} s for 200 cords",
    )


def outline():
    stay_section()
    mixed_belt()
    wide_row()


if __name__ == "__main__":
    outline()
