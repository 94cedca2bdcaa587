"""Every column of every CSV file is written in the unit that its header names."""

import csv
import math
import re

import pytest
from pytest import approx

from fdsolve import (
    BeltSplice,
    Break,
    Cable,
    Flat,
    Load,
    Rope,
    Rubber,
    Zone,
    assess,
    solve,
    transient,
)
from fdsolve.report.document import DataTable, Figure
from fdsolve.report.writers.folder import as_csv

SIZES = {"m": 1, "mm": 1e-3, "kN": 1e3, "MPa": 1e6, "ms": 1e-3, "rad": 1}
P, EF, G, BREAKING, MASS = 1e4, 3.4e6, 1.1e6, 52e3, 0.5
PITCH, DIAMETER, AT = 0.015, 0.008, 40.0
PAIR = Rope(
    Flat(2, PITCH),
    Cable(DIAMETER, stiffness=EF, breaking_force=BREAKING, mass=MASS),
    Rubber(G),
    100.0,
    Load(per_cable=P),
    breaks=[Break(1, AT, sudden=True)],
)
COVERED = PAIR.replace(layout=Flat(3, PITCH), rubber=Rubber(G, cover=0.005))
SPLICED = PAIR.replace(
    layout=Flat(4, PITCH),
    rubber=Rubber(G, yield_stress=0.7e6),
    splices=[BeltSplice(60.0, 2, 1.0)],
    tolerance=1e-2,
)
SLACK = PAIR.replace(
    cable=Cable(DIAMETER, stiffness=EF, compression_ratio=0.5),
    breaks=[],
    zones=[Zone(1, AT, AT + 5, strain=-8e-3)],
    tolerance=1e-2,
)

# The closed form for two cables, of which one is broken
LINK = G * PITCH / (PITCH - DIAMETER)
DECAY = math.sqrt(2 * LINK / EF)
SLIP = P * DECAY / LINK
ANGLE = SLIP / (PITCH - DIAMETER)
EXACT = {
    "force": 2 * P,
    "force of cable 1": P,
    "strength": BREAKING,
    "first failure": BREAKING,
    "opening": 2 * SLIP,
    "displacement": SLIP / 2,
    "shear angle": ANGLE,
    "diameter": DIAMETER,
    "at": AT,
}
ROUGH = {
    **dict.fromkeys(["x", "from", "to"], AT),
    **dict.fromkeys(["y", "z", "from y", "to y"], PITCH),
    "shear stress": G * ANGLE,
    "time": 10 / (DECAY * math.sqrt(EF / MASS)),
}


def columns(result):
    """Yields each dimensional column's file and name, and its largest size in SI units."""
    for block in result.report(full=True).blocks:
        table = block.data if isinstance(block, Figure) else block
        if isinstance(table, DataTable) and block.name:
            for header, *cells in zip(
                *csv.reader(as_csv(table).decode().splitlines()), strict=True
            ):
                match = re.fullmatch(r"(.*) \[(.*)\]", header)
                if match and match[2] != "-" and any(cells):
                    largest = max(abs(float(cell)) for cell in cells if cell)
                    yield block.name, match[1], largest * SIZES[match[2]]


@pytest.mark.parametrize(
    ("study", "case", "files"),
    [
        (solve, PAIR, {"sites", "defects", "section", "surface-force", "surface-displacement"}),
        (solve, COVERED, {"section-shear"}),
        (solve, SPLICED, {"yielded"}),
        (solve, SLACK, {"slack"}),
        (assess, PAIR, {"sites", "site-plan"}),
        (assess, SPLICED.replace(rubber=Rubber(G)), {"sites"}),
        (lambda case: transient(case, tolerance=1e-2), PAIR, {"history", "wave-cable-2"}),
    ],
)
def test_a_column_is_in_the_unit_of_its_header(study, case, files):
    """The pair has exact values, and the others are near them. A wrong unit is far off."""
    seen = set()
    for file, name, largest in columns(study(case)):
        seen.add(file)
        quantity = max((key for key in EXACT | ROUGH if f"{name} ".startswith(f"{key} ")), key=len)
        expected = (EXACT | ROUGH)[quantity]
        if case is PAIR and quantity in EXACT:
            assert largest == approx(expected, rel=1e-2), (file, name)
        elif largest or quantity not in ("z", "from y", "to y"):  # one row of cables has no height
            assert expected / 100 < largest < expected * 10, (file, name)
    assert files <= seen
