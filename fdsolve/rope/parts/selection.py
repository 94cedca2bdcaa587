"""The ways to name cables: a number, a range, a place in a grid, 'all', or a list of those."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from fdsolve._rules import as_whole
from fdsolve._words import quoted
from fdsolve.errors import CaseError

Selection: TypeAlias = "int | str | Place | Sequence[Selection]"
_RANGE = re.compile(r"\s*([0-9]{1,9})\s*(?:-\s*([0-9]{1,9})\s*)?")


@dataclass(frozen=True)
class Place:
    """Some cables of a grid, named by their place in it.

    Args:
        position: Their position in a layer, from 1: a number, a range such as "3-5", or a list.
        layer: Their layer, from 1 for the lowest, given likewise.
    """

    position: Selection
    layer: Selection

    def __post_init__(self) -> None:
        object.__setattr__(self, "position", frozen(self.position))
        object.__setattr__(self, "layer", frozen(self.layer))


def frozen(selection: Any) -> Selection:
    """Returns the selection with its lists made tuples."""
    selection = as_whole(selection)
    if isinstance(selection, Iterable) and not isinstance(selection, str | dict):
        return tuple(frozen(item) for item in selection)
    return selection  # type: ignore[no-any-return]  # `resolve` refuses what is no selection


def resolve(
    selection: Selection, count: int, per_layer: int | None = None, noun: str = "cable"
) -> list[int]:
    """Returns the cables' numbers, from 1, in the order given and each once."""
    if isinstance(selection, tuple) and selection:
        numbers = (n for item in dict.fromkeys(selection) for n in resolve(item, count, per_layer))
        return list(dict.fromkeys(numbers))
    if isinstance(selection, Place):
        if per_layer is None:
            raise CaseError("only a grid takes {position, layer}; give the cable's number")
        positions = resolve(selection.position, per_layer, noun="position")
        layers = resolve(selection.layer, count // per_layer, noun="layer")
        return [(layer - 1) * per_layer + i for layer in layers for i in positions]
    first, last = _bounds(selection, count)
    for number in (first, last):
        if not 1 <= number <= count:
            raise CaseError(f"there is no {noun} {number}; expected a number from 1 to {count}")
    if last < first:
        raise CaseError(f"found the range {first}-{last}, expected {last}-{first}")
    return list(range(first, last + 1))


def _bounds(selection: object, count: int) -> tuple[int, int]:
    if type(selection) is int:
        return selection, selection
    if isinstance(selection, str):
        if selection.strip().lower() == "all":
            return 1, count
        if match := _RANGE.fullmatch(selection):
            return int(match[1]), int(match[2] or match[1])
    raise CaseError(
        f"found {quoted(selection)}, expected a cable's number, a range such as 3-5, "
        "a list of those, or all"
    )
