"""The rubber around the outermost cables."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from fdsolve._rules import Rules, number_fault
from fdsolve._words import suggestion
from fdsolve.errors import CaseError

SIDES = ("top", "bottom", "edge")


@dataclass(frozen=True)
class Cover:
    """The rubber beyond the outermost cables' surfaces, from which its stiffness is computed.

    A rectangular section needs all three lengths, a tube `top` and `bottom`, and a hexagon one.
    A belt supplies what is left out, from its own covers and its width.

    Args:
        top: The rubber above the cables, or outside a tube or a hexagon, m.
        bottom: The rubber below them, or inside a tube, m.
        edge: The rubber at either side, m.

    Raises:
        CaseError: If a length is not above zero, or if none is given.
    """

    top: float | None = None
    bottom: float | None = None
    edge: float | None = None

    def __post_init__(self) -> None:
        with Rules(self) as rules:
            rules.number("positive", *SIDES, optional=True)
            if not self.given:
                rules.fail((), "found no length, expected one, or top, bottom and edge")

    @property
    def given(self) -> dict[str, float]:
        """The lengths that are given, m, by the name of their side."""
        return {side: getattr(self, side) for side in SIDES if getattr(self, side) is not None}


def store_cover(rules: Rules, value: Any) -> None:
    """Stores the field `cover` as a `Cover`; it may be given as one length, or as a mapping."""
    if isinstance(value, Cover | None):
        return
    if not isinstance(value, Mapping):
        if expected := number_fault(value, "positive"):
            rules.fail("cover", f"found {value!r}, expected {expected}, or a Cover")
            return
        value = dict.fromkeys(SIDES, value)
    if unknown := [str(side) for side in value if side not in SIDES]:
        rules.fail(("cover", unknown[0]), f"unknown key; {suggestion(unknown[0], SIDES)}")
        return
    try:
        rules.store("cover", Cover(**value))
    except CaseError as error:
        for problem in error.problems:
            rules.fail(("cover", *problem.key), problem.message)
