"""A whole rope case."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

from fdsolve._rules import Rules
from fdsolve.diagnostics import Diagnostic
from fdsolve.errors import CaseError, Problem
from fdsolve.rope.checks.consistency import check_together
from fdsolve.rope.checks.doubts import WORDS, diagnose_description
from fdsolve.rope.description import Description
from fdsolve.rope.history import TEXTS, History
from fdsolve.rope.parts.along import Break, Drum, Load, Zone
from fdsolve.rope.parts.belt import PART_NAMES, Belt, Parts, still_assumed, supply, supply_again
from fdsolve.rope.parts.ends import END_KINDS, End
from fdsolve.rope.parts.layouts import Layout
from fdsolve.rope.parts.materials import Cable, Rubber
from fdsolve.rope.parts.selection import Selection
from fdsolve.rope.parts.service import LoadCase, RequiredFactors, Transition
from fdsolve.rope.parts.splice import BeltSplice
from fdsolve.rope.section.arrangement import resolution

METHODS = ("auto", "spsolve", "condensed")
SIDEWAYS = ("held", "free")
_LISTS = {
    "breaks": Break,
    "zones": Zone,
    "drums": Drum,
    "splices": BeltSplice,
    "transitions": Transition,
    "load_cases": LoadCase,
}


@dataclass(frozen=True)
class Rope(Description):
    """A rope or a belt, with its damage and its load.

    Args:
        layout: Where the cables lie.
        cable: The main cable.
        rubber: The rubber between the cables.
        length: Its length, m; `math.inf` for an endless one.
        load: The load on it.
        ends: Its start and its loaded end: each "clamped", "open", "equalised", or an `End` or a
            dict of its fields. Or "loop", if x = length is x = 0. By default a rope is clamped,
            unless it is endless.
        sideways: "held" if every cable stays straight, or "free" if the rope may shift and twist.
        splices: The splices of a flat belt.
        belt: The belt's rating and width. `Rope.from_belt` supplies the parts from them.
        title: Any text, which heads the reports.
        about: Your own labels and texts, such as who checked it, which head them too.
        breaks: The broken cables.
        zones: The stretches with other properties.
        age: The time since the load and the damage came, s; without it, the rubber is new.
        drums: The drums that it lies on.
        transitions: The transitions that it lies in.
        load_cases: The further states in which `assess` judges it.
        required_safety_factor: The factor that `assess` judges it against.
        required_factors: The same for the other limits.
        tolerance: The error allowed, as a share of the largest value.
        method: The linear solver: "auto", "spsolve" or "condensed".
        history: What reading its files found. `load` fills this and the next five.
        assumed: The values that its belt supplied, as sentences.
        notes: The notes on reading its files.
        warnings: The doubts on reading them.
        reading: The account of each list's rows.
        listed: The sheet, columns and ignore with which its list was read.

    Raises:
        CaseError: If a value is out of range, or if the parts do not go together.

    Examples:
        A rope never changes. `replace`, `with_break` and `with_zone` give a changed copy.

        >>> import fdsolve as fd
        >>> sound = fd.Rope(
        ...     fd.Flat(cables=12, pitch=0.015),
        ...     fd.Cable(0.008, stiffness=3.4e6),
        ...     fd.Rubber(1.1e6),
        ...     length=20.0,
        ...     load=fd.Load(total=60e3),
        ... )
        >>> damaged = sound.with_break("3-4", at=8.0).replace(ends="loop")
        >>> len(sound.breaks), len(damaged.breaks)
        (0, 1)
    """

    def __post_init__(self) -> None:
        with Rules(self) as rules:
            if not isinstance(self.layout, Layout):
                rules.fail("layout", "expected a Flat, Grid, Hex, Tube, Custom or Splice")
            for name, kind in (("cable", Cable), ("rubber", Rubber), ("load", Load)):
                rules.kind(name, kind)
            rules.kind("title", str)
            for name, item in _LISTS.items():
                rules.items(name, item)
            for name in ("assumed", "notes", "warnings", "reading"):
                rules.items(name, str)
            if self.length != math.inf:
                rules.number("positive", "length")
            rules.number("positive", "required_safety_factor", optional=True)
            if self.belt is not None:
                rules.kind("belt", Belt)
            if self.required_factors is not None:
                rules.kind("required_factors", RequiredFactors)
            self._check_ends(rules)
            rules.choice("sideways", SIDEWAYS)
            if self.age != math.inf:
                rules.number("not negative", "age", optional=True)
            rules.texts("about")
            try:
                Settings(self.tolerance, self.method)
            except CaseError as error:
                rules.problems += error.problems
        with Rules(self) as rules:
            self._settle_history(rules)
            check_together(self, rules)

    def _check_ends(self, rules: Rules) -> None:
        if self.ends is None or self.loop:
            return
        expected = "two of 'clamped', 'open', 'equalised' and an End"
        if isinstance(self.ends, str):
            rules.fail("ends", f"found {self.ends!r}, expected 'loop', or {expected}")
            return
        ends = rules.items("ends")
        if len(ends) != 2 or any(isinstance(end, str) and end not in END_KINDS for end in ends):
            rules.fail("ends", f"found {ends!r}, expected {expected}")
            return
        named = zip(("start", "end"), ends, strict=True)
        made = (e if isinstance(e, str) else rules.part_from(("ends", n), e, End) for n, e in named)
        rules.store("ends", tuple(made))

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
        """Makes a rope whose parts a belt's rating supplies.

        Args:
            belt: The rating and the width.
            length: Its length, m.
            load: The load on it.
            layout: The layout whole, or a dict of the fields that are known.
            cable: The same for the main cable.
            rubber: The same for the rubber.
            **fields: Any other field of a `Rope`.

        Returns:
            The rope, whose `assumed` lists what was supplied.

        Raises:
            CaseError: If a value is out of range, or if the class has no known cords.
        """
        if not isinstance(belt, Belt):
            raise CaseError(Problem(("belt",), f"found {belt!r}, expected a Belt"))
        parts = supply(belt, layout, cable, rubber)
        history = History(assumptions=parts.assumed)
        return cls(*parts[:3], length, load, belt=belt, history=history, **fields)

    @property
    def _parts(self) -> Parts:
        return Parts(self.layout, self.cable, self.rubber, self.history.assumptions)

    @cached_property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """What reading its files found, and what the description alone gives cause for."""
        return (*self.history.diagnostics, *diagnose_description(self))

    @property
    def doubts(self) -> tuple[str, ...]:
        """The warnings that the description alone gives cause for, as sentences."""
        warnings = (item for item in diagnose_description(self) if item.level != "note")
        return tuple(WORDS[item.code](**dict(item.facts)) for item in warnings)

    def replace(self, **changes: Any) -> Self:
        """Makes a copy with some fields changed. A new `belt` supplies its own assumed values.

        Args:
            **changes: The fields and their new values.

        Returns:
            The copy, checked as a new rope is.

        Raises:
            CaseError: If a value is out of range, or if the parts do not go together.
        """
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
        """Makes a copy with one more break.

        Args:
            cable: The broken cable's number from 1, or a selection such as "3-5".
            at: The break's position, m.
            length: How much of the cable is missing after it, m.

        Returns:
            The copy.

        Raises:
            CaseError: If the rope has no such cable or position.
        """
        return self.replace(breaks=(*self.breaks, Break(cable, at, length)))

    def with_zone(self, zone: Zone) -> Self:
        """Makes a copy with one more zone.

        Args:
            zone: The zone to add.

        Returns:
            The copy.

        Raises:
            CaseError: If the rope has no such cable or position.
        """
        return self.replace(zones=(*self.zones, zone))


def opened(rope: Rope) -> Rope:
    """Returns a loop as an endless belt, which is solved more quickly; any other rope as it is."""
    return rope.replace(length=math.inf, ends=None) if rope.loop else rope


def rounding(rope: Rope, x: Any) -> Any:
    """Returns the distance within which a position counts as x."""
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
