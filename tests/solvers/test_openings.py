"""The response to an opening is the difference that one break makes, per metre that it opens."""

import numpy as np
import pytest
from ropes import flat

import fdsolve
from fdsolve import BeltSplice, Break, Flat, Grid, Zone
from fdsolve.scheme.effects import Additions, Effect
from fdsolve.scheme.model import Model
from fdsolve.solution.fields.richardson import extrapolate_faces
from fdsolve.solvers.openings import per_opening

X = 1.0
ROPES = {
    "layers near a clamp": flat(6, 1.5, layout=Grid(3, 2, 0.015)),
    "a softer cable": flat(5, zones=[Zone(3, 0.5, 2.0, stiffness_factor=0.5)]),
    "a splice on a loop": flat(
        4, 9.0, layout=Flat(4, 0.02), ends="loop", splices=[BeltSplice(0.8, 2, 0.5)]
    ),
}


@pytest.mark.parametrize("rope", ROPES.values(), ids=ROPES)
def test_an_opening_changes_the_forces_as_a_break_does(rope):
    mark = Effect("stiffness", np.empty(0, dtype=int), X, X, 1.0)
    model = Model(rope, additions=Additions(effects=(mark,)))
    face = 2 * model.spans.nearest(np.array([X]))
    levels = [per_opening(model, level, face, np.array([[face[0], 1]])) for level in (0, 1)]
    per_metre = extrapolate_faces(levels)[0][0, : rope.cross_section.count, 0]

    end = "arriving" if rope.splices else None
    broken = fdsolve.solve(rope.replace(breaks=[Break(2, X, end=end)]), 1e-6)
    change = broken.force(X) - fdsolve.solve(rope, 1e-6).force(X)
    assert per_metre * broken.breaks[0].opening == pytest.approx(change, abs=1e-4 * 5e3)
