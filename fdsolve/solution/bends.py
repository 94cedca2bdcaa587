"""What a drum or a transition does to the plain belt, and a designer's rule of thumb for it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from fdsolve.rope import Drum, Load, Rope, Transition
from fdsolve.rope.case import Settings
from fdsolve.rope.parts.layouts import belt_row
from fdsolve.scheme.model import Model
from fdsolve.solution.rope import RopeSolution
from fdsolve.solution.solving import solve_model


def plain_belt_in(rope: Rope, bend: Drum | Transition) -> RopeSolution:
    """Returns the endless, undamaged and linear belt, with that bend from x = 0 on."""
    bend = replace(bend, start=0.0)
    plain = Rope(
        belt_row(rope.layout) or rope.layout,
        replace(rope.cable, weight=0.0),
        rope.rubber,
        math.inf,
        Load(per_cable=1e-3 * rope.cable.axial_stiffness),  # the bend's share does not depend on it
        drums=[bend] if isinstance(bend, Drum) else [],
        transitions=[bend] if isinstance(bend, Transition) else [],
    )
    return solve_model(Model(plain).linearised(), Settings(1e-5, "auto"))


@dataclass(frozen=True)
class EdgeTension:
    """By how much the edge's tension exceeds the centre's in mid-transition, N per m of width."""

    shear_lag: float
    rule_of_thumb: float | None  # None where the lift is outside the rule's range


def edge_tension(rope: Rope, transition: Transition) -> EdgeTension | None:
    """Returns None unless the belt is one row of equal cords."""
    layout = belt_row(rope.layout)
    if layout is None:
        return None
    force = plain_belt_in(rope, transition).force(transition.length / 2)
    width = rope.belt.width if rope.belt else layout.cables * layout.pitch
    modulus = rope.cable.axial_stiffness / layout.pitch
    ours = float(force[0] - force[len(force) // 2]) / layout.pitch
    return EdgeTension(ours, _rule_of_thumb(transition, width, modulus))


def _rule_of_thumb(transition: Transition, width: float, modulus: float) -> float | None:
    """Returns by how much the edge's tension per width exceeds the centre's, N/m.

    The formula follows the library eytelwein 0.1.9. It covers a pulley that is lifted by no more
    than a third of the trough's depth; for any other the answer is None.
    """
    length, lift, trough = transition.length, transition.lift, transition.trough
    side = (width - transition.centre_roll) / 2
    depth = side * math.sin(trough)
    if not 0 <= lift <= depth / 3 or depth <= 0:
        return None
    along = lift * math.sin(trough) + side * math.cos(trough)
    edge = float(np.sqrt(length**2 + lift**2 + 2 * side**2 - 2 * side * along))
    return modulus * (edge - length) / (length + 90 * (depth - lift) * (1 - lift / depth))
