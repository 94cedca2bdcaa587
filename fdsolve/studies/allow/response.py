"""How a few sections of the linear rope answer its load, and the opening of any cable in them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fdsolve._types import Bools, Floats, Ints
from fdsolve.rope import Drum, Rope, Transition
from fdsolve.rope.case import Settings
from fdsolve.scheme.effects import Additions, Effect, bend_effects
from fdsolve.scheme.model import Model
from fdsolve.solution.fields.richardson import extrapolate_faces
from fdsolve.solution.fields.state import State
from fdsolve.solution.rope import RopeSolution
from fdsolve.solution.solving import solve_model
from fdsolve.solvers.openings import per_opening
from fdsolve.studies.allow.breaks import around
from fdsolve.studies.allow.judging import Loading
from fdsolve.studies.allow.sections import inside

_TOLERANCE = 1e-4  # As in `assess`. Mirror images are then alike to rounding, on any mesh.
_IDLE = 1e-9  # A cable that resists opening so much less than the stiffest carries nothing.
_NO_STRAIN = 1e-6  # A smaller share of a limit is the error of the solves, and nothing imposed.


@dataclass(frozen=True)
class Response:
    """The sections under one loading.

    Its columns are the force at each place over its breaking force; and then, if the rubber has a
    limit, the stress in each link on each face over that.
    """

    loading: Loading
    per_opening: Floats  # (places, columns), per metre
    rising: Floats  # (columns,): the part that rises with the load, per unit of its factor
    imposed: Floats  # (positions of the bend, columns): the part that stays


class Sections:
    """The *places* of some sections: each is one cable that runs through one of them.

    Attributes:
        positions: The x of each section, m.
        loadings: Those given, each with only the part of the rope that the sections feel.
        section: For each place, the number of its section among the positions.
        cable: For each place, its cable, from 0.
        points: (places, 2): the y and z of that cable in that section, m.
    """

    def __init__(self, loadings: Sequence[Loading], positions: Sequence[float], fine: bool) -> None:
        """Unless it is `fine`, the response to an opening is good to about 1 %."""
        self.positions = tuple(positions)
        self.loadings = [replace(each, rope=around(each.rope, positions)) for each in loadings]
        rope = self.loadings[0].rope
        self._x = np.array([inside(rope, x) for x in positions])

        # Loadings differ in their matrix only by the state of their rubber.
        by_rubber = {each.rope.rubber: each for each in self.loadings}
        models = {rubber: self._with_stations(each) for rubber, each in by_rubber.items()}
        model = models[rope.rubber]
        span, x = self._faces(model)
        self.section, self.cable = np.nonzero(model.spans.held[span[: len(positions)]])
        openings = {rubber: self._opened(own, fine) for rubber, own in models.items()}
        own = np.array([state.force[:, : len(positions)] for state in openings[rope.rubber]])
        resistance = -own[np.arange(len(own)), self.cable, self.section]
        # Nothing resists the opening of a section's only cable either, for that severs the rope.
        only = np.bincount(self.section)[self.section] == 1
        loaded = np.flatnonzero(only | (resistance > _IDLE * resistance.max()))
        self.section, self.cable = self.section[loaded], self.cable[loaded]
        self._openings = {
            rubber: [states[n] for n in loaded] for rubber, states in openings.items()
        }

        stretches = [model.spans.stretch_of(number) for number in span.tolist()]
        y = np.array([stretch.y for stretch in stretches])[self.section, self.cable]
        self.points: Floats = np.column_stack([y, model.cross.z[self.cable]])
        self._adjacent: Bools = np.array([s.adjacent & s.linked for s in stretches]).T
        self._links = model.cross.links - 1
        strength = np.broadcast_to(model.strength.within(span, x), (model.cross.count, len(x)))
        self._strength = np.minimum(*np.hsplit(strength, 2))[self.cable, self.section]

    def _with_stations(self, loading: Loading) -> Model:
        """Returns the linear model. An effect that does nothing puts a station at each section."""
        nothing = np.empty(0, dtype=np.intp)
        marks = tuple(Effect("stiffness", nothing, x, x, 1.0) for x in self._x.tolist())
        model = Model(loading.rope, additions=Additions(effects=marks), factor=loading.parting)
        return model.linearised()

    def _faces(self, model: Model) -> tuple[Ints, Floats]:
        """Returns the span and the x of the far face of each section, and then of its near one."""
        far, near = (model.spans.locate(self._x, side) for side in ("right", "left"))
        return np.concatenate([far[0], near[0]]), np.concatenate([far[1], near[1]])

    def _opened(self, model: Model, fine: bool) -> list[State]:
        """Returns the change on the faces, for a unit opening at each place."""
        span, x = self._faces(model)
        faces = 2 * span + np.repeat([0, 1], len(self._x))
        opened = np.column_stack([faces[self.section], self.cable])
        levels = [per_opening(model, level, faces, opened) for level in range(1 + fine)]
        return [State(model, span, x, values) for values in extrapolate_faces(levels)[0]]

    def neighbours(self, section: int) -> Ints:
        """Returns the pairs of cables, from 0, that lie next to each other in that section."""
        return self._links[self._adjacent[:, section :: len(self._x)].any(axis=1)]

    def responses(self, stress_limit: float | None) -> list[Response]:
        """Returns the response to each loading, given the stress that the rubber may bear, Pa."""

        def shares(state: State) -> Floats:
            forces: Floats = state.force[self.cable, self.section] / self._strength
            if stress_limit is None:
                return forces
            return np.concatenate([forces, state.stress[self._adjacent] / stress_limit])

        def at(rope: Rope, load: float, bend: Drum | Transition | None = None) -> Floats:
            solution = solved(rope, load, bend)
            return shares(solution.extrapolation.at(*self._faces(solution.model)))

        per_metre = {
            rubber: np.array(list(map(shares, states))) for rubber, states in self._openings.items()
        }
        # Where forces are not proportional to the load, this line fits them at that which counts.
        load, responses = max(each.parting for each in self.loadings), []
        for each in self.loadings:
            once = at(each.rope, load)
            model = Model(each.rope)
            proportional = model.is_affine and not model.is_preloaded
            rising = (once if proportional else at(each.rope, 2 * load) - once) / load
            bent = [at(each.rope, load, bend) for bend in each.bends_over(self.positions)]
            imposed = np.array([once, *bent]) - load * rising
            imposed[np.abs(imposed) < _NO_STRAIN] = 0.0
            responses.append(Response(each, per_metre[each.rope.rubber], rising, imposed))
        return responses


def solved(rope: Rope, load: float = 1.0, bend: Drum | Transition | None = None) -> RopeSolution:
    """Solves the rope with linear materials, under that factor on its load."""
    effects = tuple(bend_effects(rope, bend)) if bend else ()
    model = Model(rope, additions=Additions(effects=effects), factor=load).linearised()
    return solve_model(model, Settings(_TOLERANCE, rope.method))
