"""Tells one fdsolve from another, so that no sweep mixes the numbers of two."""

import hashlib
from functools import cache
from pathlib import Path

from fdsolve import _version


def build() -> str:
    return f"{_version.__version__} (source {_checksum()})"


@cache
def _checksum() -> str:
    """Two installs from a clone can differ and have the same version number."""
    package, checksum = Path(_version.__file__).parent, hashlib.sha256()
    modules = (path for path in package.rglob("*.py") if path.stem.isidentifier())
    for source in sorted(path.read_bytes().replace(b"\r\n", b"\n") for path in modules):
        checksum.update(source)
    return checksum.hexdigest()[:8]
