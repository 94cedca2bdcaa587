"""With other ends, loads along it or freedom sideways, a verdict is what plain solves give."""

from dataclasses import replace

import pytest
from pytest import approx
from scipy.optimize import brentq

import fdsolve as fd
from fdsolve import Break, End, EndCables, Load, Zone

CORD = fd.Cable(7e-3, stiffness=2.7e6, breaking_force=41e3)
ROPE = fd.Rope(fd.Flat(5, 0.015), CORD, fd.Rubber(5e6), 10.0, Load(total=2e4))
# Each gives the rope's keys under a factor on its loads. Tilts and offsets do not rise with it.
KINDS = {
    "tilted": lambda n: {"ends": ("clamped", End(tilt=-0.02))},
    "pulled": lambda n: {"ends": ("clamped", End(cables=[EndCables(5, force=n * 1e3)]))},
    "loaded": lambda n: {"zones": [Zone("1-2", 9.6, 9.9, load=n * 4e3)]},
    "free": lambda n: {"sideways": "free", "cable": replace(CORD, torque_arm=5e-4)},
}


def parting_factor(kind, breaks):
    """Raises the load until a cable breaks, and breaks it, until the next would go at once."""

    def weakest(n):
        rope = ROPE.replace(load=Load(total=n * 2e4), breaks=breaks, **KINDS[kind](n))
        return fd.solve(rope).safety_factor

    factor = 1.0
    while weakest(factor).value > 1:
        factor = brentq(lambda n: weakest(n).value - 1, factor, 11.0, rtol=1e-5)
        first = weakest(factor)
        breaks = [*breaks, Break(first.cable, first.x)]
    return factor


@pytest.mark.parametrize("kind", KINDS)
def test_the_verdict_and_the_repair(kind):
    breaks = [Break(1, 9.5)]
    damaged, sound = parting_factor(kind, breaks), parting_factor(kind, [])
    required = (damaged + sound) / 2
    verdict = fd.assess(
        ROPE.replace(breaks=breaks, required_safety_factor=required, **KINDS[kind](1.0))
    )
    assert verdict.passes is False
    assert verdict.residual_safety_factor == approx(damaged, rel=1e-3)
    assert verdict.repairs.residual_safety_factor == approx(sound, rel=1e-3)


def codes(rope, required=2.0):
    verdict = fd.assess(rope.replace(required_safety_factor=required))
    assert verdict.passes
    return {item["code"] for item in verdict.summary()["diagnostics"]}, str(verdict)


@pytest.mark.parametrize("end", ["equalised", End(cables=[EndCables(1, force=4e3)])])
def test_a_pulled_stub_that_only_linear_rubber_holds_is_a_doubt(end):
    rope = ROPE.replace(ends=("clamped", end))
    found, text = codes(rope.with_break(1, 9.9))
    # An edge cable has one link, with half of the 69 N/mm, over 100 mm. It is pulled by 4 kN.
    assert "pull-out-not-judged" in found
    assert "pull out at a factor of 0.86" in text
    assert "pull-out-not-judged" not in codes(rope.with_break(1, 5.0))[0]


def test_a_break_right_at_an_equaliser_is_warned_of():
    rope = ROPE.replace(ends=("clamped", "equalised"))
    assert "off-the-equaliser" in codes(rope.with_break(1, 10.0))[0]
    assert "off-the-equaliser" not in codes(rope.with_break(1, 0.0))[0]


def test_a_pass_that_needs_too_short_a_socket_is_a_doubt():
    loose = ROPE.replace(ends=(End(cables=[EndCables("all", force=0)]), "clamped"))
    short, long = (Zone("all", 0.0, length, ground=40e6) for length in (0.1, 0.2))
    found, text = codes(loose.with_zone(short))
    assert "passes-by-ground" in found
    assert "would hold 34.5 kN, and 40 kN is required" in text  # 5 cables, 100 mm, 69 N/mm
    assert "passes-by-ground" not in codes(loose.with_zone(long))[0]
    assert "passes-by-ground" not in codes(ROPE.with_zone(short))[0]  # the clamp holds it too
