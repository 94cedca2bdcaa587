"""The cascade at one site, if only that site could fail, on as little of the rope as will do."""

from collections.abc import Sequence
from functools import cached_property
from itertools import compress

import numpy as np

from fdsolve._types import Floats
from fdsolve.rope import Rope
from fdsolve.solution.sites.grouping import Site
from fdsolve.studies.assess.cascade import Cascade, cascade
from fdsolve.studies.assess.resolving import Resolving
from fdsolve.studies.assess.superposing import BetweenStationsError, Solved

ROUGH, FINE = 1e-3, 1e-4  # tolerances: for a site's own strength, and for the whole rope's


class Neighbourhood:
    """A tear of m cables alters the forces at a distance d by about (m l / 2 d)^2 at most.

    Here l is the transfer length. That says which other sites may be left out.
    """

    def __init__(self, sites: Sequence[Site], rope: Rope, length: float) -> None:
        self.sites, self.rope, self.length = sites, rope, length
        self._long = [site for site in sites if site.long]
        self.starts, self.ends = np.array([(s.start, s.end) for s in sites]).reshape(-1, 2).T
        self.sizes = np.array([self._size(site) for site in sites])

    def _size(self, site: Site) -> float:
        """m l, and more where cables are missing or debonded over a length."""
        damage = [defect for defect in site.defects if defect.kind != "drum" and not site.long]
        longest = max((defect.end - defect.start for defect in damage), default=0.0)
        return len(site.cables) * (self.length + longest) * bool(damage)

    def distances(self, start: Floats | float, end: Floats | float, site: Site) -> Floats:
        """From the site, the shorter way round a loop."""
        apart = (np.asarray(start) + end - site.start - site.end) / 2
        if self.rope.loop:
            apart = (apart + self.rope.length / 2) % self.rope.length - self.rope.length / 2
        both = (np.asarray(end) - start + site.end - site.start) / 2
        return np.asarray(np.maximum(np.abs(apart) - both, 0))

    def felt(self, site: Site, effect: float) -> list[Site]:
        """The sites that may alter its forces by this share, and itself."""
        near = self.distances(self.starts, self.ends, site) * 2 * effect**0.5 <= self.sizes
        return [self.sites[number] for number in np.flatnonzero(near).tolist()]

    def window(self, site: Site, width: int) -> tuple[float, float]:
        """The site's forces are known, so the rest counts only by what it sends back of a tear."""
        reach = 4 * self.length * (2 + width)
        return site.start - reach, site.end + reach

    def around(self, rope: Rope, kept: Sequence[Site]) -> Rope:
        """Without the short defects that lie in none of these sites."""
        if len(kept) == len(self.sites):
            return rope
        defects = (d for site in [*kept, *self._long] for d in site.defects)
        zones = sorted({defect.number for defect in defects if defect.kind == "zone"})
        at = np.array([item.at for item in rope.breaks])
        apart = [self.distances(at, at, site) for site in kept if not site.long]
        apart += [self.distances(at, at, Site(s.start, s.start, [])) for s in self._long]  # gaps
        near = np.min([np.full(len(at), np.inf), *apart], axis=0) <= self.length / 2
        return rope.replace(
            breaks=list(compress(rope.breaks, near)), zones=[rope.zones[n] for n in zones]
        )


class Sites:
    """Of one rope, with the breaks that it has so far."""

    def __init__(self, whole: Resolving, near: Neighbourhood) -> None:
        self.whole, self.near = whole, near

    @cached_property
    def _solved(self) -> Solved:
        return Solved(self.whole)

    def cascade(self, site: Site, tolerance: float, factor: float = 0.0) -> tuple[Cascade, bool]:
        """Also says whether every step meets the tolerance. If not, the first step does."""
        whole, width = self.whole, len(site.cables)
        while whole.rope.linear and not site.long:
            if not (trial := self._solved.trial(site, self.near.window(site, width))):
                break
            try:
                found = cascade(trial, factor)
            except BetweenStationsError:
                break
            if len(site.cables) + found.decisive <= 2 * width + 2:
                return found, False
            width = len(site.cables) + found.decisive  # a wider tear feels more of the rope
        kept = self.near.sites if site.long else self.near.felt(site, tolerance / 2)
        again = Resolving(self.near.around(whole.rope, kept), whole.tension, tolerance, site.region)
        return cascade(again, factor), True
