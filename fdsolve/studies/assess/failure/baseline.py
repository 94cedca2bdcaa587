"""A rope with linear materials, solved once, from which every site's cascade starts."""

from functools import cached_property

import numpy as np

from fdsolve._types import Floats, Ints, Progress, silent
from fdsolve.rope import Rope
from fdsolve.rope.case import Settings
from fdsolve.scheme.effects import NOTHING, Additions, Effect, on_one_turn
from fdsolve.scheme.model import Model
from fdsolve.scheme.pull_out import Limit, pull_out_limit
from fdsolve.solution.fields.rows import Rows
from fdsolve.solution.rope import RopeSolution
from fdsolve.solution.solving import solve_model
from fdsolve.solvers.condensed.solver import Condenser
from fdsolve.solvers.direct import LinearSolver
from fdsolve.studies.assess.cascade import has_layers

# Each tolerance is a tenth of what is promised.
ROUGH = 1e-3  # for a site's own strength
FINE = 1e-4  # for the whole rope's
POINT = (
    1e-3  # of a transfer length. Over so little, no force changes by more than a site's tolerance.
)
_FACES_AT_ONCE = 500  # It bounds the memory for a long belt's slips.


def is_proportional(model: Model) -> bool:
    """Tells whether every force is proportional to the load."""
    return model.linear and model.is_affine and not model.is_preloaded


def with_stations_at_points(rope: Rope) -> Model:
    """Returns the rope's model, with stations at each weak zone that is as short as a point.

    A strength alters no force, so the mesh would not know of it, and the local routes need it to.
    """
    shortest, nothing = POINT * rope.cross_section.transfer_length, np.empty(0, dtype=np.intp)
    reaches = (rope.reach_of(zone) for zone in rope.zones if zone.strength_factor is not None)
    marks = [
        Effect("gap", nothing, r.start, r.end, 1.0) for r in reaches if r.end - r.start < shortest
    ]
    return Model(rope, additions=Additions(effects=tuple(on_one_turn(rope, marks))))


class Baseline:
    """Each field is a part that rises with the load, and a part that is imposed without any."""

    def __init__(
        self, model: Model, solver: LinearSolver | None = None, progress: Progress = silent
    ) -> None:
        self.model, self.rope, self.solver, self.progress = model, model.rope, solver, progress
        self.settings = Settings(min(self.rope.tolerance, FINE), self.rope.method)
        self.linear_model = model.linearised()
        self.solution = self._solved(self.linear_model)
        self.error = self.solution.error_estimate
        self.in_layers = has_layers(model.cross)
        self.affine = model.is_affine
        """Whether the two parts hold under any load, so that breaks may be superposed."""
        self._doubled: RopeSolution | None = None
        if model.is_affine and model.is_preloaded:
            self._doubled = self._solved(self.linear_model.at_load(2.0))
            self.error = 2 * (self.error + self._doubled.error_estimate)

    def _solved(self, model: Model) -> RopeSolution:
        return solve_model(model, self.settings, self.solver, self.progress)

    def model_of(self, part: Rope, additions: Additions = NOTHING) -> Model:
        """Returns the model of a part of the rope, whose cables are as strong as they are here."""
        strengths = self.model.strength.full[: part.cross_section.count]
        return Model(part, additions=Additions(breaking_force=strengths).plus(additions))

    @cached_property
    def brittle_cables(self) -> frozenset[int]:
        """Those, from 1, that break at a lower strain than others. They may do so beside a site."""
        strain = self.model.strength.full / self.model.cross.stiffness
        return frozenset((np.flatnonzero(strain < strain.max() * (1 - 1e-9)) + 1).tolist())

    @cached_property
    def pull_out(self) -> Limit | None:
        """Where the rubber would flow as the rope stands. A bend does not alter that."""
        return pull_out_limit(self.model)

    @cached_property
    def condenser(self) -> Condenser:
        return Condenser(self.linear_model, silent)

    def at(self, span: Ints, x: Floats) -> Floats:
        """Returns (2 parts, forces and then departures, points): the rising and the imposed."""
        once = self.solution.extrapolation.lookup.at(span, x).values
        if self._doubled is None:
            return np.array([once, np.zeros_like(once)])
        twice = self._doubled.extrapolation.lookup.at(span, x).values
        return np.array([twice - once, 2 * once - twice])

    def on_faces(self, faces: slice) -> Floats:
        """Returns the same at these faces, of which each span has two."""
        state = self.solution.extrapolation.lookup.faces
        return self.at(state.span[faces], state.x[faces])

    def first_reaching(self, angle: float) -> Floats:
        """Returns, for each face, the least load at which a link there is sheared so far."""
        spans, faces = self.model.spans, self.solution.extrapolation.lookup.faces
        loads = np.full(len(faces.x), np.inf)
        for first in range(0, len(loads), _FACES_AT_ONCE):
            some = slice(first, first + _FACES_AT_ONCE)
            state = faces.only(some)
            per_slip = (spans.at("rubber", state.span, state.x) > 0) / state.gap
            rising, imposed = (
                self.model.slip(part[Rows.of(self.model).moves]) * per_slip
                for part in self.on_faces(some)
            )
            loads[some] = load_to_reach(rising, imposed, angle).min(axis=0, initial=np.inf)
        return loads


def load_to_reach(rising: Floats, imposed: Floats, limit: Floats | float) -> Floats:
    """Returns the least load at which load * rising + imposed is as large as the limit."""
    room = np.where(np.abs(imposed) < limit, limit - np.sign(rising) * imposed, 0.0)
    return np.asarray(room / np.maximum(np.abs(rising), 1e-100))
