"""The values that a user did not give, and that move a rope's answer."""

from fdsolve.diagnostics import Assumption
from fdsolve.rope.case import Rope


def assumptions_of(rope: Rope) -> tuple[Assumption, ...]:
    return rope.history.assumptions
