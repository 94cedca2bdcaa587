"""The diagnostics of `allow`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from fdsolve._words import labels
from fdsolve.report.words.digits import position
from fdsolve.report.words.limits import finding
from fdsolve.rope import Break

if TYPE_CHECKING:
    from fdsolve.studies.assess.judging.limits import LimitState

_GAPS = {
    "too many sets": "there are too many sets to try them all",
    "sections": "not every place along x is alike, and only some were tried",
    "screen": "sets were ranked by a simpler model, and only the closest were judged in full",
}


def _not_exhaustive(count: int, gaps: Sequence[str]) -> str:
    counts = f" from {count} breaks on" if count > 1 else ""
    return (
        f"The search was not exhaustive{counts}: {'; and '.join(_GAPS[gap] for gap in gaps)}. "
        "A weaker set may exist, so keep a reserve."
    )


def _each(breaks: Sequence[Break]) -> str:
    return ", ".join(f"cable {item.cable} at {position(item.at)} m" for item in breaks)


def _warnings_with(count: int, breaks: Sequence[Break]) -> str:
    which = "warning is" if count == 1 else f"{count} warnings are"
    return f"The next {which} about these allowed breaks: {_each(breaks)}."


def _spare_by_relief(positions: Sequence[float]) -> str:
    return (
        f"At x = {labels([position(x) for x in positions], 6)} m, what the damage has to spare "
        "rests on a length, on debonding, or on another defect that shields it. Without that, it "
        "fails with so many more breaks."
    )


def _fails_if_staggered(breaks: Sequence[Break], limit: LimitState) -> str:
    return (
        "The counts hold only for breaks in exactly one section. A little apart, they shear the "
        f"rubber between them further: with {_each(breaks)}, {finding(limit)}."
    )


WORDS: dict[str, Callable[..., str]] = {
    "not-exhaustive": _not_exhaustive,
    "fails-if-staggered": _fails_if_staggered,
    "warnings-with": _warnings_with,
    "spare-by-relief": _spare_by_relief,
    "breaks-are-settled": lambda: (
        "A factor is required in a snap, but the breaks that are counted here have settled, as "
        "those are that an inspection finds. Mark one sudden, and `fdsolve assess` judges its snap."
    ),
    "fails-as-listed": lambda noun, limit: (
        f"With its own damage the {noun} FAILS already: {finding(limit)}. `fdsolve assess` says "
        "what to repair."
    ),
}
