"""What a unit opening of one cable does to a few sections of a linear rope.

An opening moves one face of a cable away from the other. The rest of the rope answers as it would
to any load, so one factorisation of its matrix serves every cable of every section.
"""

import numpy as np
from scipy.sparse.linalg import splu

from fdsolve._types import Floats, Ints
from fdsolve.scheme.assembly import Assembly
from fdsolve.scheme.model import Model
from fdsolve.solvers import direct

_AT_ONCE = 32  # Openings in one substitution. More would only take more memory.


def per_opening(model: Model, level: int, faces: Ints, opened: Ints) -> Floats:
    """Returns (openings, forces and then departures, faces): the change per metre of opening.

    Span s has the faces 2s and 2s + 1. Each row of `opened` is a face and a cable, from 0.
    """
    direct.require_memory(model, level)
    system = Assembly(model, level)
    mesh, cells = system.mesh, system.cells
    factors = splu(
        system.matrix(cells.springs),
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0.0,  # the matrix is positive definite
        options={"SymmetricMode": True},
    )
    nodes = np.column_stack([mesh.first, mesh.last]).ravel()
    at_rest = np.zeros((model.members, mesh.size))

    def on_faces(departure: Floats) -> Floats:
        before, after = cells.forces(departure)
        force = np.where(faces % 2, before[:, nodes[faces]], after[:, nodes[faces]])
        return np.vstack([force[: model.cross.count], departure[:, nodes[faces]]])

    def parted(face: int, cable: int) -> Floats:
        departure = at_rest.copy()
        departure[cable, nodes[face]] = -1.0 if face % 2 else 1.0  # into its own span
        return departure

    load, unopened = system.residual(at_rest), on_faces(at_rest)
    changes = []
    for first in range(0, len(opened), _AT_ONCE):
        jumps = [parted(face, cable) for face, cable in opened[first : first + _AT_ONCE].tolist()]
        answers = factors.solve(np.array([system.residual(jump) - load for jump in jumps]).T)
        for jump, answer in zip(jumps, answers.T, strict=True):
            changes.append(on_faces(jump + system.moves(answer)) - unopened)
    return np.array(changes)
