"""Groups the defects that lie near enough to matter to each other, and ranks the groups."""

import math
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from fdsolve._types import Json
from fdsolve.scheme.model import Model
from fdsolve.solution.accuracy.extrapolation import Extrapolation
from fdsolve.solution.extremes import safety_factor
from fdsolve.solution.sites.chains import chained
from fdsolve.solution.sites.defects import Defect, defects_of
from fdsolve.solution.sites.regions import Region, highest_in
from fdsolve.solvers.local.reach import reach

_JOINED = 1 / 16  # Defects that feel more of one broken cable lie in one site: 2 transfer lengths.
_BEYOND = (
    1.0  # m, by which a region reaches past the last change at an open end. Any length will do.
)
_LONG = (
    10.0  # times that distance. A longer zone or gap would draw all that lie in it into one site.
)


@dataclass(eq=False)
class Site:
    """Defects that lie together. If they cross a loop's seam, `end` passes the length."""

    start: float
    end: float
    defects: list[Defect]
    long: bool = False  # a defect that other sites may lie in
    region: Region = field(default_factory=list, repr=False)

    @property
    def cables(self) -> list[int]:
        """The damaged ones, from 1; those of a drum only if there are no others."""
        damage = [defect for defect in self.defects if not defect.acts_on_all] or self.defects
        splices = [defect for defect in damage if defect.kind == "splice"]
        return sorted({cable for defect in splices or damage for cable in defect.cables})

    @property
    def ids(self) -> list[str]:
        return list(dict.fromkeys(defect.id for defect in self.defects if defect.id))

    @property
    def splice(self) -> Defect | None:
        return next((defect for defect in self.defects if defect.kind == "splice"), None)

    @property
    def damaged(self) -> bool:
        """Whether it has anything that could be repaired."""
        return any(defect.is_damage for defect in self.defects)

    @property
    def width(self) -> int:
        """The most cables in one run that are broken, weakened or ended in it."""
        return max(map(len, self.runs), default=0)

    @property
    def runs(self) -> list[list[int]]:
        """Those cables, in runs whose numbers leave no more than one cable out."""
        tears = (defect for defect in self.defects if defect.is_tear)
        runs: list[list[int]] = []
        for cable in sorted({cable for defect in tears for cable in defect.cables}):
            if not runs or cable > runs[-1][-1] + 2:
                runs.append([])
            runs[-1].append(cable)
        return runs

    def holds(self, x: float) -> bool:
        return any(start - 1e-9 <= x <= end + 1e-9 for start, end in self.region)

    def place(self) -> Json:
        return {"from": self.start, "to": self.end, "cables": self.cables, "ids": self.ids}


@dataclass(eq=False, kw_only=True)
class RankedSite(Site):
    """A group of defects that lie together, with the worst force that any cable has along it.

    Attributes:
        start: Where it begins along the rope, m.
        end: Where it ends, m. Across a loop's seam, that is past the length.
        cables: The numbers of its damaged cables, from 1.
        ids: Your own labels of its defects.
        force: The force in the cable that is nearest to breaking, or else the largest, N.
        cable: The number of that cable, from 1.
        x: Where it has that force, m.
    """

    severity: float  # force over breaking force if there is one; else force
    rated: bool
    force: float
    cable: int
    x: float

    def summary(self, nominal: float) -> Json:
        """Gives the site as the JSON has it.

        Args:
            nominal: The nominal force, N.

        Returns:
            The object, in SI units.
        """
        worst = {"force": self.force, "load_factor": self.force / nominal, "cable": self.cable}
        safety = safety_factor(self.severity) if self.rated else None
        return self.place() | worst | {"x": self.x, "safety_factor": safety}


def _cord_ends(model: Model) -> list[Defect]:
    """Returns the places at which cables begin or end. A splice is one, however long its steps."""
    if joints := model.rope.body.joints:
        cables = model.rope.cable_numbers("all")
        return [Defect("splice", cables, joint.start, joint.end, id=joint.id) for joint in joints]
    stretches = model.cross.stretches
    places = [(before.end, before, after) for before, after in pairwise(stretches)]
    has_seam = math.isfinite(model.rope.course.period)
    seam = [(0.0, stretches[-1], stretches[0])] if has_seam else []
    return [
        Defect("cord ends", (ending + 1).tolist(), x, x)
        for x, before, after in [*seam, *places]
        if len(ending := np.flatnonzero(before.present != after.present))
    ]


