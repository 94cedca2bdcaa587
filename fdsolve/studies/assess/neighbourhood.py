"""Which sites feel one another, and the rope without those that a site does not feel.

`solvers/local/reach.py` has the rule. Here it is applied to each tear of each site.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import compress
from typing import NamedTuple

import numpy as np

from fdsolve._types import Floats
from fdsolve.rope import Break, Flat, Rope, Zone
from fdsolve.rope.course import Course
from fdsolve.rope.description import has_outside_forces
from fdsolve.solution.sites.grouping import Site
from fdsolve.solution.sites.regions import Region
from fdsolve.solvers.local.reach import reach, share_felt

_UNFELT = 7e-5  # A loop may be opened if a site feels less of itself round it: under a tolerance.
_AT_EDGES = 2.0  # A tear near an edge is felt so much more, for its mirror image acts too.
_SOUND_SPLICE = 2.0  # cables. A splice's staggered ends are taken to be felt as a tear of so many.
# The sites of a rope that is free sideways share its shift and twist, however far apart they are.
# With this share, none is ever left out of another's solve.
_FELT_IF_FREE = 0.01
_FADED = 50.0  # fading lengths, beyond which nothing is felt. The limit keeps sinh finite.


class Part(NamedTuple):
    """A part of a rope. If a loop was opened for it, x runs on from `origin` past the seam."""

    rope: Rope
    course: Course
    origin: float | None

    def there(self, x: float) -> float:
        """Returns the part's own x for a place on the whole rope."""
        if self.origin is None:
            return x
        turns = round((self.origin - x) / self.course.length)
        return float(self.course.shifted(x, turns))

    def region_of(self, site: Site) -> Region:
        """Returns a site's region in the part's own x."""
        return [(self.there(a), self.there(a) + b - a) for a, b in site.region]


