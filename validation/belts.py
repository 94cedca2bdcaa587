"""The seeded ST3150 belts on which the benchmark and the comparison with OpenSees run."""

import numpy as np

from fdsolve import Break, Cable, Flat, Load, Rope, Rubber


def belt(cords, length, breaks, seed=1):
    random = np.random.default_rng(seed)
    return Rope(
        Flat(cords, 0.015),
        Cable(0.008, stiffness=3.4e6),
        Rubber(1.1e6),
        length,
        Load(per_cable=7e3),
        breaks=[
            Break(random.integers(1, cords + 1), random.uniform(0, length)) for _ in range(breaks)
        ],
    )


def write_case(case, folder):
    """The belt as a case file, with its breaks in a table beside it."""
    rows = "".join(f"{item.cable},{item.at!r}\n" for item in case.breaks)
    (folder / "breaks.csv").write_text(f"cable,at [m]\n{rows}")
    (folder / "belt.yaml").write_text(
        f"layout: {{type: flat, cables: {case.layout.count}, pitch: {case.layout.pitch} m}}\n"
        f"cable: {{diameter: {case.cable.diameter} m, stiffness: {case.cable.stiffness} N}}\n"
        f"rubber: {{shear_modulus: {case.rubber.shear_modulus} Pa}}\n"
        f"length: {case.length} m\n"
        f"load: {{per_cable: {case.load.per_cable} N}}\n"
        "breaks: breaks.csv\n"
    )
    return folder / "belt.yaml"
