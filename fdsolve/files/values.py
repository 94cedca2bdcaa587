"""The kinds of value in a case file: how each is read, and what its JSON Schema is.

The YAML reader gives only text. A Python number or function comes from a case built in code, which
a sweep passes through the same checks; there, plain numbers are SI.
"""

import math
import re
from collections.abc import Callable
from typing import Annotated, Any

from pydantic import BeforeValidator, PlainValidator, ValidationInfo, WithJsonSchema, WrapValidator

from fdsolve._rules import Sign, is_whole, number_fault
from fdsolve._types import Json
from fdsolve._words import quoted, suggestion
from fdsolve.files.numbers import Convention, tidy
from fdsolve.files.units import (
    ANGLE,
    AREA,
    FORCE,
    LENGTH,
    MASS,
    PER_WIDTH,
    SHARE,
    STRESS,
    WEIGHT,
    Kind,
    read_quantity,
    read_whole,
)
from fdsolve.files.yaml_reader import Items, rejoined
from fdsolve.rope import Place, Table
from fdsolve.rope.outline.cover import SIDES, Cover

Parser = Callable[[Any, ValidationInfo], Any]


def described(value: Any) -> str:
    if isinstance(value, dict | list):
        return "a mapping" if isinstance(value, dict) else "a list"
    return "nothing" if value is None or value == "" else quoted(value)


def _number(kind: Kind, sign: Sign) -> Parser:
    def parse(value: Any, info: ValidationInfo) -> float:
        if isinstance(value, str):
            convention = info.context if isinstance(info.context, Convention) else Convention()
            return read_quantity(value, kind, sign, convention)[0]
        if expected := number_fault(value, sign):
            wanted = expected if isinstance(value, int | float) else kind.name
            raise ValueError(f"found {described(value)}, expected {wanted}")
        return float(value)

    return parse


def _number_schema(kind: Kind) -> Json:
    number = r"^\s*[-+−–]?\s*[.,]?[0-9][0-9.,'\s]*([eE][-+]?[0-9]+)?\s*"
    if kind is SHARE:
        return {"anyOf": [{"type": "number"}, {"type": "string", "pattern": number}]}
    text = {
        "type": "string",
        "pattern": number + r"[^-+0-9.,\s]",
        "examples": [f"1 {kind.example}"],
    }
    return {"anyOf": [text, {"enum": [0, "0"]}]}


class Read:
    """Annotates a field with its parser and its schema."""

    def __init__(self, parse: Parser, schema: Json) -> None:
        self.parse, self.schema = parse, schema

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        return PlainValidator(self.parse).__get_pydantic_core_schema__(source, handler)

    def __get_pydantic_json_schema__(self, core: Any, handler: Any) -> Any:
        return WithJsonSchema(self.schema).__get_pydantic_json_schema__(core, handler)


def _quantity(kind: Kind, sign: Sign) -> Read:
    return Read(_number(kind, sign), _number_schema(kind))


def _whole(value: Any, info: ValidationInfo) -> int:
    if is_whole(value):
        return int(value)
    if not isinstance(value, str):
        raise ValueError(f"found {described(value)}, expected a whole number")
    return read_whole(value)


def _pattern(value: Any, info: ValidationInfo) -> list[int]:
    """Reads a list of lanes, or text such as 3-1-2-0, as a sweep's command line gives it."""
    if isinstance(value, str):
        value = re.split(r"\s*[-,]\s*|\s+", tidy(value).strip("[] "))
    if not isinstance(value, list | tuple):
        raise ValueError(f"found {described(value)}, expected a list of lanes, such as [2, 1, 0]")
    return [_whole(lane, info) for lane in value]


def _rope_length(value: Any, info: ValidationInfo) -> Any:
    if value == math.inf or (isinstance(value, str) and value.strip().lower() == "infinite"):
        return math.inf
    try:
        return _number(LENGTH, "positive")(value, info)
    except ValueError as error:
        raise ValueError(f"{error} (or the word infinite)") from None


