"""All that `allow` takes from `assess`. Every number that it gives comes from here."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, cast

from fdsolve.diagnostics import Diagnostic
from fdsolve.errors import SeveredError
from fdsolve.rope import Break, Drum, Load, Rope, Transition
from fdsolve.rope.parts.service import STEADY
from fdsolve.solution.sites.defects import as_built
from fdsolve.solution.sites.grouping import Site
from fdsolve.studies.allow.breaks import BreakSet, around, written
from fdsolve.studies.assess.judging.judgement import JudgedCase, Judgement, judge, rubber_states
from fdsolve.studies.assess.judging.limits import LimitState
from fdsolve.studies.assess.judging.ranking import ranked_sites
from fdsolve.studies.assess.judging.relief import relief_of
from fdsolve.studies.assess.judging.shielding import unshielded
from fdsolve.studies.assess.judging.variants import repaired
from fdsolve.studies.assess.judging.verdict import verdict_on


@dataclass(frozen=True)
class Judged:
    """What `assess` says of a rope with more breaks, in the load case with the least margin."""

    sets: tuple[BreakSet, ...]  # the breaks that were added
    breaks: tuple[Break, ...]  # the same, as a case has them
    strength: float
    residual_safety_factor: float
    limit: LimitState  # that with the least margin
    load_case: str
    rubber: str | None  # "new" or "relaxed"; None if it does not relax
    error: float  # of the strength, as a share

    @property
    def cables(self) -> tuple[int, ...]:
        """The number of each broken cable, as a case names it."""
        return tuple(cast(int, item.cable) for item in self.breaks)

    @property
    def margin(self) -> float:
        """The least safety factor over what is required of it."""
        return self.limit.margin

    @property
    def passes(self) -> bool:
        return self.margin >= 1


class Requirement(NamedTuple):
    """What one load case asks of the rope."""

    name: str
    tension: float
    factor: float


@dataclass(frozen=True)
class Loading:
    """Load cases that differ only in how high the load is. Loads are factors on the rope's own."""

    rope: Rope
    bend: Drum | Transition | None  # that which all of the belt runs through
    bend_length: float
    at_work: float  # the highest load
    parting: float  # the load that it must hold
    tearing: float  # the load under which its rubber must not tear
    working: float | None  # the safety factor that every cable must have at work

    def bends_over(self, positions: Sequence[float]) -> Iterator[Drum | Transition]:
        """Yields the bend, centred on each position as far as the rope has room."""
        if self.bend:
            for x in positions:
                start = self.rope.course.fitted(x - self.bend_length / 2, self.bend_length)
                yield replace(self.bend, start=start)


