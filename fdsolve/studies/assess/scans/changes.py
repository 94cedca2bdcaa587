"""Compares two scans of one rope: which sites are new, grown, unchanged, shrunk or gone.

Sites merge and split as damage comes and goes, so it is the defects that are paired. Those that
pair with one another form a patch, and a site has changed as its patches have.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

import numpy as np
from scipy.sparse import coo_array, eye_array
from scipy.sparse.csgraph import connected_components

from fdsolve._types import Ints, Json
from fdsolve.diagnostics import Diagnostic, doubt, warning
from fdsolve.files.text import Source
from fdsolve.rope import Rope
from fdsolve.solution.sites.grouping import transfer_length
from fdsolve.studies.assess.scans.alignment import Alignment, Pairs, align, consulted
from fdsolve.studies.assess.strength import SiteStrength, Strengths

Status = Literal["new", "grown", "unchanged", "shrunk", "gone"]
_STRONGER = 1.02  # beyond the error of two sites' strengths
_MORE_LOSS = 0.1 - 1e-9  # cables
_LONGER_BY, _LONGER_TIMES = 0.1, 1.5  # m; both must hold
_OTHER_SCALE = 10.0  # a defect so much longer than another is not the same, but its surroundings


@dataclass(frozen=True)
class Change:
    status: Status
    older: list[SiteStrength]  # those of the older scan that it continues, the weakest first

    def summary(self) -> Json:
        strength = self.older[0].strength if self.older else None
        return {"change": self.status, "older_strength": strength}


@dataclass(frozen=True, repr=False)
class ScanComparison:
    source: Source
    older: Strengths
    changes: list[Change]  # one for each of today's sites
    gone: list[SiteStrength]
    alignment: Alignment
    slack: float  # m, by which a defect may have moved besides

    @property
    def counts(self) -> dict[str, int]:
        found = [change.status for change in self.changes] + ["gone"] * len(self.gone)
        return {status: found.count(status) for status in get_args(Status)}

    def diagnostics(self, sites: Sequence[SiteStrength]) -> Iterator[Diagnostic]:
        """Yields what is to be said of the older list, given today's sites."""
        yield from self.older.case.history.of_list
        gone, before = len(self.gone), len(self.older.sites)
        if 2 * gone > before and self.counts["new"]:
            yield doubt("scans-differ", sites=before, gone=gone, name=self.source.short_name)
        gains = tuple(
            rank
            for rank, (site, change) in enumerate(zip(sites, self.changes, strict=True), 1)
            if change.status == "grown" and site.strength > _STRONGER * change.older[0].strength
        )
        if gains:
            yield warning("seeming-gain", ranks=gains)

    def summary(self) -> Json:
        def strength(part: Strengths | SiteStrength) -> Json:
            return {name: getattr(part, name) for name in ("strength", "residual_safety_factor")}

        return {
            "list": self.source.short_name,
            **strength(self.older),
            **self.alignment._asdict(),
            "counts": self.counts,
            "gone": [site.place() | strength(site) for site in self.gone],
        }


class _Damage(NamedTuple):
    """A defect that a scan found, in one cable."""

    site: int
    cable: int  # from 0
    start: float
    length: float
    loss: float  # 1 for a break


class _Scan:
    def __init__(self, found: Strengths) -> None:
        case = found.case
        own = [number for number, zone in enumerate(case.zones) if not zone.listed]
        self.damage: list[_Damage] = []
        self.fixed: dict[object, int] = {}  # the site of each thing that the case itself describes
        for number, site in enumerate(found.sites):
            for defect in site.defects:
                zone = case.zones[defect.number] if defect.kind == "zone" else None
                if defect.kind != "break" and not (zone and zone.listed):
                    self.fixed[
                        own.index(defect.number) if zone else (defect.kind, defect.start)
                    ] = number
                    continue
                left = zone.stiffness_factor if zone else 0.0
                assert not callable(left)  # a list gives numbers
                extent = defect.start, defect.end - defect.start, 1 - left
                self.damage += (_Damage(number, cable - 1, *extent) for cable in defect.cables)
        site, cable, self.start, self.length, _ = np.array(self.damage).reshape(-1, 5).T
        self.site, self.cable = site.astype(np.intp), cable.astype(np.intp)


