"""Writes files into a folder: all or none, one run at a time, and never over a file of the user's.

A hidden manifest records the name and checksum of every file that we wrote. A file that is not in
it, or has been edited since, is the user's.
"""

import errno
import json
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from fdsolve.errors import OutputError
from fdsolve.provenance import checksum

MANIFEST = ".fdsolve-files.json"
_LOCK = ".fdsolve-lock"
_MARKER = ".fdsolve-writing"
_NO_LOCKS = (errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP)  # as a network share may answer
_PATIENCE = 60  # seconds; a run holds the lock only while it writes


def require_writable(folder: Path) -> None:
    """Finds out, by trying and leaving no trace, whether a report could be written there."""
    with _explained(folder):
        nearest = _nearest(folder)
        missing = [part for part in folder.absolute().relative_to(nearest).parts if part != ".."]
        scratch = _scratch(nearest)
        try:
            scratch.joinpath(*missing).mkdir(parents=True, exist_ok=True)
            scratch.joinpath(*missing, MANIFEST).write_bytes(b"{}")  # a full disk refuses this
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
        if folder.is_dir():
            with _locked(folder):
                _replaceable(folder, ("summary.json", "report.html", MANIFEST))


def write_files(folder: Path, files: dict[str, bytes]) -> None:
    """Replaces our earlier files. They are moved aside first, and back again if anything fails."""
    manifest = {"fdsolve": {name: checksum(content) for name, content in files.items()}}
    files = {MANIFEST: json.dumps(manifest, indent=1).encode(), **files}
    with _explained(folder):
        _nearest(folder)
        folder.mkdir(parents=True, exist_ok=True)
        with _locked(folder):
            _replace(folder, _replaceable(folder, files), files)


@contextmanager
def _explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise OutputError(f"{folder} cannot be written: {error.strerror or error}.") from None


def _nearest(folder: Path) -> Path:
    """The folder, or the nearest one above it that exists."""
    whole = folder.absolute()
    nearest = next((path for path in (whole, *whole.parents) if os.path.lexists(path)), None)
    if nearest is None:
        raise OutputError(f"{folder} cannot be a folder: there is no such drive.")
    if not nearest.is_dir():
        raise OutputError(f"{folder} cannot be a folder: a file is in the way.")
    return nearest


def _scratch(folder: Path) -> Path:
    """Not mkdtemp: on Windows, files moved out of its folder would stay private to their owner."""
    scratch = folder / f".fdsolve-{secrets.token_hex(4)}"
    scratch.mkdir()
    return scratch


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Holds the system's lock, which it frees if the run is killed, or else a marker file."""
    from filelock import FileLock, SoftFileLock, Timeout

    busy = f"Another run is writing to {folder}. Nothing was written."
    with ExitStack() as held:
        try:
            held.enter_context(FileLock(folder / _LOCK).acquire(_PATIENCE))
        except Timeout:
            raise OutputError(busy) from None
        except OSError as error:
            if error.errno not in _NO_LOCKS:
                raise
            _remove(folder / _LOCK)
            try:
                held.enter_context(SoftFileLock(folder / _MARKER).acquire(_PATIENCE))
            except Timeout:
                raise OutputError(f"{busy} If none is, delete {folder / _MARKER}.") from None
        else:
            held.callback(_remove, folder / _LOCK)  # filelock gives whoever waits a new file
        yield


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


def _our_files(folder: Path) -> list[str]:
    """With the manifest last."""
    try:
        recorded = dict(json.loads((folder / MANIFEST).read_bytes())["fdsolve"])
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        return []
    files = (
        p for p in folder.iterdir() if p.name in recorded and p.is_file() and not p.is_symlink()
    )
    return [*(p.name for p in files if checksum(p.read_bytes()) == recorded[p.name]), MANIFEST]


def _replaceable(folder: Path, names: Iterable[str]) -> list[str]:
    """The files that are ours. Refuses a folder in which one of these names is someone else's."""
    ours = _our_files(folder)
    if foreign := [name for name in names if name not in ours and os.path.lexists(folder / name)]:
        raise OutputError(
            f"{folder} holds {', '.join(foreign)}, which fdsolve did not write or which has "
            "been edited since. Nothing was written. Move it, or choose another folder."
        )
    return ours


def _replace(folder: Path, ours: list[str], files: dict[str, bytes]) -> None:
    """Wherever this stops, the folder holds files of one run only, and their manifest."""
    scratch = _scratch(folder)
    old, new = scratch / "old", scratch / "new"
    moves = [(folder / name, old / name) for name in ours]
    moves += [(new / name, folder / name) for name in files]
    begun = []
    try:
        old.mkdir()
        new.mkdir()
        for name, content in files.items():
            (new / name).write_bytes(content)
        for source, target in moves:
            begun.append((source, target))
            source.replace(target)
    except BaseException:
        try:
            for source, target in reversed(begun):
                if not source.exists():
                    target.replace(source)
        except (OSError, KeyboardInterrupt):
            raise OutputError(
                f"{folder} cannot be written, nor put back as it was. Its earlier files that are "
                f"missing are kept in {old}."
            ) from None
        shutil.rmtree(scratch, ignore_errors=True)
        raise
    shutil.rmtree(scratch, ignore_errors=True)