class Judge:
    """Judges one rope with further breaks. It is made for those that lie near these `positions`.

    Each time it solves only what the breaks can feel. The rest holds what it held without them.

    Attributes:
        as_it_is: The verdict without further breaks.
        weakest_places: Where the rope then parts, in each load case.
        load_cases: What is demanded in each.
        loadings: What the screen must know of its load cases, in each state of its rubber.
    """

    def __init__(self, rope: Rope, positions: Sequence[float]) -> None:
        self.rope, self._part = rope, around(rope, positions)
        judgement = judge(self._part)
        self.as_it_is = _judged(judgement)
        self.weakest_places = [case.outcome.parts_at[1] for case in judgement.load_cases]
        demands = (case.found.demand for case in judgement.load_cases)
        self.load_cases = [Requirement(d.name, d.tension, d.limit) for d in demands]
        self.loadings = _loadings(rope, judgement)
        self._judgements: dict[tuple[BreakSet, ...], Judgement] = {(): judgement}
        self._known: dict[tuple[BreakSet, ...], Judged] = {(): self.as_it_is}

    def __call__(self, sets: tuple[BreakSet, ...]) -> Judged:
        if sets not in self._known:
            self._known[sets] = self._with(sets)
        return self._known[sets]

    def _broken(self, breaks: Sequence[Break]) -> Rope:
        part = around(self.rope, [item.at for item in breaks]) if breaks else self._part
        return part.replace(breaks=(*part.breaks, *breaks))

    def _with(self, sets: tuple[BreakSet, ...]) -> Judged:
        breaks = tuple(item for broken in sets for item in written(self.rope, broken))
        broken = self._broken(breaks)
        try:
            judgement = self._judgements[sets] = judge(broken)
        except SeveredError:
            severed = LimitState("cables", 0.0, self.rope.required_safety_factor)
            return Judged(sets, breaks, 0.0, 0.0, severed, STEADY, None, 0.0)
        left_out = len(broken.splices) < len(self._part.splices)
        elsewhere = left_out and self.as_it_is.margin < judgement.margin
        judged = self.as_it_is if elsewhere else _judged(judgement)
        return replace(judged, sets=sets, breaks=breaks)

    def passes_by_damage(self, judged: Judged) -> bool:
        """Tells whether a pass rests on relief, or on one defect's shielding another."""

        def again(task: str, rope: Rope, only_if_failing: bool = False) -> Judgement:
            return judge(rope, only_if_failing=only_if_failing)

        judgement = self._judgements[judged.sets]
        sites = ranked_sites(judgement)
        relief = relief_of(judgement, sites, again)
        return bool(relief.missed or unshielded(judgement, sites, relief, again))

    def cautions_on(self, judged: Judged) -> list[Diagnostic]:
        """Returns the doubts and warnings that `assess` would give beside that verdict."""
        broken = self._broken(judged.breaks)
        told = (item for item in verdict_on(broken).diagnostics if item.level != "note")
        # `allow` has its own words for a snap; and splices that were left out have been judged.
        answered = ["snap-not-judged", *(["splices-not-listed"] if self.rope.splices else [])]
        return [item for item in told if item.code not in answered]


def _judged(judgement: Judgement) -> Judged:
    return Judged(
        (),
        (),
        judgement.strength,
        judgement.residual_safety_factor,
        judgement.governing.limit,
        judgement.load_case,
        judgement.rubber,
        judgement.governing.outcome.error_estimate,
    )


def _loadings(rope: Rope, judgement: Judgement) -> list[Loading]:
    states, merged = rubber_states(rope), dict[object, Loading]()
    for case in judgement.cases:
        own = _loading(states[case.rubber], case)
        key = case.rubber, own.rope.load, own.bend
        other = merged.get(key, own)
        merged[key] = replace(
            own,
            at_work=max(own.at_work, other.at_work),
            parting=max(own.parting, other.parting),
            tearing=max(own.tearing, other.tearing),
        )
    return list(merged.values())


def _loading(rope: Rope, case: JudgedCase) -> Loading:
    """A load case's bend takes the place of the case's own of its kind."""
    demand, bend = case.found.demand, case.found.bend
    still = rope.replace(
        load=Load(total=demand.unit),
        load_cases=(),
        drums=() if isinstance(bend, Drum) else rope.drums,
        transitions=() if isinstance(bend, Transition) else rope.transitions,
    )
    load = demand.tension / demand.unit
    working = rope.required_factors.working if rope.required_factors else None
    return Loading(
        still,
        bend,
        case.found.bend_length,
        load,
        load * demand.limit,
        load * demand.tearing_limit,
        working and max(working, 1.0),
    )


def without_damage(rope: Rope) -> Rope:
    """Returns the rope as it was built."""
    return rope.replace(breaks=(), zones=list(filter(None, map(as_built, rope.zones))))


class Damage(NamedTuple):
    """One site of the case's own damage."""

    site: Site
    x: float  # where the rope would part there
    holds: bool  # whether it has what is required, as it is


class Survey(NamedTuple):
    """What `assess` says of the case as it is listed."""

    as_listed: Judged
    damage: list[Damage]  # the weakest first
    mended: Rope  # the case with the sites that do not hold made new


def survey(rope: Rope) -> Survey:
    judgement = judge(rope)
    damage = [
        Damage(site.site, site.outcome.parts_at[1], not site.falls_short)
        for site in ranked_sites(judgement)
        if site.site.damaged
    ]
    mended = repaired(judgement.rope, (item.site for item in damage if not item.holds))
    return Survey(_judged(judgement), damage, mended)
