"""Units. Pint is handed only a checked unit, never a number or an expression."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, lru_cache
from typing import Any

from fdsolve._rules import Sign, number_fault
from fdsolve._words import quoted
from fdsolve.files.numbers import Convention, split_chainage, split_fraction, split_number, tidy
from fdsolve.rope.parts.materials import GRAVITY


class NoUnitError(ValueError):
    """A dimensional value is written as a bare number."""


@dataclass(frozen=True, eq=False)
class Kind:
    """A kind of quantity. Its `common` units are known without the half second that Pint takes."""

    name: str
    si: str
    example: str
    common: dict[str, float]
    written: tuple[str, ...] = ()  # the units that `save` chooses from; by default the SI one
    through_pint: bool = True

    @property
    def examples(self) -> list[str]:
        """The units to suggest. A length gets two, for it may be a size or a position."""
        return [self.example, "m"] if self.si == "m" else [self.example]


LENGTH = Kind("a length", "m", "mm", {"m": 1, "mm": 1e-3, "cm": 1e-2, "km": 1e3}, ("m", "mm"))
AREA = Kind("an area", "m^2", "mm²", {"m^2": 1, "mm^2": 1e-6, "cm^2": 1e-4}, ("m^2", "mm^2"))
FORCE = Kind("a force", "N", "kN", {"N": 1, "kN": 1e3, "MN": 1e6}, ("N", "kN", "MN"))
STRESS = Kind(
    "a stress (pressure)",
    "Pa",
    "MPa",
    {"Pa": 1, "kPa": 1e3, "MPa": 1e6, "GPa": 1e9, "N/mm^2": 1e6},
    ("MPa", "GPa"),
)
WEIGHT = Kind(
    "a force per length",
    "N/m",
    "N/m",
    {"N/m": 1, "kN/m": 1e3, "MN/m": 1e6, "N/mm": 1e3},
    ("N/m", "kN/m"),
)
PER_WIDTH = Kind(WEIGHT.name, WEIGHT.si, "N/mm", WEIGHT.common, ("N/mm",))
SPRING = Kind(WEIGHT.name, WEIGHT.si, "MN/m", WEIGHT.common, ("kN/m", "MN/m"))
MASS = Kind("a mass per length", "kg/m", "kg/m", {"kg/m": 1})
_DAY = 86_400
TIME = Kind(
    "a time",
    "s",
    "ms",
    {"s": 1, "ms": 1e-3, "us": 1e-6, "min": 60, "h": 3600}
    | dict.fromkeys(["d", "day", "days"], _DAY)
    | dict.fromkeys(["a", "yr", "year", "years"], 365.25 * _DAY),
)
AGE = Kind(TIME.name, TIME.si, "d", TIME.common, ("s", "h", "d", "years"))
# To Pint a g is a gram, which no key takes.
ACCELERATION = Kind("an acceleration", "m/s^2", "m/s²", {"m/s^2": 1, "g": GRAVITY})
# To Pint, angles and shares are both pure numbers: it would take 50 % for an angle.
ANGLE = Kind(
    "an angle",
    "rad",
    "deg",
    dict.fromkeys(["deg", "degree", "degrees"], math.pi / 180)
    | dict.fromkeys(["rad", "radian", "radians"], 1.0)
    | {"mrad": 1e-3}
    | dict.fromkeys(["turn", "turns", "rev", "revolution", "revolutions"], 2 * math.pi),
    ("deg", "rad"),
    through_pint=False,
)
SHARE = Kind(
    "a plain number",
    "",
    "%",
    {"": 1, "-": 1, "1": 1, "%": 1e-2, "percent": 1e-2, "‰": 1e-3, "mm/m": 1e-3, "ppm": 1e-6},
    through_pint=False,
)
KINDS = (LENGTH, AREA, FORCE, STRESS, WEIGHT, MASS, TIME, ACCELERATION, ANGLE, SHARE)

_SPELLINGS = {
    **{"м": "m", "мм": "mm", "см": "cm", "км": "km", "мкм": "um", "µm": "um", "μm": "um"},
    **{"н": "N", "кн": "kN", "мн": "MN", "дан": "daN", "кгс": "kgf", "тс": "tf", "кг": "kg"},
    **{"па": "Pa", "кпа": "kPa", "мпа": "MPa", "гпа": "GPa", "град": "deg", "рад": "rad"},
    **{"°": "deg", "º": "deg", "˚": "deg", '"': "inch", "″": "inch", "”": "inch"},
    **{"kp": "kgf", "mil": "thou", "mils": "thou", "dan": "daN"},  # to Pint, a mil is an angle
    **{name: name for name in ("psi", "ksi", "bar", "lbf", "kip", "kgf", "tf", "in", "inch", "ft")},
}
_METRES = "meter metre metr metry metrów metros mètre метр метри метры метрів метров"
_PREFIXES = {"": "", "milli": "m", "mili": "m", "centi": "c", "centy": "c", "kilo": "k"}
_PREFIXES |= {"мілі": "m", "милли": "m", "санти": "c", "кіло": "k", "кило": "k"}
WRITTEN_OUT = {
    **{
        f"{prefix}{word}{plural}": f"{symbol}m"
        for prefix, symbol in _PREFIXES.items()
        for word in _METRES.split()
        for plural in ("", "s")
    },
    **{"feet": "ft", "foot": "ft", "inch": "inch", "inches": "inch", "zoll": "inch"},
    **dict.fromkeys(("percent", "per cent", "pct", "prozent", "procent"), "%"),
}
"""The units of a scan as words, in lower case."""

# Units that are read as Pint defines them, though the writer may well mean another.
_DOUBTFUL = {
    re.compile(r"(?<!metric_)(?<!long_)(?<!short_)(?<!U[KS]_)ton_force|force_ton"): (
        "ton_force was read as the US short ton, 8.90 kN. For the metric tonne, 9.81 kN, write tf; "
        "for the short ton, short_ton_force."
    ),
    re.compile(r"[0-9 ]dN\b"): "dN was read as a tenth of a newton. For ten newtons, write daN.",
}
# Real units, but in this field surely a slip of the shift key, by a factor of a thousand million.
_SLIPS = {"mN": "MN", "mPa": "MPa", "Mm": "mm", "мН": "МН", "мПа": "МПа", "Мм": "мм"}
_TERM = re.compile(r"([A-Za-z_µμА-я]{1,30}|[°º˚\"″”%‰])\.?(?:(?:\^|\*\*)?(-?[1-4])|([²³]))?")
_JOINT = re.compile(r"\s*(/|·|(?<!\*)\*(?!\*))\s*")


def _spelt(unit: str) -> str | None:
    """The unit in Pint's spelling, if it is a short product or quotient of names."""
    pieces = _JOINT.split(unit)
    if len(pieces) > 7:
        return None
    spelt = ""
    for joint, term in zip(["", *pieces[1::2]], pieces[::2], strict=True):
        if not (match := _TERM.fullmatch(term)):
            return None
        name, power = match[1], match[2] or {"²": "2", "³": "3"}.get(match[3])
        if name in _SLIPS:
            return None
        if len(name) > 4 and (name.isupper() or name.istitle()):  # a word, not a symbol
            name = name.lower()
        spelt += joint.replace("·", "*") + _SPELLINGS.get(name.lower(), name)
        spelt += f"^{power}" if power else ""
    return spelt


