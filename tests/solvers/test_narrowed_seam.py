"""A long loop carries on only the moves of its seam that are still felt."""

import numpy as np
from pytest import approx

import fdsolve as fd
from fdsolve.solvers.condensed.schur import SchurComplement


def test_a_narrowed_seam_gives_what_the_assembled_matrix_does(monkeypatch):
    narrow, narrowed = SchurComplement.narrow_seam, []

    def watched(self, station):
        way_back = narrow(self, station)
        narrowed.append(way_back is not None)
        return way_back

    monkeypatch.setattr(SchurComplement, "narrow_seam", watched)
    belt = fd.Rope(
        fd.Flat(18, 0.015),
        fd.Cable(7e-3, stiffness=2.7e6),
        fd.Rubber(1.1e6),
        400.0,
        fd.Load(total=9e4),
        ends="loop",
        splices=[fd.BeltSplice(x, 2, 0.65, butt_gap=0.025) for x in (120.0, 300.0)],
        breaks=[fd.Break(1, 0.3), fd.Break(2, 399.8), fd.Break(5, 119.5)],
    )
    condensed, direct = (fd.solve(belt, 1e-3, method) for method in ("condensed", "spsolve"))
    x = np.array([0.0, 0.3, 119.5, 120.4, 300.9, 399.8])
    assert any(narrowed)
    assert condensed.force(x) == approx(direct.force(x), abs=1e-3)
    assert condensed.displacement(x) == approx(direct.displacement(x), abs=1e-8)
