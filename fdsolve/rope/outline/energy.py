"""How much some springs can add to the energy of others, whatever the cables' moves."""

import numpy as np
from scipy.sparse import csr_array, diags_array
from scipy.sparse.linalg import splu

from fdsolve._types import Floats, Ints
from fdsolve.rope.section.pairs import differences

Springs = tuple[Ints, Floats]
"""Pairs of cables, and the stiffness between each."""

_STEPS = 25
_SHORT_BY = 1.2  # the power method comes from below; its test finds it within a tenth


def largest_share(extra: Springs, held_by: Springs, count: int, ground: float = 0.0) -> float:
    """Returns the largest ratio of the `extra` springs' energy to that of those `held_by`.

    With the latter counts a spring of the stiffness `ground` on each of the `count` cables.
    """
    if not extra[1].any():
        return 0.0
    extra_slip, slip = (differences(pairs, count) for pairs, _ in (extra, held_by))
    ground = max(ground, 1e-13 * held_by[1].max(initial=extra[1].max()))
    matrix = slip.T @ diags_array(held_by[1]) @ slip + diags_array(np.full(count, ground))
    factors, to_pull = splu(matrix.tocsc()), csr_array(extra_slip.T @ diags_array(extra[1]))
    moves = np.random.default_rng(0).normal(size=count)
    for _ in range(_STEPS):
        moves = factors.solve(to_pull @ (extra_slip @ moves))
        moves /= np.abs(moves).max()
    energy = held_by[1] @ (slip @ moves) ** 2 + ground * moves @ moves
    return float(_SHORT_BY * (extra[1] @ (extra_slip @ moves) ** 2) / energy)
