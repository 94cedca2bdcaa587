"""The least safety factor of a cable, and the least force, under a load case's own load.

With a bend, each site's local response says where the bend is worst for it. The worst sites are
then solved with the bend there, and so is the plain belt.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from fdsolve._types import Floats
from fdsolve.scheme.effects import Additions
from fdsolve.scheme.model import Model
from fdsolve.solution.rope import RopeSolution
from fdsolve.solution.sites.grouping import Site
from fdsolve.solution.solving import solve_model
from fdsolve.studies.assess.capacity import AtWork
from fdsolve.studies.assess.failure.baseline import FINE, ROUGH, is_proportional
from fdsolve.studies.assess.failure.bend import MovingBend
from fdsolve.studies.assess.failure.recheck import CLOSER, MARGIN
from fdsolve.studies.assess.failure.site import Sites, SiteSolver
from fdsolve.studies.assess.failure.superposition import Sections

_MOST_SOLVED = 3  # of the sites that tie within MARGIN. If more do, that counts in the error.
_SHOWN = 0.9  # A rope that pulls out under its own load is shown under this share of what it holds.

Service = tuple[MovingBend | None, float]
"""A bend, if there is one, and a load."""
Screened = dict[int, Floats | None]
"""A site's extremes in each service with a bend, by its number; None if no response serves it."""


class _Worst(NamedTuple):
    """A site's two extremes over the bend's positions. The larger value is the worse in both."""

    values: Floats  # the largest utilisation, and the largest compression
    starts: Floats  # where the bend then begins


