"""The tables of a rope's sites and of its defects."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import starmap
from typing import Any

import numpy as np

from fdsolve._words import by_belt_end, counted, labels, numbered
from fdsolve.report.document import Block, DataTable
from fdsolve.report.figures.naming import short_name
from fdsolve.report.figures.sampling import weight_factor
from fdsolve.report.words.quantities import Numbers
from fdsolve.rope import Rope
from fdsolve.solution.extremes import safety_factor
from fdsolve.solution.rope import RopeSolution
from fdsolve.solution.sites.defects import Defect, as_built
from fdsolve.solution.sites.grouping import RankedSite, Site


def ranking(numbers: Numbers, most: int) -> Iterator[Block | str]:
    result = numbers.result
    if not (shown := result.ranked_sites[:most]):
        return
    forces = [site.force for site in shown] / weight_factor(result, [site.x for site in shown])
    safety, openings = [_safety(result, site) for site in shown], list(map(_opening, shown))
    columns = {
        "id": [labels(site.ids) for site in shown],
        "damage": damage(result.case, shown, 3),
        "x [m]": [numbers.stretch(site.start, site.end) for site in shown],
        f"worst {result.case.member}": [
            short_name(result.case, site.cable, site.x) for site in shown
        ],
        "force [kN]": [numbers.kn(site.force) for site in shown],
        "load factor": [numbers.factor(site.force, 4) for site in shown],
        "without weight": [numbers.factor(f, 4) for f in forces if result.case.has_weight],
        "safety factor": ["" if value is None else numbers.rough(value) for value in safety],
        "opening [mm]": ["" if value is None else numbers.mm(value) for value in openings],
    }
    failing = [row for row, value in enumerate(safety) if value is not None and value < 1]
    yield DataTable.of({name: v for name, v in columns.items() if any(v)}, flagged=failing)
    if len(result.ranked_sites) > most:
        more = len(result.ranked_sites) - most
        yield f"... and {more:,} more; --out lists them all in sites.csv."
    case = result.case
    basis = f"the first {case.member} to fail" if result.safety_factor else "the largest force"
    needs = "" if result.safety_factor else ", given cable.breaking_force"
    yield (
        f"Sites are ranked by {basis}. A {case.noun} often holds more than its first failure: "
        f"`fdsolve assess` finds the load at which each site parts{needs}."
    )


def ranking_files(result: RopeSolution) -> Iterator[DataTable]:
    if sites := result.ranked_sites:
        own: dict[str, Any] = {"damage": kinds(result.case, sites)} | _columns(result, sites)
        own |= {"opening [mm]": _mm(list(map(_opening, sites)))}
        yield DataTable.of(own | {"id": [", ".join(site.ids) for site in sites]}, "sites")
    if defects := result.ranked_defects:
        own = {"defect": [defect.kind for defect in defects]} | _columns(result, defects)
        own |= {"opening [mm]": _mm([defect.opening for defect in defects])}
        yield DataTable.of(own | {"id": [defect.id for defect in defects]}, "defects")


def _columns(result: RopeSolution, items: Sequence[Defect | RankedSite]) -> dict[str, Any]:
    factor = np.array([item.force for item in items]) / result.nominal_force
    columns = {
        "cables": [numbered("cable", item.cables, len(item.cables)) for item in items],
        "from [m]": [item.start if np.isfinite(item.start) else None for item in items],
        "to [m]": [item.end if np.isfinite(item.end) else None for item in items],
        "worst cable": [item.cable for item in items],
        "at [m]": [item.x for item in items],
        "force [kN]": [item.force / 1e3 for item in items],
        "load factor [-]": factor,
        "safety factor [-]": [_safety(result, item) for item in items],
    }
    if result.case.has_weight:
        columns["weight factor [-]"] = weight_factor(result, [item.x for item in items])
    return columns


def _safety(result: RopeSolution, item: Defect | RankedSite) -> float | None:
    return safety_factor(item.severity) if result.safety_factor else None


def _opening(site: Site) -> float | None:
    """Returns the widest opening of its breaks, if it has any."""
    return max((d.opening for d in site.defects if d.opening is not None), default=None)


def _mm(lengths: list[float | None]) -> list[float | None]:
    return [None if length is None else 1e3 * length for length in lengths]


def kinds(case: Rope, sites: Sequence[Site]) -> list[str]:
    """Returns such as '3 breaks, partial loss' for each site. A list's zone is a partial loss."""

    def kind(defect: Defect) -> str:
        if defect.kind != "zone":
            return defect.kind
        zone = case.zones[defect.number]
        if zone.design:
            return "design zone"
        if as_built(zone) == zone:
            return "socket" if zone.ground else "applied load"
        return "partial loss" if zone.listed else "zone"

    def told(name: str, count: int) -> str:
        if count > 1 and name == "partial loss":
            return f"{count:,} partial losses"
        return name if count == 1 or name.endswith("s") else counted(count, name)

    return [", ".join(starmap(told, Counter(map(kind, site.defects)).items())) for site in sites]


def damage(case: Rope, sites: Sequence[Site], most: int) -> list[str]:
    """Returns, for each site, such as '3 breaks; cables 1-3'."""
    pairs = zip(kinds(case, sites), sites, strict=True)
    cords = case.layout.count
    return [f"{kind}; {by_belt_end(case.member, site.cables, cords, most)}" for kind, site in pairs]
