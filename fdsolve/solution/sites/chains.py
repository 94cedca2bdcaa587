"""Joins stretches that meet. Across a loop's seam, the joined one ends past the length."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from fdsolve.rope import Rope
from fdsolve.scheme.model import Slack
from fdsolve.solution.peaks.yielding import Yielded

T = TypeVar("T", Yielded, Slack)


@dataclass
class Chain:
    start: float
    end: float
    numbers: list[int]  # of the stretches in it


def chained(rope: Rope, stretches: Sequence[tuple[float, float]], reach: float) -> list[Chain]:
    """Joins the stretches that are no more than `reach` apart, in order along the rope."""
    chains: list[Chain] = []
    for number, (start, end) in sorted(enumerate(stretches), key=lambda item: item[1][0]):
        if chains and start <= chains[-1].end + reach:
            chains[-1].end = max(chains[-1].end, end)
            chains[-1].numbers.append(number)
        else:
            chains.append(Chain(start, end, [number]))
    course = rope.course
    while len(chains) > 1:
        first, last = chains[0], chains[-1]
        if first.start + course.period > last.end + reach:
            break
        last.end = max(last.end, course.shifted(first.end, 1))
        last.numbers += chains.pop(0).numbers
    return chains


def across_the_seam(
    rope: Rope, stretches: Sequence[T], member: Callable[[T], object]
) -> tuple[T, ...]:
    """Joins each member's two parts at a loop's seam, unless the member is None."""
    if math.isinf(rope.course.period):
        return tuple(stretches)
    heads = {member(s): s for s in stretches if s.start <= 0 and s.end < rope.length}
    heads.pop(None, None)
    tails = {s: heads[member(s)] for s in stretches if s.end >= rope.length and member(s) in heads}
    return tuple(
        replace(s, end=rope.course.shifted(tails[s].end, 1)) if s in tails else s
        for s in stretches
        if s not in tails.values()
    )
