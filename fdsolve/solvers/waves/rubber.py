"""The rubber of every cell as one matrix, with the missing cables eliminated."""

import numpy as np
from scipy.sparse import coo_array, csr_array, diags_array

from fdsolve._types import Bools, Floats
from fdsolve.scheme.model import Model
from fdsolve.solvers.waves.mesh import WaveMesh

_LOOSE = 1e-10  # what rounding leaves of the rubber of a place that is tied to no steel


def rubber_matrix(model: Model, mesh: WaveMesh) -> csr_array:
    """Takes the displacements in the cells' middles, (nodes, cables) flattened, to the drag, N."""
    spans, count = model.spans, model.cross.count
    links = spans.at("link", mesh.span, mesh.middle)
    spring = (links * mesh.width).T.ravel()
    a, b = (
        (count * np.arange(mesh.size)[:, None] + end - 1).ravel() for end in model.cross.links.T
    )
    size = mesh.size * count
    own, diagonal = np.arange(size), np.bincount(a, spring, size) + np.bincount(b, spring, size)
    rows, columns = (np.concatenate(k, dtype=np.int32) for k in ([a, b, own], [b, a, own]))
    values = np.concatenate([-spring, -spring, diagonal])
    return coo_array((values, (rows, columns)), shape=(size, size)).tocsr()


def without(missing: Bools, matrix: csr_array, load: Floats) -> tuple[csr_array, Floats]:
    """A missing cable has no mass, so its rubber hands on at once whatever pulls at it."""
    count, whole = missing.shape[1], matrix.diagonal()
    if not (tied := missing & (whole > 0).reshape(missing.shape)).any():
        return matrix, load
    for cable in np.flatnonzero(tied.any(axis=0)):
        places = np.flatnonzero(tied[:, cable]) * count + cable
        pivots = matrix.diagonal()[places]
        firm = pivots > _LOOSE * whole[places]
        rows = matrix[places[firm]]
        shares = rows.T @ diags_array(1 / pivots[firm])
        matrix, load = csr_array(matrix - shares @ rows), load - shares @ load[places[firm]]
    kept = diags_array(1.0 * ~missing.ravel())
    return csr_array(kept @ matrix @ kept), load * ~missing.ravel()
