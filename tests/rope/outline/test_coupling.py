"""The links against exact solutions of Laplace's equation, and their error against finer solves."""

import math

import numpy as np
import pytest
from scipy.linalg import eigh

from fdsolve import Cable, CaseError, Cord, Cover, Custom, Flat, Grid, Load, Rope, Rubber, Tube
from fdsolve.rope.outline import windows
from fdsolve.rope.outline.energy import largest_share
from fdsolve.rope.outline.section import _windows
from fdsolve.rope.outline.shapes import Rectangle, Round
from fdsolve.rope.outline.sources import Discs, Sources
from fdsolve.rope.parts.neighbours import find_neighbours

G = 1.1e6


def section(layout, cover, diameter=8e-3, **fields):
    cable = Cable(diameter, stiffness=3.4e6)
    rope = Rope(layout, cable, Rubber(G, cover=cover), math.inf, Load(per_cable=7e3), **fields)
    return rope.cross_section


def matrix(count, pairs, values):
    table = np.zeros((count, count))
    table[tuple(pairs.T)] = -values
    table += table.T
    return table - np.diag(table.sum(axis=1))


def error_of(cross):
    return cross.stretches[0].solved.error


@pytest.mark.parametrize("ratio", [1.002, 1.2, 15 / 8, 20])
def test_two_cables_in_unbounded_rubber(ratio):
    cross = section(Flat(2, 8e-3 * ratio), 100 * ratio)
    assert cross.link_stiffness / G == pytest.approx([math.pi / math.acosh(ratio)], rel=2e-8)


def test_two_cables_of_unlike_diameters():
    layout = Custom([Cord(0.0, diameter=0.02), Cord(0.009, 0.012, diameter=0.003)])
    exact = 2 * math.pi / math.acosh((15**2 - 10**2 - 1.5**2) / (2 * 10 * 1.5))
    assert section(layout, 300.0).link_stiffness / G == pytest.approx([exact], rel=2e-8)


def test_a_square_array_in_even_shear():
    """A row between free faces is one row of the array (Perrins, McKenzie and McPhedran)."""
    pitch = 8e-3 * math.sqrt(math.pi / 4 / 0.4)
    cross = section(Flat(21, pitch), (pitch - 8e-3) / 2)
    from_middle = cross.links[:, 0] == 11
    steps = cross.links[from_middle, 1] - 11
    assert steps**2 @ cross.link_stiffness[from_middle] / G == pytest.approx(2.3510, abs=5e-5)


def test_the_links_of_an_inner_cord():
    cross = section(Flat(21, 0.015), Cover(8e-3, 8e-3, 3.5e-3))
    links = cross.link_stiffness[cross.links[:, 0] == 11][:4] / G
    assert links == pytest.approx([1.763446, 0.086476, 0.007050, 0.000576], abs=5e-7)
    assert cross.neighbours.tolist() == [[n, n + 1] for n in range(1, 21)]


@pytest.mark.parametrize(
    ("outline", "edge", "outward"),
    [
        (Rectangle(-9, 30, -8, 13), [-9 + 2j, 30 - 7j, 4 - 8j, 29 + 13j], [-1, 1, -1j, 1j]),
        (Rectangle(-5, 22, -40, 11), [-5 + 2j, 22 - 7j, 4 - 40j, 9 + 11j], [-1, 1, -1j, 1j]),
        (Round(25), [25j, -15 - 20j, 24 + 7j], [1j, -0.6 - 0.8j, 0.96 + 0.28j]),
        (Round(25, 2), [-25j, -15 + 20j, 2, 2j], [-1j, -0.6 + 0.8j, -1, -1j]),
    ],
)
def test_the_field_moves_with_the_cables_and_leaves_the_outline_free(outline, edge, outward):
    discs = Discs(outline, np.array([6j, 9 + 1j, 17 + 5j]), np.array([3.0, 2.0, 4.0]))
    field, moves = Sources(discs, 1e-12), np.array([1.0, -0.5, 0.2])
    surface = discs.centres + discs.radii * np.exp(0.123j)
    assert field.displacement(moves, surface) == pytest.approx(moves, abs=1e-5)
    step = 1e-3 * np.array(outward)
    nearer, further = (field.displacement(moves, np.array(edge) - n * step) for n in (0.01, 1))
    assert np.abs(nearer - further).max() < 1e-7  # a slope of 0.1, as inside, would give 1e-4


