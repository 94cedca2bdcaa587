"""How many cables may break side by side in a single row: at an edge, in the middle, in a splice.

A *run* is some cables side by side. Its *clearance* is the count of whole cables between it and the
nearer edge. The card counts a cable that is left between two breaks as broken, so each run is also
tried with one cable in it left whole: that one carries more than any neighbour of the full run.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from fdsolve._types import Ints, Progress
from fdsolve.studies.allow.judging import Judged
from fdsolve.studies.allow.screen import Screen
from fdsolve.studies.allow.sections import Group, splice_at
from fdsolve.studies.allow.trials import Candidate, Trials, closest_in, most_that_pass

ANYWHERE = range(10**9)
"""Every clearance."""

# The middle ends where a run has this much to spare, or half as much as in the centre. A run with
# nothing to spare would fail beside any other defect, however far away.
_RESERVE = 0.02


@dataclass(frozen=True)
class Entry:
    """The most cables that may break side by side in one part of the rope."""

    count: int
    clearances: range  # of the runs that it holds for
    passing: Judged | None  # the weakest such run; None if the count is 0
    failing: Judged | None  # a run of one more; None if there is no room for one


@dataclass(frozen=True)
class Card:
    edge: Entry
    middle: Entry
    splice: Entry | None

    @property
    def entries(self) -> dict[str, Entry]:
        splice = {"splice": self.splice} if self.splice else {}
        return {"edge": self.edge, "middle": self.middle, **splice}

    @property
    def passing(self) -> list[Judged]:
        """The weakest run of each entry that allows any."""
        return [entry.passing for entry in self.entries.values() if entry.passing]


def runs(screen: Screen, section: int, count: int, clearances: range | None) -> Ints:
    """Returns the runs of that count which have those clearances; without any, the central ones."""
    places = screen.places_in(section)
    row = places[np.argsort(screen.sections.points[places, 0], kind="stable")]
    starts = np.arange(len(row) - count + 1)
    clear = np.minimum(starts, starts[::-1])
    if clearances is None:
        clearances = range(max(clear.max(initial=0), 1), len(row))
    chosen = starts[(clear >= clearances.start) & (clear < clearances.stop)]
    return np.take(row, chosen[:, None] + np.arange(count))


def with_one_left(full: Ints) -> Iterator[Ints]:
    """Yields these runs, and then the same with each of their inner cables left whole."""
    yield full
    if full.shape[1] > 2:
        yield np.vstack([np.delete(full, inner, axis=1) for inner in range(1, full.shape[1] - 1)])


def card_of(trials: Trials, groups: Sequence[Group], progress: Progress) -> Card:
    sections = [(trials.screen(group), n, x) for group in groups for n, x in enumerate(group)]
    spliced = [(screen, n) for screen, n, x in sections if splice_at(trials.rope, x)]
    plain = [(screen, n) for screen, n, x in sections if not splice_at(trials.rope, x)] or spliced
    width = max(len(screen.places_in(n)) for screen, n, _ in sections)

    @cache
    def closest(in_splice: bool, count: int, clearances: range | None) -> list[Candidate]:
        return [
            candidate
            for screen, section in (spliced if in_splice else plain)
            for candidate in closest_in(
                screen, with_one_left(runs(screen, section, count, clearances))
            )
        ]

    def entry(count: int, clearances: range, candidates: Callable[[int], list[Candidate]]) -> Entry:
        passing, failing = (
            trials.weakest_against(1.0, own) if number and (own := candidates(number)) else None
            for number in (count, count + 1)
        )
        return Entry(count, clearances, passing, failing)

    def counted(in_splice: bool, clearances: range) -> Entry:
        def candidates(count: int) -> list[Candidate]:
            return closest(in_splice, count, clearances)

        return entry(most_that_pass(trials, candidates, width), clearances, candidates)

    progress("the card", 0, 3)
    count = most_that_pass(trials, lambda count: closest(False, count, None), width)
    clearance = 1
    if count:
        # The middle's breadth counts from the centre, where the breadth 1 is known to hold.
        central = min((len(screen.places_in(n)) - count) // 2 for screen, n in plain)

        def within(breadth: int) -> list[Candidate]:
            return closest(False, count, ANYWHERE[central + 1 - breadth :])

        spare = trials.weakest_against(1.0, closest(False, count, None)).margin - 1
        breadth = most_that_pass(trials, within, central, 1 + min(spare / 2, _RESERVE))
        clearance = max(central + 1 - max(breadth, 1), 1)
    inner = ANYWHERE[clearance:]
    middle = entry(count, inner, lambda n: closest(False, n, inner if n == count else None))
    progress("the card", 1, 3)
    edge = counted(False, range(clearance))
    progress("the card", 2, 3)
    return Card(edge, middle, counted(True, ANYWHERE) if spliced else None)
