"""Measures the shear lag model's own error, against three-dimensional elasticity with scikit-fem.

    pip install ".[elasticity]"
    python validation/elasticity.py [middle] [edge]

Five cords lie in a block of nearly incompressible rubber. The middle cord or an edge cord is cut
through at x = 0, and so is one pitch of rubber. A cord is a rod: rigid in its own section,
elastic along x, and with no stiffness in bending. Where it shifts sideways, its section turns too.

Only the disturbance is solved for, which is a pull on the cut cord's face. A cord that may shift
sideways is held straight by its prestress alone, as a string is. By symmetry an eighth of the belt
will do for the middle cord, and a quarter for the edge. The rubber has curved Taylor-Hood bricks:
quadratic displacements and a linear pressure, which do not lock. The units are mm and N.
"""

import logging
import math
import sys
import time
from dataclasses import replace
from functools import reduce
from operator import add
from typing import NamedTuple

import numpy as np
from scipy.sparse import block_array, block_diag, coo_array, csc_array, kron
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
CORD_SHEAR = EF / 2.6  # a solid rod's stiffness in shear; it keeps the section square to the axis
MESHES = ((2, 2, 10), (4, 3, 14), (6, 5, 18))  # bricks round a quarter cord, outwards, and along x
PRESTRESSES = (7e3, 1e3)  # of a cord: in a belt at work, and in a slack one
NEAR = 1e-6


class Part(NamedTuple):
    """The part of the belt that is meshed. The cut cord is its first, and lies at y = 0."""

    shares: tuple[float, ...]  # of each cord that lies in it
    mirrored: bool  # whether y = 0 is a plane of symmetry


MIDDLE_CUT = Part((0.25, 0.5, 0.5), mirrored=True)
EDGE_CUT = Part((0.5,) * 5, mirrored=False)


class Answer(NamedTuple):
    factor: float  # the load factor beside the cut
    opening: float  # in P / sqrt(G EF)
    shift: float  # of the cut section, sideways, mm


def quarter_cell(centre, side, round_it, outwards, stations):
    """Returns the mesh between a quarter of a cord and the corner of its share of the rubber."""
    # The layers are thin at the cut's tip.
    layers = (1 - np.cos(np.linspace(0.15 * np.pi, np.pi, outwards + 1))) / 2
    layers = (layers - layers[0]) / (1 - layers[0])
    box = MeshHex1.init_tensor(stations, np.linspace(0, 1, round_it + 1), layers)
    x, turn, out = box.p
    corners = [PITCH / 2, PITCH / 2 + 0.5j * HEIGHT, 0.5j * HEIGHT]
    inner, outer = RADIUS * np.exp(0.5j * np.pi * turn), np.interp(turn, [0, 0.5, 1], corners)
    point = inner + out * (outer - inner)
    return replace(
        box, doflocs=np.array([x, centre + side * point.real, point.imag]).round(8) + 0.0
    )


def rubber_mesh(part, round_it, outwards, stations):
    cells = [(PITCH * cord, side) for cord in range(len(part.shares)) for side in (-1, 1)]
    cells = cells[1:] if part.mirrored else cells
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


