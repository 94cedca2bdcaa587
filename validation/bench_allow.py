"""The benchmark's part on `allow`."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from racing import at_most, race, target

import fdsolve

CASES = Path(__file__).parents[1] / "cases"


def exhaustively(name, rope, most, limit):
    """Against one `assess` of that rope with one break. Its factor lets every count pass."""
    found = []
    own, one = race(
        lambda: found.append(fdsolve.allow(rope.replace(breaks=()), most=most)),
        partial(fdsolve.assess, rope),
        rounds=3,
    )
    covered = sum(item.exhaustive for item in found[0].worst)
    target(f"allow, {name}, exhaustive up to {most} breaks", f"{covered} counts", covered == most)
    at_most(f"that search, at most {limit} assessments of one break", limit, own, one)


def worst_sets():
    stay = fdsolve.load(CASES / "stay-rope.yaml")
    cable = replace(stay.cable, breaking_force=60e3)
    exhaustively("the stay rope", stay.replace(cable=cable, required_safety_factor=5), 5, 30)
    hexagon = fdsolve.load(CASES / "hex-stay.yaml")
    hexagon = hexagon.replace(breaks=hexagon.breaks[:1], required_safety_factor=1.2)
    exhaustively("a hexagon of 61", hexagon, 4, 200)


def conveyor_card():
    case = fdsolve.load(CASES / "conveyor.yaml")
    own, one = race(partial(fdsolve.allow, case), partial(fdsolve.assess, case), rounds=1)
    at_most("allow on the example conveyor, at most 10 times its assess", 10, own, one)


GROUPS = [worst_sets, conveyor_card]
