"""The cascades at each site if only that site could fail, each by the quickest route that serves.

The routes are superposition in the modes of a uniform section; the network, which also has splices,
ends and the materials' laws; and re-solving, which has everything.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple, TypeVar

import numpy as np

from fdsolve._types import Floats
from fdsolve.errors import ConvergenceError
from fdsolve.rope import Load, Rope
from fdsolve.rope.case import Settings
from fdsolve.rope.parts.materials import angle_cap
from fdsolve.scheme.effects import Additions, Cut
from fdsolve.scheme.model import Model
from fdsolve.solution.sites.grouping import Site
from fdsolve.solvers.local.influence import influence_around
from fdsolve.solvers.local.network import Network, network_around
from fdsolve.solvers.local.reach import reach
from fdsolve.solvers.local.response import NotServedError, TooNarrowError
from fdsolve.solvers.local.yielding import Yielding
from fdsolve.studies.assess.cascade import Cascade, cascade
from fdsolve.studies.assess.failure.baseline import ROUGH, Baseline
from fdsolve.studies.assess.failure.bend import MovingBend
from fdsolve.studies.assess.failure.criterion import LINEAR, Criterion, capped, torn
from fdsolve.studies.assess.failure.pull_out import PullOutLoads, pull_out_loads, surely_held
from fdsolve.studies.assess.failure.resolving import Resolving
from fdsolve.studies.assess.failure.submodel import Laws, Submodel
from fdsolve.studies.assess.failure.superposition import BendFields, Sections, Superposition
from fdsolve.studies.assess.neighbourhood import Neighbourhood

T = TypeVar("T")

RESOLVE_WORK = 400_000  # unknowns of the coarsest mesh, times breaks: about a second of re-solving
_BREAKS_OF_A_TEAR = 10  # about the solves that a tear across the rope takes
_NETWORK_WORK = 3e9  # unknowns times the band's square; beyond it, re-solving is quicker
_RESOLVE_COST_WITH_BEND = 10  # Re-solving repeats for a bend's positions and a splice's stretches.
_YIELDS_UNNOTICED = 0.005  # the most by which a neighbour's yielding may alter a site's forces
_SURELY_ENOUGH = 1.1  # It leaves room for a site's error, and for its neighbours' early breaks.
_FOLLOW_LAWS = 1 / 144  # of a tear of two cables; where less is felt, the materials stay linear

# Where a bend lies on plain belt, in transfer lengths: so far past the last site of an endless one,
# and so far under the top of a hanging one, where the tension is highest and the clamp is not felt.
_PAST_THE_SITES, _UNDER_THE_TOP = 100, 10


class Sites:
    """What the sites of one rope share.

    Without `sequences`, no cascade is followed further than its strength needs. Of a strength that
    is surely above the load `enough`, nothing more is found than that.
    """

    def __init__(
        self,
        baseline: Baseline,
        sites: Sequence[Site],
        sequences: bool = True,
        enough: float = math.inf,
    ) -> None:
        self.baseline, self.sites, self.sequences = baseline, sites, sequences
        self.enough = enough
        model, rope = baseline.model, baseline.rope
        self.near = Neighbourhood(sites, rope.replace(load=Load(total=model.tension)))
        breaks = _BREAKS_OF_A_TEAR + len(rope.zones)  # each weak zone may break early
        small = model.grading.unknowns(0) * breaks <= RESOLVE_WORK
        self.quick_to_solve = sequences and small and model.linear and not rope.splices
        """Whether the rope is so small that it may be solved again for every break."""
        self.reliefs: dict[object, float] = {}
        """What each recheck has found of the sites that it left out. No law or bend alters that."""
        self._reaching: dict[float, Floats] = {}
        self._plain: dict[MovingBend | None, tuple[Model, float | None]] = {}

    def plain_belt(self, bend: MovingBend | None) -> tuple[Model, float | None]:
        """Returns the rope without its short sites, with the bend on it, and where that begins."""
        if bend not in self._plain:
            rope = self.near.around([site for site in self.sites if site.long])
            start = self._clear_place(bend) if bend else None
            effects = bend.effects(rope, start) if bend and start is not None else ()
            self._plain[bend] = self.baseline.model_of(rope, Additions(effects=effects)), start
        return self._plain[bend]

    def _clear_place(self, bend: MovingBend) -> float:
        rope, near = self.baseline.rope, self.near
        if math.isinf(rope.length):
            return float(near.ends.max(initial=0.0)) + _PAST_THE_SITES * near.length
        if rope.has_weight:
            return min(_UNDER_THE_TOP * near.length, max(rope.length - bend.length, 0.0) / 2)
        short = [site for site in self.sites if not site.long]
        edges = np.sort([0.0, rope.length, *(rope.course.wrap(site.start) for site in short)])
        widest = int(np.diff(edges).argmax())
        return float(edges[widest : widest + 2].mean() - bend.length / 2)

    def first_reaching(self, site: Site, angle: float) -> float:
        """Returns the load at which linear rubber is sheared so far at one of a site's stations."""
        faces = self.baseline.solution.extrapolation.lookup.faces.x
        ranges = np.searchsorted(faces, np.add(site.region, [-1e-6, 1e-6]))
        loads = self._loads_reaching(angle)
        return min(float(loads[first:last].min(initial=np.inf)) for first, last in ranges)

    def first_reaching_anywhere(self, angle: float) -> float:
        return float(self._loads_reaching(angle).min())

    def _loads_reaching(self, angle: float) -> Floats:
        if angle not in self._reaching:
            self._reaching[angle] = self.baseline.first_reaching(angle)
        return self._reaching[angle]

    @cached_property
    def first_yields(self) -> Floats:
        """The load at which each site's rubber leaves its first slope."""
        limit = self.baseline.model.shear.limit
        if math.isinf(limit):
            return np.full(len(self.sites), np.inf)
        return np.array([self.first_reaching(site, limit) for site in self.sites])

    @cached_property
    def tearing_angle(self) -> float:
        """The least angle at which any of the rope's rubber tears; infinite if none ever does."""
        model = self.baseline.model
        if (stop := torn(model.rope.rubber).stop) is None:
            return math.inf
        stiffest = model.spans.sections.table("largest", "rubber").max(initial=1.0)
        return float(stop.angles(model.shear, np.array([stiffest]))[0])


