"""Joins stretches that meet. Across a loop's seam, the joined one ends past the length."""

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
    """Those no more than `reach` apart become one. They come in order along the rope."""
    found: list[Chain] = []
    for number, (start, end) in sorted(enumerate(stretches), key=lambda item: item[1][0]):
        if found and start <= found[-1].end + reach:
            found[-1].end = max(found[-1].end, end)
            found[-1].numbers.append(number)
        else:
            found.append(Chain(start, end, [number]))
    while rope.loop and len(found) > 1 and found[0].start + rope.length <= found[-1].end + reach:
        found[-1].end = max(found[-1].end, found[0].end + rope.length)
        found[-1].numbers += found.pop(0).numbers
    return found


def across_the_seam(
    rope: Rope, stretches: Sequence[T], member: Callable[[T], object]
) -> tuple[T, ...]:
    """Each member's two parts at the seam become one, unless the member is None."""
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
