"""The files that a case was read from, by which a signed report can be traced to its inputs."""

import dataclasses
import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

# These label a case or steer its solver. It is the same rope whatever they are.
_INCIDENTAL = ("title", "about", "tolerance", "method")


def checksum(content: bytes) -> str:
    """Returns the SHA-256, as `sha256sum` prints it."""
    return hashlib.sha256(content).hexdigest()


class InputFile(NamedTuple):
    """A file's name, and the checksum of its bytes. Its folder is private, and is left out."""

    file: str
    sha256: str


@dataclass(frozen=True)
class Provenance:
    """A case's files, and what they said. A case that was built in Python has neither."""

    # By the key of the case file that names each; "" stands for the case file itself
    files: Mapping[str, InputFile] = field(default_factory=dict, hash=False)
    as_read: Mapping[str, Any] = field(default_factory=dict, hash=False, repr=False)  # by field

    def with_files(
        self, files: Mapping[str, InputFile], as_read: Mapping[str, Any]
    ) -> "Provenance":
        """Returns the provenance once these files have given these fields their values."""
        return Provenance({**self.files, **files}, {**self.as_read, **as_read})

    def following(self, given: object, completed: object) -> "Provenance":
        """Returns the provenance of a case that we have completed, which is no user's change."""
        changed = self.changed_in(given)
        ours = {name: getattr(completed, name) for name in self.as_read if name not in changed}
        return self.with_files({}, ours)

    def changed_in(self, case: object) -> list[str]:
        """Returns the fields that a program has changed, and that the files do not vouch for."""
        return [name for name, value in self.as_read.items() if getattr(case, name) != value]


def fields_of(case: Any) -> dict[str, Any]:
    """Returns the fields that make a rope or a bobbin what it is. They are shared, not copied."""
    names: Iterable[str] = (item.name for item in dataclasses.fields(case) if item.compare)
    return {name: getattr(case, name) for name in names if name not in _INCIDENTAL}
