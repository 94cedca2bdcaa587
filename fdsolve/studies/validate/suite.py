"""`fdsolve validate`: every closed form against the finite differences, and the papers' claims."""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from fdsolve._types import Progress, silent
from fdsolve.files.examples import load_example
from fdsolve.rope import Break, Cord, Custom, Drum, Flat, Hex, Load, Rope, Tube, Zone
from fdsolve.studies.check import bobbin_checks
from fdsolve.studies.check.collocation import Collocation
from fdsolve.studies.check.convergence import Convergence, observed_order
from fdsolve.studies.check.findings import EXACT, Comparison, Findings
from fdsolve.studies.validate.claims import judge_claims
from fdsolve.validation import ClosedForm, EigenSeries, FlatBreak, FlatDrum, StayBreak, hedgepeth


def irregular_rope() -> Rope:
    """Two uneven layers of mixed cables, with six breaks."""
    places = [(0, 0), (14, 0), (31, 0), (44, 1), (8, 13), (24, 12), (39, 15)]
    diameters = [8.25, 7, 9, 6, 8.25, 7.5, 8]
    cords = [
        Cord(y / 1e3, z / 1e3, diameter=d / 1e3)
        for (y, z), d in zip(places, diameters, strict=True)
    ]
    breaks = [
        Break(2, 0.6),
        Break(6, 0.6),
        Break(3, 0.9),
        Break(2, 1.3),
        Break(7, 1.3),
        Break(1, 1.9),
    ]
    rope: Rope = load_example("soft-cable")
    return rope.replace(layout=Custom(cords), length=2.5, zones=(), breaks=breaks)


def _exact_cases() -> Iterator[tuple[str, Callable[[Rope], ClosedForm], Rope]]:
    stay, soft, drum = map(load_example, ("stay-rope", "soft-cable", "crowned-drum"))
    flat = soft.replace(zones=())
    yield "Flat rope, middle cable broken", FlatBreak, flat
    yield (
        "Flat rope of 60, edge cable broken",
        FlatBreak,
        flat.replace(layout=Flat(60, 0.015), breaks=[Break(1, 0.0)]),
    )
    yield "Stay rope of the paper", StayBreak, stay
    yield "Stay rope, break at the clamp", StayBreak, stay.replace(breaks=[Break(8, 0.0)])
    yield "Stay rope 10 km long", StayBreak, stay.replace(length=1e4, breaks=[Break(7, 9e3)])
    yield "Crowned drum", FlatDrum, drum
    yield "Crowned drum, break on it", FlatDrum, drum.with_break(20, 1.1)
    yield (
        "Conical drum, break just before it",
        FlatDrum,
        flat.replace(drums=[Drum(0.3, math.pi, 0.7, "conical", crown=5e-4)]),
    )
    yield "Series: softer cable, broken", EigenSeries, soft
    yield (
        "Series: hexagon, two breaks",
        EigenSeries,
        stay.replace(layout=Hex(3, 0.01)).with_break(19, 1.2),
    )
    yield (
        "Series: tube, breaks 2 mm apart",
        EigenSeries,
        flat.replace(layout=Tube(12, 0.015)).with_break(6, 0.002),
    )
    yield "Series: irregular section, six breaks", EigenSeries, irregular_rope()
    yield (
        "Series: fixed ends, imposed strain",
        EigenSeries,
        irregular_rope().replace(
            load=Load(elongation=0.003), zones=[Zone([1, 4], 1.0, 2.0, strain=[2e-4, -3e-4])]
        ),
    )
    hanging = load_example("stepped-rope")
    yield "Series: hanging rope, own weight", EigenSeries, hanging.replace(zones=())


def _exact(name: str, form: Callable[[Rope], ClosedForm], case: Rope) -> Comparison:
    return Convergence(case).against(name, form(case))


def _hedgepeth(broken: int) -> Comparison:
    """A sheet of M cables differs from the infinite one by about 1 / M^2, which is removed."""
    flat: Rope = load_example("soft-cable").replace(zones=())
    widths = 100 + broken % 2, 200 + broken % 2
    peaks = []
    for width in widths:
        cables = range((width - broken) // 2 + 1, (width + broken) // 2 + 1)
        study = Convergence(flat.replace(layout=Flat(width, 0.015), breaks=[Break(cables, 0.0)]))
        peaks.append(study.result.max_force.load_factor)
    limit = np.polyfit(np.array(widths) ** -2.0, peaks, 1)[1]
    errors = tuple(mesh.error for mesh in study.refinements())
    name = f"Hedgepeth's factor for {broken} broken"
    return Comparison(
        name,
        float(abs(limit / hedgepeth(broken) - 1)),
        EXACT,
        observed_order(errors),
        errors=errors,
    )


def _collocation() -> Comparison:
    case = irregular_rope()
    return Convergence(case).against(
        "solve_bvp: irregular section, six breaks", Collocation(case, 1e-6), ("force",)
    )


def run_suite(progress: Progress = silent) -> Findings:
    bobbin = load_example("bobbin")
    tasks: list[Callable[[], Comparison]] = [
        *(partial(_exact, *item) for item in _exact_cases()),
        *(partial(_hedgepeth, broken) for broken in (1, 2, 3)),
        _collocation,
        partial(bobbin_checks.continuum_limit, bobbin),
        partial(bobbin_checks.first_two_rings, bobbin),
        partial(bobbin_checks.tension_sum, bobbin),
    ]
    check = Findings("Validation of fdsolve against closed forms, and of the papers' claims")
    for number, task in enumerate(tasks):
        progress("comparisons", number, len(tasks) + 1)
        check.comparisons.append(task())
    progress("the papers' claims", len(tasks), len(tasks) + 1)
    check.claims = judge_claims()
    return check
