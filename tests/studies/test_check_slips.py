"""Authors' slips are planted in the source of each closed form. None may be called exact."""

import functools
import inspect
from dataclasses import replace
from pathlib import Path
from types import CodeType

import numpy as np
import pytest
from ropes import CABLE, flat
from seeds import seeds

from fdsolve import Cord, Custom, Drum, End, EndCables, Grid, Zone, check_range
from fdsolve.studies.check import ranges
from fdsolve.validation import (
    CosineSeries,
    EigenSeries,
    FlatBreak,
    FlatDrum,
    FreeRow,
    LapJoint,
    LoopSeries,
    StayBreak,
    TwoCableBreak,
    TwoCableSlack,
    _shapes,
    series,
)
from fdsolve.validation.free import _free_row
from fdsolve.validation.pairs import _Pair

# Each slip is a function, a piece of its source, and what an author might write in its place.
FROM_0 = _shapes.broken_cables, "((n, at) for cables", "((n + 1, at) for cables"
MODES_FROM_0 = _shapes.cosine_modes, "+ 0.5", "+ 1.5"
PITCH = _shapes.link_stiffness, "(pitch - case.cable.diameter)", "pitch"
SERIES_PITCH = series._read_section, "link_stiffness.copy()", "link_stiffness * section.gap / 0.015"
PAIR_PITCH = _Pair.__init__, "link_stiffness[0])", "link_stiffness[0] * section.gap[0] / 0.015)"
LOST_ROW_MODE = _shapes.cosine_modes, "+ 0.5, mu))", "+ 0.5, mu)) * (mu < mu[-1])"
LOST_MODE = EigenSeries.__init__, "np.sqrt(squares[1:]), f[:, 1:]", "squares[1:-1]**0.5, f[:, 1:-1]"
SLIPS = {
    FlatBreak: [
        (FlatBreak._fields, "p = p - self._c", "p = p + self._c"),
        (FlatBreak._fields, "abs(x - at)", "abs(x + at)"),
        *(FROM_0, MODES_FROM_0, LOST_ROW_MODE, PITCH),
    ],
    StayBreak: [
        (StayBreak._fields, "self._P - self._f", "self._P + self._f"),
        (StayBreak.__init__, "+ np.tanh(beta * (case", "+ 1 / np.tanh(beta * (case"),
        (StayBreak.__init__, "(case.length - self._l)", "case.length"),
        (StayBreak.__init__, "shapes[:, 1:], rates[1:]", "shapes[:, 1:-1], rates[1:-1]"),
        *(FROM_0, MODES_FROM_0, PITCH),
    ],
    FlatDrum: [
        (FlatDrum._intact, "strain = -beta * u", "strain = beta * u"),
        (FlatDrum._intact, "np.exp(-beta * (s - L))", "np.exp(-beta * s)"),
        *(FROM_0, MODES_FROM_0, LOST_ROW_MODE, PITCH),
    ],
    EigenSeries: [
        (EigenSeries._unbroken, "(end, -amplitude)", "(end, amplitude)"),
        (EigenSeries._jump_response, "(1 + left) * (1 + right)", "(1 + left) * (1 - right)"),
        *(FROM_0, LOST_MODE, SERIES_PITCH),
    ],
    LoopSeries: [
        (LoopSeries._edge_response, "-odd[0]", "odd[0]"),
        (LoopSeries._waves, "(direct + around) / turns", "direct / 2"),
        *(FROM_0, LOST_MODE, SERIES_PITCH),
    ],
    CosineSeries: [
        (CosineSeries._at_a_clamp, "+= outwards * force", "-= outwards * force"),
        (CosineSeries._series, "np.append(-past, fading", "np.append(-past, -fading"),
        (CosineSeries._conditions, "start, end = ends", "end, start = ends"),
        *(FROM_0, PITCH),
        (_shapes.cosine_modes, "4 * np.sin(mu / 2) ** 2", "mu**2"),
        (
            CosineSeries._series,
            "self._f @ slope,",
            "self._f @ (slope * (beta < beta[-1])[:, None]),",
        ),
    ],
    FreeRow: [
        (FreeRow.__init__, "= -K @ y /", "= K @ y /"),
        (FreeRow.__init__, " + count * self._P)", " + self._P)"),
        (FreeRow.__init__, "self._P * y @ y", "count * self._P * y @ y"),
        (FreeRow._fields, "self._f @ (self._beta *", "self._f @ (np.append(self._beta[:-1], 0) *"),
        (_free_row, "(place - place.mean())", "place"),
        *(FROM_0, PITCH),
    ],
    LapJoint: [
        (LapJoint._fields, "- own * sinh[1]", "+ own * sinh[1]"),
        (LapJoint._fields, "[at - start, end - at]", "[end - at, at - start]"),
        (LapJoint._fields, "- own * sinh[1]", ""),
        PAIR_PITCH,
    ],
    TwoCableBreak: [
        (TwoCableBreak._fields, "(1 - 2 * broken)", "(2 * broken - 1)"),
        (TwoCableBreak.__init__, "float(case.cross_section.gap[0])", "case.layout.pitch"),
        (TwoCableBreak._fields, "abs(x - self._at)", "abs(x)"),
        FROM_0,
    ],
    TwoCableSlack: [
        (TwoCableSlack._from_the_middle, "(1 - math.cosh(turn))", "(math.cosh(turn) - 1)"),
        (TwoCableSlack._from_the_middle, "-beta * (r - self._a)", "-beta * (r - self._c)"),
        (TwoCableSlack.__init__, "cables[0] - 1", "cables[0]"),
        PAIR_PITCH,
    ],
}