class SiteCascades(NamedTuple):
    """A site's cascades in one state of the rope."""

    linear: Cascade  # with rubber that never yields
    parting: Cascade  # under the rubber's law; the same object if that makes no difference
    tearing: Cascade | None  # up to where its rubber tears; None if it parts first


class SiteSolver:
    """One site. It keeps its local responses, so that all of its cascades share them.

    A bend is at most `bend_length` long.
    """

    def __init__(self, shared: Sites, site: Site, bend_length: float = 0.0) -> None:
        self._shared, self.site, self._bend_length = shared, site, bend_length
        self._baseline, self._model = shared.baseline, shared.baseline.model
        self._kept: dict[object, object] = {}

    def _once(self, key: object, make: Callable[[], T]) -> T:
        if key not in self._kept:
            self._kept[key] = make()
        return self._kept[key]  # type: ignore[return-value]

    def still(self, linear: Cascade | None = None) -> SiteCascades:
        """Returns its cascades without a bend. The `linear` one may be known already."""
        linear = linear or self.cascade(LINEAR)
        parting = linear
        if not self._stays_linear(linear):
            parting = self.cascade(capped(self._model.rope.rubber, linear.factor))
        never_torn = parting is linear and self._stays_under(linear, self._shared.tearing_angle)
        return SiteCascades(linear, parting, None if never_torn else self._tearing(parting, None))

    def in_bend(self, bend: MovingBend, still: SiteCascades) -> SiteCascades:
        """Returns its cascades as it runs through a bend. It is no stronger than far from that."""
        linear, parting = still.linear, still.parting
        if bend.may_weaken(self.site):
            linear = _weaker(self.cascade(LINEAR, bend), still.linear)
        if linear is not still.linear:
            parting = linear
            if not self._stays_linear(linear):
                run = self.cascade(capped(self._model.rope.rubber, linear.factor), bend)
                if run.deciding.event == "angle" and run.deciding.bend is None:
                    run = run.with_bend(linear.deciding.bend)  # which has lowered the cap's floor
                parting = _weaker(run, still.parting)
        return SiteCascades(linear, parting, self._tearing(parting, bend))

    def _tearing(self, parting: Cascade, bend: MovingBend | None) -> Cascade | None:
        if math.isinf(self._shared.tearing_angle):
            return None
        run = self.cascade(torn(self._model.rope.rubber, parting.factor), bend)
        return run if run.tears_before(parting) else None

    def _stays_linear(self, linear: Cascade) -> bool:
        rubber = self._model.rope.rubber
        limit = min(self._model.shear.limit, angle_cap(rubber))
        return rubber.linear or self._stays_under(linear, limit)

    def _stays_under(self, linear: Cascade, angle: float) -> bool:
        """Tells whether the site parts as in this linear cascade, before a link has that angle."""
        if self._model.compression_ratio < 1 or self.site.long or not self._baseline.affine:
            return False
        if linear.factor >= self._linear_up_to:
            return False
        if linear.decisive == 0 and linear.steps[0].bend is None:
            return linear.factor < self._shared.first_reaching(self.site, angle)
        return linear.shear is not None and linear.shear.angle < angle

    @cached_property
    def _linear_up_to(self) -> float:
        """The load at which rubber yields at the site, or so far at a neighbour that it is felt.

        A neighbour that is past its first yield by some share changes its effect by at most that.
        """
        if self._model.shear.linear:
            return math.inf
        near, first_yields = self._shared.near, self._shared.first_yields
        effects = near.effects(self.site)
        past = _YIELDS_UNNOTICED / np.maximum(effects, 1e-100)
        past[near.distances(near.starts, near.ends, self.site) == 0] = 0.0
        return float((first_yields * (1 + past)).min())

    def cascade(
        self, criterion: Criterion, bend: MovingBend | None = None, closer: int = 1
    ) -> Cascade:
        """Returns one cascade. With a bend, each step comes with that in its worst position.

        `closer` divides the steps between the bend's positions.
        """

        def settled(run: Cascade) -> bool:
            return criterion.settled(run) or run.factor > _SURELY_ENOUGH * self._shared.enough

        def follow(sections: Sections) -> Cascade:
            fields = self.bend_fields(sections, bend, closer) if bend else None
            if not isinstance(network := sections.response, Network):
                whole_tear = self._shared.sequences and not (bend or criterion.stop)
                structure = Superposition(sections, criterion, fields, self._linear_up_to)
                return cascade(structure, None if whole_tear else settled)
            yielding = partial(self._yielding, network, criterion.linear_rubber)
            pull_out = partial(self._pull_out, network, criterion.linear_rubber)
            laws = Laws(yielding, pull_out, self._surely_held, bend)
            structure = Submodel(sections, criterion, fields, self._linear_up_to, laws)
            return cascade(structure, settled)

        # Where re-solving is quick, it is more accurate than the network.
        run = self.locally(follow, networks=bool(bend) or not self._shared.quick_to_solve)
        return run or self._solved_again(criterion, bend)

    def locally(self, task: Callable[[Sections], T], networks: bool = True) -> T | None:
        """Returns what the task gives on the quickest local response that serves it, or None."""
        if self.site.long or not self._baseline.affine:
            return None
        for widening in (self._influences(), self._networks() if networks else iter(())):
            with suppress(NotServedError, ConvergenceError, FloatingPointError):
                for sections in widening:
                    with suppress(TooNarrowError):
                        return task(sections)
        return None

    def _influences(self) -> Iterator[Sections]:
        """Yields ever wider responses in the modes of a uniform section."""
        if self.site.splice or self._model.compression_ratio < 1:
            return
        width = len(self.site.cables)
        while sections := self._once(("modes", width), partial(self.influence, width)):
            yield sections
            width = 2 * width + 4

    def influence(self, width: int) -> Sections | None:
        """Returns the site's sections with that response, for a tear of about `width` cables."""
        response = influence_around(self._baseline.condenser, self.site, width, self.site.width)
        return Sections(self._baseline, response) if response else None

    def _networks(self) -> Iterator[Sections]:
        """Yields ever wider networks."""
        width = max(self.site.width, 1)
        while sections := self._once(("network", width), partial(self._network, width)):
            yield sections
            width = 2 * width + 4

    def _network(self, width: int) -> Sections | None:
        network = network_around(self._model, self.site, width, self._bend_length)
        dearer = self._bend_length or self._model.rope.splices
        most = _NETWORK_WORK * (_RESOLVE_COST_WITH_BEND if dearer else 1)
        if network is None or network.system.size * network.system.band**2 > most:
            return None
        return Sections(self._baseline, network)

    def bend_fields(self, sections: Sections, bend: MovingBend, closer: int = 1) -> BendFields:
        """Returns what the bend adds in these sections, in each position in which it is tried."""
        starts = bend.starts(self.site.start, self.site.end, closer)
        key = sections, bend, closer
        return self._once(key, lambda: BendFields(starts, sections.response.in_bend(bend, starts)))

    def _yielding(self, network: Network, linear_rubber: bool, neighbours: bool) -> Yielding:
        model = self._model.with_linear_rubber() if linear_rubber else self._model
        length = self._shared.near.length
        each_way = reach(2 * length, _FOLLOW_LAWS) if neighbours else length
        start, end = self.site.start - each_way, self.site.end + each_way
        key = network, linear_rubber, neighbours
        return self._once(key, lambda: Yielding(network, model, self._baseline.at, start, end))

    def _surely_held(self, cuts: tuple[Cut, ...]) -> float:
        return surely_held(self._model, self._baseline.pull_out, cuts)

    def _pull_out(
        self, network: Network, linear_rubber: bool, cuts: tuple[Cut, ...]
    ) -> PullOutLoads:
        if linear_rubber or math.isinf(self._model.shear.most):
            return PullOutLoads()
        if network.has_whole_cable([cut.cable for cut in cuts]):
            return PullOutLoads()
        region = self.site.region
        return self._once(cuts, lambda: pull_out_loads(self._yielding_part(cuts), region))

    def _yielding_part(self, cuts: tuple[Cut, ...]) -> Model:
        """Returns the rope with these new breaks, and only the sites whose rubber may yield."""
        near = self._shared.near
        distances = near.distances(near.starts, near.ends, self.site)
        numbers = np.flatnonzero(distances <= reach(2 * near.length, _FOLLOW_LAWS)).tolist()
        rope = self._once("part", lambda: near.around([near.sites[n] for n in numbers]))
        return self._baseline.model_of(rope, Additions(cuts))

    @cached_property
    def surroundings(self) -> Rope:
        """The rope without the sites that are not felt here, within a site's tolerance."""
        near, site = self._shared.near, self.site
        felt = range(len(near.sites)) if site.long else near.felt(site, ROUGH / 2)
        return near.around([near.sites[number] for number in felt])

    def _solved_again(self, criterion: Criterion, bend: MovingBend | None) -> Cascade:
        rope, site = self.surroundings, self.site
        whole_tear = self._shared.quick_to_solve and not criterion.stop

        def with_bend_at(start: float | None) -> Cascade:
            effects = bend.effects(rope, start) if bend and start is not None else ()
            model = self._baseline.model_of(rope, Additions(effects=effects))
            settings, solver = Settings(ROUGH, rope.method), self._baseline.solver
            structure = Resolving(model, settings, criterion, site.region, solver=solver)
            run = cascade(structure, None if whole_tear else criterion.settled)
            return run.with_bend(start)

        still = self._once(criterion, lambda: with_bend_at(None))
        if bend is None:
            return still
        starts = bend.few_starts(site, still.deciding.x)
        worst = min([still, *map(with_bend_at, starts)], key=lambda run: run.factor)
        return replace(worst, added_error=bend.FEW_STARTS_ERROR)


def _weaker(running: Cascade, far: Cascade) -> Cascade:
    """Returns the cascade with the bend if that weakens the site, and else that far from it."""
    return far if running.deciding.bend is None or running.factor >= far.factor else running
