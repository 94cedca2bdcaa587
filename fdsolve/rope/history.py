"""What reading a rope's files found and supplied. It takes no part in any solve."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

from fdsolve.diagnostics import ACCOUNT, Assumption, Diagnostic, Level, from_texts
from fdsolve.provenance import Provenance

TEXTS: dict[str, tuple[Level, str]] = {
    "notes": ("note", "given"),
    "warnings": ("doubt", "given"),
    "reading": ("note", ACCOUNT),
}
"""The fields of a `Rope` that show its history as text, each with its level and its code."""


def _field_of(diagnostic: Diagnostic) -> str:
    if diagnostic.level != "note":
        return "warnings"
    return "reading" if diagnostic.code == ACCOUNT else "notes"


@dataclass(frozen=True)
class History:
    of_case: tuple[Diagnostic, ...] = ()
    of_list: tuple[Diagnostic, ...] = ()  # kept apart, for another list may take its place
    assumptions: tuple[Assumption, ...] = ()  # the values that a belt supplied
    provenance: Provenance = field(default_factory=Provenance)  # the files, with their checksums

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        return (*self.of_case, *self.of_list)

    def texts(self, field: str) -> tuple[str, ...]:
        return tuple(
            item.text for item in self.diagnostics if item.text and _field_of(item) == field
        )

    def with_texts(self, field: str, texts: Iterable[str]) -> "History":
        """Returns the history with the texts that a program gave a rope itself."""
        known = self.texts(field)
        added = from_texts(*TEXTS[field], (text for text in texts if text not in known))
        return replace(self, of_case=(*self.of_case, *added))

    def without(self, field: str) -> "History":
        return self._only(lambda item: _field_of(item) != field)

    def _only(self, wanted: Callable[[Diagnostic], bool]) -> "History":
        return replace(
            self,
            of_case=tuple(filter(wanted, self.of_case)),
            of_list=tuple(filter(wanted, self.of_list)),
        )
