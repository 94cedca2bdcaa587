"""The diagnostics of a sweep."""

from collections.abc import Callable

WORDS: dict[str, Callable[..., str]] = {}
