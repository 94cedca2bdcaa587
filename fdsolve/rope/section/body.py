"""The undamaged rope: all that its cross-section depends on, and nothing of its load."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from fdsolve._types import Floats
from fdsolve.rope.course import Course
from fdsolve.rope.parts.layouts import Flat, Layout
from fdsolve.rope.parts.materials import Cable
from fdsolve.rope.parts.splice import BeltSplice, Joint, Splice
from fdsolve.rope.section.arrangement import arrangements, extents
from fdsolve.rope.section.cross_section import CrossSection, build_cross_section
from fdsolve.rope.section.links import Bond
from fdsolve.rope.section.spliced import spliced_arrangements


@dataclass(frozen=True)
class Body:
    layout: Layout
    cable: Cable
    bond: Bond
    course: Course
    open_ends: tuple[bool, bool]
    splices: tuple[BeltSplice, ...] = ()

    @cached_property
    def joints(self) -> tuple[Joint, ...]:
        """Every splice in order along x, whether it is the layout or is set into a belt."""
        layout = self.layout
        if isinstance(layout, Splice):
            return (Joint(layout, ""),)
        joints = joints_in(layout, self.course, self.splices)
        return tuple(sorted(joints, key=lambda joint: joint.start))

    @property
    def extents(self) -> Floats:
        """(cables, 2): where each of the layout's cables begins and ends."""
        return extents(self.layout, self.cable.diameter, self.course, self.open_ends)


def joints_in(layout: Layout, course: Course, splices: Sequence[BeltSplice]) -> list[Joint]:
    """Returns the splices, each set into a flat belt. Any other layout takes none."""
    if not isinstance(layout, Flat):
        return []
    return [
        Joint.set_into(splice, layout.cables, layout.pitch, course.wrap(splice.at), number)
        for number, splice in enumerate(splices, 1)
    ]


@lru_cache(maxsize=8)
def cross_section_of(body: Body) -> CrossSection:
    """Returns the body's section. Ropes that differ only in load or in damage share it."""
    if not body.splices:
        parts = arrangements(body.layout, body.extents)
        return build_cross_section(body.layout, body.cable, body.bond, parts)
    parts, belt, handovers = spliced_arrangements(body.joints, body.cable.diameter, body.course)
    layout = body.joints[0].splice
    return build_cross_section(layout, body.cable, body.bond, parts, belt, handovers)
