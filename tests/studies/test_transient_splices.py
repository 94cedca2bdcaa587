"""A snap in a belt with splices is one in the splice layout, which tests/laplace.py has checked."""

import math
from functools import cache

import numpy as np
import pytest
from matplotlib import pyplot
from pytest import approx

import fdsolve as fd
from fdsolve import BeltSplice, Break, transient

N, STEP, DURATION = 4, 0.4, 7e-4
CORD = fd.Cable(7e-3, stiffness=2.7e6, breaking_force=41e3, mass=0.4)
RUBBER, LOAD = fd.Rubber(3e6), fd.Load(total=20e3)


def belt(*places, rubber=RUBBER, **fields):
    splices = [BeltSplice(at, 2, STEP, butt_gap=0.03, short_repeat="edge") for at in places]
    return fd.Rope(fd.Flat(N, 0.015), CORD, rubber, 300.0, LOAD, splices=splices, **fields)


@cache
def in_layout(cable, at, length=0.0, rubber=RUBBER):
    layout = fd.Splice(N, 0.015, 2, STEP, butt_gap=0.03)
    breaks = [Break(cable, at, length, sudden=True)]
    return transient(fd.Rope(layout, CORD, rubber, math.inf, LOAD, breaks=breaks), DURATION)


def same_peaks(ours, theirs):
    error = ours.error_estimate + theirs.error_estimate
    assert ours.max_force.value == approx(theirs.max_force.value, rel=error)
    assert ours.max_force_at_break.value == approx(theirs.max_force_at_break.value, rel=error)
    assert ours.safety_factor.value == approx(theirs.safety_factor.value, rel=error)
    error = ours.shear_error_estimate + theirs.shear_error_estimate
    assert ours.max_shear.angle == approx(theirs.max_shear.angle, rel=error)


@pytest.mark.parametrize(
    ("start", "ends", "cable", "at", "length"),
    [
        (100.0, None, 2, -0.3, 0.0),
        (100.0, None, N + 3, 0.801, 0.0),  # at the handover
        (100.0, None, N + 1, 0.75, 0.2),  # a piece that reaches out of the splice
        (299.5, "loop", N + 2, 1.1, 0.0),
        (299.2, "loop", N + 2, 0.6, 0.0),  # the splice ends on the seam
    ],
)
def test_it_gives_the_layouts_motion(start, ends, cable, at, length):
    end = "leaving" if cable > N and at < 0.8 else None
    item = Break((cable - 1) % N + 1, (start + at) % 300, length, sudden=True, end=end)
    ours = transient(belt(start, 200.0, ends=ends, breaks=[item]), DURATION)
    theirs = in_layout(cable, at, length)
    same_peaks(ours, theirs)
    assert ours.refinement.runs[0].first_step == approx(theirs.refinement.runs[0].first_step)
    for x, columns in ((-0.5, slice(N)), (0.3, slice(None)), (1.3, slice(N, None))):
        expected = [np.interp(ours.time, theirs.time, f) for f in theirs.force(x).T[columns]]
        assert np.median(np.abs(ours.force((start + x) % 300).T - expected)) < 5.0


def test_in_rubber_that_yields():
    rubber = fd.Rubber(3e6, pull_out=22e3)
    ours = transient(belt(100.0, rubber=rubber, breaks=[Break(2, 101.1, sudden=True)]), DURATION)
    same_peaks(ours, in_layout(N + 2, 1.1, rubber=rubber))
    assert ours.max_shear.stress < 0.9 * 3e6 * ours.max_shear.angle


def test_splices_that_the_wave_does_not_reach_cost_nothing():
    breaks = [Break(2, 150.0, sudden=True)]
    ours, plain = (transient(belt(*at, breaks=breaks), DURATION) for at in ((30.0, 250.0), ()))
    assert ours.max_force_at_break.value == approx(plain.max_force.value, rel=1e-4)
    assert ours.refinement.runs[0].unknowns == plain.refinement.runs[0].unknowns
    assert ours.force(150.0).shape[1] == N and ours.force([150.0, 30.3]).shape[1:] == (2, 2 * N)


def test_without_an_end_the_worse_snap_counts():
    ours = transient(belt(100.0, breaks=[Break(2, 100.3, sudden=True)]), DURATION)
    factors = [in_layout(cable, 0.3).safety_factor.value for cable in (2, N + 2)]
    assert max(factors) > 1.01 * min(factors)
    assert ours.safety_factor.value == approx(min(factors), rel=2e-3)
    note = " ".join(str(ours).split())
    assert "which is the worse" in note and "cable" not in note.lower()


def test_a_cord_is_drawn_past_its_splice():
    ours = transient(belt(100.0, breaks=[Break(2, 101.1, sudden=True)]), DURATION)
    drawn = ours.plot_wave(3).collections[0].get_array()
    assert np.ma.count_masked(drawn) == 0 and drawn[0, [0, -1]].tolist() == approx([1, 1], abs=0.1)
    labels = [line.get_label() for line in ours.plot_history([2], 100.3).get_lines()]
    assert {"arriving cord 2 at x = 100.3 m", "leaving cord 2 at x = 100.3 m"} <= set(labels)
    pyplot.close("all")


def test_a_transition_is_its_imposed_strains():
    """The edge cords lie 12.5 mm out on the side rolls, and the inner ones on the centre roll."""
    transition = fd.Transition(0.3, 0.6, 0.02, start=150.0)
    strain = math.hypot(1, 0.0125 * 2 * math.sin(0.3) / 0.3) - 1
    breaks = [Break(2, 150.1, sudden=True)]
    ours = transient(belt(30.0, breaks=breaks, transitions=[transition]), DURATION)
    zone = fd.Zone([1, N], 150.0, 150.3, strain=strain)
    same_peaks(ours, transient(belt(30.0, breaks=breaks, zones=[zone]), DURATION))
