"""The sentence for each diagnostic, and the keys under which the JSON gives them.

`solve`, `assess`, `scans`, `allow`, `transient`, `bobbin`, `check` and `sweep` each have `WORDS`:
for every code, a function of that diagnostic's facts. `telling` puts the sentences into a report.
"""

from collections.abc import Callable, Iterable, Sequence

from fdsolve._types import Json
from fdsolve._words import in_terms_of, quoted
from fdsolve.diagnostics import ACCOUNT, Assumption, Diagnostic
from fdsolve.report.words.diagnostics import (
    allow,
    assess,
    bobbin,
    check,
    scans,
    solve,
    sweep,
    transient,
)

_WORDS: dict[str, Callable[..., str]] = {
    code: words
    for module in (solve, assess, allow, scans, transient, bobbin, check, sweep)
    for code, words in module.WORDS.items()
}
_OF_CABLES = {
    code for module in (solve, assess, allow, transient, check) for code in module.WORDS
} - {"edge-tension"}
_STATES = {
    "settled": "Once the rope has settled",
    "parting": "Before it parts",
    "snap": "As the cable snaps",
}


def message(diagnostic: Diagnostic, member: str = "cable") -> str:
    """Returns its sentence. `member` is the word for a cable: "cord" in a belt."""
    if diagnostic.text:
        return diagnostic.text
    sentence = _WORDS[diagnostic.code](**dict(diagnostic.facts))
    if diagnostic.state:
        sentence = f"{_STATES[diagnostic.state]}: {sentence}"
    if diagnostic.code in _OF_CABLES:
        sentence = in_terms_of(member, sentence)
    if diagnostic.load_cases:
        sentence = f"{_in_load_cases(diagnostic.load_cases)}: {sentence}"
    return sentence


def _in_load_cases(names: Sequence[str]) -> str:
    *others, last = map(quoted, names)
    if not others:
        return f"In the load case {last}"
    return f"In the load cases {', '.join(others)} and {last}, at worst"


def warnings_in(diagnostics: Iterable[Diagnostic], member: str = "cable") -> list[str]:
    """Returns the warnings and the doubts."""
    return [message(item, member) for item in diagnostics if item.level != "note"]


def accounts_in(diagnostics: Iterable[Diagnostic]) -> list[str]:
    """Returns what each list's rows gave."""
    return [message(item) for item in diagnostics if item.code == ACCOUNT]


def notes_in(diagnostics: Iterable[Diagnostic], member: str = "cable") -> list[str]:
    """Returns the notes other than the accounts."""
    return [
        message(item, member)
        for item in diagnostics
        if item.level == "note" and item.code != ACCOUNT
    ]


def as_keys(
    diagnostics: Iterable[Diagnostic], assumptions: Iterable[Assumption] = (), member: str = "cable"
) -> Json:
    """Returns the keys that every command's JSON has."""
    items = list(diagnostics)
    return {
        "warnings": warnings_in(items, member),
        "notes": [*accounts_in(items), *notes_in(items, member)],
        "diagnostics": [_as_json(item, member) for item in items],
        "assumptions": [{"key": a.key, "value": a.value, "source": a.source} for a in assumptions],
    }


def _as_json(diagnostic: Diagnostic, member: str) -> Json:
    load_cases = list(diagnostic.load_cases) or None
    place = {"file": diagnostic.file, "line": diagnostic.line, "load_cases": load_cases}
    return {
        "level": diagnostic.level,
        "code": diagnostic.code,
        "message": message(diagnostic, member),
        **{name: value for name, value in place.items() if value is not None},
    }
