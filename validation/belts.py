"""The seeded ST3150 belts on which the benchmark and the comparison with OpenSees run."""

import math

import numpy as np
import yaml

import fdsolve
from fdsolve import Break, Cable, Flat, Load, Rope, Rubber, Zone


def belt(cords, length, defects, seed=1, mixed=False):
    """With plain breaks; or `mixed`: a third each of those, missing pieces and partial losses."""
    random, breaks, zones = np.random.default_rng(seed), [], []
    sizes = np.random.default_rng(seed + 1)
    for number in range(defects):
        cord, at = random.integers(1, cords + 1), random.uniform(0, length)
        extent = sizes.uniform(0.02, 0.5) if mixed and number % 3 else 0.0
        at = min(at, length - extent)
        if mixed and number % 3 == 2:
            zones.append(Zone(cord, at, at + extent, stiffness_factor=sizes.uniform(0.3, 0.9)))
        else:
            breaks.append(Break(cord, at, extent))
    cable = Cable(0.008, stiffness=3.4e6, breaking_force=52e3)
    load = Load(per_cable=7e3)
    return Rope(Flat(cords, 0.015), cable, Rubber(1.1e6), length, load, breaks=breaks, zones=zones)


def yielding(case):
    """At a load under which the rubber yields beside every break."""
    return case.replace(rubber=Rubber(1.1e6, yield_stress=1e6), load=Load(per_cable=30e3))


def bunched(seed):
    """100 breaks and losses within 5 m of a long loop, as under a loading point."""
    random, breaks, zones = np.random.default_rng(seed), [], []
    for _ in range(100):
        cord, at = int(random.integers(30, 76)), random.uniform(100, 105)
        if random.uniform() < 0.25:
            breaks.append(Break(cord, at, 0.03))
        else:
            zones.append(Zone(cord, at, at + 0.03, stiffness_factor=random.uniform(0.6, 0.7)))
    return belt(105, 5e3, 0).replace(ends="loop", breaks=breaks, zones=zones)


def mixed_loop(length, seed=1):
    return belt(200, length, round(length / 5), seed, mixed=True).replace(ends="loop")


def conveyor(length=1e4, splices=33, seed=1):
    """The mixed loop as it runs: spliced, in real rubber, with three load cases.

    The few defects that would lie where their cord has ended are left out.
    """
    case = mixed_loop(length, seed)
    places = (np.arange(splices) + 0.5) * length / splices
    joints = [fdsolve.BeltSplice(float(x), 4, 0.75, butt_gap=0.03) for x in places]
    sound = case.replace(breaks=(), zones=(), splices=joints)

    def there(items):
        return [item for item in items if not sound.tracks.absent(sound.reach_of(item))]

    head = fdsolve.Transition(8.0, math.radians(35), 1.1)
    return sound.replace(
        breaks=there(case.breaks),
        zones=there(case.zones),
        rubber=Rubber(1.1e6, pull_out=90e3),
        required_safety_factor=4.0,
        load_cases=[
            fdsolve.LoadCase("head pulley", transition=head),
            fdsolve.LoadCase("start-up", load=Load(per_cable=10e3), required_safety_factor=3.0),
            fdsolve.LoadCase("braking", load=Load(per_cable=9e3), required_safety_factor=3.0),
        ],
    )


def write_case(case, folder):
    """The belt as a case file, with its defects in a table beside it."""
    rows = [(item.cable, item.at, item.length, 1.0) for item in case.breaks]
    rows += [(z.cables, z.start, z.end - z.start, 1 - z.stiffness_factor) for z in case.zones]
    lines = ["cable,at [m],length [m],loss", *(",".join(map(repr, row)) for row in rows)]
    (folder / "breaks.csv").write_text("\n".join(lines))
    cable, rubber = case.cable, case.rubber
    keys = {
        "layout": {"type": "flat", "cables": case.layout.count, "pitch": f"{case.layout.pitch} m"},
        "cable": _with_units(cable, diameter="m", stiffness="N", breaking_force="N"),
        "rubber": _with_units(rubber, shear_modulus="Pa", yield_stress="Pa", pull_out="N/m"),
        "length": f"{case.length} m",
        "ends": case.ends,
        "load": _with_units(case.load, per_cable="N"),
        "required_safety_factor": case.required_safety_factor,
        "breaks": "breaks.csv",
        "splices": [
            _with_units(s, at="m", steps="", step_length="m", butt_gap="m") for s in case.splices
        ],
        "load_cases": [_load_case(item) for item in case.load_cases],
    }
    (folder / "belt.yaml").write_text(yaml.safe_dump({k: v for k, v in keys.items() if v}))
    return folder / "belt.yaml"


def _with_units(part, **units):
    values = {name: getattr(part, name) for name in units}
    return {name: f"{v} {units[name]}".strip() for name, v in values.items() if v is not None}


def _load_case(case):
    keys = _with_units(case, name="", required_safety_factor="")
    if case.load:
        keys["load"] = _with_units(case.load, per_cable="N")
    if case.transition:
        keys["transition"] = _with_units(case.transition, length="m", trough="rad", centre_roll="m")
    return keys