class Neighbourhood:
    """The sites of a rope. `length` is its transfer length."""

    def __init__(self, sites: Sequence[Site], rope: Rope) -> None:
        self.sites, self.rope = sites, rope
        self.length = rope.cross_section.transfer_length
        self._long = [site for site in sites if site.long]
        self.starts, self.ends = np.array([(s.start, s.end) for s in sites]).reshape(-1, 2).T
        tears = [tear for number, site in enumerate(sites) for tear in self._tears_of(number, site)]
        owner, self._low, self._high, squares = np.array(tears).reshape(-1, 4).T
        self._owner, self._tear_sizes = owner.astype(np.intp), np.sqrt(squares)
        self.sizes: Floats = np.sqrt(np.bincount(self._owner, squares, len(sites)))
        """Of each site: m l, for the one tear that would be felt as much."""

    def _tears_of(self, number: int, site: Site) -> Iterator[tuple[float, float, float, float]]:
        """Yields each run of neighbouring cables: its site, its two sides, and (m l)^2.

        The sides are counted in transfer lengths. A missing length is felt as a wider tear.
        """
        length, cords = self.length, self.rope.layout.count
        if site.splice:
            yield number, -math.inf, math.inf, (_SOUND_SPLICE * length) ** 2
        if site.long or not site.runs:
            if not site.splice:
                yield number, -math.inf, math.inf, 0.0
            return
        longest = max(defect.end - defect.start for defect in site.defects if defect.is_tear)
        if not isinstance(self.rope.layout, Flat):  # numbers say nothing of distances
            size = sum(map(len, site.runs)) * length
            yield number, -math.inf, math.inf, size * (size + longest)
            return
        for run in site.runs:
            low, size = (run[0] - 1) % cords * length, len(run) * length
            yield number, low, low + (run[-1] - run[0]) * length, size * (size + longest)

    def distances(self, start: Floats | float, end: Floats | float, site: Site) -> Floats:
        """Returns the clear distance of each stretch from the site, the shorter way round."""
        return np.asarray(self.rope.course.distances(np.asarray(start), end, site.start, site.end))

    def felt(self, site: Site, share: float) -> list[int]:
        """Returns the numbers of the sites that may alter its forces by this share, or touch it."""
        touching = self.distances(self.starts, self.ends, site) == 0
        return np.flatnonzero(touching | (self.effects(site) >= share)).tolist()

    def effects(self, site: Site, of_splices: bool = True) -> Floats:
        """Returns the share by which each site may alter the forces at this one.

        Unless `of_splices`, only the damage counts, and not the splice that it may lie in.
        """
        own = self._owner == self._numbers[site]
        if (own & np.isfinite(self._low)).any():  # a damaged splice parts at its damage
            own &= np.isfinite(self._low)
        beside = np.maximum(
            self._low[:, None] - self._high[own], self._low[own] - self._high[:, None]
        )
        along = self.distances(self.starts, self.ends, site)[self._owner]
        across = np.maximum(beside.min(axis=1), 0.0)
        if isinstance(self.rope.layout, Flat) and self.length:
            # In a strip, the widest mode reaches from edge to edge, and fades exponentially.
            fading = 2 * self.rope.layout.count * self.length / math.pi
            along = fading * np.sinh(np.minimum(along / fading, _FADED))
            across = np.minimum(across, fading / 4)
        distance = np.maximum(np.hypot(along, across), self.length or 1.0)
        shares = _AT_EDGES * share_felt(self._tear_sizes, distance)
        if not of_splices:
            shares[np.isinf(self._low) & isinstance(self.rope.layout, Flat)] = 0.0
        least = _FELT_IF_FREE if self.rope.sideways == "free" else 0.0
        return np.asarray(np.maximum(np.bincount(self._owner, shares, len(self.sites)), least))

    @cached_property
    def _numbers(self) -> dict[Site, int]:
        return {site: number for number, site in enumerate(self.sites)}

    def part(self, site: Site, kept: Sequence[Site]) -> "Part":
        """Returns the rope around a site, with these sites only. A long loop is opened."""
        rope = self.around(kept)
        extent = max(float(self.distances(s.start, s.end, site)) + s.end - s.start for s in kept)
        laws = (law for zone in rope.zones for law in zone.laws)
        fixed = self._long or rope.drums or rope.transitions or has_outside_forces(rope)
        movable = not (fixed or any(map(callable, laws)))
        plain = rope.splices or len(rope.cross_section.stretches) == 1
        size = max(self.sizes[self._numbers[site]], self.length)
        is_long_loop = 2 * extent + reach(size, _UNFELT) < rope.course.period < math.inf
        if not (is_long_loop and movable and plain):
            return Part(rope, self.rope.course, None)
        part = Part(rope, rope.course, site.start)
        zones = [
            replace(
                zone,
                start=part.there(zone.start),
                end=part.there(zone.start) + zone.end - zone.start,
            )
            for zone in rope.zones
            if zone.start is not None and zone.end is not None
        ]
        if len(zones) < len(rope.zones):
            return part._replace(origin=None)
        opened = rope.replace(
            length=math.inf,
            ends=None,
            load_cases=(),
            breaks=[replace(item, at=part.there(item.at)) for item in rope.breaks],
            zones=zones,
            splices=[replace(splice, at=part.there(splice.at)) for splice in rope.splices],
        )
        return part._replace(rope=opened)

    def around(self, kept: Sequence[Site]) -> Rope:
        """Returns the rope without the short defects and the splices of all other sites."""
        rope = self.rope
        if len(kept) == len(self.sites):
            return rope
        defects = [defect for site in [*kept, *self._long] for defect in site.defects]
        numbers = {defect.number for defect in defects if defect.kind == "zone"}
        # A load or a ground spring alters the tension all along the rope, so it always stays.
        zones = [
            zone
            for n, zone in enumerate(rope.zones)
            if n in numbers or zone.load != 0 or zone.ground
        ]
        at = np.array([item.at for item in rope.breaks])
        apart = [self.distances(at, at, site) for site in kept if not site.long]
        apart += [self.distances(at, at, Site(s.start, s.start, [])) for s in self._long]  # gaps
        near = np.min([np.full(len(at), np.inf), *apart], axis=0) <= self.length / 2
        breaks = list(compress(rope.breaks, near))
        if not rope.splices:
            return rope.replace(breaks=breaks, zones=zones)
        names = {defect.id for defect in defects if defect.kind == "splice"}
        joints = [j for j in rope.body.joints if j.id in names or self._holds_long(j.start, j.end)]
        return rope.replace(
            breaks=[replace(b, end=None) if self._outside(b) else b for b in breaks],
            zones=[replace(z, belt_end=None) if self._outside(z) else z for z in zones],
            splices=[replace(rope.splices[joint.number - 1], id=joint.id) for joint in joints],
        )

    def _holds_long(self, start: float, end: float) -> bool:
        """Tells whether a long defect begins or ends in a splice, and so cannot do without it."""
        edges = (x for site in self._long for x in (site.start, site.end))
        return any(self.rope.course.covers(start, end, x) for x in edges)

    def _outside(self, item: Break | Zone) -> bool:
        """Tells whether it names a belt end, though it lies in no splice."""
        reach = self.rope.reach_of(item)
        return bool(reach.belt_end and self.rope.tracks.side_of_splice(reach))
