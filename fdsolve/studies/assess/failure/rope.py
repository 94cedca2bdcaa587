"""The capacity of a rope and of each of its sites, both still and as it runs through each bend."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from fdsolve.scheme.model import Model
from fdsolve.solution.sites.grouping import Site
from fdsolve.studies.assess.capacity import Capacity
from fdsolve.studies.assess.cascade import Cascade, cascade
from fdsolve.studies.assess.failure.at_work import Screened, WorkingStates
from fdsolve.studies.assess.failure.bend import MovingBend
from fdsolve.studies.assess.failure.criterion import LINEAR, Criterion, capped, torn
from fdsolve.studies.assess.failure.governing import GoverningSite, GoverningWithYielding
from fdsolve.studies.assess.failure.resolving import Resolving
from fdsolve.studies.assess.failure.second_core import has_second_core, on_two_cores
from fdsolve.studies.assess.failure.site import SiteCascades, Sites, SiteSolver

T = TypeVar("T")

WORK_FOR_TWO_CORES = 80  # plain sites, which take about a second: far more than a fork does
_WORK_OF_A_SPLICE = 50  # plain sites, as measured on the benchmark's conveyor
_NEARLY_TORN = 0.99  # of the shear strength. Within a site's error of it, the rubber may tear.


class Capacities(NamedTuple):
    """A rope and its sites in one state. The site at which it parts has the rope's own capacity."""

    whole: Capacity
    sites: tuple[Capacity, ...]
    parting_site: int | None


def capacities_of(
    shared: Sites, bends: Sequence[MovingBend] = (), at_work: WorkingStates | None = None
) -> Mapping[MovingBend | None, Capacities]:
    """Returns them for the rope in each bend, and under None for the still rope.

    All of a site's cascades are run together, so that they share its local responses, which are
    too large to be kept for every site. For that reason the site is shown to `at_work` here too.
    """
    longest = max((bend.length for bend in bends), default=0.0)
    still = _State(shared)
    running = [_State(shared, bend, still) for bend in bends]

    def of_site(number: int) -> tuple[list[SiteCascades], Screened]:
        solver = SiteSolver(shared, shared.sites[number], longest)
        far = solver.still(still.linear_as_whole(solver.site))
        cascades = [far, *(solver.in_bend(bend, far) for bend in bends)]
        return cascades, at_work.screen(solver) if at_work else {}

    for site, (cascades, screened) in zip(shared.sites, _of_each(shared, of_site), strict=True):
        for state, own in zip((still, *running), cascades, strict=True):
            state.sites.append(own)
        if at_work:
            at_work.note(site, screened)
    return {state.bend: state.capacities() for state in (still, *running)}


def _of_each(shared: Sites, task: Callable[[int], T]) -> list[T]:
    """Returns the task's result for each site. If they are many, two cores share them."""
    work = [_WORK_OF_A_SPLICE if site.splice or site.long else 1 for site in shared.sites]

    def done(count: int) -> None:
        shared.baseline.progress("sites", count, len(work))

    # A user's own solver may keep count of its calls, so it stays in this process.
    pays = sum(work) - max(work, default=0) >= WORK_FOR_TWO_CORES and not shared.quick_to_solve
    if pays and shared.baseline.solver is None and has_second_core():
        results = on_two_cores(task, sorted(range(len(work)), key=lambda n: -work[n]), done)
        return [results[number] for number in range(len(work))]
    each = []
    for number in range(len(work)):
        done(number)
        each.append(task(number))
    return each


