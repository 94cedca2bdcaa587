"""The whole rope's cascade when it has many sites, in a few solves rather than one for each break.

Many cables break harmlessly before the weakest site gives way, and each alters the others' forces a
little. So those breaks are made all at once, the rope is solved, and the weakest sites are tried
again, until the failure that decides is one that a solve of the whole rope has given.
"""

from collections import defaultdict
from operator import attrgetter

import numpy as np

from fdsolve.rope import Break
from fdsolve.solution.sites.regions import highest_in
from fdsolve.studies.assess.cascade import Broken, Cascade, Step, cascade
from fdsolve.studies.assess.local import FINE, Sites
from fdsolve.studies.assess.resolving import NEAR_LIMIT, Resolving, proportional

_DOUBT = 0.01  # of a step that was found by superposition
_MOST_ROUNDS = 12


def in_rounds(local: Sites, each: list[Cascade]) -> Cascade:
    """From each site's own cascade."""
    whole, near, sites = local.whole.copy(), local.near, local.near.sites
    made: dict[int, list[Broken]] = defaultdict(list)
    tried = {number: (found, False) for number, found in enumerate(each)}
    for turn in range(_MOST_ROUNDS):
        number = min(tried, key=lambda n: tried[n][0].factor)
        weakest, felt = tried[number][0], set(near.felt(sites[number], FINE))
        due = {
            n: _due(found, weakest.factor, unsure=bool(turn) and not exact)
            for n, (found, exact) in tried.items()
            if not turn or sites[n] in felt or found.factor < (1 + _DOUBT) * weakest.factor
        }
        if turn and not any(due.values()):
            beside = [f.factor for n in made if sites[n] in felt for f in made[n]]
            if not _completed(weakest, whole, local, made, max(beside, default=0.0)):
                break
            return weakest
        for n, failures in due.items():
            made[n] += failures
        if any(due.values()):
            whole.add([Break(cable, x) for failures in due.values() for cable, x, _ in failures])

        load, limit = (1 + 2 * _DOUBT) * weakest.factor, whole.limit()
        if limit and limit.factor * NEAR_LIMIT < load:
            break
        solved = 1.0 if proportional(whole.rope) else load
        regions = [site.region for site in sites]
        tops = highest_in(whole.solution(solved).extrapolation, "utilisation", regions)
        now = Sites(whole, near)
        tried = {
            n: now.cascade(sites[n], FINE, max((f.factor for f in made[n]), default=0.0))
            for n, top in enumerate(tops)
            if top.value * load / solved >= 1 or n == number
        }
    return _one_by_one(local.whole.copy(), each)


def _due(found: Cascade, strength: float, unsure: bool) -> list[Broken]:
    """The failures of one site that are to be made before the rope is solved again."""
    if found.factor > (1 + _DOUBT) * strength:  # it outlasts the weakest site
        return [failure for failure in found.failures if failure.factor < strength]
    early = [failure for failure in found.failures if failure.factor < (1 - _DOUBT) * strength]
    later = max((step.factor for step in found.steps[1:]), default=0.0)
    return early or found.failures[: unsure and later > (1 - _DOUBT) * strength]


def _completed(
    found: Cascade, whole: Resolving, local: Sites, made: dict[int, list[Broken]], beside: float
) -> bool:
    """Adds the other sites' failures. False if a cable fails first where there is no site.

    `beside` is the highest load of a break that was made near this site. If that is over its
    strength, the break may have set it off, and the strength lies between the two.
    """
    solved = 1.0 if proportional(whole.rope) else found.factor
    solution, scale = whole.solution(solved), found.factor / solved
    peak = solution.extrapolation.peaks["utilisation"]
    if peak.value * scale > 1 and not any(site.holds(peak.x) for site in local.near.sites):
        return False
    earlier = (f for failures in made.values() for f in failures if f.factor <= found.factor)
    found.failures[:0] = sorted(earlier, key=attrgetter("factor"))
    error = solution.error_estimate + FINE + max(beside / found.factor - 1, 0.0)
    shear = solution.max_stress.times(scale)
    found.steps.insert(0, Step(found.factor, [], peak.x, np.empty(0), error, shear))
    return True


def _one_by_one(whole: Resolving, each: list[Cascade]) -> Cascade:
    """A solve for each break, after those that come well before any site gives way."""
    limit = whole.limit()
    safe = 0.9 * min(*(found.factor for found in each), limit.factor if limit else np.inf)
    early = [failure for found in each for failure in found.failures if failure.factor < safe]
    whole.add([Break(cable, x) for cable, x, _ in early])
    found = cascade(whole)
    earlier = [failure for failure in early if failure.factor < found.factor]
    found.failures = sorted(earlier + found.failures, key=attrgetter("factor"))
    return found
