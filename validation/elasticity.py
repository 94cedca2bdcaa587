"""Measures the shear lag model's own error, against three-dimensional elasticity with scikit-fem.

    pip install ".[elasticity]"
    python validation/elasticity.py

Five cords lie in a block of nearly incompressible rubber. The middle cord is cut through at x = 0,
and so is one pitch of rubber. A cord is a rod: rigid in its own section, and elastic along x.

Only the disturbance is solved for, which is a pull on the cut cord's face. By symmetry an eighth of
the belt will do. The rubber has curved Taylor-Hood bricks: quadratic displacements and a linear
pressure, which do not lock. Lengths are in mm, and forces in N.
"""

import logging
import math
import time
from dataclasses import replace
from functools import reduce
from operator import add

import numpy as np
from scipy.sparse import block_array, block_diag, coo_array, csc_array
from scipy.sparse.linalg import splu
from skfem import (
    Basis,
    BilinearForm,
    ElementHex1,
    ElementHex2,
    ElementLineP2,
    ElementVector,
    MeshHex1,
    MeshHex2,
    MeshLine,
)
from skfem.models.elasticity import linear_elasticity
from skfem.models.general import divergence
from skfem.models.poisson import laplace

import fdsolve

RADIUS, PITCH, HEIGHT, LENGTH = 4.0, 15.0, 24.0, 12e3
G, POISSON, EF = 1.1, 0.499, 3.4e6
CENTRES = PITCH * np.arange(3)  # of the cords at y >= 0
SHARES = np.array([0.25, 0.5, 0.5])  # of each that lies in the eighth
MESHES = ((2, 2, 10), (4, 3, 14), (6, 5, 18))  # bricks round a quarter cord, outwards, and along x
NEAR = 1e-6


def quarter_cell(centre, side, round_it, outwards, stations):
    """Returns the mesh between a quarter of a cord and the corner of its share of the rubber."""
    layers = (
        1 - np.cos(np.linspace(0.15 * np.pi, np.pi, outwards + 1))
    ) / 2  # thin at the cut's tip
    layers = (layers - layers[0]) / (1 - layers[0])
    box = MeshHex1.init_tensor(stations, np.linspace(0, 1, round_it + 1), layers)
    x, turn, out = box.p
    corners = [PITCH / 2, PITCH / 2 + 0.5j * HEIGHT, 0.5j * HEIGHT]
    inner, outer = RADIUS * np.exp(0.5j * np.pi * turn), np.interp(turn, [0, 0.5, 1], corners)
    point = inner + out * (outer - inner)
    return replace(
        box, doflocs=np.array([x, centre + side * point.real, point.imag]).round(8) + 0.0
    )


def rubber_mesh(round_it, outwards, stations):
    cells = [(0.0, 1), *((centre, side) for centre in CENTRES[1:] for side in (-1, 1))]
    straight = reduce(add, (quarter_cell(*cell, round_it, outwards, stations) for cell in cells))
    mesh = MeshHex2.from_mesh(straight)
    x, y, z = mesh.doflocs
    centre = PITCH * np.round(y / PITCH)
    spoke = y - centre + 1j * z
    on_a_chord = np.abs(spoke) < RADIUS + NEAR
    spoke[on_a_chord] *= RADIUS / np.abs(spoke[on_a_chord])
    return replace(mesh, doflocs=np.array([x, centre + spoke.real, spoke.imag]))


def rubber_matrix(moves, pressures):
    """Returns it for the displacements and then the pressures, which carry Lame's lambda."""
    lame = 2 * G * POISSON / (1 - 2 * POISSON)
    shear = linear_elasticity(0.0, G).assemble(moves)
    swell = divergence.assemble(moves, pressures)
    give = BilinearForm(lambda p, q, _: p * q / lame).assemble(pressures)
    return block_array([[shear, swell.T], [swell, -give]])


