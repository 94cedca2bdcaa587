"""What breaks take from the load at which the cables of a splice, or of a repair, pull out.

The linear rope knows nothing of that load, and the cables that matter most to it are others: those
with the longest bond. So each place's loss is found alone, and a set is ranked by their sum.
"""

import math
from functools import cached_property

import numpy as np

from fdsolve._types import Floats, Ints
from fdsolve.errors import NoSolutionError
from fdsolve.scheme.effects import Additions, Cut
from fdsolve.scheme.model import Model
from fdsolve.scheme.pull_out import pull_out_limit
from fdsolve.studies.allow.judging import Loading
from fdsolve.studies.allow.response import Sections

_LONGEST_BOND = 3.0  # One cable is taken to hold at most this many times its share of the bond.


class PullOut:
    """Margins against pull-out in some sections. Those over `relevant` are of no interest."""

    def __init__(self, sections: Sections, relevant: float) -> None:
        self._sections, self._relevant = sections, relevant
        whole = [(_margin(loading, ()), loading) for loading in sections.loadings]
        self._whole, self._loading = min(whole, key=lambda pair: pair[0])

    def margins(self, sets: Ints) -> Floats:
        """Returns an estimate for each set; infinity where it cannot be relevant."""
        cables = self._loading.rope.cross_section.usual.present.sum()
        least_left = 1 - _LONGEST_BOND * sets.shape[1] / cables
        if math.isinf(self._whole) or self._whole * least_left > self._relevant:
            return np.full(len(sets), np.inf)
        return np.asarray(np.maximum(self._whole - self._losses[sets].sum(axis=1), 0.0))

    @cached_property
    def _losses(self) -> Floats:
        sections = self._sections
        x = np.take(sections.positions, sections.section).tolist()
        cuts = (Cut(cable, at, at) for cable, at in zip(sections.cable.tolist(), x, strict=True))
        left = np.array([_margin(self._loading, (cut,)) for cut in cuts])
        return np.asarray(np.maximum(self._whole - left, 0.0))


def _margin(loading: Loading, cuts: tuple[Cut, ...]) -> float:
    if loading.rope.rubber.linear:
        return math.inf
    try:
        limit = pull_out_limit(Model(loading.rope, additions=Additions(cuts)))
    except NoSolutionError:
        return 0.0
    return limit.factor / loading.parting if limit else math.inf
