"""A steel-cord conveyor belt as its owner knows it, and the parts that are assumed for it."""

import dataclasses
import math
import re
from collections.abc import Mapping, Sequence, Sized
from dataclasses import dataclass
from typing import Any, NamedTuple

from fdsolve._rules import Rules, is_whole, number_fault
from fdsolve._words import metres, quoted, suggestion
from fdsolve.diagnostics import Assumption
from fdsolve.errors import CaseError, Problem
from fdsolve.rope.outline.cover import Cover
from fdsolve.rope.outline.fitting import is_round, steel_width
from fdsolve.rope.parts.layouts import Cord, Custom, Flat, Layout, belt_row
from fdsolve.rope.parts.materials import Cable, Rubber
from fdsolve.rope.parts.splice import Splice

# Rating in N/mm: the cords' diameter and pitch in mm, in one maker's range
_CLASSES = {
    800: (3.85, 15),
    1000: (3.85, 12),
    1250: (4.5, 14),
    1600: (5.85, 15),
    2000: (5.85, 12),
    2500: (7, 15),
    3150: (8, 15),
    4000: (9, 15),
}
_RATINGS = range(500, 10_001)
_WIDTHS = 0.05, 10.0  # m
_EDGE = 0.02  # m, from a belt's edge to the centre of its first cord
_MODULUS_OVER_RATING = 72
_SHEAR_MODULUS = 1.1e6  # Pa
_RATING = re.compile(r"\s*(?:ST|СТ)?[-\s]*([0-9]{1,6})\s*(?:N/mm|kN/m)?\s*", re.IGNORECASE)
_COVERS = re.compile(r"\s*([0-9]+\.?[0-9]*)\s*(?:mm)?\s*\+\s*([0-9]+\.?[0-9]*)\s*mm\s*")
ROWS: dict[str, type[Flat | Splice]] = {"flat": Flat, "splice": Splice}
"""The layouts whose `cables` and `pitch` a belt can supply."""


@dataclass(frozen=True)
class Belt:
    """A steel-cord conveyor belt, as its data sheet has it.

    Args:
        rating: Its class, such as "ST2500" for a strength of 2500 N/mm.
        width: Its width, m.
        covers: The rubber above and below the cords: two lengths, m, or text such as "6+4 mm".
            With them, the rubber's stiffness is computed from its real outline.

    Raises:
        CaseError: If a value is out of range.
    """

    rating: str
    width: float
    covers: Sequence[float] | str | None = None

    def __post_init__(self) -> None:
        with Rules(self) as rules:
            rules.number("positive", "width")
            if not rules.problems and not _WIDTHS[0] <= self.width <= _WIDTHS[1]:
                expected = f"expected from {metres(_WIDTHS[0])} to {metres(_WIDTHS[1])}"
                rules.fail("width", f"found {metres(self.width)}, {expected}")
            match = _RATING.fullmatch(str(self.rating))
            if match and int(match[1]) in _RATINGS:
                rules.store("rating", f"ST{int(match[1])}")
            else:
                expected = f"expected a steel-cord class from ST{_RATINGS[0]} to ST{_RATINGS[-1]}"
                rules.fail("rating", f"found {quoted(self.rating)}, {expected}, such as ST2500")
            if self.covers is not None:
                self._check_covers(rules)

    def _check_covers(self, rules: Rules) -> None:
        covers: Any = self.covers
        if isinstance(covers, str) and (match := _COVERS.fullmatch(covers)):
            covers = [float(number) / 1000 for number in match.groups()]
        if isinstance(covers, str) or not isinstance(covers, Sized) or len(covers) != 2:
            expected = "expected the top and the bottom one: (0.006, 0.004), or '6+4 mm'"
            rules.fail("covers", f"found {covers!r}, {expected}")
            return
        rules.store("covers", covers)
        rules.numbers("positive", "covers")

    @property
    def strength(self) -> float:
        """The rating times the width, N."""
        return _rating(self) * 1e3 * self.width


def _rating(belt: Belt) -> int:
    """Returns the number in its class, N/mm."""
    return int(belt.rating.removeprefix("ST"))


def cover_of(belt: Belt | None, layout: Layout, cable: Cable, rubber: Rubber) -> Cover | None:
    """Returns the rubber's cover, with what it leaves out taken from the belt; None without one."""
    sides = rubber.cover.given if isinstance(rubber.cover, Cover) else {}
    if belt and belt.covers:
        sides = dict(zip(("top", "bottom"), map(float, belt.covers), strict=True)) | sides
    if not sides:
        return None
    key = "belt.covers" if rubber.cover is None else "rubber.cover"
    for name, default in (("thickness", None), ("shape_factor", 1.0)):
        if getattr(rubber, name) != default:
            message = f"with {key} the rubber's stiffness is computed; give one of the two"
            raise CaseError(Problem(("rubber", name), message))
    if edge := assumed_edge(belt, layout, cable, rubber):
        sides["edge"] = edge.value
    return Cover(**sides)


