"""A rope's fields, and what follows from them. `Rope` adds the checks and the ways to change it.

The fields fall into five groups: the body, the damage, the service, the solver's settings, and the
history of its files. Only the first has a say in the cross-section.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, cast

import numpy as np

from fdsolve._words import numbered
from fdsolve.errors import CaseError
from fdsolve.rope.checks.placement import select
from fdsolve.rope.course import Course
from fdsolve.rope.history import History
from fdsolve.rope.outline.cover import Cover
from fdsolve.rope.outline.section import accuracy_for
from fdsolve.rope.parts.along import Break, Drum, Load, Zone
from fdsolve.rope.parts.belt import Belt, cover_of
from fdsolve.rope.parts.ends import CLAMP, End, EndStatement
from fdsolve.rope.parts.layouts import Custom, Layout
from fdsolve.rope.parts.materials import Cable, Rubber, lasting_share
from fdsolve.rope.parts.selection import Selection, frozen
from fdsolve.rope.parts.service import LoadCase, RequiredFactors, Transition
from fdsolve.rope.parts.splice import BeltSplice, Splice
from fdsolve.rope.section.body import Body, cross_section_of
from fdsolve.rope.section.cross_section import CrossSection, Stretch
from fdsolve.rope.section.links import Bond
from fdsolve.rope.section.tracks import Reach, Tracks


@dataclass(frozen=True)
class Description:
    layout: Layout
    cable: Cable
    rubber: Rubber
    length: float
    load: Load
    _: KW_ONLY
    ends: tuple[str | End, str | End] | Literal["loop"] | None = None
    sideways: str = "held"
    splices: Sequence[BeltSplice] = ()
    belt: Belt | None = None
    title: str = ""
    about: Mapping[str, str] = field(default_factory=dict, hash=False)

    breaks: Sequence[Break] = ()
    zones: Sequence[Zone] = ()

    age: float | None = None
    drums: Sequence[Drum] = ()
    transitions: Sequence[Transition] = ()
    load_cases: Sequence[LoadCase] = ()
    required_safety_factor: float | None = None
    required_factors: RequiredFactors | None = None

    tolerance: float = 1e-4
    method: str = "auto"

    history: History = field(default=History(), compare=False, repr=False)
    # The history as text: the values that the belt supplied, and what reading the files found
    assumed: Sequence[str] = field(default=(), compare=False, repr=False)
    notes: Sequence[str] = field(default=(), compare=False, repr=False)
    warnings: Sequence[str] = field(default=(), compare=False, repr=False)
    reading: Sequence[str] = field(default=(), compare=False, repr=False)
    # The sheet, columns and ignore with which its list was read
    listed: Mapping[str, Any] = field(default_factory=dict, compare=False, repr=False)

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

    @cached_property
    def course(self) -> Course:
        return Course(self.length, self.loop)

    @cached_property
    def cover(self) -> Cover | None:
        """The rubber's cover, completed from the belt; None if the springs are the papers'."""
        return cover_of(self.belt, self.layout, self.cable, self.rubber)

    @cached_property
    def body(self) -> Body:
        rubber = self.rubber
        bond = Bond(rubber.initial_modulus * rubber.shape_factor, rubber.thickness)
        if self.cover:
            accuracy = accuracy_for(self.tolerance, self.layout.count)
            bond = replace(bond, cover=self.cover, accuracy=accuracy)
        return Body(self.layout, self.cable, bond, self.course, self.open_ends, tuple(self.splices))

    @cached_property
    def cross_section(self) -> CrossSection:
        """The cables and links that the layout and its splices stand for."""
        return cross_section_of(self.body)

    @cached_property
    def tracks(self) -> Tracks:
        return Tracks(self.body)

    @cached_property
    def rubber_law(self) -> Rubber:
        """The rubber, with a pull-out force turned into the yield stress that it stands for."""
        if self.rubber.pull_out is None:
            return self.rubber
        cross, usual = self.cross_section, self.cross_section.usual
        height = usual.link_stiffness * usual.gap * usual.linked / self.body.bond.modulus
        around = np.bincount(cross.links.ravel(), np.repeat(height, 2), 1).max()
        stress = self.rubber.pull_out / float(around or self.cable.diameter)
        return replace(self.rubber, pull_out=None, yield_stress=stress)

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

    @property
    def has_weight(self) -> bool:
        cords = self.layout.cables if isinstance(self.layout, Custom) else ()
        return bool(self.cable.weight or any(cord.weight for cord in cords))

    @property
    def noun(self) -> str:
        """The word for it: "belt" if anything says that it is one, and else "rope"."""
        troughed = self.transitions or any(case.transition for case in self.load_cases)
        return "belt" if self.belt or self.loop or self.body.joints or troughed else "rope"

    @property
    def member(self) -> str:
        """The word for what carries its load: "cord" in a belt, and "cable" in a rope."""
        return "cord" if self.noun == "belt" else "cable"

    def cable_numbers(self, selection: Selection) -> list[int]:
        """Finds the cables that a selection names.

        Args:
            selection: A number from 1, a range such as "3-5", a `Place`, "all", or a list of those.

        Returns:
            Their numbers from 1, in the order given and each once.

        Raises:
            CaseError: If the rope has no such cable.
        """
        return select(self.layout, frozen(selection))

    def reach_of(self, item: Break | Zone) -> Reach:
        """Returns the cables and the stretch that a break or a zone names."""
        if isinstance(item, Break):
            return Reach(self.cable_numbers(item.cable), item.at, item.at + item.length, item.end)
        start = -math.inf if item.start is None else item.start
        end = math.inf if item.end is None else item.end
        return Reach(self.cable_numbers(item.cables), start, end, item.belt_end)


def stated_ends(rope: Description) -> tuple[EndStatement, EndStatement] | None:
    """Returns how its start and its loaded end are held, or None on a loop."""
    if isinstance(rope.ends, str):
        return None
    usual = "open" if math.isinf(rope.length) else "clamped"
    start, end = (CLAMP if end == "clamped" else end for end in rope.ends or (usual, usual))
    return cast(EndStatement, start), cast(EndStatement, end)


def cables_at_end(rope: Description, selection: Selection, stretch: Stretch) -> list[int]:
    """Returns the numbers of the cables that an end names, given the stretch that it holds.

    Raises:
        CaseError: If one of them is not there. "all" names those that are.
    """
    if isinstance(selection, str) and selection.strip().lower() == "all":
        return [int(cable) + 1 for cable in np.flatnonzero(stretch.present)]
    cables = rope.cable_numbers(selection)
    if absent := [cable for cable in cables if not stretch.present[cable - 1]]:
        raise CaseError(f"found {numbered('cable', absent)}, which the rope lacks at that end")
    return cables


def has_plain_ends(rope: Description) -> bool:
    """Tells whether each end is open or a plain clamp, or the rope is a loop."""
    return all(end in (CLAMP, "open") for end in stated_ends(rope) or ())


def has_outside_forces(rope: Description) -> bool:
    """Tells whether some zone puts a load on its cables, or ties them to the ground."""
    return any(zone.load != 0 or zone.ground for zone in rope.zones)


def why_not_free(rope: Description) -> str | None:
    """Returns what keeps the rope from hanging free to shift and twist, or None if nothing does."""
    obstacles = {
        "a loop": rope.loop,
        "a splice": rope.splices or isinstance(rope.layout, Splice),
        "a drum": rope.drums or any(case.drum for case in rope.load_cases),
        "a transition": rope.transitions or any(case.transition for case in rope.load_cases),
        "a snap": any(item.sudden for item in rope.breaks),
        "a zone's ground": any(zone.ground for zone in rope.zones),
        "an elongation": rope.load.elongation is not None,
        "only one cable": rope.layout.count == 1,
    }
    return next((name for name, there in obstacles.items() if there), None)


def relaxed_rubber(rubber: Rubber) -> Rubber:
    """Returns linear rubber as it is once it has fully relaxed."""
    modulus = rubber.initial_modulus * lasting_share(rubber)
    return replace(rubber, shear_modulus=modulus, relaxation=())


def required_for_snap(rope: Description) -> float | None:
    """Returns the factor that the case requires in a snap, if it gives one."""
    return rope.required_factors.snap if rope.required_factors else None


def required_for_tearing(rope: Description) -> float | None:
    """Returns the factor that the case requires against tearing, if it gives one of its own."""
    return rope.required_factors.tearing if rope.required_factors else None
