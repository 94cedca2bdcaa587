"""Small pieces of wording shared by messages and reports."""

import difflib
import re
from collections.abc import Iterable, Sequence

# Control characters but for tab and line feed, and those that turn the direction of what follows
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    """Replaces control characters, for users' text must not steer the terminal."""
    return _CONTROL.sub("\ufffd", text)


def one_line(text: str) -> str:
    """Returns printable text without line breaks, with which a name could pass for a row."""
    return printable(" ".join(filter(None, (line.strip() for line in text.splitlines()))))


def metres(x: float) -> str:
    return f"{x + 0.0:.10g} m"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def numbered(noun: str, numbers: Iterable[int], most: int = 12) -> str:
    """Returns such as 'cable 3' or 'cables 1-4, 9', with at most `most` runs of numbers."""
    ordered = sorted({int(number) for number in numbers})
    runs: list[list[int]] = []
    for number in ordered:
        if runs and runs[-1][1] == number - 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    parts = [_run(first, last) for first, last in runs]
    tail = ", ..." if len(parts) > most else ""
    return f"{noun}{'' if len(ordered) == 1 else 's'} {', '.join(parts[:most])}{tail}"


def _run(first: int, last: int) -> str:
    if first == last:
        return str(first)
    return f"{first}, {last}" if last == first + 1 else f"{first}-{last}"


def by_belt_end(noun: str, numbers: Iterable[int], cords: int | None, most: int = 12) -> str:
    """Returns what `numbered` does, but calls a belt's leaving cords by their own numbers.

    Within a splice of a belt with that many `cords`, results number the leaving ones on from there.
    So cord 25 of 24 is 'leaving cord 1'.
    """
    numbers = list(numbers)
    if cords is None or max(numbers, default=0) <= cords:
        return numbered(noun, numbers, most)
    leaving = numbered(f"leaving {noun}", (n - cords for n in numbers if n > cords), most)
    arriving = [number for number in numbers if number <= cords]
    return f"{numbered(f'arriving {noun}', arriving, most)} and {leaving}" if arriving else leaving


def in_terms_of(member: str, sentence: str) -> str:
    """Returns one of our own sentences with this word for "cable". Keys keep their names."""
    return re.sub(r"(?<![.\w])([Cc])able(?=s?\b(?!\.\w))", rf"\g<1>{member[1:]}", sentence)


def labels(ids: Sequence[str], most: int = 3) -> str:
    """Returns the user's own names for some defects, as one text."""
    more = f" and {len(ids) - most} more" if len(ids) > most else ""
    return ", ".join(ids[:most]) + more


def quoted(value: object, most: int = 60) -> str:
    text = str(value)
    return repr(text if len(text) <= most else text[:most] + "...")


def suggestion(word: str, options: Iterable[str]) -> str:
    """Names the option nearest to a misspelt word, or else all of them."""
    options = list(options)
    word = word[:60].lower()
    begun = [option for option in options if len(word) > 2 and option.startswith(word)]
    near = begun or difflib.get_close_matches(word, options, n=1)
    return f"did you mean '{near[0]}'?" if near else f"expected one of {', '.join(options)}"