class WorkingStates:
    """One rope in each of these services."""

    def __init__(self, shared: Sites, services: Iterable[Service]) -> None:
        self._shared, self._baseline = shared, shared.baseline
        self._running = [(bend, load) for bend, load in dict.fromkeys(services) if bend]
        self._screened: dict[Service, dict[Site, Floats]] = defaultdict(dict)
        self._unscreened: dict[Service, list[Site]] = defaultdict(list)
        self._plain: dict[Service, AtWork] = {}
        self._solutions: dict[float, RopeSolution] = {}

    def _holds(self, load: float) -> bool:
        limit = self._baseline.pull_out
        return limit is None or limit.factor > load

    def solution(self) -> RopeSolution:
        """Returns the still rope under its own load; or under a lower one, if it pulls out."""
        limit = self._baseline.pull_out
        if limit and not self._holds(1.0):
            return self._solved(self._baseline.model, _SHOWN * limit.factor)
        own = self._still_solution(1.0)
        return RopeSolution(own.extrapolation, own.method, own.shortfall, limit)

    def of(self, bend: MovingBend | None, load: float) -> AtWork | None:
        """Returns the state in one service, once every site is noted; None if it pulls out."""
        if not self._holds(load):
            return None
        still = self._still_solution(load)
        states = [self._state(still, load)]
        if bend:
            states += [self._plain_belt(bend, load), *self._at_sites(bend, load)]
        return AtWork(
            min((state.safety for state in states), key=lambda safety: safety.value),
            min((state.min_force for state in states), key=lambda force: force.value),
            max(state.error for state in states),
        )

    def _still_solution(self, load: float) -> RopeSolution:
        """Returns the baseline if it needs only to be scaled, and else solves the rope."""
        model, linear = self._baseline.model, self._baseline.solution
        if _stays_linear(model, linear, load) and (load == 1 or is_proportional(linear.model)):
            return linear
        if load not in self._solutions:
            self._solutions[load] = self._solved(model, load)
        return self._solutions[load]

    def _solved(self, model: Model, load: float) -> RopeSolution:
        baseline = self._baseline
        model = model if load == model.factor else model.at_load(load)
        return solve_model(model, baseline.settings, baseline.solver, baseline.progress)

    def _in_bend(self, model: Model, load: float, error: float = 0.0) -> AtWork:
        """Returns the state of a model with a bend. At work its materials mostly stay linear."""
        solution = self._solved(model.linearised(), load)
        if not _stays_linear(model, solution):
            solution = self._solved(model, load)
        return self._state(solution, load, error)

    def _state(self, solution: RopeSolution, load: float, error: float = 0.0) -> AtWork:
        """Returns the extremes of a solution, scaled to this load and placed on the whole rope."""
        safety, least = solution.safety_factor, solution.min_force
        assert safety is not None  # the rope has breaking forces, and is in tension
        scale, wrap = load / solution.model.factor, self._baseline.rope.course.wrap
        force, nominal = scale * least.value, load * self._baseline.solution.nominal_force
        return AtWork(
            replace(safety, value=safety.value / scale, x=float(wrap(safety.x))),
            replace(least, value=force, load_factor=force / nominal, x=float(wrap(least.x))),
            solution.error_estimate + error,
        )

    def _plain_belt(self, bend: MovingBend, load: float) -> AtWork:
        if (bend, load) not in self._plain:
            model, _ = self._shared.plain_belt(bend)
            self._plain[bend, load] = self._in_bend(model, load)
        return self._plain[bend, load]

    def screen(self, solver: SiteSolver) -> Screened:
        """Returns how bad each bend can be for this site, with linear materials."""
        screened: Screened = {}
        for number, (bend, load) in enumerate(self._running):
            if not self._holds(load):
                continue
            # Where the plain belt is in compression, a defect concentrates that too.
            if bend.may_weaken(solver.site) or self._plain_belt(bend, load).min_force.value < 0:
                worst = solver.locally(partial(_worst, solver, bend, load, 1))
                screened[number] = worst.values if worst else None
        return screened

    def note(self, site: Site, screened: Screened) -> None:
        """Keeps what `screen` has found for a site."""
        for number, values in screened.items():
            if values is None:
                self._unscreened[self._running[number]].append(site)
            else:
                self._screened[self._running[number]][site] = values

    def _at_sites(self, bend: MovingBend, load: float) -> Iterator[AtWork]:
        """Yields the states with the bend in the worst places, at the sites that may be worst."""
        for site in self._unscreened[bend, load]:
            for start in bend.few_starts(site, site.start):
                yield self._parked(site, bend, start, load, bend.FEW_STARTS_ERROR)
        screened, plain = self._screened[bend, load], self._plain_belt(bend, load)
        to_beat = 1 / plain.safety.value, max(-plain.min_force.value, 0.0)
        for extreme, beaten in enumerate(to_beat):
            values = {site: float(own[extreme]) for site, own in screened.items()}
            noise = extreme * ROUGH * load * self._baseline.solution.nominal_force
            near_top = max(beaten, *values.values(), noise) * (1 - MARGIN) if values else 0.0
            tied = sorted((s for s in values if values[s] > near_top), key=lambda s: -values[s])
            for site in tied[:_MOST_SOLVED]:
                solver = SiteSolver(self._shared, site, bend.length)
                worst = solver.locally(partial(_worst, solver, bend, load, CLOSER))
                assert worst is not None  # it was served before
                error = MARGIN if len(tied) > _MOST_SOLVED else ROUGH
                yield self._parked(site, bend, float(worst.starts[extreme]), load, error)

    def _parked(
        self, site: Site, bend: MovingBend, start: float, load: float, error: float
    ) -> AtWork:
        """Returns the state of the rope around a site, with the bend standing there."""
        near = self._shared.near
        kept = near.sites if site.long else [near.sites[n] for n in near.felt(site, FINE)]
        part = near.part(site, kept)
        effects = bend.effects(part.rope, part.there(start))
        model = self._baseline.model_of(part.rope, Additions(effects=effects))
        return self._in_bend(model, load, error)


def _stays_linear(model: Model, linear: RopeSolution, scale: float = 1.0) -> bool:
    """Tells whether this solution, so scaled, keeps the materials on their first slope."""
    slack = model.compression_ratio < 1 and linear.min_force.value < 0
    return not slack and scale * linear.max_shear.angle <= model.shear.limit


def _worst(
    solver: SiteSolver, bend: MovingBend, load: float, closer: int, sections: Sections
) -> _Worst:
    starts, added = solver.bend_fields(sections, bend, closer)
    force = load * sections.forces[0] + sections.forces[1] + added.force
    strength = sections.strength[:, sections.response.cables].ravel()
    whole = strength > 0
    values = np.array([(force[:, whole] / strength[whole]).max(axis=1), -force.min(axis=1)])
    return _Worst(values.max(axis=1), starts[values.argmax(axis=1)])
