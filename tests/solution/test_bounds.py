"""What is claimed of a span that is never opened."""

import numpy as np
import pytest
from pytest import approx
from ropes import EF, K, P, flat, random_belt, random_rope

from fdsolve import Break, Zone, solve
from fdsolve._types import silent
from fdsolve.scheme.mesh import Grading
from fdsolve.scheme.model import Model
from fdsolve.solution.accuracy.extrapolation import Extrapolation
from fdsolve.solution.peaks.bounds import Bounds, inner_error
from fdsolve.solution.peaks.search import QUANTITIES
from fdsolve.solvers.levels import Levels


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("draw", [random_rope, random_belt])
def test_no_node_exceeds_its_spans_bound(draw, seed):
    lookup = solve(draw(seed), 1e-6, "condensed").extrapolation.lookup
    bounds = Bounds(lookup.faces)
    for name, quantity in QUANTITIES.items():
        upper, scale = bounds.upper(name), np.abs(quantity(lookup.faces)).max()
        for field in lookup.fields(np.arange(lookup.model.spans.count)):
            highest = np.maximum.reduceat(quantity(field.nodes).max(axis=0), field.mesh.first)
            assert (highest <= upper[field.mesh.spans] + 1e-6 * scale + 1e-12).all(), name


@pytest.mark.parametrize("level", [2, 3, 4])
@pytest.mark.parametrize("slower", [1.0, 0.1, 0.01])
def test_the_error_within_a_span(level, slower):
    """Two cables have one mode. It is a slow one on a mesh that is graded for a faster."""
    beta, worst = np.sqrt(2 * K / EF), 0.0
    for length in np.geomspace(0.003, 3e3, 12):
        model = Model(flat(2, breaks=[Break(1, 0.0), Break(1, length)]))
        model.grading = Grading(model.spans, slower)
        found = Extrapolation(model, Levels(model, "condensed", 1, silent).up_to(level), silent)
        x = length * np.geomspace(1e-5, 0.5, 300)
        force = found.at(np.ones(len(x), dtype=int), x).force[0]
        shape = (np.exp(-beta * x) + np.exp(-beta * (length - x))) / (1 + np.exp(-beta * length))
        worst = max(worst, np.abs(force / P - 1 + shape).max())
    assert worst <= inner_error(level)


def test_a_peak_within_a_closed_span_is_found():
    """Beside a long weak stretch, the neighbours carry most at its middle."""
    breaks = [Break(5 + 3 * n, 40.0 * n + 20, 0.0) for n in range(8)]
    zone = Zone("11-16", 10.0, 11.0, stiffness_factor=0.1)
    rope = flat(60, 400.0, breaks=breaks, zones=[zone])
    peak = solve(rope, method="condensed").max_force
    assert peak.value == approx(solve(rope).force(np.linspace(10, 11, 2001)).max(), rel=1e-7)
    assert 10.1 < peak.x < 10.9
