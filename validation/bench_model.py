"""Times the ends, the loads, sideways freedom and creep against the same ropes without them."""

import math
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

from belts import belt
from racing import at_most, at_most_over_seeds, ours, peak_memory, race, target

import fdsolve
from fdsolve.files.examples import load_example

DAY = 86_400.0


def ends_and_loads():
    def runs(seed):
        plain = belt(200, 1e3, 200, seed, mixed=True)
        loaded = plain.with_zone(fdsolve.Zone("1-50", 500.0, 502.0, load=2e3))
        tilted = loaded.replace(ends=("clamped", fdsolve.End(tilt=math.radians(0.05))))
        return partial(ours, tilted), partial(ours, plain)

    name = "mixed, 1 km, with a tilted end and a loaded zone, at most 1.5 times without"
    at_most_over_seeds(name, 1.5, runs, rounds=3)


def free_and_aged():
    """The held rope is only solved: its summary would also find what it gains if free."""
    held = load_example("stay-rope")
    terms = [fdsolve.Relaxation(0.3, DAY), fdsolve.Relaxation(0.4, 1000 * DAY)]
    aged = held.replace(rubber=replace(held.rubber, relaxation=terms), age=1000 * DAY)
    cases = held, held.replace(sideways="free"), aged
    new, free, old = race(*(partial(fdsolve.solve, case) for case in cases), rounds=7)
    at_most("the stay rope free, at most 5 times held", 5, free, new)
    at_most("the stay rope at an age, at most 25 times new", 25, old, new)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "free.yaml")
        fdsolve.save(belt(200, 200.0, 20).replace(sideways="free"), path)
        used = peak_memory("solve", path)
    target("200 cords with 20 breaks, free, within 2 GiB", f"{used:.2f} GiB", used <= 2)


GROUPS = [ends_and_loads, free_and_aged]
