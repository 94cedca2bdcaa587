"""Numbers as people write them: decimal commas, grouped thousands, typographic minus signs."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

_DASHES = str.maketrans(dict.fromkeys("−‐‑‒–—", "-"))
_NUMBER = re.compile(
    r"(?P<sign>[-+]?) *"
    r"(?P<digits>[0-9]{1,3}(?:[ '’][0-9]{3})+(?:[.,][0-9]*)?(?![0-9])|[.,]?[0-9][0-9.,]*)"
    r"(?P<exponent>[eEеЕ][-+]?[0-9]{1,3})?"
    r"\s*(?P<unit>[^-+0-9.,\s].*)?"
)
_GROUPED = {mark: re.compile(rf"[1-9][0-9]{{0,2}}(?:\{mark}[0-9]{{3}})+") for mark in ".,"}
_LONGEST = 100


def tidy(text: str) -> str:
    return text.strip() if text.isascii() else text.translate(_DASHES).strip()


def _match(text: str) -> re.Match[str] | None:
    return _NUMBER.fullmatch(tidy(text)) if len(text) <= _LONGEST else None


def _doubtful(match: re.Match[str]) -> str | None:
    """The mark of a number such as 1,250, in which it may part decimals or thousands."""
    digits = match["digits"]
    mark = digits[-4:-3]
    if mark in _GROUPED and len(digits) <= 7 and not match["exponent"]:
        return mark if _GROUPED[mark].fullmatch(digits) else None
    return None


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

    @classmethod
    def of(cls, texts: Iterable[str], uniform: bool = False) -> "Convention":
        matches = (_match(text) for text in set(texts) if "," in text or "." in text)
        marks = {_decimal_mark(m["digits"]) for m in matches if m and not _doubtful(m)}
        return cls(frozenset(filter(None, marks)), uniform)

    def decimal_mark(self, mark: str, digits: str) -> str:
        """For a doubtful number. A person may type a decimal comma into a file full of points."""
        if self.marks == {mark} or (mark == "." and self.marks != {","}):
            return mark
        if self.uniform and len(self.marks) == 1 and mark == ",":
            return "."
        whole, decimals = digits.split(mark)
        small = f"{whole}{',' if mark == '.' else '.'}{decimals}"
        raise ValueError(
            f"{digits} is ambiguous: the mark may part decimals or thousands, and the file does "
            f"not settle it. Write {small} or {whole}{decimals}"
        )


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
    if other in whole and not _GROUPED[other].fullmatch(whole):
        return None
    whole = re.sub(r"[^0-9]", "", whole)
    exponent = f"e{match['exponent'][1:]}" if match["exponent"] else ""
    return Decimal(f"{match['sign']}{whole or 0}.{decimals}{exponent}"), match["unit"] or ""
