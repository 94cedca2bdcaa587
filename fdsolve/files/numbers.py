"""Numbers as people write them: decimal commas, grouped thousands, typographic minus signs.

A mark before exactly three digits may be a decimal mark, or group thousands. The file's other
numbers decide. `1,250` is:

- 1.25 if the other decimals all have commas;
- 1.25 in a table with semicolons and no points, with a doubt if the others are whole, such as 980;
- 1250 in a table that has no semicolons, and whose decimals all have points;
- 1250 if the file also has a number such as `2,500.5`;
- refused otherwise.

`1.250` is:

- 1250 if the file also has a number such as `2.500,5`;
- refused if the other decimals all have commas;
- refused beside a whole number such as 980, in a table with semicolons or tabs; but with tabs,
  `1.125` is read as a decimal, with a doubt;
- 1.25 otherwise.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from unicodedata import normalize

_FULL_WIDTH = {code + 0xFEE0: chr(code) for code in range(ord("!"), ord("~") + 1)}
_TO_ASCII = str.maketrans(dict.fromkeys("−‐‑‒–—", "-")) | _FULL_WIDTH
_NUMBER = re.compile(
    r"(?P<sign>[-+]?) *"
    r"(?P<digits>[0-9]{1,3}(?:[ '’][0-9]{3})+(?:[.,][0-9]*)?(?![0-9])|[.,]?[0-9][0-9.,]*)"
    r"(?P<exponent>[eEеЕ][-+]?[0-9]{1,3})?"
    r"\s*(?P<unit>[^-+0-9.,\s].*)?"
)
_GROUPED = {mark: re.compile(rf"[1-9][0-9]{{0,2}}(?:\{mark}[0-9]{{3}})+") for mark in ".,"}
_FRACTION = re.compile(r"(?:([0-9]{1,4})[ -]+)?([0-9]{1,2})[/⁄](2|4|8|16|32|64)(?![0-9])\s*(.*)")
_VULGAR = str.maketrans({sign: f" {normalize('NFKC', sign)}" for sign in "¼½¾⅛⅜⅝⅞"})
_CHAINAGE = re.compile(
    r"(km *)?([0-9]{1,6}) *\+ *([0-9]{2,3})(?:[.,]([0-9]+))?\s*([^\W\d_]*)", re.I
)
_LONGEST = 100


def tidy(text: str) -> str:
    return text.strip() if text.isascii() else text.translate(_TO_ASCII).strip()


def _match(text: str) -> re.Match[str] | None:
    return _NUMBER.fullmatch(tidy(text)) if len(text) <= _LONGEST else None


def _doubtful(match: re.Match[str]) -> str | None:
    """The mark of a number such as 1,250, in which it may part decimals or thousands."""
    digits = match["digits"]
    mark = digits[-4:-3]
    if mark in _GROUPED and len(digits) <= 7 and not match["exponent"]:
        return mark if _GROUPED[mark].fullmatch(digits) else None
    return None


def is_number(text: str) -> bool:
    """One number in any form, with or without a unit."""
    return bool(_match(text) or split_fraction(text) or split_chainage(text))


def doubtful_mark(text: str) -> str | None:
    return _doubtful(match) if (match := _match(text)) else None


def _decimal_mark(digits: str) -> str | None:
    """Of a number that is not doubtful."""
    last = max(".,", key=digits.rfind)
    if last not in digits:
        return None
    return last if digits.count(last) == 1 else ".,".replace(last, "")


@dataclass(frozen=True)
class Convention:
    """The decimal marks that a file is seen to use, and whether one program wrote all of it."""

    marks: frozenset[str] = frozenset()
    uniform: bool = False
    grouped: bool = False  # whether any number has both marks, as 1.250,5 has

    @classmethod
    def of(cls, texts: Iterable[str], uniform: bool = False) -> "Convention":
        matches = [_match(text) for text in set(texts) if "," in text or "." in text]
        marks = {_decimal_mark(m["digits"]) for m in matches if m and not _doubtful(m)}
        grouped = any("," in m["digits"] and "." in m["digits"] for m in matches if m)
        return cls(frozenset(filter(None, marks)), uniform, grouped)

    def decimal_mark(self, mark: str, digits: str) -> str:
        """For a doubtful number. A person may type a decimal comma into a file full of points."""
        if self.marks == {mark} or (mark == "." and self.marks != {","}):
            return mark
        if self.uniform and len(self.marks) == 1 and mark == ",":
            return "."
        if self.grouped and len(self.marks) == 1:
            return next(iter(self.marks))
        whole, decimals = digits.split(mark)
        small = f"{whole}{',' if mark == '.' else '.'}{decimals}"
        raise ValueError(
            f"{digits} is ambiguous: the mark may part decimals or thousands, and the file does "
            f"not settle it. Write {small} or {whole}{decimals}"
        )


def split_fraction(text: str) -> tuple[Decimal, str] | None:
    """A number as inches are written, 5/16 or 1 1/2, and what follows it."""
    match = _FRACTION.fullmatch(tidy(text[:_LONGEST].translate(_VULGAR)))
    if match is None or int(match[2]) >= int(match[3]):
        return None
    return int(match[1] or 0) + Decimal(match[2]) / int(match[3]), match[4]


def split_chainage(text: str) -> tuple[Decimal, str, str] | None:
    """The number, the unit that it counts in, and what follows it.

    Surveyors write 1+250 for kilometres and metres, and 12+50 for hundreds of feet and feet.
    """
    match = _CHAINAGE.fullmatch(tidy(text)) if len(text) <= _LONGEST else None
    if match is None or (match[1] and len(match[3]) == 2):
        return None
    number = Decimal(f"{match[2]}{match[3]}.{match[4] or ''}")
    return number, "m" if len(match[3]) == 3 else "ft", match[5]


def split_number(text: str, convention: Convention) -> tuple[Decimal, str] | None:
    """The number, with its written digits, and what follows it. None if there is no number."""
    match = _match(text)
    if match is None:
        return None
    digits = match["digits"]
    doubtful = _doubtful(match)
    mark = convention.decimal_mark(doubtful, digits) if doubtful else _decimal_mark(digits) or "."
    whole, _, decimals = digits.partition(mark)
    other = ".,".replace(mark, "")
    if decimals.strip("0123456789") or (other in whole and not _GROUPED[other].fullmatch(whole)):
        return None
    whole = re.sub(r"[^0-9]", "", whole)
    exponent = f"e{match['exponent'][1:]}" if match["exponent"] else ""
    return Decimal(f"{match['sign']}{whole or 0}.{decimals}{exponent}"), match["unit"] or ""
