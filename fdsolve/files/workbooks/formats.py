"""Number formats: which section applies to a number, and what it adds to the digits.

A format's rounding is left out, for the number counts in full. All else is either understood or
reported as not understood.
"""

import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

_TOKEN = re.compile(r'"[^"]*"?|\\.|[_*].|\[[^]]*\]?|general|e[-+]|am/pm|a/p|.', re.I | re.S)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) *([-+]?[0-9]*\.?[0-9]+(?:e[-+]?[0-9]+)?)\]", re.I)
_COLOUR = re.compile(r"\[(black|blue|cyan|green|magenta|red|white|yellow|colou?r ?\d+)\]", re.I)
_CURRENCY = re.compile(r"\[\$([^-\]]*)(?:-[^]]*)?\]")
_OF_DATES = re.compile(r"[dmyhs]|\[(h+|m+|s+)\]|am/pm|a/p", re.I)
# In a section's shape, 0 is a digit, and L any literal sign other than a space, + and /.
_PLAIN = re.compile(r"(?:0+(?:[, ]0{3})*)?(?:\.0*(?: 0+)*)?(?:E0+)?|(?:0+ +)?0+ ?/ ?[0L]+")
_CHAINAGE = re.compile(r"0+\+(0{2,3})(?:\.0*)?")
_TESTS: dict[str, Callable[[float, float], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_BUILT_IN = {
    **dict.fromkeys((0, 11, 12, 13, 48, 69, 70), "General"),
    **dict.fromkeys((1, 3, 37, 38, 41, 59, 61), "0"),
    **dict.fromkeys((2, 4, 39, 40, 43, 60, 62), "0.00"),
    **dict.fromkeys((5, 6, 7, 8, 42, 44), "\\$0"),
    **dict.fromkeys((9, 67), "0%"),
    **dict.fromkeys((10, 68), "0.00%"),
    **dict.fromkeys((*range(14, 23), *range(27, 37), 45, 46, 47), "yyyy-mm-dd"),
    **dict.fromkeys((*range(50, 59), *range(71, 82)), "yyyy-mm-dd"),  # East Asian and Thai
    49: "@",
}


def built_in(number: int) -> str:
    """Returns a code that means what a format does that Excel stores by its number alone."""
    return _BUILT_IN.get(number, f"[number {number}]")


@dataclass
class Section:
    """One of a format's parts between semicolons."""

    condition: tuple[str, float] | None = None
    understood: bool = True
    date: bool = False
    text: bool = False  # it has the place of a cell's text
    has_digits: bool = False
    before: str = ""
    after: str = ""
    percent: bool = False
    thousands: int = 0  # how often the number is divided by 1000
    whole_digits: int = 0  # the least that are shown
    decimals: int = 0  # likewise
    chainage: int = 0  # the digits after the plus of such as 1+250

    def digits(self, value: float) -> str:
        """Returns the number as it is scaled and padded, with all the digits that it has."""
        power = (2 if self.percent else 0) - 3 * self.thousands
        number = Decimal(f"{abs(value):.15g}").scaleb(power).normalize()
        sign = "-" if value < 0 else ""
        if not -20 < number.adjusted() < 20:
            return f"{sign}{number:e}"
        whole, _, decimals = f"{number:f}".partition(".")
        decimals = decimals.ljust(self.decimals, "0")
        if self.chainage:
            whole = whole.zfill(self.chainage + 1)
            whole = f"{whole[: -self.chainage]}+{whole[-self.chainage :]}"
        return sign + (f"{whole}.{decimals}" if decimals else whole.zfill(self.whole_digits))


def _literal(token: str) -> str:
    if currency := _CURRENCY.fullmatch(token):
        return currency[1]
    if token[0] in "_*" and len(token) == 2:  # padding
        return ""
    return token.strip('"') if token[0] == '"' else token[-1]


def _section(tokens: list[str]) -> Section:
    section, shown = Section(), []
    for token in tokens:
        if condition := _CONDITION.fullmatch(token):
            section.condition = condition[1], float(condition[2])
        elif _OF_DATES.fullmatch(token):
            section.date = True
        elif token[0] == "[" and not _CURRENCY.fullmatch(token):
            section.understood &= bool(_COLOUR.fullmatch(token))
        else:
            shown.append("#" if token.lower() == "general" else token)
    section.text, section.percent = "@" in shown, "%" in shown
    places = [n for n, token in enumerate(shown) if token in ("0", "#", "?", "@")]
    if not places:
        section.before = "".join(map(_literal, shown))
        section.date |= any(token.lower() in ("e", "g", "b") for token in shown)  # years and eras
        return section
    first, stop = places[0], places[-1] + 1
    if shown[first - 1 : first] == ["."]:
        first -= 1
    if denominator := re.match(r"/[1-9][0-9]*", "".join(shown[stop:])):  # as in sixteenths
        stop += denominator.end()
    while shown[stop : stop + 1] in ([","], ["."]):
        if shown[stop] == ",":
            section.thousands += 1
        stop += 1
    section.has_digits = True
    section.before = "".join(map(_literal, shown[:first]))
    section.after = "".join(map(_literal, shown[stop:]))
    section.understood &= shown.count("%") <= 1 and "," not in shown[stop:]
    _read_digits(section, shown[first:stop])
    return section


def _read_digits(section: Section, tokens: list[str]) -> None:
    shape = "".join(map(_shape, tokens)).rstrip(",")
    if chainage := _CHAINAGE.fullmatch(shape):
        section.chainage = len(chainage[1])
    elif not _PLAIN.fullmatch(re.sub(r"(?<=0),(?=0)", "", shape)):
        section.understood = False
    if not {"E", "/"} & set(shape):
        whole, _, decimals = "".join(tokens).partition(".")
        section.whole_digits, section.decimals = whole.count("0"), decimals.count("0")


def _shape(token: str) -> str:
    if token in ("0", "#", "?", "@"):
        return "0"
    if token in (".", ",", "/"):
        return token
    if token.lower() in ("e+", "e-"):
        return "E"
    return re.sub(r"[^ +]", "L", re.sub(r"\s", " ", _literal(token)))


@lru_cache(maxsize=512)
def _sections(code: str) -> list[Section]:
    groups: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            groups.append([])
        else:
            groups[-1].append(token)
    return [_section(tokens) for tokens in groups]


def for_number(code: str, value: float) -> Section:
    """Returns the section that shows this number.

    Without conditions, the sections are for positive numbers, negative ones and zero.
    """
    sections = [section for section in _sections(code)[:3] if not section.text]
    if not sections:
        return _sections("General")[0]
    conditions = [section.condition for section in sections]
    if len(sections) > 1 and not conditions[0]:
        conditions[0] = (">" if len(sections) > 2 else ">=", 0.0)
    if len(sections) > 2 and not conditions[1]:
        conditions[1] = ("<", 0.0)
    for section, condition in zip(sections, conditions, strict=True):
        if condition is None or _TESTS[condition[0]](value, condition[1]):
            return section
    return Section(understood=False, has_digits=True)


def changes_text(code: str) -> bool:
    """Tells whether the format hides a cell's text, or adds to it."""
    sections = _sections(code)
    last = sections[-1]
    if last.text:
        return bool((last.before + last.after).strip())
    return len(sections) > 3
