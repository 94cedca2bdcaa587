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
    ACCELERATION,
    AGE,
    ANGLE,
    AREA,
    FORCE,
    LENGTH,
    MASS,
    PER_WIDTH,
    SHARE,
    SPRING,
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
    """Annotates a field with its parser, its schema, and the `kind` of the numbers in it.

    Where it may be a table of points, `over` is the kind of each point's first number.
    """

    def __init__(
        self, parse: Parser, schema: Json, kind: Kind = SHARE, over: Kind | None = None
    ) -> None:
        self.parse, self.schema, self.kind, self.over = parse, schema, kind, over

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        return PlainValidator(self.parse).__get_pydantic_core_schema__(source, handler)

    def __get_pydantic_json_schema__(self, core: Any, handler: Any) -> Any:
        return WithJsonSchema(self.schema).__get_pydantic_json_schema__(core, handler)


def _quantity(kind: Kind, sign: Sign) -> Read:
    return Read(_number(kind, sign), _number_schema(kind), kind)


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


def _quantity_or(word: str, meant: Any, kind: Kind, sign: Sign) -> Read:
    """Returns the reader of a quantity, or of a word that stands for the value `meant`."""

    def parse(value: Any, info: ValidationInfo) -> Any:
        if value == meant or (isinstance(value, str) and value.strip().lower() == word):
            return meant
        try:
            return _number(kind, sign)(value, info)
        except ValueError as error:
            raise ValueError(f"{error} (or the word {word})") from None

    return Read(parse, {"anyOf": [_number_schema(kind), {"const": word}]}, kind)


def _two_cables(value: Any, info: ValidationInfo) -> list[int]:
    """Reads [6, 7], or text such as 6-7, as a sweep's command line gives it."""
    pair = re.split(r"\s*[-,]\s*", tidy(value)) if isinstance(value, str) else value
    if not isinstance(pair, list | tuple) or len(pair) != 2:
        raise ValueError(f"found {described(value)}, expected two cables, such as [6, 7]")
    return [_whole(cable, info) for cable in pair]


def _labels(value: Any, info: ValidationInfo) -> dict[str, str]:
    if not isinstance(value, dict):
        if value in (None, ""):
            return {}
        example = "{conveyor: C2, checked by: A. Smith}"
        raise ValueError(f"found {described(value)}, expected labels and texts: {example}")
    texts = {}
    for label, text in value.items():
        try:
            texts[label] = _text(text, info)
        except ValueError as error:
            raise ValueError(f"{label}: {error}") from None
    return texts


def _text(value: Any, info: ValidationInfo) -> str:
    if not isinstance(value, str | None):
        raise ValueError(f"found {described(value)}, expected text; put it in quotes")
    return value or ""


def _flag(value: Any, info: ValidationInfo) -> bool:
    words = ("true", "false", "yes", "no")
    return value if isinstance(value, bool) else choose(value, words) in ("true", "yes")


def choose(value: Any, options: tuple[str, ...]) -> str:
    word = tidy(value).lower() if isinstance(value, str) else ""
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


def _law(kind: Kind, sign: Sign) -> Read:
    """Returns the reader of one value, or of a table of its values along the rope."""
    position, number = _number(LENGTH, "any"), _number(kind, sign)

    def point(item: Any, info: ValidationInfo) -> tuple[float, float]:
        if isinstance(item, dict) and set(item) == {"at", "value"}:
            item = [item["at"], item["value"]]
        item = _pair(item, "[position, value]")
        return position(item[0], info), number(item[1], info)

    def parse(value: Any, info: ValidationInfo) -> Any:
        if isinstance(value, list):
            return Table([point(item, info) for item in value])
        return value if callable(value) else number(value, info)

    table = {"type": "array", "items": _POINT, "minItems": 2}
    return Read(parse, {"anyOf": [_number_schema(kind), table]}, kind, over=LENGTH)


def _law_per_cable(kind: Kind) -> Read:
    """Returns the reader of one law, or of a list with one for each cable."""
    law = _law(kind, "any")

    def parse(value: Any, info: ValidationInfo) -> Any:
        first = value[0] if isinstance(value, list) and value else None
        is_point = isinstance(first, list) and first and not isinstance(first[0], list | dict)
        if not isinstance(value, list) or is_point or isinstance(first, dict):
            return law.parse(value, info)
        return tuple(law.parse(item, info) for item in _decimal_commas(value))

    either = {"anyOf": [law.schema, {"type": "array", "items": law.schema}]}
    return Read(parse, either, kind, over=LENGTH)


_PAIR = {"type": "array", "minItems": 2, "maxItems": 2}
_POINT = {"anyOf": [_PAIR, {"type": "object", "required": ["at", "value"]}]}
_ANY_TEXT = {"type": ["string", "number", "boolean", "null"]}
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
SignedForce = Annotated[float, _quantity(FORCE, "any")]
Spring = Annotated[float, _quantity(SPRING, "positive")]
Ground = Annotated[float, _quantity(STRESS, "not negative")]
Duration = Annotated[float, _quantity(AGE, "positive")]
Acceleration = Annotated[float, _quantity(ACCELERATION, "any")]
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
Curve = Annotated[
    Any, Read(_curve, {"type": "array", "items": _PAIR, "minItems": 1}, STRESS, SHARE)
]
_SIDES = {
    "type": "object",
    "properties": dict.fromkeys(SIDES, _number_schema(LENGTH)),
    "additionalProperties": False,
}
CoverSizes = Annotated[Any, Read(_cover, {"anyOf": [_number_schema(LENGTH), _SIDES]}, LENGTH)]
Covers = Annotated[
    Any, Read(_covers, {"anyOf": [{"type": "string", "pattern": r"\+"}, _PAIR]}, LENGTH)
]
RopeLength = Annotated[float, _quantity_or("infinite", math.inf, LENGTH, "positive")]
Age = Annotated[float, _quantity_or("infinite", math.inf, AGE, "not negative")]
Tilt = Annotated[Any, _quantity_or("free", "free", ANGLE, "any")]
Labels = Annotated[Any, Read(_labels, {"type": "object", "additionalProperties": _ANY_TEXT})]
TwoCables = Annotated[Any, Read(_two_cables, {"anyOf": [_PAIR, {"type": "string"}]})]
Cables = Annotated[Any, Read(_selection, {"anyOf": [_CABLES, {"type": "array", "items": _CABLES}]})]
FactorLaw = Annotated[Any, _law(SHARE, "not negative")]
StrainLaw = Annotated[Any, _law_per_cable(SHARE)]
LoadLaw = Annotated[Any, _law_per_cable(WEIGHT)]
Sizes = Annotated[list[Size], BeforeValidator(_decimal_commas)]
Forces = Annotated[list[Force], BeforeValidator(_decimal_commas)]
Confinement = Annotated[
    list[Factor],
    WrapValidator(lambda value, read: value if callable(value) else read(_decimal_commas(value))),
]