def assumed_edge(
    belt: Belt | None, layout: Layout, cable: Cable, rubber: Rubber
) -> Assumption | None:
    """Returns the rubber at a belt's edges, if it has a cover that leaves that to its width."""
    if belt is None or is_round(layout) or not (belt.covers or rubber.cover):
        return None
    if isinstance(rubber.cover, Cover) and rubber.cover.edge:
        return None
    across = steel_width(layout, cable.diameter)
    if across >= belt.width * (1 - 1e-6):
        message = (
            f"the cords lie over {across * 1e3:.6g} mm, which leaves no rubber at the edges of a "
            f"belt {belt.width * 1e3:.6g} mm wide"
        )
        raise CaseError(Problem(("layout",), message))
    source = "what the cords leave of the belt's width, half on either side"
    return Assumption("rubber.cover.edge", (belt.width - across) / 2, source, "mm")


class Parts(NamedTuple):
    """The three parts that a belt supplies, and which of their values were assumed."""

    layout: Layout
    cable: Cable
    rubber: Rubber
    assumed: tuple[Assumption, ...]


PART_NAMES = ("layout", "cable", "rubber")


def supply(belt: Belt, layout: Any, cable: Any, rubber: Any) -> Parts:
    """Returns the belt's parts. Each is given whole, or as a mapping of its known fields."""
    supplier = _Supplier(belt)
    layout = layout if isinstance(layout, Layout) else supplier.layout(_known("layout", layout))
    cable = cable if isinstance(cable, Cable) else supplier.cable(_known("cable", cable), layout)
    if not isinstance(rubber, Rubber):
        rubber = supplier.rubber(_known("rubber", rubber), layout)
    return Parts(layout, cable, rubber, tuple(supplier.assumed))


def supply_again(belt: Belt, parts: Parts) -> Parts:
    """Returns the same parts, but with their assumed values derived afresh."""
    return supply(belt, *(_as_given(parts, name) for name in PART_NAMES))


def _as_given(parts: Parts, name: str) -> Any:
    """Returns one part as the user gave it: whole, or as the fields that were not assumed."""
    part = getattr(parts, name)
    assumed = {assumption.name for assumption in parts.assumed if assumption.part == name}
    if not assumed:
        return part
    names = (field.name for field in dataclasses.fields(part))
    fields = {key: getattr(part, key) for key in names if key not in assumed}
    if name != "layout":
        return fields
    kind = type(part).__name__.lower()
    return fields | {"type": kind} if kind in ROWS else part


def still_assumed(belt: Belt, parts: Parts) -> tuple[Assumption, ...]:
    """Returns the assumptions that hold after some parts were replaced; the rest count as given."""
    candidates = list(parts.assumed)
    while candidates:
        try:
            derived = supply_again(belt, parts._replace(assumed=tuple(candidates))).assumed
        except CaseError:
            candidates.pop(0)
            continue
        fresh = {assumption.key: assumption for assumption in derived}
        holds = [
            old.key in fresh and fresh[old.key].value == getattr(getattr(parts, old.part), old.name)
            for old in candidates
        ]
        if all(holds):
            return tuple(fresh[old.key] for old in candidates)
        candidates.pop(holds.index(False))  # only the first: later ones depend on it
    return ()


def _known(part: str, fields: Any) -> dict[str, Any]:
    if not isinstance(fields, Mapping | None):
        raise CaseError(Problem((part,), f"found {fields!r}, expected a part, or a dict of fields"))
    return {name: value for name, value in (fields or {}).items() if value is not None}


def _built(part: str, kind: Any, fields: dict[str, Any]) -> Any:
    names = {f.name: f.default is dataclasses.MISSING for f in dataclasses.fields(kind)}
    faults = [(key, f"unknown key; {suggestion(key, names)}") for key in fields if key not in names]
    faults += [(key, "missing") for key, needed in names.items() if needed and key not in fields]
    if faults:
        raise CaseError(*(Problem((part, key), message) for key, message in faults))
    try:
        return kind(**fields)
    except CaseError as error:
        raise CaseError(*(Problem((part, *p.key), p.message) for p in error.problems)) from None