class _State:
    """The whole rope, from its sites' own cascades. `still` is the same rope without the bend."""

    def __init__(
        self, shared: Sites, bend: MovingBend | None = None, still: "_State | None" = None
    ) -> None:
        self._shared, self.bend, self._still = shared, bend, still
        self._rubber = shared.baseline.rope.rubber
        self.sites: list[SiteCascades] = []

    def capacities(self) -> Capacities:
        whole = Capacity(self.parting, self.linear.factor, self.tearing)
        sites = [Capacity(own.parting, own.linear.factor, own.tearing) for own in self.sites]
        if (number := self._site_at(whole.parting.deciding.x)) is not None:
            tearing = sites[number].tearing
            tearing = tearing if tearing and tearing.tears_before(whole.parting) else None
            parting = self._as_its_own(whole.parting, number)
            sites[number] = replace(sites[number], parting=parting, tearing=tearing)
        if whole.tearing and (torn_at := self._site_at(whole.tearing.deciding.x)) is not None:
            sites[torn_at] = replace(sites[torn_at], tearing=whole.tearing)
        return Capacities(whole, tuple(sites), number)

    def _as_its_own(self, whole: Cascade, number: int) -> Cascade:
        """Returns the rope's cascade without the early breaks that lie away from this site."""
        near = self._shared.near
        site = near.sites[number]

        def is_own(x: float) -> bool:
            return site.holds(x) or (
                not site.long and bool(near.distances(x, x, site) <= near.length)
            )

        own = [each for each in whole.failures if each.factor >= whole.factor or is_own(each.x)]
        return replace(whole, failures=own)

    def _site_at(self, x: float) -> int | None:
        """Returns the weakest site that holds x, or else that lies within a transfer length."""
        near = self._shared.near
        holding = [number for number, site in enumerate(near.sites) if site.holds(x)]
        if not holding:
            apart = near.distances(near.starts, near.ends, Site(x, x, []))
            holding = np.flatnonzero(apart <= near.length).tolist()
        return min(holding, key=lambda number: self.sites[number].parting.factor, default=None)

    def linear_as_whole(self, site: Site) -> Cascade | None:
        """Returns the cascade of a small linear rope, if all of that lies at this site."""
        if not self._shared.quick_to_solve:
            return None
        return self.linear if all(site.holds(step.x) for step in self.linear.steps) else None

    @cached_property
    def _linear_search(self) -> GoverningSite:
        return GoverningSite(self._shared, [own.linear for own in self.sites], LINEAR, self.bend)

    @cached_property
    def linear(self) -> Cascade:
        """The whole rope's cascade, with rubber that never yields."""
        if self._shared.quick_to_solve and not self.bend:
            return self._solved(self._shared.baseline.model, LINEAR)
        far = self._still.linear if self._still else None
        return self._weakest(self._linear_search, LINEAR, far)

    @cached_property
    def parting(self) -> Cascade:
        """The whole rope's cascade, under the rubber's law."""
        linear = self.linear
        if self._rubber.linear:
            return linear
        each = [own.parting for own in self.sites]
        search = GoverningWithYielding(each, self._linear_search, linear)
        far = self._still.parting if self._still else None
        return self._weakest(search, capped(self._rubber, 0.0), far)

    @cached_property
    def tearing(self) -> Cascade | None:
        """The whole rope's cascade up to where its rubber tears; None if it parts first."""
        parting, strength = self.parting, self._rubber.shear_strength
        if strength is None:
            return None
        far = self._still.tearing if self._still else None
        nearly = parting.shear and parting.shear.stress >= _NEARLY_TORN * strength
        if nearly or any(own.tearing for own in self.sites):
            # A site that does not tear still breaks early, and may be where the rope tears.
            each = [own.tearing or own.parting for own in self.sites]
            criterion = torn(self._rubber, parting.factor)
            search = GoverningSite(self._shared, each, criterion, self.bend)
            far = self._weakest(search, criterion, far)
        return far if far and far.tears_before(parting) else None

    def _weakest(self, search: GoverningSite, criterion: Criterion, far: Cascade | None) -> Cascade:
        """Returns the weakest of the sites, the rope `far` from the bend, and the plain belt."""
        best = search.weakest(far) if self.sites else far
        if best and not self.bend:
            return best
        if best and self._resolving(self._plain_belt, criterion).holds(
            min(best.factor, self._shared.enough)
        ):
            return best
        if criterion.stop and criterion.stop.event == "angle":
            criterion = capped(self._rubber, self._plain_belt_when_linear.factor)
        plain = self._plain_belt_when_linear if criterion is LINEAR else self._plain(criterion)
        return plain if best is None or plain.factor < best.factor else best

    @cached_property
    def _plain_belt(self) -> Model:
        """The rope without its short sites; and with the bend, if there is one, clear of them."""
        return self._shared.plain_belt(self.bend)[0]

    @cached_property
    def _plain_belt_when_linear(self) -> Cascade:
        return self._plain(LINEAR)

    def _plain(self, criterion: Criterion) -> Cascade:
        start = self._shared.plain_belt(self.bend)[1]
        return self._solved(self._plain_belt, criterion).with_bend(start)

    def _resolving(self, model: Model, criterion: Criterion) -> Resolving:
        baseline = self._shared.baseline
        return Resolving(
            model, baseline.settings, criterion, solver=baseline.solver, progress=baseline.progress
        )

    def _solved(self, model: Model, criterion: Criterion) -> Cascade:
        """Returns the cascade of a model, with a solve for every break."""
        whole_tear = self._shared.quick_to_solve and not criterion.stop
        return cascade(self._resolving(model, criterion), None if whole_tear else criterion.settled)
