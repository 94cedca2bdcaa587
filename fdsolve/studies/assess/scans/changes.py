"""Compares two scans of one rope: which sites are new, grown, unchanged, shrunk or gone.

Sites merge and split as damage comes and goes, so it is the defects that are paired. Those that
pair with one another form a patch, and a site has changed as its patches have.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from scipy.sparse import coo_array, eye_array
from scipy.sparse.csgraph import connected_components

from fdsolve._types import Ints, Json
from fdsolve.diagnostics import Diagnostic, doubt, note, warning
from fdsolve.files.lists.along import OVERRUN
from fdsolve.files.other_list import has_same_list, is_same_file
from fdsolve.files.text import Source
from fdsolve.rope import Rope
from fdsolve.rope.course import Course
from fdsolve.studies.assess.judging.ranking import JudgedSite, Ranking
from fdsolve.studies.assess.outcome import Outcome
from fdsolve.studies.assess.scans.alignment import Alignment, Pairs, align, consulted
from fdsolve.studies.assess.scans.growth import Damage, trend
from fdsolve.studies.assess.scans.healing import healed_in

Status = Literal["new", "grown", "unchanged", "shrunk", "gone"]
_STRONGER = 1.02  # Each site's strength is known to 1 %, so a smaller gain may be their error.
_OTHER_SCALE = 10.0  # A defect so much longer than another is not the same, but its surroundings.


@dataclass(frozen=True)
class Change:
    status: Status
    older: tuple[JudgedSite, ...]  # those of the older scan that it continues, the weakest first

    @property
    def older_strength(self) -> float | None:
        return self.older[0].outcome.strength if self.older else None

    def summary(self) -> Json:
        return {"change": self.status, "older_strength": self.older_strength}


@dataclass(frozen=True, repr=False)
class ScanComparison:
    source: Source
    older: Ranking
    changes: tuple[Change, ...]  # one for each of today's sites
    gone: tuple[JudgedSite, ...]
    healed: tuple[Damage, ...]  # the older damage that today's scan lacks, at today's positions
    alignment: Alignment
    same_file: bool = False  # both lists have one name
    same_list: bool = False  # both have the very same defects

    @property
    def counts(self) -> dict[str, int]:
        statuses = [change.status for change in self.changes] + ["gone"] * len(self.gone)
        return {status: statuses.count(status) for status in get_args(Status)}

    def diagnostics(self, sites: Sequence[JudgedSite]) -> Iterator[Diagnostic]:
        """Yields what is to be said of the older list, given today's sites."""
        yield from self.older.rope.history.of_list
        name = self.source.short_name
        if self.same_list and self.same_file:
            yield doubt("same-scan", name=name)
        elif self.same_list and _has_listed_damage(self.older.rope):
            yield warning("same-scan", name=name)
        if self.alignment != Alignment():
            yield note("scans-aligned", name=name, **self.alignment._asdict())
        gone = len(self.gone)
        before = sum(site.site.damaged for site in self.older.sites)
        if 2 * gone > before and self.counts["new"]:
            yield doubt("scans-differ", sites=before, gone=gone, name=name)
        gains = tuple(
            rank
            for rank, (site, change) in enumerate(zip(sites, self.changes, strict=True), 1)
            if change.status == "grown"
            and site.outcome.strength > _STRONGER * change.older[0].outcome.strength
        )
        if gains:
            yield warning("seeming-gain", ranks=gains)

    def summary(self) -> Json:
        def strength(outcome: Outcome) -> Json:
            factor = outcome.residual_safety_factor
            return {"strength": outcome.strength, "residual_safety_factor": factor}

        return {
            "list": self.source.short_name,
            **strength(self.older.judgement.governing.outcome),
            "shift": self.alignment.shift,
            "stretch": self.alignment.stretch,
            "steps": [{"from": a, "to": b, "size": size} for a, b, size in self.alignment.steps],
            "counts": self.counts,
            "gone": [site.site.place() | strength(site.outcome) for site in self.gone],
        }


def _has_listed_damage(case: Rope) -> bool:
    return bool(case.breaks) or any(zone.listed for zone in case.zones)


class _Scan:
    """The damage that a list gave, cable by cable, and the sites of all else."""

    def __init__(self, ranking: Ranking) -> None:
        case = ranking.rope
        own = [number for number, zone in enumerate(case.zones) if not zone.listed]
        self.damage: list[Damage] = []
        self.fixed: dict[object, int] = {}  # the site of each thing that the case itself describes
        for number, site in enumerate(ranking.sites):
            for defect in site.site.defects:
                zone = case.zones[defect.number] if defect.kind == "zone" else None
                if defect.kind != "break" and not (zone and zone.listed):
                    thing = own.index(defect.number) if zone else (defect.kind, defect.start)
                    self.fixed[thing] = number
                    continue
                left = zone.stiffness_factor if zone else 0.0
                assert not callable(left)  # a list gives numbers
                extent = _as_scanned(case, defect.start), defect.end - defect.start, 1 - left
                self.damage += (Damage(number, cable - 1, *extent) for cable in defect.cables)
        site, cable, self.start, self.length, _ = np.array(self.damage).reshape(-1, 5).T
        self.site, self.cable = site.astype(np.intp), cable.astype(np.intp)


