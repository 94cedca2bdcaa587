"""`fdsolve validate`: every closed form against the finite differences, and the papers' claims."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from fdsolve._types import Progress, silent
from fdsolve.files.examples import load_example
from fdsolve.rope import Break, Cord, Custom, Drum, Flat, Hex, Load, Rope, Table, Tube, Zone
from fdsolve.solution.rope import RopeSolution
from fdsolve.studies.check import bobbin_checks
from fdsolve.studies.check.collocation import Collocation
from fdsolve.studies.check.convergence import Convergence, attempted, observed_order
from fdsolve.studies.check.findings import EXACT, Comparison, Findings
from fdsolve.studies.validate.claims import judge_claims
from fdsolve.studies.validate.overshoot import OVERSHOOTS, overshoot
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


def _damaged_cases() -> Iterator[tuple[str, Rope]]:
    """Sections that change along x: no closed form covers them, so the methods are compared."""
    belt: Rope = load_example("soft-cable").replace(layout=Flat(32, 0.015), zones=(), breaks=())
    narrow = belt.replace(layout=Flat(7, 0.015), length=3.0)
    yield (
        "32 cables, pieces missing",
        belt.replace(breaks=[Break([9, 10], 0.0, 0.05), Break(32, 0.2, 0.4), Break(11, 0.3)]),
    )
    losses = [
        Zone(5, 0.0, 0.02, stiffness_factor=0.1),
        Zone([6, 20], 0.01, 0.5, stiffness_factor=0.7),
    ]
    yield "32 cables, partial losses", belt.replace(zones=losses).with_break(21, 0.25)
    weaker = [Zone(16, -0.2, 0.3, rubber_factor=0.3), Zone(1, 0.1, 0.4, rubber_factor=0.0)]
    yield "32 cables, weaker rubber", belt.replace(zones=weaker).with_break([1, 16], 0.0)
    worn = Table([(1.0, 1.0), (1.4, 0.3), (2.0, 0.9)])
    laws = [Zone(3, 1.0, 2.0, stiffness_factor=worn), Zone(4, 1.0, 2.0, rubber_factor=worn)]
    yield "laws along x", narrow.replace(zones=laws).with_break(4, 1.5, 0.1)
    yield "stepped rope, own weight", load_example("stepped-rope")


def _study(case: Rope, method: str) -> Convergence:
    return Convergence(case.replace(tolerance=EXACT), method=method)


def _exact(form: Callable[[Rope], ClosedForm], case: Rope, method: str, name: str) -> Comparison:
    comparison = _study(case, method).against(name, form(case))
    repeated = method != "spsolve" and comparison.agrees  # the figure would be the same again
    return replace(comparison, overlay=None) if repeated else comparison


def _both_methods(case: Rope, name: str) -> Comparison:
    return _study(case, "condensed").against(name, _study(case, "spsolve").result)


def _wide_sheet(
    case: Rope, broken: int, value: Callable[[RopeSolution], float], exact: float, name: str
) -> Comparison:
    """A sheet of M cables differs from the infinite one by a series in 1 / M^2, removed here."""
    widths, values = np.array([16, 24, 32, 48]) + broken % 2, []
    for width in widths.tolist():
        cables = range((width - broken) // 2 + 1, (width + broken) // 2 + 1)
        sheet = case.replace(layout=Flat(width, 0.015), breaks=[Break(cables, 0.0)])
        values.append(value((study := _study(sheet, "spsolve")).result))
    limit = np.polyfit(widths**-2.0, values, len(widths) - 1)[-1]
    errors = tuple(mesh.error for mesh in study.refinements())
    difference = float(abs(limit / exact - 1))
    return Comparison(name, difference, EXACT, observed_order(errors), errors=errors)


def _hedgepeth(broken: int, name: str) -> Comparison:
    flat: Rope = load_example("soft-cable").replace(zones=())
    return _wide_sheet(flat, broken, lambda r: r.max_force.load_factor, hedgepeth(broken), name)


def _collocation(name: str) -> Comparison:
    case = irregular_rope()
    return _study(case, "spsolve").against(name, Collocation(case, 1e-6), fields=("force",))


def _tasks() -> Iterator[Callable[[], Comparison]]:
    def task(name: str, compare: Callable[..., Comparison], *given: object) -> partial[Comparison]:
        return partial(attempted, name, partial(compare, *given, name))

    exact, bobbin = list(_exact_cases()), load_example("bobbin")
    for name, form, case in exact:
        yield task(name, _exact, form, case, "spsolve")
    for broken in (1, 2, 3):
        yield task(f"Hedgepeth's factor for {broken} broken", _hedgepeth, broken)
    for broken in OVERSHOOTS:
        yield task(f"Sudden break: Hedgepeth's overshoot for {broken} broken", overshoot, broken)
    yield task("solve_bvp: irregular section, six breaks", _collocation)
    yield partial(bobbin_checks.continuum_limit, bobbin)
    yield partial(bobbin_checks.first_two_rings, bobbin)
    yield partial(bobbin_checks.tension_sum, bobbin)
    for name, form, case in exact:
        yield task(f"{name} (condensed)", _exact, form, case, "condensed")
    for name, case in _damaged_cases():
        yield task(f"Against spsolve: {name} (condensed)", _both_methods, case)


def run_suite(progress: Progress = silent) -> Findings:
    tasks = list(_tasks())
    check = Findings("Validation of fdsolve against closed forms, and of the papers' claims")
    for number, task in enumerate(tasks):
        progress("comparisons", number, len(tasks) + 1)
        check.comparisons.append(task())
    if check.agrees:
        progress("the papers' claims", len(tasks), len(tasks) + 1)
        check.claims = judge_claims()
    else:
        check.warnings.append("The papers' claims are not judged while our own results disagree.")
    return check
