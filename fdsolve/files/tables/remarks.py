"""Words that speak of damage. They are never data, but may contradict their row."""

import re
from collections.abc import Collection

_CABLES = r"(?:cords?|cables?)"
_NUMBERS = r"(\d{1,5}(?: *(?:-|–|to|,|&|and) *\d{1,5})*)"
_BROKEN = re.compile(rf"(?:{_CABLES} )?(?:broken|break)(?: {_CABLES})?")
_NAMED = re.compile(
    rf"\b{_CABLES} {_NUMBERS}(?: (?:is|are|also|all))* broken"
    rf"|\bbroken {_CABLES} (?>{_NUMBERS})(?! ?(?:[cm]?m\b|%|[.,]\d))"
)
_COUNTED = re.compile(
    rf"(?<![-–\d])(\d{{1,3}}) (?:adjacent )?(?:{_CABLES} broken|broken {_CABLES})"
)
_FURTHER = re.compile(
    rf"(?:\band|\bplus|\+) ?(?:the )?(?:next \d+ {_CABLES}|\d+ (?:more|adjacent))"
)
_DRESSED = re.compile(r"(?:x|×|approx\.?|about|ca[. ]) ?\d+|(c|cord|cable) ?\d+ ?[-–] ?\1 ?\d+")
_TWO_TO_TWELVE = "two three four five six seven eight nine ten eleven twelve"
_IN_WORDS = {word: str(number) for number, word in enumerate(_TWO_TO_TWELVE.split(), 2)}
_IN_WORDS |= {"several": "3", "many": "3", "multiple": "2", "both": "2"}
_LONGEST = 300  # characters


def says_broken(text: str) -> bool:
    return bool(_BROKEN.fullmatch(_plain(text)))


def tells_of_more(text: str, cables: Collection[int]) -> bool:
    """Tells whether it names or counts broken cables beyond these."""
    text = " ".join(_IN_WORDS.get(word, word) for word in _plain(text).split())
    if len(cables) == 1 and _FURTHER.search(text):
        return True
    counts = map(int, _COUNTED.findall(text))
    return names_others(text, cables) or max(counts, default=0) > len(cables)


def names_others(text: str, cables: Collection[int]) -> bool:
    """Tells whether it calls a cable broken that is not among these."""
    named = re.findall(r"\d+", " ".join(a or b for a, b in _NAMED.findall(_plain(text))))
    return any(int(number) not in cables for number in named)


def is_dressed_number(text: str) -> bool:
    """Tells whether it is a count or a range with letters on it, such as x6 or C4-C8."""
    return bool(_DRESSED.fullmatch(_plain(text)))


def _plain(text: str) -> str:
    return " ".join(text[:_LONGEST].lower().split())
