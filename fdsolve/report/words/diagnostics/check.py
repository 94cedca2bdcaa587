"""The diagnostics of `check` and `validate`."""

from collections.abc import Callable

WORDS: dict[str, Callable[..., str]] = {
    "claims-not-judged": lambda: (
        "The papers' claims are not judged while our own results disagree."
    ),
}
