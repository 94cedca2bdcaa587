"""What lets go at t = 0: the static states on either side of it, and the scales of its wave."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fdsolve._types import Floats, Progress
from fdsolve.errors import CaseError, Problem
from fdsolve.rope import Rope
from fdsolve.solution.fields.state import State
from fdsolve.solution.rope import RopeSolution, Side
from fdsolve.solution.solving import solve_rope
from fdsolve.solvers.waves.mesh import Pieces, open_stations

_MINOR = 0.1  # of the largest force released; a face with less does not set the duration
_LIGHT = 0.1  # of the stiffest cable; a lighter one only follows its neighbours


class Face(NamedTuple):
    """An end of steel that a sudden break leaves."""

    cable: int  # from 0
    x: float
    side: Side  # of x, on which the steel lies
    run: float  # m, that the steel goes on before it ends or meets a clamp
    force: float  # N, that it carried


def refusals(rope: Rope) -> Iterator[Problem]:
    if not any(item.sudden for item in rope.breaks):
        yield Problem(("breaks",), "none is sudden; give the break that lets go `sudden: true`")
    if rope.cable.mass_per_length is None:
        message = "missing; a transient needs the mass per length, such as 0.5 kg/m, or a weight"
        yield Problem(("cable", "mass"), message)
    laws = {
        ("rubber", "yield_stress"): rope.rubber_law.yield_stress is not None,
        ("rubber", "curve"): rope.rubber.curve is not None,
        ("cable", "compression_ratio"): rope.cable.compression_ratio != 1,
    }
    for key in (key for key, given in laws.items() if given):
        remedy = "give a shear_modulus instead" if key[1] == "curve" else "leave it out"
        yield Problem(key, f"a transient takes only linear laws; {remedy}")


class Release:
    def __init__(self, rope: Rope, tolerance: float, progress: Progress) -> None:
        if problems := list(refusals(rope)):
            raise CaseError(*problems)
        assert rope.cable.mass_per_length
        self.rope = rope
        self.wave_speed = float(np.sqrt(rope.cable.axial_stiffness / rope.cable.mass_per_length))
        earlier = rope.replace(breaks=[item for item in rope.breaks if not item.sudden])
        self.after: RopeSolution = solve_rope(rope, tolerance, progress=progress)
        self.before: RopeSolution = solve_rope(earlier, tolerance, progress=progress)
        self.model = self.after.model
        self.sudden = sudden = [item for item in rope.breaks if item.sudden]
        self.origins: Floats = np.array([(item.at, item.at + item.length) for item in sudden])
        sides: tuple[Side, Side] = "left", "right"
        ends = {
            (number - 1, x, side): None
            for item, origin in zip(sudden, self.origins.tolist(), strict=True)
            for number in rope.cable_numbers(item.cable)
            for x, side in zip(origin, sides, strict=True)
        }
        self.faces = [self._face(*end) for end in ends]
        self.force = max(abs(face.force) for face in self.faces)

    def _face(self, cable: int, x: float, side: Side) -> Face:
        spans, state = self.model.spans, self.after.state(x, side)
        stations, stops = open_stations(self.model), ~spans.held[:, cable]
        stops[[0, -1]] |= not self.rope.loop
        x, span = float(state.x[0]), int(state.span[0])
        ways = self._way(x, side, stations[stops])
        on_steel = spans[span].live[cable] and x != stations[span + (side == "right")]
        run = float(ways[ways > 0].min(initial=self.rope.length if self.rope.loop else np.inf))
        return Face(
            cable, x, side, run if on_steel else 0.0, float(self.before.force(x, side)[cable])
        )

    def _way(self, start: float, side: Side, x: Floats) -> Floats:
        """From `start` towards that side, to each x; negative for those behind."""
        way = x - start if side == "right" else start - x
        return way % self.rope.length if self.rope.loop else way

    def decay(self, reach: float) -> float:
        """The fastest decay rate, 1/m, that is usual within reach: a short soft zone's is not."""
        spans, pieces = self.model.spans, Pieces(self.model, self.origins, reach)
        middle = (pieces.start + pieces.end) / 2
        stiffness = spans.at("stiffness", pieces.span, middle)
        pull = abs(spans.gather) @ spans.at("link", pieces.span, middle) * (stiffness > 0)
        squares = 2 * pull / np.maximum(stiffness, _LIGHT * stiffness.max(axis=0))  # Gershgorin's
        rates = np.sqrt(squares.max(axis=0)) * np.ones(len(middle))
        return float(np.quantile(rates, 0.75, weights=pieces.length, method="inverted_cdf"))

    @cached_property
    def decay_length(self) -> float:
        """m: the shortest, of the rope around the breaks."""
        reach = 1 / self.model.grading.fastest_decay
        for _ in range(3):  # the first guess may come from a soft zone far away
            reach = 1 / (self.decay(8 * reach) or self.model.grading.fastest_decay)
        return reach

    @cached_property
    def recoil(self) -> float:
        """m: how far the wave has run when a face, at its first speed, reaches its settled place.

        The first peak comes after two to three times this. A short piece of cable cannot keep
        that speed, for the wave soon comes back from its other end.
        """
        lengths = [1.5 * self.decay_length]
        for face in self.faces:
            if face.run and abs(face.force) > _MINOR * self.force:
                after, before = (s.state(face.x, face.side) for s in (self.after, self.before))
                moved, stiffness = (after.displacement - before.displacement), after.stiffness
                slip = moved[face.cable, 0] - np.average(moved, weights=stiffness)
                lengths.append(min(abs(slip / face.force) * stiffness[face.cable, 0], face.run))
        return float(max(lengths))

    @property
    def first_swings(self) -> float:
        """m: the way of the wave during the first swings."""
        return 4 * self.recoil + 4 * min(self.recoil, 2 * self.decay_length)

    def counted_until(self, state: State, travel: float) -> Floats:
        """(cables, points): how far the wave may have run while that force counts for the peak.

        A step runs along a breaking cable. Within its reach that cable counts only where it is
        the neighbour of a nearer sudden break, and only until its own step comes.
        """
        own = np.full((self.model.cross.count, len(state.x)), np.inf)
        nearest = np.full(len(state.x), np.inf)
        for face in self.faces:
            way = self._way(face.x, face.side, state.x)
            nearest = np.where(way >= 0, np.minimum(nearest, way), nearest)
            reached = (way >= 0) & (way <= min(face.run, travel))
            own[face.cable, reached] = np.minimum(own[face.cable], way)[reached]
        for item, (start, end) in zip(self.sudden, self.origins, strict=True):
            way = self._way(start, "right", state.x)
            within = (way >= 0) & (way <= end - start)
            nearest[within] = 0.0
            own[np.ix_(np.array(self.rope.cable_numbers(item.cable)) - 1, within)] = 0.0
        return np.where((own > nearest + self.recoil) & (state.stiffness > 0), own, 0.0)