def compare(older: Strengths, newer: Strengths, source: Source) -> ScanComparison:
    then, now, case = _Scan(older), _Scan(newer), newer.case
    slack = transfer_length(newer.solution.model) or case.cable.diameter
    beside, turn = _beside(case, now), case.length if case.loop else None
    alignment = _aligned(then, now, beside, slack, turn)

    older_of: dict[int, set[int]] = defaultdict(set)
    for thing, number in now.fixed.items():
        older_of[number].add(then.fixed[thing])
    trends: tuple[dict[int, set[int]], ...] = (defaultdict(set), defaultdict(set))
    links = list(_links(then, now, beside, alignment, slack, turn))
    for a, b in links:
        older_of[now.damage[b].site].add(then.damage[a].site)
    for patch in _patches(then, now, links):
        trend = _trend(*patch)
        for by_site, found in zip(trends, patch, strict=True):
            for damage in found:
                by_site[damage.site].add(trend)

    changes = []
    for number in range(len(newer.sites)):
        before = sorted(older_of[number])
        status: Status = "shrunk" if any(-1 in trends[0][n] for n in before) else "unchanged"
        status = "new" if not before else "grown" if 1 in trends[1][number] else status
        changes.append(Change(status, [older.sites[n] for n in before]))
    continued = set().union(*older_of.values())
    gone = [site for number, site in enumerate(older.sites) if number not in continued]
    return ScanComparison(source, older, changes, gone, alignment, slack)


def _beside(case: Rope, scan: _Scan) -> list[Ints]:
    """For each cable, the scan's damage that lies no more than two links from it."""
    count, (a, b) = case.cross_section.count, (case.cross_section.links - 1).T
    links = coo_array((np.ones(len(a)), (a, b)), (count, count))
    step = links + links.T + eye_array(count)
    size = len(scan.cable)
    on = coo_array((np.ones(size), (scan.cable, np.arange(size))), (count, size))
    near = (step @ step @ on).tocsr()
    return np.split(near.indices.astype(np.intp), near.indptr[1:-1])


def _aligned(
    then: _Scan, now: _Scan, beside: list[Ints], slack: float, turn: float | None
) -> Alignment:
    """By one defect of each older site, so that a large site has no more say than a small one."""
    firsts = np.unique(then.site, return_index=True)[1]
    chosen = firsts[consulted(len(firsts))]
    partners = [beside[cable] for cable in then.cable[chosen]]
    old = np.repeat(chosen, [len(found) for found in partners])
    new = np.concatenate([np.empty(0, np.intp), *partners])
    once = np.unique([then.site[old], now.site[new]], axis=1, return_index=True)[1]
    pairs = Pairs(then.site[old[once]], then.start[old[once]], now.start[new[once]], turn)
    fewer = min(1.0, len(np.unique(now.site)) / max(len(firsts), 1))
    return align(pairs, round(fewer * len(chosen)), slack)


def _links(
    then: _Scan, now: _Scan, beside: list[Ints], by: Alignment, slack: float, turn: float | None
) -> Iterator[tuple[int, int]]:
    """The pairs of an older and a newer defect that may be the same."""
    middles = now.start + now.length / 2
    for number, damage in enumerate(then.damage):
        near = beside[damage.cable]
        middle = np.array([damage.start + damage.length / 2])
        apart = np.abs(Pairs(near, middle, middles[near], turn).offsets(by))
        short, long = (f(now.length[near], damage.length) for f in (np.minimum, np.maximum))
        same = (apart <= (short + long) / 2 + slack) & (long <= _OTHER_SCALE * (short + slack))
        yield from ((number, other) for other in near[same].tolist())


def _patches(
    then: _Scan, now: _Scan, links: list[tuple[int, int]]
) -> list[tuple[list[_Damage], list[_Damage]]]:
    """Each one's older and newer damage."""
    first, size = len(then.damage), len(then.damage) + len(now.damage)
    a, b = np.array(links, dtype=np.intp).reshape(-1, 2).T
    graph = coo_array((np.ones(len(a)), (a, first + b)), (size, size))
    count, numbers = connected_components(graph, directed=False)
    patches: list[tuple[list[_Damage], list[_Damage]]] = [([], []) for _ in range(count)]
    for place, damage in enumerate([*then.damage, *now.damage]):
        patches[numbers[place]][place >= first].append(damage)
    return patches


def _trend(older: Sequence[_Damage], newer: Sequence[_Damage]) -> int:
    """1 for more damage, -1 for less. The steel lost decides; then breaks; then the length."""
    if not (older and newer):
        return 1 if newer else -1
    (lost, broken, length), (lost_now, broken_now, length_now) = map(_amount, (older, newer))
    if abs(lost_now - lost) >= _MORE_LOSS:
        return int(np.sign(lost_now - lost))
    if broken_now != broken:
        return int(np.sign(broken_now - broken))
    short, long = sorted((length, length_now))
    clearly = long > max(short + _LONGER_BY, short * _LONGER_TIMES)
    return int(np.sign(length_now - length)) * clearly


def _amount(patch: Sequence[_Damage]) -> tuple[float, int, float]:
    """Each cable counts once, by its worst loss: one scan may list in two rows what is one."""
    worst = {damage.cable: damage.loss for damage in sorted(patch, key=lambda d: d.loss)}
    losses = list(worst.values())
    return sum(losses), losses.count(1.0), max(damage.length for damage in patch)