@cache
def _registry() -> Any:
    from pint import UnitRegistry

    return UnitRegistry()


@lru_cache(maxsize=1024)
def meaning(unit: str) -> tuple[Kind | str, float] | None:
    """What a unit measures (in words, if it is none of our kinds), and its size in SI units."""
    unit = WRITTEN_OUT.get(unit.lower(), unit)
    spelt = unit if unit in SHARE.common else _spelt(unit)
    if spelt is None:
        return None
    for kind in KINDS:
        for name, size in kind.common.items():
            if name.lower() == spelt.lower():
                return kind, size
    registry = _registry()
    try:
        one = registry.Quantity(1.0, registry.parse_units(spelt))
        for kind in KINDS:
            if kind.through_pint and one.is_compatible_with(kind.si):
                return kind, float(f"{one.m_as(kind.si):.15g}")
        dimension = re.sub(r"[][]", "", str(one.dimensionality))
        plain = dimension.startswith("mass /") or dimension.isalpha()
        known = plain and "**" not in dimension and not one.dimensionless
        return (f"a {dimension}" if known else "another kind of unit"), 1.0
    except Exception:  # Pint's parser fails in many ways, and all mean an unknown unit
        return None


def measures(unit: str, kind: Kind | None) -> bool:
    """Tells whether the text is a unit of that kind."""
    known = meaning(unit) if unit and kind else None
    return known is not None and known[0] is kind


