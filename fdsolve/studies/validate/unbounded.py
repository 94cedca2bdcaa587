"""Results for sheets and arrays without bounds, against the limit of ever wider ropes."""

from collections.abc import Callable, Sequence

import numpy as np

from fdsolve._types import Floats
from fdsolve.rope import Break, Flat, Grid, Hex, Load, Rope
from fdsolve.solution.rope import RopeSolution
from fdsolve.solution.solving import solve_rope
from fdsolve.studies.check.convergence import Convergence, observed_order
from fdsolve.studies.check.findings import EXACT, Comparison
from fdsolve.studies.validate.cases import flat_rope
from fdsolve.validation import first_yield, hedgepeth
from fdsolve.validation.lattice import HEXAGONAL, SQUARE, Place, cluster_factor

CLUSTERS: tuple[tuple[str, Sequence[Place]], ...] = (
    ("Square", [(0, 0)]),
    ("Square", [(i, j) for i in (0, 1) for j in (0, 1)]),
    ("Square", [(i, j) for i in (-1, 0, 1) for j in (-1, 0, 1)]),
    ("Hexagonal", [(0, 0)]),
    ("Hexagonal", [(0, 0), (1, 0), (0, 1), (-1, 1), (-1, 0), (0, -1), (1, -1)]),
)
_PITCH = 0.015
_WIDTHS = np.array([16, 24, 32, 48])
_RINGS = np.array([5, 6, 7, 8, 10])
# A bounded rope differs from the unbounded one by a series in these powers of 1 / its width.
_SHEET_POWERS = (2, 4, 6)
_ARRAY_POWERS = (3, 5, 6, 7)


def _peak_factor(result: RopeSolution) -> float:
    return result.max_force.load_factor


def _limit(
    name: str,
    ropes: Sequence[Rope],
    series: Floats,
    exact: float,
    value: Callable[[RopeSolution], float] = _peak_factor,
    method: str = "spsolve",
) -> Comparison:
    """Compares the value that is left once each term of the `series` (ropes, terms) is removed."""
    narrowest = Convergence(ropes[0].replace(tolerance=EXACT), method=method)
    results = [narrowest.result, *(solve_rope(rope, EXACT, method) for rope in ropes[1:])]
    terms = np.column_stack([np.ones(len(ropes)), series])
    limit = float(np.linalg.solve(terms, [value(result) for result in results])[0])
    errors = tuple(mesh.error for mesh in narrowest.refinements())
    return Comparison(name, abs(limit / exact - 1), EXACT, observed_order(errors), errors=errors)


def _series(widths: Floats, powers: Sequence[int]) -> Floats:
    return np.asarray(np.power.outer(widths[0] / widths, powers))


def _sheet(case: Rope, width: int, first: int, broken: int) -> Rope:
    breaks = [Break(range(first, first + broken), 0.0)]
    return case.replace(layout=Flat(width, _PITCH), breaks=breaks)


def _broken_in_the_middle(case: Rope, broken: int) -> tuple[list[Rope], Floats]:
    widths = _WIDTHS + broken % 2
    ropes = [_sheet(case, width, (width - broken) // 2 + 1, broken) for width in widths.tolist()]
    return ropes, _series(widths, _SHEET_POWERS)


def sheet_middle(broken: int, name: str) -> Comparison:
    return _limit(name, *_broken_in_the_middle(flat_rope(2), broken), hedgepeth(broken))


def sheet_edge(broken: int, name: str) -> Comparison:
    """No shear crosses a plane of symmetry, so a free edge is the middle of twice the breaks."""
    ropes = [_sheet(flat_rope(2), width, 1, broken) for width in _WIDTHS.tolist()]
    return _limit(name, ropes, _series(_WIDTHS, _SHEET_POWERS), hedgepeth(2 * broken))


def sheet_first_yield(name: str) -> Comparison:
    """At half that load, the stress is half the yield stress."""
    case = flat_rope(2, yield_stress=1e6)
    case = case.replace(load=Load(per_cable=first_yield(case) / 2))
    ropes, series = _broken_in_the_middle(case, 1)
    return _limit(name, ropes, series, 0.5e6, lambda result: result.max_stress.stress)


def array_cluster(kind: str, broken: Sequence[Place], name: str) -> Comparison:
    """Solves with the condensed method, for the arrays have up to 441 cables."""
    ropes = [_array(kind, rings, broken) for rings in _RINGS.tolist()]
    exact = cluster_factor(SQUARE if kind == "Square" else HEXAGONAL, broken)
    return _limit(name, ropes, _series(_RINGS + 0.5, _ARRAY_POWERS), exact, method="condensed")


def _array(kind: str, rings: int, broken: Sequence[Place]) -> Rope:
    if kind == "Square":
        rope = flat_rope(2).replace(layout=Grid(2 * rings + 1, 2 * rings + 1, _PITCH))
        second_direction = 1j
    else:
        rope = flat_rope(2).replace(layout=Hex(rings, _PITCH))
        second_direction = complex(np.exp(1j * np.pi / 3))
    centres = (rope.cross_section.y + 1j * rope.cross_section.z) / _PITCH
    centres -= centres.mean()
    cables = [int(np.abs(centres - i - j * second_direction).argmin()) + 1 for i, j in broken]
    return rope.with_break(cables, 0.0)