def _text(value: Any, info: ValidationInfo) -> str:
    if not isinstance(value, str | None):
        raise ValueError(f"found {described(value)}, expected text; put it in quotes")
    return value or ""


def _flag(value: Any, info: ValidationInfo) -> bool:
    words = ("true", "false", "yes", "no")
    return value if isinstance(value, bool) else choose(value, words) in ("true", "yes")


def choose(value: Any, options: tuple[str, ...]) -> str:
    word = value.strip().lower() if isinstance(value, str) else ""
    if word not in options:
        raise ValueError(f"found {described(value)}; {suggestion(word, options)}")
    return word


def one_of(*options: str) -> Read:
    return Read(lambda value, info: choose(value, options), {"enum": list(options)})


def _selection(value: Any, info: ValidationInfo) -> Any:
    if isinstance(value, list):
        return tuple(_selection(item, info) for item in value)
    if isinstance(value, dict):
        if set(value) != {"position", "layer"}:
            raise ValueError(f"found the keys {quoted(', '.join(value))}, expected position, layer")
        return Place(_selection(value["position"], info), _selection(value["layer"], info))
    if not isinstance(value, str):
        return _whole(value, info)
    parts = [_cable_or_range(part) for part in tidy(value).split(",")]
    return parts[0] if len(parts) == 1 else tuple(parts)


def _cable_or_range(text: str) -> int | str:
    try:
        return read_whole(text)
    except ValueError:
        return text.strip()  # the rope judges ranges, for it knows how many cables it has


def _decimal_commas(value: Any) -> Any:
    """In a list of real numbers, [2, 1,3] has two items, and [2,1,3] cannot be told."""
    if not (isinstance(value, Items) and value.glued):
        return value
    if value.spaced:
        return rejoined(value)
    first = min(value.glued)
    raise ValueError(
        f"in '{value[first - 1]},{value[first]}' the comma is ambiguous: it may part decimals or "
        "items. Put a space after each comma between items, or write a decimal point"
    )


def _pair(item: Any, expected: str) -> list[Any]:
    if isinstance(item, Items) and (item.spaced or len(item) != 2):
        item = _decimal_commas(item)
    if not isinstance(item, list | tuple) or len(item) != 2:
        raise ValueError(f"found {described(item)} in a table, expected {expected}")
    return list(item)


def _curve(value: Any, info: ValidationInfo) -> Any:
    if callable(value):
        return value
    if not isinstance(value, list | tuple):
        raise ValueError(f"found {described(value)}, expected points: [[angle, stress], ...]")
    angle, stress = _number(SHARE, "not negative"), _number(STRESS, "not negative")
    points = (_pair(item, "[angle, stress]") for item in value)
    return [(angle(a, info), stress(b, info)) for a, b in points]


def _cover(value: Any, info: ValidationInfo) -> Any:
    size = _number(LENGTH, "positive")
    if not isinstance(value, dict):
        return value if isinstance(value, Cover) else size(value, info)
    sides = {}
    for side, length in value.items():
        try:
            sides[choose(side, SIDES)] = size(length, info)
        except ValueError as error:
            raise ValueError(f"{side}: {error}") from None
    return sides


def _covers(value: Any, info: ValidationInfo) -> list[float]:
    """Reads 6+4 mm, where the unit of the second length serves the first too; or a list of two."""
    if isinstance(value, str) and value.count("+") == 1:
        top, bottom = (part.strip() for part in value.split("+"))
        unit = re.sub(r"^[0-9.,\s]*", "", bottom) if top[-1:].isdigit() else ""
        value = [f"{top} {unit}".strip(), bottom]
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise ValueError(f"found {described(value)}, expected top and bottom, such as 6+4 mm")
    return [_number(LENGTH, "positive")(length, info) for length in value]