def unit_size(unit: str, kind: Kind) -> float:
    known = meaning(unit)
    expected = f"expected {kind.name}" + (" or %" if kind is SHARE else f", such as {kind.example}")
    if known is None:
        for name, *_ in _TERM.findall(unit):
            if name in _SLIPS:
                raise ValueError(f"the unit {name} is surely a slip; did you mean {_SLIPS[name]}?")
        if re.search("[A-Za-z][А-я]|[А-я][A-Za-z]", unit):
            raise ValueError(f"the unit {quoted(unit)} mixes Latin and Cyrillic letters")
        raise ValueError(f"the unit {quoted(unit)} is unknown; {expected}")
    measured, size = known
    if isinstance(measured, str) or measured.si != kind.si:
        name = measured if isinstance(measured, str) else measured.name
        hint = " (for the weight of a mass, write kgf or lbf)" if name.startswith("a mass") else ""
        raise ValueError(f"{unit} is {name}; {expected}{hint}")
    return size


def unit_doubts(values: Iterable[str]) -> list[str]:
    """Warnings on the units in which these values are written."""
    text = "\n".join(value for value in values if value[:1].isdigit() or value[:1] in "+.")
    return [f"The unit {doubt}" for pattern, doubt in _DOUBTFUL.items() if pattern.search(text)]


def _split_length(text: str, header_unit: str) -> tuple[Decimal, str] | None:
    """The forms that only a length has. Under any other unit, they would be sums or dates."""
    if "+" in text and (chainage := split_chainage(text)):
        number, own, unit = chainage
        unit = unit or header_unit
        fitting = ("m", "km") if own == "m" else ("ft",)
        if meaning(unit) in map(meaning, fitting) or (not unit and own == "m"):
            return number, own
        raise ValueError("expected a chainage such as 1+250.5 in metres, or 12+50 in feet")
    if ("/" in text or not text.isascii()) and (fraction := split_fraction(text)):
        if meaning(fraction[1] or header_unit) == meaning("inch"):
            return fraction
        raise ValueError("a fraction is read only in inches; write a decimal number")
    return None


def read_quantity(
    text: str, kind: Kind, sign: Sign, convention: Convention, header_unit: str = ""
) -> tuple[float, float]:
    """The value in SI units, and half a unit of its last written digit."""
    try:
        special = _split_length(text, header_unit) if kind is LENGTH else None
        split = special or split_number(text, convention)
        if split is None:
            sample = "0.5 or 50 %" if kind is SHARE else f"8.25 {kind.example}"
            raise ValueError(f"expected {kind.name}, written as one finite number: {sample}")
        number, unit = split[0], split[1] or header_unit
        if not unit and kind is not SHARE and number:
            meant = " or ".join(f"'{tidy(text)} {name}'" for name in kind.examples)
            raise NoUnitError(f"expected {kind.name} with its unit; did you mean {meant}?")
        size = Decimal(repr(unit_size(unit, kind) if unit else 1))
        value = float(number * size) + 0.0  # in decimal, so that 1100 mm is exactly 1.1 m
        if expected := number_fault(value, sign):
            raise ValueError(f"expected {expected}")
    except ValueError as error:
        written = quoted(text.strip()) if text.strip() else "nothing"
        raise type(error)(f"found {written}: {error}") from None
    last_digit = Decimal(1).scaleb(min(int(number.as_tuple().exponent), 20))
    return value, float(last_digit * size / 2) if unit or kind is SHARE else 0.0


def with_unit(value: float, kind: Kind) -> str:
    """Returns the shortest text that is read as exactly this value, such as '8.25 mm'."""
    texts = []
    for unit in kind.written or (kind.si,):
        exact = Decimal(repr(value)) / Decimal(repr(kind.common[unit]))
        for number in (Decimal(f"{exact:.12g}").normalize(), exact.normalize()):
            if float(number * Decimal(repr(kind.common[unit]))) == value:
                digits = f"{number:f}" if -7 < number.adjusted() < 15 else f"{number:e}"
                # At equal length, 300 kN reads better than 0.3 MN.
                texts.append((len(digits), abs(number) < 1, f"{digits} {unit}".strip()))
    return min(texts)[-1]


def read_whole(text: str) -> int:
    match = re.fullmatch(r"([-+]?[0-9]{1,12})(?:[.,]0{1,2})?", tidy(text))
    if not match:
        raise ValueError(f"found {quoted(text)}, expected a whole number, in digits alone")
    return int(match[1])
