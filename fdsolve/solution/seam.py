"""On a loop, makes one of the two parts into which the seam cuts a stretch."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

from fdsolve.rope import Rope
from fdsolve.scheme.model import Slack
from fdsolve.solution.yielding import Yielded

T = TypeVar("T", Yielded, Slack)


def across_the_seam(
    rope: Rope, stretches: Sequence[T], member: Callable[[T], object]
) -> tuple[T, ...]:
    """Its `end` then lies past the length. A stretch whose member is None ends at the seam."""
    if not rope.loop:
        return tuple(stretches)
    heads = {member(s): s for s in stretches if s.start <= 0 and s.end < rope.length}
    heads.pop(None, None)
    tails = {s: heads[member(s)] for s in stretches if s.end >= rope.length and member(s) in heads}
    return tuple(
        replace(s, end=rope.length + tails[s].end) if s in tails else s
        for s in stretches
        if s not in tails.values()
    )
