"""A judged rope's sites in order, each in its worst load case."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fdsolve._types import Floats
from fdsolve.rope import Rope
from fdsolve.solution.sites.defects import Defect
from fdsolve.solution.sites.grouping import Site
from fdsolve.studies.assess.judging.judgement import JudgedCase, Judgement, first_least
from fdsolve.studies.assess.judging.limits import LimitState, Name, limits_at_site
from fdsolve.studies.assess.neighbourhood import Neighbourhood
from fdsolve.studies.assess.outcome import Outcome

_PARTING_PLACE = "no damage"  # The kind of defect that stands where a rope parts at no site.
_DIGITS = 6  # Margins that agree so far are ranked along the rope, and so alike on every machine.


@dataclass(frozen=True, eq=False)
class JudgedSite:
    """A site in its worst load case."""

    site: Site
    outcome: Outcome
    limits: Sequence[LimitState]
    in_each_case: Mapping[str, Outcome]  # by the load case's name

    @cached_property
    def limit(self) -> LimitState:
        """The limit with the least margin."""
        return min(self.limits, key=lambda limit: limit.margin)

    @property
    def margin(self) -> float:
        return self.limit.margin

    @property
    def falls_short(self) -> bool:
        return self.margin < 1

    @property
    def passes(self) -> bool | None:
        """None if no residual safety factor is required, unless it misses another that is."""
        if any(limit.required and limit.margin < 1 for limit in self.limits):
            return False
        return None if self.outcome.demand.required is None else not self.falls_short

    @property
    def splice(self) -> str | None:
        """The id of the splice that it is in."""
        return self.site.splice.id or "1" if self.site.splice else None

    @property
    def is_parting_place(self) -> bool:
        """Whether it only stands for the place where the rope parts, away from any real site."""
        return self.site.defects[0].kind == _PARTING_PLACE


@dataclass(frozen=True)
class Ranking:
    """A judgement, with its `ranked_sites`."""

    judgement: Judgement
    sites: tuple[JudgedSite, ...]

    @property
    def rope(self) -> Rope:
        return self.judgement.rope


def ranked_sites(judgement: Judgement) -> tuple[JudgedSite, ...]:
    """Returns the place where the rope parts, and then the other sites from the weakest."""
    governing = judgement.governing
    if not governing.sites:
        return ()
    near = Neighbourhood(governing.sites, judgement.rope)
    findings: list[list[_Finding]] = [[] for _ in governing.sites]
    for case in judgement.cases:
        for number, finding in _findings_in(case, near):
            findings[number].append(finding)

    head = governing.found.parting_site
    others = [_in_worst_case(near.sites[n], own) for n, own in enumerate(findings) if n != head]
    others.sort(key=lambda site: float(f"{site.margin:.{_DIGITS}g}"))
    if head is None:
        return _parting_place(judgement), *others
    # In a tie, the head keeps the load case that the rope's own numbers describe.
    own = sorted(findings[head], key=lambda finding: finding.case is not governing)
    return _in_worst_case(near.sites[head], own), *others


def distances_from(near: Neighbourhood, x: float) -> Floats:
    """Returns each site's clear distance from x."""
    return near.distances(near.starts, near.ends, Site(x, x, []))


def site_at(near: Neighbourhood, x: float) -> int | None:
    """Returns the number of the site that holds x, or else of one within a transfer length."""
    apart = distances_from(near, x)
    close = np.flatnonzero(apart <= near.length).tolist()
    return min(close, key=lambda n: (not near.sites[n].holds(x), apart[n]), default=None)


@dataclass(frozen=True)
class _Finding:
    """One site in one load case."""

    case: JudgedCase
    outcome: Outcome
    limits: Sequence[LimitState]


def _findings_in(case: JudgedCase, near: Neighbourhood) -> Iterator[tuple[int, _Finding]]:
    """Yields the findings of a load case, each with the number of its site in `near`."""
    placed: dict[int | None, list[Name]] = defaultdict(list)
    for limit in case.limits.values():
        if limit.x is not None:
            placed[site_at(near, limit.x)].append(limit.name)
    for own, capacity in enumerate(case.found.sites):
        outcome = Outcome(capacity, case.found.demand)
        # Softer rubber reaches further, so its other state may group the defects otherwise.
        number = own if case.sites is near.sites else site_at(near, outcome.parts_at[1])
        if number is not None:
            limits = limits_at_site(outcome, case.limits, placed[number])
            yield number, _Finding(case, outcome, limits)


def _in_worst_case(site: Site, findings: Sequence[_Finding]) -> JudgedSite:
    margins = [min(limit.margin for limit in finding.limits) for finding in findings]
    worst = findings[first_least(margins)]
    weakest_last = sorted((finding.outcome for finding in findings), key=lambda o: -o.strength)
    in_each_case = {outcome.load_case: outcome for outcome in weakest_last}
    return JudgedSite(site, worst.outcome, worst.limits, in_each_case)


def _parting_place(judgement: Judgement) -> JudgedSite:
    governing = judgement.governing
    outcome = governing.outcome
    cables, x = outcome.parts_at
    defect = Defect(_PARTING_PLACE, list(cables) or judgement.rope.cable_numbers("all"), x, x)
    limits = limits_at_site(outcome, governing.limits, ())
    in_each_case = {case.name: case.outcome for case in judgement.load_cases}
    return JudgedSite(Site(x, x, [defect], region=[(x, x)]), outcome, limits, in_each_case)
