"""The sentence for each diagnostic, and the keys under which the JSON gives them.

Each module here has `WORDS`: for every code, a function of that diagnostic's facts.
"""

from collections.abc import Callable, Iterable

from fdsolve._types import Json
from fdsolve.diagnostics import ACCOUNT, Assumption, Diagnostic
from fdsolve.report.words.diagnostics import assess, bobbin, check, scans, solve, sweep, transient

_WORDS: dict[str, Callable[..., str]] = {
    code: words
    for module in (solve, assess, scans, transient, bobbin, check, sweep)
    for code, words in module.WORDS.items()
}
_STATES = {
    "settled": "Once the rope has settled",
    "parting": "Before it parts",
    "working": "Under its working load",
    "snap": "As the cable snaps",
}


def message(diagnostic: Diagnostic) -> str:
    sentence = diagnostic.text or _WORDS[diagnostic.code](**dict(diagnostic.facts))
    return f"{_STATES[diagnostic.state]}: {sentence}" if diagnostic.state else sentence


def warnings_in(diagnostics: Iterable[Diagnostic]) -> list[str]:
    """Returns the warnings and the doubts."""
    return [message(item) for item in diagnostics if item.level != "note"]


def accounts_in(diagnostics: Iterable[Diagnostic]) -> list[str]:
    """Returns what each list's rows gave."""
    return [message(item) for item in diagnostics if item.code == ACCOUNT]


def notes_in(diagnostics: Iterable[Diagnostic]) -> list[str]:
    """Returns the notes other than the accounts."""
    return [message(item) for item in diagnostics if item.level == "note" and item.code != ACCOUNT]


def as_keys(diagnostics: Iterable[Diagnostic], assumptions: Iterable[Assumption] = ()) -> Json:
    """Returns the keys that every command's JSON has."""
    items = list(diagnostics)
    return {
        "warnings": warnings_in(items),
        "notes": [*accounts_in(items), *notes_in(items)],
        "diagnostics": [_as_json(item) for item in items],
        "assumptions": [{"key": a.key, "value": a.value, "source": a.source} for a in assumptions],
    }


def _as_json(diagnostic: Diagnostic) -> Json:
    place = {"file": diagnostic.file, "line": diagnostic.line}
    return {
        "level": diagnostic.level,
        "code": diagnostic.code,
        "message": message(diagnostic),
        **{name: value for name, value in place.items() if value is not None},
    }
