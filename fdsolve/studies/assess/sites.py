"""The cascade at each site, if only that site could fail, by the quickest trial that serves it."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from fdsolve._types import Floats
from fdsolve.errors import ConvergenceError
from fdsolve.rope import Load
from fdsolve.rope.case import Settings
from fdsolve.scheme.effects import Additions
from fdsolve.solution.sites.grouping import Site
from fdsolve.studies.assess.baseline import ROUGH, Baseline
from fdsolve.studies.assess.bend import MovingBend
from fdsolve.studies.assess.cascade import Cascade, cascade
from fdsolve.studies.assess.neighbourhood import Neighbourhood
from fdsolve.studies.assess.question import Question
from fdsolve.studies.assess.trials.patch import TooNarrowError, patch
from fdsolve.studies.assess.trials.resolving import Resolving
from fdsolve.studies.assess.trials.superposing import BetweenStationsError, superposing

_FEW_SITES = 4
_FEW_UNKNOWNS = 30_000  # on the coarsest mesh
_NEIGHBOURS = 0.01  # one that alters a site's forces by less may yield unnoticed
_COARSE_POSITIONS = 0.01  # the error of trying a bend at only a few positions


class SiteCascades:
    def __init__(self, baseline: Baseline, sites: Sequence[Site], sequences: bool = True) -> None:
        """Without `sequences`, no cascade is followed further than its strength needs."""
        self.baseline, self.sites = baseline, sites
        self.near = Neighbourhood(
            sites, baseline.rope.replace(load=Load(total=baseline.model.tension))
        )
        small = len(sites) <= _FEW_SITES or baseline.model.grading.unknowns(0) <= _FEW_UNKNOWNS
        self.quick_to_solve = (
            sequences and small and baseline.model.linear and not baseline.rope.splices
        )
        """Whether the rope is so small that it may be solved again for every break."""
        self._reaching: dict[float, Floats] = {}

    def cascade(
        self, site: Site, question: Question, bend: MovingBend | None = None, closer: int = 1
    ) -> Cascade:
        """Returns its cascade. With a bend, each step comes with that in its worst position."""
        model = self.baseline.model
        linear = model.compression_ratio == 1 and (question.linear_rubber or model.shear.linear)
        run = None
        if linear and not (site.long or bend or question.stop):
            run = self._superposed(site)
        if not (run or site.long or (self.quick_to_solve and not bend)):
            run = self._patched(site, question, bend, closer)
        return run or self._solved_again(site, question, bend)

    def _superposed(self, site: Site) -> Cascade | None:
        width = len(site.cables)
        with suppress(BetweenStationsError):
            while not site.splice and (trial := superposing(self.baseline, site, width)):
                run = cascade(trial)
                if len(site.cables) + run.decisive <= 2 * width + 2:
                    return run
                width = len(site.cables) + run.decisive  # a wider tear feels more of the rope
        return None

    def _patched(
        self, site: Site, question: Question, bend: MovingBend | None, closer: int
    ) -> Cascade | None:
        width, linear_up_to = max(site.width, 1), self.linear_up_to(site)
        with suppress(ConvergenceError, FloatingPointError):  # re-solving is more robust
            while trial := patch(self.baseline, site, width, question, bend, linear_up_to, closer):
                with suppress(TooNarrowError):
                    return cascade(trial, question.settled)
                width = 2 * width + 4
        return None

    def _solved_again(self, site: Site, question: Question, bend: MovingBend | None) -> Cascade:
        felt = self.near.felt(site, ROUGH / 2)
        rope = self.near.around(self.sites if site.long else [self.sites[n] for n in felt])
        settled = None if self.quick_to_solve and not question.stop else question.settled

        def with_bend_at(start: float | None) -> Cascade:
            effects = bend.effects(rope, start) if bend and start is not None else ()
            model = self.baseline.model_of(rope, Additions(effects=effects))
            settings, solver = Settings(ROUGH, rope.method), self.baseline.solver
            run = cascade(Resolving(model, settings, question, site.region, solver=solver), settled)
            run.steps = [step._replace(bend=start) for step in run.steps]
            return run

        still = with_bend_at(None)
        if bend is None:
            return still
        places = np.unique([site.start, (site.start + site.end) / 2, site.end, still.deciding.x])
        starts = [x - share * bend.length for x in places.tolist() for share in (0.0, 0.5, 1.0)]
        worst = min([still, *map(with_bend_at, starts)], key=lambda run: run.factor)
        return replace(worst, doubt=_COARSE_POSITIONS)

    def linear_up_to(self, site: Site) -> float:
        """Returns the load at which rubber first yields at the site, or at a close neighbour."""
        limit = self.baseline.model.shear.limit
        if math.isinf(limit):
            return limit
        return min(
            self.first_reaching(self.sites[n], limit) for n in self.near.felt(site, _NEIGHBOURS)
        )

    def first_reaching(self, site: Site, angle: float) -> float:
        """Returns the load at which linear rubber is sheared so far at one of a site's stations."""
        ranges = np.searchsorted(self._faces, np.add(site.region, [-1e-6, 1e-6]))
        loads = self._loads_reaching(angle)
        return min(float(loads[first:last].min(initial=np.inf)) for first, last in ranges)

    def first_reaching_anywhere(self, angle: float) -> float:
        return float(self._loads_reaching(angle).min())

    def _loads_reaching(self, angle: float) -> Floats:
        if angle not in self._reaching:
            self._reaching[angle] = self.baseline.first_reaching(angle)
        return self._reaching[angle]

    @cached_property
    def _faces(self) -> Floats:
        return self.baseline.solution.extrapolation.lookup.faces.x

    def stays_under(self, site: Site, linear: Cascade, angle: float) -> bool:
        """Tells whether the site parts as in this linear cascade, before a link has that angle."""
        if self.baseline.model.compression_ratio < 1 or site.long:
            return False
        if linear.factor >= self.linear_up_to(site):
            return False
        if linear.decisive == 0 and linear.steps[0].bend is None:
            return linear.factor < self.first_reaching(site, angle)
        run: Cascade | None = linear
        if linear.shear is None:  # superposition knows no shear, so the breaks are made again
            run = self._patched(site, Question(True, ceiling=0.99 * linear.factor), None, 1)
        shears = [step.shear for step in run.steps[: run.decisive + 1]] if run else [None]
        return all(shear and shear.angle < angle for shear in shears)
