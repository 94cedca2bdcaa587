"""The seeded ST3150 belts on which the benchmark and the comparison with OpenSees run."""

import numpy as np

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


def write_case(case, folder):
    """The belt as a case file, with its defects in a table beside it."""
    rows = [(item.cable, item.at, item.length, 1.0) for item in case.breaks]
    rows += [(z.cables, z.start, z.end - z.start, 1 - z.stiffness_factor) for z in case.zones]
    lines = ["cable,at [m],length [m],loss", *(",".join(map(repr, row)) for row in rows)]
    (folder / "breaks.csv").write_text("\n".join(lines))
    cable, limit = case.cable, case.rubber.yield_stress
    (folder / "belt.yaml").write_text(
        f"layout: {{type: flat, cables: {case.layout.count}, pitch: {case.layout.pitch} m}}\n"
        f"cable: {{diameter: {cable.diameter} m, stiffness: {cable.stiffness} N, "
        f"breaking_force: {cable.breaking_force} N}}\n"
        f"rubber: {{shear_modulus: {case.rubber.shear_modulus} Pa"
        f"{f', yield_stress: {limit} Pa' if limit else ''}}}\n"
        f"length: {case.length} m\n"
        f"load: {{per_cable: {case.load.per_cable} N}}\n"
        "breaks: breaks.csv\n"
    )
    return folder / "belt.yaml"
