"""Follows the breaks marked sudden as they let go, in each load case."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

from fdsolve._types import Progress
from fdsolve.diagnostics import Diagnostic, doubt, note
from fdsolve.errors import CaseError, FdsolveError
from fdsolve.rope import Custom, Drum, End, Load, Rope, Transition
from fdsolve.rope.description import required_for_snap, stated_ends
from fdsolve.studies.assess.strength import CaseStrength, InAllCases
from fdsolve.studies.transient.belt_ends import ready_to_snap
from fdsolve.studies.transient.diagnosis import of_duration, of_shear
from fdsolve.studies.transient.motion import LeastSafety, Motion


@dataclass(frozen=True)
class Snap:
    """What `transient` gives for the breaks marked sudden. By default, they were not followed."""

    safety: LeastSafety | None = None
    error: float = 0.0
    needs: tuple[str, ...] = ()  # what the case lacks for following them
    diagnostics: tuple[Diagnostic, ...] = ()


def snaps_of(found: InAllCases, progress: Progress) -> list[Snap]:
    """Returns the snap in each load case: the worst of those with its bend near and far."""
    rope, steady = found.case, found.cases[0].demand.tension
    if needs := _needs(rope):
        asked = [doubt("snap-not-judged", needs=needs)] if required_for_snap(rope) else []
        return [Snap(needs=needs, diagnostics=tuple(asked))] * len(found.cases)

    @cache
    def follow(tension: float, gravity: float, bend: Drum | Transition | None) -> Snap:
        try:
            loaded = rope if tension == steady else rope.replace(load=Load(total=tension))
            return _followed(_in_bend(_heavier(loaded, gravity), bend), progress)
        except FdsolveError as error:
            told = doubt if required_for_snap(rope) else note
            failed = told("snap-failed", cause=str(error))
            return Snap(needs=("a case that `transient` solves",), diagnostics=(failed,))

    def worst(case: CaseStrength) -> Snap:
        demand = case.demand
        gravity = demand.tension / demand.unit if rope.has_weight else 1.0
        snaps = (follow(demand.tension, gravity, bend) for bend in _bends(found, case))
        # One that could not be followed may be the worst.
        return min(snaps, key=lambda snap: snap.safety.value if snap.safety else -math.inf)

    return [worst(case) for case in found.cases]


def _needs(rope: Rope) -> tuple[str, ...]:
    if not any(item.sudden for item in rope.breaks):
        return ("a break that is sudden",)
    return () if rope.cross_section.mass.all() else ("cable.mass",)


def _heavier(rope: Rope, gravity: float) -> Rope:
    """Returns the rope with its weight raised by this factor, as by an acceleration.

    Its masses stay, so those that it took from its weights are written out.
    """
    if gravity == 1:
        return rope
    ends = [end for end in stated_ends(rope) or () if isinstance(end, End)]
    pulled = any(item.force for end in ends for item in end.cables)
    if pulled or any(zone.load != 0 for zone in rope.zones):
        raise CaseError(
            "A snap is not followed under an acceleration that raises other forces too."
        )
    cable, layout = rope.cable, rope.layout
    if isinstance(layout, Custom):
        cords = [
            replace(cord, weight=gravity * cord.weight, mass=float(mass)) if cord.weight else cord
            for cord, mass in zip(layout.cables, rope.cross_section.mass, strict=True)
        ]
        layout = replace(layout, cables=cords)
    cable = replace(cable, weight=gravity * cable.weight, mass=cable.mass_per_length)
    return rope.replace(layout=layout, cable=cable)


def _bends(found: InAllCases, case: CaseStrength) -> Iterator[Drum | Transition | None]:
    """Yields a moving bend far away, centred on each sudden break, and where it is worst for it."""
    yield None
    if case.bend is None:
        return
    rope = found.case
    for x in dict.fromkeys(item.at for item in rope.breaks if item.sudden):
        starts = [x - case.bend_length / 2]
        for site, capacity in zip(found.sites, case.sites, strict=True):
            if site.holds(x) and (worst := capacity.parting.steps[0].bend) is not None:
                starts.append(worst)
        for start in starts:
            yield replace(case.bend, start=rope.course.fitted(start, case.bend_length))


def _in_bend(rope: Rope, bend: Drum | Transition | None) -> Rope:
    """Returns the rope with this bend in place of its own of that kind."""
    if bend is None:
        return rope
    return (
        rope.replace(drums=[bend]) if isinstance(bend, Drum) else rope.replace(transitions=[bend])
    )


def _followed(rope: Rope, progress: Progress) -> Snap:
    motion = Motion(ready_to_snap(rope, None, progress), progress=progress)
    warnings = [
        *([motion.shortfall] if motion.shortfall else []),
        *of_duration(motion),
        *of_shear(motion),
    ]
    safety, settled = motion.safety_factor, motion.after.safety_factor
    if safety and settled and settled.value < safety.value:  # the run never got so far
        warnings.append(note("settled-weaker", safety=settled))
    states = tuple(item.in_state("snap") for item in warnings)
    return Snap(safety, motion.error_estimate, (), states)
