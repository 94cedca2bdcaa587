"""Turns a rope's load cases into as few distinct ropes as will do, and gives its undamaged twin."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fdsolve.rope import Break, Drum, Load, LoadCase, Rope, Transition, Zone
from fdsolve.rope.description import has_outside_forces, has_plain_ends, required_for_tearing
from fdsolve.rope.parts.materials import GRAVITY
from fdsolve.rope.parts.service import STEADY
from fdsolve.scheme.model import Model
from fdsolve.solution.sites.defects import as_built
from fdsolve.solvers.local.reach import reach
from fdsolve.studies.assess.outcome import Demand

_UNFELT = 2e-4  # A splice and a defect that feel less of each other are as good as apart.
_SPLICES_APART = 2.5e-5  # The same for two splices, of which there may be very many.


@dataclass(frozen=True)
class Standing:
    """How the rope stands in some load cases, but for a bend that it runs through."""

    tension: float  # the unit of its loads
    keeps_drums: bool = True  # A load case's bend replaces the case's own of its kind.
    keeps_transitions: bool = True

    def applied_to(self, rope: Rope) -> Rope:
        return rope.replace(
            load=Load(total=self.tension),
            drums=rope.drums if self.keeps_drums else (),
            transitions=rope.transitions if self.keeps_transitions else (),
        )


@dataclass(frozen=True)
class InService:
    """One load case."""

    demand: Demand
    standing: Standing
    bend: Drum | Transition | None

    @property
    def load(self) -> float:
        """Its own load, as a factor on the unit."""
        return self.demand.tension / self.demand.unit

    @property
    def required_load(self) -> float:
        """The load under which it must neither part nor tear."""
        return self.load * max(self.demand.limit, self.demand.tearing_limit)


def in_service(model: Model) -> Iterator[InService]:
    """Yields the case itself, and then its load cases."""
    rope = model.rope
    tearing = required_for_tearing(rope)
    # If the tension is the only force, a strength does not depend on it, and is found once.
    only_tension = not (rope.has_weight or has_outside_forces(rope)) and has_plain_ends(rope)
    for case in (None, *rope.load_cases):
        own = _tension(model, case)
        unit = model.tension if only_tension else own
        standing = Standing(
            unit,
            not (case and case.drum and rope.drums),
            not (case and case.transition and rope.transitions),
        )
        required = (case and case.required_safety_factor) or rope.required_safety_factor
        tension = own * (1 + case.acceleration / GRAVITY) if case else own
        demand = Demand(case.name if case else STEADY, unit, tension, required, tearing or required)
        yield InService(demand, standing, (case.transition or case.drum) if case else None)


def _tension(model: Model, case: LoadCase | None) -> float:
    """Returns the tension of a load case at rest."""
    if case is None or case.load is None:
        return model.tension
    if case.load.per_cable:
        return case.load.per_cable * model.spans.loaded_cables
    tension = model.rope.replace(load=case.load, breaks=(), zones=()).end_tension
    assert tension is not None  # a load case takes no elongation
    return tension


def undamaged(rope: Rope, tension: float) -> Rope:
    """Returns the rope as it was built, under that tension. It is made as short as will do."""
    zones = [built for built in map(as_built, rope.zones) if built]
    sound = rope.replace(breaks=(), zones=zones, load=Load(total=tension))
    runs_through_bend = any(case.drum or case.transition for case in rope.load_cases)
    uniform = len(rope.cross_section.stretches) == 1 and not (zones or runs_through_bend)
    if uniform and _same_all_along(rope) and has_plain_ends(rope) and rope.sideways == "held":
        return sound.replace(length=math.inf, ends=None)  # its ends make no difference
    return without_twin_splices(sound)


def _same_all_along(rope: Rope) -> bool:
    """Tells whether nothing but its damage and its splices sets one place apart from another."""
    return not (rope.has_weight or rope.drums or rope.transitions or has_outside_forces(rope))


def without_twin_splices(rope: Rope) -> Rope:
    """Returns the rope with only one of those splices that are alike and far from all else.

    The rope's strength stays the same, and each splice that is left out saves much of a solve.
    """
    joints = rope.body.joints
    if len(joints) < 2 or not _same_all_along(rope):
        return rope
    length, course = rope.cross_section.transfer_length, rope.course
    # Each thing that a splice may feel: its start, its end, and how far it reaches
    splices = [(j.start, j.end, reach(2 * length, _SPLICES_APART)) for j in joints]
    ends = [(x, x, reach(2 * length, _SPLICES_APART)) for x in course.ends]
    items: list[Break | Zone] = [*rope.breaks, *rope.zones]
    damage = [
        (own.start, own.end, reach((len(own.cords) + 2) * length + own.end - own.start, _UNFELT))
        for own in map(rope.reach_of, items)
    ]
    start, end, reaches = np.array([*splices, *ends, *damage]).T
    if not np.isfinite(reaches).all():
        return rope
    kinds = {}
    for joint in joints:
        apart = course.distances(start, end, joint.start, joint.end)
        alone = np.count_nonzero(apart <= reaches) == 1
        kinds[replace(joint.splice, start=0.0) if alone else joint.splice] = joint
    return rope.replace(
        splices=[replace(rope.splices[j.number - 1], id=j.id) for j in kinds.values()]
    )