class _Supplier:
    def __init__(self, belt: Belt) -> None:
        self.belt = belt
        self.assumed: list[Assumption] = []

    def _assume(self, key: str, value: float, unit: str, source: str) -> Any:
        self.assumed.append(Assumption(key, value, source, unit))
        return value

    def _of_class(self, key: str, column: int) -> Any:
        """Assumes a length from the table. A class that it lacks takes the next stronger one's."""
        number = _rating(self.belt)
        listed = min((rating for rating in _CLASSES if rating >= number), default=None)
        if listed is None:
            message = (
                f"missing; cords are known only up to ST{max(_CLASSES)}. For {self.belt.rating}, "
                "give layout.pitch and cable.diameter from the belt's data sheet"
            )
            raise CaseError(Problem(tuple(key.split(".")), message))
        nearest = "" if listed == number else ", the next class up"
        source = f"ST{listed}{nearest} in one maker's range (bvhrubber.eu); other makers differ"
        return self._assume(key, _CLASSES[listed][column] / 1000, "mm", source)

    def layout(self, fields: dict[str, Any]) -> Any:
        name = fields.pop("type", "flat")
        if name not in ROWS:
            message = f"found {name!r}, expected flat or splice; give any other layout whole"
            raise CaseError(Problem(("layout", "type"), message))
        room, cables = self.belt.width - 2 * _EDGE, fields.get("cables", 0)
        edges = f"{_EDGE * 1e3:g} mm from each edge"
        if "pitch" not in fields and is_whole(cables) and cables > 1:
            source = f"the cords spread evenly, up to {edges}"
            fields["pitch"] = self._assume("layout.pitch", room / (cables - 1), "mm", source)
        elif "pitch" not in fields:
            fields["pitch"] = self._of_class("layout.pitch", 1)
        if "cables" not in fields:
            sound = not number_fault(fields["pitch"], "positive")  # or the layout will say why not
            count = math.floor(room / fields["pitch"] + 1e-9) + 1 if sound else 1
            source = f"as many as fit the width at that pitch, keeping {edges}"
            fields["cables"] = self._assume("layout.cables", count, "", source)
        return _built("layout", ROWS[name], fields)

    def cable(self, fields: dict[str, Any], layout: Layout) -> Any:
        if "diameter" not in fields:
            fields["diameter"] = self._of_class("cable.diameter", 0)
        if fault := number_fault(fields["diameter"], "positive"):
            message = f"found {fields['diameter']!r}, expected {fault}"
            raise CaseError(Problem(("cable", "diameter"), message))
        share = self.belt.strength / _cords(layout, fields["diameter"])
        if not fields.keys() & {"stiffness", "modulus"}:
            rated = share
            if isinstance(layout, Flat | Splice):
                rated = _rating(self.belt) * 1e3 * layout.pitch
            fields["stiffness"] = self._assume(
                "cable.stiffness",
                _MODULUS_OVER_RATING * rated,
                "MN",
                f"a belt's modulus is {_MODULUS_OVER_RATING} times its rating, as in Goodyear's "
                "Flexsteel catalogue of 2012",
            )
        if "breaking_force" not in fields:
            source = (
                f"so that the intact belt holds just its rating times its width, "
                f"{self.belt.strength / 1e3:.6g} kN"
            )
            fields["breaking_force"] = self._assume("cable.breaking_force", share, "kN", source)
        return _built("cable", Cable, fields)

    def rubber(self, fields: dict[str, Any], layout: Layout) -> Any:
        if not fields.keys() & {"shear_modulus", "curve"}:
            source = "not measured on belts; bridge bearings of 60 Shore A have 0.9 to 1.4 MPa"
            modulus = self._assume("rubber.shear_modulus", _SHEAR_MODULUS, "MPa", source)
            fields["shear_modulus"] = modulus
        has_height = self.belt.covers or fields.keys() & {"thickness", "cover"}
        if isinstance(layout, Custom) and not has_height:
            fields["thickness"] = self._of_class("rubber.thickness", 1)
        return _built("rubber", Rubber, fields)


def _cords(layout: Layout, diameter: float) -> float:
    """Returns how many main cables' worth of steel lies across the belt, away from any repair."""
    if not isinstance(layout, Custom):
        return (belt_row(layout) or layout).count
    # A piece that is laid in is short beside the belt's own cords, which count once in each lane.
    longest = max(map(_length, layout.cables))
    own_cords = (cord for cord in layout.cables if _length(cord) >= longest / 2)
    lanes = {(cord.y, cord.z): cord.diameter or diameter for cord in own_cords}
    return sum((own / diameter) ** 2 for own in lanes.values())


def _length(cord: Cord) -> float:
    return math.inf if cord.start is None or cord.end is None else cord.end - cord.start
