"""How a rope is held at an end. Plain numbers are SI; cables count from 1."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal

from fdsolve._rules import Rules
from fdsolve.rope.parts.selection import Selection, frozen

END_KINDS = ("clamped", "open", "equalised")
TILTS = ("tilt", "tilt_up")
STEEPEST_TILT = math.radians(10)  # a tilt stands for its tangent, which is 1 % more at this angle


@dataclass(frozen=True)
class EndCables:
    """Some cables that an end does not simply hold.

    Args:
        cables: A number from 1, a range such as "3-5", a `Place`, "all", or a list of those.
        offset: How far along +x the clamp puts them, m. At the loaded end that stretches them.
        spring: The stiffness of a spring between each of them and the clamp, N/m.
        force: In place of those two: the force that pulls each of them, N. With 0 they are loose.

    Raises:
        CaseError: If a value is out of range, or if a force comes with an offset or a spring.
    """

    cables: Selection
    _: KW_ONLY
    offset: float = 0.0
    spring: float | None = None
    force: float | None = None

    def __post_init__(self) -> None:
        with Rules(self) as rules:
            rules.store("cables", frozen(self.cables))
            rules.number("any", "offset")
            rules.number("positive", "spring", optional=True)
            rules.number("any", "force", optional=True)
            if self.force is not None and (self.offset or self.spring is not None):
                rules.fail("force", "a cable that is pulled takes no offset or spring; drop one")


@dataclass(frozen=True, kw_only=True)
class End:
    """A rigid clamp at one end of the rope. It puts a cable at tilt * y + tilt_up * z + offset.

    y and z are measured from the section's centre, and that place is along +x.

    Args:
        tilt: Its angle across the rope, rad; or "free" for the angle at which it has no moment.
        tilt_up: The same over the layers.
        cables: The cables that it does not simply hold, as `EndCables` or dicts of their fields.

    Raises:
        CaseError: If a value is out of range.

    Examples:
        >>> End(tilt="free", cables=[EndCables("5-6", spring=2e6)]).cables[0].spring
        2000000.0
    """

    tilt: float | Literal["free"] = 0.0
    tilt_up: float | Literal["free"] = 0.0
    cables: Sequence[EndCables] = ()

    def __post_init__(self) -> None:
        with Rules(self) as rules:
            for name in TILTS:
                self._check_tilt(rules, name)
            rules.parts("cables", EndCables)

    def _check_tilt(self, rules: Rules, name: str) -> None:
        tilt = getattr(self, name)
        if isinstance(tilt, str):
            if tilt != "free":
                rules.fail(name, f"found {tilt!r}, expected an angle or 'free'")
            return
        rules.number("any", name)
        tilt = getattr(self, name)
        if isinstance(tilt, float) and abs(tilt) > STEEPEST_TILT:
            expected = f"expected a small angle, of at most {math.degrees(STEEPEST_TILT):.0f} deg"
            rules.fail(name, f"found {math.degrees(tilt):.6g} deg, {expected}")


CLAMP = End()
"""What "clamped" stands for."""

EndStatement = End | Literal["open", "equalised"]
"""An end as the numerics reads it. A plain clamp is `CLAMP`."""
