"""What lets go at t = 0: the static states on either side of it, and the scales of its wave.

A time is given here as a *travel*: the way that the wave in the breaking cable runs in it, in m.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from fdsolve._types import Floats, Progress
from fdsolve._words import numbered
from fdsolve.errors import CaseError, Problem
from fdsolve.rope import Rope
from fdsolve.scheme.model import Model
from fdsolve.solution.fields.state import State
from fdsolve.solution.rope import RopeSolution
from fdsolve.solution.solving import solve_rope
from fdsolve.solvers.waves.mesh import Pieces
from fdsolve.studies.transient.faces import faces_of, sudden_cuts, way_from

_MINOR = 0.1  # of the largest force released; a face with less does not set the duration
_LIGHT = 0.1  # of the stiffest cable; a lighter one only follows its neighbours
_SAME_SPEED = 1e-9  # wave speeds this close differ only by rounding
_MOST_DELAY = 3.0  # the largest factor on the duration for the sake of slower cables


def refusals(rope: Rope) -> Iterator[Problem]:
    """Yields what the case lacks for a transient."""
    if not any(item.sudden for item in rope.breaks):
        yield Problem(("breaks",), "none is sudden; give the break that lets go `sudden: true`")
    elif not sudden_cuts(rope):
        yield Problem(("breaks",), f"each sudden one names a {rope.member} that is not there")
    massless = np.flatnonzero(rope.cross_section.mass == 0) + 1
    if len(massless):
        message = "missing; a transient needs the mass per length, such as 0.5 kg/m, or a weight"
        if len(massless) < rope.cross_section.count:
            message += f". There is neither for {numbered(rope.member, massless)}"
        yield Problem(("cable", "mass"), message)


class Release:
    """A rope at the moment at which its sudden breaks let go.

    Attributes:
        wave_speed: That of the breaking cable, m/s; of the slowest, if there are several. The mesh
            carries this cable's step exactly, and the ripples that it leaves behind a faster
            cable's step never run ahead of that step.
        slowness: For each cable, that speed over its own.
    """

    def __init__(self, rope: Rope, tolerance: float, progress: Progress) -> None:
        if problems := list(refusals(rope)):
            raise CaseError(*problems)
        self.after: RopeSolution = solve_rope(rope, tolerance, progress=progress)
        self.rope = rope = self.after.case  # with a cover, it may have gained links
        earlier = rope.replace(breaks=[item for item in rope.breaks if not item.sudden])
        self.before: RopeSolution = solve_rope(earlier, tolerance, progress=progress)
        # The places at which the settled rope goes slack mean nothing to the wave.
        self.model = Model(rope) if self.after.model.slack else self.after.model
        self.sudden = [item for item in rope.breaks if item.sudden]
        self.origins: Floats = np.array([(item.at, item.at + item.length) for item in self.sudden])
        self.cuts = sudden_cuts(rope)
        self.faces = list(faces_of(self.cuts, self.model, self.before))
        self.force = max(abs(face.force) for face in self.faces)

        speeds = np.sqrt(rope.cross_section.stiffness / rope.cross_section.mass)
        self.wave_speed = float(min(speeds[cut.cable] for cut in self.cuts))
        slowness = self.wave_speed / speeds
        self.slowness: Floats = np.where(np.abs(slowness - 1) < _SAME_SPEED, 1.0, slowness)

    def farthest(self, travel: float) -> float:
        """Returns how far the fastest wave has run by then, m."""
        return travel / float(self.slowness.min())

    def decay(self, reach: float) -> float:
        """Returns the fastest decay rate that is usual within reach, 1/m; not a short zone's."""
        spans, pieces = self.model.spans, Pieces(self.model, self.origins, reach)
        middle = (pieces.start + pieces.end) / 2
        stiffness = spans.at("stiffness", pieces.span, middle)
        pull = spans.touching @ spans.at("link", pieces.span, middle)
        if spans.has_outside_forces:
            pull = pull + spans.at("ground", pieces.span, middle) / 2
        pull = np.where(stiffness > 0, pull, 0.0)
        # A faster cable has less mass, and so swings sooner than its stiffness alone would say.
        inertia = stiffness * np.minimum(self.slowness, 1.0)[:, None] ** 2
        squares = 2 * pull / np.maximum(inertia, _LIGHT * stiffness.max(axis=0))  # Gershgorin's
        rates = np.sqrt(squares.max(axis=0)) * np.ones(len(middle))
        return float(np.quantile(rates, 0.75, weights=pieces.length, method="inverted_cdf"))

    @cached_property
    def decay_length(self) -> float:
        """The shortest decay length of the rope around the breaks, m."""
        reach = 1 / self.model.grading.fastest_decay
        for _ in range(3):  # the first guess may come from a soft zone far away
            reach = 1 / (self.decay(8 * reach) or self.model.grading.fastest_decay)
        return reach

    @cached_property
    def recoil(self) -> float:
        """The travel after which a face, at its first speed, reaches its settled place.

        The first peak comes after two to three times this. A short piece of cable cannot keep
        that speed, for the wave soon comes back from its other end.
        """
        travels = [1.5 * self.decay_length]
        for face in self.faces:
            if face.run and abs(face.force) > _MINOR * self.force:
                after, before = (s.state(face.x, face.side) for s in (self.after, self.before))
                moved, stiffness = (after.displacement - before.displacement), after.stiffness
                slip = moved[face.cable, 0] - np.average(moved, weights=stiffness)
                way = min(abs(slip / face.force) * stiffness[face.cable, 0], face.run)
                travels.append(way * self.slowness[face.cable])
        return float(max(travels))

    @property
    def first_swings(self) -> float:
        """The travel during the first swings."""
        delay = min(float(self.slowness.max()), _MOST_DELAY)
        return 4 * self.recoil + 4 * min(self.recoil, 2 * self.decay_length) * delay

    def counted_until(self, state: State, travel: float) -> Floats:
        """Returns (cables, points): the travel up to which that force counts for the peak.

        A step runs along a breaking cable. Within its reach that cable counts only where it is
        the neighbour of a nearer sudden break, and only until its own step comes.
        """
        own_step = np.full((self.model.cross.count, len(state.x)), np.inf)
        first_step = np.full(len(state.x), np.inf)
        for face in self.faces:
            way = way_from(self.rope, face.x, face.side, state.x)
            arrival = np.where(way >= 0, way * self.slowness[face.cable], np.inf)
            first_step = np.minimum(first_step, arrival)
            for cable, start, end in face.legs:
                reached = (way >= start) & (way <= end) & (arrival <= travel)
                own_step[cable, reached] = np.minimum(own_step[cable], arrival)[reached]
        for cut in self.cuts:
            way = way_from(self.rope, cut.start, "right", state.x)
            within = (way >= 0) & (way <= cut.end - cut.start)
            first_step[within] = own_step[cut.cable, within] = 0.0
        counts = (own_step > first_step + self.recoil) & (state.stiffness > 0)
        return np.where(counts, own_step, 0.0)
