"""What bounds the slip of a link when the rubber also joins cables that lie far apart.

Such a link is so weak that its own energy says little of its slip. So `compliance` bounds it
by the whole rubber's energy, and `steps_in_row` by a maximum principle that holds in most rows.
"""

from functools import cached_property

import numpy as np
from scipy.sparse import coo_array, csc_array, diags_array
from scipy.sparse.linalg import splu

from fdsolve._types import Floats, Ints
from fdsolve.rope.section.cross_section import linked_groups
from fdsolve.scheme.spans import Spans

_WORTH_A_LOOK = 4  # spans of one section; fewer are opened more quickly than it is examined


class FarLinks:
    """Bounds the slips within the constant spans of one rope."""

    def __init__(self, spans: Spans, slack: float) -> None:
        """`slack` is the error of the links, as a share."""
        self._spans, self._slack = spans, slack
        self._pairs, self._constant = spans.cross.links - 1, spans.sections.constant
        self._compliances: dict[bytes, Floats] = {}

    def compliance(self, span: Ints) -> Floats:
        """Returns (links, spans), or one column for all: see `compliance`."""
        sections, column = np.unique(self._spans.section[span], return_inverse=True)
        keys = [link.tobytes() for link in self._constant["link"][sections]]
        for key in set(keys) - self._compliances.keys():
            count = self._spans.cross.count
            self._compliances[key] = compliance(count, self._pairs, np.frombuffer(key))
        if len(set(keys)) == 1:
            return self._compliances[keys[0]][:, None]
        return np.column_stack([self._compliances[key] for key in keys])[:, column]

    @cached_property
    def rows(self) -> dict[int, Ints]:
        """For each common section that is a row, by its number: see `steps_in_row`."""
        rows = {}
        for section in np.flatnonzero(np.bincount(self._spans.section) >= _WORTH_A_LOOK).tolist():
            link, stiffness = (self._constant[name][section] for name in ("link", "stiffness"))
            if (steps := steps_in_row(self._pairs, link, stiffness, self._slack)) is not None:
                rows[section] = steps
        return rows


def compliance(count: int, pairs: Ints, link: Floats) -> Floats:
    """Returns each link's slip per shear flow between its cables, with all the links acting.

    The square of a slip is at most this times the sum of stiffness times slip squared.
    """
    holds = link > 0
    ground = np.zeros(count)
    ground[np.unique(linked_groups(count, pairs[holds]), return_index=True)[1]] = link.max() or 1.0
    moves = splu(_matrix(count, pairs, link) + diags_array(ground).tocsc()).solve(np.eye(count))
    a, b = pairs.T
    return np.where(holds, np.abs(moves[a, a] + moves[b, b] - 2 * moves[a, b]), 0.0)


def steps_in_row(pairs: Ints, link: Floats, stiffness: Floats, slack: float) -> Ints | None:
    """Returns how many steps along the row each link spans, if no step's slip peaks within a span.

    The slips s between successive cables obey s'' = A s. They peak at a span's faces if A is
    negative off its diagonal and no row's sum is; `slack` is the share by which that may be missed.
    """
    cables = np.unique(pairs[link > 0])
    if not len(cables) or not stiffness[cables].all():
        return None
    pull = _matrix(len(stiffness), pairs, link)[cables][:, cables].toarray()
    per_step = -np.cumsum(pull / stiffness[cables, None], axis=1)[:, :-1]
    table = np.diff(per_step, axis=0)
    allowed = slack * np.abs(table.diagonal())
    sums = table.sum(axis=1)
    np.fill_diagonal(table, 0.0)
    if (sums < -allowed).any() or (np.maximum(table, 0).sum(axis=1) > allowed).any():
        return None
    steps = np.diff(np.searchsorted(cables, pairs), axis=1)[:, 0]
    steps[link == 0] = 0
    return steps if np.count_nonzero(steps == 1) == len(cables) - 1 else None


def _matrix(count: int, pairs: Ints, link: Floats) -> csc_array:
    between = coo_array((link, tuple(pairs.T)), shape=(count, count))
    between = between + between.T
    return csc_array(diags_array(between.sum(axis=1)) - between)