def _uneven_ends(model: Model) -> list[Defect]:
    """Returns the rope's ends that do not treat all cables alike."""
    ends = zip(model.spans.connections.faces, (0.0, model.rope.length), strict=True)
    cables = model.rope.cable_numbers("all")
    return [Defect("end", cables, x, x) for face, x in ends if not face.is_plain]


def find_sites(extrapolation: Extrapolation, with_ends: bool = True) -> list[Site]:
    """Returns the sites in order along the rope, and then the long defects.

    An end that loads the cables unevenly is a site too, if it is to come `with_ends`.
    """
    model, spans = extrapolation.model, extrapolation.model.spans
    joined = reach(model.cross.transfer_length, _JOINED)
    short: list[Site] = []
    long: dict[tuple[float, float], Site] = {}  # one row of a scan may name several cables
    ends = [*_cord_ends(model), *(_uneven_ends(model) if with_ends else ())]
    for defect in [*defects_of(extrapolation), *ends]:
        extent = defect.end - defect.start
        if math.isinf(extent):
            start, end = (
                min(max(x, spans.extent[0]), spans.extent[1]) for x in (defect.start, defect.end)
            )
        else:
            start = model.rope.course.wrap(defect.start)
            end = defect.end if start == defect.start else start + extent
        is_long = defect.kind in ("zone", "break") and extent > _LONG * joined
        if is_long:
            same = long.setdefault((defect.start, defect.end), Site(start, end, [], long=True))
            same.defects.append(defect)
        else:
            short.append(Site(start, end, [defect]))

    sites = [
        Site(chain.start, chain.end, [short[number].defects[0] for number in chain.numbers])
        for chain in chained(model.rope, [(site.start, site.end) for site in short], joined)
    ]
    _share_out(model, sites, list(long.values()), joined / 2)
    return [*sites, *long.values()]


def _share_out(model: Model, sites: list[Site], long: list[Site], margin: float) -> None:
    """Gives each its region. Along a long defect, what lies just beside a site is that site's."""
    first, last = model.spans.stations[[0, -1]].tolist()
    start, end = model.spans.extent  # a strength may change beyond the mesh's last station
    before, after = np.isinf(model.spans.unbounded_stations[[0, -1]])
    first = min(first, start - _BEYOND if before else start)
    last = max(last, end + _BEYOND if after else end)
    covered = []
    for site in long:
        defect = site.defects[0]
        bounded = math.isfinite(defect.end - defect.start)
        own = (
            (site.start, site.end) if bounded else (max(defect.start, first), min(defect.end, last))
        )
        site.region = _on_one_turn(model, *own)
        covered += site.region
    taken = []
    for site in sites:
        site.region = _on_one_turn(model, site.start, site.end)
        wide = _on_one_turn(model, site.start - margin, site.end + margin)
        taken += wide
        site.region += _common(wide, covered)
    taken.sort()
    free = list(
        zip([-math.inf, *(b for _, b in taken)], [*(a for a, _ in taken), math.inf], strict=True)
    )
    for site in long:
        site.region = _common(site.region, free) or site.region


def _common(one: Region, other: Region) -> Region:
    parts = ((max(a, c), min(b, d)) for a, b in one for c, d in other)
    return [(a, b) for a, b in parts if a < b]


def _on_one_turn(model: Model, start: float, end: float) -> Region:
    return [(a, b) for a, b, _ in model.rope.course.parts(start, end)]


def rank_sites(extrapolation: Extrapolation) -> list[RankedSite]:
    sites, rated = find_sites(extrapolation, False), "utilisation" in extrapolation.peaks
    tops = highest_in(extrapolation, "utilisation" if rated else "force", [s.region for s in sites])
    ranked = [
        RankedSite(
            site.start,
            site.end,
            site.defects,
            site.long,
            site.region,
            severity=top.value,
            rated=rated,
            force=top.force,
            cable=top.member + 1,
            x=top.x,
        )
        for site, top in zip(sites, tops, strict=True)
    ]
    return sorted(ranked, key=lambda site: -float(f"{site.severity:.9g}"))
