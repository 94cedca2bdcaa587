"""Measures the strengths that `assess` finds on seeded belts, and prints the evidence's table.

It uses the tests' belts and references, on more seeds than the tests have time for.
"""

import sys
from pathlib import Path
from unittest.mock import patch

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import seeded_belts as belts

import fdsolve


def against_the_reference(seed):
    """Returns the rope's error, its estimate, and the errors of its sites."""
    rope = belts.seeded_belt(seed)
    verdict = fdsolve.assess(rope)
    site = verdict.sites[-1]  # a stronger site's, for the weakest has the rope's own strength
    site_error = belts.miss_by_reference(rope, site, (site.start, site.end))
    return belts.miss_by_reference(rope, verdict), verdict.error_estimate, [site_error]


def against_resolving(seed):
    """Likewise, for wide belts and spliced ones in turn."""
    keys = {"cords": (35, 50)} if seed % 4 < 2 else {"spliced": True}
    return belts.misses_by_resolving(belts.seeded_belt(seed, **keys))


def among_near_ties(seed):
    """Likewise, with the belt cut into sites although it is small enough to be solved whole."""
    rope = belts.crowded_belt(seed)
    with patch("fdsolve.studies.assess.failure.site.RESOLVE_WORK", 0):
        verdict = fdsolve.assess(rope)
    error = abs(verdict.residual_safety_factor / belts.by_resolving_linear(rope) - 1)
    return error, verdict.error_estimate, []


if __name__ == "__main__":
    print("| check | belts | largest error | largest estimate | over the estimate | of a site |")
    for measure, count in (
        (against_the_reference, 16),
        (against_resolving, 24),
        (among_near_ties, 60),
    ):
        errors, estimates, sites = zip(*map(measure, range(100, 100 + count)), strict=True)
        over = sum(error > estimate for error, estimate in zip(errors, estimates, strict=True))
        of_sites = [error for own in sites for error in own]
        cells = [measure.__name__, count, f"{max(errors):.1e}", f"{max(estimates):.1e}", over]
        print("", *cells, f"{max(of_sites):.1e}" if of_sites else "", "", sep=" | ", flush=True)
