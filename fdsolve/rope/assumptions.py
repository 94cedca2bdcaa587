"""The values that a user did not give, and that move a rope's answer."""

from fdsolve.diagnostics import Assumption
from fdsolve.rope.belt import assumed_edge
from fdsolve.rope.case import Rope


def assumptions_of(rope: Rope) -> tuple[Assumption, ...]:
    edge = assumed_edge(rope.belt, rope.layout, rope.cable, rope.rubber)
    return (*rope.history.assumptions, edge) if edge else rope.history.assumptions
