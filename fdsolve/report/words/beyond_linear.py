"""Where rubber has yielded and cables are slack."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fdsolve._words import by_belt_end, counted
from fdsolve.report.document import DataTable
from fdsolve.report.words.quantities import Numbers
from fdsolve.rope import Rope
from fdsolve.solution.rope import RopeSolution
from fdsolve.solution.sites.chains import chained

_PLACES_TOLD = 3
_LINKS_TOLD = 3


@dataclass
class _Place:
    start: float
    end: float
    members: set[tuple[int, ...]]  # each a cable, or a link's two


def _places(case: Rope, stretches: Sequence[_Place]) -> list[_Place]:
    """Joins the stretches that meet along the rope, and returns the longest first."""
    places = [
        _Place(chain.start, chain.end, {m for n in chain.numbers for m in stretches[n].members})
        for chain in chained(case, [(place.start, place.end) for place in stretches], 0.0)
    ]
    return sorted(places, key=lambda place: round(place.start - place.end, 6))


def _told(numbers: Numbers, lead: str, name: str, stretches: Sequence[_Place]) -> str:
    places, parts = _places(numbers.result.case, stretches), []
    cords = numbers.result.case.layout.count
    for place in places[:_PLACES_TOLD]:
        members = sorted(place.members)
        cables = by_belt_end("cable", (cable for member in members for cable in member), cords)
        if len(members[0]) == 1:
            which = f"in {cables}"
        elif len(members) <= _LINKS_TOLD and max(map(max, members)) > cords:
            which = "between " + ", and ".join(by_belt_end("cable", m, cords) for m in members)
        elif len(members) <= _LINKS_TOLD:
            which = "between cables " + ", ".join(f"{a} and {b}" for a, b in members)
        else:
            which = f"in {len(members)} links among {cables}"
        parts.append(f"{which}, at about x = {numbers.stretch(place.start, place.end, 2)} m")
    if (more := len(places) - _PLACES_TOLD) > 0:
        parts.append(f"and at {counted(more, 'more place')}, which --out lists in {name}.csv")
    return f"{lead} {'; '.join(parts)}."


def beyond_linear(numbers: Numbers) -> Iterator[str]:
    result = numbers.result
    if result.yielded:
        places = [_Place(y.start, y.end, {y.cables}) for y in result.yielded]
        yield _told(numbers, "The rubber has yielded", "yielded", places)
    elif result.case.rubber_law.yield_stress is not None:
        yield "The rubber has not yielded."
    if result.slack:
        places = [_Place(s.start, s.end, {(s.cable,)}) for s in result.slack]
        yield _told(numbers, "There is slack", "slack", places)
    elif result.case.cable.compression_ratio < 1:
        yield "No cable is slack."


def beyond_linear_files(result: RopeSolution) -> Iterator[DataTable]:
    if result.yielded:
        rows = [(*y.cables, y.start, y.end) for y in result.yielded]
        yield DataTable(["cable", "and cable", "from [m]", "to [m]"], rows, "yielded")
    if result.slack:
        rows = [(s.cable, s.start, s.end) for s in result.slack]
        yield DataTable(["cable", "from [m]", "to [m]"], rows, "slack")