def test_the_shear_around_one_of_two_cables():
    """In bipolar coordinates it is sinh(s) / (2 s r (cosh(s) - cos(angle))), for a slip of 1."""
    discs = Discs(Rectangle(-1e5, 1e5, -1e5, 1e5), np.array([0j, 10]), np.array([4.0, 4.0]))
    shear, s = Sources(discs, 1e-12).surface_shear(np.array([1.0, 0.0]))[0], math.acosh(10 / 8)
    angle = np.linspace(0, 2 * np.pi, len(shear), endpoint=False)
    exact = math.sinh(s) / (2 * s * 4 * (math.cosh(s) - np.cos(angle)))
    assert shear == pytest.approx(exact, abs=1e-5 * exact.max())


def scattered_row(count):
    random = np.random.default_rng(3)
    y, z = 0.015 * np.arange(count), random.uniform(-2e-3, 2e-3, count)
    sizes = random.uniform(4e-3, 8e-3, count)
    return Custom([Cord(a, b, diameter=d) for a, b, d in zip(y, z, sizes, strict=True)])


@pytest.mark.parametrize(
    ("layout", "cover"),
    [
        (Flat(70, 0.015), 8e-3),
        (scattered_row(66), Cover(2e-3, 12e-3, 0.03)),
        (Tube(70, 0.015), 4e-3),
        (Grid(24, 3, 0.018), 3e-3),
    ],
)
def test_the_error_covers_the_windows_and_the_dropped_links(layout, cover):
    cross = section(layout, cover)
    whole = -Sources(cross.stretches[0].solved.discs, 1e-10).coupling
    whole -= np.diag(whole.sum(axis=1))
    ours = matrix(cross.count, cross.links - 1, cross.link_stiffness / G)
    true = np.abs(eigh((whole - ours)[1:, 1:], ours[1:, 1:], eigvals_only=True)).max()
    assert true <= error_of(cross) <= 1e-5
    assert error_of(cross) < 30 * true


def test_a_window_takes_in_a_row_that_faces_it_from_afar():
    centres = np.concatenate([15.0 * np.arange(200), 15.0 * np.arange(200) + 90j])
    neighbours = find_neighbours(np.column_stack([centres.real, centres.imag]))
    assert len(neighbours) == 2 * 199  # none joins the two rows
    discs = Discs(Rectangle(-5, 2990, -5, 95), centres, np.full(400, 2.0))
    window, _ = _windows(discs, neighbours, np.zeros(398), 1e-2).around(np.array([100]))
    assert 300 in window and len(window) < 200


def test_a_wide_belt_takes_few_and_small_solves(monkeypatch):
    sizes = []

    def counted(discs, error):
        sizes.append(len(discs.radii))
        return Sources(discs, error)

    monkeypatch.setattr(windows, "Sources", counted)
    cross = section(Flat(800, 0.015), 8e-3)
    assert max(sizes) < 50 and len(sizes) < 30
    link = cross.link_stiffness[(cross.links == [400, 401]).all(axis=1)]
    assert link / G == pytest.approx([1.763446], abs=5e-7)


def test_the_power_method_finds_the_largest_share():
    random, count = np.random.default_rng(1), 60
    near = np.column_stack([np.arange(count - 1), np.arange(1, count)])
    far = np.column_stack([np.arange(count - 7), np.arange(7, count)])
    held_by, extra = (near, random.uniform(0.1, 2, len(near))), (far, random.random(len(far)) ** 9)
    tables = (matrix(count, *springs)[1:, 1:] for springs in (extra, held_by))
    exact = eigh(*tables, eigvals_only=True).max()
    assert 1.1 * exact < largest_share(extra, held_by, count) <= 1.2001 * exact


def test_a_cover_of_almost_nothing_converges():
    thin, thinner = (section(Flat(3, 0.015), cover) for cover in (1e-7, 1e-8))
    assert error_of(thinner) < 1e-8
    assert thin.link_stiffness[0] == pytest.approx(thinner.link_stiffness[0], rel=1e-4)


def test_cables_that_all_but_touch_are_refused_by_name():
    cords = [Cord(0.0), Cord(0.015), Cord(0.023 + 1e-8)]
    with pytest.raises(
        CaseError, match=r"rubber.cover: cables 2 and 3 nearly touch, with 1e-05 mm"
    ):
        section(Custom(cords), 3e-3)


def test_a_cover_in_the_wrong_unit_is_refused_by_name(monkeypatch):
    monkeypatch.setattr("fdsolve.limits.OUTLINE_POINTS", 500)
    with pytest.raises(CaseError, match="Check the cover's unit"):
        section(Flat(300, 0.015), 8.0)
