"""How far a disturbance reaches along the undamaged rope."""

import numpy as np
from scipy.linalg import eigvalsh
from scipy.sparse import csc_array, diags_array
from scipy.sparse.linalg import eigsh

from fdsolve.scheme.spans import Spans

_DENSE_UP_TO = 300  # cables. Up to there all rates take milliseconds; beyond, only two are found.


def slowest_decay_length(spans: Spans) -> float:
    """The length over which the widest mode of the section fades by the factor e."""
    usual = spans.cross.usual
    scaled = (spans.slip @ diags_array(spans.cross.stiffness**-0.5))[:, usual.present]
    matrix = csc_array(scaled.T @ diags_array(usual.link_stiffness * usual.linked) @ scaled)
    count = matrix.shape[0]
    if count <= _DENSE_UP_TO:
        rates = eigvalsh(matrix.toarray())
    else:
        shift = -1e-9 * matrix.diagonal().max()
        start = np.cos(np.arange(count))
        rates = eigsh(matrix, 2, sigma=shift, v0=start, return_eigenvectors=False)
    return float(max(np.sort(rates)[1], 1e-16 * matrix.diagonal().max()) ** -0.5)
