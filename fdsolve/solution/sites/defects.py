"""Ranks a rope's breaks, zones and drums by what they do to the cables around them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from fdsolve._types import Floats
from fdsolve.rope import Zone
from fdsolve.solution.accuracy.extrapolation import Extrapolation

SIDES: tuple[Literal["left", "right"], ...] = ("left", "right")

# Where the worst force along a zone or a bend is looked for. The rope's own peak is added to them,
# so the worst defect is never missed, and these only rank the others.
_SAMPLES = 9  # evenly along it
_BESIDE_AN_EDGE = np.array([-16, -8, -4, -2, -1, 1, 2, 4, 8, 16])  # in decay lengths
_MOST_STATIONS = 50  # of those within it
_POINTS_AT_ONCE = 500  # It bounds the memory for a long belt's states.
_SHED = 0.5  # of the mean force. A cable with less has passed its load on to the next.


@dataclass
class Defect:
    """A defect, and the worst force found in its own cables and their nearest whole neighbours."""

    kind: str
    cables: list[int]  # from 1
    start: float  # infinite for a zone that runs up to an end
    end: float
    opening: float | None = None
    severity: float = -np.inf  # force over breaking force if there is one; else force
    force: float = 0.0
    cable: int = 0
    x: float = 0.0
    id: str = ""
    number: int = 0  # of a zone, its place among the rope's, from 0
    as_built: bool = False  # a zone that the undamaged rope has too

    @property
    def is_damage(self) -> bool:
        """Whether it could be repaired, unlike a drum, a splice or a cable that ends by design."""
        return self.kind in ("break", "zone") and not self.as_built

    @property
    def acts_on_all(self) -> bool:
        """Whether it is a bend or an end, which names every cable but weakens none."""
        return self.kind in ("drum", "transition", "end")

    @property
    def is_tear(self) -> bool:
        """Whether its own cables are broken, altered or ended in it."""
        return not self.acts_on_all and self.kind != "splice"


def as_built(zone: Zone) -> Zone | None:
    """Returns what the undamaged rope has of a zone: all if `design`, or else a load or ground."""
    if zone.design:
        return zone
    if zone.load == 0 and not zone.ground:
        return None
    return replace(zone, stiffness_factor=1.0, strength_factor=None, rubber_factor=1.0, strain=0.0)


def defects_of(extrapolation: Extrapolation) -> Iterator[Defect]:
    case, spans = extrapolation.model.rope, extrapolation.model.spans
    for cut, opening in zip(spans.cuts, extrapolation.openings.tolist(), strict=True):
        yield Defect("break", [cut.cable + 1], cut.start, cut.end, opening, id=cut.id)
    for number, zone in enumerate(case.zones):
        reach = case.reach_of(zone)
        cables = sorted(
            {cable + 1 for piece in case.tracks.pieces(reach) for cable in piece.cables}
        )
        built = as_built(zone) == zone
        yield Defect(
            "zone", cables, reach.start, reach.end, id=zone.id, number=number, as_built=built
        )
    for drum in case.drums:
        end = drum.end(spans.cross.stack_height)
        yield Defect("drum", case.cable_numbers("all"), drum.start, end)
    for transition in case.transitions:
        yield Defect("transition", case.cable_numbers("all"), transition.start, transition.end)


def _points(extrapolation: Extrapolation, defect: Defect) -> Floats:
    if defect.kind == "break":
        return np.unique([defect.start, defect.end])
    spans = extrapolation.model.spans
    start, end = defect.start, defect.end
    if not end - start <= spans.rope.course.period < np.inf:  # else it may pass a seam
        start, end = np.clip([start, end], *spans.extent)
    inside = spans.stations[slice(*np.searchsorted(spans.stations, [start, end]))]
    beside = _BESIDE_AN_EDGE / extrapolation.model.grading.fastest_decay
    peaks = [
        peak.x for name, peak in extrapolation.peaks.items() if name in ("force", "utilisation")
    ]
    return np.unique(
        [
            *np.linspace(start, end, _SAMPLES),
            *inside[:_MOST_STATIONS],
            *np.clip(np.add.outer([start, end], beside).ravel(), start, end),
            *(x for x in peaks if defect.start <= x <= defect.end),
        ]
    )


def rank_defects(extrapolation: Extrapolation) -> list[Defect]:
    """Returns the rope's defects with their worst forces, the most severe first."""
    defects, section = list(defects_of(extrapolation)), extrapolation.model.cross
    neighbours: list[list[int]] = [[] for _ in range(section.count)]
    for a, b in (section.neighbours - 1).tolist():
        neighbours[a].append(b)
        neighbours[b].append(a)

    probes = sorted(
        (x, n) for n, defect in enumerate(defects) for x in _points(extrapolation, defect)
    )
    locate = extrapolation.model.spans.locate
    for first in range(0, len(probes), _POINTS_AT_ONCE):
        batch = probes[first : first + _POINTS_AT_ONCE]
        left, right = (
            extrapolation.at(*locate(np.array([x for x, _ in batch]), side)) for side in SIDES
        )
        severity = right.force
        if section.breaking_force is not None:
            severity = np.maximum(left.utilisation, right.utilisation)
        for column, (x, number) in enumerate(batch):
            defect, force = defects[number], right.force[:, column]
            around = _around([cable - 1 for cable in defect.cables], neighbours, force)
            here = severity[around, column]  # of two mirror images, the first is named
            worst = around[int((here >= here.max() - 1e-9 * abs(here.max())).argmax())]
            if severity[worst, column] > defect.severity:
                defect.severity, defect.force = severity[worst, column], force[worst]
                defect.cable, defect.x = worst + 1, x
    return sorted(
        defects, key=lambda defect: (-float(f"{defect.severity:.9g}"), defect.kind != "break")
    )


def _around(cables: list[int], neighbours: list[list[int]], force: Floats) -> list[int]:
    """Returns the cables and their neighbours, and on past each one that has shed its load."""
    reached, frontier, shed = set(cables), list(cables), _SHED * force.mean()
    while frontier:
        for other in neighbours[frontier.pop()]:
            if other not in reached:
                reached.add(other)
                if force[other] < shed:
                    frontier.append(other)
    return sorted(reached)
