"""What ties a result to its inputs: the user's labels, our version and the files' checksums.

Every report and every JSON object carries it, so that it can be signed and traced.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

from fdsolve._types import Json
from fdsolve._version import __version__
from fdsolve.provenance import InputFile


@dataclass(frozen=True)
class Signature:
    about: tuple[tuple[str, str], ...] = ()  # the user's own labels, each with its text
    inputs: tuple[InputFile, ...] = ()
    changed: tuple[str, ...] = ()  # the fields that a program changed after they were read

    def with_inputs(self, files: Iterable[InputFile]) -> Self:
        """Returns the signature with these files too, each once."""
        return replace(self, inputs=tuple(dict.fromkeys((*self.inputs, *files))))

    def as_json(self) -> Json:
        optional = {"about": dict(self.about), "changed_since_read": list(self.changed)}
        return {
            "program": {"name": "fdsolve", "version": __version__},
            "inputs": [item._asdict() for item in self.inputs],
            **{key: value for key, value in optional.items() if value},
        }

    @property
    def head(self) -> list[str]:
        """The lines under a report's title."""
        return [f"{label}: {text}" for label, text in self.about]

    @property
    def closing(self) -> str:
        """The sentence that closes a report, and leads to the checksums."""
        made = f"Made with fdsolve {__version__}"
        if not self.inputs:
            return f"{made}."
        if self.changed:
            made += f", with {', '.join(self.changed)} changed in Python"
        return f"{made}, from {'these files' if self.inputs[1:] else 'this file'} (SHA-256):"

    @property
    def checksums(self) -> list[str]:
        """A line for each file, as `sha256sum --check` reads it."""
        return [f"{item.sha256}  {item.file}" for item in self.inputs]
