"""Stretches on a loop of 100 m."""

import math

import pytest

from fdsolve.rope.course import Course


@pytest.mark.parametrize(
    ("stretch", "parts"),
    [
        ((10, 20), [(10, 20, 0)]),
        ((95, 103), [(0, 3, -100), (95, 100, 0)]),
        ((-2, 3), [(0, 3, 0), (98, 100, 100)]),
        ((95, 100), [(0, 0, -100), (95, 100, 0)]),
        ((-math.inf, math.inf), [(0, 100, 0)]),
    ],
)
def test_a_stretch_is_cut_at_the_seam(stretch, parts):
    assert Course(100.0, loop=True).parts(*stretch) == parts
    assert Course(100.0).parts(*stretch) == [(*stretch, 0)]


@pytest.mark.parametrize(("x", "inside"), [(96, True), (2, True), (4, False), (94, False)])
def test_a_stretch_across_the_seam_covers_both_sides(x, inside):
    assert Course(100.0, loop=True).covers(95, 103, x) is inside
