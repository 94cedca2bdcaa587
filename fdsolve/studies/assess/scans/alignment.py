"""Lays one scan over another, whose positions may count from another mark or by another wheel.

The older scan may be shifted, stretched, and cut in a few places. Each such adjustment has a price,
in sites, and the alignment that finds the most sites again for the least price is taken. For one
stretch that is a best path through the sites in their order, whose states are offsets and whose
changes of state are the steps (Viterbi's algorithm). The shift is the step before the first site.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fdsolve import limits
from fdsolve._types import Floats, Ints
from fdsolve.rope.course import Course

# Each price lies halfway between two counts: a small step must find two more sites.
_SMALL_STEP, _LARGE_STEP, _STRETCH = 1.5, 4.5, 2.5
_SMALL_SLACKS = 10.0  # a step is small within so many slacks, or within an odometer's error
_MISFIT = 0.05  # what a site counts less at the edge of the slack, so that the closer fit wins
_MOST_STEPS = 5  # of the odometer between two scans; with more, any two lists could be made to fit
_MOST_SITES = 400  # of the older scan that are consulted
_MOST_OFFSETS = 128  # of those that most pairs share; the search costs their square
_MOST_STRETCHES = 200  # each way
_SITES_TRIED = 4000  # over all stretches; with many sites, only the likeliest stretches are tried


class Step(NamedTuple):
    """All beyond some place has moved by `size`. That place is between two x of the older scan."""

    start: float
    end: float
    size: float


class Alignment(NamedTuple):
    """What the older scan has at x, the newer has at x + shift + stretch * x + the steps before."""

    shift: float = 0.0
    stretch: float = 0.0
    steps: tuple[Step, ...] = ()

    def places(self, x: float) -> list[float]:
        """Returns where an older x lies today: at two places, if a step may be on either side."""
        place = x + self.shift + self.stretch * x
        place += sum(step.size for step in self.steps if x >= step.end)
        return [place, *(place + step.size for step in self.steps if step.start < x < step.end)]


@dataclass(frozen=True)
class Pairs:
    """Each pairs a site of the older scan with a defect of the newer in about the same cables."""

    site: Ints  # the older one's number
    older: Floats
    newer: Floats
    course: Course

    def offsets(self, stretch: float) -> Floats:
        offsets: Floats = self.course.offset(self.older * (1 + stretch), self.newer)
        return offsets


def consulted(count: int) -> range:
    """Returns which of the older scan's sites are used to align it."""
    return range(0, count, 1 + count // _MOST_SITES)


def align(pairs: Pairs, sites: int, slack: float) -> Alignment:
    """Returns the best alignment, or none unless it finds more than half of the `sites` again."""
    if not len(pairs.site):
        return Alignment()
    search = _Search(pairs, slack)
    best = search.path(0.0)
    if best.score < search.count - _STRETCH:  # else no stretch could pay for itself
        best = max([best, *map(search.path, search.stretches())], key=lambda path: path.score)
    if 2 * best.matched.size <= sites:
        return Alignment()
    return search.fitted(best)


class _Path(NamedTuple):
    score: float
    stretch: float
    matched: Ints  # the pairs that it bears out, one for each site found again, in order
    offsets: Floats  # that each of them was given


class _Search:
    def __init__(self, pairs: Pairs, slack: float) -> None:
        self.pairs, self.slack, course = pairs, slack, pairs.course
        _, first, site = np.unique(pairs.site, return_index=True, return_inverse=True)
        self.rank = np.argsort(np.argsort(pairs.older[first]))[site]  # of each pair's site, along x
        self.count = len(first)
        scanned = float(np.ptp([pairs.older, pairs.newer]))
        self.length = course.period if np.isfinite(course.period) else scanned
        self.small = max(limits.ODOMETER_ERROR * self.length, _SMALL_SLACKS * slack)

    def stretches(self) -> list[float]:
        """Returns those worth a search: under which the most pairs share one offset."""
        most = limits.ODOMETER_ERROR
        each_way = min(int(most * self.length / self.slack), _MOST_STRETCHES)
        trials = [sign * most * n / each_way for n in range(1, each_way + 1) for sign in (1, -1)]

        def most_sharing(stretch: float) -> int:
            bins = np.round(self.pairs.offsets(stretch) / self.slack)
            return int(np.unique(bins, return_counts=True)[1].max())

        return sorted(trials, key=most_sharing, reverse=True)[: _SITES_TRIED // self.count]

    def path(self, stretch: float) -> _Path:
        offsets = self.pairs.offsets(stretch)
        states = self._likely(offsets)
        gains = self._gains(offsets, states)
        moves = np.abs(self.pairs.course.offset(states[:, None], states))
        prices = np.select([moves == 0, moves <= self.small], [0.0, _SMALL_STEP], _LARGE_STEP)
        score, route = _best_route(gains, prices)
        while np.count_nonzero(np.diff(route)) > _MOST_STEPS:
            prices *= 2
            score, route = _best_route(gains, prices)
        given = states[route][self.rank]
        misfit = np.abs(offsets - given)
        close = np.flatnonzero(misfit <= self.slack)
        close = close[np.argsort(misfit[close], kind="stable")]
        matched = close[np.unique(self.rank[close], return_index=True)[1]]
        # Two small steps cost less than a large one, but a lone site between them proves nothing.
        moves = np.diff(given[matched], prepend=0.0, append=np.inf) != 0
        matched = matched[~(moves[:-1] & moves[1:])]
        return _Path(score - (_STRETCH if stretch else 0.0), stretch, matched, given[matched])

    def _likely(self, offsets: Floats) -> Floats:
        """Returns the offset 0, and then those that the most pairs lie near."""
        ordered, grid = np.sort(offsets), self.slack / 2
        states = np.unique(np.round(ordered / grid)) * grid
        first, last = np.searchsorted(ordered, [states - self.slack, states + self.slack])
        best = np.lexsort((np.abs(states), first - last))[:_MOST_OFFSETS]
        shared = best[(last[best] - first[best] > 1) & (states[best] != 0)]
        return np.concatenate([[0.0], states[shared]])

    def _gains(self, offsets: Floats, states: Floats) -> Floats:
        """Returns (sites, states): about 1 where the site is found again at that offset, else 0."""
        order = np.argsort(offsets)
        ends = np.searchsorted(offsets[order], [states - self.slack, states + self.slack])
        gains = np.zeros((self.count, len(states)))
        for state, (first, last) in enumerate(ends.T):
            near = order[first:last]
            misfit = (offsets[near] - states[state]) / self.slack
            np.maximum.at(gains[:, state], self.rank[near], 1 - _MISFIT * misfit**2)
        return gains

    def fitted(self, path: _Path) -> Alignment:
        """Returns the path's own adjustments, with their sizes fitted by least squares."""
        x = self.pairs.older[path.matched]
        moves = np.diff(path.offsets, prepend=0.0)
        changes = np.flatnonzero(moves)  # a change at the first site is the shift
        columns = [np.where(np.arange(len(x)) >= change, 1.0, 0.0) for change in changes]
        if path.stretch:
            columns.append(x)
        if not columns:
            return Alignment()
        offsets = self.pairs.offsets(path.stretch)[path.matched]
        fit = np.linalg.lstsq(np.column_stack(columns), offsets)[0].tolist()
        stretch = path.stretch + fit.pop() if path.stretch else 0.0
        sizes = dict(zip(changes.tolist(), map(self._shorter_way, fit), strict=True))
        shift = sizes.pop(0, 0.0)
        steps = (Step(float(x[n - 1]), float(x[n]), size) for n, size in sizes.items())
        return Alignment(shift, stretch, tuple(steps))

    def _shorter_way(self, move: float) -> float:
        return float(self.pairs.course.offset(0.0, move))


def _best_route(gains: Floats, prices: Floats) -> tuple[float, Ints]:
    """Returns the best score, and the state of each site. The route sets out from state 0."""
    scores, states = -prices[0], np.arange(len(prices))
    came_from = np.zeros(gains.shape, dtype=np.intp)
    for site, gain in enumerate(gains):
        options = scores[:, None] - prices
        came_from[site] = options.argmax(axis=0)
        scores = options[came_from[site], states] + gain
    route = [int(scores.argmax())]
    for site in range(len(gains) - 1, 0, -1):
        route.append(int(came_from[site, route[-1]]))
    return float(scores.max()), np.array(route[::-1], dtype=np.intp)
