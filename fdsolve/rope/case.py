"""A whole rope case."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any, Literal, Self

from fdsolve._rules import Rules
from fdsolve.diagnostics import Diagnostic
from fdsolve.errors import CaseError, Problem
from fdsolve.rope.arrangement import resolution
from fdsolve.rope.belt import PART_NAMES, Belt, Parts, still_assumed, supply, supply_again
from fdsolve.rope.consistency import check_together, extents_on
from fdsolve.rope.cross_section import CrossSection, build_cross_section
from fdsolve.rope.doubts import doubts
from fdsolve.rope.history import TEXTS, History
from fdsolve.rope.layouts import Layout
from fdsolve.rope.materials import Cable, Rubber
from fdsolve.rope.parts import Break, Drum, Load, Zone
from fdsolve.rope.placement import select
from fdsolve.rope.selection import Selection, frozen

METHODS = ("auto", "spsolve", "condensed")
ENDS = ("clamped", "open")


@dataclass(frozen=True)
class Rope:
    """A rope with its damage and its load. An infinite one has `length=math.inf`.

    With `ends="loop"` it is closed on itself: x = length is x = 0.
    """

    layout: Layout
    cable: Cable
    rubber: Rubber
    length: float
    load: Load
    _: KW_ONLY
    ends: tuple[str, str] | Literal["loop"] | None = None
    breaks: Sequence[Break] = ()
    zones: Sequence[Zone] = ()
    drums: Sequence[Drum] = ()
    title: str = ""
    tolerance: float = 1e-4
    method: str = "auto"
    required_safety_factor: float | None = None
    belt: Belt | None = None
    history: History = field(default=History(), compare=False, repr=False)
    # The history as text: the values that the belt supplied, and what reading the files found
    assumed: Sequence[str] = field(default=(), compare=False, repr=False)
    notes: Sequence[str] = field(default=(), compare=False, repr=False)
    warnings: Sequence[str] = field(default=(), compare=False, repr=False)
    reading: Sequence[str] = field(default=(), compare=False, repr=False)
    # The sheet, columns and ignore with which its list was read
    listed: Mapping[str, Any] = field(default_factory=dict, compare=False, repr=False)

    def __post_init__(self) -> None:
        with Rules(self) as rules:
            if not isinstance(self.layout, Layout):
                rules.fail("layout", "expected a Flat, Grid, Hex, Tube, Custom or Splice")
            for name, kind in (("cable", Cable), ("rubber", Rubber), ("load", Load)):
                rules.kind(name, kind)
            rules.kind("title", str)
            for name, item in (("breaks", Break), ("zones", Zone), ("drums", Drum)):
                rules.items(name, item)
            for name in ("assumed", "notes", "warnings", "reading"):
                rules.items(name, str)
            if self.length != math.inf:
                rules.number("positive", "length")
            rules.number("positive", "required_safety_factor", optional=True)
            if self.belt is not None:
                rules.kind("belt", Belt)
            if isinstance(self.ends, str):
                if not self.loop:
                    expected = "expected 'loop', or two of 'clamped' and 'open'"
                    rules.fail("ends", f"found {self.ends!r}, {expected}")
            elif self.ends is not None:
                ends = rules.items("ends")
                if len(ends) != 2 or any(end not in ENDS for end in ends):
                    rules.fail("ends", f"found {ends!r}, expected two of 'clamped' and 'open'")
            try:
                Settings(self.tolerance, self.method)
            except CaseError as error:
                rules.problems += error.problems
        with Rules(self) as rules:
            self._settle_history(rules)
            check_together(self, rules)

    def _settle_history(self, rules: Rules) -> None:
        history = self.history
        for name in TEXTS:
            history = history.with_texts(name, getattr(self, name))
            rules.store(name, history.texts(name))
        if history.assumptions:
            assumptions = still_assumed(self.belt, self._parts) if self.belt else ()
            history = dataclasses.replace(history, assumptions=assumptions)
            rules.store("assumed", tuple(map(str, assumptions)))
        rules.store("history", history)

    @classmethod
    def from_belt(
        cls,
        belt: Belt,
        length: float,
        load: Load,
        *,
        layout: Layout | Mapping[str, Any] | None = None,
        cable: Cable | Mapping[str, Any] | None = None,
        rubber: Rubber | Mapping[str, Any] | None = None,
        **fields: Any,
    ) -> Self:
        """A rope whose parts the belt supplies. Give a part whole, or a dict of what is known."""
        if not isinstance(belt, Belt):
            raise CaseError(Problem(("belt",), f"found {belt!r}, expected a Belt"))
        parts = supply(belt, layout, cable, rubber)
        history = History(assumptions=parts.assumed)
        return cls(*parts[:3], length, load, belt=belt, history=history, **fields)

    @property
    def _parts(self) -> Parts:
        return Parts(self.layout, self.cable, self.rubber, self.history.assumptions)

    @property
    def open_ends(self) -> tuple[bool, bool]:
        """Whether the rope goes on for ever beyond its start, and beyond its end."""
        if isinstance(self.ends, str):
            return False, False
        if math.isinf(self.length):
            return True, True
        start, end = self.ends or ("clamped", "clamped")
        return start == "open", end == "open"

    @property
    def loop(self) -> bool:
        """Whether the rope is closed on itself."""
        return self.ends == "loop"

    @property
    def end_tension(self) -> float | None:
        """The tension at the loaded end, N, if the load gives it: as a total, or per width."""
        if self.load.per_width and self.belt:
            return self.load.per_width * self.belt.width
        return self.load.total

    @property
    def linear(self) -> bool:
        """Whether the rubber never yields and the cables never go slack."""
        return self.rubber.linear and self.cable.compression_ratio == 1

    @cached_property
    def cross_section(self) -> CrossSection:
        """The cables and links that the layout stands for."""
        return build_cross_section(self.layout, self.cable, self.rubber, extents_on(self))

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """What reading its files found, and what the description alone gives cause for."""
        return (*self.history.diagnostics, *doubts(self.layout, self.cross_section, self.loop))

    def cable_numbers(self, selection: Selection) -> list[int]:
        """The numbers of the cables that a break or a zone names."""
        return select(self.layout, frozen(selection))

    def replace(self, **changes: Any) -> Self:
        """A checked copy with some fields changed. A new `belt` supplies its own assumed values."""
        history = changes.pop("history", self.history)
        for name in TEXTS.keys() & changes.keys():
            history = history.without(name)
        if "assumed" in changes and tuple(changes["assumed"]) != self.assumed:
            history = dataclasses.replace(history, assumptions=())
        if self.belt and isinstance(changes.get("belt"), Belt):
            given = {name: changes[name] for name in PART_NAMES if name in changes}
            kept = tuple(item for item in history.assumptions if item.part not in given)
            parts = supply_again(changes["belt"], self._parts._replace(**given, assumed=kept))
            changes |= dict(zip(PART_NAMES, parts, strict=False)) | {"assumed": ()}
            history = dataclasses.replace(history, assumptions=parts.assumed)
        texts: dict[str, Any] = dict.fromkeys(TEXTS, ())  # the history gives them again
        return dataclasses.replace(self, **(texts | changes), history=history)

    def with_break(self, cable: Selection, at: float, length: float = 0.0) -> Self:
        """A copy with one more break."""
        return self.replace(breaks=(*self.breaks, Break(cable, at, length)))

    def with_zone(self, zone: Zone) -> Self:
        """A copy with one more zone."""
        return self.replace(zones=(*self.zones, zone))


def rounding(rope: Rope, x: Any) -> Any:
    """Positions closer than this to x are x."""
    return resolution(rope.cable.diameter, x)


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
