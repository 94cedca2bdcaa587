"""Finds the next step at one site, by adding each new break to the linear solution.

That solution is accurate, and knows all of the rope. What breaks and a moving bend add to it is
local and smaller, so a local response gives it well enough.
"""

import math
from copy import copy
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from fdsolve._types import Bools, Floats
from fdsolve.scheme.model import Model
from fdsolve.scheme.sections import Coefficient
from fdsolve.solution.extremes import Shear
from fdsolve.solution.fields.state import State
from fdsolve.solution.peaks.bounds import Bounds
from fdsolve.solvers.local.response import Fields, NotServedError, Response, TooNarrowError
from fdsolve.studies.assess.cascade import Step, overloaded, spare_of
from fdsolve.studies.assess.failure.baseline import POINT, Baseline, load_to_reach
from fdsolve.studies.assess.failure.criterion import Criterion

_TIE = 1e-7  # Mirror images differ by less, through rounding. Of those, the first is taken.
_SAME_POSITION = 1e-6  # Likewise for a bend's positions, the first of which is "far away".
_RUNNING = 1.05  # a utilisation at which it no longer matters just where a cable breaks
_HUMP = 1e-4  # A force between stations that may be higher by less is within the tolerance.
_PUSHED = 1e-4  # of the largest force. A cable under less compression counts as taut.
_BEND_ERROR = 5e-3  # of a strength: the bend is tried in few positions, as `MovingBend` spaces them


class BendFields(NamedTuple):
    """What a moving bend adds at a site, when it begins at each of some positions."""

    starts: Floats
    fields: Fields


class Sections:
    """The sections of one site: the baseline in them, their strengths, and their response."""

    def __init__(self, baseline: Baseline, response: Response) -> None:
        self.baseline, self.response, self.model = baseline, response, baseline.model
        spans, span, x = self.model.spans, response.span, response.x
        self._base, self.x = baseline.at(span, x), x[1::2].tolist()
        forces = self._base[:, : spans.cross.count, 1::2]
        self.forces: Floats = forces[:, response.cables].transpose(0, 2, 1).reshape(2, -1)
        """(2, places): the rising part, and the imposed."""
        self.tension: Floats = forces[0].sum(axis=0)

        # A section's strength is that of its weaker face.
        whole = spans.live[span[::2]] & spans.live[span[1::2]]
        whole &= spans.held[response.stations] | (response.stations < 0)[:, None]
        factors = np.broadcast_to(self.model.strength.factors(span, x), (whole.shape[1], len(x)))
        self._factors = np.where(whole, np.minimum(factors[:, ::2], factors[:, 1::2]).T, 0.0)

    def rated(self, model: Model) -> Self:
        """Returns the same, with the breaking forces of that model."""
        other = copy(self)
        other.model = model
        return other

    @property
    def strength(self) -> Floats:
        """(sections, all cables): 0 where a cable is broken or is not there."""
        return self._factors * self.model.strength.full

    @cached_property
    def slips(self) -> Floats:
        """(2, sheared links): the rising part, and the imposed."""
        (face, link), cross = self.response.sheared, self.model.cross
        one, other = (cross.links[link] - 1 + cross.count).T
        return np.asarray(self._base[:, one, face] - self._base[:, other, face])

    @cached_property
    def gap(self) -> Floats:
        return self._of_links("gap")

    @cached_property
    def rubber(self) -> Floats:
        """Each sheared link's rubber factor."""
        return self._of_links("rubber")

    def _of_links(self, name: Coefficient) -> Floats:
        face, link = self.response.sheared
        values = self.model.spans.at(name, self.response.span, self.response.x)
        return np.asarray(values[link, face if values.shape[1] > 1 else 0])

    def unwatched_spans(self) -> State | None:
        """Returns the faces of the spans between its sections, if a cable might break there unseen.

        If strength goes with stiffness and no strain is imposed, the maximum principle puts every
        failure on a station. A network has sections between the stations too.
        """
        response, model = self.response, self.model
        if len(self.x) == 1 or not response.on_stations_only:
            return None
        inner = State(model, response.span, response.x, self._base[0].copy()).only(slice(1, -1))
        strain = inner.stiffness / model.strength.within(inner.span, inner.x)  # 0 if it is missing
        is_point = model.spans.lengths[inner.span] < POINT * model.cross.transfer_length
        alike = ((strain == 0) | (strain >= strain.max(axis=0) * (1 - 1e-9)) | is_point).all()
        return None if alike and not model.spans.at("strain", inner.span, inner.x).any() else inner


