"""The exact eigenfunction series for any section that is constant along x."""

import math

import numpy as np
from scipy.linalg import eigh

from fdsolve._types import Floats
from fdsolve.rope import Rope
from fdsolve.validation._shapes import (
    ClosedForm,
    beyond,
    broken_cables,
    constant,
    drum_strain,
    laid,
    reach,
    strains,
    transition_strain,
)
from fdsolve.validation.scope import require, require_classical

_MOST_BREAKS = 5_000  # they form one dense system


class EigenSeries(ClosedForm):
    """Any layout, ends and load, with any breaks, drums, transitions, strains and weights.

    The modes solve K f = beta^2 diag(EF) f. A break is a jump in one cable's displacement; the
    jumps, `openings`, are those that leave no force at any break.

    Args:
        case: The rope.

    Raises:
        NotApplicableError: The form does not cover the rope. The message says why.
    """

    _LOOP = False

    def __init__(self, case: Rope) -> None:
        super().__init__(case)
        require_classical(case, self._LOOP)
        breaks = broken_cables(case)
        require(case.layout.count > 1, "the rope has one cable")
        require(len(breaks) <= _MOST_BREAKS, f"the rope has more than {_MOST_BREAKS:,} breaks")
        before, after = case.open_ends
        self._ends = -math.inf if before else 0.0, math.inf if after else case.length
        self._EF, link, self._strained = _read_section(case)
        weight = case.cross_section.weight * self._EF / case.cross_section.stiffness
        self._gravity = float(weight.sum() / self._EF.sum())

        a, b = (case.cross_section.links - 1).T
        K = np.zeros((len(self._EF),) * 2)
        K[a, b] = K[b, a] = -link
        squares, f = eigh(K - np.diag(K.sum(axis=1)), np.diag(self._EF))
        self._beta, self._f = np.sqrt(squares[1:]), f[:, 1:]  # all but the uniform mode
        # Where weight is out of proportion to stiffness, the rubber passes the difference across.
        self._sag = weight @ self._f / self._beta**2  # each mode's value far from the clamps
        self._cable = np.array([cable - 1 for cable, _ in breaks], dtype=np.intp)
        self._at = np.array([at for _, at in breaks], dtype=float)
        self._unit_jump = self._EF[self._cable, None] * self._f[self._cable]  # (breaks, modes)
        self._solve()

    def _solve(self) -> None:
        load, total, main = self.case.load, self._EF.sum(), self.case.cable.axial_stiffness
        self.openings: Floats = np.zeros(len(self._at))
        self.tension = self.case.end_tension or (load.per_cable or 0.0) * total / main
        if load.elongation is not None:
            stretch = load.elongation - self._mean(self.case.length, 0.0)
            self.tension = stretch * total / self.case.length
        matrix, carried = np.empty((len(self._at),) * 2), np.empty(len(self._at))
        for row, (cable, x) in enumerate(zip(self._cable, self._at, strict=True)):
            slope = self._jump_response(x, 1.0)[0]
            matrix[row] = -(slope * self._unit_jump) @ self._unit_jump[row]
            carried[row] = self._unbroken(x, True)[0][cable]
        relaxed = np.zeros(len(self._at))
        if load.elongation is not None:  # between fixed clamps, every opening relaxes the tension
            relaxed = self._EF[self._cable] / self.case.length
        matrix += np.outer(self._EF[self._cable] / total, relaxed)
        self.openings = np.linalg.solve(matrix, carried).astype(float)
        self.tension -= float(relaxed @ self.openings)

    def _images(self, x: float, source: Floats) -> tuple[Floats, Floats, Floats]:
        """The direct wave from each source, and the shares that the start and the end reflect."""
        beta, (start, end) = self._beta, self._ends
        near, far = np.minimum(x, source)[:, None], np.maximum(x, source)[:, None]
        direct = np.exp(-beta * (far - near)) / (-2 * np.expm1(-2 * beta * (end - start)))
        return direct, np.exp(-2 * beta * (near - start)), np.exp(-2 * beta * (end - far))

    def _jump_response(self, x: float, passed: Floats | float) -> tuple[Floats, Floats]:
        """(breaks, modes): a mode's slope and value at x, for a unit jump at each break."""
        direct, left, right = self._images(x, self._at)
        sign = np.reshape(2 * passed - 1, (-1, 1))
        value = sign * direct * (1 + sign * left) * (1 - sign * right)
        return -self._beta * direct * (1 + left) * (1 + right), value

    def _edge_response(self, x: float, edge: float, passed: Floats) -> tuple[Floats, Floats]:
        """(modes,): a mode's slope and value at x, for a unit step of strain at the edge."""
        direct, left, right = (a[0] for a in self._images(x, np.array([edge])))
        sign = 2 * passed - 1
        slope = -sign * direct * (1 - sign * left) * (1 + sign * right)
        return slope, direct * (1 - left) * (1 - right) / self._beta

    def _mean(self, x: float, passed: Floats | float) -> float:
        """The stiffness-weighted mean displacement, up to a constant."""
        total = self._EF.sum()
        mean = self.tension * x / total + (passed * self.openings) @ self._EF[self._cable] / total
        if self._gravity:
            mean += self._gravity * x * (self.case.length - x / 2)
        for start, end, strain in self._strained:
            mean -= self._EF @ strain / total * (np.clip(x, start, end) - np.clip(0, start, end))
        return float(mean)

    def _unbroken(self, x: float, right: bool) -> tuple[Floats, Floats]:
        """The forces without any jump, and the modes' values."""
        slope, value = np.zeros((2, len(self._beta)))
        for start, end, strain in self._strained:
            amplitude = (self._EF * strain) @ self._f
            slope += amplitude * (beyond(x, start, right) - beyond(x, end, right))
            for edge, step in ((start, amplitude), (end, -amplitude)):
                if self._LOOP or math.isfinite(edge):
                    tilted, moved = self._edge_response(x, edge, beyond(x, edge, right))
                    slope, value = slope + step * tilted, value + step * moved
        hanging = 0.0
        if self._gravity:  # a rope with weight is clamped at both ends
            beta, length = self._beta, self.case.length
            hanging = self._gravity * (length - x)
            top, bottom = np.exp(-beta * [[x], [length - x]]) / (1 + np.exp(-beta * length))
            slope = slope + self._sag * beta * (top - bottom)
            value = value + self._sag * (1 - top - bottom)
        return self._EF * (self.tension / self._EF.sum() + hanging + self._f @ slope), value

    def _fields(self, x: float, right: bool) -> tuple[Floats, Floats]:
        right = (right or x <= self._ends[0]) and x < self._ends[1]
        passed = beyond(x, self._at, right)
        force, value = self._unbroken(x, right)
        jumps = self.openings[:, None] * self._unit_jump
        slope, jumped = ((jumps * a).sum(axis=0) for a in self._jump_response(x, passed))
        # At x = 0 a break is half passed, unless it lies at a clamp, which then is the datum.
        unclamped = self._LOOP or self.case.open_ends[0]
        datum = self._mean(0.0, (1 - np.sign(self._at)) / 2 if unclamped else 0.0)
        mean = self._mean(x, passed) - datum
        return force + self._EF * (self._f @ slope), mean + self._f @ (value + jumped)


