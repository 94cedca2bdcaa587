"""The words for each limit that `assess` judges. A new limit needs only its row here."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

from fdsolve.report.words.digits import supported

if TYPE_CHECKING:  # every command loads these words, and only `assess` needs the study
    from fdsolve.studies.assess.judging.limits import LimitState, Name

_MOST_DIGITS = 6  # No factor is known better.


class LimitWords(NamedTuple):
    factor: str  # the name of its safety factor
    finding: str  # a clause that gives that factor
    governs: str
    cause: str  # what a rope is then limited by


LIMITS: dict[Name, LimitWords] = {
    "cables": LimitWords(
        "The residual safety factor",
        "the residual safety factor is {}",
        "The cables govern",
        "the cables' strength",
    ),
    "pull-out": LimitWords(
        "The factor against pull-out",
        "the residual safety factor is {}",
        "Pull-out governs",
        "pull-out",
    ),
    "tearing": LimitWords(
        "The factor against tearing",
        "the rubber reaches its shear strength at a factor of {}",
        "Tearing governs",
        "the rubber's tearing",
    ),
    "snap": LimitWords(
        "The factor in a snap",
        "the safety factor falls to {} in a snap",
        "The snap governs",
        "the overshoot of a snap",
    ),
    "working": LimitWords(
        "The working safety factor",
        "the least safety factor at work is {}",
        "The working factor governs",
        "a cable's force at work",
    ),
}


def beside(value: float, limit: float) -> str:
    """Returns a factor to three digits, or to as many as show on which side of the limit it is."""
    for digits in range(3, _MOST_DIGITS + 1):
        if (float(text := supported(value, 0, digits)) < limit) == (value < limit):
            return text
    # It all but ties with the limit, so it is rounded away from that.
    step = 10.0 ** (math.floor(math.log10(value)) + 1 - _MOST_DIGITS)
    return supported(float(text) + (-step if value < limit else step), 0, _MOST_DIGITS)


def finding(limit: LimitState) -> str:
    """Returns such as 'the residual safety factor is 3.32, under the required 5'."""
    assert limit.factor is not None
    told = LIMITS[limit.name].finding.format(beside(limit.factor, limit.least))
    if limit.margin >= 1:
        return told
    return (
        f"{told}, under {'the required ' if limit.least == limit.required else ''}{limit.least:g}"
    )
