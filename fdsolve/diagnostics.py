"""What a user must be told beside a result, and what was assumed for it, as data.

A solve or a study gives a code and the facts, and `report/words/diagnostics/` makes the sentence.
A reader of files brings its own text, as it does for an error, because a case carries that text
before any report is made.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal

Level = Literal["note", "warning", "doubt"]
"""A doubt is a warning that the inputs may not mean what they were taken to mean."""

ACCOUNT = "account"
"""The code of the note that says what a list's rows gave, and which lines were skipped."""


@dataclass(frozen=True)
class Diagnostic:
    level: Level
    code: str
    facts: tuple[tuple[str, Any], ...] = ()
    text: str = ""
    file: str | None = None
    line: int | None = None
    state: str = ""  # that of the rope, where a study has several: "settled", for one
    load_cases: tuple[str, ...] = ()  # those in which it arises; its facts are of the worst

    def in_state(self, state: str) -> "Diagnostic":
        return replace(self, state=state)


def note(code: str, **facts: Any) -> Diagnostic:
    return Diagnostic("note", code, tuple(facts.items()))


def warning(code: str, **facts: Any) -> Diagnostic:
    return Diagnostic("warning", code, tuple(facts.items()))


def doubt(code: str, **facts: Any) -> Diagnostic:
    return Diagnostic("doubt", code, tuple(facts.items()))


def from_texts(level: Level, code: str, texts: Iterable[str]) -> list[Diagnostic]:
    return [Diagnostic(level, code, text=text) for text in texts]


def distinct(diagnostics: Iterable[Diagnostic]) -> tuple[Diagnostic, ...]:
    """Returns each diagnostic once, in the order given."""
    return tuple(dict.fromkeys(diagnostics))


_UNITS = {"mm": 1e-3, "kN": 1e3, "MN": 1e6, "MPa": 1e6, "": 1.0}


@dataclass(frozen=True)
class Assumption:
    """A value that the user did not give, and that moves the answer."""

    key: str  # as in a case file, such as "cable.diameter"
    value: Any  # in SI units
    source: str
    unit: str = ""  # the one that a reader knows it in

    @property
    def part(self) -> str:
        return self.key.partition(".")[0]

    @property
    def name(self) -> str:
        return self.key.partition(".")[2]

    def __str__(self) -> str:
        value = self.value
        if isinstance(value, int | float):
            value = f"{value / _UNITS[self.unit]:.4g} {self.unit}".strip()
        return f"{self.key} = {value}: {self.source}."
