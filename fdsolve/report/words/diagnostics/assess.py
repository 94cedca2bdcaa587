"""The diagnostics of an assessment."""

from collections.abc import Callable

WORDS: dict[str, Callable[..., str]] = {}