def rope_for(form, random):
    cables, at, length = int(random.integers(4, 8)), *random.uniform([0.4, 1.8], [0.9, 2.4])
    strained = Zone(3, at + 0.2, at + 0.6, strain=2e-4)
    ends = "clamped", End(tilt=2e-3, cables=[EndCables(2, spring=5e6)])
    ropes = {
        CosineSeries: flat(
            cables, length, ends=ends, zones=[replace(strained, strain=0, load=2e3)]
        ),
        FreeRow: flat(cables, cable=replace(CABLE, torque_arm=7e-4), sideways="free"),
        FlatBreak: flat(cables),
        StayBreak: flat(1, length, layout=Grid(cables - 1, 2, 0.012)),
        FlatDrum: flat(cables, drums=[Drum(0.7, 1.0, 0.3, "conical", crown=3e-4)]),
        EigenSeries: flat(cables, length, zones=[strained]),
        LoopSeries: flat(cables, length, zones=[strained], ends="loop"),
        TwoCableBreak: flat(2, rubber=replace(flat(2).rubber, yield_stress=2e5)),
    }
    if form is LapJoint:
        return flat(2, layout=Custom([Cord(0.0, end=at), Cord(0.015, start=0.0)]))
    if form is TwoCableSlack:
        loose = Zone(1, 0.0, at + 0.4, strain=-4e-3)
        return flat(2, cable=replace(CABLE, compression_ratio=0.0), zones=[loose])
    return ropes[form].with_break(1, at)


def plant(monkeypatch, function, right, wrong):
    """Compiles the function anew, so that every module which has imported it has the slip."""
    code, source = function.__code__, inspect.getsource(function)
    assert source.count(right) == 1, (function, right)
    module = Path(code.co_filename).read_text("utf-8").replace(source, source.replace(right, wrong))
    found = [compile(module, code.co_filename, "exec")]
    for item in found:
        found += [inner for inner in item.co_consts if isinstance(inner, CodeType)]
        if (item.co_name, item.co_firstlineno) == (code.co_name, code.co_firstlineno):
            monkeypatch.setattr(function, "__code__", item)


@pytest.mark.parametrize("seed", seeds(1))
@pytest.mark.parametrize("form", SLIPS, ids=lambda form: form.__name__)
def test_the_form_is_exact_and_no_slip_in_it_is(form, seed, monkeypatch):
    rope = rope_for(form, np.random.default_rng(seed))

    solved_once = functools.cache(ranges.Convergence)

    def family(slip):
        monkeypatch.undo()
        monkeypatch.setattr(ranges, "Convergence", solved_once)
        if slip:
            plant(monkeypatch, *SLIPS[form][slip - 1])
        forces = functools.cache(form(rope).force)
        return rope, lambda cable, x: forces(x)[cable - 1]

    rows = check_range(family, {"slip": range(len(SLIPS[form]) + 1)}).rows
    assert [row["exact"] for row in rows] == [True] + [False] * len(SLIPS[form])
