"""The words for each limit that `assess` judges. A new limit needs only its row here."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from fdsolve.report.words.digits import supported

if TYPE_CHECKING:  # every command loads these words, and only `assess` needs the study
    from fdsolve.studies.assess.judging.limits import LimitState, Name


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
        "The state at work governs",
        "a cable's force at work",
    ),
}


def beside(value: float, limit: float) -> str:
    """Returns a factor to three digits, or to as many as show on which side of the limit it is."""
    texts = [supported(value, 0, digits) for digits in range(3, 17)]
    return next((text for text in texts if (float(text) < limit) == (value < limit)), texts[-1])


def finding(limit: LimitState) -> str:
    """Returns such as 'the residual safety factor is 3.32, under the required 5'."""
    assert limit.factor is not None
    told = LIMITS[limit.name].finding.format(beside(limit.factor, limit.least))
    if limit.margin >= 1:
        return told
    return (
        f"{told}, under {'the required ' if limit.least == limit.required else ''}{limit.least:g}"
    )
