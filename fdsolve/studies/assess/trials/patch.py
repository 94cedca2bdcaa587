"""Finds the next step at one site, by solving only for what differs from the linear solution.

That solution is accurate, and knows all of the rope. What breaks, yielding and a moving bend add
to it is local and smaller, so a coarse network gives it to a few tenths of a per cent.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fdsolve._types import Floats
from fdsolve.solution.extremes import Shear
from fdsolve.solution.sites.grouping import Site
from fdsolve.studies.assess.baseline import Baseline, load_to_reach
from fdsolve.studies.assess.bend import MovingBend
from fdsolve.studies.assess.cascade import Step, overloaded
from fdsolve.studies.assess.question import Question
from fdsolve.studies.assess.raising import Crossing, Reading, first_crossing
from fdsolve.studies.assess.trials.network import Network
from fdsolve.studies.assess.trials.window import window_around
from fdsolve.studies.assess.trials.yielding import Yielding

ERROR = 5e-3  # of a strength; validation/README.md has what was measured
_MOST_WORK = 3e9  # unknowns times the band's square; beyond it, re-solving is quicker
_DEARER = 10  # is re-solving with a bend, for each position, or with a splice, for each stretch
_NEAR_LIMIT = 0.997  # of the pull-out load
_MOST_LOST = 0.9  # about the least share of a step's load that is left when a neighbour flows
_TOLERANCE = 3e-4  # of a load
_PUSHED = 1e-4  # of the largest force; a cable under less compression counts as taut


class TooNarrowError(Exception):
    """A tear has grown beyond what the window was made for."""


class _Fields(NamedTuple):
    """At the site: forces as (cables, nodes), and angles. A last axis may hold several columns."""

    force: Floats
    angle: Floats


def patch(
    baseline: Baseline,
    site: Site,
    width: int,
    question: Question,
    bend: MovingBend | None = None,
    linear_up_to: float = math.inf,
    closer: int = 1,
) -> "Patch | None":
    """Returns the trial of a site, for a tear of about `width` cables.

    `linear_up_to` is the load at which a neighbour begins to yield, and `closer` divides the steps
    between the bend's positions. There is no trial under a varying law, or in a large section.
    """
    model = baseline.model
    window = window_around(model.spans, site, width, bend.length if bend else 0.0)
    if window is None or not window.in_region.any():
        return None
    span, _ = window.locate(np.flatnonzero(window.in_region[window.node_of_face]))
    if (model.spans.varies[span] | model.strength.varies[span]).any():
        return None
    network = Network(window)
    most_work = _DEARER * _MOST_WORK if bend or model.rope.splices else _MOST_WORK
    if network.size * network.band**2 > most_work:
        return None
    starts = bend.starts(site.start, site.end, closer) if bend else np.empty(0)
    return Patch(baseline, network, site, question, bend, starts, linear_up_to)


class Patch:
    def __init__(
        self,
        baseline: Baseline,
        network: Network,
        site: Site,
        question: Question,
        bend: MovingBend | None,
        starts: Floats,
        linear_up_to: float,
    ) -> None:
        model = baseline.model.with_linear_rubber() if question.linear_rubber else baseline.model
        self._baseline, self._network, self._model, self._site = baseline, network, model, site
        self._stop, self._starts, self._linear_up_to = question.stop, starts, linear_up_to
        window, count = network.window, model.cross.count

        # A node's force is read on the face after it, and its strength is the weaker face's.
        self._nodes = np.flatnonzero(window.in_region)
        after = np.minimum(2 * self._nodes, network.faces - 1)
        faces = np.append(after, np.maximum(2 * self._nodes - 1, 0))
        span, x = window.locate(faces)
        base, half = baseline.at(span, x), len(after)
        self._x: list[float] = x[:half].tolist()
        self._sign = np.where(after % 2, -1.0, 1.0)
        self._points = np.arange(len(window.cables))[:, None] * network.faces + after
        self._reading = network.gather[self._points.ravel()]
        strength = np.broadcast_to(model.strength.within(span, x), (count, len(x)))
        whole = model.spans.live[span[:half]].T & model.spans.live[span[half:]].T
        whole[window.cables] &= network.held[:, self._nodes]
        self._strength = np.where(whole, np.minimum(strength[:, :half], strength[:, half:]), np.inf)
        self._tension = base[0, :count, :half].sum(axis=0)

        self._sheared = np.flatnonzero(np.isin(network.rubber.face, faces))
        slip = network.slips(base, faces, self._sheared)
        self._gap = network.rubber.gap[self._sheared]
        self._base = _Fields(base[:, window.cables, :half].transpose(1, 2, 0), (slip / self._gap).T)
        self._limits = np.full(len(self._sheared), np.inf)
        if self._stop:
            self._limits = self._stop.angles(model.shear, network.rubber.factor[self._sheared])

        self._released = np.zeros((network.ground + 1, 2))  # the loads that new breaks shed
        self._bent = self._bending(bend) if bend else np.zeros((len(network.a), 0))
        self._bend_loads = network.gather @ (network.stiffness[:, None] * self._bent)

    def _bending(self, bend: MovingBend) -> Floats:
        """Returns (springs, positions): the stretch that the bend imposes on each."""
        network, window, cross = self._network, self._network.window, self._model.cross
        x, starts, steel, rubber = window.x, self._starts, network.steel, network.rubber
        overlap = np.minimum(x[1:, None], starts + bend.length) - np.maximum(x[:-1, None], starts)
        middles = self._model.rope.course.wrap((x[1:] + x[:-1]) / 2)
        number = np.searchsorted([stretch.end for stretch in cross.stretches], middles)
        number[window.plain] = -1
        kinds, kind = np.unique(number, return_inverse=True)
        strains = np.array(
            [bend.strain(cross.stretches[k] if k >= 0 else cross.usual) for k in kinds]
        )
        bent = np.zeros((len(network.a), len(starts)))
        strain = strains[kind[steel.cell], window.cables[steel.cable]]
        bent[: network.first_rubber] = strain[:, None] * np.maximum(overlap, 0.0)[steel.cell]
        # The cables outside the window move as they would in the plain belt.
        for end, (points, sign) in enumerate(((network.a, 1.0), (network.b, -1.0))):
            if len(outer := np.flatnonzero(points[network.first_rubber :] == network.ground)):
                cables = cross.links[rubber.link[outer], end] - 1
                offset = x[(rubber.face[outer] + 1) // 2, None] - starts
                bent[network.first_rubber + outer] = sign * bend.departure(cables[:, None], offset)
        return bent

    def fail(self, cables: tuple[int, ...], x: float) -> None:
        network, place = self._network, self._x.index(x)
        broken, node = network.local[np.array(cables) - 1], int(self._nodes[place])
        if (broken < 0).any() or network.window.rim[broken].any():
            raise TooNarrowError
        network.held[broken, node] = False
        self._strength[np.array(cables) - 1, place] = np.inf
        for face, sign in ((2 * node, 1.0), (2 * node - 1, -1.0)):
            if 0 <= face < network.faces:
                self._released[broken * network.faces + face] = (
                    sign * self._base.force[broken, place]
                )
        network.number()

    def _added(self, stretch: Floats, force: Floats) -> _Fields:
        """Returns what springs of these stretches and forces add at the site."""
        shape, columns = self._points.shape, force.shape[1:]
        pull = (self._reading @ force).reshape(*shape, *columns)
        slip = stretch[self._network.first_rubber + self._sheared]
        per_column = (-1,) + (1,) * len(columns)
        return _Fields(pull * self._sign.reshape(per_column), slip / self._gap.reshape(per_column))

    def _linear(self) -> tuple[Floats, _Fields]:
        """Returns the springs' stretches and the fields, with linear materials.

        Their columns are the rising part; the imposed; and that with the bend at each position.
        """
        network, stiffness = self._network, self._network.stiffness[:, None]
        if self._released.any() or len(self._starts):
            loads = [network.on_unknowns(part) for part in (self._released, self._bend_loads)]
            stretch = network.stretches(network.factorised(network.stiffness), np.hstack(loads))
            stretch[:, 2:] += self._bent
            stretch[:, 2:] += stretch[:, 1:2]
        else:
            stretch = np.zeros((len(stiffness), 2))
        added = self._added(stretch, stiffness * stretch)
        part = np.minimum(np.arange(stretch.shape[1]), 1)  # of the baseline: rising, then imposed
        return stretch, _Fields(
            added.force + self._base.force[..., part], added.angle + self._base.angle[:, part]
        )

    def next_step(self, factor: float) -> Step:
        stretch, (force, angle) = self._linear()
        strength = self._strength[self._network.window.cables][..., None]
        used = force / strength
        to_break = np.where(used[..., 1:] < 1, 1 - used[..., 1:], 0.0) / np.maximum(
            used[..., :1], 1e-100
        )
        breaks = to_break.min(axis=(0, 1))
        stops = self._first_reaching(angle, self._limits[:, None])
        if self._stop:
            stops = np.maximum(stops, self._stop.floor)
        loads = np.minimum(breaks, stops)
        if breaks.min() <= factor:  # the position at which a cable is the most overloaded
            loads = -(factor * used[..., :1] + used[..., 1:]).max(axis=(0, 1))
        position = int((loads <= loads.min() + 1e-6 * abs(loads.min())).argmax())
        load = max(float(min(breaks[position], stops[position])), factor)

        columns = [0, 1 + position]
        fields = _Fields(force[..., columns] @ [load, 1.0], angle[:, columns] @ [load, 1.0])
        bend = float(self._starts[position - 1]) if position else None
        if self._stays_linear(load, fields):
            stopped = max(stops[position], factor) < breaks[position]
            return self._step(load, load, fields, stopped)._replace(bend=bend)
        return self._beyond_linear(factor, load, stretch[:, columns])._replace(bend=bend)

    @staticmethod
    def _first_reaching(angle: Floats, limit: Floats | float) -> Floats:
        return np.asarray(
            load_to_reach(angle[:, :1], angle[:, 1:], limit).min(axis=0, initial=np.inf)
        )

    def _stays_linear(self, load: float, fields: _Fields) -> bool:
        model = self._model
        yields = (
            np.abs(fields.angle).max(initial=0.0) > model.shear.limit or load > self._linear_up_to
        )
        slack = model.compression_ratio < 1 and fields.force.min() < -_PUSHED * fields.force.max()
        return not slack and (model.shear.linear or not yields)

    def _step(self, reached: float, load: float, fields: _Fields, stopped: bool) -> Step:
        """Returns the step that is `reached` at that load, from the fields under `load`."""
        shear, window = self._shear(fields.angle), self._network.window
        used = np.zeros(self._strength.shape)
        used[window.cables] = fields.force / self._strength[window.cables]
        top = float(used.max())
        if stopped and self._stop and shear:
            return Step(self._stop.event, reached, shear.x, error=ERROR, shear=shear, used=top)
        place, cable = divmod(int((top - 1e-7 * top <= used.T).argmax()), len(used))
        strength = self._strength[:, place]
        spare = np.where(np.isfinite(strength), strength, 0.0) / self._tension[place]
        factor = min(reached, load / top) if top > 1.005 else reached
        return Step(
            "cables", factor, self._x[place], overloaded(used.T, place, cable), spare, ERROR, shear
        )

    def _shear(self, angle: Floats) -> Shear | None:
        if not len(angle):
            return None
        rubber, law, size = self._network.rubber, self._model.shear, np.abs(angle)
        stress = law.modulus * rubber.factor[self._sheared] * law(size)
        measure = size / self._limits if np.isfinite(self._limits).any() else stress + 1e-9 * size
        top = int((measure >= measure.max() * (1 - 1e-7)).argmax())
        spring = self._sheared[top]
        cables = tuple(self._model.cross.links[rubber.link[spring]].tolist())
        x = self._network.window.locate(rubber.face[[spring]])[1][0]
        return Shear(float(size[top]), float(stress[top]), cables, float(x))

    @cached_property
    def _yielding(self) -> Yielding:
        return Yielding(self._baseline, self._model, self._network, self._site)

    def _beyond_linear(self, held: float, guess: float, linear: Floats) -> Step:
        """Returns the next step, given the springs' rising and imposed stretches when linear."""
        tension = float(self._tension.max())
        strength = self._strength[self._network.window.cables]
        states: list[tuple[_Fields, bool]] = []

        def read(load: float) -> Reading:
            parts = np.array([load, 1.0])
            added = self._added(
                *self._yielding.balanced(load, linear @ parts, self._released @ parts)
            )
            fields = _Fields(
                added.force + self._base.force @ parts, added.angle + self._base.angle @ parts
            )
            used, stop = float((fields.force / strength).max()), 0.0
            if self._stop:
                stop = self._stop.share(load, float((np.abs(fields.angle) / self._limits).max()))
            states[:] = [(fields, used < stop and (used < 1 or load > held))]
            return Reading(max(used, stop), of_stop=stop > used)

        def crossing_under(limit: float) -> Crossing | None:
            most = _NEAR_LIMIT * limit
            return first_crossing(read, held, most, guess, _TOLERANCE) if held <= most else None

        anywhere, own = (force / tension for force in self._yielding.pull_out())
        reached, pull_out = None, anywhere
        if own == anywhere or anywhere > _MOST_LOST * guess:
            reached = crossing_under(anywhere)
        if reached is None and own > anywhere:  # a neighbour pulls out, but only the site may fail
            self._yielding.hold_neighbours()
            reached, pull_out = crossing_under(own), own
        if reached is None:
            x = float(self._model.rope.course.wrap((self._site.start + self._site.end) / 2))
            shear = self._shear(states[0][0].angle) if states else None
            return Step("pull-out", pull_out, x, error=ERROR, shear=shear, pull_out=pull_out)
        factor = max(reached.factor, held)
        return self._step(factor, reached.solved, *states[0])._replace(
            pull_out=pull_out, slope=reached.slope
        )
