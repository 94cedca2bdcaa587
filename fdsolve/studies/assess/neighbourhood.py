"""Which sites feel one another, and the rope without those that a site does not feel.

A tear of m cables alters the forces at a distance d by about (m l / 2 d)^2 at most, where l is the
transfer length. Across the belt, one cable counts as far as one transfer length.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from fdsolve._types import Floats
from fdsolve.rope import Break, Rope, Zone
from fdsolve.solution.sites.grouping import Site

_SOUND_SPLICE = 2.0  # cables: as a tear of so many, a splice's edges are felt further away


class Neighbourhood:
    def __init__(self, sites: Sequence[Site], rope: Rope) -> None:
        self.sites, self.rope = sites, rope
        self.length = rope.cross_section.transfer_length
        self._long = [site for site in sites if site.long]
        self.starts, self.ends = np.array([(s.start, s.end) for s in sites]).reshape(-1, 2).T
        self.sizes = np.array([self._size(site) for site in sites])

    def _size(self, site: Site) -> float:
        """Returns m l, and more where cables are missing or debonded over a length."""
        if site.long:
            return 0.0
        tears = [d for d in site.defects if not d.is_bend and d.kind != "splice"]
        longest = max((defect.end - defect.start for defect in tears), default=0.0)
        as_splice = _SOUND_SPLICE * self.length if site.splice else 0.0
        return site.width * (self.length + longest) + as_splice

    def distances(self, start: Floats | float, end: Floats | float, site: Site) -> Floats:
        """Returns the clear distance of each stretch from the site, the shorter way round."""
        apart = self.rope.course.offset((site.start + site.end) / 2, (np.asarray(start) + end) / 2)
        both = (np.asarray(end) - start + site.end - site.start) / 2
        return np.asarray(np.maximum(np.abs(apart) - both, 0))

    def felt(self, site: Site, effect: float) -> list[int]:
        """Returns the numbers of the sites that may alter its forces by this share, and its own."""
        near = self.distances(self.starts, self.ends, site) * 2 * effect**0.5 <= self.sizes
        return np.flatnonzero(near).tolist()

    def around(self, kept: Sequence[Site]) -> Rope:
        """Returns the rope without the short defects and the splices of all other sites."""
        rope = self.rope
        if len(kept) == len(self.sites):
            return rope
        defects = [defect for site in [*kept, *self._long] for defect in site.defects]
        zones = [rope.zones[n] for n in sorted({d.number for d in defects if d.kind == "zone"})]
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
