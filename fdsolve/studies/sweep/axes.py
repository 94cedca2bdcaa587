"""The keys that a sweep varies, and their values."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import permutations
from typing import Any

import numpy as np

from fdsolve import limits
from fdsolve._types import Json
from fdsolve._words import quoted
from fdsolve.bobbin import Bobbin
from fdsolve.errors import CaseError, Key, Problem
from fdsolve.files.case_file import CaseReader
from fdsolve.files.numbers import Convention, split_number
from fdsolve.files.units import SHARE, Kind, meaning
from fdsolve.files.yaml_reader import Document
from fdsolve.rope import Rope

Setting = list[tuple[Key, Any]]
"""One run's value for each key that is varied."""

_LOADS = {"per_cable", "total", "elongation", "per_width"}
# Keys of one section that cannot stand together. Setting a key of one side removes the other's.
_RIVALS: dict[str, list[tuple[set[str], set[str]]]] = {
    "load": [(_LOADS, _LOADS)],
    "cable": [({"stiffness"}, {"modulus"})],
    "rubber": [
        ({"shear_modulus"}, {"curve"}),
        ({"yield_stress"}, {"pull_out"}),
        ({"cover"}, {"thickness", "shape_factor"}),
    ],
    "load_cases": [({"transition"}, {"drum"})],
    "zones": [({"cables"}, {"between"})],
    "cables": [({"force"}, {"offset", "spring"})],  # of an end
}


@dataclass(frozen=True)
class Value:
    """One value of a key."""

    given: Any  # what goes into the case: text as in a file, or a number in SI units
    si: Any  # for JSON: a number where there is one, else the text
    unit: str = ""


@dataclass(frozen=True)
class Axis:
    """A key that is varied, with its values."""

    name: str
    key: Key
    values: tuple[Value, ...]

    @cached_property
    def _unit(self) -> tuple[str, float]:
        """The first unit given and its size, if all the values are numbers."""
        unit = next((value.unit for value in self.values if value.unit), "")
        if any(isinstance(value.si, str) for value in self.values):
            return "", 1.0
        return unit, _size_of(unit)

    @property
    def header(self) -> str:
        return f"{self.name} [{self._unit[0]}]" if self._unit[0] else self.name

    def cell(self, value: Value) -> Any:
        """Returns the value as it stands under `header`."""
        unit, size = self._unit
        if unit:
            return float(f"{value.si / size:.13g}")
        return value.given if value.unit else value.si


def setting_of(axes: Iterable[Axis], values: Iterable[Value]) -> Setting:
    return [(axis.key, value.given) for axis, value in zip(axes, values, strict=True)]


def _size_of(unit: str) -> float:
    """Returns a unit's size in SI units."""
    known = meaning(unit)
    return known[1] if known else 1.0


def read_axis(name: str, values: str | Iterable[Any]) -> Axis:
    """Reads a dotted key and its values, which are a list, or text as on the command line."""
    key = tuple(
        int(step) if re.fullmatch(r"[0-9]{1,9}", step) else step for step in name.split(".")
    )
    try:
        if isinstance(values, str):
            values = _range(values) if ":" in values else _listed(values)
        elif not isinstance(values, Iterable):
            raise ValueError(f"found {values!r}, expected a list of values, or text such as 1:40")
        read = tuple(map(_value, values))
        if not read:
            raise ValueError("found no values, expected at least one")
    except ValueError as error:
        raise CaseError(Problem(key, str(error))) from None
    return Axis(name, key, read)


def _value(given: Any) -> Value:
    given = given.item() if isinstance(given, np.generic) else given
    if not isinstance(given, str):
        plain = isinstance(given, int) or (isinstance(given, float) and np.isfinite(given))
        return Value(given, given if plain else str(given))
    number, unit = split_number(given, Convention()) or (None, "")
    known = meaning(unit)
    if number is None or known is None or abs(number) > limits.MAGNITUDE:
        return Value(given, given)
    if not unit and re.fullmatch(r"[-+]?[0-9]+", given):
        return Value(given, int(number))
    return Value(given, float(number * Decimal(repr(known[1]))), unit)


