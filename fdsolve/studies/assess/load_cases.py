"""Each load case of a rope, with as few solves as they can share."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from fdsolve._types import Progress
from fdsolve.rope import Load, LoadCase, Rope
from fdsolve.rope.description import required_for_tearing
from fdsolve.rope.parts.service import STEADY
from fdsolve.scheme.model import Model
from fdsolve.solution.sites.grouping import Site, find_sites
from fdsolve.solution.solving import resolved_for
from fdsolve.solvers.direct import LinearSolver
from fdsolve.studies.assess.baseline import FINE, Baseline
from fdsolve.studies.assess.bend import MovingBend
from fdsolve.studies.assess.outcome import Demand
from fdsolve.studies.assess.sites import SiteCascades
from fdsolve.studies.assess.states import State

_APART = 200.0  # transfer lengths, beyond which one sound splice does not feel another


@dataclass(frozen=True)
class InService:
    demand: Demand
    state: State


def in_service(
    rope: Rope, solver: LinearSolver | None, progress: Progress, sequences: bool = True
) -> list[InService]:
    """Returns the case itself, and then its load cases. All have the same sites.

    Without `sequences`, no cascade is followed further than its strength needs.
    """
    rope = resolved_for(rope, min(rope.tolerance, FINE))
    baseline = Baseline(Model(rope), solver, progress)
    sites = find_sites(baseline.solution.extrapolation)
    steady = State(SiteCascades(baseline, sites, sequences))
    tension = baseline.model.tension
    states: dict[object, State] = {}
    cases = [InService(_demand(rope, STEADY, tension, tension, None), steady)]
    for case in rope.load_cases:
        own = _tension(baseline, case.load) if case.load else tension
        # Without weight a strength does not depend on the working load, so it is found once.
        unit = own if rope.has_weight else tension
        replaced = bool(case.drum and rope.drums), bool(case.transition and rope.transitions)
        if unit == tension and not any(replaced):
            still = steady
        else:
            if (unit, replaced) not in states:
                states[unit, replaced] = _still(baseline, case, unit, sites)
            still = states[unit, replaced]
        state, part = still, case.transition or case.drum
        if part:
            running = State(still.local, MovingBend(rope, part), still)
            state = states.setdefault((unit, replaced, part), running)
        cases.append(
            InService(_demand(rope, case.name, unit, own, case.required_safety_factor), state)
        )
    return cases


def _demand(rope: Rope, name: str, unit: float, tension: float, own: float | None) -> Demand:
    required = own or rope.required_safety_factor
    tearing = required_for_tearing(rope)
    return Demand(name, unit, tension, required, tearing or required)


def _tension(baseline: Baseline, load: Load) -> float:
    if load.per_cable:
        return load.per_cable * baseline.model.spans.loaded_cables
    tension = baseline.rope.replace(load=load, breaks=(), zones=()).end_tension
    assert tension is not None  # a load case takes no elongation
    return tension


def _still(baseline: Baseline, case: LoadCase, tension: float, sites: Sequence[Site]) -> State:
    """Returns the rope under that tension. A load case's bend replaces the case's of its kind."""
    rope = baseline.rope
    rope = rope.replace(
        load=Load(total=tension),
        drums=() if case.drum else rope.drums,
        transitions=() if case.transition else rope.transitions,
    )
    other = Baseline(Model(rope), baseline.solver, baseline.progress)
    return State(SiteCascades(other, sites, sequences=False))


def undamaged(rope: Rope, tension: float) -> Rope:
    """Returns the rope without breaks and zones, and with only one of splices that are alike."""
    sound = rope.replace(breaks=(), zones=(), load=Load(total=tension))
    joints, clear = rope.body.joints, _APART * rope.cross_section.transfer_length
    if rope.has_weight or rope.drums or rope.transitions:
        return sound
    runs_through_bend = any(case.drum or case.transition for case in rope.load_cases)
    if len(rope.cross_section.stretches) == 1 and not runs_through_bend:
        return sound.replace(length=math.inf, ends=None)  # its ends make no difference
    if len(joints) < 2:
        return sound
    places = [joint.start for joint in joints]
    if rope.loop:
        bounds = [rope.course.shifted(places[-1], -1), *places, rope.course.shifted(places[0], 1)]
    else:
        bounds = [-math.inf if rope.open_ends[0] else 0.0, *places, rope.length]
    kinds = {}
    for joint, before, after in zip(joints, bounds, bounds[2:], strict=False):
        alone = min(joint.start - before, after - joint.end) > clear
        kinds[replace(joint.splice, start=0.0) if alone else joint.splice] = joint
    return sound.replace(
        splices=[replace(rope.splices[j.number - 1], id=j.id) for j in kinds.values()]
    )
