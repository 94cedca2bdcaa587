"""A whole rope case."""

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any, Self

from fdsolve._rules import Rules
from fdsolve._words import metres
from fdsolve.errors import CaseError
from fdsolve.rope.cross_section import CrossSection, build_cross_section
from fdsolve.rope.layouts import Layout
from fdsolve.rope.parts import Break, Cable, Drum, Load, Rubber, Zone
from fdsolve.rope.placement import Placement, select
from fdsolve.rope.selection import Selection, frozen

METHODS = ("auto", "spsolve", "condensed")
ENDS = ("clamped", "open")


@dataclass(frozen=True)
class Rope:
    """A rope with its damage and its load. An endless one has `length=math.inf`."""

    layout: Layout
    cable: Cable
    rubber: Rubber
    length: float
    load: Load
    _: KW_ONLY
    ends: tuple[str, str] | None = None
    breaks: Sequence[Break] = ()
    zones: Sequence[Zone] = ()
    drums: Sequence[Drum] = ()
    title: str = ""
    tolerance: float = 1e-4
    method: str = "auto"
    notes: Sequence[str] = field(default=(), compare=False, repr=False)
    # From reading its files: doubts that may change the answer, and an account of each list
    warnings: Sequence[str] = field(default=(), compare=False, repr=False)
    reading: Sequence[str] = field(default=(), compare=False, repr=False)

    def __post_init__(self) -> None:
        with Rules(self) as rules:
            if not isinstance(self.layout, Layout):
                rules.fail("layout", "expected a Flat, Grid, Hex, Tube or Custom")
            for name, kind in (("cable", Cable), ("rubber", Rubber), ("load", Load)):
                rules.kind(name, kind)
            rules.kind("title", str)
            for name, item in (("breaks", Break), ("zones", Zone), ("drums", Drum)):
                rules.items(name, item)
            for name in ("notes", "warnings", "reading"):
                rules.items(name, str)
            if self.length != math.inf:
                rules.number("positive", "length")
            if self.ends is not None:
                ends = rules.items("ends")
                if len(ends) != 2 or any(end not in ENDS for end in ends):
                    rules.fail("ends", f"found {ends!r}, expected two of 'clamped' and 'open'")
            try:
                Settings(self.tolerance, self.method)
            except CaseError as error:
                rules.problems += error.problems
        with Rules(self) as rules:
            self._check_ends(rules)
            placement = Placement(self.layout, self.length)
            rules.problems += [*placement.breaks(self.breaks), *placement.zones(self.zones)]
            try:
                rules.problems += placement.drums(self.drums, self.cross_section.stack_height)
            except CaseError as error:
                rules.problems += error.problems

    def _check_ends(self, rules: Rules) -> None:
        if math.isinf(self.length) and "clamped" in (self.ends or ()):
            rules.fail("ends", "an infinite rope has two open ends; give a length to clamp one")
        before, after = self.open_ends
        for number, zone in enumerate(self.zones, 1):
            for name, x, is_open in (("end", 0.0, before), ("start", self.length, after)):
                edge = getattr(zone, name)
                if not is_open and edge is not None and abs(edge - x) <= rounding(self, x):
                    message = f"found {metres(x)}, which leaves the zone no length on the rope"
                    rules.fail(("zones", number, name), message)
        if not (before or after):
            return
        remedy = "give a finite length and clamp both ends"
        if self.cable.weight:
            message = f"a rope with an open end would weigh without limit; {remedy}, or drop weight"
            rules.fail(("cable", "weight"), message)
        if self.load.elongation is not None:
            message = (
                f"an elongation needs two clamps, but an end is open; {remedy}, or give a force"
            )
            rules.fail(("load", "elongation"), message)

    @property
    def open_ends(self) -> tuple[bool, bool]:
        """Whether the rope goes on for ever beyond its start, and beyond its end."""
        if math.isinf(self.length):
            return True, True
        start, end = self.ends or ("clamped", "clamped")
        return start == "open", end == "open"

    @cached_property
    def cross_section(self) -> CrossSection:
        """The cables and links that the layout stands for."""
        return build_cross_section(self.layout, self.cable, self.rubber)

    def cable_numbers(self, selection: Selection) -> list[int]:
        """The numbers of the cables that a break or a zone names."""
        return select(self.layout, frozen(selection))

    def replace(self, **changes: Any) -> Self:
        """A checked copy with some fields changed."""
        return dataclasses.replace(self, **changes)

    def with_break(self, cable: Selection, at: float, length: float = 0.0) -> Self:
        """A copy with one more break."""
        return self.replace(breaks=(*self.breaks, Break(cable, at, length)))

    def with_zone(self, zone: Zone) -> Self:
        """A copy with one more zone."""
        return self.replace(zones=(*self.zones, zone))


def rounding(rope: Rope, x: Any) -> Any:
    """Positions closer than this to x are x."""
    return 1e-7 * rope.cable.diameter + 2e-13 * abs(x)


@dataclass(frozen=True)
class Settings:
    """How a rope is to be solved."""

    tolerance: float
    method: str

    def __post_init__(self) -> None:
        with Rules(self) as rules:
            rules.number("positive", "tolerance")
            if not rules.problems and self.tolerance >= 1:
                rules.fail("tolerance", f"found {self.tolerance:g}, expected a share below 1")
            rules.choice("method", METHODS)
