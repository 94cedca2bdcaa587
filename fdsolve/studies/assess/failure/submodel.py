"""Finds the next step at one site whose rubber yields or whose cables go slack, on its network."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fdsolve._types import Floats
from fdsolve.scheme.effects import Cut
from fdsolve.solvers.local.network import Network
from fdsolve.solvers.local.response import Bend
from fdsolve.solvers.local.yielding import Yielding
from fdsolve.studies.assess.cascade import Step
from fdsolve.studies.assess.failure.criterion import Criterion
from fdsolve.studies.assess.failure.load_stepping import Crossing, Reading, first_crossing
from fdsolve.studies.assess.failure.pull_out import PullOutLoads
from fdsolve.studies.assess.failure.superposition import BendFields, Sections, Superposition

_NEAR_PULL_OUT = 0.997  # of that load. It is the most that is solved for, and within the error.
_FAR_FROM_PULL_OUT = 0.89  # of that load. Nothing that follows from a lower step depends on it.
_YIELDING_LOSS = 0.9  # Yielding seldom brings a step under this share of its load when linear.
_TOLERANCE = 3e-4  # of a load: a small part of the network's own error


class Laws(NamedTuple):
    """What a site's network needs beyond the materials' first slope."""

    yielding: Callable[[bool], Yielding]  # told whether the neighbours' rubber may yield too
    pull_out: Callable[[tuple[Cut, ...]], PullOutLoads]  # told the new breaks
    surely_held: Callable[[tuple[Cut, ...]], float]  # a lower bound on those, far quicker to find
    bend: Bend | None


class Submodel(Superposition):
    """Each step is superposed first. If that leaves the first slope, it is the first guess."""

    def __init__(
        self,
        sections: Sections,
        criterion: Criterion,
        bend: BendFields | None,
        linear_up_to: float,
        laws: Laws,
    ) -> None:
        super().__init__(sections, criterion, bend, linear_up_to)
        assert isinstance(sections.response, Network)
        self._network, self._laws = sections.response, laws
        self._cuts: tuple[Cut, ...] = ()
        self._neighbours_yield = True

    def fail(self, cables: tuple[int, ...], x: float) -> None:
        super().fail(cables, x)
        self._cuts += tuple(Cut(cable - 1, x, x) for cable in cables)

    def _linear_stretches(self, openings: Floats, position: int) -> Floats:
        """Returns (springs, 2): their rising and their imposed stretches, with linear materials."""
        network, imposed = self._network, np.zeros((len(self._network.stiffness), 2))
        if self.broken:
            imposed += network.opened(self.broken) @ openings.T
        if position >= 0 and self.bend and self._laws.bend:
            imposed[:, 1:] += network.bent(self._laws.bend, self.bend.starts[[position]])
        return network.relaxed(imposed) if imposed.any() else imposed

    def beyond_linear(self, held: float, guess: float, openings: Floats, position: int) -> Step:
        """Returns the next step, given the new breaks' rising and imposed openings when linear."""
        sections, linear = self.sections, self._linear_stretches(openings, position)
        latest: list[tuple[Floats, Floats, bool]] = []  # forces, angles, and whether it stopped

        def read(load: float) -> Reading:
            parts = np.array([load, 1.0])
            force = parts @ sections.forces
            shed = self._network.shed(self.broken, force[self.broken])
            yielding = self._laws.yielding(self._neighbours_yield)
            added = yielding.balanced(self.broken, load, linear @ parts, shed)
            force += added.force[0]
            angle = (parts @ sections.slips + added.slip[0]) / sections.gap
            used, stop = float((force * self.weakness).max()), 0.0
            if self.stop:
                stop = self.stop.share(load, float((np.abs(angle) / self.limits).max()))
            latest[:] = [(force, angle, used < stop and (used < 1 or load > held))]
            return Reading(max(used, stop), of_stop=stop > used)

        def crossing_under(limit: float) -> Crossing | None:
            most = _NEAR_PULL_OUT * limit
            return first_crossing(read, held, most, guess, _TOLERANCE) if held <= most else None

        def step_at(reached: Crossing, pull_out: float) -> Step:
            step = self.step(max(reached.factor, held), reached.solved, held, *latest[0])
            return step._replace(pull_out=pull_out, slope=reached.slope)

        far = _FAR_FROM_PULL_OUT * self._laws.surely_held(self._cuts)
        if guess < far and (reached := crossing_under(far)):
            return step_at(reached, math.inf)
        anywhere, own, x = self._laws.pull_out(self._cuts)
        reached, pull_out = None, anywhere
        if own == anywhere or (self._neighbours_yield and anywhere > _YIELDING_LOSS * guess):
            reached = crossing_under(anywhere)
        if reached is None and own > anywhere:  # a neighbour pulls out, but only the site may fail
            self._neighbours_yield = False
            reached, pull_out = crossing_under(own), own
        if reached is None:
            shear = self.largest_shear(latest[0][1]) if latest else None
            return Step("pull-out", pull_out, x, error=self.error, shear=shear, pull_out=pull_out)
        return step_at(reached, pull_out)
