"""What a table's cell holds: cables, a number, a date, yes or no."""

import re

from fdsolve._words import quoted
from fdsolve.files.numbers import tidy
from fdsolve.files.units import read_whole

_DATE = re.compile(
    r"(?:\d{4}([-./])\d\d?\1\d\d?|\d\d?([-./])\d\d?\2(?:\d\d){1,2})(?:[ T]\d\d?:.*)?"
    r"|\d\d?[-./] ?MONTH(?:[-./ ]\d{2,4})?|MONTH[-./ ]\d{1,4}".replace("MONTH", r"[^\W\d_]{3,4}\.?")
)
_NUMERIC = re.compile(r"[~≈<>≤≥]? *[-+]?[.,]?\d(?:[-+\d .,;/&'’x×]|to|and|e)*[^\d\s]{0,6}")
_BETWEEN = re.compile(r" *(?:, *and\b|[,;&+\n]|\band\b) *")
_THROUGH = re.compile(r" *(?:-|\.{2,3}|…|to|thru|through|bis|do|до) *")
_ERROR = re.compile(r"#{3,}|Err:\d{3}|#(?:N/[ADB]|NV|Н/Д|[A-Z]+_[A-Z_]+)|#[¡¿]?[^\W\d][\w/ .]*[!?]")
_ANSWERS = {
    **dict.fromkeys(("yes", "y", "true", "1", "x", "так", "tak", "ja"), True),
    **dict.fromkeys(("no", "n", "false", "0", "-", "ні", "nie", "nein"), False),
}


def is_error(text: str) -> bool:
    """Tells whether it is a spreadsheet's sign for a lost value, such as #N/A, in any language."""
    return text.startswith(("#", "Err:")) and bool(_ERROR.fullmatch(text[:100]))


def is_date(text: str) -> bool:
    return bool(_DATE.fullmatch(text[:100]))


def is_numeric(text: str) -> bool:
    """Tells whether it is a number or several, with at most a short word after them."""
    return len(text) <= 100 and bool(_NUMERIC.fullmatch(tidy(text))) and not is_date(text)


def as_word(text: str) -> str:
    """Returns a cell in the form in which it is compared with the words that it may hold."""
    return tidy(text).lower().rstrip(".")


def is_answer(text: str) -> bool:
    return as_word(text) in _ANSWERS


def read_answer(text: str) -> bool:
    if not is_answer(text):
        raise ValueError(f"found {quoted(text)}, expected yes or no")
    return _ANSWERS[as_word(text)]


def read_selection(text: str, decimal_commas: bool = False) -> tuple[int | str, ...]:
    """Returns the numbers and ranges in such as `12-14, 17`, `12 & 13` and `12 to 14`."""
    words = tidy(text).lower()
    if re.fullmatch(r"[-+]?[0-9]+(?:[.,]00?)?", words):
        return (read_whole(words),)
    if words == "all":
        return (words,)
    if decimal_commas and re.fullmatch(r"[0-9]+,[0-9]+", words):
        raise ValueError(
            f"found {quoted(text)}, expected a whole number; for two cables, write "
            f"{quoted(words.replace(',', ', '))}"
        )
    parts = [
        _THROUGH.split(part) for part in _BETWEEN.split(" ".join(filter(None, words.split(" "))))
    ]
    if not all(len(ends) <= 2 and all(map(str.isdecimal, ends)) for ends in parts):
        raise ValueError(
            f"found {quoted(text)}, expected a whole number, a range such as 3-5, a list of "
            "those, or all"
        )
    return tuple("-".join(ends) for ends in parts)