def _as_scanned(case: Rope, x: float) -> float:
    """Returns the odometer's own reading, which may lie past a loop's length."""
    for diagnostic in case.history.of_list:
        if diagnostic.code == OVERRUN and round(x, 9) in dict(diagnostic.facts)["wrapped"]:
            return float(case.course.shifted(x, 1))
    return x


def compare(older: Ranking, newer: Ranking, source: Source) -> ScanComparison:
    """Returns what has changed since the older scan, whose table is `source`."""
    then, now, case = _Scan(older), _Scan(newer), newer.rope
    slack = case.cross_section.transfer_length or case.cable.diameter
    beside, course = _beside(case, now), case.course
    alignment = _aligned(then, now, beside, slack, course)

    older_of: dict[int, set[int]] = defaultdict(set)
    for thing, number in now.fixed.items():
        if thing in then.fixed:
            older_of[number].add(then.fixed[thing])
    links = list(_links(then, now, beside, alignment, slack, course))
    for a, b in links:
        older_of[now.damage[b].site].add(then.damage[a].site)
    grown: set[int] = set()  # among today's sites
    shrunk: set[int] = set()  # among the older ones
    healed: list[Damage] = []
    for was, has_become in _patches(then, now, links):
        direction = trend(was, has_become, course)
        if direction > 0:
            grown.update(damage.site for damage in has_become)
        elif direction < 0:
            shrunk.update(damage.site for damage in was)
            healed += healed_in(was, has_become, alignment, course)

    changes = []
    for number in range(len(newer.sites)):
        before = sorted(older_of[number])
        status: Status = "unchanged"
        if not before:
            status = "new"
        elif number in grown:
            status = "grown"
        elif shrunk.intersection(before):
            status = "shrunk"
        changes.append(Change(status, tuple(older.sites[n] for n in before)))
    continued = set().union(*older_of.values())
    gone = tuple(site for number, site in enumerate(older.sites) if number not in continued)
    same_file, same_list = is_same_file(case, source), has_same_list(case, older.rope)
    return ScanComparison(
        source, older, tuple(changes), gone, tuple(healed), alignment, same_file, same_list
    )


def _beside(case: Rope, scan: _Scan) -> list[Ints]:
    """Returns, for each cable, the scan's damage that lies no more than two links from it."""
    count, (a, b) = case.cross_section.count, (case.cross_section.neighbours - 1).T
    links = coo_array((np.ones(len(a)), (a, b)), (count, count))
    step = links + links.T + eye_array(count)
    size = len(scan.cable)
    on = coo_array((np.ones(size), (scan.cable, np.arange(size))), (count, size))
    near = (step @ step @ on).tocsr()
    return np.split(near.indices.astype(np.intp), near.indptr[1:-1])


def _aligned(
    then: _Scan, now: _Scan, beside: list[Ints], slack: float, course: Course
) -> Alignment:
    """Aligns by one defect of each older site, so that a large site has no more say than others."""
    firsts = np.unique(then.site, return_index=True)[1]
    chosen = firsts[consulted(len(firsts))]
    partners = [beside[cable] for cable in then.cable[chosen]]
    old = np.repeat(chosen, [len(own) for own in partners])
    new = np.concatenate([np.empty(0, np.intp), *partners])
    once = np.unique([then.site[old], now.start[new]], axis=1, return_index=True)[1]
    pairs = Pairs(then.site[old[once]], then.start[old[once]], now.start[new[once]], course)
    fewer = min(1.0, len(np.unique(now.site)) / max(len(firsts), 1))
    return align(pairs, round(fewer * len(chosen)), slack)


def _links(
    then: _Scan, now: _Scan, beside: list[Ints], by: Alignment, slack: float, course: Course
) -> Iterator[tuple[int, int]]:
    """Yields the pairs of an older and a newer defect that may be the same."""
    middles = now.start + now.length / 2
    for number, damage in enumerate(then.damage):
        near = beside[damage.cable]
        places = np.array(by.places(damage.start))[:, None] + damage.length / 2
        apart = np.abs(course.offset(places, middles[near])).min(axis=0)
        short, long = (f(now.length[near], damage.length) for f in (np.minimum, np.maximum))
        same = (apart <= (short + long) / 2 + slack) & (long <= _OTHER_SCALE * (short + slack))
        yield from ((number, other) for other in near[same].tolist())


def _patches(
    then: _Scan, now: _Scan, links: list[tuple[int, int]]
) -> list[tuple[list[Damage], list[Damage]]]:
    """Returns each patch's older and newer damage."""
    first, size = len(then.damage), len(then.damage) + len(now.damage)
    a, b = np.array(links, dtype=np.intp).reshape(-1, 2).T
    graph = coo_array((np.ones(len(a)), (a, first + b)), (size, size))
    count, numbers = connected_components(graph, directed=False)
    patches: list[tuple[list[Damage], list[Damage]]] = [([], []) for _ in range(count)]
    for number, damage in zip(numbers[:first], then.damage, strict=True):
        patches[number][0].append(damage)
    for number, damage in zip(numbers[first:], now.damage, strict=True):
        patches[number][1].append(damage)
    return patches