def _law(sign: Sign) -> Parser:
    position, factor = _number(LENGTH, "any"), _number(SHARE, sign)

    def point(item: Any, info: ValidationInfo) -> tuple[float, float]:
        if isinstance(item, dict) and set(item) == {"at", "value"}:
            item = [item["at"], item["value"]]
        item = _pair(item, "[position, value]")
        return position(item[0], info), factor(item[1], info)

    def parse(value: Any, info: ValidationInfo) -> Any:
        if isinstance(value, list):
            return Table([point(item, info) for item in value])
        return value if callable(value) else factor(value, info)

    return parse


def _strain(value: Any, info: ValidationInfo) -> Any:
    """Reads one law, or a list with one for each cable. A list of points is one law."""
    first = value[0] if isinstance(value, list) and value else None
    is_point = isinstance(first, list) and first and not isinstance(first[0], list | dict)
    if not isinstance(value, list) or is_point or isinstance(first, dict):
        return _law("any")(value, info)
    return tuple(_law("any")(item, info) for item in _decimal_commas(value))


_PAIR = {"type": "array", "minItems": 2, "maxItems": 2}
_POINT = {"anyOf": [_PAIR, {"type": "object", "required": ["at", "value"]}]}
_LAW = {"anyOf": [_number_schema(SHARE), {"type": "array", "items": _POINT, "minItems": 2}]}
_CABLES: Json = {
    "anyOf": [
        {"type": "integer", "minimum": 1},
        {"type": "string", "pattern": r"^(all|[0-9][-–0-9,\s]*)$"},
        {"type": "object", "required": ["position", "layer"]},
    ]
}

Size = Annotated[float, _quantity(LENGTH, "positive")]
Extent = Annotated[float, _quantity(LENGTH, "not negative")]
Position = Annotated[float, _quantity(LENGTH, "any")]
Area = Annotated[float, _quantity(AREA, "positive")]
Force = Annotated[float, _quantity(FORCE, "positive")]
Stress = Annotated[float, _quantity(STRESS, "positive")]
Weight = Annotated[float, _quantity(WEIGHT, "not negative")]
PerWidth = Annotated[float, _quantity(PER_WIDTH, "positive")]
Mass = Annotated[float, _quantity(MASS, "positive")]
Angle = Annotated[float, _quantity(ANGLE, "positive")]
Factor = Annotated[float, _quantity(SHARE, "positive")]
Ratio = Annotated[float, _quantity(SHARE, "not negative")]
Whole = Annotated[int, Read(_whole, {"type": "integer"})]
Rating = Annotated[Any, Read(lambda value, info: value, {"type": ["string", "integer"]})]
Text = Annotated[str, Read(_text, {"type": ["string", "number"]})]
Flag = Annotated[bool, Read(_flag, {"enum": [True, False, "true", "false", "yes", "no"]})]
Pattern = Annotated[
    Any, Read(_pattern, {"type": ["array", "string"], "items": {"type": "integer"}})
]
Curve = Annotated[Any, Read(_curve, {"type": "array", "items": _PAIR, "minItems": 1})]
_SIDES = {
    "type": "object",
    "properties": dict.fromkeys(SIDES, _number_schema(LENGTH)),
    "additionalProperties": False,
}
CoverSizes = Annotated[Any, Read(_cover, {"anyOf": [_number_schema(LENGTH), _SIDES]})]
Covers = Annotated[Any, Read(_covers, {"anyOf": [{"type": "string", "pattern": r"\+"}, _PAIR]})]
RopeLength = Annotated[
    float, Read(_rope_length, {"anyOf": [_number_schema(LENGTH), {"const": "infinite"}]})
]
Cables = Annotated[Any, Read(_selection, {"anyOf": [_CABLES, {"type": "array", "items": _CABLES}]})]
FactorLaw = Annotated[Any, Read(_law("not negative"), _LAW)]
StrainLaw = Annotated[Any, Read(_strain, {"anyOf": [_LAW, {"type": "array", "items": _LAW}]})]
Sizes = Annotated[list[Size], BeforeValidator(_decimal_commas)]
Forces = Annotated[list[Force], BeforeValidator(_decimal_commas)]
Confinement = Annotated[
    list[Factor],
    WrapValidator(lambda value, read: value if callable(value) else read(_decimal_commas(value))),
]
