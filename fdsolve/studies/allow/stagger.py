"""Whether breaks that pass in one section still pass if they lie a little apart along the rope.

The cables then carry no more. But between two neighbours that are broken one after the other, the
rubber is sheared by both openings: about twice as far. So this matters only where tearing is
judged, and there it matters much, for no two real breaks lie exactly in one section.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from fdsolve._types import Ints
from fdsolve.studies.allow.judging import Judged
from fdsolve.studies.allow.screen import Screen
from fdsolve.studies.allow.sections import holds, just_beside
from fdsolve.studies.allow.sets import Search
from fdsolve.studies.allow.trials import Candidate, Trials, candidates_of, closest_in


def failing_if_staggered(
    trials: Trials, passing: Iterable[Judged], anywhere: Judged | None = None
) -> Judged | None:
    """Returns staggered breaks that fail, if any are found.

    They are the cables of a passing set; or any others, if that count may break `anywhere`.
    """
    if trials.rope.rubber.shear_strength is None:
        return None
    candidates: list[Candidate] = []
    for judged in (*passing, *([anywhere] if anywhere else [])):
        for x, cables in judged.sets:
            beside = next(
                other for other in just_beside(trials.rope, x) if holds(trials.rope, other)
            )
            screen = trials.screen((x, beside))
            candidates += closest_in(screen, _split(screen, cables))
            if judged is anywhere:
                found = Search(screen, np.arange(screen.size)).beam(len(cables))
                candidates += candidates_of(screen, found)
    weakest = trials.weakest_against(1.0, candidates) if candidates else None
    return None if weakest is None or weakest.passes else weakest


def _split(screen: Screen, cables: tuple[int, ...]) -> Iterator[Ints]:
    """Yields the set with none of its cables in the first section, then with one, and so on."""
    for first in range(len(cables)):
        parts = screen.places_of(0, cables[:first]), screen.places_of(1, cables[first:])
        if len(places := np.concatenate(parts)) == len(cables):
            yield places[None]
