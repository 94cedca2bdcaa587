"""The cosine series for a regular rope with any ends, and with loads along it.

Over the cables, u = sum f_m y_m(x), with the cosine modes f_m. Each mode obeys

    y'' = beta^2 y - q / EF,        where q is that mode's share of the load.

So y is the response of an endless rope to each edge of a load and to each break's opening, plus
A exp(-beta x) + B exp(-beta (L - x)); for the uniform mode, plus A + B x. The conditions at the
ends and at the breaks then fix A, B and the openings.
"""

from collections.abc import Iterator

import numpy as np

from fdsolve._types import Floats
from fdsolve.rope import End, Rope
from fdsolve.rope.description import stated_ends
from fdsolve.rope.parts.ends import EndStatement
from fdsolve.validation._shapes import (
    ClosedForm,
    beyond,
    broken_cables,
    constant,
    force_per_cable,
    grid_modes,
    per_cable,
    reach,
    strains,
)
from fdsolve.validation.scope import Extension, require, require_classical

_MOST_UNKNOWNS = 4_000  # they form one dense system
_OF_THE_CLAMPS = 6  # unknowns: the place, the tilt and the tilt upwards of each


class CosineSeries(ClosedForm):
    """A flat or layered rope of equal cables with any ends, breaks, weight and constant loads.

    An end may tilt, be free to tilt or be equalised, and its cables may be offset, on springs or
    pulled. `openings` are those of the breaks in m, and `tilts` has each end's tilt and tilt_up.

    Args:
        case: The rope.

    Raises:
        NotApplicableError: The form does not cover the rope. The message says why.
    """

    _COVERS = (Extension.ENDS, Extension.LOAD)

    def __init__(self, case: Rope) -> None:
        super().__init__(case)
        require_classical(case)
        require(not (case.drums or case.transitions), "the rope lies on a drum or in a transition")
        self._f, self._beta = grid_modes(case)
        self._EF, count = case.cable.axial_stiffness, case.layout.count
        self._load_steps = list(_load_steps(case))
        breaks = broken_cables(case)
        self._cable = np.array([cable - 1 for cable, _ in breaks], dtype=np.intp)
        self._at = np.array([at for _, at in breaks], dtype=float)
        for is_open, x in zip(case.open_ends, (0.0, case.length), strict=True):
            require(is_open or (np.abs(self._at - x) > 1e-6).all(), "a break lies at an end")

        # The unknowns are A, B, the openings and those of the clamps. A last one, which is 1,
        # carries what is known. So each condition is a row, whose product with them is zero.
        size = 2 * count + len(breaks) + _OF_THE_CLAMPS
        require(size <= _MOST_UNKNOWNS, "the rope has too many cables and breaks")
        self._rows = np.eye(size + 1)
        conditions = np.vstack(list(self._conditions()))
        conditions /= np.abs(conditions[:, :-1]).max(axis=1, keepdims=True)
        require(np.linalg.cond(conditions[:, :-1]) < 1e13, "the ends leave the rope free to move")
        unknowns = np.linalg.solve(conditions[:, :-1], -conditions[:, -1]).astype(float)
        self._unknowns = np.append(unknowns, 1.0)[:, None]
        self.openings: Floats = unknowns[2 * count : -_OF_THE_CLAMPS]
        self.tilts: Floats = unknowns[-_OF_THE_CLAMPS:].reshape(2, 3)[:, 1:]

    def _fields(self, x: float, right: bool) -> tuple[Floats, Floats]:
        force, displacement = self._series(x, right, self._unknowns)
        return force[:, 0], displacement[:, 0]

    def _series(self, x: float, right: bool, unknowns: Floats) -> tuple[Floats, Floats]:
        """(cables, columns): the forces and displacements at x, for each column of unknowns."""
        beta, count, (before, after) = self._beta, len(self._beta), self.case.open_ends
        A, B, openings = np.split(unknowns[: -_OF_THE_CLAMPS - 1], [count, 2 * count])
        from_start = np.zeros(count) if before else np.exp(-beta * x)
        from_end = np.zeros(count) if after else np.exp(-beta * (self.case.length - x))
        value = from_start[:, None] * A + from_end[:, None] * B
        slope = beta[:, None] * (from_end[:, None] * B - from_start[:, None] * A)
        value[0], slope[0] = A[0] + B[0] * x, B[0]

        sign = 2 * beyond(x, self._at, right) - 1
        jump = self._f[self._cable].T * np.exp(-np.outer(beta, np.abs(x - self._at))) / 2
        value += (sign * jump) @ openings
        slope -= (beta[:, None] * jump) @ openings

        for edge, load in self._load_steps:
            q, past = load @ self._f / self._EF, max(x - edge, 0.0)
            fading = np.exp(-beta[1:] * abs(x - edge)) / 2
            risen = 1 - fading if past else fading
            value += np.outer(q * np.append(-(past**2) / 2, risen / beta[1:] ** 2), unknowns[-1])
            slope += np.outer(q * np.append(-past, fading / beta[1:]), unknowns[-1])
        return self._EF * self._f @ slope, self._f @ value

    def _conditions(self) -> Iterator[Floats]:
        case, rows, one = self.case, self._rows, self._rows[-1]
        for cable, at in zip(self._cable, self._at, strict=True):
            yield self._series(at, True, rows)[0][cable]
        ends = stated_ends(case)
        assert ends is not None  # a loop has been refused
        start, end = ends
        start_clamp, end_clamp = rows[-_OF_THE_CLAMPS - 1 : -1].reshape(2, 3, -1)
        yield from self._at_an_end(start, 0, start_clamp)
        yield from self._at_an_end(end, 1, end_clamp)
        yield start_clamp[0]
        if case.load.elongation is None:
            past_all = max([0.0, *self._at, *(edge for edge, _ in self._load_steps)])
            force = self._series(past_all if end == "open" else case.length, True, rows)[0]
            yield force.mean(axis=0) - force_per_cable(case) * one
        else:
            yield end_clamp[0] - case.load.elongation * one

    def _at_an_end(self, end: EndStatement, number: int, clamp: Floats) -> Iterator[Floats]:
        """Yields a condition for each cable and each tilt. `number` is 0 at the start, else 1."""
        rows, count, (place, *tilts) = self._rows, len(self._beta), clamp
        if end == "open":  # no wave comes from it, and the mean of u at x = 0 stands for its clamp
            faces = [self._series(0.0, right, rows)[1] for right in (False, True)]
            yield rows[number * count + 1 : (number + 1) * count]
            yield np.array([np.mean(faces, axis=(0, 1)) - place, *tilts])
            return
        force, moved = self._series(number and self.case.length, True, rows)
        if end == "equalised":
            yield force[1:] - force[0]
            yield np.array([moved.mean(axis=0) - place, *tilts])
        else:
            yield from self._at_a_clamp(end, 1 if number else -1, clamp, force, moved)

    def _at_a_clamp(
        self, end: End, outwards: int, clamp: Floats, force: Floats, moved: Floats
    ) -> Iterator[Floats]:
        section, one = self.case.cross_section, self._rows[-1]
        arms = np.array([section.y - section.y.mean(), section.z - section.z.mean()])
        misfit = moved - clamp[0] - arms.T @ clamp[1:]
        on_the_clamp = np.ones(section.count, dtype=bool)
        for item in end.cables:
            cables = np.array(self.case.cable_numbers(item.cables)) - 1
            misfit[cables] -= item.offset * one
            if item.spring is not None:
                misfit[cables] += outwards * force[cables] / item.spring
            if item.force is not None:
                misfit[cables], on_the_clamp[cables] = force[cables] - item.force * one, False
        yield misfit
        for given, tilt, arm in zip((end.tilt, end.tilt_up), clamp[1:], arms, strict=True):
            moment = (arm * on_the_clamp) @ force
            require(given != "free" or moment.any(), "the ends leave the rope free to move")
            yield moment if given == "free" else tilt - given * one


def _load_steps(case: Rope) -> Iterator[tuple[float, Floats]]:
    """Yields each x at which the load per length changes, and by how much on each cable."""
    if case.has_weight:
        yield 0.0, case.cross_section.weight
    for zone in case.zones:
        factors = constant(zone.stiffness_factor), constant(zone.rubber_factor)
        require(factors == (1, 1) and not any(strains(zone)), "a zone does more than put on a load")
        load = np.zeros(case.layout.count)
        cables = np.array(case.cable_numbers(zone.cables)) - 1
        load[cables] = [constant(law) for law in per_cable(zone.load)]
        if load.any():  # only at a clamp may a load run up to the end
            start, end = reach(case, zone)
            yield start if np.isfinite(start) else 0.0, load
            yield end if np.isfinite(end) else case.length, -load