def _listed(text: str) -> list[str]:
    items = [item.strip() for item in text.split(";" if ";" in text else ",")]
    if "" in items:
        raise ValueError(f"found {quoted(text)}, expected values parted by commas: a,b,c")
    quantities = list(filter(None, (split_number(item, Convention()) for item in items)))
    has_bare_number = any(number and not unit for number, unit in quantities)
    if has_bare_number and any(_dimensional(unit) for _, unit in quantities):
        raise ValueError(
            f"found {quoted(text)}: give every value its unit, and with decimal commas part the "
            "values by semicolons"
        )
    return items


def _dimensional(unit: str) -> bool:
    known = meaning(unit)
    return known is not None and isinstance(known[0], Kind) and known[0] is not SHARE


def _range(text: str) -> list[str]:
    expected = f"found {quoted(text)}, expected FIRST:LAST:COUNT, such as 0m:2m:41, or 1:40"
    parts = [_value(part.strip()) for part in text.split(":")]
    if len(parts) > 3 or any(isinstance(part.si, str) for part in parts):
        raise ValueError(expected)
    first, last = parts[:2]
    if len(parts) == 3:
        count = parts[2].si
    elif isinstance(first.si, int) and isinstance(last.si, int):
        count = abs(last.si - first.si) + 1
    else:
        raise ValueError(expected)
    if not isinstance(count, int) or count < 1 or (count == 1 and first.si != last.si):
        raise ValueError(expected)
    if count > limits.SWEEP_RUNS:
        raise ValueError(f"found {count:,} values, the limit is {limits.SWEEP_RUNS:,}")
    meanings = [meaning(end.unit) for end in (first, last) if end.unit or end.si]
    if len({known[0] for known in meanings if known}) > 1:
        raise ValueError(f"found {quoted(text)}, expected both ends in units of the same kind")
    unit = last.unit or first.unit
    size = _size_of(unit)
    steps = np.linspace(first.si / size, last.si / size, count)
    steps[np.abs(steps) < 1e-13 * np.abs(steps).max()] = 0.0
    return [f"{step:.13g} {unit}".strip() for step in steps]


def _rivals(section: Key, name: str) -> set[str]:
    """Returns the keys of a section that must give way when the one of this name is set."""
    kind = next((step for step in reversed(section) if isinstance(step, str)), "")
    rivals: set[str] = set()
    for one, other in _RIVALS.get(kind, ()):
        if name in one:
            rivals |= other
        elif name in other:
            rivals |= one
    return rivals - {name}


def require_compatible(axes: Sequence[Axis]) -> None:
    """Refuses two keys of which the later would remove the earlier from every run."""
    for one, other in permutations(axes, 2):
        for depth, step in enumerate(one.key[: len(other.key)]):
            section = one.key[:depth]
            if other.key[:depth] == section and other.key[depth] in _rivals(section, str(step)):
                raise CaseError(f"{one.name} and {other.name} exclude each other; vary one of them")


def with_value(tree: Any, key: Key, value: Any, walked: Key = ()) -> Any:
    """Returns a copy of a case's tree with one key set; it shares all that is unchanged."""
    if not key:
        return value
    step, here = key[0], (*walked, key[0])
    if walked[:1] == ("ends",) and tree == "clamped":  # which is a clamp with no key of its own
        tree = {}
    if isinstance(tree, dict) and isinstance(step, str):
        rivals = _rivals(walked, step)
        tree = {name: item for name, item in tree.items() if name not in rivals}
        return {**tree, step: with_value(tree.get(step, {}), key[1:], value, here)}
    if isinstance(tree, list) and isinstance(step, int) and 1 <= step <= len(tree):
        return [*tree[: step - 1], with_value(tree[step - 1], key[1:], value, here), *tree[step:]]
    if isinstance(tree, list):
        message = f"the list has {len(tree)} items here, and they are counted from 1"
    else:
        message = "the case has no such key"
    raise CaseError(Problem(here, message))


def varied_case(tree: Json, setting: Setting) -> Rope | Bobbin:
    """Reads the case of one run from the tree of keys, with that run's values set."""
    for key, value in setting:
        tree = with_value(tree, key, value)
    return CaseReader(Document(tree, [], [])).case()