def ties(moves, pressures, rod, shifting):
    """Returns the matrix that takes the free unknowns to all: the rubber's, then each rod's."""
    x, y, z = moves.doflocs
    axis = np.arange(moves.N) % 3
    cord = np.round(y / PITCH).astype(int)
    on_cord = np.hypot(y - PITCH * cord, z) < RADIUS + NEAR
    order = np.argsort(rod.doflocs[0])
    node = cord * rod.N + order[np.searchsorted(rod.doflocs[0, order], x - NEAR)]
    first_rod = moves.N + pressures.N
    size = first_rod + len(CENTRES) * rod.N

    follows = np.arange(size)  # the unknown that each one equals; -1 if it is held
    rubber = follows[: moves.N]
    rubber[(axis == 0) & (x < NEAR) & (y > PITCH / 2 - NEAR)] = -1
    rubber[((axis == 1) & (y < NEAR)) | ((axis == 2) & (z < NEAR)) | on_cord] = -1
    rubber[on_cord & (axis == 0)] = first_rod + node[on_cord & (axis == 0)]
    if shifting:
        sideways = on_cord & (axis == 1) & (cord > 0)
        rubber[sideways] = size + node[sideways]
    whole_cords = first_rod + rod.N * np.arange(1, len(CENTRES)) + order[0]
    follows[np.isin(follows, whole_cords)] = -1
    free = np.flatnonzero(follows >= 0)
    column = np.unique(follows[free], return_inverse=True)[1]
    return coo_array((np.ones(len(free)), (free, column)), (size, column.max() + 1)).tocsr()


def solve_in_three_dimensions(round_it, outwards, along):
    """Yields the unknowns, load factor and opening: with the cords held sideways, and then free."""
    stations = np.append(0.0, np.geomspace(10 / along, LENGTH, along)).round(3)
    moves = Basis(
        rubber_mesh(round_it, outwards, stations), ElementVector(ElementHex2()), intorder=4
    )
    pressures = moves.with_element(ElementHex1())
    rod = Basis(MeshLine(stations), ElementLineP2(), intorder=2)
    steel = [share * EF * laplace.assemble(rod) for share in SHARES]
    matrix = block_diag([rubber_matrix(moves, pressures), *steel], format="csr")
    cut_face = moves.N + pressures.N + rod.doflocs[0].argmin()
    load = np.zeros(matrix.shape[0])
    load[cut_face] = SHARES[0]  # P = 1

    for shifting in (False, True):
        tied = ties(moves, pressures, rod, shifting)
        reduced = csc_array(tied.T @ matrix @ tied)
        # The matrix is quasi-definite, so its diagonal may be taken in any order.
        factors = splu(reduced, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
        free = factors.solve(tied.T @ load)
        free += factors.solve(residual := tied.T @ load - reduced @ free)
        assert np.abs(residual).max() < 1e-5, "the solve has lost its digits"
        del factors
        solution = tied @ free
        neighbour = solution[-2 * rod.N : -rod.N]
        factor = 1 + EF * rod.interpolate(neighbour).grad[0].max()
        yield len(free), factor, 2 * solution[cut_face] * math.sqrt(G * EF)


def solve_by_shear_lag(**rubber):
    """Returns the load factor, and the opening in P / sqrt(G EF)."""
    cable = fdsolve.Cable(2e-3 * RADIUS, stiffness=EF)
    layout, load = fdsolve.Flat(5, 1e-3 * PITCH), fdsolve.Load(per_cable=1.0)
    rope = fdsolve.Rope(layout, cable, fdsolve.Rubber(1e6 * G, **rubber), math.inf, load)
    result = fdsolve.solve(rope.with_break(3, 0.0), 1e-7)
    return result.max_force.load_factor, result.breaks[0].opening * math.sqrt(1e6 * G * EF)


def main():
    logging.getLogger("skfem").setLevel(logging.ERROR)
    rows = {}
    for mesh in MESHES:
        solutions = zip(
            ("held sideways", "free to shift"), solve_in_three_dimensions(*mesh), strict=True
        )
        for cords, (unknowns, *values) in solutions:
            rows[f"elasticity, cords {cords}, {unknowns:,} unknowns"] = values
    factor, opening = list(rows.values())[-2]
    over, beside = 1e-3 * (HEIGHT / 2 - RADIUS), 1e-3 * (PITCH / 2 - RADIUS)
    rows["shear lag, the real outline"] = solve_by_shear_lag(
        cover=fdsolve.Cover(over, over, beside)
    )
    rows["shear lag, the default height"] = solve_by_shear_lag()
    rows["shear lag, the papers' height"] = solve_by_shear_lag(thickness=1e-3 * HEIGHT)
    for name, (own_factor, own_opening) in rows.items():
        print(
            f"| {name} | {own_factor:.4f} | {100 * (own_factor / factor - 1):+.1f} % "
            f"| {own_opening:.4f} | {100 * (own_opening / opening - 1):+.1f} % |"
        )
    print(f"{time.process_time():.0f} s")


if __name__ == "__main__":
    main()