class Superposition:
    """A site with the breaks that it has so far, for as long as its materials stay linear.

    Its fields have a row for the rising part, one for the imposed, and one more for the imposed
    with the bend in each position. A neighbour begins to yield under the load `linear_up_to`.
    """

    def __init__(
        self,
        sections: Sections,
        criterion: Criterion,
        bend: BendFields | None = None,
        linear_up_to: float = math.inf,
    ) -> None:
        self.sections, self.response, self.bend = sections, sections.response, bend
        self.stop, self._linear_up_to = criterion.stop, linear_up_to
        model = sections.model
        self.model = model.with_linear_rubber() if criterion.linear_rubber else model
        self.broken: list[int] = []  # the places of the new breaks
        self._strength = sections.strength
        own = self._strength[:, self.response.cables].ravel()
        self.weakness: Floats = np.divide(1, own, out=np.zeros_like(own), where=own > 0)
        self._rows, self._filled = np.empty((0, len(own))), 0
        self._unwatched = sections.unwatched_spans()
        if bend and self._unwatched:
            raise NotServedError
        self._forces = _with_positions(sections.forces, bend.fields.force if bend else None)
        self.error = max(sections.baseline.error, self.response.error, _BEND_ERROR if bend else 0)

    @cached_property
    def _slips(self) -> Floats:
        return _with_positions(self.sections.slips, self.bend.fields.slip if self.bend else None)

    @cached_property
    def limits(self) -> Floats:
        """The angle at which each sheared link reaches the stop."""
        if self.stop is None:
            return np.full(len(self.sections.gap), np.inf)
        return self.stop.angles(self.model.shear, self.sections.rubber)

    def fail(self, cables: tuple[int, ...], x: float) -> None:
        section, known, numbers = self.sections.x.index(x), self.response.cables, np.array(cables)
        places = section * len(known) + np.searchsorted(known, numbers - 1)
        self.broken += places.tolist()
        self._strength[section, numbers - 1] = self.weakness[places] = 0.0

    def forces(self) -> tuple[Floats, Floats]:
        """Returns the forces with the new breaks, and the openings that take theirs away."""
        if not self.broken:
            return self._forces, np.empty((len(self._forces), 0))
        per_opening = self._per_opening()
        try:
            openings = np.linalg.solve(
                -per_opening[:, self.broken], self._forces[:, self.broken].T
            ).T
        except np.linalg.LinAlgError:  # some piece is loose, which re-solving can tell
            raise NotServedError from None
        return self._forces + openings @ per_opening, np.asarray(openings, dtype=float)

    def _per_opening(self) -> Floats:
        """Returns each new break's forces. They are kept in one array, for a tear may be long."""
        if len(self._rows) < len(self.broken):
            self._rows = np.resize(self._rows, (2 * len(self.broken), self._rows.shape[1]))
        if new := self.broken[self._filled :]:
            self._rows[self._filled : len(self.broken)] = self.response.forces(new)
        self._filled = len(self.broken)
        return self._rows[: self._filled]

    def _angles(self, openings: Floats) -> Floats:
        slips = self._slips
        if self.broken:
            slips = slips + openings @ self.response.slips(self.broken)
        return slips / self.sections.gap

    def next_step(self, factor: float) -> Step:
        forces, openings = self.forces()
        used = forces * self.weakness
        room = np.maximum(1 - used[1:], 0.0)
        breaks = (room / np.maximum(used[0], 1e-100)).min(axis=1)  # a load for each position
        angles, stops = None, np.full(len(breaks), np.inf)
        if self.stop:
            angles = self._angles(openings)
            stops = load_to_reach(angles[0], angles[1:], self.limits).min(axis=1, initial=np.inf)
            stops = np.maximum(stops, self.stop.floor)
        severity = np.minimum(breaks, stops)
        if breaks.min() <= factor:  # the position at which a cable is the most overloaded
            severity = -(factor * used[0] + used[1:]).max(axis=1)
        # A stop on its floor comes under one load in many positions. The cables then decide.
        row = 1 + int(_least(np.where(_least(severity), breaks, np.inf)).argmax())
        load = max(float(min(breaks[row - 1], stops[row - 1])), factor)
        if load > factor and len(self.broken) > self.response.most_breaks:
            raise TooNarrowError

        force, angle = load * forces[0] + forces[row], None
        rubber = self.model.rope.rubber
        may_matter = not rubber.linear or rubber.shear_strength is not None
        if self.stop or not self.model.shear.linear or (may_matter and load > factor):
            angles = self._angles(openings) if angles is None else angles
            angle = load * angles[0] + angles[row]
        if self._stays_linear(load, force, angle):
            self._require_watched(force)
            stopped = max(stops[row - 1], factor) < breaks[row - 1]
            step = self.step(load, load, factor, force, angle, stopped)
        else:
            step = self.beyond_linear(factor, load, openings[[0, row]], row - 2)
        return (
            step._replace(bend=float(self.bend.starts[row - 2])) if row > 1 and self.bend else step
        )

    def beyond_linear(self, held: float, guess: float, openings: Floats, position: int) -> Step:
        """Returns the next step where the materials leave their first slope, which it cannot."""
        raise NotServedError

    def _stays_linear(self, load: float, force: Floats, angle: Floats | None) -> bool:
        model = self.model
        if model.compression_ratio < 1 and force.min() < -_PUSHED * force.max():
            return False
        if model.shear.linear or angle is None:
            return True
        return bool(
            np.abs(angle).max(initial=0.0) <= model.shear.limit and load <= self._linear_up_to
        )

    def _require_watched(self, force: Floats) -> None:
        """Refuses a step that might rather come between two stations."""
        if self._unwatched is None or (top := (force * self.weakness).max()) >= _RUNNING:
            return
        in_sections = force.reshape(len(self.sections.x), -1).T
        self._unwatched.force[self.response.cables] = np.repeat(in_sections, 2, axis=1)[:, 1:-1]
        if Bounds(self._unwatched).upper("utilisation").max() > top * (1 + _HUMP):
            raise NotServedError

    def step(
        self,
        reached: float,
        load: float,
        held: float,
        force: Floats,
        angle: Floats | None,
        stopped: bool,
    ) -> Step:
        """Returns the step that is `reached` at that load, from the fields under `load`."""
        shear = None if angle is None else self.largest_shear(angle)
        used = np.zeros(self._strength.shape)
        used[:, self.response.cables] = (force * self.weakness).reshape(len(used), -1)
        top = float(used.max())
        if stopped and self.stop and shear:
            return Step(self.stop.event, reached, shear.x, error=self.error, shear=shear, used=top)
        section, cable = divmod(int((used >= top - _TIE * top).argmax()), len(used[0]))
        return Step(
            "cables",
            load / top if load == held and top > 1 else reached,
            self.sections.x[section],
            overloaded(used, section, cable),
            spare_of(self._strength[section], self.sections.tension[section]),
            self.error,
            shear,
            in_layers=self.sections.baseline.in_layers,
        )

    def largest_shear(self, angle: Floats) -> Shear | None:
        """Returns that which is nearest to the stop; or without one, the largest stress."""
        if not len(angle):
            return None
        law, size = self.model.shear, np.abs(angle)
        stress = law.modulus * self.sections.rubber * law(size)
        # Of links that have yielded to one stress, that with the largest angle counts.
        measure = size / self.limits if np.isfinite(self.limits).any() else stress + 1e-9 * size
        top = int((measure >= measure.max() * (1 - _TIE)).argmax())
        face, link = (numbers[top] for numbers in self.response.sheared)
        cables = tuple(self.model.cross.links[link].tolist())
        return Shear(float(size[top]), float(stress[top]), cables, float(self.response.x[face]))


def _least(values: Floats) -> Bools:
    """Tells which of these are the least, to within rounding."""
    return np.asarray(values <= values.min() + _SAME_POSITION * abs(values.min()))


def _with_positions(parts: Floats, bent: Floats | None) -> Floats:
    """Returns the rising and the imposed part, and then the imposed with each row of `bent`."""
    return parts if bent is None else np.vstack([parts, parts[1] + bent])
