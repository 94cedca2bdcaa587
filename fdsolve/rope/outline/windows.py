"""The coupling of all the cables, from solves that each take in only some of them.

A held cable screens those behind it, so a cable's links depend on the cables nearby alone. The
section is cut into *cores*. Each is solved within a *window*, which grows until next to nothing
flows from the core into the cables at its *rim*. Windows that are alike are solved once.
"""

from collections.abc import Iterator
from dataclasses import astuple
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csr_array

from fdsolve import limits
from fdsolve._types import Bools, Floats, Ints
from fdsolve.rope.outline.shapes import Rectangle
from fdsolve.rope.outline.sources import Discs, Sources

_CORE = 16  # cables
_WHOLE_UP_TO = 40
_NEARLY_ALL = 0.7  # one solve of all the cables is quicker than several of this share
_GROWTH = 1.2
_ROUGH = 1e-2  # an error that will do to see how much flows into a rim
_CHECKED_TO = 0.25  # of the accuracy
_FINER = 1e-2  # the error of the solve that counts, over that of the one which checks it
_NOISE = 1e-13  # of the largest link
_LEAST_ACCURATE = 1e-3
_BEYOND_THE_RIM = 4.0  # the rim takes the flow of all cables behind it, which lie further off


class CrowdedError(Exception):
    """These cables, which feel one another, need more points than can be solved for."""

    def __init__(self, window: Ints) -> None:
        super().__init__()
        self.window = window


class Coupling(NamedTuple):
    """C between pairs of cables, and a bound on the error of each value."""

    pairs: Ints  # (pairs, 2), the lower first
    value: Floats
    error: Floats


class Windows:
    """Finds and solves the windows of one section."""

    def __init__(self, discs: Discs, neighbours: Ints, accuracy: float) -> None:
        """`neighbours` are pairs of cables, and `accuracy` a share of the rubber's stiffness."""
        self.discs, self.accuracy = discs, accuracy
        self._count = count = len(discs.radii)
        steps = coo_array((np.ones(len(neighbours)), tuple(neighbours.T)), shape=(count, count))
        self._steps = csr_array(steps + steps.T)
        self._solved: dict[bytes, Floats] = {}

    def coupling(self) -> Coupling:
        """Returns C for every pair of cables that share a window."""
        rows: list[list[NDArray[Any]]] = []
        for core in _cores(self.discs, np.arange(self._count)):
            window, rim = self.around(core)
            whole = len(window) == self._count
            if whole:  # this one solve gives every row
                rows, core = [], window
            value, error = (table[np.isin(window, core)] for table in self._checked(core, window))
            error[:, rim] += _BEYOND_THE_RIM * np.abs(value[:, rim])
            first, second = np.meshgrid(core, window, indexing="ij")
            rows.append([table[first != second] for table in (first, second, value, error)])
            if whole:
                break
        return self._joined(*(np.concatenate(column) for column in zip(*rows, strict=True)))

    def _joined(self, first: Ints, second: Ints, value: Floats, error: Floats) -> Coupling:
        """Most pairs were found from both of their cables. The more accurate value counts."""
        pairs = np.sort(np.column_stack([first, second]), axis=1)
        order = np.argsort(error, kind="stable")
        best = order[np.unique((pairs @ [self._count, 1])[order], return_index=True)[1]]
        return Coupling(pairs[best], value[best], error[best])

    def around(self, core: Ints) -> tuple[Ints, Bools]:
        """Returns the cables of the core's window in order, and which of them form its rim."""
        inside = np.zeros(self._count, dtype=bool)
        inside[core] = True
        leaking = inside.copy()
        while self._count > _WHOLE_UP_TO:
            inside = self._grown(inside, leaking)
            window = np.flatnonzero(inside)
            if len(window) > _NEARLY_ALL * self._count and self._fits_whole():
                break
            rim = (self._steps @ ~inside)[window] > 0
            leaks = rim & (self._leaks(core, window) > self.accuracy / (10 * _BEYOND_THE_RIM))
            if not leaks.any():
                return window, rim
            leaking = np.isin(np.arange(self._count), window[leaks])
        return np.arange(self._count), np.zeros(self._count, dtype=bool)

    def _fits_whole(self) -> bool:
        points = self.discs.points_for(_FINER * _CHECKED_TO * self.accuracy)
        return bool(points.sum() <= limits.OUTLINE_POINTS)

    def _grown(self, inside: Bools, front: Bools) -> Bools:
        """Adds the neighbours of `front` to the window, and theirs, until it is much wider."""
        wanted = _GROWTH * inside.sum() + 2
        grown = inside
        while grown.sum() < wanted and front.any():
            front = (self._steps @ front > 0) & ~grown
            grown = grown | front
        return grown

    def _leaks(self, core: Ints, window: Ints) -> Floats:
        """Returns each cable's largest share in the stiffness that holds a cable of the core."""
        value = np.abs(self._solve(window, _ROUGH)[np.isin(window, core)])
        value[value < _NOISE * value.max()] = 0.0
        # Under an even shear, a link's energy grows with the square of its length.
        energy = value * np.abs(self.discs.centres[core, None] - self.discs.centres[window]) ** 2
        return np.asarray((energy / energy.sum(axis=1, keepdims=True)).max(axis=0))

    def _checked(self, core: Ints, window: Ints) -> tuple[Floats, Floats]:
        """Returns C, and its difference from a solve with fewer points."""
        discs, error = self.discs.only(window), _CHECKED_TO * self.accuracy
        felt = np.ones(len(window))
        if len(core) < len(window):  # a cable that the core hardly feels needs few points
            leaks = np.where(np.isin(window, core), 1.0, self._leaks(core, window))
            felt = np.clip(10 ** np.ceil(np.log10(leaks + 1e-30) + 0.5), error / _ROUGH, 1.0)
        while discs.points_for(_FINER * error / felt).sum() > limits.OUTLINE_POINTS:
            error *= 2
            if error > _LEAST_ACCURATE:
                raise CrowdedError(window)
        errors = np.minimum(error / felt, _ROUGH)
        value = self._solve(window, _FINER * errors)
        return value, np.abs(value - self._solve(window, errors))

    def _solve(self, window: Ints, error: float | Floats) -> Floats:
        discs = self.discs.only(window)
        if isinstance(discs.outline, Rectangle):
            centres = discs.centres
            discs = Discs(discs.outline.seen_from(centres), centres - centres[0], discs.radii)
        sizes = [
            np.array(astuple(discs.outline)),
            discs.centres.real,
            discs.centres.imag,
            discs.radii,
        ]
        shape = np.round(np.concatenate(sizes) / discs.radii[0], 11) + 0.0
        key = np.append(shape, error).tobytes()
        if key not in self._solved:
            if discs.points_for(error).sum() > limits.OUTLINE_POINTS:
                raise CrowdedError(window)
            self._solved[key] = Sources(discs, error).coupling
        return self._solved[key]


def _cores(discs: Discs, cables: Ints) -> Iterator[Ints]:
    """Halves the cables across their longer extent, at whole cores, until each part is one."""
    if len(cables) <= _CORE:
        yield np.sort(cables)
        return
    y, z = discs.centres[cables].real, discs.centres[cables].imag
    cables = cables[np.lexsort((z, y) if np.ptp(y) >= np.ptp(z) else (y, z))]
    half = _CORE * max(round(len(cables) / (2 * _CORE)), 1)
    yield from _cores(discs, cables[:half])
    yield from _cores(discs, cables[half:])