def ties(part, moves, pressures, rod, shifting):
    """Returns the matrix that takes the free unknowns to all.

    Those are the rubber's, and then the rods': along x, sideways, and their sections' turns.
    """
    x, y, z = moves.doflocs
    axis = np.arange(moves.N) % 3
    cord = np.round(y / PITCH).astype(int)
    on_cord = np.hypot(y - PITCH * cord, z) < RADIUS + NEAR
    order = np.argsort(rod.doflocs[0])
    node = order[np.searchsorted(rod.doflocs[0, order], x - NEAR)]
    first_rod, cords = moves.N + pressures.N, len(part.shares)
    size = first_rod + 3 * cords * rod.N
    along, sideways, turn = np.arange(first_rod, size).reshape(3, cords, rod.N)

    follows = np.arange(size)  # the unknown that each one equals; -1 if it is held
    rubber = follows[: moves.N]
    rubber[(axis == 0) & (x < NEAR) & (y > PITCH / 2 - NEAR)] = -1
    rubber[(axis == 2) & ((z < NEAR) | on_cord)] = -1
    if part.mirrored:
        rubber[(axis == 1) & (y < NEAR)] = -1
    for direction, rods in enumerate((along, sideways)):
        bonded = on_cord & (axis == direction)
        rubber[bonded] = rods[cord[bonded], node[bonded]]
    held = [*along[1:, order[0]], *turn[1:, order[0]]]  # the whole cords, in the plane of the cut
    if not shifting:
        held += [*sideways.ravel(), *turn.ravel()]
    elif part.mirrored:
        held += [*sideways[0], *turn[0]]
    else:  # far away, so that the shift has a datum
        held.append(sideways[cords // 2, order[-1]])
    follows[np.isin(follows, held)] = -1
    free = np.flatnonzero(follows >= 0)
    column = np.unique(follows[free], return_inverse=True)[1]
    tied = coo_array((np.ones(len(free)), (free, column)), (size, column.max() + 1)).tocsr()
    # A turn of its section moves a point of the cord's surface along x.
    bonded = np.flatnonzero(on_cord & (axis == 0))
    arms = PITCH * cord[bonded] - y[bonded]
    turning = coo_array((arms, (bonded, turn[cord[bonded], node[bonded]])), (size, size))
    return tied + turning @ tied


def rods_matrix(part, rod, prestress):
    """Returns it for the unknowns of `ties`. Two points of quadrature keep shear from locking."""
    stretch = laplace.assemble(rod)
    slope = BilinearForm(lambda u, v, _: u * v.grad[0]).assemble(rod)
    turn = BilinearForm(lambda u, v, _: u * v).assemble(rod)
    one = [
        [EF * stretch, None, None],
        [None, (prestress + CORD_SHEAR) * stretch, -CORD_SHEAR * slope],
        [None, -CORD_SHEAR * slope.T, CORD_SHEAR * turn],
    ]
    each = np.diag(part.shares)
    return block_array([[b if b is None else kron(each, b) for b in row] for row in one])


def solve_in_three_dimensions(part, mesh, prestresses):
    """Yields the count of unknowns and the answer, for each prestress. None holds the cords."""
    round_it, outwards, along = mesh
    stations = np.append(0.0, np.geomspace(10 / along, LENGTH, along)).round(3)
    bricks = rubber_mesh(part, round_it, outwards, stations)
    moves = Basis(bricks, ElementVector(ElementHex2()), intorder=4)
    pressures = moves.with_element(ElementHex1())
    rod = Basis(MeshLine(stations), ElementLineP2(), intorder=2)
    rubber = rubber_matrix(moves, pressures)
    first_rod, at_cut = rubber.shape[0], rod.doflocs[0].argmin()
    load = np.zeros(first_rod + 3 * len(part.shares) * rod.N)
    load[first_rod + at_cut] = part.shares[0]  # P = 1

    for prestress in prestresses:
        tension = prestress or 0.0
        matrix = block_diag([rubber, rods_matrix(part, rod, tension)], format="csr")
        tied = ties(part, moves, pressures, rod, shifting=prestress is not None)
        free = solve_symmetric(csc_array(tied.T @ matrix @ tied), tied.T @ load)
        u, v, _ = (tied @ free)[first_rod:].reshape(3, len(part.shares), rod.N)
        factor = 1 + EF * rod.interpolate(u[1]).grad[0].max()
        opening = 2 * u[0, at_cut] * math.sqrt(G * EF)
        yield len(free), Answer(factor, opening, tension * abs(v[:, at_cut].mean()))


def solve_symmetric(matrix, load):
    # The matrix is quasi-definite, so its diagonal may be taken in any order.
    factors = splu(matrix, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
    solution = factors.solve(load)
    residual = load - matrix @ solution
    assert np.abs(residual).max() < 1e-5, "the solve has lost its digits"
    return solution + factors.solve(residual)


def solve_by_shear_lag(cut, prestress=None, **rubber):
    """The rope is free to shift if it has a prestress, and is otherwise held."""
    cable, force = fdsolve.Cable(2e-3 * RADIUS, stiffness=EF), prestress or 1.0
    layout, load = fdsolve.Flat(5, 1e-3 * PITCH), fdsolve.Load(per_cable=force)
    sideways = "held" if prestress is None else "free"
    rope = fdsolve.Rope(
        layout, cable, fdsolve.Rubber(1e6 * G, **rubber), math.inf, load, sideways=sideways
    )
    result = fdsolve.solve(rope.with_break(cut, 0.0), 1e-7)
    opening = result.breaks[0].opening / force * math.sqrt(1e6 * G * EF)
    return Answer(result.max_force.load_factor, opening, 1e3 * abs(result.shift(0.0)[0]))


def real_outline():
    over, beside = 1e-3 * (HEIGHT / 2 - RADIUS), 1e-3 * (PITCH / 2 - RADIUS)
    return fdsolve.Cover(over, over, beside)


def print_row(name, answer, reference, *more):
    cells = [name]
    for own, true in zip(answer[:2], reference[:2], strict=True):
        cells += [f"{own:.4f}", f"{100 * (own / true - 1):+.1f} %"]
    print("|", " | ".join([*cells, *more]), "|", flush=True)


def middle_cut():
    """Prints each answer against that of the finest mesh, with the cords held."""
    rows = {}
    for mesh in MESHES:
        answers = solve_in_three_dimensions(MIDDLE_CUT, mesh, (None, 0.0))
        for cords, (unknowns, answer) in zip(("held", "free to shift"), answers, strict=True):
            rows[f"elasticity, cords {cords}, {unknowns:,} unknowns"] = answer
    finest = list(rows.values())[-2]
    rows["shear lag, the real outline"] = solve_by_shear_lag(3, cover=real_outline())
    rows["shear lag, the default height"] = solve_by_shear_lag(3)
    rows["shear lag, the papers' height"] = solve_by_shear_lag(3, thickness=1e-3 * HEIGHT)
    for name, answer in rows.items():
        print_row(name, answer, finest)


def edge_cut():
    """Prints each answer against that of the finer of two meshes, at the same prestress."""
    meshes = [solve_in_three_dimensions(EDGE_CUT, mesh, PRESTRESSES) for mesh in MESHES[1::-1]]
    held = solve_by_shear_lag(1, cover=real_outline())
    for prestress, *solutions in zip(PRESTRESSES, *meshes, strict=True):
        rows = {f"elasticity, {unknowns:,} unknowns": answer for unknowns, answer in solutions}
        rows["shear lag, free"] = solve_by_shear_lag(1, prestress, cover=real_outline())
        rows["shear lag, held"] = held
        for name, answer in rows.items():
            label = f"{prestress / 1e3:g} kN: {name}"
            print_row(label, answer, solutions[0][1], f"{answer.shift:.2f} mm")


def main():
    logging.getLogger("skfem").setLevel(logging.ERROR)
    tables = {"middle": middle_cut, "edge": edge_cut}
    for name in sys.argv[1:] or tables:
        if name not in tables:
            sys.exit(f"found {name!r}, expected 'middle' or 'edge'")
        tables[name]()
    print(f"{time.process_time():.0f} s")


if __name__ == "__main__":
    main()