class LoopSeries(EigenSeries):
    """The same series for a loop, on which a wave comes round again instead of being reflected.

    Args:
        case: The rope.

    Raises:
        NotApplicableError: The form does not cover the rope. The message says why.
    """

    _LOOP = True

    def _fields(self, x: float, right: bool) -> tuple[Floats, Floats]:
        """The seam's left face is the rope's end."""
        length = self.case.length
        return super()._fields(x % length or (0.0 if right else length), right)

    def _waves(self, x: float, source: Floats, passed: Floats | float) -> tuple[Floats, Floats]:
        """(sources, modes): the sum and the difference of the waves that come either way round."""
        beta, length, distance = self._beta, self.case.length, np.abs(x - source)[:, None]
        direct, around = np.exp(-beta * distance), np.exp(-beta * (length - distance))
        turns, sign = -2 * np.expm1(-beta * length), np.reshape(2 * passed - 1, (-1, 1))
        return (direct + around) / turns, sign * (direct - around) / turns

    def _jump_response(self, x: float, passed: Floats | float) -> tuple[Floats, Floats]:
        even, odd = self._waves(x, self._at, passed)
        return -self._beta * even, odd

    def _edge_response(self, x: float, edge: float, passed: Floats) -> tuple[Floats, Floats]:
        even, odd = self._waves(x, np.clip([edge], 0, self.case.length), passed)
        return -odd[0], even[0] / self._beta


def _read_section(case: Rope) -> tuple[Floats, Floats, list[tuple[float, float, Floats]]]:
    """Each cable's stiffness, each link's, and the stretches of imposed strain."""
    section = case.cross_section
    stiffness, link = section.stiffness.copy(), section.link_stiffness.copy()
    strained = []
    for zone in case.zones:
        cables, (start, end) = np.array(case.cable_numbers(zone.cables)), reach(case, zone)
        factors = constant(zone.stiffness_factor), constant(zone.rubber_factor)
        whole = math.isinf(start) and math.isinf(end)
        require(whole or factors == (1, 1), "a zone changes the section along x")
        require(all(factors), "a cable is missing or debonded")
        stiffness[cables - 1] *= factors[0]
        link[np.isin(section.links, cables).any(axis=1)] *= factors[1]
        strain = np.zeros(section.count)
        strain[cables - 1] = strains(zone)
        strained += [(*piece, strain) for piece in laid(case, start, end)]
    for drum in case.drums:
        length, strain = drum_strain(case, drum)
        strained += [(*piece, strain) for piece in laid(case, drum.start, drum.start + length)]
    for transition in case.transitions:
        strain = transition_strain(case, transition)
        strained += [(*piece, strain) for piece in laid(case, transition.start, transition.end)]
    return stiffness, link, strained
