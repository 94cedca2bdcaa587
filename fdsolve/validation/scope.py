"""What a closed form covers. Each refuses every extension of the papers' model that it lacks."""

from collections.abc import Collection
from enum import Enum

from fdsolve.errors import CaseError
from fdsolve.rope import Rope
from fdsolve.rope.description import has_plain_ends


class NotApplicableError(CaseError):
    """The closed form does not cover this case.

    Args:
        *problems: The reason, as for a `CaseError`.
    """


class Extension(Enum):
    """What a rope may have beyond the papers' model. The value is the reason for refusing it."""

    ENDS = "an end is neither a plain clamp nor open"
    LOAD = "a zone puts a load on its cables"
    GROUND = "a zone ties its cables to the ground"
    SLIT = "a zone lies between two cables"
    FREE = "the rope is free to shift and twist"
    AGE = "the rubber has crept"


def extensions_of(case: Rope) -> list[Extension]:
    """Returns those that the rope has."""
    has = {
        Extension.ENDS: not has_plain_ends(case),
        Extension.LOAD: any(zone.load != 0 for zone in case.zones),
        Extension.GROUND: any(zone.ground for zone in case.zones),
        Extension.SLIT: any(zone.between for zone in case.zones),
        Extension.FREE: case.sideways != "held",
        Extension.AGE: bool(case.age),
    }
    return [extension for extension in Extension if has[extension]]


def without_disturbances(case: Rope) -> Rope:
    """Returns the rope with none of those extensions, and with no breaks, zones or bends."""
    plain = ["open" if is_open else "clamped" for is_open in case.open_ends]
    ends = "loop" if case.loop else tuple(plain)
    return case.replace(
        ends=ends, sideways="held", age=None, breaks=(), zones=(), drums=(), transitions=()
    )


def require(condition: object, reason: str) -> None:
    """Refuses the rope for this reason, unless the condition holds."""
    if not condition:
        raise NotApplicableError(reason)


def require_only(case: Rope, covered: Collection[Extension] = ()) -> None:
    """Refuses a rope with any other extension."""
    for extension in extensions_of(case):
        require(extension in covered, extension.value)


def require_classical(case: Rope, loop: bool = False) -> None:
    """What the papers' closed forms and the series assume."""
    require(case.loop == loop, "the rope is not a loop" if loop else "the rope is a loop")
    require(case.linear, "the rubber or the cables are not linear")
    require(not case.splices, "the belt has splices")
    require(len(case.cross_section.stretches) == 1, "cables begin or end along the rope")
